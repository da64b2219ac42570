//! Biomes: painted regions that take their ground colours and their forest from a preset.

use crate::{
    World,
    forest::{Forest, species::Species},
    surface::Surface,
};
use std::sync::LazyLock;
use timberline_terrain::regions::Region;

/// Every preset, parsed once, in the order of [`World::preset_names`].
static PRESETS: LazyLock<Vec<(&str, World)>> = LazyLock::new(|| {
    World::preset_names().into_iter().filter_map(|name| Some((name, World::preset(name).ok()?))).collect()
});

/// The surface and forest settings that apply inside one region, with their heights raised by its `biome_lift`.
pub struct Biome {
    /// The index of the region in the terrain's list.
    pub region: usize,
    pub surface: Surface,
    pub forest: Forest,
    /// The index of the forest's first species in [`World::species_names`].
    pub first_species: usize,
}

impl World {
    /// The presets that this world's regions use as biomes, each listed once.
    fn presets_used_as_biomes(&self) -> Vec<&'static (&'static str, World)> {
        let is_used = |name: &str| self.terrain.regions.iter().any(|region| region.biome == name);
        // Return before touching `PRESETS`, so that a call made while it is being initialised cannot deadlock.
        if self.terrain.regions.iter().all(|region| region.biome.is_empty()) {
            return Vec::new();
        }
        PRESETS.iter().filter(|(name, _)| is_used(name)).collect()
    }

    /// The world's own species and then those of its biomes, each with the forest that it belongs to.
    #[doc(hidden)]
    pub fn all_species(&self) -> impl Iterator<Item = (&Species, &Forest)> {
        let forests = [&self.forest]
            .into_iter()
            .chain(self.presets_used_as_biomes().into_iter().map(|(_, preset)| &preset.forest));
        forests.flat_map(|forest| forest.species.iter().map(move |species| (species, forest)))
    }

    /// One biome for each region that names a preset, in the order of the regions.
    #[doc(hidden)]
    pub fn biomes(&self) -> Vec<Biome> {
        let presets = self.presets_used_as_biomes();
        let biome = |(region_index, region): (usize, &Region)| {
            let preset_index = presets.iter().position(|(name, _)| *name == region.biome)?;
            let earlier_species: usize =
                presets[..preset_index].iter().map(|(_, preset)| preset.forest.species.len()).sum();
            let mut surface = presets[preset_index].1.surface.clone();
            let mut forest = Forest { enabled: self.forest.enabled, ..presets[preset_index].1.forest.clone() };
            let band_heights = surface.bands.iter_mut().map(|band| &mut band.above);
            let species_heights = forest
                .species
                .iter_mut()
                .flat_map(|species| [&mut species.habitat.min_height, &mut species.habitat.max_height]);
            for height in band_heights.chain(species_heights).chain([&mut surface.snow.line, &mut forest.tree_line]) {
                *height += region.biome_lift;
            }
            // A species may name a region of its preset, which does not exist in this world.
            forest.species.iter_mut().for_each(|species| species.habitat.region.clear());
            Some(Biome {
                region: region_index,
                surface,
                forest,
                first_species: self.forest.species.len() + earlier_species,
            })
        };
        self.terrain.regions.iter().enumerate().filter_map(biome).collect()
    }
}
