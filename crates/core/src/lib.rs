//! What every other Timberline crate builds on: errors, hashes, maths, SIMD, settings and files.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod bitmap;
pub mod colour;
pub mod error;
pub mod files;
pub mod grain;
pub mod hash;
pub mod math;
pub mod portable;
pub mod progress;
pub mod settings;
pub mod shader_constants;
pub mod simd;

pub use self::{
    error::{Error, Result},
    progress::Progress,
};
