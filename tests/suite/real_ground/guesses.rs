//! Tests that whatever a file does not state is either asked for or guessed, that each guess is printed, and that a
//! flag overrides it.

use super::{Import, ascii_grid, hill_height, sample_grid, sandbox_with_fixtures};
use crate::{import::encode_png, sandbox::Sandbox};

/// The flags that give the hill's size and height range, for files that do not state them.
const HILL_FLAGS: &str = "--width 1920 --range 100,600";

#[test]
fn floats_from_zero_to_one_stand_for_the_range() {
    let sandbox = sandbox_with_fixtures("faults");
    sandbox.assert_fails(sandbox.command("import unit.exr --width 1920 -o w.ron"), 2, "give --range MIN,MAX");
    sandbox.assert_fails(sandbox.command("import stretched16.tif -o w.ron"), 2, "give --range MIN,MAX");
    Import::run(&sandbox, "unit.exr --width 1920 --range 0,1000")
        .assert_is_hill(0.01)
        .assert_prints("0 and 1 stand for");
    Import::run(&sandbox, "unit.exr --width 1920 --values heights")
        .assert_heights([1920.0; 2], 0.001, |x, z| hill_height(x, z) / 1000.0);
    Import::run(&sandbox, "unit.exr --width 1920 --unit km").assert_is_hill(0.01);
    for (file, west) in [("unit_west.exr", 0.0), ("unit_east.exr", 0.5)] {
        let import = Import::run(&sandbox, &format!("{file} --width 960 --range 0,1000"));
        import.assert_heights([960.0, 1920.0], 0.01, |x, z| hill_height(west + x / 2.0, z));
    }
}

#[test]
fn colours_that_code_heights_are_recognised() {
    let sandbox = sandbox_with_fixtures("faults");
    Import::run(&sandbox, "terrainrgb.png --width 1920").assert_is_hill(0.1).assert_prints("Terrain-RGB");
    Import::run(&sandbox, "terrarium.png --width 1920").assert_is_hill(0.1).assert_prints("Terrarium");
    Import::run(&sandbox, "terrarium.png --width 1920 --values packed --range 100,600").assert_is_hill(0.1);
    sandbox.assert_fails(sandbox.command("import utm.tif --values terrarium -o x.ron"), 1, "8-bit colour");

    let write = |name: &str, side: usize, colour: &dyn Fn(f64) -> [u8; 3]| {
        let bytes: Vec<_> = sample_grid([side; 2], hill_height).into_iter().flat_map(colour).collect();
        sandbox.write(name, encode_png(side as u32, side as u32, png::ColorType::Rgb, png::BitDepth::Eight, &bytes));
    };
    let bytes_of = |number: f64| <[u8; 3]>::try_from(&(number.round() as u32).to_be_bytes()[1..]).unwrap();
    write("packed.png", 65, &|metres| bytes_of((metres - 100.0) / 500.0 * 16_777_215.0));
    Import::run(&sandbox, &format!("packed.png {HILL_FLAGS}"))
        .assert_is_hill(0.1)
        .assert_prints("three bytes of one number");
    write("tinted.png", 65, &|metres| [0.5, 0.4, 0.1].map(|share| (share * (metres - 100.0)) as u8));
    Import::run(&sandbox, &format!("tinted.png {HILL_FLAGS}")).assert_prints("its brightness is read as height");
    // On the equator, a web map tile at zoom level 12 is 9,784 m wide.
    write("dem-12-2048-2048@2x.png", 256, &|metres| bytes_of((metres + 10_000.0) * 10.0));
    Import::run(&sandbox, "dem-12-2048-2048@2x.png")
        .assert_heights([9784.0 * 255.0 / 256.0; 2], 0.2, hill_height)
        .assert_prints("web map");
}

#[test]
fn a_raw_file_is_read_in_the_format_that_gives_smooth_land() {
    let sandbox = sandbox_with_fixtures("faults");
    Import::run(&sandbox, &format!("big_endian.raw {HILL_FLAGS}")).assert_is_hill(0.01).assert_prints("big-endian");
    assert!(Import::run(&sandbox, &format!("big_endian.raw {HILL_FLAGS} --format u16")).text.contains("format: U16,"));

    let level = |metres: f64, white: f64| ((metres - 100.0) / 500.0 * white).round();
    type Stored<'a> = &'a dyn Fn(f64) -> Vec<u8>;
    let formats: [(&str, Stored); 5] = [
        ("8-bit", &|metres| vec![level(metres, 255.0) as u8]),
        ("16-bit, little-endian", &|metres| (level(metres, 65_535.0) as u16).to_le_bytes().into()),
        ("16-bit, big-endian", &|metres| (level(metres, 65_535.0) as u16).to_be_bytes().into()),
        ("32-bit floats, little-endian", &|metres| (metres as f32).to_le_bytes().into()),
        ("32-bit floats, big-endian", &|metres| (metres as f32).to_be_bytes().into()),
    ];
    // At these sizes, the file's length alone fits several formats.
    for (size, flags) in [([128, 128], ""), ([256, 128], "--columns 256 --length 1920")] {
        for (name, bytes) in formats {
            sandbox.write("a.raw", sample_grid(size, hill_height).into_iter().flat_map(bytes).collect::<Vec<_>>());
            Import::run(&sandbox, &format!("a.raw {HILL_FLAGS} {flags}"))
                .assert_is_hill(2.0)
                .assert_prints(&format!("as {name}"));
        }
    }
    let sunken = |x, z| hill_height(x, z) - 300.0;
    sandbox.write(
        "a.raw",
        sample_grid([65; 2], sunken)
            .into_iter()
            .flat_map(|metres| (metres.round() as i16).to_be_bytes())
            .collect::<Vec<_>>(),
    );
    Import::run(&sandbox, "a.raw --width 1920")
        .assert_heights([1920.0; 2], 0.5, sunken)
        .assert_prints("signed 16-bit, big-endian");
    // A 16-bit file of 128 x 64 samples has the same length as a square of bytes, and as a square of floats.
    sandbox.write("a.raw", sample_grid([128, 64], hill_height).into_iter().flat_map(formats[1].1).collect::<Vec<_>>());
    sandbox.assert_fails(sandbox.command(&format!("import a.raw {HILL_FLAGS} -o x.ron")), 1, "--columns");
}

