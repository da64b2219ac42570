//! Shapes the valleys of each catchment, and gathers them into sectors, when they are first asked for.

use super::{
    cache::SectorCache,
    catchment::Catchment,
    flow_network::FlowNetwork,
    network::MARGIN,
    sector::Sector,
    settings::{Drainage, Rivers},
};
use glam::IVec2;
use std::sync::Arc;

/// The caches of the valleys along one flow network.
pub struct ValleyCache {
    pub flow: Arc<FlowNetwork>,
    drainage: Drainage,
    rivers: Rivers,
    catchments: SectorCache<Catchment>,
    sectors: SectorCache<Sector>,
}

impl ValleyCache {
    pub fn new(flow: Arc<FlowNetwork>, drainage: &Drainage, rivers: &Rivers) -> Self {
        Self {
            // A preview keeps an earlier network, and the valleys must use that network's lattice.
            drainage: Drainage { size: flow.routing.size, ..drainage.clone() },
            rivers: rivers.clone(),
            catchments: SectorCache::new(flow.memory_budget * 3 / 16),
            sectors: SectorCache::new(flow.memory_budget * 8 / 16),
            flow,
        }
    }

    fn catchments(&self, ids: &[IVec2]) -> Vec<Arc<Catchment>> {
        self.catchments.get_all(ids, |id| {
            Catchment::shape(id, &self.flow.network(id), self.flow.uplift(), &self.drainage, &self.rivers)
        })
    }

    /// The sector, which is solved along with its catchments if it is not cached.
    pub fn sector(&self, sector: IVec2) -> Arc<Sector> {
        self.sectors.peek(sector).unwrap_or_else(|| {
            let catchments = self.catchments(&self.flow.divides.catchments_near(sector, MARGIN + 3));
            self.sectors.get(sector, || Sector::assemble(sector, self.flow.uplift(), &catchments))
        })
    }

    /// The sector, if it is already solved.
    pub fn cached_sector(&self, sector: IVec2) -> Option<Arc<Sector>> {
        self.sectors.peek(sector)
    }

    #[cfg(test)]
    pub fn cached_bytes(&self) -> usize {
        self.flow.solved.bytes() + self.catchments.bytes() + self.sectors.bytes()
    }
}
