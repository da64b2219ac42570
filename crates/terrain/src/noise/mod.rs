//! Noise at any list of places, in loops that vectorise.
//!
//! Gradient and simplex noise are Ken Perlin's, cellular noise is Steven Worley's.

pub mod coherent;
#[cfg(test)]
mod tests;

use crate::area::{BATCH, SamplePoints};
use noise::permutationtable::{NoiseHasher, PermutationTable};
use std::sync::Arc;
use timberline_core::{
    hash,
    math::{fade, larger, lerp, limit, smaller, split, wrap},
    portable::Portable,
    simd::Simd,
};

/// Where a lattice lies in the world: a linear map and a shift from metres to cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub u: [f64; 3],
    pub v: [f64; 3],
}

impl Mapping {
    /// Square cells `size` metres wide, with a corner at the origin.
    pub fn plain(size: f64) -> Self {
        Self { u: [1.0 / size, 0.0, 0.0], v: [0.0, 1.0 / size, 0.0] }
    }

    /// Cells turned by `angle` radians and shifted by `seed`, since noise is zero on its lattice.
    pub fn new(size: f64, angle: f64, seed: u32) -> Self {
        Self::plain(size).turned(angle).shifted(seed)
    }

    /// The same, with the lattice turned within its own plane.
    pub fn turned(self, angle: f64) -> Self {
        let (sin, cos) = angle.portable_sin_cos();
        let row = |a: f64, b: f64| std::array::from_fn(|index| a * self.u[index] + b * self.v[index]);
        Self { u: row(cos, sin), v: row(-sin, cos) }
    }

    /// The same, with cells `factor` times as long along u.
    pub fn stretched(self, factor: f64) -> Self {
        Self { u: self.u.map(|term| term / factor), ..self }
    }

    pub fn shifted(mut self, seed: u32) -> Self {
        self.u[2] += f64::from(hash::unit(hash::combine(seed, 1)));
        self.v[2] += f64::from(hash::unit(hash::combine(seed, 2)));
        self
    }

    /// The same, sheared so that each cell is two of simplex noise's equal-sided triangles.
    fn skewed(self) -> Self {
        let sheared = |row: [f64; 3]| {
            std::array::from_fn(|index| row[index] + (self.u[index] + self.v[index]) * 0.366_025_403_784_438_6)
        };
        Self { u: sheared(self.u), v: sheared(self.v) }
    }

    pub fn is_axis_aligned(&self) -> bool {
        self.u[1] == 0.0 && self.v[0] == 0.0
    }

    #[inline(always)]
    pub fn map(&self, x: f64, z: f64) -> (f64, f64) {
        (self.u[0] * x + self.u[1] * z + self.u[2], self.v[0] * x + self.v[1] * z + self.v[2])
    }
}

/// The gradient at each corner of a lattice.
pub trait Gradients: Copy {
    fn at(self, x: u32, z: u32) -> (f32, f32);
}

/// The largest part of a hashed gradient. It gives noise that all but never leaves -1 to 1.
const GRADIENT: f32 = 1.7;

/// Gradients of any direction and length: no grain, no repetition, and no table to gather from.
#[derive(Clone, Copy)]
pub struct Hashed(pub u32);

impl Gradients for Hashed {
    #[inline(always)]
    fn at(self, x: u32, z: u32) -> (f32, f32) {
        let bits = hash::cell(self.0, x, z);
        (bits as i32 as f32 * (GRADIENT / 2_147_483_648.0), (bits << 16) as i32 as f32 * (GRADIENT / 2_147_483_648.0))
    }
}

/// The `noise` crate's four diagonal gradients, as Terrust used them. Their noise is cut off at -1 and 1.
pub struct Classic(Box<[u8]>);

impl Classic {
    pub fn new(seed: u32) -> Self {
        let table = PermutationTable::new(seed);
        Self((0..256).map(|index| table.hash(&[index]) as u8).collect())
    }
}

