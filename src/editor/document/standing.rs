//! What the [state machine](super::persistence) remembers about changes to the world's file.

use super::disk::{FileState, Version};

/// Whether the world's file still holds what we last read or wrote.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Intact,
    /// The file holds other contents, or is gone, and the artist has been told so.
    Lost(Option<Version>),
}

impl Standing {
    pub fn of(state: &FileState) -> Self {
        match state {
            FileState::Unchanged => Self::Intact,
            FileState::Changed(stamp, _) | FileState::Unloadable(stamp, _) => Self::Lost(Some(stamp.version)),
            FileState::Missing => Self::Lost(None),
        }
    }
}

/// A check of the file waits behind a question, which may stay open all night. Meanwhile the file is glanced at, to
/// learn whether the world must be autosaved and to keep a question about unsaved work up to date.
#[derive(Default)]
pub struct Glance {
    pub due: bool,
    pub running: bool,
    /// Whether the last glance found the file changed. This holds until the check has its turn.
    pub saw_change: bool,
}
