//! Where a placed thing lies, how a handle moves it, and how its numbers are rounded for the world's file.

use glam::DVec2;
use timberline_core::settings::{Limits, POSITION};
use timberline_terrain::area::Area;

/// The ellipse that a placed thing roughly fills, seen from above.
#[derive(Clone, Copy)]
pub struct Pose {
    pub centre: DVec2,
    /// Half its length and half its width, in metres.
    pub radii: DVec2,
    /// The unit vector along its length.
    pub along: DVec2,
}

impl Pose {
    pub fn new(centre: DVec2, radii: DVec2, degrees: f64) -> Self {
        Self { centre, radii, along: DVec2::from_angle(degrees.to_radians()) }
    }

    /// A circle as wide as the longer side of `area`, or `None` if the area is empty.
    pub fn around(area: Area) -> Option<Self> {
        (!area.is_nowhere()).then(|| Self::new(area.centre(), DVec2::splat(area.size().max_element() / 2.0), 0.0))
    }
}

/// A scale and a rotation about `pivot`, followed by a translation.
#[derive(Clone, Copy)]
pub struct Motion {
    pub pivot: DVec2,
    pub scale: f64,
    /// Radians clockwise, seen from above.
    pub rotation: f64,
    /// Metres east and south.
    pub translation: DVec2,
}

impl Motion {
    /// The motion that changes nothing.
    pub fn identity(pivot: DVec2) -> Self {
        Self { pivot, scale: 1.0, rotation: 0.0, translation: DVec2::ZERO }
    }

    /// Where the motion takes `point`, to the centimetre.
    pub fn move_point(self, point: DVec2) -> [f64; 2] {
        let offset = DVec2::from_angle(self.rotation).rotate(point - self.pivot) * self.scale;
        round_position(self.pivot + offset + self.translation)
    }

    /// Where the motion takes its pivot, to the centimetre.
    pub fn moved_pivot(self) -> [f64; 2] {
        Self { scale: 1.0, ..self }.move_point(self.pivot)
    }

    /// Adds the rotation to an angle in degrees. The sum is a whole number from -180 to 180, but a motion without
    /// rotation leaves the angle as it is.
    pub fn rotate_degrees(self, degrees: f64) -> f64 {
        if self.rotation == 0.0 {
            degrees
        } else {
            ((degrees + self.rotation.to_degrees() + 180.0).rem_euclid(360.0) - 180.0).round()
        }
    }
}

/// Rounds `value` to two decimals, and clamps it to `limits`.
pub fn round_within(value: f64, limits: Limits) -> f64 {
    ((value * 100.0).round() / 100.0).clamp(limits.min, limits.max)
}

/// Rounds a position to the centimetre, and keeps it inside the world.
pub fn round_position(position: DVec2) -> [f64; 2] {
    position.to_array().map(|coordinate| round_within(coordinate, POSITION))
}
