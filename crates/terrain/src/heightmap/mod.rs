//! A picture of real ground as a layer.
//!
//! `mosaic` gathers the numbers of its files, `finish` makes a whole grid of them, and `placed` lays that on the world.

pub mod cache;
mod detail;
pub mod edge_land;
pub mod finish;
pub mod mosaic;
pub mod no_data;
pub mod placed;
mod repair;
pub mod sea_voids;
pub mod settings;
mod version_one;
