//! The land on a regular grid, with normals.

use crate::{Terrain, area::SamplePoints, drainage::runoff::Runoff};
use timberline_core::simd::Simd;

/// Samples row by row from the north-west, each quantity in an array of its own.
pub struct Heightfield {
    pub xs: Vec<f64>,
    pub zs: Vec<f64>,
    /// The longer of the steps along x and z.
    pub spacing: f32,
    pub heights: Vec<f32>,
    /// x, y and z.
    pub normals: [Vec<f32>; 3],
    pub ridges: Vec<f32>,
    pub moisture: Vec<f32>,
    /// Empty unless the land is drained, or a placed lake or river is near.
    pub runoff: Vec<Runoff>,
}

impl Heightfield {
    /// Samples all but the first and last of `xs` and `zs`. That outer ring only serves the normals, which so
    /// come out the same on both sides of a border. `spacing` is the step along x and along z.
    pub fn sample(terrain: &Terrain, xs: &[f64], zs: &[f64], spacing: [f64; 2]) -> Self {
        let outer = terrain.samples(SamplePoints::Grid { xs, zs });
        let stride = xs.len();
        let width = xs.len() - 2;
        let depth = zs.len() - 2;
        let mut normals = [(); 3].map(|()| vec![0.0; width * depth]);
        let [per_x, per_z] = spacing.map(|step| (-1.0 / (6.0 * step)) as f32);
        Simd::best().run(
            #[inline(always)]
            || {
                let [nx, ny, nz] = &mut normals;
                for (row, ((nx, ny), nz)) in nx
                    .chunks_exact_mut(width)
                    .zip(ny.chunks_exact_mut(width))
                    .zip(nz.chunks_exact_mut(width))
                    .enumerate()
                {
                    let line = |down: usize, across: usize| &outer.heights[(row + down) * stride + across..][..width];
                    let north = line(0, 1);
                    let north_east = line(0, 2);
                    let west = line(1, 0);
                    let east = line(1, 2);
                    let south_west = line(2, 0);
                    let south = line(2, 1);
                    // The area-weighted mean of the six triangles around a vertex, with quads cut from north-east to
                    // south-west.
                    for i in 0..width {
                        let x = (2.0 * (east[i] - west[i]) + (north_east[i] - north[i]) + (south[i] - south_west[i]))
                            * per_x;
                        let z = (2.0 * (south[i] - north[i]) + (south_west[i] - west[i]) + (east[i] - north_east[i]))
                            * per_z;
                        let y = 1.0 / (x * x + z * z + 1.0).sqrt();
                        nx[i] = x * y;
                        ny[i] = y;
                        nz[i] = z * y;
                    }
                }
            },
        );
        Self {
            xs: xs[1..=width].into(),
            zs: zs[1..=depth].into(),
            spacing: spacing[0].max(spacing[1]) as f32,
            heights: without_ring(outer.heights, stride),
            normals,
            ridges: without_ring(outer.ridges, stride),
            moisture: without_ring(outer.moisture, stride),
            runoff: without_ring(outer.runoff, stride),
        }
    }

    pub fn places(&self) -> SamplePoints<'_> {
        SamplePoints::Grid { xs: &self.xs, zs: &self.zs }
    }

    pub fn normal(&self, index: usize) -> [f32; 3] {
        [self.normals[0][index], self.normals[1][index], self.normals[2][index]]
    }
}

/// Rows of `stride` values without the first and last row and column.
fn without_ring<T: Copy>(mut values: Vec<T>, stride: usize) -> Vec<T> {
    let width = stride - 2;
    let depth = (values.len() / stride).saturating_sub(2);
    for row in 0..depth {
        values.copy_within((row + 1) * stride + 1..(row + 2) * stride - 1, row * width);
    }
    values.truncate(width * depth);
    values
}

/// The height at `s`, `t` (0 to 1) in a quad whose corners are north-west, north-east, south-west and south-east,
/// on the two triangles that every mesh here cuts it into.
pub fn height_in_quad([nw, ne, sw, se]: [f32; 4], s: f32, t: f32) -> f32 {
    if s + t <= 1.0 { nw + (ne - nw) * s + (sw - nw) * t } else { se + (sw - se) * (1.0 - s) + (ne - se) * (1.0 - t) }
}
