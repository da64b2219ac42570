//! Shapes a lake's shore and fills the lake with water, at the points of one run.

use super::{
    lakes::{Lake, MASK_EDGE},
    locator::{PerPoint, Run},
    runoff::Runoff,
};
use glam::{IVec2, Vec2};
use timberline_core::math::{fast_clamp, fast_max, fast_min, saturate, smoothstep};

/// The height of a lake's rim above its water, in metres.
const RIM_HEIGHT: f32 = 0.5;
/// Scales how fast the rim falls away to both sides, in metres.
const RIM_FALL: f32 = 14.0;

/// A dug bed starts where the lake's mask is above this value.
const BED_MASK: f32 = 0.88;

/// One lake, as seen from one run of points.
pub struct Shore<'a> {
    pub lake: &'a Lake,
    /// The north-west node of the run's lattice cell.
    pub cell: IVec2,
    pub run: &'a Run,
    /// How far east each point is in its cell, from 0 to 1.
    pub across: &'a PerPoint,
    /// The noise that bends the shore into bays, at each point.
    pub bays: &'a PerPoint,
}

impl Shore<'_> {
    /// The lake's smoothed mask at a point, with the bays added.
    #[inline(always)]
    fn mask(&self, point: usize) -> f32 {
        let smooth = self.lake.mask.spline_in_cell(self.cell, Vec2::new(self.across[point], self.run.down));
        smooth + 0.7 * fast_clamp(self.bays[point], -1.0, 1.0) * smooth * (1.0 - smooth)
    }

    /// Raises a low rim along the edge of the lake's mask, and digs the bed if the lake needs one. Nearly everywhere
    /// the land is higher than the rim, and hides it.
    #[inline(always)]
    pub fn raise_rim(&self, heights: &mut [f32]) {
        for point in self.run.points.clone() {
            let mask = self.mask(point);
            let off_edge = mask - MASK_EDGE;
            let fall = RIM_FALL * off_edge * off_edge / fast_max(mask * (1.0 - mask), 1e-9);
            let bed = heights[point] - self.lake.bed_depth * smoothstep(BED_MASK, 1.0, mask);
            heights[point] = fast_max(bed, self.lake.level + RIM_HEIGHT - fall);
        }
    }

    /// Fills the finished ground inside the rim with water. A river whose level is higher keeps its own water.
    #[inline(always)]
    pub fn fill(&self, heights: &[f32], runoff: &mut [Runoff]) {
        for point in self.run.points.clone() {
            let mask = self.mask(point);
            if mask <= 0.0 {
                continue;
            }
            let runoff = &mut runoff[point];
            let water_height = self.lake.level - heights[point];
            let depth = if mask > MASK_EDGE {
                water_height
            } else {
                fast_min(water_height, 8.0 * (mask - MASK_EDGE) - RIM_HEIGHT)
            };
            runoff.water_proximity =
                fast_max(runoff.water_proximity, saturate(2.0 * mask) * saturate(1.0 + 0.12 * water_height));
            runoff.stones = fast_max(runoff.stones, saturate(1.6 + 3.0 * depth + self.bays[point]));
            if depth > runoff.depth - 1e-3 {
                runoff.depth = depth;
                runoff.level = self.lake.level;
                runoff.half_width = f32::INFINITY;
            }
        }
    }
}
