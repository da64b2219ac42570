//! Tests of `export --scene`, which writes a view out to the horizon.

use crate::{
    glb::Glb,
    sandbox::{Sandbox, number, run_successfully},
};
use glam::{DVec3, Quat, Vec3, Vec3Swizzles};
use std::{collections::HashMap, process::Command};
use timberline::{Landscape, World};

const HORIZON: f32 = 32_768.0;
const QUICK: &str = "export --scene --detail 0.2 --force";

/// The height of the triangle that lies above or below `foot`.
fn height_under(faces: &[[Vec3; 3]], foot: Vec3) -> f32 {
    let on_face = |face: &[Vec3; 3]| {
        let [a, b, c] = face.map(|corner| (corner - foot).as_dvec3().xz());
        let weights = DVec3::new(c.perp_dot(b), a.perp_dot(c), b.perp_dot(a));
        let heights = DVec3::from(face.map(|corner| f64::from(corner.y)));
        (weights.min_element() >= 0.0).then(|| (weights.dot(heights) / weights.element_sum()) as f32)
    };
    faces.iter().find_map(on_face).unwrap()
}

/// The cameras are under a cliff, on a lake, high up and looking straight down, and far from the origin.
#[test]
fn the_ground_is_the_land_out_to_the_horizon_without_a_crack() {
    let sandbox = Sandbox::new();
    for (preset, seed, camera, look_at) in [
        ("canyon", 31, [700.0_f64, -500.0, -90.0], "0,0,0"),
        ("lakeland", 32, [-4096.0, 0.0, 4096.0], "0,900,0"),
        ("classic", 33, [0.0, 9000.0, 0.0], "0,0,0"),
        ("alpine", 34, [900_000.3, 0.0, -640_000.0], "0,0,0"),
    ] {
        let [x, y, z] = camera;
        sandbox.run(&format!(
            "{QUICK} --preset {preset} --seed {seed} --camera {x},{y},{z} --look-at {look_at} \
            --no-trees --no-kit -o a.glb"
        ));
        let faces = Glb::read(&sandbox, "a.glb").faces("terrain");
        let mut edges = HashMap::new();
        for [a, b, c] in &faces {
            assert!((b - a).cross(c - a).y > 0.0, "{preset}");
            for (from, to) in [(a, b), (b, c), (c, a)] {
                assert!(edges.insert([from, to].map(|corner| corner.to_array().map(f32::to_bits)), *from).is_none());
            }
        }
        let open = edges.iter().filter(|([from, to], _)| !edges.contains_key(&[*to, *from]));
        let nearest_open = open.map(|(_, corner)| corner.xz().length()).fold(f32::MAX, f32::min);
        assert!(nearest_open > HORIZON - 2.0, "{preset} has a crack {nearest_open} m out");

        let mut world = World::preset(preset).unwrap();
        world.set("seed", &seed.to_string()).unwrap();
        let landscape = Landscape::new(&world).unwrap();
        let land = |point: Vec3| landscape.height_at(f64::from(point.x) + x.round(), f64::from(point.z) + z);
        let eye = Vec3::Y * land(Vec3::ZERO).max(y as f32);
        for face in faces.iter().step_by(faces.len() / 300) {
            assert!((face[0].y - land(face[0])).abs() < 0.01, "{preset}");
        }
        // The mesh's error is bounded only at its samples, so a few points between them may be further off.
        let middles = faces.iter().step_by(faces.len() / 300).map(|face| face.iter().sum::<Vec3>() / 3.0);
        let strays = middles.filter(|&middle| (middle.y - land(middle)).abs() > 0.01 * middle.distance(eye));
        assert!(strays.count() < 10, "{preset}");
    }
}

#[test]
fn it_holds_the_camera_the_sun_the_water_and_a_forest_of_few_objects() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!(
        "{QUICK} --preset cabin --set sun.time=12 --camera 70,-50,262 --look-at 70,-50,0 --origin world -o a.glb"
    ));
    let glb = Glb::read(&sandbox, "a.glb");
    let ground = glb.faces("terrain");
    let pose = |name: &str| {
        let (position, rotation, _) = glb.nodes(name)[0].transform().decomposed();
        (Vec3::from(position), Quat::from_array(rotation) * Vec3::NEG_Z)
    };
    let (eye, ahead) = pose("camera");
    assert!(eye.xz() == [70.0, 262.0].into() && ahead.distance((Vec3::new(70.0, -50.0, 0.0) - eye).normalize()) < 1e-5);
    assert!((eye.y - height_under(&ground, eye) - 1.7).abs() < 0.05, "it is lifted to eye height");
    let (_, shining) = pose("sun");
    assert!(shining.y < -0.3 && shining.is_normalized() && !glb.faces("water_lakes").is_empty());

    let instances: Vec<_> =
        ["tree_", "rock_", "plant_", "prop_"].into_iter().flat_map(|category| glb.nodes(category)).collect();
    let (far, near): (Vec<_>, Vec<_>) = instances.iter().partition(|node| node.name().unwrap().ends_with("_far"));
    let cards: usize = far.iter().map(|node| glb.triangles(node).corners.len() / 4).sum();
    assert!(near.len() <= 480 && far.len() < 20 && cards > 2000, "{} {cards}", near.len());
    assert_eq!(near.len() + cards, sandbox.read_csv_rows("a_blender/placements.csv").len());
    for node in near.iter().step_by(10) {
        let foot = Vec3::from(node.transform().decomposed().0);
        assert!((foot.y - height_under(&ground, foot)).abs() < 0.01);
    }
    let of_level = |level: &str| near.iter().filter(|node| node.name().unwrap().contains(level)).count();
    assert!(of_level("LOD2") > of_level("LOD1") && of_level("LOD1") > 0);
    let tints = glb.triangles(far.iter().find(|node| node.name() == Some("tree_spruce_far")).unwrap()).colours;
    assert!(tints.iter().any(|tint| tint.distance(tints[0]) > 0.1));
    assert!(sandbox.read("a_sky.hdr").starts_with(b"#?RADIANCE\n"));
}

