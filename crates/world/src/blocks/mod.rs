//! The world as blocks: the same land, caves and tree cells, kept as runs of equal blocks in each column.

pub mod faces;
pub mod grid;
pub mod inputs;
pub mod kinds;
#[cfg(test)]
mod tests;
mod trees;
pub mod voxelizer;
