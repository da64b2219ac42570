//! The kit for Unreal, Unity or Godot.

use super::library::{Kit, path_from_kit};
use crate::{
    bridges::add_bridges,
    formats,
    instructions::unreal_zero,
    models::{Model, ModelSet, build_model_set},
    names::splat_names,
    output_file::OutputFile,
    scene::{Scene, model_texture_name},
    static_meshes::{Placement, StaticMesh, StaticMeshes},
    target::Target,
    water::region_water,
};
use glam::{DVec3, Vec2, Vec3};
use serde_json::{Value, json};
use timberline_core::{
    Result,
    files::{self, StagedFiles},
    hash,
    portable::unit_vec2,
};
use timberline_models::tree::mesh::{Detail, ModelMesh, Vertex};
use timberline_world::model_registry::ModelCategory;

/// A collider's radius is measured on the lowest share `FOOT` of a model's height. A tree's collider has the share
/// `TRUNK_HEIGHT` of that height.
const FOOT: f32 = 0.04;
const TRUNK_HEIGHT: f32 = 0.6;
const COLLIDER_SIDES: u32 = 8;

/// Unity mirrors an OBJ along X, where our frame needs it mirrored along Z. A turn by these degrees makes up for that.
const UNITY_TURN: f32 = 180.0;

/// The contents of a `.import` file that stops Godot from importing a CSV as translations.
const GODOT_KEEP_IMPORT: &str = "[remap]\n\nimporter=\"keep\"\n";

/// An upright cylinder around a trunk, or around the base of a rock or a prop. Its sizes are in metres.
#[derive(Clone, Copy, Default)]
struct Collider {
    radius: f32,
    height: f32,
}

impl Collider {
    /// Fits a collider to `model`. A small plant gets none.
    fn of(model: &Model) -> Option<Self> {
        let height = model.mesh.height();
        let is_foot = |vertex: &&Vertex| vertex.leaf == 0.0 && vertex.position.y < FOOT * height;
        let mut radii: Vec<_> =
            model.mesh.vertices.iter().filter(is_foot).map(|vertex| vertex.position.with_y(0.0).length()).collect();
        radii.sort_by(f32::total_cmp);
        // Roots flare and branches hang low, so a tree takes the lower quartile of the radii, and all else the upper.
        let (rank, share) = if model.category == ModelCategory::Tree {
            (radii.len() / 4, TRUNK_HEIGHT)
        } else {
            (radii.len() * 3 / 4, 1.0)
        };
        let radius = *radii.get(rank).filter(|_| model.category != ModelCategory::Plant)?;
        Some(Self { radius: radius.max(0.03), height: height * share })
    }

    fn mesh(self) -> ModelMesh {
        let vertex = |index: u32| {
            let around = unit_vec2(std::f32::consts::TAU * (index / 2) as f32 / COLLIDER_SIDES as f32);
            let normal = Vec3::new(around.x, 0.0, -around.y);
            let position = normal * self.radius + Vec3::Y * self.height * (index % 2) as f32;
            Vertex {
                position,
                ambient_occlusion: 1.0,
                normal,
                leaf: 0.0,
                tangent: Vec3::Y.cross(normal),
                uv: Vec2::splat(0.1),
                ..Vertex::BLANK
            }
        };
        let mut triangles = Vec::new();
        for side in 0..COLLIDER_SIDES {
            let [low, next] = [side, (side + 1) % COLLIDER_SIDES].map(|side| 2 * side);
            triangles.extend([[low, next, next + 1], [low, next + 1, low + 1]]);
            if low != 0 && next != 0 {
                triangles.extend([[0, next, low], [1, low + 1, next + 1]]);
            }
        }
        ModelMesh { vertices: (0..2 * COLLIDER_SIDES).map(vertex).collect(), triangles, ..ModelMesh::default() }
    }
}

impl Kit<'_> {
    /// Stages the companion files of one heightmap: its material weights, its table of placements, its bridges and its
    /// water.
    pub fn write_beside(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
        self.write_weights(output, staged)?;
        self.write_placements(output, &output.companion_path("placements", "csv"), staged)?;
        if self.target == Target::Godot {
            staged.write_bytes(&output.companion_path("placements", "csv.import"), GODOT_KEEP_IMPORT.as_bytes())?;
        }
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
        let texture_base_path = self.path("skin");
        let mut model_set =
            build_model_set(self.plan, &Detail::ALL, self.style).map_err(files::write_error(&self.plan.path))?;
        let all = std::mem::take(&mut model_set.models);
        let mut entries = Vec::new();
        for levels in all.chunks(Detail::ALL.len()).filter(|levels| !levels[0].mesh.triangles.is_empty()) {
            let finest = &levels[0];
            let name = finest.name.trim_end_matches("_LOD0");
            let collider = Collider::of(finest);
            // Each engine knows a collider by its name. Unity's script makes a capsule instead.
            let collider_name = match self.target {
                Target::Unreal => Some(format!("UCX_{name}_LOD0_00")),
                Target::Godot => Some(format!("{name}_trunk-convcolonly")),
                _ => None,
            };
            model_set.models = levels.to_vec();
            model_set.models.extend(collider.zip(collider_name).map(|(collider, name)| Model {
                name,
                mesh: collider.mesh(),
                ..finest.clone()
            }));
            let mut placements: Vec<_> = (0..model_set.models.len()).map(Placement::at_origin).collect();
            for placement in placements.iter_mut().filter(|_| self.target == Target::Unity) {
                placement.instance.rotation = UNITY_TURN;
            }
            let file = format!("{name}.{}", format.extension());
            let (path, static_meshes) = (self.path(&file), StaticMeshes { placements, ..StaticMeshes::default() });
            formats::writer(self.plan.mesh_format).write_scene(
                &Scene { texture_base_path: &texture_base_path, ..Scene::of(&static_meshes, &model_set, &path) },
                staged,
            )?;
            let Collider { radius, height } = collider.unwrap_or_default();
            entries.push(json!({
                "name": name,
                "file": file,
                "role": finest.category.prefix(),
                "height": finest.mesh.height(),
                "collider_radius": radius,
                "collider_height": height,
            }));
        }
        let materials =
            model_set.materials.iter().flatten().filter(|_| !self.plan.mesh_capabilities.embeds_textures()).map(
                |material| {
                    let [colour, normal] =
                        ["", ".normal"].map(|part| model_texture_name(&texture_base_path, &material.name, part));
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
}
