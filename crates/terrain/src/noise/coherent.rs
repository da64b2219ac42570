//! Perlin noise on a regular grid, hashed once per lattice cell instead of once per sample.
//!
//! Along one row of cells, the blend of the corner gradients across x does not depend on z. It is kept in four
//! arrays, and each sample is then three multiply-adds over contiguous floats.

use super::{Basis, Gradients, Hashed, Mapping, Noise, perlin};
use std::{f32::consts::SQRT_2, ops::Range, sync::LazyLock};
use timberline_core::{
    math::{fade, lerp, limit, split},
    simd::Simd,
};

/// Whether classic noise comes near 1 or -1 in a cell, by the signs of the eight parts of its gradients. Few cells
/// do, and never within a tenth of their edge, so cutting them off is a pass of its own.
static REACHES_ONE: LazyLock<[bool; 256]> = LazyLock::new(|| {
    #[derive(Clone, Copy)]
    struct Signs(usize);
    impl Gradients for Signs {
        fn at(self, x: u32, z: u32) -> (f32, f32) {
            [0, 1].map(|part| if self.0 >> (4 * z + 2 * x + part) & 1 == 0 { SQRT_2 } else { -SQRT_2 }).into()
        }
    }
    let probes = || (0..400_u16).map(|index| ((0, f32::from(index % 20) / 20.0), (0, f32::from(index / 20) / 20.0)));
    std::array::from_fn(|signs| probes().any(|(u, v)| perlin(Signs(signs), u, v).abs() > 0.97))
});

/// Samples per group: one AVX-512 register, aligned to a cache line.
const LANES: usize = 16;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Lanes([f32; LANES]);

/// Whether [`sum`] can do `noise`.
pub fn accepts(noise: &Noise) -> bool {
    matches!(noise.basis, Basis::Perlin | Basis::Classic(_)) && noise.mapping.is_axis_aligned()
}

/// One octave's state while the rows go by.
struct Sweep {
    /// For each column: its cell, and its place in that.
    cells: Vec<u32>,
    fractions: Vec<f32>,
    /// The lattice row that the arrays hold.
    row: Option<u32>,
    /// The value on the row's north edge, and the three arrays that the distance from it multiplies.
    edge: Vec<f32>,
    terms: [Vec<Lanes>; 3],
    /// The runs of columns whose cells may have to be cut off.
    peaks: Vec<Range<usize>>,
}

impl Sweep {
    #[inline(always)]
    fn new(mapping: &Mapping, xs: &[f64]) -> Self {
        let groups = xs.len().div_ceil(LANES);
        let mut cells = vec![0; xs.len()];
        let mut fractions = vec![0.0; groups * LANES];
        for ((cell, fraction), &x) in cells.iter_mut().zip(&mut fractions).zip(xs) {
            (*cell, *fraction) = split(mapping.map(x, 0.0).0);
        }
        Self {
            cells,
            fractions,
            row: None,
            peaks: Vec::new(),
            edge: vec![0.0; groups * LANES],
            terms: [(); 3].map(|()| vec![Lanes::default(); groups]),
        }
    }

