//! The filter that lays snow with depth. Its surface follows the smoothed land, so hollows fill and bumps stand out.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    settings::SnowSettings,
};
use crate::{
    area::BATCH_SIZE,
    noise::{Basis, LatticeMapping, Noise},
};
use glam::Vec2;
use timberline_core::{
    math::{ease, fast_clamp, fast_max, fast_min, saturate},
    portable::Portable,
};

/// The snow reaches its full depth this many metres above its line.
const DEEPENING_HEIGHT: f32 = 220.0;
/// How many metres the line is raised by a slope that faces the sun squarely with Melt at 1, by a unit of convexity,
/// and by a unit of the broad noise.
const SUN_LIFT: f32 = 650.0;
const CREST_LIFT: f32 = 520.0;
const PATCH_LIFT: f32 = 60.0;
/// The snow slides off over this difference in slope, as a rise per metre.
const SLIDING_RAMP: f32 = 0.4;
/// Snow fills a hollow by up to this many times its depth, and a bump stands through as much.
const MAX_FILLING: f32 = 2.0;

/// The waves that the wind leaves: their width in metres, how many times as long they are, and their height as a share
/// of the depth.
const WAVE_WIDTH: f32 = 6.0;
const WAVE_STRETCH: f64 = 3.5;
const WAVE_HEIGHT: f32 = 0.12;

pub struct Snow {
    settings: SnowSettings,
    /// The slope at which half of the snow has slid off, as a rise per metre.
    max_slope: f32,
    /// The unit vector toward where the wind comes from.
    upwind: Vec2,
    waves: Noise,
}

impl Snow {
    pub fn new(settings: &SnowSettings, seed: u32) -> Self {
        let bearing = f64::from(settings.wind_direction).to_radians();
        let (sin, cos) = bearing.portable_sin_cos();
        let mapping = LatticeMapping::new(WAVE_WIDTH.into(), bearing, seed).stretched(WAVE_STRETCH);
        Self {
            settings: settings.clone(),
            max_slope: settings.max_slope.to_radians().portable_tan(),
            upwind: Vec2::new(sin as f32, -cos as f32),
            waves: Noise { basis: Basis::Perlin, mapping, seed },
        }
    }
}

impl LandFilter for Snow {
    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        let SnowSettings { line, depth, drift, melt, .. } = self.settings;
        let mut waves = [0.0; BATCH_SIZE];
        if drift > 0.0 && input.smallest_feature < 0.5 * WAVE_WIDTH {
            self.waves.sample(input.simd, input.xs, input.zs, &mut waves[..input.count()]);
        }
        input.simd.run(
            #[inline(always)]
            || {
                for (i, wave) in waves.iter().enumerate() {
                    let (slope_x, slope_z) = (batch.slope_x[i], batch.slope_z[i]);
                    let per_length = 1.0 / (1.0 + slope_x * slope_x + slope_z * slope_z).sqrt();
                    // Ground that rises toward the north faces the sun, and ground that rises upwind is in the lee.
                    let sunniness = -slope_z * per_length;
                    let shelter = (slope_x * self.upwind.x + slope_z * self.upwind.y) * per_length;
                    let lift =
                        SUN_LIFT * melt * sunniness + CREST_LIFT * batch.convexity[i] + PATCH_LIFT * batch.patches[i];
                    let coldness = saturate((batch.smooth[i] - line - lift) * (1.0 / DEEPENING_HEIGHT));
                    let slope = batch.slope[i] + batch.convexity[i] + 0.1 * batch.grain[i];
                    let hold = ease((self.max_slope - slope) * (1.0 / SLIDING_RAMP) + 0.5);
                    let drifted = fast_clamp(1.0 + drift * (1.6 * shelter - 3.0 * batch.convexity[i]), 0.0, 2.0);
                    let fallen = depth * input.amounts[i] * coldness * hold * drifted * (1.0 - batch.crevasse[i]);

                    let hollow = batch.smooth[i] - batch.heights[i];
                    let filling = fast_min(MAX_FILLING * fallen, 0.7 * hollow.abs()).copysign(hollow);
                    let lying = fast_max(fallen * (1.0 + WAVE_HEIGHT * drift * wave) + filling, 0.0);
                    batch.heights[i] += lying;
                    batch.snow[i] += lying;
                }
            },
        );
    }

    fn max_change(&self) -> f32 {
        2.0 * self.settings.depth * (1.0 + 2.0 * WAVE_HEIGHT + MAX_FILLING)
    }
}
