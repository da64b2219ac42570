//! The list of the ground's materials, and the buttons that add, move and remove them.

use super::{
    files::{FileUse, choose_file},
    state::{SelectedMaterial, has_room_for_material},
};
use crate::editor::{
    frame::file_dialog::FileDialog,
    widgets::{colour::to_color32, mask_choice::tint_on_hover, rows},
};
use bevy_egui::egui::{self, Color32, RichText, Ui};
use timberline_world::{
    Landscape, World,
    surface::materials::{
        ready::ready_materials,
        settings::{GroundMaterial, MAX_ADDED},
    },
};

/// The built-in materials from the top of the stack down, in rows.
const BUILT_IN_ROWS: [[&str; 3]; 2] = [["snow", "rock", "sand"], ["scree", "soil", "grass"]];

fn swatch(colour: Color32) -> RichText {
    RichText::new("⏹").color(colour)
}

pub fn show(
    ui: &mut Ui,
    world: &mut World,
    selected: &mut SelectedMaterial,
    shown: Option<&Landscape>,
    dialog: &mut FileDialog,
) {
    let mut show_entry = |ui: &mut Ui, name: &str, width: f32| {
        let colour = shown.and_then(|shown| {
            Some(shown.material_colour(shown.materials.names().iter().position(|own| *own == name)?))
        });
        let entry = world.surface.materials.iter().find(|material| material.name == name);
        let mask = entry.map_or("", |entry| &entry.mask);
        let note = if entry.is_some_and(|entry| entry.built_in().is_none()) { mask } else { "" };
        let button = egui::Button::new((swatch(colour.map_or(Color32::GRAY, to_color32)), name));
        let button = button.right_text(RichText::new(note).small()).selected(selected.0 == name).truncate();
        let response = ui.add_sized([width, 20.0], button);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, name));
        // The selected material's mask would hide the material that the artist has just clicked on to see.
        tint_on_hover(&response, if selected.0 == name { "" } else { mask });
        if response.clicked() {
            selected.0 = if selected.0 == name { String::new() } else { name.into() };
        }
    };
    for added in world.surface.materials.iter().rev().filter(|material| material.built_in().is_none()) {
        show_entry(ui, &added.name, ui.available_width());
    }
    for row in BUILT_IN_ROWS {
        let width = rows::column_width(ui, row.len());
        ui.horizontal(|ui| row.into_iter().for_each(|name| show_entry(ui, name, width)));
    }
    ui.horizontal_wrapped(|ui| {
        let adding = ui.add_enabled_ui(has_room_for_material(world), |ui| {
            ui.menu_button("Add material", |ui| show_offers(ui, world, selected, dialog))
        });
        adding.inner.response.on_disabled_hover_text(format!("The limit is {MAX_ADDED} besides the six built-in ones"));
        show_arranging(ui, world, selected);
    });
}

fn show_offers(ui: &mut Ui, world: &mut World, selected: &mut SelectedMaterial, dialog: &mut FileDialog) {
    let help = "Choose a zip, or any one map of a set. You can also drop a folder or a zip on the window";
    if ui.button("From textures…").on_hover_text(help).clicked() {
        choose_file(dialog, FileUse::NewMaterial);
    }
    if ui.button("Plain colour").clicked() {
        selected.add(world, GroundMaterial::default());
    }
    ui.separator();
    for ready in ready_materials() {
        let response = ui.button((swatch(to_color32(ready.colour.srgb())), ready.name.as_str()));
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, &ready.name));
        if response.clicked() {
            selected.add(world, ready);
        }
    }
}

/// Shows the buttons that move or remove the selected material, or that reset a built-in one.
fn show_arranging(ui: &mut Ui, world: &mut World, selected: &mut SelectedMaterial) {
    let entries = &mut world.surface.materials;
    let Some(index) = entries.iter().position(|entry| entry.name == selected.0) else { return };
    if entries[index].built_in().is_some() {
        if ui.button("Reset").on_hover_text("Takes away its mask, its textures, its ramp and its grass").clicked() {
            entries.remove(index);
        }
        return;
    }
    let is_added = |&other: &usize| entries[other].built_in().is_none();
    let neighbours = [("Up", (index + 1..entries.len()).find(is_added)), ("Down", (0..index).rfind(is_added))];
    for (label, neighbour) in neighbours {
        let button = ui.add_enabled(neighbour.is_some(), egui::Button::new(label));
        if let Some(other) = neighbour.filter(|_| button.on_hover_text("A material covers those below it").clicked()) {
            entries.swap(index, other);
        }
    }
    if ui.button("Remove").on_hover_text("Also removes the strokes that painted it").clicked() {
        world.remove_material(index);
        selected.0.clear();
    }
}
