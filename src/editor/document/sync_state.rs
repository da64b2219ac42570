//! What the [state machine](super::persistence) remembers about changes to the world's file.

use super::disk::{FileState, Version};

/// Whether the world's file still holds what the editor last read or wrote.
#[derive(Clone, Copy, PartialEq)]
pub enum SyncState {
    InSync,
    /// The file holds the given other version, or is missing (None), and the artist has been told so.
    Diverged(Option<Version>),
}

impl SyncState {
    pub fn of(state: &FileState) -> Self {
        match state {
            FileState::Unchanged => Self::InSync,
            FileState::Changed(stamp, _) | FileState::Unloadable(stamp, _) => Self::Diverged(Some(stamp.version)),
            FileState::Missing => Self::Diverged(None),
        }
    }
}

/// The state of the file checks that run while a question is open.
///
/// An ordinary check waits in the queue behind the question, which may stay open all night. A background check only
/// finds out whether the world must be autosaved, and keeps a question about unsaved work up to date.
#[derive(Default)]
pub struct BackgroundCheck {
    /// Whether the file may have changed since the last background check began.
    pub due: bool,
    pub running: bool,
    /// Whether the last background check found the file changed. The queued ordinary check resets this.
    pub saw_change: bool,
}
