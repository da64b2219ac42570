//! The Export tab.

use super::driver::Driver;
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

/// A script stands in for Blender. It notes its arguments, and stays open until its folder is gone.
#[test]
#[cfg(unix)]
fn this_view_is_exported_from_the_camera_and_opened_in_one_blender() {
    use crate::editor::export::blender::{BlenderFound, BlenderSought};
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
    editor.send(BlenderSought(Some(BlenderFound { program, folder: folder.path().join("cache") })));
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
