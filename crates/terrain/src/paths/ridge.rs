//! A mountain ridge that follows a drawn path.

use super::{line::CentreLine, settings::GroundPath};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    landforms::{
        relief::{OVERSHOOT, ridge_cross_section},
        ridged_noise::RidgedNoise,
    },
    noise::Noise,
};
use timberline_core::{
    hash,
    math::{saturate, smooth_abs},
    simd::Simd,
};

/// The crest strays from the path by up to this fraction of the ridge's half width, along x and along z.
const WANDER: f32 = 0.14;
/// Crags raise and lower the ridge by about half this fraction of its height.
const RUGGEDNESS: f32 = 0.6;

/// A ridge along a path, prepared for sampling.
pub struct PathRidge {
    line: CentreLine,
    half_width: f32,
    height: f32,
    wander: [Noise; 2],
    crags: RidgedNoise,
}

impl PathRidge {
    /// Returns `None` if the path has fewer than two distinct points.
    pub fn new(path: &GroundPath) -> Option<Self> {
        let half_width = path.half_width();
        let seed = |purpose| hash::purpose(path.seed, purpose);
        Some(Self {
            line: CentreLine::of(path)?,
            half_width,
            height: path.height,
            wander: ["wander x", "wander z"].map(|purpose| Noise::perlin(0.7 * f64::from(half_width), seed(purpose))),
            crags: RidgedNoise::new(0.8 * f64::from(half_width), seed("crags")),
        })
    }

    /// The ridge raises no ground further from its path than this many half widths.
    pub const REACH: f32 = 1.0 + 1.5 * WANDER;

    pub fn area(&self) -> Area {
        Area::bounding(self.line.points.iter().copied()).grown((Self::REACH * self.half_width).into())
    }

    /// The most that the ridge raises the land, in metres.
    pub fn max_height(&self) -> f32 {
        OVERSHOOT * self.height
    }

    /// Adds the ridge to `heights`.
    pub fn raise(&self, simd: Simd, points: SamplePoints, heights: &mut [f32]) {
        let runs = self.line.segment_runs_near(points, Self::REACH * self.half_width);
        let Some(area) = runs.iter().map(|(area, _)| *area).reduce(Area::union) else { return };
        let mut near = PointSubset::within(points, area.grown((Self::REACH * self.half_width).into()), |_, _| true);
        let crags = self.crags.values(simd, near.points());
        let pushes = self.wander.each_ref().map(|noise| noise.values(simd, near.points()));
        for (positions, pushes) in [&mut near.xs, &mut near.zs].into_iter().zip(pushes) {
            for (position, push) in positions.iter_mut().zip(pushes) {
                *position += f64::from(WANDER * self.half_width * push.clamp(-1.0, 1.0));
            }
        }
        for ((&index, nearest), crags) in
            near.indices.iter().zip(self.line.nearest_points(near.points(), self.half_width)).zip(crags)
        {
            /// The crest is rounded over this fraction of the half width.
            const CREST_ROUNDING: f32 = 0.02;
            let outward = smooth_abs(saturate(nearest.distance / self.half_width), CREST_ROUNDING);
            let inward = saturate(1.0 - outward / (1.0 - CREST_ROUNDING));
            heights[index] += self.height * ridge_cross_section(inward) * (1.0 + RUGGEDNESS * (crags - 0.5));
        }
    }
}
