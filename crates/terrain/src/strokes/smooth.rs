//! The blurred land that a Smooth stroke pulls toward: a cubic B-spline over a coarse lattice of heights.

use super::Stroke;
use crate::area::axis;
use glam::DVec2;

/// The distance between lattice nodes, as a fraction of the brush's radius.
const SPACING_PER_RADIUS: f32 = 0.4;

/// The most lattice cells along a stroke. A longer stroke gets wider cells.
const MAX_CELLS: f64 = 96.0;

/// The heights at the lattice nodes under one Smooth stroke, which are the control points of the spline.
pub struct BlurredHeights {
    /// The position of the north-west node, in metres.
    corner: DVec2,
    spacing: f64,
    /// The number of nodes in a row.
    width: usize,
    heights: Vec<f32>,
}

impl BlurredHeights {
    /// The distance between a stroke's lattice nodes, in metres.
    fn spacing(stroke: &Stroke) -> f64 {
        f64::from(stroke.radius * SPACING_PER_RADIUS).max(stroke.area().size().max_element() / MAX_CELLS)
    }

    /// The furthest from its area that a stroke reads the ground, in metres.
    pub fn reach(stroke: &Stroke) -> f64 {
        5.0 * Self::spacing(stroke)
    }

    /// The distance in metres beyond which two strokes of the same radius share no node. Each one's lattice ends within
    /// three cells of its area.
    pub fn sharing_distance(stroke: &Stroke) -> f64 {
        6.0 * Self::spacing(stroke)
    }

    /// The xs and zs of the nodes under a stroke. The lattice is aligned to the world, so it does not move while the
    /// stroke grows.
    pub fn lattice(stroke: &Stroke) -> [Vec<f64>; 2] {
        let area = stroke.area();
        let spacing = Self::spacing(stroke);
        let corner = ((area.min / spacing).floor() - 2.0) * spacing;
        let counts = ((area.max - corner) / spacing).floor() + 4.0;
        [axis(corner.x, spacing, counts.x as usize), axis(corner.y, spacing, counts.y as usize)]
    }

    /// Builds the spline from the land's `heights` on the stroke's [lattice](Self::lattice).
    pub fn new(stroke: &Stroke, xs: &[f64], zs: &[f64], heights: Vec<f32>) -> Self {
        Self { corner: DVec2::new(xs[0], zs[0]), spacing: Self::spacing(stroke), width: xs.len(), heights }
    }

    /// The blurred height at a point within the stroke's area.
    pub fn at(&self, point: DVec2) -> f32 {
        let in_cells = (point - self.corner) / self.spacing;
        // The four basis functions of a uniform cubic B-spline.
        let weights = |t: f32| {
            let rising = t * t * t / 6.0;
            let falling = (1.0 - t).powi(3) / 6.0;
            let near = 2.0 / 3.0 - t * t + 3.0 * rising;
            [falling, near, 1.0 - falling - near - rising, rising]
        };
        let across = weights(in_cells.x.fract() as f32);
        let down = weights(in_cells.y.fract() as f32);
        let first = (in_cells.y as usize - 1) * self.width + in_cells.x as usize - 1;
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
