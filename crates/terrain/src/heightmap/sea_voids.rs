//! Decides which voids are sea. Many elevation files have voids where the sea is, but others have them beyond a border,
//! or in the corners of a rotated map.

use super::repair::fill_voids;
use std::collections::VecDeque;
use timberline_core::math::lerp;

/// Ground counts as shore if its height is within this many metres of 0.
pub const SHORE_HEIGHT: f64 = 20.0;

/// The number of cells along the heightmap's longer side, in each of which the share of shore is measured.
const CELLS: usize = 24;
/// Voids are sea where more than this share of the ground beside them is shore. The rest may be cliffs.
const SHORE_SHARE: f32 = 0.4;

/// A coarse grid of how much of the ground beside the voids is shore.
pub struct Shores {
    shares: Vec<f32>,
    /// The number of cells across and down.
    size: [usize; 2],
    /// The number of samples along a cell's side.
    side: usize,
}

impl Shores {
    /// Returns `None` if no ground lies beside a void.
    pub fn find(numbers: &[f32], width: usize, is_shore: impl Fn(f32) -> bool) -> Option<Self> {
        let height = numbers.len() / width;
        let side = width.max(height).div_ceil(CELLS);
        let size = [width, height].map(|count| count.div_ceil(side));
        let mut counts = vec![[0.0_f32; 2]; size[0] * size[1]];
        for (index, _) in numbers.iter().enumerate().filter(|(_, number)| number.is_nan()) {
            let (column, row) = (index % width, index / width);
            let beside = [
                (column > 0, index.wrapping_sub(1)),
                (column + 1 < width, index + 1),
                (row > 0, index.wrapping_sub(width)),
                (row + 1 < height, index + width),
            ];
            for ground in beside
                .into_iter()
                .filter(|&(exists, _)| exists)
                .map(|(_, at)| numbers[at])
                .filter(|ground| !ground.is_nan())
            {
                counts[row / side * size[0] + column / side][usize::from(is_shore(ground))] += 1.0;
            }
        }
        let mut shares: Vec<_> = counts.iter().map(|[other, shore]| shore / (other + shore)).collect();
        shares.iter().any(|share| !share.is_nan()).then(|| {
            fill_voids(&mut shares, size[0]);
            Self { shares, size, side }
        })
    }

    pub fn is_sea(&self, column: usize, row: usize) -> bool {
        let between = |at: usize, count: usize| {
            let position = (at as f32 / self.side as f32 - 0.5).clamp(0.0, (count - 1) as f32);
            (position as usize, (position as usize + 1).min(count - 1), position.fract())
        };
        let (west, east, across) = between(column, self.size[0]);
        let (north, south, down) = between(row, self.size[1]);
        let along =
            |row: usize| lerp(self.shares[row * self.size[0] + west], self.shares[row * self.size[0] + east], across);
        lerp(along(north), along(south), down) > SHORE_SHARE
    }
}

/// Flood-fills with `bed` the voids that are connected to the heightmap's edge, and for which `is_sea` holds.
pub fn flood(numbers: &mut [f32], width: usize, bed: f32, is_sea: impl Fn(usize, usize) -> bool) {
    let count = numbers.len();
    let mut front = VecDeque::new();
    let mut enter = |index: usize, front: &mut VecDeque<usize>| {
        if let Some(void) =
            numbers.get_mut(index).filter(|number| number.is_nan() && is_sea(index % width, index / width))
        {
            *void = bed;
            front.push_back(index);
        }
    };
    let sides = (0..count).step_by(width).flat_map(|start| [start, start + width - 1]);
    for index in (0..width).chain(count - width..count).chain(sides) {
        enter(index, &mut front);
    }
    // A step off one side wraps to the other side. That is harmless, because it is on the edge too.
    while let Some(index) = front.pop_front() {
        for next in [index.wrapping_sub(width), index.wrapping_sub(1), index + 1, index + width] {
            enter(next, &mut front);
        }
    }
}
