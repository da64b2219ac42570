//! The Forest tab: where woods stand, and which species grow in them.

use super::{WARNING, fields};
use crate::{
    editor::{
        actions::Purpose,
        state::{Editor, Tab},
    },
    forest::{Forest, species::Species},
};
use bevy_egui::egui::{self, Ui};

pub fn seasons(ui: &mut Ui, season: &mut f32) {
    fields::options(ui, season, [(0.0, "Spring"), (1.0, "Summer"), (2.0, "Autumn"), (3.0, "Winter")]);
}

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    seasons(ui, &mut editor.document.world.forest.season);
    fields::section(ui, "Woods", true, |ui| {
        fields::all(ui, &mut editor.document.world.forest, &editor.document.opened.forest)
    });
    let kept = editor.scene.stats.ranges_kept;
    if editor.scene.picture.is_some() && kept[0].min(kept[1]) < 0.9 {
        let [meshes, single] = kept.map(|share| (share * 100.0).round());
        let text = format!(
            "A dense forest: the viewport draws full trees to {meshes}% of the usual distance, and single trees to {single}%. Exports hold every tree."
        );
        ui.colored_label(WARNING, text);
    }
    fields::section(ui, "Species", true, |ui| {
        species_list(ui, editor);
        if let Some(species) = editor.document.world.forest.species.get_mut(editor.studio.species) {
            if ui.button(format!("Open {} in the tree editor", species.name)).clicked() {
                editor.preferences.tab = Tab::Trees;
            }
            let original = original(&editor.document.opened.forest, species);
            ui.push_id(editor.studio.species, |ui| fields::all(ui, &mut species.habitat, &original.habitat));
        }
    });
}

/// What the resets of `species` go back to: itself as the world was opened, or the built-in one that it is named after.
pub fn original(opened: &Forest, species: &Species) -> Species {
    let built_in = || Species::preset(species.name.split(' ').next()?).ok();
    opened.species.iter().find(|other| other.name == species.name).cloned().or_else(built_in).unwrap_or_default()
}

/// The world's species to choose from, and the buttons that change the list.
pub fn species_list(ui: &mut Ui, editor: &mut Editor) {
    let names =
        editor.document.world.forest.species.iter().map(|species| species.name.chars().take(24).collect::<String>());
    fields::options(ui, &mut editor.studio.species, names.enumerate());
    ui.horizontal_wrapped(|ui| {
        ui.menu_button("Add species", |ui| {
            for name in Species::preset_names() {
                if ui.button(name).clicked() {
                    Species::preset(name).into_iter().for_each(|species| editor.add_species(species));
                }
            }
            ui.separator();
            if ui.button("From a file…").clicked() {
                editor.choose_file(Purpose::LoadSpecies);
            }
        });
        let selected = editor.studio.species;
        let Some(species) = editor.document.world.forest.species.get(selected).cloned() else { return };
        if ui.button("Duplicate").clicked() {
            editor.add_species(species);
        }
        if ui.button("Remove").clicked() {
            editor.document.world.forest.species.remove(selected);
        }
        if ui.add_enabled(selected > 0, egui::Button::new("Move left")).clicked() {
            editor.document.world.forest.species.swap(selected, selected - 1);
            editor.studio.species -= 1;
        }
    });
}
