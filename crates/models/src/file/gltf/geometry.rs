//! The vertices and triangles of one glTF primitive, and the corners that they give under a transform or a skin.

use super::{
    compression::decode_draco,
    data::{ComponentType, Elements, GltfData, width_of},
    schema::{Document, Draco, MODE_TRIANGLE_FAN, MODE_TRIANGLE_STRIP, Primitive, entry},
};
use crate::file::{corner::Corner, load_result::LoadResult};
use glam::{Mat3, Mat4, Vec3, Vec4};
use std::{collections::HashMap, rc::Rc};

/// How a primitive is moved into the scene.
#[derive(Clone, Copy)]
pub enum Pose<'a> {
    Rigid(Mat4),
    /// The matrix of each joint of a skin.
    Skinned(&'a [Mat4]),
}

pub struct Geometry {
    positions: Rc<Elements>,
    normals: Option<Rc<Elements>>,
    tangents: Option<Rc<Elements>>,
    uvs: Option<Rc<Elements>>,
    colours: Option<Rc<Elements>>,
    /// Each set of four joints, with their weights.
    influences: Vec<[Rc<Elements>; 2]>,
    pub triangles: Vec<[u32; 3]>,
}

/// Gives the attributes of one primitive by name, whether or not they are compressed.
struct AttributeReader<'a, 'b> {
    primitive: &'a Primitive,
    data: &'a mut GltfData<'b>,
    from_draco: HashMap<&'a str, Rc<Elements>>,
}

impl<'a> AttributeReader<'a, '_> {
    fn read(&mut self, name: &str) -> LoadResult<Option<Rc<Elements>>> {
        if let Some(elements) = self.from_draco.get(name) {
            return Ok(Some(elements.clone()));
        }
        self.primitive.attributes.get(name).map(|&accessor| self.data.elements(accessor)).transpose()
    }

    /// Reads an attribute, and adds each morph target to it by its weight.
    fn read_morphed(&mut self, name: &str, weights: &[f32]) -> LoadResult<Option<Rc<Elements>>> {
        let Some(mut elements) = self.read(name)? else { return Ok(None) };
        for (target, &weight) in self.primitive.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            let Some(&accessor) = target.get(name) else { continue };
            let offsets = self.data.elements(accessor)?;
            self.data.reserve(elements.values.len(), size_of::<f32>())?;
            let Elements { values, width } = Rc::make_mut(&mut elements);
            for (element, offset) in values.chunks_mut(*width).zip(offsets.values.chunks(offsets.width)) {
                element.iter_mut().zip(offset).for_each(|(value, offset)| *value += weight * offset);
            }
        }
        Ok(Some(elements))
    }

    /// Decodes the attributes that Draco holds, and returns its indices.
    fn unpack_draco(&mut self, draco: &'a Draco, document: &Document) -> LoadResult<Vec<u32>> {
        let mesh = decode_draco(self.data.view(draco.buffer_view)?.bytes())?;
        for (name, &id) in &draco.attributes {
            let Some(&accessor) = self.primitive.attributes.get(name) else { continue };
            let accessor = entry(&document.accessors, accessor, "accessor")?;
            let width = width_of(accessor)?;
            self.data.reserve(mesh.num_points(), width * size_of::<f32>())?;
            let attribute = mesh.attribute_by_unique_id(id).ok_or("its Draco data lacks an attribute")?;
            let mut values = attribute.read_f32s(mesh.num_points(), width);
            if accessor.normalized && attribute.data_type() != draco_core::DataType::Float32 {
                let kind = ComponentType::from_code(accessor.component_type)?;
                values.iter_mut().for_each(|value| *value = kind.normalise(*value));
            }
            self.from_draco.insert(name, Rc::new(Elements { values, width }));
        }
        Ok(mesh.faces().iter().flat_map(|face| face.map(|point| point.0)).collect())
    }
}

impl Geometry {
    /// Reads a primitive of triangles, with the morph targets at `weights` and the UVs of `uv_set`. Returns `None` if
    /// it has no positions.
    pub fn read(
        primitive: &Primitive,
        weights: &[f32],
        uv_set: Option<usize>,
        document: &Document,
        data: &mut GltfData,
    ) -> LoadResult<Option<Self>> {
        let mut reader = AttributeReader { primitive, data, from_draco: HashMap::new() };
        let draco = primitive.extensions.draco.as_ref();
        let draco_indices = draco.map(|draco| reader.unpack_draco(draco, document)).transpose()?;
        let Some(positions) = reader.read_morphed("POSITION", weights)? else { return Ok(None) };
        let triangles = match (draco_indices, primitive.indices) {
            (Some(indices), _) => indices.as_chunks().0.to_vec(),
            (None, Some(accessor)) => assemble(&reader.data.indices(accessor)?, primitive.mode),
            (None, None) => assemble(&(0..positions.count() as u32).collect::<Vec<_>>(), primitive.mode),
        };
        if triangles.as_flattened().iter().any(|&corner| corner as usize >= positions.count()) {
            return Err("a face names a vertex that it does not have".into());
        }
        /// The most sets of four joints that are read for a vertex.
        const MAX_JOINT_SETS: usize = 4;
        let mut influences = Vec::new();
        for set in 0..MAX_JOINT_SETS {
            let pair = reader.read(&format!("JOINTS_{set}"))?.zip(reader.read(&format!("WEIGHTS_{set}"))?);
            influences.extend(pair.map(<[_; 2]>::from));
        }
        Ok(Some(Self {
            positions,
            normals: reader.read_morphed("NORMAL", weights)?,
            tangents: reader.read_morphed("TANGENT", weights)?,
            uvs: uv_set.map(|set| reader.read(&format!("TEXCOORD_{set}"))).transpose()?.flatten(),
            colours: reader.read("COLOR_0")?,
            influences,
            triangles,
        }))
    }

