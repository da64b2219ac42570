//! A progress bar for long work, and Ctrl-C that leaves no half-written file.

use indicatif::{ProgressBar, ProgressStyle};
use std::{
    sync::{Arc, mpsc},
    time::Duration,
};
use timberline_core::{Progress, Result};

const STEPS: u64 = 1000;

/// Runs `work`. The bar appears only in a terminal, and only if the work takes a while.
pub fn watched<T>(work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    let progress = Arc::new(Progress::default());
    let interrupted = progress.clone();
    // Without the handler, an interrupt is a kill, which also leaves every finished file whole.
    _ = ctrlc::set_handler(move || interrupted.cancel());
    let (finished, ticks) = mpsc::channel::<()>();
    let progress = &*progress;
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(STEPS).with_style(style);
            while ticks.recv_timeout(Duration::from_millis(200)) == Err(mpsc::RecvTimeoutError::Timeout) {
                bar.set_position((progress.fraction() * STEPS as f32) as u64);
            }
            bar.finish_and_clear();
        });
        let _ends_the_bar = finished;
        work(progress)
    })
}
