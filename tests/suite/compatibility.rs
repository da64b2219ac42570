//! A world saved by any release opens whole and gives the same landscape. There is a fixture for each format version,
//! with a record of what it gave. Neither may be edited once its version is released.

use crate::sandbox::Sandbox;
use serde_json::Value;
use std::path::{Path, PathBuf};
use timberline::{Landscape, World};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn record(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

fn recorded(record: &Value, key: &str) -> Vec<Vec<f64>> {
    serde_json::from_value(record[key].clone()).unwrap()
}

fn close(ours: &[f64], recorded: &[f64]) -> bool {
    ours.iter().zip(recorded).all(|(a, b)| (a - b).abs() < 0.01)
}

fn assert_recorded_heights(landscape: &Landscape, record: &Value) {
    for point in recorded(record, "heights") {
        assert!(close(&[landscape.height_at(point[0], point[2]).into()], &[point[1]]), "{point:?}");
    }
}

fn assert_recorded_landscape(world: &World, record: &Value) {
    let landscape = Landscape::new(world).unwrap();
    assert_recorded_heights(&landscape, record);
    let trees = landscape.trees_in_chunk(0, 0);
    assert_eq!(record["tree_count"], trees.len());
    for (tree, recorded) in trees.iter().step_by(20).zip(recorded(record, "trees")) {
        let ours = [tree.species as f64, tree.variant as f64, tree.x, tree.z, tree.rotation.into(), tree.scale.into()];
        assert!(close(&ours, &recorded), "{recorded:?}");
    }
}

#[test]
fn version_1_gives_the_land_and_trees_that_it_always_gave() {
    let record = record("version-1.json");
    assert_recorded_landscape(&World::load(fixture("version-1.ron")).unwrap(), &record);

    for name in ["species-1.ron", "species-2.ron"] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("tree {} -o tree.obj", fixture(name).to_str().unwrap().replace(' ', "·")));
        let positions = sandbox.obj("tree.obj").positions;
        let recorded = recorded(&record, "tree_vertices");
        assert_eq!(positions.len().div_ceil(200), recorded.len());
        assert!(positions.iter().step_by(200).zip(recorded).all(|(ours, recorded)| close(ours, &recorded)));
    }
}

/// The fixture is the world of version 1, with a last view and export settings added.
#[test]
fn version_2_gives_the_same_and_keeps_every_line() {
    let text = std::fs::read_to_string(fixture("version-2.ron")).unwrap();
    assert_recorded_landscape(&World::load(fixture("version-2.ron")).unwrap(), &record("version-1.json"));

    let saved = World::from_ron(&text).unwrap().to_ron();
    let mut saved_lines = saved.lines();
    for line in text.lines().filter(|line| !line.contains("version:")) {
        assert!(saved_lines.any(|saved| saved == line), "{line} is lost");
    }
}

#[test]
fn version_2_gives_the_valleys_and_rivers_that_it_always_gave() {
    let (path, record) = (fixture("version-2-drained.ron"), record("version-2-drained.json"));
    assert_recorded_landscape(&World::load(&path).unwrap(), &record);

    let sandbox = Sandbox::new();
    sandbox.write("w.ron", std::fs::read(path).unwrap());
    sandbox.run("export w.ron --chunk -10,-10 --chunks 20x20 --resolution 1 --origin world --water -o a.r16");
    let points = crate::water::rivers(&sandbox, "a_rivers.csv");
    assert_eq!(record["river_points"], points.len());
    assert!(points.iter().step_by(50).zip(recorded(&record, "rivers")).all(|(ours, then)| close(&ours[1..], &then)));
}

/// The fixture has a heightmap of two tiles, turned and stretched, with detail, rivers and surroundings.
#[test]
fn version_2_gives_the_real_ground_that_it_always_gave() {
    let world = World::load(fixture("version-2-heightmap.ron")).unwrap();
    assert_recorded_landscape(&world, &record("version-2-heightmap.json"));
}

