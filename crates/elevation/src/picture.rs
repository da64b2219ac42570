//! PNG, JPEG and WebP pictures.

use crate::{
    file::{Declared, Decoded, MAX_SIDE, Opening, Unread, check_size},
    sample_type::Storage,
    stored::Stored,
};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZByteReaderTrait, colorspace::ColorSpace, options::DecoderOptions},
};

const TOO_LARGE: &str = "it is too large for this machine";

/// How a decoded picture's bytes become numbers.
#[derive(Clone, Copy)]
struct Pixels {
    /// Grey or red, green and blue, perhaps with alpha.
    channels: usize,
    /// Two bytes a channel, the high one first.
    deep: bool,
    opening: Opening,
}

impl Pixels {
    fn is_colour(self) -> bool {
        self.channels >= 3 && self.opening.band == 0
    }

    fn declare(self, size: [usize; 2]) -> Decoded<Declared> {
        let storage = match self.deep {
            true => Storage::Unsigned(u16::MAX.into()),
            false if self.is_colour() => Storage::Colour,
            false => Storage::Unsigned(u8::MAX.into()),
        };
        Ok(Declared { bands: self.channels, ..Declared::new(size, storage)? })
    }

    fn numbers(self, bytes: &[u8]) -> impl Iterator<Item = f32> {
        let may_be_void = self.opening.transparent_voids && self.channels.is_multiple_of(2);
        bytes.chunks_exact(self.channels << usize::from(self.deep)).map(move |pixel| {
            let level = |channel: usize| match self.deep {
                true => f32::from(u16::from_be_bytes([pixel[2 * channel], pixel[2 * channel + 1]])),
                false => pixel[channel].into(),
            };
            match self.is_colour() {
                _ if may_be_void && level(self.channels - 1) == 0.0 => f32::NAN,
                true if self.deep => (level(0) + level(1) + level(2)) / 3.0,
                true => u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]) as f32,
                false => level(self.opening.band.saturating_sub(1)),
            }
        })
    }
}

pub fn open_png(stored: &Stored, opening: Opening) -> Decoded<Unread> {
    let mut decoder = png::Decoder::new(stored.seekable()?);
    decoder.set_transformations(png::Transformations::EXPAND);
    let size = decoder.read_header_info().map(|info| [info.width as usize, info.height as usize])?;
    check_size(size)?;
    let mut reader = decoder.read_info()?;
    let (colour, depth) = reader.output_color_type();
    let pixels = Pixels { channels: colour.samples(), deep: depth == png::BitDepth::Sixteen, opening };
    Ok(Unread::new(pixels.declare(size)?, move || {
        let mut numbers = Vec::with_capacity(size[0] * size[1]);
        if reader.info().interlaced {
            let mut bytes = vec![0; reader.output_buffer_size().ok_or(TOO_LARGE)?];
            reader.next_frame(&mut bytes)?;
            numbers.extend(pixels.numbers(&bytes));
        } else {
            while let Some(row) = reader.next_row()? {
                numbers.extend(pixels.numbers(row.data()));
            }
        }
        if numbers.len() == size[0] * size[1] { Ok(numbers) } else { Err(crate::file::DAMAGED.into()) }
    }))
}

/// A decoder that has read the headers, and refuses what is cut short.
pub(super) fn jpeg_decoder<T: ZByteReaderTrait>(bytes: T) -> Decoded<JpegDecoder<T>> {
    let options = DecoderOptions::default().set_max_width(MAX_SIDE).set_max_height(MAX_SIDE).set_strict_mode(true);
    let mut decoder = JpegDecoder::new_with_options(bytes, options);
    decoder.decode_headers()?;
    Ok(decoder)
}

pub fn open_jpeg(stored: &Stored, opening: Opening) -> Decoded<Unread> {
    let mut decoder = jpeg_decoder(stored.seekable()?)?;
    let (width, height) = decoder.dimensions().ok_or("it holds no picture")?;
    // JPEG's losses would wreck heights that are coded as colours, so it is always read as brightness.
    let colours = match decoder.input_colorspace() {
        Some(ColorSpace::Luma | ColorSpace::YCbCr) if opening.band == 0 => ColorSpace::Luma,
        Some(ColorSpace::Luma) => ColorSpace::Luma,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(decoder.options().jpeg_set_out_colorspace(colours));
    let pixels = Pixels { channels: colours.num_components(), deep: false, opening };
    Ok(Unread::new(pixels.declare([width, height])?, move || Ok(pixels.numbers(&decoder.decode()?).collect())))
}

pub fn open_webp(stored: &Stored, opening: Opening) -> Decoded<Unread> {
    let mut decoder = image_webp::WebPDecoder::new(stored.seekable()?)?;
    let (width, height) = decoder.dimensions();
    let pixels = Pixels { channels: if decoder.has_alpha() { 4 } else { 3 }, deep: false, opening };
    Ok(Unread::new(pixels.declare([width as usize, height as usize])?, move || {
        let mut bytes = vec![0; decoder.output_buffer_size().ok_or(TOO_LARGE)?];
        decoder.read_image(&mut bytes)?;
        Ok(pixels.numbers(&bytes).collect())
    }))
}
