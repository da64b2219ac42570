//! The disk jobs that the [state machine](super::persistence) starts, and their outcomes.

use super::{
    disk::{self, Destination, FileState, LoadedWorld, SaveResult, WorldFile},
    history::Document,
    recovery::OrphanedAutosave,
    requests::Leave,
};
use std::{path::PathBuf, sync::Arc};
use timberline_core::Result;
use timberline_world::World;

/// File access that runs on another thread.
pub type DiskJob = Box<dyn FnOnce() -> Result<Outcome> + Send>;

/// The result of a [`DiskJob`].
pub enum Outcome {
    Checked(FileState),
    /// The open world's file has been checked, and the next world has been read. `next` is None when quitting.
    ReadyToLeave {
        leave: Leave,
        own_file: Option<FileState>,
        next: Option<LoadedWorld>,
    },
    /// A save of `world` was attempted. `then` is how to leave once the save succeeds.
    Saving {
        result: SaveResult,
        world: Arc<World>,
        destination: Destination,
        then: Option<Leave>,
    },
    /// The recovery folder was searched. `on_request` is true if the artist asked for the search.
    Found {
        orphans: Vec<OrphanedAutosave>,
        on_request: bool,
    },
    /// An orphaned autosave was deleted.
    Discarded,
}

pub fn check(file: WorldFile) -> DiskJob {
    Box::new(move || Ok(Outcome::Checked(disk::check(&file))))
}

/// Reads the next world and checks the open one's file. The artist is asked about unsaved work only afterwards, so that
/// the question also covers edits made during a slow read.
pub fn prepare_to_leave(leave: Leave, own_file: Option<WorldFile>) -> DiskJob {
    Box::new(move || {
        let next = match &leave {
            Leave::Quit => None,
            Leave::Open(path) => Some(LoadedWorld::read(path)?),
            Leave::Preset(name) => Some(LoadedWorld::untitled(World::preset(name)?)),
            Leave::Recover(orphan) => Some(orphan.read()?),
        };
        Ok(Outcome::ReadyToLeave { leave, own_file: own_file.as_ref().map(disk::check), next })
    })
}

pub fn save(
    document: &Document,
    destination: Destination,
    own_file: Option<WorldFile>,
    then: Option<Leave>,
) -> DiskJob {
    let world = document.snapshot().clone();
    let to_write = document.with_bookmark();
    Box::new(move || {
        let result = disk::save(&to_write, &destination, own_file.as_ref())?;
        Ok(Outcome::Saving { result, world, destination, then })
    })
}

pub fn find_orphans(folder: PathBuf, on_request: bool) -> DiskJob {
    Box::new(move || Ok(Outcome::Found { orphans: OrphanedAutosave::find_all(&folder), on_request }))
}

pub fn discard(orphan: OrphanedAutosave) -> DiskJob {
    Box::new(move || {
        orphan.discard();
        Ok(Outcome::Discarded)
    })
}
