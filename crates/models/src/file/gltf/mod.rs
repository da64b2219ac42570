//! Reads glTF 2.0 and GLB files: the meshes of the scene as they stand before any animation, and their materials.

mod compression;
mod container;
mod data;
mod geometry;
mod materials;
mod scene;
mod schema;

use self::{
    data::{GltfData, decode_uri},
    geometry::{Geometry, Pose},
    materials::MaterialReader,
    scene::{PlacedNode, compose, place_nodes},
    schema::{Document, MODE_TRIANGLE_FAN, MODE_TRIANGLES, Node, entry, label},
};
use super::{
    builder::{ModelBuilder, Surface},
    load_result::LoadResult,
    material::{Material, SEE_THROUGH_WARNING},
    warnings::printable,
};
use glam::{Mat4, Vec3};
use std::{collections::HashMap, rc::Rc};

/// The extensions that are read, or whose contents get warnings of their own.
const KNOWN_EXTENSIONS: [&str; 12] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_transform",
    "MSFT_lod",
];

/// An unknown extension with one of these words in its name cannot change a mesh's shape. So the file is read even if
/// it requires that extension.
const APPEARANCE_WORDS: [&str; 5] = ["_materials_", "_texture_", "_lights_", "_animation_", "_xmp"];

/// The names of the buffers and images that a glTF or GLB file keeps in other files.
pub fn referenced_files(bytes: &[u8]) -> Vec<String> {
    let Ok((document, _)) = container::parse(bytes) else { return Vec::new() };
    let buffers = document.buffers.iter().filter_map(|buffer| buffer.uri.as_deref());
    let images = document.images.iter().filter_map(|image| image.uri.as_deref());
    buffers.chain(images).filter(|uri| !uri.starts_with("data:")).map(decode_uri).collect()
}

pub fn read(builder: &mut ModelBuilder) -> LoadResult<()> {
    let bytes = builder.store.files.read_main_file()?;
    let (mut document, binary) = container::parse(&bytes)?;
    check_extensions(&document, builder)?;
    for (index, animation) in document.animations.iter().enumerate() {
        builder.warn("these animations are left out", &label(&animation.name, "animation", index));
    }
    // A file may be a library of meshes, without any nodes.
    if document.nodes.is_empty() {
        document.nodes = (0..document.meshes.len()).map(|mesh| Node { mesh: Some(mesh), ..Node::default() }).collect();
        document.scenes.clear();
    }
    let nodes = place_nodes(&document, builder)?;
    let mut reader = GltfReader {
        document: &document,
        data: GltfData::new(&document, binary, &mut builder.store.files),
        builder,
        node_transforms: nodes.iter().map(|node| (node.index, node.transform)).collect(),
        surfaces: HashMap::new(),
        geometries: HashMap::new(),
        skins: HashMap::new(),
    };
    nodes.iter().try_for_each(|node| reader.add_node(node))
}

/// Fails on an unknown extension that the meshes may depend on, and warns of any other.
fn check_extensions(document: &Document, builder: &mut ModelBuilder) -> LoadResult<()> {
    let is_unknown = |name: &&String| !KNOWN_EXTENSIONS.contains(&name.as_str());
    for name in document.extensions_required.iter().filter(is_unknown) {
        if !APPEARANCE_WORDS.iter().any(|word| name.contains(word)) {
            return Err(format!("it needs {}; export it again without that extension", printable(name)));
        }
    }
    for name in document.extensions_used.iter().filter(is_unknown) {
        builder.warn("these extensions are ignored", name);
    }
    Ok(())
}

/// Identifies a decoded primitive: its mesh, its index in that, and its node if that has morph weights of its own.
type GeometryKey = (usize, usize, Option<usize>);

struct GltfReader<'a> {
    document: &'a Document,
    data: GltfData<'a>,
    builder: &'a mut ModelBuilder,
    /// The transform of each node of the scene, by its index.
    node_transforms: HashMap<usize, Mat4>,
    /// The materials converted so far, by their index in the file. The value is `None` for an invisible one.
    surfaces: HashMap<Option<usize>, Option<Surface>>,
    geometries: HashMap<GeometryKey, Option<Rc<Geometry>>>,
    /// The joint matrices of each skin, by its index.
    skins: HashMap<usize, Rc<[Mat4]>>,
}

