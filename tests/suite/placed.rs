//! Tests of landforms, paths, rocks and the artist's models in exports and packs.

use crate::sandbox::{Sandbox, run_successfully};
use std::{fs, path::Path, process::Command};
use timberline::{Landscape, World};

const WORLD: &str = r#"(
    terrain: (
        layers: [(height: 8, offset: 30)],
        landforms: [
            (kind: Lake, x: 130, z: 130, width: 120, height: 6),
            (kind: Stamp, x: 380, z: 130, width: 200, height: 40,
                image: (file: "maps/hill.bil", reading: (values: Heights))),
        ],
        paths: [(name: "=Main, road", width: 6, colour: (1, 0, 0), points: [(-100, 400), (256, 380), (600, 400)])],
    ),
    forest: (cell_size: 60, coverage: 1, litter: 1,
        species: [(name: "oak"), (name: "own", model: (file: "art/hut.obj"))]),
    scatter: [(name: "Shore", place: Shores), (name: "Reeds", kind: Reeds, amount: 0.2)],
    props: [(x: 300, z: 300, rotation: 90, lift: 2, model: (file: "art/hut.obj")),
        (kind: Log, x: 320, z: 300), (x: 9000)],
)"#;

const EXPORT: &str = "export w.ron --chunk 0,0 --resolution 64 --tree-detail low --water";

/// A sandbox with [`WORLD`] as `w.ron`, and with the heightmap and the model that it reads.
fn sandbox_with_placed_things() -> Sandbox {
    let sandbox = Sandbox::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    ["maps", "art/textures"].iter().for_each(|folder| fs::create_dir_all(sandbox.path(folder)).unwrap());
    for name in ["hill.bil", "hill.hdr", "hill.prj"] {
        fs::copy(fixtures.join("heightmaps/faults").join(name), sandbox.path("maps").join(name)).unwrap();
    }
    fs::copy(fixtures.join("ground-1.png"), sandbox.path("art/textures/wall.png")).unwrap();
    sandbox.write(
        "art/hut.obj",
        "mtllib hut.mtl\nv 0 0 0\nv 4 0 0\nv 4 3 0\nv 0 3 0\nv 2 5 2\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
         usemtl wall\nf 1/1 2/2 3/3 4/4\nusemtl roof\nf 4 3 5\n",
    );
    sandbox.write("art/hut.mtl", "newmtl wall\nmap_Kd textures/wall.png\nnewmtl roof\nKd 0.5 0 0\n");
    sandbox.write("w.ron", WORLD);
    sandbox
}

/// The last `count` cells of a CSV row, as numbers. Counting from the end skips any commas in a quoted name.
fn last_numbers(row: &str, count: usize) -> Vec<f64> {
    let mut numbers: Vec<f64> = row.rsplit(',').take(count).map(|cell| cell.parse().unwrap()).collect();
    numbers.reverse();
    numbers
}

