//! The land as erosion leaves it: its layers and landforms, drained or not, with gullies and terraces.

use crate::{
    area::{Area, BATCH, SamplePoints},
    drainage::{
        drained::{Drained, Weathering},
        found::FoundRivers,
        rivers::River,
        runoff::Runoff,
        settings::Drainage,
    },
    erosion::GullyCarver,
    layered::Layered,
    noise::{Basis, Mapping, Noise, coherent},
    profile::Curve,
    regions::RegionMasks,
    shape::{ImageUse, Shape},
    stack::{LayerStack, MAX_HEIGHT, WarpedPoints},
    strokes::{Brushwork, Strokes, index::StrokeIndex},
    uplands::Uplands,
};
use std::sync::Arc;
use timberline_core::{
    Error, hash,
    math::{larger, saturate},
    simd::Simd,
};

/// The width of damp and dry regions in metres, and how much they differ.
const DAMP_SIZE: f64 = 1300.0;
const DAMP_STRENGTH: f32 = 0.45;
/// How much drier a ridge is.
const RIDGE_DRYNESS: f32 = 0.35;
/// On drained land: how much moister more flow and a bank make the ground.
const FLOW_MOISTURE: f32 = 0.55;
const BANK_MOISTURE: f32 = 0.4;

/// In a preview, wear is a share of the land's height plus this many metres.
const LEAST_RELIEF: f32 = 100.0;

/// What land is made from.
pub struct Recipe {
    pub shape: Shape,
    /// Those that come before erosion.
    pub strokes: Strokes,
    pub seed: u32,
    pub sea_level: f32,
    pub has_inland_water: bool,
}

impl Recipe {
    pub fn new(shape: &Shape, brushwork: &Brushwork, seed: u32, sea_level: f32) -> Arc<Self> {
        let has_inland_water = shape.has_inland_water();
        Arc::new(Self { shape: shape.clone(), strokes: brushwork.early_strokes(), seed, sea_level, has_inland_water })
    }

    fn has_layers_of(&self, other: &Self) -> bool {
        self.shape.has_uplift_of(&other.shape) && self.strokes == other.strokes
    }

    /// Whether it has the same land, rivers aside, if neither cuts valleys.
    fn has_dry_land_of(&self, other: &Self) -> bool {
        self.has_layers_of(other)
            && self.shape.erosion == other.shape.erosion
            && self.shape.terraces == other.shape.terraces
    }
}

#[derive(Clone)]
pub struct Natural {
    simd: Simd,
    recipe: Arc<Recipe>,
    layers: Layered,
    /// The stack as the grid-coherent kernel takes it, if it can.
    coherent: Option<(Vec<(Noise, f32)>, f32)>,
    pub drained: Option<Drained>,
    /// The rivers of land that keeps its shape.
    found: Option<Arc<FoundRivers>>,
    /// What the drainage was solved for. In a preview it is an earlier recipe.
    solved_for: Arc<Recipe>,
    /// With the smooth land that steers it where that is not drained.
    erosion: Option<(GullyCarver, Layered)>,
    /// Those that come after erosion.
    uplands: Arc<Uplands>,
    damp: (Noise, f32),
    pub faults: Vec<(ImageUse, Error)>,
}

