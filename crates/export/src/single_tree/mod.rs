//! Exports a single tree as a mesh file.

#[cfg(test)]
mod tests;

use crate::{
    capabilities::Capabilities,
    formats,
    models::{Model, ModelMaterial, ModelSet, ModelStyle, vertex_colours_for},
    names::safe_name,
    scene::Scene,
    static_meshes::{Placement, StaticMeshes},
};
use std::path::Path;
use timberline_core::{
    Result,
    files::{self, StagedFiles},
};
use timberline_models::{ModelSource, tree::mesh::Detail};
use timberline_world::{
    export_settings::Format,
    forest::species::{Species, TreeConditions},
    model_registry::RegisteredModel,
};

/// Stages one tree of `species` at each of `details`. Several levels are named `_LOD0` and so on, and stand in one
/// place. Returns the warnings of the species' model file, if it has one.
pub fn stage_tree(
    species: &Species,
    season: f32,
    details: &[Detail],
    path: &Path,
    staged: &mut StagedFiles,
) -> Result<Vec<String>> {
    let writer = formats::writer(Format::of(path, &formats::matching(Capabilities::holds_scene))?);
    let style = ModelStyle::for_format(writer.capabilities());
    let source = species.source(TreeConditions::alone(season))?.with_colours(vertex_colours_for(writer.capabilities()));
    let registered = RegisteredModel::of_species(species, source);
    let name = format!("tree_{}", safe_name(&species.name));
    let materials = vec![ModelMaterial::all_of(&registered, &name, style).map_err(files::write_error(path))?];
    let model_set = ModelSet { models: Model::levels(&registered, 0, 0, details, style, &name), materials, style };
    let static_meshes =
        StaticMeshes { placements: (0..details.len()).map(Placement::at_origin).collect(), ..StaticMeshes::default() };
    writer.write_scene(&Scene::of(&static_meshes, &model_set, path), staged)?;
    Ok(ModelSource::warnings_of([&registered.source]))
}
