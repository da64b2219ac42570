//! The stage that wears the land down to the valleys that the flow network has found.

use super::{
    channels::Channels,
    divides::SECTOR,
    flow_network::FlowNetwork,
    locator::Locator,
    raster::Extent,
    rivers::River,
    sector::{Sector, UNWORN},
    settings::{Drainage, Rivers},
    slopes::Slopes,
    watersheds::Watersheds,
};
use crate::{
    area::Area,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::{Samples, ValleyChannels, if_wanted},
};
use glam::IVec2;
use std::{collections::BTreeMap, sync::Arc};

/// Valleys never take the land further past its upstream bounds than this many spacings of the lattice.
const OVERSHOOT: f32 = 0.3;

/// Says whether an area is worth solving for a draft.
pub type Needed = Arc<dyn Fn(Area) -> bool + Send + Sync>;

#[derive(PartialEq)]
pub struct ValleyInputs {
    drainage: Drainage,
    rivers: Rivers,
}

#[derive(Clone)]
pub struct ValleyCarving {
    pub(super) watersheds: Arc<Watersheds>,
    channels: Arc<Channels>,
    /// Only a draft has this.
    needed: Option<Needed>,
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
            channels: Arc::new(Channels::new(flow.uplift().spacing, flow.uplift().seed)),
            watersheds: Arc::new(Watersheds::new(flow, &inputs.drainage, &inputs.rivers)),
            needed: None,
        })
    }

    fn apply(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        let source = |sector| self.sector(sector);
        let mut locator = Locator::new(self.spacing(), &source);
        let mut slopes = Slopes::EMPTY;
        let mut valleys = ValleyChannels::with_capacity(points.count());
        points.in_batches(|range, xs, zs| {
            locator.locate(simd, xs, zs);
            slopes.interpolate(simd, &locator);
            slopes.wear(simd, self.spacing(), &mut samples.heights[range]);
            slopes.append_to(&mut valleys, xs.len());
        });
        samples.valleys = Some(valleys);
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        (low - OVERSHOOT * self.spacing(), high + OVERSHOOT * self.spacing())
    }
}

impl ValleyCarving {
    /// The same valleys, but the land stays unworn wherever it is neither solved yet nor `needed`.
    pub fn draft(&self, needed: Needed) -> Self {
        Self { needed: Some(needed), ..self.clone() }
    }

    /// The distance between the nodes of the drainage lattice, in metres.
    pub(super) fn spacing(&self) -> f32 {
        self.watersheds.flow.uplift().spacing
    }

    fn sector_side(&self) -> f64 {
        f64::from(SECTOR) * f64::from(self.spacing())
    }

    fn sector(&self, sector: IVec2) -> Arc<Sector> {
        let area = Area::square(sector.as_dvec2() * self.sector_side(), self.sector_side());
        if self.needed.as_ref().is_none_or(|needed| needed(area)) {
            return self.watersheds.sector(sector);
        }
        self.watersheds.cached_sector(sector).unwrap_or_else(|| UNWORN.clone())
    }

    /// Cuts the beds of the valleys' rivers, and raises the rims of their lakes.
    pub(super) fn cut_channels(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        let source = |sector| self.sector(sector);
        let locator = Locator::new(self.spacing(), &source);
        self.channels.cut_all(simd, locator, points, &mut samples.heights, if_wanted(&mut samples.runoff));
    }

    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub(super) fn each_river(&self, area: Area, mut visit: impl FnMut(&River)) {
        let [first, last] = [area.min, area.max].map(|corner| (corner / self.sector_side()).floor().as_ivec2());
        let mut rivers = BTreeMap::new();
        for sector in Extent::between(first, last).nodes() {
            rivers.extend(self.sector(sector).rivers.iter().filter(|(_, river)| river.area.touches(&area)).cloned());
        }
        for river in rivers.values() {
            visit(river);
        }
    }
}
