//! Surveys the land for the filters, and interpolates the results at any points.

use super::{
    batch::{CONVEXITY_RADIUS, LandFilter, Plane},
    lattice::{FINEST_STEP, HeightLattice},
};
use crate::{
    drainage::{
        cache::MemorySize,
        raster::{Extent, Raster, spline_weights},
    },
    pipeline::stage::Pipeline,
};
use glam::{IVec2, Vec4};
use std::ops::Range;

/// The survey of one rectangle of the lattice's cells.
pub struct Survey {
    /// The smoothed land: its height, its rise along x and along z, and its convexity.
    pub guide: Raster<Vec4>,
    /// Each filter's own survey, if it makes one.
    pub of_filters: Vec<Option<Raster<Vec4>>>,
}

impl MemorySize for Survey {
    fn bytes(&self) -> usize {
        self.guide.bytes() + self.of_filters.iter().flatten().map(Raster::bytes).sum::<usize>()
    }
}

/// The radius of the guide's blur and that of the ring that its convexity is measured on, in nodes.
fn guide_radii(step: f32) -> (usize, usize) {
    ((FINEST_STEP / step) as usize, ((CONVEXITY_RADIUS / step) as usize).max(1))
}

/// How many nodes beyond its own a survey reads.
pub fn margin<'a>(filters: impl Iterator<Item = &'a dyn LandFilter>, step: f32) -> usize {
    let (blur, ring) = guide_radii(step);
    filters.map(|filter| filter.survey_margin(step)).fold(blur + ring, usize::max)
}

impl Survey {
    /// Surveys `land` for the points in `cells`. A cell has the number of its north-west node.
    pub fn new<'a>(
        land: &Pipeline,
        filters: impl Iterator<Item = &'a dyn LandFilter> + Clone,
        cells: Extent,
        step: f32,
    ) -> Self {
        let wanted = Extent::between(cells.first - 1, cells.last() + 2);
        let lattice = HeightLattice::sample(land, wanted.grown(margin(filters.clone(), step) as i32), step);
        let of_filters = filters.map(|filter| filter.survey(&lattice, wanted)).collect();
        Self { guide: guide(&lattice, wanted), of_filters }
    }
}

fn guide(lattice: &HeightLattice, wanted: Extent) -> Raster<Vec4> {
    let (blur, ring) = guide_radii(lattice.step);
    let smooth = lattice.blurred(lattice.heights.values.clone(), blur);
    let rows = ring * lattice.heights.extent.width();
    let at = |node| {
        let index = lattice.heights.extent.index(node);
        let around = 0.25 * (smooth[index - ring] + smooth[index + ring] + smooth[index - rows] + smooth[index + rows]);
        let gradient = lattice.gradient(&smooth, index);
        Vec4::new(smooth[index], gradient.x, gradient.y, (smooth[index] - around) / (ring as f32 * lattice.step))
    };
    Raster::from_fn(wanted, at)
}

/// Neighbouring points of a batch that lie in one cell of the lattice, at the same z.
pub struct Run {
    pub cell: IVec2,
    /// The spline's weights of the four rows of nodes.
    row_weights: [f32; 4],
    points: Range<usize>,
}

/// Where the points of a batch lie on a lattice.
#[derive(Default)]
pub struct Located {
    pub runs: Vec<Run>,
    /// For each point, the spline's weights of the four columns of nodes.
    column_weights: Vec<[f32; 4]>,
}

impl Located {
    pub fn locate(&mut self, xs: &[f64], zs: &[f64], step: f32) {
        let per_step = 1.0 / f64::from(step);
        let split = |position: f64| {
            let in_steps = position * per_step;
            let toward_zero = in_steps as i32;
            let cell = toward_zero - i32::from(f64::from(toward_zero) > in_steps);
            (cell, (in_steps - f64::from(cell)) as f32)
        };
        self.runs.clear();
        self.column_weights.clear();
        for (index, (&x, &z)) in xs.iter().zip(zs).enumerate() {
            let (column, across) = split(x);
            self.column_weights.push(spline_weights(across));
            match self.runs.last_mut() {
                Some(run) if run.cell.x == column && zs[index - 1] == z => run.points.end += 1,
                _ => {
                    let (row, down) = split(z);
                    let cell = IVec2::new(column, row);
                    self.runs.push(Run { cell, row_weights: spline_weights(down), points: index..index + 1 });
                }
            }
        }
    }

    /// Evaluates a cubic B-spline at each point. `raster_of` gives the raster for the run of that number.
    pub fn interpolate<'a>(&self, raster_of: impl Fn(usize) -> Option<&'a Raster<Vec4>>, planes: [&mut Plane; 4]) {
        let weighted = |[a, b, c, d]: [Vec4; 4], weights: [f32; 4]| {
            (a * weights[0] + b * weights[1]) + (c * weights[2] + d * weights[3])
        };
        let [first, second, third, fourth] = planes;
        for (number, run) in self.runs.iter().enumerate() {
            let Some(raster) = raster_of(number) else { return };
            let corner = raster.extent.index(run.cell - 1);
            let row = |row: usize| &raster.values[corner + row * raster.extent.width()..][..4];
            let rows = [row(0), row(1), row(2), row(3)];
            let column = |at: usize| weighted([rows[0][at], rows[1][at], rows[2][at], rows[3][at]], run.row_weights);
            let columns = [column(0), column(1), column(2), column(3)];
            for i in run.points.clone() {
                [first[i], second[i], third[i], fourth[i]] = weighted(columns, self.column_weights[i]).to_array();
            }
        }
    }
}
