//! The world document, and everything that follows from it on top of the terrain: the ground's materials, the forests,
//! the scattered rocks and plants, the light, and the same land as blocks.
//!
//! Start with [`World`] in `world.rs`, which holds every setting. Then read [`Landscape`] in `landscape.rs`, which is
//! built from a world and answers questions about any position. It hands the work to [`surface`], [`forest`] and
//! [`scatter`]. [`change`] works out what an edit makes stale, and [`import`] makes a world from heightmap files.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod adaptation;
mod atmosphere;
mod biomes;
pub mod block_settings;
pub mod blocks;
pub mod bridges;
pub mod camera;
pub mod cave_search;
pub mod change;
pub mod clearing;
pub mod climates;
pub mod clouds;
pub mod daylight;
pub mod document;
pub mod export_settings;
pub mod forest;
mod grid;
pub mod import;
mod inputs;
mod instance;
mod landscape;
pub mod lean;
pub mod lens;
pub mod model_registry;
pub mod moods;
mod pack;
mod presets;
mod queries;
pub mod references;
pub mod resuming;
pub mod scatter;
pub mod scenery;
pub mod shots;
pub mod sky_model;
mod sources;
pub mod surface;
#[cfg(test)]
mod tests;
pub mod tour;
pub mod viewpoint;
mod world;
mod world_file;

pub use self::{
    grid::Grid,
    instance::{Instance, PlacedTree},
    landscape::Landscape,
    queries::PlacedObject,
    world::{MAX_VIEWS, World},
};
