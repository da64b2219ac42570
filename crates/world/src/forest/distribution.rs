//! The probability of a tree at a point, and the choice of its species. Tree placement, the far canopy and the density
//! map all use this one model.

use super::{inputs::ForestInputs, species::Habitat};
use glam::{Vec3, Vec4};
use std::sync::Arc;
use timberline_core::{
    colour::{from_unorm8, to_unorm8},
    hash,
    math::{ease, fast_clamp, fast_max, lerp, saturate},
    portable::Portable,
    simd::Simd,
};
use timberline_terrain::{
    Terrain,
    area::SamplePoints,
    drainage::runoff::Runoff,
    geology::Geology,
    heightfield::Heightfield,
    masks::{
        channel::MaskLand,
        compiled::{CompiledMask, MaskSet},
    },
    noise::Noise,
};

/// The conditions for a tree at one point.
#[derive(Clone, Copy, PartialEq)]
pub struct GrowthSite {
    pub height: f32,
    /// The sine of the slope angle.
    pub steepness: f32,
    pub moisture: f32,
    /// A factor on the chance of a tree: 0 in a river or a lake and on their gravel, on bare rock, scree and ice, and 1
    /// elsewhere.
    dry_ground: f32,
    /// What nearby water adds to the stand value. See [`TreeDistribution::stands`].
    stand_bias: f32,
    /// How far a brush has chosen the species here, from 0 to 1. A hand-planted tree may stand on a beach.
    hand_planted: f32,
}

/// Trees stand at least this many metres above a river or a lake.
const MIN_HEIGHT_ABOVE_WATER: f32 = 0.25;
/// What a bank adds to the stand value, so that woods follow rivers and lakes.
const BANK_BIAS: f32 = 0.5;
/// What the sediment of a valley floor adds to the stand value. It is negative, which leaves the floor to meadows.
const VALLEY_FLOOR_BIAS: f32 = -0.22;

/// A species that keeps to a region or a mask forms no patches. Its share is multiplied by this instead.
const OWN_GROUND_WEIGHT: f32 = 12.0;

impl GrowthSite {
    /// `runoff` is the water at the point, which only land with drainage has.
    #[inline]
    pub fn new(height: f32, steepness: f32, moisture: f32, runoff: Option<&Runoff>, geology: Option<&Geology>) -> Self {
        let dry_ground = |runoff: &Runoff| {
            saturate((-runoff.depth - MIN_HEIGHT_ABOVE_WATER) * 8.0) * saturate(1.4 - 2.0 * runoff.stones)
        };
        let stand_bias = |runoff: &Runoff| {
            BANK_BIAS * runoff.water_proximity * runoff.water_proximity
                + VALLEY_FLOOR_BIAS * saturate(0.2 * runoff.sediment)
        };
        Self {
            height,
            steepness,
            moisture,
            dry_ground: runoff.map_or(1.0, dry_ground) * geology.map_or(1.0, |geology| 1.0 - geology.barrenness()),
            stand_bias: runoff.map_or(0.0, stand_bias),
            hand_planted: 0.0,
        }
    }

    pub(super) fn with_hand_planted(self, hand_planted: f32) -> Self {
        Self { hand_planted, ..self }
    }

    /// The site at one sample of a heightfield.
    #[inline]
    pub fn of(field: &Heightfield, index: usize) -> Self {
        let up = field.normals[1][index];
        let steepness = fast_max(1.0 - up * up, 0.0).sqrt();
        Self::new(
            field.heights[index],
            steepness,
            field.moisture[index],
            field.runoff.get(index),
            field.geology.get(index),
        )
    }
}

/// A [`GrowthSite`] in a third of the memory. It is exact enough for the colour of a distant canopy.
#[derive(Clone, Copy, PartialEq)]
pub struct PackedSite {
    height: f32,
    /// The steepness, the moisture, the dry ground, and the stand bias plus a half.
    shares: [u8; 4],
}

impl From<GrowthSite> for PackedSite {
    #[inline]
    fn from(site: GrowthSite) -> Self {
        let shares = [
            to_unorm8(site.steepness),
            to_unorm8(site.moisture),
            to_unorm8(site.dry_ground),
            to_unorm8(site.stand_bias + 0.5),
        ];
        Self { height: site.height, shares }
    }
}

