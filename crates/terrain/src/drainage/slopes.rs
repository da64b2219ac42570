//! The drained land between the nodes: smooth rock with the layers' detail and the gullies on it, and sediment and
//! scree wherever those lie higher.

use super::{
    locator::{Column, LANES, Locator, lanes},
    raster::spline_weights,
    runoff::Runoff,
    sector::{BULGE, FLOW, QUANTITIES, ROCK, SEDIMENT, SLOPE_X, SLOPE_Z, UPLIFT, WEAR},
    settings::Drainage,
};
use crate::{area::BATCH, erosion::GullyFlow};
use timberline_core::{
    math::{ease, larger, lerp, saturate, smaller, soft_max},
    simd::Simd,
};

/// Where the land was worn a spacing deep, the layers' detail is at most this share of the spacing high.
const WORN_DETAIL: f32 = 0.035;

/// Gullies have their full depth on rock this steep. On gentler ground they would dig pits.
const GULLY_SLOPE: f32 = 0.6;

/// Gullies fade where the slope is less than this many times the bulge.
const CREST_CALM: f32 = 2.5;

/// The slope of scree, and that of the cliffs where it starts and where it is highest.
const REPOSE: f32 = 0.58;
const CLIFF_SLOPES: [f32; 2] = [0.45, 0.9];
/// How far the most scree lies above the smooth foot of a cliff, in spacings.
const SCREE_HEIGHT: f32 = 0.3;

/// Scree lies higher under a gully, by this share of its depth.
const CONES: f32 = 0.22;

/// A floor rises and falls with the buried rock's detail: by at most the first, and half that over the second, in metres.
const FLOOR_RELIEF: f32 = 0.8;
const DRAPED_RELIEF: f32 = 2.5;

/// Rock and sediment are rounded into each other over this share of the spacing.
const FOOT_ROUNDING: f32 = 0.02;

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

    /// What steers the gullies.
    pub fn flow(&self, simd: Simd, count: usize) -> GullyFlow {
        let mut flow = GullyFlow::STILL;
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count.min(BATCH) {
                    let slope = flow.steer(i, self.0[SLOPE_X][i], self.0[SLOPE_Z][i], 1.6 * self.0[BULGE][i]);
                    let crest = saturate(3.0 * self.0[BULGE][i]);
                    // Across a crest the flow turns about within metres, which would squeeze the gullies into fins.
                    flow.mask[i] *= ease(slope / (CREST_CALM * self.0[BULGE][i].abs() + 1e-3));
                    flow.depth[i] = saturate(slope * (1.0 / GULLY_SLOPE) + crest);
                }
            },
        );
        flow
    }

    /// Lays sediment and scree over the rock.
    pub fn bury(
        &self,
        simd: Simd,
        settings: &Drainage,
        heights: &mut [f32],
        ridges: &mut [f32],
        runoff: Option<&mut [Runoff]>,
    ) {
        let spacing = settings.spacing();
        let highest_scree = settings.scree * SCREE_HEIGHT * spacing;
        let rounding = FOOT_ROUNDING * spacing;
        let count = heights.len().min(BATCH);
        let heights = &mut heights[..count];
        let ridges = &mut ridges[..count];
        let mut buried = [0.0; BATCH];
        let mut stones = [0.0; BATCH];
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count {
                    let relief = heights[i] - self.0[ROCK][i];
                    let floor = self.0[SEDIMENT][i] + FLOOR_RELIEF * (1.0 + relief / (relief.abs() + DRAPED_RELIEF));
                    let slope =
                        (self.0[SLOPE_X][i] * self.0[SLOPE_X][i] + self.0[SLOPE_Z][i] * self.0[SLOPE_Z][i]).sqrt();
                    // Scree is a gentler slope than the cliff's, so it covers the foot and runs out over the floor.
                    let pile =
                        highest_scree * ease((slope - CLIFF_SLOPES[0]) * (1.0 / (CLIFF_SLOPES[1] - CLIFF_SLOPES[0])));
                    let above = self.0[ROCK][i] - floor;
                    let apron = floor + smaller(above, above * smaller(REPOSE / (slope + 1e-3), 0.7)) + pile;
                    let apron = lerp(floor, apron - CONES * relief, saturate(pile * 0.25));
                    let ground = soft_max(heights[i], larger(floor, apron), rounding);
                    buried[i] = ground - heights[i];
                    let cover = saturate(buried[i] * (0.5 / rounding));
                    stones[i] = cover * saturate((apron - floor) * (0.3 / rounding) - 0.5) * saturate(pile * 0.15);
                    ridges[i] = (ridges[i] + 0.5 * self.0[BULGE][i]) * (1.0 - cover);
                    heights[i] = ground;
                }
            },
        );
        for (i, runoff) in runoff.into_iter().flatten().enumerate() {
            *runoff = Runoff {
                level: heights[i],
                sediment: buried[i],
                stones: stones[i],
                flow: self.0[FLOW][i],
                ..Runoff::DRY
            };
        }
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
