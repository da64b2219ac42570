//! Roads, trails, rivers and ridges along a line that an artist draws.

pub mod grade;
pub mod line;
pub mod ridge;
pub mod routing;
pub mod settings;
