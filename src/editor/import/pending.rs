//! One import, from the choice of its files to the artist's answer. All reading is done in the background.

use super::{controls, preview::Preview};
use crate::{
    editor::{
        frame::tasks::{BackgroundValue, Task, take_finished},
        widgets::{WARNING, rows},
    },
    streaming::workers::Waker,
};
use bevy_egui::egui::{self, Ui};
use std::{path::PathBuf, sync::Arc};
use timberline_core::{Result, files};
use timberline_terrain::heightmap::settings::{Coding, Image, Surroundings};
use timberline_world::{
    World,
    import::heightmap::{
        analysis::HeightmapAnalysis,
        guess::Guesses,
        hints::{FileHints, LandHints, WorldHints},
        island,
        layer::ImportedHeightmap,
    },
};

/// The dialog's greatest width, and the greatest height of its scrolling contents, in points.
const DIALOG_WIDTH: f32 = 640.0;
const CONTENTS_HEIGHT: f32 = 520.0;
/// The points of the window's height that the title, the buttons and the margins take.
const FIXED_HEIGHT: f32 = 130.0;

pub enum ImportAnswer {
    /// Add this heightmap. The second value is the world that was fitted to it, if the artist asked for that.
    Add(Box<ImportedHeightmap>, Option<Box<World>>),
    Cancel,
}

pub struct PendingImport {
    paths: Vec<PathBuf>,
    /// The index and the present image of the layer whose heightmap is being replaced, if any is.
    pub replaced: Option<(usize, Image)>,
    file_hints: FileHints,
    land_hints: LandHints,
    world_hints: WorldHints,
    fits_world: bool,
    analysis: BackgroundValue<(Vec<PathBuf>, FileHints), HeightmapAnalysis>,
    preview: Preview,
    /// The task that fits the world and finds a view, once the artist has accepted.
    adding: Option<Task<ImportAnswer>>,
    failure: Option<timberline_core::Error>,
}

/// Makes the layer for the analysed files. A width or a height range that they do not state is taken from the image
/// that they replace.
fn layer_of(analysis: &HeightmapAnalysis, mut hints: LandHints, replaced: Option<&Image>) -> Result<ImportedHeightmap> {
    let imported = analysis.layer(&hints)?;
    let Some(old) = replaced else { return Ok(imported) };
    hints.width = hints.width.or(imported.missing.width.then_some(old.width / analysis.files_across().x));
    hints.range = hints.range.or(imported.missing.range.then_some((old.low, old.high)));
    hints.summit = hints.summit.or(island::summit(old));
    analysis.layer(&hints)
}

impl PendingImport {
    pub fn new(replaced: Option<(usize, Image)>) -> Self {
        let old = replaced.as_ref().map(|(_, image)| image);
        let detail = old.is_none_or(|old| old.detail > 0.0);
        let values = old.map(Image::coding).filter(|coding| *coding == Coding::Coastline);
        Self {
            paths: Vec::new(),
            file_hints: FileHints { values, ..FileHints::default() },
            land_hints: LandHints { detail, surroundings: old.map(|old| old.surroundings), ..LandHints::default() },
            world_hints: WorldHints::default(),
            fits_world: replaced.is_none(),
            replaced,
            analysis: BackgroundValue::default(),
            preview: Preview::default(),
            adding: None,
            failure: None,
        }
    }

    pub fn of_coastline() -> Self {
        Self { file_hints: FileHints { values: Some(Coding::Coastline), ..FileHints::default() }, ..Self::new(None) }
    }

    /// Adds files to the import. If the earlier files could not be read, the new ones replace them.
    pub fn add(&mut self, paths: &[PathBuf]) {
        if let Some(Err(_)) = self.analysis.value.take_if(|analysis| analysis.is_err()) {
            self.paths.clear();
            self.analysis = BackgroundValue::default();
        }
        self.paths.extend_from_slice(paths);
    }

    /// The import as the dialog's controls now describe it.
    fn imported(&self, analysis: &HeightmapAnalysis) -> Result<ImportedHeightmap> {
        let hints = &self.land_hints;
        let mut imported = layer_of(analysis, hints.clone(), self.replaced.as_ref().map(|(_, image)| image))?;
        let image = &mut imported.layer.image;
        let default = if self.fits_world { analysis.fitting_surroundings(image) } else { Surroundings::Layers };
        image.surroundings = hints.surroundings.unwrap_or(default);
        Ok(imported)
    }

