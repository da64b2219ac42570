//! Decodes a model's textures from PNG, JPEG, WebP and TGA.

use super::load_result::LoadResult;
use std::io::Cursor;
use timberline_core::bitmap::Bitmap;
use tinytga::{Bpp, DataType, ImageOrigin, RawTga};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{colorspace::ColorSpace, options::DecoderOptions},
};

pub const IMAGE_EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "webp", "tga"];

/// An image with a side of more texels than this is refused.
const MAX_SIDE: usize = 8192;
/// An image with a side of more texels than this is halved until it fits.
pub const MAX_KEPT_SIDE: usize = 2048;

fn check_size(width: usize, height: usize) -> LoadResult<()> {
    if (1..=MAX_SIDE).contains(&width) && (1..=MAX_SIDE).contains(&height) {
        return Ok(());
    }
    Err(format!("it is {width} x {height}, and the limit is {MAX_SIDE} a side"))
}

/// Decodes an image, whose format is recognised by its first bytes. A TGA has no such mark, and is known by its `name`.
pub fn decode(bytes: &[u8], name: &str) -> LoadResult<Bitmap> {
    let decoded = match bytes {
        [0x89, b'P', b'N', b'G', ..] => decode_png(bytes),
        [0xff, 0xd8, ..] => decode_jpeg(bytes),
        [b'R', b'I', b'F', b'F', ..] => decode_webp(bytes),
        _ if name.to_lowercase().ends_with(".tga") => decode_tga(bytes),
        _ => Err("save it as PNG, JPEG, WebP or TGA".into()),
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
