//! Hands a scene to the writer of its format.

use crate::{gltf, obj, scene::Scene, usd};
use timberline_core::{Result, files::Staged};
use timberline_world::export_settings::Format;

/// `format` is one that [holds a scene](Format::holds_scene).
pub fn write_scene(scene: &Scene, format: Format, staged: &mut Staged) -> Result<()> {
    match format {
        Format::Obj => obj::write(scene, staged),
        Format::Usdz => usd::write(scene, staged),
        _ => gltf::write(scene, format == Format::Glb, staged),
    }
}
