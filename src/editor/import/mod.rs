//! The dialog that imports a heightmap. Before it adds the layer, it shows the land, its size, and all that was guessed
//! about the files.

mod controls;
mod pending;
mod preview;

use self::pending::{ImportAnswer, PendingImport};
use super::{
    camera::moves::MoveCamera,
    document::history::Document,
    frame::{
        dialogs::Dialogs,
        file_dialog::{FileDialog, request::FileRequest},
        menu::{AddToMenu, CONTROL, Menu, MenuEntry},
        notice::Notice,
        parts::{AddParts, Slot},
        schedule::{AddEditorMessage, EditStep, Editing},
    },
    masks::picture::PICTURE_EXTENSIONS,
};
use crate::streaming::workers::Waker;
use bevy::prelude::*;
use bevy_egui::egui::{Key, Ui};
use std::path::PathBuf;
use timberline_elevation::{ARCHIVE_EXTENSIONS, EXTENSIONS};
use timberline_terrain::{MAX_LAYERS, heightmap::settings::Image};
use timberline_world::{
    World,
    import::heightmap::{layer::ImportedHeightmap, view::overview},
};

/// Opens the import dialog on these files. If the dialog is open already, they are added as further tiles.
#[derive(Message)]
pub struct ImportHeightmap {
    pub paths: Vec<PathBuf>,
    /// The index of the layer whose heightmap the files replace, or `None` to add a layer.
    pub replaces: Option<usize>,
}

/// Opens the import dialog on a picture of land and sea.
#[derive(Message)]
pub struct ImportCoastline(pub PathBuf);

/// A heightmap layer was added at this index.
#[derive(Message)]
pub struct LayerImported(pub usize);

#[derive(Message)]
struct ImportAccepted {
    imported: ImportedHeightmap,
    replaces: Option<usize>,
    /// The world as it was fitted to the heightmap, if the artist asked for that.
    fitted: Option<Box<World>>,
}

#[derive(Resource, Default)]
struct ImportDialog(Option<PendingImport>);

pub(super) fn plugin(app: &mut App) {
    let entry = MenuEntry::new(Menu::File, 60, "Import heightmap…").keys(CONTROL, Key::I);
    app.init_resource::<ImportDialog>()
        .add_editor_message::<ImportHeightmap>()
        .add_editor_message::<ImportCoastline>()
        .add_editor_message::<ImportAccepted>()
        .add_editor_message::<LayerImported>()
        .add_part(Slot::Floating, show)
        .add_menu_entry(entry, |mut dialog: ResMut<FileDialog>| choose_files(&mut dialog, None))
        .add_menu_entry(MenuEntry::new(Menu::File, 62, "Import as coastline…"), choose_coastline)
        .add_systems(Editing, (open_dialog, add_layer).in_set(EditStep::Act));
}

/// Opens the file dialog for a heightmap or its tiles. `replaces` is as in [`ImportHeightmap`].
pub fn choose_files(dialog: &mut FileDialog, replaces: Option<usize>) {
    let request = FileRequest::to_read("Import a heightmap", &[EXTENSIONS, ARCHIVE_EXTENSIONS, &["json"]].concat())
        .allow_several();
    dialog.open(request, move |chosen| ImportHeightmap { paths: chosen.paths(), replaces });
}

fn choose_coastline(mut dialog: ResMut<FileDialog>) {
    let request = FileRequest::to_read("Import a picture as a coastline", PICTURE_EXTENSIONS);
    dialog.open(request, |chosen| ImportCoastline(chosen.path));
}

fn open_dialog(
    mut coastlines: MessageReader<ImportCoastline>,
    mut requests: MessageReader<ImportHeightmap>,
    mut dialog: ResMut<ImportDialog>,
    document: Res<Document>,
) {
    for ImportCoastline(path) in coastlines.read() {
        dialog.0.insert(PendingImport::of_coastline()).add(std::slice::from_ref(path));
    }
    for ImportHeightmap { paths, replaces } in requests.read() {
        let replaced =
            replaces.and_then(|index| Some((index, document.world.terrain.layers.get(index)?.image.clone())));
        dialog.0.get_or_insert_with(|| PendingImport::new(replaced)).add(paths);
    }
}

fn show(
    InMut(ui): InMut<Ui>,
    mut dialog: ResMut<ImportDialog>,
    mut dialogs: ResMut<Dialogs>,
    document: Res<Document>,
    waker: Res<Waker>,
    mut accepted: MessageWriter<ImportAccepted>,
) {
    let Some(pending) = &mut dialog.0 else { return };
    let Some(answer) = dialogs.show(ui, "import", |ui| pending.show(ui, document.snapshot(), &waker)) else { return };
    if let ImportAnswer::Add(imported, fitted) = answer {
        let replaces = pending.replaced.as_ref().map(|(index, _)| *index);
        accepted.write(ImportAccepted { imported: *imported, replaces, fitted });
    }
    dialog.0 = None;
}

fn add_layer(
    mut accepted: MessageReader<ImportAccepted>,
    mut document: ResMut<Document>,
    mut added: MessageWriter<LayerImported>,
    mut moves: MessageWriter<MoveCamera>,
    mut notices: MessageWriter<Notice>,
) {
    for ImportAccepted { imported, replaces, fitted } in accepted.read() {
        let world = &mut document.world;
        let image = &imported.layer.image;
        if let Some(layer) = replaces.and_then(|index| world.terrain.layers.get_mut(index)) {
            let Image { x, z, soft_edge, .. } = layer.image;
            layer.image = Image { x, z, soft_edge, ..image.clone() };
            notices.write(Notice::new(format!("The layer has its new heightmap: {}.", imported.summary())));
            continue;
        }
        if world.terrain.layers.len() >= MAX_LAYERS {
            notices.write(Notice::error(format!("A world holds at most {MAX_LAYERS} layers.")));
            continue;
        }
        added.write(LayerImported(world.terrain.layers.len()));
        match fitted {
            Some(fitted) => {
                let World { terrain, masks, surface, sea, forest, view, .. } = World::clone(fitted);
                moves.write(MoveCamera::To(view.clone()));
                *world = World { terrain, masks, surface, sea, forest, view, ..world.clone() };
            }
            None => {
                world.terrain.layers.push(imported.layer.clone());
                moves.write(MoveCamera::To(overview(image, imported.grid.size)));
            }
        }
        notices.write(Notice::new(format!("The heightmap is a new layer: {}.", imported.summary())));
    }
}
