//! Decompresses one block (a strip or a tile) of a TIFF.

use super::tags::{LERC_PARAMETERS, Tags};
use crate::{
    file::{DAMAGED, DecodeResult},
    picture::jpeg_decoder,
};
use lerc::SampleData;
use std::io::{self, BufRead, Cursor, Read};
use tiff::tags::Tag;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace};

/// The most memory that an LZMA dictionary may ask for, in KiB.
const MAX_DICTIONARY_KIB: u32 = 128 << 10;

/// The compression method of an image's blocks.
pub enum Codec {
    Uncompressed,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
    Lzma,
    WebP,
    /// JPEG, with the tables that all blocks share, and whether the colours are stored as YCbCr.
    Jpeg(Vec<u8>, bool),
    /// Esri's LERC, with the codec that compresses its output once more. Blocks decode to little-endian `f32`.
    Lerc(Box<Codec>),
}

/// The size of a block in pixels, and the number of samples that it holds for each pixel.
#[derive(Clone, Copy)]
pub struct BlockShape {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
}

impl BlockShape {
    /// Fails unless a decoded block has this shape. It may have fewer rows, as the last strip does.
    fn check(self, width: usize, height: usize) -> DecodeResult<()> {
        if width == self.width && height <= self.height { Ok(()) } else { Err(DAMAGED.into()) }
    }
}

impl Codec {
    pub fn from_tags(tags: &mut Tags, is_ycbcr: bool) -> DecodeResult<Self> {
        Ok(match tags.integer(Tag::Compression).unwrap_or(1) {
            1 => Self::Uncompressed,
            5 => Self::Lzw,
            7 => Self::Jpeg(tags.integers(Tag::JPEGTables).into_iter().map(|byte| byte as u8).collect(), is_ycbcr),
            8 | 32_946 => Self::Deflate,
            32_773 => Self::PackBits,
            34_887 => Self::Lerc(Box::new(match tags.integers(LERC_PARAMETERS).get(1) {
                Some(1) => Self::Deflate,
                Some(2) => Self::Zstd,
                _ => Self::Uncompressed,
            })),
            34_925 => Self::Lzma,
            50_000 => Self::Zstd,
            50_001 => Self::WebP,
            other => {
                return Err(
                    format!("its compression (number {other}) is a rare one; save it with Deflate or LZW").into()
                );
            }
        })
    }

    /// Whether the codec yields a block's rows one by one, so that a whole block is never held in memory.
    pub fn is_streamed(&self) -> bool {
        !matches!(self, Self::WebP | Self::Jpeg(..) | Self::Lerc(_))
    }

    /// Returns a reader of one block's decompressed bytes.
    pub fn decompress<'a>(&self, compressed: impl BufRead + 'a, shape: BlockShape) -> DecodeResult<Box<dyn Read + 'a>> {
        // A block that is held in memory needs at most an `f64` and a spare byte for each sample, plus its headers.
        let max_bytes = (9 * shape.width * shape.height * shape.channels + (1 << 16)) as u64;
        Ok(match self {
            Self::Uncompressed => Box::new(compressed),
            Self::Lzw => {
                let decoder = weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
                Box::new(LzwReader { compressed, decoder: decoder.with_yield_on_full_buffer(true).build() })
            }
            Self::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(compressed)),
            Self::PackBits => Box::new(PackBitsReader { compressed, remaining: 0, repeated: None }),
            Self::Zstd => Box::new(ruzstd::decoding::StreamingDecoder::new(compressed)?),
            Self::Lzma => Box::new(lzma_rust2::XzReader::new_mem_limit(compressed, false, MAX_DICTIONARY_KIB)),
            Self::WebP => Box::new(Cursor::new(decode_webp(&read_all(compressed, max_bytes)?, shape)?)),
            Self::Jpeg(tables, is_ycbcr) => {
                Box::new(Cursor::new(decode_jpeg(tables, &read_all(compressed, max_bytes)?, *is_ycbcr, shape)?))
            }
            Self::Lerc(outer) => {
                let compressed: Box<dyn BufRead + 'a> = Box::new(compressed);
                Box::new(Cursor::new(decode_lerc(&read_all(outer.decompress(compressed, shape)?, max_bytes)?, shape)?))
            }
        })
    }
}