    /// `corners` is room for the two parts of each of a column's four gradients.
    #[inline(always)]
    fn enter(&mut self, gradients: impl Gradients, row: u32, height: f32, cut_off: bool, corners: &mut [Vec<f32>; 8]) {
        let mut start = 0;
        self.peaks.clear();
        for run in self.cells.chunk_by(|a, b| a == b) {
            let east = run[0].wrapping_add(1);
            let south = row.wrapping_add(1);
            let parts = [(run[0], row), (east, row), (run[0], south), (east, south)]
                .map(|(x, z)| <[f32; 2]>::from(gradients.at(x, z)));
            for (array, part) in corners.iter_mut().zip(parts.as_flattened()) {
                array[start..start + run.len()].fill(part * height);
            }
            if cut_off
                && REACHES_ONE[parts.as_flattened().iter().rfold(0, |signs, &part| 2 * signs + usize::from(part < 0.0))]
            {
                // Whole groups, so that the pass has no scalar tail. It changes no column that needs no cutting.
                let first = (start / LANES * LANES).max(self.peaks.last().map_or(0, |last| last.end));
                self.peaks.push(first..(start + run.len()).next_multiple_of(LANES));
            }
            start += run.len();
        }
        let count = self.cells.len();
        let [rise, change, bend] =
            self.terms.each_mut().map(|array| &mut bytemuck::cast_slice_mut::<_, f32>(array)[..count]);
        let edge = &mut self.edge[..count];
        let fractions = &self.fractions[..count];
        let parts = corners.each_ref().map(|array| &array[..count]);
        // Along each edge: the value on it, and its slope away from it.
        for (values, slopes, first) in [(&mut *edge, &mut *rise, 0), (&mut *change, &mut *bend, 4)] {
            for (i, (value, &s)) in values.iter_mut().zip(fractions).enumerate() {
                *value = lerp(parts[first][i] * s, parts[first + 2][i] * (s - 1.0), fade(s));
            }
            for (i, (slope, &s)) in slopes.iter_mut().zip(fractions).enumerate() {
                *slope = lerp(parts[first + 1][i], parts[first + 3][i], fade(s));
            }
        }
        for i in 0..count {
            change[i] = change[i] - bend[i] - edge[i];
            bend[i] -= rise[i];
        }
        self.row = Some(row);
    }
}

/// `base` plus each noise times its height, at every x on every z.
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
                let mut entered = false;
                for (((noise, height), sweep), weights) in octaves.iter().zip(&mut sweeps).zip(&mut weights) {
                    let (row, t) = split(noise.mapping.map(0.0, z).1);
                    if sweep.row != Some(row) {
                        entered = true;
                        match &noise.basis {
                            Basis::Classic(table) => sweep.enter(&**table, row, *height, true, &mut corners),
                            _ => sweep.enter(Hashed(noise.seed), row, *height, false, &mut corners),
                        }
                    }
                    *weights = [t, fade(t), t * fade(t)];
                }
                if entered {
                    let edges: &mut [f32] = bytemuck::cast_slice_mut(&mut edges);
                    edges.fill(base);
                    for sweep in &sweeps {
                        for (sum, edge) in edges.iter_mut().zip(&sweep.edge) {
                            *sum += edge;
                        }
                    }
                }
                totals.copy_from_slice(&edges);
                for ((sweep, &[p, q, r]), &(_, height)) in sweeps.iter().zip(&weights).zip(octaves) {
                    let term = |index: usize| bytemuck::cast_slice::<_, f32>(&sweep.terms[index]);
                    let rise = term(0);
                    let change = term(1);
                    let bend = term(2);
                    for (((total, rise), change), bend) in
                        bytemuck::cast_slice_mut::<_, f32>(&mut totals).iter_mut().zip(rise).zip(change).zip(bend)
                    {
                        *total += rise * p + change * q + bend * r;
                    }
                    for run in sweep.peaks.iter().filter(|_| (p - 0.5).abs() < 0.4) {
                        for (group, lanes) in
                            totals.iter_mut().enumerate().take(run.end / LANES).skip(run.start / LANES)
                        {
                            let edge = sweep.edge.as_chunks::<LANES>().0[group];
                            let total = lanes.0;
                            let rise = sweep.terms[0][group].0;
                            let change = sweep.terms[1][group].0;
                            let bend = sweep.terms[2][group].0;
                            let mut cut = [0.0; LANES];
                            for (i, cut) in cut.iter_mut().enumerate() {
                                let value = edge[i] + (rise[i] * p + change[i] * q + bend[i] * r);
                                *cut = total[i] + (limit(value, -height, height) - value);
                            }
                            *lanes = Lanes(cut);
                        }
                    }
                }
                heights.extend_from_slice(&bytemuck::cast_slice(&totals)[..xs.len()]);
            }
        },
    );
    heights
}
