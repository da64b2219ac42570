//! Helpers that the generators of rocks, plants and dead wood share: parametric surfaces and normal maps.

use crate::tree::mesh::{ModelMesh, Vertex};
use glam::{Vec2, Vec3};
use timberline_core::{bitmap::Bitmap, colour::pack_rgba8};

/// One point of a parametric surface. Each field has the meaning that it has in [`Vertex`].
pub struct SurfacePoint {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub ambient_occlusion: f32,
    pub leaf: f32,
}

/// Adds a grid of `columns` by `rows` quads to `mesh`. `point` maps a parameter, from 0 to 1 on each axis, to a point
/// of the surface. The front is the side from which the parameter's x runs rightward and its y downward.
pub fn add_parametric_surface(mesh: &mut ModelMesh, [columns, rows]: [u32; 2], point: impl Fn(Vec2) -> SurfacePoint) {
    const TANGENT_STEP: Vec2 = Vec2::new(1e-3, 0.0);
    let first = mesh.vertices.len() as u32;
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let parameter = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
        let SurfacePoint { position, normal, uv, ambient_occlusion: shade, leaf } = point(parameter);
        let rightward = (point(parameter + TANGENT_STEP).position - position).reject_from_normalized(normal);
        let tangent = rightward.try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
        mesh.vertices.push(Vertex { position, ambient_occlusion: shade, normal, leaf, tangent, uv, ..Vertex::BLANK });
        if row < rows && column < columns {
            let index = first + row * (columns + 1) + column;
            let below = index + columns + 1;
            mesh.triangles.extend([[index, below, below + 1], [index, below + 1, index + 1]]);
        }
    }
}

/// Builds a tangent-space normal map, with green pointing up, from a height map with `width` texels in a row. The
/// heights are measured in texels.
pub fn normal_map(width: usize, heights: &[f32]) -> Bitmap {
    let height = heights.len() / width;
    let height_at = |x: usize, y: usize| heights[y.min(height - 1) * width + x.min(width - 1)];
    Bitmap::from_fn(width, height, |x, y| {
        let normal = Vec3::new(
            height_at(x.saturating_sub(1), y) - height_at(x + 1, y),
            height_at(x, y + 1) - height_at(x, y.saturating_sub(1)),
            2.0,
        );
        pack_rgba8(normal.normalize() * 0.5 + 0.5, 1.0)
    })
}
