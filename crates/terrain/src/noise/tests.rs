//! Tests of the noise functions against the `noise` crate, and of the kernels against each other.

use super::*;
use crate::area::axis;
use noise::NoiseFn;
use proptest::prelude::*;
use timberline_testing::seeded;

/// Evaluates `noise` on a grid with the general kernel, one row at a time.
fn sample_as_points(noise: &Noise, simd: Simd, xs: &[f64], zs: &[f64]) -> Vec<f32> {
    let mut values = vec![0.0; xs.len() * zs.len()];
    for (row, &z) in values.chunks_mut(xs.len()).zip(zs) {
        noise.sample(simd, xs, &vec![z; xs.len()], row);
    }
    values
}

/// The eight gradients of the `noise` crate's simplex, on its permutation table.
#[derive(Clone, Copy)]
struct CompassGradients<'a>(&'a PermutationTable);

impl Gradients for CompassGradients<'_> {
    fn at(self, x: u32, z: u32) -> (f32, f32) {
        let diagonal = std::f32::consts::FRAC_1_SQRT_2;
        let all = [
            (1.0, 0.0),
            (-1.0, 0.0),
            (0.0, 1.0),
            (0.0, -1.0),
            (diagonal, diagonal),
            (-diagonal, diagonal),
            (diagonal, -diagonal),
            (-diagonal, -diagonal),
        ];
        all[self.0.hash(&[x as i32 as isize, z as i32 as isize]) % 8]
    }
}

#[test]
fn the_grid_kernel_clamps_the_peaks_that_the_noise_crate_clamps() {
    let along = axis(0.0, 1.0, 1500);
    let oracle = noise::Perlin::new(0);
    let noise = Noise {
        basis: Basis::Classic(Arc::new(Classic::new(0))),
        mapping: LatticeMapping::axis_aligned(23.37),
        seed: 0,
    };
    let values = coherent::sum(Simd::best(), &[(noise, 1.0)], 0.0, &along, &along);
    assert!(values.iter().any(|value| value.abs() > 0.9999));
    for (index, &value) in values.iter().enumerate() {
        assert!(
            (f64::from(value) - oracle.get([along[index % 1500] / 23.37, along[index / 1500] / 23.37])).abs() < 1e-5
        );
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_perlin_kernel_matches_the_noise_crate(
        seed: u32,
        size in 1.0..3000.0,
        x in -1e6..1e6,
        z in -1e6..1e6,
        step in 0.01..90.0,
        width in 1_usize..70,
    ) {
        let xs = axis(x, step, width);
        let zs = axis(z, step, 9);
        let oracle = noise::Perlin::new(seed);
        let noise = Noise { basis: Basis::Classic(Arc::new(Classic::new(seed))), mapping: LatticeMapping::axis_aligned(size), seed };
        for simd in Simd::all() {
            for values in
                [sample_as_points(&noise, simd, &xs, &zs), coherent::sum(simd, &[(noise.clone(), 1.0)], 0.0, &xs, &zs)]
            {
                for (index, value) in values.into_iter().enumerate() {
                    let expected = oracle.get([xs[index % width] / size, zs[index / width] / size]);
                    prop_assert!((f64::from(value) - expected).abs() < 1e-5, "{simd:?}: {value} for {expected}");
                }
            }
        }
    }

    #[test]
    fn simplex_matches_the_noise_crate(seed: u32, u in -1e5..1e5, v in -1e5..1e5) {
        let (s, t) = LatticeMapping::axis_aligned(1.0).skewed().map(u, v);
        let ours = simplex(CompassGradients(&PermutationTable::new(seed)), cell_and_fraction(s), cell_and_fraction(t));
        prop_assert!((f64::from(ours) - noise::Simplex::new(seed).get([u, v])).abs() < 1e-5);
    }

    #[test]
    fn the_grid_kernel_agrees_with_points_on_hashed_gradients(
        seed: u32,
        size in 1.0..3000.0,
        x in -1e6..1e6,
        step in 0.01..90.0,
    ) {
        let xs = axis(x, step, 37);
        let zs = axis(-x, step, 7);
        let noise = Noise { basis: Basis::Perlin, mapping: LatticeMapping::axis_aligned(size).stretched(2.0).shifted(seed), seed };
        let grid = coherent::sum(Simd::best(), &[(noise.clone(), 1.0)], 0.0, &xs, &zs);
        prop_assert!(
            grid.iter().zip(sample_as_points(&noise, Simd::best(), &xs, &zs)).all(|(a, b)| (a - b).abs() < 1e-5)
        );
    }

    #[test]
    fn every_basis_is_continuous_bounded_and_the_same_on_every_instruction_set(
        seed: u32,
        x in -1e6..1e6,
        z in -1e6..1e6,
    ) {
        for basis in [Basis::Perlin, Basis::Simplex, Basis::Cellular, Basis::Dunes] {
            let noise = Noise { basis, mapping: LatticeMapping::new(100.0, 0.7, seed), seed };
            let xs = axis(x, 0.25, 1000);
            let values = sample_as_points(&noise, Simd::best(), &xs, &[z]);
            prop_assert!(values.iter().all(|value| value.abs() <= noise.max_magnitude() + 1e-4));
            prop_assert!(values.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.08));
            prop_assert!(Simd::all().into_iter().all(|simd| sample_as_points(&noise, simd, &xs, &[z]) == values));
        }
    }
}