/// The fixture has every kind of landform and path, regions, a biome, scatters and a prop.
#[test]
fn version_2_gives_the_placed_things_that_it_always_gave() {
    assert_recorded_placed_things("version-2-placed");
}

/// The fixture has scatters and props that lean, a prop that clears the ground, an XYZ grid with an open sea, a loop
/// with junctions, and a bridge.
#[test]
fn version_3_gives_the_placed_things_that_it_always_gave() {
    assert_recorded_placed_things("version-3-placed");
}

/// The fixture has every kind of filter, a tower and a cliff.
#[test]
fn version_3_gives_the_filters_that_it_always_gave() {
    assert_recorded_placed_things("version-3-filters");
}

/// The fixture has a forest with ages, species that follow the climate, and the newer kinds of scatter.
#[test]
fn version_3_gives_the_stands_and_biomes_that_it_always_gave() {
    assert_recorded_placed_things("version-3-stands");
}

/// The heights lie around a natural waterfall, on a river whose banks vary.
#[test]
fn version_3_gives_the_falls_and_banks_that_it_always_gave() {
    let landscape = Landscape::new(&World::load(fixture("version-3-falls.ron")).unwrap()).unwrap();
    assert_recorded_heights(&landscape, &record("version-3-falls.json"));
}

/// The fixture has a coastline, and masks that limit a layer, materials, the forest and a scatter.
#[test]
fn version_3_gives_the_masks_and_materials_that_it_always_gave() {
    assert_recorded_placed_things("version-3-masks");
    let sandbox = Sandbox::new();
    let path = fixture("version-3-masks.ron").to_str().unwrap().replace(' ', "·");
    sandbox.run(&format!("export {path} --resolution 16 --maps -o a.png"));
    let colours = sandbox.read_png("a_colour.png").bytes;
    let recorded = recorded(&record("version-3-masks.json"), "colours").concat();
    assert_eq!(colours.len(), recorded.len());
    assert!(colours.iter().zip(recorded).all(|(&ours, then)| (f64::from(ours) - then).abs() <= 1.0));
}

fn assert_recorded_placed_things(name: &str) {
    let (path, record) = (fixture(&format!("{name}.ron")), record(&format!("{name}.json")));
    assert_recorded_heights(&Landscape::new(&World::load(&path).unwrap()).unwrap(), &record);

    let sandbox = Sandbox::new();
    sandbox.run(&format!("export {} --origin world -o a.csv", path.to_str().unwrap().replace(' ', "·")));
    for (file, count, rows) in [("a.csv", "tree_count", "named_trees"), ("a_props.csv", "prop_count", "props")] {
        let table = sandbox.text(file);
        assert_eq!(record[count], table.lines().count() - 1);
        assert!(record[rows].as_array().unwrap().iter().all(|row| table.contains(row.as_str().unwrap())), "{file}");
    }
}

/// The fixture has cave systems, a tunnel, an arch and an undercut, and is made of blocks.
#[test]
fn version_2_gives_the_caves_and_blocks_that_it_always_gave() {
    let (path, record) = (fixture("version-2-solid.ron"), record("version-2-solid.json"));
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", std::fs::read(path).unwrap());
    sandbox.run("export w.ron --set blocks.enabled=false --resolution 128 --no-trees --origin world -o a.obj");
    let positions = sandbox.obj("a.obj").positions;
    assert_eq!(record["vertex_count"], positions.len());
    assert!(positions.iter().step_by(500).zip(recorded(&record, "vertices")).all(|(ours, then)| close(ours, &then)));
    sandbox.run("export w.ron -o a.vox");
    assert_eq!(record["vox_hash"], format!("{:016x}", timberline_core::hash::fingerprint(&sandbox.read("a.vox"))));
}

#[test]
fn tiles_are_not_resumed_after_their_caves_or_blocks_have_changed() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset flat --resolution 8 --tiled -o t.png");
    for change in ["caves.enabled=true", "blocks.size=2"] {
        let resumed = format!("export --preset flat --set {change} --resolution 8 --tiled --resume -o t.png");
        sandbox.assert_fails(sandbox.command(&resumed), 1, "another world");
    }
}

