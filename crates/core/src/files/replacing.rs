//! Giving several files their names: all of them, or none.
//!
//! Windows refuses to replace a file that another program has open. A virus scanner or an engine's importer lets go
//! within moments, so each step is tried again for a while.

use super::paths::folder;
use crate::{Error, Result};
use std::{
    fs, io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};
use tempfile::TempPath;

pub(super) const TEMPORARY_PREFIX: &str = ".timberline-";

const PATIENCE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(50);

/// Windows' error codes.
const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;
const LOCK_VIOLATION: i32 = 33;

fn is_held(cause: &io::Error) -> bool {
    let on_windows = matches!(cause.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION));
    // The second is what Linux says of a file on a Windows share.
    (cfg!(windows) && on_windows) || cause.kind() == io::ErrorKind::ResourceBusy
}

fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let began = Instant::now();
    loop {
        match attempt() {
            Err(cause) if is_held(&cause) && began.elapsed() < PATIENCE => std::thread::sleep(PAUSE),
            outcome => return outcome,
        }
    }
}

fn explain(path: &Path, cause: &io::Error) -> Error {
    match cause.raw_os_error() {
        _ if !is_held(cause) => Error::writing(path, cause),
        Some(ACCESS_DENIED) => Error::writing(path, "another program has it open, or you may not replace it"),
        _ => Error::writing(path, "another program has it open; close it there, and try again"),
    }
}

/// Fails if another program keeps `path` from being replaced, and does not let go.
pub fn wait_until_free(path: &Path) -> Result<()> {
    match patiently(|| ask_to_replace(path)) {
        Err(cause) if is_held(&cause) => Err(explain(path, &cause)),
        _ => Ok(()),
    }
}

#[cfg(windows)]
fn ask_to_replace(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    const RIGHT_TO_DELETE: u32 = 0x0001_0000;
    fs::File::options().access_mode(RIGHT_TO_DELETE).open(path).map(drop)
}

/// Other systems replace a file whoever has it open.
#[cfg(not(windows))]
fn ask_to_replace(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Renames each temporary file to its path, in order, and returns the paths.
pub(super) fn replace_all(files: Vec<(TempPath, PathBuf)>) -> Result<Vec<PathBuf>> {
    replace_all_by(files, |from, to| fs::rename(from, to))
}

fn replace_all_by(
    files: Vec<(TempPath, PathBuf)>,
    rename: impl Fn(&Path, &Path) -> io::Result<()>,
) -> Result<Vec<PathBuf>> {
    files.iter().try_for_each(|(_, path)| wait_until_free(path))?;
    let mut changes = Vec::new();
    for (index, (temporary, path)) in files.iter().enumerate() {
        // Nothing can fail after the last, so it needs no way back.
        let is_last = index + 1 == files.len();
        let mut replace = || {
            let old = if is_last { None } else { keep_old(path)? };
            let is_new = old.is_none();
            changes.extend(old.map(|old| Undo::Restore(old, path)));
            patiently(|| rename(temporary, path))?;
            changes.extend(is_new.then_some(Undo::Remove(path)));
            Ok(())
        };
        if let Err(cause) = replace() {
            let remarks: String = changes.into_iter().rev().filter_map(|change| change.run().err()).collect();
            return Err(Error::Failed(format!("{}{remarks}", explain(path, &cause))));
        }
    }
    drop(changes);
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// Gives the file at `path`, if there is one, a temporary name by which it can be brought back.
fn keep_old(path: &Path) -> io::Result<Option<TempPath>> {
    // A link leaves it in its place for whoever reads it meanwhile. Not every disk has links.
    let keep = |name: &Path| match fs::hard_link(path, name) {
        Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => patiently(|| fs::rename(path, name)),
        linked => linked,
    };
    match tempfile::Builder::new().prefix(TEMPORARY_PREFIX).suffix(".old.part").make_in(folder(path), keep) {
        Ok(old) => Ok(Some(old.into_temp_path())),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(cause),
    }
}

/// The way back from one renaming.
enum Undo<'a> {
    Restore(TempPath, &'a Path),
    Remove(&'a Path),
}

impl Undo<'_> {
    /// The error is a remark on what stays changed.
    fn run(self) -> std::result::Result<(), String> {
        match self {
            Self::Remove(path) => {
                patiently(|| fs::remove_file(path)).map_err(|_| format!(". The new {} stays", path.display()))
            }
            Self::Restore(mut old, path) => patiently(|| fs::rename(&old, path)).map_err(|_| {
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

    /// All but `b` are there already.
    fn replace_in(folder: &Path, rename: impl Fn(&Path, &Path) -> io::Result<()>) -> Result<Vec<PathBuf>> {
        let stage = |name: &str| {
            if name != "b" {
                fs::write(folder.join(name), "old").unwrap();
            }
            let temporary = tempfile::NamedTempFile::new_in(folder).unwrap().into_temp_path();
            fs::write(&temporary, "new").unwrap();
            (temporary, folder.join(name))
        };
        replace_all_by(NAMES.map(stage).into(), rename)
    }

    fn contents(folder: &Path) -> String {
        let read = |entry: fs::DirEntry| (entry.file_name(), fs::read_to_string(entry.path()).unwrap());
        let files: BTreeMap<_, _> = fs::read_dir(folder).unwrap().flatten().map(read).collect();
        files.iter().map(|(name, text)| format!("{}:{text} ", name.display())).collect()
    }

    #[test]
    fn whichever_file_fails_all_are_as_they_were() {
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
    fn a_file_that_is_replaced_first_and_again_last_comes_back_too() {
        let folder = tempfile::tempdir().unwrap();
        let stage = |name: &str| {
            fs::write(folder.path().join(name), "old").unwrap();
            (tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_temp_path(), folder.path().join(name))
        };
        let rename = |from: &Path, to: &Path| {
            if to.ends_with("b") { Err(io::ErrorKind::StorageFull.into()) } else { fs::rename(from, to) }
        };
        assert!(replace_all_by(["a", "b", "a"].map(stage).into(), rename).is_err());
        assert_eq!(contents(folder.path()), "a:old b:old ");
    }

    #[test]
    fn a_held_file_is_waited_for_and_then_named() {
        let folder = tempfile::tempdir().unwrap();
        let refusals = Cell::new(u32::MAX);
        let rename = |from: &Path, to: &Path| {
            if to.ends_with("c") && refusals.get() > 0 {
                refusals.set(refusals.get() - 1);
                return Err(io::ErrorKind::ResourceBusy.into());
            }
            fs::rename(from, to)
        };
        assert!(replace_in(folder.path(), rename).unwrap_err().to_string().contains("c: another program has it open"));
        assert_eq!(contents(folder.path()), "a:old c:old d:old ");
        refusals.set(2);
        assert_eq!(replace_in(folder.path(), rename).unwrap().len(), 4);
        assert_eq!(contents(folder.path()), "a:new b:new c:new d:new ");
    }
}
