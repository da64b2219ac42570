//! A square lattice that is fixed to the world, on which the channels that need a neighbourhood are computed. A node's
//! value does not depend on which points asked for it, so the borders of tiles match.

use crate::area::{Area, PointSubset, SamplePoints};
use glam::DVec2;
use timberline_core::math::lerp;

/// Scattered points are split into groups until each group's lattice has at most this many nodes, and no more than its
/// points would need apart.
const MAX_NODES: f64 = 3e5;

pub struct Lattice {
    /// The distance between nodes, in metres.
    pub step: f64,
    /// The column and row of the north-west node, counted from the world's origin.
    first: DVec2,
    pub xs: Vec<f64>,
    pub zs: Vec<f64>,
}

impl Lattice {
    /// The cells under `area`, and `margin` more nodes on every side.
    fn around(area: Area, step: f64, margin: usize) -> Self {
        let first = (area.min / step).floor() - margin as f64;
        let last = (area.max / step).floor() + 1.0 + margin as f64;
        let axis = |axis: usize| (first[axis] as i64..=last[axis] as i64).map(|node| node as f64 * step).collect();
        Self { step, first, xs: axis(0), zs: axis(1) }
    }

    pub fn points(&self) -> SamplePoints<'_> {
        SamplePoints::Grid { xs: &self.xs, zs: &self.zs }
    }

    /// The index of the node that is nearest to `point`, if that is in the lattice.
    pub fn nearest(&self, point: DVec2) -> Option<usize> {
        let node = (point / self.step).round() - self.first;
        let is_inside = node.min_element() >= 0.0 && node.x < self.xs.len() as f64 && node.y < self.zs.len() as f64;
        is_inside.then(|| node.y as usize * self.xs.len() + node.x as usize)
    }

    /// A value for each node. `value` gets the index of each that is at least `margin` nodes inside, and the rest are
    /// 0.
    pub fn map_inner(&self, margin: usize, value: impl Fn(usize) -> f32) -> Vec<f32> {
        let (columns, rows) = (self.xs.len(), self.zs.len());
        let mut values = vec![0.0; columns * rows];
        for index in (margin..rows - margin).flat_map(|row| row * columns + margin..(row + 1) * columns - margin) {
            values[index] = value(index);
        }
        values
    }

    /// The index of the node that is `east` columns and `south` rows from the one at `index`.
    pub fn neighbour(&self, index: usize, east: isize, south: isize) -> usize {
        index.wrapping_add_signed(south * self.xs.len() as isize + east)
    }

    fn interpolate(&self, values: &[f32], points: SamplePoints) -> Vec<f32> {
        let mut results = vec![0.0; points.count()];
        points.for_each_within(Area::WHOLE_WORLD, |index, point| {
            let node = (point / self.step).floor();
            let within = (point / self.step - node).as_vec2();
            let first = (node.y - self.first.y) as usize * self.xs.len() + (node.x - self.first.x) as usize;
            let along = |at: usize| lerp(values[at], values[at + 1], within.x);
            results[index] = lerp(along(first), along(first + self.xs.len()), within.y);
        });
        results
    }
}

/// Interpolates a channel at `points`. `node_values` computes it on a lattice with this `step`, and may be wrong within
/// `margin` nodes of the lattice's edge.
pub fn interpolated(
    points: SamplePoints,
    step: f64,
    margin: usize,
    node_values: &dyn Fn(&Lattice) -> Vec<f32>,
) -> Vec<f32> {
    if points.count() == 0 {
        return Vec::new();
    }
    let area = points.area();
    let nodes_if_apart = (points.count() * (2 * margin + 2).pow(2)) as f64;
    let is_compact = (area.size() / step + 1.0).element_product() <= nodes_if_apart.min(MAX_NODES);
    if is_compact || matches!(points, SamplePoints::Grid { .. }) {
        let lattice = Lattice::around(area, step, margin);
        return lattice.interpolate(&node_values(&lattice), points);
    }
    let longer_axis = usize::from(area.size().y > area.size().x);
    let mut values = vec![0.0; points.count()];
    for is_first_half in [true, false] {
        let is_in_half = |_, point: DVec2| (point[longer_axis] < area.centre()[longer_axis]) == is_first_half;
        let half = PointSubset::within(points, Area::WHOLE_WORLD, is_in_half);
        half.scatter(&interpolated(half.points(), step, margin, node_values), &mut values);
    }
    values
}
