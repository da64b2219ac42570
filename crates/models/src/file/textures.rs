//! Decodes textures from PNG, JPEG, WebP, TGA, TIFF and OpenEXR.

use super::load_result::LoadResult;
use exr::prelude::{MetaData, ReadChannels, ReadLayers};
use std::io::Cursor;
use tiff::{
    ColorType,
    decoder::{DecodingResult, Limits},
};
use timberline_core::{
    bitmap::Bitmap,
    colour::{to_srgb, to_unorm8},
    math::min_max,
};
use tinytga::{Bpp, DataType, ImageOrigin, RawTga};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{colorspace::ColorSpace, options::DecoderOptions},
};

pub const IMAGE_EXTENSIONS: [&str; 8] = ["png", "jpg", "jpeg", "webp", "tga", "tif", "tiff", "exr"];

/// An image with a side of more texels than this is refused.
const MAX_SIDE: usize = 8192;
/// An image with a side of more texels than this is halved until it fits.
pub const MAX_KEPT_SIDE: usize = 2048;

/// An EXR with more channels than this is refused, since it is a render's passes and no texture.
const MAX_EXR_CHANNELS: usize = 8;

/// What the samples of an image stand for, if they are floating-point numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum FloatMeaning {
    /// Linear colours, which are converted to sRGB.
    Colour,
    /// Values from 0 to 1, such as a roughness or the parts of a normal.
    Data,
    /// Heights in any unit, which are stretched to fill the range from 0 to 1.
    Height,
}

impl FloatMeaning {
    /// Converts pixels of `channels` samples each to bytes.
    fn quantised(self, samples: &[f32], channels: usize) -> Vec<u8> {
        let heights = samples.iter().step_by(channels).copied().filter(|height| height.is_finite());
        let (low, high) = if self == Self::Height { min_max(&heights.collect::<Vec<_>>()) } else { (0.0, 1.0) };
        let byte = |(index, &sample): (usize, &f32)| {
            let is_alpha = channels.is_multiple_of(2) && index % channels == channels - 1;
            to_unorm8(match self {
                _ if is_alpha => sample,
                Self::Colour => to_srgb(sample.max(0.0)),
                _ => (sample - low) / (high - low).max(f32::MIN_POSITIVE),
            })
        };
        samples.iter().enumerate().map(byte).collect()
    }
}

fn check_size(width: usize, height: usize) -> LoadResult<()> {
    if (1..=MAX_SIDE).contains(&width) && (1..=MAX_SIDE).contains(&height) {
        return Ok(());
    }
    Err(format!("it is {width} x {height}, and the limit is {MAX_SIDE} a side"))
}

/// Decodes an image, whose format is recognised by its first bytes. A TGA has no such mark, and is known by its `name`.
/// Samples that are floating-point numbers are taken as linear colours.
pub fn decode(bytes: &[u8], name: &str) -> LoadResult<Bitmap> {
    decode_as(bytes, name, FloatMeaning::Colour)
}

/// Like [`decode`], for an image that may hold something other than colours.
pub fn decode_as(bytes: &[u8], name: &str, meaning: FloatMeaning) -> LoadResult<Bitmap> {
    let decoded = match bytes {
        [0x89, b'P', b'N', b'G', ..] => decode_png(bytes),
        [0xff, 0xd8, ..] => decode_jpeg(bytes),
        [b'R', b'I', b'F', b'F', ..] => decode_webp(bytes),
        [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => decode_tiff(bytes, meaning),
        [0x76, 0x2f, 0x31, 0x01, ..] => decode_exr(bytes, meaning),
        _ if name.to_lowercase().ends_with(".tga") => decode_tga(bytes),
        _ => Err("save it as PNG, JPEG, WebP, TGA, TIFF or EXR".into()),
    };
    let mut image = decoded?;
    while image.width.max(image.height) > MAX_KEPT_SIDE {
        image = image.halved();
    }
    Ok(image)
}

/// Converts 8-bit pixels of one to four channels to RGBA. The number of channels follows from the length of `bytes`.
fn to_bitmap(width: usize, height: usize, bytes: &[u8]) -> LoadResult<Bitmap> {
    let texel = |pixel: &[u8]| match *pixel {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [red, green, blue] => [red, green, blue, 255],
        _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
    };
    let channels =
        Some(bytes.len() / (width * height)).filter(|channels| (1..=4).contains(channels)).ok_or("it is damaged")?;
    Ok(Bitmap { width, height, texels: bytes.chunks_exact(channels).take(width * height).map(texel).collect() })
}

fn error_text(cause: impl ToString) -> String {
    cause.to_string()
}

fn decode_png(bytes: &[u8]) -> LoadResult<Bitmap> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let [width, height] =
        decoder.read_header_info().map(|info| [info.width as usize, info.height as usize]).map_err(error_text)?;
    check_size(width, height)?;
    let mut reader = decoder.read_info().map_err(error_text)?;
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or_default()];
    reader.next_frame(&mut pixels).map_err(error_text)?;
    to_bitmap(width, height, &pixels)
}

