//! The filter that calms gentle ground: it fills small hollows and wears down small bumps, and leaves bare rock alone.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    settings::SoilSettings,
};
use crate::{area::BATCH_SIZE, noise::Noise};
use timberline_core::{
    math::{ease, fast_clamp, fast_max, fast_min, saturate},
    portable::Portable,
};

/// The soil thins out over this difference in slope, as a rise per metre.
const THINNING_RAMP: f32 = 0.35;
/// The slope that a unit of the broad noise counts as.
const PATCH_SLOPE: f32 = 0.2;
/// The share of the ground's own detail that shows through deep soil.
const KEPT_DETAIL: f32 = 0.12;

/// The height of the broad hummocks and of the small ones with Hummocks at 1, and the width of the small ones, in
/// metres.
const HUMMOCK_HEIGHT: f32 = 1.5;
const SMALL_HUMMOCK_HEIGHT: f32 = 1.0;
const SMALL_HUMMOCK_SIZE: f32 = 7.3;
/// Hummocks have their full height on ground of this slope. On level ground they would hold puddles.
const HUMMOCK_SLOPE: f32 = 0.33;

pub struct Soil {
    settings: SoilSettings,
    /// The slope at which the soil is half gone, as a rise per metre.
    max_slope: f32,
    small_hummocks: Noise,
}

impl Soil {
    pub fn new(settings: &SoilSettings, seed: u32) -> Self {
        Self {
            settings: settings.clone(),
            max_slope: settings.slope.to_radians().portable_tan(),
            small_hummocks: Noise::perlin(SMALL_HUMMOCK_SIZE.into(), seed),
        }
    }
}

impl LandFilter for Soil {
    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        let SoilSettings { depth, hummocks, .. } = self.settings;
        let mut small = [0.0; BATCH_SIZE];
        if hummocks > 0.0 && input.smallest_feature < 0.5 * SMALL_HUMMOCK_SIZE {
            self.small_hummocks.sample(input.simd, input.xs, input.zs, &mut small[..input.count()]);
        }
        input.simd.run(
            #[inline(always)]
            || {
                for (i, small) in small.iter().enumerate() {
                    let slope = batch.slope[i] + PATCH_SLOPE * batch.patches[i];
                    let taken = fast_max(fast_max(batch.rock[i], batch.talus[i]), saturate(batch.ice[i]));
                    let gentleness = ease((self.max_slope - slope) * (1.0 / THINNING_RAMP) + 0.5);
                    let cover = input.amounts[i] * gentleness * (1.0 - taken);
                    let hollow = (1.0 - KEPT_DETAIL) * (batch.smooth[i] - batch.heights[i]);
                    let filled = hollow * depth / (depth * depth + hollow * hollow).sqrt();
                    let bumps = HUMMOCK_HEIGHT * batch.grain[i] + SMALL_HUMMOCK_HEIGHT * small;
                    let lumpiness = hummocks * fast_clamp(1.0 + 1.5 * batch.patches[i], 0.2, 2.0);
                    let heaped = bumps * lumpiness * fast_min(batch.slope[i] * (1.0 / HUMMOCK_SLOPE), 1.0);
                    batch.heights[i] += cover * (filled + heaped);
                    batch.ridges[i] *= 1.0 - 0.5 * cover;
                    batch.soil[i] = fast_max(batch.soil[i], cover);
                }
            },
        );
    }

    fn max_change(&self) -> f32 {
        /// The noises stay within this, and the lumpiness at most doubles them.
        const MOST_NOISE: f32 = 2.0 * 1.7;
        self.settings.depth + MOST_NOISE * (HUMMOCK_HEIGHT + SMALL_HUMMOCK_HEIGHT)
    }
}
