//! Cuts and fills the land beside a path, so that it nowhere stands steeper over or under it than a bank can.

use crate::{
    area::SamplePoints,
    paths::line::{CentreLine, NearestPoint},
};
use timberline_core::math::{extremes, larger, smaller, soft_max};

/// A bank steepens toward this many metres from its path, and goes no further.
pub const REACH: f32 = 120.0;

/// Its top and its foot are rounded over this many metres of height.
const ROUNDING: f32 = 1.5;

pub struct Banks<'a> {
    pub line: &'a CentreLine,
    /// The height of the level strip at each point of the line.
    pub levels: &'a [f32],
    /// The half width of that strip.
    pub strip: f32,
    /// The rise of a bank per metre.
    pub slope: f32,
    /// Each place that is no further than this from the strip is told its foot.
    pub verge: f32,
}

/// What a path asks of one place.
#[derive(Clone, Copy)]
pub struct Demand {
    floor: f32,
    ceiling: f32,
    pub foot: NearestPoint,
}

impl Demand {
    /// How far ground of this height is lowered.
    pub fn cut(&self, height: f32) -> f32 {
        soft_max(height - self.ceiling, 0.0, ROUNDING)
    }

    /// How far it is raised.
    pub fn fill(&self, height: f32) -> f32 {
        soft_max(self.floor - height, 0.0, ROUNDING)
    }
}

impl Banks<'_> {
    /// How far a bank has risen at `distance` from the line.
    fn rise(&self, distance: f32) -> f32 {
        let gap = larger(distance - self.strip, 0.0);
        let far = (gap / (REACH - self.verge)).powi(4);
        self.slope * gap / larger(1.0 - far, 1e-6)
    }

    /// Empty if no place is near.
    pub fn demands(&self, places: SamplePoints, heights: &[f32]) -> Vec<Demand> {
        const NONE: Demand = Demand { floor: -1e9, ceiling: 1e9, foot: NearestPoint::NONE };
        let reach = self.strip + REACH - self.verge;
        let stretches = self.line.stretches_near(places, reach);
        let mut demands = vec![NONE; if stretches.is_empty() { 0 } else { places.count() }];
        for (area, segments) in stretches {
            let (low, high) = extremes(&self.levels[segments.start..=segments.end]);
            places.each_within(area.grown(reach.into()), |index, point| {
                let least_distance = area.distance(point) as f32;
                let least_rise = self.rise(least_distance);
                let demand = &mut demands[index];
                // What could change no result is skipped.
                let may_cut = low + least_rise < smaller(heights[index] + ROUNDING, demand.ceiling);
                let may_fill = high - least_rise > larger(heights[index] - ROUNDING, demand.floor);
                if !may_cut && !may_fill && least_distance > self.strip + self.verge {
                    return;
                }
                for foot in segments.clone().map(|segment| self.line.foot(segment, point)) {
                    let level = foot.of(self.levels);
                    let rise = self.rise(foot.distance);
                    demand.floor = larger(demand.floor, level - rise);
                    demand.ceiling = smaller(demand.ceiling, level + rise);
                    if foot.distance < smaller(demand.foot.distance, self.strip + self.verge) {
                        demand.foot = foot;
                    }
                }
            });
        }
        demands
    }
}
