//! Reads TIFF and GeoTIFF files.
//!
//! The `tiff` crate reads the tags, but the samples are decoded here. That crate holds a whole image in memory twice,
//! lacks several of the codecs, and fails on sparse files and on some small LZW tiles.

mod blocks;
mod codecs;
mod geokeys;
mod predictor;
mod tags;

use self::{
    blocks::{BandOperation, BlockLayout},
    tags::Tags,
};
use crate::{
    file::{DAMAGED, DecodeResult, OpenedRaster, RasterMetadata, ReadOptions, check_size},
    location::FileLocation,
    sample_type::Storage,
};
use glam::{DMat2, DVec2};
use tiff::{TiffError, TiffFormatError, decoder::Decoder, tags::Tag};

// The values of the PhotometricInterpretation tag, which says what the bands stand for.
const WHITE_IS_ZERO: usize = 0;
const BLACK_IS_ZERO: usize = 1;
const RGB: usize = 2;
const PALETTE: usize = 3;
const YCBCR: usize = 6;

/// Multiplying a grey level by this gives that grey as a packed 24-bit colour.
const GREY_STEP: f32 = 0x01_01_01 as f32;

/// The value of the NewSubfileType tag for an image that is the transparency mask of the full image.
const MASK_SUBFILE: usize = 4;
/// The most images of one file that are searched for a mask.
const MAX_IMAGES: usize = 64;

pub fn open(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let mut tags = Tags(Decoder::new(location.seekable()?).map_err(describe_error)?);
    let size = image_size(&mut tags)?;
    check_size(size)?;
    let photometric = tags.integer(Tag::PhotometricInterpretation).unwrap_or(BLACK_IS_ZERO);
    if ![WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, YCBCR].contains(&photometric) {
        return Err("its colours are CMYK or Lab; save it as greyscale or RGB".into());
    }
    let layout = BlockLayout::from_tags(&mut tags, size, photometric == YCBCR)?;
    let band = opening.band_index(layout.bands)?;
    let mut declared =
        RasterMetadata { bands: layout.bands, ..RasterMetadata::new(size, layout.sample_type.storage())? };
    geokeys::apply_tags(&mut tags, band, &mut declared);
    declared.orientation = tags.integer(Tag::Orientation).and_then(orientation);

    // Colours, palettes and inverted greys are interpreted only for unsigned samples, and only if no band is chosen.
    let white = match declared.storage {
        Storage::Unsigned(white) if opening.band == 0 => Some(white),
        _ => None,
    };
    let mut bands = vec![(band, BandOperation::Assign)];
    let mut convert: Box<dyn Fn(f32) -> f32> = Box::new(|sample| sample);
    let is_colour = layout.bands >= 3 && matches!(photometric, RGB | YCBCR);
    match white {
        Some(255.0) if is_colour => {
            bands.extend([1, 2].map(|band| (band, BandOperation::Accumulate(256.0))));
            declared.storage = Storage::Colour;
            declared.no_data = declared.no_data.map(|level| level * GREY_STEP);
        }
        Some(_) if is_colour => {
            bands.extend([1, 2].map(|band| (band, BandOperation::Accumulate(1.0))));
            convert = Box::new(|sum| sum / 3.0);
        }
        Some(_) if photometric == PALETTE && !declared.is_elevation_model => {
            let colours = packed_palette(&tags.integers(Tag::ColorMap));
            convert = Box::new(move |index| colours.get(index as usize).copied().unwrap_or(f32::NAN));
            declared.storage = Storage::Colour;
        }
        Some(white) if photometric == WHITE_IS_ZERO && !declared.is_elevation_model => {
            convert = Box::new(move |level| white - level)
        }
        _ => {}
    }
    let needs_no_conversion = bands.len() == 1 && matches!(photometric, BLACK_IS_ZERO | RGB);
    let extra_samples = tags.integers(Tag::ExtraSamples);
    // An extra sample of kind 1 or 2 is alpha, premultiplied or not.
    let has_alpha = layout.bands > 1 && matches!(extra_samples.last(), Some(1 | 2));
    if has_alpha && opening.band < layout.bands && (declared.is_elevation_model || opening.transparent_voids) {
        bands.push((layout.bands - 1, BandOperation::Mask));
    }

    Ok(OpenedRaster::new(declared, move || {
        let mut samples = vec![0.0; size[0] * size[1]];
        layout.read(tags.0.inner(), &bands, &mut samples)?;
        if !needs_no_conversion {
            samples.iter_mut().filter(|sample| !sample.is_nan()).for_each(|sample| *sample = convert(*sample));
        }
        if let Some(mask) = find_mask(&mut tags, size) {
            mask.read(tags.0.inner(), &[(0, BandOperation::Mask)], &mut samples)?;
        }
        Ok(samples)
    }))
}

fn describe_error(error: TiffError) -> String {
    match error {
        TiffError::FormatError(TiffFormatError::TiffSignatureNotFound | TiffFormatError::TiffSignatureInvalid) => {
            "it is not a TIFF file, whatever its name says".into()
        }
        TiffError::IoError(cause) => cause.to_string(),
        other => format!("{DAMAGED} ({other})"),
    }
}

fn image_size(tags: &mut Tags) -> DecodeResult<[usize; 2]> {
    let (width, height) = tags.0.dimensions()?;
    Ok([width as usize, height as usize])
}

/// Converts a TIFF colour map into packed 24-bit colours. The map holds all the reds, then all the greens, then all the
/// blues, with 16 bits each.
fn packed_palette(map: &[u64]) -> Vec<f32> {
    let count = map.len() / 3;
    let byte = |channel: usize, index: usize| (map[channel * count + index] >> 8) as u8;
    (0..count).map(|index| u32::from_be_bytes([0, byte(0, index), byte(1, index), byte(2, index)]) as f32).collect()
}

/// The directions in which columns and rows advance, as (east, north), for a value of the Orientation tag. Returns
/// `None` for the usual orientation (1) and for an invalid one.
fn orientation(code: usize) -> Option<DMat2> {
    let [east, west, north, south] = [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y];
    let directions =
        [(west, south), (west, north), (east, north), (south, east), (south, west), (north, west), (north, east)];
    directions.get(code.checked_sub(2)?).map(|&(column, row)| DMat2::from_cols(column, row))
}

/// Finds the mask image, if there is one. GDAL can mark missing data in a second image with one bit per sample.
fn find_mask(tags: &mut Tags, size: [usize; 2]) -> Option<BlockLayout> {
    for _ in 0..MAX_IMAGES {
        tags.0.more_images().then(|| tags.0.next_image().ok())??;
        if tags.integer(Tag::NewSubfileType) == Some(MASK_SUBFILE) && image_size(tags).ok()? == size {
            return BlockLayout::from_tags(tags, size, false).ok();
        }
    }
    None
}
