//! The land's heights on a lattice that is fixed to the world, for the filters that need a neighbourhood.
//!
//! Each operation here reads a fixed number of nodes around each node, in a fixed order. So a node's value is the same
//! in every lattice that has it far enough inside, and what is wrong stays within that many nodes of the edge.

use crate::{
    area::{SamplePoints, axis},
    drainage::raster::{Extent, Raster},
    pipeline::{request::Request, stage::Pipeline},
};
use glam::Vec2;
use timberline_core::math::fast_min;

/// The distance between the nodes of the true land's lattice, in metres.
pub const FINEST_STEP: f32 = 16.0;

pub struct HeightLattice {
    /// The distance between nodes, in metres.
    pub step: f32,
    pub heights: Raster<f32>,
}

impl HeightLattice {
    pub fn sample(land: &Pipeline, extent: Extent, step: f32) -> Self {
        let along = |first: i32, count: i32| axis(f64::from(first) * f64::from(step), step.into(), count as usize);
        let [xs, zs] = [along(extent.first.x, extent.size.x), along(extent.first.y, extent.size.y)];
        // Only a simplified land has a lattice that is coarser than the finest.
        let smallest_feature = if step > FINEST_STEP { step } else { 0.0 };
        let request = Request { smallest_feature, ..Request::heights(SamplePoints::Grid { xs: &xs, zs: &zs }) };
        Self { step, heights: Raster { extent, values: land.sample(request).heights } }
    }

    /// Replaces each value by a function of it and its two neighbours that lie `offset` indices before and after it.
    fn pass(values: &mut Vec<f32>, offset: usize, combine: impl Fn(f32, f32, f32) -> f32) {
        let mut results = values.clone();
        let triples = values.iter().zip(values.iter().skip(offset)).zip(values.iter().skip(2 * offset));
        for (result, ((&before, &own), &after)) in results.iter_mut().skip(offset).zip(triples) {
            *result = combine(before, own, after);
        }
        *values = results;
    }

    /// A nearly Gaussian blur that reads no further than `radius` nodes (the à trous method).
    pub fn blurred(&self, mut values: Vec<f32>, radius: usize) -> Vec<f32> {
        for gap in (0..).map(|pass| 1 << pass).take_while(|gap| 2 * gap - 1 <= radius) {
            for offset in [gap, gap * self.heights.extent.width()] {
                Self::pass(&mut values, offset, |before, own, after| 0.5 * own + 0.25 * (before + after));
            }
        }
        values
    }

    /// The lowest height within an octagon of `radius` nodes around each node.
    pub fn lowest_within(&self, radius: usize) -> Vec<f32> {
        /// The share of a regular octagon's radius that each of its two diagonal directions gives.
        const DIAGONAL_SHARE: f32 = 0.29;
        let width = self.heights.extent.width();
        let diagonal = (DIAGONAL_SHARE * radius as f32) as usize;
        let straight = radius - 2 * diagonal;
        let mut values = self.heights.values.clone();
        for (offset, count) in [(1, straight), (width, straight), (width - 1, diagonal), (width + 1, diagonal)] {
            for _ in 0..count {
                Self::pass(&mut values, offset, |before, own, after| fast_min(own, fast_min(before, after)));
            }
        }
        values
    }

    /// The rise of `values` per metre along x and z. It reads one node around the one at `index`.
    #[inline]
    pub fn gradient(&self, values: &[f32], index: usize) -> Vec2 {
        let width = self.heights.extent.width();
        Vec2::new(values[index + 1] - values[index - 1], values[index + width] - values[index - width])
            * (0.5 / self.step)
    }
}
