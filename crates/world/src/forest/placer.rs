//! Shares the ground among the world's own forest and those of its biomes, and keeps them all off roads and pads.

use super::{
    distribution::GrowthSite,
    tree_placer::{Claim, TreePlacer},
};
use crate::Instance;
use glam::{Vec3, Vec4};
use std::sync::Arc;
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints},
    heightfield::Heightfield,
    regions::RegionMask,
};

pub struct ForestPlacer {
    pub own: TreePlacer,
    /// Each covers those before it.
    pub biomes: Vec<(Arc<RegionMask>, TreePlacer)>,
}

/// Multiplies each of `shares`, which start as ones, by its like in `factors`.
fn scale(shares: &mut Option<Vec<f32>>, factors: impl ExactSizeIterator<Item = f32>) {
    let shares = shares.get_or_insert_with(|| vec![1.0; factors.len()]);
    shares.iter_mut().zip(factors).for_each(|(share, factor)| *share *= factor);
}

impl ForestPlacer {
    /// The forests that may grow at `places`, each with its number among the biomes.
    fn woods_at(&self, places: SamplePoints) -> impl Iterator<Item = (Option<usize>, &TreePlacer)> {
        let area = places.area();
        let near = self.biomes.iter().enumerate().filter(move |(_, (region, _))| region.may_cover(area));
        [(None, &self.own)].into_iter().chain(near.map(|(number, (_, wood))| (Some(number), wood)))
    }

    /// What is planted by hand is the world's own forest, in a biome too.
    fn claim(&self, terrain: &Terrain, biome: Option<usize>, places: SamplePoints) -> Claim {
        let mut shares = biome.map(|number| self.biomes[number].0.weights(places));
        let later = &self.biomes[biome.map_or(0, |number| number + 1)..];
        for (region, _) in later.iter().filter(|(region, _)| places.count() > 0 && region.may_cover(places.area())) {
            scale(&mut shares, region.weights(places).into_iter().map(|inside| 1.0 - inside));
        }
        let mut planted = self.own.cover.planted(terrain, places);
        for (index, share) in shares.iter_mut().flatten().enumerate() {
            let by_hand: f32 = planted.iter().map(|(_, shares)| shares[index]).sum();
            *share = *share * (1.0 - by_hand) + by_hand * f32::from(biome.is_none());
        }
        if biome.is_some() {
            planted.clear();
        }
        if let Some(clearing) = terrain.earthworks().clearing(places) {
            scale(&mut shares, clearing.into_iter().map(|cleared| 1.0 - cleared));
        }
        Claim { shares, planted }
    }

    /// The trees whose trunks stand in `area`.
    pub fn trees_in(&self, terrain: &Terrain, area: Area) -> Vec<Instance> {
        let corners = SamplePoints::Grid { xs: &[area.min.x, area.max.x], zs: &[area.min.y, area.max.y] };
        let mut trees = Vec::new();
        for (biome, wood) in self.woods_at(corners) {
            let is_planted = biome.is_none() && !wood.cover.planted(terrain, corners).is_empty();
            for undergrowth in [false, true] {
                if wood.cover.has(undergrowth) || (is_planted && !undergrowth) {
                    wood.plant(terrain, area, undergrowth, |places| self.claim(terrain, biome, places), &mut trees);
                }
            }
        }
        trees
    }

    /// At each place: the mean of the species' `colours` there, times the share of cells with a tree, and that share.
    pub fn canopy(
        &self,
        terrain: &Terrain,
        places: SamplePoints,
        grounds: &[GrowthSite],
        colours: &[Vec3],
    ) -> Vec<Vec4> {
        let mut sums = vec![Vec4::ZERO; grounds.len()];
        for (biome, wood) in self.woods_at(places) {
            let Claim { shares, planted } = self.claim(terrain, biome, places);
            let colours = colours.get(wood.first_species..).unwrap_or_default();
            // Shares count in the cells of the world's own forest.
            let cells = (self.own.cell_size / wood.cell_size).powi(2) as f32;
            for (index, canopy) in
                wood.cover.canopy(terrain, places, grounds, colours, &planted).into_iter().enumerate()
            {
                sums[index] += canopy * (cells * shares.as_ref().map_or(1.0, |shares| shares[index]));
            }
        }
        sums.into_iter().map(|sum| sum / sum.w.max(1.0)).collect()
    }

    /// The share of cells that hold a tree, at each sample.
    pub fn density(&self, terrain: &Terrain, field: &Heightfield) -> Vec<f32> {
        let grounds: Vec<_> = (0..field.heights.len()).map(|index| GrowthSite::of(field, index)).collect();
        self.canopy(terrain, field.places(), &grounds, &[]).iter().map(|canopy| canopy.w).collect()
    }
}
