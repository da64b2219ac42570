//! All that a program needs beside the mesh or the heightmap: a folder with `kit.json`, textures, models and a script.

pub mod blender;
mod engine;
pub mod library;
mod weights;
