//! Finds the installed Blender, and shows the button that saves Timberline's extension for it.

use crate::editor::{
    document::{history::Document, persistence::Persistence},
    frame::{
        file_dialog::{
            FileDialog,
            request::{ChosenFile, FileRequest},
        },
        tasks::Tasks,
    },
    sources::open_world_sources,
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{
    path::{Path, PathBuf},
    process::Child,
};
use timberline_export::blender::{find_blender, stage_extension};

/// An installation of Blender that exports can be opened in.
#[derive(Clone)]
pub struct BlenderInstallation {
    pub program: PathBuf,
    /// The folder that holds the copy of the extension which Blender is started with.
    pub folder: PathBuf,
}

#[derive(Message)]
pub struct ExtensionFileChosen(ChosenFile);

#[derive(Resource, Default)]
pub struct Blender {
    pub installed: Option<BlenderInstallation>,
    /// The path of the export that Blender was last started on, and that process.
    pub opened: Option<(PathBuf, Child)>,
}

impl Blender {
    /// Whether the Blender that was started last is still open on `export`, and so will reload it by itself.
    pub fn follows(&mut self, export: &Path) -> bool {
        self.opened.as_mut().is_some_and(|(shown, child)| shown == export && matches!(child.try_wait(), Ok(None)))
    }
}

pub(super) fn start_search(mut tasks: ResMut<Tasks>) {
    tasks.start(|| {
        let folders = crate::desktop::folders::project_dirs();
        let found = find_blender().zip(folders);
        Ok(BlenderSearchResult(
            found
                .map(|(program, folders)| BlenderInstallation { program, folder: folders.cache_dir().join("blender") }),
        ))
    });
}

/// The result of the background search for Blender.
#[derive(Message)]
pub struct BlenderSearchResult(pub Option<BlenderInstallation>);

pub(super) fn record_search_result(mut sought: MessageReader<BlenderSearchResult>, mut blender: ResMut<Blender>) {
    for BlenderSearchResult(found) in sought.read().filter(|sought| sought.0.is_some()) {
        blender.installed = found.clone();
    }
}

pub(super) fn offer_extension(ui: &mut Ui, dialog: &mut FileDialog, blender: &Blender) {
    ui.weak(
        "With Timberline's extension, Blender gets the blended ground, every tree, the sky and the haze, \
        and follows each new export.",
    );
    if ui.button("Save the extension…").on_hover_text("Drop the zip on Blender 4.2 or later to install it").clicked()
    {
        let request = FileRequest::to_write("Save the Blender extension", &["zip"], "timberline-blender.zip");
        dialog.open(request, ExtensionFileChosen);
    }
    if blender.installed.is_none() {
        ui.weak(
            "Blender was not found. To open exports in it from here, set the environment variable \
            TIMBERLINE_BLENDER to its program.",
        );
    }
}

pub(super) fn save_extension(
    mut chosen: MessageReader<ExtensionFileChosen>,
    document: Res<Document>,
    persistence: Res<Persistence>,
    mut tasks: ResMut<Tasks>,
) {
    for ExtensionFileChosen(file) in chosen.read() {
        tasks.write_files(file.clone(), open_world_sources(&document, &persistence), stage_extension);
    }
}
