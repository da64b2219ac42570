//! The world as voxel blocks: the same land, caves and tree cells, stored as runs of equal blocks in each column.

pub mod faces;
pub mod grid;
pub mod inputs;
pub mod kinds;
#[cfg(test)]
mod tests;
mod trees;
pub mod voxelizer;