impl From<PackedSite> for GrowthSite {
    #[inline]
    fn from(PackedSite { height, shares }: PackedSite) -> Self {
        let share = |index: usize| from_unorm8(shares[index]);
        Self {
            height,
            steepness: share(0),
            moisture: share(1),
            dry_ground: share(2),
            stand_bias: share(3) - 0.5,
            hand_planted: 0.0,
        }
    }
}

/// The weight of one species at each of a list of points.
pub(super) struct SpeciesWeights {
    species: usize,
    shares: Vec<f32>,
    /// The value of the species' mask at each point, if it has a mask or a region.
    mask_values: Option<Vec<f32>>,
}

struct SpeciesRules {
    name: String,
    habitat: Habitat,
    mask: Option<Arc<CompiledMask>>,
    max_steepness: f32,
    seed: u32,
    /// Noise that favours the species in patches, so that it forms stands of its own.
    patches: Noise,
}

impl SpeciesRules {
    /// How well a site suits the species, from 0 where it cannot grow to 1 well inside its limits.
    #[inline(always)]
    fn suitability(&self, site: GrowthSite) -> f32 {
        let habitat = &self.habitat;
        let by_height =
            saturate((site.height - habitat.min_height) * 0.1) * saturate((habitat.max_height - site.height) * 0.025);
        let wet_enough =
            if habitat.min_moisture > 0.0 { saturate((site.moisture - habitat.min_moisture) * 12.0) } else { 1.0 };
        let dry_enough =
            if habitat.max_moisture < 1.0 { saturate((habitat.max_moisture - site.moisture) * 12.0) } else { 1.0 };
        by_height * wet_enough * dry_enough * saturate((self.max_steepness - site.steepness) * 20.0)
    }
}

/// Where the trees of one forest are likely to grow. A forest has two layers, trees and undergrowth, and methods choose
/// one with their `undergrowth` flag.
pub struct TreeDistribution {
    rules: Vec<SpeciesRules>,
    /// The octaves of the noise that makes woods and clearings, from broad to fine, each with its weight.
    stands: [(Noise, f32); 3],
    /// What the coverage setting adds to every stand value.
    bias: f32,
    density: f32,
    undergrowth: f32,
    min_tree_height: f32,
    /// How many metres below `min_tree_height` a tree may be planted by hand.
    beach_height: f32,
    tree_line: f32,
    /// One over the height in metres over which trees thin out below the tree line.
    inverse_fade: f32,
    max_steepness: f32,
}

/// The sine of a slope limit. A limit of 90 degrees gives 2, so that its soft edge lies beyond every real slope.
fn steepness_limit(degrees: f32) -> f32 {
    if degrees < 90.0 { degrees.to_radians().portable_sin() } else { 2.0 }
}

impl TreeDistribution {
    pub fn new(inputs: &ForestInputs, masks: &MaskSet) -> Self {
        let &ForestInputs { ref forest, ref limits, seed, .. } = inputs;
        let rules = forest.species.iter().enumerate().filter(|_| forest.enabled).map(|(index, species)| {
            let same_seed_count = forest.species[..index].iter().filter(|other| other.seed == species.seed).count();
            let seed =
                hash::combine(hash::combine(hash::purpose(seed, "species"), species.seed), same_seed_count as u32);
            let habitat = species.habitat.clone();
            let patches = Noise::perlin(f64::from(forest.stand_size) * 0.7, seed);
            let mask = masks.limit(&habitat.region, &habitat.mask);
            SpeciesRules {
                name: species.name.clone(),
                max_steepness: steepness_limit(habitat.max_slope),
                habitat,
                mask,
                seed,
                patches,
            }
        });
        let stand = |step: u32, weight| {
            (
                Noise::perlin(
                    f64::from(forest.stand_size) / f64::from(step),
                    hash::combine(hash::purpose(seed, "stands"), step),
                ),
                weight,
            )
        };
        let min_tree_height = forest.min_height.max(limits.sea_level + 0.5 + 0.7 * limits.sand_reach);
        Self {
            rules: rules.collect(),
            stands: [stand(1, 1.0), stand(3, 0.45), stand(9, 0.25)],
            bias: (forest.coverage - 0.5) * 0.9 + 32.0 * (forest.coverage - 0.5).powi(5),
            density: forest.density,
            undergrowth: forest.undergrowth,
            min_tree_height,
            beach_height: min_tree_height - forest.min_height.max(limits.sea_level + 0.5),
            tree_line: if forest.grows_in_snow { forest.tree_line } else { forest.tree_line.min(limits.lowest_snow) },
            inverse_fade: 1.0 / forest.tree_line_fade,
            max_steepness: steepness_limit(forest.max_slope.min(limits.rock_slope)),
        }
    }

