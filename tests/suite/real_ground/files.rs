//! Tests that every format, layout, unit and projection gives the hill at its true size.

use super::{Import, ascii_grid, hill_height, sample_grid, sandbox_with_fixtures};
use crate::sandbox::Sandbox;
use std::io::Cursor;
use tiff::{encoder::colortype::Gray32Float, tags::Tag};
use timberline::{Landscape, World};

/// The flags that give the hill's size and height range, for files that do not state them.
const HILL_FLAGS: &str = "--width 1920 --range 100,600";

#[test]
fn files_that_state_their_size_and_heights_need_no_flag() {
    let sandbox = sandbox_with_fixtures("faults");
    for file in [
        "utm.tif",
        "feet.tif",
        "scaled.tif",
        "zstd.tif",
        "hill.asc",
        "hill.bil",
        "hill.hdr",
        "hill.bil hill.hdr hill.prj",
    ] {
        Import::run(&sandbox, file).assert_is_hill(0.6).assert_prints("1920 x 1920 m, from 100 to 600 m");
    }
    Import::run(&sandbox, "lat60.tif")
        .assert_heights([2965.0, 5930.0], 0.2, hill_height)
        .assert_prints("2965 x 5930 m");
    Import::run(&sandbox, "lzw_tiled_small.tif")
        .assert_heights([630.0; 2], 2.5, hill_height)
        .assert_prints("630 x 630 m");
    Import::run(&sandbox, "highland.tif").assert_heights([1920.0; 2], 0.1, |x, z| hill_height(x, z) + 1100.0);
    Import::run(&sandbox, "N00E010.hgt.zip").assert_heights([111_195.0; 2], 1.0, hill_height);

    let mut zip = zip::ZipArchive::new(Cursor::new(sandbox.read("N00E010.hgt.zip"))).unwrap();
    let mut renamed = zip::ZipWriter::new(Cursor::new(Vec::new()));
    renamed.raw_copy_file_rename(zip.by_index_raw(0).unwrap(), "n60w010.hgt").unwrap();
    sandbox.write("north.zip", renamed.finish().unwrap().into_inner());
    Import::run(&sandbox, "north.zip").assert_heights(
        [111_195.0 * 60.5_f64.to_radians().cos(), 111_195.0],
        1.0,
        hill_height,
    );
}

#[test]
fn a_tile_that_a_sparse_file_leaves_out_is_a_void() {
    let import = Import::run(&sandbox_with_fixtures("faults"), "sparse.tif");
    import.assert_prints("1890 x 1890 m").assert_prints("no data for 25%");
    assert!(import.number("low") >= 100.0 && (import.number("high") - 600.0).abs() < 1.0);
    assert!((f64::from(import.land.height_at(-472.5, -472.5)) - 600.0).abs() < 1.0);
}

#[test]
fn every_layout_unit_and_projection_that_gdal_writes_is_believed() {
    let sandbox = sandbox_with_fixtures("maps");
    let is_companion = |name: &String| [".hdr", ".prj", ".tfw", ".xml"].iter().any(|end| name.ends_with(end));
    let files: Vec<_> = sandbox.file_names().into_iter().filter(|name| !is_companion(name)).collect();
    assert!(files.len() >= 38);
    for file in files {
        Import::run(&sandbox, &file).assert_is_hill(1.0).assert_prints("1920 x 1920 m");
    }
}

#[test]
fn every_kind_of_picture_gives_its_levels() {
    let sandbox = sandbox_with_fixtures("pictures");
    assert!(sandbox.file_names().len() >= 11);
    for file in sandbox.file_names() {
        Import::run(&sandbox, &format!("{file} {HILL_FLAGS}")).assert_is_hill(5.0);
    }
    let sandbox = sandbox_with_fixtures("faults");
    for (file, tolerance) in [
        ("stretched16.tif", 0.1),
        ("gaea.r32", 0.1),
        ("eight_bit.raw", 2.0),
        ("grey_as_rgb.tif", 2.0),
        ("hill.jpg", 9.0),
    ] {
        Import::run(&sandbox, &format!("{file} {HILL_FLAGS}")).assert_is_hill(tolerance);
    }
}

