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
    surface::{Surface, materials::settings::GroundMaterial, palette::Palette},
};
use timberline_terrain::{
    TerrainSettings,
    masks::{
        references::{all_rules, used_by},
        settings::{Mask, RuleKind},
    },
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
    /// Whether the snow is that of a winter, above which large things show.
    pub has_winter_snow: bool,
    /// Scatters look for cliffs, meadows and snow, which the palettes define.
    pub palettes: PerBiome<Palette>,
    /// So do the masks of the built-in materials. Each entry is a name, a mask, an amount and whether the usual rule
    /// holds.
    pub built_in_materials: Vec<(String, String, f32, bool)>,
}

/// The settings that decide where the artist's materials lie and which colours they and the water have, besides those
/// of the land.
#[derive(PartialEq)]
pub(crate) struct MaterialInputs {
    materials: Vec<GroundMaterial>,
    masks: Vec<Mask>,
    /// The forests, if a mask reads them.
    forests: Option<PerBiome<ForestInputs>>,
    inland_water: Option<(glam::Vec3, f32)>,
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
            wind_direction: if forest.ages.enabled { self.wind.direction } else { 0.0 },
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
        let biomes = self
            .biomes()
            .into_iter()
            .map(|biome| (biome.region, Palette::new(&self.in_season(&biome.surface), &self.sea)));
        PerBiome { own: self.palette(), biomes: biomes.collect() }
    }

    pub(crate) fn material_inputs(&self) -> MaterialInputs {
        let materials = &self.surface.materials;
        let masks = used_by(&self.masks, materials.iter().flat_map(GroundMaterial::mask_names));
        // The renderer reads the size of a texture and the grass only when it draws.
        let placed = |own: &GroundMaterial| GroundMaterial { tile_size: 0.0, grass: Default::default(), ..own.clone() };
        let reads_forest = all_rules(&masks).any(|rule| rule.by == RuleKind::Forest);
        MaterialInputs {
            materials: materials.iter().map(placed).collect(),
            forests: reads_forest.then(|| self.forest_inputs()),
            inland_water: self.sea.inland.own().map(|colour| (colour, self.sea.surface())),
            masks,
        }
    }

    /// Returns `None` for a world without scatters.
    pub(crate) fn scatter_inputs(&self) -> Option<ScatterInputs> {
        let built_in = || self.surface.materials.iter().filter(|material| material.built_in().is_some());
        let placement = |own: &GroundMaterial| (own.name.clone(), own.mask.clone(), own.amount, own.usual_rule);
        let mask_names =
            self.scatter.iter().map(|scatter| &scatter.mask).chain(built_in().map(|material| &material.mask));
        (!self.scatter.is_empty()).then(|| ScatterInputs {
            scatters: self.scatter.clone(),
            masks: used_by(&self.masks, mask_names.map(String::as_str)),
            built_in_materials: built_in().map(placement).collect(),
            seed: self.seed,
            sea_level: self.sea.surface(),
            has_winter_snow: self.forest.snowfall() > 0.0,
            palettes: self.palettes(),
        })
    }
}
