//! The export that is running in the background, or waiting for the artist to answer a question.

use super::{
    blender::{Blender, BlenderInstallation},
    confirmed::ConfirmedDestinations,
    request::{ExportRequest, with_panel_labels},
};
use crate::{
    editor::{
        frame::{
            dialogs::{Consent, Dialogs, REPLACE_OR_CANCEL},
            notice::Notice,
            tasks::Task,
        },
        widgets::progress::progress_row,
    },
    streaming::workers::Waker,
};
use bevy::prelude::{InMut, MessageWriter, Res, ResMut, Resource};
use bevy_egui::egui::Ui;
use std::{process::Child, sync::Arc};
use timberline_core::{
    Error, Progress, Result,
    files::{self, OutputBoundary},
};
use timberline_export::{blender::open_in_blender, job::ExportJob, report::Report};

const EXPORT_ANYWAY: &[(Consent, &str)] = &[(Consent::Proceed, "Export anyway"), (Consent::Cancel, "Cancel")];
const EXPORT_THERE: &[(Consent, &str)] = &[(Consent::Proceed, "Export there"), (Consent::Cancel, "Cancel")];

/// An export, with the artist's answers to any questions about it so far.
#[derive(Clone)]
pub struct Attempt {
    pub request: ExportRequest,
    /// The folders that the export may write in without asking.
    pub boundary: OutputBoundary,
    /// The Blender to open the finished file in, if the artist asked for that.
    pub blender: Option<BlenderInstallation>,
    /// Whether the artist wants the export even if it is too large for Blender.
    pub ignore_size_warning: bool,
}

pub enum Outcome {
    /// The files were written. The second value is the result of starting Blender, if that was asked for.
    Written(Report, Option<Result<Child>>),
    /// Nothing was written, because of this warning that Blender could not open it.
    TooLarge(String),
}

impl Attempt {
    fn run(&self, progress: &Progress) -> Result<Outcome> {
        let ExportRequest { world, world_file, path, options } = &self.request;
        let mut warning = None;
        let job = ExportJob::new(world, path, options)?.protecting_world_file(world_file.clone());
        let outcome = job.within(self.boundary.clone()).run(progress, |text| {
            warning = (!self.ignore_size_warning).then_some(text);
            if self.ignore_size_warning { Ok(()) } else { Err(Error::Cancelled) }
        });
        if let Some(warning) = warning {
            return Ok(Outcome::TooLarge(warning));
        }
        let report = outcome?;
        let started = self.blender.as_ref().map(|found| open_in_blender(&found.program, &report.path, &found.folder));
        Ok(Outcome::Written(Report::new(files::to_absolute(&report.path), report.files, report.notes), started))
    }
}

#[derive(Resource, Default)]
pub enum RunningExport {
    #[default]
    None,
    Writing {
        attempt: Attempt,
        task: Task<Outcome>,
        progress: Arc<Progress>,
    },
    Asking {
        question: String,
        answers: &'static [(Consent, &'static str)],
        /// The attempt to start if the artist agrees.
        next: Attempt,
    },
}

impl RunningExport {
    pub(super) fn start(attempt: Attempt, waker: &Waker) -> Self {
        let progress = Arc::new(Progress::default());
        let (run, watched) = (attempt.clone(), progress.clone());
        Self::Writing { attempt, task: Task::start(waker, move || run.run(&watched)), progress }
    }

    pub fn is_running(&self) -> bool {
        matches!(self, Self::Writing { .. })
    }

    pub fn cancel(&self) {
        if let Self::Writing { progress, .. } = self {
            progress.cancel();
        }
    }
}

pub(super) fn finish(
    mut export: ResMut<RunningExport>,
    mut blender: ResMut<Blender>,
    mut notices: MessageWriter<Notice>,
    waker: Res<Waker>,
) {
    let RunningExport::Writing { attempt, task, .. } = &*export else { return };
    let Some(outcome) = task.take() else { return };
    let mut next = attempt.clone();
    let notice = match outcome {
        Ok(Outcome::Written(report, started)) => {
            let exported = format!("Exported to {}", report.path.display());
            match started {
                Some(Ok(child)) => {
                    blender.opened = Some((next.request.path, child));
                    Notice::new(format!("{exported}\nBlender is starting."))
                }
                Some(Err(error)) => Notice::error(format!("{exported}, but {error}")),
                None if blender.follows(&next.request.path) => {
                    Notice::new(format!("{exported}\nThe open Blender will update."))
                }
                None => Notice::new(format!("{exported}\n{}", with_panel_labels(&report.notes.join("\n"))).trim_end()),
            }
        }
        Ok(Outcome::TooLarge(warning)) => {
            next.ignore_size_warning = true;
            *export = RunningExport::Asking { question: with_panel_labels(&warning), answers: EXPORT_ANYWAY, next };
            return waker.wake();
        }
        Err(Error::Outside(target)) => {
            next.boundary = OutputBoundary::Anywhere;
            let question = format!(
                "The file name that was saved in this world leads outside the world's folder, to {}. Export there?",
                target.display()
            );
            *export = RunningExport::Asking { question, answers: EXPORT_THERE, next };
            return waker.wake();
        }
        Err(Error::Exists(existing)) => {
            next.request.options.force = true;
            let question = format!("{} already exists. Replace it, and the files that go with it?", existing.display());
            *export = RunningExport::Asking { question, answers: REPLACE_OR_CANCEL, next };
            return waker.wake();
        }
        Err(Error::Cancelled) => Notice::new("Export cancelled. No unfinished file was kept."),
        Err(error) => Notice::error(with_panel_labels(&error)),
    };
    notices.write(notice);
    *export = RunningExport::None;
}

pub(super) fn ask(
    InMut(ui): InMut<Ui>,
    mut export: ResMut<RunningExport>,
    mut dialogs: ResMut<Dialogs>,
    mut confirmed: ResMut<ConfirmedDestinations>,
    waker: Res<Waker>,
) {
    let RunningExport::Asking { question, answers, next } = &*export else { return };
    match dialogs.ask(ui, "export", question, answers) {
        Some(Consent::Proceed) => {
            if matches!(next.boundary, OutputBoundary::Anywhere) {
                confirmed.add(&next.request.path);
            }
            *export = RunningExport::start(next.clone(), &waker);
        }
        Some(Consent::Cancel) => *export = RunningExport::None,
        None => {}
    }
}

pub(super) fn show_progress(InMut(ui): InMut<Ui>, export: Res<RunningExport>) {
    if let RunningExport::Writing { progress, .. } = &*export {
        progress_row(ui, progress, "Exporting");
    }
}
