//! A rectangle of columns of blocks, each kept as runs.

use super::kinds::{AIR, BlockKinds, KindId, WATER};
use glam::{DVec2, IVec2};
use std::ops::Range;
use timberline_terrain::solid::volume::Levels;

/// The daylight of air in the open.
pub const FULL_LIGHT: u8 = u8::MAX;

/// Equal blocks, from the top of the run below.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockRun {
    /// The level above its last block.
    pub top: i32,
    pub kind: KindId,
    /// In air and water.
    pub light: u8,
}

impl BlockRun {
    /// Every column ends with this.
    pub const SKY: Self = Self { top: i32::MAX, kind: AIR, light: FULL_LIGHT };

    pub fn is_opaque(self) -> bool {
        self.kind > WATER
    }
}

/// Where the blocks of one size lie.
#[derive(Clone, Copy)]
pub struct BlockLattice {
    /// In metres.
    pub size: f32,
    /// The height of the bottom of level 0. It is the sea's surface, at every size.
    pub zero: f32,
}

impl BlockLattice {
    /// The heights of the blocks' middles.
    pub fn middles(self) -> Levels {
        Levels { zero: self.zero + 0.5 * self.size, step: self.size }
    }

    /// The level of the first block over a surface at `y`.
    pub fn level_over(self, y: f32) -> i32 {
        self.middles().below(y) + 1
    }

    /// The height of a level's bottom.
    pub fn height(self, level: i32) -> f32 {
        self.zero + level as f32 * self.size
    }

    pub fn column_at(self, point: DVec2) -> IVec2 {
        (point / f64::from(self.size)).floor().as_ivec2()
    }

    pub fn corner(self, column: IVec2) -> DVec2 {
        column.as_dvec2() * f64::from(self.size)
    }

    pub fn middle(self, column: IVec2) -> DVec2 {
        (column.as_dvec2() + 0.5) * f64::from(self.size)
    }
}

/// It has a ring of columns around it too, at -1 and at its `counts`, to tell which of its faces are hidden.
pub struct BlockGrid {
    pub lattice: BlockLattice,
    /// Its north-west column, in the world's lattice.
    pub first: IVec2,
    pub counts: IVec2,
    /// For each column, with the ring: how many metres less deep its water is than large blocks make it.
    pub shoals: Vec<f32>,
    runs: Vec<BlockRun>,
    starts: Vec<u32>,
}

impl BlockGrid {
    pub(super) fn new(lattice: BlockLattice, first: IVec2, counts: IVec2) -> Self {
        Self { lattice, first, counts, shoals: Vec::new(), runs: Vec::new(), starts: vec![0] }
    }

    /// Adds the next column, row by row, without its empty runs and with equal ones joined.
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

    /// From the lowest, which has no bottom.
    #[inline]
    pub fn runs(&self, column: IVec2) -> &[BlockRun] {
        let index = ((column.y + 1) * (self.counts.x + 2) + column.x + 1) as usize;
        &self.runs[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Each run of a column with its levels.
    pub fn spans(&self, column: IVec2) -> impl Iterator<Item = (Range<i32>, BlockRun)> {
        let mut bottom = i32::MIN;
        self.runs(column).iter().map(move |&run| (std::mem::replace(&mut bottom, run.top)..run.top, run))
    }

    /// The level over a column's ground, under any water or tree.
    pub fn ground_level(&self, column: IVec2, kinds: &BlockKinds) -> i32 {
        self.runs(column).iter().rfind(|run| kinds[run.kind].stuff.is_ground()).map_or(0, |run| run.top)
    }

    /// Row by row from the north-west, without the ring.
    pub fn columns(&self) -> impl Iterator<Item = IVec2> + use<> {
        let counts = self.counts;
        (0..counts.y).flat_map(move |z| (0..counts.x).map(move |x| IVec2::new(x, z)))
    }

    /// Below these levels is only stone, and above them only air.
    pub fn levels(&self) -> Range<i32> {
        let ends = self.columns().map(|column| self.runs(column)).map(|runs| (runs[0].top, runs[runs.len() - 2].top));
        let (low, high) = ends.fold((i32::MAX, i32::MIN), |(low, high), (from, to)| (low.min(from), high.max(to)));
        low..high
    }

    pub fn replace(&mut self, old: KindId, new: KindId) {
        self.runs.iter_mut().filter(|run| run.kind == old).for_each(|run| run.kind = new);
    }
}

/// Puts `kind` in place of the air at `levels` of a column.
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
