//! Tests of `timberline import` on small generated files, and on Timberline's own exports.

use crate::sandbox::{Sandbox, number};
use std::{fs, io::Cursor};
use timberline::{Landscape, World};

/// Encodes a PNG. If `bytes` is empty, the file has a valid header but no usable pixels.
pub fn encode_png(width: u32, height: u32, colour: png::ColorType, depth: png::BitDepth, bytes: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    let mut writer = encoder.write_header().unwrap();
    if bytes.is_empty() { writer.write_chunk(png::chunk::IDAT, &[0]) } else { writer.write_image_data(bytes) }.unwrap();
    drop(writer);
    file
}

/// Runs `timberline import` into `w.ron`, and returns that world's landscape.
fn imported(sandbox: &Sandbox, arguments: &str) -> Landscape {
    sandbox.run(&format!("import {arguments} --force -o w.ron"));
    Landscape::new(&World::load(sandbox.path("w.ron")).unwrap()).unwrap()
}

#[test]
fn each_format_lies_centred_with_its_first_row_to_the_north() {
    // The heightmap has three columns and two rows. It rises eastward, and its southern row is 30 m higher.
    let (sandbox, metres) = (Sandbox::new(), [100_u16, 110, 120, 130, 140, 150]);
    let levels = metres.map(|metres| (metres - 100) * 257 * 5);
    sandbox.write(
        "deep.PNG",
        encode_png(
            3,
            2,
            png::ColorType::Grayscale,
            png::BitDepth::Sixteen,
            levels.map(u16::to_be_bytes).as_flattened(),
        ),
    );
    sandbox.write(
        "eight.png",
        encode_png(
            3,
            2,
            png::ColorType::Rgb,
            png::BitDepth::Eight,
            levels.map(|level| [(level / 257) as u8; 3]).as_flattened(),
        ),
    );
    let coded = metres.map(|metres| ((u32::from(metres) + 10_000) * 10).to_be_bytes()).map(|[_, r, g, b]| [r, g, b]);
    sandbox.write("coded.png", encode_png(3, 2, png::ColorType::Rgb, png::BitDepth::Eight, coded.as_flattened()));
    sandbox.write("a.r16", levels.map(u16::to_le_bytes).as_flattened());
    let mut tiff = Cursor::new(Vec::new());
    tiff::encoder::TiffEncoder::new(&mut tiff)
        .unwrap()
        .write_image::<tiff::encoder::colortype::Gray32Float>(3, 2, &metres.map(f32::from))
        .unwrap();
    sandbox.write("a.tif", tiff.into_inner());
    exr::prelude::write_rgb_file(sandbox.path("a.exr"), 3, 2, |x, y| (f32::from(metres[3 * y + x]), 0.0_f32, 0.0_f32))
        .unwrap();
    for arguments in [
        "deep.PNG --range 100,151",
        "eight.png --range 100,151",
        "coded.png --terrain-rgb",
        "a.r16 --columns 3 --range 100,151",
        "a.tif",
        "a.exr",
    ] {
        let landscape = imported(&sandbox, &format!("{arguments} --width 200"));
        for (index, expected) in metres.into_iter().enumerate() {
            let height = landscape.height_at((index % 3) as f64 * 100.0 - 100.0, (index / 3) as f64 * 100.0 - 50.0);
            assert!((height - f32::from(expected)).abs() < 0.11, "{arguments}: {height} for {expected}");
        }
        assert_eq!(landscape.height_at(500.0, 0.0), 0.0);
    }
}

#[test]
fn samples_without_data_take_the_height_around_them() {
    let (sandbox, mut metres) = (Sandbox::new(), [800_i16; 25]);
    (metres[0], metres[12]) = (801, i16::MIN);
    sandbox.write("N46E007.hgt", metres.map(i16::to_be_bytes).as_flattened());
    let mut tiff = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut tiff).unwrap();
    let mut image = encoder.new_image::<tiff::encoder::colortype::GrayI16>(5, 5).unwrap();
    image.encoder().write_tag(tiff::tags::Tag::GdalNodata, "-9999").unwrap();
    image.write_data(&metres.map(|metres| metres.max(-9999))).unwrap();
    sandbox.write("a.tiff", tiff.into_inner());
    assert!(
        ["N46E007.hgt", "a.tiff --width 50"]
            .iter()
            .all(|file| (imported(&sandbox, file).height_at(0.0, 0.0) - 800.0).abs() < 0.5)
    );
}

