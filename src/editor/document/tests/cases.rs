//! One test for each known way in which work could be lost.

use super::harness::{TestEditor, seed_in, write_world};
use crate::editor::document::{
    disk::Destination,
    requests::{Answer, Leave, Request},
};
use std::{
    fs,
    path::PathBuf,
    time::{Duration, SystemTime},
};
use tempfile::TempDir;

pub const SAVE: Request = Request::Save { then: None };
pub const QUIT: Request = Request::Leave(Leave::Quit);

/// Starts an editor on `a.ron`, which has seed 1, in a new folder. Returns the folder, the file and the editor.
pub fn start() -> (TempDir, PathBuf, TestEditor) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.ron");
    write_world(&file, 1);
    let editor = restart(&folder);
    (folder, file, editor)
}

/// Starts another editor in `folder`.
pub fn restart(folder: &TempDir) -> TestEditor {
    let mut editor = TestEditor::start(folder.path());
    editor.settle();
    editor
}

impl TestEditor {
    pub fn request_and_settle(&mut self, request: Request) {
        self.request(request);
        self.settle();
    }

    pub fn answer_and_settle(&mut self, answer: Answer) {
        self.answer(answer);
        self.settle();
    }

    pub fn edit_and_crash(mut self, seed: u32) {
        self.edit(seed);
        self.settle();
    }
}

#[test]
fn recovered_work_does_not_replace_a_newer_save_unasked() {
    let (folder, file, editor) = start();
    editor.edit_and_crash(2);

    let mut editor = restart(&folder);
    let autosave = fs::File::options().write(true).open(&editor.orphans()[0].path).unwrap();
    let middle_of_2001 = SystemTime::UNIX_EPOCH + Duration::from_secs(994_000_000);
    autosave.set_modified(middle_of_2001).unwrap();
    drop(autosave);
    editor.answer_and_settle(Answer::Cancel);
    editor.edit(3);
    editor.request_and_settle(SAVE);
    editor.request_and_settle(QUIT);
    assert!(editor.is_closed());
    drop(editor);

    let shows_both_dates = |text: String| {
        let line = |start: &str| text.lines().find(|line| line.starts_with(start)).unwrap_or_default();
        line("The file: ").ends_with("(newer)") && line("The unsaved work: ").contains("Jul 2001")
    };
    let mut editor = restart(&folder);
    assert!(shows_both_dates(editor.question()));
    editor.answer_and_settle(Answer::Recover);
    editor.request_and_settle(SAVE);
    assert!(shows_both_dates(editor.question()));
    assert_eq!((editor.seed(), seed_in(&file), editor.autosaved()), (2, Some(3), vec![2]));
    editor.answer_and_settle(Answer::Replace);
    assert_eq!((seed_in(&file), seed_in(&file.with_extension("ron1")), editor.autosaved()), (Some(2), Some(3), vec![]));
}

#[test]
fn recovered_work_is_saved_without_a_question_where_its_file_is_as_it_was() {
    let (folder, file, editor) = start();
    editor.edit_and_crash(2);
    let mut editor = restart(&folder);
    editor.answer_and_settle(Answer::Recover);
    editor.request_and_settle(SAVE);
    assert_eq!((seed_in(&file), seed_in(&file.with_extension("ron1"))), (Some(2), Some(1)));
}

#[test]
fn a_world_whose_file_is_damaged_or_gone_is_unsaved() {
    let garble: fn(&PathBuf) = |file| fs::write(file, b"\xff\0garbage").unwrap();
    let cases = [
        (garble, "a.ron is damaged: line 1"),
        (|file| fs::write(file, "").unwrap(), "a.ron is damaged: the file is empty."),
        (|file| fs::remove_file(file).unwrap(), "a.ron is gone from the disk, so the open world is unsaved."),
    ];
    for (corrupt, asked) in cases {
        // The artist quits before the watcher has noticed the change.
        let (_folder, file, mut editor) = start();
        corrupt(&file);
        editor.request_and_settle(QUIT);
        assert!(editor.question().starts_with(asked), "{}", editor.question());
        assert_eq!(editor.autosaved(), [1]);

        let (_folder, file, mut editor) = start();
        corrupt(&file);
        editor.request_and_settle(Request::CheckFile);
        assert!(editor.is_unsaved() && editor.errors()[0].contains("Save to write it again"));
        editor.request_and_settle(SAVE);
        if file.exists() && seed_in(&file).is_none() {
            editor.answer_and_settle(Answer::Replace);
        }
        assert!(seed_in(&file) == Some(1) && !editor.is_unsaved());
    }
}

