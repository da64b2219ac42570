//! A level that Godot 4 plays as it is, without an add-on or an import script.
//!
//! Each chunk is a binary scene in the kit's folder, and `NAME.tscn` gathers them under a sun and a sky. The shaders and
//! the player's script are in `assets/godot`.

mod chunks;
mod ground;
pub mod import_settings;
pub mod level;
mod mesh;
mod models;
mod node;
mod resource;
mod shared;
pub mod text_scenes;
