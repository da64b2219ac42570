//! The work that the [state machine](super::persistence) sends to the disk, and what comes back.

use super::{
    disk::{self, Destination, FileState, Opened, SaveResult, WorldFile},
    history::Document,
    recovery::Orphan,
    requests::Leave,
};
use std::{path::PathBuf, sync::Arc};
use timberline_core::Result;
use timberline_world::World;

pub type DiskJob = Box<dyn FnOnce() -> Result<Outcome> + Send>;

/// What a [`DiskJob`] came back with.
pub enum Outcome {
    Checked(FileState),
    /// `next` is None for quitting.
    ReadyToLeave {
        leave: Leave,
        own_file: Option<FileState>,
        next: Option<Opened>,
    },
    Saving {
        result: SaveResult,
        world: Arc<World>,
        destination: Destination,
        then: Option<Leave>,
    },
    Found {
        orphans: Vec<Orphan>,
        again: bool,
    },
    Discarded,
}

pub fn check(file: WorldFile) -> DiskJob {
    Box::new(move || Ok(Outcome::Checked(disk::check(&file))))
}

/// The next world is read before anything is asked, so the question covers edits made meanwhile.
pub fn prepare_to_leave(leave: Leave, own: Option<WorldFile>) -> DiskJob {
    Box::new(move || {
        let next = match &leave {
            Leave::Quit => None,
            Leave::Open(path) => Some(Opened::read(path)?),
            Leave::Preset(name) => Some(Opened::untitled(World::preset(name)?)),
            Leave::Recover(orphan) => Some(orphan.read()?),
        };
        Ok(Outcome::ReadyToLeave { leave, own_file: own.as_ref().map(disk::check), next })
    })
}

pub fn save(document: &Document, destination: Destination, own: Option<WorldFile>, then: Option<Leave>) -> DiskJob {
    let world = document.shared().clone();
    let to_write = document.with_bookmark();
    Box::new(move || {
        let result = disk::save(&to_write, &destination, own.as_ref())?;
        Ok(Outcome::Saving { result, world, destination, then })
    })
}

pub fn find_orphans(folder: PathBuf, again: bool) -> DiskJob {
    Box::new(move || Ok(Outcome::Found { orphans: Orphan::find_all(&folder), again }))
}

pub fn discard(orphan: Orphan) -> DiskJob {
    Box::new(move || {
        orphan.discard();
        Ok(Outcome::Discarded)
    })
}
