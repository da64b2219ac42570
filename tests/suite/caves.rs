//! Tests of caves, arches and undercuts in exports.

use crate::{
    glb::Glb,
    sandbox::{Sandbox, number},
};
use glam::Vec3;
use std::collections::HashMap;
use timberline::{Landscape, World};

const CAVES: &str = "export --preset caves --no-trees --texture-size 16 --origin world --force";

/// Returns the boundary edges of a mesh: those that no edge in the opposite direction cancels.
pub fn open_edges(faces: &[[Vec3; 3]]) -> Vec<[Vec3; 2]> {
    // Adding zero turns -0.0 into 0.0, so that equal positions have equal bits.
    let bits = |corner: Vec3| (corner + 0.0).to_array().map(f32::to_bits);
    let mut sums = HashMap::new();
    for [from, to] in faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        let direction = if bits(from) < bits(to) { 1 } else { -1 };
        sums.entry([bits(from).min(bits(to)), bits(from).max(bits(to))]).or_insert((0, [from, to])).0 += direction;
    }
    sums.into_values().filter(|(sum, _)| *sum != 0).map(|(_, ends)| ends).collect()
}

/// Asserts that the mesh has no holes: it is open only on the border of a region that is `east` metres wide and one
/// chunk deep. `what` names the case in a failure.
fn assert_open_only_on_rim(faces: &[[Vec3; 3]], east: f32, what: &str) {
    for [from, to] in open_edges(faces) {
        let is_on_rim =
            (from.x == to.x && [0.0, east].contains(&from.x)) || (from.z == to.z && [0.0, 512.0].contains(&from.z));
        assert!(is_on_rim, "{what}: {from} {to}");
    }
}

#[test]
fn the_preset_has_a_mouth_in_its_first_chunk_and_an_arch_in_its_view() {
    let landscape = Landscape::new(&World::preset("caves").unwrap()).unwrap();
    let is_roofed =
        |x: f64, z: f64| !landscape.is_solid(x, 6.0, z) && (8..80).any(|y| landscape.is_solid(x, y as f32, z));
    assert!(is_roofed(328.0, 360.0) && is_roofed(172.0, 296.0) && !is_roofed(300.0, 402.0));
    assert!(landscape.height_at(172.0, 296.0) < 6.0);
}

#[test]
fn ground_and_caves_of_separate_exports_are_one_surface() {
    let sandbox = Sandbox::new();
    for flags in ["--resolution 128", "--resolution 200 --max-error 0.5"] {
        let faces = |chunk: u32| {
            sandbox.run(&format!("{CAVES} {flags} --chunk {chunk},0 -o a.glb"));
            let glb = Glb::read(&sandbox, "a.glb");
            assert!(glb.faces("caves").len() > 3000, "{flags}");
            [glb.faces("terrain"), glb.faces("caves")].concat()
        };
        assert_open_only_on_rim(&[faces(0), faces(1)].concat(), 1024.0, flags);
    }
}

#[test]
fn an_obj_holds_the_same_surface_with_its_own_material() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{CAVES} --resolution 128 -o a.obj"));
    let obj = sandbox.obj("a.obj");
    let corner = |vertex: usize| Vec3::from(obj.positions[vertex].map(|part| part as f32));
    let faces: Vec<_> = obj.faces.iter().map(|face| [0, 1, 2].map(|end| corner(face[end]))).collect();
    assert_open_only_on_rim(&faces, 512.0, "OBJ");
    assert!(
        sandbox.text("a.obj").contains("o caves_0_0\nusemtl caves")
            && sandbox.text("a.mtl").contains("a_caves.normal.png")
    );
}

