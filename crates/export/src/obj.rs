//! Wavefront OBJ, with vertex colours, and an MTL with its textures beside it.

use crate::{
    ground::Patch,
    lattice::Lattice,
    models::{Model, ModelSet},
    mtl::MaterialLibrary,
    parallel::map_in_order,
    scene::{Scene, companion_name},
    static_meshes::{CameraAndSun, Placement, StaticMesh},
    text::TextBuffer,
    water::Water,
};
use glam::{DVec2, Vec3};
use std::{
    collections::{BTreeSet, HashMap},
    io::{self, Write},
};
use timberline_core::{
    Result,
    colour::to_srgb,
    files::{self, Staged, Writer},
    portable::{Portable, rotation_y_matrix},
};
use timberline_world::eye::FIELD_OF_VIEW;

/// OBJ has no instances, so each tree's positions are written out. Trees of one model share their UVs, and share
/// their normals if they are turned alike to within one of this many steps.
const TURNS: f32 = 16.0;

/// How many positions, UVs and normals the file has so far.
#[derive(Clone, Copy, Default)]
struct Counts {
    positions: u64,
    uvs: u64,
    normals: u64,
}

pub fn write(scene: &Scene, staged: &mut Staged) -> Result<()> {
    let library_name = companion_name(scene.path, ".mtl");
    let water = scene.water().map_err(files::blame(scene.path))?;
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
        library.add_baked(&output.bake().map_err(files::blame(scene.path))?, "ground", staged)?;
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

/// OBJ has no camera and no light, so they stand in comments.
fn describe_camera_and_sun(camera_and_sun: &CameraAndSun, file: &mut Writer) -> io::Result<()> {
    let CameraAndSun { camera, sun_colour, sun_strength, .. } = camera_and_sun;
    let [looking, shining] =
        [camera_and_sun.camera_rotation, camera_and_sun.sun_rotation].map(|rotation| rotation * Vec3::NEG_Z);
    writeln!(file, "# camera at {camera:.3}, looking along {looking:.5}, {FIELD_OF_VIEW} degrees from top to bottom")?;
    writeln!(file, "# sun shining along {shining:.5}, colour {sun_colour:.3}, strength {sun_strength:.3}")
}

/// Numbers the values that differ in their first `places` decimals, and has `write` put each of those once.
fn shared<const N: usize>(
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

fn static_mesh_text(mesh: &StaticMesh, material: &str, counts: &mut Counts) -> TextBuffer {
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
    let uvs = shared(mesh.uvs.iter().map(|uv| uv.to_array()), 5, &mut counts.uvs, |[u, v]| {
        text.put("vt ").trimmed(u.into(), 5).put(" ").trimmed(1.0 - f64::from(v), 5).put("\n");
    });
    let face = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize]);
        (b - a).cross(c - a).normalize_or(Vec3::Y)
    };
    let normals = if is_flat { mesh.triangles.iter().map(face).collect() } else { mesh.normals.clone() };
    let normals = shared(normals.iter().map(|normal| normal.to_array()), 2, &mut counts.normals, |normal| {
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

fn write_ground(scene: &Scene, file: &mut Writer) -> io::Result<Counts> {
    let Some(output) = scene.smooth_ground() else { return Ok(Counts::default()) };
    let flat = scene.flat_shading();
    let [x, z] = output.lattice.first;
    writeln!(file, "o terrain_{x}_{z}\nusemtl terrain\ns {}", if flat { "off" } else { "1" })?;
    let encode = |patch: &Patch| ground_text(patch, &output.lattice, output.plan.origin, flat);
    let total = output.stream_ground(true, encode, |text| file.write_all(text.as_bytes()))?;
    Ok(Counts {
        positions: total.vertices,
        uvs: total.vertices,
        normals: if flat { total.triangles } else { total.vertices },
    })
}

/// The lines of one welded patch.
pub fn ground_text(patch: &Patch, lattice: &Lattice, origin: DVec2, flat: bool) -> TextBuffer {
    let field = &patch.field;
    let mut text = TextBuffer::with_capacity(patch.vertices.len() * 96 + patch.triangles.len() * 68);
    let mut words = |values: &mut dyn Iterator<Item = f64>, places| {
        values.map(|value| text.cache(|text| text.put(" ").trimmed(value, places))).collect::<Vec<_>>()
    };
    let xs = words(&mut field.xs.iter().map(|x| x - origin.x), 5);
    let zs = words(&mut field.zs.iter().map(|z| z - origin.y), 5);
    let us = words(
        &mut (patch.rect.columns.start..=patch.rect.columns.end).map(|column| column as f64 / lattice.quads[0] as f64),
        6,
    );
    let vs = words(
        &mut (patch.rect.rows.start..=patch.rect.rows.end).map(|row| 1.0 - row as f64 / lattice.quads[1] as f64),
        6,
    );
    for &vertex in &patch.vertices {
        let (column, row) = patch.place(vertex);
        let index = row * xs.len() + column;
        if let Some(carved) = patch.carved(vertex) {
            let ground = (patch.point(vertex) - origin).as_vec2();
            let [u, v] = patch.uv(vertex, lattice).map(f64::from);
            text.put("v").triple::<4>(" ", [ground.x, carved.y, ground.y]).triple::<3>(" ", patch.colours[index]);
            text.put("\nvt ").trimmed(u, 6).put(" ").trimmed(1.0 - v, 6).put("\n");
        } else {
            text.put("v").put_cached(&xs[column]).put(" ").fixed::<4>(field.heights[index].into()).put_cached(&zs[row]);
            text.triple::<3>(" ", patch.colours[index])
                .put("\nvt")
                .put_cached(&us[column])
                .put_cached(&vs[row])
                .put("\n");
        }
        if !flat {
            text.put("vn").triple::<4>(" ", patch.normal(vertex)).put("\n");
        }
    }
    let numbers: Vec<_> = patch.numbers.iter().map(|number| text.cache(|text| text.integer(number + 1))).collect();
    let positions = if flat { patch.positions(DVec2::new(field.xs[0], field.zs[0])) } else { Vec::new() };
    for (index, triangle) in patch.triangles.iter().enumerate() {
        let face = flat.then(|| {
            let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
            text.put("vn").triple::<4>(" ", (b - a).cross(c - a).normalize_or(Vec3::Y).into()).put("\n");
            text.cache(|text| text.integer(patch.triangles_before + index as u64 + 1))
        });
        text.put("f");
        for number in triangle.map(|vertex| &numbers[vertex as usize]) {
            text.put(" ")
                .put_cached(number)
                .put("/")
                .put_cached(number)
                .put("/")
                .put_cached(face.as_ref().unwrap_or(number));
        }
        text.put("\n");
    }
    text
}

fn write_water(water: &Water, file: &mut Writer, counts: &mut Counts) -> io::Result<()> {
    let [red, green, blue] = water.colour.0;
    let begin = |file: &mut Writer, name: &str, positions: &[Vec3]| {
        writeln!(file, "o {name}\nusemtl water")?;
        positions
            .iter()
            .try_for_each(|corner| writeln!(file, "v {} {} {} {red} {green} {blue}", corner.x, corner.y, corner.z))
    };
    if let Some(sea) = &water.sea {
        begin(file, "water", sea)?;
        let corners: String = (1..=4)
            .map(|corner| format!(" {}/{}/{}", counts.positions + corner, counts.uvs + corner, counts.normals + 1))
            .collect();
        *counts = Counts { positions: counts.positions + 4, uvs: counts.uvs + 4, normals: counts.normals + 1 };
        writeln!(file, "vt 0 1\nvt 0 0\nvt 1 0\nvt 1 1\nvn 0 1 0\nf{corners}")?;
    }
    for sheet in &water.inland {
        begin(file, sheet.name, &sheet.positions)?;
        writeln!(file, "vt 0 0\nvn 0 1 0")?;
        let corner = |corner: u32| {
            format!("{}/{}/{}", counts.positions + u64::from(corner) + 1, counts.uvs + 1, counts.normals + 1)
        };
        sheet.triangles.iter().try_for_each(|triangle| writeln!(file, "f {}", triangle.map(corner).join(" ")))?;
        let positions = counts.positions + sheet.positions.len() as u64;
        *counts = Counts { positions, uvs: counts.uvs + 1, normals: counts.normals + 1 };
    }
    Ok(())
}

/// One tree, and where its data lies in the file.
struct Entry {
    placement: Placement,
    name: String,
    before: Counts,
    /// Whether it is the first to need its UVs, and its normals.
    first: (bool, bool),
}

/// Returns the residents that were written.
fn write_instances(scene: &Scene, file: &mut Writer, mut counts: Counts) -> io::Result<BTreeSet<usize>> {
    let mut uvs = HashMap::new();
    let mut normals = HashMap::new();
    let mut used_models = BTreeSet::new();
    let mut number = 0;
    scene.stream_placements(|placements| {
        let entries = placements.into_iter().map(|placement| {
            let model = &scene.model_set.models[placement.model];
            let turn = (placement.instance.rotation / 360.0 * TURNS).round() as u32 % TURNS as u32;
            let size = model.mesh.vertices.len() as u64;
            let before = Counts {
                uvs: *uvs.entry(placement.model).or_insert(counts.uvs),
                normals: *normals.entry((placement.model, turn)).or_insert(counts.normals),
                ..counts
            };
            let first = (before.uvs == counts.uvs, before.normals == counts.normals);
            counts = Counts {
                positions: counts.positions + size,
                uvs: counts.uvs + size * u64::from(first.0),
                normals: counts.normals + size * u64::from(first.1),
            };
            used_models.insert(model.registry_index);
            number += 1;
            Entry {
                placement,
                name: if scene.is_model_library() { model.name.clone() } else { format!("{}_{number}", model.name) },
                before,
                first,
            }
        });
        let encode = |entry: Entry| instance_text(&entry, scene.model_set);
        map_in_order(entries, encode, |text| {
            scene.ground.map_or(Ok(()), |output| output.progress.advance(0))?;
            file.write_all(text.as_bytes())
        })
    })?;
    Ok(used_models)
}

fn instance_text(Entry { placement, name, before, first }: &Entry, model_set: &ModelSet) -> TextBuffer {
    let instance = &placement.instance;
    let model = &model_set.models[placement.model];
    let materials = &model_set.materials[model.registry_index];
    let tints = [Vec3::ONE, model.tint(instance.tint).map(|channel| channel.portable_powf(1.0 / 2.2))];
    let mesh = &model.mesh;
    let turn = rotation_y_matrix(instance.rotation.to_radians());
    let mut text = TextBuffer::with_capacity(instance_bytes(model) as usize);
    text.put(if model_set.style.for_unity { "g " } else { "o " })
        .put(name)
        .put("\nusemtl ")
        .put(&materials[0].name)
        .put("\ns 1\n");
    let mut parts = vec![0; mesh.vertices.len()];
    for (part, run) in mesh.parts().skip(1) {
        mesh.triangles[run].as_flattened().iter().for_each(|&corner| parts[corner as usize] = part);
    }
    for (vertex, part) in mesh.vertices.iter().zip(parts) {
        let position = (turn * vertex.position * instance.scale).as_dvec3()
            + glam::DVec3::new(instance.x, instance.y.into(), instance.z);
        text.put("v ").fixed::<3>(position.x).put(" ").fixed::<3>(position.y).put(" ").fixed::<3>(position.z);
        let kind = usize::from(vertex.leaf > 0.0);
        let colour = materials[part].plain[kind] * tints[kind] * vertex.shade.sqrt();
        text.triple::<2>(" ", colour.min(Vec3::ONE).into()).put("\n");
    }
    for vertex in mesh.vertices.iter().filter(|_| first.0) {
        text.put("vt ").fixed::<4>(vertex.uv.x.into()).put(" ").fixed::<4>(1.0 - f64::from(vertex.uv.y)).put("\n");
    }
    for vertex in mesh.vertices.iter().filter(|_| first.1) {
        text.put("vn").triple::<3>(" ", (turn * vertex.normal).into()).put("\n");
    }
    for (part, run) in mesh.parts() {
        if part > 0 {
            text.put("usemtl ").put(&materials[part].name).put("\n");
        }
        put_faces(&mut text, &mesh.triangles[run], before);
    }
    text
}

fn put_faces(text: &mut TextBuffer, triangles: &[[u32; 3]], before: &Counts) {
    let mut triangles = triangles.iter().peekable();
    while let Some(&[a, b, c]) = triangles.next() {
        // Two triangles that were a quad are one again: a third less text, and easier to edit.
        let fourth = triangles.next_if(|next| next[..2] == [a, c]).map(|next| next[2]);
        text.put("f");
        for corner in [a, b, c].into_iter().chain(fourth).map(|corner| u64::from(corner) + 1) {
            text.put(" ")
                .integer(before.positions + corner)
                .put("/")
                .integer(before.uvs + corner)
                .put("/")
                .integer(before.normals + corner);
        }
        text.put("\n");
    }
}

/// About how many bytes each tree of a model takes.
pub fn instance_bytes(model: &Model) -> u64 {
    model.mesh.vertices.len() as u64 * 41 + model.mesh.triangles.len() as u64 * 48
}
