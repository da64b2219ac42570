//! File > Pack, which copies the world and all the files that it reads into one folder.

use super::{
    document::{history::Document, persistence::Persistence},
    frame::{
        file_dialog::{
            FileDialog,
            request::{ChosenFile, FileRequest},
        },
        menu::{AddToMenu, Menu, MenuEntry},
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
    sources::open_world_sources,
};
use bevy::prelude::*;
use std::path::Path;

#[derive(Message)]
struct PackInto(ChosenFile);

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<PackInto>()
        .add_menu_entry(MenuEntry::new(Menu::File, 55, "Pack into a folder…"), choose_folder)
        .add_systems(Editing, pack.in_set(EditStep::Act));
}

fn choose_folder(mut dialog: ResMut<FileDialog>, persistence: Res<Persistence>) {
    let stem = persistence
        .file()
        .and_then(|file| Path::file_stem(&file.path))
        .map_or("world".into(), |stem| stem.to_string_lossy());
    dialog.open(FileRequest::to_write("Name the new folder", &[], format!("{stem}_packed")), PackInto);
}

fn pack(
    mut requests: MessageReader<PackInto>,
    document: Res<Document>,
    persistence: Res<Persistence>,
    mut tasks: ResMut<Tasks>,
) {
    for PackInto(folder) in requests.read() {
        let world = document.with_bookmark();
        tasks.write_files(folder.clone(), open_world_sources(&document, &persistence), move |folder, staged| {
            world.stage_pack(folder, staged).map(drop)
        });
    }
}