#[test]
fn trees_stand_on_reduced_ground_with_holes_and_a_prop_over_a_mouth_keeps_its_height() {
    let sandbox = Sandbox::new();
    let line = "export --preset caves --resolution 128 --max-error 1 --origin world";
    sandbox.run(&format!("{line} --no-trees --no-props --texture-size 16 -o a.glb"));
    sandbox.run(&format!("{line} --set props=[(x:312,z:385)] -o a.csv"));
    let faces = Glb::read(&sandbox, "a.glb").faces("terrain");
    let ground_at = |position: Vec3| {
        faces.iter().find_map(|&[a, b, c]| {
            let weights = [[b, c], [c, a], [a, b]].map(|[from, to]| (from - position).cross(to - position).y);
            let height = Vec3::from(weights).dot(Vec3::new(a.y, b.y, c.y)) / weights.iter().sum::<f32>();
            weights.iter().all(|&weight| weight >= 0.0).then_some(height)
        })
    };
    let tables = ["a.csv", "a_props.csv"].map(|name| sandbox.text(name));
    let position = |row: &str| Vec3::from([2, 3, 4].map(|column| row.split(',').nth(column).unwrap().parse().unwrap()));
    let positions: Vec<_> = tables.iter().flat_map(|table| table.lines().skip(1)).map(position).collect();
    let gaps: Vec<_> =
        positions.iter().filter_map(|&position| Some((ground_at(position)? - position.y).abs())).collect();
    assert!(gaps.len() > 200 && gaps.iter().all(|&gap| gap < 0.01), "{gaps:?}");
    let prop = *positions.iter().find(|position| position.x == 312.0 && position.z == 385.0).unwrap();
    let uncut = Landscape::new(&World::preset("caves").unwrap()).unwrap().height_at(312.0, 385.0);
    assert!(ground_at(prop).is_none() && (prop.y - uncut).abs() < 1.0, "{prop} {uncut}");
}

#[test]
fn every_format_takes_caves_together_with_trees_water_and_tiles() {
    let sandbox = Sandbox::new();
    let meshes = ["obj", "glb", "usdz"]
        .map(|format| format!("a.{format} --max-error 1 --water --texture-size 16 --tree-detail low"));
    let others = ["a.stl --max-error 1", "a.csv --max-error 1", "a.exr --maps", "a.png --water"].map(String::from);
    for flags in meshes.iter().chain(&others) {
        sandbox.run(&format!("export --preset caves --resolution 64 --chunks 2x1 --tiled --force -o {flags}"));
        let tile = flags.split(' ').next().unwrap().replace("a.", "a_x0_y0.");
        assert!(sandbox.read(&tile).len() > 1000, "{flags}");
    }
}

#[test]
fn a_heightmap_with_its_mask_and_its_cave_mesh_is_whole() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox.run(&format!("{CAVES} --resolution 128 -o a.r16").replace("--texture-size 16", "")).contains("a_holes")
    );
    let mask = sandbox.read_png("a_holes.png");
    let landscape = Landscape::new(&World::preset("caves").unwrap()).unwrap();
    let mut faces = Glb::read(&sandbox, "a_caves.glb").faces("caves");
    let mut masked_quads = 0;
    for (x, z) in (0..128).flat_map(|z| (0..128).map(move |x| (x, z))) {
        let samples = [(x, z), (x + 1, z), (x, z + 1), (x + 1, z + 1)];
        if samples.iter().any(|&(x, z)| mask.at(x, z) == [255]) {
            masked_quads += 1;
            continue;
        }
        let [a, b, c, d] = samples.map(|(x, z)| {
            Vec3::new(4.0 * x as f32, landscape.height_at(4.0 * x as f64, 4.0 * z as f64), 4.0 * z as f32)
        });
        faces.extend([[a, c, b], [b, c, d]]);
    }
    assert!(mask.size == [129; 2] && (100..4000).contains(&masked_quads), "{masked_quads}");
    assert_open_only_on_rim(&faces, 512.0, "mask");

    // An export of a region without caves must remove the cave mesh of an earlier export.
    sandbox.run("export --preset caves --set caves.enabled=false --chunk 9,9 --resolution 64 --force -o a.r16");
    assert!(
        !sandbox.path("a_caves.glb").exists() && sandbox.read_png("a_holes.png").bytes.iter().all(|&level| level == 0)
    );
    sandbox.run("export --preset flat --resolution 8 -o plain.r16");
    assert!(!sandbox.path("plain_holes.png").exists());
}

