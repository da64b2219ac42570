//! Trees, rocks and props. Each model's vertices are stored once.

use super::builder::{GltfBuilder, REPEATING};
use crate::static_meshes::{EncodedImage, Placement};
use glam::Vec3;
use serde_json::{Value, json};
use std::io;
use timberline_core::portable::rotation_y;
use timberline_models::tree::mesh::Vertex;
use timberline_world::Instance;

/// Trees are held back for instancing until there are this many.
const INSTANCES_AT_ONCE: usize = 200_000;

/// A node has no colour. So in a view each model has this many meshes, which differ only in their vertex colours.
const TINT_STEPS: f32 = 3.0;

fn placement(tree: &Instance) -> ([f32; 3], [f32; 4], [f32; 3]) {
    ([tree.x as f32, tree.y, tree.z as f32], rotation_y(tree.rotation.to_radians()).to_array(), [tree.scale; 3])
}

impl GltfBuilder<'_> {
    pub(super) fn add_things(&mut self, instancing: bool) -> io::Result<()> {
        let mut held = Vec::new();
        self.scene.stream_trees(|things| {
            if !instancing {
                return things.iter().try_for_each(|thing| self.add_thing(thing));
            }
            held.extend(things);
            if held.len() < INSTANCES_AT_ONCE { Ok(()) } else { self.add_instances(&mut held) }
        })?;
        self.add_instances(&mut held)
    }

    fn skin_material(&mut self, resident: usize, part: usize) -> io::Result<usize> {
        if let Some(&material) = self.materials.get(&(resident, part)) {
            return Ok(material);
        }
        let skin = &self.scene.trees.skins[resident][part];
        let name = &skin.name;
        let [colour, normal] = [&skin.colour, &skin.normal].map(|bytes| EncodedImage::png(bytes.clone()));
        let surface = json!({ "baseColorTexture": self.texture(name, &colour, REPEATING)?, "metallicFactor": 0, "roughnessFactor": 1 });
        let normal = self.texture(&format!("{name}_normal"), &normal, REPEATING)?;
        let alpha = if skin.is_solid { "OPAQUE" } else { "MASK" };
        let material = self.push_matte(json!({ "name": name, "alphaMode": alpha, "doubleSided": !skin.is_one_sided, "pbrMetallicRoughness": surface, "normalTexture": normal }));
        self.materials.insert((resident, part), material);
        Ok(material)
    }

    fn model_primitives(&mut self, number: usize) -> io::Result<Vec<Value>> {
        if let Some(primitives) = self.primitives.get(&number) {
            return Ok(primitives.clone());
        }
        let model = &self.scene.trees.models[number];
        let parts = model.mesh.parts().map(|(part, run)| Ok((self.skin_material(model.resident, part)?, run)));
        let parts = parts.collect::<io::Result<Vec<_>>>()?;
        let vertices = || model.mesh.vertices.iter();
        let attributes = json!({
            "POSITION": self.positions(vertices().map(|vertex| vertex.position))?,
            "NORMAL": self.attribute(vertices().map(|vertex| vertex.normal.to_array()))?,
            // On bark v runs along the branch, which mirrors the tangent frame.
            "TANGENT": self.attribute(vertices().map(|vertex| vertex.tangent.extend(if vertex.leaf == 0.0 && model.has_bark { -1.0 } else { 1.0 }).to_array()))?,
            "TEXCOORD_0": self.attribute(vertices().map(|vertex| vertex.uv.to_array()))?,
        });
        let primitive = |(material, run)| self.small_primitive(&model.mesh.triangles[run], &attributes, material);
        let primitives = parts.into_iter().map(primitive).collect::<io::Result<Vec<_>>>()?;
        self.primitives.insert(number, primitives.clone());
        Ok(primitives)
    }

    fn model_mesh(&mut self, thing: &Placement) -> io::Result<usize> {
        let trees = self.scene.trees;
        let model = &trees.models[thing.model];
        let has_steps = self.scene.static_meshes.staging.is_some() && model.is_tinted();
        let step = has_steps.then(|| (thing.tree.tint * TINT_STEPS).min(TINT_STEPS - 1.0) as u8);
        if let Some(&mesh) = self.meshes.get(&(thing.model, step)) {
            return Ok(mesh);
        }
        let mut primitives = self.model_primitives(thing.model)?;
        if has_steps || trees.style.shaded {
            let tint = step.map_or(Vec3::ONE, |step| model.tint((f32::from(step) + 0.5) / TINT_STEPS));
            let colour = |vertex: &Vertex| {
                let shade = if trees.style.shaded { vertex.shade } else { 1.0 };
                shade * if vertex.leaf > 0.0 { tint } else { Vec3::ONE }
            };
            let colours = self.colours(model.mesh.vertices.iter().map(colour))?;
            for primitive in &mut primitives {
                primitive["attributes"]["COLOR_0"] = colours.into();
            }
        }
        let mesh = self.mesh(&model.name, &primitives);
        self.meshes.insert((thing.model, step), mesh);
        Ok(mesh)
    }

    fn add_node(&mut self, thing: &Placement, fields: &str) -> io::Result<()> {
        let mesh = self.model_mesh(thing)?;
        let model = &self.scene.trees.models[thing.model];
        let (nodes, count) = &mut self.groups[model.role as usize];
        *count += 1;
        let name =
            json!(if self.scene.shows_models_alone() { model.name.clone() } else { format!("{}_{count}", model.name) });
        nodes.add(format!(r#",{{"name":{name},"mesh":{mesh},{fields}}}"#).as_bytes())
    }

    fn add_thing(&mut self, thing: &Placement) -> io::Result<()> {
        let (translation, rotation, scale) = placement(&thing.tree);
        let mut fields = format!(r#""translation":{translation:?},"rotation":{rotation:?},"scale":{scale:?}"#);
        let model = &self.scene.trees.models[thing.model];
        if self.scene.ground.is_some() && model.is_tinted() {
            let [red, green, blue] = model.tint(thing.tree.tint).to_array();
            fields += &format!(r#","extras":{{"tint":[{red:.3},{green:.3},{blue:.3}]}}"#);
        }
        self.add_node(thing, &fields)
    }

    /// One node for each model among `things`.
    fn add_instances(&mut self, things: &mut Vec<Placement>) -> io::Result<()> {
        things.sort_by_key(|thing| thing.model);
        for alike in std::mem::take(things).chunk_by(|a, b| a.model == b.model) {
            let trees = || alike.iter().map(|thing| &thing.tree);
            let mut attributes = json!({
                "TRANSLATION": self.floats(trees().map(|tree| placement(tree).0), json!({}))?,
                "ROTATION": self.floats(trees().map(|tree| placement(tree).1), json!({}))?,
                "SCALE": self.floats(trees().map(|tree| placement(tree).2), json!({}))?,
            });
            let model = &self.scene.trees.models[alike[0].model];
            if model.is_tinted() {
                attributes["_COLOR_0"] =
                    self.floats(trees().map(|tree| model.tint(tree.tint).to_array()), json!({}))?.into();
            }
            self.add_node(
                &alike[0],
                &format!(r#""extensions":{{"EXT_mesh_gpu_instancing":{{"attributes":{attributes}}}}}"#),
            )?;
        }
        Ok(())
    }
}
