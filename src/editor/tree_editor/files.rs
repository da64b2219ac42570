//! Saves a species to a file of its own, and exports its tree as a mesh.

use crate::editor::{
    document::{history::Document, persistence::Persistence},
    frame::{
        file_dialog::request::{ChosenFile, FileRequest},
        tasks::Tasks,
    },
    sources::open_world_sources,
    species::SpeciesList,
};
use bevy::prelude::{Message, MessageReader, Res, ResMut};
use bevy_egui::egui::Ui;
use timberline_export::single_tree::stage_tree;
use timberline_models::tree::mesh::Detail;
use timberline_world::{document::species_text, forest::species::Species};

#[derive(Message, Clone)]
pub struct WriteTree {
    file: ChosenFile,
    species: Species,
    /// The levels of detail to export as meshes, or `None` to save the species' settings.
    details: Option<Vec<Detail>>,
}

/// Shows the buttons that save, load and export. `detail` is the level of detail on the turntable, which is the one
/// exported unless `all_levels` is set.
pub(super) fn show(ui: &mut Ui, list: &mut SpeciesList, species: &Species, detail: Detail, all_levels: &mut bool) {
    let choose_destination = |list: &mut SpeciesList, title, extensions: &[&'static str], details| {
        let name = format!("{}.{}", species.name.replace(['/', '\\'], "_"), extensions[0]);
        let species = species.clone();
        list.dialog.open(FileRequest::to_write(title, extensions, name), |file| WriteTree { file, species, details });
    };
    ui.horizontal_wrapped(|ui| {
        if ui.button("Save species…").on_hover_text("A file that any world can load").clicked() {
            choose_destination(list, "Save the species as", &["ron"], None);
        }
        if ui.button("Load species…").clicked() {
            list.choose_file();
        }
    });
    ui.horizontal_wrapped(|ui| {
        if ui.button("Export tree…").on_hover_text("This tree as GLB, glTF, OBJ or USDZ").clicked() {
            let details = if *all_levels { Detail::ALL.into() } else { vec![detail] };
            choose_destination(list, "Export the tree as", &["glb", "gltf", "obj", "usdz"], Some(details));
        }
        ui.checkbox(all_levels, "with all detail levels");
    });
}

pub(super) fn write(
    mut requests: MessageReader<WriteTree>,
    document: Res<Document>,
    persistence: Res<Persistence>,
    mut tasks: ResMut<Tasks>,
) {
    for WriteTree { file, species, details } in requests.read().cloned() {
        let season = document.world.forest.season;
        let protected = open_world_sources(&document, &persistence);
        tasks.write_files(file, protected, move |path, staged| match details {
            // The panel already shows the warnings of the species' model.
            Some(details) => stage_tree(&species, season, &details, path, staged).map(drop),
            None => staged.write_bytes(path, species_text(&species, path).as_bytes()),
        });
    }
}
