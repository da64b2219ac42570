//! Tests of the program as its users run it. They are one binary, since each binary links Bevy.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::disallowed_methods)]

mod architecture;
mod blender;
mod command_line;
mod compatibility;
mod engines;
mod formats;
mod glb;
mod heightmaps;
mod import;
mod interruptions;
mod obj;
mod place;
mod placed;
mod real_ground;
mod scene;
mod tiles;
mod water;
#[cfg(feature = "editor")]
mod window;
