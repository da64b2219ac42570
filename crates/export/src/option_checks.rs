//! Which options apply to which kind of export, and the errors for those that make no sense.

use crate::{
    formats,
    options::{ExportOptions, Origin, is_in_world, is_range},
    target::Target,
};
use timberline_core::{Error, Result, settings::WORLD_HALF_EXTENT};
use timberline_terrain::area::CHUNK_REACH;
use timberline_world::export_settings::{Format, MAX_RESOLUTION, MAX_TEXTURE, SCENE_DETAIL};

impl ExportOptions {
    /// These options without those that do not apply to `format`.
    pub(crate) fn applicable_to(self, format: Format) -> Self {
        let capabilities = formats::capabilities(format);
        let scene = capabilities.holds_scene() || capabilities.instance_table;
        Self {
            max_error: self.max_error.filter(|_| capabilities.takes_max_error()),
            tree_detail: self.tree_detail.filter(|_| scene),
            instancing: self.instancing && (capabilities.has_gpu_instancing() || capabilities.instance_table),
            join: self.join && (capabilities.can_join() || capabilities.instance_table),
            texture_size: self.texture_size.filter(|_| scene),
            range: self.range.filter(|_| capabilities.needs_range()),
            print_size: self.print_size.filter(|_| capabilities.solid),
            ..self
        }
    }

