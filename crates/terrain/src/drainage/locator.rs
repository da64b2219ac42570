//! Finds the lattice cell of each point in a batch, and groups the points that share a cell.

use super::{divides::SECTOR_NODES, sector::Sector};
use crate::{
    area::BATCH_SIZE,
    noise::{LatticeCoords, LatticeMapping},
};
use glam::IVec2;
use std::{ops::Range, sync::Arc};
use timberline_core::simd::Simd;

/// The number of points that a vector kernel takes at once. It computes every lane, and keeps those that were asked
/// for.
pub const LANES: usize = 8;
pub type PerLane = [f32; LANES];

/// A value for each point of a batch, padded for the spare lanes of the last group.
pub type PerPoint = [f32; BATCH_SIZE + LANES];

/// A locator drops its sectors between batches once it holds more than this many.
const MOST_SECTORS: usize = 24;

/// Consecutive points of a batch that have the same z and lie in one lattice cell.
pub struct Run {
    /// The points' indices in the batch.
    pub points: Range<usize>,
    /// The index of the run's sector among those that the locator holds.
    sector: usize,
    /// The cell's north-west node, counted from the sector's first node.
    pub cell: IVec2,
    /// How far south the points are in the cell, from 0 to 1.
    pub down: f32,
}

/// Splits each batch of points into runs, and holds the sectors that they lie in.
pub struct Locator<'a> {
    spacing: f32,
    source: &'a dyn Fn(IVec2) -> Arc<Sector>,
    sectors: Vec<(IVec2, Arc<Sector>)>,
    pub runs: Vec<Run>,
    /// How far east each point is in its cell, from 0 to 1.
    pub across: PerPoint,
}

impl<'a> Locator<'a> {
    pub fn new(spacing: f32, source: &'a dyn Fn(IVec2) -> Arc<Sector>) -> Self {
        Self { spacing, source, sectors: Vec::new(), runs: Vec::new(), across: [0.0; BATCH_SIZE + LANES] }
    }

    #[inline(always)]
    pub fn sector(&self, run: &Run) -> &Sector {
        &self.sectors[run.sector].1
    }

    /// Locates a new batch of points. This solves any sector under them that is not cached.
    pub fn locate(&mut self, simd: Simd, xs: &[f64], zs: &[f64]) {
        if self.sectors.len() > MOST_SECTORS {
            self.sectors.clear();
        }
        let mut cells = LatticeCoords::EMPTY;
        let cells = cells.locate(simd, LatticeMapping::axis_aligned(self.spacing.into()), xs, zs);
        self.runs.clear();
        let mut start = 0;
        while start < xs.len() {
            let ((column, _), (row, down)) = cells.at(start);
            let mut end = start;
            while end < xs.len() && cells.at(end).0.0 == column && zs[end].to_bits() == zs[start].to_bits() {
                self.across[end] = cells.at(end).0.1;
                end += 1;
            }
            let node = IVec2::new(column as i32, row as i32);
            let sector = self.sector_index(node.div_euclid(IVec2::splat(SECTOR_NODES)));
            self.runs.push(Run { points: start..end, sector, cell: node.rem_euclid(IVec2::splat(SECTOR_NODES)), down });
            start = end;
        }
    }

    /// The index of `sector` among the held sectors. It is fetched if it is not held yet.
    fn sector_index(&mut self, sector: IVec2) -> usize {
        self.sectors.iter().position(|(held, _)| *held == sector).unwrap_or_else(|| {
            self.sectors.push((sector, (self.source)(sector)));
            self.sectors.len() - 1
        })
    }
}

/// The [`LANES`] values of a batch that start at `first`.
#[inline(always)]
pub fn lanes(column: &PerPoint, first: usize) -> PerLane {
    std::array::from_fn(|lane| column[first..first + LANES][lane])
}
