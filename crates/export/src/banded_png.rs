//! Writes a PNG from bands of rows that are compressed separately, and so on many threads.
//!
//! A PNG holds one zlib stream. `fdeflate` makes a stream of a single block from each band. Those blocks are joined as
//! Mark Adler's `pigz` joins its own: each is followed by an empty block, which ends on a whole byte.

use png::{BitDepth, ColorType};
use std::io::{self, Write};

/// The numbers of two of PNG's row filters.
const SUB_FILTER: u8 = 1;
const PAETH_FILTER: u8 = 4;

const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

/// A deflate block starts with three bits. The first marks the stream's last block, and two zeros a stored block.
const BLOCK_HEADER_BITS: u32 = 3;
const LAST_BLOCK: u8 = 1;

/// What follows the header of a stored block that is empty: its length, and the complement of that.
const EMPTY_BLOCK: [u8; 4] = [0, 0, 0xff, 0xff];

/// The modulus of zlib's Adler-32 checksum.
const ADLER_MODULUS: u64 = 65_521;

/// The size of a picture, and what each pixel holds.
#[derive(Clone, Copy)]
pub struct PngLayout {
    pub size: [u64; 2],
    pub colour: ColorType,
    pub depth: BitDepth,
}

/// Some rows of a picture, ready to be written.
pub struct CompressedBand {
    blocks: Vec<u8>,
    /// The checksum of the bytes that were compressed, and their number.
    checksum: u32,
    length: u64,
}

/// The one of a byte's three neighbours that Alan Paeth's filter predicts it by.
#[inline(always)]
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let (to_left, to_above) = (above.abs_diff(corner), left.abs_diff(corner));
    let is_same_way = (left < corner) == (above < corner);
    let to_corner = if is_same_way { u8::MAX } else { to_left.abs_diff(to_above) };
    if to_left <= to_above && to_left <= to_corner {
        left
    } else if to_above <= to_corner {
        above
    } else {
        corner
    }
}

/// Writes the filter's number and the filtered `row` into `filtered`. `pixel` is the size of a pixel in bytes.
fn filter_row(row: &[u8], above: Option<&[u8]>, pixel: usize, filtered: &mut [u8]) {
    let (first, rest) = filtered[1..].split_at_mut(pixel);
    first.copy_from_slice(&row[..pixel]);
    let with_left = rest.iter_mut().zip(row[pixel..].iter().zip(row));
    let Some(above) = above else {
        with_left.for_each(|(out, (own, left))| *out = own.wrapping_sub(*left));
        filtered[0] = SUB_FILTER;
        return;
    };
    first.iter_mut().zip(above).for_each(|(out, above)| *out = out.wrapping_sub(*above));
    for ((out, (own, left)), (above, corner)) in with_left.zip(above[pixel..].iter().zip(above)) {
        *out = own.wrapping_sub(paeth(*left, *above, *corner));
    }
    filtered[0] = PAETH_FILTER;
}

impl PngLayout {
    /// Compresses whole rows. The first is filtered without the row above it, which lies in another band.
    pub fn compress(&self, rows: &[u8]) -> io::Result<CompressedBand> {
        let pixel = self.colour.samples() * self.depth as usize / 8;
        let mut filtered = vec![0; 1 + pixel * self.size[0] as usize];
        let mut compressor = fdeflate::Compressor::new(Vec::with_capacity(rows.len()))?;
        let mut above = None;
        let mut length = 0;
        for row in rows.chunks(filtered.len() - 1) {
            filter_row(row, above.replace(row), pixel, &mut filtered);
            compressor.write_data(&filtered)?;
            length += filtered.len() as u64;
        }
        let mut blocks = compressor.finish()?;
        let checksum = blocks.split_off(blocks.len() - size_of::<u32>());
        let checksum = checksum.iter().fold(0, |sum, byte| sum << 8 | u32::from(*byte));
        blocks.drain(..ZLIB_HEADER.len());
        blocks[0] &= !LAST_BLOCK;
        // The code that ends the block ends in a 1. The zeros that fill its byte start the empty block's header.
        if blocks[blocks.len() - 1].leading_zeros() < BLOCK_HEADER_BITS {
            blocks.push(0);
        }
        blocks.extend(EMPTY_BLOCK);
        Ok(CompressedBand { blocks, checksum, length })
    }
}

