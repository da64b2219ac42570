//! A snapshot of everything that an export depends on, for work in the background.

use super::region::current_settings;
use crate::{
    editor::{
        camera::rig::view_of,
        document::{history::Document, persistence::Persistence},
    },
    streaming::camera::Camera,
};
use std::{path::PathBuf, sync::Arc};
use timberline_export::{options::ExportOptions, saved::SavedExport, target::Target};
use timberline_world::World;

#[derive(Clone, PartialEq)]
pub struct ExportRequest {
    pub world: Arc<World>,
    /// The file that the world was opened from or saved to. An untitled world has none.
    pub world_file: Option<PathBuf>,
    pub path: PathBuf,
    pub options: ExportOptions,
}

impl ExportRequest {
    pub fn new(document: &Document, persistence: &Persistence, camera: &Camera) -> Self {
        let settings = current_settings(document);
        let folder = persistence.folder();
        let (path, mut options) = if document.world.export.shows_view() {
            (settings.scene_path(folder), settings.scene_options())
        } else {
            (settings.path(folder), settings.region_options(settings.named_format(), &document.world))
        };
        let mut world = document.snapshot().clone();
        let has_level = options.target == Some(Target::Godot)
            && settings.takes_kit(settings.named_format())
            && settings.kit
            && settings.level;
        if options.shot.is_none() && (options.scene || settings.is_for_extension() || has_level) {
            let view = view_of(camera);
            options.camera = Some(view.camera);
            options.look_at = Some(view.look_at);
            // No option gives a frame or a depth of field, so those go into the export's copy of the start view.
            if world.view.lens != view.lens {
                Arc::make_mut(&mut world).view.lens = view.lens;
            }
        }
        let world_file = persistence.file().map(|file| file.path.clone());
        Self { world, world_file, path, options }
    }
}

/// Rewords an export's error or warning, to name the panel's controls in place of the library's options.
pub fn with_panel_labels(error: &impl ToString) -> String {
    const CONTROLS: [(&str, &str); 12] = [
        ("that `timberline blender` writes", "that this tab saves"),
        ("(blocks.size=", "(a block size of "),
        ("use `options.scene`", "choose This view"),
        ("`options.origin` centre", "the origin Centre"),
        ("add `options.tiled`", "turn on Tiled, under More"),
        ("`options.tiled`", "Tiled"),
        ("`options.max_error`", "Reduce"),
        ("`options.range`", "The height range"),
        ("`options.target`", "Export for"),
        ("`options.instancing`", "Instancing"),
        ("`options.join`", "Join"),
        ("use `options.force`", "turn off Resume"),
    ];
    let mut text = error.to_string();
    for (option, control) in CONTROLS {
        text = text.replace(option, control);
    }
    text
}
