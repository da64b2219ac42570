//! The ground colours and the forest of a preset, carried by a painted region.

use crate::{
    World,
    forest::{Forest, species::Species},
    surface::Surface,
};
use std::sync::LazyLock;
use timberline_terrain::regions::Region;

/// In the order of [`World::preset_names`].
static PRESETS: LazyLock<Vec<(&str, World)>> = LazyLock::new(|| {
    World::preset_names().into_iter().filter_map(|name| Some((name, World::preset(name).ok()?))).collect()
});

pub struct Biome {
    /// The number of its region.
    pub region: usize,
    pub surface: Surface,
    pub forest: Forest,
    /// The place of its first species in [`World::species_names`].
    pub first_species: usize,
}

impl World {
    /// The presets that its regions carry, each once.
    fn biome_presets(&self) -> Vec<&'static (&'static str, World)> {
        let is_carried = |name: &str| self.terrain.regions.iter().any(|region| region.biome == name);
        // Without this, reading the presets would wait for itself.
        if self.terrain.regions.iter().all(|region| region.biome.is_empty()) {
            return Vec::new();
        }
        PRESETS.iter().filter(|(name, _)| is_carried(name)).collect()
    }

    /// Its own species and then those of its biomes, each with its forest.
    #[doc(hidden)]
    pub fn all_species(&self) -> impl Iterator<Item = (&Species, &Forest)> {
        let forests =
            [&self.forest].into_iter().chain(self.biome_presets().into_iter().map(|(_, preset)| &preset.forest));
        forests.flat_map(|forest| forest.species.iter().map(move |species| (species, forest)))
    }

    #[doc(hidden)]
    pub fn biomes(&self) -> Vec<Biome> {
        let presets = self.biome_presets();
        let biome = |(number, region): (usize, &Region)| {
            let place = presets.iter().position(|(name, _)| *name == region.biome)?;
            let before: usize = presets[..place].iter().map(|(_, preset)| preset.forest.species.len()).sum();
            let mut surface = presets[place].1.surface.clone();
            let mut forest = Forest { enabled: self.forest.enabled, ..presets[place].1.forest.clone() };
            let of_bands = surface.bands.iter_mut().map(|band| &mut band.above);
            let of_species = forest
                .species
                .iter_mut()
                .flat_map(|species| [&mut species.habitat.min_height, &mut species.habitat.max_height]);
            for height in of_bands.chain(of_species).chain([&mut surface.snow.line, &mut forest.tree_line]) {
                *height += region.biome_lift;
            }
            // The preset's regions are not this world's.
            forest.species.iter_mut().for_each(|species| species.habitat.region.clear());
            Some(Biome { region: number, surface, forest, first_species: self.forest.species.len() + before })
        };
        self.terrain.regions.iter().enumerate().filter_map(biome).collect()
    }
}
