//! Choosing a file: in the system's dialog, or in our own where there is none.

use super::WARNING;
use crate::{
    editor::{
        actions::{Purpose, typed_path},
        state::Editor,
        task::Task,
    },
    files,
};
use bevy_egui::egui::{self, Ui};
use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

/// Nobody cancels a dialog this soon, so an earlier "no" means that none was shown.
const TOO_SOON: Duration = Duration::from_millis(600);

pub struct Chooser {
    purpose: Purpose,
    /// The system's dialog, while it is open. It gives the answer, and how long that took.
    native: Option<Task<(Option<PathBuf>, Duration)>>,
    folder: PathBuf,
    name: String,
    /// The folder's entries, and whether each is a folder; read when first shown.
    listing: Option<Result<Vec<(bool, String)>, String>>,
}

impl Editor {
    pub fn choose_file(&mut self, purpose: Purpose) {
        let (title, extensions, writes) = purpose.describe();
        let species =
            self.document.world.forest.species.get(self.studio.species).map_or("tree", |species| &species.name);
        let name = match purpose {
            Purpose::SaveAs(_) => self.document.path.as_deref().map_or("world.ron".into(), files::name),
            Purpose::SaveSpecies | Purpose::ExportTree { .. } => {
                format!("{}.{}", species.replace(['/', '\\'], "_"), extensions[0])
            }
            Purpose::Export => files::name(&self.exporting.path()),
            Purpose::Screenshot => "screenshot.png".into(),
            _ => String::new(),
        };
        let nearby = if purpose == Purpose::Export { Some(self.exporting.path()) } else { self.document.path.clone() };
        let folder = std::fs::canonicalize(nearby.as_deref().map_or(Path::new("."), files::folder)).unwrap_or_default();
        let native = self.preferences.native_dialogs.then(|| {
            let either_case: Vec<_> =
                extensions.iter().flat_map(|extension| [extension.to_string(), extension.to_uppercase()]).collect();
            let dialog = rfd::FileDialog::new()
                .set_title(title)
                .set_directory(&folder)
                .set_file_name(&name)
                .add_filter(extensions.join(", "), &either_case);
            let opened = Instant::now();
            Task::start(&self.waker, move || {
                (if writes { dialog.save_file() } else { dialog.pick_file() }, opened.elapsed())
            })
        });
        self.scratch.chooser = Some(Chooser { purpose, native, folder, name, listing: None });
    }
}

pub fn show(context: &egui::Context, editor: &mut Editor) {
    let Some(mut chooser) = editor.scratch.chooser.take() else { return };
    // Some(None) is a cancellation.
    let mut answer = None;
    match chooser.native.as_ref().and_then(Task::take) {
        Some((None, took)) if took < TOO_SOON => chooser.native = None,
        Some((path, _)) => answer = Some(path),
        None => {}
    }
    if answer.is_none() {
        answer = egui::Modal::new("chooser".into()).show(context, |ui| chooser.show(ui)).inner;
    }
    match answer {
        // The system's dialog has already asked about replacing.
        Some(Some(path)) => editor.use_file(chooser.purpose, path, chooser.native.is_some()),
        Some(None) => {}
        None => editor.scratch.chooser = Some(chooser),
    }
}

fn list(folder: &Path, extensions: &[&str]) -> Result<Vec<(bool, String)>, String> {
    let entries = std::fs::read_dir(folder)
        .map_err(|cause| format!("Cannot read this folder: {cause}"))?
        .flatten()
        .map(|entry| entry.path());
    let shown = entries.filter(|path| {
        !files::name(path).starts_with('.') && (path.is_dir() || extensions.contains(&files::extension(path).as_str()))
    });
    let mut listing: Vec<_> = shown.map(|path| (path.is_dir(), files::name(&path))).collect();
    listing.sort_by_cached_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
    Ok(listing)
}

impl Chooser {
    fn show(&mut self, ui: &mut Ui) -> Option<Option<PathBuf>> {
        let (title, extensions, writes) = self.purpose.describe();
        let room = ui.ctx().content_rect().size();
        ui.set_width((room.x - 60.0).min(480.0));
        ui.strong(title);
        if self.native.is_some() {
            ui.label("Choose the file in the system's dialog.");
            if ui.button("Use the built-in dialog").clicked() {
                self.native = None;
            }
            return None;
        }
        let (first_frame, mut entered, mut accepted) = (self.listing.is_none(), None, false);
        ui.horizontal(|ui| {
            let places = [("Up", self.folder.parent().map(Path::to_owned)), ("Home", std::env::home_dir())];
            for (name, place) in places {
                if ui.add_enabled(place.is_some(), egui::Button::new(name)).clicked() {
                    entered = place;
                }
            }
            ui.add(egui::Label::new(self.folder.to_string_lossy()).truncate());
        });
        ui.separator();
        let (height, line) = ((room.y - 190.0).clamp(60.0, 280.0), ui.spacing().interact_size.y);
        match self.listing.get_or_insert_with(|| list(&self.folder, &extensions)) {
            Err(cause) => _ = ui.colored_label(WARNING, &*cause),
            Ok(listing) => {
                let area =
                    egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false);
                area.show_rows(ui, line, listing.len(), |ui, rows| {
                    for (is_folder, name) in &listing[rows] {
                        let row = ui.selectable_label(
                            *name == self.name,
                            if *is_folder { format!("🗀 {name}") } else { name.clone() },
                        );
                        if row.clicked() && *is_folder {
                            entered = Some(self.folder.join(name));
                        } else if row.clicked() {
                            (self.name, accepted) = (name.clone(), row.double_clicked());
                        }
                    }
                });
            }
        }
        ui.separator();
        let cancelled = ui.horizontal(|ui| {
            let label = ui.label("File name");
            let mut field =
                egui::TextEdit::singleline(&mut self.name).desired_width(ui.available_width() - 110.0).show(ui);
            let response = field.response.response.labelled_by(label.id);
            if first_frame {
                // Typing replaces the suggestion.
                field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
                field.state.store(ui.ctx(), response.id);
                response.request_focus();
            }
            accepted |= response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            accepted |= ui.button(if writes { "Save" } else { "Open" }).clicked();
            ui.button("Cancel").clicked() || ui.input(|input| input.key_pressed(egui::Key::Escape))
        });
        let chosen = (accepted && !self.name.trim().is_empty()).then(|| self.folder.join(typed_path(&self.name)));
        if let Some(folder) = entered.or(chosen.clone().filter(|path| path.is_dir())) {
            (self.folder, self.listing) = (folder, None);
            self.name = if accepted { String::new() } else { std::mem::take(&mut self.name) };
            return None;
        }
        if cancelled.inner { Some(None) } else { chosen.map(Some) }
    }
}
