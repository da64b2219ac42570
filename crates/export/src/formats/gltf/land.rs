//! Adds the ground, the static meshes, the colliders and the water to a glTF document.

use super::builder::{CLAMPED, FLOAT, GltfBuilder, REPEATING, VERTICES};
use crate::{
    bake::bake_ground,
    colliders::{level_colliders, mesh_of, placed_triangles},
    ground::{Patch, stream_ground},
    instances::instances_on_ground,
    output_file::OutputFile,
    parallel::map_in_order,
    spool::Spool,
    static_meshes::{BakedMaterial, ground_tangent},
    water::{WATER_OPACITY, Water},
};
use serde_json::{Value, json};
use std::io;
use timberline_core::math::bounding_box;
use timberline_terrain::area::ChunkCoord;

impl GltfBuilder<'_> {
    fn baked_material(&mut self, baked: &BakedMaterial) -> io::Result<usize> {
        let name = &baked.name;
        let sampler = if baked.repeats { REPEATING } else { CLAMPED };
        let mut surface = json!({
            "baseColorTexture": self.texture(name, &baked.colour, sampler)?,
            "metallicFactor": 0,
            "roughnessFactor": 1,
        });
        if let Some(roughness) = &baked.roughness {
            surface["metallicRoughnessTexture"] = self.texture(&format!("{name}_roughness"), roughness, sampler)?;
        }
        let mut material = json!({ "name": name, "pbrMetallicRoughness": surface });
        if let Some(normal) = &baked.normal {
            material["normalTexture"] = self.texture(&format!("{name}_normal"), normal, sampler)?;
        }
        if baked.mask.is_some() {
            material["alphaMode"] = "MASK".into();
            material["doubleSided"] = true.into();
        }
        Ok(self.push_matte(material))
    }

    /// Adds a region's smooth ground as one mesh with interleaved vertices.
    pub(super) fn add_ground(&mut self, output: &OutputFile) -> io::Result<()> {
        let material = self.baked_material(&bake_ground(output)?)?;

        // A mesh without normals is drawn flat.
        let smooth = !self.scene.flat_shading();
        let start = self.buffer.length;
        let mut indices = Spool::companion_path(self.scene.path)?;
        let mut extent = bounding_box([].into_iter());
        let encode = |patch: &Patch| {
            let mut vertices: Vec<f32> = Vec::with_capacity(patch.vertices.len() * 12);
            let positions = patch.positions(output.plan.origin);
            for &vertex in &patch.vertices {
                vertices.extend(positions[vertex as usize].to_array());
                vertices.extend(patch.uv(vertex, &output.lattice));
                if smooth {
                    let normal = patch.normal(vertex);
                    vertices.extend(normal);
                    vertices.extend(ground_tangent(normal.into()).extend(1.0).to_array());
                }
            }
            let vertices: Vec<_> = vertices.into_iter().map(f32::to_le_bytes).collect();
            let corners = patch.triangles.as_flattened().iter();
            let indices: Vec<_> =
                corners.map(|&vertex| (patch.global_indices[vertex as usize] as u32).to_le_bytes()).collect();
            (vertices, indices, bounding_box(patch.vertices.iter().map(|&vertex| positions[vertex as usize])))
        };
        let total = stream_ground(output, false, encode, |(vertices, patch_indices, [min, max])| {
            extent = [extent[0].min(min), extent[1].max(max)];
            self.buffer.add(vertices.as_flattened()).and_then(|()| indices.add(patch_indices.as_flattened()))
        })?;
        let view = self.view_since(start, json!({ "target": VERTICES, "byteStride": if smooth { 48 } else { 20 } }))?;
        let mut accessor = |offset: u32, kind: &str| {
            self.push(
                "accessors",
                json!({
                    "bufferView": view,
                    "byteOffset": offset,
                    "componentType": FLOAT,
                    "count": total.vertices,
                    "type": kind,
                }),
            )
        };
        let position = accessor(0, "VEC3");
        let mut attributes = json!({ "POSITION": position, "TEXCOORD_0": accessor(12, "VEC2") });
        if smooth {
            attributes["NORMAL"] = accessor(20, "VEC3").into();
            attributes["TANGENT"] = accessor(32, "VEC4").into();
        }
        self.set_bounds(position, extent);
        let start = self.buffer.length;
        let name = format!("terrain_{}_{}", output.lattice.first[0], output.lattice.first[1]);
        self.buffer.append(indices)?;
        let primitive = self.primitive(start, &attributes, material)?;
        self.add_solid_root(&name, primitive);
        Ok(())
    }

    /// Godot gives a node whose name ends in `-col` a collider that follows its triangles.
    fn add_solid_root(&mut self, name: &str, primitive: Value) {
        let ending = if self.scene.colliding_region().is_some() { "-col" } else { "" };
        self.add_root(&format!("{name}{ending}"), primitive);
    }

    /// Adds the colliders of the trees, rocks and props of each chunk. Godot does not draw a `-colonly` node.
    pub(super) fn add_colliders(&mut self, output: &OutputFile) -> io::Result<()> {
        let colliders = level_colliders(output.plan);
        let material = self.push("materials", json!({ "name": "collider" }));
        let chunks = ChunkCoord::covering(output.lattice.area());
        let build = |chunk| (chunk, mesh_of(&placed_triangles(&colliders, &instances_on_ground(output, chunk))));
        map_in_order(chunks, build, |(chunk, mesh)| {
            if !mesh.triangles.is_empty() {
                let positions = self.positions(mesh.vertices.iter().map(|vertex| vertex.position))?;
                let primitive = self.small_primitive(&mesh.triangles, &json!({ "POSITION": positions }), material)?;
                self.add_root(&format!("colliders_{}_{}-colonly", chunk.x, chunk.z), primitive);
            }
            self.scene.check_cancelled()
        })
    }

    pub(super) fn add_static_meshes(&mut self) -> io::Result<()> {
        let static_meshes = self.scene.static_meshes;
        let mut materials = vec![None; static_meshes.materials.len()];
        let added = self.scene.stream_meshes(|mesh| {
            let material = match materials[mesh.material] {
                Some(material) => material,
                None => *materials[mesh.material].insert(self.baked_material(&static_meshes.materials[mesh.material])?),
            };
            let mut attributes = json!({
                "POSITION": self.positions(mesh.positions.iter().copied())?,
                "TEXCOORD_0": self.attribute(mesh.uvs.iter().map(|uv| uv.to_array()))?,
            });
            if !mesh.normals.is_empty() {
                attributes["NORMAL"] = self.attribute(mesh.normals.iter().map(|normal| normal.to_array()))?.into();
            }
            if static_meshes.materials[mesh.material].normal.is_some() {
                let tangent = |index: usize| {
                    mesh.tangents.get(index).copied().unwrap_or_else(|| ground_tangent(mesh.normals[index]))
                };
                let tangents = (0..mesh.normals.len()).map(|index| tangent(index).extend(1.0).to_array());
                attributes["TANGENT"] = self.attribute(tangents)?.into();
            }
            if !mesh.tints.is_empty() {
                attributes["COLOR_0"] = self.colours(mesh.tints.iter().copied())?.into();
            }
            let primitive = self.small_primitive(&mesh.triangles, &attributes, material)?;
            self.add_solid_root(&mesh.name, primitive);
            Ok(())
        });
        added.map(drop)
    }

    pub(super) fn add_water(&mut self, water: &Water) -> io::Result<()> {
        for (material_name, colour) in water.materials() {
            let surface = json!({
                "baseColorFactor": colour.linear().extend(WATER_OPACITY).to_array(),
                "metallicFactor": 0,
                "roughnessFactor": 0.1,
            });
            let material = json!({
                "name": material_name,
                "alphaMode": "BLEND",
                "doubleSided": true,
                "pbrMetallicRoughness": surface,
            });
            let material = self.push("materials", material);
            for (name, _, positions, triangles) in water.meshes().filter(|(_, own, ..)| *own == material_name) {
                let attributes = json!({ "POSITION": self.positions(positions.iter().copied())? });
                let primitive = self.small_primitive(triangles, &attributes, material)?;
                self.add_root(&name, primitive);
            }
        }
        Ok(())
    }
}
