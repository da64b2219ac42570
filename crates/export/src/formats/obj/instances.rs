//! Trees, rocks and props as OBJ text. The format has no instancing, so each gets its own copy of its model's mesh.

use super::counts::ElementCounts;
use crate::{
    models::{Model, ModelSet},
    parallel::map_in_order,
    scene::Scene,
    static_meshes::Placement,
    text::TextBuffer,
};
use glam::Vec3;
use std::{
    collections::{BTreeSet, HashMap},
    io::{self, Write},
};
use timberline_core::{files, portable::Portable};

/// Each instance has its own positions. Instances of one model share their UVs, and share their normals if they are
/// upright and their rotations round to the same one of this many steps.
const ROTATION_STEPS: f32 = 16.0;

/// One instance, and where its data lies in the file.
#[derive(Clone, Copy)]
struct Entry {
    placement: Placement,
    /// The instance's number in the file, from 1.
    number: usize,
    /// The number of positions, UVs and normals that come before the ones that this instance uses.
    before: ElementCounts,
    /// Whether this instance is the first to need its UVs, and whether it is the first to need its normals.
    first: (bool, bool),
}

/// Works out where the data of each instance lies, in the order of writing.
#[derive(Default)]
struct Layout {
    counts: ElementCounts,
    instances: usize,
    /// Where the UVs of each mesh start, and where its normals start at each step of rotation.
    uvs: HashMap<usize, u64>,
    normals: HashMap<(usize, u32), u64>,
}

impl Layout {
    fn add(&mut self, placement: Placement, model_set: &ModelSet) -> Entry {
        let counts = self.counts;
        let turn = (placement.instance.rotation / 360.0 * ROTATION_STEPS).round() as u32 % ROTATION_STEPS as u32;
        let size = model_set.models[placement.model].mesh.vertices.len() as u64;
        let before = ElementCounts {
            uvs: *self.uvs.entry(placement.model).or_insert(counts.uvs),
            normals: if placement.instance.is_upright() {
                *self.normals.entry((placement.model, turn)).or_insert(counts.normals)
            } else {
                counts.normals
            },
            ..counts
        };
        let first = (before.uvs == counts.uvs, before.normals == counts.normals);
        self.counts = ElementCounts {
            positions: counts.positions + size,
            uvs: counts.uvs + size * u64::from(first.0),
            normals: counts.normals + size * u64::from(first.1),
        };
        self.instances += 1;
        Entry { placement, number: self.instances, before, first }
    }
}

/// Writes the scene's instances, and returns the registry indices of the models that they use.
pub fn write_instances(
    scene: &Scene,
    file: &mut files::FileWriter,
    counts: ElementCounts,
) -> io::Result<BTreeSet<usize>> {
    let model_set = scene.model_set;
    let mut layout = Layout { counts, ..Layout::default() };
    let joined = scene.stream_placements(|placements| {
        let entries = placements.into_iter().map(|placement| layout.add(placement, model_set));
        map_in_order(entries, |entry| object_text(&entry, scene), |text| write_text(&text, scene, file))
    })?;
    for (name, placements) in joined {
        let entries: Vec<_> = placements.into_iter().map(|placement| layout.add(placement, model_set)).collect();
        write_joined(name, &entries, scene, file)?;
    }
    Ok(layout.uvs.keys().map(|&model| model_set.models[model].registry_index).collect())
}

fn write_text(text: &TextBuffer, scene: &Scene, file: &mut files::FileWriter) -> io::Result<()> {
    scene.check_cancelled()?;
    file.write_all(text.as_bytes())
}

