//! Tests of the OBJ files that `export` and `tree` write.

use crate::sandbox::Sandbox;
use std::collections::BTreeSet;
use timberline::{Landscape, World};

#[test]
fn the_default_chunk_is_whole_named_textured_and_under_150_mb() {
    let sandbox = Sandbox::new();
    let forecast = sandbox.run("export --dry-run -o land.obj");
    assert!(forecast.contains("524,288 ground triangles") && sandbox.file_names().is_empty());
    sandbox.run("export -o land.obj");
    let (text, obj) = (sandbox.text("land.obj"), sandbox.obj("land.obj"));
    let estimated_megabytes: f64 = forecast.split(' ').nth_back(1).unwrap().parse().unwrap();
    assert!(
        text.len() < 150_000_000 && (estimated_megabytes * 1e6 / text.len() as f64 - 1.0).abs() < 0.15,
        "{} bytes; {forecast}",
        text.len()
    );

    let objects: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("o ")).collect();
    assert!(objects[0].starts_with("terrain") && objects[1..].iter().all(|name| name.starts_with("tree")));
    assert_eq!(
        objects.len() - 1,
        Landscape::new(&World::preset("default").unwrap()).unwrap().trees_in_chunk(0, 0).len()
    );
    assert!(text.lines().filter(|line| line.starts_with("v ")).all(|line| line.split(' ').count() == 7));
    assert!(obj.positions.iter().flatten().all(|part| part.is_finite()) && obj.faces.len() > 524_288);

    let library = sandbox.text("land.mtl");
    assert!(
        text.lines()
            .filter_map(|line| line.strip_prefix("usemtl "))
            .all(|name| library.contains(&format!("newmtl {name}\n")))
    );
    assert!(
        library.contains("map_d")
            && library
                .lines()
                .filter(|line| line.starts_with("map_"))
                .all(|line| sandbox.path(line.rsplit_once(' ').unwrap().1).exists())
    );
}

#[test]
fn any_resolution_gives_one_welded_mesh_that_faces_up_at_the_true_heights() {
    let (sandbox, landscape) = (Sandbox::new(), Landscape::new(&World::preset("classic").unwrap()).unwrap());
    for (resolution, flat) in [(1, false), (7, true), (300, false)] {
        sandbox.run(&format!(
            "export --preset classic --set surface.flat_shading={flat} --chunk -1,1953 --chunks \
            2x1 --resolution {resolution} --origin corner --no-trees --force -o a.obj"
        ));
        let obj = sandbox.obj("a.obj");
        assert_eq!(
            (obj.positions.len(), obj.faces.len()),
            ((2 * resolution + 1) * (resolution + 1), 4 * resolution * resolution)
        );
        let true_height = |x: f64, z: f64| f64::from(landscape.height_at(x - 512.0, z + 1953.0 * 512.0));
        assert!(obj.positions.iter().step_by(11).all(|&[x, y, z]| (y - true_height(x, z)).abs() < 1e-3));
        let faces_up = |[a, b, c]: [[f64; 3]; 3]| (b[2] - a[2]) * (c[0] - a[0]) > (b[0] - a[0]) * (c[2] - a[2]);
        assert!(obj.faces.iter().map(|face| [0, 1, 2].map(|corner| obj.positions[face[corner]])).all(faces_up));
        assert_eq!(
            sandbox.text("a.obj").matches("\nvn ").count(),
            if flat { obj.faces.len() } else { obj.positions.len() }
        );
    }
}

