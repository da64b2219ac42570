//! Tests that the library's answers agree with the exports, and that it refuses bad requests.

use crate::sandbox::Sandbox;
use std::collections::BTreeSet;
use timberline::{Detail, ExportOptions, Grid, Landscape, Progress, World, ground_mesh, model_mesh, model_textures};

fn landscape(preset: &str) -> Landscape {
    Landscape::new(&World::preset(preset).unwrap()).unwrap()
}

#[test]
fn grids_agree_with_the_exported_maps() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset continent --resolution 256 --maps -o a.png");
    let (landscape, grid) = (landscape("continent"), Grid::new(0.0, 0.0, 2.0, 257, 257).unwrap());
    let east = landscape.normals(&grid).iter().map(|normal| 0.5 + 0.5 * normal[0]).collect();
    let grass = landscape.material_weights(&grid).remove(1);
    for (name, values) in
        [("normal", east), ("grass", grass), ("mask_meadow", landscape.mask("meadow", &grid).unwrap())]
    {
        let map = sandbox.read_png(&format!("a_{name}.png"));
        let agrees = |(pixel, value): (&[u8], &f32)| (f32::from(pixel[0]) - 255.0 * value).abs() < 1.0;
        assert!(values.len() == 257 * 257 && map.bytes.chunks(map.channels).zip(&values).all(agrees), "{name}");
    }
}

#[test]
fn objects_stand_where_the_table_has_them_and_a_lake_has_one_level() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset cabin --origin world --no-trees -o a.csv");
    let landscape = landscape("cabin");
    let (objects, table) = (landscape.objects_in_chunk(0, 0), sandbox.text("a_props.csv"));
    assert!(objects.len() > 1000 && objects.len() == table.lines().count() - 1);
    for (object, row) in objects.iter().zip(table.lines().skip(1)) {
        assert!(
            row.contains(landscape.model_names()[object.model]) && row.contains(&format!("{:.3}", object.x)),
            "{row}"
        );
    }
    let grid = Grid::new(0.0, 0.0, 8.0, 65, 65).unwrap();
    let levels: Vec<_> = landscape.water_levels(&grid).into_iter().flatten().collect();
    let level_count = levels.iter().filter(|&&level| level == levels[levels.len() / 2]).count();
    assert!(level_count > 50 && levels.len() < 65 * 65 / 2, "{level_count} of {}", levels.len());
}

#[test]
fn ground_meshes_with_caves_are_closed_but_for_their_borders_and_meet() {
    let landscape = landscape("caves");
    for max_error in [None, Some(0.3)] {
        let meshes = [0, 1].map(|x| ground_mesh(&landscape, x, 0, 200, max_error).unwrap());
        let border = |mesh: &timberline::Mesh, x: f32| -> BTreeSet<_> {
            mesh.positions.iter().filter(|at| at[0] == x).map(|at| [at[1].to_bits(), at[2].to_bits()]).collect()
        };
        assert_eq!(border(&meshes[0], 512.0), border(&meshes[1], 0.0));
        let mesh = &meshes[0];
        let edges: BTreeSet<_> = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        for &[from, _] in edges.iter().filter(|&&[from, to]| !edges.contains(&[to, from])) {
            let [x, _, z] = mesh.positions[from as usize];
            assert!(x.min(z) == 0.0 || x.max(z) == 512.0, "a gap at {x}, {z}");
        }
        assert!(meshes.iter().flat_map(|mesh| &mesh.normals).any(|normal| normal[1] < -0.5), "no cave has a roof");
    }
}

#[test]
fn bad_requests_get_errors_that_name_the_cause_and_no_flag() {
    let (sandbox, landscape) = (Sandbox::new(), landscape("alpine"));
    sandbox.write("a.png", "");
    let export = |options: &ExportOptions| {
        timberline::export(&World::default(), sandbox.path("a.png"), options, &Progress::default()).err()
    };
    let mut resumed = ExportOptions::default();
    resumed.resume = true;
    let grid = Grid::new(0.0, 0.0, 1.0, 1, 1).unwrap();
    for (error, cause) in [
        (Grid::new(0.0, 0.0, f64::NAN, 1, 1).err(), "spacing"),
        (Grid::new(0.0, 0.0, 1.0, usize::MAX, 2).err(), "points"),
        (Grid::new(0.0, 0.0, 1.0, 0, 2).err(), "points"),
        (Grid::new(f64::INFINITY, 0.0, 1.0, 1, 1).err(), "leaves the world"),
        (landscape.mask("wolves", &grid).err(), "no mask `wolves`"),
        (ground_mesh(&landscape, i32::MAX, 0, 8, None).err(), "outside the world"),
        (ground_mesh(&landscape, 0, 0, 0, None).err(), "resolution"),
        (ground_mesh(&landscape, 0, 0, 8, Some(-1.0)).err(), "error is -1"),
        (model_mesh(&landscape, 0, 9, Detail::Low).err(), "no variant 9"),
        (model_textures(&landscape, 999).err(), "no model 999"),
        (export(&ExportOptions::default()), "`options.force`"),
        (export(&resumed), "`options.tiled`"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(cause) && !message.contains("--"), "{message}");
    }
    assert!(landscape.objects_in_chunk(i32::MIN, 0).is_empty());
}
