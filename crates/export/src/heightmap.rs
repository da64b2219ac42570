//! What the heightmap formats share: measuring the range of heights, the JSON of metadata, and streaming the samples as
//! 16-bit levels or as an EXR.

use crate::{output_file::OutputFile, parallel::map_in_order, target::Target};
use serde_json::{Value, json};
use std::{io, ops::Range};
use timberline_core::{
    files::FileWriter,
    math::{fast_clamp, min_max},
    simd::Simd,
};

/// The samples that each thread works on at once.
const BAND: u64 = 1 << 20;

/// The columns that are sampled at once: few enough that the terrain's arrays stay in the first-level cache.
const STRIP: usize = 512;

/// The rows in one of EXR's zip blocks.
const EXR_ROWS: u64 = 16;

/// About how many bytes each sample of a compressed EXR of heights takes.
pub const EXR_BYTES_PER_SAMPLE: f64 = 3.5;

/// Whether the file's first row is the southernmost, as Unity wants it.
fn south_first(output: &OutputFile) -> bool {
    output.plan.options.target == Some(Target::Unity)
}

/// The bands of rows in the order of the file.
fn bands_in_order(output: &OutputFile, samples: u64) -> Box<dyn Iterator<Item = Range<u64>> + Send> {
    if south_first(output) {
        Box::new(output.lattice.bands(samples).rev())
    } else {
        Box::new(output.lattice.bands(samples))
    }
}

/// Puts the rows of a band in the order of the file.
fn orient_band<T>(output: &OutputFile, band: &mut [T], row: usize) {
    if south_first(output) {
        band.reverse();
        for line in band.chunks_mut(row) {
            line.reverse();
        }
    }
}

/// The lowest and the highest of a file's samples, in metres. Sampling the land twice costs less than keeping it all.
pub fn measure_range(output: &OutputFile) -> io::Result<(f32, f32)> {
    let xs = output.columns();
    let mut range = (f32::MAX, f32::MIN);
    let measure = |rows| {
        let strips = xs.chunks(STRIP).map(|xs| output.heights(xs, &rows)).map(|heights| {
            Simd::best().run(
                #[inline(always)]
                || min_max(&heights),
            )
        });
        (min_max(&strips.flat_map(<[f32; 2]>::from).collect::<Vec<_>>()), xs.len() as u64 * (rows.end - rows.start))
    };
    map_in_order(output.lattice.bands(BAND), measure, |((low, high), count)| {
        range = (range.0.min(low), range.1.max(high));
        Ok(output.progress.advance(count)?)
    })?;
    // Level ground still needs a range to divide by.
    Ok(if range.0 < range.1 { range } else { (range.0, range.0 + 1.0) })
}

/// The contents of the JSON beside a heightmap. They are the same for every format, so files of one name can share it.
pub fn heightmap_metadata(output: &OutputFile, (low, high): (f32, f32)) -> Value {
    let [wide, deep] = output.lattice.samples();
    let corner = output.lattice.area().min;
    json!({
        "min_height": low,
        "max_height": high,
        "spacing": output.lattice.spacing()[0],
        "origin": [corner.x, corner.y],
        "width": wide,
        "height": deep,
        // Unreal reads this file for a headerless heightmap, and refuses one without it.
        "bpp": 16,
        "first_row": if south_first(output) { "south" } else { "north" },
    })
}

/// Clamps `heights` to `range`, and counts those that were outside.
#[inline(always)]
fn clamp(heights: &mut [f32], (low, high): (f32, f32)) -> u64 {
    let outside: u32 = heights.iter().map(|&height| u32::from(height < low) + u32::from(height > high)).sum();
    for height in heights.iter_mut() {
        *height = fast_clamp(*height, low, high);
    }
    outside.into()
}

