//! Turns a world's settings into its land. For any position, this crate gives the height of the ground, its ridges, its
//! moisture, the rivers and lakes on it, and the caves under it. Every answer depends on the settings and the position
//! alone, so tiles can be built in any order and their borders match.
//!
//! Start with `stages.rs`, which lists the stages that make the land in the order that they act. Then read
//! [`pipeline::stage`] for the trait that each stage implements, and [`Terrain`], which builds the stages and samples
//! them. [`Shape`] holds the settings, and [`solid`] and [`cliffs`] add the caves and overhangs that a
//! heightfield cannot hold.
//!
//! Lengths are in metres. The x axis points east, y up and z south. Saved worlds depend on this arithmetic to the bit,
//! so the order of floating-point operations must not change.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod area;
pub mod cliffs;
pub mod climate;
pub mod drainage;
pub mod earthworks;
pub mod filters;
pub mod geology;
pub mod heightfield;
pub mod heightmap;
pub mod landforms;
pub mod layers;
pub mod masks;
mod moisture;
pub mod noise;
pub mod paths;
pub mod pipeline;
pub mod reduce;
pub mod regions;
pub mod samples;
pub mod shape;
pub mod solid;
pub mod spatial_index;
mod stages;
pub mod strata;
pub mod strokes;
mod terrain;
#[cfg(test)]
mod test_world;
#[cfg(test)]
mod tests;
pub mod water_colour;

pub use self::{
    shape::{MAX_CURVE_POINTS, MAX_LAYERS, Shape, TerrainSettings},
    terrain::Terrain,
};

/// The sea level of a world that has no sea. It is below all land.
pub const NO_SEA: f32 = -1e6;
