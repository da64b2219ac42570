//! Godot's `ArrayMesh` and `MultiMesh`, whose data is stored as the graphics card reads it.

use super::resource::{Resource, Value};
use crate::static_meshes::{StaticMesh, ground_tangent};
use glam::{Affine3A, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use timberline_core::{
    colour::{pack_rgba8, to_srgb},
    math::bounding_box,
};

/// The bits of a surface's format. Every surface has positions, normals, tangents and indices, in the second layout.
const BASIC_FORMAT: i64 = 0b111 | 1 << 12 | 1 << 35;
const COLOURS_AND_TWO_UVS: i64 = 0b111 << 3;
const TRIANGLES: i64 = 3;

/// What a vertex has besides its position and its directions.
#[derive(Clone, Copy)]
pub struct Attributes {
    /// The sRGB colour that multiplies the texture, with the ambient occlusion in alpha.
    pub colour: [u8; 4],
    pub uv: Vec2,
    /// How far the wind bends the vertex, and its [`leaf`](timberline_models::tree::mesh::Vertex::leaf).
    pub wind: Vec2,
}

/// The part of a mesh that has one material.
#[derive(Default)]
pub struct Surface {
    pub positions: Vec<Vec3>,
    /// A vertex that has no normal faces up.
    pub normals: Vec<Vec3>,
    /// The tangents, with their handedness in w. A vertex that has none gets that of the ground.
    pub tangents: Vec<Vec4>,
    /// This may be empty.
    pub attributes: Vec<Attributes>,
    /// The triangles, wound anticlockwise.
    pub triangles: Vec<[u32; 3]>,
    /// The coarser levels of detail. Godot takes each once its error in metres is less than a pixel.
    pub lods: Vec<(f32, Vec<[u32; 3]>)>,
}

/// Maps a direction to a square from 0 to 1, by way of an octahedron.
fn octahedral(direction: Vec3) -> Vec2 {
    let on_octahedron = direction / direction.abs().element_sum().max(1e-9);
    let folded = (1.0 - on_octahedron.yx().abs()) * on_octahedron.xy().signum();
    0.5 + 0.5 * if on_octahedron.z >= 0.0 { on_octahedron.xy() } else { folded }
}

impl Surface {
    pub fn of_static(mesh: &StaticMesh) -> Self {
        let attributes = |(index, &uv): (usize, &Vec2)| {
            let tint = mesh.tints.get(index).map_or(Vec3::ONE, |tint| tint.map(to_srgb));
            Attributes { colour: pack_rgba8(tint, 1.0), uv, wind: Vec2::ZERO }
        };
        Self {
            positions: mesh.positions.clone(),
            normals: mesh.normals.clone(),
            tangents: mesh.tangents.iter().map(|tangent| tangent.extend(1.0)).collect(),
            attributes: mesh.uvs.iter().enumerate().map(attributes).collect(),
            triangles: mesh.triangles.clone(),
            lods: Vec::new(),
        }
    }

    /// All the positions, and then each vertex's normal and tangent.
    fn vertex_bytes(&self) -> Vec<u8> {
        let positions = self.positions.iter().flat_map(|position| position.to_array()).flat_map(f32::to_le_bytes);
        let directions = |index: usize| {
            let normal = self.normals.get(index).copied().unwrap_or(Vec3::Y);
            let tangent = self.tangents.get(index).copied().unwrap_or_else(|| ground_tangent(normal).extend(1.0));
            let (normal, along) = (octahedral(normal), octahedral(tangent.truncate()));
            // The handedness chooses the upper or the lower half of the range.
            let signed = 0.5 + 0.5 * along.y.max(1e-4) * tangent.w;
            [normal.x, normal.y, along.x, signed].map(|share| ((share * 65_535.0) as u16).to_le_bytes())
        };
        positions.chain((0..self.positions.len()).flat_map(directions).flatten()).collect()
    }

    /// Godot's triangles are wound clockwise, and have indices of 16 bits where those are enough.
    fn index_bytes(&self, triangles: &[[u32; 3]]) -> Value {
        let corners = triangles.iter().flat_map(|&[a, b, c]| [a, c, b]);
        Value::Bytes(if self.positions.len() <= 1 << 16 {
            corners.flat_map(|corner| (corner as u16).to_le_bytes()).collect()
        } else {
            corners.flat_map(u32::to_le_bytes).collect()
        })
    }

    /// The entry for [`array_mesh`].
    pub fn with_material(&self, material: Value) -> Value {
        let format = BASIC_FORMAT | if self.attributes.is_empty() { 0 } else { COLOURS_AND_TWO_UVS };
        let attribute_bytes = |&Attributes { colour, uv, wind }: &Attributes| {
            colour.into_iter().chain([uv.x, uv.y, wind.x, wind.y].into_iter().flat_map(f32::to_le_bytes))
        };
        let lods = self.lods.iter().filter(|(_, triangles)| !triangles.is_empty());
        let lods = lods.flat_map(|(error, triangles)| [(*error).into(), self.index_bytes(triangles)]);
        Value::Dictionary(vec![
            ("format", format.into()),
            ("primitive", TRIANGLES.into()),
            ("vertex_count", self.positions.len().into()),
            ("vertex_data", Value::Bytes(self.vertex_bytes())),
            ("attribute_data", Value::Bytes(self.attributes.iter().flat_map(attribute_bytes).collect())),
            ("aabb", Value::Aabb(bounding_box(self.positions.iter().copied()))),
            ("index_count", (3 * self.triangles.len()).into()),
            ("index_data", self.index_bytes(&self.triangles)),
            ("lods", Value::Array(lods.collect())),
            ("material", material),
        ])
    }
}

pub fn array_mesh(surfaces: Vec<Value>) -> Resource {
    Resource::new("ArrayMesh").with("_surfaces", Value::Array(surfaces))
}

/// Copies of `mesh`. Each has a transform, and four numbers that its shader reads as `INSTANCE_CUSTOM`.
pub fn multi_mesh(mesh: Value, copies: impl ExactSizeIterator<Item = (Affine3A, Vec4)>) -> Resource {
    const IN_3D: i64 = 1;
    let count = copies.len();
    let floats = |(transform, custom): (Affine3A, Vec4)| {
        let rows = Mat4::from(transform).transpose();
        Mat4::from_cols(rows.x_axis, rows.y_axis, rows.z_axis, custom).to_cols_array()
    };
    Resource::new("MultiMesh")
        .with("transform_format", IN_3D)
        .with("use_custom_data", true)
        .with("instance_count", count)
        .with("mesh", mesh)
        .with("buffer", Value::Floats(copies.flat_map(floats).collect()))
}