    pub fn is_skinned(&self) -> bool {
        !self.influences.is_empty()
    }

    pub fn has_uvs(&self) -> bool {
        self.uvs.is_some()
    }

    /// Whether any vertex colour is partly transparent.
    pub fn has_vertex_alpha(&self) -> bool {
        let Some(colours) = &self.colours else { return false };
        self.triangles.as_flattened().iter().any(|&corner| colours.get(corner as usize, [1.0; 4])[3] < 0.99)
    }

    /// The triangles in the scene's frame. `tint` multiplies their linear vertex colours.
    pub fn posed(&self, pose: Pose, tint: Vec3) -> impl Iterator<Item = [Corner; 3]> {
        let rigid = match pose {
            Pose::Rigid(matrix) => VertexTransform::new(matrix),
            Pose::Skinned(_) => VertexTransform::new(Mat4::IDENTITY),
        };
        self.triangles.iter().map(move |triangle| {
            let transforms = triangle.map(|vertex| match pose {
                Pose::Rigid(_) => rigid,
                Pose::Skinned(joints) => VertexTransform::new(self.skin_matrix(vertex as usize, joints)),
            });
            // A mirroring transform reverses the winding order, so reverse it back.
            let order = if transforms[0].is_mirroring { [0, 2, 1] } else { [0, 1, 2] };
            order.map(|at| self.corner(triangle[at] as usize, &transforms[at], tint))
        })
    }

    /// The mean of the matrices of the joints that move `vertex`, by their weights.
    fn skin_matrix(&self, vertex: usize, joint_matrices: &[Mat4]) -> Mat4 {
        let mut sum = Mat4::ZERO;
        let mut total_weight = 0.0;
        for [joints, weights] in &self.influences {
            for (joint, weight) in joints.get(vertex, [0.0; 4]).into_iter().zip(weights.get(vertex, [0.0; 4])) {
                sum += *joint_matrices.get(joint as usize).unwrap_or(&Mat4::IDENTITY) * weight;
                total_weight += weight;
            }
        }
        if total_weight > 0.0 { sum / total_weight } else { Mat4::IDENTITY }
    }

    fn corner(&self, vertex: usize, transform: &VertexTransform, tint: Vec3) -> Corner {
        fn element<const N: usize>(list: &Option<Rc<Elements>>, vertex: usize, fallback: [f32; N]) -> [f32; N] {
            list.as_ref().map_or(fallback, |list| list.get(vertex, fallback))
        }
        let tangent = Vec4::from(element(&self.tangents, vertex, [0.0; 4]));
        let handedness = if transform.is_mirroring { -tangent.w } else { tangent.w };
        Corner {
            position: transform.matrix.transform_point3(self.positions.get(vertex, [0.0; 3]).into()),
            normal: transform.normal_matrix * Vec3::from(element(&self.normals, vertex, [0.0; 3])),
            tangent: transform.matrix.transform_vector3(tangent.truncate()).extend(handedness),
            uv: element(&self.uvs, vertex, [0.0; 2]).into(),
            colour: Vec3::from(element(&self.colours, vertex, [1.0; 3])) * tint,
        }
    }
}

#[derive(Clone, Copy)]
struct VertexTransform {
    matrix: Mat4,
    normal_matrix: Mat3,
    is_mirroring: bool,
}

impl VertexTransform {
    fn new(matrix: Mat4) -> Self {
        let linear = Mat3::from_mat4(matrix);
        Self { matrix, normal_matrix: linear.inverse().transpose(), is_mirroring: linear.determinant() < 0.0 }
    }
}

/// Groups a list of corners into triangles, as the primitive's `mode` says.
fn assemble(corners: &[u32], mode: u32) -> Vec<[u32; 3]> {
    let windows = corners.windows(3);
    match mode {
        MODE_TRIANGLE_STRIP => {
            windows.enumerate().map(|(index, window)| [window[index % 2], window[1 - index % 2], window[2]]).collect()
        }
        MODE_TRIANGLE_FAN => windows.map(|window| [corners[0], window[1], window[2]]).collect(),
        _ => corners.as_chunks().0.to_vec(),
    }
}
