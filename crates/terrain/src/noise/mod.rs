//! Noise functions that are evaluated at any list of points, in loops that vectorise.
//!
//! Gradient noise and simplex noise are Ken Perlin's, and cellular noise is Steven Worley's.

pub mod coherent;
#[cfg(test)]
mod tests;

use crate::area::{BATCH_SIZE, SamplePoints};
use noise::permutationtable::{NoiseHasher, PermutationTable};
use std::sync::Arc;
use timberline_core::{
    hash,
    math::{cell_and_fraction, fade, fast_clamp, fast_max, fast_min, lerp, signed_fract},
    portable::Portable,
    simd::Simd,
};

/// An affine map from world metres (x, z) to lattice cells (u, v). Each row has the factor of x, the factor of z, and
/// an offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatticeMapping {
    pub u: [f64; 3],
    pub v: [f64; 3],
}

impl LatticeMapping {
    /// A lattice of square cells `size` metres wide, with a corner at the origin.
    pub fn axis_aligned(size: f64) -> Self {
        Self { u: [1.0 / size, 0.0, 0.0], v: [0.0, 1.0 / size, 0.0] }
    }

    /// A lattice of square cells `size` metres wide, rotated by `angle` radians and shifted at random by `seed`.
    pub fn new(size: f64, angle: f64, seed: u32) -> Self {
        Self::axis_aligned(size).rotated(angle).shifted(seed)
    }

    /// Rotates the lattice by `angle` radians.
    pub fn rotated(self, angle: f64) -> Self {
        let (sin, cos) = angle.portable_sin_cos();
        let row = |a: f64, b: f64| std::array::from_fn(|index| a * self.u[index] + b * self.v[index]);
        Self { u: row(cos, sin), v: row(-sin, cos) }
    }

    /// Makes the cells `factor` times as long along u.
    pub fn stretched(self, factor: f64) -> Self {
        Self { u: self.u.map(|term| term / factor), ..self }
    }

    /// Shifts the lattice by a random fraction of a cell. Gradient noise is zero at lattice corners, so unshifted
    /// octaves would share their zeros.
    pub fn shifted(mut self, seed: u32) -> Self {
        self.u[2] += f64::from(hash::unit(hash::combine(seed, 1)));
        self.v[2] += f64::from(hash::unit(hash::combine(seed, 2)));
        self
    }

    /// Skews the lattice so that each cell is two of simplex noise's equilateral triangles.
    fn skewed(self) -> Self {
        /// The skew factor of two-dimensional simplex noise: (√3 - 1) / 2.
        const SKEW: f64 = 0.366_025_403_784_438_6;
        let sheared = |row: [f64; 3]| std::array::from_fn(|index| row[index] + (self.u[index] + self.v[index]) * SKEW);
        Self { u: sheared(self.u), v: sheared(self.v) }
    }

    pub fn is_axis_aligned(&self) -> bool {
        self.u[1] == 0.0 && self.v[0] == 0.0
    }

    /// Converts a world position to lattice coordinates.
    #[inline(always)]
    pub fn map(&self, x: f64, z: f64) -> (f64, f64) {
        (self.u[0] * x + self.u[1] * z + self.u[2], self.v[0] * x + self.v[1] * z + self.v[2])
    }
}

/// A source of the gradient vector at each corner of a lattice.
pub trait Gradients: Copy {
    fn at(self, x: u32, z: u32) -> (f32, f32);
}

/// The largest component of a hashed gradient. With this value, the noise almost never leaves -1 to 1.
const MAX_GRADIENT: f32 = 1.7;

/// Gradients of any direction and length, hashed from a seed. They show no grain, do not repeat, and need no table
/// look-ups.
#[derive(Clone, Copy)]
pub struct HashedGradients(pub u32);

impl Gradients for HashedGradients {
    #[inline(always)]
    fn at(self, x: u32, z: u32) -> (f32, f32) {
        let bits = hash::cell(self.0, x, z);
        // Scales a signed 32-bit integer to the range of a component.
        const SCALE: f32 = MAX_GRADIENT / 2_147_483_648.0;
        (bits as i32 as f32 * SCALE, (bits << 16) as i32 as f32 * SCALE)
    }
}

