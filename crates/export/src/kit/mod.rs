//! Kits: what a program needs besides the mesh or the heightmap. A kit is a folder with `kit.json`, textures, models
//! and an import script.

pub mod blender;
mod engine;
pub mod library;
mod weights;
