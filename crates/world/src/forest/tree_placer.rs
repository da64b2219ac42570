//! Places the trees of one forest on a jittered grid. Each cell holds at most one tree, which depends only on the world
//! and the cell.

use super::{
    distribution::{GrowthSite, TreeDistribution},
    inputs::ForestInputs,
    stand::Stand,
};
use crate::Instance;
use glam::DVec2;
use timberline_core::{hash, math::lerp};
use timberline_models::VARIANTS;
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints},
    masks::{channel::MaskLand, compiled::MaskSet, on_terrain::TerrainChannels},
};

/// The largest offset of a trunk from its cell's centre, as a fraction of the cell's side. Two trunks never meet.
const JITTER: f64 = 0.44;

/// The distance over which a slope is measured, in metres.
const SLOPE_STEP: f64 = 2.0;

/// The share of the understorey that is shrubs, in a forest that has any.
const SHRUB_SHARE: f32 = 0.3;

/// One of a forest's grids of cells.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    Trees,
    /// The shrubs along the edges of woods.
    Undergrowth,
    /// The saplings and shrubs inside the woods of a forest with ages.
    Understorey,
}

/// Places the trees of the world's own forest, or of one biome's.
pub struct TreePlacer {
    pub distribution: TreeDistribution,
    pub cell_size: f64,
    pub seed: u32,
    /// The index of this forest's first species among the species of all the world's forests.
    pub first_species: usize,
    pub(super) stand: Option<Stand>,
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
    /// Each cell gets a tree if the chance of one there exceeds its random threshold.
    thresholds: Vec<f32>,
}

impl Candidates {
    fn points(&self) -> SamplePoints<'_> {
        SamplePoints::Points { xs: &self.xs, zs: &self.zs }
    }

    fn subset(&self, kept: &[usize]) -> Self {
        Self {
            xs: pick(&self.xs, kept),
            zs: pick(&self.zs, kept),
            hashes: pick(&self.hashes, kept),
            thresholds: pick(&self.thresholds, kept),
        }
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
            stand: Stand::new(inputs),
        }
    }

    fn candidates(&self, area: Area, layer: Layer) -> Candidates {
        let (name, cell_size, jitter) = match (layer, &self.stand) {
            (Layer::Understorey, Some(stand)) => ("understorey cells", stand.ages.understorey_spacing.into(), JITTER),
            (Layer::Trees, Some(stand)) => ("tree cells", self.cell_size, JITTER * stand.jitter_share()),
            (Layer::Undergrowth, _) => ("undergrowth cells", self.cell_size, JITTER),
            _ => ("tree cells", self.cell_size, JITTER),
        };
        let seed = hash::purpose(self.seed, name);
        let first = (area.min / cell_size).floor().as_ivec2();
        let last = (area.max / cell_size).floor().as_ivec2();
        let mut found = Candidates::default();
        for z in first.y..=last.y {
            for x in first.x..=last.x {
                let cell_hash = hash::mix(hash::cell(seed, x as u32, z as u32));
                let offset = DVec2::new(hash::signed(cell_hash).into(), hash::signed(cell_hash << 16).into()) * jitter;
                let trunk = (DVec2::new(x.into(), z.into()) + 0.5 + offset) * cell_size;
                if area.contains(trunk) {
                    found.xs.push(trunk.x);
                    found.zs.push(trunk.y);
                    found.hashes.push(cell_hash);
                    found.thresholds.push(hash::unit(hash::mix(cell_hash)));
                }
            }
        }
        let Some(stand) = self.stand.as_ref().filter(|_| layer == Layer::Understorey) else { return found };
        let shares = stand.understorey_at(found.points());
        found.thresholds.iter_mut().zip(shares).for_each(|(threshold, share)| *threshold /= share);
        found.subset(&(0..found.xs.len()).filter(|&index| found.thresholds[index] < 1.0).collect::<Vec<_>>())
    }

    /// Appends the trees of every layer in `area` to `trees`. `is_planted` says whether a brush has chosen a species
    /// there.
    pub fn place_trees(
        &self,
        terrain: &Terrain,
        area: Area,
        is_planted: bool,
        ground_shares: impl Fn(&dyn MaskLand) -> GroundShares,
        trees: &mut Vec<Instance>,
    ) {
        let place = |area, layer| self.place_layer(terrain, area, layer, &ground_shares);
        let has_trees = self.distribution.has_species(false) || is_planted;
        match &self.stand {
            Some(stand) if has_trees => {
                let placed = place(area.grown(stand.reach), Layer::Trees);
                stand.grow(&placed, area, |height| self.distribution.size_factor(height), trees);
                let is_shrub = |tree: &Instance| self.distribution.habitat(tree.model - self.first_species).undergrowth;
                let understorey = place(area, Layer::Understorey).into_iter();
                trees.extend(understorey.map(|tree| if is_shrub(&tree) { tree } else { stand.sapling(tree) }));
            }
            None if has_trees => trees.extend(place(area, Layer::Trees)),
            _ => {}
        }
        if self.distribution.has_species(true) {
            trees.extend(place(area, Layer::Undergrowth));
        }
    }

    /// The trees of one layer in `area`. The cheap tests come first, because sampling a height costs more than all the
    /// rest.
    fn place_layer(
        &self,
        terrain: &Terrain,
        area: Area,
        layer: Layer,
        ground_shares: impl Fn(&dyn MaskLand) -> GroundShares,
    ) -> Vec<Instance> {
        let undergrowth = layer == Layer::Undergrowth;
        let cells = self.candidates(area, layer);
        let stands = self.distribution.stands(terrain, cells.points());
        let kept: Vec<_> = (0..stands.len())
            .filter(|&index| {
                cells.thresholds[index]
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
            cells.thresholds[index] < self.distribution.chance(stands[index], site(index, steepness), undergrowth)
        };
        // A slope needs two more heights, so first drop the cells that would fail even on level ground.
        let kept: Vec<_> = (0..stands.len()).filter(|&index| has_tree(index, 0.0)).collect();
        let survivors = cells.subset(&kept);

        let moved = |values: &[f64]| values.iter().map(|value| value + SLOPE_STEP).collect::<Vec<_>>();
        let east = terrain.heights(SamplePoints::Points { xs: &moved(&survivors.xs), zs: &survivors.zs });
        let south = terrain.heights(SamplePoints::Points { xs: &survivors.xs, zs: &moved(&survivors.zs) });
        let on_land = TerrainChannels::at_points(terrain, survivors.points());
        let species_weights = self.distribution.species_weights(&on_land, undergrowth);
        let shrub_weights = (layer == Layer::Understorey).then(|| self.distribution.species_weights(&on_land, true));
        let mut trees = Vec::new();
        for (at, &index) in kept.iter().enumerate() {
            let rise_squared = (east[at] - land.heights[index]).powi(2) + (south[at] - land.heights[index]).powi(2);
            let steepness = (rise_squared / (rise_squared + (SLOPE_STEP * SLOPE_STEP) as f32)).sqrt();
            let site = site(index, steepness);
            let cell_hash = survivors.hashes[at];
            if !has_tree(index, steepness) || !ground_shares.allows(index, cell_hash) {
                continue;
            }
            let shrubs = shrub_weights.as_ref().filter(|_| hash::unit(hash::purpose(cell_hash, "shrub")) < SHRUB_SHARE);
            let Some(species) = planted_species(index)
                .or_else(|| self.distribution.choose_species(shrubs?, at, site, cell_hash))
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
        trees
    }
}
