//! Lets the artist choose a file: in the system's dialog, or in the built-in one where the system has none.

mod built_in;
pub mod request;

use self::{
    built_in::{Browser, DialogAnswer},
    request::{ChosenFile, FileRequest},
};
use super::{
    dialogs::Dialogs,
    parts::{AddParts, Slot},
    preferences::Preferences,
    tasks::{MainThreadCallback, Task, message_callback},
};
use crate::streaming::workers::Waker;
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{
    path::PathBuf,
    time::{Duration, Instant},
};
use timberline_core::files;

/// Nobody cancels a dialog sooner than this, so an earlier empty answer means that the system showed no dialog.
const MIN_TIME_TO_CANCEL: Duration = Duration::from_millis(600);

const OWNER: &str = "file";

#[derive(Resource, Default)]
pub struct FileDialog {
    /// The folder in which a dialog starts, unless its request names another.
    pub default_folder: PathBuf,
    /// The template for the system's dialogs, which knows their parent window.
    pub(super) system_dialog: rfd::FileDialog,
    open: Option<OpenDialog>,
}

struct OpenDialog {
    request: FileRequest,
    reply: Box<dyn FnOnce(ChosenFile) -> MainThreadCallback + Send + Sync>,
    /// `None` until the dialog is first shown.
    kind: Option<DialogKind>,
}

enum DialogKind {
    /// The task returns the chosen paths, and how long the system's dialog was open.
    System(Task<(Vec<PathBuf>, Duration)>),
    BuiltIn(Browser),
}

impl FileDialog {
    /// Opens the dialog. If the artist chooses a file, `reply` turns that into a message, which is then sent.
    pub fn open<M: Message>(
        &mut self,
        request: FileRequest,
        reply: impl FnOnce(ChosenFile) -> M + Send + Sync + 'static,
    ) {
        self.open = Some(OpenDialog { request, reply: Box::new(|chosen| message_callback(reply(chosen))), kind: None });
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<FileDialog>().add_part(Slot::Floating, show);
}

fn show(
    InMut(ui): InMut<Ui>,
    mut commands: Commands,
    mut dialog: ResMut<FileDialog>,
    mut dialogs: ResMut<Dialogs>,
    preferences: Res<Preferences>,
    waker: Res<Waker>,
) {
    let Some(mut open) = dialog.open.take() else { return };
    let request = &open.request;
    let folder = request.folder.as_deref().unwrap_or(&dialog.default_folder);
    let built_in = || DialogKind::BuiltIn(Browser::new(request, folder, &waker));
    let kind = open.kind.get_or_insert_with(|| {
        if preferences.native_dialogs {
            open_system_dialog(dialog.system_dialog.clone(), request.clone(), folder.into(), &waker)
        } else {
            built_in()
        }
    });
    let is_system_dialog = matches!(kind, DialogKind::System(_));
    let mut choice = None;
    match kind {
        DialogKind::BuiltIn(browser) => choice = dialogs.show(ui, OWNER, |ui| browser.show(ui, request, &waker)),
        DialogKind::System(task) => match task.take() {
            Some(Ok((mut paths, _))) if !paths.is_empty() => choice = Some(DialogAnswer::File(paths.remove(0), paths)),
            Some(Ok((_, elapsed))) if elapsed >= MIN_TIME_TO_CANCEL => choice = Some(DialogAnswer::Cancelled),
            Some(_) => *kind = built_in(),
            None => {
                let text = format!("{}: choose the file in the system's dialog.", request.title);
                if dialogs.ask(ui, OWNER, &text, &[((), "Use the built-in dialog")]).is_some() {
                    *kind = built_in();
                }
            }
        },
    }
    match choice {
        Some(DialogAnswer::File(path, others)) => {
            commands.queue((open.reply)(request.answer(path, others, is_system_dialog)))
        }
        Some(DialogAnswer::Cancelled) => {}
        None => dialog.open = Some(open),
    }
}

fn open_system_dialog(dialog: rfd::FileDialog, request: FileRequest, folder: PathBuf, waker: &Waker) -> DialogKind {
    DialogKind::System(Task::start(waker, move || {
        let opened = Instant::now();
        let either_case: Vec<_> =
            request.extensions.iter().flat_map(|extension| [extension.to_string(), extension.to_uppercase()]).collect();
        let mut dialog = dialog.set_title(request.title).set_directory(files::follow_links(&folder));
        if !either_case.is_empty() {
            dialog = dialog.add_filter(request.extensions.join(", "), &either_case);
        }
        let paths = match request.name {
            Some(name) => dialog.set_file_name(name).save_file().into_iter().collect(),
            None if request.allows_several => dialog.pick_files().unwrap_or_default(),
            None => dialog.pick_file().into_iter().collect(),
        };
        Ok((paths, opened.elapsed()))
    }))
}
