//! The built-in file dialog, for systems that have none. It reads the disk only in the background.

use super::request::FileRequest;
use crate::{
    editor::{
        frame::{
            key_names::with_key_names,
            tasks::{Task, take_finished},
        },
        widgets::WARNING,
    },
    streaming::workers::Waker,
};
use bevy_egui::egui::{self, Ui};
use std::path::{Path, PathBuf};
use timberline_core::{Error, Result, files};

pub enum DialogAnswer {
    /// The chosen file, and any further files that were selected with it.
    File(PathBuf, Vec<PathBuf>),
    Cancelled,
}

struct FolderEntry {
    is_folder: bool,
    name: String,
}

/// What a path turned out to be: a folder with its entries, or the name of a file.
enum Lookup {
    Folder(PathBuf, Result<Vec<FolderEntry>>),
    File(PathBuf),
}

/// The state of the built-in dialog while it is open.
pub struct Browser {
    folder: PathBuf,
    name: String,
    /// The files that are selected besides `name`.
    other_names: Vec<String>,
    listing: Result<Vec<FolderEntry>>,
    lookup: Option<Task<Lookup>>,
    /// Whether `lookup` is for the typed name, which is cleared if it turns out to be a folder's.
    is_looking_up_name: bool,
    /// Whether the name field takes the keyboard focus in the next frame.
    should_focus_name: bool,
}

/// Lists the subfolders, and then the files with one of `extensions`. Hidden entries are left out.
fn list_folder(folder: &Path, extensions: &[&str]) -> Lookup {
    let folder = files::follow_links(folder);
    let listing = std::fs::read_dir(&folder).map_err(|cause| Error::reading(&folder, cause)).map(|entries| {
        let paths = entries.flatten().map(|entry| entry.path());
        let mut listing: Vec<_> = paths
            .filter(|path| path.is_dir() || extensions.contains(&files::extension(path).as_str()))
            .map(|path| FolderEntry { is_folder: path.is_dir(), name: files::name(&path) })
            .filter(|entry| !entry.name.starts_with('.'))
            .collect();
        listing.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
        listing
    });
    Lookup::Folder(folder, listing)
}

/// The files that a Shift-click selects: all from `first` to `last`, except `first` itself.
fn files_between(listing: &[FolderEntry], first: &str, last: &str) -> Vec<String> {
    let [from, to] = [first, last].map(|name| listing.iter().position(|entry| entry.name == name));
    let Some((from, to)) = from.zip(to) else { return Vec::new() };
    let files = listing[from.min(to)..=from.max(to)].iter().filter(|entry| !entry.is_folder && entry.name != first);
    files.map(|entry| entry.name.clone()).collect()
}

impl Browser {
    pub fn new(request: &FileRequest, folder: &Path, waker: &Waker) -> Self {
        let mut browser = Self {
            folder: folder.into(),
            name: request.name.clone().unwrap_or_default(),
            other_names: Vec::new(),
            listing: Ok(Vec::new()),
            lookup: None,
            is_looking_up_name: false,
            should_focus_name: true,
        };
        browser.enter(folder.into(), request, waker);
        browser
    }

    fn enter(&mut self, folder: PathBuf, request: &FileRequest, waker: &Waker) {
        let extensions = request.extensions.clone();
        self.lookup = Some(Task::start(waker, move || Ok(list_folder(&folder, &extensions))));
        self.is_looking_up_name = false;
    }

    /// Looks up the name in the field. A folder is entered, and anything else becomes the answer.
    fn accept_name(&mut self, request: &FileRequest, waker: &Waker) {
        let path = self.folder.join(files::parse_typed_path(&self.name));
        let extensions = request.extensions.clone();
        let look_up = move || Ok(if path.is_dir() { list_folder(&path, &extensions) } else { Lookup::File(path) });
        self.lookup = Some(Task::start(waker, look_up));
        self.is_looking_up_name = true;
    }

