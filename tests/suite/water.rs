//! Tests of the rivers and lakes in exports.

use crate::sandbox::{Sandbox, number};
use timberline::{Landscape, World};

/// A region that has rivers and a lake above the sea, and the length of its side in metres.
const REGION: &str = "export --preset valleys --chunk -4,-4 --chunks 8x8";
const SIDE: f64 = 4096.0;

/// The rows of a table of rivers. Each has the river's number, x, y, z and the width.
pub fn rivers(sandbox: &Sandbox, name: &str) -> Vec<[f64; 5]> {
    let text = sandbox.text(name);
    assert_eq!(text.lines().next(), Some("river,x,y,z,width"));
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap();
    text.lines().skip(1).map(row).collect()
}

#[test]
fn the_table_of_rivers_runs_from_source_to_mouth_in_the_exports_frame() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{REGION} --resolution 4 --water --origin corner -o a.r16"));
    let landscape = Landscape::new(&World::preset("valleys").unwrap()).unwrap();
    let rows = rivers(&sandbox, "a_rivers.csv");
    assert!(rows.len() > 100);
    for river in rows.chunk_by(|a, b| a[0] == b[0]) {
        assert!(river.windows(2).all(|pair| pair[1][2] <= pair[0][2]) && river.len() > 1);
    }
    for [_, x, y, z, width] in rows {
        assert!((0.0..=SIDE).contains(&x) && (0.0..=SIDE).contains(&z) && width > 0.0);
        assert!(y > landscape.height_at(x - SIDE / 2.0, z - SIDE / 2.0).into());
    }
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn the_picture_of_the_water_has_its_level_where_wet_and_the_ground_where_dry() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{REGION} --resolution 32 --water --maps -o a.exr"));
    let metres = |name: &str| -> Vec<f64> {
        sandbox.run_external_reader(name, &[])["rgb"]
            .as_array()
            .unwrap()
            .iter()
            .map(|texel| number(&texel[0]))
            .collect()
    };
    let map = |name: &str| -> Vec<f64> {
        sandbox.run_external_reader(name, &[])["levels"].as_array().unwrap().iter().map(number).collect()
    };
    let [ground, water] = ["a.exr", "a_water.exr"].map(metres);
    let [flow, sediment, slope] = ["a_flow.png", "a_sediment.png", "a_slope.png"].map(map);
    let (wet, dry): (Vec<_>, Vec<_>) = (0..ground.len()).partition(|&index| water[index] > ground[index]);
    assert!(dry.iter().all(|&index| water[index] == ground[index] && water[index] >= 0.0));
    let inland: Vec<_> = wet.into_iter().filter(|&index| water[index] > 0.0).collect();
    assert!(inland.len() > 100 && inland.iter().all(|&index| flow[index] == 255.0));

    let mean_slope = |is_buried: bool| {
        let slopes: Vec<_> =
            dry.iter().filter(|&&index| (sediment[index] > 50.0) == is_buried).map(|&index| slope[index]).collect();
        slopes.iter().sum::<f64>() / slopes.len() as f64
    };
    assert!(mean_slope(true) < mean_slope(false));

    sandbox.run("export --preset archipelago --resolution 16 --chunks 4x4 --set sea.level=7 --water -o b.exr");
    assert!(metres("b.exr").into_iter().map(|height| height.max(7.0)).eq(metres("b_water.exr")));
    assert!(rivers(&sandbox, "b_rivers.csv").is_empty());
}

