//! What the artist can ask of the [state machine](super::persistence), what it asks back, and what it reports.

use super::{
    disk::{Destination, FileStamp, FileState, Obstacle, Opened, WorldFile},
    load_failure::LoadFailureKind,
    recovery::Orphan,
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
    Recover(Orphan),
}

#[derive(Message, Clone, Debug)]
pub enum Request {
    /// To the world's own file, or to one that is chosen first.
    Save {
        then: Option<Leave>,
    },
    SaveTo {
        destination: Destination,
        then: Option<Leave>,
    },
    Leave(Leave),
    /// The world's file may have changed.
    CheckFile,
    /// `again` also offers those that were put off.
    FindOrphans {
        again: bool,
    },
    Offer(Orphan),
}

impl Request {
    pub fn is_save(&self) -> bool {
        matches!(self, Self::Save { .. } | Self::SaveTo { .. })
    }
}

pub enum Question {
    /// Before leaving `world` for `next`.
    Unsaved {
        leave: Leave,
        world: Arc<World>,
        next: Option<Opened>,
        /// What has become of the world's file. None if it has no file, or the file could not be checked.
        own_file: Option<FileState>,
    },
    /// `edited` is when the world in the editor last changed.
    SaveOver {
        obstacle: Obstacle,
        destination: Destination,
        then: Option<Leave>,
        edited: SystemTime,
    },
    ChangedOnDisk {
        stamp: FileStamp,
        world: Arc<World>,
        edited: SystemTime,
    },
    Recover(Orphan),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Save,
    SaveAs,
    Replace,
    Discard,
    Reload,
    Recover,
    /// Changes nothing.
    Cancel,
}

impl Question {
    /// Each with its button's label.
    pub fn answers(&self) -> &'static [(Answer, &'static str)] {
        use Answer::*;
        match self {
            Self::Unsaved { .. } => &[(Save, "Save"), (Discard, "Discard"), (Cancel, "Cancel")],
            Self::SaveOver { obstacle: Obstacle::Comments, .. } => {
                &[(Replace, "Save without comments"), (SaveAs, "Save As…"), (Cancel, "Cancel")]
            }
            Self::SaveOver { obstacle: Obstacle::Unloadable { failure, .. }, .. }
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

/// The artist has left a world, for another or to quit.
#[derive(Message, Clone)]
pub struct WorldLeft(pub Option<WorldFile>);

/// The document holds another world, with no undo steps.
#[derive(Message, Clone)]
pub struct WorldOpened {
    /// The file that it was read from. None for a preset or an autosave.
    pub file: Option<WorldFile>,
}

/// All is saved or given up, and the editor may end.
#[derive(Message, Clone)]
pub struct DocumentClosed;

/// What the rest of the editor must do or know.
pub enum Effect {
    Say(Notice),
    /// Let the artist choose a file, and send [`Request::SaveTo`].
    ChooseDestination {
        then: Option<Leave>,
    },
    Saved(PathBuf),
    Left(WorldLeft),
    Opened(WorldOpened),
    Closed,
}
