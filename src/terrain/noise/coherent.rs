//! Perlin noise on a regular grid, hashed once per lattice cell instead of once per sample.
//!
//! Along one row of cells, the blend of the corner gradients across x does not depend on z. It is kept in four
//! arrays, and each sample is then three multiply-adds over contiguous floats.

use super::{Basis, Frame, Gradients, Hashed, Noise};
use crate::{
    math::{fade, limit, split},
    simd::Simd,
};

/// Samples per group: one AVX-512 register, aligned to a cache line.
const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

/// Whether [`sum`] can do `noise`.
pub fn accepts(noise: &Noise) -> bool {
    matches!(noise.basis, Basis::Perlin | Basis::Classic(_)) && noise.frame.is_axis_aligned()
}

/// One octave's state while the rows go by.
struct Sweep {
    /// Each run of columns that share a cell: the cell, and the run's end.
    runs: Vec<(u32, usize)>,
    fractions: Vec<f32>,
    /// The lattice row that `terms` holds.
    row: Option<u32>,
    /// The four arrays, interleaved by groups.
    terms: Vec<[Lanes; 4]>,
}

impl Sweep {
    fn new(frame: &Frame, xs: &[f64]) -> Self {
        let (mut runs, mut fractions) = (Vec::<(u32, usize)>::new(), Vec::with_capacity(xs.len()));
        for (column, &x) in xs.iter().enumerate() {
            let (cell, fraction) = split(frame.map(x, 0.0).0);
            fractions.push(fraction);
            match runs.last_mut() {
                Some((last, end)) if *last == cell => *end = column + 1,
                _ => runs.push((cell, column + 1)),
            }
        }
        Self { runs, fractions, row: None, terms: vec![Default::default(); xs.len().div_ceil(LANES)] }
    }

    #[inline(always)]
    fn enter(&mut self, gradients: impl Gradients, row: u32) {
        let mut start = 0;
        for &(cell, end) in &self.runs {
            let (east, south) = (cell.wrapping_add(1), row.wrapping_add(1));
            let edges = [row, south].map(|z| (gradients.at(cell, z), gradients.at(east, z)));
            for column in start..end {
                let s = self.fractions[column];
                let weight = fade(s);
                // Along each edge: the value on it, and its slope away from it.
                let [north, south] = edges.map(|(west, east)| {
                    (west.0 * s + (east.0 * (s - 1.0) - west.0 * s) * weight, west.1 + (east.1 - west.1) * weight)
                });
                let terms = [north.0, north.1, south.0 - south.1 - north.0, south.1 - north.1];
                for (array, term) in self.terms[column / LANES].iter_mut().zip(terms) {
                    array.0[column % LANES] = term;
                }
            }
            start = end;
        }
        self.row = Some(row);
    }
}

/// `base` plus each noise times its height, at every x on every z.
pub fn sum(simd: Simd, octaves: &[(Noise, f32)], base: f32, xs: &[f64], zs: &[f64]) -> Vec<f32> {
    let mut sweeps: Vec<_> = octaves.iter().map(|(noise, _)| Sweep::new(&noise.frame, xs)).collect();
    let mut heights = Vec::with_capacity(xs.len() * zs.len() + LANES);
    let mut weights = vec![[0.0; 4]; octaves.len()];
    simd.run(
        #[inline(always)]
        || {
            for &z in zs {
                for (((noise, height), sweep), weights) in octaves.iter().zip(&mut sweeps).zip(&mut weights) {
                    let (row, t) = split(noise.frame.map(0.0, z).1);
                    if sweep.row != Some(row) {
                        match &noise.basis {
                            Basis::Classic(table) => sweep.enter(&**table, row),
                            _ => sweep.enter(Hashed(noise.seed), row),
                        }
                    }
                    *weights = [*height, t, fade(t), t * fade(t)];
                }
                let end = heights.len() + xs.len();
                for group in 0..xs.len().div_ceil(LANES) {
                    let mut total = [base; LANES];
                    for (sweep, &[height, p, q, r]) in sweeps.iter().zip(&weights) {
                        let [a, b, c, d] = &sweep.terms[group];
                        for (lane, total) in total.iter_mut().enumerate() {
                            *total +=
                                height * limit(a.0[lane] + b.0[lane] * p + (c.0[lane] * q + d.0[lane] * r), -1.0, 1.0);
                        }
                    }
                    heights.extend_from_slice(&total);
                }
                heights.truncate(end);
            }
        },
    );
    heights
}
