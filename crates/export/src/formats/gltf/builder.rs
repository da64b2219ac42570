//! A glTF document under construction: its JSON arrays, its binary buffer, and the methods that add to them.

use crate::{scene::Scene, spool::Spool, static_meshes::EncodedImage};
use glam::Vec3;
use serde_json::{Value, json};
use std::{
    collections::{BTreeMap, HashMap},
    io,
};
use timberline_core::math::bounding_box;
use timberline_world::model_registry::ModelCategory;

/// glTF's codes for component types and for the targets of buffer views, which are OpenGL's.
pub const FLOAT: u32 = 5126;
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_INT: u32 = 5125;
pub const VERTICES: u32 = 34_962;
const INDICES: u32 = 34_963;

/// The specular factor of land and leaves, where glTF's default is 1.
const SPECULAR_FACTOR: f32 = 0.15;

/// The indices of the document's two samplers.
pub const CLAMPED: usize = 0;
pub const REPEATING: usize = 1;

pub struct GltfBuilder<'a> {
    pub scene: &'a Scene<'a>,
    /// The top-level arrays by name, except the nodes.
    pub arrays: BTreeMap<&'static str, Vec<Value>>,
    pub buffer: Spool,
    /// For each [`ModelCategory`], the JSON of its instances' nodes, each after a comma, and the number of those nodes.
    pub groups: Vec<(Spool, usize)>,
    /// The nodes at the root of the scene, except the categories' groups.
    pub roots: Vec<Value>,
    pub lights: Vec<Value>,
    /// The primitives that have been added, by the index of their model.
    pub primitives: HashMap<usize, Vec<Value>>,
    /// The index of each mesh that has been added, by its model and its step of tint.
    pub meshes: HashMap<(usize, Option<u8>), usize>,
    /// The index of each material that has been added, by its registered model and its part.
    pub materials: HashMap<(usize, usize), usize>,
}

impl<'a> GltfBuilder<'a> {
    pub fn new(scene: &'a Scene<'a>) -> io::Result<Self> {
        Ok(Self {
            scene,
            arrays: BTreeMap::new(),
            buffer: Spool::companion_path(scene.path)?,
            groups: ModelCategory::ALL
                .iter()
                .map(|_| Ok((Spool::companion_path(scene.path)?, 0)))
                .collect::<io::Result<_>>()?,
            roots: Vec::new(),
            lights: Vec::new(),
            primitives: HashMap::new(),
            meshes: HashMap::new(),
            materials: HashMap::new(),
        })
    }

    /// Appends `entry` to the top-level array of that name, and returns its index.
    pub fn push(&mut self, array: &'static str, entry: Value) -> usize {
        let entries = self.arrays.entry(array).or_default();
        entries.push(entry);
        entries.len() - 1
    }

    /// Adds a buffer view of the bytes from `start` to the end, and pads the buffer to a multiple of four bytes. `view`
    /// holds any further properties. Returns the view's index.
    pub fn view_since(&mut self, start: u64, mut view: Value) -> io::Result<usize> {
        view["buffer"] = 0.into();
        view["byteOffset"] = start.into();
        view["byteLength"] = (self.buffer.length - start).into();
        self.buffer.add(&[0; 3][..(self.buffer.length.wrapping_neg() % 4) as usize])?;
        Ok(self.push("bufferViews", view))
    }

    fn view(&mut self, bytes: &[u8], view: Value) -> io::Result<usize> {
        let start = self.buffer.length;
        self.buffer.add(bytes)?;
        self.view_since(start, view)
    }

    /// Adds vectors of `N` floats to the buffer, and returns the index of their accessor.
    pub fn floats<const N: usize>(&mut self, values: impl Iterator<Item = [f32; N]>, view: Value) -> io::Result<usize> {
        let bytes: Vec<u8> = values.flatten().flat_map(f32::to_le_bytes).collect();
        let view = self.view(&bytes, view)?;
        Ok(self.push(
            "accessors",
            json!({
                "bufferView": view,
                "componentType": FLOAT,
                "count": bytes.len() / 4 / N,
                "type": format!("VEC{N}"),
            }),
        ))
    }