#[test]
fn ascii_grids_are_read_as_people_save_them() {
    let plain = ascii_grid(33, &sample_grid([33; 2], hill_height), [500_000.0; 2], 60.0);
    let numbers = plain.splitn(6, '\n').last().unwrap();
    let utf16 = |text: &str| [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 6] = [
        format!("\u{feff}{}", plain.to_uppercase().replace('\n', "\r\n")).into(),
        plain.replace('.', ",").replace(' ', "\t").into(),
        plain.replace(" \n", " ").trim_end().into(),
        plain.replace("cellsize 60", "dx 60\ndy 60\nNODATA_value nan").into(),
        format!("north: 1980\nsouth: 0\neast: 1980\nwest: 0\nrows: 33\ncols: 33\n{numbers}").into(),
        utf16(&plain),
    ];
    let sandbox = Sandbox::new();
    for variant in variants {
        sandbox.write("a.ASC", variant);
        Import::run(&sandbox, "a.ASC").assert_is_hill(0.01);
    }
    sandbox.write("long.asc", format!("{plain} 7"));
    sandbox.assert_fails(sandbox.command("import long.asc -o x.ron"), 1, "more numbers than 33 x 33");
    sandbox.write("word.asc", plain.replacen("600.000", "high", 1));
    sandbox.assert_fails(sandbox.command("import word.asc -o x.ron"), 1, "`high` in row 9, column 9");
}

#[test]
fn a_tiff_that_is_stored_turned_or_mirrored_lies_as_it_is_shown() {
    let sandbox = Sandbox::new();
    let stored: [fn(f64, f64) -> f64; 8] = [
        |column, row| hill_height(column, row),
        |column, row| hill_height(1.0 - column, row),
        |column, row| hill_height(1.0 - column, 1.0 - row),
        |column, row| hill_height(column, 1.0 - row),
        |column, row| hill_height(row, column),
        |column, row| hill_height(1.0 - row, column),
        |column, row| hill_height(1.0 - row, 1.0 - column),
        |column, row| hill_height(row, 1.0 - column),
    ];
    for (orientation, height) in (1_u16..).zip(stored) {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
        let mut image = encoder.new_image::<Gray32Float>(33, 33).unwrap();
        image.encoder().write_tag(Tag::Orientation, orientation).unwrap();
        image
            .write_data(&sample_grid([33; 2], height).into_iter().map(|metres| metres as f32).collect::<Vec<_>>())
            .unwrap();
        sandbox.write("a.tif", file.into_inner());
        Import::run(&sandbox, "a.tif --width 1920").assert_is_hill(0.01);
    }
}

#[test]
fn worlds_of_version_one_keep_even_the_land_that_was_misread() {
    let sandbox = sandbox_with_fixtures("faults");
    // The expected heights are those that the first release gave.
    for (file, more, expected) in [
        ("sparse.tif", "", [150.26, 141.67, 138.94, 107.23]),
        ("stretched16.tif", "", [576.37, 178.17, 115.12, 81.32]),
        ("feet.tif", "", [597.78, 135.78, 106.92, 78.34]),
        ("scaled.tif", "", [597.83, 135.79, 106.88, 78.34]),
        ("unit.exr", "", [597.78, 135.78, 106.92, 78.34]),
        ("big_endian.raw", "", [596.49, 327.68, 398.8, 339.48]),
        ("terrarium.png", "", [251.81, 288.4, 263.71, 229.74]),
        ("terrainrgb.png", ", terrain_rgb: true", [597.83, 135.79, 106.88, 78.34]),
        ("lat60.tif", ", south_first: true", [158.9, 135.78, 158.9, 78.34]),
    ] {
        let image = format!("(file: {file:?}, width: 1920, low: 100, high: 600{more})");
        sandbox.write(
            "w.ron",
            format!("(version: 1, terrain: (layers: [(kind: Heightmap, blend: Replace, image: {image})]))"),
        );
        World::load(sandbox.path("w.ron")).unwrap().save(sandbox.path("w.ron")).unwrap();
        let land = Landscape::new(&World::load(sandbox.path("w.ron")).unwrap()).unwrap();
        for ((x, z), expected) in
            [(-512.0, -512.0), (512.0, 0.0), (512.0, 512.0), (1024.0, 0.0)].into_iter().zip(expected)
        {
            assert!((land.height_at(x, z) - expected).abs() < 0.01, "{file} at {x}, {z}");
        }
    }
}

#[test]
fn a_grid_with_a_header_may_have_any_extension_and_a_slanted_map_is_named() {
    let sandbox = sandbox_with_fixtures("faults");
    sandbox.write("a.dat", sandbox.read("hill.bil"));
    sandbox.write("a.hdr", sandbox.read("hill.hdr"));
    for file in ["a.dat", "a.hdr"] {
        Import::run(&sandbox, file).assert_is_hill(1.0);
    }
    sandbox.write("a.prj", r#"PROJCS["World",GEOGCS["WGS 84"],PROJECTION["Sinusoidal"],UNIT["metre",1]]"#);
    Import::run(&sandbox, "a.dat").assert_prints("slants the land");
}