#[test]
fn rows_run_the_way_that_the_artist_says() {
    let flipped = |x, z| hill_height(x, 1.0 - z);
    let sandbox = sandbox_with_fixtures("faults");
    Import::run(&sandbox, &format!("gaea.r32 {HILL_FLAGS}")).assert_prints("--south-first");
    Import::run(&sandbox, &format!("gaea.r32 {HILL_FLAGS} --south-first")).assert_heights([1920.0; 2], 0.01, flipped);
    Import::run(&sandbox_with_fixtures("maps"), "south_up.tif --north-first").assert_heights([1920.0; 2], 1.0, flipped);
}

#[test]
fn units_and_sizes_that_are_guessed_can_be_overridden() {
    let sandbox = sandbox_with_fixtures("maps");
    Import::run(&sandbox, "state_plane_feet.tif").assert_prints("heights are taken to be feet");
    Import::run(&sandbox, "state_plane_feet.tif --unit dm")
        .assert_heights([1920.0; 2], 0.2, |x, z| hill_height(x, z) / 3.048);
    Import::run(&sandbox, "degrees.tif --width 1000 --length 3000").assert_heights([1000.0, 3000.0], 1.0, hill_height);
    Import::run(&sandbox, "bands_by_plane.tif").assert_prints("first of its 2 bands");
    Import::run(&sandbox, "bands_by_plane.tif --band 2").assert_heights([1920.0; 2], 0.0, |_, _| 0.0);
    sandbox.assert_fails(sandbox.command("import bands_by_plane.tif --band 3 -o x.ron"), 1, "from 1 to 2");
    std::fs::remove_file(sandbox.path("degrees.prj")).unwrap();
    Import::run(&sandbox, "degrees.asc").assert_is_hill(1.0).assert_prints("taken to be in degrees");
    sandbox.write("globe.asc", ascii_grid(9, &sample_grid([9; 2], hill_height), [0.0, -20.0], 5.0));
    sandbox.write("globe.prj", "Projection GEOGRAPHIC\nUnits DD");
    sandbox.assert_fails(sandbox.command("import globe.asc -o x.ron"), 2, "give --width");
}

#[test]
fn no_data_values_that_a_file_does_not_declare_are_found() {
    let sandbox = Sandbox::new();
    for no_data in [-9999.0, -32_768.0, 65_535.0, 0.0, -3.4e38] {
        let mut numbers = sample_grid([65; 2], hill_height);
        numbers[65 * 50 + 49..][..3].fill(no_data);
        sandbox.write("a.asc", ascii_grid(65, &numbers, [500_000.0; 2], 30.0));
        Import::run(&sandbox, "a.asc")
            .assert_is_hill(1.0)
            .assert_prints("from 100 to 600 m")
            .assert_prints("no data for 3 of its samples");
    }
    let mut numbers = sample_grid([65; 2], hill_height);
    numbers[70] = -9999.0;
    numbers[71] = 1234.0;
    sandbox.write("a.asc", ascii_grid(65, &numbers, [500_000.0; 2], 30.0));
    Import::run(&sandbox, "a.asc --no-data none").assert_prints("from -9999 to 1234 m");
    Import::run(&sandbox, "a.asc --no-data -9999,>1000").assert_prints("from 100 to 600 m");
    sandbox.assert_fails(sandbox.command("import a.asc --no-data sea -o x.ron"), 2, "`sea` is no no-data value");
    // Ground that slopes smoothly down to -9999 is real, and must not be taken for a no-data value.
    sandbox.write("a.asc", ascii_grid(65, &sample_grid([65; 2], |x, _| -9999.0 * x), [500_000.0; 2], 30.0));
    Import::run(&sandbox, "a.asc").assert_prints("from -9999 to 0 m");
}

#[test]
fn voids_beyond_a_shore_are_sea() {
    let sandbox = Sandbox::new();
    let island = |x: f64, z: f64| Some(300.0 - 750.0 * (x - 0.5).hypot(z - 0.5)).filter(|height| *height > 0.0);
    sandbox.write(
        "a.asc",
        ascii_grid(65, &sample_grid([65; 2], |x, z| island(x, z).unwrap_or(f64::NAN)), [500_000.0; 2], 30.0),
    );
    let import = Import::run(&sandbox, "a.asc");
    import.assert_prints("taken as sea");
    assert!([900.0, 5000.0].iter().all(|&far| import.land.height_at(far, far) == -12.0));
    assert!(Import::run(&sandbox, "a.asc --voids fill").land.height_at(900.0, 900.0) > 0.0);

    // The sea is in the west, and the survey ends at a border in the east.
    let country = |x: f64, _| if (0.2..0.85).contains(&x) { 1000.0 * (x - 0.2) } else { f64::NAN };
    sandbox.write("a.asc", ascii_grid(65, &sample_grid([65; 2], country), [500_000.0; 2], 30.0));
    let import = Import::run(&sandbox, "a.asc");
    import.assert_prints("beyond a low shore");
    assert!(import.land.height_at(-800.0, 0.0) == -12.0 && import.land.height_at(900.0, 0.0) > 400.0);
}
