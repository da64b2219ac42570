//! The render that is running in the background, or waiting to hear whether it may replace a file.

use crate::{
    editor::{
        frame::{
            dialogs::{Consent, Dialogs, REPLACE_OR_CANCEL},
            notice::Notice,
            tasks::Task,
        },
        widgets::progress::progress_row,
    },
    render::photo::PhotoJob,
    streaming::workers::Waker,
};
use bevy::prelude::{InMut, MessageWriter, Res, ResMut, Resource};
use bevy_egui::egui::Ui;
use std::{path::PathBuf, sync::Arc};
use timberline_core::{Error, Progress};
use timberline_export::report::Report;

#[derive(Resource, Default)]
pub enum RunningRender {
    #[default]
    None,
    Drawing {
        job: PhotoJob,
        task: Task<Report>,
        progress: Arc<Progress>,
    },
    Asking {
        job: PhotoJob,
        existing: PathBuf,
    },
}

impl RunningRender {
    pub(super) fn start(job: PhotoJob, waker: &Waker) -> Self {
        let progress = Arc::new(Progress::default());
        let (run, watched) = (job.clone(), progress.clone());
        Self::Drawing { job, task: Task::start(waker, move || run.run(&watched)), progress }
    }

    pub fn is_running(&self) -> bool {
        matches!(self, Self::Drawing { .. })
    }

    pub fn cancel(&self) {
        if let Self::Drawing { progress, .. } = self {
            progress.cancel();
        }
    }
}

pub(super) fn finish(mut render: ResMut<RunningRender>, mut notices: MessageWriter<Notice>, waker: Res<Waker>) {
    let RunningRender::Drawing { job, task, .. } = &*render else { return };
    let Some(outcome) = task.take() else { return };
    notices.write(match outcome {
        Ok(Report { path, files, notes, .. }) => {
            let more = if files.len() > 1 { format!(", the first of {} frames", files.len()) } else { String::new() };
            Notice::new(format!("Rendered {}{more}\n{}", path.display(), notes.join("\n")).trim_end())
        }
        Err(Error::Exists(existing)) => {
            *render = RunningRender::Asking { job: job.clone(), existing };
            return waker.wake();
        }
        Err(Error::Cancelled) => Notice::new("Render cancelled. No unfinished file was kept."),
        Err(error) => Notice::error(error),
    });
    *render = RunningRender::None;
}

pub(super) fn ask_to_replace(
    InMut(ui): InMut<Ui>,
    mut render: ResMut<RunningRender>,
    mut dialogs: ResMut<Dialogs>,
    waker: Res<Waker>,
) {
    let RunningRender::Asking { job, existing } = &*render else { return };
    let others = if *existing == job.output { "" } else { ", and the other frames" };
    let question = format!("{} already exists. Replace it{others}?", existing.display());
    match dialogs.ask(ui, "render", &question, REPLACE_OR_CANCEL) {
        Some(Consent::Proceed) => *render = RunningRender::start(PhotoJob { replaces: true, ..job.clone() }, &waker),
        Some(Consent::Cancel) => *render = RunningRender::None,
        None => {}
    }
}

pub(super) fn show_progress(InMut(ui): InMut<Ui>, render: Res<RunningRender>) {
    if let RunningRender::Drawing { progress, .. } = &*render {
        progress_row(ui, progress, "Rendering");
    }
}
