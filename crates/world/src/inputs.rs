//! The inputs of each part of a landscape: the settings that the part is built from.
//!
//! A part is built from its inputs and reads no other setting. So comparing the inputs of two worlds tells which parts
//! an edit has made stale, as `change.rs` does.

use crate::{
    World,
    forest::{
        Forest,
        inputs::{ForestInputs, TreeLimits},
    },
    scatter::settings::Scatter,
    surface::{Surface, palette::Palette},
};
use timberline_terrain::{
    TerrainSettings,
    masks::{references::used_by, settings::Mask},
    solid::inputs::SolidInputs,
};

/// A value for the world itself, and one for each of its biomes.
#[derive(Clone, PartialEq)]
pub struct PerBiome<T> {
    pub own: T,
    /// Each value comes with the index of its biome's region. A later biome covers the earlier ones.
    pub biomes: Vec<(usize, T)>,
}

/// The settings that place the rocks, small plants and dead wood, besides those of the land and the forest.
#[derive(PartialEq)]
pub struct ScatterInputs {
    pub scatters: Vec<Scatter>,
    /// The masks that the scatters keep to.
    pub masks: Vec<Mask>,
    pub seed: u32,
    pub sea_level: f32,
    /// Scatters look for cliffs, meadows and snow, which the palettes define.
    pub palettes: PerBiome<Palette>,
}

impl World {
    #[doc(hidden)]
    pub fn terrain_settings(&self) -> TerrainSettings<'_> {
        TerrainSettings {
            shape: &self.terrain,
            brushwork: &self.brushwork,
            masks: &self.masks,
            seed: self.seed,
            sea_level: self.sea.surface(),
        }
    }

    pub(crate) fn solid_inputs(&self) -> SolidInputs {
        SolidInputs::new(self.terrain_settings(), &self.caves, self.surface.rock.bed_thickness)
    }

    pub(crate) fn forest_inputs(&self) -> PerBiome<ForestInputs> {
        let inputs = |forest: &Forest, surface: &Surface, first_species| ForestInputs {
            forest: forest.clone(),
            masks: used_by(&self.masks, forest.mask_names()),
            limits: TreeLimits::new(surface, self.sea.surface()),
            seed: self.seed,
            first_species,
        };
        let biomes = self.biomes().into_iter();
        PerBiome {
            own: inputs(&self.forest, &self.surface, 0),
            biomes: biomes
                .map(|biome| (biome.region, inputs(&biome.forest, &biome.surface, biome.first_species)))
                .collect(),
        }
    }

    pub(crate) fn palettes(&self) -> PerBiome<Palette> {
        let biomes = self.biomes().into_iter().map(|biome| (biome.region, Palette::new(&biome.surface, &self.sea)));
        PerBiome { own: self.palette(), biomes: biomes.collect() }
    }

    /// Returns `None` for a world without scatters.
    pub(crate) fn scatter_inputs(&self) -> Option<ScatterInputs> {
        (!self.scatter.is_empty()).then(|| ScatterInputs {
            scatters: self.scatter.clone(),
            masks: used_by(&self.masks, self.scatter.iter().map(|scatter| scatter.mask.as_str())),
            seed: self.seed,
            sea_level: self.sea.surface(),
            palettes: self.palettes(),
        })
    }
}