/// The `noise` crate's permutation table and four diagonal gradients, as Terrust used them. Noise from these gradients
/// is clamped to between -1 and 1.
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
        let component = |bit: u8| if bits & bit == 0 { std::f32::consts::SQRT_2 } else { -std::f32::consts::SQRT_2 };
        (component(1), component(2))
    }
}

/// One kind of noise on one lattice.
#[derive(Clone)]
pub struct Noise {
    pub basis: Basis,
    pub mapping: LatticeMapping,
    pub seed: u32,
}

/// The function that a [`Noise`] evaluates on its lattice.
#[derive(Clone)]
pub enum Basis {
    Perlin,
    Classic(Arc<Classic>),
    Simplex,
    Cellular,
    Dunes,
}

impl Noise {
    /// Perlin noise with features `size` metres wide, on a lattice that `seed` rotates and shifts.
    pub fn perlin(size: f64, seed: u32) -> Self {
        Self {
            basis: Basis::Perlin,
            mapping: LatticeMapping::new(size, f64::from(hash::signed(hash::mix(seed))) * 3.0, seed),
            seed,
        }
    }

    /// The value of the noise at each of `points`.
    pub fn values(&self, simd: Simd, points: SamplePoints) -> Vec<f32> {
        let mut values = vec![0.0; points.count()];
        points.in_batches(|range, xs, zs| self.sample(simd, xs, zs, &mut values[range]));
        values
    }

    /// An upper bound on the magnitude of the noise.
    pub fn max_magnitude(&self) -> f32 {
        if matches!(self.basis, Basis::Perlin) { MAX_GRADIENT } else { 1.0 }
    }

