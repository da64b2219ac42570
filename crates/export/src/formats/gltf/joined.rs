//! Adds all the copies of one model to a glTF document as one mesh.

use super::builder::GltfBuilder;
use crate::{models::Model, static_meshes::Placement};
use glam::Vec3;
use serde_json::{Value, json};
use std::io;
use timberline_core::colour::to_linear;
use timberline_models::tree::mesh::Vertex;

/// The copies are gathered into primitives of about this many vertices, so that few are in memory at once.
const PRIMITIVE_VERTICES: usize = 1 << 20;

/// About how many bytes each copy of `model` adds to the file.
pub fn copy_bytes(model: &Model) -> u64 {
    let bytes = 60 * model.mesh.vertices.len() + 12 * model.mesh.triangles.len();
    if model.joined_name.is_some() { bytes as u64 } else { 0 }
}

/// Copies of one model, where they stand.
#[derive(Default)]
struct Copies {
    positions: Vec<Vec3>,
    normals: Vec<[f32; 3]>,
    tangents: Vec<[f32; 4]>,
    uvs: Vec<[f32; 2]>,
    /// The linear factors on the texture.
    colours: Vec<[f32; 3]>,
    /// The triangles of each material.
    parts: Vec<Vec<[u32; 3]>>,
}

impl Copies {
    fn add(&mut self, model: &Model, Placement { instance, .. }: &Placement) {
        let first = self.positions.len() as u32;
        for (part, run) in model.mesh.parts() {
            self.parts.resize(self.parts.len().max(part + 1), Vec::new());
            self.parts[part].extend(model.mesh.triangles[run].iter().map(|triangle| triangle.map(|at| first + at)));
        }
        let (transform, turn, tint) = (instance.transform(), instance.orientation_matrix(), model.tint(instance.tint));
        let colour = |vertex: &Vertex| {
            let paint = if vertex.is_painted() { vertex.srgb().map(to_linear) } else { Vec3::ONE };
            if vertex.leaf > 0.0 { (paint * tint).min(Vec3::ONE) } else { paint }
        };
        for vertex in &model.mesh.vertices {
            self.positions.push(transform.transform_point3(vertex.position));
            self.normals.push((turn * vertex.normal).into());
            self.tangents.push((turn * vertex.tangent).extend(model.handedness(vertex)).into());
            self.uvs.push(vertex.uv.into());
            self.colours.push(colour(vertex).into());
        }
    }
}

impl GltfBuilder<'_> {
    /// Adds the object `name`. All `placements` must be of one registered model.
    pub(super) fn add_joined(&mut self, name: &str, placements: &[Placement]) -> io::Result<()> {
        let models = &self.scene.model_set.models;
        let model = &models[placements[0].model];
        let mut primitives = Vec::new();
        let mut copies = Copies::default();
        for (number, placement) in placements.iter().enumerate() {
            copies.add(&models[placement.model], placement);
            if copies.positions.len() >= PRIMITIVE_VERTICES || number + 1 == placements.len() {
                self.scene.check_cancelled()?;
                primitives.extend(self.primitives_of(std::mem::take(&mut copies), model)?);
            }
        }
        if primitives.is_empty() {
            return Ok(());
        }
        let node = json!({ "name": name, "mesh": self.mesh(name, &primitives) });
        let (nodes, count) = &mut self.groups[model.category as usize];
        *count += 1;
        nodes.add(format!(",{node}").as_bytes())
    }

    fn primitives_of(&mut self, copies: Copies, model: &Model) -> io::Result<Vec<Value>> {
        if copies.positions.is_empty() {
            return Ok(Vec::new());
        }
        let mut attributes = json!({
            "POSITION": self.positions(copies.positions.iter().copied())?,
            "NORMAL": self.attribute(copies.normals.into_iter())?,
            "TANGENT": self.attribute(copies.tangents.into_iter())?,
            "TEXCOORD_0": self.attribute(copies.uvs.into_iter())?,
        });
        if model.is_tinted() || model.is_painted {
            attributes["COLOR_0"] = self.attribute(copies.colours.into_iter())?.into();
        }
        let primitive = |(part, triangles): (usize, &Vec<[u32; 3]>)| {
            let material = self.model_material(model.registry_index, part)?;
            self.small_primitive(triangles, &attributes, material)
        };
        copies.parts.iter().enumerate().filter(|(_, triangles)| !triangles.is_empty()).map(primitive).collect()
    }
}
