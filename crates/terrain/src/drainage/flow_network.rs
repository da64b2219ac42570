//! The stage that routes water over the land. It changes no sample: the valleys are carved along its networks.

use super::{
    budget::CacheBudget, cache::SectorCache, divides::Divides, network::Network, sector::Sector, settings::Drainage,
    uplift::Uplift,
};
use crate::{
    area::Area,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::Samples,
    shape::TerrainSettings,
};
use glam::IVec2;
use std::sync::Arc;

#[derive(PartialEq)]
pub struct RoutingInputs {
    /// The drainage settings that decide where water runs. The others are left at their defaults.
    routing: Drainage,
    sea_level: f32,
    seed: u32,
}

/// Where the water runs in each catchment. Catchments are solved when they are first asked for.
pub struct FlowNetwork {
    pub(super) divides: Arc<Divides>,
    pub(super) routing: Drainage,
    /// The bytes that this stage and the valleys along it may cache.
    pub(super) budget: CacheBudget,
    pub(super) solved: SectorCache<Network>,
    /// The sector that was solved last at each place, for any settings with this lattice and this seed. A sketch shows
    /// these until their successors are solved. After that they are the land's own, and take no more memory.
    pub(super) stand_ins: Arc<SectorCache<Sector>>,
}

impl FlowNetwork {
    pub(super) fn new(divides: Arc<Divides>, routing: &Drainage, budget: CacheBudget) -> Self {
        Self {
            divides,
            routing: routing.clone(),
            budget,
            solved: SectorCache::new(budget.networks),
            stand_ins: Arc::new(SectorCache::new(budget.sectors)),
        }
    }

    fn has_lattice_of(&self, uplift: &Uplift) -> bool {
        self.uplift().spacing == uplift.spacing && self.uplift().seed == uplift.seed
    }

    pub(super) fn uplift(&self) -> &Uplift {
        &self.divides.uplift
    }

    pub(super) fn network(&self, catchment: IVec2) -> Arc<Network> {
        self.solved.get(catchment, || Network::solve(&self.divides, &self.routing, catchment))
    }
}

impl Stage for FlowNetwork {
    type Inputs = RoutingInputs;

    fn inputs(source: &InputSource) -> Option<RoutingInputs> {
        let TerrainSettings { shape, seed, sea_level, .. } = source.settings;
        let Drainage { size, depth, steepness, rock_variety, .. } = shape.drainage;
        let routing = Drainage { size, depth, steepness, rock_variety, ..Drainage::default() };
        shape.drainage.carves_valleys().then_some(RoutingInputs { routing, sea_level, seed })
    }

    fn build(inputs: &RoutingInputs, upstream: &Pipeline, previous: Option<&Self>) -> Option<Self> {
        let uplift = Uplift::new(upstream, inputs.routing.spacing(), inputs.sea_level, inputs.seed);
        let budget = CacheBudget::for_spacing(inputs.routing.spacing());
        // The divides depend on the land, the lattice and the sea, and not on how the valleys are eroded.
        let divides = match previous {
            Some(old) if old.has_lattice_of(&uplift) && old.uplift().sea_level == inputs.sea_level => {
                old.divides.clone()
            }
            _ => Arc::new(Divides::new(uplift, budget.divides)),
        };
        Some(Self::new(divides, &inputs.routing, budget))
    }

    fn inherit(&mut self, previous: &Self) {
        if self.has_lattice_of(previous.uplift()) {
            self.stand_ins = previous.stand_ins.clone();
        }
    }

    fn routes_water() -> bool {
        true
    }

    fn apply(&self, _: Request, _: &mut Samples) {}

    fn bounds(&self, _: Area, upstream: UpstreamBounds) -> HeightBounds {
        upstream(Area::WHOLE_WORLD)
    }
}