#[test]
fn the_tables_give_paths_and_props_in_the_frame_of_the_mesh() {
    let sandbox = sandbox_with_placed_things();
    sandbox.run("export w.ron --chunk 0,0 --maps -o a.png");
    sandbox.run("export w.ron --chunk 0,0 -o b.csv");
    let land = Landscape::new(&World::load(sandbox.path("w.ron")).unwrap()).unwrap();
    let height = |x: f64, z: f64| f64::from(land.height_at(x + 256.0, z + 256.0));

    let paths = sandbox.text("a_paths.csv");
    let rows: Vec<_> = paths.lines().skip(1).map(|row| last_numbers(row, 4)).collect();
    assert!(paths.starts_with("path,x,y,z,width\n\"'=Main, road\",-256.000,") && rows[rows.len() - 1][0] == 256.0);
    assert!(rows.iter().all(|row| (row[1] - height(row[0], row[2])).abs() < 0.01 && row[3] == 6.0));

    let mut reader = png::Decoder::new(std::io::Cursor::new(sandbox.read("a_colour.png"))).read_info().unwrap();
    let mut colours = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut colours).unwrap();
    let is_red = |z: usize| colours[3 * (z * 513 + 256)..][1] == 0;
    assert_eq!((370..390).filter(|&z| is_red(z)).collect::<Vec<_>>(), [378, 379, 380, 381, 382]);

    let props = sandbox.text("b_props.csv");
    let hut = last_numbers(props.lines().find(|row| row.starts_with("hut,0,")).unwrap(), 5);
    assert!([hut[0], hut[2], hut[3]] == [44.0, 44.0, 270.0] && (hut[1] - 2.0 - height(44.0, 44.0)).abs() < 0.01);
    assert!(["Shore,", "Reeds,", "Log,"].iter().all(|name| props.contains(name)) && !props.contains("Boulder"));
    assert!(sandbox.text("b.csv").contains("\nown,0,") && !sandbox.text("b.csv").contains("Shore"));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn every_scene_format_holds_rocks_plants_and_models_with_their_textures() {
    let sandbox = sandbox_with_placed_things();
    for (flags, name) in [("", "a.glb"), ("--instancing --max-error 0.5", "b.gltf"), ("--no-trees", "c.glb")] {
        sandbox.run(&format!("{EXPORT} {flags} -o {name}"));
        let issues = sandbox.run_external_reader(name, &[]);
        assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{name}: {issues}");
    }
    let nodes = sandbox.json("b.gltf")["nodes"].to_string();
    let names =
        ["\"rocks\"", "\"plants\"", "\"props\"", "lakes", "rock_Shore_", "tree_own_0", "prop_hut_0", "prop_Log_0"];
    assert!(names.iter().all(|name| nodes.contains(name)), "{nodes}");

    sandbox.run(&format!("{EXPORT} -o d.obj"));
    let info = run_successfully(Command::new("assimp").arg("info").arg(sandbox.path("d.obj")).arg("--raw"));
    assert!(
        ["d_rock_Shore.png", "d_prop_hut.png", "d_prop_hut-part2.png"].iter().all(|name| info.contains(name)),
        "{info}"
    );
    sandbox.run(&format!("{EXPORT} --no-props --no-trees -o e.obj"));
    assert_eq!(sandbox.text("e.obj").matches("\no ").count(), 3, "ground, sea and lakes");

    sandbox.run(&format!("{EXPORT} -o f.usdz"));
    assert_eq!(sandbox.run_external_reader("f.usdz", &[])["faults"], serde_json::json!([]));
}

#[test]
fn a_pack_gives_the_same_export_once_the_sources_are_gone() {
    let sandbox = sandbox_with_placed_things();
    sandbox.run(&format!("{EXPORT} -o a.glb"));
    sandbox.run("pack w.ron -o out/client");
    sandbox.run("export w.ron --tiled --resolution 4 -o t.r16");
    sandbox.assert_fails(sandbox.command("pack w.ron --seed 2 -o out/client"), 1, "already exists");
    sandbox.assert_fails(sandbox.command(&format!("{EXPORT} -o art/hut.obj --force")), 1, "made from it");
    fs::rename(sandbox.path("out/client"), sandbox.path("moved")).unwrap();

    fs::remove_dir_all(sandbox.path("art")).unwrap();
    sandbox.assert_fails(sandbox.command(&format!("{EXPORT} -o b.glb")), 1, "hut.obj");
    sandbox.assert_fails(sandbox.command("pack w.ron -o again"), 1, "hut.obj");
    assert!(!sandbox.path("again").exists());
    fs::remove_dir_all(sandbox.path("maps")).unwrap();
    sandbox.run(&format!("{} -o b.glb", EXPORT.replace("w.ron", "moved/client.ron")));
    assert!(sandbox.read("a.glb") == sandbox.read("b.glb"));
    sandbox.run("export moved/client.ron --tiled --resolution 4 --resume -o t.r16");
}
