//! Opens a world, a species, a model or a heightmap that is dropped on the window.

use super::{
    document::{
        menu::EXTENSIONS,
        requests::{Leave, Request},
    },
    frame::{
        parts::{AddParts, ViewportSlot},
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
    import::ImportHeightmap,
    models::{ModelRead, ModelUse},
    species::AddSpecies,
    widgets::overlay_text::overlay_text,
};
use bevy::prelude::*;
use bevy_egui::egui::{Align2, FontId, Response, Ui};
use std::path::PathBuf;
use timberline_core::files;
use timberline_models::file::MODEL_EXTENSIONS;
use timberline_world::{document::load_species, forest::species::Species};

/// A file was dropped on the window.
#[derive(Message)]
pub struct Dropped(pub PathBuf);

/// What a `.ron` file turned out to be.
#[derive(Message)]
enum RonFile {
    Species(Box<Species>),
    World(PathBuf),
}

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<Dropped>()
        .add_editor_message::<RonFile>()
        .add_viewport_part(ViewportSlot::Overlay, receive_drops)
        .add_systems(Editing, (identify, open_ron_files).in_set(EditStep::Act));
}

fn receive_drops((InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>), mut dropped: MessageWriter<Dropped>) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let text = "Drop a world, a species, a model or a heightmap".into();
        overlay_text(ui, response.rect, Align2::CENTER_CENTER, FontId::proportional(18.0), text);
    }
    for file in ui.input(|input| input.raw.dropped_files.clone()) {
        dropped.write(Dropped(file.path().into()));
    }
}

/// Routes each dropped file by its extension. A file that is neither a model nor RON is taken for a heightmap.
fn identify(
    mut dropped: MessageReader<Dropped>,
    mut heightmaps: MessageWriter<ImportHeightmap>,
    mut tasks: ResMut<Tasks>,
) {
    for Dropped(path) in dropped.read() {
        let path = path.clone();
        if MODEL_EXTENSIONS.contains(&files::extension(&path).as_str()) {
            tasks.start(move || ModelRead::of(&path, ModelUse::Prop));
            continue;
        }
        if !EXTENSIONS.contains(&files::extension(&path).as_str()) {
            heightmaps.write(ImportHeightmap { paths: vec![path], replaces: None });
            continue;
        }
        tasks.start(move || match load_species(&path) {
            // A world file that holds nothing but a version also parses as the default species.
            Ok(species) if species != Species::default() => Ok(RonFile::Species(Box::new(species))),
            _ => Ok(RonFile::World(path)),
        });
    }
}

fn open_ron_files(
    mut identified: MessageReader<RonFile>,
    mut added: MessageWriter<AddSpecies>,
    mut requests: MessageWriter<Request>,
) {
    for file in identified.read() {
        match file {
            RonFile::Species(species) => _ = added.write(AddSpecies(Species::clone(species))),
            RonFile::World(path) => _ = requests.write(Request::Leave(Leave::Open(path.clone()))),
        }
    }
}
