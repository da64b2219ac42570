//! The land on a regular grid, with normals.

use crate::{Terrain, area::SamplePoints, drainage::runoff::Runoff, geology::Geology};
use timberline_core::simd::Simd;

/// A grid of samples, stored row by row from the north-west, with each channel in an array of its own.
pub struct Heightfield {
    /// The x of each column, in metres.
    pub xs: Vec<f64>,
    /// The z of each row, in metres.
    pub zs: Vec<f64>,
    /// The longer of the steps along x and along z, in metres.
    pub spacing: f32,
    pub heights: Vec<f32>,
    /// The x, y and z components of the unit normals.
    pub normals: [Vec<f32>; 3],
    /// The ridge map: 1 on ridges, and -1 in creases.
    pub ridges: Vec<f32>,
    /// The moisture, from 0 on dry ground to 1 on wet ground.
    pub moisture: Vec<f32>,
    /// The water and the sediment. This is empty unless the land is drained, or a placed lake or river is near.
    pub runoff: Vec<Runoff>,
    /// What the filters have left. This is empty if the land has none.
    pub geology: Vec<Geology>,
}

impl Heightfield {
    /// Samples the land on a grid. The first and last of `xs` and `zs` are an apron that is left out of the result. It
    /// serves only the normals, so that they match on both sides of a border. `spacing` is the step along x and along
    /// z, in metres.
    pub fn sample(terrain: &Terrain, xs: &[f64], zs: &[f64], spacing: [f64; 2]) -> Self {
        let padded = terrain.samples(SamplePoints::Grid { xs, zs });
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
                    let neighbours =
                        |down: usize, across: usize| &padded.heights[(row + down) * stride + across..][..width];
                    let north = neighbours(0, 1);
                    let north_east = neighbours(0, 2);
                    let west = neighbours(1, 0);
                    let east = neighbours(1, 2);
                    let south_west = neighbours(2, 0);
                    let south = neighbours(2, 1);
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
            heights: without_apron(padded.heights, stride),
            normals,
            ridges: without_apron(padded.ridges, stride),
            moisture: without_apron(padded.moisture, stride),
            runoff: without_apron(padded.runoff, stride),
            geology: without_apron(padded.geology, stride),
        }
    }

    pub fn points(&self) -> SamplePoints<'_> {
        SamplePoints::Grid { xs: &self.xs, zs: &self.zs }
    }

    pub fn normal(&self, index: usize) -> [f32; 3] {
        [self.normals[0][index], self.normals[1][index], self.normals[2][index]]
    }
}

/// Removes the first and last row and column from a grid whose rows have `stride` values.
fn without_apron<T: Copy>(mut values: Vec<T>, stride: usize) -> Vec<T> {
    let width = stride - 2;
    let depth = (values.len() / stride).saturating_sub(2);
    for row in 0..depth {
        values.copy_within((row + 1) * stride + 1..(row + 2) * stride - 1, row * width);
    }
    values.truncate(width * depth);
    values
}

/// Interpolates a height within a quad, on the two triangles that every terrain mesh cuts it into. The corners are
/// north-west, north-east, south-west and south-east. `s` runs east and `t` runs south, each from 0 to 1.
pub fn height_in_quad([nw, ne, sw, se]: [f32; 4], s: f32, t: f32) -> f32 {
    if s + t <= 1.0 { nw + (ne - nw) * s + (sw - nw) * t } else { se + (sw - se) * (1.0 - s) + (ne - se) * (1.0 - t) }
}
