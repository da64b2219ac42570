//! Tests of every question and notice that can concern a file that does not load.

use super::{
    cases::{QUIT, SAVE, restart, start},
    harness::{TestEditor, seed_in, write_world},
};
use crate::editor::document::{
    disk::{Destination, LoadedWorld},
    requests::{Answer, Leave, Request},
};
use std::{
    fs,
    path::{Path, PathBuf},
};
use tempfile::TempDir;
use timberline_world::document::MAX_BYTES;

const TYPO: &str = "(sede: 5)";

/// The contents of files that do not load, each with the start of what the editor says after the file's name.
const UNLOADABLE: [(&[u8], &str); 7] = [
    (b"garbage", "is damaged: line 1"),
    (b"\x89PNG\r\n\x1a\n\0\0\xff", "is damaged: line 1"),
    (b"", "is damaged: the file is empty."),
    (b"(\n    seed: 5,\n    terrain: (", "is damaged: line 3"),
    (TYPO.as_bytes(), "is damaged: line 1, column 6: unknown field `sede`; did you mean `seed`?"),
    (b"(blocks: (size: 3.0))", "is damaged: blocks.size is 3"),
    (b"(version: 99, moons: 2)", "cannot be opened: it was saved by a newer Timberline (format version 99;"),
];

/// Starts an editor on `a.ron` with seed 2, whose backup has seed 1, and then overwrites the file with `contents`.
fn start_and_overwrite(contents: impl AsRef<[u8]>) -> (TempDir, PathBuf, TestEditor) {
    let (folder, file, mut editor) = start();
    editor.edit(2);
    editor.request_and_settle(SAVE);
    fs::write(&file, contents).unwrap();
    (folder, file, editor)
}

fn backup_seed(file: &Path) -> Option<u32> {
    seed_in(&file.with_extension("ron1"))
}

fn answers(editor: &TestEditor) -> Vec<Answer> {
    editor.persistence.question().unwrap().answers().iter().map(|(answer, _)| *answer).collect()
}

/// Asserts that `text` has all of `parts`, and that it does not call a damaged file newer.
#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks one of {parts:?}");
    assert!(!text.contains("(newer)"), "{text}");
    assert!(!(text.contains("is damaged") && text.contains("newer Timberline")), "{text}");
}

#[test]
fn the_watcher_and_every_way_of_leaving_say_what_is_wrong_with_the_file() {
    for (contents, verdict) in UNLOADABLE {
        let (folder, file, mut editor) = start_and_overwrite(contents);
        let description = format!("a.ron {verdict}");
        editor.request_and_settle(Request::CheckFile);
        assert_says(editor.errors()[0], &[&description, "The open world is therefore unsaved."]);

        let other = folder.path().join("b.ron");
        write_world(&other, 7);
        for leave in [Leave::Quit, Leave::Open(other), Leave::Preset("classic")] {
            editor.request_and_settle(Request::Leave(leave));
            assert_says(&editor.question(), &[&description, "An earlier save is intact in a.ron1."]);
            editor.answer_and_settle(Answer::Cancel);
        }
        assert_eq!((editor.seed(), editor.autosaved()), (2, vec![2]));
        assert_eq!(fs::read(&file).unwrap(), contents);
    }
}

#[test]
fn a_save_keeps_both_the_backup_and_the_file_that_does_not_load() {
    for (contents, verdict) in UNLOADABLE {
        let (_folder, file, mut editor) = start_and_overwrite(contents);
        let is_kept = !contents.is_empty();
        let effect = if is_kept { "is kept as a.replaced-1.ron." } else { "Replacing the file loses nothing." };
        editor.request_and_settle(SAVE);
        assert_says(&editor.question(), &[&format!("a.ron {verdict}"), effect, "The backup a.ron1 stays as it is."]);
        assert!(editor.is_unsaved());

        editor.answer_and_settle(Answer::Replace);
        assert_eq!((seed_in(&file), backup_seed(&file), editor.is_unsaved()), (Some(2), Some(1), false));
        assert_eq!(fs::read(file.with_extension("replaced-1.ron")).ok().as_deref(), is_kept.then_some(contents));
        assert_eq!(editor.last_notice().contains("is kept as a.replaced-1.ron."), is_kept);
    }
}

#[test]
fn an_oversized_file_is_damaged_and_is_kept_whole() {
    let (_folder, file, mut editor) = start_and_overwrite("");
    fs::File::create(&file).unwrap().set_len(MAX_BYTES + 1).unwrap();
    editor.request_and_settle(SAVE);
    assert_says(&editor.question(), &["a.ron is damaged: it is larger than the limit of 128 MiB."]);
    editor.answer_and_settle(Answer::Replace);
    assert_eq!((seed_in(&file), backup_seed(&file)), (Some(2), Some(1)));
    assert_eq!(fs::metadata(file.with_extension("replaced-1.ron")).unwrap().len(), MAX_BYTES + 1);
}

#[test]
fn a_second_damaged_file_does_not_replace_the_copy_of_the_first() {
    let (_folder, file, mut editor) = start_and_overwrite(TYPO);
    editor.request_and_settle(SAVE);
    editor.answer_and_settle(Answer::Replace);
    fs::write(&file, "garbage").unwrap();
    editor.request_and_settle(SAVE);
    editor.answer_and_settle(Answer::Replace);
    let copies = ["replaced-1.ron", "replaced-2.ron"].map(|end| fs::read_to_string(file.with_extension(end)).unwrap());
    assert_eq!(copies, [TYPO, "garbage"]);
}

