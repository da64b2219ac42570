//! Turns the export settings that a world keeps into the options of an export.

use crate::{
    formats,
    options::{ExportOptions, Origin},
    target::Target,
};
use timberline_models::tree::mesh::Detail;
use timberline_world::{
    World,
    export_settings::{ExportSettings, Format, Program, TreeDetail, ZeroPoint},
};

/// The questions about [`ExportSettings`] whose answers depend on what formats hold and what programs read. The world
/// crate, which owns the settings, knows neither.
pub trait SavedExport {
    /// The program that the region is exported for, if there is one.
    fn target(&self) -> Option<Target>;

    /// Chooses the region's format, and deselects a program that does not read it. Another format starts with its
    /// models joined if that costs it nothing.
    fn set_format(&mut self, format: Format);

    /// Whether Blender's extension can import what the Export tab would write.
    fn is_for_extension(&self) -> bool;

    /// Whether a region in `format` can have a kit.
    fn takes_kit(&self, format: Format) -> bool;

    /// Whether a region in `format` holds trees, rocks and props, or has a kit that does.
    fn takes_instances(&self, format: Format) -> bool;

    /// Whether the view is exported for Godot.
    fn is_view_for_godot(&self) -> bool;

    /// The options for the view.
    fn scene_options(&self) -> ExportOptions;

    /// The options for a region of `world` in `format`. Settings that do not apply to that export are left out.
    fn region_options(&self, format: Format, world: &World) -> ExportOptions;
}

impl SavedExport for ExportSettings {
    fn target(&self) -> Option<Target> {
        match self.program {
            Program::Blender => Some(Target::Blender),
            Program::Unreal => Some(Target::Unreal),
            Program::Unity => Some(Target::Unity),
            Program::Godot => Some(Target::Godot),
            Program::Other => None,
        }
    }

    fn set_format(&mut self, format: Format) {
        if format != self.format {
            self.join = formats::capabilities(format).copies_meshes();
        }
        self.format = format;
        if self.target().is_some_and(|target| !target.formats().contains(&format)) {
            self.program = Program::Other;
        }
    }

    fn is_for_extension(&self) -> bool {
        if self.shows_view() {
            return Target::Blender.has_kit(self.scene_format(), false) && !self.is_view_for_godot();
        }
        self.program == Program::Blender && self.kit && self.takes_kit(self.named_format())
    }

    fn takes_kit(&self, format: Format) -> bool {
        self.target().is_some_and(|target| target.has_kit(format, self.tiled))
    }

    fn takes_instances(&self, format: Format) -> bool {
        let capabilities = formats::capabilities(format);
        capabilities.holds_scene() || capabilities.voxels || (self.kit && self.takes_kit(format))
    }

    fn is_view_for_godot(&self) -> bool {
        self.scene_for_godot && Target::Godot.formats().contains(&self.scene_format())
    }

    fn scene_options(&self) -> ExportOptions {
        ExportOptions {
            scene: true,
            target: self.is_view_for_godot().then_some(Target::Godot),
            detail: Some(self.detail),
            shot: Some(self.shot.clone()).filter(|name| !name.is_empty()),
            join: self.scene_join && formats::capabilities(self.scene_format()).can_join(),
            no_trees: !self.with_trees,
            no_props: !self.with_props,
            ..ExportOptions::default()
        }
    }

    fn region_options(&self, format: Format, world: &World) -> ExportOptions {
        let options = ExportOptions {
            chunk: (self.chunk_x, self.chunk_z),
            chunks: (self.chunks_wide, self.chunks_deep),
            resolution: self.resolution,
            origin: match self.origin {
                ZeroPoint::Centre => Origin::Centre,
                ZeroPoint::Corner => Origin::Corner,
                ZeroPoint::World => Origin::World,
            },
            no_trees: !self.with_trees && self.takes_instances(format),
            no_props: !self.with_props && self.takes_instances(format),
            target: self.target().filter(|target| target.formats().contains(&format)),
            max_error: self.reduce.then_some(self.max_error),
            tree_detail: match self.tree_detail {
                TreeDetail::Auto => None,
                TreeDetail::High => Some(Detail::High),
                TreeDetail::Medium => Some(Detail::Medium),
                TreeDetail::Low => Some(Detail::Low),
            },
            instancing: self.instancing && !self.join,
            join: self.join,
            water: self.water,
            texture_size: self.set_texture.then_some(self.texture_size),
            range: self.set_range.then_some((self.low, self.high)),
            maps: self.maps,
            print_size: Some(self.print_size),
            tiled: self.tiled,
            resume: self.resume && self.tiled,
            no_water: !self.water && self.target().is_some(),
            no_kit: !self.kit,
            no_level: !self.level && self.target() == Some(Target::Godot),
            ..ExportOptions::default()
        };
        let options = options.applicable_to(format);
        if formats::capabilities(format).is_blocks_for(world) { options.applicable_to_blocks() } else { options }
    }
}
