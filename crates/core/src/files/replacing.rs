//! Renames a set of temporary files to their final paths, all or nothing.
//!
//! Windows refuses to replace a file that another program has open. A virus scanner or a game engine's importer closes
//! it within moments, so each step is retried for a few seconds.

use super::paths::folder;
use crate::{Error, Result};
use std::{
    fs, io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};
use tempfile::TempPath;

/// The start of the name of every temporary file that is written beside an output.
pub(super) const TEMPORARY_PREFIX: &str = ".timberline-";

const RETRY_TIMEOUT: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_millis(50);

// The error codes with which Windows reports that a file is in use.
const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;
const LOCK_VIOLATION: i32 = 33;

/// Whether the error means that another program has the file open.
fn is_locked(cause: &io::Error) -> bool {
    let is_windows_lock_code = matches!(cause.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION));
    // Linux reports `ResourceBusy` for an open file on a Windows share.
    (cfg!(windows) && is_windows_lock_code) || cause.kind() == io::ErrorKind::ResourceBusy
}

fn retry_while_locked<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            Err(cause) if is_locked(&cause) && start.elapsed() < RETRY_TIMEOUT => std::thread::sleep(RETRY_INTERVAL),
            outcome => return outcome,
        }
    }
}

fn describe_failure(path: &Path, cause: &io::Error) -> Error {
    match cause.raw_os_error() {
        _ if !is_locked(cause) => Error::writing(path, cause),
        Some(ACCESS_DENIED) => Error::writing(path, "another program has it open, or you may not replace it"),
        _ => Error::writing(path, "another program has it open; close it there, and try again"),
    }
}

/// Waits a few seconds for other programs to close `path`. Fails if one of them still prevents its replacement.
pub fn wait_until_free(path: &Path) -> Result<()> {
    match retry_while_locked(|| probe_replace_access(path)) {
        Err(cause) if is_locked(&cause) => Err(describe_failure(path, &cause)),
        _ => Ok(()),
    }
}

/// Opens `path` with the access right that replacing it needs, and closes it again.
#[cfg(windows)]
fn probe_replace_access(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    const DELETE_ACCESS: u32 = 0x0001_0000;
    fs::File::options().access_mode(DELETE_ACCESS).open(path).map(drop)
}