/// Copies a file that version 0.1.0 wrote during a tiled export into `sandbox`.
fn copy_released(sandbox: &Sandbox, name: &str) {
    sandbox.write(name, std::fs::read(fixture("released-tiles").join(name)).unwrap());
}

/// The command that resumes a tiled export of the fixture `world`.
fn resume_command(world: &str, flags: &str) -> String {
    format!("export {} --tiled --resume {flags}", fixture(world).to_str().unwrap().replace(' ', "·"))
}

#[test]
fn a_released_run_keeps_its_finished_tiles_and_its_fingerprint() {
    let sandbox = Sandbox::new();
    for name in ["first.manifest.json", "first_x0_y0.png", "first_x0_y0.json"] {
        copy_released(&sandbox, name);
    }
    let line = resume_command("version-1.ron", "--chunks 2x1 --resolution 8 -o first.png");
    let fingerprint = |name: &str| sandbox.json(name)["fingerprint"].clone();
    let released = fingerprint("first.manifest.json");
    assert!(sandbox.run(&line).contains("1 tiles written, 1 already finished"));
    assert!(fingerprint("first.manifest.json") == released && fingerprint("first_x1_y0.json") == released);

    sandbox.run(&line.replace("--resume", "--force"));
    assert_ne!(fingerprint("first.manifest.json"), released);
}

#[test]
fn a_released_run_is_resumed_only_with_its_own_world_and_options() {
    for (name, flags) in [
        ("placed", "--resolution 8 --for unreal --no-kit --no-props -o placed.r16"),
        ("solid", "--set blocks.size=16 --print-size 80 -o solid.stl"),
        ("drained", "--resolution 8 --max-error 0.5 --tree-detail low -o drained.csv"),
        ("heightmap", "--resolution 8 --range -10,900 --origin world -o heightmap.exr"),
    ] {
        let sandbox = Sandbox::new();
        copy_released(&sandbox, &format!("{name}.manifest.json"));
        let line = resume_command(&format!("version-2-{name}.ron"), flags);
        for change in ["--set forest.density=0.123", "--no-trees"] {
            sandbox.assert_fails(sandbox.command(&format!("{line} {change}")), 1, "another world or other settings");
        }
        assert!(sandbox.run(&format!("{line} --set sun.time=7")).contains("1 tiles written"), "{name}");
    }
}

#[test]
fn tiles_of_a_version_1_export_can_be_resumed() {
    let sandbox = Sandbox::new();
    copy_released(&sandbox, "one.manifest.json");
    // The release of version 1 wrote this same fingerprint, but had no "bpp" in its manifests.
    let mut manifest = sandbox.json("one.manifest.json");
    assert_eq!(manifest["fingerprint"], "571e20634d4d37fe");
    manifest.as_object_mut().unwrap().remove("bpp").unwrap();
    sandbox.write("one.manifest.json", manifest.to_string());
    assert!(sandbox.run(&resume_command("version-1.ron", "--resolution 8 -o one.png")).contains("1 tiles written"));
}

/// The fingerprint must be the same on every platform, and must survive new settings that are at their defaults.
#[test]
fn the_fingerprint_of_a_tiled_export_stays_what_it_was() {
    let sandbox = Sandbox::new();
    sandbox.run(&resume_command("version-1.ron", "--resolution 8 -o t.png"));
    assert_eq!(sandbox.json("t.manifest.json")["fingerprint"], "677c74cdf2b9c650");
}

#[test]
fn missing_fields_keep_the_defaults_of_version_1() {
    let sparse =
        "(version: 1, terrain: (curve: [()]), forest: (species: [()]), views: [()], brushwork: (strokes: [()]))";
    assert_eq!(
        World::from_ron(sparse).unwrap(),
        World::from_ron(include_str!("../fixtures/version-1-defaults.ron")).unwrap()
    );
}
