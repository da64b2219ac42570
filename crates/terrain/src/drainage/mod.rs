//! Land that drains: valleys, rivers and lakes, on a world without end.
//!
//! The layers are sampled on a lattice, which `divides` cuts into catchments. For each, `network` finds where the water
//! runs and `catchment` shapes the land along it. A `sector` gathers the catchments over one square of the world.
//! From that, `slopes` gives the ground at any place, and `channels` cuts the rivers in. `docs/drainage.md` says why.
//! The stages that do this are `flow_network`, `valley_carving`, `sediment_cover` and `river_channels`.
//! On a heightmap, `found` can trace the rivers instead, and leave the land its shape.

mod basins;
mod bedrock;
mod cache;
mod catchment;
mod channels;
mod course;
mod divides;
pub mod drawn;
pub mod flood;
pub mod flow_network;
pub mod found;
mod grading;
mod lakes;
mod locator;
pub mod network;
pub mod preview_lift;
mod queue;
pub mod raster;
pub mod river_channels;
pub mod rivers;
pub mod runoff;
mod sector;
mod sediment;
pub mod sediment_cover;
pub mod settings;
mod shore;
mod slopes;
mod strays;
#[cfg(test)]
mod tests;
mod uplift;
pub mod valley_carving;
mod valleys;
mod watersheds;
