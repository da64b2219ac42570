//! Reads PNG, JPEG and WebP images as heightmaps.

use crate::{
    file::{DecodeResult, MAX_SIDE, OpenedRaster, RasterMetadata, ReadOptions, check_size},
    location::FileLocation,
    sample_type::Storage,
};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZByteReaderTrait, colorspace::ColorSpace, options::DecoderOptions},
};

const TOO_LARGE: &str = "it is too large for this machine";

/// The layout of a decoded image's pixels, and the options for turning them into samples.
#[derive(Clone, Copy)]
struct PixelFormat {
    /// The number of channels: 1 for grey or 3 for RGB, and one more if there is alpha.
    channels: usize,
    /// Whether each channel has two bytes (big-endian) instead of one.
    is_16_bit: bool,
    opening: ReadOptions,
}

impl PixelFormat {
    /// Whether the three colour channels are read together, and not one band alone.
    fn is_colour(self) -> bool {
        self.channels >= 3 && self.opening.band == 0
    }

    fn metadata(self, size: [usize; 2]) -> DecodeResult<RasterMetadata> {
        let storage = match self.is_16_bit {
            true => Storage::Unsigned(u16::MAX.into()),
            false if self.is_colour() => Storage::Colour,
            false => Storage::Unsigned(u8::MAX.into()),
        };
        Ok(RasterMetadata { bands: self.channels, ..RasterMetadata::new(size, storage)? })
    }

    /// Converts pixels to samples. An 8-bit colour becomes one 24-bit number, and a 16-bit colour its channels' mean.
    fn samples(self, bytes: &[u8]) -> impl Iterator<Item = f32> {
        let alpha_marks_voids = self.opening.transparent_voids && self.channels.is_multiple_of(2);
        bytes.chunks_exact(self.channels << usize::from(self.is_16_bit)).map(move |pixel| {
            let level = |channel: usize| match self.is_16_bit {
                true => f32::from(u16::from_be_bytes([pixel[2 * channel], pixel[2 * channel + 1]])),
                false => pixel[channel].into(),
            };
            match self.is_colour() {
                _ if alpha_marks_voids && level(self.channels - 1) == 0.0 => f32::NAN,
                true if self.is_16_bit => (level(0) + level(1) + level(2)) / 3.0,
                true => u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]) as f32,
                false => level(self.opening.band.saturating_sub(1)),
            }
        })
    }
}

pub fn open_png(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let mut decoder = png::Decoder::new(location.seekable()?);
    decoder.set_transformations(png::Transformations::EXPAND);
    let size = decoder.read_header_info().map(|info| [info.width as usize, info.height as usize])?;
    check_size(size)?;
    let mut reader = decoder.read_info()?;
    let (colour, depth) = reader.output_color_type();
    let format = PixelFormat { channels: colour.samples(), is_16_bit: depth == png::BitDepth::Sixteen, opening };
    Ok(OpenedRaster::new(format.metadata(size)?, move || {
        let mut samples = Vec::with_capacity(size[0] * size[1]);
        if reader.info().interlaced {
            let mut bytes = vec![0; reader.output_buffer_size().ok_or(TOO_LARGE)?];
            reader.next_frame(&mut bytes)?;
            samples.extend(format.samples(&bytes));
        } else {
            while let Some(row) = reader.next_row()? {
                samples.extend(format.samples(row.data()));
            }
        }
        if samples.len() == size[0] * size[1] { Ok(samples) } else { Err(crate::file::DAMAGED.into()) }
    }))
}

/// Creates a JPEG decoder and reads the headers. The decoder is strict, so it refuses a truncated file.
pub(super) fn jpeg_decoder<T: ZByteReaderTrait>(bytes: T) -> DecodeResult<JpegDecoder<T>> {
    let options = DecoderOptions::default().set_max_width(MAX_SIDE).set_max_height(MAX_SIDE).set_strict_mode(true);
    let mut decoder = JpegDecoder::new_with_options(bytes, options);
    decoder.decode_headers()?;
    Ok(decoder)
}

pub fn open_jpeg(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let mut decoder = jpeg_decoder(location.seekable()?)?;
    let (width, height) = decoder.dimensions().ok_or("it holds no picture")?;
    // Lossy compression would wreck heights that are encoded as colours, so a JPEG is read as luminance where it has
    // that channel and no band is chosen.
    let colour_space = match decoder.input_colorspace() {
        Some(ColorSpace::Luma | ColorSpace::YCbCr) if opening.band == 0 => ColorSpace::Luma,
        Some(ColorSpace::Luma) => ColorSpace::Luma,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(decoder.options().jpeg_set_out_colorspace(colour_space));
    let format = PixelFormat { channels: colour_space.num_components(), is_16_bit: false, opening };
    Ok(OpenedRaster::new(format.metadata([width, height])?, move || Ok(format.samples(&decoder.decode()?).collect())))
}

pub fn open_webp(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let mut decoder = image_webp::WebPDecoder::new(location.seekable()?)?;
    let (width, height) = decoder.dimensions();
    let format = PixelFormat { channels: if decoder.has_alpha() { 4 } else { 3 }, is_16_bit: false, opening };
    Ok(OpenedRaster::new(format.metadata([width as usize, height as usize])?, move || {
        let mut bytes = vec![0; decoder.output_buffer_size().ok_or(TOO_LARGE)?];
        decoder.read_image(&mut bytes)?;
        Ok(format.samples(&bytes).collect())
    }))
}
