//! The bed and banks of a river that an artist drew. They are cut in the same way as a natural river's.

use super::{
    cache::SectorCache,
    channels::{ChannelCutter, DEEPEST_RIVER},
    locator::Locator,
    rivers::River,
    runoff::Runoff,
    sector::{BANK_REACH, Sector},
};
use crate::area::SamplePoints;
use std::sync::Arc;
use timberline_core::simd::Simd;

/// The spacing of the lattice that indexes the river's segments, in metres.
const SPACING: f32 = 40.0;
/// The most memory that one river's cached sectors take, in bytes.
const SECTOR_BUDGET: usize = 8 << 20;

/// A drawn river, with the index that finds its segments near a point.
pub struct DrawnChannel {
    pub river: Arc<River>,
    channels: ChannelCutter,
    sectors: SectorCache<Sector>,
}

impl DrawnChannel {
    /// How far from its water the river shapes the ground, in metres.
    pub const REACH: f32 = BANK_REACH * SPACING;
    /// The greatest depth of the river's bed, in metres.
    pub const DEPTH: f32 = DEEPEST_RIVER;

    pub fn new(river: River, seed: u32, bank_variety: f32) -> Self {
        Self {
            river: Arc::new(river),
            channels: ChannelCutter::new(SPACING, seed, bank_variety),
            sectors: SectorCache::new(SECTOR_BUDGET),
        }
    }

    /// Cuts the river's bed and banks into `heights`, and writes its water to `runoff`.
    pub fn cut(&self, points: SamplePoints, heights: &mut [f32], runoff: &mut [Runoff]) {
        let rivers = std::slice::from_ref(&self.river);
        let source = |sector| self.sectors.get(sector, || Sector::with_water_only(sector, SPACING, rivers, &[]));
        self.channels.cut_channels(Simd::best(), Locator::new(SPACING, &source), points, heights, Some(runoff));
    }
}