    pub fn show(&mut self, ui: &mut Ui, world: &Arc<World>, waker: &Waker) -> Option<ImportAnswer> {
        match take_finished(&mut self.adding) {
            Some(Ok(answer)) => return Some(answer),
            Some(Err(failure)) => self.failure = Some(failure),
            None => {}
        }
        // The files are not read again until a held slider is released.
        if !ui.input(|input| input.pointer.any_down()) {
            let key = (self.paths.clone(), self.file_hints.clone());
            self.analysis.update(key, waker, |(paths, hints)| HeightmapAnalysis::of(&paths, &hints));
        }
        let imported =
            self.analysis.value.as_ref().map(|analysis| self.imported(analysis.as_ref().map_err(Clone::clone)?));
        if let Some(Ok(imported)) = &imported {
            self.preview.follow(ui, imported, self.world_hints, world, waker);
        }

        let window = ui.ctx().content_rect();
        ui.set_width((window.width() - 60.0).min(DIALOG_WIDTH));
        let more = if self.paths.len() > 1 { format!(" and {} more", self.paths.len() - 1) } else { String::new() };
        let name = self.paths.first().map(|path| files::name(path)).unwrap_or_default();
        ui.add(egui::Label::new(egui::RichText::new(format!("Import {name}{more}")).strong()).truncate());
        ui.separator();
        // The contents have a fixed height, so that no control moves from under the pointer when a guess comes or goes.
        let height = (window.height() - FIXED_HEIGHT).clamp(0.0, CONTENTS_HEIGHT);
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
            ui.add_enabled_ui(self.adding.is_none(), |ui| self.show_contents(ui, imported.as_ref()));
        });
        ui.separator();
        ui.horizontal(|ui| self.show_buttons(ui, imported.and_then(Result::ok), world, waker)).inner
    }

    fn show_contents(&mut self, ui: &mut Ui, imported: Option<&Result<ImportedHeightmap>>) {
        let ready = imported.and_then(|imported| imported.as_ref().ok());
        ui.horizontal_top(|ui| {
            self.preview.show(ui, ready.is_some());
            ui.vertical(|ui| self.show_controls(ui, ready));
        });
        ui.add_space(4.0);
        if let Some(failure) = imported.and_then(|imported| imported.as_ref().err()).or(self.failure.as_ref()) {
            ui.colored_label(WARNING, failure.to_string());
        }
        if let Some(imported) = ready {
            ui.strong(imported.summary());
            let missing = [(imported.missing.width, "its width"), (imported.missing.range, "its heights")];
            for (_, what) in missing.into_iter().filter(|(is_missing, _)| *is_missing) {
                ui.colored_label(WARNING, format!("The file does not give {what}, so that is made up. Set it above."));
            }
            let world_guesses = self.preview.guesses.0.iter().filter(|_| self.fits_world);
            for guess in imported.guesses.0.iter().chain(world_guesses) {
                ui.label(format!("• {}", guess.text));
            }
        }
        let analysis = self.analysis.value.as_ref().and_then(|analysis| analysis.as_ref().ok());
        let has_failed = matches!(imported, Some(Err(_)));
        ui.push_id(has_failed, |ui| {
            rows::section(ui, "Read it another way", has_failed, |ui| {
                controls::show_reading(ui, &mut self.file_hints, analysis)
            });
        });
    }

    fn show_controls(&mut self, ui: &mut Ui, imported: Option<&ImportedHeightmap>) {
        if let Some(Ok(analysis)) = &self.analysis.value {
            let replaced = self.replaced.as_ref().map(|(_, image)| image);
            controls::show_size(ui, &mut self.land_hints, |hints| layer_of(analysis, hints, replaced).ok());
        }
        let Some(imported) = imported else { return };
        controls::show_surroundings(ui, &mut self.land_hints, imported);
        if self.replaced.is_some() {
            return;
        }
        let help = "Switches off the other layers, erosion and all else that would reshape the heightmap. Moves the \
                    sea, colours, tree line and snow line to suit its heights. Without this, the heightmap is laid \
                    on the present land";
        rows::switch(ui, "Fit the world", help, &mut self.fits_world);
        if let Some(found) = self.preview.found_sea.filter(|_| self.fits_world) {
            controls::show_water(ui, &mut self.world_hints, found);
            controls::show_climate(ui, &mut self.world_hints, imported.climate());
        }
    }

    fn show_buttons(
        &mut self,
        ui: &mut Ui,
        imported: Option<ImportedHeightmap>,
        world: &Arc<World>,
        waker: &Waker,
    ) -> Option<ImportAnswer> {
        let is_idle = self.analysis.is_current() && self.adding.is_none();
        let button = egui::Button::new(if self.replaced.is_some() { "Replace" } else { "Import" });
        let accepted = ui.add_enabled(is_idle && imported.is_some(), button).clicked();
        let is_typing = ui.ctx().egui_wants_keyboard_input() || egui::Popup::is_any_open(ui.ctx());
        let cancelled =
            ui.button("Cancel").clicked() || (!is_typing && ui.input(|input| input.key_pressed(egui::Key::Escape)));
        if is_idle {
            ui.weak("Drop more files to add them as tiles.");
        } else {
            ui.weak(if self.adding.is_some() { "Looking for a view…" } else { "Reading…" });
        }
        if let Some(imported) = imported.filter(|_| accepted) {
            let mut world = self.fits_world.then(|| Box::new(World::clone(world)));
            let hints = self.world_hints;
            self.adding = Some(Task::start(waker, move || {
                if let Some(world) = &mut world {
                    imported.fit_with_view(world, hints, &mut Guesses::default())?;
                }
                Ok(ImportAnswer::Add(Box::new(imported), world))
            }));
        }
        cancelled.then_some(ImportAnswer::Cancel)
    }
}
