//! Chooses and reads a mask's picture, and finds one that is missing.

use super::state::MaskSelection;
use crate::{
    editor::{
        document::history::Document,
        frame::{
            file_dialog::{FileDialog, request::FileRequest},
            notice::Notice,
            tasks::Tasks,
        },
        widgets::WARNING,
    },
    streaming::{camera::Camera, inputs::Regenerate, shown::ShownWorld},
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{path::PathBuf, sync::Arc};
use timberline_core::files;
use timberline_terrain::{
    heightmap::{elevation_file::ElevationFile, settings::Image},
    layers::settings::Kind,
    masks::{
        image::MaskImage,
        settings::{MAX_MASKS, Mask, Rule, RuleKind},
    },
};
use timberline_world::World;

pub const PICTURE_EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "webp", "tif", "tiff", "exr"];

/// What a picture is being read for.
#[derive(Clone)]
pub enum PictureUse {
    NewMask,
    /// The rule with this index, in the mask of this name.
    Rule(String, usize),
    /// The picture replaces the missing file with this path, wherever a mask uses that.
    Replacing(String),
}

#[derive(Message)]
pub struct MaskPictureChosen(pub PathBuf, pub PictureUse);

#[derive(Message)]
pub struct MaskPictureRead {
    file: String,
    purpose: PictureUse,
    /// Holding the picture keeps it in the cache, so that its file is not read again.
    grid: Arc<ElevationFile>,
}

pub fn choose_picture(dialog: &mut FileDialog, purpose: PictureUse) {
    dialog.open(FileRequest::to_read("Choose a mask's picture", PICTURE_EXTENSIONS), |chosen| {
        MaskPictureChosen(chosen.path, purpose)
    });
}

pub(super) fn start_reading(mut chosen: MessageReader<MaskPictureChosen>, mut tasks: ResMut<Tasks>) {
    for MaskPictureChosen(path, purpose) in chosen.read() {
        let file = files::to_absolute(path).to_string_lossy().into_owned();
        let purpose = purpose.clone();
        tasks.start(move || {
            let grid = MaskImage { file: file.clone(), ..MaskImage::default() }.as_heightmap().read()?;
            Ok(MaskPictureRead { file, purpose, grid })
        });
    }
}

/// Where a new picture goes, and a sentence that says so. It was most likely painted over the world's heightmap.
fn placed(file: String, world: &World, camera: &Camera) -> (MaskImage, String) {
    match world.terrain.layers.iter().rfind(|layer| layer.enabled && layer.kind == Kind::Heightmap) {
        Some(layer) => {
            let Image { x, z, width, rotation, .. } = layer.image;
            (MaskImage { file, x, z, width, rotation }, format!("It lies exactly over the layer {}.", layer.name))
        }
        None => {
            let usual = MaskImage { file, ..MaskImage::default() };
            let ahead = camera.forward().xz().as_dvec2() * usual.width / 2.0;
            let limit = timberline_core::settings::WORLD_HALF_EXTENT;
            let [x, z] = (camera.ground_position() + ahead).to_array().map(|along| along.round().clamp(-limit, limit));
            (MaskImage { x, z, ..usual }, "It lies in front of the camera; X, Z and Width move it.".into())
        }
    }
}

pub(super) fn use_picture(
    mut read: MessageReader<MaskPictureRead>,
    mut document: ResMut<Document>,
    mut selection: ResMut<MaskSelection>,
    camera: Single<&Camera>,
    mut regenerate: MessageWriter<Regenerate>,
    mut notices: MessageWriter<Notice>,
) {
    for MaskPictureRead { file, purpose, grid } in read.read() {
        let world = &mut document.world;
        let (image, place) = placed(file.clone(), world, &camera);
        let notice = Notice::new(format!("The picture has {} x {} pixels. {place}", grid.size[0], grid.size[1]));
        match purpose {
            PictureUse::NewMask if world.masks.len() >= MAX_MASKS => {
                notices.write(Notice::error(format!("A world holds at most {MAX_MASKS} masks.")));
            }
            PictureUse::NewMask => {
                let name = std::path::Path::new(file)
                    .file_stem()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .chars()
                    .take(90)
                    .collect();
                selection.add(world, Mask { name, rules: vec![Rule { image, ..Rule::of(RuleKind::Image) }] });
                notices.write(notice);
            }
            PictureUse::Rule(mask, index) => {
                let mask = world.masks.iter_mut().find(|other| other.name == *mask);
                let Some(rule) = mask.and_then(|mask| mask.rules.get_mut(*index)) else { continue };
                if rule.image == MaskImage::default() {
                    rule.image = image;
                    notices.write(notice);
                }
                rule.image.file = file.clone();
            }
            PictureUse::Replacing(old) => {
                world.mask_images_mut().filter(|image| image.file == *old).for_each(|image| image.file = file.clone());
                regenerate.write(Regenerate);
            }
        }
    }
}

/// Says which picture could not be read, and offers to find it.
pub(super) fn show_missing(InMut(ui): InMut<Ui>, shown: Option<Res<ShownWorld>>, mut dialog: ResMut<FileDialog>) {
    let Some((file, error)) = shown.as_ref().and_then(|shown| shown.landscape.terrain.masks().faults.first()) else {
        return;
    };
    ui.colored_label(WARNING, format!("A mask's picture counts as black: {error}"));
    if ui.button("Find the picture…").clicked() {
        choose_picture(&mut dialog, PictureUse::Replacing(file.clone()));
    }
}
