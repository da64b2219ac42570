//! Gives a surface of bare rock, which may face any way, a tiling texture that is nowhere stretched.

use crate::{
    plan::Plan,
    static_meshes::{BakedMaterial, EncodedImage, StaticMesh},
};
use glam::{DVec3, Vec2, Vec3};
use optimesh::simplifier::{SIMPLIFY_ERROR_ABSOLUTE, SIMPLIFY_LOCK_BORDER, SimplifyTarget, VertexData, simplify};
use rustc_hash::FxHashMap;
use std::io;
use timberline_core::bitmap::RGB;
use timberline_terrain::strokes::Material;
use timberline_world::blocks::faces::Facing;

/// The built-in rock's texture repeats after this many metres.
const REPEAT: f64 = 12.0;

/// The vertices of the walls of caves, or of cliffs.
pub struct RockSurface<'a> {
    /// The positions in the world.
    pub points: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    /// The built-in texture is enlarged by this factor, so that it still shows from afar.
    pub texture_scale: f64,
    /// Gives a vertex the linear colour that multiplies the texture, in a format that has such colours.
    pub tint: &'a dyn Fn(usize) -> Vec3,
}

fn is_smooth(plan: &Plan) -> bool {
    !plan.landscape.world.surface.flat_shading
}

/// A material with the texture of the world's rock, whose mean is the sRGB `colour`.
pub fn rock_material(plan: &Plan, name: &str, colour: Vec3) -> io::Result<BakedMaterial> {
    let texture = plan.landscape.materials.all[Material::Rock as usize].texture();
    Ok(BakedMaterial {
        name: name.into(),
        colour: EncodedImage::png(texture.albedo(colour).encode_png(RGB)?),
        normal: is_smooth(plan).then(|| texture.normals().encode_png(RGB)).transpose()?.map(EncodedImage::png),
        roughness: None,
        mask: None,
        repeats: true,
    })
}

impl RockSurface<'_> {
    /// Adds `triangles` to `mesh`. Each gets its UVs by projection along the axis that it faces most. With a
    /// `max_error`, in metres, the triangles are simplified first.
    pub fn add_to(&self, mesh: &mut StaticMesh, plan: &Plan, triangles: &[[u32; 3]], max_error: Option<f32>) {
        let rock = &plan.landscape.materials.all[Material::Rock as usize];
        let repeat =
            if rock.has_chosen_texture() { rock.settings.tile_size.into() } else { REPEAT * self.texture_scale };
        let anchor = (self.points[0] / repeat).round() * repeat;
        let local: Vec<_> = self.points.iter().map(|point| (point - anchor).as_vec3()).collect();
        let is_tinted = plan.mesh_capabilities.has_vertex_tints();
        let mut numbers = FxHashMap::default();
        for triangle in max_error.map_or_else(|| triangles.to_vec(), |error| reduced(triangles, &local, error)) {
            let normal: Vec3 = triangle.iter().map(|&vertex| self.normals[vertex as usize]).sum();
            let faces = |facing: &Facing| (1e6 * normal.dot(facing.normal().as_vec3())) as i32;
            let facing = Facing::ALL.into_iter().max_by_key(faces).unwrap_or(Facing::Up);
            let [right, up] = facing.axes().map(|axis| axis.as_vec3());
            let number = |vertex: u32| {
                *numbers.entry((vertex, facing)).or_insert_with(|| {
                    let vertex = vertex as usize;
                    let (position, normal) = (local[vertex], self.normals[vertex]);
                    mesh.positions.push((self.points[vertex] - plan.origin_point()).as_vec3());
                    mesh.uvs.push(Vec2::new(position.dot(right), -position.dot(up)) / repeat as f32);
                    mesh.tints.extend(is_tinted.then(|| (self.tint)(vertex)));
                    if is_smooth(plan) {
                        mesh.normals.push(normal);
                        mesh.tangents
                            .push(right.reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector()));
                    }
                    mesh.positions.len() as u32 - 1
                })
            };
            let corners = triangle.map(number);
            mesh.triangles.push(corners);
        }
    }
}

/// Simplifies `triangles` to within `max_error` metres. Their open edges stay as they are, to meet the ground.
fn reduced(triangles: &[[u32; 3]], positions: &[Vec3], max_error: f32) -> Vec<[u32; 3]> {
    let mut corners = vec![0; 3 * triangles.len()];
    let vertices =
        VertexData { positions: bytemuck::cast_slice(positions), count: positions.len(), stride: size_of::<Vec3>() };
    let options = SIMPLIFY_LOCK_BORDER | SIMPLIFY_ERROR_ABSOLUTE;
    let target = SimplifyTarget { target_index_count: 0, target_error: max_error, options };
    let (count, _) = simplify(&mut corners, triangles.as_flattened(), &vertices, &target);
    corners[..count].as_chunks().0.to_vec()
}