#[test]
fn the_saved_view_is_the_default_and_detail_trades_size() {
    let sandbox = Sandbox::new();
    let sizes = ["0.1", "0.4"].map(|detail| {
        let line = format!(
            "export --scene --detail {detail} --no-kit --origin world --set view.camera=(10,2000,30) --force -o a"
        );
        sandbox.run(&line);
        let said = sandbox.run(&format!("{line} --dry-run"));
        let expected: f64 = said.split("about ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        let size = (sandbox.read("a.glb").len() + sandbox.read("a_sky.hdr").len()) as f64 / 1e6;
        assert!(expected > 0.5 * size && expected < 2.0 * size + 10.0, "{said}, and it is {size}");
        size
    });
    assert!(sizes[1] > 2.0 * sizes[0], "{sizes:?}");
    assert_eq!(Glb::read(&sandbox, "a.glb").nodes("camera")[0].transform().decomposed().0, [10.0, 2000.0, 30.0]);
    assert_eq!(sandbox.file_names().len(), 2);
}

#[test]
fn a_smaller_view_leaves_no_page_of_the_one_that_it_replaces() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("a_blender")).unwrap();
    for number in 0..5 {
        sandbox.write(&format!("a_blender/terrain_{number}_colour.jpg"), "old");
    }
    sandbox.write("a_blender/notes.txt", "the artist's");
    sandbox.run("export --preset flat --scene --detail 0.1 --force -o a");
    let pages = &sandbox.json("a_blender/kit.json")["pages"];
    for name in (0..5).map(|number| format!("terrain_{number}")) {
        assert_eq!(
            sandbox.path(&format!("a_blender/{name}_colour.jpg")).exists(),
            pages.get(&name).is_some(),
            "{name}"
        );
    }
    assert!(pages.get("terrain_4").is_none() && sandbox.path("a_blender/notes.txt").exists());
}

#[test]
fn what_does_not_go_with_a_scene_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("taken_blender", "a file");
    for (flags, status, cause) in [
        ("--scene -o a.png", 2, "a scene is a mesh"),
        ("--scene --for unity -o a", 2, "kit is of a region"),
        ("--scene --detail high -o a.glb", 2, "from 0.1 to 4"),
        ("--scene -o missing/", 1, "names a folder"),
        ("--scene --chunks 2x2 -o a.glb", 2, "--chunks is for a region"),
        ("--scene --tiled -o a.glb", 2, "--tiled is for a region"),
        ("--scene --detail 9 -o a.glb", 2, "from 0.1 to 4"),
        ("--scene --detail nan -o a.glb", 2, "from 0.1 to 4"),
        ("--scene --camera 1,2,3 --look-at 1,2,3 -o a.glb", 2, "its own position"),
        ("--scene --camera 1e9,0,0 -o a.glb", 2, "three numbers"),
        ("--camera 1,2,3 -o a.glb", 2, "need --scene"),
        ("--detail 1 -o a.glb", 2, "add --scene"),
        ("--scene --dry-run -o taken.glb", 1, "a file has the name"),
    ] {
        sandbox.assert_fails(sandbox.command(&format!("export {flags}")), status, cause);
    }
}

#[test]
fn a_region_too_large_for_blender_is_warned_of() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("export --chunks 10x10 -o a.glb --dry-run").contains("warning: Blender may"));
    assert!(!sandbox.run("export --chunks 2x2 -o a.glb --dry-run").contains("warning"));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn every_format_of_it_is_valid() {
    let sandbox = Sandbox::new();
    for (flags, name) in [
        ("--preset cabin", "a.glb"),
        ("--preset classic --set surface.flat_shading=true --set forest.species.0.name=é", "b é.gltf"),
    ] {
        sandbox.run(&format!("{QUICK} {flags} -o {}", name.replace(' ', "·")));
        let issues = sandbox.run_external_reader(name, &[]);
        assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{name}: {}", &issues.to_string()[..900]);
    }
    let models = sandbox.run_external_reader("a_blender/models.glb", &[]);
    assert!(models["numErrors"] == 0 && models["numWarnings"] == 0);

    sandbox.run(&format!("{QUICK} --preset cabin --set forest.species.0.name=é -o c.usdz"));
    let stage = sandbox.run_external_reader("c.usdz", &[]);
    assert!(
        stage["faults"] == serde_json::json!([]) && stage["trees"].as_array().unwrap().len() > 10,
        "{}",
        stage["faults"]
    );
    assert!((number(&stage["field_of_view"]) - 50.0).abs() < 0.01 && stage["has_sun"] == true);

    sandbox.run(&format!("{QUICK} --preset cabin -o d.obj"));
    let info = run_successfully(Command::new("assimp").arg("info").arg(sandbox.path("d.obj")).arg("--raw"));
    assert!(
        info.contains("d_terrain_0.jpg") && info.contains("d_tree_spruce_far.png") && info.contains("water_lakes"),
        "{info}"
    );
}