impl Natural {
    pub fn new(recipe: Arc<Recipe>, masks: &RegionMasks, simd: Simd) -> Self {
        let &Recipe { ref shape, ref strokes, seed, sea_level, .. } = &*recipe;
        let mut faults = Vec::new();
        let stack = LayerStack::new(&shape.layers, masks, seed, &mut faults);
        let [early, late] = [true, false].map(|stage| Uplands::new(shape, stage, sea_level, &mut faults));
        let warp = (shape.warp.amount > 0.0).then(|| {
            (
                ["warp x", "warp z"].map(|name| Noise::perlin(shape.warp.size.into(), hash::purpose(seed, name))),
                shape.warp.amount,
            )
        });
        let layers = Layered::new(stack, warp, Curve::new(&shape.curve), early, StrokeIndex::new(strokes));
        let damp_seed = hash::purpose(seed, "moisture");
        let damp =
            Noise { basis: Basis::Perlin, mapping: Mapping::plain(DAMP_SIZE).shifted(damp_seed), seed: damp_seed };
        let Drainage { enabled, keep_shape, .. } = shape.drainage;
        let mut natural = Self {
            simd,
            solved_for: recipe.clone(),
            recipe: recipe.clone(),
            uplands: Arc::new(late),
            coherent: layers.stack.as_coherent_sum().filter(|_| layers.warp.is_none()),
            found: None,
            drained: (enabled && !keep_shape)
                .then(|| Drained::new(&layers, &shape.drainage, &shape.rivers, sea_level, seed)),
            erosion: GullyCarver::new(&shape.erosion, seed)
                .map(|eroder| (eroder.clone(), layers.smoothed(eroder.guide_size()))),
            damp: (damp, DAMP_STRENGTH),
            layers,
            faults,
        };
        if enabled && keep_shape {
            let dry = natural.clone();
            let land = Arc::new(move |places: SamplePoints| dry.undrained(places, None));
            let images: Vec<_> = natural.layers.stack.images().collect();
            natural.found = FoundRivers::new(&images, land, &shape.rivers, sea_level, seed).map(Arc::new);
        }
        natural
    }

    /// Takes over the drainage of `before` if that still holds, or if this is a `preview`.
    pub fn following(mut self, before: &Self, preview: bool) -> Self {
        let Recipe { shape, seed, sea_level, .. } = &*self.recipe;
        let solved = &before.solved_for;
        if let (Some(found), Some(_), true) = (&before.found, &self.found, solved.seed == *seed) {
            let holds = solved.has_dry_land_of(&self.recipe) && solved.sea_level == *sea_level;
            if holds || preview {
                let is_same = found.settings == shape.rivers;
                self.found = Some(if is_same { found.clone() } else { Arc::new(found.with(&shape.rivers)) });
                self.solved_for = if holds { self.solved_for } else { solved.clone() };
            }
            return self;
        }
        let Some(drained) = before.drained.as_ref().filter(|_| self.drained.is_some() && solved.seed == *seed) else {
            return self;
        };
        let holds =
            solved.has_layers_of(&self.recipe) && solved.sea_level == *sea_level && drained.suits(&shape.drainage);
        if holds || preview {
            self.drained = Some(drained.reshaped(&shape.drainage, &shape.rivers));
        }
        if !holds && preview {
            self.solved_for = solved.clone();
        }
        self
    }

    /// Whether `recipe` would give the same land, and read the same files.
    pub fn is_made_by(&self, recipe: &Recipe) -> bool {
        let own = &self.recipe;
        own.seed == recipe.seed
            && (own.sea_level == recipe.sea_level || !recipe.shape.heeds_sea())
            && own.shape.has_settings_of(&recipe.shape)
            && own.has_layers_of(recipe)
            && own.shape.has_uplands_of(&recipe.shape, false)
    }

    pub fn is_preview(&self) -> bool {
        !Arc::ptr_eq(&self.recipe, &self.solved_for)
    }

    pub fn has_rivers(&self) -> bool {
        self.drained.is_some() || self.found.is_some()
    }

    pub fn each_river(&self, area: Area, visit: impl FnMut(&River)) {
        match (&self.drained, &self.found) {
            (Some(drained), _) => drained.each_river(area, visit),
            (_, Some(found)) => found.each_river(area, visit),
            _ => {}
        }
    }

