//! Makes a layer, or a whole world, from heightmap files.
//!
//! `analysis` reads the files and decides what their numbers mean. `layer` gives them a size and a height range, and
//! `fit` adapts a world to the result. Whatever the files leave open is guessed, and each guess is reported.

pub mod analysis;
mod arrangement;
pub mod fit;
pub mod guess;
pub mod hints;
pub mod island;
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
