//! Rivers and lakes that are found on real ground, which keeps its shape. Only their beds and banks are cut.
//!
//! A heightmap has an edge, so it is solved whole, on a lattice as fine as its own samples.

mod outflows;
mod streams;
mod waters;

use self::{outflows::Outflows, streams::StreamTracer, waters::Waters};
use super::{
    cache::SectorCache,
    channels::{Channels, DEEPEST_RIVER},
    divides::SECTOR,
    locator::Locator,
    raster::Extent,
    rivers::River,
    runoff::Runoff,
    sector::{Sector, UNWORN},
    settings::Rivers,
};
use crate::{
    area::{Area, SamplePoints},
    heightmap::placed::PlacedHeightmap,
};
use glam::{DVec2, IVec2};
use std::sync::{Arc, OnceLock};
use timberline_core::simd::Simd;

/// The lattice is no finer than this, in metres, and has no more nodes than this.
const LEAST_SPACING: f64 = 8.0;
const MOST_NODES: f64 = 3e6;

/// A river shapes the ground no further than this from its water, in metres.
const BANK_REACH: f32 = 24.0;

const SECTOR_BUDGET: usize = 96 << 20;

/// The heights of the land without its rivers.
pub type DryLand = Arc<dyn Fn(SamplePoints) -> Vec<f32> + Send + Sync>;

/// What does not depend on the settings of the rivers.
struct FoundGround {
    land: DryLand,
    extent: Extent,
    spacing: f32,
    sea_level: f32,
    seed: u32,
    outflows: OnceLock<Outflows>,
}

pub struct FoundRivers {
    ground: Arc<FoundGround>,
    pub settings: Rivers,
    water: OnceLock<(Waters, Vec<Arc<River>>)>,
    sectors: SectorCache<Sector>,
    channels: Channels,
}

impl FoundRivers {
    /// No bed or bank lies further beyond the land's own heights, in metres.
    pub const REACH: f32 = 2.0 * (waters::BED_DEPTH + DEEPEST_RIVER);

    /// Over all of `images`, if there are any. Nothing is solved until it is needed.
    pub fn new(
        images: &[&PlacedHeightmap],
        land: DryLand,
        settings: &Rivers,
        sea_level: f32,
        seed: u32,
    ) -> Option<Self> {
        let area = images.iter().map(|image| image.footprint()).reduce(Area::union)?;
        let finest = images.iter().map(|image| image.spacing()).fold(f64::MAX, f64::min);
        let affordable = (area.size().element_product() / MOST_NODES)
            .sqrt()
            .max(area.size().max_element() / MOST_NODES.sqrt() / 8.0);
        let spacing = finest.max(affordable).max(LEAST_SPACING) as f32;
        let [first, last] = [area.min, area.max].map(|corner| (corner / f64::from(spacing)).round().as_ivec2());
        let extent = Extent::between(first, last).grown(2);
        Some(Self::on(
            Arc::new(FoundGround { land, extent, spacing, sea_level, seed, outflows: OnceLock::new() }),
            settings,
        ))
    }

    fn on(ground: Arc<FoundGround>, settings: &Rivers) -> Self {
        Self {
            channels: Channels::new(ground.spacing, ground.seed).reaching(BANK_REACH),
            ground,
            settings: settings.clone(),
            water: OnceLock::new(),
            sectors: SectorCache::new(SECTOR_BUDGET),
        }
    }

    /// Other rivers along the same ways.
    pub fn with(&self, settings: &Rivers) -> Self {
        Self::on(self.ground.clone(), settings)
    }

    /// The land that they were found on.
    pub fn dry_land(&self, places: SamplePoints) -> Vec<f32> {
        (self.ground.land)(places)
    }

    fn outflows(&self) -> &Outflows {
        let FoundGround { land, extent, spacing, sea_level, seed, outflows } = &*self.ground;
        outflows.get_or_init(|| Outflows::solve(&**land, *extent, *spacing, *sea_level, *seed))
    }

    fn water(&self) -> &(Waters, Vec<Arc<River>>) {
        self.water.get_or_init(|| {
            let outflows = self.outflows();
            let waters = Waters::find(outflows, self.settings.lakes);
            let tracer = StreamTracer { outflows, waters: &waters, settings: &self.settings, land: &*self.ground.land };
            let rivers = tracer.rivers().into_iter().map(Arc::new).collect();
            (waters, rivers)
        })
    }

    /// Writes what runs over ground of these heights, its rivers aside.
    pub fn describe_runoff(&self, places: SamplePoints, heights: &[f32], runoff: &mut [Runoff]) {
        let outflows = self.outflows();
        places.in_batches(|range, xs, zs| {
            for (place, (&x, &z)) in range.zip(xs.iter().zip(zs)) {
                runoff[place] =
                    Runoff { level: heights[place], flow: outflows.flow_at(DVec2::new(x, z)), ..Runoff::DRY };
            }
        });
    }

    pub fn cut_channels(&self, simd: Simd, places: SamplePoints, heights: &mut [f32], runoff: Option<&mut [Runoff]>) {
        let spacing = self.ground.spacing;
        let (waters, rivers) = self.water();
        let watered = self.ground.extent.grown(SECTOR);
        let source = |sector: IVec2| match watered.holds(sector * SECTOR) {
            true => self.sectors.get(sector, || Sector::of_water(sector, spacing, rivers, &waters.lakes)),
            false => UNWORN.clone(),
        };
        self.channels.cut_all(simd, Locator::new(spacing, &source), places, heights, runoff);
    }

    pub fn each_river(&self, area: Area, visit: impl FnMut(&River)) {
        self.water().1.iter().map(Arc::as_ref).filter(|river| river.area.touches(&area)).for_each(visit);
    }
}
