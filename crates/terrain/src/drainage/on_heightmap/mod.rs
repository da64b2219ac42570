//! Traces rivers and lakes on a heightmap that keeps its shape. Only their beds and banks are cut.
//!
//! A heightmap is finite, so it is solved whole, on a lattice as fine as its own samples.

mod lake_map;
mod routing;
mod streams;

use self::{lake_map::LakeMap, routing::FlowRouting, streams::StreamTracer};
use super::{
    cache::SectorCache,
    channels::{ChannelCutter, DEEPEST_RIVER},
    divides::SECTOR_NODES,
    locator::Locator,
    raster::Extent,
    rivers::River,
    runoff::Runoff,
    sector::{Sector, UNERODED_SECTOR},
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

/// The finest spacing of the lattice, in metres.
const LEAST_SPACING: f64 = 8.0;
/// The lattice is made coarser until it has about this many nodes at most.
const MOST_NODES: f64 = 3e6;

/// A river shapes the ground no further than this from its water, in metres.
const BANK_REACH: f32 = 24.0;

/// The most memory that the cached sectors take, in bytes.
const SECTOR_BUDGET: usize = 96 << 20;

/// The stage that routes water over the heightmaps. It changes no sample, and solves nothing until it is asked.
pub struct HeightmapFlow {
    /// The land without its rivers.
    land: Pipeline,
    extent: Extent,
    spacing: f32,
    sea_level: f32,
    seed: u32,
    routing: OnceLock<FlowRouting>,
}

#[derive(PartialEq)]
pub struct HeightmapFlowInputs {
    sea_level: f32,
    seed: u32,
}

impl Stage for HeightmapFlow {
    type Inputs = HeightmapFlowInputs;

    fn inputs(source: &InputSource) -> Option<HeightmapFlowInputs> {
        let TerrainSettings { shape, seed, sea_level, .. } = source.settings;
        (shape.drainage.enabled && shape.drainage.keep_shape).then_some(HeightmapFlowInputs { sea_level, seed })
    }

    /// One lattice covers all the Heightmap layers. Without any, there is nothing to do.
    fn build(
        &HeightmapFlowInputs { sea_level, seed }: &HeightmapFlowInputs,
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
        Some(Self { land: upstream.clone(), extent, spacing, sea_level, seed, routing: OnceLock::new() })
    }

    fn routes_water() -> bool {
        true
    }

    fn apply(&self, _: Request, _: &mut Samples) {}

    fn bounds(&self, _: Area, upstream: UpstreamBounds) -> HeightBounds {
        upstream(Area::WHOLE_WORLD)
    }
}

/// The stage that traces rivers and lakes along the heightmaps' flow. It writes the runoff, and a later stage cuts the
/// beds.
pub struct HeightmapRivers {
    flow: Arc<HeightmapFlow>,
    settings: Rivers,
    water: OnceLock<(LakeMap, Vec<Arc<River>>)>,
    sectors: SectorCache<Sector>,
    channels: ChannelCutter,
}

impl Stage for HeightmapRivers {
    type Inputs = Rivers;

    fn inputs(source: &InputSource) -> Option<Rivers> {
        HeightmapFlow::inputs(source).map(|_| source.settings.shape.rivers.clone())
    }

    fn build(settings: &Rivers, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let flow = upstream.stage::<HeightmapFlow>()?;
        Some(Self {
            channels: ChannelCutter::new(flow.spacing, flow.seed, settings.bank_variety).with_bank_reach(BANK_REACH),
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
        let routing = self.routing();
        request.points.in_batches(|range, xs, zs| {
            for (index, (&x, &z)) in range.zip(xs.iter().zip(zs)) {
                let flow = routing.flow_at(DVec2::new(x, z));
                samples.runoff[index] = Runoff { level: samples.heights[index], flow, ..Runoff::DRY };
            }
        });
    }

    /// The bounds leave room for the beds and banks. Those are cut later, but at levels that are taken from this
    /// ground.
    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let margin = 2.0 * (lake_map::BED_DEPTH + DEEPEST_RIVER);
        let (low, high) = upstream(region);
        (low - margin, high + margin)
    }
}

impl HeightmapRivers {
    fn routing(&self) -> &FlowRouting {
        let HeightmapFlow { land, extent, spacing, sea_level, seed, routing } = &*self.flow;
        routing.get_or_init(|| FlowRouting::solve(&|points| land.heights(points), *extent, *spacing, *sea_level, *seed))
    }

    /// The lakes and the rivers, which are solved on the first call.
    fn water(&self) -> &(LakeMap, Vec<Arc<River>>) {
        self.water.get_or_init(|| {
            let routing = self.routing();
            let lake_map = LakeMap::find(routing, self.settings.lakes);
            let land = &|points: SamplePoints| self.flow.land.heights(points);
            let tracer = StreamTracer { routing, lake_map: &lake_map, settings: &self.settings, land };
            let rivers = tracer.rivers().into_iter().map(Arc::new).collect();
            (lake_map, rivers)
        })
    }

    /// Cuts the beds of the rivers and lakes, and raises the lakes' rims.
    pub(super) fn cut_channels(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        let spacing = self.flow.spacing;
        let (lake_map, rivers) = self.water();
        let near_lattice = self.flow.extent.grown(SECTOR_NODES);
        let source = |sector: IVec2| match near_lattice.contains(sector * SECTOR_NODES) {
            true => self.sectors.get(sector, || Sector::with_water_only(sector, spacing, rivers, &lake_map.lakes)),
            false => UNERODED_SECTOR.clone(),
        };
        self.channels.cut_channels(
            simd,
            Locator::new(spacing, &source),
            points,
            &mut samples.heights,
            if_wanted(&mut samples.runoff),
        );
    }

    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub fn each_river(&self, area: Area, visit: impl FnMut(&River)) {
        self.water().1.iter().map(Arc::as_ref).filter(|river| river.area.intersects(&area)).for_each(visit);
    }
}