fn decode_jpeg(bytes: &[u8]) -> LoadResult<Bitmap> {
    let mut decoder = JpegDecoder::new_with_options(
        Cursor::new(bytes),
        DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB),
    );
    decoder.decode_headers().map_err(error_text)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check_size(width, height)?;
    to_bitmap(width, height, &decoder.decode().map_err(error_text)?)
}

fn decode_webp(bytes: &[u8]) -> LoadResult<Bitmap> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(error_text)?;
    let [width, height] = <[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize);
    check_size(width, height)?;
    let mut pixels = vec![0; decoder.output_buffer_size().unwrap_or_default()];
    decoder.read_image(&mut pixels).map_err(error_text)?;
    to_bitmap(width, height, &pixels)
}

fn decode_tiff(bytes: &[u8], meaning: FloatMeaning) -> LoadResult<Bitmap> {
    const RGBA_FLOAT_BYTES: usize = 16;
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MAX_SIDE * MAX_SIDE * RGBA_FLOAT_BYTES;
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(bytes)).map_err(error_text)?.with_limits(limits);
    let [width, height] = <[u32; 2]>::from(decoder.dimensions().map_err(error_text)?).map(|side| side as usize);
    check_size(width, height)?;
    let unsupported = || "save it as a grey or RGB TIFF of 8, 16 or 32 bits, with its channels interleaved".to_string();
    let channels = match decoder.colortype().map_err(error_text)? {
        ColorType::Gray(8..) => 1,
        ColorType::GrayA(8..) => 2,
        ColorType::RGB(8..) => 3,
        ColorType::RGBA(8..) => 4,
        _ => return Err(unsupported()),
    };
    let pixels = match decoder.read_image().map_err(error_text)? {
        DecodingResult::U8(samples) => samples,
        DecodingResult::U16(samples) => samples.into_iter().map(|sample| sample.to_be_bytes()[0]).collect(),
        DecodingResult::F16(samples) => {
            meaning.quantised(&samples.into_iter().map(f32::from).collect::<Vec<_>>(), channels)
        }
        DecodingResult::F32(samples) => meaning.quantised(&samples, channels),
        _ => return Err(unsupported()),
    };
    if pixels.len() != width * height * channels {
        return Err(unsupported());
    }
    to_bitmap(width, height, &pixels)
}

