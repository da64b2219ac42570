//! The bridges of an export, as static meshes.

use crate::{
    plan::Plan,
    static_meshes::{BakedMaterial, EncodedImage, StaticMesh, StaticMeshes},
};
use std::{io, sync::OnceLock};
use timberline_core::bitmap::RGB;
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::bridges::{self, BridgeMesh, MATERIAL_NAMES};

/// The materials that bridges may use, or none if the export can have no bridge.
pub fn bridge_materials(plan: &Plan) -> io::Result<Vec<BakedMaterial>> {
    // The textures are the same in every world, and a kit asks for them once for each tile.
    static BAKED: OnceLock<Vec<BakedMaterial>> = OnceLock::new();
    if !plan.has_bridges() {
        return Ok(Vec::new());
    }
    if let Some(baked) = BAKED.get() {
        return Ok(baked.clone());
    }
    let baked = bake_materials()?;
    Ok(BAKED.get_or_init(|| baked).clone())
}

fn bake_materials() -> io::Result<Vec<BakedMaterial>> {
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

/// A mesh for each piece of a bridge in the chunks that cover `area`. The scene's `materials` must include the
/// [`bridge_materials`].
pub fn bridges_in<'a>(
    plan: &'a Plan,
    area: Area,
    materials: &[BakedMaterial],
) -> impl Iterator<Item = StaticMesh> + use<'a> {
    let first_material = materials.iter().position(|material| material.name == MATERIAL_NAMES[0]).unwrap_or(0);
    let chunks = plan.has_bridges().then(|| ChunkCoord::covering(area)).into_iter().flatten();
    chunks.flat_map(move |chunk| {
        let convert = move |(BridgeMesh { origin, material, mesh }, number): (BridgeMesh, usize)| {
            let offset = origin - plan.origin_point();
            let vertices = || mesh.vertices.iter();
            StaticMesh {
                name: format!("bridge_{}_{}_{number}", chunk.x, chunk.z),
                material: first_material + material,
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
    static_meshes.meshes.extend(bridges_in(plan, area, &static_meshes.materials));
    Ok(())
}
