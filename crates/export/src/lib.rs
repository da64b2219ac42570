//! Writes a region or a view of a world to files.
//!
//! An [`ExportJob`] checks the options and runs the export. Each file format is one writer in [`formats`]. All other
//! code asks for the format's [`Capabilities`](capabilities::Capabilities), and never which format it is.

mod archive;
mod bake;
mod banded_png;
pub mod blender;
mod blocks;
mod bridges;
mod camera;
pub mod capabilities;
mod caves;
mod cliffs;
mod colliders;
pub mod estimate;
mod estimator;
mod fingerprint;
pub mod formats;
mod godot;
mod grass;
pub mod ground;
mod ground_shader;
mod heightmap;
mod holes;
mod impostors;
mod instances;
mod instructions;
pub mod job;
mod kit;
pub mod lattice;
mod limits;
mod maps;
pub mod meshes;
mod models;
mod names;
mod option_checks;
pub mod options;
mod output_file;
mod panorama;
mod parallel;
mod path_table;
mod pictures;
mod plan;
mod region;
mod region_writer;
pub mod report;
mod rock_mesh;
pub mod saved;
mod scene;
pub mod single_tree;
mod spool;
mod static_meshes;
pub mod target;
mod terrain3d;
mod text;
mod tiles;
mod view;
mod water;
mod water_data;
mod writer;

use self::{job::ExportJob, options::ExportOptions, report::Report};
use std::path::Path;
use timberline_core::{Progress, Result};
use timberline_world::World;

/// Writes a region or a view of `world` to `path`, in the format that its extension names.
///
/// If this fails or is cancelled, no file is half written and none that existed has changed, but for the tiles
/// that were finished. A file that the world names or reads is never replaced.
pub fn export(world: &World, path: impl AsRef<Path>, options: &ExportOptions, progress: &Progress) -> Result<Report> {
    ExportJob::new(world, path.as_ref(), options)?.run(progress, |_| Ok(()))
}
