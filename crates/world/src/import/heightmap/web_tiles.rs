//! Georeferences the tiles of web maps, whose names give their zoom, column and row.

use super::sources::numbers_in;
use glam::{DAffine2, DVec2};
use std::f64::consts::TAU;
use timberline_elevation::{
    geo::{
        Georeference,
        crs::{Crs, EARTH_RADIUS, Projection},
    },
    location::FileLocation,
};

const MAX_ZOOM: u64 = 24;
const MIN_SIDE: usize = 256;

/// The georeference of a tile with a name such as `12/2134/1450.png` or `terrain-12-2134-1450@2x.webp`. Returns `None`
/// if the name or the size is not that of a web tile.
pub fn georeference(stored: &FileLocation, [columns, rows]: [usize; 2]) -> Option<Georeference> {
    let path = stored.unpacked_path();
    let stem = stored.stem();
    let stem = stem.split('@').next()?;
    let mut numbers = numbers_in(stem);
    if stem.parse::<u64>().is_ok() {
        let folders = path.ancestors().skip(1).take(2).map(|folder| folder.file_name()?.to_str()?.parse().ok());
        numbers.extend(folders.collect::<Option<Vec<u64>>>()?);
        numbers.reverse();
    }
    let &[zoom, column, row] = numbers.last_chunk()?;
    if zoom > MAX_ZOOM || column.max(row) >> zoom > 0 || columns != rows || columns < MIN_SIDE {
        return None;
    }
    // Some services add a border of samples from the neighbouring tiles.
    let inner_side = (1_usize << columns.ilog2()) as f64;
    let border = (columns as f64 - inner_side) / 2.0;
    let tile_width = TAU * EARTH_RADIUS / (1_u64 << zoom) as f64;
    let step = DVec2::new(tile_width, -tile_width) / inner_side;
    let corner = DVec2::new(column as f64, -(row as f64)) * tile_width + DVec2::new(-0.5, 0.5) * TAU * EARTH_RADIUS;
    let grid = DAffine2::from_cols(DVec2::X * step.x, DVec2::Y * step.y, corner + step * (0.5 - border));
    Some(Georeference { transform: Some(grid), crs: Some(Crs::with_projection(Projection::Mercator)) })
}