fn read_all(reader: impl Read, max_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(max_bytes).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn decode_jpeg(tables: &[u8], block: &[u8], is_ycbcr: bool, shape: BlockShape) -> DecodeResult<Vec<u8>> {
    // The tables and the block are each a complete JPEG stream. To join them, drop the end marker of the first and the
    // start marker of the second.
    let joined = match (tables.split_last_chunk::<2>(), block.split_first_chunk::<2>()) {
        (Some((tables, _)), Some((_, block))) => [tables, block].concat(),
        _ => block.into(),
    };
    let mut decoder = jpeg_decoder(ZCursor::new(joined))?;
    let (width, height) = decoder.dimensions().ok_or(DAMAGED)?;
    shape.check(width, height)?;
    let colour_space = if is_ycbcr { ColorSpace::RGB } else { decoder.input_colorspace().ok_or(DAMAGED)? };
    decoder.set_options(decoder.options().jpeg_set_out_colorspace(colour_space));
    Ok(decoder.decode()?)
}

fn decode_webp(block: &[u8], shape: BlockShape) -> DecodeResult<Vec<u8>> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(block))?;
    let (width, height) = decoder.dimensions();
    shape.check(width as usize, height as usize)?;
    let mut bytes = vec![0; decoder.output_buffer_size().ok_or(DAMAGED)?];
    decoder.read_image(&mut bytes)?;
    if shape.channels == 4 && !decoder.has_alpha() {
        bytes = bytes.as_chunks().0.iter().flat_map(|&[red, green, blue]| [red, green, blue, u8::MAX]).collect();
    }
    Ok(bytes)
}

fn decode_lerc(block: &[u8], shape: BlockShape) -> DecodeResult<Vec<u8>> {
    let info = lerc::decode_info(block)?;
    shape.check(info.width as usize, info.height as usize)?;
    if info.depth as usize != shape.channels || info.bands != 1 {
        return Err("its LERC blocks leave out a band; save it with Deflate or LZW".into());
    }
    let image = lerc::decode(block)?;
    let sample = |index: usize| match &image.data {
        _ if image.valid_masks.first().is_some_and(|mask| !mask.is_valid(index / shape.channels)) => f32::NAN,
        SampleData::I8(values) => values[index].into(),
        SampleData::U8(values) => values[index].into(),
        SampleData::I16(values) => values[index].into(),
        SampleData::U16(values) => values[index].into(),
        SampleData::I32(values) => values[index] as f32,
        SampleData::U32(values) => values[index] as f32,
        SampleData::F32(values) => values[index],
        SampleData::F64(values) => values[index] as f32,
    };
    let count = shape.width * info.height as usize * shape.channels;
    Ok((0..count).map(|index| sample(index).to_le_bytes()).collect::<Vec<_>>().into_flattened())
}

/// An LZW decoder that does not require the end code, which some writers leave out.
struct LzwReader<R> {
    compressed: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for LzwReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.compressed.fill_buf()?, buffer);
            self.compressed.consume(step.consumed_in);
            match step.status {
                _ if step.consumed_out > 0 => return Ok(step.consumed_out),
                Ok(weezl::LzwStatus::Ok) if !buffer.is_empty() => {}
                Ok(_) => return Ok(0),
                Err(_) => return Err(io::Error::other(DAMAGED)),
            }
        }
    }
}

/// A PackBits decoder. The data is a series of runs of up to 128 bytes, each either literal or one byte repeated.
struct PackBitsReader<R> {
    compressed: R,
    remaining: usize,
    repeated: Option<u8>,
}

impl<R: BufRead> Read for PackBitsReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut next_byte = || {
            let mut byte = [0];
            self.compressed.read_exact(&mut byte).map(|()| byte[0])
        };
        while self.remaining == 0 {
            (self.remaining, self.repeated) = match next_byte()? as i8 {
                i8::MIN => (0, None),
                count @ 0.. => (count as usize + 1, None),
                count => (usize::from(count.unsigned_abs()) + 1, Some(next_byte()?)),
            };
        }
        let count = self.remaining.min(buffer.len());
        match self.repeated {
            Some(byte) => buffer[..count].fill(byte),
            None => self.compressed.read_exact(&mut buffer[..count])?,
        }
        self.remaining -= count;
        Ok(count)
    }
}