/// Systems other than Windows can replace a file even while it is open.
#[cfg(not(windows))]
fn probe_replace_access(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Renames each temporary file to its final path, in order. If one fails, the earlier ones are undone.
pub(super) fn replace_all(files: Vec<(TempPath, PathBuf)>) -> Result<()> {
    replace_all_with(files, |from, to| fs::rename(from, to))
}

/// The body of [`replace_all`]. Tests pass a `rename` that fails.
fn replace_all_with(files: Vec<(TempPath, PathBuf)>, rename: impl Fn(&Path, &Path) -> io::Result<()>) -> Result<()> {
    files.iter().try_for_each(|(_, path)| wait_until_free(path))?;
    let mut undo_steps = Vec::new();
    for (index, (temporary, path)) in files.iter().enumerate() {
        // Nothing can fail after the last rename, so the last file needs no backup.
        let is_last = index + 1 == files.len();
        let mut replace = || {
            let old = if is_last { None } else { back_up(path)? };
            let is_new = old.is_none();
            undo_steps.extend(old.map(|old| Undo::Restore(old, path)));
            retry_while_locked(|| rename(temporary, path))?;
            undo_steps.extend(is_new.then_some(Undo::Remove(path)));
            Ok(())
        };
        if let Err(cause) = replace() {
            let remarks: String = undo_steps.into_iter().rev().filter_map(|step| step.run().err()).collect();
            return Err(Error::Failed(format!("{}{remarks}", describe_failure(path, &cause))));
        }
    }
    // Dropping the undo steps deletes the backups.
    drop(undo_steps);
    Ok(())
}

/// Keeps the file at `path` under a temporary name, from which it can be restored. Returns `None` if there is no file.
fn back_up(path: &Path) -> io::Result<Option<TempPath>> {
    // A hard link leaves the file in place for any program that reads it meanwhile. On a file system without hard
    // links, the file is moved instead.
    let keep = |name: &Path| match fs::hard_link(path, name) {
        Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => retry_while_locked(|| fs::rename(path, name)),
        linked => linked,
    };
    match tempfile::Builder::new().prefix(TEMPORARY_PREFIX).suffix(".old.part").make_in(folder(path), keep) {
        Ok(old) => Ok(Some(old.into_temp_path())),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(cause),
    }
}

/// The step that undoes one rename.
enum Undo<'a> {
    /// Moves the backup of a replaced file back to its path.
    Restore(TempPath, &'a Path),
    /// Removes a file that did not exist before.
    Remove(&'a Path),
}

impl Undo<'_> {
    /// Carries out the step. On failure, returns a sentence to append to the error message, which says what stays
    /// changed.
    fn run(self) -> std::result::Result<(), String> {
        match self {
            Self::Remove(path) => {
                retry_while_locked(|| fs::remove_file(path)).map_err(|_| format!(". The new {} stays", path.display()))
            }
            Self::Restore(mut old, path) => retry_while_locked(|| fs::rename(&old, path)).map_err(|_| {
                old.disable_cleanup(true);
                format!(". The old {} is kept as {}", path.display(), old.display())
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{cell::Cell, collections::BTreeMap};

    const NAMES: [&str; 4] = ["a", "b", "c", "d"];

    /// Replaces the files of [`NAMES`] in `folder`, after creating an old version of each but `b`.
    fn replace_in(folder: &Path, rename: impl Fn(&Path, &Path) -> io::Result<()>) -> Result<()> {
        let stage = |name: &str| {
            if name != "b" {
                fs::write(folder.join(name), "old").unwrap();
            }
            let temporary = tempfile::NamedTempFile::new_in(folder).unwrap().into_temp_path();
            fs::write(&temporary, "new").unwrap();
            (temporary, folder.join(name))
        };
        replace_all_with(NAMES.map(stage).into(), rename)
    }

    fn contents(folder: &Path) -> String {
        let read = |entry: fs::DirEntry| (entry.file_name(), fs::read_to_string(entry.path()).unwrap());
        let files: BTreeMap<_, _> = fs::read_dir(folder).unwrap().flatten().map(read).collect();
        files.iter().map(|(name, text)| format!("{}:{text} ", name.display())).collect()
    }

    #[test]
    fn a_failure_at_any_file_restores_all_of_them() {
        for failing in NAMES {
            let folder = tempfile::tempdir().unwrap();
            let rename = |from: &Path, to: &Path| {
                if to.ends_with(failing) { Err(io::ErrorKind::StorageFull.into()) } else { fs::rename(from, to) }
            };
            let error = replace_in(folder.path(), rename).unwrap_err().to_string();
            assert!(error.contains(&*folder.path().join(failing).to_string_lossy()), "{error}");
            assert_eq!(contents(folder.path()), "a:old c:old d:old ");
        }
    }

    #[test]
    fn a_file_that_is_listed_first_and_last_is_restored_too() {
        let folder = tempfile::tempdir().unwrap();
        let stage = |name: &str| {
            fs::write(folder.path().join(name), "old").unwrap();
            (tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_temp_path(), folder.path().join(name))
        };
        let rename = |from: &Path, to: &Path| {
            if to.ends_with("b") { Err(io::ErrorKind::StorageFull.into()) } else { fs::rename(from, to) }
        };
        assert!(replace_all_with(["a", "b", "a"].map(stage).into(), rename).is_err());
        assert_eq!(contents(folder.path()), "a:old b:old ");
    }

    #[test]
    fn a_locked_file_is_retried_and_then_named_in_the_error() {
        let folder = tempfile::tempdir().unwrap();
        let failures_left = Cell::new(u32::MAX);
        let rename = |from: &Path, to: &Path| {
            if to.ends_with("c") && failures_left.get() > 0 {
                failures_left.set(failures_left.get() - 1);
                return Err(io::ErrorKind::ResourceBusy.into());
            }
            fs::rename(from, to)
        };
        assert!(replace_in(folder.path(), rename).unwrap_err().to_string().contains("c: another program has it open"));
        assert_eq!(contents(folder.path()), "a:old c:old d:old ");
        failures_left.set(2);
        replace_in(folder.path(), rename).unwrap();
        assert_eq!(contents(folder.path()), "a:new b:new c:new d:new ");
    }
}
