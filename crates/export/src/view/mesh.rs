//! The reduced mesh of one tile of a view, and its interpolated normals.

use super::{
    caves::TileCaves,
    layout::{TILE_QUADS, ViewTile},
};
use crate::{cliffs::cliff_mesh, plan::Plan, static_meshes::StaticMesh};
use glam::{DVec2, Vec3};
use timberline_terrain::{
    area::axis,
    heightfield::Heightfield,
    reduce::{SimplifiedMesh, double_signed_area, reduce_interior},
};
use timberline_world::Landscape;

pub const TILE_SAMPLES: usize = TILE_QUADS + 1;

pub struct ViewMesh {
    pub field: Heightfield,
    /// The reduced ground, without any holes for the mouths of caves.
    pub reduced: SimplifiedMesh,
    pub tile_caves: Option<TileCaves>,
}

impl ViewMesh {
    pub fn new(landscape: &Landscape, tile: &ViewTile, all: &[ViewTile]) -> Self {
        let spacing = tile.side() / TILE_QUADS as f64;
        let [xs, zs] = [0, 1].map(|along| axis(tile.area.min[along] - spacing, spacing, TILE_SAMPLES + 2));
        let field = Heightfield::sample(&landscape.terrain, &xs, &zs, [spacing; 2]);
        let tile_caves = TileCaves::of(landscape, tile);
        let reduced = match &tile_caves {
            Some(tile_caves) => tile_caves.reduce(tile.max_error),
            None => reduce_interior(&field.heights, TILE_SAMPLES, tile.max_error, &tile.border(&field.heights, all)),
        };
        Self { field, reduced, tile_caves }
    }

    /// The tile's cliffs. The mesh is empty if it has none.
    pub fn cliffs(&self, plan: &Plan, tile: &ViewTile) -> StaticMesh {
        /// Cliffs are built on every so many samples, which makes them as fine as in the viewport.
        const STRIDE: usize = 4;
        cliff_mesh(plan, &self.field, STRIDE, Some(tile.max_error))
    }

    pub fn positions(&self, origin: DVec2) -> Vec<Vec3> {
        let position = |&[column, row]: &[u32; 2]| {
            let [column, row] = [column as usize, row as usize];
            let height = self.field.heights[row * TILE_SAMPLES + column];
            Vec3::new((self.field.xs[column] - origin.x) as f32, height, (self.field.zs[row] - origin.y) as f32)
        };
        self.reduced.vertices.iter().map(position).collect()
    }

    /// Each vertex's normal, as the area-weighted mean of its faces'. The land's own would be too noisy for triangles
    /// this large.
    pub fn normals(&self) -> Vec<Vec3> {
        let positions = self.positions(DVec2::new(self.field.xs[0], self.field.zs[0]));
        let mut sums = vec![Vec3::ZERO; positions.len()];
        for triangle in &self.reduced.triangles {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            for &corner in triangle {
                sums[corner as usize] += (b - a).cross(c - a);
            }
        }
        sums.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect()
    }

    /// Interpolates the vertices' `normals` at every sample of the tile.
    pub fn interpolated(&self, normals: &[Vec3]) -> Vec<Vec3> {
        let mut between = vec![Vec3::Y; self.field.heights.len()];
        for triangle in &self.reduced.triangles {
            let [a, b, c] = triangle.map(|corner| self.reduced.vertices[corner as usize]);
            let [at_a, at_b, at_c] = triangle.map(|corner| normals[corner as usize]);
            let span = |axis: usize| a[axis].min(b[axis]).min(c[axis])..a[axis].max(b[axis]).max(c[axis]) + 1;
            for row in span(1) {
                for point in span(0).map(|column| [column, row]) {
                    let shares = [
                        double_signed_area(b, c, point),
                        double_signed_area(c, a, point),
                        double_signed_area(a, b, point),
                    ];
                    if shares[0].min(shares[1]).min(shares[2]) >= 0 {
                        let sum = at_a * shares[0] as f32 + at_b * shares[1] as f32 + at_c * shares[2] as f32;
                        between[row as usize * TILE_SAMPLES + point[0] as usize] = sum;
                    }
                }
            }
        }
        between.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect()
    }
}
