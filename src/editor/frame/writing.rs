//! Writes a file and its companions in the background, and asks before it replaces any of them.

use super::{
    dialogs::{Consent, Dialogs, REPLACE_OR_CANCEL},
    file_dialog::request::ChosenFile,
    notice::Notice,
    parts::{AddParts, Slot},
    tasks::{MainThreadCallback, Tasks, message_callback},
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
};
use timberline_core::{
    Result,
    files::{self, SourceFiles, StagedFiles},
};

/// Files that have been written under temporary names, and wait to be moved into place.
struct PendingWrite {
    staged: StagedFiles,
    /// The existing files that they would replace, which the artist has not yet agreed to.
    replaced: Vec<PathBuf>,
    success: Notice,
}

impl PendingWrite {
    fn commit(self) -> Result<MainThreadCallback> {
        self.staged.commit(true)?;
        Ok(message_callback(self.success))
    }
}

/// The writes that wait for the artist to answer whether they may replace files.
#[derive(Resource, Default)]
pub struct PendingWrites(VecDeque<PendingWrite>);

impl PendingWrites {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PendingWrites>().add_part(Slot::Floating, ask_to_replace);
}

impl Tasks {
    /// Runs `write` in the background to stage the chosen file and any companions, and then moves them into place. No
    /// file in `protected` is ever replaced.
    pub fn write_files(
        &mut self,
        chosen: ChosenFile,
        protected: SourceFiles,
        write: impl FnOnce(&Path, &mut StagedFiles) -> Result<()> + Send + 'static,
    ) {
        self.start_writing(move || {
            let mut staged = StagedFiles::protecting(protected);
            write(&chosen.path, &mut staged)?;
            let mut replaced = staged.files_to_replace();
            replaced.retain(|path| !(chosen.may_replace && *path == files::follow_links(&chosen.path)));
            let pending =
                PendingWrite { staged, replaced, success: Notice::new(format!("Saved {}", chosen.path.display())) };
            if pending.replaced.is_empty() {
                return pending.commit();
            }
            Ok(Box::new(|ecs| ecs.resource_mut::<PendingWrites>().0.push_back(pending)))
        });
    }
}

fn ask_to_replace(
    InMut(ui): InMut<Ui>,
    mut pending: ResMut<PendingWrites>,
    mut dialogs: ResMut<Dialogs>,
    mut tasks: ResMut<Tasks>,
) {
    let Some(first) = pending.0.front() else { return };
    let text = match &first.replaced[..] {
        [only] => format!("{} already exists.", only.display()),
        several => {
            let names: Vec<_> = several.iter().map(|path| files::name(path)).collect();
            format!("These files already exist:\n{}", names.join("\n"))
        }
    };
    let Some(answer) = dialogs.ask(ui, "replace files", &text, REPLACE_OR_CANCEL) else { return };
    let Some(first) = pending.0.pop_front() else { return };
    tasks.start_writing(move || match answer {
        Consent::Proceed => first.commit(),
        Consent::Cancel => {
            drop(first);
            Ok(message_callback(Notice::new("Nothing was written.")))
        }
    });
}
