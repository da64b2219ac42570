//! The filter that turns slopes into steps.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    settings::TerraceSettings,
};
use crate::{
    area::Area,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::Samples,
    shape::Terraces,
};
use timberline_core::math::{ease, lerp, signed_fract};

impl TerraceSettings {
    /// What terraces of this `strength` add to ground of this `height`.
    #[inline(always)]
    fn rise(&self, height: f32, strength: f32) -> f32 {
        let steps = height * (1.0 / self.step);
        // Two slow triangle waves make some steps taller than others.
        let shift = self.unevenness * (signed_fract(steps * 0.37).abs() * 1.5 + signed_fract(steps * 0.13).abs() * 2.0);
        let within_step = signed_fract(steps + shift);
        let terraced = ease(within_step * (1.0 / (1.0 - self.sharpness)) + 0.5) - 0.5;
        self.step * lerp(0.0, terraced - within_step, strength)
    }
}

impl LandFilter for TerraceSettings {
    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        for (i, &amount) in input.amounts.iter().enumerate() {
            let rise = self.rise(batch.heights[i], amount);
            batch.heights[i] += rise;
            batch.smooth[i] += rise;
        }
    }

    fn max_change(&self) -> f32 {
        0.5 * self.step
    }
}

/// Terraces need no preparation, so their settings serve as the stage.
impl Stage for Terraces {
    type Inputs = Self;

    fn inputs(source: &InputSource) -> Option<Self> {
        Some(source.settings.shape.terraces.clone()).filter(|terraces| terraces.strength > 0.0)
    }

    fn build(settings: &Self, _: &Pipeline, _: Option<&Self>) -> Option<Self> {
        Some(settings.clone())
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        let Self { strength, step, sharpness, unevenness } = *self;
        let steps = TerraceSettings { step, sharpness, unevenness };
        let heights = &mut samples.heights[..];
        request.simd.run(
            #[inline(always)]
            move || heights.iter_mut().for_each(|height| *height += steps.rise(*height, strength)),
        );
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        let margin = 0.5 * self.step * self.strength;
        (low - margin, high + margin)
    }
}
