//! The filter that turns slopes into steps.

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
        let riser_steepness = 1.0 / (1.0 - sharpness);
        let heights = &mut samples.heights[..];
        request.simd.run(
            #[inline(always)]
            move || {
                for height in heights {
                    let steps = *height * (1.0 / step);
                    // Two slow triangle waves make some steps taller than others.
                    let shift =
                        unevenness * (signed_fract(steps * 0.37).abs() * 1.5 + signed_fract(steps * 0.13).abs() * 2.0);
                    let within_step = signed_fract(steps + shift);
                    let terraced = ease(within_step * riser_steepness + 0.5) - 0.5;
                    *height += step * lerp(0.0, terraced - within_step, strength);
                }
            },
        );
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        let margin = 0.5 * self.step * self.strength;
        (low - margin, high + margin)
    }
}
