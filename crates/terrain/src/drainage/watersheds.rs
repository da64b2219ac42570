//! Solves the catchments and sectors of one world as they are asked for, and keeps them within a budget.

use super::{
    cache::SectorCache,
    catchment::Catchment,
    divides::Divides,
    network::{MARGIN, Network},
    sector::Sector,
    settings::{Drainage, Rivers},
    uplift::Uplift,
};
use glam::IVec2;
use std::sync::Arc;

/// The most memory that the caches of one world take, in bytes.
pub const BUDGET: usize = 320 << 20;

/// Where the water runs. It outlives changes to how the valleys are shaped.
struct Networks {
    divides: Divides,
    settings: Drainage,
    solved: SectorCache<Network>,
}

pub struct Watersheds {
    networks: Arc<Networks>,
    drainage: Drainage,
    rivers: Rivers,
    catchments: SectorCache<Catchment>,
    sectors: SectorCache<Sector>,
    budget: usize,
}

impl Watersheds {
    pub fn new(uplift: Uplift, drainage: &Drainage, rivers: &Rivers, budget: usize) -> Self {
        let divides = Divides::new(uplift, budget / 16);
        let networks = Networks { divides, settings: drainage.clone(), solved: SectorCache::new(budget * 4 / 16) };
        Self::on(Arc::new(networks), drainage, rivers, budget)
    }

    fn on(networks: Arc<Networks>, drainage: &Drainage, rivers: &Rivers, budget: usize) -> Self {
        Self {
            networks,
            drainage: drainage.clone(),
            rivers: rivers.clone(),
            catchments: SectorCache::new(budget * 3 / 16),
            sectors: SectorCache::new(budget * 8 / 16),
            budget,
        }
    }

    /// Other valleys along the same networks. Unless these [suit](Self::suits) them, they are only a preview.
    pub fn reshaped(&self, drainage: &Drainage, rivers: &Rivers) -> Self {
        Self::on(self.networks.clone(), drainage, rivers, self.budget)
    }

    /// Whether `drainage` would give the networks that this has, on the same layers.
    pub fn suits(&self, drainage: &Drainage) -> bool {
        let routing = |of: &Drainage| [of.size, of.depth, of.steepness, of.rock_variety];
        routing(&self.networks.settings) == routing(drainage)
    }

    /// Scree is no part of them: it is laid on each sample.
    pub fn has_valleys_of(&self, drainage: &Drainage, rivers: &Rivers) -> bool {
        self.drainage == Drainage { scree: self.drainage.scree, ..drainage.clone() } && self.rivers == *rivers
    }

    pub fn uplift(&self) -> &Uplift {
        &self.networks.divides.uplift
    }

    fn catchments(&self, names: &[IVec2]) -> Vec<Arc<Catchment>> {
        let Networks { divides, settings, solved } = &*self.networks;
        self.catchments.get_all(names, |name| {
            let network = solved.get(name, || Network::solve(divides, settings, name));
            Catchment::shape(name, &network, &divides.uplift, &self.drainage, &self.rivers)
        })
    }

    pub fn sector(&self, sector: IVec2) -> Arc<Sector> {
        self.sectors.peek(sector).unwrap_or_else(|| {
            let catchments = self.catchments(&self.networks.divides.catchments_near(sector, MARGIN + 3));
            self.sectors.get(sector, || Sector::assemble(sector, self.uplift(), &catchments))
        })
    }

    /// The sector, if it takes no solving.
    pub fn cached_sector(&self, sector: IVec2) -> Option<Arc<Sector>> {
        self.sectors.peek(sector)
    }

    #[cfg(test)]
    pub fn cached_bytes(&self) -> usize {
        self.networks.solved.bytes() + self.catchments.bytes() + self.sectors.bytes()
    }
}
