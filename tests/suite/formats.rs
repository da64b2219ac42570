//! Checks each export format with an independent reader.

use crate::sandbox::{Sandbox, number, run_successfully};
use serde_json::Value;
use std::process::Command;

const SMALL: &str = "export --chunk 0,0 --resolution 40 --tree-detail low";

fn glb_json(bytes: &[u8]) -> Value {
    serde_json::from_slice(&bytes[20..20 + u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize]).unwrap()
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn gltf_has_no_errors_or_warnings() {
    let sandbox = Sandbox::new();
    for (line, name) in [
        (format!("{SMALL} --water"), "a.glb"),
        (format!("{SMALL} --instancing --max-error 1 --chunks 2x1"), "b é.gltf"),
        (format!("{SMALL} --no-trees --set surface.flat_shading=true"), "c.glb"),
        ("tree --species palm --lods".into(), "d.glb"),
        ("tree --species classic".into(), "e.gltf"),
    ] {
        sandbox.run(&format!("{line} -o {}", name.replace(' ', "·")));
        let issues = sandbox.run_external_reader(name, &[]);
        assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{line}: {issues}");
    }
}

#[test]
fn gltf_holds_each_variant_once_and_places_it_by_nodes() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{SMALL} -o a.glb"));
    sandbox.run(&format!("{SMALL} -o a.csv"));
    let (gltf, table) = (glb_json(&sandbox.read("a.glb")), sandbox.text("a.csv"));
    let nodes = gltf["nodes"].as_array().unwrap();
    assert!(
        nodes[0]["name"].as_str().unwrap().starts_with("terrain")
            && gltf["meshes"].as_array().unwrap().len() <= 1 + 4 * 4
    );
    assert_eq!(nodes.len() - 2, table.lines().count() - 1);
    for (node, row) in nodes[2..].iter().zip(table.lines().skip(1)) {
        assert!((0..3).all(|axis| {
            (number(&node["translation"][axis]) - row.split(',').nth(2 + axis).unwrap().parse::<f64>().unwrap()).abs()
                < 1e-3
        }));
    }
    assert!(
        gltf["materials"].as_array().unwrap()[1..]
            .iter()
            .all(|material| material["alphaMode"] == "MASK" && material["doubleSided"] == false)
    );
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn assimp_reads_the_obj_with_its_textures() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset classic --resolution 16 --tree-detail low --water -o a.obj");
    let info = run_successfully(Command::new("assimp").arg("info").arg(sandbox.path("a.obj")).arg("--raw"));
    let faces: usize = info.lines().find_map(|line| line.strip_prefix("Faces:")).unwrap().trim().parse().unwrap();
    assert!(
        faces == sandbox.obj("a.obj").faces.len() && info.contains("a_ground.png") && info.contains("a_tree_oak.png"),
        "{info}"
    );
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn usdz_passes_openusds_checks_and_matches_the_obj() {
    let sandbox = Sandbox::new();
    ["--water -o a.usdz", "--no-trees -o a.obj", "-o a.csv"]
        .into_iter()
        .for_each(|more| drop(sandbox.run(&format!("{SMALL} {more}"))));
    let (stage, obj, table) =
        (sandbox.run_external_reader("a.usdz", &[]), sandbox.obj("a.obj"), sandbox.run_external_reader("a.csv", &[]));
    assert!(number(&stage["validators"]) > 10.0 && stage["faults"] == serde_json::json!([]), "{}", stage["faults"]);
    assert!(obj.positions.iter().enumerate().all(|(index, position)| {
        (0..3).all(|axis| (number(&stage["points"][index][axis]) - position[axis]).abs() < 1e-3)
    }));
    for (index, row) in table.as_array().unwrap().iter().enumerate() {
        assert!(
            ["x", "y", "z"]
                .iter()
                .enumerate()
                .all(|(axis, name)| (number(&stage["trees"][index][axis]) - number(&row[name])).abs() < 2e-3)
        );
    }
    assert_ne!(stage["tints"][0], stage["tints"][1]);
    sandbox.run("tree --species willow -o tree.usdz");
    assert_eq!(sandbox.run_external_reader("tree.usdz", &[])["faults"], serde_json::json!([]));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn stl_is_one_closed_solid_of_the_chosen_size() {
    let sandbox = Sandbox::new();
    for flags in ["--resolution 1", "--resolution 70 --water", "--resolution 520 --max-error 2"] {
        sandbox.run(&format!(
            "export --preset classic --chunks 2x1 {flags} --print-size 80 --origin corner --force -o a.stl"
        ));
        let solid = sandbox.run_external_reader("a.stl", &[]);
        assert!(solid["solid"] == true && solid["euler"] == 2, "{flags}: {solid}");
        assert_eq!(
            [&solid["bounds"][0][1], &solid["bounds"][0][2], &solid["bounds"][1][0]].map(number),
            [-40.0, 0.0, 80.0]
        );
    }
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn a_species_name_that_looks_like_a_formula_stays_text() {
    let sandbox = Sandbox::new();
    for (name, cell) in [("=1+1", "'=1+1"), ("@SUM(A1,B1)", "'@SUM(A1,B1)"), ("a\"b", "a\"b")] {
        sandbox.run(&format!("export --preset classic --set forest.species.0.name={name} --force -o a.csv"));
        assert_eq!(sandbox.run_external_reader("a.csv", &[])[0]["species"], cell);
    }
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn reduction_needs_at_most_a_tenth_more_triangles_than_delatin() {
    let sandbox = Sandbox::new();
    sandbox.run("export --chunk 0,-5 -o peak.r16");
    for error in ["0.1", "0.5", "2"] {
        sandbox
            .run(&format!("export --chunk 0,-5 --no-trees --texture-size 1 --max-error {error} --force -o peak.obj"));
        let (ours, theirs) = (
            sandbox.obj("peak.obj").faces.len() as f64,
            number(&sandbox.run_external_reader("peak.r16", &[error])["triangles"]),
        );
        println!("{error} m: {ours} triangles, Delatin {theirs}");
        assert!(ours <= 1.1 * theirs);
    }
}
