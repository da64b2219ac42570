//! Places the trees of one forest on a jittered grid. Each cell holds at most one tree, which depends only on the world
//! and the cell.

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
    masks::{channel::MaskLand, compiled::MaskSet, on_terrain::TerrainChannels},
};

/// The largest offset of a trunk from its cell's centre, as a fraction of the cell's side. Two trunks never meet.
const JITTER: f64 = 0.44;

/// The distance over which a slope is measured, in metres.
const SLOPE_STEP: f64 = 2.0;

/// Places the trees of the world's own forest, or of one biome's.
pub struct TreePlacer {
    pub distribution: TreeDistribution,
    pub cell_size: f64,
    pub seed: u32,
    /// The index of this forest's first species among the species of all the world's forests.
    pub first_species: usize,
}

/// What biomes, roads and brushes leave to one forest at each of a list of points.
pub struct GroundShares {
    /// The share of the ground at each point that belongs to this forest. `None` means all of it, everywhere.
    pub shares: Option<Vec<f32>>,
    /// The species planted by hand, as [`TreeDistribution::planted_species`] gives them.
    pub planted: Vec<(usize, Vec<f32>)>,
}

impl GroundShares {
    /// The species that a brush has chosen for the cell at point `at`, if any.
    fn planted_species(&self, at: usize, cell_hash: u32) -> Option<usize> {
        self.planted.first()?;
        let mut draw = hash::unit(hash::purpose(cell_hash, "planted"));
        let is_drawn = |(_, shares): &&(usize, Vec<f32>)| {
            draw -= shares[at];
            draw < 0.0
        };
        self.planted.iter().find(is_drawn).map(|(species, _)| *species)
    }

    /// Whether the cell at point `at` falls to this forest, by a random draw against its share.
    fn allows(&self, at: usize, cell_hash: u32) -> bool {
        self.shares.as_ref().is_none_or(|shares| hash::unit(hash::purpose(cell_hash, "claim")) < shares[at])
    }
}

/// The cells that may still get a tree, as a structure of arrays.
#[derive(Default)]
struct Candidates {
    xs: Vec<f64>,
    zs: Vec<f64>,
    hashes: Vec<u32>,
}

impl Candidates {
    fn points(&self) -> SamplePoints<'_> {
        SamplePoints::Points { xs: &self.xs, zs: &self.zs }
    }

    /// A cell's random number. The cell gets a tree if the chance of one there exceeds it.
    fn threshold(&self, index: usize) -> f32 {
        hash::unit(hash::mix(self.hashes[index]))
    }

    fn subset(&self, kept: &[usize]) -> Self {
        Self { xs: pick(&self.xs, kept), zs: pick(&self.zs, kept), hashes: pick(&self.hashes, kept) }
    }
}

fn pick<T: Copy>(values: &[T], kept: &[usize]) -> Vec<T> {
    kept.iter().map(|&index| values[index]).collect()
}

impl TreePlacer {
    pub fn new(inputs: &ForestInputs, masks: &MaskSet) -> Self {
        Self {
            distribution: TreeDistribution::new(inputs, masks),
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
                let cell_hash = hash::mix(hash::cell(seed, x as u32, z as u32));
                let offset = DVec2::new(hash::signed(cell_hash).into(), hash::signed(cell_hash << 16).into()) * JITTER;
                let trunk = (DVec2::new(x.into(), z.into()) + 0.5 + offset) * self.cell_size;
                if area.contains(trunk) {
                    found.xs.push(trunk.x);
                    found.zs.push(trunk.y);
                    found.hashes.push(cell_hash);
                }
            }
        }
        found
    }

    /// Appends the trees of one layer in `area` to `trees`. The cheap tests come first, because sampling a height costs
    /// more than all the rest.
    pub fn place_trees(
        &self,
        terrain: &Terrain,
        area: Area,
        undergrowth: bool,
        ground_shares: impl Fn(&dyn MaskLand) -> GroundShares,
        trees: &mut Vec<Instance>,
    ) {
        let cells = self.candidates(area, undergrowth);
        let stands = self.distribution.stands(terrain, cells.points());
        let kept: Vec<_> = (0..stands.len())
            .filter(|&index| {
                cells.threshold(index)
                    < self.distribution.max_chance(stands[index], undergrowth, terrain.has_inland_water())
            })
            .collect();
        let cells = cells.subset(&kept);
        let stands = pick(&stands, &kept);

        let land = terrain.samples(cells.points());
        let ground_shares = ground_shares(&TerrainChannels::at_points(terrain, cells.points()));
        let planted_species =
            |index: usize| ground_shares.planted_species(index, cells.hashes[index]).filter(|_| !undergrowth);
        let site = |index: usize, steepness| {
            GrowthSite::new(
                land.heights[index],
                steepness,
                land.moisture[index],
                land.runoff.get(index),
                land.geology.get(index),
            )
            .with_hand_planted(planted_species(index).is_some().into())
        };
        let has_tree = |index: usize, steepness| {
            cells.threshold(index) < self.distribution.chance(stands[index], site(index, steepness), undergrowth)
        };
        // A slope needs two more heights, so first drop the cells that would fail even on level ground.
        let kept: Vec<_> = (0..stands.len()).filter(|&index| has_tree(index, 0.0)).collect();
        let survivors = cells.subset(&kept);

        let moved = |values: &[f64]| values.iter().map(|value| value + SLOPE_STEP).collect::<Vec<_>>();
        let east = terrain.heights(SamplePoints::Points { xs: &moved(&survivors.xs), zs: &survivors.zs });
        let south = terrain.heights(SamplePoints::Points { xs: &survivors.xs, zs: &moved(&survivors.zs) });
        let species_weights =
            self.distribution.species_weights(&TerrainChannels::at_points(terrain, survivors.points()), undergrowth);
        for (at, &index) in kept.iter().enumerate() {
            let rise_squared = (east[at] - land.heights[index]).powi(2) + (south[at] - land.heights[index]).powi(2);
            let steepness = (rise_squared / (rise_squared + (SLOPE_STEP * SLOPE_STEP) as f32)).sqrt();
            let site = site(index, steepness);
            let cell_hash = survivors.hashes[at];
            if !has_tree(index, steepness) || !ground_shares.allows(index, cell_hash) {
                continue;
            }
            let Some(species) = planted_species(index)
                .or_else(|| self.distribution.choose_species(&species_weights, at, site, cell_hash))
            else {
                continue;
            };
            let habitat = self.distribution.habitat(species);
            let mut random = hash::Random::new(!cell_hash);
            trees.push(Instance {
                model: self.first_species + species,
                variant: random.below(VARIANTS),
                x: survivors.xs[at],
                y: site.height,
                z: survivors.zs[at],
                rotation: random.unit() * 360.0,
                scale: lerp(habitat.min_size, habitat.max_size, random.unit())
                    * self.distribution.size_factor(site.height),
                tint: random.unit(),
                ..Instance::AT_ORIGIN
            });
        }
    }
}