impl Gradients for &Classic {
    #[inline(always)]
    fn at(self, x: u32, z: u32) -> (f32, f32) {
        let bits = self.0[usize::from(self.0[usize::from(x as u8)] ^ z as u8)];
        let part = |bit: u8| if bits & bit == 0 { std::f32::consts::SQRT_2 } else { -std::f32::consts::SQRT_2 };
        (part(1), part(2))
    }
}

/// One kind of noise on one lattice.
#[derive(Clone)]
pub struct Noise {
    pub basis: Basis,
    pub mapping: Mapping,
    pub seed: u32,
}

#[derive(Clone)]
pub enum Basis {
    Perlin,
    Classic(Arc<Classic>),
    Simplex,
    Cellular,
    Dunes,
}

impl Noise {
    /// Perlin noise with features `size` metres wide, at an angle of its own.
    pub fn perlin(size: f64, seed: u32) -> Self {
        Self {
            basis: Basis::Perlin,
            mapping: Mapping::new(size, f64::from(hash::signed(hash::mix(seed))) * 3.0, seed),
            seed,
        }
    }

    /// Its value at each of any number of places.
    pub fn values(&self, simd: Simd, places: SamplePoints) -> Vec<f32> {
        let mut values = vec![0.0; places.count()];
        places.in_batches(|range, xs, zs| self.sample(simd, xs, zs, &mut values[range]));
        values
    }

    /// No value of this noise is further from zero.
    pub fn reach(&self) -> f32 {
        if matches!(self.basis, Basis::Perlin) { GRADIENT } else { 1.0 }
    }

    /// Writes the noise at each place into `out`.
    pub fn sample(&self, simd: Simd, xs: &[f64], zs: &[f64], out: &mut [f32]) {
        let mapping = self.mapping;
        let seed = self.seed;
        for ((xs, zs), out) in xs.chunks(BATCH).zip(zs.chunks(BATCH)).zip(out.chunks_mut(BATCH)) {
            let mut cells = Cells::EMPTY;
            match &self.basis {
                Basis::Perlin => cells.locate(simd, mapping, xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    move |u, v| perlin(Hashed(seed), u, v),
                ),
                Basis::Classic(table) => cells.locate(simd, mapping, xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    |u, v| limit(perlin(&**table, u, v), -1.0, 1.0),
                ),
                Basis::Simplex => cells.locate(simd, mapping.skewed(), xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    move |u, v| limit(simplex(Hashed(seed), u, v) * 0.8, -1.0, 1.0),
                ),
                Basis::Cellular => cells.locate(simd, mapping, xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    move |u, v| cellular(seed, u, v),
                ),
                Basis::Dunes => simd.run(
                    #[inline(always)]
                    move || {
                        for ((out, &x), &z) in out.iter_mut().zip(xs).zip(zs) {
                            let (u, v) = mapping.map(x, z);
                            *out = dunes(seed, u, v);
                        }
                    },
                ),
            }
        }
    }
}

/// A cell's number along one axis, and the place in it from 0 to 1.
pub type InCell = (u32, f32);

/// Where a batch of places lies on a lattice. Finding that needs double precision, and all that follows does not;
/// in a loop of its own, the rest gets twice as many lanes.
#[repr(align(64))]
pub struct Cells {
    numbers: [[u32; BATCH]; 2],
    fractions: [[f32; BATCH]; 2],
}

impl Cells {
    pub const EMPTY: Self = Self { numbers: [[0; BATCH]; 2], fractions: [[0.0; BATCH]; 2] };

