//! A cliff that follows a drawn path. The land on the path's left is raised, and falls back gently behind the edge.

use super::{
    line::{CentreLine, NearestPoint},
    settings::GroundPath,
};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    landforms::{relief::OVERSHOOT, ridged_noise::RidgedNoise},
};
use glam::DVec2;
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min, smoothstep},
    simd::Simd,
};

/// The face leans back by this share of its height.
const FACE_DEPTH: f32 = 0.22;
/// Bays and buttresses move the face by about this share of its height, and are this many heights wide.
const BAY_DEPTH: f32 = 0.7;
const BAY_WIDTH: f64 = 2.4;
/// The face and its bays take at most this share of the half width, however tall the cliff is.
const MAX_FACE_SHARE: f32 = 0.25;
/// The top is level for this share of the half width.
const LEVEL_SHARE: f32 = 0.3;
/// The cliff gains its height over this share of the half width from each end.
const END_SHARE: f32 = 0.5;

/// A cliff along a path, prepared for sampling.
pub struct PathCliff {
    line: CentreLine,
    half_width: f32,
    height: f32,
    /// The height that the shape of the face is in proportion to, in metres.
    face_size: f32,
    bays: RidgedNoise,
    /// Each end of the path, with the direction in which the path leaves it. A loop has none.
    ends: Vec<(DVec2, DVec2)>,
}

impl PathCliff {
    /// Returns `None` if the path has fewer than two distinct points.
    pub fn new(path: &GroundPath) -> Option<Self> {
        let line = CentreLine::of(path)?;
        let half_width = path.half_width();
        let face_size = fast_max(fast_min(path.height, MAX_FACE_SHARE * half_width), 0.01);
        let last = line.points.len() - 1;
        let end = |(own, next): (usize, usize)| {
            (line.points[own], (line.points[next] - line.points[own]).normalize_or_zero())
        };
        Some(Self {
            ends: if path.is_loop() { Vec::new() } else { [(0, 1), (last, last - 1)].map(end).into() },
            line,
            half_width,
            height: path.height,
            face_size,
            bays: RidgedNoise::new(BAY_WIDTH * f64::from(face_size), hash::purpose(path.seed, "bays")),
        })
    }

    pub fn area(&self) -> Area {
        Area::bounding(self.line.points.iter().copied()).grown(self.half_width.into())
    }

    /// The most that the cliff raises the land, in metres.
    pub fn max_height(&self) -> f32 {
        OVERSHOOT * self.height
    }

    /// The distance from the path to `point`, which is positive on the path's left.
    fn signed_distance(&self, point: DVec2, nearest: NearestPoint) -> f32 {
        let [from, to] = [0, 1].map(|end| self.line.points[nearest.segment + end]);
        nearest.distance.copysign((point - from).perp_dot(to - from) as f32)
    }

    /// The share of its height that the cliff has at `point`. It is 0 beyond an end, where no side is the left one.
    fn share_near_ends(&self, point: DVec2) -> f32 {
        let share = |&(end, inward): &(DVec2, DVec2)| {
            let along = (point - end).dot(inward) as f32 / (END_SHARE * self.half_width);
            fast_max(ease(along), ease(point.distance(end) as f32 / self.half_width - 1.0))
        };
        self.ends.iter().map(share).product()
    }

    /// Adds the cliff to `heights`.
    pub fn raise(&self, simd: Simd, points: SamplePoints, heights: &mut [f32]) {
        let nearest = self.line.nearest_points(points, self.half_width);
        let inward = |index: usize, point| self.signed_distance(point, nearest[index]);
        let is_raised =
            |index: usize, point| nearest[index].distance.is_finite() && inward(index, point) > -self.face_size;
        let raised = PointSubset::within(points, self.area(), is_raised);
        for (at, bay) in self.bays.values(simd, raised.points()).into_iter().enumerate() {
            let (index, point) = (raised.indices[at], raised.point(at));
            let inward = inward(index, point);
            let bay = fast_clamp(bay - 0.5, -0.5, 0.5);
            let face = ease((inward / self.face_size + BAY_DEPTH * bay) / FACE_DEPTH + 0.5);
            let back = smoothstep(1.0, LEVEL_SHARE, inward / self.half_width);
            heights[index] += self.height * face * back * self.share_near_ends(point) * (1.0 + 0.06 * bay);
        }
    }
}
