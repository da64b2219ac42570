//! Makes a layer, or a whole world, of heightmap files.
//!
//! `study` reads the files and settles what their numbers are. `layer` gives them a size and heights, and `fit` suits
//! a world to the result. Whatever the files leave open is guessed, and each guess is told.

pub mod analysis;
mod arrangement;
pub mod fit;
pub mod guess;
pub mod hints;
pub mod layer;
mod raw;
mod sidecar;
mod sources;
#[cfg(test)]
mod tests;
mod tiles;
mod values;
pub mod view;
mod web_tiles;
mod zones;
