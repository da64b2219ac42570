//! The stage that routes water over the land. It changes no sample: the valleys are carved along its networks.

use super::{cache::SectorCache, divides::Divides, network::Network, settings::Drainage, uplift::Uplift};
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

/// The most memory that the drainage caches of one world take, in bytes.
pub const MEMORY_BUDGET: usize = 320 << 20;

#[derive(PartialEq)]
pub struct RoutingInputs {
    /// The drainage settings that decide where water runs. The others are left at their defaults.
    routing: Drainage,
    sea_level: f32,
    seed: u32,
}

/// Where the water runs in each catchment. Catchments are solved when they are first asked for.
pub struct FlowNetwork {
    pub(super) divides: Divides,
    pub(super) routing: Drainage,
    /// The bytes that this stage and the valleys along it may cache between them.
    pub(super) memory_budget: usize,
    pub(super) solved: SectorCache<Network>,
}

impl FlowNetwork {
    pub(super) fn new(uplift: Uplift, routing: &Drainage, memory_budget: usize) -> Self {
        Self {
            divides: Divides::new(uplift, memory_budget / 16),
            routing: routing.clone(),
            memory_budget,
            solved: SectorCache::new(memory_budget * 4 / 16),
        }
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

    fn build(inputs: &RoutingInputs, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let uplift = Uplift::new(upstream, inputs.routing.spacing(), inputs.sea_level, inputs.seed);
        Some(Self::new(uplift, &inputs.routing, MEMORY_BUDGET))
    }

    fn routes_water() -> bool {
        true
    }

    fn apply(&self, _: Request, _: &mut Samples) {}

    fn bounds(&self, _: Area, upstream: UpstreamBounds) -> HeightBounds {
        upstream(Area::WHOLE_WORLD)
    }
}
