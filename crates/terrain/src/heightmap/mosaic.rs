//! Gathers the raw numbers of a heightmap's files into one grid.

use super::{
    no_data::NoData,
    settings::{Coding, HEIGHT, Image, ImageTile},
};
use glam::DVec2;
use timberline_core::{Error, Result, math::lerp};
use timberline_elevation::{
    file::{RasterMetadata, check_size},
    location::FileLocation,
    sample_type::Storage,
};

/// A tile may miss the mosaic's grid by this share of a sample, and still count as aligned with it.
pub const GRID_TOLERANCE: f64 = 0.02;

/// The raw numbers of one file, or of several tiles.
pub struct Mosaic {
    /// The number of columns and of rows.
    pub size: [usize; 2],
    /// The numbers row by row, with NaN in the voids. They are in the first file's units.
    pub numbers: Vec<f32>,
    /// The first file, which errors name.
    pub first: FileLocation,
    /// What the first file declares about its numbers.
    pub declared: RasterMetadata,
}

impl Mosaic {
    pub fn gather(image: &Image) -> Result<Self> {
        let mut tiles = image.tiles_or_file();
        let first = tiles.first().ok_or_else(|| Error::Failed("a Heightmap layer has no image file".into()))?.stored();
        if image.tiles.is_empty() {
            let (declared, numbers) = read_file(&first, image)?;
            return Ok(Self { size: declared.size, numbers, first, declared });
        }
        let mut last = DVec2::ZERO;
        for tile in &tiles {
            let size = timberline_elevation::open(&tile.stored(), image.opening())?.declared.size;
            last = last.max(tile.first.into()).max(tile.last_sample_position(size));
        }
        let size = (last + 0.5 - GRID_TOLERANCE).to_array().map(|last| (last as usize).saturating_add(1));
        check_size(size).map_err(|fault| first.error(format!("with the other tiles {fault}")))?;
        let declared = timberline_elevation::open(&first, image.opening())?.declared;
        let mut mosaic = Self { size, numbers: vec![f32::NAN; size[0] * size[1]], first, declared };
        let coarseness = |tile: &ImageTile| DVec2::from(tile.step).element_product().abs();
        tiles.sort_by(|a, b| coarseness(a).total_cmp(&coarseness(b)));
        for tile in &tiles {
            let (declared, numbers) = read_file(&tile.stored(), image)?;
            mosaic.paste(tile, &numbers, declared.size);
        }
        Ok(mosaic)
    }

    /// Fills the voids that a tile covers. So where tiles overlap, the one that was pasted first wins.
    fn paste(&mut self, tile: &ImageTile, numbers: &[f32], size: [usize; 2]) {
        let [columns, rows] = [0, 1].map(|axis| taps(tile.first[axis], tile.step[axis], size[axis], self.size[axis]));
        let interpolate = |tap: &Tap, at: &dyn Fn(usize) -> f32| match tap.share {
            0.0 => at(tap.from),
            share => lerp(at(tap.from), at(tap.from + 1), share),
        };
        for row in &rows {
            let target = &mut self.numbers[row.to * self.size[0]..][..self.size[0]];
            for column in &columns {
                let number = match (row.share, column.share) {
                    (0.0, 0.0) => numbers[row.from * size[0] + column.from],
                    _ => interpolate(row, &|row| interpolate(column, &|column| numbers[row * size[0] + column])),
                };
                if target[column.to].is_nan() {
                    target[column.to] = (f64::from(number) * tile.scale + tile.offset) as f32;
                }
            }
        }
    }
}

impl ImageTile {
    /// The mosaic's column and row at the tile's last sample, if the tile has `size` samples.
    pub fn last_sample_position(&self, size: [usize; 2]) -> DVec2 {
        DVec2::from(self.first) + DVec2::from(self.step) * DVec2::from(size.map(|count| (count - 1) as f64))
    }
}

/// Maps the mosaic's column or row `to` onto a tile: `share` of the way from the tile's `from` to the next.
struct Tap {
    to: usize,
    from: usize,
    share: f32,
}

/// The taps along one axis of a mosaic with `mosaic_count` samples. A tile of `count` samples reaches half a step past
/// its outermost ones.
fn taps(first: f64, step: f64, count: usize, mosaic_count: usize) -> Vec<Tap> {
    let last = (count - 1) as f64;
    let tap = |to: usize| {
        let position = Some((to as f64 - first) / step).filter(|position| (-0.5..=last + 0.5).contains(position))?;
        let position = if (position - position.round()).abs() < GRID_TOLERANCE { position.round() } else { position }
            .clamp(0.0, last);
        Some(Tap { to, from: position as usize, share: position.fract() as f32 })
    };
    (0..mosaic_count).filter_map(tap).collect()
}

/// One file's numbers, with its colours decoded and its voids marked.
pub fn read_file(stored: &FileLocation, image: &Image) -> Result<(RasterMetadata, Vec<f32>)> {
    let no_data = NoData::parse(&image.reading.no_data).map_err(Error::Usage)?;
    let coding = image.coding();
    let unread = timberline_elevation::open(stored, image.opening())?;
    let declared = unread.declared.clone();
    let is_colour = declared.storage == Storage::Colour;
    if !is_colour && matches!(coding, Coding::TerrainRgb | Coding::Terrarium | Coding::Packed) {
        return Err(stored.error("heights coded as colours need an 8-bit colour PNG, WebP or TIFF, with all its bands"));
    }
    let mut numbers = timberline_elevation::load(stored, unread)?;
    // Format version 1 ignored a picture's sidecar files, and so the no-data value that they declare.
    let mut void = declared.no_data.filter(|_| coding != Coding::Usual || declared.is_elevation_model);
    if is_colour {
        let void = void.take().filter(|_| no_data.declared);
        for number in numbers.iter_mut() {
            *number = if Some(*number) == void { f32::NAN } else { decode_colour(*number, coding) };
        }
    }
    no_data.mark(&mut numbers, void, declared.storage == Storage::Float);
    Ok((declared, numbers))
}

/// The height in metres, or the grey level, that a colour stands for. `colour` holds three bytes as one number.
pub fn decode_colour(colour: f32, coding: Coding) -> f32 {
    let metres = match coding {
        _ if colour.is_nan() => return colour,
        Coding::Packed => return colour,
        Coding::TerrainRgb => f64::from(colour) * 0.1 - 10_000.0,
        Coding::Terrarium => f64::from(colour) / 256.0 - 32_768.0,
        Coding::Usual | Coding::Levels | Coding::Heights | Coding::Coastline => {
            return (colour as u32).to_be_bytes().into_iter().map(f32::from).sum::<f32>() / 3.0;
        }
    };
    if metres.abs() > HEIGHT.max { f32::NAN } else { metres as f32 }
}
