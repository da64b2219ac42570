//! The points at which a program asks a landscape for many values at once.

use rayon::prelude::*;
use timberline_core::{Error, Result, settings::WORLD_HALF_EXTENT};
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints},
    heightfield::Heightfield,
};

/// One thread takes about this many points at a time.
const BAND_POINTS: usize = 1 << 15;

/// Evenly spaced points on the ground. Values for them come row by row, from the north-west.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    corner: [f64; 2],
    spacing: f64,
    size: [usize; 2],
}

impl Grid {
    /// The most points that a grid may have: 8,193 along each side of a square.
    pub const MAX_POINTS: usize = 8193 * 8193;

    /// A grid whose north-west point is at `x`, `z`. Its points are `spacing` metres apart, in `columns` toward the east
    /// and `rows` toward the south. Fails if it is empty, too large or outside the world.
    pub fn new(x: f64, z: f64, spacing: f64, columns: usize, rows: usize) -> Result<Self> {
        const SPACINGS: std::ops::RangeInclusive<f64> = 0.001..=10_000.0;
        let grid = Self { corner: [x, z], spacing, size: [columns, rows] };
        let problem = if !SPACINGS.contains(&spacing) {
            format!("a grid's spacing must be from {} to {} m, and is {spacing}", SPACINGS.start(), SPACINGS.end())
        } else if !(1..=Self::MAX_POINTS).contains(&columns.saturating_mul(rows)) {
            format!("a grid must have from 1 to {} points, and has {columns} x {rows}", Self::MAX_POINTS)
        } else if ![0, grid.count() - 1].iter().all(|&at| Area::WHOLE_WORLD.contains(grid.point(at).into())) {
            format!("the grid from {x}, {z} leaves the world, which ends {WORLD_HALF_EXTENT} m from the origin")
        } else {
            return Ok(grid);
        };
        Err(Error::Usage(problem))
    }

    /// The number of points from west to east.
    pub fn columns(&self) -> usize {
        self.size[0]
    }

    /// The number of points from north to south.
    pub fn rows(&self) -> usize {
        self.size[1]
    }

    /// The x and z, in metres, of the point that the value at `index` is for.
    pub fn point(&self, index: usize) -> [f64; 2] {
        [self.position(0, (index % self.size[0]) as i64), self.position(1, (index / self.size[0]) as i64)]
    }

    fn count(&self) -> usize {
        self.size[0] * self.size[1]
    }

    fn position(&self, axis: usize, index: i64) -> f64 {
        self.corner[axis] + index as f64 * self.spacing
    }

    /// Joins what `sample` gives for the xs and the zs of each band of rows, with `apron` more points all around.
    fn in_bands<T: Send>(&self, apron: i64, sample: impl Fn(&[f64], &[f64]) -> Vec<T> + Sync) -> Vec<T> {
        const FEWEST_ROWS: usize = 16;
        let positions = |axis: usize, first: usize, end: usize| -> Vec<f64> {
            (first as i64 - apron..end as i64 + apron).map(|index| self.position(axis, index)).collect()
        };
        let (xs, rows) = (positions(0, 0, self.columns()), (BAND_POINTS / self.columns()).max(FEWEST_ROWS));
        let band = |first: usize| sample(&xs, &positions(1, first, self.rows().min(first + rows)));
        (0..self.rows()).into_par_iter().step_by(rows).flat_map_iter(band).collect()
    }

    /// Joins what `sample` gives for the points of each band of rows.
    pub(crate) fn map_points<T: Send>(&self, sample: impl Fn(SamplePoints) -> Vec<T> + Sync) -> Vec<T> {
        self.in_bands(0, |xs, zs| sample(SamplePoints::Grid { xs, zs }))
    }

    /// Joins what `read` gives for the land of each band of rows.
    pub(crate) fn map_land<T: Send>(&self, terrain: &Terrain, read: impl Fn(&Heightfield) -> Vec<T> + Sync) -> Vec<T> {
        self.in_bands(1, |xs, zs| read(&Heightfield::sample(terrain, xs, zs, [self.spacing; 2])))
    }
}
