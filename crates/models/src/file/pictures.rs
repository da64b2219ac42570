//! The textures of a model: PNG, JPEG and WebP.

use super::assembly::Assembled;
use glam::Vec3;
use std::io::Cursor;
use timberline_core::bitmap::Bitmap;
use zune_jpeg::{
    JpegDecoder,
    zune_core::{colorspace::ColorSpace, options::DecoderOptions},
};

/// A larger picture is refused, and one larger than the second is halved until it fits.
const MAX_SIDE: usize = 8192;
const KEPT_SIDE: usize = 2048;

fn check(width: usize, height: usize) -> Assembled<()> {
    if (1..=MAX_SIDE).contains(&width) && (1..=MAX_SIDE).contains(&height) {
        return Ok(());
    }
    Err(format!("it is {width} x {height}, and the limit is {MAX_SIDE} a side"))
}

/// `name` is for the error.
pub fn decode(bytes: &[u8], name: &str) -> Assembled<Bitmap> {
    let decoded = match bytes {
        [0x89, b'P', b'N', b'G', ..] => png(bytes),
        [0xff, 0xd8, ..] => jpeg(bytes),
        [b'R', b'I', b'F', b'F', ..] => webp(bytes),
        _ => Err("save it as PNG, JPEG or WebP".into()),
    };
    let mut picture = decoded.map_err(|cause| format!("its texture {name} cannot be read: {cause}"))?;
    while picture.width.max(picture.height) > KEPT_SIDE {
        picture = picture.halved();
    }
    Ok(picture)
}

fn bitmap(width: usize, height: usize, bytes: &[u8]) -> Assembled<Bitmap> {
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

fn text(cause: impl ToString) -> String {
    cause.to_string()
}

fn png(bytes: &[u8]) -> Assembled<Bitmap> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let [width, height] =
        decoder.read_header_info().map(|info| [info.width as usize, info.height as usize]).map_err(text)?;
    check(width, height)?;
    let mut reader = decoder.read_info().map_err(text)?;
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or_default()];
    reader.next_frame(&mut pixels).map_err(text)?;
    bitmap(width, height, &pixels)
}

fn jpeg(bytes: &[u8]) -> Assembled<Bitmap> {
    let mut decoder = JpegDecoder::new_with_options(
        Cursor::new(bytes),
        DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB),
    );
    decoder.decode_headers().map_err(text)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check(width, height)?;
    bitmap(width, height, &decoder.decode().map_err(text)?)
}

fn webp(bytes: &[u8]) -> Assembled<Bitmap> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(text)?;
    let [width, height] = <[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize);
    check(width, height)?;
    let mut pixels = vec![0; decoder.output_buffer_size().unwrap_or_default()];
    decoder.read_image(&mut pixels).map_err(text)?;
    bitmap(width, height, &pixels)
}

/// Multiplies a picture by an sRGB colour. A texel is kept if its alpha is at least `cutoff`, from 0 to 1.
pub fn finished(mut picture: Bitmap, tint: Vec3, cutoff: f32) -> Bitmap {
    for texel in &mut picture.texels {
        let [red, green, blue] =
            std::array::from_fn(|channel| (f32::from(texel[channel]) * tint[channel]).round() as u8);
        *texel = [red, green, blue, if f32::from(texel[3]) >= 255.0 * cutoff { 255 } else { 0 }];
    }
    picture.bleed();
    picture
}