    fn species_in_layer(&self, undergrowth: bool) -> impl Iterator<Item = (usize, &SpeciesRules)> {
        self.rules
            .iter()
            .enumerate()
            .filter(move |(_, rules)| rules.habitat.undergrowth == undergrowth && rules.habitat.share > 0.0)
    }

    /// Whether any species grows in the undergrowth layer, or in the tree layer.
    pub(super) fn has_species(&self, undergrowth: bool) -> bool {
        self.species_in_layer(undergrowth).next().is_some()
    }

    pub(super) fn species_named(&self, name: &str) -> Option<usize> {
        self.rules.iter().position(|rules| rules.name == name)
    }

    pub(super) fn habitat(&self, species: usize) -> &Habitat {
        &self.rules[species].habitat
    }

    /// The stand value at each point, which says how deep in a wood it is. It is positive inside a wood, negative in a
    /// clearing, and below -2 where a brush has cleared the trees.
    pub(super) fn stands(&self, terrain: &Terrain, points: SamplePoints) -> Vec<f32> {
        let mut stands = vec![self.bias; points.count()];
        let mut noises = [0.0; timberline_terrain::area::BATCH_SIZE];
        points.in_batches(|range, xs, zs| {
            for (noise, weight) in &self.stands {
                noise.sample(Simd::best(), xs, zs, &mut noises[..xs.len()]);
                for (stand, noise) in stands[range.clone()].iter_mut().zip(&noises) {
                    *stand += weight * noise;
                }
            }
        });
        for stand in stands.iter_mut() {
            *stand = fast_max(*stand, -1.0);
        }
        for (stand, planted) in stands.iter_mut().zip(terrain.strokes().planting(points).unwrap_or_default()) {
            *stand = lerp(*stand, if planted > 0.0 { 1.5 } else { -3.0 }, planted.abs());
        }
        stands
    }

    /// The chance of a tree for a stand value, before height, slope and water are taken into account.
    #[inline(always)]
    fn stand_chance(&self, stand: f32, undergrowth: bool) -> f32 {
        // A few trees stand alone in the clearings.
        let strays = saturate(stand + 1.5) * 0.012;
        if undergrowth {
            self.undergrowth * (ease(1.15 - (stand + 0.06).abs() * 6.0) + 3.0 * strays)
        } else {
            self.density * fast_max(ease(stand * 5.0 + 0.5), strays)
        }
    }

    /// An upper bound of [`TreeDistribution::chance`] over all sites, which rules out cells without sampling the
    /// terrain.
    pub(super) fn max_chance(&self, stand: f32, undergrowth: bool, drained: bool) -> f32 {
        let least = stand - 0.1 + if drained { VALLEY_FLOOR_BIAS } else { 0.0 };
        let most = stand + 0.1 + if drained { BANK_BIAS } else { 0.0 };
        self.stand_chance(if undergrowth { fast_clamp(-0.06, least, most) } else { most }, undergrowth) + 0.01
    }

    /// The chance that a cell at `site` holds a tree of any species.
    #[inline(always)]
    pub(super) fn chance(&self, stand: f32, site: GrowthSite, undergrowth: bool) -> f32 {
        let by_height = saturate((site.height - self.min_tree_height + self.beach_height * site.hand_planted) * 2.0)
            * ease((self.tree_line - site.height) * self.inverse_fade);
        let by_slope = saturate((self.max_steepness - site.steepness) * 14.0);
        self.stand_chance(stand + 0.2 * (site.moisture - 0.5) + site.stand_bias, undergrowth)
            * by_height
            * by_slope
            * site.dry_ground
    }

