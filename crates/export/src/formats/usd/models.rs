//! Trees, rocks and props as USD point instancers, or as plain meshes in a file that holds only models.

use super::prims::{MeshHeader, TextureFiles, prim_name, triple, write_small_mesh, write_textured_material};
use crate::{
    models::{ModelMaterial, ModelSet},
    scene::Scene,
    spool::Spool,
    text::TextBuffer,
};
use std::{
    collections::{BTreeSet, HashMap},
    io::{self, Write},
};
use timberline_models::tree::atlas::Finish;
use timberline_world::model_registry::ModelCategory;

/// The declarations of a point instancer's arrays.
const INSTANCE_ARRAYS: [&str; 5] =
    ["int[] protoIndices", "point3f[] positions", "quath[] orientations", "float3[] scales", "color3f[] primvars:tint"];

/// The name of a model's prim. It ends in the model's index, since two names may differ only in characters that USD
/// does not allow.
fn prototype_name(model_set: &ModelSet, number: usize) -> String {
    format!("{}_{number}", prim_name(&model_set.models[number].name))
}

/// The suffix that identifies a model's material in the names of its prim and its files.
fn material_id(registry_index: usize, part: usize) -> String {
    if part == 0 { registry_index.to_string() } else { format!("{registry_index}_{part}") }
}

/// Writes a model as a mesh or, if it has several materials, as a group with a mesh for each.
fn write_prototype(layer: &mut impl Write, model_set: &ModelSet, number: usize) -> io::Result<()> {
    let model = &model_set.models[number];
    let name = prototype_name(model_set, number);
    let is_group = !model.mesh.part_starts.is_empty();
    if is_group {
        writeln!(layer, "def Xform \"{name}\" {{")?;
    }
    for (part, run) in model.mesh.parts() {
        let mut vertices = Vec::new();
        let mut numbers = HashMap::new();
        let mut renumbered = |corner: u32| {
            *numbers.entry(corner).or_insert_with(|| {
                let vertex = &model.mesh.vertices[corner as usize];
                vertices.push((vertex.position, vertex.normal.into(), vertex.uv.into()));
                vertices.len() as u32 - 1
            })
        };
        let triangles: Vec<_> =
            model.mesh.triangles[run].iter().map(|triangle| triangle.map(&mut renumbered)).collect();
        let header = MeshHeader {
            name: &if is_group { format!("part_{part}") } else { name.clone() },
            material: &format!("Species_{}", material_id(model.registry_index, part)),
            is_smooth: true,
            is_one_sided: model_set.materials[model.registry_index][part].is_one_sided,
        };
        write_small_mesh(layer, &header, &triangles, &vertices)?;
    }
    if is_group { writeln!(layer, "}}") } else { Ok(()) }
}

/// Writes a point instancer for each [`ModelCategory`] in the scene, and returns the indices of the models that they
/// use.
fn write_instancers(scene: &Scene, layer: &mut impl Write) -> io::Result<Vec<usize>> {
    let models = &scene.model_set.models;
    let mut prototypes = ModelCategory::ALL.map(|_| Vec::new());
    let mut indices = vec![None; models.len()];
    let spools = |_| INSTANCE_ARRAYS.iter().map(|_| Spool::companion_path(scene.path)).collect::<io::Result<Vec<_>>>();
    let mut spools = ModelCategory::ALL.iter().map(spools).collect::<io::Result<Vec<_>>>()?;
    scene.stream_placements(|placements| {
        let mut arrays = ModelCategory::ALL.map(|_| INSTANCE_ARRAYS.map(|_| TextBuffer::default()));
        for placement in placements {
            let instance = placement.instance;
            let category = models[placement.model].category as usize;
            let index = *indices[placement.model].get_or_insert_with(|| {
                prototypes[category].push(placement.model);
                prototypes[category].len() as u64 - 1
            });
            let [numbers, positions, turns, scales, tints] = &mut arrays[category];
            let turn = instance.orientation();
            numbers.put(",").integer(index);
            triple([instance.x as f32, instance.y, instance.z as f32], positions);
            turns.put(",(").fixed::<4>(turn.w.into());
            if instance.is_upright() {
                turns.put(",0,").fixed::<4>(turn.y.into()).put(",0)");
            } else {
                [turn.x, turn.y, turn.z].into_iter().for_each(|part| _ = turns.put(",").fixed::<4>(part.into()));
                turns.put(")");
            }
            triple([instance.scale; 3], scales);
            triple(models[placement.model].tint(instance.tint).into(), tints);
        }
        spools.iter_mut().flatten().zip(arrays.as_flattened()).try_for_each(|(spool, text)| spool.add(text.as_bytes()))
    })?;
    for ((category, spools), prototypes) in
        ModelCategory::ALL.into_iter().zip(spools).zip(&prototypes).filter(|(_, used)| !used.is_empty())
    {
        let name = format!("{}s", category.prefix());
        writeln!(layer, "def PointInstancer \"{name}\" {{")?;
        for (spool, declaration) in spools.into_iter().zip(INSTANCE_ARRAYS) {
            write!(layer, "{declaration} = [")?;
            spool.copy_to(1, layer)?;
            writeln!(
                layer,
                "]{}",
                if declaration.contains("primvars") { r#" (interpolation = "vertex")"# } else { "" }
            )?;
        }
        let path =
            |&number: &usize| format!("</Timberline/{name}/Prototypes/{}>", prototype_name(scene.model_set, number));
        let paths: Vec<_> = prototypes.iter().map(path).collect();
        writeln!(layer, "rel prototypes = [{}]\ndef Scope \"Prototypes\" {{", paths.join(", "))?;
        prototypes.iter().try_for_each(|&number| write_prototype(layer, scene.model_set, number))?;
        writeln!(layer, "}}\n}}")?;
    }
    Ok(prototypes.concat())
}

/// Writes the scene's models, their instances and their materials. Returns the file name and the bytes of each texture.
pub fn write_models<'a>(scene: &Scene<'a>, layer: &mut impl Write) -> io::Result<Vec<(String, &'a [u8])>> {
    let model_set = scene.model_set;
    let used = if scene.is_model_library() {
        let models: Vec<_> = scene.static_meshes.placements.iter().map(|placement| placement.model).collect();
        models.iter().try_for_each(|&number| write_prototype(layer, model_set, number))?;
        models
    } else {
        write_instancers(scene, layer)?
    };
    let used_models: BTreeSet<_> = used.into_iter().map(|number| model_set.models[number].registry_index).collect();
    let mut textures = Vec::new();
    for registry_index in used_models {
        for (part, material) in model_set.materials[registry_index].iter().enumerate() {
            let ModelMaterial { colour, normal, finish, finish_maps, is_opaque, .. } = material;
            let number = material_id(registry_index, part);
            let mut add = |kind: &str, bytes: &'a [u8]| {
                let file = format!("species_{number}{kind}.png");
                textures.push((file.clone(), bytes));
                file
            };
            let files = TextureFiles {
                colour: add("", colour),
                normal: Some(add("_normal", normal)),
                roughness: finish_maps.as_ref().map(|[_, roughness, _]| add("_roughness", roughness)),
                metal: finish_maps.as_ref().map(|[_, _, metal]| add("_metal", metal)),
                finish: (*finish != Finish::MATTE).then_some([finish.roughness, finish.metal]),
                cuts_out: !is_opaque,
                repeats: true,
            };
            write_textured_material(layer, &format!("Species_{number}"), files)?;
        }
    }
    Ok(textures)
}