    /// Writes the noise at each point into `out`.
    pub fn sample(&self, simd: Simd, xs: &[f64], zs: &[f64], out: &mut [f32]) {
        let mapping = self.mapping;
        let seed = self.seed;
        for ((xs, zs), out) in xs.chunks(BATCH_SIZE).zip(zs.chunks(BATCH_SIZE)).zip(out.chunks_mut(BATCH_SIZE)) {
            let mut cells = LatticeCoords::EMPTY;
            match &self.basis {
                Basis::Perlin => cells.locate(simd, mapping, xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    move |u, v| perlin(HashedGradients(seed), u, v),
                ),
                Basis::Classic(table) => cells.locate(simd, mapping, xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    |u, v| fast_clamp(perlin(&**table, u, v), -1.0, 1.0),
                ),
                Basis::Simplex => cells.locate(simd, mapping.skewed(), xs, zs).fill(
                    simd,
                    out,
                    #[inline(always)]
                    move |u, v| fast_clamp(simplex(HashedGradients(seed), u, v) * 0.8, -1.0, 1.0),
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

/// A position along one axis of a lattice: the cell's index, and the fraction of the way across it.
pub type CellCoord = (u32, f32);

/// The lattice positions of one batch of points. Finding them needs double precision, and evaluating the noise does
/// not. Separate loops for the two steps give the second twice as many SIMD lanes.
#[repr(align(64))]
pub struct LatticeCoords {
    indices: [[u32; BATCH_SIZE]; 2],
    fractions: [[f32; BATCH_SIZE]; 2],
}

impl LatticeCoords {
    pub const EMPTY: Self = Self { indices: [[0; BATCH_SIZE]; 2], fractions: [[0.0; BATCH_SIZE]; 2] };

    /// Finds the lattice position of each point of one batch.
    pub fn locate(&mut self, simd: Simd, mapping: LatticeMapping, xs: &[f64], zs: &[f64]) -> &Self {
        let Self { indices: [columns, rows], fractions: [across, down] } = self;
        simd.run(
            #[inline(always)]
            move || {
                for i in 0..xs.len().min(zs.len()).min(BATCH_SIZE) {
                    let (u, v) = mapping.map(xs[i], zs[i]);
                    (columns[i], across[i]) = cell_and_fraction(u);
                    (rows[i], down[i]) = cell_and_fraction(v);
                }
            },
        );
        self
    }

    /// The position of one point along u and along v.
    #[inline(always)]
    pub fn at(&self, index: usize) -> (CellCoord, CellCoord) {
        ((self.indices[0][index], self.fractions[0][index]), (self.indices[1][index], self.fractions[1][index]))
    }

    /// Writes `value` of each point's lattice position into `out`.
    #[inline(always)]
    fn fill(&self, simd: Simd, out: &mut [f32], value: impl Fn(CellCoord, CellCoord) -> f32) {
        simd.run(
            #[inline(always)]
            move || {
                let count = out.len().min(BATCH_SIZE);
                for (index, out) in out[..count].iter_mut().enumerate() {
                    let (u, v) = self.at(index);
                    *out = value(u, v);
                }
            },
        );
    }
}

#[inline(always)]
fn perlin(gradients: impl Gradients, (x, s): CellCoord, (z, t): CellCoord) -> f32 {
    let east = x.wrapping_add(1);
    let south = z.wrapping_add(1);
    let north_edge = lerp(gradient_dot(gradients, x, z, s, t), gradient_dot(gradients, east, z, s - 1.0, t), fade(s));
    let south_edge = lerp(
        gradient_dot(gradients, x, south, s, t - 1.0),
        gradient_dot(gradients, east, south, s - 1.0, t - 1.0),
        fade(s),
    );
    lerp(north_edge, south_edge, fade(t))
}

/// One corner's contribution: the dot product of the gradient at corner (`x`, `z`) with the offset (`s`, `t`) from it.
#[inline(always)]
fn gradient_dot(gradients: impl Gradients, x: u32, z: u32, s: f32, t: f32) -> f32 {
    let (along_s, along_t) = gradients.at(x, z);
    along_s * s + along_t * t
}

#[inline(always)]
fn simplex(gradients: impl Gradients, (x, s): CellCoord, (z, t): CellCoord) -> f32 {
    /// The inverse skew factor of two-dimensional simplex noise: (3 - √3) / 6.
    const UNSKEW: f32 = 0.211_324_87;
    let (step_x, step_z) = if s > t { (1, 0) } else { (0, 1) };
    let (s, t) = (s - (s + t) * UNSKEW, t - (s + t) * UNSKEW);
    let mut sum = 0.0;
    for (dx, dz, steps) in [(0_i32, 0_i32, 0.0), (step_x, step_z, 1.0), (1, 1, 2.0)] {
        let s = s - dx as f32 + steps * UNSKEW;
        let t = t - dz as f32 + steps * UNSKEW;
        let falloff = fast_max(1.0 - 2.0 * (s * s + t * t), 0.0);
        let squared = falloff * falloff;
        sum += squared
            * (2.0 + squared)
            * gradient_dot(gradients, x.wrapping_add_signed(dx), z.wrapping_add_signed(dz), s, t);
    }
    sum
}

/// Worley noise, with a cone on each cell's feature point. It is 1 at that point, and falls to -1 a cell's width away.
#[inline(always)]
fn cellular(seed: u32, (x, s): CellCoord, (z, t): CellCoord) -> f32 {
    let mut nearest = 1.0;
    for dz in -1..2 {
        for dx in -1..2 {
            let bits = hash::cell(seed, x.wrapping_add_signed(dx), z.wrapping_add_signed(dz));
            let a = dx as f32 + 0.5 + 0.4 * hash::signed(bits) - s;
            let b = dz as f32 + 0.5 + 0.4 * hash::signed(bits << 16) - t;
            nearest = fast_min(nearest, a * a + b * b);
        }
    }
    1.0 - 2.0 * nearest.sqrt()
}

/// Sand dunes, whose wandering crests repeat along v. Each has a long windward slope and a short slip face.
#[inline(always)]
fn dunes(seed: u32, u: f64, v: f64) -> f32 {
    /// The windward slope takes up this fraction of a dune's period.
    const CREST_POSITION: f32 = 0.68;
    let wander = perlin(HashedGradients(seed), cell_and_fraction(u * 0.55), cell_and_fraction(v * 0.4)) * 1.25
        + perlin(HashedGradients(!seed), cell_and_fraction(u * 1.3), cell_and_fraction(v * 0.9)) * 0.22;
    let strength = fast_clamp(
        0.6 + perlin(HashedGradients(seed ^ 0x5bd1_e995), cell_and_fraction(u * 0.6), cell_and_fraction(v * 0.7)),
        0.0,
        1.0,
    );
    let phase = signed_fract(cell_and_fraction(v).1 + wander) + 0.5;
    let rise = fast_min(phase * (1.0 / CREST_POSITION), (1.0 - phase) * (1.0 / (1.0 - CREST_POSITION)));
    rise * rise * (2.0 - rise) * fade(strength) * 2.0 - 1.0
}
