//! The grid-coherent kernel: Perlin noise on a regular grid, with gradients hashed once per lattice cell instead of
//! once per sample.
//!
//! Along one row of cells, the blend of the corner gradients across x does not depend on z. That blend is kept in four
//! arrays, and each sample then takes three multiply-adds over contiguous floats.

use super::{Basis, Gradients, HashedGradients, LatticeMapping, Noise, perlin};
use std::{f32::consts::SQRT_2, ops::Range, sync::LazyLock};
use timberline_core::{
    math::{cell_and_fraction, fade, fast_clamp, lerp},
    simd::Simd,
};

/// Whether classic noise comes near 1 or -1 in a cell, and so may need clamping. The table is indexed by the sign bits
/// of the eight components of the cell's four gradients. Few cells come near, and never within a tenth of their edge,
/// so clamping is a separate pass.
static MAY_NEED_CLAMPING: LazyLock<[bool; 256]> = LazyLock::new(|| {
    #[derive(Clone, Copy)]
    struct Signs(usize);
    impl Gradients for Signs {
        fn at(self, x: u32, z: u32) -> (f32, f32) {
            [0, 1].map(|component| if self.0 >> (4 * z + 2 * x + component) & 1 == 0 { SQRT_2 } else { -SQRT_2 }).into()
        }
    }
    let probes = || (0..400_u16).map(|index| ((0, f32::from(index % 20) / 20.0), (0, f32::from(index / 20) / 20.0)));
    std::array::from_fn(|signs| probes().any(|(u, v)| perlin(Signs(signs), u, v).abs() > 0.97))
});

/// A number whose nth bit is set if the nth component is negative.
#[inline(always)]
fn sign_bits(components: &[f32]) -> usize {
    components.iter().rfold(0, |signs, &component| 2 * signs + usize::from(component < 0.0))
}

/// The number of samples in a group, which fills one AVX-512 register and is aligned to a cache line.
const LANES: usize = 16;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Lanes([f32; LANES]);

/// Whether [`sum`] can evaluate `noise`.
pub fn accepts(noise: &Noise) -> bool {
    matches!(noise.basis, Basis::Perlin | Basis::Classic(_)) && noise.mapping.is_axis_aligned()
}

/// One octave's state while the grid is swept row by row.
///
/// At the fraction `t` of the way south across a cell, a column's value is `edge + terms[0] * t + terms[1] * fade(t) +
/// terms[2] * t * fade(t)`.
struct Sweep {
    /// The lattice cell that each column lies in.
    cells: Vec<u32>,
    /// Each column's position within its cell, from 0 to 1.
    fractions: Vec<f32>,
    /// The lattice row that `edge` and `terms` were computed for.
    row: Option<u32>,
    /// Each column's value on the north edge of the lattice row.
    edge: Vec<f32>,
    /// Each column's three coefficients.
    terms: [Vec<Lanes>; 3],
    /// The runs of columns whose values may need clamping.
    runs_to_clamp: Vec<Range<usize>>,
}

impl Sweep {
    #[inline(always)]
    fn new(mapping: &LatticeMapping, xs: &[f64]) -> Self {
        let groups = xs.len().div_ceil(LANES);
        let mut cells = vec![0; xs.len()];
        let mut fractions = vec![0.0; groups * LANES];
        for ((cell, fraction), &x) in cells.iter_mut().zip(&mut fractions).zip(xs) {
            (*cell, *fraction) = cell_and_fraction(mapping.map(x, 0.0).0);
        }
        Self {
            cells,
            fractions,
            row: None,
            runs_to_clamp: Vec::new(),
            edge: vec![0.0; groups * LANES],
            terms: [(); 3].map(|()| vec![Lanes::default(); groups]),
        }
    }

