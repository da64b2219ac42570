//! Decodes a TIFF's blocks (its strips or tiles) straight into the output grid, one row at a time and on every core.

use super::{
    codecs::{BlockShape, Codec},
    predictor::Predictor,
    tags::Tags,
};
use crate::{
    file::{DAMAGED, DecodeResult, MAX_SAMPLES, MAX_SIDE, TRUNCATED, check_bands},
    location::SeekableBytes,
    sample_type::{NumberKind, SampleType},
};
use std::{
    io::{self, BufReader, Read, Seek, SeekFrom},
    sync::Mutex,
};
use tiff::tags::{ByteOrder, Tag};
use timberline_core::locking::lock;

const READ_BUFFER_BYTES: u64 = 1 << 18;

/// The way in which one band's values are combined into the output samples.
#[derive(Clone, Copy)]
pub enum BandOperation {
    /// The band's value becomes the sample.
    Assign,
    /// The sample is multiplied by this factor, and the band's value is added.
    Accumulate(f32),
    /// The sample becomes NaN where the band's value is 0.
    Mask,
}

/// The way in which one image of the file is divided into blocks and compressed.
pub struct BlockLayout {
    pub size: [usize; 2],
    pub bands: usize,
    pub sample_type: SampleType,
    shape: BlockShape,
    codec: Codec,
    predictor: Predictor,
    /// The position of each block in the file, in bytes.
    offsets: Vec<u64>,
    /// The compressed length of each block, in bytes.
    lengths: Vec<u64>,
}

type SharedFile<'a> = Mutex<&'a mut SeekableBytes>;

impl BlockLayout {
    /// Reads the layout of the current image, whose `size` must already have been checked against the limits.
    pub fn from_tags(tags: &mut Tags, size: [usize; 2], is_ycbcr: bool) -> DecodeResult<Self> {
        const SEPARATE_PLANES: usize = 2;
        let bands = tags.integer(Tag::SamplesPerPixel).unwrap_or(1);
        check_bands(bands)?;
        let kind = match tags.integer(Tag::SampleFormat).unwrap_or(1) {
            1 | 4 => NumberKind::Unsigned,
            2 => NumberKind::Signed,
            3 => NumberKind::Float,
            _ => return Err("it holds complex numbers, which are no heights".into()),
        };
        let bits = tags.integer(Tag::BitsPerSample).unwrap_or(1);
        let sample_type = SampleType::new(kind, bits, tags.0.byte_order() == ByteOrder::BigEndian).check_supported()?;
        let channels = if tags.integer(Tag::PlanarConfiguration) == Some(SEPARATE_PLANES) { 1 } else { bands };
        let (width, height, location_tags) = match tags.integer(Tag::TileWidth).zip(tags.integer(Tag::TileLength)) {
            Some((width, height)) => (width, height, [Tag::TileOffsets, Tag::TileByteCounts]),
            None => {
                let rows = tags.integer(Tag::RowsPerStrip).map_or(size[1], |rows| rows.min(size[1]));
                (size[0], rows, [Tag::StripOffsets, Tag::StripByteCounts])
            }
        };
        let codec = Codec::from_tags(tags, is_ycbcr)?;
        if is_ycbcr && !matches!(codec, Codec::Jpeg(..)) {
            return Err("its colours are YCbCr; save it as greyscale or RGB".into());
        }
        let uses_predictor = matches!(codec, Codec::Lzw | Codec::Deflate | Codec::Zstd | Codec::Lzma);
        let predictor = match tags.integer(Tag::Predictor).filter(|_| uses_predictor) {
            Some(2) if bits.is_power_of_two() && bits >= 8 => Predictor::Horizontal,
            Some(3) if kind == NumberKind::Float => Predictor::FloatingPoint,
            Some(2 | 3) => return Err(DAMAGED.into()),
            _ => Predictor::None,
        };
        let is_valid_side = |side: usize| (1..=2 * MAX_SIDE).contains(&side);
        if !is_valid_side(width)
            || !is_valid_side(height)
            || (!codec.is_streamed() && width * height * channels > 4 * MAX_SAMPLES)
        {
            return Err(DAMAGED.into());
        }
        let [offsets, lengths] = location_tags.map(|tag| tags.integers(tag));
        let count = size[0].div_ceil(width) * size[1].div_ceil(height) * (bands / channels);
        if offsets.len().min(lengths.len()) < count {
            return Err(DAMAGED.into());
        }
        let shape = BlockShape { width, height, channels };
        Ok(Self { size, bands, sample_type, shape, codec, predictor, offsets, lengths })
    }

