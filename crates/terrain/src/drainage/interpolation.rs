//! Interpolates the drained land between the nodes of the lattice, and erodes the sampled heights down to it.

use super::{
    locator::{LANES, Locator, PerPoint, lanes},
    raster::spline_weights,
    sector::{CONVEXITY, EROSION_DEPTH, FLOW, QUANTITIES, ROCK, SEDIMENT, SLOPE_X, SLOPE_Z, UPLIFT},
};
use crate::{area::BATCH_SIZE, samples::ValleyChannels};
use timberline_core::simd::Simd;

/// The greatest height of the land's fine detail, in spacings, where erosion has cut a whole spacing deep.
const ERODED_DETAIL: f32 = 0.035;

/// Each quantity of the nodes, interpolated at a batch of points.
#[repr(align(64))]
pub struct InterpolatedNodes([PerPoint; QUANTITIES]);

impl InterpolatedNodes {
    pub const EMPTY: Self = Self([[0.0; BATCH_SIZE + LANES]; QUANTITIES]);

    /// Evaluates the cubic B-spline at the points that `locator` has located.
    ///
    /// Short runs and long runs take different paths. Both add the same products in the same order, so a point's bits
    /// never depend on the other points of its batch.
    pub fn interpolate(&mut self, simd: Simd, locator: &Locator) {
        simd.run(
            #[inline(always)]
            || {
                for run in &locator.runs {
                    let sector = locator.sector(run);
                    let first = sector.nodes.extent.index(sector.first + run.cell - 1);
                    let width = sector.nodes.extent.width();
                    let rows: [_; 4] = std::array::from_fn(|row| &sector.nodes.values[first + row * width..][..4]);
                    let down = spline_weights(run.down);
                    let mut columns = [[0.0; QUANTITIES]; 4];
                    for (index, column) in columns.iter_mut().enumerate() {
                        *column =
                            weighted_sum([&rows[0][index], &rows[1][index], &rows[2][index], &rows[3][index]], down);
                    }
                    if run.points.len() < 3 {
                        for point in run.points.clone() {
                            let values = weighted_sum(columns.each_ref(), spline_weights(locator.across[point]));
                            for (column, value) in self.0.iter_mut().zip(values) {
                                column[point] = value;
                            }
                        }
                        continue;
                    }
                    for first in run.points.clone().step_by(LANES) {
                        let across = lanes(&locator.across, first);
                        let mut weights = [[0.0; LANES]; 4];
                        for lane in 0..LANES {
                            [weights[0][lane], weights[1][lane], weights[2][lane], weights[3][lane]] =
                                spline_weights(across[lane]);
                        }
                        for (quantity, column) in self.0.iter_mut().enumerate() {
                            let nodes = [
                                columns[0][quantity],
                                columns[1][quantity],
                                columns[2][quantity],
                                columns[3][quantity],
                            ];
                            column[first..first + LANES].copy_from_slice(&weighted_sum(weights.each_ref(), nodes));
                        }
                    }
                }
            },
        );
    }

    /// Turns the uneroded `heights` into the rock's. Detail that is too fine for the lattice is kept, but shrinks where
    /// the erosion is deep.
    pub fn erode(&self, simd: Simd, spacing: f32, heights: &mut [f32]) {
        let per_limit = 1.0 / (ERODED_DETAIL * spacing);
        simd.run(
            #[inline(always)]
            || {
                for (i, height) in heights.iter_mut().enumerate().take(BATCH_SIZE) {
                    let detail = *height - self.0[UPLIFT][i];
                    let eroded = self.0[EROSION_DEPTH][i] * (2.0 - self.0[EROSION_DEPTH][i]);
                    *height = self.0[ROCK][i] + detail / (1.0 + detail.abs() * eroded * per_limit);
                }
            },
        );
    }

    /// Appends the first `count` entries of the quantities that later stages read.
    pub(crate) fn append_to(&self, valleys: &mut ValleyChannels, count: usize) {
        valleys.bedrock.extend_from_slice(&self.0[ROCK][..count]);
        valleys.floor.extend_from_slice(&self.0[SEDIMENT][..count]);
        valleys.slope_x.extend_from_slice(&self.0[SLOPE_X][..count]);
        valleys.slope_z.extend_from_slice(&self.0[SLOPE_Z][..count]);
        valleys.convexity.extend_from_slice(&self.0[CONVEXITY][..count]);
        valleys.flow.extend_from_slice(&self.0[FLOW][..count]);
    }
}

#[inline(always)]
fn weighted_sum(values: [&[f32; 8]; 4], weights: [f32; 4]) -> [f32; 8] {
    let mut sums = [0.0; 8];
    for (i, sum) in sums.iter_mut().enumerate() {
        *sum = (values[0][i] * weights[0] + values[1][i] * weights[1])
            + (values[2][i] * weights[2] + values[3][i] * weights[3]);
    }
    sums
}
