//! The foundation that every other Timberline crate builds on. It knows nothing about terrain or trees.
//!
//! Start with [`settings`], whose macro declares every setting of a world, and [`hash`], which is the source of all
//! randomness. The other modules can be read as they are needed:
//!
//! - [`math`], [`portable`] and [`simd`]: fast arithmetic that gives the same bits on every machine.
//! - [`bitmap`], [`colour`] and [`grain`]: small RGBA images, sRGB conversion and a shared noise texture.
//! - [`files`]: reading with size limits, and writing that never leaves a file half replaced.
//! - [`error`] and [`progress`]: the one error type, and progress reports with cancellation.
//! - [`locking`]: a mutex's lock that outlives a panic.
//! - [`mod@shader_constants`]: constants that Rust and WGSL share.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod bitmap;
pub mod colour;
pub mod error;
pub mod files;
pub mod grain;
pub mod hash;
pub mod locking;
pub mod math;
pub mod portable;
pub mod progress;
pub mod settings;
pub mod shader_constants;
pub mod simd;
pub mod structural_hash;

pub use self::{
    error::{Error, Result},
    progress::Progress,
};
