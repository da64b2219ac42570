//! What a heightfield cannot hold: caves, tunnels, arches and undercut cliffs.
//!
//! `SolidField` says whether a point is solid, from signed distances to those features. `SampledVolume` samples it on a
//! lattice. `CaveMesh` meshes the samples with marching cubes, and `timberline_world::blocks` turns them into blocks.

pub mod cave_light;
pub mod cave_mesh;
mod column;
mod column_query;
mod cubes;
pub mod features;
pub mod field;
pub mod inputs;
mod primitive;
pub mod rock;
pub mod settings;
mod smoothed_slope;
mod systems;
#[cfg(test)]
mod tests;
pub mod tunnel;
pub mod volume;
pub mod walls;
