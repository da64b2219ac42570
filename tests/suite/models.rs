//! Tests that exports carry what the artist's models have: vertex colours, roughness, metal, tilt and warnings.

use crate::sandbox::Sandbox;
use glam::{Quat, Vec3};

/// A hillside with one leaning prop in the middle of chunk 0,0.
const WORLD: &str = r#"(
    terrain: (layers: [(kind: Perlin, feature_size: 300, height: 90, offset: 150, octaves: 1)]),
    sea: (enabled: false),
    forest: (enabled: false),
    props: [(x: 256, z: 256, rotation: 40, lean: 1, model: (file: "plate.obj"))],
)"#;

const EXPORT: &str = "export w.ron --resolution 32";

/// A sandbox with [`WORLD`] as `w.ron`. Its model is a level triangle of painted metal, with a missing normal map.
fn sandbox_with_plate() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("plate.obj", "mtllib plate.mtl\nusemtl tin\nv -1 0 1 1 0 0\nv 1 0 1 0 1 0\nv 0 0 -1 0 0 1\nf 1 2 3\n");
    sandbox.write("plate.mtl", "newmtl tin\nKd 1 1 1\nPr 0.25\nPm 0.75\nnorm dents.png\n");
    sandbox.write("w.ron", WORLD);
    sandbox
}

fn last_three(table: &str) -> Vec3 {
    let cells: Vec<f32> = table.trim_end().rsplit(',').take(3).map(|cell| cell.parse().unwrap()).collect();
    Vec3::new(cells[2], cells[1], cells[0])
}

#[test]
fn every_format_and_kit_gives_a_prop_the_same_tilt() {
    let sandbox = sandbox_with_plate();
    for flags in ["-o a.csv", "-o b.gltf", "-o c.obj", "--for unreal -o unreal", "--for unity -o unity"] {
        sandbox.run(&format!("{EXPORT} {flags}"));
    }
    let table = sandbox.text("a_props.csv");
    let up = last_three(&table);
    assert!(table.starts_with("name,variant,x,y,z,rotation,scale,up_x,up_y,up_z\n") && up.y < 0.999, "{table}");

    let nodes = sandbox.json("b.gltf")["nodes"].clone();
    let node = nodes.as_array().unwrap().iter().find(|node| node["rotation"].is_array()).unwrap();
    let rotation = Quat::from_array(serde_json::from_value(node["rotation"].clone()).unwrap());
    let positions = sandbox.obj("c.obj").positions;
    let corner = |back: usize| Vec3::from([0, 1, 2].map(|axis| positions[positions.len() - back][axis] as f32));
    let [for_unreal, for_unity] =
        ["unreal", "unity"].map(|kit| last_three(&sandbox.text(&format!("{kit}_placements.csv"))));
    for found in [
        rotation * Vec3::Y,
        (corner(2) - corner(3)).cross(corner(1) - corner(3)).normalize(),
        Vec3::new(for_unreal.x, for_unreal.z, for_unreal.y),
        Vec3::new(for_unity.x, for_unity.y, -for_unity.z),
    ] {
        assert!(found.distance(up) < 0.002, "{found} is not {up}");
    }

    sandbox.run(&format!("{EXPORT} --set props.0.lean=0 -o d.csv"));
    assert!(sandbox.text("d_props.csv").starts_with("name,variant,x,y,z,rotation,scale\n"));
}

#[test]
fn exports_keep_the_finish_and_the_vertex_colours_and_name_what_is_missing() {
    let sandbox = sandbox_with_plate();
    for command in [format!("{EXPORT} -o a.gltf"), format!("{EXPORT} -o b.obj"), "pack w.ron -o packed".into()] {
        let said = sandbox.run(&command);
        assert!(said.contains("warning: plate.obj: these files are missing") && said.contains("dents.png"), "{said}");
    }
    let gltf = sandbox.json("a.gltf").to_string();
    assert!(
        [r#""metallicFactor":0.75"#, r#""roughnessFactor":0.25"#, "COLOR_0"].iter().all(|part| gltf.contains(part))
    );

    assert!(sandbox.text("b.mtl").contains("Ns 562.5\nKs 0.750 0.750 0.750\nKa 0.750 0.750 0.750\nillum 3\n"));
    let texture = sandbox.read_png("b_prop_plate.png");
    let texels = [(0, 0), (1, 0), (0, 1)].map(|(x, y)| &texture.at(x, y)[..3]);
    assert!([[255, 0, 0], [0, 255, 0], [0, 0, 255]].iter().all(|colour| texels.contains(&&colour[..])), "{texels:?}");
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn tilted_painted_metal_passes_the_validators() {
    let sandbox = sandbox_with_plate();
    sandbox.write("rough.png", include_bytes!("../fixtures/models/leaf-mask.png"));
    sandbox.write("plate.mtl", "newmtl tin\nmap_Pr rough.png\nPm 0.75\n");
    sandbox.run(&format!("{EXPORT} -o a.glb"));
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
    assert!(sandbox.run(&format!("{EXPORT} -o b.usdz")).contains("their mean tints it"));
    assert_eq!(sandbox.run_external_reader("b.usdz", &[])["faults"], serde_json::json!([]));
}
