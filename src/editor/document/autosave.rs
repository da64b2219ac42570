//! Decides when to write and when to remove the autosave. Its jobs run apart from those on the world's file, so neither
//! an open question nor a slow file delays them.

use super::{
    disk::WorldFile,
    history::Document,
    recovery::{AutosaveFile, OrphanedAutosave},
};
use std::{
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};
use timberline_core::{Error, Result};
use timberline_world::World;

/// The pause between one autosave and the next.
const WRITE_INTERVAL: Duration = Duration::from_millis(500);
/// The pause after an autosave has failed.
const RETRY_DELAY: Duration = Duration::from_secs(2);

pub type AutosaveJob = Box<dyn FnOnce() -> Result<()> + Send>;

/// What the autosave file holds, or should hold.
#[derive(Clone)]
enum Contents {
    /// There is no autosave file.
    Nothing,
    /// An unsaved world, and the file that it came from.
    Work(Arc<World>, Option<WorldFile>),
    /// The last write failed, so the file could hold anything.
    Unknown,
}

impl Contents {
    fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Work(a, a_file), Self::Work(b, b_file)) => Arc::ptr_eq(a, b) && a_file == b_file,
            _ => false,
        }
    }
}

/// Keeps this editor's autosave file in step with the document.
pub struct Autosave {
    file: Arc<AutosaveFile>,
    on_disk: Contents,
    wanted: Contents,
    /// The running job, if any: what it writes, and how many entries of `superseded` it deletes.
    writing: Option<(Contents, usize)>,
    /// The earliest time at which another write may start. A removal does not wait for it.
    next_write_at: Option<Instant>,
    /// Autosaves that were recovered into this editor. Each is deleted only once its work is safe elsewhere.
    superseded: Vec<OrphanedAutosave>,
}

impl Autosave {
    pub fn new(folder: &Path) -> Self {
        Self {
            file: Arc::new(AutosaveFile::new(folder)),
            on_disk: Contents::Nothing,
            wanted: Contents::Nothing,
            writing: None,
            next_write_at: None,
            superseded: Vec::new(),
        }
    }

    /// Schedules a recovered autosave for deletion by the next job that succeeds.
    pub fn supersede(&mut self, orphan: OrphanedAutosave) {
        self.superseded.push(orphan);
    }

    /// Lets the next write start at once, unless the last one failed.
    pub fn skip_delay(&mut self) {
        if !matches!(self.on_disk, Contents::Unknown) {
            self.next_write_at = None;
        }
    }

    /// Whether the disk is up to date, with nothing left to write or delete.
    pub fn is_current(&self) -> bool {
        self.writing.is_none() && self.on_disk.same_as(&self.wanted) && self.superseded.is_empty()
    }

    /// Returns the job that should start now, if any. `unsaved` is the document if it has unsaved work, and `origin` is
    /// the file that it came from.
    pub fn next_job(
        &mut self,
        unsaved: Option<&Document>,
        origin: Option<&WorldFile>,
        now: Instant,
    ) -> Option<AutosaveJob> {
        self.wanted =
            unsaved.map_or(Contents::Nothing, |document| Contents::Work(document.snapshot().clone(), origin.cloned()));
        let must_wait = unsaved.is_some() && self.next_write_at.is_some_and(|until| now < until);
        if self.writing.is_some() || self.is_current() || must_wait {
            return None;
        }
        self.writing = Some((self.wanted.clone(), self.superseded.len()));
        let world = unsaved.map(Document::with_bookmark);
        let file = self.file.clone();
        let origin = origin.cloned();
        let superseded = self.superseded.clone();
        Some(Box::new(move || {
            match world {
                Some(world) => file.write(&world, origin.as_ref())?,
                None => file.remove(),
            }
            for orphan in superseded {
                orphan.discard();
            }
            Ok(())
        }))
    }

    /// Returns the job that saves the work if the editor must exit after a fault, or None if nothing is unsaved.
    pub fn emergency_job(&self, document: &Document) -> Option<AutosaveJob> {
        let Contents::Work(world, origin) = self.wanted.clone() else { return None };
        let bookmark = document.bookmark.clone();
        let file = self.file.clone();
        Some(Box::new(move || file.write_final(&bookmark.applied_to(&world), origin.as_ref())))
    }

    /// Records the result of the running job. Returns an error to show to the artist, but only for the first of a
    /// series of failures.
    pub fn finish(&mut self, result: Result<()>, now: Instant) -> Option<Error> {
        let (written, discarded) = self.writing.take()?;
        let was_failing = matches!(self.on_disk, Contents::Unknown);
        match result {
            Err(error) if !matches!(written, Contents::Nothing) => {
                self.on_disk = Contents::Unknown;
                self.next_write_at = Some(now + RETRY_DELAY);
                (!was_failing).then_some(error)
            }
            // An autosave that could not be removed loses nothing, and must not keep the editor from closing.
            _ => {
                self.on_disk = written;
                self.superseded.drain(..discarded);
                self.next_write_at = Some(now + WRITE_INTERVAL);
                None
            }
        }
    }
}