fn decode_exr(bytes: &[u8], meaning: FloatMeaning) -> LoadResult<Bitmap> {
    for header in MetaData::read_from_buffered(bytes, false).map_err(error_text)?.headers {
        check_size(header.layer_size.0, header.layer_size.1)?;
        if header.channels.list.len() > MAX_EXR_CHANNELS {
            return Err(format!("it has more than the limit of {MAX_EXR_CHANNELS} channels"));
        }
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let layer = reader.all_attributes().from_buffered(Cursor::new(bytes)).map_err(error_text)?.layer_data;
    let all = &layer.channel_data.list;
    let named = |names: &[&str]| -> Option<Vec<_>> {
        names.iter().map(|name| all.iter().find(|channel| channel.name.eq(name))).collect()
    };
    let grey = || all.last().map(|channel| vec![channel]);
    let channels = named(&["R", "G", "B", "A"]).or_else(|| named(&["R", "G", "B"])).or_else(grey);
    let channels = channels.filter(|channels| channels.iter().all(|it| it.sample_data.len() == layer.size.area()));
    let channels = channels.ok_or("it is damaged")?;
    let pixel = |index: usize| channels.iter().map(move |it| it.sample_data.value_by_flat_index(index).to_f32());
    let samples: Vec<_> = (0..layer.size.area()).flat_map(pixel).collect();
    to_bitmap(layer.size.0, layer.size.1, &meaning.quantised(&samples, channels.len()))
}

fn decode_tga(bytes: &[u8]) -> LoadResult<Bitmap> {
    let tga = RawTga::from_slice(bytes).map_err(|_| "it is not a TGA")?;
    let header = tga.header();
    let [width, height] = [header.width, header.height].map(usize::from);
    check_size(width, height)?;
    let is_right_to_left = matches!(header.image_origin, ImageOrigin::TopRight | ImageOrigin::BottomRight);
    let mut image = Bitmap::filled(width, height, [0; 4]);
    let mut count = 0;
    for pixel in tga.pixels() {
        let value = match tga.color_map().filter(|_| header.data_type == DataType::ColorMapped) {
            Some(map) => map.get_raw(pixel.color.wrapping_sub(header.color_map_start.into()) as usize).unwrap_or(0),
            None => pixel.color,
        };
        let [x, y] = [pixel.position.x, pixel.position.y].map(|coordinate| coordinate as usize);
        let column = if is_right_to_left { width - 1 - x } else { x };
        image.texels[y * width + column] = tga_texel(value, tga.color_bpp(), header.data_type);
        count += 1;
    }
    if count < image.texels.len() {
        return Err("it is cut short".into());
    }
    // Some programs fill an unused alpha channel with zeros.
    if image.texels.iter().all(|texel| texel[3] == 0) {
        image.texels.iter_mut().for_each(|texel| texel[3] = 255);
    }
    Ok(image)
}

/// Unpacks one of a TGA's colours, which has blue in its lowest bits.
fn tga_texel(value: u32, depth: Bpp, kind: DataType) -> [u8; 4] {
    let [low, second, third, high] = value.to_le_bytes();
    let five_bits = |shift: u32| ((value >> shift & 31) * 255 / 31) as u8;
    match depth {
        Bpp::Bits8 => [low, low, low, 255],
        Bpp::Bits16 if kind == DataType::BlackAndWhite => [low, low, low, second],
        Bpp::Bits16 => [five_bits(10), five_bits(5), five_bits(0), 255],
        Bpp::Bits24 => [third, second, low, 255],
        _ => [third, second, low, high],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
    use tiff::encoder::{TiffEncoder, colortype};

    #[test]
    fn the_floats_of_an_exr_are_read_by_their_meaning() {
        let pixels = SpecificChannels::rgb(|Vec2(x, _)| (0.2 + 0.2 * x as f32, 0.5_f32, 0.0_f32));
        let mut file = Cursor::new(Vec::new());
        Image::from_channels((2, 1), pixels).write().to_buffered(&mut file).unwrap();
        let texels = |meaning| decode_as(file.get_ref(), "", meaning).unwrap().texels;
        assert_eq!(texels(FloatMeaning::Colour)[0], [124, 188, 0, 255]);
        assert_eq!(texels(FloatMeaning::Data)[0], [51, 128, 0, 255]);
        assert_eq!(texels(FloatMeaning::Height).iter().map(|texel| texel[0]).collect::<Vec<_>>(), [0, 255]);
        assert!(decode(&file.get_ref()[..file.get_ref().len() - 9], "").is_err());
    }

    #[test]
    fn a_tiff_of_sixteen_bits_keeps_its_levels() {
        let mut file = Cursor::new(Vec::new());
        TiffEncoder::new(&mut file).unwrap().write_image::<colortype::RGB16>(1, 1, &[0, 0x8080, 0xffff]).unwrap();
        assert_eq!(decode(file.get_ref(), "").unwrap().texels, [[0, 128, 255, 255]]);
    }
}
