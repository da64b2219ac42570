//! Ending after a fault: a lost graphics device, exhausted video memory, or a panic. The work is saved, and the
//! artist is told what happened. An adapter that fails before its first picture gives way to the next instead.
//!
//! By then the app may be in no state to run, so each frame leaves here what a rescue would need.

use super::{
    document::{autosave::AutosaveJob, history::Document, persistence::Persistence},
    export::running::RunningExport,
    frame::{
        notice::Notice,
        preferences::{Preferences, PreferencesFile},
        schedule::{EditStep, Editing},
    },
    scene::{Adapter, make_renderer, share_device},
};
use crate::{
    desktop::{log, message, restart::restart},
    gpu::{
        Gpu,
        adapters::{Started, title},
        fault::{DeviceFault, on_own_panic},
    },
    render::draw::Drawn,
    streaming::quality::Quality,
};
use bevy::prelude::*;
use std::{
    backtrace::Backtrace,
    io::Write,
    path::PathBuf,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};
use timberline_core::{Error, Progress, error::PANIC_LOG};

/// The titles of the adapters that failed in the processes before this one, a line each.
const FAILED_VARIABLE: &str = "TIMBERLINE_FAILED_ADAPTERS";

/// How long a cancelled export gets to remove its unfinished files.
const EXPORT_PATIENCE: Duration = Duration::from_secs(10);

/// A device has failed, and a thread is on its way to end the process.
static RESCUE_IS_COMING: AtomicBool = AtomicBool::new(false);

/// Why the editor cannot go on.
pub enum Breakdown {
    Device(DeviceFault),
    /// It is in the log already.
    Panic,
}

#[derive(Default)]
struct RecoveryState {
    /// The title of the adapter in use.
    adapter: String,
    /// While the next adapter may still take over: the value that tells a new process so.
    to_pass_over: Option<String>,
    autosave: Option<AutosaveJob>,
    export: Option<(Arc<Progress>, Weak<()>)>,
    /// The preferences' file, and the quality in use.
    preferences: Option<(PathBuf, Quality)>,
}

#[derive(Resource, Clone, Default)]
pub struct Rescue(Arc<Mutex<RecoveryState>>);

pub fn adapters_that_failed() -> Vec<String> {
    std::env::var(FAILED_VARIABLE).unwrap_or_default().lines().map(String::from).collect()
}

impl Rescue {
    /// From now on, a panic on any thread leaves a log.
    pub fn stand_by() -> Self {
        on_own_panic(|panic| {
            let thread = thread::current();
            let name = thread.name().unwrap_or("a worker");
            if let Some(log) = log::record(&format!("{name} {panic}\n{}", Backtrace::force_capture())) {
                _ = PANIC_LOG.set(log);
            }
        });
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            // Unwinding would drop what the failed device holds, panic again, and abort the rescue.
            if thread::current().name() == Some("main") {
                wait_for_rescue();
            }
        }));
        Self::default()
    }

    fn stakes(&self) -> MutexGuard<'_, RecoveryState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_adapter(&self, started: &Started) {
        let mut stakes = self.stakes();
        stakes.adapter = title(&started.adapter);
        let with_this_one = [&started.failed[..], &[title(&started.adapter)]].concat();
        stakes.to_pass_over = started.has_next.then(|| with_this_one.join("\n"));
    }

    /// The lock is kept to the end, which stops the frames and any second rescue.
    pub fn end(&self, breakdown: &Breakdown) -> ! {
        let mut stakes = self.stakes();
        let work = stakes.keep_work();
        let cause = match breakdown {
            Breakdown::Device(fault) => fault.to_string(),
            Breakdown::Panic => "it met a fault in its own program".into(),
        };
        let log = log::record(&format!("The editor stopped: {cause}\nAdapter: {}", stakes.adapter));
        let is_memory = matches!(breakdown, Breakdown::Device(DeviceFault::OutOfMemory));
        let lowered = if is_memory { stakes.ask_for_less() } else { None };
        if lowered.is_none()
            && let Some(failed) = &stakes.to_pass_over
        {
            log::record(&restart(FAILED_VARIABLE, failed).to_string());
        }

        let mut lines = stakes.close(&cause, work);
        lines.extend(lowered);
        lines.extend(log.map(|log| format!("The details are in {}", log.display())));
        _ = writeln!(std::io::stderr(), "error: {}", lines.join("\n"));
        message::show(&lines.join("\n\n"));
        std::process::exit(1)
    }

    /// After Ctrl-C in the editor's terminal, or the system's signal. That is no fault, so it leaves no log.
    pub fn stop(&self) -> ! {
        let mut stakes = self.stakes();
        let work = stakes.keep_work();
        _ = writeln!(std::io::stderr(), "error: {}", stakes.close("it was told to stop", work).join("\n"));
        std::process::exit(1)
    }
}

