//! Adds trees, rocks and props to a glTF document. Each model's vertices are stored once.

use super::builder::{GltfBuilder, REPEATING, uri};
use crate::{
    scene::model_texture_name,
    static_meshes::{EncodedImage, Placement},
};
use glam::Vec3;
use serde_json::{Value, json};
use std::{collections::BTreeMap, io};
use timberline_core::colour::to_linear;
use timberline_models::tree::{atlas::Finish, mesh::Vertex};
use timberline_world::Instance;

/// With GPU instancing, instances are collected until there are this many, and are then written as one batch.
const INSTANCES_AT_ONCE: usize = 200_000;

/// A node cannot have a colour. So in a view each model has this many meshes, which differ only in their vertex
/// colours.
const TINT_STEPS: f32 = 3.0;

/// The translation, the rotation as a quaternion, and the scale of an instance.
fn transform(instance: &Instance) -> ([f32; 3], [f32; 4], [f32; 3]) {
    ([instance.x as f32, instance.y, instance.z as f32], instance.orientation().to_array(), [instance.scale; 3])
}

impl<'a> GltfBuilder<'a> {
    /// Returns the placements that are still to be joined, by the name of their object.
    pub(super) fn add_models(&mut self, instancing: bool) -> io::Result<BTreeMap<&'a str, Vec<Placement>>> {
        let mut held = Vec::new();
        let joined = self.scene.stream_placements(|placements| {
            if !instancing {
                return placements.iter().try_for_each(|placement| self.add_instance_node(placement));
            }
            held.extend(placements);
            if held.len() < INSTANCES_AT_ONCE { Ok(()) } else { self.add_instanced_nodes(&mut held) }
        })?;
        self.add_instanced_nodes(&mut held).map(|()| joined)
    }

    /// Adds one texture of a `material`. `part` is as for [`model_texture_name`].
    fn model_texture(&mut self, material: &str, part: &str, png: &[u8]) -> io::Result<Value> {
        if self.scene.links_textures {
            let file = model_texture_name(self.scene.texture_base_path, material, part);
            return Ok(self.texture_of(json!({ "uri": uri(&file) }), REPEATING));
        }
        self.texture(&format!("{material}{}", part.replace('.', "_")), &EncodedImage::png(png.into()), REPEATING)
    }

    pub(super) fn model_material(&mut self, registry_index: usize, part: usize) -> io::Result<usize> {
        if let Some(&material) = self.materials.get(&(registry_index, part)) {
            return Ok(material);
        }
        let source = &self.scene.model_set.materials[registry_index][part];
        let name = &source.name;
        let mut surface = json!({
            "baseColorTexture": self.model_texture(name, "", &source.colour)?,
            "metallicFactor": 0,
            "roughnessFactor": 1,
        });
        if let Some([packed, ..]) = &source.finish_maps {
            let image = EncodedImage::png(packed.clone());
            surface["metallicRoughnessTexture"] = self.texture(&format!("{name}_finish"), &image, REPEATING)?;
            surface["metallicFactor"] = 1.into();
        } else if source.finish != Finish::MATTE {
            surface["metallicFactor"] = source.finish.metal.into();
            surface["roughnessFactor"] = source.finish.roughness.into();
        }
        let normal = self.model_texture(name, ".normal", &source.normal)?;
        let alpha = if source.is_opaque { "OPAQUE" } else { "MASK" };
        let material = json!({
            "name": name,
            "alphaMode": alpha,
            "doubleSided": !source.is_one_sided,
            "pbrMetallicRoughness": surface,
            "normalTexture": normal,
        });
        let material =
            if source.finish == Finish::MATTE { self.push_matte(material) } else { self.push("materials", material) };
        self.materials.insert((registry_index, part), material);
        Ok(material)
    }

    fn model_primitives(&mut self, number: usize) -> io::Result<Vec<Value>> {
        if let Some(primitives) = self.primitives.get(&number) {
            return Ok(primitives.clone());
        }
        let model = &self.scene.model_set.models[number];
        let parts = model.mesh.parts().map(|(part, run)| Ok((self.model_material(model.registry_index, part)?, run)));
        let parts = parts.collect::<io::Result<Vec<_>>>()?;
        let vertices = || model.mesh.vertices.iter();
        let mut attributes = json!({
            "POSITION": self.positions(vertices().map(|vertex| vertex.position))?,
            "NORMAL": self.attribute(vertices().map(|vertex| vertex.normal.to_array()))?,
            "TANGENT": self.attribute(vertices().map(|vertex| vertex.tangent.extend(model.handedness(vertex)).to_array()))?,
            "TEXCOORD_0": self.attribute(vertices().map(|vertex| vertex.uv.to_array()))?,
        });
        if model.sways {
            let height = model.mesh.height();
            attributes["TEXCOORD_1"] = self.attribute(vertices().map(|vertex| vertex.wind_weights(height)))?.into();
        }
        let primitive = |(material, run)| self.small_primitive(&model.mesh.triangles[run], &attributes, material);
        let primitives = parts.into_iter().map(primitive).collect::<io::Result<Vec<_>>>()?;
        self.primitives.insert(number, primitives.clone());
        Ok(primitives)
    }

    /// The index of the mesh for `placement`. The mesh is added when it is first needed.
    fn model_mesh(&mut self, placement: &Placement) -> io::Result<usize> {
        let model_set = self.scene.model_set;
        let model = &model_set.models[placement.model];
        let has_steps = self.scene.static_meshes.camera_and_sun.is_some() && model.is_tinted();
        let step = has_steps.then(|| (placement.instance.tint * TINT_STEPS).min(TINT_STEPS - 1.0) as u8);
        if let Some(&mesh) = self.meshes.get(&(placement.model, step)) {
            return Ok(mesh);
        }
        let mut primitives = self.model_primitives(placement.model)?;
        let is_painted = model.is_painted;
        if has_steps || model_set.style.shaded || is_painted {
            let tint = step.map_or(Vec3::ONE, |step| model.tint((f32::from(step) + 0.5) / TINT_STEPS));
            let colour = |vertex: &Vertex| {
                let shade = if model_set.style.shaded { vertex.ambient_occlusion } else { 1.0 };
                shade * if vertex.leaf > 0.0 { tint } else { Vec3::ONE }
            };
            let vertices = model.mesh.vertices.iter();
            // Eight bits are too few for dark linear colours, so the artist's own are written as floats.
            let colours = if is_painted {
                let painted =
                    |vertex: &Vertex| (colour(vertex) * vertex.srgb().map(to_linear)).min(Vec3::ONE).to_array();
                self.attribute(vertices.map(painted))?
            } else {
                self.colours(vertices.map(colour))?
            };
            for primitive in &mut primitives {
                primitive["attributes"]["COLOR_0"] = colours.into();
            }
        }
        let mesh = self.mesh(&model.name, &primitives);
        self.meshes.insert((placement.model, step), mesh);
        Ok(mesh)
    }

    /// Adds a node for `placement` to its category's group. `fields` is the JSON of all but its name and its mesh.
    fn add_node(&mut self, placement: &Placement, fields: &str) -> io::Result<()> {
        let mesh = self.model_mesh(placement)?;
        let model = &self.scene.model_set.models[placement.model];
        let (nodes, count) = &mut self.groups[model.category as usize];
        *count += 1;
        let name =
            json!(if self.scene.is_model_library() { model.name.clone() } else { format!("{}_{count}", model.name) });
        nodes.add(format!(r#",{{"name":{name},"mesh":{mesh},{fields}}}"#).as_bytes())
    }

    fn add_instance_node(&mut self, placement: &Placement) -> io::Result<()> {
        let (translation, rotation, scale) = transform(&placement.instance);
        let mut fields = format!(r#""translation":{translation:?},"rotation":{rotation:?},"scale":{scale:?}"#);
        let model = &self.scene.model_set.models[placement.model];
        if self.scene.ground.is_some() && model.is_tinted() {
            let [red, green, blue] = model.tint(placement.instance.tint).to_array();
            fields += &format!(r#","extras":{{"tint":[{red:.3},{green:.3},{blue:.3}]}}"#);
        }
        self.add_node(placement, &fields)
    }

    /// Empties `placements` into one node for each model among them, using `EXT_mesh_gpu_instancing`.
    fn add_instanced_nodes(&mut self, placements: &mut Vec<Placement>) -> io::Result<()> {
        placements.sort_by_key(|placement| placement.model);
        for alike in std::mem::take(placements).chunk_by(|a, b| a.model == b.model) {
            let instances = || alike.iter().map(|placement| &placement.instance);
            let mut attributes = json!({
                "TRANSLATION": self.floats(instances().map(|instance| transform(instance).0), json!({}))?,
                "ROTATION": self.floats(instances().map(|instance| transform(instance).1), json!({}))?,
                "SCALE": self.floats(instances().map(|instance| transform(instance).2), json!({}))?,
            });
            let model = &self.scene.model_set.models[alike[0].model];
            if model.is_tinted() {
                attributes["_COLOR_0"] =
                    self.floats(instances().map(|instance| model.tint(instance.tint).to_array()), json!({}))?.into();
            }
            self.add_node(
                &alike[0],
                &format!(r#""extensions":{{"EXT_mesh_gpu_instancing":{{"attributes":{attributes}}}}}"#),
            )?;
        }
        Ok(())
    }
}
