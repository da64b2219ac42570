//! How likely a tree is on a piece of ground, and of which species. Planting, the far canopy and the density map
//! all ask here.

use super::{inputs::ForestInputs, species::Habitat};
use glam::{Vec3, Vec4};
use std::sync::Arc;
use timberline_core::{
    hash,
    math::{ease, larger, lerp, limit, saturate},
    portable::Portable,
    simd::Simd,
};
use timberline_terrain::{
    Terrain,
    area::SamplePoints,
    drainage::runoff::Runoff,
    heightfield::Heightfield,
    noise::Noise,
    regions::{RegionMask, RegionMasks},
};

#[derive(Clone, Copy)]
pub struct GrowthSite {
    pub height: f32,
    /// The sine of the slope.
    pub steepness: f32,
    pub moisture: f32,
    /// 0 in a river or a lake, and on their gravel; otherwise 1.
    footing: f32,
    /// How much deeper in a wood the water makes this place.
    lure: f32,
    /// How far a brush has chosen its species. That lets trees onto the beach.
    by_hand: f32,
}

/// Trees stand at least this many metres above a river or a lake.
const ABOVE_WATER: f32 = 0.25;
/// Woods follow the banks, and leave the rest of a valley's floor to meadows.
const BANK_LURE: f32 = 0.5;
const FLOOR_LURE: f32 = -0.22;

/// In its own region a species forms no patches, and its share counts this many times.
const AT_HOME: f32 = 12.0;

impl GrowthSite {
    /// `runoff` is there on drained land.
    pub fn new(height: f32, steepness: f32, moisture: f32, runoff: Option<&Runoff>) -> Self {
        let footing =
            |runoff: &Runoff| saturate((-runoff.depth - ABOVE_WATER) * 8.0) * saturate(1.4 - 2.0 * runoff.stones);
        let lure = |runoff: &Runoff| {
            BANK_LURE * runoff.waterside * runoff.waterside + FLOOR_LURE * saturate(0.2 * runoff.sediment)
        };
        Self {
            height,
            steepness,
            moisture,
            footing: runoff.map_or(1.0, footing),
            lure: runoff.map_or(0.0, lure),
            by_hand: 0.0,
        }
    }

    pub(super) fn planted(self, by_hand: f32) -> Self {
        Self { by_hand, ..self }
    }

    pub fn of(field: &Heightfield, index: usize) -> Self {
        let up = field.normals[1][index];
        let steepness = larger(1.0 - up * up, 0.0).sqrt();
        Self::new(field.heights[index], steepness, field.moisture[index], field.runoff.get(index))
    }
}

/// How one species fares at each of a list of places.
pub(super) struct Favour {
    species: usize,
    shares: Vec<f32>,
    /// How far each is in its region, if it has one.
    within: Option<Vec<f32>>,
}

struct Rules {
    name: String,
    habitat: Habitat,
    region: Option<Arc<RegionMask>>,
    max_steepness: f32,
    seed: u32,
    /// Favours the species in patches, so that it forms stands of its own.
    patches: Noise,
}

impl Rules {
    /// From 0 where the species cannot grow to 1 well inside its limits.
    #[inline(always)]
    fn fit(&self, ground: GrowthSite) -> f32 {
        let habitat = &self.habitat;
        let by_height = saturate((ground.height - habitat.min_height) * 0.1)
            * saturate((habitat.max_height - ground.height) * 0.025);
        let wet_enough =
            if habitat.min_moisture > 0.0 { saturate((ground.moisture - habitat.min_moisture) * 12.0) } else { 1.0 };
        let dry_enough =
            if habitat.max_moisture < 1.0 { saturate((habitat.max_moisture - ground.moisture) * 12.0) } else { 1.0 };
        by_height * wet_enough * dry_enough * saturate((self.max_steepness - ground.steepness) * 20.0)
    }
}

pub struct TreeDistribution {
    rules: Vec<Rules>,
    /// Woods and clearings, broad to fine, each with its weight.
    stands: [(Noise, f32); 3],
    bias: f32,
    density: f32,
    undergrowth: f32,
    lowest: f32,
    /// How much lower than that they may be planted by hand.
    beach: f32,
    tree_line: f32,
    per_fade: f32,
    max_steepness: f32,
}

