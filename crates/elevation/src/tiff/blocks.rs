//! Reads a TIFF's strips or tiles straight into the grid, a row at a time and on every core.

use super::{
    codecs::{BlockShape, Codec},
    predictor::Prediction,
    tags::Tags,
};
use crate::{
    file::{DAMAGED, Decoded, MAX_SAMPLES, MAX_SIDE, TRUNCATED, check_bands},
    sample_type::{NumberKind, SampleType},
    stored::SeekableBytes,
};
use std::{
    io::{self, BufReader, Read, Seek, SeekFrom},
    sync::{Mutex, PoisonError},
};
use tiff::tags::{ByteOrder, Tag};

const READ_AHEAD: u64 = 1 << 18;

/// What is done with one band.
#[derive(Clone, Copy)]
pub enum BandUse {
    /// It is the number.
    Take,
    /// It is added to this many times the number so far.
    Append(f32),
    /// Where it is 0, there is no number.
    Mask,
}

/// How one image of the file is cut up and packed.
pub struct BlockLayout {
    pub size: [usize; 2],
    pub bands: usize,
    pub sample_type: SampleType,
    shape: BlockShape,
    codec: Codec,
    prediction: Prediction,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

type SharedFile<'a> = Mutex<&'a mut SeekableBytes>;

impl BlockLayout {
    /// The image must be within the size limits.
    pub fn of(tags: &mut Tags, size: [usize; 2], is_ycbcr: bool) -> Decoded<Self> {
        const SEPARATE_PLANES: usize = 2;
        let bands = tags.whole(Tag::SamplesPerPixel).unwrap_or(1);
        check_bands(bands)?;
        let kind = match tags.whole(Tag::SampleFormat).unwrap_or(1) {
            1 | 4 => NumberKind::Unsigned,
            2 => NumberKind::Signed,
            3 => NumberKind::Float,
            _ => return Err("it holds complex numbers, which are no heights".into()),
        };
        let bits = tags.whole(Tag::BitsPerSample).unwrap_or(1);
        let sample_type = SampleType::of(kind, bits, tags.0.byte_order() == ByteOrder::BigEndian).checked()?;
        let channels = if tags.whole(Tag::PlanarConfiguration) == Some(SEPARATE_PLANES) { 1 } else { bands };
        let (width, height, places) = match tags.whole(Tag::TileWidth).zip(tags.whole(Tag::TileLength)) {
            Some((width, height)) => (width, height, [Tag::TileOffsets, Tag::TileByteCounts]),
            None => {
                let rows = tags.whole(Tag::RowsPerStrip).map_or(size[1], |rows| rows.min(size[1]));
                (size[0], rows, [Tag::StripOffsets, Tag::StripByteCounts])
            }
        };
        let codec = Codec::of(tags, is_ycbcr)?;
        if is_ycbcr && !matches!(codec, Codec::Jpeg(..)) {
            return Err("its colours are YCbCr; save it as greyscale or RGB".into());
        }
        let predicts = matches!(codec, Codec::Lzw | Codec::Deflate | Codec::Zstd | Codec::Lzma);
        let prediction = match tags.whole(Tag::Predictor).filter(|_| predicts) {
            Some(2) if bits.is_power_of_two() && bits >= 8 => Prediction::Horizontal,
            Some(3) if kind == NumberKind::Float => Prediction::FloatingPoint,
            Some(2 | 3) => return Err(DAMAGED.into()),
            _ => Prediction::None,
        };
        let is_sound = |side: usize| (1..=2 * MAX_SIDE).contains(&side);
        if !is_sound(width)
            || !is_sound(height)
            || (!codec.is_streamed() && width * height * channels > 4 * MAX_SAMPLES)
        {
            return Err(DAMAGED.into());
        }
        let [offsets, lengths] = places.map(|tag| tags.wholes(tag));
        let count = size[0].div_ceil(width) * size[1].div_ceil(height) * (bands / channels);
        if offsets.len().min(lengths.len()) < count {
            return Err(DAMAGED.into());
        }
        let shape = BlockShape { width, height, channels };
        Ok(Self { size, bands, sample_type, shape, codec, prediction, offsets, lengths })
    }