    /// Computes the coefficients for a new lattice row. `corners` is scratch space for the two components of each
    /// column's four gradients.
    #[inline(always)]
    fn start_row(
        &mut self,
        gradients: impl Gradients,
        row: u32,
        amplitude: f32,
        is_clamped: bool,
        corners: &mut [Vec<f32>; 8],
    ) {
        let mut start = 0;
        self.runs_to_clamp.clear();
        for run in self.cells.chunk_by(|a, b| a == b) {
            let east = run[0].wrapping_add(1);
            let south = row.wrapping_add(1);
            let components = [(run[0], row), (east, row), (run[0], south), (east, south)]
                .map(|(x, z)| <[f32; 2]>::from(gradients.at(x, z)));
            for (array, component) in corners.iter_mut().zip(components.as_flattened()) {
                array[start..start + run.len()].fill(component * amplitude);
            }
            if is_clamped && MAY_NEED_CLAMPING[sign_bits(components.as_flattened())] {
                // Runs are widened to whole groups, so that the clamping pass has no scalar tail. Clamping leaves the
                // extra columns unchanged.
                let first = (start / LANES * LANES).max(self.runs_to_clamp.last().map_or(0, |last| last.end));
                self.runs_to_clamp.push(first..(start + run.len()).next_multiple_of(LANES));
            }
            start += run.len();
        }
        let count = self.cells.len();
        let [rise, change, bend] =
            self.terms.each_mut().map(|array| &mut bytemuck::cast_slice_mut::<_, f32>(array)[..count]);
        let edge = &mut self.edge[..count];
        let fractions = &self.fractions[..count];
        let components = corners.each_ref().map(|array| &array[..count]);
        // For the north edge and then the south edge, find the value on the edge and its slope along z.
        for (values, slopes, first) in [(&mut *edge, &mut *rise, 0), (&mut *change, &mut *bend, 4)] {
            for (i, (value, &s)) in values.iter_mut().zip(fractions).enumerate() {
                *value = lerp(components[first][i] * s, components[first + 2][i] * (s - 1.0), fade(s));
            }
            for (i, (slope, &s)) in slopes.iter_mut().zip(fractions).enumerate() {
                *slope = lerp(components[first + 1][i], components[first + 3][i], fade(s));
            }
        }
        for i in 0..count {
            change[i] = change[i] - bend[i] - edge[i];
            bend[i] -= rise[i];
        }
        self.row = Some(row);
    }
}

/// Evaluates `base` plus each octave's noise times its amplitude, on the grid of `xs` and `zs`, row by row. Every noise
/// must pass [`accepts`].
pub fn sum(simd: Simd, octaves: &[(Noise, f32)], base: f32, xs: &[f64], zs: &[f64]) -> Vec<f32> {
    let mut heights = Vec::with_capacity(xs.len() * zs.len());
    let padded = xs.len().next_multiple_of(LANES);
    let mut sweeps = Vec::new();
    let mut corners = [(); 8].map(|()| vec![0.0; padded]);
    let mut edges = vec![Lanes([base; LANES]); padded / LANES];
    let mut totals = vec![Lanes::default(); padded / LANES];
    let mut weights = vec![[0.0; 3]; octaves.len()];
    simd.run(
        #[inline(always)]
        || {
            for (noise, _) in octaves {
                sweeps.push(Sweep::new(&noise.mapping, xs));
            }
            for &z in zs {
                let mut is_new_row = false;
                for (((noise, amplitude), sweep), weights) in octaves.iter().zip(&mut sweeps).zip(&mut weights) {
                    let (row, t) = cell_and_fraction(noise.mapping.map(0.0, z).1);
                    if sweep.row != Some(row) {
                        is_new_row = true;
                        match &noise.basis {
                            Basis::Classic(table) => sweep.start_row(&**table, row, *amplitude, true, &mut corners),
                            _ => sweep.start_row(HashedGradients(noise.seed), row, *amplitude, false, &mut corners),
                        }
                    }
                    *weights = [t, fade(t), t * fade(t)];
                }
                if is_new_row {
                    let edges: &mut [f32] = bytemuck::cast_slice_mut(&mut edges);
                    edges.fill(base);
                    for sweep in &sweeps {
                        for (sum, edge) in edges.iter_mut().zip(&sweep.edge) {
                            *sum += edge;
                        }
                    }
                }
                totals.copy_from_slice(&edges);
                for ((sweep, &[p, q, r]), &(_, amplitude)) in sweeps.iter().zip(&weights).zip(octaves) {
                    let term = |index: usize| bytemuck::cast_slice::<_, f32>(&sweep.terms[index]);
                    let rise = term(0);
                    let change = term(1);
                    let bend = term(2);
                    for (((total, rise), change), bend) in
                        bytemuck::cast_slice_mut::<_, f32>(&mut totals).iter_mut().zip(rise).zip(change).zip(bend)
                    {
                        *total += rise * p + change * q + bend * r;
                    }
                    // Clamp classic noise, which can only exceed its limits away from a cell's edges.
                    for run in sweep.runs_to_clamp.iter().filter(|_| (p - 0.5).abs() < 0.4) {
                        for (group, lanes) in
                            totals.iter_mut().enumerate().take(run.end / LANES).skip(run.start / LANES)
                        {
                            let edge = sweep.edge.as_chunks::<LANES>().0[group];
                            let total = lanes.0;
                            let rise = sweep.terms[0][group].0;
                            let change = sweep.terms[1][group].0;
                            let bend = sweep.terms[2][group].0;
                            let mut clamped = [0.0; LANES];
                            for (i, clamped) in clamped.iter_mut().enumerate() {
                                let value = edge[i] + (rise[i] * p + change[i] * q + bend[i] * r);
                                *clamped = total[i] + (fast_clamp(value, -amplitude, amplitude) - value);
                            }
                            *lanes = Lanes(clamped);
                        }
                    }
                }
                heights.extend_from_slice(&bytemuck::cast_slice(&totals)[..xs.len()]);
            }
        },
    );
    heights
}
