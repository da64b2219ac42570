//! Trees, rocks and props: point instancers, or for a model alone, its plain mesh.

use super::prims::{MeshHeader, TextureFiles, prim_name, triple, write_small_mesh, write_textured_material};
use crate::{
    models::{Skin, TreeSet},
    pipeline::Spool,
    scene::Scene,
    text::Text,
};
use std::{
    collections::{BTreeSet, HashMap},
    io::{self, Write},
};
use timberline_core::portable::rotation_y;
use timberline_world::model_registry::ModelCategory;

const INSTANCE_ARRAYS: [&str; 5] =
    ["int[] protoIndices", "point3f[] positions", "quath[] orientations", "float3[] scales", "color3f[] primvars:tint"];

/// The number keeps apart two that differ only in letters that USD has no room for.
fn prototype_name(trees: &TreeSet, number: usize) -> String {
    format!("{}_{number}", prim_name(&trees.models[number].name))
}

/// What a skin's material and files are numbered by.
fn skin_number(resident: usize, part: usize) -> String {
    if part == 0 { resident.to_string() } else { format!("{resident}_{part}") }
}

/// A mesh; or if it has several textures, a group with a mesh for each.
fn write_prototype(layer: &mut impl Write, trees: &TreeSet, number: usize) -> io::Result<()> {
    let model = &trees.models[number];
    let name = prototype_name(trees, number);
    let is_group = !model.mesh.seams.is_empty();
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
            material: &format!("Species_{}", skin_number(model.resident, part)),
            is_smooth: true,
            is_one_sided: trees.skins[model.resident][part].is_one_sided,
        };
        write_small_mesh(layer, &header, &triangles, &vertices)?;
    }
    if is_group { writeln!(layer, "}}") } else { Ok(()) }
}

/// One instancer for each [`ModelCategory`]. Returns the models that it uses.
fn write_instancers(scene: &Scene, layer: &mut impl Write) -> io::Result<Vec<usize>> {
    let models = &scene.trees.models;
    let mut prototypes = ModelCategory::ALL.map(|_| Vec::new());
    let mut indices = vec![None; models.len()];
    let spools = |_| INSTANCE_ARRAYS.iter().map(|_| Spool::beside(scene.path)).collect::<io::Result<Vec<_>>>();
    let mut spools = ModelCategory::ALL.iter().map(spools).collect::<io::Result<Vec<_>>>()?;
    scene.stream_trees(|things| {
        let mut arrays = ModelCategory::ALL.map(|_| INSTANCE_ARRAYS.map(|_| Text::default()));
        for thing in things {
            let tree = thing.tree;
            let role = models[thing.model].role as usize;
            let index = *indices[thing.model].get_or_insert_with(|| {
                prototypes[role].push(thing.model);
                prototypes[role].len() as u64 - 1
            });
            let [numbers, positions, turns, scales, tints] = &mut arrays[role];
            let turn = rotation_y(tree.rotation.to_radians());
            numbers.put(",").whole(index);
            triple([tree.x as f32, tree.y, tree.z as f32], positions);
            turns.put(",(").fixed::<4>(turn.w.into()).put(",0,").fixed::<4>(turn.y.into()).put(",0)");
            triple([tree.scale; 3], scales);
            triple(models[thing.model].tint(tree.tint).into(), tints);
        }
        spools.iter_mut().flatten().zip(arrays.as_flattened()).try_for_each(|(spool, text)| spool.add(text.as_bytes()))
    })?;
    for ((role, spools), prototypes) in
        ModelCategory::ALL.into_iter().zip(spools).zip(&prototypes).filter(|(_, used)| !used.is_empty())
    {
        let name = format!("{}s", role.word());
        writeln!(layer, "def PointInstancer \"{name}\" {{")?;
        for (spool, declaration) in spools.into_iter().zip(INSTANCE_ARRAYS) {
            write!(layer, "{declaration} = [")?;
            spool.pour(1, layer)?;
            writeln!(
                layer,
                "]{}",
                if declaration.contains("primvars") { r#" (interpolation = "vertex")"# } else { "" }
            )?;
        }
        let path = |&number: &usize| format!("</Timberline/{name}/Prototypes/{}>", prototype_name(scene.trees, number));
        let paths: Vec<_> = prototypes.iter().map(path).collect();
        writeln!(layer, "rel prototypes = [{}]\ndef Scope \"Prototypes\" {{", paths.join(", "))?;
        prototypes.iter().try_for_each(|&number| write_prototype(layer, scene.trees, number))?;
        writeln!(layer, "}}\n}}")?;
    }
    Ok(prototypes.concat())
}

/// Returns the name and the bytes of each texture that they need.
pub fn write_things<'a>(scene: &Scene<'a>, layer: &mut impl Write) -> io::Result<Vec<(String, &'a [u8])>> {
    let trees = scene.trees;
    let used = if scene.shows_models_alone() {
        let models: Vec<_> = scene.static_meshes.things.iter().map(|thing| thing.model).collect();
        models.iter().try_for_each(|&number| write_prototype(layer, trees, number))?;
        models
    } else {
        write_instancers(scene, layer)?
    };
    let model_registry: BTreeSet<_> = used.into_iter().map(|number| trees.models[number].resident).collect();
    let mut textures = Vec::new();
    for resident in model_registry {
        for (part, Skin { colour, normal, is_solid, .. }) in trees.skins[resident].iter().enumerate() {
            let number = skin_number(resident, part);
            let [colour_file, normal_file] = ["", "_normal"].map(|kind| format!("species_{number}{kind}.png"));
            textures.extend([(colour_file.clone(), &colour[..]), (normal_file.clone(), &normal[..])]);
            let files = TextureFiles {
                colour: colour_file,
                normal: Some(normal_file),
                roughness: None,
                cuts_out: !is_solid,
                repeats: true,
            };
            write_textured_material(layer, &format!("Species_{number}"), files)?;
        }
    }
    Ok(textures)
}
