//! How the state machine leaves the open world, to open another or to quit.

use super::{Persistence, Phase};
use crate::editor::{
    document::{
        disk::{FileState, LoadedWorld},
        history::Document,
        requests::{Effect, Leave, Question, Request, WorldLeft, WorldOpened},
        sync_state::SyncState,
    },
    frame::notice::Notice,
};
use std::time::SystemTime;

impl Persistence {
    /// Leaves the open world if it is saved, and otherwise asks the artist first. `next` is None when quitting.
    pub(super) fn try_to_leave(
        &mut self,
        leave: Leave,
        own_file: Option<FileState>,
        next: Option<LoadedWorld>,
        document: &mut Document,
    ) {
        // A save that was requested meanwhile is meant for this world, so it moves ahead of the request to leave.
        if self.queue.iter().any(Request::is_save) {
            self.queue.push_front(Request::Leave(leave));
            self.queue.make_contiguous().sort_by_key(|request| !request.is_save());
            return;
        }
        match &own_file {
            // The file watcher would have reloaded this change in a moment, so it does not count as unsaved work.
            Some(FileState::Changed(stamp, world)) if !self.has_edits(document) => {
                self.reload(stamp.version, world.clone(), document)
            }
            Some(state) => self.sync = SyncState::of(state),
            None => {}
        }
        if self.is_unsaved(document) {
            let has_edits = self.has_edits(document);
            self.ask(Question::Unsaved { leave, world: document.snapshot().clone(), next, own_file, has_edits });
        } else {
            self.leave(leave, next, document);
        }
    }

    /// Replaces the open world with `next` without asking, or begins to close if `next` is None.
    pub(super) fn leave(&mut self, leave: Leave, next: Option<LoadedWorld>, document: &mut Document) {
        let Some(LoadedWorld { world, file }) = next else {
            self.phase = Phase::Closing(document.snapshot().clone());
            return;
        };
        self.effects.push(Effect::Left(WorldLeft(self.file.clone())));
        // Any queued saves were meant for the world that has been left.
        self.queue.retain(|request| !request.is_save());
        *document = Document::new(world.clone());
        self.file = file;
        self.background_check.saw_change = false;
        self.sync = SyncState::InSync;
        self.last_seen = world.clone();
        self.edited_at = SystemTime::now();
        let Leave::Recover(orphan) = leave else {
            self.saved = Some(world);
            self.effects
                .extend([Effect::Opened(WorldOpened { file: self.file.clone() }), Effect::Notify(Notice::clear())]);
            return;
        };
        self.saved = None;
        self.edited_at = orphan.modified;
        // The offer to recover has already said whether the file is newer. The next save asks about it again.
        let on_disk = orphan.origin_stamp.map(|stamp| stamp.version);
        if self.file.as_ref().is_some_and(|file| file.version != on_disk) {
            self.sync = SyncState::Diverged(on_disk);
        }
        if let Some((_, autosave)) = &mut self.recovery {
            autosave.supersede(orphan);
        }
        self.effects.push(Effect::Opened(WorldOpened { file: None }));
        self.notify(Notice::new("Your work is back. Save it to keep it."));
    }
}
