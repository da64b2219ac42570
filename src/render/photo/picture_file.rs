//! Writes a rendered picture as PNG, JPEG or EXR, one band at a time.

use super::tiles::{BLOCK_ROWS, Band};
use exr::{
    block::{BlockIndex, UncompressedBlock, writer::ChunksWriter},
    meta::{
        BlockDescription,
        attribute::{ChannelDescription, Compression, LineOrder, SampleType},
        header::Header,
    },
    prelude::Vec2,
};
use half::f16;
use rayon::prelude::*;
use std::{
    io::{self, Write},
    path::Path,
};
use timberline_core::{
    Error, Result,
    bitmap::Bitmap,
    files::{self, FileWriter, StagedFiles},
};

const JPEG_QUALITY: u8 = 94;

/// An EXR lists its channels in the order of the alphabet.
const EXR_CHANNELS: [(&str, SampleType); 7] = [
    ("B", SampleType::F16),
    ("G", SampleType::F16),
    ("R", SampleType::F16),
    ("Z", SampleType::F32),
    ("normal.X", SampleType::F16),
    ("normal.Y", SampleType::F16),
    ("normal.Z", SampleType::F16),
];

#[derive(Clone, Copy, PartialEq)]
pub enum PictureFormat {
    Png,
    Jpeg,
    Exr,
}

impl PictureFormat {
    /// The format that `path` ends in, or `None` for a film.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        let problem = match files::extension(path).as_str() {
            "png" => return Ok(Some(Self::Png)),
            "jpg" | "jpeg" => return Ok(Some(Self::Jpeg)),
            "exr" => return Ok(Some(Self::Exr)),
            "mp4" => return Ok(None),
            "" => "has no extension".into(),
            other => format!("has the unknown extension .{other}"),
        };
        Err(Error::Usage(format!("{} {problem}; use .png, .jpg, .exr, .mp4", path.display())))
    }

    /// Stages a picture of `size` pixels. The first error among the `bands` ends it.
    pub(super) fn stage(
        self,
        staged: &mut StagedFiles,
        path: &Path,
        size: [u32; 2],
        bands: impl Iterator<Item = Result<Band>>,
    ) -> Result<()> {
        let mut failure = None;
        let bands = bands.map_while(|band| band.map_err(|error| failure = Some(error)).ok());
        let written = staged.write(path, |file| match self {
            Self::Png => write_png(file, size, bands),
            Self::Jpeg => write_jpeg(file, size, bands),
            Self::Exr => write_exr(file, size, bands),
        });
        failure.map_or(written, Err)
    }
}

fn write_png(file: &mut FileWriter, [width, height]: [u32; 2], bands: impl Iterator<Item = Band>) -> io::Result<()> {
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    let mut rows = writer.stream_writer()?;
    for band in bands {
        let bytes: Vec<u8> = band.colours.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
        rows.write_all(&bytes)?;
    }
    rows.finish()?;
    Ok(writer.finish()?)
}

/// The encoder needs the whole picture at once.
fn write_jpeg(file: &mut FileWriter, size: [u32; 2], bands: impl Iterator<Item = Band>) -> io::Result<()> {
    let [width, height] = size.map(|side| side as usize);
    let mut texels = Vec::with_capacity(width * height);
    bands.for_each(|band| texels.extend(band.colours));
    file.write_all(&Bitmap { width, height, texels }.encode_jpeg(JPEG_QUALITY)?)
}

/// The bytes of one row of an EXR, which has all of one channel and then all of the next.
fn exr_row(light: &[[f16; 4]], geometry: &[[f32; 4]]) -> Vec<u8> {
    let colours =
        [2, 1, 0].into_iter().flat_map(|channel| light.iter().map(move |texel| texel[channel].max(f16::ZERO)));
    let depths = geometry.iter().flat_map(|texel| texel[3].to_ne_bytes());
    let normals = (0..3).flat_map(|axis| geometry.iter().map(move |texel| f16::from_f32(texel[axis])));
    colours.flat_map(f16::to_ne_bytes).chain(depths).chain(normals.flat_map(f16::to_ne_bytes)).collect()
}

/// The light and the geometry of the same rows of a picture.
type Rows<'a> = (&'a [[f16; 4]], &'a [[f32; 4]]);

fn write_exr(file: &mut FileWriter, size: [u32; 2], bands: impl Iterator<Item = Band>) -> io::Result<()> {
    let [width, height] = size.map(|side| side as usize);
    let block_rows = BLOCK_ROWS as usize;
    let channels = EXR_CHANNELS.into_iter().map(|(name, sample_type)| ChannelDescription::named(name, sample_type));
    let mut header = Header::new("picture".into(), (width, height), channels.collect());
    header = header.with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing);
    header.own_attributes.layer_name = None;
    let written = exr::block::write(file, [header].into_iter().collect(), true, |meta, chunks| {
        let mut first_block = 0;
        for band in bands {
            let encode = |(number, (light, geometry)): (usize, Rows)| {
                let data = light
                    .chunks(width)
                    .zip(geometry.chunks(width))
                    .flat_map(|(light, geometry)| exr_row(light, geometry));
                let pixel_position = Vec2(0, (first_block + number) * block_rows);
                let index = BlockIndex {
                    layer: 0,
                    pixel_position,
                    pixel_size: Vec2(width, light.len() / width),
                    level: Vec2(0, 0),
                };
                UncompressedBlock { index, data: data.collect() }.compress_to_chunk(&meta.headers)
            };
            let blocks = band.light.par_chunks(width * block_rows).zip(band.geometry.par_chunks(width * block_rows));
            for chunk in blocks.enumerate().map(encode).collect::<Vec<_>>() {
                chunks.write_chunk(first_block, chunk?)?;
                first_block += 1;
            }
        }
        Ok(())
    });
    written.map_err(io::Error::other)
}
