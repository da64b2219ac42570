//! Finds where a batch of places lies on the lattice, and groups those that share a square.

use super::{divides::SECTOR, sector::Sector};
use crate::{
    area::BATCH,
    noise::{Cells, Mapping},
};
use glam::IVec2;
use std::{ops::Range, sync::Arc};
use timberline_core::simd::Simd;

/// Places that a kernel takes at once. It computes all, and keeps those that were asked for.
pub const LANES: usize = 8;
pub type PerLane = [f32; LANES];

/// A value for each place of a batch, with room for a last group's spare lanes.
pub type Column = [f32; BATCH + LANES];

/// A locator holds on to at most this many sectors.
const MOST_SECTORS: usize = 24;

/// Places in a row that lie in one square of the lattice, at the same z.
pub struct Run {
    pub places: Range<usize>,
    sector: usize,
    /// From the sector's first node.
    pub square: IVec2,
    /// How far south in the square, from 0 to 1.
    pub down: f32,
}

pub struct Locator<'a> {
    spacing: f32,
    source: &'a dyn Fn(IVec2) -> Arc<Sector>,
    sectors: Vec<(IVec2, Arc<Sector>)>,
    pub runs: Vec<Run>,
    /// How far east each place is in its square, from 0 to 1.
    pub across: Column,
}

impl<'a> Locator<'a> {
    pub fn new(spacing: f32, source: &'a dyn Fn(IVec2) -> Arc<Sector>) -> Self {
        Self { spacing, source, sectors: Vec::new(), runs: Vec::new(), across: [0.0; BATCH + LANES] }
    }

    #[inline(always)]
    pub fn sector(&self, run: &Run) -> &Sector {
        &self.sectors[run.sector].1
    }

    /// Solves whatever of the land under the places is not cached.
    pub fn locate(&mut self, simd: Simd, xs: &[f64], zs: &[f64]) {
        if self.sectors.len() > MOST_SECTORS {
            self.sectors.clear();
        }
        let mut cells = Cells::EMPTY;
        let cells = cells.locate(simd, Mapping::plain(self.spacing.into()), xs, zs);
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
            let sector = self.find(node.div_euclid(IVec2::splat(SECTOR)));
            self.runs.push(Run { places: start..end, sector, square: node.rem_euclid(IVec2::splat(SECTOR)), down });
            start = end;
        }
    }

    fn find(&mut self, sector: IVec2) -> usize {
        self.sectors.iter().position(|(held, _)| *held == sector).unwrap_or_else(|| {
            self.sectors.push((sector, (self.source)(sector)));
            self.sectors.len() - 1
        })
    }
}

#[inline(always)]
pub fn lanes(column: &Column, first: usize) -> PerLane {
    std::array::from_fn(|lane| column[first..first + LANES][lane])
}
