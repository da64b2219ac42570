//! The land: a height, a ridge value and a moisture for every position.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod area;
pub mod buckets;
pub mod drainage;
pub mod earthworks;
pub mod edits;
mod erosion;
pub mod heightfield;
pub mod heightmap;
pub mod landforms;
pub mod layer;
mod layered;
mod natural;
pub mod noise;
pub mod paths;
pub mod profile;
pub mod reduce;
pub mod regions;
mod samples;
pub mod shape;
pub mod solid;
mod stack;
pub mod strata;
pub mod strokes;
#[cfg(test)]
mod test_world;
#[cfg(test)]
mod tests;
mod uplands;

pub use self::shape::{MAX_CURVE_POINTS, MAX_LAYERS, Shape};
use self::{
    area::{Area, PointSubset, SamplePoints},
    drainage::{rivers::River, runoff::Runoff},
    earthworks::Earthworks,
    natural::{Natural, Recipe},
    paths::{line::CentreLine, settings::GroundPath},
    regions::RegionMasks,
    samples::Samples,
    shape::ImageUse,
    strokes::{
        Brushwork,
        index::{StrokeIndex, Unsculpted},
    },
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{Error, progress::StopSignal, simd::Simd};

/// The sea level of a world that has no sea. It is below all land.
pub const NO_SEA: f32 = -1e6;

/// A world's land, prepared for sampling. A sample depends on its position alone, never on its neighbours in the
/// list, so borders match to the bit.
#[derive(Clone)]
pub struct Terrain {
    recipe: Arc<Recipe>,
    natural: Arc<Natural>,
    canvas: Arc<StrokeIndex>,
    earthworks: Arc<Earthworks>,
    regions: RegionMasks,
    stop: StopSignal,
}

impl Terrain {
    pub fn new(shape: &Shape, brushwork: &Brushwork, seed: u32, sea_level: f32) -> Self {
        Self::with_simd(shape, brushwork, seed, sea_level, Simd::best())
    }

    fn with_simd(shape: &Shape, brushwork: &Brushwork, seed: u32, sea_level: f32, simd: Simd) -> Self {
        let recipe = Recipe::new(shape, brushwork, seed, sea_level);
        let regions = RegionMasks::new(&shape.regions);
        let natural = Natural::new(recipe.clone(), &regions, simd);
        Self::of(recipe, Arc::new(natural), StrokeIndex::new(&brushwork.late_strokes()), regions)
    }

    fn of(recipe: Arc<Recipe>, natural: Arc<Natural>, canvas: StrokeIndex, regions: RegionMasks) -> Self {
        let earthworks = Arc::new(Earthworks::new(&recipe.shape, recipe.sea_level));
        Self { recipe, natural, canvas: Arc::new(canvas), earthworks, regions, stop: StopSignal::default() }
    }

    /// The same with other land under its strokes and earthworks.
    fn on(&self, natural: Natural, brushwork: &Brushwork) -> Self {
        Self::of(
            self.recipe.clone(),
            Arc::new(natural),
            StrokeIndex::new(&brushwork.late_strokes()),
            self.regions.clone(),
        )
    }

    /// The land after an edit, which keeps what still holds of this one's drainage. A `preview` keeps what no longer
    /// holds too: it is quick, and no river changes its course.
    pub fn edited(&self, shape: &Shape, brushwork: &Brushwork, seed: u32, sea_level: f32, preview: bool) -> Self {
        let recipe = Recipe::new(shape, brushwork, seed, sea_level);
        let has_regions = self.recipe.shape.regions == shape.regions;
        let regions = if has_regions { self.regions.clone() } else { RegionMasks::new(&shape.regions) };
        let strokes = brushwork.late_strokes();
        if self.natural.is_made_by(&recipe) && (preview || !self.is_preview()) {
            return Self::of(recipe, self.natural.clone(), self.canvas.continued(&strokes), regions);
        }
        let natural = Natural::new(recipe.clone(), &regions, Simd::best()).following(&self.natural, preview);
        Self::of(recipe, Arc::new(natural), StrokeIndex::new(&strokes), regions)
    }

    /// Whether its valleys were solved for other settings than its own.
    pub fn is_preview(&self) -> bool {
        self.natural.is_preview()
    }

    /// Whether it has, or may have, any water but the sea.
    pub fn has_inland_water(&self) -> bool {
        self.recipe.has_inland_water
    }

    /// For a first, quick picture: the same land, but without valleys wherever those are neither solved yet nor `needed`.
    pub fn draft(&self, brushwork: &Brushwork, needed: impl Fn(Area) -> bool + Send + Sync + 'static) -> Self {
        let Some(drained) = &self.natural.drained else { return self.clone() };
        let mut natural = Natural::clone(&self.natural);
        natural.drained = Some(drained.draft(Arc::new(needed)));
        self.on(natural, brushwork)
    }

    /// Once `stop` is raised, sampling skips the strokes, which can take long. Its results are then worthless.
    pub fn stop_on(&mut self, stop: StopSignal) {
        self.stop = stop;
    }

    /// The layers and stamps that were left out because their images could not be read, each with the cause.
    pub fn faults(&self) -> &[(ImageUse, Error)] {
        &self.natural.faults
    }

    pub fn strokes(&self) -> &StrokeIndex {
        &self.canvas
    }

    pub fn earthworks(&self) -> &Earthworks {
        &self.earthworks
    }

    pub fn regions(&self) -> &RegionMasks {
        &self.regions
    }

    pub fn height_at(&self, x: f64, z: f64) -> f32 {
        self.heights(SamplePoints::Points { xs: &[x], zs: &[z] })[0]
    }

    pub fn heights(&self, places: SamplePoints) -> Vec<f32> {
        if self.earthworks.are_near(places) { self.finished(places).heights } else { self.sculpted(places, None, None) }
    }

    /// The ground's height at each place, and that of the river or lake over it. The second is the first where there
    /// is none.
    pub fn heights_and_water(&self, places: SamplePoints) -> [Vec<f32>; 2] {
        let land = self.finished(places);
        let surfaces = (0..places.count()).map(|index| land.surface(index)).collect();
        [land.heights, surfaces]
    }

    pub fn samples(&self, places: SamplePoints) -> Samples {
        let land = self.finished(places);
        Samples { moisture: self.natural.moisture(places, &land.ridges, &land.runoff), ..land }
    }

    /// All but the moisture.
    fn finished(&self, places: SamplePoints) -> Samples {
        if !self.earthworks.are_near(places) {
            return self.unworked(places, self.natural.has_rivers());
        }
        let mut land = self.earthworks.sample(places, &|places| self.unworked(places, true));
        if !self.natural.has_rivers() && !self.earthworks.have_water_near(places) {
            land.runoff.clear();
        }
        land
    }

    fn unworked(&self, places: SamplePoints, with_runoff: bool) -> Samples {
        let mut ridges = vec![0.0; places.count()];
        let mut runoff = vec![Runoff::DRY; if with_runoff { places.count() } else { 0 }];
        let heights = self.sculpted(places, Some(&mut ridges), Some(&mut runoff));
        Samples { heights, ridges, runoff, moisture: Vec::new() }
    }

    fn sculpted(
        &self,
        places: SamplePoints,
        mut ridges: Option<&mut [f32]>,
        mut runoff: Option<&mut [Runoff]>,
    ) -> Vec<f32> {
        let mut heights = self.natural.heights(places, ridges.as_deref_mut(), runoff.as_deref_mut());
        let land = Unsculpted { heights: &|places| self.natural.heights(places, None, None), stop: &self.stop };
        self.canvas.sculpt(places, &mut heights, ridges, land);
        self.natural.cut_channels(places, &mut heights, runoff);
        heights
    }

    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub fn each_river(&self, area: Area, mut visit: impl FnMut(&River)) {
        let unworked = &|places: SamplePoints| self.unworked(places, true);
        self.natural.each_river(area, |river| {
            visit(self.earthworks.led_through_lakes(river, unworked).as_ref().unwrap_or(river));
        });
        self.earthworks.each_river(area, unworked, visit);
    }

    /// The middle of one of its paths, downstream for a river: each point, the height of the surface, and the half width.
    pub fn course(&self, path: &GroundPath) -> Vec<(DVec2, f32, f32)> {
        self.earthworks.course(path, &|places| self.unworked(places, true)).unwrap_or_else(|| {
            let points = CentreLine::of(path).map(|line| line.points).unwrap_or_default();
            let heights = self.heights(points.iter().copied().collect::<PointSubset>().places());
            points.into_iter().zip(heights).map(|(point, height)| (point, height, path.half_width())).collect()
        })
    }

    /// Heights that the land never leaves within `region`, found without sampling it.
    pub fn bounds(&self, region: Area) -> (f32, f32) {
        let natural = self.natural.bounds();
        let (low, high) = self.canvas.bounds(self.earthworks.surveyed_area(region), natural);
        // No stroke moves a river.
        let sculpted = if self.natural.has_rivers() { (low.min(natural.0), high.max(natural.1)) } else { (low, high) };
        self.earthworks.bounds(region, sculpted)
    }
}
