//! Decodes a model's textures from PNG, JPEG and WebP.

use super::builder::LoadResult;
use glam::Vec3;
use std::io::Cursor;
use timberline_core::bitmap::Bitmap;
use zune_jpeg::{
    JpegDecoder,
    zune_core::{colorspace::ColorSpace, options::DecoderOptions},
};

/// An image with a side of more texels than this is refused.
const MAX_SIDE: usize = 8192;
/// An image with a side of more texels than this is halved until it fits.
const MAX_KEPT_SIDE: usize = 2048;

fn check_size(width: usize, height: usize) -> LoadResult<()> {
    if (1..=MAX_SIDE).contains(&width) && (1..=MAX_SIDE).contains(&height) {
        return Ok(());
    }
    Err(format!("it is {width} x {height}, and the limit is {MAX_SIDE} a side"))
}

/// Decodes an image, whose format is recognised by its first bytes. `name` is used only in the error message.
pub fn decode(bytes: &[u8], name: &str) -> LoadResult<Bitmap> {
    let decoded = match bytes {
        [0x89, b'P', b'N', b'G', ..] => decode_png(bytes),
        [0xff, 0xd8, ..] => decode_jpeg(bytes),
        [b'R', b'I', b'F', b'F', ..] => decode_webp(bytes),
        _ => Err("save it as PNG, JPEG or WebP".into()),
    };
    let mut image = decoded.map_err(|cause| format!("its texture {name} cannot be read: {cause}"))?;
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

/// Multiplies an image by the sRGB colour `tint`, and makes each texel fully opaque or fully transparent. A texel is
/// opaque if its alpha is at least `cutoff`, which is from 0 to 1.
pub fn tint_and_cut_out(mut image: Bitmap, tint: Vec3, cutoff: f32) -> Bitmap {
    for texel in &mut image.texels {
        let [red, green, blue] =
            std::array::from_fn(|channel| (f32::from(texel[channel]) * tint[channel]).round() as u8);
        *texel = [red, green, blue, if f32::from(texel[3]) >= 255.0 * cutoff { 255 } else { 0 }];
    }
    image.bleed();
    image
}