impl GltfReader<'_> {
    fn add_node(&mut self, placed: &PlacedNode) -> LoadResult<()> {
        let node = &self.document.nodes[placed.index];
        let Some(mesh_index) = node.mesh else { return Ok(()) };
        let mesh = entry(&self.document.meshes, mesh_index, "mesh")?;
        let level = placed.level.as_deref();
        let instances = self.instances(placed)?;
        let joints = node.skin.map(|skin| self.joint_matrices(skin)).transpose()?;
        for (index, primitive) in mesh.primitives.iter().enumerate() {
            let surface = self.surface(primitive.material)?;
            let key = (mesh_index, index, (!node.weights.is_empty()).then_some(placed.index));
            let geometry = surface.map(|surface| self.geometry(key, surface)).transpose()?.flatten();
            // An empty primitive counts as one triangle, so that the limit bounds the work for those too.
            let triangles = geometry.as_ref().map_or(0, |geometry| geometry.triangles.len()).max(1);
            self.builder.reserve_triangles(triangles.saturating_mul(instances.len().max(1)), level)?;
            let (Some(surface), Some(geometry)) = (surface, geometry) else { continue };
            for &(transform, tint) in &instances {
                // A skinned mesh follows its joints alone, and ignores its own node's transform.
                let pose = match &joints {
                    Some(joints) if geometry.is_skinned() => Pose::Skinned(joints),
                    _ => Pose::Rigid(transform),
                };
                self.builder.add_triangles(geometry.posed(pose, tint), surface, level)?;
            }
        }
        Ok(())
    }

    /// The transform and the linear tint of each copy of a node's mesh.
    fn instances(&mut self, placed: &PlacedNode) -> LoadResult<Vec<(Mat4, Vec3)>> {
        let Some(instancing) = &self.document.nodes[placed.index].extensions.instancing else {
            return Ok(vec![(placed.transform, Vec3::ONE)]);
        };
        let [translations, rotations, scales, colours] = ["TRANSLATION", "ROTATION", "SCALE", "_COLOR_0"]
            .map(|name| instancing.attributes.get(name).map(|&accessor| self.data.elements(accessor)).transpose());
        let lists = [translations?, rotations?, scales?, colours?];
        let count = lists.iter().flatten().map(|list| list.count()).max().unwrap_or(1);
        self.data.reserve(count, size_of::<(Mat4, Vec3)>())?;
        let instance = |index: usize| {
            let element =
                |list: usize, usual: [f32; 4]| lists[list].as_ref().map_or(usual, |list| list.get(index, usual));
            let vector = |list: usize, usual: f32| Vec3::from_slice(&element(list, [usual; 4]));
            let local = compose(vector(0, 0.0).into(), element(1, [0.0, 0.0, 0.0, 1.0]), vector(2, 1.0).into());
            (placed.transform * local, vector(3, 1.0))
        };
        Ok((0..count).map(instance).collect())
    }

    fn joint_matrices(&mut self, index: usize) -> LoadResult<Rc<[Mat4]>> {
        if let Some(known) = self.skins.get(&index) {
            return Ok(known.clone());
        }
        let skin = entry(&self.document.skins, index, "skin")?;
        self.data.reserve(skin.joints.len(), size_of::<Mat4>())?;
        let inverse_binds = skin.inverse_bind_matrices.map(|accessor| self.data.elements(accessor)).transpose()?;
        let identity = Mat4::IDENTITY.to_cols_array();
        let matrix = |(number, joint): (usize, &usize)| {
            let inverse_bind = inverse_binds.as_ref().map_or(identity, |list| list.get(number, identity));
            // A joint that is not in the scene leaves its vertices where they were bound.
            self.node_transforms
                .get(joint)
                .map_or(Mat4::IDENTITY, |joint| *joint * Mat4::from_cols_array(&inverse_bind))
        };
        let matrices = skin.joints.iter().enumerate().map(matrix).collect();
        Ok(self.skins.entry(index).or_insert(matrices).clone())
    }

    /// Adds a material when it is first used. A primitive without one is white and matte.
    fn surface(&mut self, index: Option<usize>) -> LoadResult<Option<Surface>> {
        if let Some(&known) = self.surfaces.get(&index) {
            return Ok(known);
        }
        let material = match index {
            Some(index) => {
                MaterialReader { document: self.document, data: &mut self.data, builder: self.builder }.read(index)?
            }
            None => Some(Material::plain("", Vec3::ONE)),
        };
        let surface = material.map(|material| self.builder.add_material(&material));
        self.surfaces.insert(index, surface);
        Ok(surface)
    }

    /// Decodes a primitive when it is first used. Returns `None` if it has no triangles.
    fn geometry(&mut self, key: GeometryKey, surface: Surface) -> LoadResult<Option<Rc<Geometry>>> {
        if let Some(known) = self.geometries.get(&key) {
            return Ok(known.clone());
        }
        let (mesh_index, index, node) = key;
        let mesh = &self.document.meshes[mesh_index];
        let primitive = &mesh.primitives[index];
        let name = label(&mesh.name, "mesh", mesh_index);
        let weights = node.map_or(&mesh.weights, |node| &self.document.nodes[node].weights);
        let geometry = match (MODE_TRIANGLES..=MODE_TRIANGLE_FAN).contains(&primitive.mode) {
            true => Geometry::read(primitive, weights, surface.uv_set(), self.document, &mut self.data)?,
            false => None,
        };
        let material = primitive.material.map(|index| (index, &self.document.materials[index]));
        let with_alpha = material.filter(|(_, material)| matches!(material.alpha_mode.as_str(), "MASK" | "BLEND"));
        match &geometry {
            None => self.builder.warn("lines and points are left out of these objects", &name),
            Some(geometry) if surface.uv_set().is_some() && !geometry.has_uvs() => {
                self.builder.warn("these meshes have a texture but no UVs", &name);
            }
            Some(geometry) => {
                if let Some((index, material)) = with_alpha.filter(|_| geometry.has_vertex_alpha()) {
                    self.builder.warn(SEE_THROUGH_WARNING, &label(&material.name, "material", index));
                }
            }
        }
        if !primitive.targets.is_empty() {
            self.builder.warn("these meshes keep only the present shape of their morph targets", &name);
        }
        Ok(self.geometries.entry(key).or_insert(geometry.map(Rc::new)).clone())
    }
}
