//! The settings of the selected material: where it lies, its textures, its colours and its grass.

use super::{
    files::{FileUse, choose_file},
    ramp,
    state::{SelectedMaterial, material_named, store_material},
};
use crate::editor::{
    frame::file_dialog::FileDialog,
    widgets::{fields, mask_choice::mask_choice, rows},
};
use bevy_egui::egui::{self, Ui};
use timberline_core::files;
use timberline_world::{
    Landscape, World,
    surface::materials::{
        settings::{BUILT_IN_NAMES, Grass, GrassGrowth, GroundMaterial, Pattern},
        texture_set::TextureSet,
    },
};

pub fn show(
    ui: &mut Ui,
    world: &mut World,
    selected: &mut SelectedMaterial,
    shown: Option<&Landscape>,
    dialog: &mut FileDialog,
    brush_material: &mut String,
) {
    let entry = world.surface.materials.iter().position(|entry| entry.name == selected.0 && entry.built_in().is_none());
    let is_taken = |name: &str| BUILT_IN_NAMES.contains(&name) || material_named(world, name).is_some();
    if let Some((index, name)) = entry.and_then(|index| Some((index, rows::unique_name(ui, &selected.0, is_taken)?))) {
        if *brush_material == selected.0 {
            *brush_material = name.clone();
        }
        selected.0 = name.clone();
        world.rename_material(index, name);
    }
    let Some(before) = material_named(world, &selected.0) else { return };
    let mut material = before.clone();
    let is_added = entry.is_some();
    let usual = GroundMaterial::default();

    mask_choice(ui, "Mask", if is_added { "Everywhere" } else { "None" }, &mut material.mask, &mut world.masks);
    fields::show_filtered(ui, &mut material, &usual, |name| match name {
        "under_snow" => is_added && world.surface.snow.enabled,
        // Grass has no rule, since it lies under all the others.
        "usual_rule" => !is_added && before.name != "grass",
        _ => name == "amount",
    });
    let in_stack = shown.and_then(|shown| shown.materials.all.iter().find(|own| own.settings.name == before.name));
    show_textures(ui, &mut material, in_stack.and_then(|own| own.texture_set.as_deref()), dialog);
    if is_added && material.textures.is_empty() && material.ramp.is_empty() {
        fields::show_filtered(ui, &mut material, &usual, |name| name == "colour");
    }
    ramp::show(ui, &mut material, &mut world.masks, dialog);
    rows::section(ui, "Blades of grass", before.name == "grass", |ui| show_grass(ui, &mut material.grass));
    if material != before {
        store_material(world, material);
    }
}

fn show_textures(ui: &mut Ui, material: &mut GroundMaterial, set: Option<&TextureSet>, dialog: &mut FileDialog) {
    let help = "A zip, or any one map of a set. You can also drop a folder or a zip on the window";
    rows::row(ui, "Textures", help, |ui, _| {
        let name =
            if material.textures.is_empty() { "Choose…".into() } else { files::name(material.textures.as_ref()) };
        if !material.textures.is_empty() && ui.button("🗙").on_hover_text("Go back to a generated pattern").clicked()
        {
            material.textures.clear();
        }
        if ui.add(egui::Button::new(name).truncate()).on_hover_text(help).clicked() {
            choose_file(dialog, FileUse::Textures(material.name.clone()));
        }
    });
    let has_files = !material.textures.is_empty();
    if let Some(set) = set.filter(|_| has_files) {
        for (map, guess) in &set.guesses {
            ui.weak(format!("{map}: {guess}"));
        }
    }
    let has_texture = has_files || material.pattern != Pattern::Usual || material.built_in().is_none();
    fields::show_filtered(ui, material, &GroundMaterial::default(), |name| match name {
        "normal_green" => has_files && set.is_some_and(|set| set.files.has_normals()),
        "pattern" => !has_files,
        _ => name == "tile_size" && has_texture,
    });
}

fn show_grass(ui: &mut Ui, grass: &mut Grass) {
    let help = "Where on this material blades grow. They show near the camera, at medium and high quality.";
    rows::row(ui, "Grows", help, |ui, _| {
        let choices =
            [(GrassGrowth::WhereGreen, "If green"), (GrassGrowth::Everywhere, "Yes"), (GrassGrowth::Nowhere, "No")];
        rows::options(ui, &mut grass.grows, choices)
    });
    let (grows, has_colour) = (grass.grows != GrassGrowth::Nowhere, grass.own_colour);
    fields::show_filtered(ui, grass, &Grass::default(), |name| {
        grows && name != "grows" && (has_colour || name != "colour")
    });
}