#[test]
fn each_engines_kit_names_the_mask_and_the_mesh() {
    let sandbox = Sandbox::new();
    for (engine, mesh) in [("unity", "obj"), ("godot", "glb"), ("unreal", "glb")] {
        sandbox.run(&format!("export --preset caves --resolution 128 --no-trees --for {engine} -o {engine}"));
        let tile = &sandbox.json(&format!("{engine}_kit/kit.json"))["tiles"][0];
        for (key, file) in [("holes", format!("{engine}_holes.png")), ("caves", format!("{engine}_caves.{mesh}"))] {
            assert!(tile[key] == format!("../{file}") && sandbox.path(&file).exists(), "{file}");
        }
    }
    // The arch stands in the west of the chunk. Unity mirrors an OBJ along X, so there it is turned half around.
    let over_the_sea = |[x, y, z]: &[f64; 3]| *y > 40.0 && (x - 84.0).abs() < 8.0 && (z + 40.0).abs() < 8.0;
    assert!(sandbox.obj("unity_caves.obj").positions.iter().any(over_the_sea));
}

#[test]
fn a_lattice_that_is_too_coarse_for_caves_says_so() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(&format!("{CAVES} --resolution 16 -o a.glb")).contains("too small for steps of 32.0 m"));
    assert!(Glb::read(&sandbox, "a.glb").nodes("caves").is_empty());
}

#[test]
fn a_scene_has_the_cave_that_its_camera_is_in() {
    let sandbox = Sandbox::new();
    sandbox.run(
        "export --preset caves --scene --detail 0.1 --no-kit --no-trees --origin world \
         --camera 328,6,350 --look-at 300,6,400 -o a.glb",
    );
    let glb = Glb::read(&sandbox, "a.glb");
    let camera = Vec3::from(glb.nodes("camera")[0].transform().decomposed().0);
    assert_eq!(camera, Vec3::new(328.0, 6.0, 350.0));
    let near: Vec<_> = glb.faces("caves").into_iter().filter(|face| face[0].distance(camera) < 16.0).collect();
    assert!(near.iter().any(|face| face[0].y > 12.0) && near.iter().any(|face| face[0].y < 2.0));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn other_readers_find_a_closed_stl_valid_meshes_and_terrain3ds_holes() {
    let sandbox = Sandbox::new();
    for flags in ["--resolution 150", "--resolution 300 --chunks 2x1 --max-error 0.5", "--resolution 128 --chunk 3,-2"]
    {
        sandbox.run(&format!("export --preset caves {flags} --force -o a.stl"));
        let solid = sandbox.run_external_reader("a.stl", &[]);
        assert!(solid["solid"] == true && solid["euler"] != 2, "{flags}: {solid}");
    }
    for file in ["a.glb", "a.usdz"] {
        sandbox.run(&format!("{CAVES} --resolution 128 -o {file}"));
    }
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
    assert_eq!(sandbox.run_external_reader("a.usdz", &[])["faults"], serde_json::json!([]));

    sandbox.run("export --preset caves --resolution 256 --no-trees --for godot -o g");
    let controls = sandbox.run_external_reader("g_control.exr", &[]);
    let is_hole = |texel: &serde_json::Value| (number(&texel[0]) as f32).to_bits() & 4 != 0;
    let holes_in_mask = sandbox.read_png("g_holes.png").bytes.into_iter().map(|level| level == 255);
    assert!(controls["rgb"].as_array().unwrap().iter().map(is_hole).eq(holes_in_mask));
}
