//! Tests that files and kits follow the rules of Unreal, Unity, Godot and slicers. `docs/engines.md` gives the source
//! of each rule.

use crate::{
    glb::Glb,
    sandbox::{Sandbox, number},
};
use serde_json::Value;
use timberline::{Landscape, World};

const MATERIALS: [&str; 6] = ["sand", "grass", "soil", "scree", "rock", "snow"];

/// A region that has a shore, a slope and trees.
const REGION: &str = "--preset classic --chunk 1,-1 --resolution 64";

fn size(sandbox: &Sandbox, name: &str) -> [u64; 2] {
    ["width", "height"].map(|side| sandbox.json(name)[side].as_u64().unwrap())
}

#[test]
fn unitys_maps_are_north_up_though_its_heights_are_not() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("export {REGION} --maps --for unity --no-kit -o unity"));
    sandbox.run(&format!("export {REGION} --maps -o plain.raw"));
    for map in ["colour", "normal", "slope", "rock"] {
        assert!(sandbox.read(&format!("unity_{map}.png")) == sandbox.read(&format!("plain_{map}.png")), "{map}");
    }
    assert!(
        sandbox.read_u16_samples("unity.raw").chunks(65).rev().eq(sandbox.read_u16_samples("plain.raw").chunks(65))
    );
}

#[test]
fn unitys_tiles_are_a_power_of_two_that_meet_and_sort_as_text() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset classic --chunks 2x11 --resolution 32 --tiled --for unity --no-kit -o t");
    let mut names: Vec<_> = sandbox.file_names().into_iter().filter(|name| name.ends_with(".raw")).collect();
    names.sort();
    // Unity's Terrain Toolbox puts the nth file at x = n / rows and z = n % rows, counted from the south.
    for (index, name) in names.iter().enumerate() {
        assert_eq!(
            sandbox.json(&name.replace(".raw", ".json"))["chunk"],
            serde_json::json!([index / 11, 10 - index % 11])
        );
        assert_eq!(sandbox.read_u16_samples(name).len(), 32 * 32);
    }
    assert_eq!(sandbox.read_u16_samples("t_00_09.raw")[31 * 32..], sandbox.read_u16_samples("t_00_10.raw")[..32]);
}

#[test]
fn unreals_json_has_the_bits_per_pixel() {
    let sandbox = Sandbox::new();
    for name in ["a.r16", "b.raw"] {
        sandbox.run(&format!("export --resolution 8 -o {name}"));
        assert_eq!(sandbox.json(&format!("{}.json", &name[..1]))["bpp"], 16);
    }
}

#[test]
fn unreals_tiles_laid_edge_to_edge_are_the_single_file() {
    let sandbox = Sandbox::new();
    let line = "export --preset classic --chunks 2x2 --resolution 126 --range -100,900 --for unreal --no-kit";
    sandbox.run(&format!("{line} -o whole.r16"));
    assert!(sandbox.run(&format!("{line} --tiled -o valley2.r16")).contains("takes the \"y2\""));
    let whole = sandbox.read_u16_samples("whole.r16");
    for (x, y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
        let rows = whole.chunks(253).skip(126 * y).take(126).map(|row| &row[126 * x..][..126]);
        assert!(rows.eq(sandbox.read_u16_samples(&format!("valley2_x{x}_y{y}.r16")).chunks(126)));
    }
}

#[test]
fn unreal_gets_whole_components_on_each_axis_near_the_size_that_was_asked() {
    let sandbox = Sandbox::new();
    let samples = |flags: &str| {
        let said =
            sandbox.run(&format!("export --preset flat {flags} --for unreal --no-kit --dry-run -o a")).replace(',', "");
        let words: Vec<_> = said.split(' ').collect();
        [words[1], words[3]].map(|word| word.parse::<u64>().unwrap())
    };
    assert_eq!([samples(""), samples("--chunks 2x2"), samples("--chunks 11x11")], [[505; 2], [1009; 2], [5611; 2]]);
    for (wide, deep, resolution) in
        [(2, 1, 512), (3, 7, 100), (1, 40, 512), (12, 18, 10), (3, 3, 512), (5, 2, 9), (40, 40, 512)]
    {
        let quads = samples(&format!("--chunks {wide}x{deep} --resolution {resolution}")).map(|side| side - 1);
        let is_exact = |component: u64| quads.iter().all(|side| side % component == 0 && side / component <= 256);
        assert!(
            [7, 15, 31, 63, 127, 255].into_iter().any(|section| is_exact(section) || is_exact(2 * section)),
            "{quads:?}"
        );
        assert_eq!(quads[0] * deep, quads[1] * wide);
        assert!((0.7..1.3).contains(&(quads[0] as f64 / (wide * resolution) as f64)), "{quads:?}");
    }
}