/// Streams the heights as 16-bit levels, with 0 and 65535 at the ends of `range`. Returns how many were clamped.
/// `pack` prepares the bytes of each band of rows, on any thread, and `write` takes its results in order.
pub fn write_levels<T: Send>(
    output: &OutputFile,
    range: (f32, f32),
    byte_order: impl Fn(u16) -> u16 + Sync,
    pack: impl Fn(&[u8]) -> T + Sync,
    mut write: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<u64> {
    let xs = output.columns();
    let mut clamped = 0;
    let scale = 65_535.0 / (range.1 - range.0);
    let encode = |rows: Range<u64>| {
        let mut levels = vec![0_u16; xs.len() * (rows.end - rows.start) as usize];
        let mut outside = 0;
        for (strip, columns) in xs.chunks(STRIP).enumerate() {
            let mut heights = output.heights(columns, &rows);
            Simd::best().run(
                #[inline(always)]
                || {
                    outside += clamp(&mut heights, range);
                    for (levels, heights) in levels.chunks_mut(xs.len()).zip(heights.chunks(columns.len())) {
                        for (level, height) in levels[strip * STRIP..].iter_mut().zip(heights) {
                            // Adding 2^23 leaves the rounded number in the low bits of the float.
                            *level = byte_order(((height - range.0) * scale + 8_388_608.0).to_bits() as u16);
                        }
                    }
                },
            );
        }
        orient_band(output, &mut levels, xs.len());
        (pack(bytemuck::cast_slice(&levels)), levels.len(), outside)
    };
    map_in_order(bands_in_order(output, BAND), encode, |(packed, count, outside)| {
        clamped += outside;
        output.progress.advance(count as u64)?;
        write(packed)
    })?;
    Ok(clamped)
}

/// Streams an EXR of the values that `heights` gives for each range of rows, and returns how many were clamped to
/// `range`. The picture has three equal channels, since Godot does not read a grey EXR.
pub fn write_exr(
    output: &OutputFile,
    range: (f32, f32),
    heights: impl Fn(Range<u64>) -> Vec<f32> + Sync,
    file: &mut FileWriter,
) -> io::Result<u64> {
    use exr::{
        block::{BlockIndex, UncompressedBlock, writer::ChunksWriter},
        meta::{BlockDescription, attribute::*, header::Header},
        prelude::Vec2,
    };
    let [wide, deep] = output.lattice.samples();
    let xs = output.columns();
    let mut clamped = 0;
    let channels = ["B", "G", "R"].map(|name| ChannelDescription::named(name, SampleType::F32));
    let mut header = Header::new("height".into(), (wide as usize, deep as usize), channels.into_iter().collect());
    header = header.with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing);
    header.own_attributes.layer_name = None;
    let mut streamed = Ok(());
    let written = exr::block::write(file, [header].into_iter().collect(), true, |meta, chunks| {
        let encode = |block: u64| {
            let rows = block * EXR_ROWS..deep.min((block + 1) * EXR_ROWS);
            let mut heights = heights(rows.clone());
            let outside = clamp(&mut heights, range);
            let data = heights
                .chunks(xs.len())
                .flat_map(|row| [bytemuck::cast_slice::<_, u8>(row); 3])
                .collect::<Vec<_>>()
                .concat();
            let index = BlockIndex {
                layer: 0,
                pixel_position: Vec2(0, rows.start as usize),
                pixel_size: Vec2(xs.len(), heights.len() / xs.len()),
                level: Vec2(0, 0),
            };
            (block, UncompressedBlock { index, data }.compress_to_chunk(&meta.headers), outside, heights.len())
        };
        streamed = map_in_order(0..deep.div_ceil(EXR_ROWS), encode, |(block, chunk, outside, count)| {
            clamped += outside;
            output.progress.advance(count as u64)?;
            chunk.and_then(|chunk| chunks.write_chunk(block as usize, chunk)).map_err(io::Error::other)
        });
        Ok(())
    });
    streamed.and(written.map_err(io::Error::other)).map(|()| clamped)
}
