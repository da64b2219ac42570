//! The noise that gives landforms, ridges and cliffs their crags.

use crate::{
    area::{BATCH_SIZE, SamplePoints},
    noise::Noise,
};
use timberline_core::{
    hash,
    math::{fast_min, smooth_abs},
    simd::Simd,
};

const OCTAVES: usize = 5;

/// The amplitude of each octave, as a fraction of the one before.
const PERSISTENCE: f32 = 0.48;

/// Ridged multifractal noise (after Ken Musgrave), from 0 in the dips to about 1 on the crests.
#[derive(Clone)]
pub struct RidgedNoise([Noise; OCTAVES]);

impl RidgedNoise {
    /// Makes noise whose largest features are `size` metres wide.
    pub fn new(size: f64, seed: u32) -> Self {
        Self(std::array::from_fn(|octave| {
            Noise::perlin(size / f64::from(1 << octave), hash::combine(seed, octave as u32))
        }))
    }

    pub fn values(&self, simd: Simd, points: SamplePoints) -> Vec<f32> {
        let mut values = vec![0.0; points.count()];
        points.in_batches(|range, xs, zs| self.sample(simd, xs, zs, &mut values[range]));
        values
    }

    /// Writes the noise at each point of a batch into `sums`.
    pub fn sample(&self, simd: Simd, xs: &[f64], zs: &[f64], sums: &mut [f32]) {
        sums.fill(0.0);
        let mut gains = [1.0; BATCH_SIZE];
        let mut values = [0.0; BATCH_SIZE];
        let mut height = 1.0 - PERSISTENCE;
        for noise in &self.0 {
            noise.sample(simd, xs, zs, &mut values[..sums.len()]);
            simd.run(
                #[inline(always)]
                || {
                    for ((sum, gain), value) in sums.iter_mut().zip(&mut gains).zip(&values) {
                        let crest = 1.0 - fast_min(smooth_abs(*value, 0.03) * 1.3, 1.0);
                        *sum += height * crest * crest * *gain;
                        *gain = fast_min(0.4 + 1.5 * crest * crest * *gain, 1.0);
                    }
                },
            );
            height *= PERSISTENCE;
        }
    }
}
