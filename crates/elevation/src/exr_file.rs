//! Reads one channel of an OpenEXR image.

use crate::{
    file::{DAMAGED, DecodeResult, OpenedRaster, RasterMetadata, ReadOptions, check_bands, check_size},
    location::FileLocation,
    sample_type::Storage,
};
use exr::{
    meta::BlockDescription,
    prelude::{MetaData, ReadChannels, ReadLayers, ReadSpecificChannel, Vec2},
};
use std::io::Seek;

pub fn open(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let mut file = location.seekable()?;
    let meta = MetaData::read_from_buffered(&mut file, false)?;
    let header = meta.headers.first().ok_or("it holds no picture")?;
    let Vec2(width, height) = header.layer_size;
    let mut declared = RasterMetadata::new([width, height], Storage::Float)?;
    check_bands(header.channels.list.len())?;
    if let BlockDescription::Tiles(tiles) = header.blocks {
        check_size([tiles.tile_size.0.max(2), tiles.tile_size.1.max(2)]).map_err(|_| DAMAGED)?;
    }
    // EXR lists its channels in alphabetical order. Sort them so that red or luminance is the first band.
    let mut names: Vec<_> = header.channels.list.iter().map(|channel| channel.name.clone()).collect();
    let has_colour = names.iter().any(|name| name.eq("R") || name.eq("Y"));
    let rank = |name: &exr::prelude::Text| ["R", "Y", "G", "B"].iter().position(|known| name.eq(known));
    names.sort_by_key(|name| rank(name).filter(|_| has_colour).unwrap_or(usize::MAX));
    declared.bands = names.len();
    let name = names.swap_remove(opening.band_index(names.len())?);
    Ok(OpenedRaster::new(declared, move || {
        file.rewind()?;
        let channel = exr::prelude::read().no_deep_data().largest_resolution_level().specific_channels().required(name);
        let pixels = channel.collect_pixels(
            move |_, _| vec![f32::NAN; width * height],
            move |samples: &mut Vec<f32>, pixel, (value,): (f32,)| {
                if let Some(sample) = samples.get_mut(pixel.y() * width + pixel.x()) {
                    *sample = value;
                }
            },
        );
        Ok(pixels.first_valid_layer().all_attributes().from_buffered(file)?.layer_data.channel_data.pixels)
    }))
}
