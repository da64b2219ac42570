//! Writes a file and its companions in the background, and asks before it replaces any of them.

use super::{
    dialogs::{Consent, Dialogs, REPLACE_OR_CANCEL},
    file_dialog::request::ChosenFile,
    notice::Notice,
    parts::{AddParts, Slot},
    tasks::{Sequel, Tasks, sending},
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
};
use timberline_core::{
    Result,
    files::{self, Sources, Staged},
};

/// Files that are written, and wait to take their names.
struct Held {
    staged: Staged,
    replaced: Vec<PathBuf>,
    success: Notice,
}

impl Held {
    fn commit(self) -> Result<Sequel> {
        self.staged.commit(true)?;
        Ok(sending(self.success))
    }
}

#[derive(Resource, Default)]
pub struct HeldFiles(VecDeque<Held>);

impl HeldFiles {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<HeldFiles>().add_part(Slot::Floating, ask_to_replace);
}

impl Tasks {
    /// `write` stages the chosen file and any companions. None of `spared` is ever replaced.
    pub fn write_files(
        &mut self,
        chosen: ChosenFile,
        spared: Sources,
        write: impl FnOnce(&Path, &mut Staged) -> Result<()> + Send + 'static,
    ) {
        self.start_writing(move || {
            let mut staged = Staged::sparing(spared);
            write(&chosen.path, &mut staged)?;
            let mut replaced = staged.replaced();
            replaced.retain(|path| !(chosen.may_replace && *path == files::followed(&chosen.path)));
            let held = Held { staged, replaced, success: Notice::new(format!("Saved {}", chosen.path.display())) };
            if held.replaced.is_empty() {
                return held.commit();
            }
            Ok(Box::new(|ecs| ecs.resource_mut::<HeldFiles>().0.push_back(held)))
        });
    }
}

fn ask_to_replace(
    InMut(ui): InMut<Ui>,
    mut held: ResMut<HeldFiles>,
    mut dialogs: ResMut<Dialogs>,
    mut tasks: ResMut<Tasks>,
) {
    let Some(first) = held.0.front() else { return };
    let text = match &first.replaced[..] {
        [only] => format!("{} already exists.", only.display()),
        several => {
            let names: Vec<_> = several.iter().map(|path| files::name(path)).collect();
            format!("These files already exist:\n{}", names.join("\n"))
        }
    };
    let Some(answer) = dialogs.ask(ui, "replace files", &text, REPLACE_OR_CANCEL) else { return };
    let Some(first) = held.0.pop_front() else { return };
    tasks.start_writing(move || match answer {
        Consent::Proceed => first.commit(),
        Consent::Cancel => {
            drop(first);
            Ok(sending(Notice::new("Nothing was written.")))
        }
    });
}
