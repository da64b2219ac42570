//! Tests of the world document: parsing, errors, saving, `set`, the presets, found views and the tour.

use crate::{Landscape, World, block_settings, document, scenery::View, tour::Tour, viewpoint};
use proptest::prelude::*;
use timberline_core::{Error, hash::Random, settings::reference};
use timberline_testing::{scramble, seeded};

fn fault(text: &str) -> String {
    World::from_ron(text).unwrap_err().to_string()
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn any_world_in_range_reads_back_as_it_was_written(seed: u32) {
        let mut world = World::default();
        scramble(&mut world, &mut Random::new(seed));
        world.version = document::WORLD_VERSION;
        world.blocks.size = block_settings::BLOCK_SIZES[seed as usize % block_settings::BLOCK_SIZES.len()];
        let materials = world.surface.materials.iter_mut().map(|material| &mut material.name);
        let names = world.masks.iter_mut().map(|mask| &mut mask.name).chain(materials);
        names.enumerate().for_each(|(index, name)| *name = index.to_string());
        world.view.name = "a \"name\" with [] and \\ and \n and é".into();
        prop_assert_eq!(World::from_ron(&world.to_ron()).unwrap(), world);
    }
}

#[test]
fn every_preset_has_a_view_above_ground_with_trees_nearby() {
    for name in World::preset_names() {
        let world = World::preset(name).unwrap();
        let landscape = Landscape::new(&world).unwrap();
        let [x, y, z] = world.view.camera;
        assert!(y > f64::from(landscape.height_at(x, z)) + 1.6, "{name}");
        assert!((0..49).any(|index| !landscape.trees_in_chunk(index % 7 - 3, index / 7 - 3).is_empty()), "{name}");
    }
    assert!(Landscape::new(&World::preset("default").unwrap()).unwrap().trees_in_chunk(0, 0).len() > 500);
}

#[test]
fn a_found_view_is_over_the_trees_and_open_ahead_at_any_seed() {
    for (name, seed) in World::preset_names().into_iter().zip(9700..) {
        let landscape = Landscape::new(&World { seed, ..World::preset(name).unwrap() }).unwrap();
        let view = viewpoint::find_view(&landscape, glam::DVec2::ZERO);
        let [camera, look_at] = [view.camera, view.look_at].map(glam::DVec3::from);
        for distance in [0.0, 30.0, 100.0, 200.0] {
            let point = camera.move_towards(look_at, distance);
            assert!(point.y > f64::from(landscape.height_at(point.x, point.z)) + 10.0, "{name}");
        }
    }
}

#[test]
fn a_bad_file_is_told_its_line_its_field_and_what_would_be_right() {
    assert!(
        fault("(\n  sea: (\n    levle: 3))").starts_with("line 3")
            && fault("(sea: (levle: 3))").contains("did you mean `level`?")
    );
    assert!(fault("(terrain: (layers: [(kind: Riged)]))").contains("did you mean `Ridged`?"));
    assert_eq!(
        fault("(terrain: (layers: [(), (octaves: 99)]))"),
        "terrain.layers.1.octaves is 99, outside its range of 1 to 12"
    );
    assert_eq!(fault("(sea: (level: NaN))"), "sea.level is NaN, outside its range of -12000 to 12000 m");
    assert!(
        fault("(version: 4, caves: [])").contains("newer Timberline")
            && fault("(version: 7)").contains("format version 7")
    );
    assert!(fault(&format!("(terrain: (layers: [{}]))", "(),".repeat(257))).contains("the limit is 256"));
    assert!(fault(&"(".repeat(100_000)).starts_with("line 1") && fault(" \n").contains("empty"));
}

