//! Reads the guide: the smoothed land whose slopes steer the gullies where there are no valleys.
//!
//! The guide is read four times for each point, which costs more than all else under a landform. So a picture's grid
//! reads it at every second row and column, and interpolates. Those are the vertices of the picture's mesh, which
//! therefore keep their true heights.

use crate::{
    area::{BATCH_SIZE, SamplePoints, axis},
    pipeline::{request::Request, stage::NearbyStages},
    samples::Samples,
};
use timberline_core::{math::lerp, simd::Simd};

/// The guide's heights at each of its four offsets from some points.
pub type GuideHeights = [Vec<f32>; 4];

/// The guide near some points, with the offsets that it is read at.
pub struct GullyGuide<'a> {
    pub land: NearbyStages<'a>,
    pub offsets: [[f64; 2]; 4],
}

impl GullyGuide<'_> {
    /// Reads the guide around one batch of points, into `heights`. The layers are read at the offsets from each warped
    /// point. Landforms and strokes are not warped, so they are read at the same offsets from the unwarped point.
    /// `scratch` has buffers that are reused from batch to batch.
    pub fn read_batch(
        &self,
        request: Request,
        [unwarped, warped]: [[&[f64]; 2]; 2],
        scratch: &mut Samples,
        heights: &mut GuideHeights,
    ) {
        let count = unwarped[0].len();
        let mut moved = [[0.0; BATCH_SIZE]; 2];
        for (offset, heights) in self.offsets.iter().zip(heights) {
            for (axis, moved_warped) in scratch.warped.get_or_insert_default().iter_mut().enumerate() {
                moved_warped.resize(count, 0.0);
                move_along_axis(
                    request.simd,
                    [unwarped[axis], warped[axis]],
                    offset[axis],
                    [&mut moved[axis], moved_warped],
                );
            }
            let points = SamplePoints::Points { xs: &moved[0][..count], zs: &moved[1][..count] };
            self.land.sample(request.heights_at(points), scratch);
            heights.extend_from_slice(&scratch.heights);
        }
    }

    /// The guide around all the request's points, if they are a picture's grid. `is_warped` says whether the land is.
    pub fn interpolated(&self, request: Request, is_warped: bool) -> Option<GuideHeights> {
        let SamplePoints::Grid { xs, zs } = request.points else { return None };
        let spacing = f64::from(request.smallest_feature);
        let [columns, rows] = [HalvedAxis::of(xs, spacing)?, HalvedAxis::of(zs, spacing)?];
        let nodes = SamplePoints::Grid { xs: &columns.nodes, zs: &rows.nodes };
        let mut scratch = Samples::default();
        if is_warped {
            self.land.sample(request.heights_at(nodes), &mut scratch);
        }
        let warped = scratch.warped.take();
        let mut at_nodes = GuideHeights::default();
        nodes.in_batches(|range, xs, zs| {
            let warped = warped.as_ref().map_or([xs, zs], |[xs, zs]| [&xs[range.clone()], &zs[range.clone()]]);
            self.read_batch(request, [[xs, zs], warped], &mut scratch, &mut at_nodes);
        });
        Some(at_nodes.map(|heights| upsampled(&heights, &columns, &rows)))
    }
}

/// Adds `offset` to the `warped` coordinates, into `moved_warped`. `moved` gets the `unwarped` ones, moved as far.
fn move_along_axis(simd: Simd, [unwarped, warped]: [&[f64]; 2], offset: f64, [moved, moved_warped]: [&mut [f64]; 2]) {
    simd.run(
        #[inline(always)]
        || {
            for ((moved, moved_warped), (unwarped, warped)) in
                moved.iter_mut().zip(moved_warped).zip(unwarped.iter().zip(warped))
            {
                *moved_warped = warped + offset;
                *moved = unwarped + (*moved_warped - warped);
            }
        },
    );
}

/// Every second line of a grid that is fixed to the world, as far as is needed to enclose some of that grid's lines.
struct HalvedAxis {
    nodes: Vec<f64>,
    /// The enclosed lines, counted in the whole grid from the first node.
    lines: std::ops::Range<usize>,
}

impl HalvedAxis {
    /// Returns `None` unless `lines` are consecutive multiples of `spacing`.
    fn of(lines: &[f64], spacing: f64) -> Option<Self> {
        let first = (lines.first()? / spacing).round();
        let is_regular =
            spacing.is_normal() && (0..).zip(lines).all(|(step, line)| *line == (first + f64::from(step)) * spacing);
        let skipped = first.rem_euclid(2.0);
        let lines = skipped as usize..skipped as usize + lines.len();
        is_regular.then(|| Self { nodes: axis((first - skipped) * spacing, 2.0 * spacing, lines.end / 2 + 1), lines })
    }
}

/// Interpolates values at the nodes bilinearly, at each enclosed column and row.
fn upsampled(values: &[f32], columns: &HalvedAxis, rows: &HalvedAxis) -> Vec<f32> {
    let width = columns.nodes.len();
    let mut all = Vec::with_capacity(columns.lines.len() * rows.lines.len());
    let mut whole_row = vec![[0.0; 2]; width];
    let mut at_nodes = vec![0.0; width + 1];
    for row in rows.lines.clone() {
        let [north, south] = [row / 2, row.div_ceil(2)].map(|row| &values[row * width..][..width]);
        for (value, (north, south)) in at_nodes.iter_mut().zip(north.iter().zip(south)) {
            *value = lerp(*north, *south, 0.5);
        }
        for (pair, (west, east)) in whole_row.iter_mut().zip(at_nodes.iter().zip(&at_nodes[1..])) {
            *pair = [*west, lerp(*west, *east, 0.5)];
        }
        all.extend_from_slice(&whole_row.as_flattened()[columns.lines.clone()]);
    }
    all
}

#[cfg(test)]
mod tests {
    use crate::{
        area::{SamplePoints, axis},
        test_world::TestWorld,
    };

    #[test]
    fn a_pictures_grid_has_true_heights_at_its_mesh_vertices_and_nearly_true_ones_between() {
        const SIDE: usize = 67;
        for preset in ["alpine", "canyon", "iceland"] {
            let mut world = TestWorld::preset(preset);
            world.terrain.filters.clear();
            let land = world.land();
            for (first, spacing) in [(-1, 0.5), (-900, 2.0), (-33, 32.0)] {
                let lines = axis(f64::from(first) * spacing, spacing, SIDE);
                let grid = SamplePoints::Grid { xs: &lines, zs: &lines };
                let mut summed_error = 0.0;
                for (index, (shown, truth)) in
                    land.simplified(spacing).heights(grid).into_iter().zip(land.heights(grid)).enumerate()
                {
                    let is_vertex = [index % SIDE, index / SIDE].iter().all(|line| (first + *line as i32) % 2 == 0);
                    assert!(!is_vertex || shown == truth, "{preset} at {spacing} m");
                    summed_error += f64::from((shown - truth).abs());
                }
                assert!(
                    summed_error / ((SIDE * SIDE) as f64) < 0.02 * spacing,
                    "{preset} at {spacing} m: {summed_error}"
                );
            }
        }
    }
}
