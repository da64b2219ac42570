//! The world's list of species, which the Forest and Trees tabs share.

use super::{
    document::history::Document,
    frame::{
        file_dialog::{FileDialog, request::FileRequest},
        notice::Notice,
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
    models::{ModelRead, ModelUse, choose_model},
    widgets::rows,
};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Ui};
use std::path::PathBuf;
use timberline_world::{
    World,
    document::load_species,
    forest::{MAX_SPECIES, species::Species},
    references::unique_name,
};

/// The selected species' index in the world's list.
#[derive(Resource, Default)]
pub struct SelectedSpecies(pub usize);

/// Adds a species under a name and a seed that no other has, and selects it.
#[derive(Message)]
pub struct AddSpecies(pub Species);

#[derive(Message)]
struct LoadSpecies(PathBuf);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<SelectedSpecies>()
        .add_editor_message::<AddSpecies>()
        .add_editor_message::<LoadSpecies>()
        .add_systems(
            Editing,
            ((load, add_model_species, add).chain().in_set(EditStep::Act), clamp_selection.in_set(EditStep::Follow)),
        );
}

fn load(mut files: MessageReader<LoadSpecies>, mut tasks: ResMut<Tasks>) {
    for LoadSpecies(path) in files.read() {
        let path = path.clone();
        tasks.start(move || load_species(&path).map(AddSpecies));
    }
}

fn add_model_species(mut read: MessageReader<ModelRead>, mut added: MessageWriter<AddSpecies>) {
    for read in read.read().filter(|read| read.purpose == ModelUse::Species) {
        added.write(AddSpecies(Species { name: read.name(), model: read.settings.clone(), ..Species::default() }));
    }
}

fn add(
    mut added: MessageReader<AddSpecies>,
    mut document: ResMut<Document>,
    mut selected: ResMut<SelectedSpecies>,
    mut notices: MessageWriter<Notice>,
) {
    for AddSpecies(species) in added.read() {
        let all = &mut document.world.forest.species;
        if all.len() >= MAX_SPECIES {
            notices.write(Notice::error(format!("A forest holds at most {MAX_SPECIES} species.")));
            continue;
        }
        selected.0 = all.len();
        all.push(with_unique_name_and_seed(species.clone(), all));
    }
}

fn with_unique_name_and_seed(mut species: Species, others: &[Species]) -> Species {
    species.name = unique_name(&species.name, others.iter().map(|other| other.name.as_str()));
    while others.iter().any(|other| other.seed == species.seed) {
        species.seed = species.seed.wrapping_add(1);
    }
    species
}

fn clamp_selection(document: Res<Document>, mut selected: ResMut<SelectedSpecies>) {
    selected.0 = selected.0.min(document.world.forest.species.len().saturating_sub(1));
}

pub fn season_buttons(ui: &mut Ui, world: &mut World) {
    let forest = &mut world.forest;
    let seasons = [(0.0, "Spring"), (1.0, "Summer"), (2.0, "Autumn"), (3.0, "Winter")];
    // A world that has never had seasons on its ground gets them with the first click.
    if rows::options(ui, &mut forest.season, seasons) && !forest.seasonal_ground {
        forest.seasonal_ground = true;
        forest.winter_snow |= world.surface.snow.enabled;
    }
}

/// The widget that selects, adds and removes species.
#[derive(SystemParam)]
pub struct SpeciesList<'w> {
    selected: ResMut<'w, SelectedSpecies>,
    added: MessageWriter<'w, AddSpecies>,
    pub dialog: ResMut<'w, FileDialog>,
}

impl SpeciesList<'_> {
    /// Shows a button for each species, and the buttons that change the list. Returns the selected index, which may be
    /// out of range just after a removal.
    pub fn show(&mut self, ui: &mut Ui, species: &mut Vec<Species>) -> usize {
        let names = species.iter().map(|species| species.name.chars().take(24).collect::<String>());
        rows::options(ui, &mut self.selected.0, names.enumerate());
        ui.horizontal_wrapped(|ui| {
            ui.menu_button("Add species", |ui| self.show_add_menu(ui));
            let selected = self.selected.0;
            let Some(chosen) = species.get(selected) else { return };
            if ui.button("Duplicate").clicked() {
                self.added.write(AddSpecies(chosen.clone()));
            }
            let remove = ui.button("Remove").clicked();
            let move_left = ui.add_enabled(selected > 0, egui::Button::new("Move left")).clicked();
            if remove {
                species.remove(selected);
            } else if move_left {
                species.swap(selected, selected - 1);
                self.selected.0 -= 1;
            }
        });
        self.selected.0
    }

    fn show_add_menu(&mut self, ui: &mut Ui) {
        for name in Species::preset_names() {
            if ui.button(name).clicked()
                && let Ok(species) = Species::preset(name)
            {
                self.added.write(AddSpecies(species));
            }
        }
        ui.separator();
        if ui.button("From a file…").clicked() {
            self.choose_file();
        }
        if ui.button("From a model…").on_hover_text("Your own glTF or OBJ model, scattered as trees are").clicked() {
            choose_model(&mut self.dialog, ModelUse::Species);
        }
    }

    /// Opens the file dialog for a species to add.
    pub fn choose_file(&mut self) {
        self.dialog.open(FileRequest::to_read("Load a species", &["ron"]), |chosen| LoadSpecies(chosen.path));
    }
}
