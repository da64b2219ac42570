//! Writes this editor's autosave, and finds the autosaves that crashed editors left behind.
//!
//! Each running editor holds a lock on a file beside its autosave, so an autosave whose lock is free is an orphan.

use super::{
    disk::{FileSnapshot, FileStamp, LoadedWorld, Version, WorldFile},
    load_failure::LoadFailure,
};
use serde::{Deserialize, Serialize};
use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard},
    time::SystemTime,
};
use timberline_core::{Result, files, locking::lock};
use timberline_world::World;

/// The first line of an autosave, as JSON in a comment. The rest is an ordinary world file. Both are in one file so
/// that a single rename replaces them together.
#[derive(Serialize, Deserialize)]
struct Header {
    /// The path of the file that the world came from. It is empty for an untitled world.
    origin: String,
    /// The version of that file that the work is based on.
    version: Option<Version>,
}

const MAX_HEADER_BYTES: u64 = 1 << 16;

/// This editor's autosave.
pub struct AutosaveFile {
    path: PathBuf,
    state: Mutex<LockState>,
}

#[derive(Default)]
struct LockState {
    /// The locked file, which marks the autosave as belonging to a running editor.
    lock: Option<File>,
    /// Whether the emergency autosave has begun. A job that started earlier must not overwrite or remove it.
    is_final: bool,
}

impl AutosaveFile {
    pub fn new(folder: &Path) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self { path: folder.join(format!("{now}-{}.ron", std::process::id())), state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, LockState> {
        lock(&self.state)
    }

    pub fn write(&self, world: &World, origin: Option<&WorldFile>) -> Result<()> {
        let mut state = self.state();
        if state.is_final { Ok(()) } else { self.lock_and_write(&mut state.lock, world, origin) }
    }

    /// Writes the emergency autosave, after which `write` and `remove` do nothing.
    pub fn write_final(&self, world: &World, origin: Option<&WorldFile>) -> Result<()> {
        let mut state = self.state();
        state.is_final = true;
        self.lock_and_write(&mut state.lock, world, origin)
    }

    fn lock_and_write(&self, lock: &mut Option<File>, world: &World, origin: Option<&WorldFile>) -> Result<()> {
        let lock_path = self.path.with_extension("lock");
        if lock.is_none() || !lock_path.exists() {
            fs::create_dir_all(files::folder(&self.path)).map_err(files::write_error(&self.path))?;
            let file = File::create(&lock_path).map_err(files::write_error(&lock_path))?;
            file.lock().map_err(files::write_error(&lock_path))?;
            *lock = Some(file);
        }
        let header = Header {
            origin: origin.map(|origin| origin.path.to_string_lossy().into_owned()).unwrap_or_default(),
            version: origin.and_then(|origin| origin.version),
        };
        let text = format!("// {}\n{}", serde_json::json!(header), world.text_for(&self.path)?);
        files::write(&self.path, text.as_bytes(), true)
    }

    pub fn remove(&self) {
        let mut state = self.state();
        if state.is_final {
            return;
        }
        _ = fs::remove_file(&self.path);
        state.lock = None;
        _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// An autosave that a crashed editor left behind.
#[derive(Clone, Debug, PartialEq)]
pub struct OrphanedAutosave {
    pub path: PathBuf,
    pub modified: SystemTime,
    /// The file that the work came from, or None for an untitled world.
    pub origin: Option<WorldFile>,
    /// The state of the origin when this autosave was found, or None if there was no such file.
    pub origin_stamp: Option<FileStamp>,
    /// Why the origin did not load when this autosave was found, if it did not.
    pub origin_failure: Option<Box<LoadFailure>>,
    /// Why the autosave itself does not load, if it does not.
    pub failure: Option<Box<LoadFailure>>,
}

impl OrphanedAutosave {
    /// Returns the orphaned autosaves in `folder`, newest first.
    pub fn find_all(folder: &Path) -> Vec<Self> {
        let unlocked =
            |path: &PathBuf| File::open(path.with_extension("lock")).map_or(true, |lock| lock.try_lock().is_ok());
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut orphans: Vec<_> =
            paths.filter(|path| files::extension(path) == "ron").filter(unlocked).filter_map(Self::inspect).collect();
        orphans.sort_by(|a, b| (b.modified, &b.path).cmp(&(a.modified, &a.path)));
        orphans
    }

    /// Reads the autosave at `path` and checks its origin. Returns None if the autosave cannot be opened.
    fn inspect(path: PathBuf) -> Option<Self> {
        let file = File::open(&path).ok()?;
        let modified = file.metadata().ok()?.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        let line =
            BufReader::new(file.take(MAX_HEADER_BYTES)).lines().next().and_then(|line| line.ok()).unwrap_or_default();
        let header = serde_json::from_str(line.trim_start_matches('/')).unwrap_or_else(|_| {
            // An autosave of format version 1 has its origin in a file beside it.
            Header { origin: fs::read_to_string(path.with_extension("origin")).unwrap_or_default(), version: None }
        });
        let origin =
            (!header.origin.is_empty()).then(|| WorldFile { path: header.origin.into(), version: header.version });
        let failure_of = |snapshot: &FileSnapshot| snapshot.load().err().map(Box::new);
        let failure = failure_of(&FileSnapshot::take(&path).ok()?);
        let origin_snapshot = origin.as_ref().and_then(|origin| FileSnapshot::take(&origin.path).ok());
        let origin_stamp = origin_snapshot.as_ref().map(|snapshot| snapshot.stamp);
        let origin_failure = origin_snapshot.as_ref().and_then(failure_of);
        Some(Self { path, modified, origin, origin_stamp, origin_failure, failure })
    }

    /// Loads the autosaved world, which belongs to its origin and not to the autosave file.
    pub fn read(&self) -> Result<LoadedWorld> {
        Ok(LoadedWorld { file: self.origin.clone(), ..LoadedWorld::read(&self.path)? })
    }

    /// Deletes the autosave and the files beside it.
    pub fn discard(&self) {
        for extension in ["ron", "origin", "lock"] {
            _ = fs::remove_file(self.path.with_extension(extension));
        }
    }
}
