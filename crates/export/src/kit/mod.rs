//! All that a program needs beside the mesh or the heightmap: a folder with `kit.json`, textures, models and a script.

pub mod blender;
mod engine;
mod library;
mod weights;

// The parts add their own methods to it.
pub use self::library::Kit;
