//! The guides that can be drawn on the land while a level is laid out.

use serde::{Deserialize, Serialize};
use timberline_core::settings::{Limits, degrees, metres};

pub const WALKABLE_SLOPES: Limits = degrees(1.0, 89.0);
pub const SPACINGS: Limits = metres(0.5, 2048.0).log();

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Guides {
    pub shows_slope: bool,
    /// The steepest ground that a character can walk on, in degrees.
    pub walkable_slope: f32,
    pub shows_contours: bool,
    /// The height from one contour to the next, in metres.
    pub contour_interval: f32,
    pub shows_grid: bool,
    /// The side of the grid's squares, in metres.
    pub grid_spacing: f32,
}

impl Default for Guides {
    fn default() -> Self {
        Self {
            shows_slope: false,
            // Unreal, Unity and Godot all let a character walk up to about this slope.
            walkable_slope: 45.0,
            shows_contours: false,
            contour_interval: 10.0,
            shows_grid: false,
            grid_spacing: 64.0,
        }
    }
}

impl Guides {
    pub fn shows_any(&self) -> bool {
        self.shows_slope || self.shows_contours || self.shows_grid
    }

    pub fn is_within_limits(&self) -> bool {
        let numbers =
            [(self.walkable_slope, WALKABLE_SLOPES), (self.contour_interval, SPACINGS), (self.grid_spacing, SPACINGS)];
        numbers.iter().all(|(number, limits)| (limits.min..=limits.max).contains(&f64::from(*number)))
    }
}