/// Returns unless a rescue is under way, which will end the process.
pub fn wait_for_rescue() {
    while RESCUE_IS_COMING.load(SeqCst) {
        thread::park();
    }
}

impl RecoveryState {
    /// Autosaves, and returns what to say of it.
    fn keep_work(&mut self) -> String {
        match self.autosave.take().map(|save| save()) {
            None => "There was no unsaved work.".into(),
            Some(Ok(())) => "Your work is kept. Start Timberline again, and it will offer to recover it.".into(),
            Some(Err(error)) => format!("Your latest changes could not be kept: {error}."),
        }
    }

    /// Stops any export, and returns the first lines of the message.
    fn close(&self, cause: &str, work: String) -> Vec<String> {
        [format!("Timberline had to close: {cause}."), work].into_iter().chain(self.stop_export()).collect()
    }

    fn stop_export(&self) -> Option<String> {
        let (progress, life) = self.export.as_ref().filter(|(_, life)| life.strong_count() > 0)?;
        progress.cancel();
        let began = Instant::now();
        while life.strong_count() > 0 && began.elapsed() < EXPORT_PATIENCE {
            thread::sleep(Duration::from_millis(20));
        }
        Some("The export that was running was stopped.".into())
    }

    /// With the same settings, memory might run out again before the artist could reach them.
    fn ask_for_less(&self) -> Option<String> {
        let (path, quality) = self.preferences.as_ref()?;
        let before = Preferences { quality: Some(*quality), ..Preferences::load(path) };
        let usual = Preferences::default();
        let lower = if *quality == Quality::High { Quality::Medium } else { Quality::Low };
        let after = Preferences {
            quality: Some(lower),
            distance: before.distance.min(usual.distance),
            cache: before.cache.min(usual.cache),
            ..before.clone()
        };
        (after != before && after.save(path).is_ok()).then(|| {
            format!(
                "To use less of it, the View tab is now at {lower:?} quality and a distance of {} chunks. Closing \
                 other programs that use the card also helps.",
                after.distance
            )
        })
    }
}

/// An error that keeps the editor from opening.
pub fn report_at_start(error: &Error) {
    message::show(&format!("Timberline could not start.\n\n{}", Notice::error(error).text));
}

/// Needs the [`Rescue`].
pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, watch_device.after(share_device).before(make_renderer))
        .add_systems(Editing, (keep_stakes, note_first_picture).in_set(EditStep::Finish));
}

fn watch_device(gpu: Res<Gpu>, rescue: Res<Rescue>) {
    let rescue = rescue.clone();
    gpu.faults.listen(move |fault| {
        let (rescue, breakdown) = (rescue.clone(), Breakdown::Device(fault.clone()));
        let rescuer = thread::Builder::new().spawn(move || rescue.end(&breakdown));
        RESCUE_IS_COMING.store(rescuer.is_ok(), SeqCst);
    });
}

fn keep_stakes(
    rescue: Res<Rescue>,
    (document, persistence): (Res<Document>, Res<Persistence>),
    (preferences, file): (Res<Preferences>, Option<Res<PreferencesFile>>),
    adapter: Res<Adapter>,
    export: Res<RunningExport>,
) {
    let mut stakes = rescue.stakes();
    stakes.autosave = persistence.last_autosave(&document);
    stakes.preferences = file.map(|file| (file.path.clone(), adapter.quality(&preferences)));
    stakes.export = match &*export {
        RunningExport::Writing { progress, task, .. } => Some((progress.clone(), task.alive.clone())),
        _ => None,
    };
}

/// The picture was drawn in the frame before, and has been shown.
fn note_first_picture(rescue: Res<Rescue>, drawn: Res<Drawn>, gpu: Res<Gpu>) {
    if !drawn.is_blank() && gpu.faults.check().is_ok() {
        rescue.stakes().to_pass_over = None;
    }
}
