//! The first stage: the world's layers, warped sideways, stacked, and remapped by the height curve.

mod channels;
pub mod curve;
pub mod settings;
pub mod stack;

use self::{
    curve::{Curve, CurvePoint},
    settings::{Layer, MaskKind},
    stack::{LayerStack, WarpedPoints},
};
use crate::{
    area::{Area, BATCH_SIZE, SamplePoints},
    masks::{
        compiled::MaskSet,
        references,
        settings::{Mask, RuleKind},
    },
    noise::{Noise, coherent},
    pipeline::{
        changed_area::ChangedArea,
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    regions::{self, Region, RegionMasks},
    samples::{Samples, wanted_part},
    shape::{ImageUse, TerrainSettings, Warp},
};
use std::sync::Arc;
use timberline_core::{Error, hash, simd::Simd};

#[derive(PartialEq)]
pub struct LayerInputs {
    global: GlobalInputs,
    /// The painted regions that layers are limited to.
    regions: Vec<Region>,
}

/// The inputs whose edits change the land everywhere.
#[derive(PartialEq)]
struct GlobalInputs {
    layers: Vec<Layer>,
    /// The masks that layers are limited by.
    masks: Vec<Mask>,
    warp: Warp,
    curve: Vec<CurvePoint>,
    seed: u32,
    has_valleys: bool,
}

#[derive(Clone)]
pub struct Layers {
    /// The layers, without the warp and the height curve.
    pub stack: LayerStack,
    /// The noises that push a point along x and along z, and how far they push it, in metres.
    warp: Option<([Noise; 2], f32)>,
    curve: Curve,
    /// The stack's octaves and its base height, if the grid-coherent kernel may sum them.
    coherent_sum: Option<(Vec<(Noise, f32)>, f32)>,
    /// Whether drainage carves valleys. If so, the layers write no ridge map, and the gullies ignore the warp.
    has_valleys: bool,
    faults: Vec<(ImageUse, Error)>,
}

impl Stage for Layers {
    type Inputs = LayerInputs;

    fn inputs(source: &InputSource) -> Option<LayerInputs> {
        let TerrainSettings { shape, masks, seed, .. } = source.settings;
        let layer_masks = |by| shape.layers.iter().map(|layer| &layer.mask).filter(move |mask| mask.by == by);
        let masks = references::used_by(masks, layer_masks(MaskKind::Mask).map(|mask| mask.name.as_str()));
        let limits_a_layer = |region: &&Region| {
            layer_masks(MaskKind::Region).any(|mask| mask.region == region.name)
                || references::all_rules(&masks).any(|rule| rule.by == RuleKind::Region && rule.region == region.name)
        };
        let regions = shape.regions.iter().filter(limits_a_layer).map(Region::without_biome).collect();
        Some(LayerInputs {
            global: GlobalInputs {
                layers: shape.layers.iter().map(|layer| Layer { name: String::new(), ..layer.clone() }).collect(),
                masks,
                warp: shape.warp.clone(),
                curve: shape.curve.clone(),
                seed,
                has_valleys: shape.drainage.carves_valleys(),
            },
            regions,
        })
    }

    fn build(inputs: &LayerInputs, _: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let GlobalInputs { ref layers, ref masks, ref warp, ref curve, seed, has_valleys } = inputs.global;
        let mut faults = Vec::new();
        let stack =
            LayerStack::new(layers, &MaskSet::new(masks, &RegionMasks::new(&inputs.regions), seed), seed, &mut faults);
        let warp_noise = |purpose| Noise::perlin(warp.size.into(), hash::purpose(seed, purpose));
        let warp = (warp.amount > 0.0).then(|| (["warp x", "warp z"].map(warp_noise), warp.amount));
        // The two kernels differ in their last bits, and saved worlds with valleys depend on the general one.
        let coherent_sum = stack.as_coherent_sum().filter(|_| warp.is_none() && !has_valleys);
        Some(Self { stack, warp, curve: Curve::new(curve), coherent_sum, has_valleys, faults })
    }

    fn changed_area(before: &LayerInputs, after: &LayerInputs, upstream: ChangedArea) -> ChangedArea {
        if before.global == after.global {
            upstream
                .with(regions::changed_areas(&before.regions, &after.regions))
                .grown(references::reach(&after.global.masks))
        } else {
            ChangedArea::Everywhere
        }
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        match (request.points, &self.coherent_sum) {
            (SamplePoints::Grid { xs, zs }, Some((octaves, base))) => {
                samples.heights = coherent::sum(request.simd, octaves, *base, xs, zs);
            }
            _ => self.sample_stack(request, samples),
        }
        if !self.curve.is_identity() {
            samples.heights.chunks_mut(BATCH_SIZE).for_each(|heights| self.curve.apply(request.simd, heights));
        }
    }

    fn bounds(&self, _: Area, _: UpstreamBounds) -> HeightBounds {
        self.curve.bounds(Simd::best(), self.stack.bounds())
    }

    fn smoothed(&self, size: f64) -> Option<Arc<dyn Stage>> {
        Some(Arc::new(Self { stack: self.stack.smoothed(size), coherent_sum: None, ..self.clone() }))
    }

    fn faults(&self) -> &[(ImageUse, Error)] {
        &self.faults
    }
}

impl Layers {
    /// Samples the stack with the general kernel. If the caller has already filled in `samples.warped`, those points
    /// are used instead of warping again.
    fn sample_stack(&self, request: Request, samples: &mut Samples) {
        let warped = samples.warped.take().or_else(|| self.warp_points(request));
        samples.heights.clear();
        samples.heights.resize(request.points.count(), 0.0);
        request.points.in_batches(|range, xs, zs| {
            let unwarped = SamplePoints::Points { xs, zs };
            let [xs, zs] = warped.as_ref().map_or([xs, zs], |[xs, zs]| [&xs[range.clone()], &zs[range.clone()]]);
            let ridges = wanted_part(&mut samples.ridges, range.clone()).filter(|_| !self.has_valleys);
            self.stack.sample(request.simd, WarpedPoints { xs, zs, unwarped }, &mut samples.heights[range], ridges);
        });
        samples.warped = warped.filter(|_| !self.has_valleys);
    }

    /// The x and the z that the warp moves each point to, or `None` if there is no warp.
    fn warp_points(&self, Request { points, simd, .. }: Request) -> Option<[Vec<f64>; 2]> {
        let (noises, amount) = self.warp.as_ref()?;
        let mut warped = [(); 2].map(|()| vec![0.0; points.count()]);
        points.in_batches(|range, xs, zs| {
            let pushes = &mut [0.0; BATCH_SIZE][..xs.len()];
            for ((noise, from), to) in noises.iter().zip([xs, zs]).zip(&mut warped) {
                noise.sample(simd, xs, zs, pushes);
                let to = &mut to[range.clone()];
                simd.run(
                    #[inline(always)]
                    || {
                        for ((to, from), push) in to.iter_mut().zip(from).zip(&*pushes) {
                            *to = from + f64::from(push * amount);
                        }
                    },
                );
            }
        });
        Some(warped)
    }
}
