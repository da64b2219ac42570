//! The log of a run in which something went wrong. A run without faults leaves none.

use super::folders;
use std::{
    env, fs,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};
use timberline_core::files;

/// A fault that repeats in every tile must not fill the disk.
const MOST_BYTES: usize = 1 << 20;
const MOST_LOGS: usize = 20;

/// The file, and all that it holds.
static LOG: Mutex<Option<(PathBuf, String)>> = Mutex::new(None);

/// Adds to this run's log, and returns its place. None if it cannot be written.
pub fn record(entry: &str) -> Option<PathBuf> {
    let mut log = LOG.lock().unwrap_or_else(PoisonError::into_inner);
    let (path, text) = log.get_or_insert_with(begin);
    if text.len() < MOST_BYTES {
        *text += &format!("\n{entry}\n");
        files::write(path, text.as_bytes(), true).ok()?;
    }
    Some(path.clone())
}

fn begin() -> (PathBuf, String) {
    let own = folders::own().map_or_else(|| env::temp_dir().join("timberline"), |own| own.data_local_dir().into());
    let folder = own.join("logs");
    _ = fs::create_dir_all(&folder);
    remove_oldest(&folder);
    let name = format!("{}-{}.log", jiff::Timestamp::now().strftime("%Y-%m-%d-%H%M%SZ"), std::process::id());
    let heading = format!("Timberline {} on {} {}\n", env!("CARGO_PKG_VERSION"), env::consts::OS, env::consts::ARCH);
    (folder.join(name), heading)
}

fn remove_oldest(folder: &Path) {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut logs: Vec<_> = paths.filter(|path| files::extension(path) == "log").collect();
    logs.sort();
    for old in logs.iter().rev().skip(MOST_LOGS - 1) {
        _ = fs::remove_file(old);
    }
}
