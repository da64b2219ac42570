//! The messages of the [state machine](super::persistence): the requests that it takes, the questions that it asks the
//! artist, and the effects that it reports.

use super::{
    disk::{Destination, FileStamp, FileState, LoadedWorld, SaveConflict, WorldFile},
    load_failure::LoadFailureKind,
    recovery::OrphanedAutosave,
};
use crate::editor::frame::notice::Notice;
use bevy::prelude::Message;
use std::{path::PathBuf, sync::Arc, time::SystemTime};
use timberline_world::World;

/// A way to leave the open world.
#[derive(Clone, Debug, PartialEq)]
pub enum Leave {
    Quit,
    Open(PathBuf),
    Preset(&'static str),
    Recover(OrphanedAutosave),
}

/// Something for the state machine to do when its turn in the queue comes.
#[derive(Message, Clone, Debug)]
pub enum Request {
    /// Saves to the world's own file, or asks for a file if it has none. `then` is how to leave afterwards.
    Save {
        then: Option<Leave>,
    },
    SaveTo {
        destination: Destination,
        then: Option<Leave>,
    },
    Leave(Leave),
    /// Checks the world's file, which may have changed on disk.
    CheckFile,
    /// Searches for orphaned autosaves. A search that the artist asked for (`on_request`) also offers those that were
    /// postponed, and says so if it finds none.
    FindOrphans {
        on_request: bool,
    },
    /// Asks the artist whether to recover this autosave.
    Offer(OrphanedAutosave),
}

impl Request {
    pub fn is_save(&self) -> bool {
        matches!(self, Self::Save { .. } | Self::SaveTo { .. })
    }
}

/// A decision that the state machine needs from the artist. `edited_at` is when the open world last changed.
pub enum Question {
    /// Whether to save `world` before leaving it for `next`.
    Unsaved {
        leave: Leave,
        world: Arc<World>,
        next: Option<LoadedWorld>,
        /// The state of the world's file. It is None if there is no file, or if the check failed.
        own_file: Option<FileState>,
        /// Whether the world differs from the one that was last opened or saved.
        has_edits: bool,
    },
    /// Whether to go on with a save in spite of a conflict.
    SaveOver { conflict: SaveConflict, destination: Destination, then: Option<Leave>, edited_at: SystemTime },
    /// Whether to give up unsaved edits for `world`, which another program has written to the file.
    ChangedOnDisk { stamp: FileStamp, world: Arc<World>, edited_at: SystemTime },
    /// Whether to recover the work in an autosave.
    Recover(OrphanedAutosave),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Save,
    SaveAs,
    Replace,
    Discard,
    Reload,
    Recover,
    /// Closes the question and changes nothing.
    Cancel,
}

impl Question {
    /// The possible answers, each with its button's label.
    pub fn answers(&self) -> &'static [(Answer, &'static str)] {
        use Answer::*;
        match self {
            Self::Unsaved { .. } => &[(Save, "Save"), (Discard, "Discard"), (Cancel, "Cancel")],
            Self::SaveOver { conflict: SaveConflict::Comments, .. } => {
                &[(Replace, "Save without comments"), (SaveAs, "Save As…"), (Cancel, "Cancel")]
            }
            Self::SaveOver { conflict: SaveConflict::Unloadable { failure, .. }, .. }
                if failure.kind == LoadFailureKind::Unreadable =>
            {
                &[(SaveAs, "Save As…"), (Cancel, "Cancel")]
            }
            Self::SaveOver { .. } => &[(Replace, "Replace"), (SaveAs, "Save As…"), (Cancel, "Cancel")],
            Self::ChangedOnDisk { .. } => &[(Reload, "Reload"), (Cancel, "Keep mine")],
            Self::Recover(orphan) if orphan.failure.is_some() => &[(Discard, "Discard"), (Cancel, "Ask next time")],
            Self::Recover(_) => &[(Recover, "Recover"), (Discard, "Discard"), (Cancel, "Ask next time")],
        }
    }
}

/// Sent when the artist leaves a world, to open another or to quit. It holds the file of the world that was left.
#[derive(Message, Clone)]
pub struct WorldLeft(pub Option<WorldFile>);

/// Sent when the document has been replaced by another world, with an empty undo history.
#[derive(Message, Clone)]
pub struct WorldOpened {
    /// The file that the world was read from. It is None for a preset or an autosave.
    pub file: Option<WorldFile>,
}

/// Sent when all work is saved or discarded, so that the editor may exit.
#[derive(Message, Clone)]
pub struct DocumentClosed;

/// Something that the state machine needs the rest of the editor to do or to know.
pub enum Effect {
    Notify(Notice),
    /// Asks for the Save As dialog, which answers with a [`Request::SaveTo`].
    ChooseDestination {
        then: Option<Leave>,
    },
    Saved(PathBuf),
    Left(WorldLeft),
    Opened(WorldOpened),
    Closed,
}
