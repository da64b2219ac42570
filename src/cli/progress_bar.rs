//! Shows a progress bar during long work, and turns Ctrl-C into a cancellation that leaves no half-written file.

use super::output::print_message;
use indicatif::{ProgressBar, ProgressStyle};
use std::{
    sync::{Arc, mpsc},
    time::Duration,
};
use timberline_core::{Error, Progress, Result, files};

const BAR_STEPS: u64 = 1000;
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
/// After Ctrl-C, the work has this long to stop by itself before the process ends without it.
const TIME_TO_STOP: Duration = Duration::from_millis(400);

/// Asks the work to stop. If it is in a long step that does not check, removes its files and ends the process.
fn interrupt(progress: &Progress) {
    progress.cancel();
    std::thread::sleep(TIME_TO_STOP);
    print_message(format!("error: {}", Error::Cancelled));
    files::discard_unfinished_and_exit(1);
}

/// Runs `work` with a progress bar, which appears only in a terminal and only if the work takes a while.
pub fn with_progress_bar<T>(work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    let progress = Arc::new(Progress::default());
    let interrupted = progress.clone();
    // If the handler cannot be set, Ctrl-C kills the process, which still leaves every finished file whole.
    _ = ctrlc::set_handler(move || interrupt(&interrupted));
    let (stop_sender, stop_receiver) = mpsc::channel::<()>();
    let progress = &*progress;
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(BAR_STEPS).with_style(style);
            while stop_receiver.recv_timeout(REDRAW_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                bar.set_position((progress.fraction() * BAR_STEPS as f32) as u64);
            }
            bar.finish_and_clear();
        });
        let _stop_bar_on_drop = stop_sender;
        work(progress)
    })
}
