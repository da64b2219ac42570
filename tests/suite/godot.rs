//! Tests of the files for Godot that need no Godot. `scripts/test-godot` opens them in a real one.

use crate::{glb::Glb, sandbox::Sandbox};
use std::{collections::BTreeSet, fs, path::PathBuf, time::UNIX_EPOCH};

const LEVEL: &str = "export --preset classic --chunks 3x1 --chunk 0,-1 --resolution 256 --for godot --force -o a";

fn all_files(sandbox: &Sandbox) -> Vec<PathBuf> {
    let entries =
        ["", "a_kit", "a_kit/level"].into_iter().flat_map(|folder| fs::read_dir(sandbox.path(folder)).unwrap());
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect()
}

/// The names of the files that the command replaces or adds.
fn written_by(sandbox: &Sandbox, line: &str) -> BTreeSet<String> {
    for path in all_files(sandbox) {
        fs::File::options().write(true).open(path).unwrap().set_modified(UNIX_EPOCH).unwrap();
    }
    sandbox.run(line);
    let is_new = |path: &PathBuf| path.metadata().unwrap().modified().unwrap() != UNIX_EPOCH;
    all_files(sandbox).into_iter().filter(is_new).map(|path| path.file_name().unwrap().display().to_string()).collect()
}

#[test]
fn a_level_is_whole_and_exporting_again_touches_only_what_changed() {
    let sandbox = Sandbox::new();
    sandbox.run(LEVEL);
    let scenes = sandbox.text("a.tscn") + &sandbox.text("a_walk.tscn");
    let paths: Vec<_> = scenes.split("path=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(paths.len() == 6 && paths.iter().all(|path| sandbox.path(path).is_file()), "{paths:?}");
    assert!(sandbox.text("a_rivers.csv.import").contains("keep"));

    // Godot completes the settings of an import, and they are then its own.
    sandbox.write("a_sky.hdr.import", "Godot's");
    assert_eq!(written_by(&sandbox, LEVEL), BTreeSet::new());
    let written = written_by(&sandbox, &format!("{LEVEL} --set props=[(x:1300,z:-200)]"));
    let chunks: Vec<_> = written.iter().filter(|name| name.starts_with("chunk")).collect();
    assert!(chunks == ["chunk_2_-1.scn"] && !written.contains("a.exr"), "{written:?}");

    sandbox.run(&LEVEL.replace("3x1", "1x1"));
    assert!(
        sandbox.path("a_kit/level/chunk_0_-1.scn").exists() && !sandbox.path("a_kit/level/chunk_1_-1.scn").exists()
    );
}

#[test]
fn resuming_adds_the_level_that_finished_tiles_lack() {
    let sandbox = Sandbox::new();
    let line = "export --preset flat --resolution 256 --tiled --resume --for godot -o a";
    sandbox.run(&format!("{line} --no-level"));
    assert!(!sandbox.path("a.tscn").exists());
    assert!(sandbox.run(line).contains("1 tiles written") && sandbox.path("a_kit/level/chunk_0_0.scn").exists());
}

#[test]
fn a_glb_for_godot_has_colliders_and_a_view_leaves_its_sun_to_a_scene() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset cabin --resolution 16 --for godot -o a.glb");
    let glb = Glb::read(&sandbox, "a.glb");
    let names: Vec<_> = glb.0.nodes().filter_map(|node| node.name()).collect();
    let wanted = ["terrain_0_0-col", "colliders_0_0-colonly", "plant_Flowers"];
    assert!(wanted.iter().all(|name| names.contains(name)) && names.len() < 1000, "{names:?}");

    sandbox.run("export --preset flat --scene --detail 0.1 --for godot -o b");
    assert!(Glb::read(&sandbox, "b.glb").0.nodes().all(|node| node.name() != Some("sun")));
    assert!(sandbox.text("b.tscn").contains("path=\"b.glb\"") && !sandbox.path("b_blender").exists());
}
