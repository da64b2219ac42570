//! The bed and banks of a river that an artist drew. They are cut as those of any other.

use super::{
    cache::SectorCache,
    channels::{Channels, DEEPEST_RIVER},
    locator::Locator,
    rivers::River,
    runoff::Runoff,
    sector::{BANK_REACH, Sector},
};
use crate::area::SamplePoints;
use std::sync::Arc;
use timberline_core::simd::Simd;

/// Of the lattice that the river's reaches are found by, in metres.
const SPACING: f32 = 40.0;
const SECTOR_BUDGET: usize = 8 << 20;

pub struct DrawnChannel {
    pub river: Arc<River>,
    channels: Channels,
    sectors: SectorCache<Sector>,
}

impl DrawnChannel {
    /// It shapes nothing further from its water, and no bed is deeper, in metres.
    pub const REACH: f32 = BANK_REACH * SPACING;
    pub const DEPTH: f32 = DEEPEST_RIVER;

    pub fn new(river: River, seed: u32) -> Self {
        Self {
            river: Arc::new(river),
            channels: Channels::new(SPACING, seed),
            sectors: SectorCache::new(SECTOR_BUDGET),
        }
    }

    pub fn cut(&self, places: SamplePoints, heights: &mut [f32], runoff: &mut [Runoff]) {
        let rivers = std::slice::from_ref(&self.river);
        let source = |sector| self.sectors.get(sector, || Sector::of_water(sector, SPACING, rivers, &[]));
        self.channels.cut_all(Simd::best(), Locator::new(SPACING, &source), places, heights, Some(runoff));
    }
}
