//! A ridge along a path.

use super::{line::CentreLine, settings::GroundPath};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    landforms::relief::{CragNoise, OVERSHOOT, flank},
    noise::Noise,
};
use timberline_core::{
    hash,
    math::{saturate, soft_abs},
    simd::Simd,
};

/// Its crest strays from the line by up to this share of its half width.
const WANDER: f32 = 0.14;
/// The crags raise and lower it by about half this share.
const RUGGEDNESS: f32 = 0.6;

pub struct PathRidge {
    line: CentreLine,
    half_width: f32,
    height: f32,
    wander: [Noise; 2],
    crags: CragNoise,
}

impl PathRidge {
    pub fn new(path: &GroundPath) -> Option<Self> {
        let half_width = path.half_width();
        let seed = |purpose| hash::purpose(path.seed, purpose);
        Some(Self {
            line: CentreLine::of(path)?,
            half_width,
            height: path.height,
            wander: ["wander x", "wander z"].map(|purpose| Noise::perlin(0.7 * f64::from(half_width), seed(purpose))),
            crags: CragNoise::new(0.8 * f64::from(half_width), seed("crags")),
        })
    }

    /// It raises nothing further from its line than this many half widths.
    pub const REACH: f32 = 1.0 + 1.5 * WANDER;

    pub fn area(&self) -> Area {
        Area::around(self.line.points.iter().copied()).grown((Self::REACH * self.half_width).into())
    }

    pub fn highest(&self) -> f32 {
        OVERSHOOT * self.height
    }

    pub fn raise(&self, simd: Simd, places: SamplePoints, heights: &mut [f32]) {
        let stretches = self.line.stretches_near(places, Self::REACH * self.half_width);
        let Some(area) = stretches.iter().map(|(area, _)| *area).reduce(Area::union) else { return };
        let mut near = PointSubset::within(places, area.grown((Self::REACH * self.half_width).into()), |_, _| true);
        let crags = self.crags.values(simd, near.places());
        let pushes = self.wander.each_ref().map(|noise| noise.values(simd, near.places()));
        for (positions, pushes) in [&mut near.xs, &mut near.zs].into_iter().zip(pushes) {
            for (position, push) in positions.iter_mut().zip(pushes) {
                *position += f64::from(WANDER * self.half_width * push.clamp(-1.0, 1.0));
            }
        }
        for ((&index, foot), crags) in
            near.indices.iter().zip(self.line.feet(near.places(), self.half_width)).zip(crags)
        {
            const CREST_ROUNDING: f32 = 0.02;
            let outward = soft_abs(saturate(foot.distance / self.half_width), CREST_ROUNDING);
            let inward = saturate(1.0 - outward / (1.0 - CREST_ROUNDING));
            heights[index] += self.height * flank(inward) * (1.0 + RUGGEDNESS * (crags - 0.5));
        }
    }
}
