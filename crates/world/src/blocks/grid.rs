//! A rectangle of block columns, each run-length encoded.

use super::kinds::{AIR, BlockKinds, KindId, WATER};
use glam::{DVec2, IVec2};
use std::ops::Range;
use timberline_terrain::solid::volume::Levels;

/// The light value of air under the open sky.
pub const FULL_LIGHT: u8 = u8::MAX;

/// A vertical run of equal blocks, which starts at the top of the run below it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockRun {
    /// The level just above the run's highest block.
    pub top: i32,
    pub kind: KindId,
    /// The daylight in a run of air or water, from 0 to [`FULL_LIGHT`].
    pub light: u8,
}

impl BlockRun {
    /// The endless run of air that ends every column.
    pub const SKY: Self = Self { top: i32::MAX, kind: AIR, light: FULL_LIGHT };

    pub fn is_opaque(self) -> bool {
        self.kind > WATER
    }
}

/// The positions of the blocks of one size. A column is a block's x and z index, and a level is its y index.
#[derive(Clone, Copy, PartialEq)]
pub struct BlockLattice {
    /// The side of a block, in metres.
    pub size: f32,
    /// The height of the bottom of level 0, in metres. It is the sea level rounded to the artist's block size, and
    /// coarser lattices share it.
    pub zero: f32,
}

impl BlockLattice {
    /// The heights of the blocks' centres.
    /// The world position of a column's centre.
    pub fn centre_heights(self) -> Levels {
        Levels { zero: self.zero + 0.5 * self.size, step: self.size }
    }

    /// The level of the lowest block whose centre is not below the height `y`.
    pub fn level_above(self, y: f32) -> i32 {
        self.centre_heights().below(y) + 1
    }

    /// The height of a level's bottom, in metres.
    pub fn height(self, level: i32) -> f32 {
        self.zero + level as f32 * self.size
    }

    pub fn column_at(self, point: DVec2) -> IVec2 {
        (point / f64::from(self.size)).floor().as_ivec2()
    }

    /// The world position of a column's north-west corner.
    pub fn corner(self, column: IVec2) -> DVec2 {
        column.as_dvec2() * f64::from(self.size)
    }

    pub fn centre(self, column: IVec2) -> DVec2 {
        (column.as_dvec2() + 0.5) * f64::from(self.size)
    }
}

/// A rectangle of block columns. It also stores a border of one column, at index -1 and at `counts`, which tells which
/// of its outer faces are hidden.
pub struct BlockGrid {
    pub lattice: BlockLattice,
    /// The grid's north-west column, in the world's lattice.
    pub first: IVec2,
    /// The number of columns along x and z, without the border.
    pub counts: IVec2,
    /// For each column, border included: how many metres too deep its water is, because coarse blocks lower the bed.
    pub excess_depths: Vec<f32>,
    runs: Vec<BlockRun>,
    /// The index in `runs` of each column's first run, and then the total number of runs.
    starts: Vec<u32>,
}

impl BlockGrid {
    pub(super) fn new(lattice: BlockLattice, first: IVec2, counts: IVec2) -> Self {
        Self { lattice, first, counts, excess_depths: Vec::new(), runs: Vec::new(), starts: vec![0] }
    }

    /// Appends the next column, in row-major order. Empty runs are dropped, and equal neighbours are joined.
    pub(super) fn push(&mut self, runs: &[BlockRun]) {
        let start = self.runs.len();
        for &run in runs {
            match self.runs[start..].last_mut() {
                Some(last) if run.top <= last.top => {}
                Some(last) if (last.kind, last.light) == (run.kind, run.light) => last.top = run.top,
                _ => self.runs.push(run),
            }
        }
        self.starts.push(self.runs.len() as u32);
    }

    /// The runs of a column, from the bottom up. The lowest run extends downward without end.
    #[inline]
    pub fn runs(&self, column: IVec2) -> &[BlockRun] {
        let index = ((column.y + 1) * (self.counts.x + 2) + column.x + 1) as usize;
        &self.runs[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Each run of a column, with the range of levels that it fills.
    pub fn spans(&self, column: IVec2) -> impl Iterator<Item = (Range<i32>, BlockRun)> {
        let mut bottom = i32::MIN;
        self.runs(column).iter().map(move |&run| (std::mem::replace(&mut bottom, run.top)..run.top, run))
    }

    /// The level just above a column's ground, ignoring any water or tree on it.
    pub fn ground_level(&self, column: IVec2, kinds: &BlockKinds) -> i32 {
        self.runs(column).iter().rfind(|run| kinds[run.kind].material.is_ground()).map_or(0, |run| run.top)
    }

    /// Every column except the border, row by row from the north-west.
    pub fn columns(&self) -> impl Iterator<Item = IVec2> + use<> {
        let counts = self.counts;
        (0..counts.y).flat_map(move |z| (0..counts.x).map(move |x| IVec2::new(x, z)))
    }

    /// The range of levels that holds all the detail. Below it there is only stone, and above it only air.
    pub fn levels(&self) -> Range<i32> {
        let ends = self.columns().map(|column| self.runs(column)).map(|runs| (runs[0].top, runs[runs.len() - 2].top));
        let (low, high) = ends.fold((i32::MAX, i32::MIN), |(low, high), (from, to)| (low.min(from), high.max(to)));
        low..high
    }

    pub fn replace(&mut self, old: KindId, new: KindId) {
        self.runs.iter_mut().filter(|run| run.kind == old).for_each(|run| run.kind = new);
    }
}

/// Fills the air in the given `levels` of a column with blocks of `kind`.
pub(super) fn fill_air(runs: &mut Vec<BlockRun>, levels: Range<i32>, kind: KindId) {
    let mut bottom = i32::MIN;
    let mut index = 0;
    while let Some(&run) = runs.get(index).filter(|_| bottom < levels.end) {
        let [from, to] = [bottom.max(levels.start), run.top.min(levels.end)];
        if run.kind == AIR && from < to {
            runs.splice(index..index, [BlockRun { top: from, ..run }, BlockRun { top: to, kind, light: 0 }]);
            index += 2;
        }
        bottom = run.top;
        index += 1;
    }
}