#[test]
fn separately_exported_neighbours_share_their_border_exactly() {
    let sandbox = Sandbox::new();
    for flags in ["--resolution 37", "--resolution 600 --max-error 0.4"] {
        let border = |chunk: &str| -> BTreeSet<String> {
            sandbox.run(&format!(
                "export --chunk {chunk} {flags} --texture-size 1 --origin world --no-trees --force -o a.obj"
            ));
            let text = sandbox.text("a.obj");
            let lines: Vec<_> = text.lines().collect();
            assert!(!sandbox.obj("a.obj").faces.is_empty());
            // A vertex has three lines: its position and colour, its UV, and its normal. Only the UV may differ.
            lines
                .windows(3)
                .filter(|lines| lines[0].starts_with("v 0 "))
                .map(|lines| format!("{} {}", lines[0], lines[2]))
                .collect()
        };
        let west = border("-1,-5");
        assert!(west.len() > 20 && west == border("0,-5"), "{flags}");
    }
}

#[test]
fn trees_stand_on_the_exported_ground_and_the_table_is_in_the_same_frame() {
    let sandbox = Sandbox::new();
    for flags in ["--resolution 8", "--resolution 64 --max-error 3 --origin corner"] {
        let export = |more: &str| sandbox.run(&format!("export --preset classic --chunk 2,-1 {flags} --force {more}"));
        ["--no-trees -o ground.obj", "--tree-detail low -o all.obj", "-o trees.csv"]
            .into_iter()
            .for_each(|more| drop(export(more)));
        let (ground, all, table) = (sandbox.obj("ground.obj"), sandbox.obj("all.obj"), sandbox.text("trees.csv"));
        assert!(table.starts_with("species,variant,x,y,z,rotation,scale\noak,") && table.lines().count() > 30);
        for row in table.lines().skip(1) {
            let [x, y, z] = [2, 3, 4].map(|column| row.split(',').nth(column).unwrap().parse::<f64>().unwrap());
            assert!((ground.height_at(x, z) - y).abs() < 0.01, "{flags}: {row}");
            assert!(
                all.positions[ground.positions.len()..]
                    .iter()
                    .any(|bark| (bark[1] - y).abs() < 0.002 && (bark[0] - x).hypot(bark[2] - z) < 1.0)
            );
        }
    }
}

#[test]
fn a_reduced_export_is_within_its_error_at_every_sample() {
    let sandbox = Sandbox::new();
    sandbox.run("export --chunk 0,-5 --resolution 48 --no-trees -o full.obj");
    sandbox.run("export --chunk 0,-5 --resolution 48 --no-trees --max-error 4 -o less.obj");
    let (full, less) = (sandbox.obj("full.obj"), sandbox.obj("less.obj"));
    assert!(less.faces.len() < full.faces.len() / 2);
    assert!(full.positions.iter().all(|&[x, y, z]| (less.height_at(x, z) - y).abs() <= 4.0));
}

#[test]
fn odd_names_stay_names() {
    let sandbox = Sandbox::new();
    let mut world = World::preset("classic").unwrap();
    world.set("forest.species.0.name", "\"../é \\nv 1 2 3\"").unwrap();
    world.save(sandbox.path("w.ron")).unwrap();
    sandbox.run("export w.ron --resolution 2 --tree-detail low --water -o Côte·山·#1.obj");
    let text = sandbox.text("Côte 山 #1.obj");
    let library = text.lines().find_map(|line| line.strip_prefix("mtllib ")).unwrap();
    assert!(
        library.starts_with("Côte_山_")
            && !library.contains([' ', '#'])
            && !text.contains("\nv 1 2 3")
            && text.contains("\no water\n")
    );
    assert!(
        sandbox
            .text(library)
            .lines()
            .filter(|line| line.starts_with("map_"))
            .all(|line| sandbox.file_names().contains(&line.split(' ').next_back().unwrap().into()))
    );
    assert!(sandbox.obj("Côte 山 #1.obj").faces.len() > 1000);
}

#[test]
fn a_tree_is_the_same_for_the_same_seed() {
    let sandbox = Sandbox::new();
    let [first, again, other] = [3, 3, 4].map(|seed| {
        sandbox.run(&format!("tree --species pine --seed {seed} --force -o pine.obj"));
        sandbox.obj("pine.obj").positions
    });
    assert!(first == again && first != other && sandbox.text("pine.obj").contains("\no tree_pine\n"));
}
