//! Tests of saving, opening, and what the editor remembers between runs.

use super::driver::{Driver, TALL_WINDOW};
use crate::{
    editor::{
        document::requests::{Leave, Request},
        dropping::Dropped,
        frame::{file_dialog::request::ChosenFile, preferences::Preferences, tasks::Tasks},
    },
    streaming::{camera::Camera, quality::Quality},
};
use bevy_egui::egui::{Key, Modifiers, accesskit::Role};
use glam::DVec3;
use std::fs;
use timberline_world::{World, export_settings::Format};

#[test]
fn unsaved_work_is_asked_about_and_saved_through_the_built_in_dialog() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    let mine = folder.path().join("mine.ron");
    let canyon = World::preset("canyon").unwrap();
    editor.click(&["Next", "canyon", "Cancel"]);
    let seed = editor.world().seed;
    editor.click(&["canyon", "Save"]);
    editor.choose_file(&folder.path().join("mine"));
    editor.wait(|editor| *editor.world() == canyon);
    assert_eq!(World::load(&mine).unwrap().seed, seed);
    assert!(editor.get::<Preferences>().recent[0].ends_with("mine.ron"));

    editor.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    editor.choose_file(&mine);
    editor.wait(|editor| editor.shows("already exists"));
    editor.click(&["Cancel"]);
    assert_eq!(World::load(&mine).unwrap().seed, seed);
    editor.press(Modifiers::COMMAND, Key::O);
    editor.choose_file(&folder.path().join("missing.ron"));
    editor.wait_for_notice("missing.ron");
    assert_eq!(*editor.world(), canyon);
}

#[test]
fn a_species_is_duplicated_saved_and_loaded_into_another_world() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    editor.click(&["Trees", "pine", "Duplicate"]);
    editor.type_into(Role::SpinButton, "Scale", "2");
    let species = editor.world().forest.species.clone();
    assert_eq!((species[4].name.as_str(), species[4].tree.scale, species[1].tree.scale), ("pine 2", 2.0, 1.0));
    editor.click(&["Save species…"]);
    editor.choose_file(&folder.path().join("pine"));
    editor.wait_for_notice("pine.ron");
    editor.click(&["World", "classic", "Discard"]);
    editor.send(Dropped(folder.path().join("pine.ron")));
    editor.wait(|editor| editor.world().forest.species.get(1) == Some(&species[4]));
}

#[test]
fn a_tree_export_asks_before_it_replaces_a_companion_file() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    let mesh = folder.path().join("tree.obj");
    let materials = folder.path().join("tree.mtl");
    fs::write(&materials, "mine").unwrap();
    editor.click(&["Trees"]);
    for (answer, notice, replaced) in [("Cancel", "Nothing was written", false), ("Replace", "Saved", true)] {
        editor.click(&["Export tree…"]);
        editor.choose_file(&mesh);
        editor.wait(|editor| editor.shows("tree.mtl already exists"));
        editor.click(&[answer]);
        editor.wait_for_notice(notice);
        assert_eq!((mesh.exists(), fs::read_to_string(&materials).unwrap() != "mine"), (replaced, replaced));
    }
}

#[test]
fn a_file_that_changes_on_disk_reloads_or_asks() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("w.ron");
    fs::write(&file, "(seed: 1)").unwrap();
    let mut editor = Driver::open(TALL_WINDOW, Some(&file), None);
    fs::write(&file, "(seed: 22)").unwrap();
    editor.wait(|editor| editor.world().seed == 22 && !editor.is_unsaved());
    editor.click(&["Next"]);
    fs::write(&file, "(seed: 333)").unwrap();
    editor.click(&["Keep mine"]);
    assert!(editor.world().seed == 23 && editor.is_unsaved());
}