    pub fn show(&mut self, ui: &mut Ui, request: &FileRequest, waker: &Waker) -> Option<DialogAnswer> {
        match take_finished(&mut self.lookup) {
            Some(Ok(Lookup::File(path))) => {
                return Some(DialogAnswer::File(
                    path,
                    self.other_names.iter().map(|name| self.folder.join(name)).collect(),
                ));
            }
            Some(Ok(Lookup::Folder(folder, listing))) => {
                self.folder = folder;
                self.listing = listing;
                self.other_names.clear();
                if self.is_looking_up_name {
                    self.name.clear();
                    self.should_focus_name = true;
                }
            }
            Some(Err(error)) => self.listing = Err(error),
            None => {}
        }
        ui.set_width((ui.ctx().content_rect().width() - 60.0).min(480.0));
        ui.strong(request.title);
        ui.horizontal(|ui| {
            for (name, target) in [("Up", self.folder.parent().map(Path::to_owned)), ("Home", std::env::home_dir())] {
                if ui.add_enabled(target.is_some(), egui::Button::new(name)).clicked()
                    && let Some(target) = target
                {
                    self.enter(target, request, waker);
                }
            }
            ui.add(egui::Label::new(self.folder.to_string_lossy()).truncate());
        });
        ui.separator();
        self.show_listing(ui, request, waker);
        if request.allows_several {
            let count = self.other_names.len() + 1;
            ui.weak(if count > 1 {
                format!("{count} files are selected.")
            } else {
                with_key_names(ui.ctx(), "{command}-click or Shift-click to select tiles.")
            });
        }
        ui.separator();
        ui.horizontal(|ui| self.show_name(ui, request, waker)).inner
    }

    fn show_listing(&mut self, ui: &mut Ui, request: &FileRequest, waker: &Waker) {
        let listing = match &self.listing {
            Ok(listing) => listing,
            Err(error) => {
                ui.colored_label(WARNING, error.to_string());
                return;
            }
        };
        let height = (ui.ctx().content_rect().height() - 190.0).clamp(60.0, 280.0);
        let area = egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false);
        let mut entered = None;
        let mut accepted = false;
        let modifiers = ui.input(|input| input.modifiers);
        let may_multiselect = request.allows_several && !self.name.is_empty();
        area.show_rows(ui, ui.spacing().interact_size.y, listing.len(), |ui, rows| {
            for FolderEntry { is_folder, name } in &listing[rows] {
                let label = if *is_folder { format!("🗀 {name}") } else { name.clone() };
                let row = ui.selectable_label(*name == self.name || self.other_names.contains(name), label);
                if row.clicked() && *is_folder {
                    entered = Some(self.folder.join(name));
                } else if row.clicked() && may_multiselect && modifiers.shift {
                    self.other_names = files_between(listing, &self.name, name);
                } else if row.clicked() && may_multiselect && modifiers.command {
                    let was_selected = self.other_names.extract_if(.., |other| other == name).count() > 0;
                    self.other_names.extend((!was_selected && *name != self.name).then(|| name.clone()));
                } else if row.clicked() {
                    self.name = name.clone();
                    self.other_names.clear();
                    accepted = row.double_clicked();
                }
            }
        });
        if let Some(folder) = entered {
            self.enter(folder, request, waker);
        } else if accepted {
            self.accept_name(request, waker);
        }
    }

    fn show_name(&mut self, ui: &mut Ui, request: &FileRequest, waker: &Waker) -> Option<DialogAnswer> {
        let label = ui.label("File name");
        let mut field = egui::TextEdit::singleline(&mut self.name).desired_width(ui.available_width() - 110.0).show(ui);
        let response = field.response.response.labelled_by(label.id);
        if std::mem::take(&mut self.should_focus_name) {
            // Select the suggested name, so that typing replaces it.
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
            field.state.store(ui.ctx(), response.id);
            response.request_focus();
        }
        if response.changed() {
            self.other_names.clear();
        }
        let entered = response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        let clicked = ui.button(if request.name.is_some() { "Save" } else { "Open" }).clicked();
        if (entered || clicked) && !self.name.trim().is_empty() {
            self.accept_name(request, waker);
        }
        let cancelled = ui.button("Cancel").clicked() || ui.input(|input| input.key_pressed(egui::Key::Escape));
        cancelled.then_some(DialogAnswer::Cancelled)
    }
}
