//! Drainage: valleys, rivers and lakes on an endless world. `docs/drainage.md` explains the method.
//!
//! The land is sampled on a square lattice of *nodes*. The distance between nodes is the *spacing*, and many lengths
//! here are measured in it. A drainage area is a number of nodes.
//!
//! `divides` cuts the lattice into catchments. For each one, `network` routes the flow and `catchment` shapes the land
//! along it. A `sector` merges the catchments over one square of the world. From a sector, `interpolation` gives the
//! ground at any point, and `channels` cuts the rivers into it.
//!
//! The stages that do this are `flow_network`, `valley_carving`, `sediment_cover` and `river_channels`. On a heightmap
//! that keeps its shape, the rivers are traced on the land as it is, and only their channels are cut.

mod bank_kinds;
mod basins;
mod bedrock;
mod budget;
pub(crate) mod cache;
mod catchment;
mod channels;
mod course;
mod divides;
pub mod drawn;
pub(crate) mod falls;
pub mod flood;
pub mod flow_network;
mod grading;
mod interpolation;
mod lakes;
mod locator;
pub mod network;
pub mod on_heightmap;
pub mod preview_lift;
mod queue;
pub mod raster;
pub mod river_channels;
mod river_tracer;
pub mod rivers;
pub mod runoff;
mod sector;
mod sediment;
pub mod sediment_cover;
pub mod settings;
mod shore;
pub mod sketch;
mod strays;
#[cfg(test)]
mod tests;
mod uplift;
mod valley_cache;
pub mod valley_carving;
mod valleys;
pub mod waterfall;