/// The Adler-32 checksum of some bytes whose checksum is `first`, followed by those of `band`.
fn joined_checksum(first: u32, band: &CompressedBand) -> u32 {
    let [[low, high], [band_low, band_high]] =
        [first, band.checksum].map(|sum| [u64::from(sum & 0xffff), u64::from(sum >> 16)]);
    let byte_sum = low + ADLER_MODULUS - 1;
    let joined_high = (high + band_high + band.length % ADLER_MODULUS * byte_sum) % ADLER_MODULUS;
    let joined_low = (byte_sum + band_low) % ADLER_MODULUS;
    (joined_high << 16 | joined_low) as u32
}

/// A PNG that is being written.
pub struct BandedPng<W: Write> {
    file: png::Writer<W>,
    checksum: u32,
}

impl<W: Write> BandedPng<W> {
    pub fn start(file: W, layout: PngLayout) -> io::Result<Self> {
        let mut encoder = png::Encoder::new(file, layout.size[0] as u32, layout.size[1] as u32);
        encoder.set_color(layout.colour);
        encoder.set_depth(layout.depth);
        let mut file = encoder.write_header()?;
        file.write_chunk(png::chunk::IDAT, &ZLIB_HEADER)?;
        Ok(Self { file, checksum: 1 })
    }

    pub fn write(&mut self, band: &CompressedBand) -> io::Result<()> {
        self.checksum = joined_checksum(self.checksum, band);
        Ok(self.file.write_chunk(png::chunk::IDAT, &band.blocks)?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        let end = [&[LAST_BLOCK][..], &EMPTY_BLOCK, &self.checksum.to_be_bytes()].concat();
        self.file.write_chunk(png::chunk::IDAT, &end)?;
        Ok(self.file.finish()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use timberline_core::hash;

    #[test]
    fn pictures_of_any_bands_decode_to_their_pixels_with_a_valid_checksum() {
        for seed in 0..200 {
            let random = |index: usize| hash::cell(seed, index as u32, 1) as usize >> 8;
            let (colour, depth, pixel) = [
                (ColorType::Grayscale, BitDepth::Eight, 1),
                (ColorType::Grayscale, BitDepth::Sixteen, 2),
                (ColorType::Rgb, BitDepth::Eight, 3),
                (ColorType::Rgba, BitDepth::Eight, 4),
            ][random(0) % 4];
            let [wide, deep, band_rows, values] =
                [1 + random(1) % 90, 1 + random(2) % 40, 1 + random(3) % 9, 1 << (seed % 9)];
            let pixels: Vec<_> = (0..wide * deep * pixel).map(|index| (random(index) % values) as u8).collect();
            let layout = PngLayout { size: [wide as u64, deep as u64], colour, depth };
            let mut file = Vec::new();
            let mut picture = BandedPng::start(&mut file, layout).unwrap();
            for rows in pixels.chunks(band_rows * wide * pixel) {
                picture.write(&layout.compress(rows).unwrap()).unwrap();
            }
            picture.finish().unwrap();

            let mut options = png::DecodeOptions::default();
            options.set_ignore_adler32(false);
            let mut reader = png::Decoder::new_with_options(io::Cursor::new(file), options).read_info().unwrap();
            let mut decoded = vec![0; pixels.len()];
            reader.next_frame(&mut decoded).unwrap();
            reader.finish().unwrap();
            assert_eq!(decoded, pixels, "seed {seed}");
        }
    }
}