#[test]
fn quitting_with_a_damaged_file_says_so_and_saving_keeps_the_backup() {
    let folder = tempfile::tempdir().unwrap();
    let [file, backup, copy] = ["w.ron", "w.ron1", "w.replaced-1.ron"].map(|name| folder.path().join(name));
    fs::write(&file, "(seed: 2)").unwrap();
    fs::write(&backup, "(seed: 1)").unwrap();
    let mut editor = Driver::open(TALL_WINDOW, Some(&file), None);
    fs::write(&file, "garbage").unwrap();
    editor.wait_for_notice("w.ron is damaged");
    editor.press(Modifiers::COMMAND, Key::Q);
    editor.wait(|editor| editor.shows("An earlier save is intact in w.ron1."));
    editor.click(&["Save", "Replace"]);
    editor.wait_for_exit();
    assert_eq!(World::load(&file).unwrap().seed, 2);
    assert_eq!([backup, copy].map(|path| fs::read_to_string(path).unwrap()), ["(seed: 1)", "garbage"]);
}

#[test]
fn work_and_settings_outlive_a_crash() {
    let home = tempfile::tempdir().unwrap();
    let start = || Driver::open(TALL_WINDOW, None, Some(home.path()));
    let autosaves = || {
        let files = fs::read_dir(home.path().join("recovery")).into_iter().flatten().flatten();
        files.filter(|file| timberline_core::files::extension(&file.path()) == "ron").count()
    };
    let mut editor = start();
    editor.click(&["New seed", "View", "High"]);
    let lost = editor.world().clone();
    editor.wait(|_| autosaves() == 1 && Preferences::load(&home.path().join("preferences.ron")).quality.is_some());
    drop(editor);

    let mut editor = start();
    editor.click(&["Recover"]);
    editor.wait(|editor| *editor.world() == lost);
    assert!(editor.is_unsaved() && editor.get::<Preferences>().quality == Some(Quality::High));
    editor.press(Modifiers::COMMAND, Key::Q);
    editor.click(&["Discard"]);
    editor.wait_for_exit();
    assert_eq!(autosaves(), 0);
}

#[test]
fn a_reopened_world_has_its_camera_and_export_settings_and_the_brush_its_size() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("w.ron");
    let saved_at = DVec3::new(1000.0, 900.0, -2000.0);
    let left_at = DVec3::new(5.0, 800.0, 6.0);
    fs::write(&file, "()").unwrap();
    let mut editor = Driver::open(TALL_WINDOW, Some(&file), Some(home.path()));
    editor.click(&["Brush"]);
    editor.type_into(Role::SpinButton, "Radius", "77");
    editor.component::<Camera>().position = saved_at;
    editor.click(&["Export", "A region", "glb", "Under the camera"]);
    editor.press(Modifiers::COMMAND, Key::S);
    editor.wait_for_notice("Saved");
    editor.component::<Camera>().position = left_at;
    editor.press(Modifiers::COMMAND, Key::Q);
    editor.wait_for_exit();

    let mut here = Driver::open(TALL_WINDOW, Some(&file), Some(home.path()));
    assert_eq!((here.component::<Camera>().position, here.get::<Preferences>().brush.radius), (left_at, 77.0));
    let mut elsewhere = Driver::open(TALL_WINDOW, None, None);
    elsewhere.send(Request::Leave(Leave::Open(file)));
    elsewhere.wait(|editor| editor.title() == "w.ron - Timberline");
    assert_eq!(elsewhere.component::<Camera>().position, saved_at);
    let export = &elsewhere.world().export;
    assert_eq!((export.named_format(), export.chunk_x, export.chunk_z), (Format::Glb, 1, -4));
}

#[test]
#[allow(clippy::panic)]
fn a_task_that_panics_is_reported_and_does_not_hold_up_quit() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    let mut tasks = editor.0.state_mut().world_mut().resource_mut::<Tasks>();
    let file = ChosenFile { path: folder.path().join("a"), may_replace: true, others: Vec::new() };
    tasks.write_files(file, Default::default(), |_, _| panic!("while writing"));
    editor.wait_for_notice("while writing");
    editor.press(Modifiers::COMMAND, Key::Q);
    editor.wait_for_exit();
}
