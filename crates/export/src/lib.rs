//! A region or a view of a world into files. The panel and the command line both come through [`Plan`].

mod archive;
mod bake;
pub mod blender;
mod blocks;
mod camera;
mod caves;
mod csv;
pub mod estimate;
mod gltf;
pub mod ground;
mod ground_shader;
mod heightmap;
mod impostors;
mod instances;
mod instructions;
mod kit;
pub mod lattice;
pub mod lone_tree;
mod maps;
mod mesh_file;
mod models;
mod mtl;
pub mod obj;
pub mod options;
mod panorama;
mod parallel;
mod pictures;
pub mod plan;
pub mod report;
pub mod saved;
mod scene;
mod spool;
mod static_meshes;
mod stl;
pub mod target;
mod terrain3d;
mod text;
mod tiles;
mod usd;
mod view;
mod water;
mod water_data;
mod writers;

use self::{
    blocks::mesh::BlockMesher,
    caves::CaveMesher,
    estimate::Estimate,
    kit::library::Kit,
    lattice::Lattice,
    models::{ModelSet, ModelStyle},
    options::ExportOptions,
    plan::{OutputFile, Plan},
    report::Report,
    static_meshes::StaticMeshes,
    writers::Shared,
};
use std::path::Path;
use timberline_core::{Error, Progress, Result, files};
use timberline_world::{World, export_settings::Format};

/// Writes a region or a view of `world` to `path`, in the format that its extension names.
///
/// If this fails or is cancelled, no file is half written and none that existed has changed, but for the tiles
/// that were finished. A file that the world names or reads is never replaced.
pub fn export(world: &World, path: impl AsRef<Path>, options: &ExportOptions, progress: &Progress) -> Result<Report> {
    Plan::new(world, path.as_ref(), options)?.run(progress)
}

const INSTANCING_WARNING: &str = "warning: Godot and Unreal do not read EXT_mesh_gpu_instancing; for them use --for godot or --for unreal, or leave --instancing out";

impl Plan {
    pub fn run(self, progress: &Progress) -> Result<Report> {
        self.run_heeding(progress, |_| Ok(()))
    }

    /// `heed` is told of what Blender could not open, before anything is written, and may stop the export.
    pub fn run_heeding(mut self, progress: &Progress, heed: impl FnOnce(String) -> Result<()>) -> Result<Report> {
        self.landscape.terrain.stop_on(progress.stop_signal());
        self.check_destination()?;
        if !self.options.tiled {
            files::check_output(&self.path, self.options.force)?;
        }
        if !self.options.force && self.would_replace_another_kit() {
            return Err(Error::Exists(self.kit_folder()));
        }
        let estimate = self.estimate();
        progress.advance(0)?;
        self.check_fit(&estimate)?;
        self.blender_warning(&estimate).map_or(Ok(()), heed)?;
        let mut report =
            if self.options.scene { self.write_view(progress)? } else { self.write_region(&estimate, progress)? };
        if self.options.water && !self.world_has_water() {
            report.notes.insert(0, "warning: this world has no sea and no rivers, so no water was written".into());
        }
        report.notes.splice(..0, self.warnings(&estimate).into_iter().map(|warning| format!("warning: {warning}")));
        if self.options.instancing && self.format != Format::Csv {
            report.notes.insert(0, INSTANCING_WARNING.into());
        }
        Ok(report)
    }

    /// What will not be as the artist may expect.
    pub fn warnings(&self, estimate: &Estimate) -> Vec<String> {
        let idle = self.options.flag_of_smooth_ground().filter(|_| self.is_blocks());
        let idle = idle.map(|flag| format!("{flag} does not apply to blocks; their size is the setting blocks.size"));
        [idle, self.cave_warning(), estimate.blocks.and_then(|census| self.minecraft_warning(census))]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The heights that the files can hold.
    fn range(&self, progress: &Progress) -> Result<(f32, f32)> {
        let options = &self.options;
        // A solid stands on its lowest point, so a wide bound would make a tall plinth.
        let is_measured = self.format.needs_range() && (!options.tiled || self.format == Format::Stl);
        let whole = if options.tiled {
            Lattice::new(options.chunk.into(), options.chunks.into(), options.resolution)
        } else {
            self.lattice
        };
        progress.start(self.work() + whole.count() * u64::from(is_measured && options.range.is_none()));
        let output = OutputFile { plan: self, lattice: whole, path: self.path.clone(), progress };
        let with_caves = |range| if self.format == Format::Stl { output.range_with_caves(range) } else { Ok(range) };
        match options.range.filter(|_| !self.is_blocks()) {
            Some(range) => Ok(range),
            None if is_measured => output.measure_range().and_then(with_caves).map_err(files::blame(&self.path)),
            None if !self.format.needs_range() => Ok((f32::MIN, f32::MAX)),
            None => {
                let (low, high) = self.landscape.terrain.bounds(options.area());
                Ok((low.floor() - 1.0, high.ceil() + 1.0))
            }
        }
    }

    fn write_region(&self, estimate: &Estimate, progress: &Progress) -> Result<Report> {
        let model_set = if self.format.holds_scene() {
            self.model_set(&[estimate.detail], ModelStyle::for_format(self.format)).map_err(files::blame(&self.path))?
        } else {
            ModelSet::default()
        };
        let range = self.range(progress)?;
        let materials = match self.format.holds_scene() {
            true if self.is_blocks() => BlockMesher::new(self).materials(),
            true if self.has_caves() => CaveMesher::new(self).material().map(|material| vec![material]),
            _ => Ok(Vec::new()),
        };
        let static_meshes =
            StaticMeshes { materials: materials.map_err(files::blame(&self.path))?, ..StaticMeshes::default() };
        let shared = Shared { static_meshes, model_set, kit: Kit::of(self), range };
        let (mut report, clamped) = if self.options.tiled {
            self.write_tiles(&shared, progress)?
        } else {
            OutputFile { plan: self, lattice: self.lattice, path: self.path.clone(), progress }.write_alone(&shared)?
        };
        if clamped > 0 {
            report.notes.push(format!(
                "warning: {} samples lay outside the range of {} to {} m, and were clamped to it",
                estimate::grouped(clamped),
                range.0,
                range.1
            ));
        }
        report.notes.extend(self.instructions(range));
        Ok(report)
    }
}
