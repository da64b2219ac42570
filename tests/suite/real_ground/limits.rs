//! Tests that files over the size limit are refused from their headers alone, even inside a zip.

use super::{fixtures, sandbox_with_fixtures};
use crate::import::encode_png;
use std::{
    fs,
    io::{Cursor, Write},
};

const LIMIT: &str = "the limit is 16385";

/// Returns `bytes` with the first occurrence of `old` overwritten by `new`.
fn patched(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    let start = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes[start..][..new.len()].copy_from_slice(new);
    bytes
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn every_format_is_held_to_the_size_limit() {
    let sandbox = sandbox_with_fixtures("faults");
    let tiff_side = |tag: u8, side: u16| [&[tag, 1, 3, 0, 1, 0, 0, 0], &side.to_le_bytes()[..]].concat();
    // Patch the TIFF tags for the width, the height and the rows per strip. Each is given by its low byte.
    let tiff = [(0, 65, 60_000), (1, 65, 60_000), (22, 31, 29_000)]
        .into_iter()
        .fold(sandbox.read("utm.tif"), |file, (tag, old, new)| {
            patched(file, &tiff_side(tag, old), &tiff_side(tag, new))
        });
    let jpeg = patched(sandbox.read("hill.jpg"), &[8, 0, 65, 0, 65], &[8, 200, 0, 200, 0]);
    let window = |last: i32| [0, 0, last, last].map(i32::to_le_bytes).concat();
    let exr = patched(sandbox.read("unit.exr"), &window(64), &window(60_000));
    let header = b"ncols 60000\nnrows 60000\ncellsize 1\nnbits 16\n1 2 3";
    sandbox.write("huge.hdr", header);
    let picture = encode_png(60_000, 60_000, png::ColorType::Grayscale, png::BitDepth::Eight, &[]);
    let files: [(&str, &[u8]); 7] = [
        ("tif", &tiff),
        ("jpg", &jpeg),
        ("exr", &exr),
        ("png", &picture),
        ("asc", header),
        ("bil", b"12"),
        ("flt", b"1234"),
    ];
    for (extension, bytes) in files {
        let name = format!("huge.{extension}");
        sandbox.write(&name, bytes);
        sandbox.write("huge.zip", zipped(&[(&name, bytes), ("huge.hdr", header)]));
        for file in [name.as_str(), "huge.zip"] {
            sandbox.assert_fails(sandbox.command(&format!("import {file} -o w.ron")), 1, LIMIT);
        }
    }
}

#[test]
fn a_zip_is_judged_by_what_it_would_unpack_to() {
    let sandbox = sandbox_with_fixtures("faults");
    for (name, bytes) in
        [("N00E010.hgt", 2 * 30_000_u32.pow(2)), ("a.r32", 4 * 20_000_u32.pow(2)), ("a.raw", 20_001_u32.pow(2))]
    {
        let mut zip = zipped(&[(name, &[0; 1234])]);
        // The compressed size is followed by the uncompressed size, both in the file's header and in the zip's
        // directory.
        while let Some(start) =
            zip.windows(8).position(|sizes| sizes[4..] == 1234_u32.to_le_bytes() && sizes[2..4] == [0, 0])
        {
            zip[start + 4..][..4].copy_from_slice(&bytes.to_le_bytes());
        }
        sandbox.write("bomb.zip", zip);
        sandbox.assert_fails(sandbox.command("import bomb.zip -o w.ron"), 1, LIMIT);
    }
    let mut damaged = fs::read(fixtures("faults/N00E010.hgt.zip")).unwrap();
    damaged[60_000] ^= 1;
    sandbox.write("damaged.zip", damaged);
    sandbox.assert_fails(sandbox.command("import damaged.zip -o w.ron"), 1, "copy or download it again");
    sandbox.write("notes.zip", zipped(&[("readme.txt", b"hello")]));
    sandbox.assert_fails(sandbox.command("import notes.zip -o w.ron"), 1, "it holds no heightmap");
    fs::remove_file(sandbox.path("hill.hdr")).unwrap();
    sandbox.assert_fails(sandbox.command("import hill.bil -o w.ron"), 1, "it needs the hill.hdr");
}

#[test]
fn tiles_are_held_to_the_limit_together() {
    let sandbox = crate::sandbox::Sandbox::new();
    for (name, corner) in [("a.asc", 0.0), ("b.asc", 20_000.0)] {
        sandbox.write(name, super::ascii_grid(2, &[1.0, 2.0, 3.0, 4.0], [corner; 2], 1.0));
    }
    sandbox.assert_fails(sandbox.command("import a.asc b.asc -o w.ron"), 1, "with the other tiles it is 20002 x 20002");
}
