//! The land: a height, a ridge value, a moisture and water for every position, and the caves under it.
//!
//! The land is made by a list of stages, which `stages.rs` gives in order. [`Terrain`] builds that list for a world's
//! settings, and samples it.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod area;
pub mod buckets;
pub mod drainage;
pub mod earthworks;
pub mod filters;
pub mod heightfield;
pub mod heightmap;
pub mod landforms;
pub mod layers;
mod moisture;
pub mod noise;
pub mod paths;
pub mod pipeline;
pub mod reduce;
pub mod regions;
pub mod samples;
pub mod shape;
pub mod solid;
mod stages;
pub mod strata;
pub mod strokes;
mod terrain;
#[cfg(test)]
mod test_world;
#[cfg(test)]
mod tests;

pub use self::{
    shape::{MAX_CURVE_POINTS, MAX_LAYERS, Shape, TerrainSettings},
    terrain::Terrain,
};

/// The sea level of a world that has no sea. It is below all land.
pub const NO_SEA: f32 = -1e6;
