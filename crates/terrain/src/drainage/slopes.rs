//! Interpolates the drained land between the nodes of the lattice, and wears the layers down to it.

use super::{
    locator::{Column, LANES, Locator, lanes},
    raster::spline_weights,
    sector::{BULGE, FLOW, QUANTITIES, ROCK, SEDIMENT, SLOPE_X, SLOPE_Z, UPLIFT, WEAR},
};
use crate::{area::BATCH, samples::ValleyChannels};
use timberline_core::simd::Simd;

/// Where the land was worn a spacing deep, the layers' detail is at most this share of the spacing high.
const WORN_DETAIL: f32 = 0.035;

/// Each quantity of the nodes, smoothed, at a batch of places.
#[repr(align(64))]
pub struct Slopes([Column; QUANTITIES]);

impl Slopes {
    pub const EMPTY: Self = Self([[0.0; BATCH + LANES]; QUANTITIES]);

    /// Both ways through this add the same products in the same order, so a place's neighbours never change its bits.
    pub fn interpolate(&mut self, simd: Simd, located: &Locator) {
        simd.run(
            #[inline(always)]
            || {
                for run in &located.runs {
                    let sector = located.sector(run);
                    let first = sector.nodes.extent.index(sector.first + run.square - 1);
                    let width = sector.nodes.extent.width();
                    let rows: [_; 4] = std::array::from_fn(|row| &sector.nodes.values[first + row * width..][..4]);
                    let down = spline_weights(run.down);
                    let mut columns = [[0.0; QUANTITIES]; 4];
                    for (index, column) in columns.iter_mut().enumerate() {
                        *column = weighted([&rows[0][index], &rows[1][index], &rows[2][index], &rows[3][index]], down);
                    }
                    if run.places.len() < 3 {
                        for place in run.places.clone() {
                            let values = weighted(columns.each_ref(), spline_weights(located.across[place]));
                            for (column, value) in self.0.iter_mut().zip(values) {
                                column[place] = value;
                            }
                        }
                        continue;
                    }
                    for first in run.places.clone().step_by(LANES) {
                        let across = lanes(&located.across, first);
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
                            column[first..first + LANES].copy_from_slice(&weighted(weights.each_ref(), nodes));
                        }
                    }
                }
            },
        );
    }

    /// Turns the layers' `heights` into the rock's. What is too fine for the lattice stays, and shrinks with wear.
    pub fn wear(&self, simd: Simd, spacing: f32, heights: &mut [f32]) {
        let per_limit = 1.0 / (WORN_DETAIL * spacing);
        simd.run(
            #[inline(always)]
            || {
                for (i, height) in heights.iter_mut().enumerate().take(BATCH) {
                    let detail = *height - self.0[UPLIFT][i];
                    let worn = self.0[WEAR][i] * (2.0 - self.0[WEAR][i]);
                    *height = self.0[ROCK][i] + detail / (1.0 + detail.abs() * worn * per_limit);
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
        valleys.convexity.extend_from_slice(&self.0[BULGE][..count]);
        valleys.flow.extend_from_slice(&self.0[FLOW][..count]);
    }
}

#[inline(always)]
fn weighted(values: [&[f32; 8]; 4], weights: [f32; 4]) -> [f32; 8] {
    let mut sums = [0.0; 8];
    for (i, sum) in sums.iter_mut().enumerate() {
        *sum = (values[0][i] * weights[0] + values[1][i] * weights[1])
            + (values[2][i] * weights[2] + values[3][i] * weights[3]);
    }
    sums
}
