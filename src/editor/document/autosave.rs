//! Decides when to write and when to remove the autosave. It has a lane of its own, so that no question and no slow
//! file holds it up.

use super::{
    disk::WorldFile,
    history::Document,
    recovery::{AutosaveFile, Orphan},
};
use std::{
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};
use timberline_core::{Error, Result};
use timberline_world::World;

/// The rest after each write, and after each failure.
const PACE: Duration = Duration::from_millis(500);
const RETRY: Duration = Duration::from_secs(2);

pub type AutosaveJob = Box<dyn FnOnce() -> Result<()> + Send>;

#[derive(Clone)]
enum Contents {
    Nothing,
    Work(Arc<World>, Option<WorldFile>),
    /// After a failure.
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

pub struct Autosave {
    file: Arc<AutosaveFile>,
    holds: Contents,
    wanted: Contents,
    /// While a job runs: what it writes, and how many of `superseded` it discards.
    writing: Option<(Contents, usize)>,
    rests_until: Option<Instant>,
    /// Recovered autosaves. Each goes only once its work is safe elsewhere.
    superseded: Vec<Orphan>,
}

impl Autosave {
    pub fn new(folder: &Path) -> Self {
        Self {
            file: Arc::new(AutosaveFile::new(folder)),
            holds: Contents::Nothing,
            wanted: Contents::Nothing,
            writing: None,
            rests_until: None,
            superseded: Vec::new(),
        }
    }

    pub fn supersede(&mut self, orphan: Orphan) {
        self.superseded.push(orphan);
    }

    /// Ends the rest after a write, though not the one after a failure.
    pub fn hurry(&mut self) {
        if !matches!(self.holds, Contents::Unknown) {
            self.rests_until = None;
        }
    }

    /// Whether the disk is as it should be.
    pub fn is_current(&self) -> bool {
        self.writing.is_none() && self.holds.same_as(&self.wanted) && self.superseded.is_empty()
    }

    /// The job that should start now, if any. `unsaved` is the document if it has unsaved work.
    pub fn next_job(
        &mut self,
        unsaved: Option<&Document>,
        origin: Option<&WorldFile>,
        now: Instant,
    ) -> Option<AutosaveJob> {
        self.wanted =
            unsaved.map_or(Contents::Nothing, |document| Contents::Work(document.shared().clone(), origin.cloned()));
        let resting = unsaved.is_some() && self.rests_until.is_some_and(|until| now < until);
        if self.writing.is_some() || self.is_current() || resting {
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

    /// What to run if the editor must end now. None if it has no unsaved work.
    pub fn last_job(&self, document: &Document) -> Option<AutosaveJob> {
        let Contents::Work(world, origin) = self.wanted.clone() else { return None };
        let bookmark = document.bookmark.clone();
        let file = self.file.clone();
        Some(Box::new(move || file.write_last(&bookmark.put_in(&world), origin.as_ref())))
    }

    /// Returns the error to tell the artist of: the first of a run.
    pub fn finish(&mut self, result: Result<()>, now: Instant) -> Option<Error> {
        let (written, discarded) = self.writing.take()?;
        let was_failing = matches!(self.holds, Contents::Unknown);
        match result {
            Err(error) if !matches!(written, Contents::Nothing) => {
                self.holds = Contents::Unknown;
                self.rests_until = Some(now + RETRY);
                (!was_failing).then_some(error)
            }
            // An autosave that could not be removed loses nothing, and must not keep the editor from closing.
            _ => {
                self.holds = written;
                self.superseded.drain(..discarded);
                self.rests_until = Some(now + PACE);
                None
            }
        }
    }
}