    /// The first flag that is set but does not apply to `format`.
    fn inapplicable_flag(&self, format: Format) -> Option<&'static str> {
        let suited = self.clone().applicable_to(format);
        let flags = [
            ("`options.max_error`", self.max_error != suited.max_error),
            ("`options.tree_detail`", self.tree_detail != suited.tree_detail),
            ("`options.instancing`", self.instancing != suited.instancing),
            ("`options.join`", self.join != suited.join),
            ("`options.texture_size`", self.texture_size != suited.texture_size),
            ("`options.range`", self.range != suited.range),
            ("`options.print_size`", self.print_size != suited.print_size),
        ];
        flags.into_iter().find_map(|(flag, is_inapplicable)| is_inapplicable.then_some(flag))
    }

    /// These options without those that do not apply to blocks. Blocks keep their water, since the Export tab has no
    /// switch for it.
    pub(crate) fn applicable_to_blocks(self) -> Self {
        let resolution = if self.maps { self.resolution } else { Self::default().resolution };
        Self { resolution, max_error: None, texture_size: None, range: None, no_water: false, ..self }
    }

    /// The first flag that is set but applies only to smooth ground, and not to blocks.
    pub(crate) fn smooth_ground_flag(&self) -> Option<&'static str> {
        let suited = self.clone().applicable_to_blocks();
        let flags = [
            ("`options.resolution`", self.resolution != suited.resolution),
            ("`options.max_error`", self.max_error.is_some()),
            ("`options.texture_size`", self.texture_size.is_some()),
            ("`options.range`", self.range.is_some()),
        ];
        flags.into_iter().find_map(|(flag, is_set)| is_set.then_some(flag))
    }

    /// The first flag that is set but applies only to a region, and not to a view.
    fn region_flag(&self) -> Option<&'static str> {
        let usual = Self::default();
        let flags = [
            ("`options.chunk`", self.chunk != usual.chunk),
            ("`options.chunks`", self.chunks != usual.chunks),
            ("`options.resolution`", self.resolution != usual.resolution),
            ("`options.origin` corner", self.origin == Origin::Corner),
            ("`options.max_error`", self.max_error.is_some()),
            ("`options.tree_detail`", self.tree_detail.is_some()),
            ("`options.instancing`", self.instancing),
            ("`options.texture_size`", self.texture_size.is_some()),
            ("`options.maps`", self.maps),
            ("`options.tiled`", self.tiled),
        ];
        flags.into_iter().find_map(|(flag, is_set)| is_set.then_some(flag))
    }

    /// What is wrong with the options for the view and the camera, if anything is.
    fn scene_problem(&self, format: Format) -> Option<String> {
        let mut points = self.camera.iter().chain(&self.look_at).peekable();
        let has_blender_kit =
            self.target == Some(Target::Blender) && Target::Blender.has_kit(format, false) && !self.no_kit;
        let has_level = self.target == Some(Target::Godot) && Target::Godot.has_kit(format, false) && !self.no_kit;
        let has_camera = self.scene || has_blender_kit || (has_level && !self.no_level);
        Some(if points.peek().is_some() && !has_camera {
            "`options.camera` and `options.look_at` need `options.scene`, a GLB for Blender or a level for Godot".into()
        } else if (self.view.is_some() || self.lens.is_some()) && !has_camera {
            "`options.view` and `options.lens` need `options.scene`, a GLB for Blender or a level for Godot".into()
        } else if self.lens.is_some_and(|length| !crate::options::is_focal_length(length)) {
            format!("`options.lens` must be from {}", timberline_world::lens::FOCAL_LENGTHS.describe())
        } else if self.shot.is_some() && !self.scene {
            "`options.shot` needs `options.scene`".into()
        } else if self.shot.is_some() && (points.peek().is_some() || self.view.is_some() || self.lens.is_some()) {
            "a shot has its own camera; leave out `options.camera`, `options.look_at`, `options.view` and \
             `options.lens`"
                .into()
        } else if !points.all(is_in_world) {
            format!("`options.camera` and `options.look_at` must be within {WORLD_HALF_EXTENT} m of the origin")
        } else if self.detail.is_some() && !self.scene {
            "`options.detail` is a scene's: add `options.scene`, or for a region use `options.resolution`".into()
        } else if self
            .detail
            .is_some_and(|detail| !(SCENE_DETAIL.min as f32..=SCENE_DETAIL.max as f32).contains(&detail))
        {
            format!("`options.detail` must be from {}", SCENE_DETAIL.describe())
        } else if self.scene && self.target.is_some_and(|target| !target.takes_scenes()) {
            "an engine's kit is of a region: leave `options.scene` out, or leave `options.target` out to get the \
             view as a GLB"
                .into()
        } else if self.scene && !formats::capabilities(format).holds_scene() {
            format!("a scene is a mesh, which a .{} cannot hold; use {}", format.extension(), view_extensions())
        } else {
            let flag = self.region_flag().filter(|_| self.scene)?;
            format!(
                "{flag} is for a region, and does not go with `options.scene`; use `options.detail` and \
                 `options.camera`"
            )
        })
    }

    /// Fails with a usage error if an option is out of range, conflicts with another, or does not apply to `format`.
    pub(crate) fn check(&self, format: Format) -> Result<()> {
        let (x, z) = self.chunk;
        let (wide, deep) = self.chunks;
        let outside =
            |first: i32, count: u32| first < -CHUNK_REACH || i64::from(first) + i64::from(count) > CHUNK_REACH.into();
        let problem = if !(1..=MAX_RESOLUTION).contains(&self.resolution) {
            format!("the resolution is {}; it must be from 1 to {MAX_RESOLUTION}", self.resolution)
        } else if wide == 0 || deep == 0 {
            "the region must be at least 1x1 chunks".into()
        } else if outside(x, wide) || outside(z, deep) {
            format!(
                "{wide}x{deep} chunks from chunk {x},{z} reach outside the world, whose chunks run from {} to \
                 {} each way",
                -CHUNK_REACH,
                CHUNK_REACH - 1
            )
        } else if self.max_error.is_some_and(|error| !(0.0..=10_000.0).contains(&error)) {
            "`options.max_error` must be from 0 to 10000 metres".into()
        } else if self.texture_size.is_some_and(|size| !(1..=MAX_TEXTURE).contains(&size)) {
            format!("`options.texture_size` must be from 1 to {MAX_TEXTURE}")
        } else if self.print_size.is_some_and(|size| !(1.0..=100_000.0).contains(&size)) {
            "`options.print_size` must be from 1 to 100000 millimetres".into()
        } else if self.range.is_some_and(|range| !is_range(range)) {
            "`options.range` must be two heights, the lower first".into()
        } else if self.join && self.instancing {
            "`options.join` and `options.instancing` are two ways to store the trees; choose one".into()
        } else if self.no_level && self.target != Some(Target::Godot) {
            "`options.no_level` needs `options.target` godot".into()
        } else if !self.tiled && (self.resume || self.shard.is_some()) {
            "`options.resume` and `options.shard` work on tiles: add `options.tiled`".into()
        } else if let Some((index, count)) = self.shard.filter(|(index, count)| !(1..=*count).contains(index)) {
            format!("there is no shard {index}/{count}: shards count from 1 up to their number")
        } else if let Some(problem) = self.scene_problem(format) {
            problem
        } else if let Some(flag) = self.inapplicable_flag(format) {
            format!("{flag} does not apply to .{} files", format.extension())
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem))
    }
}

/// The extensions that a view can have, as in ".glb, .usdz or .obj".
fn view_extensions() -> String {
    let mut extensions: Vec<_> = formats::for_views().iter().map(|format| format!(".{}", format.extension())).collect();
    let last = extensions.pop().unwrap_or_default();
    format!("{} or {last}", extensions.join(", "))
}
