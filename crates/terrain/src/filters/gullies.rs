//! The filter that cuts branching gullies into slopes. This stage finds which way is downhill, and `gully_carver` does
//! the cutting.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    gully_carver::{Erosion, GullyCarver, GullyFlow},
    gully_guide::{GuideHeights, GullyGuide},
    settings::GullySettings,
};
use crate::{
    area::{Area, BATCH_SIZE},
    pipeline::{
        changed_area::ChangedArea,
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::{Samples, ValleyChannels, wanted_part},
    shape::TerrainSettings,
};
use std::ops::Range;
use timberline_core::{
    math::{ease, saturate},
    simd::Simd,
};

/// In valleys, gullies have their full depth on rock that rises this much per metre. On gentler ground they would dig
/// pits.
const FULL_DEPTH_SLOPE: f32 = 0.6;

/// In valleys, gullies fade out where the slope is less than this many times the convexity.
const CREST_FADE: f32 = 2.5;

#[derive(PartialEq)]
pub struct GullyInputs {
    erosion: Erosion,
    seed: u32,
    has_valleys: bool,
}

pub struct Gullies {
    carver: GullyCarver,
    /// The guide: a smoothed copy of the upstream, whose slopes steer the gullies. Land with valleys has no guide,
    /// since the valleys' own slopes steer them.
    guide: Option<Pipeline>,
}

impl Stage for Gullies {
    type Inputs = GullyInputs;

    fn inputs(source: &InputSource) -> Option<GullyInputs> {
        let TerrainSettings { shape, seed, .. } = source.settings;
        let has_valleys = shape.drainage.carves_valleys();
        (shape.erosion.strength > 0.0).then(|| GullyInputs { erosion: shape.erosion.clone(), seed, has_valleys })
    }

    fn build(inputs: &GullyInputs, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let carver = GullyCarver::new(&inputs.erosion, inputs.seed)?;
        let guide = (!inputs.has_valleys).then(|| upstream.smoothed(carver.guide_size()));
        Some(Self { carver, guide })
    }

    fn changed_area(before: &GullyInputs, after: &GullyInputs, upstream: ChangedArea) -> ChangedArea {
        match after {
            _ if before != after => ChangedArea::Everywhere,
            GullyInputs { has_valleys: true, .. } => upstream,
            GullyInputs { erosion, .. } => upstream.grown(erosion.guide_step().into()),
        }
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        let Request { points, simd, .. } = request;
        let Samples { heights, ridges, warped, valleys, .. } = samples;
        let guide = self.guide.as_ref().map(|guide| GullyGuide {
            land: guide.near(points, (self.carver.guide_step() + request.smallest_feature).into()),
            offsets: self.carver.guide_offsets(),
        });
        let interpolated = guide.as_ref().and_then(|guide| guide.interpolated(request, warped.is_some()));
        let mut of_batch = GuideHeights::default();
        let mut unwanted_ridges = [0.0; BATCH_SIZE];
        let mut guide_samples = Samples::default();
        points.in_batches(|range, xs, zs| {
            let heights = &mut heights[range.clone()];
            let ridges = wanted_part(ridges, range.clone()).unwrap_or(&mut unwanted_ridges);
            if let Some(valleys) = valleys {
                self.carver.cut_gullies::<true>(simd, xs, zs, flow_in_valleys(simd, valleys, range), heights, ridges);
            } else if let Some(guide) = &guide {
                // The gullies are warped with the land, so that they keep to its slopes.
                let warped = warped.as_ref().map_or([xs, zs], |[xs, zs]| [&xs[range.clone()], &zs[range.clone()]]);
                let guide_heights = if let Some(all) = &interpolated {
                    all.each_ref().map(|heights| &heights[range.clone()])
                } else {
                    of_batch.iter_mut().for_each(Vec::clear);
                    guide.read_batch(request, [[xs, zs], warped], &mut guide_samples, &mut of_batch);
                    of_batch.each_ref().map(Vec::as_slice)
                };
                let flow = self.carver.flow(simd, guide_heights);
                self.carver.cut_gullies::<false>(simd, warped[0], warped[1], flow, heights, ridges);
                self.carver.flatten_valley_floors(simd, heights);
            }
        });
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        let margin =
            if self.guide.is_some() { self.carver.max_height_change() } else { self.carver.max_gully_height_change() };
        (low - margin, high + margin)
    }
}

/// Finds the flow for one batch from the slopes of the valleys.
fn flow_in_valleys(simd: Simd, valleys: &ValleyChannels, range: Range<usize>) -> GullyFlow {
    flow_on_slopes(simd, [&valleys.slope_x, &valleys.slope_z, &valleys.convexity].map(|all| &all[range.clone()]))
}

/// Finds the flow for one batch from the smooth land's rise along x and along z, and its convexity.
fn flow_on_slopes(simd: Simd, [slope_x, slope_z, convexity]: [&[f32]; 3]) -> GullyFlow {
    let count = slope_x.len().min(BATCH_SIZE);
    let (slope_z, convexity) = (&slope_z[..count], &convexity[..count]);
    let mut flow = GullyFlow::ZERO;
    simd.run(
        #[inline(always)]
        || {
            for i in 0..count.min(BATCH_SIZE) {
                let slope = flow.steer(i, slope_x[i], slope_z[i], 1.6 * convexity[i]);
                let crest = saturate(3.0 * convexity[i]);
                // Across a crest the flow reverses within metres, which would squeeze the gullies into thin fins.
                flow.mask[i] *= ease(slope / (CREST_FADE * convexity[i].abs() + 1e-3));
                flow.depth[i] = saturate(slope * (1.0 / FULL_DEPTH_SLOPE) + crest);
            }
        },
    );
    flow
}

/// Gullies as an entry of the stack of filters.
pub struct GullyFilter(Option<GullyCarver>);

impl GullyFilter {
    pub fn new(settings: &GullySettings, seed: u32) -> Self {
        let erosion = Erosion { strength: 1.0, scale: settings.size, detail: settings.detail, ..Erosion::default() };
        Self(GullyCarver::new(&erosion, seed))
    }
}

impl LandFilter for GullyFilter {
    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        let Some(carver) = &self.0 else { return };
        let count = input.count();
        let mut flow = flow_on_slopes(input.simd, [&batch.slope_x, &batch.slope_z, &batch.convexity]);
        flow.depth.iter_mut().zip(input.amounts).for_each(|(depth, amount)| *depth *= amount);
        let mut ridges = [0.0; BATCH_SIZE];
        carver.cut_gullies::<true>(input.simd, input.xs, input.zs, flow, &mut batch.heights[..count], &mut ridges);
        batch.ridges.iter_mut().zip(ridges).for_each(|(sum, ridge)| *sum += ridge * saturate(1.0 - sum.abs()));
    }

    fn max_change(&self) -> f32 {
        self.0.as_ref().map_or(0.0, GullyCarver::max_gully_height_change)
    }
}
