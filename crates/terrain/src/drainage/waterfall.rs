//! The sheet of water that falls free where a river drops almost straight down.

use glam::{DVec2, DVec3, Vec2};
use std::ops::Range;

/// Water leaves the rock where a river drops by more than this many metres per metre, and this many in all.
pub const FREE_FALL_GRADIENT: f32 = 2.2;
const LEAST_DROP: f32 = 4.0;

/// The water lands this many metres out for each square root of a metre that it falls, as it does at 2 m/s.
const THROW_PER_ROOT_METRE: f32 = 0.9;

#[derive(Clone, Debug, PartialEq)]
pub struct Waterfall {
    /// The segments of the river that the fall replaces.
    pub segments: Range<usize>,
    /// The middle of the water's surface at the lip.
    pub lip: DVec3,
    /// The direction in which the water leaves the lip.
    pub heading: Vec2,
    /// How far the water falls, how far from the lip it lands, and its half width at the lip, in metres.
    pub drop: f32,
    pub throw: f32,
    pub half_width: f32,
}

impl Waterfall {
    /// The falls along a river. Each of its `points` is a position, a level and a half width.
    pub(super) fn all_along(points: impl Iterator<Item = (DVec2, f32, f32)>) -> Vec<Self> {
        let points: Vec<_> = points.collect();
        let is_steep = |pair: &[(DVec2, f32, f32)]| {
            pair[0].1 - pair[1].1 > FREE_FALL_GRADIENT * pair[0].0.distance(pair[1].0) as f32
        };
        let steep: Vec<_> = points.windows(2).map(is_steep).collect();
        let mut falls = Vec::new();
        let mut first = 0;
        for run in steep.chunk_by(PartialEq::eq) {
            let segments = first..first + run.len();
            first = segments.end;
            let ((lip, level, half_width), (foot, pool, _)) = (points[segments.start], points[segments.end]);
            let (drop, run_out) = (level - pool, (foot - lip).as_vec2());
            if run[0] && drop >= LEAST_DROP {
                // The rock under a wide river slopes further out.
                let throw = run_out.length() + 0.4 * half_width + THROW_PER_ROOT_METRE * drop.sqrt();
                let lip = DVec3::new(lip.x, level.into(), lip.y);
                falls.push(Self { segments, lip, heading: run_out.normalize_or(Vec2::X), drop, throw, half_width });
            }
        }
        falls
    }

    pub fn ground_position(&self) -> DVec2 {
        DVec2::new(self.lip.x, self.lip.z)
    }

    /// A point of the sheet. `across` runs from -1 to 1, and `time` from 0 at the lip to 1 at the pool. Before the
    /// lip, it is negative. `sheet_point` in `waterfalls.wgsl` draws the same shape.
    pub fn sheet_point(&self, across: f32, time: f32) -> DVec3 {
        let fallen = time.max(0.0).powi(2);
        let bulge = (1.0 - across * across) * 0.03 * self.drop * fallen;
        let sideways = across * (self.half_width + 0.02 * self.drop * fallen);
        let offset = self.heading * (self.throw * time + bulge) + self.heading.perp() * sideways;
        self.lip + DVec3::new(offset.x.into(), (-self.drop * fallen).into(), offset.y.into())
    }
}
