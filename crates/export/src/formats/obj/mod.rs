//! Wavefront OBJ, with vertex colours, and an MTL with its textures beside it.

mod counts;
pub mod ground;
mod instances;
mod mtl;

use self::{
    counts::ElementCounts,
    ground::ground_text,
    instances::{instance_bytes, write_instances},
    mtl::MaterialLibrary,
};
use crate::{
    bake::bake_ground,
    capabilities::{Capabilities, InstanceStorage, SceneCapabilities},
    ground::{Patch, stream_ground},
    models::Model,
    output_file::OutputFile,
    scene::{Scene, companion_name},
    static_meshes::{CameraAndSun, StaticMesh},
    text::TextBuffer,
    water::{SEA_MATERIAL, Water},
    writer::{ModelUsage, RegionAssets, RegionContents, Writer},
};
use glam::Vec3;
use std::{
    collections::HashMap,
    io::{self, Write},
};
use timberline_core::{
    Result,
    colour::to_srgb,
    files::{self, StagedFiles},
    portable::Portable,
};

const CAPABILITIES: Capabilities = Capabilities::of_scene(SceneCapabilities {
    instances: InstanceStorage::MeshCopies,
    embedded_textures: false,
    vertex_tints: false,
    alpha_test: false,
    gpu_instancing: false,
    blender_importer: "Wavefront (.obj)",
    view_detail: 0.5,
    view_bytes_per_triangle: 105.0,
    view_bytes_per_instance: 1900.0,
});

/// Writes `.obj` files.
pub struct ObjWriter;

impl Writer for ObjWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &CAPABILITIES
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_ROCK_TRIANGLE: f64 = 125.0;
        // Each triangle has half a vertex with its colour, UV and normal, and a face line with nine indices.
        let per_triangle = 42.0 + 11.0 + 9.0 * contents.index_digits();
        contents.triangles * per_triangle
            + model_bytes_per_chunk(contents.models) * contents.chunks
            + contents.rock_triangles * PER_ROCK_TRIANGLE
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        self.write_scene(&assets.scene(output), staged).map(|()| 0)
    }

    fn write_scene(&self, scene: &Scene, staged: &mut StagedFiles) -> Result<()> {
        write_obj(scene, staged)
    }

    fn copied_bytes_per_chunk(&self, usage: &ModelUsage) -> f64 {
        model_bytes_per_chunk(usage)
    }
}

/// About how many bytes the trees, rocks and props of an average chunk take.
fn model_bytes_per_chunk(usage: &ModelUsage) -> f64 {
    const PER_NORMAL: f64 = 22.0;
    /// A model's normals are written once for each of up to 16 rotations. About this many of those occur.
    const USED_ROTATIONS: f64 = 14.0;
    let normal_bytes =
        |(model, count): &(Model, f64)| model.mesh.vertices.len() as f64 * PER_NORMAL * count.min(USED_ROTATIONS);
    usage.per_chunk(instance_bytes) + usage.0.iter().map(normal_bytes).sum::<f64>()
}

fn write_obj(scene: &Scene, staged: &mut StagedFiles) -> Result<()> {
    let library_name = companion_name(scene.path, ".mtl");
    let water = scene.water().map_err(files::write_error(scene.path))?;
    let (materials, used_models) = staged.write(scene.path, |file| {
        writeln!(file, "# Timberline. Metres, Y up, north is -Z. Vertex colours are sRGB.")?;
        scene
            .static_meshes
            .camera_and_sun
            .iter()
            .try_for_each(|camera_and_sun| describe_camera_and_sun(camera_and_sun, file))?;
        writeln!(file, "mtllib {library_name}")?;
        let mut counts = write_ground(scene, file)?;
        let materials = scene.stream_meshes(|mesh| {
            file.write_all(
                static_mesh_text(mesh, &scene.static_meshes.materials[mesh.material].name, &mut counts).as_bytes(),
            )
        })?;
        water.as_ref().map_or(Ok(()), |water| write_water(water, file, &mut counts))?;
        Ok((materials, write_instances(scene, file, counts)?))
    })?;

    let mut library = MaterialLibrary::new(scene);
    if let Some(output) = scene.smooth_ground() {
        library.add_baked(&bake_ground(output).map_err(files::write_error(scene.path))?, "ground", staged)?;
    }
    for baked in materials.into_iter().map(|number| &scene.static_meshes.materials[number]) {
        library.add_baked(baked, &baked.name, staged)?;
    }
    if let Some(water) = &water {
        library.add_water(water);
    }
    library.add_model_materials(used_models, staged)?;
    staged.write_bytes(&files::folder(scene.path).join(library_name), library.text().as_bytes())
}

/// Writes the camera and the sun as comments, since OBJ has neither.
fn describe_camera_and_sun(camera_and_sun: &CameraAndSun, file: &mut files::FileWriter) -> io::Result<()> {
    let CameraAndSun { frames, sun_rotation, sun_colour, sun_strength, .. } = camera_and_sun;
    let [looking, shining] = [frames[0].rotation, *sun_rotation].map(|rotation| rotation * Vec3::NEG_Z);
    let (camera, angle) = (frames[0].position, frames[0].field_of_view().to_degrees());
    writeln!(file, "# camera at {camera:.3}, looking along {looking:.5}, {angle:.2} degrees from top to bottom")?;
    writeln!(file, "# sun shining along {shining:.5}, colour {sun_colour:.3}, strength {sun_strength:.3}")
}

