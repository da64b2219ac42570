//! Cut and fill beside a path. The land is lowered or raised wherever it would slope toward the path more steeply than
//! a bank can.

use crate::{
    area::SamplePoints,
    paths::line::{CentreLine, NearestPoint},
};
use glam::DVec2;
use std::ops::Range;
use timberline_core::math::{fast_max, fast_min, min_max, smooth_max};

/// The furthest that a bank extends from its path, in metres. It grows ever steeper as it nears this distance.
pub const REACH: f32 = 120.0;

/// The top and the bottom of a bank are rounded over this many metres of height.
const ROUNDING: f32 = 1.5;

/// Toward a bridge, an embankment falls by this many metres more for each metre, as if a wall held it. At its own slope
/// it would spill into the ravine that the bridge spans.
const ABUTMENT_SLOPE: f32 = 4.0;
/// The number of segments, each about 2 m long, that fill can spill along.
const SPILL_SEGMENTS: usize = REACH as usize / 2;

/// The cross-section of a path: a level strip along the centre line, with a bank on each side.
pub struct Banks<'a> {
    pub line: &'a CentreLine,
    /// The height of the level strip at each point of the line.
    pub levels: &'a [f32],
    /// Whether each segment of the line is on a bridge, and so has no fill under it. The list may be empty.
    pub is_bridged: &'a [bool],
    /// The half width of the level strip, in metres.
    pub strip_half_width: f32,
    /// The rise of a bank per metre.
    pub slope: f32,
    /// Points within this many metres of the strip also get their nearest point on the line.
    pub verge: f32,
}

/// The range of heights that a path's banks allow at one point.
#[derive(Clone, Copy)]
pub struct HeightLimits {
    floor: f32,
    ceiling: f32,
    /// The nearest point on the centre line, or [`NearestPoint::NONE`] beyond the verge.
    pub nearest: NearestPoint,
}

impl HeightLimits {
    /// How many metres ground at `height` is lowered.
    pub fn cut(&self, height: f32) -> f32 {
        smooth_max(height - self.ceiling, 0.0, ROUNDING)
    }

    /// How many metres ground at `height` is raised.
    pub fn fill(&self, height: f32) -> f32 {
        smooth_max(self.floor - height, 0.0, ROUNDING)
    }
}

impl Banks<'_> {
    /// The height of a bank above or below the strip, at `distance` metres from the centre line.
    fn rise(&self, distance: f32) -> f32 {
        let from_strip = fast_max(distance - self.strip_half_width, 0.0);
        let steepening = (from_strip / (REACH - self.verge)).powi(4);
        self.slope * from_strip / fast_max(1.0 - steepening, 1e-6)
    }

    /// Whether fill from `segments` could spill under a bridge behind them, and under one ahead of them.
    fn bridges_near(&self, segments: &Range<usize>) -> [bool; 2] {
        let behind = segments.start.saturating_sub(SPILL_SEGMENTS)..segments.end;
        let ahead = segments.start..self.is_bridged.len().min(segments.end + SPILL_SEGMENTS);
        [behind, ahead].map(|range| self.is_bridged.get(range).is_some_and(|flags| flags.contains(&true)))
    }

    /// How many metres `point` lies past an end of `segment`, toward one of the [`Banks::bridges_near`] it.
    fn distance_toward_bridge(&self, segment: usize, point: DVec2, [is_behind, is_ahead]: [bool; 2]) -> f32 {
        if !is_behind && !is_ahead {
            return 0.0;
        }
        let [start, end] = [self.line.points[segment], self.line.points[segment + 1]];
        let heading = (end - start).normalize_or_zero();
        let behind = if is_behind { (start - point).dot(heading) } else { 0.0 };
        let ahead = if is_ahead { (point - end).dot(heading) } else { 0.0 };
        behind.max(ahead).max(0.0) as f32
    }

    /// The limits at each of `points`, where the ground has these `heights`. The list is empty if no point is near the
    /// path.
    pub fn height_limits(&self, points: SamplePoints, heights: &[f32]) -> Vec<HeightLimits> {
        const UNLIMITED: HeightLimits = HeightLimits { floor: -1e9, ceiling: 1e9, nearest: NearestPoint::NONE };
        let reach = self.strip_half_width + REACH - self.verge;
        let runs = self.line.segment_runs_near(points, reach);
        let mut height_limits = vec![UNLIMITED; if runs.is_empty() { 0 } else { points.count() }];
        for (area, segments) in runs {
            let (low, high) = min_max(&self.levels[segments.start..=segments.end]);
            let bridges_near = self.bridges_near(segments);
            points.for_each_within(area.grown(reach.into()), |index, point| {
                let least_distance = area.distance(point) as f32;
                let least_rise = self.rise(least_distance);
                let limits = &mut height_limits[index];
                // Skip this run of segments if it cannot change the result at this point.
                let may_cut = low + least_rise < fast_min(heights[index] + ROUNDING, limits.ceiling);
                let may_fill = high - least_rise > fast_max(heights[index] - ROUNDING, limits.floor);
                if !may_cut && !may_fill && least_distance > self.strip_half_width + self.verge {
                    return;
                }
                for nearest in segments.clone().map(|segment| self.line.nearest_on_segment(segment, point)) {
                    let level = nearest.interpolate(self.levels);
                    let rise = self.rise(nearest.distance);
                    if self.is_bridged.get(nearest.segment) != Some(&true) {
                        let spill = self.distance_toward_bridge(nearest.segment, point, bridges_near);
                        limits.floor = fast_max(limits.floor, level - rise - ABUTMENT_SLOPE * spill);
                    }
                    limits.ceiling = fast_min(limits.ceiling, level + rise);
                    if nearest.distance < fast_min(limits.nearest.distance, self.strip_half_width + self.verge) {
                        limits.nearest = nearest;
                    }
                }
            });
        }
        height_limits
    }
}