#[test]
fn terrain3d_is_told_a_position_and_a_region_size_that_fit() {
    let sandbox = Sandbox::new();
    let line = "export --preset flat --range 0,1 --for godot --no-kit --force -o a.r16";
    for (flags, numbers) in [
        ("--resolution 256", "Region Size 256; Import Position 0, 0."),
        ("--chunks 17x1 --resolution 256", "Region Size 256; Import Position -4096, 0."),
        ("--chunks 40x1 --resolution 256", "Region Size 512; Import Position -10240, 0."),
        ("--chunks 17x1 --resolution 256 --origin corner", "Region Size 512; Import Position 0, 0."),
        ("--chunk 3,-2 --origin world", "Region Size 256; Import Position 1536, -1024."),
    ] {
        let said = sandbox.run(&format!("{line} {flags}"));
        assert!(said.contains(numbers) && !said.contains("does not fit"), "{flags}: {said}");
    }
    assert!(sandbox.run(&format!("{line} --chunk 900,0 --origin world")).contains("does not fit Terrain3D"));
    sandbox.assert_fails(sandbox.command(&format!("{line} --resolution 4096")), 2, "at least 0.25 m");
    sandbox.assert_fails(sandbox.command(&format!("{line} --chunks 200x1")), 2, "at most 65536");
}

#[test]
fn instancing_is_warned_of_and_carries_each_tint() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(&format!("export {REGION} --instancing -o a.gltf")).contains("Godot and Unreal do not read"));
    assert!(!sandbox.run(&format!("export {REGION} -o b.gltf")).contains("warning"));
    assert!(sandbox.text("a.gltf").contains("_COLOR_0"));
    let nodes = sandbox.json("b.gltf")["nodes"].as_array().unwrap().clone();
    assert!(nodes[2]["extras"]["tint"].is_array() && nodes[2]["extras"] != nodes[3]["extras"]);
}

#[test]
fn godot_finds_no_metal_and_each_normal_map_in_an_mtl() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset classic --resolution 8 --tree-detail low --water -o a.obj");
    for material in sandbox.text("a.mtl").split("newmtl ").skip(1) {
        let metallic = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            ["Ks", red, ..] => red.parse::<f64>().ok(),
            ["Ns", shine] => Some(1.0 - shine.parse::<f64>().unwrap() / 1000.0),
            _ => None,
        };
        assert!(material.lines().filter_map(metallic).next_back().unwrap() < 0.02, "{material}");
        let normal = material.lines().find_map(|line| line.strip_prefix("map_bump "));
        assert!(material.starts_with("water") || sandbox.path(normal.unwrap()).is_file(), "{material}");
    }
}

#[test]
fn joined_files_have_an_object_for_each_model_and_the_same_triangles() {
    let sandbox = Sandbox::new();
    let line = "export --preset cabin --resolution 16 --tree-detail low";
    for flags in ["-o apart.obj", "--join -o joined.obj", "--join -o joined.glb"] {
        sandbox.run(&format!("{line} {flags}"));
    }
    let text = sandbox.text("joined.obj");
    let objects: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("o ")).collect();
    let surfaces = text.lines().filter(|line| line.starts_with("usemtl ")).count();
    assert!(objects.contains(&"tree_oak") && objects.len() < 30 && surfaces == objects.len(), "{objects:?}");
    let [apart, joined] = ["apart.obj", "joined.obj"].map(|name| {
        let obj = sandbox.obj(name);
        let corners = |face: &Vec<usize>| face.iter().map(|&at| obj.positions[at].map(f64::to_bits)).collect();
        obj.faces.iter().map(corners).collect::<std::collections::BTreeSet<Vec<_>>>()
    });
    assert!(apart == joined);

    let oaks = text.split("\no ").find(|object| object.starts_with("tree_oak\n")).unwrap();
    let in_obj = oaks.lines().filter_map(|line| line.strip_prefix("v ")?.split(' ').next()?.parse::<f32>().ok());
    let glb = Glb::read(&sandbox, "joined.glb");
    let in_glb = glb.triangles(&glb.nodes("tree_oak")[0]).positions;
    assert!(glb.0.nodes().count() < 30 && in_glb.len() == in_obj.clone().count());
    assert!(in_obj.zip(in_glb).all(|(x, position)| (x - position.x).abs() < 0.01));
    sandbox.assert_fails(sandbox.command("export --join -o a.usdz"), 2, "--join does not apply");
    sandbox.assert_fails(sandbox.command("export --join --instancing -o a.glb"), 2, "--join and --instancing");
}

