//! The roughness and the beds of the rock, up a plumb line.

use super::part::RockGrain;
use crate::{noise::Mapping, strata};
use glam::DVec2;
use timberline_core::{
    grain::{self, GRAIN, SIDE},
    hash,
    math::{ease, lerp, limit, split},
};

/// Each size of roughness: its width and its height in metres, and its share.
const OCTAVES: [(f64, f32, f32); 3] = [(12.0, 8.0, 0.62), (4.8, 2.7, 0.46), (2.3, 1.6, 0.2)];

/// The ledges that the beds make, as a share of the roughness.
const LEDGES: f32 = 0.7;

/// About how many metres it is to a soft bed, per unit of the beds' pattern and metre of their thickness.
const BED_DISTANCE: f32 = 0.9;

pub struct RockNoise {
    octaves: [(Mapping, u32); OCTAVES.len()],
    folds: Mapping,
    /// The pattern that colours the beds, smoothed. It is positive in the pale ones, which are the soft ones.
    beds: Box<[f32; SIDE]>,
    thickness: f32,
}

impl RockNoise {
    pub fn new(bed_thickness: f32, seed: u32) -> Self {
        let octave = |number: usize| {
            let seed = hash::combine(hash::purpose(seed, "rough rock"), number as u32);
            (Mapping::new(OCTAVES[number].0, 0.5 + number as f64, seed), seed)
        };
        let bed = |row: usize| {
            let rows = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|step| (row as f64 + step) / SIDE as f64);
            rows.iter().map(|&v| grain::sample(&GRAIN, 0.0, v).x).sum::<f32>() / rows.len() as f32
        };
        Self {
            octaves: std::array::from_fn(octave),
            folds: strata::fold_mapping(),
            beds: Box::new(std::array::from_fn(bed)),
            thickness: bed_thickness,
        }
    }

    /// How many metres lower than usual the beds lie at `point`.
    pub fn fold_at(&self, point: DVec2) -> f32 {
        let (u, v) = self.folds.map(point.x, point.y);
        strata::FOLD_HEIGHT * grain::sample(&GRAIN, u, v).y
    }

    /// The beds' pattern at a height where they are not folded.
    #[inline(always)]
    pub fn bed_at(&self, y: f32) -> f32 {
        let (row, share) = split(f64::from(y * strata::repeats_per_metre(self.thickness)) * SIDE as f64);
        lerp(self.beds[row as usize % SIDE], self.beds[row.wrapping_add(1) as usize % SIDE], share)
    }

    pub fn core(&self, point: DVec2) -> DrillCore<'_> {
        let octave = |(mapping, seed): (Mapping, u32)| {
            let (u, v) = mapping.map(point.x, point.y);
            let [(x, s), (z, t)] = [u, v].map(split);
            let corners = [(0, 0), (1, 0), (0, 1), (1, 1)]
                .map(|(east, south)| hash::cell(seed, x.wrapping_add(east), z.wrapping_add(south)));
            CoreOctave { corners, shares: [ease(s), ease(t)] }
        };
        DrillCore { rock_noise: self, fold: self.fold_at(point), octaves: self.octaves.map(octave) }
    }
}

/// Value noise along a vertical line.
struct CoreOctave {
    corners: [u32; 4],
    shares: [f32; 2],
}

impl CoreOctave {
    #[inline(always)]
    fn on_plane(&self, plane: u32) -> f32 {
        let salt = plane.wrapping_mul(0x9e37_79b9);
        let value = |corner: usize| hash::signed(hash::mix(self.corners[corner] ^ salt));
        lerp(lerp(value(0), value(1), self.shares[0]), lerp(value(2), value(3), self.shares[0]), self.shares[1])
    }

    #[inline(always)]
    fn at(&self, cells: f32) -> f32 {
        let (cell, share) = split(cells.into());
        lerp(self.on_plane(cell), self.on_plane(cell.wrapping_add(1)), ease(share))
    }
}

pub struct DrillCore<'a> {
    rock_noise: &'a RockNoise,
    fold: f32,
    octaves: [CoreOctave; OCTAVES.len()],
}

impl DrillCore<'_> {
    #[inline(always)]
    pub fn at<const LANES: usize>(&self, ys: &[f32; LANES]) -> RockGrain<LANES> {
        let mut grain = RockGrain { rough: [0.0; LANES], to_soft_bed: [0.0; LANES] };
        for (lane, y) in ys.iter().enumerate() {
            let bed = self.rock_noise.bed_at(y + self.fold);
            grain.rough[lane] = -LEDGES * bed;
            grain.to_soft_bed[lane] = -bed * BED_DISTANCE * self.rock_noise.thickness;
        }
        for (octave, (_, height, share)) in self.octaves.iter().zip(OCTAVES) {
            let per_metre = 1.0 / height;
            for (rough, y) in grain.rough.iter_mut().zip(ys) {
                *rough += share * octave.at((y + self.fold) * per_metre);
            }
        }
        for rough in &mut grain.rough {
            *rough = limit(*rough, -1.0, 1.0);
        }
        grain
    }
}
