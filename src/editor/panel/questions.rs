//! The dialogs that ask before anything is lost.

use crate::{
    editor::{
        actions::{Leave, Question},
        state::Editor,
    },
    files,
};
use bevy_egui::egui;

pub fn show(context: &egui::Context, editor: &mut Editor) {
    let Some(question) = editor.question.clone() else { return };
    let name = editor.document.name();
    // The last answer is the one that changes nothing; Esc gives it.
    let (text, answers): (_, &[_]) = match &question {
        Question::Unsaved(_) => (format!("{name} has unsaved changes."), &["Save", "Discard", "Cancel"]),
        Question::Replace(_, path) | Question::ReplaceExport(path) => {
            (format!("{} already exists.", path.display()), &["Replace", "Cancel"])
        }
        Question::QuitDuringExport => ("An export is still running.".into(), &["Stop it and quit", "Keep exporting"]),
        Question::ChangedOnDisk(_) => {
            (format!("{name} has changed on disk, and you have unsaved edits."), &["Reload", "Keep mine"])
        }
        Question::Recover(orphan) => {
            let world = orphan.origin.as_deref().map_or("an untitled world".into(), files::name);
            (format!("Timberline closed with unsaved work on {world}."), &["Recover", "Discard", "Ask next time"])
        }
    };
    let dialog = egui::Modal::new("question".into()).show(context, |ui| {
        ui.set_max_width(420.0);
        ui.label(text);
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            answers.iter().fold(None, |chosen, &answer| chosen.or(ui.button(answer).clicked().then_some(answer)))
        })
        .inner
    });
    let escaped = context.input(|input| input.key_pressed(egui::Key::Escape));
    let Some(answer) = dialog.inner.or(answers.last().copied().filter(|_| escaped)) else { return };
    editor.question = None;
    match (question, answer) {
        (Question::Unsaved(leave), "Save") => editor.save(Some(leave)),
        (Question::Unsaved(leave), "Discard") => editor.leave(leave),
        (Question::Replace(purpose, path), "Replace") => editor.use_file(purpose, path, true),
        (Question::ReplaceExport(_), "Replace") => {
            editor.exporting.start(editor.document.shared.clone(), true, &editor.waker)
        }
        (Question::QuitDuringExport, "Stop it and quit") => {
            editor.exporting.running.iter().for_each(|(_, progress)| progress.cancel());
            if editor.document.is_unsaved() {
                editor.question = Some(Question::Unsaved(Leave::Quit))
            } else {
                editor.leave(Leave::Quit)
            }
        }
        (Question::ChangedOnDisk(path), "Reload") => editor.reload(path),
        (Question::ChangedOnDisk(_), _) => editor.document.mark_unsaved(),
        (Question::Recover(orphan), "Recover") => editor.recover(orphan),
        (Question::Recover(orphan), "Discard") => orphan.discard(),
        _ => {}
    }
}
