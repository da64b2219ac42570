//! The stage that erodes the land down to the valleys that the flow network has found.

use super::{
    channels::ChannelCutter,
    divides::SECTOR_NODES,
    flow_network::FlowNetwork,
    interpolation::InterpolatedNodes,
    locator::Locator,
    raster::Extent,
    rivers::River,
    sector::{Sector, UNERODED_SECTOR},
    settings::{Drainage, Rivers},
    sketch::{ShownGround, sketch_sectors},
    valley_cache::ValleyCache,
};
use crate::{
    area::Area,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::{Samples, ValleyChannels, if_wanted},
};
use glam::{DVec2, IVec2};
use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

/// Valleys never take the land further past its upstream bounds than this many spacings of the lattice.
const OVERSHOOT: f32 = 0.3;

/// Says whether an area is worth solving for a draft.
pub type AreaFilter = Arc<dyn Fn(Area) -> bool + Send + Sync>;

#[derive(PartialEq)]
pub struct ValleyInputs {
    drainage: Drainage,
    rivers: Rivers,
}

#[derive(Clone)]
pub struct ValleyCarving {
    pub(super) valley_cache: Arc<ValleyCache>,
    channels: Arc<ChannelCutter>,
    /// Which areas a draft solves. It is `None` when this is no draft, and everything is solved.
    needed: Option<AreaFilter>,
    /// The sectors that a sketch has made for itself. It is `None` when this is no sketch.
    sketched: Option<Arc<HashMap<IVec2, Arc<Sector>>>>,
}

impl Stage for ValleyCarving {
    type Inputs = ValleyInputs;

    fn inputs(source: &InputSource) -> Option<ValleyInputs> {
        let shape = source.settings.shape;
        // Scree is laid by a later stage, so its slider keeps the valleys that are cached here.
        let drainage = Drainage { scree: 0.0, ..shape.drainage.clone() };
        drainage.carves_valleys().then(|| ValleyInputs { drainage, rivers: shape.rivers.clone() })
    }

    fn build(inputs: &ValleyInputs, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let flow = upstream.stage::<FlowNetwork>()?;
        Some(Self {
            channels: Arc::new(ChannelCutter::new(
                flow.uplift().spacing,
                flow.uplift().seed,
                inputs.rivers.bank_variety,
            )),
            valley_cache: Arc::new(ValleyCache::new(flow, &inputs.drainage, &inputs.rivers)),
            needed: None,
            sketched: None,
        })
    }

    fn apply(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        let source = |sector| self.sector(sector);
        let mut locator = Locator::new(self.spacing(), &source);
        let mut nodes = InterpolatedNodes::EMPTY;
        let mut valleys = ValleyChannels::with_capacity(points.count());
        points.in_batches(|range, xs, zs| {
            locator.locate(simd, xs, zs);
            nodes.interpolate(simd, &locator);
            nodes.erode(simd, self.spacing(), &mut samples.heights[range]);
            nodes.append_to(&mut valleys, xs.len());
        });
        samples.valleys = Some(valleys);
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        (low - OVERSHOOT * self.spacing(), high + OVERSHOOT * self.spacing())
    }
}

impl ValleyCarving {
    /// A draft of these valleys, in which the land stays uneroded wherever it is neither solved yet nor `needed`.
    pub fn draft(&self, needed: AreaFilter) -> Self {
        Self { needed: Some(needed), ..self.clone() }
    }

    /// A draft that solves only the catchments which fill `picture`, wherever earlier valleys can stand in.
    pub fn sketch(&self, needed: AreaFilter, picture: &[ShownGround]) -> Self {
        Self { sketched: Some(Arc::new(sketch_sectors(&self.valley_cache, picture))), ..self.draft(needed) }
    }

    /// See [`Terrain::solve_valleys`](crate::Terrain::solve_valleys).
    pub fn solve(&self, areas: &[Area], is_cancelled: &(dyn Fn() -> bool + Sync)) {
        let sectors: Vec<_> = areas.iter().map(|area| self.sector_at(area.centre())).collect();
        self.valley_cache.solve_in_parallel(&sectors, is_cancelled);
    }

    /// See [`Terrain::solve_valley_sector`](crate::Terrain::solve_valley_sector).
    pub fn solve_one(&self, area: Area, is_cancelled: &dyn Fn() -> bool) {
        self.valley_cache.solve(self.sector_at(area.centre()), is_cancelled);
    }

    /// See [`Terrain::keep_valleys_near`](crate::Terrain::keep_valleys_near).
    pub fn keep_near(&self, point: DVec2) {
        self.valley_cache.focus_on(self.sector_at(point));
    }

    /// The distance between the nodes of the drainage lattice, in metres.
    pub(super) fn spacing(&self) -> f32 {
        self.valley_cache.flow.uplift().spacing
    }

    fn sector_side(&self) -> f64 {
        f64::from(SECTOR_NODES) * f64::from(self.spacing())
    }

    fn area_of(&self, sector: IVec2) -> Area {
        Area::square(sector.as_dvec2() * self.sector_side(), self.sector_side())
    }

    fn sector_at(&self, point: DVec2) -> IVec2 {
        (point / self.sector_side()).floor().as_ivec2()
    }

    fn sectors_over(&self, area: Area) -> Extent {
        Extent::between(self.sector_at(area.min), self.sector_at(area.max))
    }

    /// The squares of the sectors that `area` touches.
    pub fn sector_areas(&self, area: Area) -> Vec<Area> {
        self.sectors_over(area).nodes().map(|sector| self.area_of(sector)).collect()
    }

    /// What a sketch shows in a sector without solving it, if it has anything.
    fn sketched_sector(&self, sector: IVec2) -> Option<Arc<Sector>> {
        let own = self.sketched.as_ref()?.get(&sector).cloned();
        own.or_else(|| self.valley_cache.cached_sector(sector))
            .or_else(|| self.valley_cache.flow.stand_ins.peek(sector))
    }

    fn sector(&self, sector: IVec2) -> Arc<Sector> {
        if let Some(sketched) = self.sketched_sector(sector) {
            return sketched;
        }
        if self.needed.as_ref().is_none_or(|needed| needed(self.area_of(sector))) {
            return self.valley_cache.sector(sector);
        }
        self.valley_cache.cached_sector(sector).unwrap_or_else(|| UNERODED_SECTOR.clone())
    }

    /// Cuts the beds of the valleys' rivers, and raises the rims of their lakes.
    pub(super) fn cut_channels(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        let source = |sector| self.sector(sector);
        let locator = Locator::new(self.spacing(), &source);
        self.channels.cut_channels(simd, locator, points, &mut samples.heights, if_wanted(&mut samples.runoff));
    }

    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub(super) fn each_river(&self, area: Area, mut visit: impl FnMut(&River)) {
        let mut rivers = BTreeMap::new();
        for sector in self.sectors_over(area).nodes() {
            rivers.extend(self.sector(sector).rivers.iter().filter(|(_, river)| river.area.intersects(&area)).cloned());
        }
        for river in rivers.values() {
            visit(river);
        }
    }
}
