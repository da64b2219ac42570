//! The tree cells of one forest into placed trees. Each cell holds at most one tree, which depends on the world and the cell alone.

use super::{
    distribution::{GrowthSite, TreeDistribution},
    inputs::ForestInputs,
    species::VARIANTS,
};
use crate::Instance;
use glam::DVec2;
use timberline_core::{hash, math::lerp};
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints},
    regions::RegionMasks,
};

/// A trunk stands at most this share of a side from its cell's centre, so two trunks never meet.
const JITTER: f64 = 0.44;

/// The distance over which a slope is measured, in metres.
const SLOPE_STEP: f64 = 2.0;

/// The world's own forest or a biome's, prepared for planting.
pub struct TreePlacer {
    pub cover: TreeDistribution,
    pub cell_size: f64,
    pub seed: u32,
    /// The number of its first species among those of all forests.
    pub first_species: usize,
}

/// What others say about a list of places.
pub struct Claim {
    /// The share of each that is left to this forest. None for all of every one.
    pub shares: Option<Vec<f32>>,
    /// As [`TreeDistribution::planted`] gives it.
    pub planted: Vec<(usize, Vec<f32>)>,
}

impl Claim {
    /// The species that a brush has chosen for the cell with hash `bits`, if it has.
    fn chosen(&self, at: usize, bits: u32) -> Option<usize> {
        self.planted.first()?;
        let mut draw = hash::unit(hash::purpose(bits, "planted"));
        let is_drawn = |(_, shares): &&(usize, Vec<f32>)| {
            draw -= shares[at];
            draw < 0.0
        };
        self.planted.iter().find(is_drawn).map(|(species, _)| *species)
    }

    fn allows(&self, at: usize, bits: u32) -> bool {
        self.shares.as_ref().is_none_or(|shares| hash::unit(hash::purpose(bits, "claim")) < shares[at])
    }
}

/// Cells that may yet get a tree, each quantity in an array of its own.
#[derive(Default)]
struct Candidates {
    xs: Vec<f64>,
    zs: Vec<f64>,
    hashes: Vec<u32>,
}

impl Candidates {
    fn places(&self) -> SamplePoints<'_> {
        SamplePoints::Points { xs: &self.xs, zs: &self.zs }
    }

    /// The cell gets a tree if the chance of one there is more than this.
    fn luck(&self, index: usize) -> f32 {
        hash::unit(hash::mix(self.hashes[index]))
    }

    fn only(&self, kept: &[usize]) -> Self {
        Self { xs: pick(&self.xs, kept), zs: pick(&self.zs, kept), hashes: pick(&self.hashes, kept) }
    }
}

fn pick<T: Copy>(values: &[T], kept: &[usize]) -> Vec<T> {
    kept.iter().map(|&index| values[index]).collect()
}

impl TreePlacer {
    pub fn new(inputs: &ForestInputs, regions: &RegionMasks) -> Self {
        Self {
            cover: TreeDistribution::new(inputs, regions),
            cell_size: inputs.forest.cell_size.into(),
            seed: inputs.seed,
            first_species: inputs.first_species,
        }
    }

    fn candidates(&self, area: Area, undergrowth: bool) -> Candidates {
        let seed = hash::purpose(self.seed, if undergrowth { "undergrowth cells" } else { "tree cells" });
        let first = (area.min / self.cell_size).floor().as_ivec2();
        let last = (area.max / self.cell_size).floor().as_ivec2();
        let mut found = Candidates::default();
        for z in first.y..=last.y {
            for x in first.x..=last.x {
                let bits = hash::mix(hash::cell(seed, x as u32, z as u32));
                let offset = DVec2::new(hash::signed(bits).into(), hash::signed(bits << 16).into()) * JITTER;
                let trunk = (DVec2::new(x.into(), z.into()) + 0.5 + offset) * self.cell_size;
                if area.holds(trunk) {
                    found.xs.push(trunk.x);
                    found.zs.push(trunk.y);
                    found.hashes.push(bits);
                }
            }
        }
        found
    }

    /// Asks the cheap questions first, since each height costs more than all the rest.
    pub fn plant(
        &self,
        terrain: &Terrain,
        area: Area,
        undergrowth: bool,
        claim: impl Fn(SamplePoints) -> Claim,
        trees: &mut Vec<Instance>,
    ) {
        let cells = self.candidates(area, undergrowth);
        let stands = self.cover.stands(terrain, cells.places());
        let kept: Vec<_> = (0..stands.len())
            .filter(|&index| {
                cells.luck(index) < self.cover.best_chance(stands[index], undergrowth, terrain.has_inland_water())
            })
            .collect();
        let cells = cells.only(&kept);
        let stands = pick(&stands, &kept);

        let land = terrain.samples(cells.places());
        let claim = claim(cells.places());
        let chosen = |index: usize| claim.chosen(index, cells.hashes[index]).filter(|_| !undergrowth);
        let ground = |index: usize, steepness| {
            GrowthSite::new(land.heights[index], steepness, land.moisture[index], land.runoff.get(index))
                .planted(chosen(index).is_some().into())
        };
        let lucky = |index: usize, steepness| {
            cells.luck(index) < self.cover.chance(stands[index], ground(index, steepness), undergrowth)
        };
        let kept: Vec<_> = (0..stands.len()).filter(|&index| lucky(index, 0.0)).collect();
        let level = cells.only(&kept);

        let moved = |values: &[f64]| values.iter().map(|value| value + SLOPE_STEP).collect::<Vec<_>>();
        let east = terrain.heights(SamplePoints::Points { xs: &moved(&level.xs), zs: &level.zs });
        let south = terrain.heights(SamplePoints::Points { xs: &level.xs, zs: &moved(&level.zs) });
        let favours = self.cover.favours(level.places(), undergrowth);
        for (at, &index) in kept.iter().enumerate() {
            let rise = (east[at] - land.heights[index]).powi(2) + (south[at] - land.heights[index]).powi(2);
            let steepness = (rise / (rise + (SLOPE_STEP * SLOPE_STEP) as f32)).sqrt();
            let ground = ground(index, steepness);
            let bits = level.hashes[at];
            if !lucky(index, steepness) || !claim.allows(index, bits) {
                continue;
            }
            let Some(species) = chosen(index).or_else(|| self.cover.winner(&favours, at, ground, bits)) else {
                continue;
            };
            let habitat = self.cover.habitat(species);
            let mut random = hash::Random::new(!bits);
            trees.push(Instance {
                model: self.first_species + species,
                variant: random.below(VARIANTS),
                x: level.xs[at],
                y: ground.height,
                z: level.zs[at],
                rotation: random.unit() * 360.0,
                scale: lerp(habitat.min_size, habitat.max_size, random.unit()) * self.cover.vigour(ground.height),
                tint: random.unit(),
            });
        }
    }
}
