//! The bridges of an export, as static meshes.

use crate::{
    plan::Plan,
    static_meshes::{BakedMaterial, EncodedImage, StaticMesh, StaticMeshes},
};
use std::io;
use timberline_core::bitmap::RGB;
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::bridges::{self, BridgeMesh, MATERIAL_NAMES};

/// The materials that bridges may use, or none if the export can have no bridge.
pub fn bridge_materials(plan: &Plan) -> io::Result<Vec<BakedMaterial>> {
    if !plan.has_bridges() {
        return Ok(Vec::new());
    }
    let material = |(name, atlas): (&str, timberline_models::tree::atlas::Atlas)| {
        Ok(BakedMaterial {
            name: name.into(),
            colour: EncodedImage::png(atlas.colour.encode_png(RGB)?),
            normal: Some(EncodedImage::png(atlas.normal.encode_png(RGB)?)),
            roughness: None,
            mask: None,
            repeats: true,
        })
    };
    MATERIAL_NAMES.into_iter().zip(bridges::textures()).map(material).collect()
}

/// A mesh for each piece of a bridge in the chunks that cover `area`. The [`bridge_materials`] must be the last of the
/// scene's `material_count` materials.
pub fn bridges_in(plan: &Plan, area: Area, material_count: usize) -> impl Iterator<Item = StaticMesh> {
    let chunks = plan.has_bridges().then(|| ChunkCoord::covering(area)).into_iter().flatten();
    chunks.flat_map(move |chunk| {
        let convert = move |(BridgeMesh { origin, material, mesh }, number): (BridgeMesh, usize)| {
            let offset = origin - plan.origin_point();
            let vertices = || mesh.vertices.iter();
            StaticMesh {
                name: format!("bridge_{}_{}_{number}", chunk.x, chunk.z),
                material: material_count - MATERIAL_NAMES.len() + material,
                positions: vertices().map(|vertex| (vertex.position.as_dvec3() + offset).as_vec3()).collect(),
                normals: vertices().map(|vertex| vertex.normal).collect(),
                tangents: vertices().map(|vertex| vertex.tangent).collect(),
                uvs: vertices().map(|vertex| vertex.uv).collect(),
                triangles: mesh.triangles,
                ..StaticMesh::default()
            }
        };
        bridges::bridge_meshes(&plan.landscape.terrain, chunk.area()).into_iter().zip(1..).map(convert)
    })
}

/// Adds the bridges in `area`, with their materials, to `static_meshes`.
pub fn add_bridges(plan: &Plan, area: Area, static_meshes: &mut StaticMeshes) -> io::Result<()> {
    static_meshes.materials.extend(bridge_materials(plan)?);
    static_meshes.meshes.extend(bridges_in(plan, area, static_meshes.materials.len()));
    Ok(())
}
