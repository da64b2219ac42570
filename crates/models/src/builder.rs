//! What the generated models are put together with.

use crate::tree::mesh::{TreeMesh, Vertex};
use glam::{Vec2, Vec3};
use timberline_core::{bitmap::Bitmap, colour::texel};

pub const FLAT_NORMAL: [u8; 4] = [128, 128, 255, 255];

/// A point of a surface.
pub struct SheetPoint {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub shade: f32,
    /// As in [`Vertex`].
    pub leaf: f32,
}

/// Adds a surface of `quads` across and down. `point` is given the place on it, from 0 to 1 each way, and the front is
/// the side from which those run rightward and downward.
pub fn add_sheet(mesh: &mut TreeMesh, [across, down]: [u32; 2], point: impl Fn(Vec2) -> SheetPoint) {
    const NUDGE: Vec2 = Vec2::new(1e-3, 0.0);
    let first = mesh.vertices.len() as u32;
    for (row, column) in (0..=down).flat_map(|row| (0..=across).map(move |column| (row, column))) {
        let place = Vec2::new(column as f32 / across as f32, row as f32 / down as f32);
        let SheetPoint { position, normal, uv, shade, leaf } = point(place);
        let rightward = (point(place + NUDGE).position - position).reject_from_normalized(normal);
        let tangent = rightward.try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
        mesh.vertices.push(Vertex { position, shade, normal, leaf, tangent, uv, corner: Vec2::ZERO });
        if row < down && column < across {
            let at = first + row * (across + 1) + column;
            let below = at + across + 1;
            mesh.triangles.extend([[at, below, below + 1], [at, below + 1, at + 1]]);
        }
    }
}

/// A normal map, green up, of heights that are counted in texels.
pub fn normal_map(width: usize, heights: &[f32]) -> Bitmap {
    let height = heights.len() / width;
    let at = |x: usize, y: usize| heights[y.min(height - 1) * width + x.min(width - 1)];
    Bitmap::from_fn(width, height, |x, y| {
        let tilt = Vec3::new(at(x.saturating_sub(1), y) - at(x + 1, y), at(x, y + 1) - at(x, y.saturating_sub(1)), 2.0);
        texel(tilt.normalize() * 0.5 + 0.5, 1.0)
    })
}
