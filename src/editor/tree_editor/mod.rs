//! The Trees tab: every control of one species, while the viewport shows it on a turntable.

mod files;
mod pictures;
mod turntable;

use self::{files::WriteTree, turntable::Turntable};
use super::{
    document::history::Document,
    frame::{
        parts::{AddParts, CurrentTab, Slot, Tab, ViewportSlot},
        schedule::{AddEditorMessage, EditStep, Editing},
    },
    models,
    species::{SelectedSpecies, SpeciesList, season_buttons},
    widgets::{fields, rows},
};
use crate::{
    render::{draw::Subject, tree_preview::TreePreview},
    streaming::shown::ShownWorld,
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use timberline_models::tree::{
    form::{Form, Level, MAX_LEVELS},
    mesh::Detail,
};
use timberline_world::forest::species::Species;

pub const TAB: Tab = Tab { name: "Trees", help: "The tree editor" };

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Turntable>()
        .add_editor_message::<WriteTree>()
        .add_editor_message::<pictures::PictureRead>()
        .add_editor_message::<pictures::PictureChosen>()
        .add_part(Slot::Status, pictures::show_missing)
        .add_systems(Editing, (pictures::read, pictures::apply).in_set(EditStep::Act))
        .add_tab(TAB, show)
        .add_viewport_part(ViewportSlot::Tool, turntable::handle_pointer)
        .add_systems(Editing, (files::write.in_set(EditStep::Act), choose_subject.in_set(EditStep::Finish)));
}

/// Makes the viewport show the selected species while this tab is open, and the landscape otherwise.
fn choose_subject(
    tab: Res<CurrentTab>,
    turntable: Res<Turntable>,
    selected: Res<SelectedSpecies>,
    mut subject: ResMut<Subject>,
) {
    *subject = if tab.is(TAB) {
        Subject::Tree(TreePreview { species: selected.0, ..turntable.studio })
    } else {
        Subject::Landscape
    };
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut list: SpeciesList,
    mut turntable: ResMut<Turntable>,
    shown: Option<Res<ShownWorld>>,
    mut all_levels: Local<bool>,
) {
    let Document { world, baseline, .. } = &mut *document;
    let selected = list.show(ui, &mut world.forest.species);
    if selected >= world.forest.species.len() {
        ui.label("This world has no trees yet. Add a species to shape it here.");
        return;
    }
    rows::section(ui, "Turntable", true, |ui| {
        turntable.show_controls(
            ui,
            shown.as_ref().and_then(|shown| shown.models.models.get(selected)).map(|model| &**model),
        );
        season_buttons(ui, world);
        fields::show_filtered(ui, &mut world.forest, &baseline.forest, |name| name == "season");
    });
    let all = &world.forest.species;
    let is_taken = |name: &str| all.iter().any(|other| other.name == name);
    if let Some(name) = ui.push_id(("name", selected), |ui| rows::unique_name(ui, &all[selected].name, is_taken)).inner
    {
        world.rename_species(selected, name);
    }
    let species = &mut world.forest.species[selected];
    ui.push_id(selected, |ui| {
        show_species_settings(ui, species, &fields::baseline_of(&baseline.forest.species, selected))
    });
    if !species.model.is_set() {
        rows::section(ui, "Your own pictures", false, |ui| pictures::show(ui, species, &mut list.dialog));
    }
    let detail = turntable.studio.detail.unwrap_or(Detail::Low);
    rows::section(ui, "Files", true, |ui| files::show(ui, &mut list, species, detail, &mut all_levels));
}

fn show_species_settings(ui: &mut Ui, species: &mut Species, baseline: &Species) {
    fields::show_filtered(ui, species, baseline, |name| name == "seed");
    if species.model.is_set() {
        return rows::section(ui, "Its file", true, |ui| {
            models::show_settings(ui, &mut species.model, &baseline.model)
        });
    }
    fields::show_filtered(ui, &mut species.tree, &baseline.tree, |name| name == "scale" || name == "trunk");
    rows::section(ui, "Side branches", false, |ui| {
        rows::list(ui, "level", &mut species.tree.levels, MAX_LEVELS, next_branch_level, |ui, index, level| {
            fields::show_all(ui, level, &fields::baseline_of(&baseline.tree.levels, index));
        });
    });
    fields::show_filtered(ui, &mut species.tree, &baseline.tree, |name| name == "crown");
    let is_painted = |name: &str| !matches!(name, "picture" | "picture_is_twig" | "texture" | "normal_map");
    let Form { leaves, bark, .. } = &mut species.tree;
    let has_picture = !leaves.picture.is_empty();
    rows::section(ui, "Leaves", false, |ui| {
        fields::show_filtered(ui, leaves, &baseline.tree.leaves, |name| {
            is_painted(name) && !(has_picture && name == "colour")
        })
    });
    let has_texture = !bark.texture.is_empty();
    rows::section(ui, "Bark", false, |ui| {
        fields::show_filtered(ui, bark, &baseline.tree.bark, |name| {
            is_painted(name) && (!has_texture || name == "moss")
        })
    });
}

/// A new level of side branches, shorter than the last.
fn next_branch_level(levels: &[Level]) -> Level {
    let Some(last) = levels.last() else { return Level::default() };
    Level { count: 4, length: (last.length * 0.4).max(0.1), segments: 2, ..Level::default() }
}