#[test]
fn a_mesh_has_water_over_every_river() {
    let sandbox = Sandbox::new();
    let export = "export --preset valleys --chunk -2,-1 --chunks 3x3 --resolution 64 --origin corner --water";
    sandbox.run(&format!("{export} --no-trees -o a.obj"));
    sandbox.run(&format!("{export} -o a.r16"));
    let text = sandbox.text("a.obj");
    assert!(text.contains("\no water_lakes\n") && text.contains("\no water_rivers\n"));
    let mut obj = sandbox.obj("a.obj");
    assert!(obj.positions.iter().all(|[x, _, z]| x.min(*z) >= 0.0 && x.max(*z) <= 1536.0));
    // Drop the ground's triangles and the sea's quad, to leave the lakes and rivers.
    obj.faces.drain(..2 * 192 * 192 + 1);
    let heights_of = |name: &str| -> Vec<&str> {
        let lines = text.split(name).nth(1).unwrap().lines().skip(2);
        lines.map_while(|line| line.strip_prefix("v ")?.split(' ').nth(1)).collect()
    };
    let lake_level = heights_of("o water_lakes")[0];
    assert!(!heights_of("o water_rivers").contains(&lake_level), "Blender draws faces in one plane black");
    let rows = rivers(&sandbox, "a_rivers.csv");
    assert!(rows.len() > 50);
    for [_, x, y, z, _] in rows {
        let inside = |along: f64| along.clamp(0.01, 1535.99);
        assert!((obj.height_at(inside(x), inside(z)) - y).abs() < 1.0, "{x} {z}");
    }
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn every_mesh_format_stays_valid_with_rivers_and_lakes() {
    let sandbox = Sandbox::new();
    for name in ["a.glb", "a.usdz", "a.stl"] {
        let trees = if name == "a.stl" { "" } else { "--no-trees" };
        sandbox.run(&format!("{REGION} --resolution 16 --water {trees} -o {name}"));
    }
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
    assert_eq!(sandbox.run_external_reader("a.usdz", &[])["faults"], serde_json::json!([]));
    assert_eq!(sandbox.run_external_reader("a.stl", &[])["solid"], true);
}

#[test]
fn shards_of_drained_land_are_the_single_run_900_km_out() {
    let [single, sharded] = [Sandbox::new(), Sandbox::new()];
    let line = "export --preset coast --chunk 1759,-1761 --chunks 3x2 --resolution 32 --tiled --water --range \
        -500,1500 -o t.png";
    single.run(&format!("{line} --threads 3"));
    for shard in 1..=3 {
        sharded.run(&format!("{line} --threads 1 --shard {shard}/3"));
    }
    assert!(single.file_contents() == sharded.file_contents() && single.path("t_water_x2_y1.exr").exists());
}

#[test]
fn a_lake_with_its_own_colour_is_a_mesh_with_its_own_material() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "w.ron",
        "(version: 3, terrain: (layers: [(height: 0, offset: 50)], landforms: [(kind: Lake, x: 400, z: 400, width: 90), \
         (kind: Lake, x: 100, z: 100, width: 90, water: (own_colour: true, colour: (1, 0.5, 0)))]))",
    );
    let export = "export w.ron --water --no-trees --origin world --resolution 64";
    sandbox.run(&format!("{export} -o a.obj"));
    let text = sandbox.text("a.obj");
    let mean_x = |start: &str| {
        let vertices = text.split_once(start).unwrap().1.lines().map_while(|line| line.strip_prefix("v "));
        let xs: Vec<f64> = vertices.map(|line| line.split(' ').next().unwrap().parse().unwrap()).collect();
        xs.iter().sum::<f64>() / xs.len() as f64
    };
    assert!((mean_x("o water_lakes_ff8000\nusemtl water_ff8000\n") - 100.0).abs() < 20.0);
    assert!((mean_x("o water_lakes\nusemtl water\n") - 400.0).abs() < 20.0);
    assert!(sandbox.text("a.mtl").contains("newmtl water_ff8000\nKd 1 0.21"));

    sandbox.run(&format!("{export} -o a.glb"));
    let glb = gltf::Gltf::from_slice(&sandbox.read("a.glb")).unwrap();
    let lake = glb.nodes().find(|node| node.name() == Some("water_lakes_ff8000")).unwrap().mesh().unwrap();
    assert_eq!(lake.primitives().next().unwrap().material().pbr_metallic_roughness().base_color_factor()[0], 1.0);
}
