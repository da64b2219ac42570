//! Tests that no command replaces or removes a file that the world is made from, even with `--force`.

use crate::sandbox::Sandbox;
use std::{fs, path::Path};

const REFUSAL: &str = "this world is made from it";
const EXPORT: &str = "export w.ron --resolution 4 --texture-size 4 --force";

/// A sandbox with a world `w.ron` whose one prop is `hut.obj`. The model reads the MTL file `materials`, which reads
/// `texture`. `enabled` says whether the prop is switched on.
fn hut_world(materials: &str, texture: &str, enabled: bool) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path(texture).parent().unwrap()).unwrap();
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/ground-1.png"), sandbox.path(texture)).unwrap();
    sandbox.write("hut.obj", format!("mtllib {materials}\nv 0 0 0\nv 4 0 0\nv 0 3 0\nusemtl wall\nf 1 2 3\n"));
    sandbox.write(materials, format!("newmtl wall\nmap_Kd {texture}\n"));
    sandbox.write("w.ron", format!("(props: [(enabled: {enabled}, model: (file: \"hut.obj\"))])"));
    sandbox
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
            let sandbox = hut_world(materials, texture, enabled);
            sandbox.assert_fails(sandbox.command(command), 1, REFUSAL);
        }
    }
}

#[test]
fn a_tiles_companion_does_not_replace_a_models_materials() {
    let sandbox = hut_world("a_x1_y0.mtl", "wall.png", true);
    let line = format!("{EXPORT} --tiled --chunks 2x1 -o a.obj");
    let materials = sandbox.read("a_x1_y0.mtl");
    let output = sandbox.command(&line).output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(REFUSAL));
    assert_eq!(sandbox.read("a_x1_y0.mtl"), materials);
}

#[test]
fn the_buffer_of_a_gltf_model_survives_an_export_and_a_tree() {
    let sandbox = Sandbox::new();
    sandbox.run("tree --species pine --detail low -o a.gltf");
    fs::rename(sandbox.path("a.gltf"), sandbox.path("pine.gltf")).unwrap();
    sandbox.write("w.ron", "(props: [(model: (file: \"pine.gltf\"))])");
    sandbox.assert_fails(sandbox.command(&format!("{EXPORT} -o a.gltf")), 1, "a.bin: this world is made from it");
    for output in ["a.gltf", "pine.gltf"] {
        sandbox.assert_fails(
            sandbox.command(&format!("tree --set model.file=pine.gltf --force -o {output}")),
            1,
            REFUSAL,
        );
    }
    // Files that the world does not read can be replaced.
    sandbox.run(&format!("{EXPORT} -o b.gltf"));
    sandbox.run(&format!("{EXPORT} -o b.gltf"));
}

#[test]
fn a_scene_removes_its_outdated_pictures_but_not_one_that_a_model_reads() {
    let sandbox = hut_world("hut.mtl", "a_blender/terrain_199_colour.png", true);
    for page in 0..200 {
        sandbox.write(&format!("a_blender/terrain_{page}_normal.jpg"), "from an earlier scene");
    }
    sandbox.run("export w.ron --scene --detail 0.1 --force -o a.glb");
    assert!(sandbox.path("a_blender/terrain_199_colour.png").exists());
    assert!(!sandbox.path("a_blender/terrain_199_normal.jpg").exists());
}

#[test]
fn the_json_of_an_imported_heightmap_survives_an_export_of_the_same_name() {
    let sandbox = Sandbox::new();
    sandbox.run("export --resolution 8 -o hill.png");
    sandbox.run("import hill.png -o w.ron");
    sandbox.assert_fails(
        sandbox.command("export w.ron --resolution 4 --force -o hill.r16"),
        1,
        "hill.json: this world is",
    );

    // A heightmap from elsewhere has no JSON, so the export's own can be written again and again.
    fs::remove_file(sandbox.path("hill.json")).unwrap();
    for resolution in [4, 2] {
        sandbox.run(&format!("export w.ron --resolution {resolution} --force -o hill.r16"));
    }
}

#[test]
fn the_world_file_survives_an_export_and_a_pack() {
    let sandbox = Sandbox::new();
    sandbox.write("w.json", "()");
    sandbox.assert_fails(sandbox.command("export w.json --resolution 4 --force -o w.r16"), 1, REFUSAL);

    sandbox.run("pack w.json -o client");
    let packed = sandbox.read("client/client.ron");
    sandbox.assert_fails(sandbox.command("pack client/client.ron --seed 2 --force -o client"), 1, REFUSAL);
    assert_eq!(sandbox.read("client/client.ron"), packed);
}
