//! The blurred land that a Smooth stroke pulls toward: a cubic B-spline over a coarse lattice of heights.

use crate::terrain::area::{Area, Places, axis};
use glam::DVec2;

pub struct Blurred {
    corner: DVec2,
    spacing: f64,
    width: usize,
    heights: Vec<f32>,
}

impl Blurred {
    fn spacing(area: Area, radius: f32) -> f64 {
        f64::from(radius * 0.4).max(area.size().max_element() / 96.0)
    }

    /// The ground that is read to smooth `area`.
    pub fn reach(area: Area, radius: f32) -> Area {
        area.grown(5.0 * Self::spacing(area, radius))
    }

    pub fn new(area: Area, radius: f32, land: impl FnOnce(Places) -> Vec<f32>) -> Self {
        let spacing = Self::spacing(area, radius);
        // The lattice is fixed to the world, so it stays put while a stroke grows.
        let corner = ((area.min / spacing).floor() - 2.0) * spacing;
        let counts = ((area.max - corner) / spacing).floor() + 4.0;
        let (xs, zs) = (axis(corner.x, spacing, counts.x as usize), axis(corner.y, spacing, counts.y as usize));
        Self { corner, spacing, width: xs.len(), heights: land(Places::Grid { xs: &xs, zs: &zs }) }
    }

    /// The blurred height at a point of the stroke's area.
    pub fn at(&self, point: DVec2) -> f32 {
        let place = (point - self.corner) / self.spacing;
        let weights = |t: f32| {
            let (rising, falling) = (t * t * t / 6.0, (1.0 - t).powi(3) / 6.0);
            let near = 2.0 / 3.0 - t * t + 3.0 * rising;
            [falling, near, 1.0 - falling - near - rising, rising]
        };
        let (across, down) = (weights(place.x.fract() as f32), weights(place.y.fract() as f32));
        let first = (place.y as usize - 1) * self.width + place.x as usize - 1;
        let row = |row: usize| {
            self.heights[first + row * self.width..]
                .iter()
                .zip(across)
                .map(|(height, weight)| height * weight)
                .sum::<f32>()
        };
        (0..4).map(|index| row(index) * down[index]).sum()
    }
}