    pub fn attribute<const N: usize>(&mut self, values: impl Iterator<Item = [f32; N]>) -> io::Result<usize> {
        self.floats(values, json!({ "target": VERTICES }))
    }

    pub fn set_bounds(&mut self, accessor: usize, [min, max]: [Vec3; 2]) {
        let accessor = &mut self.arrays.entry("accessors").or_default()[accessor];
        accessor["min"] = json!(min.to_array());
        accessor["max"] = json!(max.to_array());
    }

    pub fn positions(&mut self, positions: impl Iterator<Item = Vec3> + Clone) -> io::Result<usize> {
        let accessor = self.attribute(positions.clone().map(|position| position.to_array()))?;
        self.set_bounds(accessor, bounding_box(positions));
        Ok(accessor)
    }

    /// A primitive whose 32-bit indices are the buffer's bytes from `start` to the end.
    pub fn primitive(&mut self, start: u64, attributes: &Value, material: usize) -> io::Result<Value> {
        let count = (self.buffer.length - start) / 4;
        let view = self.view_since(start, json!({ "target": INDICES }))?;
        let indices = self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": UNSIGNED_INT, "count": count, "type": "SCALAR" }),
        );
        Ok(json!({ "attributes": attributes, "indices": indices, "material": material }))
    }

    /// A primitive for triangles that are all in memory.
    pub fn small_primitive(
        &mut self,
        triangles: &[[u32; 3]],
        attributes: &Value,
        material: usize,
    ) -> io::Result<Value> {
        let start = self.buffer.length;
        self.buffer.add(&triangles.as_flattened().iter().flat_map(|index| index.to_le_bytes()).collect::<Vec<_>>())?;
        self.primitive(start, attributes, material)
    }

    pub fn mesh(&mut self, name: &str, primitives: &[Value]) -> usize {
        self.push("meshes", json!({ "name": name, "primitives": primitives }))
    }

    /// Adds linear vertex colours, from 0 to 1, and returns the index of their accessor.
    pub fn colours(&mut self, colours: impl Iterator<Item = Vec3>) -> io::Result<usize> {
        let bytes: Vec<u8> = colours.flat_map(|colour| timberline_core::colour::pack_rgba8(colour, 1.0)).collect();
        let view = self.view(&bytes, json!({ "target": VERTICES, "byteStride": 4 }))?;
        let count = bytes.len() / 4;
        Ok(self.push(
            "accessors",
            json!({
                "bufferView": view,
                "componentType": UNSIGNED_BYTE,
                "normalized": true,
                "count": count,
                "type": "VEC3",
            }),
        ))
    }

    /// Adds a material with a weak specular reflection. With the default one, land and leaves look grey at grazing
    /// angles.
    pub fn push_matte(&mut self, mut material: Value) -> usize {
        const EXTENSION: &str = "KHR_materials_specular";
        material["extensions"] = json!({ EXTENSION: { "specularFactor": SPECULAR_FACTOR } });
        let used = self.arrays.entry("extensionsUsed").or_default();
        if !used.contains(&EXTENSION.into()) {
            used.push(EXTENSION.into());
        }
        self.push("materials", material)
    }

    /// Adds a mesh of one primitive, and a root node that shows it.
    pub fn add_root(&mut self, name: &str, primitive: Value) {
        let mesh = self.mesh(name, &[primitive]);
        self.roots.push(json!({ "name": name, "mesh": mesh }));
    }

    /// Embeds `image` as a new texture, and returns the JSON by which a material refers to it.
    pub fn texture(&mut self, name: &str, image: &EncodedImage, sampler: usize) -> io::Result<Value> {
        let view = self.view(&image.bytes, json!({}))?;
        let kind = if image.extension == "png" { "image/png" } else { "image/jpeg" };
        Ok(self.texture_of(json!({ "name": name, "bufferView": view, "mimeType": kind }), sampler))
    }

    /// Adds a texture that shows the `image` with this JSON, and returns the JSON by which a material refers to it.
    pub fn texture_of(&mut self, image: Value, sampler: usize) -> Value {
        let source = self.push("images", image);
        json!({ "index": self.push("textures", json!({ "source": source, "sampler": sampler })) })
    }
}

/// Percent-encodes a file name, to make it a relative URI.
pub fn uri(name: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
    name.bytes().map(|byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}