    pub fn locate(&mut self, simd: Simd, mapping: Mapping, xs: &[f64], zs: &[f64]) -> &Self {
        let Self { numbers: [columns, rows], fractions: [across, down] } = self;
        simd.run(
            #[inline(always)]
            move || {
                for i in 0..xs.len().min(zs.len()).min(BATCH) {
                    let (u, v) = mapping.map(xs[i], zs[i]);
                    (columns[i], across[i]) = split(u);
                    (rows[i], down[i]) = split(v);
                }
            },
        );
        self
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> (InCell, InCell) {
        ((self.numbers[0][index], self.fractions[0][index]), (self.numbers[1][index], self.fractions[1][index]))
    }

    #[inline(always)]
    fn fill(&self, simd: Simd, out: &mut [f32], value: impl Fn(InCell, InCell) -> f32) {
        simd.run(
            #[inline(always)]
            move || {
                let count = out.len().min(BATCH);
                for (index, out) in out[..count].iter_mut().enumerate() {
                    let (u, v) = self.at(index);
                    *out = value(u, v);
                }
            },
        );
    }
}

#[inline(always)]
fn perlin(gradients: impl Gradients, (x, s): InCell, (z, t): InCell) -> f32 {
    let east = x.wrapping_add(1);
    let south = z.wrapping_add(1);
    let north_edge = lerp(slope(gradients, x, z, s, t), slope(gradients, east, z, s - 1.0, t), fade(s));
    let south_edge =
        lerp(slope(gradients, x, south, s, t - 1.0), slope(gradients, east, south, s - 1.0, t - 1.0), fade(s));
    lerp(north_edge, south_edge, fade(t))
}

/// The height of the plane through corner `x`, `z` at the offset `s`, `t` from it.
#[inline(always)]
fn slope(gradients: impl Gradients, x: u32, z: u32, s: f32, t: f32) -> f32 {
    let (along_s, along_t) = gradients.at(x, z);
    along_s * s + along_t * t
}

#[inline(always)]
fn simplex(gradients: impl Gradients, (x, s): InCell, (z, t): InCell) -> f32 {
    const UNSKEW: f32 = 0.211_324_87;
    let (step_x, step_z) = if s > t { (1, 0) } else { (0, 1) };
    let (s, t) = (s - (s + t) * UNSKEW, t - (s + t) * UNSKEW);
    let mut sum = 0.0;
    for (dx, dz, steps) in [(0_i32, 0_i32, 0.0), (step_x, step_z, 1.0), (1, 1, 2.0)] {
        let s = s - dx as f32 + steps * UNSKEW;
        let t = t - dz as f32 + steps * UNSKEW;
        let reach = larger(1.0 - 2.0 * (s * s + t * t), 0.0);
        let squared = reach * reach;
        sum += squared * (2.0 + squared) * slope(gradients, x.wrapping_add_signed(dx), z.wrapping_add_signed(dz), s, t);
    }
    sum
}

/// A cone on each cell's feature point: 1 there, falling to -1 a cell away.
#[inline(always)]
fn cellular(seed: u32, (x, s): InCell, (z, t): InCell) -> f32 {
    let mut nearest = 1.0;
    for dz in -1..2 {
        for dx in -1..2 {
            let bits = hash::cell(seed, x.wrapping_add_signed(dx), z.wrapping_add_signed(dz));
            let a = dx as f32 + 0.5 + 0.4 * hash::signed(bits) - s;
            let b = dz as f32 + 0.5 + 0.4 * hash::signed(bits << 16) - t;
            nearest = smaller(nearest, a * a + b * b);
        }
    }
    1.0 - 2.0 * nearest.sqrt()
}

/// Wandering crests across v, each with a long windward side and a short slip face.
#[inline(always)]
fn dunes(seed: u32, u: f64, v: f64) -> f32 {
    const CREST: f32 = 0.68;
    let wander = perlin(Hashed(seed), split(u * 0.55), split(v * 0.4)) * 1.25
        + perlin(Hashed(!seed), split(u * 1.3), split(v * 0.9)) * 0.22;
    let strength = limit(0.6 + perlin(Hashed(seed ^ 0x5bd1_e995), split(u * 0.6), split(v * 0.7)), 0.0, 1.0);
    let phase = wrap(split(v).1 + wander) + 0.5;
    let rise = smaller(phase * (1.0 / CREST), (1.0 - phase) * (1.0 / (1.0 - CREST)));
    rise * rise * (2.0 - rise) * fade(strength) * 2.0 - 1.0
}
