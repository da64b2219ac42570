//! The line around a painted region, found by marching squares.

use glam::DVec2;
use timberline_terrain::{
    area::{SamplePoints, axis},
    regions::{Region, RegionMask},
};

/// The number of grid cells along the longer side of the region.
const GRID_CELLS: f64 = 110.0;

/// The line segments, in no order, along which the region's weight is one half.
pub fn edge_of(region: &Region) -> Vec<[DVec2; 2]> {
    let area = region.area();
    if area.is_nowhere() {
        return Vec::new();
    }
    let step = area.size().max_element() / GRID_CELLS;
    let [xs, zs] =
        [0, 1].map(|dimension| axis(area.min[dimension], step, (area.size()[dimension] / step) as usize + 2));
    let weights = RegionMask::new(region).weights(SamplePoints::Grid { xs: &xs, zs: &zs });
    let mut segments = Vec::new();
    for (row, column) in (1..zs.len()).flat_map(|row| (1..xs.len()).map(move |column| (row, column))) {
        let corner =
            |(row, column): (usize, usize)| (DVec2::new(xs[column], zs[row]), weights[row * xs.len() + column] - 0.5);
        let corners = [(row - 1, column - 1), (row - 1, column), (row, column), (row, column - 1)].map(corner);
        let crossing = |side: usize| {
            let [(from, from_weight), (to, to_weight)] = [corners[side], corners[(side + 1) % 4]];
            ((from_weight < 0.0) != (to_weight < 0.0))
                .then(|| from.lerp(to, (from_weight / (from_weight - to_weight)).into()))
        };
        let crossings: Vec<_> = (0..4).filter_map(crossing).collect();
        segments.extend(crossings.as_chunks().0);
    }
    segments
}
