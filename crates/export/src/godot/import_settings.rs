//! The `.import` files that tell Godot how to import an export's other files. Godot completes each and then owns it, so
//! one that exists is never replaced.

use super::level::FOLDER;
use crate::{kit::library::MODEL_TEXTURE_PREFIX, plan::Plan, target::Target};
use std::path::{Path, PathBuf};
use timberline_core::{
    Result,
    files::{self, StagedFiles},
};

/// Tables and maps stay as they are. Godot would take a table for translations, and spend minutes on the maps.
const KEEP: &str = "[remap]\n\nimporter=\"keep\"\n";

/// A texture for the graphics card, with mipmaps. A normal map needs `compress/normal_map=1` after this.
const TEXTURE: &str = "[remap]\n\nimporter=\"texture\"\n\n[params]\n\ncompress/mode=2\nmipmaps/generate=true\n\
                       process/fix_alpha_border=false\ndetect_3d/compress_to=0\nroughness/mode=1\n";

/// Compression would band the sky.
const SKY: &str = "[remap]\n\nimporter=\"texture\"\n\n[params]\n\ncompress/mode=3\ndetect_3d/compress_to=0\n";

/// Godot's own levels of detail take long to make, and would thin the leaves.
const SCENE: &str = "[remap]\n\nimporter=\"scene\"\nimporter_version=1\n\n[params]\n\nmeshes/generate_lods=false\n\
                     meshes/create_shadow_meshes=false\n";

/// A model's levels of detail give way to the next at these multiples of its height, or of a metre if that is more.
const LOD_ENDS: [f32; 2] = [3.0, 10.0];

fn write(file: &Path, settings: &str, staged: &mut StagedFiles) -> Result<()> {
    let mut path = PathBuf::from(file);
    path.as_mut_os_string().push(".import");
    staged.write_if_missing(&path, settings.as_bytes())
}

/// Stages the settings of a model's file, which show one of its levels of detail at a time. Its nodes are in `group`.
pub fn write_for_model(file: &Path, group: &str, name: &str, height: f32, staged: &mut StagedFiles) -> Result<()> {
    let [near, far] = LOD_ENDS.map(|end| end * height.max(1.0));
    let node = |(level, [begin, end]): (usize, [f32; 2])| {
        let range = serde_json::json!({
            "mesh_instance/visibility_range_begin": begin.round(),
            "mesh_instance/visibility_range_end": end.round(),
        });
        (format!("PATH:{group}/{name}_LOD{level}"), range)
    };
    let nodes: serde_json::Map<_, _> =
        [[0.0, near], [near, far], [far, 0.0]].into_iter().enumerate().map(node).collect();
    write(file, &format!("{SCENE}_subresources={}\n", serde_json::json!({ "nodes": nodes })), staged)
}

/// In an export for Godot, stages the settings of every file so far that needs some, and has none.
pub fn write_for_staged(plan: &Plan, staged: &mut StagedFiles) -> Result<()> {
    if plan.target() != Some(Target::Godot) || plan.options.no_kit {
        return Ok(());
    }
    for path in staged.paths() {
        let name = files::name(&path);
        let is_beside = files::folder(&path) == files::folder(&plan.path);
        let is_model_texture = name.starts_with(MODEL_TEXTURE_PREFIX) || files::folder(&path).ends_with(FOLDER);
        let settings = match files::extension(&path).as_str() {
            "hdr" => SKY.into(),
            "glb" | "gltf" => SCENE.into(),
            "csv" | "exr" | "png" if is_beside => KEEP.into(),
            "png" if is_model_texture => {
                format!("{TEXTURE}compress/normal_map={}\n", if name.ends_with(".normal.png") { 1 } else { 2 })
            }
            _ => continue,
        };
        write(&path, &settings, staged)?;
    }
    Ok(())
}
