//! Beyond the height field: caves, tunnels, arches and undercut cliffs.
//!
//! `solidity.rs` says whether a point is solid. `carving.rs` meshes that smoothly, and `timberline_world::blocks` as blocks.

pub mod carving;
mod cubes;
pub mod features;
pub mod gloom;
mod lie;
mod part;
mod plumb;
pub mod rock;
pub mod settings;
pub mod solidity;
mod survey;
mod systems;
#[cfg(test)]
mod tests;
pub mod volume;
pub mod walls;
