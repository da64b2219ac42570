//! The noise that roughens the rock, and the rock's hard and soft beds, along a vertical column.

use super::primitive::RockSamples;
use crate::{noise::LatticeMapping, strata};
use glam::DVec2;
use timberline_core::{
    grain::{self, GRAIN, SIDE},
    hash,
    math::{cell_and_fraction, ease, fast_clamp, lerp},
};

/// The octaves of the roughness: each a width and a height in metres, and a weight.
const OCTAVES: [(f64, f32, f32); 3] = [(12.0, 8.0, 0.62), (4.8, 2.7, 0.46), (2.3, 1.6, 0.2)];

/// The depth of the ledges that the beds make, as a share of the roughness.
const LEDGES: f32 = 0.7;

/// Converts the beds' pattern to an approximate distance to a soft bed, in bed thicknesses.
const BED_DISTANCE: f32 = 0.9;

/// The roughness and the bedding of a world's rock.
pub struct RockNoise {
    octaves: [(LatticeMapping, u32); OCTAVES.len()],
    folds: LatticeMapping,
    /// The pattern that colours the beds, smoothed. It is positive in the pale beds, which are the soft ones.
    beds: Box<[f32; SIDE]>,
    thickness: f32,
}

impl RockNoise {
    pub fn new(bed_thickness: f32, seed: u32) -> Self {
        let octave = |number: usize| {
            let seed = hash::combine(hash::purpose(seed, "rough rock"), number as u32);
            (LatticeMapping::new(OCTAVES[number].0, 0.5 + number as f64, seed), seed)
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

    /// How far folding has lowered the beds at `point`, in metres.
    pub fn fold_at(&self, point: DVec2) -> f32 {
        let (u, v) = self.folds.map(point.x, point.y);
        strata::FOLD_HEIGHT * grain::sample(&GRAIN, u, v).y
    }

    /// The beds' pattern at height `y`, without folding. It is positive in a soft bed.
    #[inline(always)]
    pub fn bed_at(&self, y: f32) -> f32 {
        let (row, share) = cell_and_fraction(f64::from(y * strata::repeats_per_metre(self.thickness)) * SIDE as f64);
        lerp(self.beds[row as usize % SIDE], self.beds[row.wrapping_add(1) as usize % SIDE], share)
    }

    /// Prepares the noise of the column at `point`, so that many heights can be evaluated cheaply.
    pub fn rock_column(&self, point: DVec2) -> RockColumn<'_> {
        let octave = |(mapping, seed): (LatticeMapping, u32)| {
            let (u, v) = mapping.map(point.x, point.y);
            let [(x, s), (z, t)] = [u, v].map(cell_and_fraction);
            let corners = [(0, 0), (1, 0), (0, 1), (1, 1)]
                .map(|(east, south)| hash::cell(seed, x.wrapping_add(east), z.wrapping_add(south)));
            ColumnOctave { corners, weights: [ease(s), ease(t)] }
        };
        RockColumn { rock_noise: self, fold: self.fold_at(point), octaves: self.octaves.map(octave) }
    }
}

/// One octave of 3D value noise, restricted to a vertical line.
struct ColumnOctave {
    /// The hashes of the four lattice columns around the line.
    corners: [u32; 4],
    /// The interpolation weights along x and along z.
    weights: [f32; 2],
}

impl ColumnOctave {
    /// The noise where the line crosses one horizontal plane of the lattice.
    #[inline(always)]
    fn on_plane(&self, plane: u32) -> f32 {
        let salt = plane.wrapping_mul(0x9e37_79b9);
        let value = |corner: usize| hash::signed(hash::mix(self.corners[corner] ^ salt));
        lerp(lerp(value(0), value(1), self.weights[0]), lerp(value(2), value(3), self.weights[0]), self.weights[1])
    }

    #[inline(always)]
    fn at(&self, cells: f32) -> f32 {
        let (cell, share) = cell_and_fraction(cells.into());
        lerp(self.on_plane(cell), self.on_plane(cell.wrapping_add(1)), ease(share))
    }
}

/// The rock's noise along one column.
pub struct RockColumn<'a> {
    rock_noise: &'a RockNoise,
    fold: f32,
    octaves: [ColumnOctave; OCTAVES.len()],
}

impl RockColumn<'_> {
    #[inline(always)]
    pub fn at<const LANES: usize>(&self, ys: &[f32; LANES]) -> RockSamples<LANES> {
        let mut grain = RockSamples { rough: [0.0; LANES], to_soft_bed: [0.0; LANES] };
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
            *rough = fast_clamp(*rough, -1.0, 1.0);
        }
        grain
    }
}
