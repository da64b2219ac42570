//! Rivers and lakes that are found on real ground, which keeps its shape. Only their beds and banks are cut.
//!
//! A heightmap has an edge, so it is solved whole, on a lattice as fine as its own samples.

mod outflows;
mod streams;
mod waters;

use self::{outflows::Outflows, streams::StreamTracer, waters::Waters};
use super::{
    cache::SectorCache,
    channels::{Channels, DEEPEST_RIVER},
    divides::SECTOR,
    locator::Locator,
    raster::Extent,
    rivers::River,
    runoff::Runoff,
    sector::{Sector, UNWORN},
    settings::Rivers,
};
use crate::{
    area::{Area, SamplePoints},
    heightmap::placed::PlacedHeightmap,
    layers::Layers,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::{Samples, if_wanted},
    shape::TerrainSettings,
};
use glam::{DVec2, IVec2};
use std::sync::{Arc, OnceLock};

/// The lattice is no finer than this, in metres, and has no more nodes than this.
const LEAST_SPACING: f64 = 8.0;
const MOST_NODES: f64 = 3e6;

/// A river shapes the ground no further than this from its water, in metres.
const BANK_REACH: f32 = 24.0;

const SECTOR_BUDGET: usize = 96 << 20;

/// The stage that routes water over the heightmaps. It changes no sample, and solves nothing until it is asked.
pub struct FoundFlow {
    /// The land without its rivers.
    land: Pipeline,
    extent: Extent,
    spacing: f32,
    sea_level: f32,
    seed: u32,
    outflows: OnceLock<Outflows>,
}

#[derive(PartialEq)]
pub struct FoundFlowInputs {
    sea_level: f32,
    seed: u32,
}

impl Stage for FoundFlow {
    type Inputs = FoundFlowInputs;

    fn inputs(source: &InputSource) -> Option<FoundFlowInputs> {
        let TerrainSettings { shape, seed, sea_level, .. } = source.settings;
        (shape.drainage.enabled && shape.drainage.keep_shape).then_some(FoundFlowInputs { sea_level, seed })
    }

    /// One lattice covers all the Heightmap layers. Without any, there is nothing to do.
    fn build(
        &FoundFlowInputs { sea_level, seed }: &FoundFlowInputs,
        upstream: &Pipeline,
        _: Option<&Self>,
    ) -> Option<Self> {
        let layers = upstream.stage::<Layers>()?;
        let area = layers.stack.images().map(PlacedHeightmap::footprint).reduce(Area::union)?;
        let finest = layers.stack.images().map(PlacedHeightmap::spacing).fold(f64::MAX, f64::min);
        let affordable = (area.size().element_product() / MOST_NODES)
            .sqrt()
            .max(area.size().max_element() / MOST_NODES.sqrt() / 8.0);
        let spacing = finest.max(affordable).max(LEAST_SPACING) as f32;
        let [first, last] = [area.min, area.max].map(|corner| (corner / f64::from(spacing)).round().as_ivec2());
        let extent = Extent::between(first, last).grown(2);
        Some(Self { land: upstream.clone(), extent, spacing, sea_level, seed, outflows: OnceLock::new() })
    }

    fn routes_water() -> bool {
        true
    }

    fn apply(&self, _: Request, _: &mut Samples) {}

    fn bounds(&self, _: Area, upstream: UpstreamBounds) -> HeightBounds {
        upstream(Area::WHOLE_WORLD)
    }
}

/// The stage that traces rivers and lakes along that flow. It writes the runoff, and a later stage cuts their beds.
pub struct FoundRivers {
    flow: Arc<FoundFlow>,
    settings: Rivers,
    water: OnceLock<(Waters, Vec<Arc<River>>)>,
    sectors: SectorCache<Sector>,
    channels: Channels,
}

impl Stage for FoundRivers {
    type Inputs = Rivers;

    fn inputs(source: &InputSource) -> Option<Rivers> {
        FoundFlow::inputs(source).map(|_| source.settings.shape.rivers.clone())
    }

    fn build(settings: &Rivers, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let flow = upstream.stage::<FoundFlow>()?;
        Some(Self {
            channels: Channels::new(flow.spacing, flow.seed).reaching(BANK_REACH),
            flow,
            settings: settings.clone(),
            water: OnceLock::new(),
            sectors: SectorCache::new(SECTOR_BUDGET),
        })
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        if !request.wanted.runoff {
            return;
        }
        let outflows = self.outflows();
        request.points.in_batches(|range, xs, zs| {
            for (index, (&x, &z)) in range.zip(xs.iter().zip(zs)) {
                let flow = outflows.flow_at(DVec2::new(x, z));
                samples.runoff[index] = Runoff { level: samples.heights[index], flow, ..Runoff::DRY };
            }
        });
    }

    /// The bounds leave room for the beds and banks. Those are cut later, but at levels that are taken from this ground.
    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let margin = 2.0 * (waters::BED_DEPTH + DEEPEST_RIVER);
        let (low, high) = upstream(region);
        (low - margin, high + margin)
    }
}

impl FoundRivers {
    fn outflows(&self) -> &Outflows {
        let FoundFlow { land, extent, spacing, sea_level, seed, outflows } = &*self.flow;
        outflows.get_or_init(|| Outflows::solve(&|points| land.heights(points), *extent, *spacing, *sea_level, *seed))
    }

    fn water(&self) -> &(Waters, Vec<Arc<River>>) {
        self.water.get_or_init(|| {
            let outflows = self.outflows();
            let waters = Waters::find(outflows, self.settings.lakes);
            let land = &|points: SamplePoints| self.flow.land.heights(points);
            let tracer = StreamTracer { outflows, waters: &waters, settings: &self.settings, land };
            let rivers = tracer.rivers().into_iter().map(Arc::new).collect();
            (waters, rivers)
        })
    }

    pub(super) fn cut_channels(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        let spacing = self.flow.spacing;
        let (waters, rivers) = self.water();
        let watered = self.flow.extent.grown(SECTOR);
        let source = |sector: IVec2| match watered.holds(sector * SECTOR) {
            true => self.sectors.get(sector, || Sector::of_water(sector, spacing, rivers, &waters.lakes)),
            false => UNWORN.clone(),
        };
        self.channels.cut_all(
            simd,
            Locator::new(spacing, &source),
            points,
            &mut samples.heights,
            if_wanted(&mut samples.runoff),
        );
    }

    pub fn each_river(&self, area: Area, visit: impl FnMut(&River)) {
        self.water().1.iter().map(Arc::as_ref).filter(|river| river.area.touches(&area)).for_each(visit);
    }
}
