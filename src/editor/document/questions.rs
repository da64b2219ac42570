//! The dialog that shows the state machine's questions, and the text of each question.

use super::{
    backup::backup_of,
    disk::{FileState, SaveConflict},
    history::Document,
    load_failure::{LoadFailure, LoadFailureKind},
    persistence::Persistence,
    recovery::OrphanedAutosave,
    requests::Question,
};
use crate::editor::frame::dialogs::Dialogs;
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use std::{path::Path, time::SystemTime};
use timberline_core::files;

pub(super) fn ask(
    InMut(ui): InMut<Ui>,
    mut persistence: ResMut<Persistence>,
    mut document: ResMut<Document>,
    mut dialogs: ResMut<Dialogs>,
) {
    let Some(question) = persistence.question() else { return };
    if let Some(answer) = dialogs.ask(ui, "document", &text(question, &persistence.name()), question.answers()) {
        persistence.answer(answer, &mut document);
    }
}

/// The dialog's text for `question`. `name` is the open world's file name.
pub(super) fn text(question: &Question, name: &str) -> String {
    match question {
        Question::Unsaved { own_file: Some(FileState::Unloadable(_, failure)), .. } => {
            format!("{}\n\nThe open world is therefore unsaved. {}", failure.describe(name), failure.describe_backup())
        }
        Question::Unsaved { own_file: Some(FileState::Missing), .. } => {
            format!("{name} is gone from the disk, so the open world is unsaved.")
        }
        Question::Unsaved { own_file: Some(FileState::Unchanged), has_edits: false, .. } => {
            format!("{name} is back as it was, so nothing is unsaved.")
        }
        Question::Unsaved { .. } => format!("{name} has unsaved changes."),
        Question::SaveOver { conflict, destination, edited_at, .. } => {
            let backup = files::name(&backup_of(&destination.path));
            match conflict {
                SaveConflict::Changed(stamp) => format!(
                    "{name} has changed on disk since your work began from it.\n\n{}\n\n\
                     If you replace the file, it is kept as {backup} until the next save.",
                    compare_dates(stamp.modified, *edited_at)
                ),
                SaveConflict::AnotherFile(stamp) => {
                    format!(
                        "{} already exists. It was saved on {}.",
                        destination.path.display(),
                        format_date(stamp.modified)
                    )
                }
                SaveConflict::Comments => {
                    format!("{name} has comments, which saving drops. They are kept in {backup} until the next save.")
                }
                SaveConflict::Unloadable { failure, is_own_file, copy, .. } => {
                    let description = if *is_own_file {
                        failure.describe(name)
                    } else {
                        failure.describe_picked(&destination.path.display().to_string())
                    };
                    format!("{description}\n\n{}", effect_of_replacing(failure, copy.as_deref()))
                }
            }
        }
        Question::ChangedOnDisk { stamp, edited_at, .. } => {
            format!(
                "{name} has changed on disk, and you have unsaved edits.\n\n{}",
                compare_dates(stamp.modified, *edited_at)
            )
        }
        Question::Recover(orphan) => recovery_text(orphan),
    }
}

/// Explains what a save would do to a file that does not load. `copy` is where that file would be kept.
fn effect_of_replacing(failure: &LoadFailure, copy: Option<&Path>) -> String {
    if failure.kind == LoadFailureKind::Unreadable {
        return "No copy of it can be kept, so it will not be replaced. Save under another name.".into();
    }
    let kept = match copy {
        Some(copy) => format!("If you replace the file, it is kept as {}.", files::name(copy)),
        None => "Replacing the file loses nothing.".into(),
    };
    match &failure.intact_backup {
        Some(backup) => format!("{kept} The backup {} stays as it is.", files::name(backup)),
        None => kept,
    }
}

fn recovery_text(orphan: &OrphanedAutosave) -> String {
    let name = orphan.origin.as_ref().map_or("an untitled world".into(), |origin| files::name(&origin.path));
    let mut paragraphs = vec![format!("Timberline closed with unsaved work on {name}.")];
    if let Some(failure) = &orphan.failure {
        paragraphs.push(failure.describe(&format!("The autosave {}", orphan.path.display())));
    }
    if let Some(failure) = &orphan.origin_failure {
        paragraphs.push(format!("{} {}", failure.describe(&name), failure.describe_backup()));
    }
    // The date of a file that does not load says nothing about which work is newer.
    paragraphs.push(match orphan.origin_stamp {
        Some(stamp) if orphan.failure.is_none() && orphan.origin_failure.is_none() => {
            compare_dates(stamp.modified, orphan.modified)
        }
        _ => format!("The unsaved work: {}", format_date(orphan.modified)),
    });
    paragraphs.join("\n\n")
}

/// Two lines with the dates of the file and of the unsaved work, of which the newer is marked.
fn compare_dates(file: SystemTime, work: SystemTime) -> String {
    let newer = |is_newer: bool| if is_newer { "  (newer)" } else { "" };
    format!(
        "The file: {}{}\nThe unsaved work: {}{}",
        format_date(file),
        newer(file > work),
        format_date(work),
        newer(work > file)
    )
}

fn format_date(time: SystemTime) -> String {
    jiff::ZonedDateTime::try_from(time)
        .map_or("an unknown date".into(), |time| time.strftime("%-d %b %Y, %H:%M:%S").to_string())
}
