//! The crash handler, for a lost graphics device, exhausted video memory or a panic. It autosaves the work, and tells
//! the artist what happened. If an adapter fails before its first picture, the editor restarts on the next instead.
//!
//! After such a fault the app may be unable to run, so each frame copies here what a rescue would need.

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
    render::{
        draw::LastFrame,
        gpu::{
            Gpu,
            adapters::{StartedAdapter, title},
            fault::{DeviceFault, set_panic_hook},
        },
    },
    streaming::quality::Quality,
};
use bevy::prelude::*;
use std::{
    backtrace::Backtrace,
    io::Write,
    path::PathBuf,
    sync::{
        Arc, Mutex, MutexGuard, Weak,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};
use timberline_core::{Error, Progress, error::PANIC_LOG, locking::lock};

/// The environment variable that lists the adapters that failed in earlier processes, one title on each line.
const FAILED_ADAPTERS_VARIABLE: &str = "TIMBERLINE_FAILED_ADAPTERS";

/// How long a cancelled export gets to remove its unfinished files.
const EXPORT_STOP_TIMEOUT: Duration = Duration::from_secs(10);

/// Set when the device has failed, and a thread has been started to end the process.
static RESCUE_IS_COMING: AtomicBool = AtomicBool::new(false);

/// Why the editor cannot go on.
pub enum FatalError {
    Device(DeviceFault),
    /// A panic, whose message is in the log already.
    Panic,
}

/// What a rescue needs, as of the last frame.
#[derive(Default)]
struct RecoveryState {
    /// The title of the adapter in use.
    adapter: String,
    /// The value of [`FAILED_ADAPTERS_VARIABLE`] for a restart on the next adapter. This is `None` if there is no next
    /// adapter, or once a picture has been shown.
    failed_adapters_for_restart: Option<String>,
    autosave: Option<AutosaveJob>,
    /// A running export's progress, and a reference that is alive for as long as its thread works.
    export: Option<(Arc<Progress>, Weak<()>)>,
    /// The preferences' file, and the quality in use.
    preferences: Option<(PathBuf, Quality)>,
}

/// The crash handler's state, which is shared with the threads that may end the process.
#[derive(Resource, Clone, Default)]
pub struct Rescue(Arc<Mutex<RecoveryState>>);

/// The titles of the adapters that failed in the processes that this one was restarted from.
pub fn adapters_that_failed() -> Vec<String> {
    std::env::var(FAILED_ADAPTERS_VARIABLE).unwrap_or_default().lines().map(String::from).collect()
}

impl Rescue {
    /// Installs the panic hooks. From now on, a panic on any thread leaves a log.
    pub fn install() -> Self {
        set_panic_hook(|panic| {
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

    fn state(&self) -> MutexGuard<'_, RecoveryState> {
        lock(&self.0)
    }

    pub fn note_adapter(&self, started: &StartedAdapter) {
        let mut state = self.state();
        state.adapter = title(&started.adapter);
        let with_this_one = [&started.failed[..], &[title(&started.adapter)]].concat();
        state.failed_adapters_for_restart = started.has_next.then(|| with_this_one.join("\n"));
    }

    /// Autosaves, and then restarts on the next adapter, or tells the artist and exits. The lock is held to the end,
    /// which stops the frames and any second rescue.
    pub fn end(&self, error: &FatalError) -> ! {
        let mut state = self.state();
        let work_report = state.autosave_work();
        let cause = match error {
            FatalError::Device(fault) => fault.to_string(),
            FatalError::Panic => "it met a fault in its own program".into(),
        };
        let log = log::record(&format!("The editor stopped: {cause}\nAdapter: {}", state.adapter));
        let is_memory = matches!(error, FatalError::Device(DeviceFault::OutOfMemory));
        let lowered = if is_memory { state.lower_memory_settings() } else { None };
        if lowered.is_none()
            && let Some(failed) = &state.failed_adapters_for_restart
        {
            log::record(&restart(FAILED_ADAPTERS_VARIABLE, failed).to_string());
        }

        let mut lines = state.close(&cause, work_report);
        lines.extend(lowered);
        lines.extend(log.map(|log| format!("The details are in {}", log.display())));
        _ = writeln!(std::io::stderr(), "error: {}", lines.join("\n"));
        message::show(&lines.join("\n\n"));
        std::process::exit(1)
    }

    /// Autosaves and exits, after Ctrl-C in the terminal or a signal from the system. That is not a fault, so it leaves
    /// no log.
    pub fn stop(&self) -> ! {
        let mut state = self.state();
        let work_report = state.autosave_work();
        _ = writeln!(std::io::stderr(), "error: {}", state.close("it was told to stop", work_report).join("\n"));
        std::process::exit(1)
    }
}

/// Blocks for ever if a rescue is under way, since that will end the process. Otherwise returns at once.
pub fn wait_for_rescue() {
    while RESCUE_IS_COMING.load(SeqCst) {
        thread::park();
    }
}

impl RecoveryState {
    /// Autosaves, and returns a sentence that tells the artist how that went.
    fn autosave_work(&mut self) -> String {
        match self.autosave.take().map(|save| save()) {
            None => "There was no unsaved work.".into(),
            Some(Ok(())) => "Your work is kept. Start Timberline again, and it will offer to recover it.".into(),
            Some(Err(error)) => format!("Your latest changes could not be kept: {error}."),
        }
    }

    /// Stops any export, and returns the first lines of the message.
    fn close(&self, cause: &str, work_report: String) -> Vec<String> {
        [format!("Timberline had to close: {cause}."), work_report].into_iter().chain(self.stop_export()).collect()
    }

    fn stop_export(&self) -> Option<String> {
        let (progress, alive) = self.export.as_ref().filter(|(_, alive)| alive.strong_count() > 0)?;
        progress.cancel();
        let began = Instant::now();
        while alive.strong_count() > 0 && began.elapsed() < EXPORT_STOP_TIMEOUT {
            thread::sleep(Duration::from_millis(20));
        }
        Some("The export that was running was stopped.".into())
    }

    /// Lowers the stored quality, distance and cache size, and returns a sentence that says so. With the same settings,
    /// video memory might run out again before the artist could change them.
    fn lower_memory_settings(&self) -> Option<String> {
        let (path, quality) = self.preferences.as_ref()?;
        let before = Preferences { quality: Some(*quality), ..Preferences::load(path) };
        let default = Preferences::default();
        let lower = if *quality == Quality::High { Quality::Medium } else { Quality::Low };
        let after = Preferences {
            quality: Some(lower),
            distance: before.distance.min(default.distance),
            cache: before.cache.min(default.cache),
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

/// Shows an error that keeps the editor from opening, in a message box.
pub fn report_at_start(error: &Error) {
    message::show(&format!("Timberline could not start.\n\n{}", Notice::error(error).text));
}

/// The [`Rescue`] resource must exist before this plugin is added.
pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, watch_device.after(share_device).before(make_renderer))
        .add_systems(Editing, (update_recovery_state, note_first_picture).in_set(EditStep::Finish));
}

fn watch_device(gpu: Res<Gpu>, rescue: Res<Rescue>) {
    let rescue = rescue.clone();
    gpu.faults.listen(move |fault| {
        let (rescue, error) = (rescue.clone(), FatalError::Device(fault.clone()));
        let rescuer = thread::Builder::new().spawn(move || rescue.end(&error));
        RESCUE_IS_COMING.store(rescuer.is_ok(), SeqCst);
    });
}

fn update_recovery_state(
    rescue: Res<Rescue>,
    (document, persistence): (Res<Document>, Res<Persistence>),
    (preferences, file): (Res<Preferences>, Option<Res<PreferencesFile>>),
    adapter: Res<Adapter>,
    export: Res<RunningExport>,
) {
    let mut state = rescue.state();
    state.autosave = persistence.emergency_autosave(&document);
    state.preferences = file.map(|file| (file.path.clone(), adapter.quality(&preferences)));
    state.export = match &*export {
        RunningExport::Writing { progress, task, .. } => Some((progress.clone(), task.alive.clone())),
        _ => None,
    };
}

/// Rules out a restart on another adapter once this one has drawn a picture, which it did in the previous frame.
fn note_first_picture(rescue: Res<Rescue>, drawn: Res<LastFrame>, gpu: Res<Gpu>) {
    if !drawn.is_blank() && gpu.faults.check().is_ok() {
        rescue.state().failed_adapters_for_restart = None;
    }
}
