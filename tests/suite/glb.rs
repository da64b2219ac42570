//! A helper that reads an exported GLB with the `gltf` crate.

use crate::sandbox::Sandbox;
use glam::Vec3;

pub struct Glb(pub gltf::Gltf);

/// The vertices and triangles of the first primitive of a mesh.
pub struct Triangles {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub corners: Vec<[usize; 3]>,
    pub colours: Vec<Vec3>,
}

impl Glb {
    pub fn read(sandbox: &Sandbox, name: &str) -> Self {
        Self(gltf::Gltf::from_slice(&sandbox.read(name)).unwrap())
    }

    /// The nodes whose names begin with `start`.
    pub fn nodes(&self, start: &str) -> Vec<gltf::Node<'_>> {
        self.0.nodes().filter(|node| node.name().unwrap().starts_with(start)).collect()
    }

    pub fn triangles(&self, node: &gltf::Node) -> Triangles {
        let primitive = node.mesh().unwrap().primitives().next().unwrap();
        let reader = primitive.reader(|_| self.0.blob.as_deref());
        let corners: Vec<_> = reader.read_indices().unwrap().into_u32().map(|corner| corner as usize).collect();
        Triangles {
            positions: reader.read_positions().unwrap().map(Vec3::from).collect(),
            normals: reader.read_normals().into_iter().flatten().map(Vec3::from).collect(),
            corners: corners.as_chunks().0.into(),
            colours: reader
                .read_colors(0)
                .into_iter()
                .flat_map(|colours| colours.into_rgb_f32())
                .map(Vec3::from)
                .collect(),
        }
    }

    /// The corners of every triangle in the nodes whose names begin with `start`.
    pub fn faces(&self, start: &str) -> Vec<[Vec3; 3]> {
        let meshes = self.nodes(start).into_iter().map(|node| self.triangles(&node));
        meshes
            .flat_map(|mesh| {
                mesh.corners.iter().map(|face| face.map(|corner| mesh.positions[corner])).collect::<Vec<_>>()
            })
            .collect()
    }
}
