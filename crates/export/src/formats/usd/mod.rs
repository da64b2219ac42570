//! USDZ: a text layer and its textures in a zip that is stored, not compressed, with each file aligned to 64 bytes.

mod camera;
mod models;
mod prims;

use self::{
    models::write_models,
    prims::{
        MeshHeader, TextureFiles, mesh_arrays, prim_name, write_material, write_mesh, write_small_mesh,
        write_textured_material,
    },
};
use crate::{
    bake::bake_ground,
    capabilities::{Capabilities, InstanceStorage, SceneCapabilities},
    estimate::Estimate,
    ground::{Patch, stream_ground},
    output_file::OutputFile,
    scene::Scene,
    spool::Spool,
    static_meshes::{BakedMaterial, EncodedImage},
    water::{SEA_MATERIAL, WATER_OPACITY, Water},
    writer::{ExceededLimit, RegionAssets, RegionContents, Writer},
};
use glam::Vec3;
use std::{
    collections::BTreeSet,
    io::{self, Write},
};
use timberline_core::{Result, files::StagedFiles, math::bounding_box};

const CAPABILITIES: Capabilities = Capabilities {
    spooled: true,
    ..Capabilities::of_scene(SceneCapabilities {
        instances: InstanceStorage::PointInstancer,
        embedded_textures: true,
        vertex_tints: false,
        alpha_test: false,
        gpu_instancing: false,
        blender_importer: "Universal Scene Description",
        view_detail: 0.7,
        view_bytes_per_triangle: 65.0,
        view_bytes_per_instance: 800.0,
    })
};

/// Writes `.usdz` files.
pub struct UsdzWriter;

impl Writer for UsdzWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &CAPABILITIES
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_MODEL_VERTEX: f64 = 95.0;
        const PER_INSTANCE: f64 = 95.0;
        let per_triangle = 43.0 + 3.0 * contents.index_digits();
        // A block's face has four vertices of its own, and a cave's triangles share fewer than the ground's.
        let extra = if contents.blocks.is_some() { contents.triangles * 35.0 } else { contents.rock_triangles * 125.0 };
        contents.triangles * per_triangle
            + contents.shared_model_bytes(PER_MODEL_VERTEX)
            + contents.instances * PER_INSTANCE
            + extra
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        self.write_scene(&assets.scene(output), staged).map(|()| 0)
    }

    fn write_scene(&self, scene: &Scene, staged: &mut StagedFiles) -> Result<()> {
        write_usdz(scene, staged)
    }

    fn exceeded_limit(&self, estimate: &Estimate) -> Option<ExceededLimit> {
        // OpenUSD does not read the 64-bit form of zip.
        ExceededLimit::of_file_size(estimate, "USDZ", &["`options.max_error`"])
    }
}

fn write_usdz(scene: &Scene, staged: &mut StagedFiles) -> Result<()> {
    staged.write(scene.path, |file| {
        let mut archive = zip::ZipWriter::new(file);
        let stored = crate::archive::stored().with_alignment(64);
        archive.start_file("scene.usda", stored)?;
        let mut layer = io::BufWriter::new(&mut archive);
        let timing = scene.static_meshes.camera_and_sun.as_ref().map(camera::timing).unwrap_or_default();
        writeln!(layer, "#usda 1.0\n(\ndefaultPrim = \"Timberline\"\nmetersPerUnit = 1\nupAxis = \"Y\"\n{timing})")?;
        writeln!(layer, "def Xform \"Timberline\" (kind = \"component\") {{")?;
        let baked_ground = scene.smooth_ground().map(bake_ground).transpose()?;
        let mut textures = Vec::new();
        if let Some((output, baked)) = scene.ground.zip(baked_ground.as_ref()) {
            write_ground(scene, output, &mut layer)?;
            textures.extend(write_baked(baked, "Ground", &mut layer)?);
        }
        for number in write_static_meshes(scene, &mut layer)? {
            textures.extend(write_baked(
                &scene.static_meshes.materials[number],
                &format!("Baked_{number}"),
                &mut layer,
            )?);
        }
        scene.water()?.map_or(Ok(()), |water| write_water(&water, &mut layer))?;
        scene
            .static_meshes
            .camera_and_sun
            .iter()
            .try_for_each(|camera_and_sun| camera::write_camera_and_sun(camera_and_sun, &mut layer))?;
        textures.extend(write_models(scene, &mut layer)?);
        writeln!(layer, "}}")?;
        layer.into_inner()?;
        for (name, bytes) in textures {
            archive.start_file(format!("textures/{name}"), stored)?;
            archive.write_all(bytes)?;
        }
        archive.finish().map(drop).map_err(io::Error::from)
    })
}

