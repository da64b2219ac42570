//! Samples drained land. Brushes work between its two steps, so rivers and lakes keep their place and their level.

use super::{
    channels::{Channels, DEEPEST_RIVER},
    divides::SECTOR,
    locator::Locator,
    raster::Extent,
    rivers::River,
    runoff::Runoff,
    sector::{Sector, UNWORN},
    settings::{Drainage, Rivers},
    slopes::Slopes,
    uplift::Uplift,
    watersheds::{BUDGET, Watersheds},
};
use crate::{
    area::{Area, BATCH, SamplePoints},
    erosion::GullyCarver,
    layered::Layered,
    profile::Terraces,
};
use glam::IVec2;
use std::{collections::BTreeMap, sync::Arc};
use timberline_core::{math::limit, simd::Simd};

/// Valleys never take the land further than this many spacings past the layers' own bounds.
const OVERSHOOT: f32 = 0.3;

/// Whether an area is worth solving.
pub type Needed = Arc<dyn Fn(Area) -> bool + Send + Sync>;

#[derive(Clone)]
pub struct Drained {
    /// The layers that the valleys were cut into.
    pub layers: Arc<Layered>,
    settings: Drainage,
    watersheds: Arc<Watersheds>,
    /// In a draft.
    needed: Option<Needed>,
    channels: Arc<Channels>,
    /// The bounds of the ground before the channels are cut, gullies and terraces aside.
    bounds: (f32, f32),
}

/// What is done to the rock before sediment covers it.
#[derive(Clone, Copy)]
pub struct Weathering<'a> {
    pub gullies: Option<&'a GullyCarver>,
    pub terraces: &'a Terraces,
}

impl Weathering<'_> {
    fn reach(&self) -> f32 {
        self.gullies.map_or(0.0, GullyCarver::gully_reach) + self.terraces.reach()
    }
}

impl Drained {
    pub fn new(layers: &Layered, drainage: &Drainage, rivers: &Rivers, sea_level: f32, seed: u32) -> Self {
        Self::within_budget(layers, drainage, rivers, sea_level, seed, BUDGET)
    }

    pub fn within_budget(
        layers: &Layered,
        drainage: &Drainage,
        rivers: &Rivers,
        sea_level: f32,
        seed: u32,
        budget: usize,
    ) -> Self {
        let spacing = drainage.spacing();
        let uplift = Uplift::new(layers, spacing, sea_level, seed);
        let (low, high) = layers.bounds(Simd::best());
        Self {
            layers: Arc::new(layers.clone()),
            settings: drainage.clone(),
            needed: None,
            channels: Arc::new(Channels::new(spacing, uplift.seed)),
            watersheds: Arc::new(Watersheds::new(uplift, drainage, rivers, budget)),
            bounds: (low - OVERSHOOT * spacing, high + OVERSHOOT * spacing),
        }
    }

    /// Other valleys along the same networks. Unless these [suit](Self::suits) them, they are only a preview.
    pub fn reshaped(&self, drainage: &Drainage, rivers: &Rivers) -> Self {
        let mut reshaped = Self { settings: Drainage { size: self.settings.size, ..drainage.clone() }, ..self.clone() };
        if !self.watersheds.has_valleys_of(&reshaped.settings, rivers) {
            reshaped.watersheds = Arc::new(self.watersheds.reshaped(&reshaped.settings, rivers));
        }
        reshaped
    }

    /// The same land, but unworn wherever it is neither solved yet nor `needed`.
    pub fn draft(&self, needed: Needed) -> Self {
        Self { needed: Some(needed), ..self.clone() }
    }

    fn sector_side(&self) -> f64 {
        f64::from(SECTOR) * f64::from(self.settings.spacing())
    }

    fn sector(&self, sector: IVec2) -> Arc<Sector> {
        let area = Area::square(sector.as_dvec2() * self.sector_side(), self.sector_side());
        if self.needed.as_ref().is_none_or(|needed| needed(area)) {
            return self.watersheds.sector(sector);
        }
        self.watersheds.cached_sector(sector).unwrap_or_else(|| UNWORN.clone())
    }

    /// Whether `drainage` would give the networks that this has, on the same layers.
    pub fn suits(&self, drainage: &Drainage) -> bool {
        self.watersheds.suits(drainage)
    }

    /// The ground without the channels of its rivers.
    pub fn valleys(
        &self,
        simd: Simd,
        weathering: Weathering,
        places: SamplePoints,
        mut ridges: Option<&mut [f32]>,
        mut runoff: Option<&mut [Runoff]>,
    ) -> Vec<f32> {
        let settings = &self.settings;
        let low = self.bounds.0 - weathering.reach();
        let high = self.bounds.1 + weathering.reach();
        let mut heights = vec![0.0; places.count()];
        let source = |sector| self.sector(sector);
        let mut located = Locator::new(self.settings.spacing(), &source);
        let mut slopes = Slopes::EMPTY;
        let mut unwanted = [0.0; BATCH];
        places.in_batches(|range, xs, zs| {
            let heights = &mut heights[range.clone()];
            let ridges = ridges.as_deref_mut().map_or(&mut unwanted[..], |ridges| &mut ridges[range.clone()]);
            located.locate(simd, xs, zs);
            slopes.interpolate(simd, &located);
            self.layers.sample(simd, xs, zs, heights);
            slopes.wear(simd, settings.spacing(), heights);
            if let Some(eroder) = weathering.gullies {
                eroder.cut_gullies::<true>(simd, xs, zs, slopes.flow(simd, xs.len()), heights, ridges);
            }
            if weathering.terraces.strength > 0.0 {
                weathering.terraces.apply(simd, heights);
            }
            slopes.bury(simd, settings, heights, ridges, runoff.as_deref_mut().map(|runoff| &mut runoff[range]));
            for height in heights {
                *height = limit(*height, low, high);
            }
        });
        heights
    }

    pub fn cut_channels(&self, simd: Simd, places: SamplePoints, heights: &mut [f32], runoff: Option<&mut [Runoff]>) {
        let source = |sector| self.sector(sector);
        self.channels.cut_all(simd, Locator::new(self.settings.spacing(), &source), places, heights, runoff);
    }

    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub fn each_river(&self, area: Area, mut visit: impl FnMut(&River)) {
        let [first, last] = [area.min, area.max].map(|corner| (corner / self.sector_side()).floor().as_ivec2());
        let mut rivers = BTreeMap::new();
        for sector in Extent::between(first, last).nodes() {
            rivers.extend(self.sector(sector).rivers.iter().filter(|(_, river)| river.area.touches(&area)).cloned());
        }
        for river in rivers.values() {
            visit(river);
        }
    }

    /// Heights that the ground never leaves.
    pub fn bounds(&self, weathering: Weathering) -> (f32, f32) {
        let margin = weathering.reach() + 2.0 * DEEPEST_RIVER;
        (self.bounds.0 - margin, self.bounds.1 + margin)
    }

    #[cfg(test)]
    pub fn cached_bytes(&self) -> usize {
        self.watersheds.cached_bytes()
    }
}
