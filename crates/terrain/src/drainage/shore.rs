//! The edge of a lake, at the places of one run.

use super::{
    lakes::{Lake, ZONE_EDGE},
    locator::{Column, Run},
    runoff::Runoff,
};
use glam::{IVec2, Vec2};
use timberline_core::math::{larger, limit, saturate, smaller, smoothstep};

/// In metres: how far a lake's rim stands above its water, and how steeply it falls to both sides.
const RIM_HEIGHT: f32 = 0.5;
const RIM_FALL: f32 = 14.0;

/// A bed that is dug starts where the zone is above this.
const BED_ZONE: f32 = 0.88;

pub struct Shore<'a> {
    pub lake: &'a Lake,
    /// The run's square of the lattice.
    pub square: IVec2,
    pub run: &'a Run,
    pub across: &'a Column,
    pub bays: &'a Column,
}

impl Shore<'_> {
    #[inline(always)]
    fn zone(&self, place: usize) -> f32 {
        let smooth = self.lake.zone.spline_in(self.square, Vec2::new(self.across[place], self.run.down));
        smooth + 0.7 * limit(self.bays[place], -1.0, 1.0) * smooth * (1.0 - smooth)
    }

    /// Raises a low rim along the edge of the lake's zone. Nearly everywhere the land is higher, and hides it.
    /// Digs the bed, if the land has none.
    #[inline(always)]
    pub fn raise_rim(&self, heights: &mut [f32]) {
        for place in self.run.places.clone() {
            let zone = self.zone(place);
            let off_edge = zone - ZONE_EDGE;
            let fall = RIM_FALL * off_edge * off_edge / larger(zone * (1.0 - zone), 1e-9);
            let bed = heights[place] - self.lake.dug * smoothstep(BED_ZONE, 1.0, zone);
            heights[place] = larger(bed, self.lake.level + RIM_HEIGHT - fall);
        }
    }

    /// Floods the finished ground inside the rim. A river that is higher keeps its own water.
    #[inline(always)]
    pub fn fill(&self, heights: &[f32], runoff: &mut [Runoff]) {
        for place in self.run.places.clone() {
            let zone = self.zone(place);
            if zone <= 0.0 {
                continue;
            }
            let runoff = &mut runoff[place];
            let over = self.lake.level - heights[place];
            let depth = if zone > ZONE_EDGE { over } else { smaller(over, 8.0 * (zone - ZONE_EDGE) - RIM_HEIGHT) };
            runoff.waterside = larger(runoff.waterside, saturate(2.0 * zone) * saturate(1.0 + 0.12 * over));
            runoff.stones = larger(runoff.stones, saturate(1.6 + 3.0 * depth + self.bays[place]));
            if depth > runoff.depth - 1e-3 {
                runoff.depth = depth;
                runoff.level = self.lake.level;
                runoff.half_width = f32::INFINITY;
            }
        }
    }
}
