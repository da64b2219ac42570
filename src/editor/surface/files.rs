//! Chooses and reads a material's textures or the photograph for its ramp, and finds textures that are missing.

use super::state::{SelectedMaterial, TAB, has_room_for_material, material_named, store_material};
use crate::{
    editor::{
        document::history::Document,
        frame::{
            file_dialog::{FileDialog, request::FileRequest},
            notice::Notice,
            parts::CurrentTab,
            tasks::Tasks,
        },
        widgets::WARNING,
    },
    streaming::{inputs::Regenerate, shown::ShownWorld},
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{path::PathBuf, sync::Arc};
use timberline_core::{colour::Colour, files};
use timberline_models::file::textures::IMAGE_EXTENSIONS;
use timberline_world::{
    World,
    surface::materials::{
        ramp,
        settings::{GroundMaterial, MAX_ADDED, NormalGreen},
        texture_set::TextureSet,
    },
};

/// What a file is being read for. Each `String` is the name of a material, but for that of `Replacing`.
#[derive(Clone)]
pub enum FileUse {
    NewMaterial,
    Textures(String),
    Ramp(String),
    /// The textures replace the missing ones with this path, wherever a material uses those.
    Replacing(String),
    /// Textures were dropped on the window. They go to the selected material, or else make a new one.
    DroppedTextures,
    /// A photograph was dropped on the window, for the selected material's ramp.
    DroppedPhotograph,
}

#[derive(Message)]
pub struct MaterialFileChosen(pub PathBuf, pub FileUse);

#[derive(Message)]
pub enum MaterialFileRead {
    /// Holding the set keeps it in the cache, so that its files are not read again.
    Textures {
        path: String,
        set: Arc<TextureSet>,
        purpose: FileUse,
    },
    Ramp {
        material: String,
        colours: Vec<Colour>,
    },
}

pub fn choose_file(dialog: &mut FileDialog, purpose: FileUse) {
    let request = match purpose {
        FileUse::Ramp(_) => FileRequest::to_read("Choose a photograph", &IMAGE_EXTENSIONS),
        _ => FileRequest::to_read(
            "Choose a zip of textures, or any one map",
            &[&IMAGE_EXTENSIONS[..], &["zip"]].concat(),
        ),
    };
    dialog.open(request, |chosen| MaterialFileChosen(chosen.path, purpose));
}

pub(super) fn start_reading(
    mut chosen: MessageReader<MaterialFileChosen>,
    (tab, selected): (Res<CurrentTab>, Res<SelectedMaterial>),
    mut tasks: ResMut<Tasks>,
    mut notices: MessageWriter<Notice>,
) {
    for MaterialFileChosen(path, purpose) in chosen.read() {
        let path = files::to_absolute(path);
        let selected = Some(selected.0.clone()).filter(|name| tab.is(TAB) && !name.is_empty());
        let purpose = match (purpose.clone(), selected) {
            (FileUse::DroppedTextures, selected) => selected.map_or(FileUse::NewMaterial, FileUse::Textures),
            (FileUse::DroppedPhotograph, selected) => selected.map_or(FileUse::NewMaterial, FileUse::Ramp),
            (purpose, _) => purpose,
        };
        notices.write(Notice::new(format!("Reading {}…", files::name(&path))));
        tasks.start(move || {
            if let FileUse::Ramp(material) = purpose {
                return Ok(MaterialFileRead::Ramp { material, colours: ramp::from_photograph(&path)? });
            }
            let set = TextureSet::read(&path, NormalGreen::Guess)?;
            let path = set.files.usual_path(&path).to_string_lossy().into_owned();
            Ok(MaterialFileRead::Textures { path, set, purpose })
        });
    }
}

fn change_material(world: &mut World, name: &str, change: impl FnOnce(GroundMaterial) -> GroundMaterial) {
    if let Some(material) = material_named(world, name) {
        store_material(world, change(material));
    }
}

pub(super) fn use_file(
    mut read: MessageReader<MaterialFileRead>,
    mut document: ResMut<Document>,
    (mut tab, mut selected): (ResMut<CurrentTab>, ResMut<SelectedMaterial>),
    mut regenerate: MessageWriter<Regenerate>,
    mut notices: MessageWriter<Notice>,
) {
    for read in read.read() {
        let world = &mut document.world;
        notices.write(Notice::clear());
        let (textures, set, purpose) = match read {
            MaterialFileRead::Textures { path, set, purpose } => (path.clone(), set, purpose),
            MaterialFileRead::Ramp { material, colours } => {
                change_material(world, material, |old| GroundMaterial { ramp: colours.clone(), ..old });
                continue;
            }
        };
        match purpose {
            FileUse::Textures(name) => change_material(world, name, |old| {
                // A ramp would hide the colours of the new textures.
                GroundMaterial { textures, normal_green: NormalGreen::Guess, ramp: Vec::new(), ..old }
            }),
            FileUse::Replacing(old) => {
                world
                    .textured_materials_mut()
                    .filter(|own| own.textures == *old)
                    .for_each(|own| own.textures = textures.clone());
                regenerate.write(Regenerate);
            }
            // Several maps of one set may be dropped together.
            _ if material_named(world, &selected.0).is_some_and(|own| own.textures == textures) => {
                notices.write(Notice::new(format!("The material {} has these textures already.", selected.0)));
            }
            _ if has_room_for_material(world) => {
                let name = set.files.name().chars().take(90).collect();
                selected.add(world, GroundMaterial { name, textures, ..GroundMaterial::default() });
                tab.open(TAB);
            }
            _ => _ = notices.write(Notice::error(format!("A world holds at most {MAX_ADDED} added materials."))),
        }
    }
}

/// Says which textures could not be read, and offers to find them.
pub(super) fn show_missing(InMut(ui): InMut<Ui>, shown: Option<Res<ShownWorld>>, mut dialog: ResMut<FileDialog>) {
    let Some((path, error)) = shown.as_ref().and_then(|shown| shown.landscape.materials.faults.first()) else { return };
    ui.colored_label(WARNING, format!("A material's textures are left out: {error}"));
    if ui.button("Find the textures…").clicked() {
        choose_file(&mut dialog, FileUse::Replacing(path.clone()));
    }
}