    /// The factor on the size of trees at `height`. It falls to a half toward the tree line.
    pub(super) fn size_factor(&self, height: f32) -> f32 {
        lerp(0.5, 1.0, ease((self.tree_line - height) * self.inverse_fade * 0.7))
    }

    /// The weights of each species in one layer, at the points of `land`.
    pub(super) fn species_weights(&self, land: &dyn MaskLand, undergrowth: bool) -> Vec<SpeciesWeights> {
        let points = land.points();
        let weights = |(species, rules): (usize, &SpeciesRules)| {
            let mut shares = vec![0.0; points.count()];
            points.in_batches(|range, xs, zs| rules.patches.sample(Simd::best(), xs, zs, &mut shares[range]));
            for noise in shares.iter_mut() {
                *noise = rules.habitat.share
                    * if rules.mask.is_some() { OWN_GROUND_WEIGHT } else { (1.0 + 0.6 * *noise).powi(8) };
            }
            SpeciesWeights { species, shares, mask_values: rules.mask.as_ref().map(|mask| mask.values(land)) }
        };
        self.species_in_layer(undergrowth).map(weights).collect()
    }

    fn suitability(&self, weights: &SpeciesWeights, at: usize, site: GrowthSite) -> f32 {
        self.rules[weights.species].suitability(site)
            * weights.mask_values.as_ref().map_or(1.0, |mask_values| mask_values[at])
    }

    /// Chooses the species for a cell, or `None` if no species suits it. Each species draws its own exponentially
    /// distributed time and the earliest wins, so removing or reordering species never moves the trees of another.
    pub(super) fn choose_species(
        &self,
        species_weights: &[SpeciesWeights],
        at: usize,
        site: GrowthSite,
        cell_hash: u32,
    ) -> Option<usize> {
        let entries = species_weights.iter().filter_map(|weights| {
            let draw = hash::combine(self.rules[weights.species].seed, cell_hash);
            (hash::unit(draw << 20) < self.suitability(weights, at, site))
                .then(|| (weights.species, -(1.0 - hash::unit(draw)).portable_ln() / weights.shares[at]))
        });
        entries.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(species, _)| species)
    }

    /// Each of this forest's species that a brush has planted near `points`, with its share of the trees at each point.
    pub(super) fn planted_species(&self, terrain: &Terrain, points: SamplePoints) -> Vec<(usize, Vec<f32>)> {
        let named = terrain.strokes().planted_species(points).into_iter();
        named.filter_map(|(name, shares)| Some((self.species_named(name)?, shares))).collect()
    }

    /// The canopy at each point. `w` is the fraction of cells with a tree, and `xyz` is the mean of the species'
    /// `colours`, premultiplied by `w`.
    pub(super) fn canopy(
        &self,
        terrain: &Terrain,
        land: &dyn MaskLand,
        sites: &[GrowthSite],
        colours: &[Vec3],
        planted: &[(usize, Vec<f32>)],
    ) -> Vec<Vec4> {
        if !self.has_species(false) && planted.is_empty() {
            return vec![Vec4::ZERO; sites.len()];
        }
        let stands = self.stands(terrain, land.points());
        let species_weights = self.species_weights(land, false);
        let colour = |species: usize| colours.get(species).unwrap_or(&Vec3::ZERO).extend(1.0);
        let at = |(index, &site): (usize, &GrowthSite)| {
            let hand_planted: Vec4 = planted.iter().map(|(species, shares)| colour(*species) * shares[index]).sum();
            let chance = self.chance(stands[index], site.with_hand_planted(hand_planted.w), false);
            if chance == 0.0 {
                return Vec4::ZERO;
            }
            let mut sum = Vec4::ZERO;
            let mut none_suits = 1.0;
            for weights in &species_weights {
                let suitability = self.suitability(weights, index, site);
                sum += colour(weights.species) * suitability * weights.shares[index];
                none_suits *= 1.0 - suitability;
            }
            let wild = sum * (chance * (1.0 - none_suits) / sum.w.max(1e-9));
            wild * (1.0 - hand_planted.w) + hand_planted * chance
        };
        sites.iter().enumerate().map(at).collect()
    }
}
