//! Adds relief that is finer than a heightmap's samples: gullies down its slopes, and bumps. Both fade out on level
//! ground, so lakes and the sea stay flat.

use crate::{
    area::BATCH_SIZE,
    filters::gully_carver::{Erosion, GullyCarver, GullyFlow},
    noise::Noise,
};
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min, saturate},
    portable::Portable,
    simd::Simd,
};

/// The distance between the largest gullies, in samples. The file could have held anything wider itself.
const GULLY_SPACINGS: f32 = 2.0;
/// The size of the finest gullies, in metres.
const FINEST_GULLY: f32 = 5.0;
/// The size of the finest bumps, in metres.
const FINEST_BUMP: f32 = 2.5;
const MOST_OCTAVES: f32 = 8.0;

/// Gullies start on the first slope, and have their full depth on the second.
const GULLY_SLOPES: [f32; 2] = [0.08, 0.9];
const GULLY_STRENGTH: f32 = 0.8;

/// A bump's height per its width, on gentle ground and on a slope of 1.
const BUMP_STEEPNESS: [f32; 2] = [0.012, 0.05];
/// Bumps fade out on ground that is less steep than this, because it may be water.
const LEVEL_SLOPE: f32 = 0.015;
/// The slope that level ground may show because of rounding errors.
const ROUNDING_SLOPE: f32 = 1e-4;

/// The weight of the added gullies in the ridge map.
const GULLY_RIDGES: f32 = 0.55;
/// The weight of the heightmap's own convexity in the ridge map.
const CONVEXITY_RIDGES: f32 = 4.0;

/// The shape of the heightmap's own ground at one point.
#[derive(Clone, Copy, Default)]
pub struct LocalShape {
    /// The rise per metre, eastward and southward.
    pub slope: [f32; 2],
    /// The height above the surrounding ground, divided by the distance to that ground.
    pub convexity: f32,
}

/// The gullies and bumps that are added to one heightmap.
#[derive(Clone)]
pub struct FineRelief {
    gullies: Option<GullyCarver>,
    /// The octaves of the bumps, each with its height in metres on a slope of 1.
    bumps: Vec<(Noise, f32)>,
}

impl FineRelief {
    /// Returns `None` if `amount` is 0. `spacing` is the distance between the file's samples, in metres.
    pub fn new(amount: f32, spacing: f32, seed: u32) -> Option<Self> {
        let seed = hash::purpose(seed, "detail");
        let octaves =
            |widest: f32, finest: f32| ((widest / finest).portable_log2() + 1.0).clamp(1.0, MOST_OCTAVES) as u32;
        let scale = GULLY_SPACINGS * spacing;
        let detail = octaves(scale, FINEST_GULLY);
        let gullies = Erosion { strength: GULLY_STRENGTH * amount, scale, detail, rounding: 0.3, ..Erosion::default() };
        let bump = |octave: u32| {
            let size = spacing / (1 << octave) as f32;
            (Noise::perlin(size.into(), hash::combine(seed, octave)), amount * BUMP_STEEPNESS[1] * size)
        };
        let bumps = (0..octaves(spacing, FINEST_BUMP)).map(bump).collect();
        (amount > 0.0).then(|| Self { gullies: GullyCarver::new(&gullies, seed), bumps })
    }

    /// The most that the relief moves a height, in metres.
    pub fn reach(&self) -> f32 {
        let bumps: f32 = self.bumps.iter().map(|(noise, height)| noise.max_magnitude() * height).sum();
        bumps + self.gullies.as_ref().map_or(0.0, GullyCarver::max_gully_height_change)
    }

    /// Adds the relief to `heights`, and writes the ridge map.
    pub fn add(
        &self,
        simd: Simd,
        [xs, zs]: [&[f64]; 2],
        local_shapes: &[LocalShape],
        heights: &mut [f32],
        ridges: &mut [f32],
    ) {
        let mut flow = GullyFlow::ZERO;
        let mut roughness = [0.0; BATCH_SIZE];
        for (i, local_shape) in local_shapes.iter().enumerate() {
            let slope = flow.steer(i, local_shape.slope[0], local_shape.slope[1], local_shape.convexity);
            // The flow reverses across a crest or a crease, which would squeeze the gullies into fins.
            flow.mask[i] *= ease(slope / (2.0 * local_shape.convexity.abs() + 1e-3));
            flow.depth[i] = saturate((slope - GULLY_SLOPES[0]) / (GULLY_SLOPES[1] - GULLY_SLOPES[0]));
            let slope = fast_max(slope - ROUNDING_SLOPE, 0.0);
            let gentle = BUMP_STEEPNESS[0] / BUMP_STEEPNESS[1];
            roughness[i] = fast_min(gentle * ease(slope / LEVEL_SLOPE) + (1.0 - gentle) * slope, 1.0);
        }
        if let Some(gullies) = &self.gullies {
            gullies.cut_gullies::<true>(simd, xs, zs, flow, heights, ridges);
        }
        let noises = &mut [0.0; BATCH_SIZE][..xs.len()];
        for (noise, rise) in &self.bumps {
            noise.sample(simd, xs, zs, noises);
            for ((height, noise), roughness) in heights.iter_mut().zip(&*noises).zip(&roughness) {
                *height += rise * roughness * noise;
            }
        }
        for (ridge, local_shape) in ridges.iter_mut().zip(local_shapes) {
            *ridge = fast_clamp(
                GULLY_RIDGES * *ridge
                    + CONVEXITY_RIDGES * local_shape.convexity / (1.0 + CONVEXITY_RIDGES * local_shape.convexity.abs()),
                -1.0,
                1.0,
            );
        }
    }
}
