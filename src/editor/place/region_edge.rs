//! The line around a painted region, found by marching squares.

use glam::DVec2;
use timberline_terrain::{
    area::{SamplePoints, axis},
    regions::{Region, RegionMask},
};

/// Squares along the longer side of the region.
const SQUARES: f64 = 110.0;

pub fn edge_of(region: &Region) -> Vec<[DVec2; 2]> {
    let area = region.area();
    if area.is_nowhere() {
        return Vec::new();
    }
    let step = area.size().max_element() / SQUARES;
    let [xs, zs] = [0, 1].map(|along| axis(area.min[along], step, (area.size()[along] / step) as usize + 2));
    let weights = RegionMask::new(region).weights(SamplePoints::Grid { xs: &xs, zs: &zs });
    let mut segments = Vec::new();
    for (row, column) in (1..zs.len()).flat_map(|row| (1..xs.len()).map(move |column| (row, column))) {
        let corner =
            |(row, column): (usize, usize)| (DVec2::new(xs[column], zs[row]), weights[row * xs.len() + column] - 0.5);
        let corners = [(row - 1, column - 1), (row - 1, column), (row, column), (row, column - 1)].map(corner);
        let crossing = |side: usize| {
            let [(from, here), (to, there)] = [corners[side], corners[(side + 1) % 4]];
            ((here < 0.0) != (there < 0.0)).then(|| from.lerp(to, (here / (here - there)).into()))
        };
        let crossings: Vec<_> = (0..4).filter_map(crossing).collect();
        segments.extend(crossings.as_chunks().0);
    }
    segments
}