#[test]
fn a_world_whose_file_is_damaged_while_a_question_is_open_is_autosaved() {
    let (folder, file, editor) = start();
    editor.edit_and_crash(2);
    let mut editor = restart(&folder);
    editor.request_and_settle(Request::CheckFile);
    assert_eq!(editor.autosaved(), [2]);
    fs::write(&file, "garbage").unwrap();
    editor.request_and_settle(Request::CheckFile);
    assert!(editor.question().starts_with("Timberline closed"));
    assert_eq!(editor.autosaved(), [1, 2]);
}

#[test]
fn a_save_asks_if_another_editor_has_saved_and_again_if_it_saves_once_more() {
    let (_folder, file, mut editor) = start();
    editor.edit(2);
    write_world(&file, 7);
    editor.request_and_settle(SAVE);
    assert!(editor.question().contains("has changed on disk") && seed_in(&file) == Some(7));
    write_world(&file, 8);
    editor.answer_and_settle(Answer::Replace);
    assert!(editor.question().contains("has changed on disk") && seed_in(&file) == Some(8));
    editor.answer_and_settle(Answer::Replace);
    assert_eq!((seed_in(&file), seed_in(&file.with_extension("ron1"))), (Some(2), Some(8)));
}

#[test]
fn save_as_asks_before_it_replaces_another_file() {
    let (folder, _, mut editor) = start();
    let other = folder.path().join("b.ron");
    write_world(&other, 7);
    editor.request_and_settle(Request::SaveTo { destination: Destination::new(other.clone()), then: None });
    assert!(editor.question().contains("b.ron already exists"));
    editor.answer_and_settle(Answer::Cancel);
    assert_eq!((seed_in(&other), editor.persistence.name().as_str()), (Some(7), "a.ron"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "no temporary file is left");
}

#[test]
fn a_failed_autosave_is_reported_once_and_tried_until_it_works() {
    let (folder, _, mut editor) = start();
    let in_the_way = folder.path().join("recovery");
    fs::write(&in_the_way, "").unwrap();
    editor.edit(2);
    for _ in 0..8 {
        editor.step_autosave(false);
        editor.wait();
    }
    assert!(editor.errors().len() == 1 && editor.errors()[0].starts_with("Autosave failed"));
    fs::remove_file(in_the_way).unwrap();
    editor.settle();
    assert_eq!(editor.autosaved(), [2]);
}

#[test]
fn a_finished_edit_is_autosaved_without_waiting_for_the_clock() {
    let (_folder, _, mut editor) = start();
    for seed in [2, 3] {
        editor.persistence.skip_autosave_delay();
        editor.edit(seed);
        editor.step_autosave(false);
        editor.step_autosave(false);
        assert_eq!(editor.autosaved(), [seed]);
    }
}

#[test]
fn edits_during_a_slow_open_are_asked_about() {
    let (folder, file, mut editor) = start();
    write_world(&folder.path().join("b.ron"), 7);
    editor.request(Request::Leave(Leave::Open(folder.path().join("b.ron"))));
    editor.step_disk(false);
    editor.edit(2);
    editor.settle();
    assert_eq!((editor.seed(), editor.question().as_str()), (2, "a.ron has unsaved changes."));
    editor.answer_and_settle(Answer::Save);
    assert_eq!((editor.seed(), seed_in(&file)), (7, Some(2)));
}

#[test]
fn a_save_during_a_slow_open_is_of_the_old_world_and_the_last_open_wins() {
    let (folder, file, mut editor) = start();
    for (name, seed) in [("b.ron", 7), ("c.ron", 8)] {
        write_world(&folder.path().join(name), seed);
        editor.request(Request::Leave(Leave::Open(folder.path().join(name))));
    }
    editor.edit(2);
    editor.request_and_settle(SAVE);
    assert_eq!((editor.seed(), seed_in(&file)), (8, Some(2)));
}

#[test]
fn edits_during_a_slow_save_stay_unsaved() {
    let (_folder, file, mut editor) = start();
    editor.edit(2);
    editor.request(Request::Save { then: Some(Leave::Quit) });
    editor.edit(3);
    editor.settle();
    assert_eq!((seed_in(&file), editor.autosaved(), editor.is_closed()), (Some(2), vec![3], false));
}

#[test]
fn a_failed_save_does_not_go_on_to_quit_and_a_failing_disk_leaves_a_way_out() {
    let (_folder, _, mut editor) = start();
    editor.edit(2);
    for request in [Request::Save { then: Some(Leave::Quit) }, QUIT] {
        editor.request(request);
        editor.step_disk(true);
        editor.settle();
        assert!(!editor.is_closed() && editor.autosaved() == [2]);
    }
    editor.answer_and_settle(Answer::Discard);
    assert!(editor.is_closed() && editor.autosaved().is_empty());
}

#[test]
fn comments_are_not_dropped_unasked_and_stay_in_the_backup() {
    let (folder, file, _) = start();
    let commented = "// For the client\n(seed: 1)";
    fs::write(&file, commented).unwrap();
    let mut editor = restart(&folder);
    editor.edit(2);
    editor.request_and_settle(SAVE);
    assert!(editor.question().contains("has comments") && seed_in(&file) == Some(1));
    editor.answer_and_settle(Answer::Replace);
    assert_eq!(fs::read_to_string(file.with_extension("ron1")).unwrap(), commented);
    assert_eq!(seed_in(&file), Some(2));
}

#[test]
fn saving_twice_keeps_the_backup_of_the_save_before() {
    let (_folder, file, mut editor) = start();
    editor.edit(2);
    editor.request_and_settle(SAVE);
    editor.request_and_settle(SAVE);
    assert_eq!(seed_in(&file.with_extension("ron1")), Some(1));
}

#[test]
fn questions_wait_their_turn() {
    let (folder, file, first) = start();
    let second = restart(&folder);
    first.edit_and_crash(2);
    second.edit_and_crash(3);
    let mut editor = restart(&folder);
    editor.edit(4);
    write_world(&file, 7);
    editor.request(Request::CheckFile);
    editor.request(QUIT);
    for asked in ["Timberline closed", "Timberline closed", "a.ron has changed on disk", "a.ron has unsaved"] {
        assert!(editor.question().starts_with(asked), "{}", editor.question());
        editor.answer_and_settle(Answer::Cancel);
    }
    assert_eq!((editor.question().as_str(), editor.autosaved()), ("", vec![2, 3, 4]));
}

#[test]
fn a_running_editors_autosave_is_not_offered_to_another() {
    let (folder, _, mut editor) = start();
    editor.edit(2);
    editor.settle();
    assert_eq!((restart(&folder).question().as_str(), editor.autosaved()), ("", vec![2]));
}

#[test]
fn an_autosave_of_format_version_1_is_recovered() {
    let (folder, file, _) = start();
    let autosave = folder.path().join("recovery/1-1.ron");
    fs::create_dir(folder.path().join("recovery")).unwrap();
    fs::write(&autosave, "(version: 1, seed: 5)").unwrap();
    fs::write(autosave.with_extension("origin"), file.to_str().unwrap()).unwrap();
    let mut editor = restart(&folder);
    editor.answer_and_settle(Answer::Recover);
    editor.request_and_settle(SAVE);
    // This format does not record which version of the file the work came from, so the save asks first.
    editor.answer_and_settle(Answer::Replace);
    assert_eq!((seed_in(&file), fs::read_dir(folder.path().join("recovery")).unwrap().count()), (Some(5), 0));
}
