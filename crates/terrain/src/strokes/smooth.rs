//! The blurred land that a Smooth stroke pulls toward: a cubic B-spline over a coarse lattice of heights.

use super::Stroke;
use crate::area::axis;
use glam::DVec2;

/// The distance between nodes, as a share of the brush's radius.
const SPACING: f32 = 0.4;

/// A stroke that is longer than this many cells gets wider ones.
const MAX_CELLS: f64 = 96.0;

pub struct Blurred {
    corner: DVec2,
    spacing: f64,
    width: usize,
    heights: Vec<f32>,
}

impl Blurred {
    fn spacing(stroke: &Stroke) -> f64 {
        f64::from(stroke.radius * SPACING).max(stroke.area().size().max_element() / MAX_CELLS)
    }

    /// No ground further than this from a stroke is read to smooth it.
    pub fn reach(stroke: &Stroke) -> f64 {
        5.0 * Self::spacing(stroke)
    }

    /// A stroke of the same radius shares no node with this one from further away. A lattice ends within three
    /// cells of its stroke.
    pub fn sharing_distance(stroke: &Stroke) -> f64 {
        6.0 * Self::spacing(stroke)
    }

    /// The xs and zs of the nodes under a stroke. The lattice is fixed to the world, so it stays put while the
    /// stroke grows.
    pub fn lattice(stroke: &Stroke) -> [Vec<f64>; 2] {
        let area = stroke.area();
        let spacing = Self::spacing(stroke);
        let corner = ((area.min / spacing).floor() - 2.0) * spacing;
        let counts = ((area.max - corner) / spacing).floor() + 4.0;
        [axis(corner.x, spacing, counts.x as usize), axis(corner.y, spacing, counts.y as usize)]
    }

    /// From the land's heights on the stroke's [lattice](Self::lattice).
    pub fn new(stroke: &Stroke, xs: &[f64], zs: &[f64], heights: Vec<f32>) -> Self {
        Self { corner: DVec2::new(xs[0], zs[0]), spacing: Self::spacing(stroke), width: xs.len(), heights }
    }

    /// The blurred height at a point of the stroke's area.
    pub fn at(&self, point: DVec2) -> f32 {
        let place = (point - self.corner) / self.spacing;
        let weights = |t: f32| {
            let rising = t * t * t / 6.0;
            let falling = (1.0 - t).powi(3) / 6.0;
            let near = 2.0 / 3.0 - t * t + 3.0 * rising;
            [falling, near, 1.0 - falling - near - rising, rising]
        };
        let across = weights(place.x.fract() as f32);
        let down = weights(place.y.fract() as f32);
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
