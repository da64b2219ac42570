//! The list of the temporary files and new folders that this process has not finished. It lets a process that must end
//! at once leave nothing behind, without waiting for the threads that write them.

use crate::locking::lock;
use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard},
};

static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Exclusive access to the list. Files are created and renamed only while one of these exists.
pub(super) struct UnfinishedList(MutexGuard<'static, BTreeSet<PathBuf>>);

impl UnfinishedList {
    pub fn lock() -> Self {
        Self(lock(&UNFINISHED))
    }

    /// Lists `path` until the result is dropped. That must happen after this value is dropped.
    pub fn add(&mut self, path: &Path) -> UnfinishedEntry {
        self.0.insert(path.into());
        UnfinishedEntry(path.into())
    }
}

/// One path's place in the list.
pub(super) struct UnfinishedEntry(PathBuf);

impl Drop for UnfinishedEntry {
    fn drop(&mut self) {
        UnfinishedList::lock().0.remove(&self.0);
    }
}

/// Removes every unfinished file and folder, and ends the process with `status`. A set of files that is being renamed
/// is completed first, so every set is whole or absent.
pub fn discard_unfinished_and_exit(status: i32) -> ! {
    let list = UnfinishedList::lock();
    // A folder sorts before its contents, so the reverse order empties it first.
    for path in list.0.iter().rev() {
        _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
    }
    std::process::exit(status)
}
