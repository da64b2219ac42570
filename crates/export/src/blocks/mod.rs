//! The world of blocks in files: as meshes, for Minecraft and for MagicaVoxel.

pub mod counts;
pub mod mesh;
mod minecraft;
pub mod region;
pub mod schem;
pub mod solid;
mod textures;
pub mod vox;
