//! TIFF and GeoTIFF. The `tiff` crate reads the tags. The samples are read here, since that crate holds a whole image
//! twice, lacks several of the codecs, and fails on sparse files and on some small LZW tiles.

mod blocks;
mod codecs;
mod geokeys;
mod predictor;
mod tags;

use self::{
    blocks::{BandUse, BlockLayout},
    tags::Tags,
};
use crate::{
    file::{DAMAGED, Declared, Decoded, Opening, Unread, check_size},
    sample_type::Storage,
    stored::Stored,
};
use glam::{DMat2, DVec2};
use tiff::{TiffError, TiffFormatError, decoder::Decoder, tags::Tag};

/// What the bands stand for: the photometric interpretation.
const WHITE_IS_ZERO: usize = 0;
const BLACK_IS_ZERO: usize = 1;
const RGB: usize = 2;
const PALETTE: usize = 3;
const YCBCR: usize = 6;

/// A colour as one number grows by this much when each of its channels does by 1.
const GREY_STEP: f32 = 0x01_01_01 as f32;

/// The kind of subfile that masks the full image, and how many images are searched for it.
const MASK_SUBFILE: usize = 4;
const MOST_IMAGES: usize = 64;

pub fn open(stored: &Stored, opening: Opening) -> Decoded<Unread> {
    let mut tags = Tags(Decoder::new(stored.seekable()?).map_err(explained)?);
    let size = size_of_image(&mut tags)?;
    check_size(size)?;
    let meaning = tags.whole(Tag::PhotometricInterpretation).unwrap_or(BLACK_IS_ZERO);
    if ![WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, YCBCR].contains(&meaning) {
        return Err("its colours are CMYK or Lab; save it as greyscale or RGB".into());
    }
    let blocks = BlockLayout::of(&mut tags, size, meaning == YCBCR)?;
    let band = opening.band_of(blocks.bands)?;
    let mut declared = Declared { bands: blocks.bands, ..Declared::new(size, blocks.sample_type.storage())? };
    geokeys::describe(&mut tags, band, &mut declared);
    declared.orientation = tags.whole(Tag::Orientation).and_then(orientation);

    let white = match declared.storage {
        Storage::Unsigned(white) if opening.band == 0 => Some(white),
        _ => None,
    };
    let mut bands = vec![(band, BandUse::Take)];
    let mut finish: Box<dyn Fn(f32) -> f32> = Box::new(|number| number);
    let is_colour = blocks.bands >= 3 && matches!(meaning, RGB | YCBCR);
    match white {
        Some(255.0) if is_colour => {
            bands.extend([1, 2].map(|band| (band, BandUse::Append(256.0))));
            declared.storage = Storage::Colour;
            declared.no_data = declared.no_data.map(|level| level * GREY_STEP);
        }
        Some(_) if is_colour => {
            bands.extend([1, 2].map(|band| (band, BandUse::Append(1.0))));
            finish = Box::new(|sum| sum / 3.0);
        }
        Some(_) if meaning == PALETTE && !declared.is_survey => {
            let colours = palette(&tags.wholes(Tag::ColorMap));
            finish = Box::new(move |index| colours.get(index as usize).copied().unwrap_or(f32::NAN));
            declared.storage = Storage::Colour;
        }
        Some(white) if meaning == WHITE_IS_ZERO && !declared.is_survey => finish = Box::new(move |level| white - level),
        _ => {}
    }
    let is_plain = bands.len() == 1 && matches!(meaning, BLACK_IS_ZERO | RGB);
    let extras = tags.wholes(Tag::ExtraSamples);
    let has_alpha = blocks.bands > 1 && matches!(extras.last(), Some(1 | 2));
    if has_alpha && opening.band < blocks.bands && (declared.is_survey || opening.transparent_voids) {
        bands.push((blocks.bands - 1, BandUse::Mask));
    }

    Ok(Unread::new(declared, move || {
        let mut numbers = vec![0.0; size[0] * size[1]];
        blocks.read(tags.0.inner(), &bands, &mut numbers)?;
        if !is_plain {
            numbers.iter_mut().filter(|number| !number.is_nan()).for_each(|number| *number = finish(*number));
        }
        if let Some(mask) = find_mask(&mut tags, size) {
            mask.read(tags.0.inner(), &[(0, BandUse::Mask)], &mut numbers)?;
        }
        Ok(numbers)
    }))
}

fn explained(fault: TiffError) -> String {
    match fault {
        TiffError::FormatError(TiffFormatError::TiffSignatureNotFound | TiffFormatError::TiffSignatureInvalid) => {
            "it is not a TIFF file, whatever its name says".into()
        }
        TiffError::IoError(cause) => cause.to_string(),
        other => format!("{DAMAGED} ({other})"),
    }
}

fn size_of_image(tags: &mut Tags) -> Decoded<[usize; 2]> {
    let (width, height) = tags.0.dimensions()?;
    Ok([width as usize, height as usize])
}

/// A colour map has all the reds, then the greens, then the blues, in 16 bits.
fn palette(map: &[u64]) -> Vec<f32> {
    let count = map.len() / 3;
    let byte = |channel: usize, index: usize| (map[channel * count + index] >> 8) as u8;
    (0..count).map(|index| u32::from_be_bytes([0, byte(0, index), byte(1, index), byte(2, index)]) as f32).collect()
}

/// The way of the next column and the next row, east and north.
fn orientation(code: usize) -> Option<DMat2> {
    let [east, west, north, south] = [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y];
    let ways =
        [(west, south), (west, north), (east, north), (south, east), (south, west), (north, west), (north, east)];
    ways.get(code.checked_sub(2)?).map(|&(column, row)| DMat2::from_cols(column, row))
}

/// GDAL may mark voids in a second image of one bit a sample.
fn find_mask(tags: &mut Tags, size: [usize; 2]) -> Option<BlockLayout> {
    for _ in 0..MOST_IMAGES {
        tags.0.more_images().then(|| tags.0.next_image().ok())??;
        if tags.whole(Tag::NewSubfileType) == Some(MASK_SUBFILE) && size_of_image(tags).ok()? == size {
            return BlockLayout::of(tags, size, false).ok();
        }
    }
    None
}
