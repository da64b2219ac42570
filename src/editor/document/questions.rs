//! The words of the state machine's questions.

use super::{
    backup::backup_of,
    disk::{FileState, Obstacle},
    history::Document,
    load_failure::{LoadFailure, LoadFailureKind},
    persistence::Persistence,
    recovery::Orphan,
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

/// `name` is the open world's.
pub(super) fn text(question: &Question, name: &str) -> String {
    match question {
        Question::Unsaved { own_file: Some(FileState::Unloadable(_, failure)), .. } => {
            format!("{}\n\nThe open world is therefore unsaved. {}", failure.describe(name), failure.describe_backup())
        }
        Question::Unsaved { own_file: Some(FileState::Missing), .. } => {
            format!("{name} is gone from the disk, so the open world is unsaved.")
        }
        Question::Unsaved { .. } => format!("{name} has unsaved changes."),
        Question::SaveOver { obstacle, destination, edited, .. } => {
            let backup = files::name(&backup_of(&destination.path));
            match obstacle {
                Obstacle::Changed(stamp) => format!(
                    "{name} has changed on disk since your work began from it.\n\n{}\n\nIf you replace the file, it is kept as {backup} until the next save.",
                    both_dates(stamp.modified, *edited)
                ),
                Obstacle::AnotherFile(stamp) => {
                    format!("{} already exists. It was saved on {}.", destination.path.display(), date(stamp.modified))
                }
                Obstacle::Comments => {
                    format!("{name} has comments, which saving drops. They are kept in {backup} until the next save.")
                }
                Obstacle::Unloadable { failure, is_own_file, copy, .. } => {
                    let description = if *is_own_file {
                        failure.describe(name)
                    } else {
                        failure.describe_picked(&destination.path.display().to_string())
                    };
                    format!("{description}\n\n{}", effect_of_replacing(failure, copy.as_deref()))
                }
            }
        }
        Question::ChangedOnDisk { stamp, edited, .. } => {
            format!(
                "{name} has changed on disk, and you have unsaved edits.\n\n{}",
                both_dates(stamp.modified, *edited)
            )
        }
        Question::Recover(orphan) => offer(orphan),
    }
}

/// What a save does to a file that does not load. `copy` is where that file would be kept.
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

fn offer(orphan: &Orphan) -> String {
    let name = orphan.origin.as_ref().map_or("an untitled world".into(), |origin| files::name(&origin.path));
    let mut paragraphs = vec![format!("Timberline closed with unsaved work on {name}.")];
    if let Some(failure) = &orphan.failure {
        paragraphs.push(failure.describe(&format!("The autosave {}", orphan.path.display())));
    }
    if let Some(failure) = &orphan.origin_failure {
        paragraphs.push(format!("{} {}", failure.describe(&name), failure.describe_backup()));
    }
    // The date of a file that does not load says nothing about which work is newer.
    paragraphs.push(match orphan.origin_now {
        Some(stamp) if orphan.failure.is_none() && orphan.origin_failure.is_none() => {
            both_dates(stamp.modified, orphan.modified)
        }
        _ => format!("The unsaved work: {}", date(orphan.modified)),
    });
    paragraphs.join("\n\n")
}

fn both_dates(file: SystemTime, work: SystemTime) -> String {
    let newer = |is_newer: bool| if is_newer { "  (newer)" } else { "" };
    format!("The file: {}{}\nThe unsaved work: {}{}", date(file), newer(file > work), date(work), newer(work > file))
}

fn date(time: SystemTime) -> String {
    jiff::ZonedDateTime::try_from(time)
        .map_or("an unknown date".into(), |time| time.strftime("%-d %b %Y, %H:%M:%S").to_string())
}
