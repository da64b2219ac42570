//! Reports a heightmap layer or a stamp whose file is missing, and lets the artist find the file again.

use crate::{
    editor::{
        document::history::Document,
        frame::file_dialog::{FileDialog, request::FileRequest},
        widgets::WARNING,
    },
    streaming::{inputs::Regenerate, shown::ShownWorld},
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::path::{Path, PathBuf};
use timberline_core::files;
use timberline_elevation::{ARCHIVE_EXTENSIONS, EXTENSIONS};
use timberline_terrain::shape::ImageUse;

/// The artist has found the file of a layer or a stamp, or one of its tiles, at this path.
#[derive(Message)]
pub struct HeightmapFound(ImageUse, PathBuf);

/// Points the image at the found file. Tiles keep their names, and move to the found file's folder.
pub fn change_file(
    mut found: MessageReader<HeightmapFound>,
    mut document: ResMut<Document>,
    mut regenerate: MessageWriter<Regenerate>,
) {
    for HeightmapFound(user, path) in found.read() {
        let Some(image) = document.world.terrain.image_mut(*user) else { continue };
        let path = files::to_absolute(path);
        if image.tiles.is_empty() {
            image.file = path.to_string_lossy().into_owned();
            image.member = if files::extension(&path) == "zip" { image.member.clone() } else { String::new() };
        }
        for tile in &mut image.tiles {
            tile.file = path.with_file_name(files::name(Path::new(&tile.file))).to_string_lossy().into_owned();
        }
        regenerate.write(Regenerate);
    }
}

/// Says which heightmap could not be read, and offers to find it.
pub fn show_missing(InMut(ui): InMut<Ui>, shown: Option<Res<ShownWorld>>, mut dialog: ResMut<FileDialog>) {
    let Some(&(user, ref error)) = shown.as_ref().and_then(|shown| shown.landscape.terrain.faults().next()) else {
        return;
    };
    let what = if matches!(user, ImageUse::Layer(_)) { "heightmap layer" } else { "stamp" };
    ui.colored_label(WARNING, format!("A {what} is left out: {error}"));
    if ui.button("Find the file…").clicked() {
        let request = FileRequest::to_read("Find the heightmap", &[EXTENSIONS, ARCHIVE_EXTENSIONS].concat());
        dialog.open(request, move |chosen| HeightmapFound(user, chosen.path));
    }
}
