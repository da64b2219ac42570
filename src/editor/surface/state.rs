//! Which material the artist is working on, and how its entry in the world is changed.

use crate::editor::frame::parts::Tab;
use bevy::prelude::Resource;
use timberline_world::{
    World,
    references::unique_name,
    surface::materials::settings::{BUILT_IN_NAMES, GroundMaterial, MAX_ADDED},
};

pub const TAB: Tab = Tab { name: "Surface", help: "The ground's materials and colours, and the sea" };

/// The name of the selected material. It is empty while none is selected.
#[derive(Resource, Default)]
pub struct SelectedMaterial(pub String);

pub fn has_room_for_material(world: &World) -> bool {
    world.surface.materials.iter().filter(|material| material.built_in().is_none()).count() < MAX_ADDED
}

fn untouched(name: &str) -> GroundMaterial {
    GroundMaterial { name: name.into(), ..GroundMaterial::default() }
}

/// The settings of the material called `name`. A built-in one has the usual settings until it has an entry.
pub fn material_named(world: &World, name: &str) -> Option<GroundMaterial> {
    let entry = world.surface.materials.iter().find(|material| material.name == name).cloned();
    entry.or_else(|| BUILT_IN_NAMES.contains(&name).then(|| untouched(name)))
}

/// Stores changed settings. A built-in material has an entry only while it differs from the usual.
pub fn store_material(world: &mut World, material: GroundMaterial) {
    let entries = &mut world.surface.materials;
    let is_usual = material.built_in().is_some() && material == untouched(&material.name);
    match entries.iter().position(|entry| entry.name == material.name) {
        Some(index) if is_usual => _ = entries.remove(index),
        Some(index) => entries[index] = material,
        None if is_usual => {}
        None => entries.push(material),
    }
}

impl SelectedMaterial {
    /// Adds `material` on top of the stack under a name that is free, and selects it.
    pub fn add(&mut self, world: &mut World, material: GroundMaterial) {
        let taken = world.surface.materials.iter().map(|other| other.name.as_str()).chain(BUILT_IN_NAMES);
        self.0 = unique_name(&material.name, taken);
        world.surface.materials.push(GroundMaterial { name: self.0.clone(), ..material });
    }
}
