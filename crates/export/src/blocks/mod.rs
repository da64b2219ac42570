//! The world of blocks as the exports need it: voxelised a square at a time, counted, meshed and textured.

pub mod counts;
pub mod mesh;
pub mod region;
mod textures;
