//! Each is a way in which work could be lost.

use super::desk::{Desk, seed_in, write_world};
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

/// An editor on `a.ron`, which has seed 1.
pub fn start() -> (TempDir, PathBuf, Desk) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.ron");
    write_world(&file, 1);
    let desk = restart(&folder);
    (folder, file, desk)
}

pub fn restart(folder: &TempDir) -> Desk {
    let mut desk = Desk::start(folder.path());
    desk.settle();
    desk
}

impl Desk {
    pub fn ask_for(&mut self, request: Request) {
        self.request(request);
        self.settle();
    }

    pub fn choose(&mut self, answer: Answer) {
        self.answer(answer);
        self.settle();
    }

    pub fn crash_with(mut self, seed: u32) {
        self.edit(seed);
        self.settle();
    }
}

#[test]
fn recovered_work_does_not_replace_a_newer_save_unasked() {
    let (folder, file, desk) = start();
    desk.crash_with(2);

    let mut desk = restart(&folder);
    let autosave = fs::File::options().write(true).open(&desk.orphans()[0].path).unwrap();
    let middle_of_2001 = SystemTime::UNIX_EPOCH + Duration::from_secs(994_000_000);
    autosave.set_modified(middle_of_2001).unwrap();
    drop(autosave);
    desk.choose(Answer::Cancel);
    desk.edit(3);
    desk.ask_for(SAVE);
    desk.ask_for(QUIT);
    assert!(desk.is_closed());
    drop(desk);

    let shows_both_dates = |text: String| {
        let line = |start: &str| text.lines().find(|line| line.starts_with(start)).unwrap_or_default();
        line("The file: ").ends_with("(newer)") && line("The unsaved work: ").contains("Jul 2001")
    };
    let mut desk = restart(&folder);
    assert!(shows_both_dates(desk.question()));
    desk.choose(Answer::Recover);
    desk.ask_for(SAVE);
    assert!(shows_both_dates(desk.question()));
    assert_eq!((desk.seed(), seed_in(&file), desk.autosaved()), (2, Some(3), vec![2]));
    desk.choose(Answer::Replace);
    assert_eq!((seed_in(&file), seed_in(&file.with_extension("ron1")), desk.autosaved()), (Some(2), Some(3), vec![]));
}

#[test]
fn recovered_work_is_saved_without_a_question_where_its_file_is_as_it_was() {
    let (folder, file, desk) = start();
    desk.crash_with(2);
    let mut desk = restart(&folder);
    desk.choose(Answer::Recover);
    desk.ask_for(SAVE);
    assert_eq!((seed_in(&file), seed_in(&file.with_extension("ron1"))), (Some(2), Some(1)));
}

#[test]
fn a_world_whose_file_is_ruined_or_gone_is_unsaved() {
    let garble: fn(&PathBuf) = |file| fs::write(file, b"\xff\0garbage").unwrap();
    let ruins = [
        (garble, "a.ron is damaged: line 1"),
        (|file| fs::write(file, "").unwrap(), "a.ron is damaged: the file is empty."),
        (|file| fs::remove_file(file).unwrap(), "a.ron is gone from the disk, so the open world is unsaved."),
    ];
    for (ruin, asked) in ruins {
        // Quit comes before the change is noticed.
        let (_folder, file, mut desk) = start();
        ruin(&file);
        desk.ask_for(QUIT);
        assert!(desk.question().starts_with(asked), "{}", desk.question());
        assert_eq!(desk.autosaved(), [1]);

        let (_folder, file, mut desk) = start();
        ruin(&file);
        desk.ask_for(Request::CheckFile);
        assert!(desk.is_unsaved() && desk.errors()[0].contains("Save to write it again"));
        desk.ask_for(SAVE);
        if file.exists() && seed_in(&file).is_none() {
            desk.choose(Answer::Replace);
        }
        assert!(seed_in(&file) == Some(1) && !desk.is_unsaved());
    }
}

#[test]
fn a_world_whose_file_is_ruined_while_a_question_is_open_is_autosaved() {
    let (folder, file, desk) = start();
    desk.crash_with(2);
    let mut desk = restart(&folder);
    desk.ask_for(Request::CheckFile);
    assert_eq!(desk.autosaved(), [2]);
    fs::write(&file, "garbage").unwrap();
    desk.ask_for(Request::CheckFile);
    assert!(desk.question().starts_with("Timberline closed"));
    assert_eq!(desk.autosaved(), [1, 2]);
}

#[test]
fn a_save_asks_if_another_editor_has_saved_and_again_if_it_saves_once_more() {
    let (_folder, file, mut desk) = start();
    desk.edit(2);
    write_world(&file, 7);
    desk.ask_for(SAVE);
    assert!(desk.question().contains("has changed on disk") && seed_in(&file) == Some(7));
    write_world(&file, 8);
    desk.choose(Answer::Replace);
    assert!(desk.question().contains("has changed on disk") && seed_in(&file) == Some(8));
    desk.choose(Answer::Replace);
    assert_eq!((seed_in(&file), seed_in(&file.with_extension("ron1"))), (Some(2), Some(8)));
}