#[test]
fn a_name_that_leads_nowhere_and_a_path_past_its_limit_are_refused() {
    let regions = r#"terrain: (regions: [(name: "Shore")])"#;
    assert!(
        fault(&format!(r#"({regions}, scatter: [(region: "shor")])"#))
            .contains("scatter.0.region names the unknown region `shor`; did you mean `Shore`?")
    );
    assert!(fault(r#"(terrain: (regions: [(biome: "dessert")]))"#).contains("did you mean `desert`?"));
    assert!(fault("(terrain: (paths: [(points: [(0, 0), (200001, 0)])]))").contains("limit of 200 km"));
    let props: String = (0..65).map(|number| format!(r#"(model: (file: "{number}.glb")),"#)).collect();
    assert!(fault(&format!("(props: [{props}])")).contains("64 different models"));
}

#[test]
fn files_as_people_save_them_give_the_same_world() {
    let folder = tempfile::tempdir().unwrap();
    let text = "// Côte\n(\n  seed: 4294967295, /* big */\n  sea: (level: 7),\n  view: (name: \"Côte – est\"),\n)\n";
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let forms = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
    ];
    for bytes in forms {
        std::fs::write(folder.path().join("W.RON"), bytes).unwrap();
        let world = World::load(folder.path().join("W.RON")).unwrap();
        assert_eq!((world.seed, world.sea.level, world.view.name.as_str()), (u32::MAX, 7.0, "Côte – est"));
    }
}

#[test]
fn a_slash_is_a_comment_only_outside_a_string() {
    let plain = [r#"(view: (name: "a//b"))"#, r#"(view: (name: "\" /* \\"))"#, r##"(view: (name: r#"a"//\"#))"##];
    for text in plain {
        assert!(World::from_ron(text).is_ok() && !document::has_comments(text), "{text}");
        assert!(document::has_comments(&format!("{text} // mine")) && document::has_comments(&format!("/**/{text}")));
    }
}

#[test]
#[cfg(unix)]
fn a_world_keeps_its_heightmap_through_a_link() {
    let root = tempfile::tempdir().unwrap();
    let root = root.path().canonicalize().unwrap();
    let file = root.join("real/w.ron");
    let link = root.join("w.ron");
    let heightmap = root.join("real/a.png");
    std::fs::create_dir(root.join("real")).unwrap();
    std::fs::write(&heightmap, "").unwrap();
    std::os::unix::fs::symlink(&file, &link).unwrap();
    // A version 1 world that was saved through the link names its heightmap in the second way.
    for name in ["a.png", "real/a.png"] {
        std::fs::write(&file, format!("(terrain: (layers: [(kind: Heightmap, image: (file: {name:?}))]))")).unwrap();
        let world = World::load(&link).unwrap();
        assert_eq!(world.named_files(), [heightmap.clone()].into());
        world.save(&link).unwrap();
        assert!(link.is_symlink() && World::load(&file).unwrap() == world);
    }
}

#[test]
fn set_finds_fields_by_number_or_name_and_changes_nothing_on_an_error() {
    let mut world = World::preset("alpine").unwrap();
    for (path, value) in [
        ("terrain.layers[1].kind", "dunes"),
        ("forest.species.birch.habitat.share", "2"),
        ("sea.deep_colour", "#ff0033"),
        ("views", "[()]"),
    ] {
        world.set(path, value).unwrap();
    }
    assert_eq!(format!("{:?}", world.terrain.layers[1].kind), "Dunes");
    assert_eq!(
        (world.forest.species[2].habitat.share, world.sea.deep_colour.0, world.views.len()),
        (2.0, [1.0, 0.0, 0.2], 1)
    );
    let before = world.clone();
    for (path, value) in [
        ("sea.level", "inf"),
        ("sea.lvl", "1"),
        ("terrain.layers.9.height", "1"),
        ("seed", "-1"),
        ("sea.level.x", "1"),
        ("", ""),
    ] {
        assert!(matches!(world.set(path, value), Err(Error::Usage(_))) && world == before, "{path}");
    }
}

#[test]
fn the_tour_climbs_gently_from_eye_height() {
    let world =
        World::from_ron("(terrain: (layers: [(height: 0, offset: 10)]), view: (camera: (0, 11.7, 0)))").unwrap();
    let tour = Tour::new(&Landscape::new(&world).unwrap());
    let heights: Vec<_> = (0..300).map(|frame| tour.at(f64::from(frame) / 300.0).camera[1]).collect();
    assert!(heights.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 4.5) && heights[150] > 60.0, "{heights:?}");
}

#[test]
fn the_tour_meets_each_saved_view_and_clears_the_ground() {
    let mut world = World::preset("alpine").unwrap();
    for views in [Vec::new(), vec![View { camera: [3000.0, 2600.0, -3000.0], ..View::default() }]] {
        world.views = views;
        let landscape = Landscape::new(&world).unwrap();
        let tour = Tour::new(&landscape);
        assert_eq!(tour.at(0.0).camera, world.view.camera);
        assert!(world.views.iter().all(|view| tour.at(0.5).camera == view.camera));
        assert!(
            (0..500)
                .map(|step| tour.at(f64::from(step) / 500.0).camera)
                .all(|[x, y, z]| y > landscape.height_at(x, z).into())
        );
    }
}

#[test]
fn the_manual_lists_every_field_as_it_is_declared() {
    let listed = include_str!("../../../docs/world-format.md").contains(&reference::table(&mut World::default()));
    assert!(listed, "replace the table in docs/world-format.md with the output of `timberline presets --fields`");
}

/// Each list ends in a syntax error, which the parser would report if it had read that far.
#[test]
fn a_list_past_its_limit_is_refused_before_it_is_built() {
    let entries = |count: usize| "(),".repeat(count);
    assert_eq!(
        fault(&format!("(terrain: (landforms: [{} ?]))", entries(2_000_000))),
        "terrain.landforms has 2000001 entries; the limit is 4096"
    );
    assert_eq!(
        fault(&format!("World(terrain: Shape(layers: [(), (image: (tiles: [{}", entries(1025))),
        "terrain.layers.1.image.tiles has 1025 entries; the limit is 1024"
    );
    let text_with_commas =
        format!(r##"(name: "\"],[{0}"), /* /* {0} */ {0} */ (name: r#"",{0}"#), // {0}"##, entries(20));
    assert_eq!(
        World::from_ron(&format!("(scatter: [{text_with_commas}\n{}])", entries(30))).unwrap().scatter.len(),
        32
    );
}

#[test]
fn a_tunnel_dives_under_a_lake_or_a_river_and_stays_open() {
    let lake = "landforms: [(kind: Lake, x: 256, z: 256, width: 180, height: 8, irregularity: 0.2)], paths: [";
    for water in [lake, "paths: [(kind: River, width: 10, points: [(240, 0), (270, 500)]),"] {
        let tunnel = "(kind: Tunnel, width: 8, dip: 9, grade: 20, points: [(60, 256), (256, 256), (450, 256)])";
        let text = format!("(sea: (enabled: false), terrain: (layers: [(height: 0, offset: 80)], {water} {tunnel}]))");
        let landscape = crate::Landscape::new(&World::from_ron(&text).unwrap()).unwrap();
        let mut wet_columns = 0;
        for x in (80..430).step_by(3).map(f64::from) {
            let is_open = |z: f64| {
                (45..80).any(|y| !landscape.is_solid(x, y as f32, z) && (y as f32) < landscape.height_at(x, z))
            };
            assert!(is_open(256.0), "blocked at {x}");
            for z in [252.0, 256.0, 260.0] {
                let bed = landscape.height_at(x, z);
                if landscape.surface_heights(timberline_terrain::area::SamplePoints::Points { xs: &[x], zs: &[z] })[0]
                    > bed
                {
                    wet_columns += 1;
                    assert!([0.1, 1.0].iter().all(|depth| landscape.is_solid(x, bed - depth, z)), "open at {x}, {z}");
                }
            }
        }
        assert!(wet_columns > 5);
    }
}
