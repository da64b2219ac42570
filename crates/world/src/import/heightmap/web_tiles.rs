//! The tiles of web maps, whose names say where they lie: zoom, column and row.

use super::sources::numbers_in;
use glam::{DAffine2, DVec2};
use std::f64::consts::TAU;
use timberline_elevation::{
    geo::{
        Georeference,
        crs::{Crs, EARTH_RADIUS, Projection},
    },
    stored::Stored,
};

const DEEPEST_ZOOM: u64 = 24;
const LEAST_SIDE: usize = 256;

/// For a name such as `12/2134/1450.png` or `terrain-12-2134-1450@2x.webp`.
pub fn georeference(stored: &Stored, [columns, rows]: [usize; 2]) -> Option<Georeference> {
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
    if zoom > DEEPEST_ZOOM || column.max(row) >> zoom > 0 || columns != rows || columns < LEAST_SIDE {
        return None;
    }
    // Some services add a border of their neighbours' samples.
    let own = (1_usize << columns.ilog2()) as f64;
    let border = (columns as f64 - own) / 2.0;
    let tile = TAU * EARTH_RADIUS / (1_u64 << zoom) as f64;
    let step = DVec2::new(tile, -tile) / own;
    let corner = DVec2::new(column as f64, -(row as f64)) * tile + DVec2::new(-0.5, 0.5) * TAU * EARTH_RADIUS;
    let grid = DAffine2::from_cols(DVec2::X * step.x, DVec2::Y * step.y, corner + step * (0.5 - border));
    Some(Georeference { grid: Some(grid), crs: Some(Crs::of(Projection::Mercator)) })
}
