//! The models and materials that all parts of a level are made from, and where its files lie.

use crate::{
    bridges::bridge_materials,
    caves::CaveMesher,
    cliffs::cliff_material,
    colliders::{Triangles, level_colliders},
    impostors::{ImpostorSheet, build_impostors},
    kit::library::Kit,
    models::{ModelSet, ModelStyle, build_model_set, safe_names},
    plan::Plan,
    static_meshes::BakedMaterial,
};
use glam::Vec2;
use std::{io, path::PathBuf};
use timberline_core::{Result, files::StagedFiles, portable::Portable};
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::{ChunkCoord, SamplePoints};

/// The level's folder within the kit's.
pub(super) const FOLDER: &str = "level";

/// A chunk is cut into this many cells along each side. Godot culls each cell, and picks its level of detail, alone.
pub(super) const CELLS_PER_SIDE: usize = 4;

/// A chunk's part of the progress bar, for each of its samples.
pub const WORK_PER_SAMPLE: u64 = 4;

pub struct Level<'a> {
    pub(super) kit: &'a Kit<'a>,
    pub(super) model_set: ModelSet,
    /// The safe name and the impostors of each registered model.
    pub(super) names: Vec<String>,
    pub(super) impostors: Vec<ImpostorSheet>,
    /// The collider of each variant of each model.
    pub(super) colliders: Vec<Triangles>,
    /// The material of any caves comes first, and then those of cliffs and bridges.
    pub(super) static_materials: Vec<BakedMaterial>,
}

pub(super) fn chunk_name(chunk: ChunkCoord) -> String {
    format!("chunk_{}_{}", chunk.x, chunk.z)
}

/// The path of a chunk's scene.
pub fn chunk_path(plan: &Plan, chunk: ChunkCoord) -> PathBuf {
    plan.kit_folder().join(FOLDER).join(format!("{}.scn", chunk_name(chunk)))
}

impl<'a> Level<'a> {
    pub fn new(kit: &'a Kit<'a>) -> io::Result<Self> {
        let plan = kit.plan;
        // The shader lights both sides of a leaf alike.
        let style = ModelStyle { leaf_backs: false, ..kit.style };
        let mut static_materials = Vec::new();
        static_materials.extend(plan.has_caves().then(|| CaveMesher::new(plan).material()).transpose()?);
        static_materials.extend(plan.landscape.terrain.has_bare_rock().then(|| cliff_material(plan)).transpose()?);
        static_materials.extend(bridge_materials(plan)?);
        Ok(Self {
            kit,
            model_set: build_model_set(plan, &Detail::ALL, style)?,
            names: safe_names(&plan.landscape.model_registry.all),
            impostors: build_impostors(plan, style),
            colliders: level_colliders(plan),
            static_materials,
        })
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.kit.plan.kit_folder().join(FOLDER).join(name)
    }

    pub(super) fn create_folder(&self, staged: &mut StagedFiles) -> Result<()> {
        staged.create_folder(&self.kit.plan.kit_folder())?;
        staged.create_folder(&self.kit.plan.kit_folder().join(FOLDER))
    }
}

/// The direction (x, z) in which the wind blows, times its strength.
pub fn wind(plan: &Plan) -> Vec2 {
    let wind = &plan.landscape.world.wind;
    let (east, north) = wind.direction.to_radians().portable_sin_cos();
    Vec2::new(east, -north) * wind.strength
}

/// The share of the sky that the trees hide from each point.
pub(super) fn canopy_shades(plan: &Plan, points: SamplePoints) -> Vec<f32> {
    const OF_CLOSED_CANOPY: f32 = 0.65;
    let densities = plan.landscape.forest_placer.density_at(&plan.landscape.terrain, points);
    densities.into_iter().map(|density| OF_CLOSED_CANOPY * density.min(1.0) * f32::from(plan.has_trees())).collect()
}
