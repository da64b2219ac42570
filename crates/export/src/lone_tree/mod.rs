//! One tree by itself into a mesh file.

#[cfg(test)]
mod tests;

use crate::{
    mesh_file::write_scene,
    models::{Model, ModelMaterial, ModelSet, ModelStyle, safe_name},
    scene::Scene,
    static_meshes::{Placement, StaticMeshes},
};
use std::path::Path;
use timberline_core::{
    Result,
    files::{self, Staged},
};
use timberline_models::tree::mesh::Detail;
use timberline_world::{export_settings::Format, forest::species::Species, model_registry::RegisteredModel};

pub const TREE_FORMATS: &[Format] = &[Format::Obj, Format::Glb, Format::Gltf, Format::Usdz];

/// Writes one tree at each of `details`. Several are named `_LOD0` and so on, and stand in one place.
pub fn stage_tree(species: &Species, season: f32, details: &[Detail], path: &Path, staged: &mut Staged) -> Result<()> {
    let format = Format::of(path, TREE_FORMATS)?;
    let style = ModelStyle::for_format(format);
    let registered = RegisteredModel::of_species(species, species.source(season)?);
    let name = format!("tree_{}", safe_name(&species.name));
    let materials = vec![ModelMaterial::all_of(&registered, &name, style).map_err(files::blame(path))?];
    let model_set = ModelSet { models: Model::levels(&registered, 0, 0, details, style, &name), materials, style };
    let static_meshes =
        StaticMeshes { placements: (0..details.len()).map(Placement::at_origin).collect(), ..StaticMeshes::default() };
    write_scene(&Scene::of(&static_meshes, &model_set, path), format, staged)
}
