use super::{show, world::THUMBNAILS};
use crate::{
    World,
    editor::{
        Launch,
        actions::{Leave, Purpose},
        guardian::Orphan,
        preferences::Folders,
        state::Editor,
    },
};
use bevy_egui::egui::{self, Key, Modifiers, accesskit::Role};
use egui_kittest::{Harness, kittest::Queryable};
use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

type Panel = Harness<'static, Editor>;

fn open_in(size: [f32; 2], file: Option<PathBuf>, folder: Option<&Path>) -> Panel {
    let world = file.as_ref().map_or_else(|| World::preset("alpine"), World::load).unwrap();
    let folders =
        folder.map(|folder| Folders { preferences: folder.join("preferences.ron"), recovery: folder.join("recovery") });
    let mut editor = Editor::new(
        Launch { original: world.clone(), world, file, quality: None, benchmark: false },
        folders,
        true,
        Default::default(),
    );
    editor.preferences.native_dialogs = false;
    let mut panel = Harness::builder().with_size(size).build_ui_state(show, editor);
    panel.run_steps(3);
    panel
}

/// Tall, so that no control is scrolled out of reach.
fn open() -> Panel {
    open_in([1280.0, 1800.0], None, None)
}

fn click(panel: &mut Panel, labels: &[&str]) {
    for label in labels {
        panel.get_all_by_label(label).next_back().unwrap().click();
        panel.run_steps(4);
    }
}

fn press(panel: &mut Panel, modifiers: Modifiers, key: Key) {
    panel.key_press_modifiers(modifiers, key);
    panel.run_steps(2);
}

fn type_into(panel: &mut Panel, role: Role, label: &str, text: &str) {
    panel.get_all_by_role_and_label(role, label).next().unwrap().focus();
    panel.run_steps(2);
    press(panel, Modifiers::COMMAND, Key::A);
    panel.event(egui::Event::Text(text.into()));
    press(panel, Modifiers::NONE, Key::Enter);
}

fn drag(panel: &mut Panel, from: egui::Pos2, by: egui::Vec2) {
    panel.hover_at(from);
    panel.drag_at(from);
    (1..=4).for_each(|step| panel.hover_at(from + by * step as f32 / 4.0));
    panel.drop_at(from + by);
    panel.run_steps(3);
}

fn wait(panel: &mut Panel, done: impl Fn(&Editor) -> bool) {
    let began = Instant::now();
    while !done(panel.state()) {
        assert!(began.elapsed() < Duration::from_secs(60), "gave up; the notice is {:?}", notice(panel));
        std::thread::sleep(Duration::from_millis(20));
        panel.step();
    }
    panel.run_steps(3);
}

fn notice(panel: &Panel) -> String {
    panel.state().notice.as_ref().map(|notice| notice.text.clone()).unwrap_or_default()
}

fn world(panel: &Panel) -> &World {
    &panel.state().document.world
}

#[test]
fn looking_at_every_tab_changes_nothing_even_in_a_small_window() {
    for size in [[1280.0, 1800.0], [1280.0, 720.0], [640.0, 360.0]] {
        let mut panel = open_in(size, None, None);
        for (tab, _) in super::TABS {
            click(&mut panel, &[&format!("{tab:?}")]);
            assert_eq!(
                (panel.state().preferences.tab, panel.state().preferences.panel_width <= 350.0),
                (tab, true),
                "{size:?}"
            );
        }
        assert!(panel.get_by_label("Export OBJ").rect().bottom() < size[1] && !panel.state().document.is_unsaved());
    }
    assert_eq!(THUMBNAILS.map(|(name, _)| name).to_vec(), World::preset_names());
}

