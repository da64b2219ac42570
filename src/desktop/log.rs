//! The log file of a run in which something went wrong. A run without faults writes no log.

use super::folders;
use std::{
    env, fs,
    path::{Path, PathBuf},
    sync::Mutex,
};
use timberline_core::{files, locking::lock};

/// The size at which a log stops growing, so that a fault that repeats in every tile cannot fill the disk.
const MAX_BYTES: usize = 1 << 20;
/// How many log files are kept, including this run's.
const MAX_LOGS: usize = 20;

/// The path and the full text of this run's log, once it has an entry.
static LOG: Mutex<Option<(PathBuf, String)>> = Mutex::new(None);

/// Appends `entry` to this run's log. Returns the log's path, or None if it cannot be written.
pub fn record(entry: &str) -> Option<PathBuf> {
    let mut log = lock(&LOG);
    let (path, text) = log.get_or_insert_with(start_log);
    if text.len() < MAX_BYTES {
        *text += &format!("\n{entry}\n");
        files::write(path, text.as_bytes(), true).ok()?;
    }
    Some(path.clone())
}

/// Prepares the folder of logs, and returns the path and the heading of a new log.
fn start_log() -> (PathBuf, String) {
    let data =
        folders::project_dirs().map_or_else(|| env::temp_dir().join("timberline"), |dirs| dirs.data_local_dir().into());
    let folder = data.join("logs");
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
    for old in logs.iter().rev().skip(MAX_LOGS - 1) {
        _ = fs::remove_file(old);
    }
}
