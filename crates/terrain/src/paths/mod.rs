//! Paths: the roads, trails, rivers, ridges and tunnels that follow a line that an artist draws.

pub mod cliff;
pub mod grade;
pub mod line;
mod nearest;
pub mod ridge;
pub mod routing;
pub mod settings;
