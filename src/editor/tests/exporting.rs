//! Tests of the Export tab.

use super::driver::{Driver, TALL_WINDOW};
use crate::editor::document::requests::{Leave, Request};
use bevy_egui::egui::accesskit::Role;
use std::fs;

#[test]
fn an_export_says_where_it_went_and_asks_before_replacing() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    editor.click(&["Export", "A region", "Unity"]);
    editor.toggle("Kit");
    editor.toggle("Water");
    editor.type_into(Role::TextInput, "File", folder.path().join("hill").to_str().unwrap());
    editor.click(&["Export for Unity"]);
    editor.wait_for_notice("hill.raw");
    assert!(editor.notice().contains("Resolution 513"));
    editor.click(&["Medium", "Export for Unity", "Replace"]);
    editor.wait_for_notice("hill.raw");
    assert_eq!(fs::metadata(folder.path().join("hill.raw")).unwrap().len(), 257 * 257 * 2);

    editor.click(&["exr"]);
    editor.type_into(Role::SpinButton, "Size", "900000");
    editor.click(&["Export EXR", "Cancel"]);
    editor.wait_for_notice("cancelled");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    editor.type_into(Role::TextInput, "File", " ");
    editor.click(&["Export EXR"]);
    editor.wait_for_notice("The output file name is empty");
}

#[test]
fn a_region_for_blender_has_water_and_asks_before_it_is_too_large() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    editor.click(&["Export", "A region", "Blender"]);
    assert!(editor.world().export.water);
    editor.type_into(Role::TextInput, "File", folder.path().join("wide").to_str().unwrap());
    editor.type_into(Role::SpinButton, "Size", "20 km");
    assert!(editor.world().export.chunks_wide == 40 || editor.world().export.chunks_deep == 40);
    editor.wait(|editor| editor.shows("choose This view"));
    editor.click(&["Export for Blender"]);
    editor.wait(|editor| editor.shows("Export anyway"));
    editor.click(&["Cancel"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn no_export_replaces_a_models_materials_until_the_model_has_left_the_world() {
    const MATERIALS: &str = "newmtl wall\nKd 1 0 0\n";
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("hut.obj"), "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl wall\nf 1 2 3\n").unwrap();
    fs::write(path("a.mtl"), MATERIALS).unwrap();
    let world = r#"(props: [(model: (file: "hut.obj"))], export: (file: "a.obj", resolution: 4))"#;
    fs::write(path("w.ron"), world).unwrap();
    let mut editor = Driver::open(TALL_WINDOW, Some(&path("w.ron")), None);
    editor.click(&["Export", "Export OBJ"]);
    editor.wait_for_notice("a.mtl: this world is made from it");
    assert_eq!(fs::read_to_string(path("a.mtl")).unwrap(), MATERIALS);

    editor.edit(|world| world.props.clear());
    editor.click(&["Export OBJ", "Replace"]);
    editor.wait_for_notice("Exported to");
    assert_ne!(fs::read_to_string(path("a.mtl")).unwrap(), MATERIALS);
}

#[test]
fn a_saved_name_outside_the_worlds_folder_is_asked_about_once_for_each_opened_world() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("job")).unwrap();
    for (name, seed) in [("job/first.ron", 1), ("job/second.ron", 2)] {
        fs::write(path(name), format!(r#"(seed: {seed}, export: (file: "../a.r16", resolution: 4))"#)).unwrap();
    }
    let mut editor = Driver::open(TALL_WINDOW, Some(&path("job/first.ron")), None);
    editor.click(&["Export", "Export R16"]);
    editor.wait(|editor| editor.shows("leads outside the world's folder"));
    editor.click(&["Cancel"]);
    assert!(!path("a.r16").exists());
    editor.click(&["Export R16", "Export there"]);
    editor.wait_for_notice("a.r16");
    assert!(path("a.r16").exists());
    editor.click(&["Export R16", "Replace"]);
    editor.wait_for_notice("Exported to");

    editor.send(Request::Leave(Leave::Open(path("job/second.ron"))));
    editor.wait(|editor| editor.world().seed == 2);
    editor.click(&["Export R16"]);
    editor.wait(|editor| editor.shows("Export there"));
    editor.click(&["Cancel", "…"]);
    editor.choose_file(&path("chosen.r16"));
    editor.click(&["Export R16"]);
    editor.wait_for_notice("chosen.r16");
}

/// A script stands in for Blender. It logs its arguments, and keeps running until the test's folder is deleted.
#[test]
#[cfg(unix)]
fn this_view_is_exported_from_the_camera_and_opened_in_one_blender() {
    use crate::editor::export::blender::{BlenderInstallation, BlenderSearchResult};
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("blender");
    fs::write(&program, "#!/bin/sh\necho \"$@\" >>\"$0.log\"\nwhile [ -e \"$0\" ]; do sleep 0.2; done\n").unwrap();
    fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
    let mut editor = Driver::on_alpine();
    editor.component::<crate::streaming::camera::Camera>().position = glam::DVec3::new(3000.0, 4000.0, -700.0);
    editor.click(&["Export"]);
    editor.type_into(Role::SpinButton, "Detail", "0.1");
    editor.type_into(Role::TextInput, "File", folder.path().join("view").to_str().unwrap());
    editor.send(BlenderSearchResult(Some(BlenderInstallation { program, folder: folder.path().join("cache") })));
    editor.click(&["Open in Blender"]);
    editor.wait_for_notice("Blender is starting");
    editor.click(&["Open in Blender"]);
    editor.wait_for_notice("The open Blender will update");

    let started = fs::read_to_string(folder.path().join("blender.log")).unwrap();
    assert!(started.lines().count() == 1 && started.contains("open_export.py -- ") && started.ends_with("view.glb\n"));
    assert!(folder.path().join("cache/timberline/importer.py").is_file());
    let kit: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("view_blender/kit.json")).unwrap()).unwrap();
    assert_eq!(kit["origin"], serde_json::json!([3000.0, -700.0]));

    editor.click(&["Save the extension…"]);
    editor.choose_file(&folder.path().join("extension"));
    editor.wait_for_notice("extension.zip");
}

#[test]
fn the_panel_joins_an_obj_and_no_other_format_until_it_is_told_otherwise() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Export", "A region"]);
    assert!(editor.world().export.join);
    editor.click(&["glb"]);
    assert!(!editor.world().export.join);
    editor.click(&["obj"]);
    assert!(editor.world().export.join);
    editor.toggle("Join");
    assert!(!editor.world().export.join);
    editor.click(&["This view", "obj"]);
    assert!(editor.world().export.scene_join);

    let mut editor = Driver::on_alpine();
    editor.click(&["Export", "usdz", "A region"]);
    assert!(editor.world().export.join);
}
