//! The document's entries in the File and Edit menus.

use super::{
    disk::Destination,
    history::Document,
    persistence::Persistence,
    requests::{Leave, Request},
};
use crate::editor::frame::{
    file_dialog::{FileDialog, request::FileRequest},
    menu::{AddToMenu, CONTROL, CONTROL_SHIFT, Menu, MenuEntry, message_sender},
    preferences::Preferences,
};
use bevy::prelude::*;
use bevy_egui::egui::{Key, Ui};
use std::path::Path;
use timberline_core::files;
use timberline_world::World;

const MAX_RECENT: usize = 10;

/// The file extensions of a world and of its backup.
pub const EXTENSIONS: &[&str] = &["ron", "ron1"];

pub(super) fn plugin(app: &mut App) {
    let file = |position, name| MenuEntry::new(Menu::File, position, name);
    let undo = MenuEntry::new(Menu::Edit, 10, "Undo").keys(CONTROL, Key::Z);
    let redo = MenuEntry::new(Menu::Edit, 20, "Redo").keys(CONTROL_SHIFT, Key::Z).keys(CONTROL, Key::Y);
    app.add_menu_entry(
        file(10, "New").keys(CONTROL, Key::N),
        message_sender(Request::Leave(Leave::Preset(World::EDITOR_PRESET))),
    )
    .add_menu_entry(file(20, "Open…").keys(CONTROL, Key::O), open)
    .add_submenu(
        file(30, "Open recent").enabled_if(|ecs| !ecs.resource::<Preferences>().recent.is_empty()),
        recent_files_menu,
    )
    .add_menu_entry(file(35, "Recover unsaved work…"), message_sender(Request::FindOrphans { on_request: true }))
    .add_menu_entry(file(40, "Save").keys(CONTROL, Key::S), message_sender(Request::Save { then: None }))
    .add_menu_entry(file(50, "Save As…").keys(CONTROL_SHIFT, Key::S), save_as)
    .add_menu_entry(undo.enabled_if(|ecs| ecs.resource::<Document>().can_undo()), |mut document: ResMut<Document>| {
        document.undo()
    })
    .add_menu_entry(redo.enabled_if(|ecs| ecs.resource::<Document>().can_redo()), |mut document: ResMut<Document>| {
        document.redo()
    });
}

fn open(mut dialog: ResMut<FileDialog>) {
    dialog.open(FileRequest::to_read("Open a world", EXTENSIONS), |chosen| Request::Leave(Leave::Open(chosen.path)));
}

fn save_as(mut dialog: ResMut<FileDialog>, persistence: Res<Persistence>) {
    choose_destination(&mut dialog, &persistence, None);
}

/// Opens the Save As dialog. `then` is how to leave the world once it is saved.
pub(super) fn choose_destination(dialog: &mut FileDialog, persistence: &Persistence, then: Option<Leave>) {
    let name = persistence.file().map_or("world.ron".into(), |file| files::name(&file.path));
    dialog.open(FileRequest::to_write("Save the world as", &["ron"], name), |chosen| {
        let destination = Destination { may_replace_any: chosen.may_replace, ..Destination::new(chosen.path) };
        Request::SaveTo { destination, then }
    });
}

fn recent_files_menu(InMut(ui): InMut<Ui>, preferences: Res<Preferences>, mut requests: MessageWriter<Request>) {
    for path in &preferences.recent {
        if ui.button(files::name(path)).on_hover_text(path.to_string_lossy()).clicked() {
            requests.write(Request::Leave(Leave::Open(path.clone())));
        }
    }
}

/// Puts the path of a world at the top of the "Open recent" menu.
pub(super) fn add_to_recent(preferences: &mut Preferences, world: &Path) {
    // A path that is not valid Unicode could not be written to the preferences file.
    if world.to_str().is_some() {
        preferences.recent.retain(|other| other != world);
        preferences.recent.insert(0, world.into());
        preferences.recent.truncate(MAX_RECENT);
    }
}
