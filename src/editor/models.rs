//! The artist's own models: choosing and reading one, its settings, and finding one that has gone.

use super::{
    document::history::Document,
    frame::{
        file_dialog::{FileDialog, request::FileRequest},
        notice::Notice,
        parts::{AddParts, Slot},
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
    widgets::{WARNING, fields, rows},
};
use crate::streaming::{inputs::Regenerate, shown::ShownWorld};
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};
use timberline_core::{Result, files};
use timberline_models::file::{LoadedModel, MODEL_EXTENSIONS, ModelFile};

/// A model that is larger than this many units was made in centimetres, or else in millimetres.
const LARGEST_IN_METRES: f32 = 120.0;

#[derive(Clone, PartialEq)]
pub enum ModelUse {
    Prop,
    Species,
    Scatter,
    /// In place of the file with this path.
    Replacing(String),
}

#[derive(Message)]
struct ModelChosen(PathBuf, ModelUse);

#[derive(Message, Clone)]
pub struct ModelRead {
    pub purpose: ModelUse,
    pub settings: ModelFile,
    /// While this is held, the file is not read again.
    pub model: Arc<LoadedModel>,
}

impl ModelRead {
    pub fn of(path: &Path, purpose: ModelUse) -> Result<Self> {
        let path = files::resolved(path);
        let model = LoadedModel::read(&path)?;
        let plain = ModelFile { file: path.to_string_lossy().into_owned(), ..ModelFile::default() };
        let [min, max] = model.extent(&plain);
        let scale = [1.0, 0.01].into_iter().find(|scale| (max - min).max_element() * scale <= LARGEST_IN_METRES);
        Ok(Self { purpose, settings: ModelFile { scale: scale.unwrap_or(0.001), ..plain }, model })
    }

    pub fn name(&self) -> String {
        Path::new(&self.settings.file).file_stem().unwrap_or_default().to_string_lossy().chars().take(90).collect()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<ModelChosen>()
        .add_editor_message::<ModelRead>()
        .add_part(Slot::Status, show_missing)
        .add_systems(Editing, (read, announce).in_set(EditStep::Act));
}

pub fn choose_model(dialog: &mut FileDialog, purpose: ModelUse) {
    dialog.open(FileRequest::to_read("Choose a model", MODEL_EXTENSIONS), |chosen| ModelChosen(chosen.path, purpose));
}

fn read(mut chosen: MessageReader<ModelChosen>, mut tasks: ResMut<Tasks>, mut notices: MessageWriter<Notice>) {
    for ModelChosen(path, purpose) in chosen.read() {
        let (path, purpose) = (path.clone(), purpose.clone());
        notices.write(Notice::new(format!("Reading {}…", files::name(&path))));
        tasks.start(move || ModelRead::of(&path, purpose));
    }
}

fn announce(
    mut read: MessageReader<ModelRead>,
    mut document: ResMut<Document>,
    mut regenerate: MessageWriter<Regenerate>,
    mut notices: MessageWriter<Notice>,
) {
    for read in read.read() {
        if let ModelUse::Replacing(old) = &read.purpose {
            for model in document.world.models_mut().filter(|model| model.file == *old) {
                model.file = read.settings.file.clone();
            }
            regenerate.write(Regenerate);
            notices.write(Notice::clear());
            continue;
        }
        let [min, max] = read.model.extent(&read.settings);
        let size = max - min;
        let guess = match read.settings.scale {
            1.0 => "",
            0.01 => " Its units were taken for centimetres; Scale, under Its file, changes that.",
            _ => " Its units were taken for millimetres; Scale, under Its file, changes that.",
        };
        notices.write(Notice::new(format!(
            "{} is {:.1} x {:.1} m, and {:.1} m tall.{guess}",
            read.name(),
            size.x,
            size.z,
            size.y
        )));
    }
}

pub fn show_settings(ui: &mut Ui, model: &mut ModelFile, original: &ModelFile) {
    rows::row(ui, "Model", &model.file, |ui, _| ui.add(egui::Label::new(files::name(model.file.as_ref())).truncate()));
    fields::some(ui, model, original, |name| name != "file");
}

/// Says which model could not be read, and offers to find it.
fn show_missing(InMut(ui): InMut<Ui>, shown: Option<Res<ShownWorld>>, mut dialog: ResMut<FileDialog>) {
    let Some((file, fault)) = shown.as_ref().and_then(|shown| shown.landscape.model_registry.faults.first()) else {
        return;
    };
    ui.colored_label(WARNING, format!("A model is left out: {fault}"));
    if ui.button("Find the model…").clicked() {
        choose_model(&mut dialog, ModelUse::Replacing(file.clone()));
    }
}