#[test]
fn save_as_asks_before_it_replaces_another_file() {
    let (folder, _, mut desk) = start();
    let other = folder.path().join("b.ron");
    write_world(&other, 7);
    desk.ask_for(Request::SaveTo { destination: Destination::new(other.clone()), then: None });
    assert!(desk.question().contains("b.ron already exists"));
    desk.choose(Answer::Cancel);
    assert_eq!((seed_in(&other), desk.persistence.name().as_str()), (Some(7), "a.ron"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "no temporary file is left");
}

#[test]
fn a_failed_autosave_is_reported_once_and_tried_until_it_works() {
    let (folder, _, mut desk) = start();
    let in_the_way = folder.path().join("recovery");
    fs::write(&in_the_way, "").unwrap();
    desk.edit(2);
    for _ in 0..8 {
        desk.step_autosave(false);
        desk.wait();
    }
    assert!(desk.errors().len() == 1 && desk.errors()[0].starts_with("Autosave failed"));
    fs::remove_file(in_the_way).unwrap();
    desk.settle();
    assert_eq!(desk.autosaved(), [2]);
}

#[test]
fn a_finished_edit_is_autosaved_without_waiting_for_the_clock() {
    let (_folder, _, mut desk) = start();
    for seed in [2, 3] {
        desk.persistence.hurry_autosave();
        desk.edit(seed);
        desk.step_autosave(false);
        desk.step_autosave(false);
        assert_eq!(desk.autosaved(), [seed]);
    }
}

#[test]
fn edits_during_a_slow_open_are_asked_about() {
    let (folder, file, mut desk) = start();
    write_world(&folder.path().join("b.ron"), 7);
    desk.request(Request::Leave(Leave::Open(folder.path().join("b.ron"))));
    desk.step_disk(false);
    desk.edit(2);
    desk.settle();
    assert_eq!((desk.seed(), desk.question().as_str()), (2, "a.ron has unsaved changes."));
    desk.choose(Answer::Save);
    assert_eq!((desk.seed(), seed_in(&file)), (7, Some(2)));
}

#[test]
fn a_save_during_a_slow_open_is_of_the_old_world_and_the_last_open_wins() {
    let (folder, file, mut desk) = start();
    for (name, seed) in [("b.ron", 7), ("c.ron", 8)] {
        write_world(&folder.path().join(name), seed);
        desk.request(Request::Leave(Leave::Open(folder.path().join(name))));
    }
    desk.edit(2);
    desk.ask_for(SAVE);
    assert_eq!((desk.seed(), seed_in(&file)), (8, Some(2)));
}

#[test]
fn edits_during_a_slow_save_stay_unsaved() {
    let (_folder, file, mut desk) = start();
    desk.edit(2);
    desk.request(Request::Save { then: Some(Leave::Quit) });
    desk.edit(3);
    desk.settle();
    assert_eq!((seed_in(&file), desk.autosaved(), desk.is_closed()), (Some(2), vec![3], false));
}

#[test]
fn a_failed_save_does_not_go_on_to_quit_and_a_failing_disk_leaves_a_way_out() {
    let (_folder, _, mut desk) = start();
    desk.edit(2);
    for request in [Request::Save { then: Some(Leave::Quit) }, QUIT] {
        desk.request(request);
        desk.step_disk(true);
        desk.settle();
        assert!(!desk.is_closed() && desk.autosaved() == [2]);
    }
    desk.choose(Answer::Discard);
    assert!(desk.is_closed() && desk.autosaved().is_empty());
}

#[test]
fn comments_are_not_dropped_unasked_and_stay_in_the_backup() {
    let (folder, file, _) = start();
    let commented = "// For the client\n(seed: 1)";
    fs::write(&file, commented).unwrap();
    let mut desk = restart(&folder);
    desk.edit(2);
    desk.ask_for(SAVE);
    assert!(desk.question().contains("has comments") && seed_in(&file) == Some(1));
    desk.choose(Answer::Replace);
    assert_eq!(fs::read_to_string(file.with_extension("ron1")).unwrap(), commented);
    assert_eq!(seed_in(&file), Some(2));
}

#[test]
fn saving_twice_keeps_the_backup_of_the_save_before() {
    let (_folder, file, mut desk) = start();
    desk.edit(2);
    desk.ask_for(SAVE);
    desk.ask_for(SAVE);
    assert_eq!(seed_in(&file.with_extension("ron1")), Some(1));
}

#[test]
fn questions_wait_their_turn() {
    let (folder, file, first) = start();
    let second = restart(&folder);
    first.crash_with(2);
    second.crash_with(3);
    let mut desk = restart(&folder);
    desk.edit(4);
    write_world(&file, 7);
    desk.request(Request::CheckFile);
    desk.request(QUIT);
    for asked in ["Timberline closed", "Timberline closed", "a.ron has changed on disk", "a.ron has unsaved"] {
        assert!(desk.question().starts_with(asked), "{}", desk.question());
        desk.choose(Answer::Cancel);
    }
    assert_eq!((desk.question().as_str(), desk.autosaved()), ("", vec![2, 3, 4]));
}

#[test]
fn a_running_editors_autosave_is_not_offered_to_another() {
    let (folder, _, mut desk) = start();
    desk.edit(2);
    desk.settle();
    assert_eq!((restart(&folder).question().as_str(), desk.autosaved()), ("", vec![2]));
}

#[test]
fn an_autosave_of_format_version_1_is_recovered() {
    let (folder, file, _) = start();
    let autosave = folder.path().join("recovery/1-1.ron");
    fs::create_dir(folder.path().join("recovery")).unwrap();
    fs::write(&autosave, "(version: 1, seed: 5)").unwrap();
    fs::write(autosave.with_extension("origin"), file.to_str().unwrap()).unwrap();
    let mut desk = restart(&folder);
    desk.choose(Answer::Recover);
    desk.ask_for(SAVE);
    // It does not say which contents it came from.
    desk.choose(Answer::Replace);
    assert_eq!((seed_in(&file), fs::read_dir(folder.path().join("recovery")).unwrap().count()), (Some(5), 0));
}
