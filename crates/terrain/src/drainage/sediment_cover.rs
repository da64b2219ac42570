//! The stage that lays sediment on the valley floors and scree under the cliffs, wherever those lie above the rock.

use super::{channels::DEEPEST_RIVER, runoff::Runoff, valley_carving::ValleyCarving};
use crate::{
    area::{Area, BATCH_SIZE},
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::{Samples, ValleyChannels, wanted_part},
};
use std::ops::Range;
use timberline_core::{
    math::{ease, fast_clamp, fast_max, fast_min, lerp, saturate, smooth_max},
    simd::Simd,
};

/// The slope that scree rests at, as a rise per metre.
const REPOSE: f32 = 0.58;
/// Scree starts to pile up under cliffs of the first slope, and is highest under those of the second.
const CLIFF_SLOPES: [f32; 2] = [0.45, 0.9];
/// How far the most scree lies above the smooth foot of a cliff, in spacings of the lattice.
const SCREE_HEIGHT: f32 = 0.3;
/// Scree forms a cone under each gully, which is higher by this share of the gully's depth.
const CONE_SHARE: f32 = 0.22;

/// A valley floor rises and falls with the rock that it buries, by at most this many metres.
const FLOOR_RELIEF: f32 = 0.8;
/// The floor shows half of that relief over rock detail of this height, in metres.
const DRAPED_RELIEF: f32 = 2.5;

/// Rock and sediment are rounded into each other over this share of the lattice's spacing.
const FOOT_ROUNDING: f32 = 0.02;

pub struct SedimentCover {
    /// How far the most scree lies above the smooth foot of a cliff, in metres.
    highest_scree: f32,
    /// The height over which rock and sediment are rounded into each other, in metres.
    rounding: f32,
    /// The upstream bounds. The covered ground is clamped to them.
    limits: HeightBounds,
}

impl Stage for SedimentCover {
    /// The amount of scree.
    type Inputs = f32;

    fn inputs(source: &InputSource) -> Option<f32> {
        let drainage = &source.settings.shape.drainage;
        drainage.carves_valleys().then_some(drainage.scree)
    }

    fn build(scree: &f32, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let spacing = upstream.stage::<ValleyCarving>()?.spacing();
        Some(Self {
            highest_scree: scree * SCREE_HEIGHT * spacing,
            rounding: FOOT_ROUNDING * spacing,
            limits: upstream.bounds(Area::WHOLE_WORLD),
        })
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        let Some(valleys) = samples.valleys.take() else { return };
        for start in (0..samples.heights.len()).step_by(BATCH_SIZE) {
            self.cover_batch(request.simd, &valleys, start..(start + BATCH_SIZE).min(samples.heights.len()), samples);
        }
    }

    /// The bounds also leave room for the beds and banks of the valleys' rivers. Those are cut later, but at levels
    /// that are taken from this ground.
    fn bounds(&self, _: Area, _: UpstreamBounds) -> HeightBounds {
        (self.limits.0 - 2.0 * DEEPEST_RIVER, self.limits.1 + 2.0 * DEEPEST_RIVER)
    }
}

impl SedimentCover {
    fn cover_batch(&self, simd: Simd, valleys: &ValleyChannels, range: Range<usize>, samples: &mut Samples) {
        let Self { highest_scree, rounding, limits: (low, high) } = *self;
        let count = range.len().min(BATCH_SIZE);
        let [bedrock, floors, slope_x, slope_z, convexity] =
            [&valleys.bedrock, &valleys.floor, &valleys.slope_x, &valleys.slope_z, &valleys.convexity]
                .map(|channel| &channel[range.clone()]);
        let mut unwanted_ridges = [0.0; BATCH_SIZE];
        let ridges = wanted_part(&mut samples.ridges, range.clone()).unwrap_or(&mut unwanted_ridges);
        let heights = &mut samples.heights[range.clone()];
        let mut grounds = [0.0; BATCH_SIZE];
        let mut depths = [0.0; BATCH_SIZE];
        let mut stones = [0.0; BATCH_SIZE];
        simd.run(
            #[inline(always)]
            || {
                // Equal lengths let the compiler drop the bounds checks and vectorise the loop.
                let count = count.min(BATCH_SIZE);
                let (bedrock, floors, convexity) = (&bedrock[..count], &floors[..count], &convexity[..count]);
                let (slope_x, slope_z) = (&slope_x[..count], &slope_z[..count]);
                let (heights, ridges) = (&mut heights[..count], &mut ridges[..count]);
                for i in 0..count {
                    let relief = heights[i] - bedrock[i];
                    let floor = floors[i] + FLOOR_RELIEF * (1.0 + relief / (relief.abs() + DRAPED_RELIEF));
                    let slope = (slope_x[i] * slope_x[i] + slope_z[i] * slope_z[i]).sqrt();
                    // Scree is a gentler slope than the cliff's, so it covers the foot and runs out over the floor.
                    let pile =
                        highest_scree * ease((slope - CLIFF_SLOPES[0]) * (1.0 / (CLIFF_SLOPES[1] - CLIFF_SLOPES[0])));
                    let above = bedrock[i] - floor;
                    let apron = floor + fast_min(above, above * fast_min(REPOSE / (slope + 1e-3), 0.7)) + pile;
                    let apron = lerp(floor, apron - CONE_SHARE * relief, saturate(pile * 0.25));
                    grounds[i] = smooth_max(heights[i], fast_max(floor, apron), rounding);
                    depths[i] = grounds[i] - heights[i];
                    let cover = saturate(depths[i] * (0.5 / rounding));
                    stones[i] = cover * saturate((apron - floor) * (0.3 / rounding) - 0.5) * saturate(pile * 0.15);
                    ridges[i] = (ridges[i] + 0.5 * convexity[i]) * (1.0 - cover);
                    heights[i] = fast_clamp(grounds[i], low, high);
                }
            },
        );
        let flows = &valleys.flow[range.clone()];
        for (i, runoff) in wanted_part(&mut samples.runoff, range).into_iter().flatten().enumerate() {
            *runoff =
                Runoff { level: grounds[i], sediment: depths[i], stones: stones[i], flow: flows[i], ..Runoff::DRY };
        }
    }
}
