//! No command replaces or removes a file that the world is made from, even with `--force`.

use crate::place::Place;
use std::{fs, path::Path};

const REFUSAL: &str = "this world is made from it";
const EXPORT: &str = "export w.ron --resolution 4 --texture-size 4 --force";

/// Writes `hut.obj`, which reads `materials` and through that `texture`, and a world `w.ron` that uses it.
fn hut_world(materials: &str, texture: &str, enabled: bool) -> Place {
    let place = Place::new();
    fs::create_dir_all(place.path(texture).parent().unwrap()).unwrap();
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/ground-1.png"), place.path(texture)).unwrap();
    place.write("hut.obj", format!("mtllib {materials}\nv 0 0 0\nv 4 0 0\nv 0 3 0\nusemtl wall\nf 1 2 3\n"));
    place.write(materials, format!("newmtl wall\nmap_Kd {texture}\n"));
    place.write("w.ron", format!("(props: [(enabled: {enabled}, model: (file: \"hut.obj\"))])"));
    place
}

#[test]
fn a_models_materials_and_textures_survive_every_kind_of_export() {
    for enabled in [true, false] {
        for (materials, texture, command) in [
            ("a.mtl", "wall.png", "export w.ron --resolution 4 --force -o a.obj"),
            ("hut.mtl", "wall.png", "export w.ron --force -o wall.png"),
            ("hut.mtl", "wall.png", "export w.ron -o wall.png"),
            ("hut.mtl", "a_normal.png", "export w.ron --resolution 4 --maps --force -o a.exr"),
            ("hut.mtl", "a_x0_y0.png", "export w.ron --resolution 4 --tiled --resume --force -o a.png"),
            #[cfg(feature = "render")]
            ("hut.mtl", "wall.png", "render w.ron --force -o wall.png"),
            #[cfg(feature = "render")]
            ("hut.mtl", "a_0002.png", "render w.ron --tour 2 --force -o a.png"),
        ] {
            let place = hut_world(materials, texture, enabled);
            place.refuse(place.command(command), 1, REFUSAL);
        }
    }
}

#[test]
fn a_tiles_companion_does_not_replace_a_models_materials() {
    let place = hut_world("a_x1_y0.mtl", "wall.png", true);
    let line = format!("{EXPORT} --tiled --chunks 2x1 -o a.obj");
    let materials = place.read("a_x1_y0.mtl");
    let output = place.command(&line).output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(REFUSAL));
    assert_eq!(place.read("a_x1_y0.mtl"), materials);
}

#[test]
fn the_buffer_of_a_gltf_model_survives_an_export_and_a_tree() {
    let place = Place::new();
    place.run("tree --species pine --detail low -o a.gltf");
    fs::rename(place.path("a.gltf"), place.path("pine.gltf")).unwrap();
    place.write("w.ron", "(props: [(model: (file: \"pine.gltf\"))])");
    place.refuse(place.command(&format!("{EXPORT} -o a.gltf")), 1, "a.bin: this world is made from it");
    for output in ["a.gltf", "pine.gltf"] {
        place.refuse(place.command(&format!("tree --set model.file=pine.gltf --force -o {output}")), 1, REFUSAL);
    }
    // Files that the world does not read can be replaced.
    place.run(&format!("{EXPORT} -o b.gltf"));
    place.run(&format!("{EXPORT} -o b.gltf"));
}

#[test]
fn a_scene_removes_its_outdated_pictures_but_not_one_that_a_model_reads() {
    let place = hut_world("hut.mtl", "a_blender/terrain_199_colour.png", true);
    for page in 0..200 {
        place.write(&format!("a_blender/terrain_{page}_normal.jpg"), "from an earlier scene");
    }
    place.run("export w.ron --scene --detail 0.1 --force -o a.glb");
    assert!(place.path("a_blender/terrain_199_colour.png").exists());
    assert!(!place.path("a_blender/terrain_199_normal.jpg").exists());
}

#[test]
fn the_json_of_an_imported_heightmap_survives_an_export_of_the_same_name() {
    let place = Place::new();
    place.run("export --resolution 8 -o hill.png");
    place.run("import hill.png -o w.ron");
    place.refuse(place.command("export w.ron --resolution 4 --force -o hill.r16"), 1, "hill.json: this world is");

    // A heightmap from elsewhere has no JSON, so the export's own can be written again and again.
    fs::remove_file(place.path("hill.json")).unwrap();
    for resolution in [4, 2] {
        place.run(&format!("export w.ron --resolution {resolution} --force -o hill.r16"));
    }
}

#[test]
fn the_world_file_survives_an_export_and_a_pack() {
    let place = Place::new();
    place.write("w.json", "()");
    place.refuse(place.command("export w.json --resolution 4 --force -o w.r16"), 1, REFUSAL);

    place.run("pack w.json -o client");
    let packed = place.read("client/client.ron");
    place.refuse(place.command("pack client/client.ron --seed 2 --force -o client"), 1, REFUSAL);
    assert_eq!(place.read("client/client.ron"), packed);
}
