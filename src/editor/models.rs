//! The artist's own models: choosing and reading a file, showing its settings, and finding one that is missing.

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
    collections::HashSet,
    path::{Path, PathBuf},
    sync::Arc,
};
use timberline_core::{Result, files};
use timberline_models::file::{LoadedModel, MODEL_EXTENSIONS, ModelFile};

/// A model that measures more than this many units is taken to be in centimetres, or in millimetres if it would still
/// be larger than this many metres.
const MAX_SIZE_IN_METRES: f32 = 120.0;

/// What a model is being read for.
#[derive(Clone, PartialEq)]
pub enum ModelUse {
    Prop,
    Species,
    Scatter,
    /// The model replaces the missing file with this path, wherever the world uses that.
    Replacing(String),
}

#[derive(Message)]
struct ModelChosen(PathBuf, ModelUse);

/// A model's file has been read. The feature that `purpose` names acts on this message.
#[derive(Message, Clone)]
pub struct ModelRead {
    pub purpose: ModelUse,
    pub settings: ModelFile,
    /// Holding the model keeps it in the cache, so that its file is not read again.
    pub model: Arc<LoadedModel>,
}

impl ModelRead {
    /// Reads the model at `path`, and guesses its unit from its size.
    pub fn of(path: &Path, purpose: ModelUse) -> Result<Self> {
        let path = files::to_absolute(path);
        let model = LoadedModel::read(&path)?;
        let unscaled = ModelFile { file: path.to_string_lossy().into_owned(), ..ModelFile::default() };
        let [min, max] = model.bounding_box(&unscaled);
        let scale = [1.0, 0.01].into_iter().find(|scale| (max - min).max_element() * scale <= MAX_SIZE_IN_METRES);
        Ok(Self { purpose, settings: ModelFile { scale: scale.unwrap_or(0.001), ..unscaled }, model })
    }

    /// A name for what is made from the model: the file's stem, cut short enough to leave room for a number.
    pub fn name(&self) -> String {
        Path::new(&self.settings.file).file_stem().unwrap_or_default().to_string_lossy().chars().take(90).collect()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<ModelChosen>()
        .add_editor_message::<ModelRead>()
        .add_part(Slot::Status, show_missing)
        .add_part(Slot::Status, show_warnings)
        .add_systems(Editing, (start_reading, report_or_replace).in_set(EditStep::Act));
}

/// Opens the file dialog for a model. A [`ModelRead`] follows once the chosen file has been read.
pub fn choose_model(dialog: &mut FileDialog, purpose: ModelUse) {
    dialog.open(FileRequest::to_read("Choose a model", MODEL_EXTENSIONS), |chosen| ModelChosen(chosen.path, purpose));
}

fn start_reading(mut chosen: MessageReader<ModelChosen>, mut tasks: ResMut<Tasks>, mut notices: MessageWriter<Notice>) {
    for ModelChosen(path, purpose) in chosen.read() {
        let (path, purpose) = (path.clone(), purpose.clone());
        notices.write(Notice::new(format!("Reading {}…", files::name(&path))));
        tasks.start(move || ModelRead::of(&path, purpose));
    }
}

/// Tells the artist a new model's size, or points the world at the file that replaces a missing one.
fn report_or_replace(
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
        let [min, max] = read.model.bounding_box(&read.settings);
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
    fields::show_filtered(ui, model, original, |name| name != "file");
}

/// Lists what the world's models have lost in loading, until the artist dismisses it.
fn show_warnings(
    InMut(ui): InMut<Ui>,
    shown: Option<Res<ShownWorld>>,
    mut dismissed: Local<HashSet<String>>,
    mut regenerate: MessageWriter<Regenerate>,
) {
    /// The panel shows this many warnings at a time.
    const MAX_SHOWN: usize = 3;
    let mut warnings = shown.map(|shown| shown.landscape.model_registry.warnings()).unwrap_or_default();
    warnings.retain(|warning| !dismissed.contains(warning));
    if warnings.is_empty() {
        return;
    }
    let later = warnings.split_off(warnings.len().min(MAX_SHOWN));
    for warning in &warnings {
        ui.colored_label(WARNING, warning);
    }
    ui.horizontal(|ui| {
        let label = if later.is_empty() { "Dismiss".into() } else { format!("Show {} more", later.len()) };
        if ui.button(label).clicked() {
            dismissed.extend(warnings);
        }
        if ui.button("Read again").on_hover_text("Read the models' files again, once you have mended them").clicked() {
            regenerate.write(Regenerate);
        }
    });
}

/// Says which model could not be read, and offers to find it.
fn show_missing(InMut(ui): InMut<Ui>, shown: Option<Res<ShownWorld>>, mut dialog: ResMut<FileDialog>) {
    let Some((file, error)) = shown.as_ref().and_then(|shown| shown.landscape.model_registry.faults.first()) else {
        return;
    };
    ui.colored_label(WARNING, format!("A model is left out: {error}"));
    if ui.button("Find the model…").clicked() {
        choose_model(&mut dialog, ModelUse::Replacing(file.clone()));
    }
}
