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
use rayon::prelude::*;
use std::{collections::HashSet, sync::Arc};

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
            catchments: SectorCache::new(flow.budget.catchments),
            sectors: SectorCache::new(flow.budget.sectors),
            flow,
        }
    }

    /// The catchments that reach into a sector.
    pub fn catchments_near(&self, sector: IVec2) -> Vec<IVec2> {
        self.flow.divides.catchments_near(sector, MARGIN + 3)
    }

    /// The catchments, of which those that are not cached are solved.
    pub fn catchments(&self, ids: &[IVec2]) -> Vec<Arc<Catchment>> {
        let shape = |id| Catchment::shape(id, &self.flow.network(id), self.flow.uplift(), &self.drainage, &self.rivers);
        self.catchments.get_all(ids, shape)
    }

    /// The catchment, if it is already solved.
    pub fn cached_catchment(&self, id: IVec2) -> Option<Arc<Catchment>> {
        self.catchments.peek(id)
    }

    /// The sector, which is solved along with its catchments if it is not cached.
    pub fn sector(&self, sector: IVec2) -> Arc<Sector> {
        self.sectors.peek(sector).unwrap_or_else(|| {
            let catchments = self.catchments(&self.catchments_near(sector));
            let solved = self.sectors.get(sector, || Sector::assemble(sector, self.flow.uplift(), &catchments));
            self.flow.stand_ins.replace(sector, &solved);
            solved
        })
    }

    /// Solves a sector into the cache. It gives up within one catchment's time once `is_cancelled` returns true,
    /// and keeps what it has done.
    pub fn solve(&self, sector: IVec2, is_cancelled: &dyn Fn() -> bool) {
        if is_cancelled() || self.cached_sector(sector).is_some() {
            return;
        }
        for id in self.catchments_near(sector) {
            if is_cancelled() {
                return;
            }
            if !self.catchments.is_begun(id) {
                self.catchments(&[id]);
            }
        }
        self.sector(sector);
    }

    /// Like [`Self::solve`] for several sectors, on all of Rayon's threads.
    pub fn solve_in_parallel(&self, sectors: &[IVec2], is_cancelled: &(dyn Fn() -> bool + Sync)) {
        /// The catchments of this many sectors are solved together. More might be evicted before they are read.
        const SECTORS_AT_ONCE: usize = 6;
        let in_turn = |ids: Vec<IVec2>| ids.into_par_iter().with_max_len(1).filter(|_| !is_cancelled());
        let distinct = |ids: Vec<Vec<IVec2>>| HashSet::<_>::from_iter(ids.concat()).into_iter().collect();
        let unsolved: Vec<_> = sectors.iter().copied().filter(|&sector| self.cached_sector(sector).is_none()).collect();
        for sectors in unsolved.chunks(SECTORS_AT_ONCE) {
            self.flow.divides.solve_labels_around(sectors, is_cancelled);
            let catchments = distinct(in_turn(sectors.into()).map(|sector| self.catchments_near(sector)).collect());
            in_turn(catchments).for_each(|id| drop(self.catchments(&[id])));
            in_turn(sectors.into()).for_each(|sector| self.solve(sector, is_cancelled));
        }
    }

    /// From now on, what lies near `sector` is the last to be evicted.
    pub fn focus_on(&self, sector: IVec2) {
        self.flow.solved.focus_on(sector);
        self.catchments.focus_on(sector);
        self.sectors.focus_on(sector);
        self.flow.stand_ins.focus_on(sector);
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
