//! How the state machine reacts when a disk job or an autosave finishes.

use super::{Persistence, Phase};
use crate::editor::{
    document::{
        disk::{FileState, SaveConflict, SaveResult, Version},
        history::Document,
        jobs::Outcome,
        load_failure::LoadFailureKind,
        recovery::OrphanedAutosave,
        requests::{Effect, Leave, Question, Request},
        sync_state::SyncState,
    },
    frame::notice::Notice,
};
use std::{sync::Arc, time::Instant};
use timberline_core::{Result, files};
use timberline_world::World;

impl Persistence {
    pub fn finish_autosave(&mut self, result: Result<()>, now: Instant) {
        if let Some(error) = self.recovery.as_mut().and_then(|(_, autosave)| autosave.finish(result, now)) {
            self.notify(Notice::error(format!("Autosave failed, and will be tried again: {error}")));
        }
    }

    /// Takes the result of the disk job that [`Persistence::advance`] last returned.
    pub fn finish_disk_job(&mut self, result: Result<Outcome>, document: &mut Document) {
        if std::mem::take(&mut self.background_check.running) {
            self.background_check.saw_change = !matches!(result, Ok(Outcome::Checked(FileState::Unchanged)));
            if let (Ok(Outcome::Checked(state)), Phase::Asking(question)) = (result, &mut self.phase)
                && let Question::Unsaved { own_file, .. } = question.as_mut()
            {
                *own_file = Some(state);
            }
            return;
        }
        let Phase::Working { to_quit } = std::mem::replace(&mut self.phase, Phase::Idle) else { return };
        match result {
            Ok(Outcome::Checked(state)) => self.handle_file_state(state, document),
            Ok(Outcome::ReadyToLeave { leave, own_file, next }) => self.try_to_leave(leave, own_file, next, document),
            Ok(Outcome::Saving { result: SaveResult::Written { file, copy }, world, then, .. }) => {
                let kept = copy.map(|copy| format!("\nThe file that it replaced is kept as {}.", files::name(&copy)));
                self.notify(Notice::new(format!("Saved {}{}", file.path.display(), kept.unwrap_or_default())));
                self.effects.push(Effect::Saved(file.path.clone()));
                self.file = Some(file);
                self.saved = Some(world);
                self.sync = SyncState::InSync;
                self.background_check.saw_change = false;
                if let Some(leave) = then {
                    self.queue.push_front(Request::Leave(leave));
                }
            }
            Ok(Outcome::Saving { result: SaveResult::Stopped(conflict), destination, then, .. }) => {
                if let SaveConflict::Changed(stamp) | SaveConflict::Unloadable { stamp, is_own_file: true, .. } =
                    &conflict
                {
                    self.sync = SyncState::Diverged(Some(stamp.version));
                }
                self.ask(Question::SaveOver { conflict, destination, then, edited_at: self.edited_at });
            }
            Ok(Outcome::Found { orphans, on_request }) => self.offer_orphans(orphans, on_request),
            Ok(Outcome::Discarded) => {}
            Err(error) => {
                self.notify(Notice::error(error));
                // The state of the file is unknown, but the artist must still be able to quit.
                if to_quit {
                    let world = document.snapshot().clone();
                    let has_edits = self.has_edits(document);
                    self.ask(Question::Unsaved { leave: Leave::Quit, world, next: None, own_file: None, has_edits });
                }
            }
        }
    }

    /// Queues an offer to recover each autosave. Only a search that the artist asked for repeats earlier offers.
    fn offer_orphans(&mut self, orphans: Vec<OrphanedAutosave>, on_request: bool) {
        if on_request && orphans.is_empty() {
            self.notify(Notice::new("There is no unsaved work to recover."));
        }
        for orphan in orphans {
            if on_request || !self.offered.contains(&orphan.path) {
                self.offered.push(orphan.path.clone());
                self.queue.push_back(Request::Offer(orphan));
            }
        }
    }

    /// Reacts to a check of the world's file with a notice, a question or a reload, once for each change.
    fn handle_file_state(&mut self, state: FileState, document: &mut Document) {
        self.background_check.saw_change = false;
        let before = self.sync;
        self.sync = SyncState::of(&state);
        if self.sync == before {
            return;
        }
        let name = self.name();
        match state {
            FileState::Unchanged => self.notify(Notice::new(format!("{name} is back as it was."))),
            FileState::Missing => {
                self.notify(Notice::error(format!("{name} is gone from the disk. Save to write it again.")))
            }
            FileState::Unloadable(_, failure) => {
                let advice = match failure.kind {
                    LoadFailureKind::Unreadable => "Save it under another name.",
                    LoadFailureKind::Damaged | LoadFailureKind::NewerFormat => "Save to write it again.",
                };
                let description = failure.describe(&name);
                self.notify(Notice::error(format!("{description}\nThe open world is therefore unsaved. {advice}")));
            }
            FileState::Changed(stamp, world) if self.has_edits(document) => {
                self.ask(Question::ChangedOnDisk { stamp, world, edited_at: self.edited_at });
            }
            FileState::Changed(stamp, world) => self.reload(stamp.version, world, document),
        }
    }

    /// Replaces the document's world with the one now in its file, as a step that can be undone.
    pub(super) fn reload(&mut self, version: Version, world: Arc<World>, document: &mut Document) {
        document.replace(&world);
        self.saved = Some(world);
        self.sync = SyncState::InSync;
        if let Some(file) = &mut self.file {
            file.version = Some(version);
        }
        self.notify(Notice::new(format!("{} changed on disk and was reloaded. Undo goes back.", self.name())));
    }
}
