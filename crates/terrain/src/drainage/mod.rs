//! Land that drains: valleys, rivers and lakes, on a world without end.
//!
//! The layers are sampled on a lattice, which `divides` cuts into catchments. For each, `network` finds where the water
//! runs and `catchment` shapes the land along it. A `sector` gathers the catchments over one square of the world.
//! From that, `slopes` gives the ground at any place, and `channels` cuts the rivers in. `docs/drainage.md` says why.
//! On a heightmap, `found` can trace the rivers instead, and leave the land its shape.

mod basins;
mod bedrock;
mod cache;
mod catchment;
mod channels;
mod course;
mod divides;
pub mod drained;
pub mod drawn;
pub mod flood;
pub mod found;
mod grading;
mod lakes;
mod locator;
pub mod network;
mod queue;
pub mod raster;
pub mod rivers;
pub mod runoff;
mod sector;
mod sediment;
pub mod settings;
mod shore;
mod slopes;
mod strays;
#[cfg(test)]
mod tests;
mod uplift;
mod valleys;
mod watersheds;
