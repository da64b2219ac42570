//! Beyond the height field: caves, tunnels, arches and undercut cliffs.
//!
//! `solidity.rs` says whether a point is solid. `carving.rs` meshes that smoothly, and `timberline_world::blocks` as blocks.

pub mod carving;
pub mod cave_light;
mod column;
mod cubes;
pub mod features;
pub mod inputs;
mod part;
pub mod rock;
pub mod settings;
mod smoothed_slope;
pub mod solidity;
mod survey;
mod systems;
#[cfg(test)]
mod tests;
pub mod volume;
pub mod walls;
