//! Identifies a world's landscape, so that a tiled export can tell whether it is resumed with the same one.

mod released;
mod released_fields;

use crate::{World, forest::inputs::TreeLimits, scenery::Wind, surface::materials::texture_set::TextureSet};
use timberline_core::{hash, structural_hash::hash_settings};
use timberline_models::{file::LoadedModel, tree::pictures::Picture};
use timberline_terrain::{landforms::settings::LandformKind, layers::settings::Kind};

/// The settings of a world that shape the tiles of an export. A file counts by its contents and not by its path, since
/// each machine may keep it somewhere else.
pub struct LandscapeIdentity(World);

impl LandscapeIdentity {
    /// Reads the heightmaps and the models that `world` uses.
    pub fn of(world: &World) -> Self {
        // A new setting counts unless it is listed here.
        let World { version, sun, sky, wind, view, views, shots, last_view, export, .. } = World::default();
        // The wind's direction shapes only the stunted trees of a forest with ages.
        let has_ages = world.all_species().any(|(_, forest)| forest.ages.enabled);
        let wind = Wind { direction: if has_ages { world.wind.direction } else { wind.direction }, ..wind };
        let forest = world.forest.clone().without_idle_settings(TreeLimits::new(&world.surface, 0.0).lowest_snow);
        let mut world =
            World { forest, version, sun, sky, wind, view, views, shots, last_view, export, ..world.clone() };
        replace_paths_by_hashes(&mut world);
        Self(world)
    }

    /// A hash that differs if the land, its colours or anything on it does. It is the same on every platform, and stays
    /// the same when a later version adds a setting that is at its default.
    pub fn hash(&self) -> u64 {
        let mut world = self.0.clone();
        if !world.caves.enabled {
            world.caves = World::default().caves;
        }
        if !world.terrain.drainage.enabled {
            world.terrain.drainage = World::default().terrain.drainage;
        }
        hash_settings(world)
    }

    /// The text that stood for this landscape in the fingerprints of version 0.1.0. There is none if the world uses a
    /// setting that that version did not have.
    pub fn released_text(&self) -> Option<String> {
        released::landscape_text(&self.0)
    }
}

/// Puts a hash of each file's contents in place of its path. The spelling is part of the fingerprints, and must stay.
fn replace_paths_by_hashes(world: &mut World) {
    let layers = world.terrain.layers.iter_mut();
    let of_layers = layers.map(|layer| (layer.kind == Kind::Heightmap && layer.enabled, &mut layer.image));
    let landforms = world.terrain.landforms.iter_mut();
    let of_stamps = landforms.map(|form| (form.kind == LandformKind::Stamp && form.enabled, &mut form.image));
    let spell = |hash: Option<u64>| hash.map_or("None".into(), |hash| format!("Some({hash})"));
    for (is_used, image) in of_layers.chain(of_stamps) {
        let raster = is_used.then(|| image.read().ok()).flatten();
        image.file = spell(raster.map(|raster| hash::fingerprint(bytemuck::cast_slice(&raster.samples))));
        image.tiles.clear();
    }
    for image in world.mask_images_mut() {
        let raster = image.as_heightmap().read().ok();
        image.file = spell(raster.map(|raster| hash::fingerprint(bytemuck::cast_slice(&raster.samples))));
    }
    for material in world.textured_materials_mut() {
        let set = TextureSet::read(material.textures.as_ref(), material.normal_green).ok();
        material.textures = spell(set.map(|set| set.fingerprint));
    }
    for path in world.tree_pictures_mut() {
        *path = spell(Picture::read(path.as_ref()).ok().map(|picture| picture.fingerprint));
    }
    for model in world.models_mut() {
        model.file = spell(LoadedModel::read(model.file.as_ref()).ok().map(|model| model.fingerprint));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hash_after(changes: &[(&str, &str)]) -> u64 {
        let mut world = World::preset("classic").unwrap();
        changes.iter().for_each(|(path, value)| world.set(path, value).unwrap());
        LandscapeIdentity::of(&world).hash()
    }

    #[test]
    fn only_the_settings_that_shape_the_tiles_count() {
        let unchanged = hash_after(&[]);
        for change in [("sun.time", "7"), ("sky.clouds", "0.123"), ("export.maps", "true"), ("caves.depth", "55")] {
            assert_eq!(hash_after(&[change]), unchanged, "{change:?}");
        }
        for change in [("seed", "77"), ("sea.level", "3"), ("forest.species.0.seed", "77"), ("blocks.size", "2")] {
            assert_ne!(hash_after(&[change]), unchanged, "{change:?}");
        }
        let caves = ("caves.enabled", "true");
        assert_ne!(hash_after(&[caves, ("caves.depth", "55")]), hash_after(&[caves]));
    }
}
