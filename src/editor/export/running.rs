//! The export that is running, or waiting for leave to go on.

use super::{
    blender::{Blender, BlenderFound},
    confirmed::ConfirmedDestinations,
    order::{ExportOrder, in_panel_words},
};
use crate::{
    editor::frame::{
        dialogs::{Consent, Dialogs, REPLACE_OR_CANCEL},
        notice::Notice,
        tasks::Task,
    },
    streaming::workers::Waker,
};
use bevy::prelude::{InMut, MessageWriter, Res, ResMut, Resource};
use bevy_egui::egui::{self, Ui};
use std::{process::Child, sync::Arc};
use timberline_core::{
    Error, Progress, Result,
    files::{self, Boundary},
};
use timberline_export::{blender::open_in_blender, job::ExportJob, report::Report};

const EXPORT_ANYWAY: &[(Consent, &str)] = &[(Consent::Proceed, "Export anyway"), (Consent::Cancel, "Cancel")];
const EXPORT_THERE: &[(Consent, &str)] = &[(Consent::Proceed, "Export there"), (Consent::Cancel, "Cancel")];

/// An export, and what the artist has said about it.
#[derive(Clone)]
pub struct Attempt {
    pub order: ExportOrder,
    /// Where it may write without a question.
    pub boundary: Boundary,
    /// To be started on the file.
    pub blender: Option<BlenderFound>,
    /// Whether the artist wants it even if it is too large for Blender.
    pub at_any_size: bool,
}

pub enum Ending {
    Written(Report, Option<Result<Child>>),
    TooLarge(String),
}

impl Attempt {
    fn run(&self, progress: &Progress) -> Result<Ending> {
        let ExportOrder { world, world_file, path, options } = &self.order;
        let mut warning = None;
        let job = ExportJob::new(world, path, options)?.protecting_world_file(world_file.clone());
        let outcome = job.within(self.boundary.clone()).run(progress, |text| {
            warning = (!self.at_any_size).then_some(text);
            if self.at_any_size { Ok(()) } else { Err(Error::Cancelled) }
        });
        if let Some(warning) = warning {
            return Ok(Ending::TooLarge(warning));
        }
        let report = outcome?;
        let started = self.blender.as_ref().map(|found| open_in_blender(&found.program, &report.path, &found.folder));
        Ok(Ending::Written(Report::new(files::resolved(&report.path), report.files, report.notes), started))
    }
}

#[derive(Resource, Default)]
pub enum RunningExport {
    #[default]
    None,
    Writing {
        attempt: Attempt,
        task: Task<Ending>,
        progress: Arc<Progress>,
    },
    Asking {
        question: String,
        answers: &'static [(Consent, &'static str)],
        /// What follows a yes.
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
        Ok(Ending::Written(report, started)) => {
            let exported = format!("Exported to {}", report.path.display());
            match started {
                Some(Ok(child)) => {
                    blender.opened = Some((next.order.path, child));
                    Notice::new(format!("{exported}\nBlender is starting."))
                }
                Some(Err(error)) => Notice::error(format!("{exported}, but {error}")),
                None if blender.follows(&next.order.path) => {
                    Notice::new(format!("{exported}\nThe open Blender will update."))
                }
                None => Notice::new(format!("{exported}\n{}", in_panel_words(&report.notes.join("\n"))).trim_end()),
            }
        }
        Ok(Ending::TooLarge(warning)) => {
            next.at_any_size = true;
            *export = RunningExport::Asking { question: in_panel_words(&warning), answers: EXPORT_ANYWAY, next };
            return waker.wake();
        }
        Err(Error::Outside(target)) => {
            next.boundary = Boundary::Anywhere;
            let question = format!(
                "The file name that was saved in this world leads outside the world's folder, to {}. Export there?",
                target.display()
            );
            *export = RunningExport::Asking { question, answers: EXPORT_THERE, next };
            return waker.wake();
        }
        Err(Error::Exists(existing)) => {
            next.order.options.force = true;
            let question = format!("{} already exists. Replace it, and the files that go with it?", existing.display());
            *export = RunningExport::Asking { question, answers: REPLACE_OR_CANCEL, next };
            return waker.wake();
        }
        Err(Error::Cancelled) => Notice::new("Export cancelled. No unfinished file was kept."),
        Err(error) => Notice::error(in_panel_words(&error)),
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
            if matches!(next.boundary, Boundary::Anywhere) {
                confirmed.add(&next.order.path);
            }
            *export = RunningExport::start(next.clone(), &waker);
        }
        Some(Consent::Cancel) => *export = RunningExport::None,
        None => {}
    }
}

pub(super) fn show_progress(InMut(ui): InMut<Ui>, export: Res<RunningExport>) {
    let RunningExport::Writing { progress, .. } = &*export else { return };
    ui.horizontal(|ui| {
        if ui.button("Cancel").clicked() {
            progress.cancel();
        }
        let done = progress.fraction();
        let text = if progress.stop_signal().is_raised() {
            "Cancelling…".into()
        } else if done == 0.0 {
            "Preparing…".into()
        } else {
            format!("Exporting, {:.0}%", done * 100.0)
        };
        ui.add(egui::ProgressBar::new(done).text(text));
    });
    ui.ctx().request_repaint();
}
