//! The kit for Unreal, Unity or Godot.

use super::library::{Kit, MODEL_TEXTURE_PREFIX, path_from_kit};
use crate::{
    bridges::add_bridges,
    colliders::{Collider, mesh_of},
    formats,
    godot::import_settings,
    instructions::unreal_zero,
    models::{Model, ModelSet, build_model_set},
    names::splat_names,
    output_file::OutputFile,
    scene::Scene,
    static_meshes::{Placement, StaticMesh, StaticMeshes},
    target::Target,
    water::region_water,
};
use glam::DVec3;
use serde_json::{Value, json};
use timberline_core::{
    Result,
    files::{self, StagedFiles},
    hash,
    math::bounding_box,
};
use timberline_models::tree::mesh::Detail;

/// Unity mirrors an OBJ along X, where our frame needs it mirrored along Z. A turn by these degrees makes up for that.
const UNITY_TURN: f32 = 180.0;

impl Kit<'_> {
    /// Stages the companion files of one heightmap: its material weights, its table of placements, its bridges and its
    /// water.
    pub fn write_beside(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
        self.write_weights(output, staged)?;
        self.write_placements(output, &output.companion_path("placements", "csv"), staged)?;
        self.write_bridges(output, staged)?;
        let path = output.companion_path("water", self.plan.mesh_format.extension());
        let Some(mut water) = region_water(output).map_err(files::write_error(&output.path))? else {
            staged.remove_on_commit(&path);
            return Ok(());
        };
        if self.target == Target::Unity {
            water.rotate_half_turn();
        }
        let static_meshes = StaticMeshes { water: Some(water), ..StaticMeshes::default() };
        formats::writer(self.plan.mesh_format)
            .write_scene(&Scene::of(&static_meshes, &ModelSet::default(), &path), staged)
    }

    /// Stages the file of the bridges that stand on `output`, if there are any.
    fn write_bridges(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
        let path = output.companion_path("bridges", self.plan.mesh_format.extension());
        let mut static_meshes = StaticMeshes::default();
        add_bridges(self.plan, output.lattice.area(), &mut static_meshes).map_err(files::write_error(&path))?;
        if static_meshes.meshes.is_empty() {
            staged.remove_on_commit(&path);
            return Ok(());
        }
        if self.target == Target::Unity {
            static_meshes.meshes.iter_mut().for_each(StaticMesh::rotate_half_turn);
        }
        formats::writer(self.plan.mesh_format)
            .write_scene(&Scene::of(&static_meshes, &ModelSet::default(), &path), staged)
    }

    /// Stages the kit's folder, which all `tiles` share. An export that is not tiled counts as one tile.
    pub fn write_for_engine(&self, tiles: &[OutputFile], range: (f32, f32), staged: &mut StagedFiles) -> Result<()> {
        let lattice = self.plan.lattice;
        let mut manifest = self.begin(staged)?;
        manifest["min_height"] = range.0.into();
        manifest["max_height"] = range.1.into();
        manifest["samples"] = json!(lattice.samples());
        manifest["spacing"] = lattice.spacing()[0].into();
        manifest["tile_size"] = json!(lattice.area().size().to_array());
        manifest["region_size"] = self.plan.region_grid.map_or(0, |grid| grid.region_size).into();
        manifest["tiles"] = tiles.iter().map(|output| self.describe(output, range)).collect();
        self.write_models(&mut manifest, staged)?;
        let (name, script) = self.script();
        staged.write_bytes(&self.path(name), script.as_bytes())?;
        self.finish(&manifest, staged)
    }

    /// The file name and the text of the engine's import script.
    fn script(&self) -> (&'static str, String) {
        match self.target {
            Target::Unreal => ("import_unreal.py", include_str!("../../../../assets/kits/import_unreal.py").into()),
            Target::Unity => {
                // Two kits in one project need a class and a menu entry each.
                let id = format!("{:08x}", hash::fingerprint(files::name(&self.plan.kit_folder()).as_bytes()) as u32);
                let script = include_str!("../../../../assets/kits/ImportUnity.cs");
                ("ImportUnity.cs", script.replace("KITID", &id).replace("KITNAME", &self.name()))
            }
            _ => ("import_godot.gd", include_str!("../../../../assets/kits/import_godot.gd").into()),
        }
    }

    /// One tile's entry in `kit.json`.
    fn describe(&self, output: &OutputFile, range: (f32, f32)) -> Value {
        let area = output.lattice.area();
        let [west, north] = (area.min - self.plan.origin).to_array();
        let corner = match self.target {
            Target::Unreal => DVec3::new(west, unreal_zero(range), north),
            Target::Unity => DVec3::new(west, range.0.into(), north + area.size().y),
            _ => DVec3::new(west, 0.0, north),
        };
        let companion_path = |name: &str, extension: &str| path_from_kit(&output.companion_path(name, extension));
        let if_written = |is_written: bool, name: String| if is_written { name } else { String::new() };
        let splats: Vec<_> =
            splat_names(&self.plan.landscape.materials).iter().map(|name| companion_path(name, "png")).collect();
        json!({
            "heights": path_from_kit(&output.path),
            "splats": splats,
            "grass_blades": companion_path("grass_blades", "png"),
            "grass_colour": companion_path("grass_colour", "png"),
            "control": if_written(self.target == Target::Godot, companion_path("control", "exr")),
            "tint": if_written(self.target == Target::Godot, companion_path("tint", "png")),
            "placements": companion_path("placements", "csv"),
            "water": if_written(self.plan.has_water(), companion_path("water", self.plan.mesh_format.extension())),
            "holes": if_written(self.plan.has_caves(), companion_path("holes", "png")),
            "caves": if_written(self.plan.has_caves(), companion_path("caves", self.plan.mesh_format.extension())),
            "bridges": if_written(self.plan.has_bridges(), companion_path("bridges", self.plan.mesh_format.extension())),
            "position": self.target.position(corner).to_array(),
        })
    }

    /// Stages a file for each variant of each model, with its levels of detail and its collider, and lists them in
    /// `manifest`.
    fn write_models(&self, manifest: &mut Value, staged: &mut StagedFiles) -> Result<()> {
        let format = self.plan.mesh_format;
        let texture_base_path = self.path(MODEL_TEXTURE_PREFIX);
        let mut model_set =
            build_model_set(self.plan, &Detail::ALL, self.style).map_err(files::write_error(&self.plan.path))?;
        let all = std::mem::take(&mut model_set.models);
        // Godot would extract a copy of each texture from each file that embedded it.
        let is_for_godot = self.target == Target::Godot;
        for material in model_set.materials.iter().flatten().filter(|_| is_for_godot) {
            for (name, bytes) in self.model_textures(material).iter().zip([&material.colour, &material.normal]) {
                staged.write_bytes(&self.path(name), bytes)?;
            }
        }
        let mut entries = Vec::new();
        for levels in all.chunks(Detail::ALL.len()).filter(|levels| !levels[0].mesh.triangles.is_empty()) {
            let finest = &levels[0];
            let name = finest.name.trim_end_matches("_LOD0");
            let collider = Collider::of(finest);
            model_set.models = levels.to_vec();
            model_set.models.extend(collider.iter().flat_map(|collider| self.collider_models(collider, finest)));
            let mut placements: Vec<_> = (0..model_set.models.len()).map(Placement::at_origin).collect();
            for placement in placements.iter_mut().filter(|_| self.target == Target::Unity) {
                placement.instance.rotation = UNITY_TURN;
            }
            let file = format!("{name}.{}", format.extension());
            let (path, static_meshes) = (self.path(&file), StaticMeshes { placements, ..StaticMeshes::default() });
            formats::writer(self.plan.mesh_format).write_scene(
                &Scene {
                    texture_base_path: &texture_base_path,
                    links_textures: is_for_godot,
                    ..Scene::of(&static_meshes, &model_set, &path)
                },
                staged,
            )?;
            if is_for_godot {
                let group = format!("{}s", finest.category.prefix());
                import_settings::write_for_model(&path, &group, name, finest.mesh.height(), staged)?;
            }
            let mut entry = self.describe_collider(collider.as_ref());
            entry["name"] = name.into();
            entry["file"] = file.into();
            entry["role"] = finest.category.prefix().into();
            entry["height"] = finest.mesh.height().into();
            entries.push(entry);
        }
        let materials =
            model_set.materials.iter().flatten().filter(|_| !self.plan.mesh_capabilities.embeds_textures()).map(
                |material| {
                    let [colour, normal] = self.model_textures(material);
                    json!({
                        "name": material.name,
                        "colour": colour,
                        "normal": normal,
                        "cut_out": !material.is_opaque,
                        "roughness": material.finish.roughness,
                        "metal": material.finish.metal,
                    })
                },
            );
        manifest["skins"] = materials.collect();
        manifest["models"] = entries.into();
        Ok(())
    }

    /// The parts of the collider of `model`, under the names by which the engine knows them. Unity has no such names.
    fn collider_models(&self, collider: &Collider, model: &Model) -> Vec<Model> {
        let name = model.name.trim_end_matches("_LOD0");
        let part = |(number, triangles)| {
            let name = match (self.target, collider) {
                (Target::Unreal, _) => format!("UCX_{name}_LOD0_{number:02}"),
                (Target::Godot, Collider::Trunk { .. }) => format!("{name}_trunk-convcolonly"),
                (Target::Godot, Collider::Hulls(_)) => format!("{name}_hull{number}-convcolonly"),
                _ => return None,
            };
            Some(Model { name, mesh: mesh_of(triangles), ..model.clone() })
        };
        collider.parts().iter().enumerate().filter_map(part).collect()
    }

    /// A collider's part of a model's entry in `kit.json`. Unity's script makes a capsule or a box from it.
    fn describe_collider(&self, collider: Option<&Collider>) -> Value {
        match collider {
            None => json!({ "collider_radius": 0.0, "collider_height": 0.0 }),
            Some(Collider::Trunk { radius, height }) => json!({ "collider_radius": radius, "collider_height": height }),
            Some(Collider::Hulls(hulls)) => {
                let [min, max] = bounding_box(hulls.concat().concat().into_iter());
                json!({
                    "collider_radius": 0.5 * (max.x - min.x).min(max.z - min.z),
                    "collider_height": max.y,
                    "collider_centre": self.target.position(min.midpoint(max).as_dvec3()).to_array(),
                    "collider_size": self.target.position((max - min).as_dvec3()).abs().to_array(),
                })
            }
        }
    }
}
