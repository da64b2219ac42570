//! The stage that makes a preview follow its slider.
//!
//! While a slider is held, the valleys and rivers are those of the land as it was. This stage moves them up and down by
//! as much as the slider has moved the land under them.

use super::flow_network::FlowNetwork;
use crate::{
    area::Area,
    layers::stack::MAX_HEIGHT,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Preview, Stage, UpstreamBounds},
    },
    samples::Samples,
};
use timberline_core::math::{fast_max, saturate};

/// Erosion is measured as a share of the land's height plus this many metres, so that low land never counts as fully
/// eroded.
const LEAST_RELIEF: f32 = 100.0;

pub struct PreviewLift {
    preview: Preview,
    /// The height that the valleys were eroded toward. Land that keeps its shape has none.
    base_level: Option<f32>,
}

impl Stage for PreviewLift {
    type Inputs = Preview;

    fn inputs(source: &InputSource) -> Option<Preview> {
        source.preview.clone().filter(|preview| preview.kept != preview.current)
    }

    fn build(preview: &Preview, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let sea_level = upstream.stage::<FlowNetwork>().map(|flow| flow.uplift().sea_level);
        let base_level = sea_level.map(|level| if level > -MAX_HEIGHT { level } else { 0.0 });
        Some(Self { preview: preview.clone(), base_level })
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        let request = request.heights_at(request.points);
        let kept = self.preview.kept.sample(request).heights;
        let current = self.preview.current.sample(request).heights;
        for (index, (kept, current)) in kept.into_iter().zip(current).enumerate() {
            // Deeply eroded ground moves less, so the valley floors stay near the sea.
            let eroded_share = self.base_level.map_or(0.0, |base_level| {
                saturate((kept - samples.heights[index]) / (fast_max(kept - base_level, 0.0) + LEAST_RELIEF))
            });
            let lift = (current - kept) * (1.0 - eroded_share);
            samples.heights[index] += lift;
            if let Some(runoff) = samples.runoff.get_mut(index) {
                runoff.level += lift;
            }
        }
    }

    /// Previews are only shown, never exported. So these bounds are an estimate, which moves with the land's own.
    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        let kept = self.preview.kept.bounds(region);
        let current = self.preview.current.bounds(region);
        (low.min(low + current.0 - kept.0), high.max(high + current.1 - kept.1))
    }
}
