//! Which stretches of a picture's edge are land. Beyond the others the sea goes on.

use super::{finish::ElevationFile, settings::Image};
use glam::DVec2;
use timberline_core::math::{lerp, smoothstep};

/// Ground at or under this height, in metres, counts as sea.
pub const SEA_LEVEL: f32 = 0.25;

/// Each side is judged at this many places, from this many samples between one and the next.
const PLACES: usize = 9;
const PROBES: usize = 16;

/// No land goes on where no more than the first share of the edge is land, and all of it from the second.
const LAND_SHARES: [f32; 2] = [0.3, 0.9];

/// The share that is land around each of a few places, row by row. Only those on the edge count.
#[derive(Clone)]
pub struct EdgeLand([[f32; PLACES]; PLACES]);

impl EdgeLand {
    pub fn new(grid: &ElevationFile, image: &Image) -> Self {
        let steps = (PLACES - 1) * PROBES;
        let mut counts = [[[0.0; 2]; PLACES]; PLACES];
        for [across, down] in (0..=steps).flat_map(|step| [[step, 0], [step, steps], [0, step], [steps, step]]) {
            let sample = grid.at((grid.size[0] - 1) * across / steps, (grid.size[1] - 1) * down / steps);
            let is_land = lerp(image.low, image.high, sample) > SEA_LEVEL;
            counts[(down + PROBES / 2) / PROBES][(across + PROBES / 2) / PROBES][usize::from(is_land)] += 1.0;
        }
        // A sea bed, or a planet without a sea, has no coast.
        let has_coast = image.low.max(image.high) > SEA_LEVEL;
        Self(counts.map(|row| row.map(|[sea, land]| if has_coast && sea > 0.0 { land / (sea + land) } else { 1.0 })))
    }

    /// From 0 to 1, at the edge nearest to `place`, which counts the picture's width and length as 1.
    pub fn share_at(&self, place: DVec2) -> f32 {
        let place = place.clamp(DVec2::ZERO, DVec2::ONE).as_vec2() * (PLACES - 1) as f32;
        let [column, row] = place.to_array().map(|at| (at as usize).min(PLACES - 2));
        let along = |row: usize| lerp(self.0[row][column], self.0[row][column + 1], place.x - column as f32);
        smoothstep(LAND_SHARES[0], LAND_SHARES[1], lerp(along(row), along(row + 1), place.y - row as f32))
    }
}
