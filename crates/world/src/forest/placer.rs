//! Divides the ground between the world's own forest and those of its biomes, and keeps them all off roads and pads.

use super::{
    distribution::GrowthSite,
    tree_placer::{GroundShares, TreePlacer},
};
use crate::Instance;
use glam::{Vec3, Vec4};
use std::sync::Arc;
use timberline_core::portable::Portable;
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints},
    heightfield::Heightfield,
    masks::{
        channel::{Channel, MaskLand},
        compiled::CompiledMask,
        on_terrain::TerrainChannels,
    },
    regions::RegionMask,
};

/// Places the trees of all the forests of a world.
pub struct ForestPlacer {
    pub own: TreePlacer,
    /// Each biome's region and forest. A later biome covers the earlier ones.
    pub biomes: Vec<(Arc<RegionMask>, TreePlacer)>,
    /// The mask that all the forests keep to.
    pub mask: Option<Arc<CompiledMask>>,
}

/// Multiplies `shares` by `factors`, element by element. Shares of `None` count as all ones.
fn multiply_shares(shares: &mut Option<Vec<f32>>, factors: impl ExactSizeIterator<Item = f32>) {
    let shares = shares.get_or_insert_with(|| vec![1.0; factors.len()]);
    shares.iter_mut().zip(factors).for_each(|(share, factor)| *share *= factor);
}

impl ForestPlacer {
    /// The forests that may grow at `points`, each with the index of its biome, or `None` for the world's own.
    fn forests_at(&self, points: SamplePoints) -> impl Iterator<Item = (Option<usize>, &TreePlacer)> {
        let area = points.area();
        let near = self.biomes.iter().enumerate().filter(move |(_, (region, _))| region.may_cover(area));
        [(None, &self.own)].into_iter().chain(near.map(|(biome_index, (_, forest))| (Some(biome_index), forest)))
    }

    /// The share of the ground at the points of `land` that belongs to one forest. Trees planted by hand belong to the
    /// world's own forest, even inside a biome or outside the mask.
    fn ground_shares(&self, terrain: &Terrain, biome: Option<usize>, land: &dyn MaskLand) -> GroundShares {
        let points = land.points();
        let mut shares = biome.map(|biome_index| self.biomes[biome_index].0.weights(points));
        let later = &self.biomes[biome.map_or(0, |biome_index| biome_index + 1)..];
        for (region, _) in later.iter().filter(|(region, _)| points.count() > 0 && region.may_cover(points.area())) {
            multiply_shares(&mut shares, region.weights(points).into_iter().map(|inside| 1.0 - inside));
        }
        if let Some(mask) = &self.mask {
            multiply_shares(&mut shares, mask.values(land).into_iter());
        }
        let mut planted = self.own.distribution.planted_species(terrain, points);
        for (index, share) in shares.iter_mut().flatten().enumerate() {
            let hand_planted: f32 = planted.iter().map(|(_, shares)| shares[index]).sum();
            *share = *share * (1.0 - hand_planted) + hand_planted * f32::from(biome.is_none());
        }
        if biome.is_some() {
            planted.clear();
        }
        if let Some(clearing) = terrain.earthworks().tree_clearance(points) {
            multiply_shares(&mut shares, clearing.into_iter().map(|cleared| 1.0 - cleared));
        }
        GroundShares { shares, planted }
    }

    /// The trees whose trunks stand in `area`.
    pub fn trees_in(&self, terrain: &Terrain, area: Area) -> Vec<Instance> {
        let corners = SamplePoints::Grid { xs: &[area.min.x, area.max.x], zs: &[area.min.y, area.max.y] };
        let mut trees = Vec::new();
        for (biome, forest) in self.forests_at(corners) {
            let is_planted = biome.is_none() && !forest.distribution.planted_species(terrain, corners).is_empty();
            forest.place_trees(terrain, area, is_planted, |land| self.ground_shares(terrain, biome, land), &mut trees);
        }
        trees
    }

    /// The canopy of all forests at each point. `w` is the fraction of cells with a tree, and `xyz` is the mean of the
    /// species' `colours`, premultiplied by `w`.
    pub fn canopy(&self, terrain: &Terrain, land: &dyn MaskLand, sites: &[GrowthSite], colours: &[Vec3]) -> Vec<Vec4> {
        let mut sums = vec![Vec4::ZERO; sites.len()];
        for (biome, forest) in self.forests_at(land.points()) {
            let GroundShares { shares, planted } = self.ground_shares(terrain, biome, land);
            let colours = colours.get(forest.first_species..).unwrap_or_default();
            // Convert the density to cells of the size that the world's own forest has.
            let cell_ratio = (self.own.cell_size / forest.cell_size).powi(2) as f32;
            for (index, canopy) in
                forest.distribution.canopy(terrain, land, sites, colours, &planted).into_iter().enumerate()
            {
                sums[index] += canopy * (cell_ratio * shares.as_ref().map_or(1.0, |shares| shares[index]));
            }
        }
        sums.into_iter().map(|sum| sum / sum.w.max(1.0)).collect()
    }

    /// The fraction of cells that hold a tree, at each sample of `field`.
    pub fn density(&self, terrain: &Terrain, field: &Heightfield) -> Vec<f32> {
        self.density_on(terrain, field, &TerrainChannels::of_field(terrain, field))
    }

    /// Like [`Self::density`], at any points.
    pub fn density_at(&self, terrain: &Terrain, points: SamplePoints) -> Vec<f32> {
        let land = TerrainChannels::at_points(terrain, points);
        let samples = terrain.samples(points);
        let site = |(index, slope): (usize, f32)| {
            let steepness = slope.to_radians().portable_sin();
            GrowthSite::new(
                samples.heights[index],
                steepness,
                samples.moisture[index],
                samples.runoff.get(index),
                samples.geology.get(index),
            )
        };
        let sites: Vec<_> = land.channel(Channel::Slope).into_iter().enumerate().map(site).collect();
        self.canopy(terrain, &land, &sites, &[]).iter().map(|canopy| canopy.w).collect()
    }

    /// Like [`Self::density`], where `land` measures the samples of `field`.
    pub fn density_on(&self, terrain: &Terrain, field: &Heightfield, land: &dyn MaskLand) -> Vec<f32> {
        let sites: Vec<_> = (0..field.heights.len()).map(|index| GrowthSite::of(field, index)).collect();
        self.canopy(terrain, land, &sites, &[]).iter().map(|canopy| canopy.w).collect()
    }
}
