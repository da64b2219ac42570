//! The ground as a stack of materials: the six built-in ones, and those that the artist adds over them.
//!
//! [`settings`] has what the artist edits, and [`stack::MaterialStack`] reads its textures and finds its masks.
//! [`layers::MaterialLayers`] is the result on one heightfield, which the viewport and every export both use.

pub mod layers;
pub mod ramp;
pub mod ready;
pub mod settings;
pub mod stack;
#[cfg(test)]
mod tests;
pub mod texture_files;
pub mod texture_set;
