//! Tests that run the program as its users do. They share one binary, because linking Bevy into each would be slow.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::disallowed_methods)]

mod architecture;
mod blender;
mod blocks;
mod bridges;
mod caves;
mod cliffs;
mod command_line;
mod compatibility;
#[cfg(all(feature = "editor", target_os = "linux"))]
mod desktop;
mod engines;
#[cfg(all(feature = "editor", target_os = "linux"))]
mod faulty_card;
mod forests;
mod formats;
mod glb;
mod godot;
mod heightmaps;
#[cfg(windows)]
mod held_files;
mod import;
mod interruptions;
mod library;
mod masks;
mod models;
mod obj;
mod photo;
mod placed;
mod protection;
mod real_ground;
mod sandbox;
mod saved_name;
mod scene;
#[cfg(all(feature = "editor", target_os = "linux"))]
mod test_display;
mod tiles;
mod water;
#[cfg(all(feature = "editor", target_os = "linux"))]
mod window;
