//! A thread that polls the world's file for changes. It also wakes the idle window while a timer is pending.

use crate::streaming::workers::Waker;
use bevy::prelude::Resource;
use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::{Duration, SystemTime},
};
use timberline_core::locking::lock;

const POLL_INTERVAL: Duration = Duration::from_millis(400);

/// The state that the editor shares with the polling thread.
#[derive(Default)]
struct WatchState {
    path: Option<PathBuf>,
    changed: bool,
    keep_waking: bool,
}

#[derive(Resource)]
pub struct Watcher(Arc<Mutex<WatchState>>);

fn modified_time_and_length(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watcher {
    /// Starts the polling thread, which ends when the returned watcher is dropped.
    pub fn start(waker: Waker) -> Self {
        let watcher = Self(Arc::default());
        let shared = Arc::downgrade(&watcher.0);
        std::thread::spawn(move || {
            let mut previous = None;
            while let Some(watch) = shared.upgrade() {
                let path = lock(&watch).path.clone();
                let current = path.map(|path| (modified_time_and_length(&path), path));
                let mut watch = lock(&watch);
                watch.changed |= current != previous;
                if watch.changed || watch.keep_waking {
                    waker.wake();
                }
                drop(watch);
                previous = current;
                std::thread::sleep(POLL_INTERVAL);
            }
        });
        watcher
    }

    /// Sets the file to poll. While `keep_waking` is true, every poll wakes the window, even if nothing has changed.
    pub fn watch(&self, path: Option<PathBuf>, keep_waking: bool) {
        let mut watch = lock(&self.0);
        watch.path = path;
        watch.keep_waking = keep_waking;
    }

    /// Whether the file may have changed since the last call.
    pub fn take_change(&self) -> bool {
        std::mem::take(&mut lock(&self.0).changed)
    }
}