    fn weathering(&self) -> Weathering<'_> {
        Weathering { gullies: self.erosion.as_ref().map(|(eroder, _)| eroder), terraces: &self.recipe.shape.terraces }
    }

    /// The ground without the channels of its rivers.
    pub fn heights(&self, places: SamplePoints, ridges: Option<&mut [f32]>, runoff: Option<&mut [Runoff]>) -> Vec<f32> {
        let mut heights = self.eroded(places, ridges, runoff);
        self.uplands.raise(self.simd, places, &mut heights);
        heights
    }

    fn eroded(&self, places: SamplePoints, ridges: Option<&mut [f32]>, runoff: Option<&mut [Runoff]>) -> Vec<f32> {
        if let Some(drained) = &self.drained {
            return drained.valleys(self.simd, self.weathering(), places, ridges, runoff);
        }
        let heights = self.undrained(places, ridges);
        if let (Some(found), Some(runoff)) = (&self.found, runoff) {
            found.describe_runoff(places, &heights, runoff);
        }
        heights
    }

    fn undrained(&self, places: SamplePoints, mut ridges: Option<&mut [f32]>) -> Vec<f32> {
        let simd = self.simd;
        let Layered { stack, curve, .. } = &self.layers;
        let terraces = &self.recipe.shape.terraces;
        let summed = match (places, &self.coherent) {
            (SamplePoints::Grid { xs, zs }, Some((octaves, base))) => Some(coherent::sum(simd, octaves, *base, xs, zs)),
            _ => None,
        };
        let stacked = summed.is_some();
        let mut heights = summed.unwrap_or_else(|| vec![0.0; places.count()]);
        let margin = self.erosion.as_ref().map_or(0.0, |(eroder, _)| eroder.guide_step().into());
        let is_placed = self.layers.is_placed_near(places, margin);
        if stacked && !is_placed && curve.is_identity() && self.erosion.is_none() && terraces.strength == 0.0 {
            return heights;
        }
        let mut warped = [[0.0; BATCH]; 2];
        let mut unwanted = [0.0; BATCH];
        places.in_batches(|range, xs, zs| {
            let home = [xs, zs];
            let batch = self.layers.warp(simd, xs, zs, &mut warped);
            let WarpedPoints { xs, zs, .. } = batch;
            let heights = &mut heights[range.clone()];
            if !stacked {
                let ridges = ridges.as_deref_mut().map(|ridges| &mut ridges[range.clone()]);
                stack.sample(simd, batch, heights, ridges);
            }
            if is_placed {
                self.layers.finish(simd, batch.unwarped, heights);
            } else {
                curve.apply(simd, heights);
            }
            if let Some((eroder, guide)) = &self.erosion {
                let flow = eroder.flow(simd, xs, zs, |moved_xs, moved_zs, heights| {
                    let moved = WarpedPoints { xs: moved_xs, zs: moved_zs, ..batch };
                    if !is_placed {
                        guide.stack.sample(simd, moved, heights, None);
                        return curve.apply(simd, heights);
                    }
                    let [home_xs, home_zs] = &[moved_alike(home[0], xs, moved_xs), moved_alike(home[1], zs, moved_zs)];
                    let unwarped = SamplePoints::Points { xs: home_xs, zs: home_zs };
                    guide.stack.sample(simd, WarpedPoints { unwarped, ..moved }, heights, None);
                    guide.finish(simd, unwarped, heights);
                });
                let ridges = ridges.as_deref_mut().map_or(&mut unwanted[..], |ridges| &mut ridges[range]);
                eroder.cut_gullies::<false>(simd, xs, zs, flow, heights, ridges);
                eroder.flatten_valleys(simd, heights);
            }
            if terraces.strength > 0.0 {
                terraces.apply(simd, heights);
            }
        });
        heights
    }

    /// The last step, which comes after the brushes.
    pub fn cut_channels(&self, places: SamplePoints, heights: &mut [f32], mut runoff: Option<&mut [Runoff]>) {
        if let Some(found) = &self.found {
            return self.cut_found_channels(found, places, heights, runoff);
        }
        let Some(drained) = &self.drained else { return };
        drained.cut_channels(self.simd, places, heights, runoff.as_deref_mut());
        if !self.is_preview() || self.solved_for.has_layers_of(&self.recipe) {
            return;
        }
        // The old valleys and their water ride up and down on the new layers. What was worn low moves less.
        let foot = if self.solved_for.sea_level > -MAX_HEIGHT { self.solved_for.sea_level } else { 0.0 };
        let [mut new, mut old] = [[0.0; BATCH]; 2];
        places.in_batches(|range, xs, zs| {
            self.layers.sample(self.simd, xs, zs, &mut new[..xs.len()]);
            drained.layers.sample(self.simd, xs, zs, &mut old[..xs.len()]);
            for ((place, &new), &old) in range.zip(&new).zip(&old) {
                let worn = saturate((old - heights[place]) / (larger(old - foot, 0.0) + LEAST_RELIEF));
                let lift = (new - old) * (1.0 - worn);
                heights[place] += lift;
                if let Some(runoff) = runoff.as_deref_mut() {
                    runoff[place].level += lift;
                }
            }
        });
    }

    fn cut_found_channels(
        &self,
        found: &FoundRivers,
        places: SamplePoints,
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        if !self.is_preview() {
            return found.cut_channels(self.simd, places, heights, runoff);
        }
        // The old rivers are cut into the old land, and ride up and down on the new.
        let mut lifts = self.undrained(places, None);
        for ((lift, old), height) in lifts.iter_mut().zip(found.dry_land(places)).zip(&mut *heights) {
            *lift -= old;
            *height -= *lift;
        }
        found.cut_channels(self.simd, places, heights, runoff.as_deref_mut());
        heights.iter_mut().zip(&lifts).for_each(|(height, lift)| *height += lift);
        runoff.into_iter().flatten().zip(&lifts).for_each(|(runoff, lift)| runoff.level += lift);
    }

    /// Water gathers in creases and leaves ridges. On drained land it follows the flow.
    pub fn moisture(&self, places: SamplePoints, ridges: &[f32], runoff: &[Runoff]) -> Vec<f32> {
        let mut moisture = match places {
            SamplePoints::Grid { xs, zs } => coherent::sum(self.simd, std::slice::from_ref(&self.damp), 0.0, xs, zs),
            SamplePoints::Points { xs, zs } => {
                let mut values = vec![0.0; xs.len()];
                self.damp.0.sample(self.simd, xs, zs, &mut values);
                for value in values.iter_mut() {
                    *value *= self.damp.1;
                }
                values
            }
        };
        for (wet, runoff) in moisture.iter_mut().zip(runoff) {
            if self.has_rivers() {
                *wet = 0.6 * *wet + FLOW_MOISTURE * (runoff.flow - Runoff::USUAL_FLOW);
            }
            *wet += BANK_MOISTURE * runoff.waterside;
        }
        self.simd.run(
            #[inline(always)]
            || {
                for (wet, ridge) in moisture.iter_mut().zip(ridges) {
                    *wet = saturate(0.5 + *wet - RIDGE_DRYNESS * ridge);
                }
            },
        );
        moisture
    }

    /// Heights that the land never leaves, found without sampling it.
    pub fn bounds(&self) -> (f32, f32) {
        self.uplands.bounds(self.eroded_bounds())
    }

    fn eroded_bounds(&self) -> (f32, f32) {
        if let Some(drained) = &self.drained {
            return drained.bounds(self.weathering());
        }
        let (low, high) = self.layers.bounds(self.simd);
        let margin =
            self.erosion.as_ref().map_or(0.0, |(eroder, _)| eroder.reach()) + self.recipe.shape.terraces.reach();
        let margin = margin + if self.found.is_some() { FoundRivers::REACH } else { 0.0 };
        (low - margin, high + margin)
    }
}

/// `positions`, each moved as far as its like went `from` one list `to` the other.
fn moved_alike(positions: &[f64], from: &[f64], to: &[f64]) -> Vec<f64> {
    positions.iter().zip(from).zip(to).map(|((position, from), to)| position + (to - from)).collect()
}
