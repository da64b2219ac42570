//! Tests that several tiles are imported as one seamless heightmap.

use super::{Import, ascii_grid, hill_height, sample_grid, sandbox_with_fixtures};
use crate::{import::encode_png, sandbox::Sandbox};
use std::{
    fs,
    io::{Cursor, Write},
};
use timberline::{Landscape, World};

/// The heights of a tile of the hill, which has 65 samples a side. The tile has `size` columns and rows, and starts at
/// the column and row `first`.
fn hill_tile_heights(first: [usize; 2], size: [usize; 2]) -> Vec<f64> {
    let along = |axis: usize, fraction: f64| (first[axis] as f64 + fraction * (size[axis] - 1) as f64) / 64.0;
    sample_grid(size, |x, z| hill_height(along(0, x), along(1, z)))
}

/// A tile of the hill as an ASCII grid, which states its position.
fn map_tile(first: [usize; 2], size: [usize; 2]) -> String {
    let corner = [600_000.0 + 30.0 * first[0] as f64, 5_000_000.0 - 30.0 * (first[1] + size[1] - 1) as f64];
    ascii_grid(size[0], &hill_tile_heights(first, size), corner, 30.0)
}

/// A tile of the hill as a 16-bit PNG, which does not state its position.
fn picture_tile(first: [usize; 2], size: [usize; 2]) -> Vec<u8> {
    let level = |metres: f64| (((metres - 100.0) / 500.0 * 65_535.0).round() as u16).to_be_bytes();
    let bytes: Vec<_> = hill_tile_heights(first, size).into_iter().flat_map(level).collect();
    encode_png(size[0] as u32, size[1] as u32, png::ColorType::Grayscale, png::BitDepth::Sixteen, &bytes)
}

/// Asserts that `import` matches an import of the whole hill from one file, between the samples too.
fn assert_seamless(sandbox: &Sandbox, import: &Import, tolerance: f32) {
    sandbox.write("whole.asc", map_tile([0, 0], [65, 65]));
    let whole = Import::run(sandbox, "whole.asc").land;
    for step in -127..=127 {
        let along = f64::from(step) * 7.5;
        for (x, z) in [(along, -400.0), (-400.0, along), (along, along)] {
            let (found, expected) = (import.land.height_at(x, z), whole.height_at(x, z));
            assert!((found - expected).abs() <= tolerance, "{}: {found} for {expected} at {x}, {z}", import.arguments);
        }
    }
}

#[test]
fn maps_lie_where_they_say_in_any_order_whether_they_touch_or_overlap() {
    for shared in [0, 1, 6] {
        let sandbox = Sandbox::new();
        fs::create_dir(sandbox.path("tiles")).unwrap();
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, first) in [("d", [0, 0]), ("b", [20, 0]), ("a", [0, 40]), ("c", [20, 40])] {
            let size = [if first[0] == 0 { 20 + shared } else { 45 }, if first[1] == 0 { 40 + shared } else { 25 }];
            sandbox.write(&format!("tiles/{name}.asc"), map_tile(first, size));
            for (kind, text) in [("dem", map_tile(first, size)), ("num", "a mask".into())] {
                zip.start_file(format!("all/{name}_{kind}.asc"), zip::write::SimpleFileOptions::default()).unwrap();
                zip.write_all(text.as_bytes()).unwrap();
            }
        }
        sandbox.write("tiles.zip", zip.finish().unwrap().into_inner());
        for files in ["tiles/c.asc tiles/a.asc tiles/d.asc tiles/b.asc", "tiles", "tiles.zip"] {
            assert_seamless(&sandbox, Import::run(&sandbox, files).assert_prints("65 x 65 samples in 4 tiles"), 0.001);
        }
        Import::run(&sandbox, "tiles.zip").assert_prints("a_num.asc and 3 more do not look like the heights");
        Import::run(&sandbox, "tiles.zip --only c_dem").assert_prints("45 x 25 samples");
    }
}

#[test]
fn a_coarser_tile_is_resampled_and_a_missing_one_is_filled() {
    let sandbox = Sandbox::new();
    sandbox.write("west.asc", map_tile([0, 0], [33, 65]));
    sandbox.write(
        "east.asc",
        ascii_grid(17, &sample_grid([17, 33], |x, z| hill_height(0.5 + x / 2.0, z)), [600_960.0, 4_998_080.0], 60.0),
    );
    for files in ["west.asc east.asc", "east.asc west.asc"] {
        assert_seamless(&sandbox, &Import::run(&sandbox, files), 2.0);
    }
    sandbox.write("corner.asc", map_tile([33, 0], [32, 32]));
    Import::run(&sandbox, "west.asc corner.asc").assert_prints("1920 x 1920 m").assert_prints("no data for 25%");
}

