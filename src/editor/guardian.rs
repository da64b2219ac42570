//! A thread that keeps work safe: it autosaves, and notices when the world's file changes on disk.
//!
//! Each running editor locks a file beside its autosave. An autosave whose lock is free was left by a crash.

use super::{
    document::{Stamp, stamp},
    task::Waker,
};
use crate::{Error, Result, World, files};
use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, SystemTime},
};

const PACE: Duration = Duration::from_millis(700);

#[derive(Default)]
struct Shared {
    unsaved: Option<Arc<World>>,
    path: Option<PathBuf>,
    file_changed: bool,
    failure: Option<Error>,
}

/// The autosave of one editor. It is locked for as long as that runs.
struct Slot {
    file: PathBuf,
    lock: Option<File>,
    holds: Option<Arc<World>>,
    closed: bool,
}

pub struct Guardian {
    shared: Arc<Mutex<Shared>>,
    slot: Arc<Mutex<Option<Slot>>>,
}

fn open<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Guardian {
    /// Without a folder it only watches.
    pub fn start(folder: Option<&Path>, waker: Waker) -> Self {
        let name =
            format!("{}-{}.ron", SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos(), std::process::id());
        let slot = folder.map(|folder| Slot { file: folder.join(name), lock: None, holds: None, closed: false });
        let guardian = Self { shared: Arc::default(), slot: Arc::new(Mutex::new(slot)) };
        let (shared, slot) = (Arc::downgrade(&guardian.shared), guardian.slot.clone());
        std::thread::spawn(move || {
            let mut last: Stamp = None;
            while let Some(shared) = shared.upgrade() {
                let (unsaved, path) =
                    Some(open(&shared)).map(|shared| (shared.unsaved.clone(), shared.path.clone())).unwrap_or_default();
                let failure = open(&slot).as_mut().and_then(|slot| slot.keep(unsaved, path.as_deref()).err());
                let changed = std::mem::replace(&mut last, path.as_deref().and_then(stamp)) != last;
                if changed || failure.is_some() {
                    let mut shared = open(&shared);
                    (shared.file_changed, shared.failure) = (shared.file_changed || changed, failure);
                    waker.wake();
                }
                drop(shared);
                std::thread::sleep(PACE);
            }
        });
        guardian
    }

    /// Tells it the unsaved world, if any, and its file. Returns whether that file may have changed, and why the
    /// last autosave failed.
    pub fn report(&self, unsaved: Option<Arc<World>>, path: Option<PathBuf>) -> (bool, Option<Error>) {
        let mut shared = open(&self.shared);
        (shared.unsaved, shared.path) = (unsaved, path);
        (std::mem::take(&mut shared.file_changed), shared.failure.take())
    }

    /// Autosaves now.
    pub fn keep_now(&self, world: Arc<World>, path: Option<PathBuf>) -> Result<()> {
        self.report(Some(world.clone()), path.clone());
        open(&self.slot).as_mut().map_or(Ok(()), |slot| slot.keep(Some(world), path.as_deref()))
    }

    /// For an orderly end: there is nothing to recover.
    pub fn close(&self) {
        if let Some(slot) = &mut *open(&self.slot) {
            (slot.closed, slot.lock) = (true, None);
            remove(&slot.file);
        }
    }
}

impl Slot {
    fn keep(&mut self, world: Option<Arc<World>>, origin: Option<&Path>) -> Result<()> {
        if self.closed || self.holds.as_ref().map(Arc::as_ptr) == world.as_ref().map(Arc::as_ptr) {
            return Ok(());
        }
        self.holds = world;
        let Some(world) = &self.holds else {
            self.lock = None;
            remove(&self.file);
            return Ok(());
        };
        if self.lock.is_none() {
            let lock = fs::create_dir_all(files::folder(&self.file))
                .and_then(|()| File::create(self.file.with_extension("lock")));
            self.lock = Some(lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(files::blame(&self.file))?);
        }
        files::write(
            &self.file.with_extension("origin"),
            origin.unwrap_or(Path::new("")).to_string_lossy().as_bytes(),
            true,
        )?;
        world.save(&self.file)
    }
}

fn remove(autosave: &Path) {
    for extension in ["ron", "origin", "lock"] {
        _ = fs::remove_file(autosave.with_extension(extension));
    }
}

/// An autosave that a crash left.
#[derive(Clone, PartialEq)]
pub struct Orphan {
    pub file: PathBuf,
    /// The file that the world came from, if any.
    pub origin: Option<PathBuf>,
}

impl Orphan {
    /// The newest one.
    pub fn find(folder: &Path) -> Option<Self> {
        let unlocked =
            |file: &PathBuf| File::open(file.with_extension("lock")).map_or(true, |lock| lock.try_lock().is_ok());
        let file = fs::read_dir(folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|file| files::extension(file) == "ron")
            .filter(unlocked)
            .max()?;
        let origin = fs::read_to_string(file.with_extension("origin")).ok().filter(|origin| !origin.is_empty());
        Some(Self { file, origin: origin.map(PathBuf::from) })
    }

    pub fn discard(&self) {
        remove(&self.file);
    }
}