/// Returns an index for each of `values`. Values that agree to `places` decimals share one. `write` is called for each
/// new value, and `count` is raised by their number.
fn deduplicate<const N: usize>(
    values: impl Iterator<Item = [f32; N]>,
    places: i32,
    count: &mut u64,
    mut write: impl FnMut([f32; N]),
) -> Vec<u64> {
    let mut numbers = HashMap::new();
    let unit = 10_f32.portable_powi(places);
    let number = |value: [f32; N]| {
        *numbers.entry(value.map(|part| (part * unit).round() as i32)).or_insert_with(|| {
            write(value);
            *count += 1;
            *count
        })
    };
    values.map(number).collect()
}

fn static_mesh_text(mesh: &StaticMesh, material: &str, counts: &mut ElementCounts) -> TextBuffer {
    let mut text = TextBuffer::with_capacity(mesh.positions.len() * 80 + mesh.triangles.len() * 68);
    let is_flat = mesh.normals.is_empty();
    text.put("o ").put(&mesh.name).put("\nusemtl ").put(material).put(if is_flat { "\ns off\n" } else { "\ns 1\n" });
    for (index, position) in mesh.positions.iter().enumerate() {
        let colour = mesh.tints.get(index).map_or(Vec3::ONE, |tint| tint.map(to_srgb));
        if mesh.meets_ground {
            text.put("v").triple::<4>(" ", position.to_array())
        } else {
            text.put("v").triple::<3>(" ", position.to_array())
        };
        if colour == Vec3::ONE {
            text.put(" 1 1 1\n")
        } else {
            text.triple::<2>(" ", colour.into()).put("\n")
        };
    }
    let uvs = deduplicate(mesh.uvs.iter().map(|uv| uv.to_array()), 5, &mut counts.uvs, |[u, v]| {
        text.put("vt ").trimmed(u.into(), 5).put(" ").trimmed(1.0 - f64::from(v), 5).put("\n");
    });
    let face = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize]);
        (b - a).cross(c - a).normalize_or(Vec3::Y)
    };
    let normals = if is_flat { mesh.triangles.iter().map(face).collect() } else { mesh.normals.clone() };
    let normals = deduplicate(normals.iter().map(|normal| normal.to_array()), 2, &mut counts.normals, |normal| {
        text.put("vn").triple::<3>(" ", normal).put("\n");
    });
    for (index, triangle) in mesh.triangles.iter().enumerate() {
        text.put("f");
        for corner in triangle.map(|corner| corner as usize) {
            let normal = normals[if is_flat { index } else { corner }];
            text.put(" ")
                .integer(counts.positions + corner as u64 + 1)
                .put("/")
                .integer(uvs[corner])
                .put("/")
                .integer(normal);
        }
        text.put("\n");
    }
    counts.positions += mesh.positions.len() as u64;
    text
}

fn write_ground(scene: &Scene, file: &mut files::FileWriter) -> io::Result<ElementCounts> {
    let Some(output) = scene.smooth_ground() else { return Ok(ElementCounts::default()) };
    let flat = scene.flat_shading();
    let [x, z] = output.lattice.first;
    writeln!(file, "o terrain_{x}_{z}\nusemtl terrain\ns {}", if flat { "off" } else { "1" })?;
    let encode = |patch: &Patch| ground_text(patch, &output.lattice, output.plan.origin, flat);
    let total = stream_ground(output, true, encode, |text| file.write_all(text.as_bytes()))?;
    Ok(ElementCounts {
        positions: total.vertices,
        uvs: total.vertices,
        normals: if flat { total.triangles } else { total.vertices },
    })
}

fn write_water(water: &Water, file: &mut files::FileWriter, counts: &mut ElementCounts) -> io::Result<()> {
    let colours = water.materials();
    let begin = |file: &mut files::FileWriter, name: &str, material: &str, positions: &[Vec3]| {
        let [red, green, blue] = colours[material].0;
        writeln!(file, "o {name}\nusemtl {material}")?;
        positions
            .iter()
            .try_for_each(|corner| writeln!(file, "v {} {} {} {red} {green} {blue}", corner.x, corner.y, corner.z))
    };
    if let Some(sea) = &water.sea {
        begin(file, SEA_MATERIAL, SEA_MATERIAL, sea)?;
        let corners: String = (1..=4)
            .map(|corner| format!(" {}/{}/{}", counts.positions + corner, counts.uvs + corner, counts.normals + 1))
            .collect();
        *counts = ElementCounts { positions: counts.positions + 4, uvs: counts.uvs + 4, normals: counts.normals + 1 };
        writeln!(file, "vt 0 1\nvt 0 0\nvt 1 0\nvt 1 1\nvn 0 1 0\nf{corners}")?;
    }
    for sheet in &water.inland {
        begin(file, &sheet.name(), &sheet.material(), &sheet.positions)?;
        writeln!(file, "vt 0 0\nvn 0 1 0")?;
        let corner = |corner: u32| {
            format!("{}/{}/{}", counts.positions + u64::from(corner) + 1, counts.uvs + 1, counts.normals + 1)
        };
        sheet.triangles.iter().try_for_each(|triangle| writeln!(file, "f {}", triangle.map(corner).join(" ")))?;
        let positions = counts.positions + sheet.positions.len() as u64;
        *counts = ElementCounts { positions, uvs: counts.uvs + 1, normals: counts.normals + 1 };
    }
    Ok(())
}
