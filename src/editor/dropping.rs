//! Opens a world, a species, a model, a heightmap, a texture set or a picture that is dropped on the window.

use super::{
    document::{
        menu::EXTENSIONS,
        requests::{Leave, Request},
    },
    frame::{
        parts::{AddParts, CurrentTab, ViewportSlot},
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
    import::ImportHeightmap,
    masks::{
        MASKS_TAB,
        picture::{MaskPictureChosen, PICTURE_EXTENSIONS, PictureUse},
    },
    models::{ModelRead, ModelUse},
    species::AddSpecies,
    surface::{
        SURFACE_TAB,
        files::{FileUse, MaterialFileChosen},
    },
    widgets::overlay_text::overlay_text,
};
use bevy::prelude::*;
use bevy_egui::egui::{Align2, FontId, Response, Ui};
use std::path::PathBuf;
use timberline_core::files;
use timberline_models::file::MODEL_EXTENSIONS;
use timberline_world::{
    document::load_species, forest::species::Species, surface::materials::texture_files::TextureFiles,
};

/// A file was dropped on the window.
#[derive(Message)]
pub struct Dropped(pub PathBuf);

/// What a file turned out to be, where its extension does not tell.
#[derive(Message)]
enum Identified {
    Species(Box<Species>),
    World(PathBuf),
    Heightmap(PathBuf),
    Material(PathBuf, FileUse),
}

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<Dropped>()
        .add_editor_message::<Identified>()
        .add_viewport_part(ViewportSlot::Overlay, receive_drops)
        .add_systems(Editing, (identify, open_identified).in_set(EditStep::Act));
}

fn receive_drops(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    tab: Res<CurrentTab>,
    mut dropped: MessageWriter<Dropped>,
) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let text = if tab.is(MASKS_TAB) {
            "Drop a picture to make a mask of it"
        } else if tab.is(SURFACE_TAB) {
            "Drop textures for the selected material, or a photograph for its ramp"
        } else {
            "Drop a world, a species, a model, a heightmap or textures"
        }
        .into();
        overlay_text(ui, response.rect, Align2::CENTER_CENTER, FontId::proportional(18.0), text);
    }
    for file in ui.input(|input| input.raw.dropped_files.clone()) {
        dropped.write(Dropped(file.path().into()));
    }
}

/// Routes each dropped file by its extension. A picture is a mask in the Masks tab and a photograph in the Surface tab.
/// Any other file that is neither a model, RON nor a texture set is taken for a heightmap.
fn identify(
    mut dropped: MessageReader<Dropped>,
    tab: Res<CurrentTab>,
    mut mask_pictures: MessageWriter<MaskPictureChosen>,
    mut tasks: ResMut<Tasks>,
) {
    for Dropped(path) in dropped.read() {
        let path = path.clone();
        if MODEL_EXTENSIONS.contains(&files::extension(&path).as_str()) {
            tasks.start(move || ModelRead::of(&path, ModelUse::Prop));
            continue;
        }
        if tab.is(MASKS_TAB) && PICTURE_EXTENSIONS.contains(&files::extension(&path).as_str()) {
            mask_pictures.write(MaskPictureChosen(path, PictureUse::NewMask));
            continue;
        }
        if !EXTENSIONS.contains(&files::extension(&path).as_str()) {
            let wants_material = tab.is(SURFACE_TAB);
            tasks.start(move || Ok(material_or_heightmap(path, wants_material)));
            continue;
        }
        tasks.start(move || match load_species(&path) {
            // A world file that holds nothing but a version also parses as the default species.
            Ok(species) if species != Species::default() => Ok(Identified::Species(Box::new(species))),
            _ => Ok(Identified::World(path)),
        });
    }
}

fn material_or_heightmap(path: PathBuf, wants_material: bool) -> Identified {
    match TextureFiles::find(&path) {
        Ok(found) if wants_material && found.maps.len() == 1 && found.maps[0].1.unpacked_path() == path => {
            Identified::Material(path, FileUse::DroppedPhotograph)
        }
        Ok(found) if wants_material || found.is_surely_a_material() => {
            Identified::Material(path, FileUse::DroppedTextures)
        }
        // Reading it as textures then says why that fails.
        Err(_) if wants_material && path.is_dir() => Identified::Material(path, FileUse::DroppedTextures),
        _ => Identified::Heightmap(path),
    }
}

fn open_identified(
    mut heightmaps: MessageWriter<ImportHeightmap>,
    mut materials: MessageWriter<MaterialFileChosen>,
    mut identified: MessageReader<Identified>,
    mut added: MessageWriter<AddSpecies>,
    mut requests: MessageWriter<Request>,
) {
    for file in identified.read() {
        match file {
            Identified::Species(species) => _ = added.write(AddSpecies(Species::clone(species))),
            Identified::Heightmap(path) => {
                _ = heightmaps.write(ImportHeightmap { paths: vec![path.clone()], replaces: None })
            }
            Identified::Material(path, purpose) => {
                _ = materials.write(MaterialFileChosen(path.clone(), purpose.clone()))
            }
            Identified::World(path) => _ = requests.write(Request::Leave(Leave::Open(path.clone()))),
        }
    }
}
