//! Finds which stretches of a heightmap's edge are land. Beyond the other stretches, the sea continues.

use super::{elevation_file::ElevationFile, settings::Image};
use glam::DVec2;
use timberline_core::math::{lerp, smoothstep};

/// Ground at or under this height, in metres, counts as sea.
pub const SEA_LEVEL: f32 = 0.25;

/// The number of stations along each side at which the share of land is stored.
const STATIONS: usize = 9;
/// The number of samples from one station to the next.
const SAMPLES_PER_STATION: usize = 16;

/// No land continues past an edge that has at most the first share of land. All of it continues from the second.
const LAND_SHARES: [f32; 2] = [0.3, 0.9];

/// The share of land around each station of a coarse grid, row by row. Only the stations on the edge are measured.
#[derive(Clone)]
pub struct EdgeLand([[f32; STATIONS]; STATIONS]);

impl EdgeLand {
    pub fn new(grid: &ElevationFile, image: &Image) -> Self {
        let steps = (STATIONS - 1) * SAMPLES_PER_STATION;
        let mut counts = [[[0.0; 2]; STATIONS]; STATIONS];
        for [across, down] in (0..=steps).flat_map(|step| [[step, 0], [step, steps], [0, step], [steps, step]]) {
            let sample = grid.at((grid.size[0] - 1) * across / steps, (grid.size[1] - 1) * down / steps);
            let is_land = lerp(image.low, image.high, sample) > SEA_LEVEL;
            counts[(down + SAMPLES_PER_STATION / 2) / SAMPLES_PER_STATION]
                [(across + SAMPLES_PER_STATION / 2) / SAMPLES_PER_STATION][usize::from(is_land)] += 1.0;
        }
        // A sea bed, or a planet without a sea, has no coast.
        let has_coast = image.low.max(image.high) > SEA_LEVEL;
        Self(counts.map(|row| row.map(|[sea, land]| if has_coast && sea > 0.0 { land / (sea + land) } else { 1.0 })))
    }

    /// How much land continues, from 0 to 1, at the edge nearest to `position`. That runs from 0 to 1 across the
    /// heightmap.
    pub fn share_at(&self, position: DVec2) -> f32 {
        let position = position.clamp(DVec2::ZERO, DVec2::ONE).as_vec2() * (STATIONS - 1) as f32;
        let [column, row] = position.to_array().map(|at| (at as usize).min(STATIONS - 2));
        let along = |row: usize| lerp(self.0[row][column], self.0[row][column + 1], position.x - column as f32);
        smoothstep(LAND_SHARES[0], LAND_SHARES[1], lerp(along(row), along(row + 1), position.y - row as f32))
    }
}
