//! Turns separate triangles into an indexed mesh, and fills in the normals and tangents that a file lacks.

use super::{corner::Corner, load_result::LoadResult};
use crate::tree::mesh::{ModelMesh, Vertex};
use glam::{IVec3, Vec3};
use std::collections::HashMap;
use timberline_core::colour::{to_srgb, to_unorm8};

/// The largest coordinate that a vertex may have, in the model's own units.
const MAX_COORDINATE: f32 = 1e9;

/// What a welder needs to know about the material of its triangles.
#[derive(Clone, Copy, Default)]
pub struct SurfaceKind {
    pub is_leaf: bool,
    pub has_normal_map: bool,
}

/// Two corners become one vertex if they agree in all of this.
#[derive(PartialEq, Eq, Hash)]
struct VertexKey {
    position: [u32; 3],
    normal: IVec3,
    uv: [u32; 2],
    colour: [u32; 3],
    is_mirrored: bool,
}

pub struct Welder<'a> {
    mesh: &'a mut ModelMesh,
    kind: SurfaceKind,
    indices: HashMap<VertexKey, u32>,
    /// The centre and the face normal of each leaf triangle so far, by its normals and UVs.
    leaves: HashMap<[[u32; 5]; 3], (Vec3, Vec3)>,
}

impl<'a> Welder<'a> {
    pub fn new(mesh: &'a mut ModelMesh, kind: SurfaceKind) -> Self {
        Self { mesh, kind, indices: HashMap::new(), leaves: HashMap::new() }
    }

    /// Adds a triangle to the mesh, unless it has no area.
    pub fn add(&mut self, corners: [Corner; 3]) -> LoadResult<()> {
        let [a, b, c] = corners.map(|corner| corner.position);
        if ![a, b, c].iter().all(|position| position.abs().cmplt(Vec3::splat(MAX_COORDINATE)).all()) {
            return Err("a vertex is not a number, or endlessly far".into());
        }
        let Some(face_normal) = (b - a).cross(c - a).try_normalize() else { return Ok(()) };
        if self.kind.is_leaf && self.is_duplicate_back_face(&corners, face_normal) {
            return Ok(());
        }
        let [first, second] = [corners[1].uv - corners[0].uv, corners[2].uv - corners[0].uv];
        let uv_area = first.perp_dot(second);
        let along_u = ((b - a) * second.y - (c - a) * first.y) * uv_area.signum();
        let triangle = corners.map(|corner| {
            let normal = corner.normal.try_normalize().unwrap_or(face_normal);
            // Since v runs down the image, a triangle that shows it the right way round has a negative area in UV.
            let from_uvs = (along_u, uv_area * normal.dot(face_normal) > 0.0);
            let has_tangent = self.kind.has_normal_map && corner.tangent.truncate().try_normalize().is_some();
            let (tangent, is_mirrored) =
                if has_tangent { (corner.tangent.truncate(), corner.tangent.w < 0.0) } else { from_uvs };
            self.index_of(&corner, normal, tangent, is_mirrored && self.kind.has_normal_map)
        });
        self.mesh.triangles.push(triangle);
        Ok(())
    }

    /// The index of the vertex for `corner`. The vertex is added if it is new.
    fn index_of(&mut self, corner: &Corner, normal: Vec3, tangent: Vec3, is_mirrored: bool) -> u32 {
        let key = VertexKey {
            position: corner.position.to_array().map(f32::to_bits),
            normal: (normal * 1024.0).round().as_ivec3(),
            uv: corner.uv.to_array().map(f32::to_bits),
            colour: corner.colour.to_array().map(f32::to_bits),
            is_mirrored,
        };
        *self.indices.entry(key).or_insert_with(|| {
            let tangent = tangent.reject_from_normalized(normal).try_normalize();
            self.mesh.vertices.push(Vertex {
                position: corner.position,
                normal,
                leaf: f32::from(self.kind.is_leaf),
                tangent: tangent.unwrap_or_else(|| normal.any_orthonormal_vector()),
                uv: corner.uv,
                colour: corner.colour.to_array().map(|linear| to_unorm8(to_srgb(linear.max(0.0)))),
                mirrored: if is_mirrored { u8::MAX } else { 0 },
                ..Vertex::BLANK
            });
            self.mesh.vertices.len() as u32 - 1
        })
    }

    /// Records a leaf triangle, and returns whether it coincides with an earlier one that has the same normals and UVs
    /// but faces the other way. We draw both sides of every triangle, so such a copy adds nothing.
    fn is_duplicate_back_face(&mut self, corners: &[Corner; 3], face_normal: Vec3) -> bool {
        /// The greatest distance between the centres of two triangles that coincide, in the model's units.
        const MAX_GAP: f32 = 0.005;
        let mut key =
            corners.map(|Corner { normal, uv, .. }| [normal.x, normal.y, normal.z, uv.x, uv.y].map(f32::to_bits));
        key.sort_unstable();
        let centre = corners.iter().map(|corner| corner.position).sum::<Vec3>() / 3.0;
        let earlier = self.leaves.insert(key, (centre, face_normal));
        earlier.is_some_and(|(other, other_normal)| {
            other.distance(centre) < MAX_GAP && other_normal.dot(face_normal) < 0.0
        })
    }
}