#[test]
fn each_leaf_card_has_a_back_with_the_same_normals() {
    let sandbox = Sandbox::new();
    sandbox.run("tree --species oak -o a.glb");
    let glb = Glb::read(&sandbox, "a.glb");
    assert!(glb.0.materials().all(|material| !material.double_sided()));
    let mesh = glb.triangles(&glb.nodes("tree_oak")[0]);
    let facing = |face: &[usize; 3]| {
        let [a, b, c] = face.map(|corner| mesh.positions[corner]);
        (b - a).cross(c - a).normalize()
    };
    for back in mesh.corners.iter().rev().step_by(7).take(50) {
        let is_front = |face: &&[usize; 3]| {
            mesh.positions[face[0]].distance(mesh.positions[back[0]]) < 0.003 && facing(face).dot(facing(back)) < -0.999
        };
        assert_eq!(mesh.normals[mesh.corners.iter().find(is_front).unwrap()[0]], mesh.normals[back[0]]);
    }
}

#[test]
fn no_engine_is_said_to_group_levels_of_detail_by_their_names() {
    let said = Sandbox::new().run("tree --lods -o a.glb");
    assert!(said.contains("stand in one place") && said.contains("--for"), "{said}");
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn a_tiled_solid_is_as_tall_as_the_single_one() {
    let sandbox = Sandbox::new();
    sandbox.run("export --chunks 2x1 --resolution 16 -o whole.stl");
    sandbox.run("export --chunks 2x1 --resolution 16 --tiled -o t.stl");
    let top = |name: &str| number(&sandbox.run_external_reader(name, &[])["bounds"][1][2]);
    assert!((top("t_x0_y0.stl").max(top("t_x1_y0.stl")) - top("whole.stl")).abs() < 1e-3);
}

/// Every string in `value` that names a file.
fn named_files(value: &Value) -> Vec<String> {
    match value {
        Value::String(text) if text.contains('.') => vec![text.clone()],
        Value::Array(all) => all.iter().flat_map(named_files).collect(),
        Value::Object(all) => all.values().flat_map(named_files).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn each_kit_is_whole_and_its_trees_stand_where_the_engine_puts_the_land() {
    let landscape = Landscape::new(&World::preset("classic").unwrap()).unwrap();
    let trees = landscape.trees_in_chunk(1, -1);
    for (engine, script) in [("unreal", "import_unreal.py"), ("unity", "ImportUnity.cs"), ("godot", "import_godot.gd")]
    {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("export {} --for {engine} -o my·land", REGION.replace("64", "512")));
        let kit = sandbox.json("my land_kit/kit.json");
        for file in named_files(&kit) {
            assert!(sandbox.path("my land_kit").join(&file).is_file(), "{engine}: {file}");
        }
        assert!(!sandbox.text(&format!("my land_kit/{script}")).contains("KITID") && kit["tiles"][0]["water"] != "");
        assert!(kit["materials"].as_array().unwrap().iter().map(|material| &material["name"]).eq(&MATERIALS));

        let splats = ["my land_splat0.png", "my land_splat1.png"].map(|name| sandbox.read_png(name));
        let side = size(&sandbox, "my land.json")[0] as usize - usize::from(engine == "unity");
        assert!(splats.iter().all(|splat| splat.channels == 4 && splat.size == [side; 2]), "{engine}");
        let sums = splats[0]
            .bytes
            .chunks(4)
            .zip(splats[1].bytes.chunks(4))
            .map(|(a, b)| a.iter().chain(b).map(|&byte| u32::from(byte)).sum::<u32>());
        assert!(sums.into_iter().all(|sum| sum == 255), "{engine}");

        let corner = [0, 1, 2].map(|axis| number(&kit["tiles"][0]["position"][axis]));
        let rows = sandbox.read_csv_rows("my land_placements.csv");
        assert_eq!(rows.len(), trees.len());
        for ((model, row), tree) in rows.iter().zip(&trees) {
            let [x, y, z] = [0, 1, 2].map(|axis| row[axis] - corner[axis]);
            let (east, south, up, anticlockwise) = match engine {
                "unreal" => (x / 100.0, y / 100.0, row[2] / 100.0, -row[3]),
                "unity" => (x, 512.0 - z, row[1], -row[3]),
                _ => (x, z, row[1], row[3]),
            };
            assert!((512.0 + east - tree.x).abs() < 0.01 && (south - 512.0 - tree.z).abs() < 0.01, "{engine}");
            assert!((up - f64::from(tree.y)).abs() < 0.5, "{engine}: {up} for {}", tree.y);
            assert!((anticlockwise - f64::from(tree.rotation) + 0.1).rem_euclid(360.0) < 0.2, "{engine}");
            assert_eq!(*model, format!("tree_oak_{}", tree.variant));
        }
        assert_ne!(rows[0].1[5..], rows[1].1[5..], "each has its tint");

        let models = kit["models"].as_array().unwrap();
        assert_eq!(models.len(), 4);
        for model in models {
            let (name, file) =
                (model["name"].as_str().unwrap(), format!("my land_kit/{}", model["file"].as_str().unwrap()));
            assert!((0.1..1.5).contains(&number(&model["collider_radius"])), "{model}");
            if engine == "unity" {
                assert!((0..3).all(|level| sandbox.text(&file).contains(&format!("\ng {name}_LOD{level}\n"))));
                continue;
            }
            let glb = Glb::read(&sandbox, &file);
            let counts = [0, 1, 2].map(|level| glb.faces(&format!("{name}_LOD{level}")).len());
            let collider =
                if engine == "unreal" { format!("UCX_{name}_LOD0_00") } else { format!("{name}_trunk-convcolonly") };
            assert!(counts[0] > counts[1] && counts[1] > counts[2] && glb.faces(&collider).len() == 28, "{counts:?}");
        }
    }
}

#[test]
fn a_mesh_and_heightmaps_share_a_name_but_two_engines_do_not() {
    let sandbox = Sandbox::new();
    for flags in ["--for unreal -o a", "--for blender -o a", "--for unreal -o a.r16"] {
        sandbox.run(&format!("export {REGION} {flags}"));
    }
    assert!(sandbox.json("a_kit/kit.json")["program"] == "unreal" && sandbox.path("a_r16_kit/kit.json").exists());
    let other = sandbox.command(&format!("export {REGION} --for godot -o a")).output().unwrap();
    assert!(String::from_utf8_lossy(&other.stderr).contains("a_kit already exists") && !sandbox.path("a.exr").exists());
}

#[test]
fn shards_of_a_kit_share_its_folder_and_are_the_single_run() {
    let [whole, shards] = [Sandbox::new(), Sandbox::new()];
    let line = "export --preset classic --chunks 2x1 --resolution 32 --tiled --resume --for unreal -o t";
    whole.run(line);
    shards.run(&format!("{line} --shard 2/2"));
    shards.run(&format!("{line} --shard 1/2"));
    assert!(
        whole.file_contents() == shards.file_contents()
            && whole.read("t_kit/kit.json") == shards.read("t_kit/kit.json")
    );
    assert!(named_files(&whole.json("t_kit/kit.json")).iter().all(|file| shards.path("t_kit").join(file).is_file()));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn terrain3ds_control_map_holds_the_heaviest_material_and_the_models_are_valid() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset cabin --resolution 256 --for godot -o a");
    let controls = sandbox.run_external_reader("a_control.exr", &[]);
    let splats = ["a_splat0.png", "a_splat1.png"].map(|name| sandbox.read_png(name));
    for (index, control) in controls["rgb"].as_array().unwrap().iter().enumerate() {
        let bits = (number(&control[0]) as f32).to_bits() as usize;
        let weights = [splats[0].at(index % 256, index / 256), splats[1].at(index % 256, index / 256)].concat();
        let (base, overlay) = (i32::from(weights[bits >> 27]), i32::from(weights[bits >> 22 & 31]));
        assert!(weights.iter().all(|&weight| i32::from(weight) <= base + 1) && bits & 0x3fff == 0);
        assert!(((bits >> 14 & 255) as i32 - 255 * overlay / (base + overlay)).abs() <= 3);
    }
    for file in ["a_water.glb", "a_kit/tree_spruce_3.glb", "a_kit/rock_Boulders_0.glb"] {
        let issues = sandbox.run_external_reader(file, &[]);
        assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{file}: {issues}");
    }
}
