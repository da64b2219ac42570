//! How the state machine acts on the artist's answer to a question.

use super::{Persistence, Phase};
use crate::editor::document::{
    disk::SaveConflict,
    history::Document,
    requests::{Answer, Effect, Leave, Question, Request},
};

impl Persistence {
    /// Takes the artist's answer to the open question, if there is one.
    pub fn answer(&mut self, answer: Answer, document: &mut Document) {
        let question = match std::mem::replace(&mut self.phase, Phase::Idle) {
            Phase::Asking(question) => *question,
            other => {
                self.phase = other;
                return;
            }
        };
        match (question, answer) {
            (Question::Unsaved { leave, .. }, Answer::Save) => {
                self.queue.push_front(Request::Save { then: Some(leave) })
            }
            (Question::Unsaved { leave, world, next, .. }, Answer::Discard) => {
                if world == *document.snapshot() {
                    self.leave(leave, next, document);
                } else {
                    // The world was edited after the question was asked, so the artist is asked again.
                    self.queue.push_front(Request::Leave(leave));
                }
            }
            (Question::SaveOver { conflict, mut destination, then, .. }, Answer::Replace) => {
                match conflict {
                    SaveConflict::Changed(stamp)
                    | SaveConflict::AnotherFile(stamp)
                    | SaveConflict::Unloadable { stamp, .. } => destination.may_replace = Some(stamp.version),
                    SaveConflict::Comments => destination.may_drop_comments = true,
                }
                self.queue.push_front(Request::SaveTo { destination, then });
            }
            (Question::SaveOver { then, .. }, Answer::SaveAs) => self.effects.push(Effect::ChooseDestination { then }),
            (Question::ChangedOnDisk { stamp, world, .. }, Answer::Reload) => {
                self.reload(stamp.version, world, document);
                // The file may have changed again while the question was open.
                self.request(Request::CheckFile);
            }
            (Question::Recover(orphan), Answer::Recover) => {
                self.queue.push_front(Request::Leave(Leave::Recover(orphan)))
            }
            (Question::Recover(orphan), Answer::Discard) => self.to_discard = Some(orphan),
            _ => {}
        }
    }
}
