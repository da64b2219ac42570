//! Heightmaps: elevation files and pictures that are used as a layer or a stamp.
//!
//! [`mosaic::Mosaic`] gathers the raw numbers of the files. They are then repaired and normalised into one grid, which
//! [`placed::PlacedHeightmap`] lays on the world.

pub mod cache;
mod coastline;
mod detail;
pub mod edge_land;
pub mod elevation_file;
pub mod mosaic;
pub mod no_data;
pub mod placed;
mod repair;
pub mod sea_voids;
pub mod settings;
mod version_one;
