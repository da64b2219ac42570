//! The autosave files. Each running editor locks a file beside its own, so one whose lock is free was left by a crash.

use super::{
    disk::{FileSnapshot, FileStamp, Opened, Version, WorldFile},
    load_failure::LoadFailure,
};
use serde::{Deserialize, Serialize};
use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    time::SystemTime,
};
use timberline_core::{Result, files};
use timberline_world::World;

/// An autosave is a world file whose first line is this, as JSON in a comment. One file cannot be half renamed.
#[derive(Serialize, Deserialize)]
struct Header {
    /// The file that the world came from, or nothing.
    origin: String,
    version: Option<Version>,
}

const MAX_HEADER: u64 = 1 << 16;

/// This editor's autosave.
pub struct AutosaveFile {
    path: PathBuf,
    tenure: Mutex<Tenure>,
}

#[derive(Default)]
struct Tenure {
    lock: Option<File>,
    /// The editor is ending after a fault. A job that was begun before must not undo the last one.
    is_final: bool,
}

impl AutosaveFile {
    pub fn new(folder: &Path) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self { path: folder.join(format!("{now}-{}.ron", std::process::id())), tenure: Mutex::default() }
    }

    fn tenure(&self) -> MutexGuard<'_, Tenure> {
        self.tenure.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self, world: &World, origin: Option<&WorldFile>) -> Result<()> {
        let mut tenure = self.tenure();
        if tenure.is_final { Ok(()) } else { self.write_under(&mut tenure.lock, world, origin) }
    }

    pub fn write_last(&self, world: &World, origin: Option<&WorldFile>) -> Result<()> {
        let mut tenure = self.tenure();
        tenure.is_final = true;
        self.write_under(&mut tenure.lock, world, origin)
    }

    fn write_under(&self, lock: &mut Option<File>, world: &World, origin: Option<&WorldFile>) -> Result<()> {
        let lock_path = self.path.with_extension("lock");
        if lock.is_none() || !lock_path.exists() {
            fs::create_dir_all(files::folder(&self.path)).map_err(files::blame(&self.path))?;
            let file = File::create(&lock_path).map_err(files::blame(&lock_path))?;
            file.lock().map_err(files::blame(&lock_path))?;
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
        let mut tenure = self.tenure();
        if tenure.is_final {
            return;
        }
        _ = fs::remove_file(&self.path);
        tenure.lock = None;
        _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// An autosave that a crash left.
#[derive(Clone, Debug, PartialEq)]
pub struct Orphan {
    pub path: PathBuf,
    pub modified: SystemTime,
    pub origin: Option<WorldFile>,
    /// What that file held when this was found.
    pub origin_now: Option<FileStamp>,
    /// Why that file did not load then, if it did not.
    pub origin_failure: Option<Box<LoadFailure>>,
    /// Why the autosave itself does not load, if it does not.
    pub failure: Option<Box<LoadFailure>>,
}

impl Orphan {
    /// The newest first.
    pub fn find_all(folder: &Path) -> Vec<Self> {
        let unlocked =
            |path: &PathBuf| File::open(path.with_extension("lock")).map_or(true, |lock| lock.try_lock().is_ok());
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut orphans: Vec<_> =
            paths.filter(|path| files::extension(path) == "ron").filter(unlocked).filter_map(Self::at).collect();
        orphans.sort_by(|a, b| (b.modified, &b.path).cmp(&(a.modified, &a.path)));
        orphans
    }

    fn at(path: PathBuf) -> Option<Self> {
        let file = File::open(&path).ok()?;
        let modified = file.metadata().ok()?.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        let line = BufReader::new(file.take(MAX_HEADER)).lines().next().and_then(|line| line.ok()).unwrap_or_default();
        let header = serde_json::from_str(line.trim_start_matches('/')).unwrap_or_else(|_| {
            // An autosave of format version 1 has its origin in a file beside it.
            Header { origin: fs::read_to_string(path.with_extension("origin")).unwrap_or_default(), version: None }
        });
        let origin =
            (!header.origin.is_empty()).then(|| WorldFile { path: header.origin.into(), version: header.version });
        let failure_of = |snapshot: &FileSnapshot| snapshot.load().err().map(Box::new);
        let failure = failure_of(&FileSnapshot::take(&path).ok()?);
        let origin_snapshot = origin.as_ref().and_then(|origin| FileSnapshot::take(&origin.path).ok());
        let origin_now = origin_snapshot.as_ref().map(|snapshot| snapshot.stamp);
        let origin_failure = origin_snapshot.as_ref().and_then(failure_of);
        Some(Self { path, modified, origin, origin_now, origin_failure, failure })
    }

    pub fn read(&self) -> Result<Opened> {
        Ok(Opened { file: self.origin.clone(), ..Opened::read(&self.path)? })
    }

    pub fn discard(&self) {
        for extension in ["ron", "origin", "lock"] {
            _ = fs::remove_file(self.path.with_extension(extension));
        }
    }
}