#[test]
fn our_own_exports_come_back_within_one_step() {
    let original = Landscape::new(&World::preset("alpine").unwrap()).unwrap();
    for (flags, file, chunks_deep) in [
        ("--chunks 2x1 -o a.png", "a.png", 1.0),
        ("--chunks 2x1 -o a.r16", "a.json", 1.0),
        ("--chunks 2x1 -o a.exr", "a.exr", 1.0),
        ("--chunks 2x2 --for unity -o a", "a.raw", 2.0),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("export --chunk 0,-5 --resolution 32 {flags}"));
        let (reimported, metadata) = (imported(&sandbox, file), sandbox.json("a.json"));
        let step = (number(&metadata["max_height"]) - number(&metadata["min_height"])) as f32 / 65_535.0;
        for (x, z) in (0..65 * 33).map(|index| (f64::from(index % 65) * 16.0, f64::from(index / 65) * 16.0)) {
            assert!(
                (reimported.height_at(x - 512.0, z - 256.0 * chunks_deep) - original.height_at(x, z - 2560.0)).abs()
                    <= step,
                "{flags}"
            );
        }
    }
}

#[test]
fn a_world_moves_with_its_heightmap_and_refuses_to_export_without_it() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("old/maps")).unwrap();
    sandbox.run("export --resolution 8 -o old/maps/a.png");
    sandbox.run("import old/maps/a.png -o old/w.ron");
    fs::rename(sandbox.path("old"), sandbox.path("new")).unwrap();
    assert!(sandbox.text("new/w.ron").contains("file: \"maps/a.png\""));
    sandbox.run("export new/w.ron --resolution 8 --set terrain.erosion.strength=1 -o b.png");
    fs::remove_file(sandbox.path("new/maps/a.png")).unwrap();
    assert!(World::load(sandbox.path("new/w.ron")).is_ok());
    sandbox.assert_fails(
        sandbox.command("export new/w.ron -o c.png"),
        1,
        &format!("maps{}a.png", std::path::MAIN_SEPARATOR),
    );
}

#[test]
fn unknown_truncated_and_oversized_images_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for name in ["whole.png", "whole.exr", "whole.r16"] {
        sandbox.run(&format!("export --resolution 64 -o {name}"));
    }
    for extension in ["png", "exr", "r16"] {
        sandbox.write(&format!("cut.{extension}"), &sandbox.read(&format!("whole.{extension}"))[..3000]);
    }
    sandbox.write("huge.png", encode_png(60_000, 60_000, png::ColorType::Grayscale, png::BitDepth::Eight, &[]));
    sandbox.write("text.tif", "not a picture");
    sandbox.write("a.psd", "a painting");
    for (file, cause) in [
        ("cut.png", "truncated"),
        ("cut.exr", "truncated"),
        ("cut.r16", "truncated"),
        ("huge.png", "the limit is 16385"),
        ("text.tif", "text.tif"),
        ("a.psd", "unknown extension"),
        ("gone.png", "gone.png"),
    ] {
        sandbox.assert_fails(sandbox.command(&format!("import {file} --width 100 --range 0,1 -o w.ron")), 1, cause);
    }
    sandbox.write("bare.png", sandbox.read("whole.png"));
    sandbox.assert_fails(sandbox.command("import bare.png -o w.ron"), 2, "--width METRES and --range MIN,MAX");
    sandbox.assert_fails(sandbox.command("import whole.png --width 0 -o w.ron"), 2, "width is 0");
}

#[test]
fn no_command_replaces_a_heightmap_that_the_world_is_made_from() {
    for (heightmap, command) in [
        ("a.png", "export w.ron --force -o a.png"),
        ("a.png", "export w.ron -o ./a.png"),
        ("a_normal.png", "export w.ron --resolution 8 --maps --force -o a.exr"),
        ("a_x0_y0.png", "export w.ron --resolution 8 --tiled --force -o a.png"),
        #[cfg(feature = "render")]
        ("a.png", "render w.ron --force -o a.png"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("export --resolution 8 -o {heightmap}"));
        imported(&sandbox, heightmap);
        sandbox.assert_fails(sandbox.command(command), 1, "this world is made from it");
    }
}

/// The exported region has a dip at the foot of a cliff that meets its edge. A lake there would drown the trees.
#[test]
fn found_rivers_drown_no_valley() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset valleys --chunk -16,-16 --chunks 32x32 --resolution 16 -o survey.exr");
    sandbox.run("import survey.exr --surroundings similar --detail --rivers -o survey.ron");
    sandbox.run("export survey.ron --chunk 0,-1 -o trees.csv");
    assert!(sandbox.text("trees.csv").lines().count() > 300);
}
