//! Chooses the artist's own pictures of a species' leaves and bark.

use crate::{
    editor::{
        document::history::Document,
        frame::{
            file_dialog::{FileDialog, request::FileRequest},
            tasks::Tasks,
        },
        widgets::{WARNING, fields, rows},
    },
    streaming::shown::ShownWorld,
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use std::{path::PathBuf, sync::Arc};
use timberline_core::files;
use timberline_models::{
    file::textures::IMAGE_EXTENSIONS,
    tree::{form::Form, pictures::Picture},
};
use timberline_world::forest::species::Species;

/// Gives the path of one of a form's pictures.
type PathField = fn(&mut Form) -> &mut String;

/// Each picture's label, its help and its field.
const PICTURES: [(&str, &str, PathField); 3] = [
    ("Leaf picture", "A leaf or a twig on a transparent background, with its stalk at the bottom", |form| {
        &mut form.leaves.picture
    }),
    ("Bark texture", "A tiling picture of bark", |form| &mut form.bark.texture),
    ("Bark normals", "That texture's normal map, with green pointing up as in OpenGL", |form| {
        &mut form.bark.normal_map
    }),
];

#[derive(Message, Clone)]
pub struct PictureChosen {
    species: String,
    field: PathField,
    path: PathBuf,
}

/// Holding the picture keeps it in the cache, so that its file is not read again.
#[derive(Message)]
pub struct PictureRead(PictureChosen, #[expect(dead_code)] Arc<Picture>);

pub(super) fn show(ui: &mut Ui, species: &mut Species, dialog: &mut FileDialog) {
    // A normal map goes with a texture.
    let count = PICTURES.len() - usize::from(species.tree.bark.texture.is_empty());
    for (label, help, field) in PICTURES.into_iter().take(count) {
        let path = field(&mut species.tree);
        rows::row(ui, label, help, |ui, _| {
            if ui.button("Choose…").on_hover_text(help).clicked() {
                let species = species.name.clone();
                let request = FileRequest::to_read("Choose a picture", &IMAGE_EXTENSIONS);
                dialog.open(request, move |file| PictureChosen {
                    species,
                    field,
                    path: files::to_absolute(&file.path),
                });
            }
            if !path.is_empty() && ui.button("Remove").clicked() {
                path.clear();
            }
            ui.add(egui::Label::new(files::name(path.as_ref())).truncate());
        });
    }
    let has_picture = !species.tree.leaves.picture.is_empty();
    fields::show_filtered(ui, &mut species.tree.leaves, &default(), |name| has_picture && name == "picture_is_twig");
}

pub(super) fn read(mut chosen: MessageReader<PictureChosen>, mut tasks: ResMut<Tasks>) {
    for choice in chosen.read().cloned() {
        tasks.start(move || Picture::read(&choice.path).map(|picture| PictureRead(choice, picture)));
    }
}

pub(super) fn apply(mut read: MessageReader<PictureRead>, mut document: ResMut<Document>) {
    for PictureRead(choice, _) in read.read() {
        if let Some(species) = document.world.forest.species.iter_mut().find(|species| species.name == choice.species) {
            *(choice.field)(&mut species.tree) = choice.path.to_string_lossy().into_owned();
        }
    }
}

pub(super) fn show_missing(InMut(ui): InMut<Ui>, shown: Option<Res<ShownWorld>>) {
    if let Some((_, error)) = shown.as_ref().and_then(|shown| shown.landscape.model_registry.picture_faults.first()) {
        ui.colored_label(WARNING, format!("A tree's picture is left out: {error}. Choose another in the Trees tab."));
    }
}
