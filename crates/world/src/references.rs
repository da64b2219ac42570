//! Checks and updates the names by which one part of a world refers to another, and checks the limits that a single
//! field's range cannot express.

use crate::{
    World,
    block_settings::BLOCK_SIZES,
    scatter::settings::{MAX_PROP_MODELS, distinct_props},
    surface::materials::settings::MAX_ADDED,
};
use std::sync::Arc;
use timberline_core::error::suggest;
use timberline_terrain::{
    masks::{
        references::find_circular,
        settings::{Mask, Rule, RuleKind},
    },
    paths::settings::MAX_LENGTH,
};

/// Each rule of each mask, with its path.
fn rules_of(masks: &mut [Mask]) -> impl Iterator<Item = (String, &mut Rule)> {
    masks.iter_mut().enumerate().flat_map(|(mask_index, mask)| {
        mask.rules.iter_mut().enumerate().map(move |(index, rule)| (format!("masks.{mask_index}.rules.{index}"), rule))
    })
}

/// Whether `name` refers to something, and that is not among `known`.
fn is_unknown(name: &String, known: &[String]) -> bool {
    !name.is_empty() && !known.contains(name)
}

fn suggest_among(name: &str, known: &[String]) -> String {
    let known: Vec<_> = known.iter().map(String::as_str).collect();
    if known.is_empty() { "the world has none".into() } else { suggest(name, &known) }
}

/// Fails if an entry of the `list` has no name, or the name of an earlier one.
fn check_unique(list: &str, names: &[String]) -> Result<(), String> {
    match (0..names.len()).find(|&index| names[index].is_empty() || names[..index].contains(&names[index])) {
        Some(index) => Err(format!("{list}.{index}.name is `{}`; each entry needs a name of its own", names[index])),
        None => Ok(()),
    }
}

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
            .chain(rules_of(&mut self.masks).map(|(path, rule)| (path, &mut rule.region)))
    }

    /// Every field that names a mask, with its path.
    fn mask_references(&mut self) -> Vec<(String, &mut String)> {
        let mut references =
            vec![("caves.mask".into(), &mut self.caves.mask), ("forest.mask".into(), &mut self.forest.mask)];
        for (index, layer) in self.terrain.layers.iter_mut().enumerate() {
            references.push((format!("terrain.layers.{index}.mask.name"), &mut layer.mask.name));
        }
        for (index, filter) in self.terrain.filters.iter_mut().enumerate() {
            references.push((format!("terrain.filters.{index}.mask"), &mut filter.mask));
        }
        for (index, species) in self.forest.species.iter_mut().enumerate() {
            references.push((format!("forest.species.{index}.habitat.mask"), &mut species.habitat.mask));
        }
        for (index, scatter) in self.scatter.iter_mut().enumerate() {
            references.push((format!("scatter.{index}.mask"), &mut scatter.mask));
        }
        for (index, material) in self.surface.materials.iter_mut().enumerate() {
            references.push((format!("surface.materials.{index}.mask"), &mut material.mask));
            references.push((format!("surface.materials.{index}.ramp_mask"), &mut material.ramp_mask));
        }
        references.extend(rules_of(&mut self.masks).map(|(path, rule)| (path + ".mask", &mut rule.mask)));
        references
    }

    /// Fails on a mask that is unknown, that has no name of its own, or that reads itself.
    fn check_masks(&mut self) -> Result<(), String> {
        let names: Vec<_> = self.masks.iter().map(|mask| mask.name.clone()).collect();
        check_unique("masks", &names)?;
        if let Some((field, name)) = self.mask_references().iter().find(|(_, name)| is_unknown(name, &names)) {
            return Err(format!("{field} names the unknown mask `{name}`; {}", suggest_among(name, &names)));
        }
        match find_circular(&self.masks) {
            Some(mask) => Err(format!("the mask `{}` reads itself, directly or through other masks", mask.name)),
            None => Ok(()),
        }
    }

    /// Fails on an unknown region, mask or biome, a path that is too long, an invalid block size or too many prop
    /// models.
    pub(super) fn check_references(&mut self) -> Result<(), String> {
        let regions: Vec<_> = self.terrain.regions.iter().map(|region| region.name.clone()).collect();
        if let Some((field, name)) = self.region_references().find(|(_, name)| is_unknown(name, &regions)) {
            return Err(format!("{field}.region names the unknown region `{name}`; {}", suggest_among(name, &regions)));
        }
        self.check_masks()?;
        let materials = &self.surface.materials;
        check_unique("surface.materials", &materials.iter().map(|material| material.name.clone()).collect::<Vec<_>>())?;
        if materials.iter().filter(|material| material.built_in().is_none()).count() > MAX_ADDED {
            return Err(format!(
                "surface.materials adds more than the limit of {MAX_ADDED} to the six built-in materials"
            ));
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

    /// Changes every reference to the mask `from` into one to the mask `to`. An empty `to` removes the references.
    #[doc(hidden)]
    pub fn redirect_mask(&mut self, from: &str, to: &str) {
        for (_, name) in self.mask_references().into_iter().filter(|(_, name)| *name == from && !from.is_empty()) {
            *name = to.into();
        }
    }

    /// Renames an added material, and updates the brush strokes that painted it so that their paint stays.
    #[doc(hidden)]
    pub fn rename_material(&mut self, index: usize, name: String) {
        let old = std::mem::replace(&mut self.surface.materials[index].name, name.clone());
        if self.brushwork.strokes.as_slice().iter().any(|stroke| stroke.added_material == old) {
            for stroke in self.brushwork.strokes.edit().iter_mut().filter(|stroke| stroke.added_material == old) {
                Arc::make_mut(stroke).added_material = name.clone();
            }
        }
    }

    /// Removes an added material, and the brush strokes that painted it.
    #[doc(hidden)]
    pub fn remove_material(&mut self, index: usize) {
        let name = self.surface.materials.remove(index).name;
        if self.brushwork.strokes.as_slice().iter().any(|stroke| stroke.added_material == name) {
            self.brushwork.strokes.edit().retain(|stroke| stroke.added_material != name);
        }
    }

    /// Removes a mask, and the rules that read it. Whatever else kept to it may then be anywhere.
    #[doc(hidden)]
    pub fn remove_mask(&mut self, index: usize) {
        let name = self.masks.remove(index).name;
        for mask in &mut self.masks {
            mask.rules.retain(|rule| rule.by != RuleKind::Mask || rule.mask != name);
        }
        self.redirect_mask(&name, "");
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
