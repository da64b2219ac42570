//! Masks: named lists of rules that give each point of the land a value from 0 to 1. Layers, materials, species,
//! scatters and caves all use one to decide where they apply.
//!
//! [`settings`] has what the artist edits. [`compiled::MaskSet`] prepares it for sampling, and evaluates a mask on any
//! [`channel::MaskLand`]. [`on_terrain::TerrainChannels`] is the finished land, and the layers have a land of their
//! own.

mod band;
pub mod channel;
pub mod compiled;
pub mod image;
pub(crate) mod lattice;
mod neighbourhood;
pub mod on_terrain;
pub mod ready;
pub mod references;
pub mod settings;
#[cfg(test)]
mod tests;