/// Writes a baked material as the prim `name`, and returns the file name and the bytes of each of its textures.
fn write_baked<'a>(
    baked: &'a BakedMaterial,
    name: &str,
    layer: &mut impl Write,
) -> io::Result<Vec<(String, &'a [u8])>> {
    // Two materials' names may differ only in characters that USD does not allow.
    let stem = if baked.name.is_ascii() { &baked.name } else { name };
    let mut textures = Vec::new();
    let mut file = |kind: &str, image: &'a EncodedImage| {
        let file = format!("{stem}{kind}.{}", image.extension);
        textures.push((file.clone(), &image.bytes[..]));
        file
    };
    let files = TextureFiles {
        colour: file("", &baked.colour),
        normal: baked.normal.as_ref().map(|image| file("_normal", image)),
        roughness: baked.roughness.as_ref().map(|image| file("_roughness", image)),
        metal: None,
        finish: None,
        cuts_out: baked.mask.is_some(),
        repeats: baked.repeats,
    };
    write_textured_material(layer, name, files)?;
    Ok(textures)
}

fn write_ground<W: Write>(scene: &Scene, output: &OutputFile, layer: &mut W) -> io::Result<()> {
    let mut spools = (0..5).map(|_| Spool::companion_path(scene.path).map(Some)).collect::<io::Result<Vec<_>>>()?;
    let mut extent = bounding_box([].into_iter());
    let encode = |patch: &Patch| {
        let positions = patch.positions(output.plan.origin);
        let vertices = patch
            .vertices
            .iter()
            .map(|&vertex| (positions[vertex as usize], patch.normal(vertex), patch.uv(vertex, &output.lattice)));
        let triangles =
            patch.triangles.iter().map(|triangle| triangle.map(|vertex| patch.global_indices[vertex as usize]));
        (bounding_box(vertices.clone().map(|vertex| vertex.0)), mesh_arrays(triangles, vertices))
    };
    stream_ground(output, false, encode, |([min, max], arrays)| {
        extent = [extent[0].min(min), extent[1].max(max)];
        spools.iter_mut().flatten().zip(arrays).try_for_each(|(spool, text)| spool.add(text.as_bytes()))
    })?;
    let header =
        MeshHeader { name: "terrain", material: "Ground", is_smooth: !scene.flat_shading(), is_one_sided: false };
    write_mesh(layer, &header, extent, |index, layer| {
        spools[index].take().map_or(Ok(()), |spool| spool.copy_to(1, layer))
    })
}

/// Writes the scene's static meshes, and returns the indices of the materials that they use.
fn write_static_meshes(scene: &Scene, layer: &mut (impl Write + Send)) -> io::Result<BTreeSet<usize>> {
    let mut global_indices = 0..;
    scene.stream_meshes(|mesh| {
        let number = global_indices.next().unwrap_or_default();
        let normal = |index: usize| mesh.normals.get(index).unwrap_or(&Vec3::Y).to_array();
        let vertices: Vec<_> = (0..mesh.positions.len())
            .map(|index| (mesh.positions[index], normal(index), mesh.uvs[index].into()))
            .collect();
        let header = MeshHeader {
            name: &if prim_name(&mesh.name) == mesh.name {
                mesh.name.clone()
            } else {
                format!("{}_{number}", prim_name(&mesh.name))
            },
            material: &format!("Baked_{}", mesh.material),
            is_smooth: !mesh.normals.is_empty(),
            is_one_sided: false,
        };
        write_small_mesh(layer, &header, &mesh.triangles, &vertices)
    })
}

fn write_water(water: &Water, layer: &mut impl Write) -> io::Result<()> {
    let prim_of = |material: &str| material.replace(SEA_MATERIAL, "Sea");
    for (name, material, positions, triangles) in water.meshes() {
        let vertices: Vec<_> = positions.iter().map(|&position| (position, [0.0, 1.0, 0.0], [0.0; 2])).collect();
        let header = MeshHeader { name: &name, material: &prim_of(&material), is_smooth: true, is_one_sided: false };
        write_small_mesh(layer, &header, triangles, &vertices)?;
    }
    water.materials().into_iter().try_for_each(|(material, colour)| {
        let colour = <(f32, f32, f32)>::from(colour.linear());
        let inputs = format!(
            "color3f inputs:diffuseColor = {colour:?}\nfloat inputs:roughness = 0.1\n\
             float inputs:opacity = {WATER_OPACITY}"
        );
        write_material(layer, &prim_of(&material), &inputs, &[])
    })
}