#[test]
fn save_as_onto_a_damaged_file_keeps_it_and_its_backup() {
    // The system's file dialog asks about replacing by itself.
    for dialog_has_asked in [false, true] {
        let (folder, _, mut editor) = start();
        let other = folder.path().join("b.ron");
        fs::write(&other, TYPO).unwrap();
        write_world(&other.with_extension("ron1"), 7);
        let destination = Destination { may_replace_any: dialog_has_asked, ..Destination::new(other.clone()) };
        editor.request_and_settle(Request::SaveTo { destination, then: None });
        if !dialog_has_asked {
            assert_says(&editor.question(), &["b.ron is damaged or is not a world: line 1", "b.replaced-1.ron"]);
            assert!(!editor.is_unsaved());
            editor.answer_and_settle(Answer::Replace);
        }
        assert_eq!((seed_in(&other), backup_seed(&other)), (Some(1), Some(7)));
        assert_eq!(fs::read_to_string(other.with_extension("replaced-1.ron")).unwrap(), TYPO);
        assert_says(editor.last_notice(), &["is kept as b.replaced-1.ron."]);
    }
}

#[test]
fn damage_that_happens_while_a_question_is_open_is_reported() {
    let (_folder, file, mut editor) = start();
    editor.edit(2);
    editor.request_and_settle(QUIT);
    assert_eq!(editor.question(), "a.ron has unsaved changes.");
    fs::write(&file, "garbage").unwrap();
    editor.request_and_settle(Request::CheckFile);
    assert_says(&editor.question(), &["a.ron is damaged", "There is no backup that opens."]);

    write_world(&file, 7);
    editor.answer_and_settle(Answer::Save);
    assert!(editor.question().starts_with("a.ron has changed on disk"));
    fs::write(&file, "garbage").unwrap();
    editor.answer_and_settle(Answer::Replace);
    assert_says(&editor.question(), &["a.ron is damaged"]);
}

#[test]
fn a_repaired_file_is_reloaded() {
    let (_folder, file, mut editor) = start_and_overwrite(TYPO);
    editor.request_and_settle(Request::CheckFile);
    write_world(&file, 5);
    editor.request_and_settle(Request::CheckFile);
    assert_eq!((editor.seed(), editor.is_unsaved(), editor.autosaved()), (5, false, vec![]));
}

#[test]
fn opening_a_damaged_file_names_its_backup_only_if_that_loads() {
    let (_folder, file, mut editor) = start_and_overwrite(TYPO);
    let backup = file.with_extension("ron1");
    editor.request_and_settle(Request::Leave(Leave::Open(file.clone())));
    assert_says(editor.errors()[0], &["a.ron is damaged or is not a world: line 1", "is intact in a.ron1."]);
    assert_eq!(editor.seed(), 2);

    fs::write(backup, "garbage").unwrap();
    assert!(!LoadedWorld::read(&file).err().unwrap().to_string().contains("a.ron1"));
}

#[test]
fn the_offer_of_an_autosave_says_what_is_wrong_with_its_file() {
    for (contents, verdict) in UNLOADABLE {
        let (folder, file, editor) = start_and_overwrite(contents);
        editor.edit_and_crash(3);
        let mut editor = restart(&folder);
        assert_says(&editor.question(), &["Timberline closed", &format!("a.ron {verdict}"), "is intact in a.ron1."]);
        editor.answer_and_settle(Answer::Recover);
        editor.request_and_settle(SAVE);
        assert_says(&editor.question(), &[&format!("a.ron {verdict}")]);
        editor.answer_and_settle(Answer::Replace);
        assert_eq!((seed_in(&file), backup_seed(&file)), (Some(3), Some(1)));
    }
}

#[test]
fn a_damaged_autosave_is_named_and_stays_until_it_is_discarded() {
    let (folder, _, editor) = start();
    editor.edit_and_crash(2);
    let autosave = restart(&folder).orphans().remove(0).path;
    let whole = fs::read(&autosave).unwrap();
    fs::write(&autosave, &whole[..whole.len() / 2]).unwrap();

    let mut editor = restart(&folder);
    assert_says(&editor.question(), &["unsaved work on a.ron", &format!("{} is damaged", autosave.display())]);
    assert_eq!(answers(&editor), [Answer::Discard, Answer::Cancel]);
    assert!(autosave.exists());
    editor.answer_and_settle(Answer::Discard);
    assert!(!autosave.exists());
}

#[test]
fn a_repair_while_the_question_is_open_is_reported() {
    let (_folder, file, mut editor) = start();
    let original = fs::read(&file).unwrap();
    fs::write(&file, "garbage").unwrap();
    editor.request_and_settle(QUIT);
    fs::write(&file, original).unwrap();
    editor.request_and_settle(Request::CheckFile);
    assert_eq!(editor.question(), "a.ron is back as it was, so nothing is unsaved.");
}

#[test]
fn a_file_that_cannot_be_read_is_not_called_damaged() {
    let (_folder, file, mut editor) = start();
    fs::remove_file(&file).unwrap();
    fs::create_dir(&file).unwrap();
    editor.request_and_settle(Request::CheckFile);
    assert_says(editor.errors()[0], &["Save it under another name."]);
    editor.request_and_settle(QUIT);
    assert_says(&editor.question(), &["a.ron cannot be read: it is a folder."]);
}

#[test]
fn a_cause_that_quotes_much_of_the_file_is_shortened() {
    let (_folder, _, mut editor) = start_and_overwrite(format!("({}: 1)", "x".repeat(100_000)));
    editor.request_and_settle(QUIT);
    assert_says(&editor.question(), &["a.ron is damaged", "xxx…"]);
    assert!(editor.question().len() < 600);
}