/// A sine a little above 1 for 90 degrees, so that the limit's soft edge falls outside all slopes.
fn steepness_limit(degrees: f32) -> f32 {
    if degrees < 90.0 { degrees.to_radians().portable_sin() } else { 2.0 }
}

impl TreeDistribution {
    pub fn new(inputs: &ForestInputs, regions: &RegionMasks) -> Self {
        let &ForestInputs { ref forest, ref limits, seed, .. } = inputs;
        let rules = forest.species.iter().enumerate().filter(|_| forest.enabled).map(|(index, species)| {
            let twins = forest.species[..index].iter().filter(|other| other.seed == species.seed).count();
            let seed = hash::combine(hash::combine(hash::purpose(seed, "species"), species.seed), twins as u32);
            let habitat = species.habitat.clone();
            let patches = Noise::perlin(f64::from(forest.stand_size) * 0.7, seed);
            let region = regions.named(&habitat.region);
            Rules {
                name: species.name.clone(),
                max_steepness: steepness_limit(habitat.max_slope),
                habitat,
                region,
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
        let lowest = forest.min_height.max(limits.sea_level + 0.5 + 0.7 * limits.sand_reach);
        Self {
            rules: rules.collect(),
            stands: [stand(1, 1.0), stand(3, 0.45), stand(9, 0.25)],
            bias: (forest.coverage - 0.5) * 0.9 + 32.0 * (forest.coverage - 0.5).powi(5),
            density: forest.density,
            undergrowth: forest.undergrowth,
            lowest,
            beach: lowest - forest.min_height.max(limits.sea_level + 0.5),
            tree_line: forest.tree_line.min(limits.lowest_snow),
            per_fade: 1.0 / forest.tree_line_fade,
            max_steepness: steepness_limit(forest.max_slope.min(limits.rock_slope)),
        }
    }

    fn of_layer(&self, undergrowth: bool) -> impl Iterator<Item = (usize, &Rules)> {
        self.rules
            .iter()
            .enumerate()
            .filter(move |(_, rules)| rules.habitat.undergrowth == undergrowth && rules.habitat.share > 0.0)
    }

    /// Whether any species grows as undergrowth, or as trees.
    pub(super) fn has(&self, undergrowth: bool) -> bool {
        self.of_layer(undergrowth).next().is_some()
    }

    pub(super) fn species_named(&self, name: &str) -> Option<usize> {
        self.rules.iter().position(|rules| rules.name == name)
    }

    pub(super) fn habitat(&self, species: usize) -> &Habitat {
        &self.rules[species].habitat
    }

    /// How deep in a wood each place is: positive inside, negative in a clearing, below -2 where a brush cleared it.
    pub(super) fn stands(&self, terrain: &Terrain, places: SamplePoints) -> Vec<f32> {
        let mut stands = vec![self.bias; places.count()];
        let mut noises = [0.0; timberline_terrain::area::BATCH];
        places.in_batches(|range, xs, zs| {
            for (noise, weight) in &self.stands {
                noise.sample(Simd::best(), xs, zs, &mut noises[..xs.len()]);
                for (stand, noise) in stands[range.clone()].iter_mut().zip(&noises) {
                    *stand += weight * noise;
                }
            }
        });
        for stand in stands.iter_mut() {
            *stand = larger(*stand, -1.0);
        }
        for (stand, planted) in stands.iter_mut().zip(terrain.strokes().planting(places).unwrap_or_default()) {
            *stand = lerp(*stand, if planted > 0.0 { 1.5 } else { -3.0 }, planted.abs());
        }
        stands
    }

    /// The chance in a stand, before the ground has its say.
    #[inline(always)]
    fn stand_chance(&self, stand: f32, undergrowth: bool) -> f32 {
        // A few stand alone in the clearings.
        let strays = saturate(stand + 1.5) * 0.012;
        if undergrowth {
            self.undergrowth * (ease(1.15 - (stand + 0.06).abs() * 6.0) + 3.0 * strays)
        } else {
            self.density * larger(ease(stand * 5.0 + 0.5), strays)
        }
    }

    /// No ground makes [`TreeDistribution::chance`] higher than this.
    pub(super) fn best_chance(&self, stand: f32, undergrowth: bool, drained: bool) -> f32 {
        let least = stand - 0.1 + if drained { FLOOR_LURE } else { 0.0 };
        let most = stand + 0.1 + if drained { BANK_LURE } else { 0.0 };
        self.stand_chance(if undergrowth { limit(-0.06, least, most) } else { most }, undergrowth) + 0.01
    }

    /// The chance that a cell here holds a tree of some species.
    #[inline(always)]
    pub(super) fn chance(&self, stand: f32, ground: GrowthSite, undergrowth: bool) -> f32 {
        let by_height = saturate((ground.height - self.lowest + self.beach * ground.by_hand) * 2.0)
            * ease((self.tree_line - ground.height) * self.per_fade);
        let by_slope = saturate((self.max_steepness - ground.steepness) * 14.0);
        self.stand_chance(stand + 0.2 * (ground.moisture - 0.5) + ground.lure, undergrowth)
            * by_height
            * by_slope
            * ground.footing
    }

    /// How large trees grow at `height`: less toward the tree line.
    pub(super) fn vigour(&self, height: f32) -> f32 {
        lerp(0.5, 1.0, ease((self.tree_line - height) * self.per_fade * 0.7))
    }

    /// For each species of a layer.
    pub(super) fn favours(&self, places: SamplePoints, undergrowth: bool) -> Vec<Favour> {
        let favour = |(species, rules): (usize, &Rules)| {
            let mut shares = vec![0.0; places.count()];
            places.in_batches(|range, xs, zs| rules.patches.sample(Simd::best(), xs, zs, &mut shares[range]));
            for noise in shares.iter_mut() {
                *noise =
                    rules.habitat.share * if rules.region.is_some() { AT_HOME } else { (1.0 + 0.6 * *noise).powi(8) };
            }
            Favour { species, shares, within: rules.region.as_ref().map(|region| region.weights(places)) }
        };
        self.of_layer(undergrowth).map(favour).collect()
    }

    fn fit(&self, favour: &Favour, at: usize, ground: GrowthSite) -> f32 {
        self.rules[favour.species].fit(ground) * favour.within.as_ref().map_or(1.0, |within| within[at])
    }

    /// The species of the cell with hash `bits`. Each draws a time of its own and the earliest wins, so removing a
    /// species or changing their order never moves the trees of another.
    pub(super) fn winner(&self, favours: &[Favour], at: usize, ground: GrowthSite, bits: u32) -> Option<usize> {
        let entries = favours.iter().filter_map(|favour| {
            let draw = hash::combine(self.rules[favour.species].seed, bits);
            (hash::unit(draw << 20) < self.fit(favour, at, ground))
                .then(|| (favour.species, -(1.0 - hash::unit(draw)).portable_ln() / favour.shares[at]))
        });
        entries.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(species, _)| species)
    }

    /// Each of its species that a brush has planted near `places`, with its share of the trees at each.
    pub(super) fn planted(&self, terrain: &Terrain, places: SamplePoints) -> Vec<(usize, Vec<f32>)> {
        let named = terrain.strokes().planted_species(places).into_iter();
        named.filter_map(|(name, shares)| Some((self.species_named(name)?, shares))).collect()
    }

    /// At each place: the mean of the species' `colours` there, times the share of cells with a tree, and that share.
    pub(super) fn canopy(
        &self,
        terrain: &Terrain,
        places: SamplePoints,
        grounds: &[GrowthSite],
        colours: &[Vec3],
        planted: &[(usize, Vec<f32>)],
    ) -> Vec<Vec4> {
        if !self.has(false) && planted.is_empty() {
            return vec![Vec4::ZERO; grounds.len()];
        }
        let stands = self.stands(terrain, places);
        let favours = self.favours(places, false);
        let colour = |species: usize| colours.get(species).unwrap_or(&Vec3::ZERO).extend(1.0);
        let at = |(index, &ground): (usize, &GrowthSite)| {
            let by_hand: Vec4 = planted.iter().map(|(species, shares)| colour(*species) * shares[index]).sum();
            let chance = self.chance(stands[index], ground.planted(by_hand.w), false);
            if chance == 0.0 {
                return Vec4::ZERO;
            }
            let mut sum = Vec4::ZERO;
            let mut none_fits = 1.0;
            for favour in &favours {
                let fit = self.fit(favour, index, ground);
                sum += colour(favour.species) * fit * favour.shares[index];
                none_fits *= 1.0 - fit;
            }
            let wild = sum * (chance * (1.0 - none_fits) / sum.w.max(1e-9));
            wild * (1.0 - by_hand.w) + by_hand * chance
        };
        grounds.iter().enumerate().map(at).collect()
    }
}