/// Writes all the copies of one model as one object. Each material is named once, since Godot starts a surface at each
/// name, and allows 256 of those.
fn write_joined(name: &str, entries: &[Entry], scene: &Scene, file: &mut files::FileWriter) -> io::Result<()> {
    /// One thread takes this many copies at a time.
    const BATCH: usize = 16;
    let models = &scene.model_set.models;
    let materials = &scene.model_set.materials[models[entries[0].placement.model].registry_index];
    writeln!(file, "o {name}\ns 1")?;
    for (part, material) in materials.iter().enumerate() {
        writeln!(file, "usemtl {}", material.name)?;
        let encode = |batch: &[Entry]| {
            let mut text =
                TextBuffer::with_capacity(batch.len() * instance_bytes(&models[batch[0].placement.model]) as usize);
            for entry in batch {
                if part == 0 {
                    put_vertices(&mut text, entry, scene.model_set);
                }
                let mesh = &models[entry.placement.model].mesh;
                put_faces(&mut text, mesh.part_triangles(part), &entry.before);
            }
            text
        };
        map_in_order(entries.chunks(BATCH), encode, |text| write_text(&text, scene, file))?;
    }
    Ok(())
}

/// One instance as an object of its own.
fn object_text(entry: &Entry, scene: &Scene) -> TextBuffer {
    let model_set = scene.model_set;
    let model = &model_set.models[entry.placement.model];
    let materials = &model_set.materials[model.registry_index];
    let mut text = TextBuffer::with_capacity(instance_bytes(model) as usize);
    text.put(if model_set.style.for_unity { "g " } else { "o " }).put(&model.name);
    if !scene.is_model_library() {
        text.put("_").integer(entry.number as u64);
    }
    text.put("\nusemtl ").put(&materials[0].name).put("\ns 1\n");
    put_vertices(&mut text, entry, model_set);
    for (part, run) in model.mesh.parts() {
        if part > 0 {
            text.put("usemtl ").put(&materials[part].name).put("\n");
        }
        put_faces(&mut text, &model.mesh.triangles[run], &entry.before);
    }
    text
}

fn put_vertices(text: &mut TextBuffer, Entry { placement, first, .. }: &Entry, model_set: &ModelSet) {
    let instance = &placement.instance;
    let model = &model_set.models[placement.model];
    let materials = &model_set.materials[model.registry_index];
    let tints = [Vec3::ONE, model.tint(instance.tint).map(|channel| channel.portable_powf(1.0 / 2.2))];
    let mesh = &model.mesh;
    let turn = instance.orientation_matrix();
    let mut parts = vec![0; mesh.vertices.len()];
    for (part, run) in mesh.parts().filter(|(part, _)| *part > 0) {
        mesh.triangles[run].as_flattened().iter().for_each(|&corner| parts[corner as usize] = part);
    }
    for (vertex, part) in mesh.vertices.iter().zip(parts) {
        let position = (turn * vertex.position * instance.scale).as_dvec3()
            + glam::DVec3::new(instance.x, instance.y.into(), instance.z);
        text.put("v ").fixed::<3>(position.x).put(" ").fixed::<3>(position.y).put(" ").fixed::<3>(position.z);
        let kind = usize::from(vertex.leaf > 0.0);
        let colour = materials[part].colour_at(vertex) * tints[kind] * vertex.ambient_occlusion.sqrt();
        text.triple::<2>(" ", colour.min(Vec3::ONE).into()).put("\n");
    }
    for vertex in mesh.vertices.iter().filter(|_| first.0) {
        text.put("vt ").fixed::<4>(vertex.uv.x.into()).put(" ").fixed::<4>(1.0 - f64::from(vertex.uv.y)).put("\n");
    }
    for vertex in mesh.vertices.iter().filter(|_| first.1) {
        text.put("vn").triple::<3>(" ", (turn * vertex.normal).into()).put("\n");
    }
}

fn put_faces(text: &mut TextBuffer, triangles: &[[u32; 3]], before: &ElementCounts) {
    let mut triangles = triangles.iter().peekable();
    while let Some(&[a, b, c]) = triangles.next() {
        // Two triangles that form a quad are written as one face, which takes a third less text and is easier to edit.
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

/// About how many bytes each instance of `model` takes.
pub fn instance_bytes(model: &Model) -> u64 {
    model.mesh.vertices.len() as u64 * 41 + model.mesh.triangles.len() as u64 * 48
}
