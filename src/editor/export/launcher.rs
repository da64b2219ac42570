//! The file name, the size estimate and the Export button, at the foot of the panel.

use super::{
    blender::Blender,
    confirmed::ConfirmedDestinations,
    forecast::Forecast,
    region::TAB,
    request::ExportRequest,
    running::{Attempt, RunningExport},
};
use crate::{
    editor::{
        document::{history::Document, persistence::Persistence},
        frame::{
            file_dialog::{FileDialog, request::FileRequest},
            notice::Notice,
            parts::CurrentTab,
        },
        widgets::{ACCENT, WARNING, rows},
    },
    streaming::{camera::Camera, workers::Waker},
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use std::path::{Path, PathBuf};
use timberline_core::files::{self, OutputBoundary};
use timberline_export::{formats, saved::SavedExport};
use timberline_world::export_settings::{ExportSettings, Format, MAX_PATH};

/// Asks for the export to start.
#[derive(Message)]
pub struct StartExport {
    /// Whether to open the result in Blender.
    then_open: bool,
}

#[derive(Message)]
pub struct ExportFileChosen(PathBuf);

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    (tab, running, blender): (Res<CurrentTab>, Res<RunningExport>, Res<Blender>),
    (mut document, mut confirmed): (ResMut<Document>, ResMut<ConfirmedDestinations>),
    persistence: Res<Persistence>,
    forecast: Res<Forecast>,
    mut dialog: ResMut<FileDialog>,
    mut starts: MessageWriter<StartExport>,
) {
    if !tab.is(TAB) || running.is_running() {
        return;
    }
    if document.world.terrain.layers.iter().any(|layer| layer.solo) {
        ui.colored_label(WARNING, "A layer is solo, so the others are left out.");
    }
    let settings = &mut document.world.export;
    let is_view = settings.shows_view();
    let help = format!("Its extension chooses the format. A name alone goes into {}", persistence.folder().display());
    rows::row(ui, "File", &help, |ui, label| {
        let mut file = if is_view { settings.scene_file.clone() } else { settings.file.clone() };
        let name = egui::TextEdit::singleline(&mut file).char_limit(MAX_PATH);
        if ui.add(name.desired_width(ui.available_width() - 34.0)).labelled_by(label.id).changed() {
            set_file(settings, file);
            confirmed.add(&destination(settings, persistence.folder()));
        }
        if ui.button("…").on_hover_text("Choose the folder").clicked() {
            let dialog_request = file_request(settings, persistence.folder());
            dialog.open(dialog_request, |chosen| ExportFileChosen(chosen.path));
        }
    });
    forecast.show(ui);
    let format = settings.named_format();
    let what = match settings.target() {
        _ if is_view => "this view".into(),
        Some(target) if target.formats().contains(&format) => format!("for {target:?}"),
        _ => format.extension().to_uppercase(),
    };
    let can_open = blender.installed.is_some() && settings.is_for_extension();
    ui.columns(1 + usize::from(can_open), |columns| {
        let size = [columns[0].available_width(), 26.0];
        let export = egui::Button::new(egui::RichText::new(format!("Export {what}")).strong()).fill(ACCENT);
        if columns[0].add_sized(size, export).clicked() {
            starts.write(StartExport { then_open: false });
        }
        let help = "Exports, and starts Blender on the result. If that Blender is still open, it updates.";
        if can_open && columns[1].add_sized(size, egui::Button::new("Open in Blender")).on_hover_text(help).clicked() {
            starts.write(StartExport { then_open: true });
        }
    });
}

/// The file that the panel would export to. A relative name starts at `folder`.
fn destination(settings: &ExportSettings, folder: &Path) -> PathBuf {
    if settings.shows_view() { settings.scene_path(folder) } else { settings.path(folder) }
}

fn file_request(settings: &ExportSettings, folder: &Path) -> FileRequest {
    let is_view = settings.shows_view();
    let path = destination(settings, folder);
    let chosen = if is_view { settings.scene_format() } else { settings.named_format() };
    let mut offered = formats::matching(|capabilities| !is_view || capabilities.holds_scene());
    // The dialog adds the first extension to a name that has none.
    offered.sort_by_key(|&format| format != chosen);
    let extensions: Vec<_> = offered.into_iter().map(Format::extension).collect();
    FileRequest {
        folder: Some(files::folder(&path).into()),
        ..FileRequest::to_write("Export to", &extensions, files::name(&path))
    }
}

/// Sets the file name of the view or the region. A region's format follows the extension that the artist typed.
fn set_file(settings: &mut ExportSettings, file: String) {
    if settings.shows_view() {
        let before = settings.scene_format();
        settings.edit_view(|settings| settings.scene_file = file);
        if settings.scene_format() != before {
            settings.scene_join = formats::capabilities(settings.scene_format()).copies_meshes();
        }
    } else {
        settings.file = file;
        settings.set_format(settings.named_format());
    }
}

pub(super) fn take_chosen_file(
    mut chosen: MessageReader<ExportFileChosen>,
    mut document: ResMut<Document>,
    mut confirmed: ResMut<ConfirmedDestinations>,
    persistence: Res<Persistence>,
) {
    for ExportFileChosen(path) in chosen.read() {
        // A path within the world's folder is saved as relative, so that the folder can be moved, even to another
        // system.
        let is_beside_world = persistence.file().is_some() && path.starts_with(persistence.folder());
        let name =
            if is_beside_world { files::relative_to(path, persistence.folder()) } else { path.display().to_string() };
        set_file(&mut document.world.export, name.chars().take(MAX_PATH).collect());
        confirmed.add(&destination(&document.world.export, persistence.folder()));
    }
}

pub(super) fn start(
    mut starts: MessageReader<StartExport>,
    (document, persistence, confirmed): (Res<Document>, Res<Persistence>, Res<ConfirmedDestinations>),
    camera: Single<&Camera>,
    mut blender: ResMut<Blender>,
    mut running: ResMut<RunningExport>,
    mut notices: MessageWriter<Notice>,
    waker: Res<Waker>,
) {
    let Some(start) = starts.read().last().filter(|_| !running.is_running()) else { return };
    let mut request = ExportRequest::new(&document, &persistence, &camera);
    // An open Blender reloads the file that it follows, so that file is replaced without a question.
    let is_followed = blender.follows(&request.path);
    request.options.force = is_followed;
    let blender = blender.installed.clone().filter(|_| start.then_open && !is_followed);
    let boundary = if confirmed.contains(&request.path) {
        OutputBoundary::Anywhere
    } else {
        OutputBoundary::Within(vec![persistence.folder().into()])
    };
    notices.write(Notice::clear());
    *running = RunningExport::start(Attempt { request, boundary, blender, ignore_size_warning: false }, &waker);
}