#[test]
fn pictures_are_placed_by_their_names_and_edges() {
    let names: [fn(usize, usize) -> String; 5] = [
        |x, y| format!("land_x{x}_y{y}"),
        |x, y| format!("land_y{}_x{x}", 1 - y),
        |x, y| format!("v2_{}_{}", 1000 * y, 1000 * x),
        |x, y| format!("tile{}", 8 + 2 * x + y),
        |x, y| ["crag", "vale", "moor", "fen"][2 * y + x].into(),
    ];
    for (name, shared) in names.into_iter().flat_map(|name| [(name, 0), (name, 1)]) {
        let sandbox = Sandbox::new();
        let mut files = String::new();
        for (x, y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let size = [x, y].map(|index| if index == 0 { 32 + shared } else { 33 });
            sandbox.write(&format!("{}.png", name(x, y)), picture_tile([32 * x, 32 * y], size));
            files += &format!("{}.png ", name(x, y));
        }
        let flags = format!("--width {} --range 100,600", 30 * (31 + shared));
        assert_seamless(
            &sandbox,
            Import::run(&sandbox, &format!("{files} {flags}")).assert_prints("2 across and 2 down"),
            0.01,
        );
        let stated = format!("{files} {flags} --tile-columns 2 --overlap {shared}");
        assert_seamless(&sandbox, &Import::run(&sandbox, &stated), 0.01);
    }
    let sandbox = sandbox_with_fixtures("faults");
    Import::run(&sandbox, "unit_east.exr unit_west.exr --width 960 --range 0,1000")
        .assert_is_hill(0.01)
        .assert_prints("share their edges");
    Import::run(&sandbox, "unit_east.exr unit_west.exr --width 960 --range 0,1000 --tile-columns 2")
        .assert_prints("do not meet");
}

#[test]
fn our_own_tiles_come_back_whole_and_move_with_their_world() {
    let original = Landscape::new(&World::preset("alpine").unwrap()).unwrap();
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("old/maps")).unwrap();
    sandbox.run("export --chunk -1,-1 --chunks 2x2 --resolution 16 --tiled -o old/maps/a.png");
    // Each of these two exports has a height range of its own.
    sandbox.run("export --chunk -1,-1 --chunks 1x2 --resolution 16 -o old/west.r16");
    sandbox.run("export --chunk 0,-1 --chunks 1x2 --resolution 16 -o old/east.r16");
    for files in ["old/maps/a.manifest.json", "old/maps", "old/east.r16 old/west.r16"] {
        sandbox.run(&format!("import {files} --force -o old/w.ron"));
        fs::rename(sandbox.path("old"), sandbox.path("new")).unwrap();
        let reimported = Landscape::new(&World::load(sandbox.path("new/w.ron")).unwrap()).unwrap();
        for (x, z) in (0..33 * 33).map(|index| (f64::from(index % 33 - 16) * 32.0, f64::from(index / 33 - 16) * 32.0)) {
            assert!((reimported.height_at(x, z) - original.height_at(x, z)).abs() < 0.05, "{files} at {x}, {z}");
        }
        fs::rename(sandbox.path("new"), sandbox.path("old")).unwrap();
    }
    sandbox.assert_fails(
        sandbox.command("export old/w.ron --resolution 8 --force -o old/west.r16"),
        1,
        "this world is made from it",
    );
}

#[test]
fn files_that_are_not_tiles_of_one_land_are_refused() {
    let sandbox = sandbox_with_fixtures("maps");
    sandbox.write("far.asc", ascii_grid(9, &sample_grid([9; 2], hill_height), [9e6, 0.0], 60.0));
    for (files, cause) in [
        ("lzw.tif lzma.tif", "cover the same ground"),
        ("lzw.tif degrees.tif", "different map projections"),
        ("lzw.tif south_pole.tif", "different map projections"),
        ("lzw.tif turned.tif", "turned against each other"),
        ("lzw.tif far.asc", "too far apart"),
    ] {
        sandbox.assert_fails(sandbox.command(&format!("import {files} -o w.ron")), 1, cause);
    }
}
