//! Checks and updates the names by which one part of a world refers to another, and checks the limits that a single
//! field's range cannot express.

use crate::{
    World,
    block_settings::BLOCK_SIZES,
    scatter::settings::{MAX_PROP_MODELS, distinct_props},
};
use std::sync::Arc;
use timberline_core::error::suggest;
use timberline_terrain::paths::settings::MAX_LENGTH;

impl World {
    /// Every field that names a region, with the path of the settings that contain it.
    fn region_references(&mut self) -> impl Iterator<Item = (String, &mut String)> {
        let layers = self.terrain.layers.iter_mut().enumerate();
        let species = self.forest.species.iter_mut().enumerate();
        let scatters = self.scatter.iter_mut().enumerate();
        (layers.map(|(index, layer)| (format!("terrain.layers.{index}.mask"), &mut layer.mask.region)))
            .chain(
                species
                    .map(|(index, species)| (format!("forest.species.{index}.habitat"), &mut species.habitat.region)),
            )
            .chain(scatters.map(|(index, scatter)| (format!("scatter.{index}"), &mut scatter.region)))
            .chain([("caves".into(), &mut self.caves.region)])
    }

    /// Fails on an unknown region or biome, a path that is too long, an invalid block size or too many prop models.
    pub(super) fn check_references(&mut self) -> Result<(), String> {
        let regions: Vec<_> = self.terrain.regions.iter().map(|region| region.name.clone()).collect();
        if let Some((field, name)) =
            self.region_references().find(|(_, name)| !name.is_empty() && !regions.contains(name))
        {
            let names: Vec<_> = regions.iter().map(String::as_str).collect();
            let help = if names.is_empty() { "the world has none".into() } else { suggest(name, &names) };
            return Err(format!("{field}.region names the unknown region `{name}`; {help}"));
        }
        let presets = Self::preset_names();
        for (index, region) in self.terrain.regions.iter().enumerate() {
            if !region.biome.is_empty() && !presets.contains(&region.biome.as_str()) {
                let help = suggest(&region.biome, &presets);
                return Err(format!(
                    "terrain.regions.{index}.biome names the unknown preset `{}`; {help}",
                    region.biome
                ));
            }
        }
        if let Some(index) = self.terrain.paths.iter().position(|path| path.length() > MAX_LENGTH) {
            return Err(format!(
                "terrain.paths.{index} is longer than the limit of {} km; split it",
                MAX_LENGTH / 1000.0
            ));
        }
        if !BLOCK_SIZES.contains(&self.blocks.size) {
            let sizes = BLOCK_SIZES.map(|size| size.to_string()).join(", ");
            return Err(format!("blocks.size is {}; it must be one of {sizes}", self.blocks.size));
        }
        if distinct_props(&self.props).0.len() > MAX_PROP_MODELS {
            return Err(format!("the props have more than the limit of {MAX_PROP_MODELS} different models"));
        }
        Ok(())
    }

    /// Changes every reference to the region `from` into one to the region `to`. An empty `to` removes the references.
    #[doc(hidden)]
    pub fn redirect_region(&mut self, from: &str, to: &str) {
        for (_, name) in self.region_references().filter(|(_, name)| *name == from && !from.is_empty()) {
            *name = to.into();
        }
    }

    /// Renames a species, and updates the brush strokes that planted it so that their trees stay.
    #[doc(hidden)]
    pub fn rename_species(&mut self, index: usize, name: String) {
        let old = std::mem::replace(&mut self.forest.species[index].name, name.clone());
        if !old.is_empty() && self.brushwork.strokes.as_slice().iter().any(|stroke| stroke.species == old) {
            for stroke in self.brushwork.strokes.edit().iter_mut().filter(|stroke| stroke.species == old) {
                Arc::make_mut(stroke).species = name.clone();
            }
        }
    }
}

/// Returns `wanted` if it is not taken, and otherwise that name with the first free number after it.
pub fn unique_name<'a>(wanted: &str, taken: impl Iterator<Item = &'a str>) -> String {
    /// A long name is cut to this length, which leaves room for the number.
    const MAX_BASE_CHARACTERS: usize = 90;
    let taken: std::collections::HashSet<_> = taken.collect();
    let base: String = wanted
        .trim_end_matches(|character: char| character.is_ascii_digit())
        .chars()
        .take(MAX_BASE_CHARACTERS)
        .collect();
    let base = if base.ends_with(' ') {
        base.trim_end().to_owned()
    } else {
        wanted.chars().take(MAX_BASE_CHARACTERS).collect()
    };
    let numbered = (2..).map(|number| format!("{base} {number}"));
    [wanted.to_owned()].into_iter().chain(numbered).find(|name| !taken.contains(name.as_str())).unwrap_or_default()
}
