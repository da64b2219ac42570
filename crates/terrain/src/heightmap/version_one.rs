//! Reads TIFF files as format version 1 did, so that its worlds keep their land even where that was misread.

use super::mosaic::Mosaic;
use tiff::{
    decoder::{Decoder, DecodingResult, Limits},
    tags::Tag,
};
use timberline_elevation::{
    file::{DecodeResult, MAX_SAMPLES, RasterMetadata},
    location::FileLocation,
    sample_type::Storage,
};

/// Reads a single-band TIFF. It fails for every file that version 1 refused.
pub fn read_tiff(stored: &FileLocation) -> DecodeResult<Mosaic> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 8 * MAX_SAMPLES;
    limits.intermediate_buffer_size = 8 * MAX_SAMPLES;
    let mut decoder = Decoder::new(stored.seekable()?)?.with_limits(limits);
    let size = decoder.dimensions().map(|(width, height)| [width as usize, height as usize])?;
    let mut declared = RasterMetadata::new(size, Storage::Float)?;
    if !matches!(decoder.colortype()?, tiff::ColorType::Gray(8..)) {
        return Err("it is not one band of 8 bits or more".into());
    }
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok();
    let no_data: Option<f32> = no_data.and_then(|text| text.trim_matches(['\0', ' ']).parse().ok());
    let (mut numbers, white): (Vec<f32>, _) = match decoder.read_image()? {
        DecodingResult::U8(levels) => (levels.into_iter().map(f32::from).collect(), Some(255.0)),
        DecodingResult::U16(levels) => (levels.into_iter().map(f32::from).collect(), Some(65_535.0)),
        DecodingResult::I16(metres) => (metres.into_iter().map(f32::from).collect(), None),
        DecodingResult::I32(metres) => (metres.into_iter().map(|metres| metres as f32).collect(), None),
        DecodingResult::U32(metres) => (metres.into_iter().map(|metres| metres as f32).collect(), None),
        DecodingResult::F32(metres) => (metres, None),
        DecodingResult::F64(metres) => (metres.into_iter().map(|metres| metres as f32).collect(), None),
        _ => return Err("its sample type is a rare one".into()),
    };
    for number in numbers.iter_mut().filter(|number| Some(**number) == no_data) {
        *number = f32::NAN;
    }
    declared.storage = white.map_or(Storage::Float, Storage::Unsigned);
    declared.is_elevation_model = no_data.is_some() || decoder.find_tag(Tag::ModelPixelScaleTag)?.is_some();
    Ok(Mosaic { size, numbers, first: stored.clone(), declared })
}