    /// Uses each of `bands`, in order, on `numbers`.
    pub fn read(&self, file: &mut SeekableBytes, bands: &[(usize, BandUse)], numbers: &mut [f32]) -> Decoded<()> {
        let end = file.seek(SeekFrom::End(0))?;
        if self.offsets.iter().zip(&self.lengths).any(|(&offset, &length)| length > 0 && offset >= end) {
            return Err(TRUNCATED.into());
        }
        let file = Mutex::new(file);
        let stripes = numbers.chunks_mut(self.size[0] * self.shape.height).enumerate();
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(stripes.len());
        let stripes = Mutex::new(stripes);
        let next = || stripes.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work =
            || std::iter::from_fn(next).try_for_each(|(row, stripe)| self.read_stripe(&file, row, bands, stripe));
        // Not on the shared pool, whose threads may all be waiting for this very file.
        std::thread::scope(|scope| {
            let helpers: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
            let own = work();
            let joined: Vec<_> = helpers.into_iter().map(|helper| helper.join()).collect();
            joined.into_iter().try_for_each(|outcome| outcome.unwrap_or_else(|_| Err(DAMAGED.into()))).and(own)
        })
    }

    /// One row of blocks.
    fn read_stripe(
        &self,
        file: &SharedFile,
        row: usize,
        bands: &[(usize, BandUse)],
        stripe: &mut [f32],
    ) -> Decoded<()> {
        let across = self.size[0].div_ceil(self.shape.width);
        let down = self.size[1].div_ceil(self.shape.height);
        for column in 0..across {
            let (block, left) = (row * across + column, column * self.shape.width);
            if self.shape.channels == self.bands {
                self.read_block(file, block, left, bands, stripe)?;
                continue;
            }
            for &(band, usage) in bands {
                self.read_block(file, band * across * down + block, left, &[(0, usage)], stripe)?;
            }
        }
        Ok(())
    }

    fn read_block(
        &self,
        file: &SharedFile,
        block: usize,
        left: usize,
        channels: &[(usize, BandUse)],
        stripe: &mut [f32],
    ) -> Decoded<()> {
        let columns = left..self.size[0].min(left + self.shape.width);
        let rows = stripe.chunks_exact_mut(self.size[0]).map(|row| &mut row[columns.clone()]);
        let (position, remaining) = (self.offsets[block], self.lengths[block]);
        // A sparse file leaves out the blocks that have no data.
        if position == 0 || remaining == 0 {
            rows.for_each(|row| row.fill(f32::NAN));
            return Ok(());
        }
        let packed =
            BufReader::with_capacity(remaining.min(READ_AHEAD) as usize, FileSpan { file, position, remaining });
        let mut unpacked = self.codec.unpack(packed, self.shape).map_err(|cause| explained(&*cause))?;
        let sample_type = match self.codec {
            Codec::Lerc(_) => SampleType::of(NumberKind::Float, 32, false),
            _ => self.sample_type,
        };
        let mut bytes = vec![0; sample_type.row_bytes(self.shape.width * self.shape.channels)];
        let mut spare = Vec::new();
        let mut values = vec![0.0; columns.len()];
        for row in rows {
            unpacked.read_exact(&mut bytes).map_err(|cause| explained(&cause))?;
            self.prediction.undo(&mut bytes, &mut spare, sample_type, self.shape.channels);
            for &(channel, usage) in channels {
                let target = if matches!(usage, BandUse::Take) { &mut *row } else { &mut values[..] };
                sample_type.unpack(&bytes, channel, self.shape.channels, target);
                let pairs = row.iter_mut().zip(&values);
                match usage {
                    BandUse::Take => {}
                    BandUse::Append(times) => pairs.for_each(|(number, value)| *number = *number * times + value),
                    BandUse::Mask => {
                        pairs.filter(|(_, value)| **value == 0.0).for_each(|(number, _)| *number = f32::NAN)
                    }
                }
            }
        }
        // Deflate's checksum follows its last byte.
        if matches!(self.codec, Codec::Deflate) {
            unpacked.read(&mut [0]).map_err(|cause| explained(&cause))?;
        }
        Ok(())
    }
}

/// A codec's own words would mean nothing to an artist.
fn explained(cause: &dyn std::error::Error) -> String {
    let text = cause.to_string();
    if text.contains(TRUNCATED) { TRUNCATED.into() } else { format!("{DAMAGED} ({text})") }
}

/// Some bytes of a file that other threads read too.
struct FileSpan<'a, 'b> {
    file: &'a SharedFile<'b>,
    position: u64,
    remaining: u64,
}

impl Read for FileSpan<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.remaining.min(buffer.len() as u64) as usize;
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(&mut buffer[..wanted])?;
        if count == 0 && wanted > 0 {
            return Err(io::Error::other(TRUNCATED));
        }
        self.position += count as u64;
        self.remaining -= count as u64;
        Ok(count)
    }
}