#[test]
fn a_drag_is_one_undo_step_and_marks_the_title() {
    let mut panel = open();
    click(&mut panel, &["Land"]);
    let slider = panel.get_by_role_and_label(Role::Slider, "Height").rect();
    drag(&mut panel, slider.center(), egui::vec2(-30.0, 0.0));
    let dragged = world(&panel).terrain.layers[0].height;
    assert!(dragged < 500.0 && panel.state().document.title() == "*Untitled - Timberline");
    press(&mut panel, Modifiers::COMMAND, Key::Z);
    assert!(
        world(&panel).terrain.layers[0].height == 1100.0 && panel.state().document.title() == "Untitled - Timberline"
    );
    press(&mut panel, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(world(&panel).terrain.layers[0].height, dragged);
    panel.get_all_by_label("⟲").nth(1).unwrap().click();
    panel.run_steps(2);
    assert_eq!(world(&panel).terrain.layers[0].height, 1100.0);
}

#[test]
fn typed_values_are_taken_or_refused_with_their_range() {
    let mut panel = open();
    click(&mut panel, &["Land"]);
    type_into(&mut panel, Role::SpinButton, "Height", "1234,5 m");
    assert_eq!(world(&panel).terrain.layers[0].height, 1234.5);
    for absurd in ["99", "NaN"] {
        type_into(&mut panel, Role::SpinButton, "Octaves", absurd);
        assert_eq!(
            (world(&panel).terrain.layers[0].octaves, notice(&panel)),
            (2, "Octaves must be a number from 1 to 12.".into())
        );
    }
}

#[test]
fn typing_in_a_field_reaches_neither_the_camera_nor_the_shortcuts() {
    let mut panel = open();
    click(&mut panel, &["Land"]);
    panel.get_by_role_and_label(Role::TextInput, "Name").focus();
    panel.run_steps(2);
    [Key::G, Key::M, Key::Escape].into_iter().for_each(|key| press(&mut panel, Modifiers::NONE, key));
    assert!(!panel.state().pilot.is_flying() && !panel.state().pilot.walking && !panel.state().preferences.show_map);
    press(&mut panel, Modifiers::NONE, Key::Escape);
    assert!(panel.state().pilot.is_flying());
}

#[test]
fn layers_are_added_duplicated_removed_and_dragged() {
    let (mut panel, names) = (open(), |panel: &Panel| {
        world(panel).terrain.layers.iter().map(|layer| layer.name.as_str()).collect::<Vec<_>>().join(", ")
    });
    click(&mut panel, &["Land", "Duplicate", "Add layer"]);
    assert_eq!(names(&panel), "Valleys, Valleys copy, Peaks, Knolls, Layer 5");
    click(&mut panel, &["Remove"]);
    let handles: Vec<_> = panel.get_all_by_label("☰").map(|handle| handle.rect().center()).collect();
    drag(&mut panel, handles[3], handles[0] - handles[3]);
    assert_eq!(names(&panel), "Knolls, Valleys, Valleys copy, Peaks");
}

#[test]
fn unsaved_work_is_asked_about_and_saved_through_the_built_in_dialog() {
    let (mut panel, folder) = (open(), tempfile::tempdir().unwrap());
    click(&mut panel, &["Next", "canyon", "Cancel"]);
    let seed = world(&panel).seed;
    click(&mut panel, &["canyon", "Save"]);
    type_into(&mut panel, Role::TextInput, "File name", folder.path().join("mine").to_str().unwrap());
    assert_eq!(
        (World::load(folder.path().join("mine.ron")).unwrap().seed, world(&panel)),
        (seed, &World::preset("canyon").unwrap())
    );
    assert!(panel.state().preferences.recent[0].ends_with("mine.ron"));

    panel.state_mut().use_file(Purpose::SaveAs(None), folder.path().join("mine.ron"), false);
    panel.run_steps(3);
    click(&mut panel, &["Cancel"]);
    assert_eq!(World::load(folder.path().join("mine.ron")).unwrap().seed, seed);
    panel.state_mut().leave(Leave::Open(folder.path().join("missing.ron")));
    wait(&mut panel, |editor| editor.notice.as_ref().is_some_and(|notice| notice.is_error));
    assert!(notice(&panel).contains("missing.ron") && *world(&panel) == World::preset("canyon").unwrap());
}

#[test]
fn an_export_says_where_it_went_and_asks_before_replacing() {
    let (mut panel, folder) = (open(), tempfile::tempdir().unwrap());
    click(&mut panel, &["Export", "Unity"]);
    type_into(&mut panel, Role::TextInput, "File", folder.path().join("hill").to_str().unwrap());
    click(&mut panel, &["Export RAW"]);
    wait(&mut panel, |editor| editor.notice.is_some());
    assert!(notice(&panel).contains("hill.raw") && notice(&panel).contains("Resolution 513"));
    click(&mut panel, &["Export RAW"]);
    wait(&mut panel, |editor| editor.question.is_some());
    click(&mut panel, &["Replace"]);
    wait(&mut panel, |editor| editor.notice.is_some());
    assert_eq!(std::fs::metadata(folder.path().join("hill.raw")).unwrap().len(), 513 * 513 * 2);

    panel.state_mut().exporting.options.chunks = (20, 20);
    click(&mut panel, &["exr", "Export EXR", "Cancel"]);
    wait(&mut panel, |editor| editor.notice.is_some());
    assert!(notice(&panel).contains("cancelled") && std::fs::read_dir(folder.path()).unwrap().count() == 2);
    panel.state_mut().exporting.file.clear();
    click(&mut panel, &["Export EXR"]);
    wait(&mut panel, |editor| editor.notice.is_some());
    assert_eq!(notice(&panel), "The output file name is empty");
}

#[test]
fn a_species_is_duplicated_saved_and_loaded_into_another_world() {
    let (mut panel, folder) = (open(), tempfile::tempdir().unwrap());
    click(&mut panel, &["Trees", "pine", "Duplicate"]);
    type_into(&mut panel, Role::SpinButton, "Scale", "2");
    let (mine, file) = (world(&panel).forest.species[4].clone(), folder.path().join("pine.ron"));
    assert_eq!((mine.name.as_str(), mine.tree.scale, world(&panel).forest.species[1].tree.scale), ("pine 2", 2.0, 1.0));
    panel.state_mut().use_file(Purpose::SaveSpecies, file.clone(), false);
    panel.state_mut().use_file(Purpose::ExportTree { all_levels: true }, folder.path().join("pine"), false);
    wait(&mut panel, |editor| editor.tasks.is_empty());
    panel.state_mut().leave(Leave::Preset("classic"));
    panel.state_mut().take_dropped(file);
    assert!(world(&panel).forest.species[1] == mine && folder.path().join("pine.glb").exists());
}

#[test]
fn a_dropped_heightmap_becomes_a_layer() {
    let (mut panel, folder) = (open(), tempfile::tempdir().unwrap());
    crate::export(world(&panel), folder.path().join("land.png"), &Default::default(), &Default::default()).unwrap();
    panel.state_mut().take_dropped(folder.path().join("land.png"));
    wait(&mut panel, |editor| editor.tasks.is_empty());
    assert_eq!(
        (world(&panel).terrain.layers[3].image.width, panel.query_by_label("land.png").is_some()),
        (512.0, true)
    );
}

#[test]
fn a_file_that_changes_on_disk_reloads_or_asks() {
    let folder = tempfile::tempdir().unwrap();
    let (file, write) =
        (folder.path().join("w.ron"), |text: &str| std::fs::write(folder.path().join("w.ron"), text).unwrap());
    write("(seed: 1)");
    let mut panel = open_in([1280.0, 720.0], Some(file), None);
    write("(seed: 22)");
    wait(&mut panel, |editor| editor.document.world.seed == 22 && !editor.document.is_unsaved());
    click(&mut panel, &["Next"]);
    write("(seed: 333)");
    wait(&mut panel, |editor| editor.question.is_some());
    click(&mut panel, &["Keep mine"]);
    assert!(world(&panel).seed == 23 && panel.state().document.is_unsaved());
}

#[test]
fn work_and_settings_outlive_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let (start, recovery) = (|| open_in([1280.0, 720.0], None, Some(folder.path())), folder.path().join("recovery"));
    let mut panel = start();
    click(&mut panel, &["New seed", "View", "High"]);
    let (lost, saves) = (world(&panel).clone(), || {
        std::fs::read_dir(&recovery)
            .map_or(0, |all| all.flatten().filter(|file| crate::files::extension(&file.path()) == "ron").count())
    });
    wait(&mut panel, |_| saves() == 1);
    assert!(Orphan::find(&recovery).is_none(), "a running editor's autosave is not offered to another");
    drop(panel);

    let mut panel = start();
    wait(&mut panel, |editor| editor.question.is_some());
    click(&mut panel, &["Recover"]);
    wait(&mut panel, |editor| editor.tasks.is_empty());
    assert!(*world(&panel) == lost && panel.state().document.is_unsaved() && saves() == 1);
    assert_eq!(panel.state().quality(), crate::stream::quality::Quality::High);
    panel.state().guardian.close();
    assert_eq!(saves(), 0);
}