    /// Decodes the image into `samples`. `bands` lists the bands to read, each with its operation, in the order in
    /// which they apply.
    pub fn read(
        &self,
        file: &mut SeekableBytes,
        bands: &[(usize, BandOperation)],
        samples: &mut [f32],
    ) -> DecodeResult<()> {
        let end = file.seek(SeekFrom::End(0))?;
        if self.offsets.iter().zip(&self.lengths).any(|(&offset, &length)| length > 0 && offset >= end) {
            return Err(TRUNCATED.into());
        }
        let file = Mutex::new(file);
        let block_rows = samples.chunks_mut(self.size[0] * self.shape.height).enumerate();
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(block_rows.len());
        let block_rows = Mutex::new(block_rows);
        let next = || lock(&block_rows).next();
        let work =
            || std::iter::from_fn(next).try_for_each(|(row, output)| self.read_block_row(&file, row, bands, output));
        // This starts its own threads, because all the threads of the shared pool may be waiting for this very file.
        std::thread::scope(|scope| {
            let workers: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
            let own_result = work();
            let joined: Vec<_> = workers.into_iter().map(|worker| worker.join()).collect();
            joined.into_iter().try_for_each(|outcome| outcome.unwrap_or_else(|_| Err(DAMAGED.into()))).and(own_result)
        })
    }

    /// Decodes one row of blocks into `output`, which holds the image rows that they cover.
    fn read_block_row(
        &self,
        file: &SharedFile,
        row: usize,
        bands: &[(usize, BandOperation)],
        output: &mut [f32],
    ) -> DecodeResult<()> {
        let blocks_across = self.size[0].div_ceil(self.shape.width);
        let blocks_down = self.size[1].div_ceil(self.shape.height);
        for column in 0..blocks_across {
            let (block, left) = (row * blocks_across + column, column * self.shape.width);
            if self.shape.channels == self.bands {
                self.read_block(file, block, left, bands, output)?;
                continue;
            }
            // Each band is stored in a separate plane of blocks.
            for &(band, operation) in bands {
                self.read_block(file, band * blocks_across * blocks_down + block, left, &[(0, operation)], output)?;
            }
        }
        Ok(())
    }

    /// Decodes one block into `output`, starting at the column `left`.
    fn read_block(
        &self,
        file: &SharedFile,
        block: usize,
        left: usize,
        channels: &[(usize, BandOperation)],
        output: &mut [f32],
    ) -> DecodeResult<()> {
        let columns = left..self.size[0].min(left + self.shape.width);
        let rows = output.chunks_exact_mut(self.size[0]).map(|row| &mut row[columns.clone()]);
        let (position, remaining) = (self.offsets[block], self.lengths[block]);
        // A sparse file leaves out the blocks that have no data.
        if position == 0 || remaining == 0 {
            rows.for_each(|row| row.fill(f32::NAN));
            return Ok(());
        }
        let compressed =
            BufReader::with_capacity(remaining.min(READ_BUFFER_BYTES) as usize, FileSpan { file, position, remaining });
        let mut decompressed =
            self.codec.decompress(compressed, self.shape).map_err(|cause| describe_codec_error(&*cause))?;
        let sample_type = match self.codec {
            Codec::Lerc(_) => SampleType::new(NumberKind::Float, 32, false),
            _ => self.sample_type,
        };
        let mut bytes = vec![0; sample_type.row_bytes(self.shape.width * self.shape.channels)];
        let mut scratch = Vec::new();
        let mut values = vec![0.0; columns.len()];
        for row in rows {
            decompressed.read_exact(&mut bytes).map_err(|cause| describe_codec_error(&cause))?;
            self.predictor.undo(&mut bytes, &mut scratch, sample_type, self.shape.channels);
            for &(channel, operation) in channels {
                let target = if matches!(operation, BandOperation::Assign) { &mut *row } else { &mut values[..] };
                sample_type.unpack(&bytes, channel, self.shape.channels, target);
                let pairs = row.iter_mut().zip(&values);
                match operation {
                    BandOperation::Assign => {}
                    BandOperation::Accumulate(factor) => {
                        pairs.for_each(|(sample, value)| *sample = *sample * factor + value)
                    }
                    BandOperation::Mask => {
                        pairs.filter(|(_, value)| **value == 0.0).for_each(|(sample, _)| *sample = f32::NAN)
                    }
                }
            }
        }
        // Deflate's checksum follows its last byte, so one more read is needed to verify it.
        if matches!(self.codec, Codec::Deflate) {
            decompressed.read(&mut [0]).map_err(|cause| describe_codec_error(&cause))?;
        }
        Ok(())
    }
}

/// Reports a codec's error as a truncated or damaged file, since the codec's own message means little to an artist.
fn describe_codec_error(cause: &dyn std::error::Error) -> String {
    let text = cause.to_string();
    if text.contains(TRUNCATED) { TRUNCATED.into() } else { format!("{DAMAGED} ({text})") }
}

/// A reader of one range of bytes in a file that other threads read too.
struct FileSpan<'a, 'b> {
    file: &'a SharedFile<'b>,
    position: u64,
    remaining: u64,
}

impl Read for FileSpan<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.remaining.min(buffer.len() as u64) as usize;
        let mut file = lock(self.file);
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
