//! The corner of a triangle as a file gives it, and the cutting of triangles at the edges of a clamped texture.

use glam::{Vec2, Vec3, Vec4};

#[derive(Clone, Copy)]
pub struct Corner {
    pub position: Vec3,
    /// The normal, of any length. It is zero if the file has none.
    pub normal: Vec3,
    /// The tangent as glTF defines it, with the sign of the bitangent in w. It is zero if the file has none.
    pub tangent: Vec4,
    /// The texture coordinates, with v running down the image.
    pub uv: Vec2,
    /// The linear vertex colour, which multiplies the material's colour.
    pub colour: Vec3,
}

impl Corner {
    /// A white corner with nothing but a position.
    pub fn at(position: Vec3) -> Self {
        Self { position, normal: Vec3::ZERO, tangent: Vec4::ZERO, uv: Vec2::ZERO, colour: Vec3::ONE }
    }

    fn lerp(self, other: Self, fraction: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, fraction),
            normal: self.normal.lerp(other.normal, fraction),
            tangent: self.tangent.lerp(other.tangent, fraction),
            uv: self.uv.lerp(other.uv, fraction),
            colour: self.colour.lerp(other.colour, fraction),
        }
    }
}

/// Cuts a triangle where its UVs leave the texture along each of the `clamped` axes. Clamping the UVs of the pieces'
/// corners then gives what a clamping sampler would, so the model needs no such sampler in any program.
pub fn cut_at_texture_edges(triangle: [Corner; 3], clamped: [bool; 2]) -> Vec<[Corner; 3]> {
    let mut polygons = vec![triangle.to_vec()];
    for axis in (0..2).filter(|&axis| clamped[axis]) {
        for edge in [0.0, 1.0] {
            polygons = polygons.into_iter().flat_map(|polygon| split(polygon, axis, edge)).collect();
        }
    }
    let fan = |polygon: Vec<Corner>| (2..polygon.len()).map(move |last| [polygon[0], polygon[last - 1], polygon[last]]);
    polygons.into_iter().flat_map(fan).collect()
}

/// Splits a convex polygon along the line where one UV coordinate equals `edge`.
fn split(polygon: Vec<Corner>, axis: usize, edge: f32) -> Vec<Vec<Corner>> {
    /// A polygon that passes the edge by less than this is left whole.
    const TOLERANCE: f32 = 0.002;
    let offset = |corner: &Corner| corner.uv[axis] - edge;
    let reaches = |side: f32| polygon.iter().any(|corner| side * offset(corner) > TOLERANCE);
    if !reaches(-1.0) || !reaches(1.0) {
        return vec![polygon];
    }
    let mut before = Vec::new();
    let mut after = Vec::new();
    for (corner, next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [here, there] = [offset(corner), offset(next)];
        before.extend((here <= 0.0).then_some(*corner));
        after.extend((here >= 0.0).then_some(*corner));
        if here * there < 0.0 {
            let crossing = corner.lerp(*next, here / (here - there));
            before.push(crossing);
            after.push(crossing);
        }
    }
    vec![before, after]
}
