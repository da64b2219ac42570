//! The land's slope without its small bumps, from a lattice that is fixed in the world.

use crate::{Terrain, area::PointSubset};
use glam::{DVec2, IVec2, Vec2};
use rustc_hash::FxHashMap;

/// Ground that is less than this many metres above a river or a lake counts as occupied by it.
const FREEBOARD: f32 = 3.0;

/// The smoothed land at one point.
#[derive(Clone, Copy, Default)]
pub struct SmoothedSlope {
    /// The rise per metre, eastward and southward.
    pub slope: Vec2,
    /// How much of the nearby ground is inland water, road or pad, from 0 to 1.
    pub occupied: f32,
}

/// The smoothed slope at each of `points`. It reads the land up to twice `step` metres from each.
pub fn smoothed_slopes(terrain: &Terrain, points: &[DVec2], step: f64) -> Vec<SmoothedSlope> {
    if points.is_empty() {
        return Vec::new();
    }
    let mut nodes = PointSubset::default();
    let mut node_indices = FxHashMap::default();
    let mut squares = FxHashMap::default();
    let mut square_around = |middle: IVec2| -> [usize; 9] {
        *squares.entry(middle).or_insert_with(|| {
            std::array::from_fn(|index| {
                let node = middle + IVec2::new(index as i32 % 3, index as i32 / 3) - 1;
                *node_indices.entry(node).or_insert_with(|| {
                    nodes.push(0, node.as_dvec2() * step);
                    nodes.xs.len() - 1
                })
            })
        })
    };
    let nearest = |point: DVec2| (point / step + 0.5).floor();
    let around: Vec<_> = points.iter().map(|&point| square_around(nearest(point).as_ivec2())).collect();

    let land = terrain.samples(nodes.points());
    let mut occupied = terrain.earthworks().tree_clearance(nodes.points()).unwrap_or_else(|| vec![0.0; nodes.xs.len()]);
    for (occupied, _) in occupied.iter_mut().zip(&land.runoff).filter(|(_, runoff)| runoff.depth > -FREEBOARD) {
        *occupied = 1.0;
    }

    // The weights of a quadratic B-spline, whose slope is continuous, and their derivatives.
    let weights = |t: f32| [0.5 * (0.5 - t) * (0.5 - t), 0.75 - t * t, 0.5 * (0.5 + t) * (0.5 + t)];
    let derivatives = |t: f32| [t - 0.5, -2.0 * t, t + 0.5];
    let smoothed = |(&point, square): (&DVec2, [usize; 9])| {
        let offset = (point / step - nearest(point)).as_vec2();
        let [across, down] = [weights(offset.x), weights(offset.y)];
        let [per_x, per_z] = [derivatives(offset.x), derivatives(offset.y)];
        let mut smoothed = SmoothedSlope::default();
        for (index, node) in square.into_iter().enumerate() {
            let [column, row] = [index % 3, index / 3];
            let rise = (land.heights[node] - land.heights[square[4]]) / step as f32;
            smoothed.slope += rise * Vec2::new(per_x[column] * down[row], across[column] * per_z[row]);
            smoothed.occupied += occupied[node] * across[column] * down[row];
        }
        smoothed
    };
    points.iter().zip(around).map(smoothed).collect()
}
