//! From the export settings that a world keeps to the options of an export.

use crate::{
    options::{ExportOptions, Origin},
    target::Target,
};
use std::path::{Path, PathBuf};
use timberline_core::files;
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::Area;
use timberline_world::export_settings::{Coverage, ExportSettings, Format, Program, TreeDetail, ZeroPoint};

/// Reads the export settings that a world keeps as the options and the path of an export.
pub trait SavedExport {
    fn target(&self) -> Option<Target>;

    /// The format that the file's name says, or else the chosen one.
    fn named_format(&self) -> Format;

    /// Also gives up a program that does not read `format`.
    fn set_format(&mut self, format: Format);

    fn area(&self) -> Area;

    /// The file to write. A relative name starts at `folder`.
    fn path(&self, folder: &Path) -> PathBuf;

    /// The same for the view.
    fn scene_path(&self, folder: &Path) -> PathBuf;

    /// Whether the panel shows the view, and not the region.
    fn shows_view(&self) -> bool;

    /// A change that is made to the view's settings also keeps the panel on the view.
    fn edit_view(&mut self, edit: impl FnOnce(&mut Self));

    fn scene_format(&self) -> Format;

    /// Whether Blender's extension can import what the panel would export.
    fn is_for_extension(&self) -> bool;

    /// For a region of `world`, which may be of blocks.
    fn region_options(&self, format: Format, world: &timberline_world::World) -> ExportOptions;

    fn scene_options(&self) -> ExportOptions;

    /// Whether a file of `format` can have a kit.
    fn takes_kit(&self, format: Format) -> bool;

    /// Whether it holds trees, rocks and props, or has a kit that does.
    fn takes_things(&self, format: Format) -> bool;

    /// The options for a file of `format`. Settings that it has no use for are left out.
    fn options(&self, format: Format) -> ExportOptions;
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

    fn named_format(&self) -> Format {
        Format::of(&files::typed_path(&self.file), &Format::ALL).unwrap_or(self.format)
    }

    fn set_format(&mut self, format: Format) {
        self.format = format;
        if self.target().is_some_and(|target| !target.formats().contains(&format)) {
            self.program = Program::Other;
        }
    }

    fn area(&self) -> Area {
        self.options(self.format).area()
    }

    fn path(&self, folder: &Path) -> PathBuf {
        located(&self.file, self.format, folder)
    }

    fn scene_path(&self, folder: &Path) -> PathBuf {
        located(&self.scene_file, Format::Glb, folder)
    }

    fn shows_view(&self) -> bool {
        self.coverage == Coverage::View || *self == Self::default()
    }

    fn edit_view(&mut self, edit: impl FnOnce(&mut Self)) {
        let before = self.clone();
        edit(self);
        if *self != before {
            self.coverage = Coverage::View;
        }
    }

    fn scene_format(&self) -> Format {
        Format::of(&files::typed_path(&self.scene_file), &Format::ALL).unwrap_or(Format::Glb)
    }

    fn is_for_extension(&self) -> bool {
        if self.shows_view() {
            return self.scene_format() == Format::Glb;
        }
        self.program == Program::Blender && self.kit && self.takes_kit(self.named_format())
    }

    fn region_options(&self, format: Format, world: &timberline_world::World) -> ExportOptions {
        let options = self.options(format);
        if format.is_blocks_for(world) { options.suited_to_blocks() } else { options }
    }

    fn scene_options(&self) -> ExportOptions {
        ExportOptions {
            scene: true,
            detail: Some(self.detail),
            no_trees: !self.with_trees,
            no_props: !self.with_props,
            ..ExportOptions::default()
        }
    }

    fn takes_kit(&self, format: Format) -> bool {
        self.target().is_some_and(|target| target.has_kit(format, self.tiled))
    }

    fn takes_things(&self, format: Format) -> bool {
        format.holds_scene() || format.is_voxels() || (self.kit && self.takes_kit(format))
    }

    fn options(&self, format: Format) -> ExportOptions {
        let options = ExportOptions {
            chunk: (self.chunk_x, self.chunk_z),
            chunks: (self.chunks_wide, self.chunks_deep),
            resolution: self.resolution,
            origin: match self.origin {
                ZeroPoint::Centre => Origin::Centre,
                ZeroPoint::Corner => Origin::Corner,
                ZeroPoint::World => Origin::World,
            },
            no_trees: !self.with_trees && self.takes_things(format),
            no_props: !self.with_props && self.takes_things(format),
            target: self.target().filter(|target| target.formats().contains(&format)),
            max_error: self.reduce.then_some(self.max_error),
            tree_detail: match self.tree_detail {
                TreeDetail::Auto => None,
                TreeDetail::High => Some(Detail::High),
                TreeDetail::Medium => Some(Detail::Medium),
                TreeDetail::Low => Some(Detail::Low),
            },
            instancing: self.instancing,
            water: self.water,
            texture_size: self.set_texture.then_some(self.texture_size),
            range: self.set_range.then_some((self.low, self.high)),
            maps: self.maps,
            print_size: Some(self.print_size),
            tiled: self.tiled,
            resume: self.resume && self.tiled,
            no_water: !self.water && self.target().is_some(),
            no_kit: !self.kit,
            ..ExportOptions::default()
        };
        options.suited_to(format)
    }
}

/// The file that the artist typed as `name`.
fn located(name: &str, format: Format, folder: &Path) -> PathBuf {
    let mut path = files::typed_path(name);
    if path.as_os_str().is_empty() {
        return path;
    }
    if path.extension().is_none() && !name.trim_end().ends_with(std::path::is_separator) {
        path.set_extension(format.extension());
    }
    folder.join(path)
}
