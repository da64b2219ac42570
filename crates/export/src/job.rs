//! An export from start to finish: checking its options, estimating it and running it.

use crate::{
    caves::cave_warning,
    estimate::Estimate,
    estimator::{estimate_export, sample_patch},
    formats,
    ground::Patch,
    kit::library::would_replace_another_kit,
    lattice::Lattice,
    limits::{blender_warning, check_disk_space, check_format_limits},
    models::model_warnings,
    options::{ExportOptions, Origin},
    plan::Plan,
    region::write_region,
    report::Report,
    target::{Target, companion_mesh_format},
    terrain3d::RegionGrid,
    view::write_view,
};
use glam::DVec2;
use std::path::{Path, PathBuf};
use timberline_core::{
    Error, Progress, Result,
    files::{self, OutputBoundary, SourceFiles},
};
use timberline_terrain::area::ChunkCoord;
use timberline_world::{Landscape, World, export_settings::Format, scenery::View};

const MAX_TILES: u64 = 1 << 20;

const INSTANCING_WARNING: &str = "warning: Godot and Unreal do not read EXT_mesh_gpu_instancing; for them use \
                                  `options.target` godot or `options.target` unreal, or leave `options.instancing` out";

/// An export that is ready to be estimated or run. The Export tab and the command line both work through this.
pub struct ExportJob {
    plan: Plan,
}

impl ExportJob {
    /// Checks `options` against the format that `path` names, and prepares the landscape. Nothing is written.
    pub fn new(world: &World, path: &Path, options: &ExportOptions) -> Result<Self> {
        files::check_output(path, true)?;
        let path = with_default_extension(path, options);
        if !options.tiled {
            // The editor makes a job after every edit, so the full check, which reads files, waits for the export.
            SourceFiles::default().with_files(world.named_files()).check(&path)?;
        }
        // A scene for a program that takes none is refused below, for that reason and not for its format.
        let format = choose_format(&path, options.target.filter(|target| !options.scene || target.takes_scenes()))?;
        options.check(format)?;
        let view = choose_view(world, options)?;
        let chunks_per_file = if options.tiled { [1, 1] } else { options.chunks.into() };
        let wanted = Lattice::new(options.chunk.into(), chunks_per_file, options.resolution);
        let capabilities = formats::capabilities(format);
        let heightmap_target = options.target.filter(|_| capabilities.heightmap);
        let lattice = heightmap_target.map_or(Ok(wanted), |target| target.fit(wanted, options.tiled))?;
        let region_grid = (heightmap_target == Some(Target::Godot)).then(|| region_grid(options, &lattice));
        let origin = match options.origin {
            Origin::Centre if options.scene => DVec2::new(view.camera[0], view.camera[2]).round(),
            // Terrain3D's regions start at its origin, so that must lie on the corner of one.
            Origin::Centre if let Some(grid) = region_grid => {
                options.area().min - DVec2::from(grid.corner.map(|samples| samples as f64)) * lattice.spacing()[0]
            }
            Origin::Centre => options.area().centre(),
            Origin::Corner => options.area().min,
            Origin::World => DVec2::ZERO,
        };
        let mesh_format = if capabilities.is_mesh() { format } else { companion_mesh_format(options.target) };
        let shot = options.shot.as_ref().map(|name| world.shot_named(name)).transpose()?;
        let lit_for_shot = shot.map(|shot| world.at_time(shot.keyframes[0].time));
        let plan = Plan {
            landscape: Landscape::new(lit_for_shot.as_ref().unwrap_or(world))?,
            options: options.clone(),
            format,
            capabilities,
            mesh_format,
            mesh_capabilities: formats::capabilities(mesh_format),
            path,
            sources: world.sources(),
            boundary: OutputBoundary::Anywhere,
            lattice,
            origin,
            view,
            shot: shot.cloned(),
            region_grid,
        };
        if plan.has_kit() {
            files::check_folder(&plan.kit_folder())?;
        }
        if plan.tile_count() > MAX_TILES {
            return Err(Error::Usage(format!(
                "{} tiles are more than the limit of {MAX_TILES}; export the region in parts",
                plan.tile_count()
            )));
        }
        Ok(Self { plan })
    }

    /// Also protects the file that the world was read from, if there is one.
    pub fn protecting_world_file(mut self, file: Option<PathBuf>) -> Self {
        self.plan.sources = self.plan.sources.with_files(file);
        self
    }

    /// Makes the export fail with [`Error::Outside`] if any of its files would lie outside `boundary`.
    pub fn within(mut self, boundary: OutputBoundary) -> Self {
        self.plan.boundary = boundary;
        self
    }

    /// The main file, with the extension that was chosen for it if it had none.
    pub fn path(&self) -> &Path {
        &self.plan.path
    }

    /// Fails if the main file may not be written, even with `--force`.
    pub fn check_destination(&self) -> Result<()> {
        let plan = &self.plan;
        plan.boundary.check(&plan.path)?;
        if plan.options.tiled { Ok(()) } else { plan.sources.check(&plan.path) }
    }

    pub fn estimate(&self) -> Estimate {
        estimate_export(&self.plan)
    }

    /// The first patch of the ground in `chunk`, reduced as the export will reduce it.
    pub fn preview_patch(&self, chunk: ChunkCoord) -> Option<Patch> {
        sample_patch(&self.plan, chunk)
    }

    /// Fails, with a remedy, if a file would pass its format's limit or the export would not fit on the disk.
    pub fn check_fit(&self, estimate: &Estimate) -> Result<()> {
        check_format_limits(&self.plan, estimate)?;
        check_disk_space(&self.plan, estimate)
    }

    /// A warning if a file would be too large for Blender to open.
    pub fn blender_warning(&self, estimate: &Estimate) -> Option<String> {
        blender_warning(&self.plan, estimate)
    }

    /// The ways in which the files will not be as the artist may expect.
    pub fn warnings(&self, estimate: &Estimate) -> Vec<String> {
        let plan = &self.plan;
        let ignored_flag = plan.options.smooth_ground_flag().filter(|_| plan.is_blocks());
        let ignored_flag =
            ignored_flag.map(|flag| format!("{flag} does not apply to blocks; their size is the setting blocks.size"));
        let of_format = formats::writer(plan.format).warning(estimate);
        [ignored_flag, cave_warning(plan), of_format].into_iter().flatten().chain(model_warnings(plan)).collect()
    }

    /// Writes the export. If it would be too large for Blender, `confirm` gets the warning before anything is written,
    /// and can stop the export by returning an error.
    pub fn run(mut self, progress: &Progress, confirm: impl FnOnce(String) -> Result<()>) -> Result<Report> {
        self.plan.landscape.terrain.stop_on(progress.stop_signal());
        self.check_destination()?;
        let plan = &self.plan;
        let options = &plan.options;
        if !options.tiled {
            files::check_output(&plan.path, options.force)?;
        }
        if !options.force && would_replace_another_kit(plan) {
            return Err(Error::Exists(plan.kit_folder()));
        }
        let estimate = self.estimate();
        progress.advance(0)?;
        self.check_fit(&estimate)?;
        self.blender_warning(&estimate).map_or(Ok(()), confirm)?;

        let mut report =
            if options.scene { write_view(plan, progress)? } else { write_region(plan, estimate.detail, progress)? };
        if options.water && !plan.world_has_water() {
            report.notes.insert(0, "warning: this world has no sea and no rivers, so no water was written".into());
        }
        report.notes.splice(..0, self.warnings(&estimate).into_iter().map(|warning| format!("warning: {warning}")));
        if options.instancing && plan.capabilities.has_gpu_instancing() {
            report.notes.insert(0, INSTANCING_WARNING.into());
        }
        Ok(report)
    }
}

/// With `--for` or `--scene`, a path without an extension gets that of the best format for the purpose.
fn with_default_extension(path: &Path, options: &ExportOptions) -> PathBuf {
    let best = options.scene.then_some(Format::VIEW_DEFAULT).or(options.target.map(|target| target.formats()[0]));
    match best {
        Some(format) if path.extension().is_none() => path.with_extension(format.extension()),
        _ => path.into(),
    }
}

/// The format that `path` names, if `target` reads it.
fn choose_format(path: &Path, target: Option<Target>) -> Result<Format> {
    let allowed = target.map_or(&Format::ALL[..], Target::formats);
    // The second call only makes the error list the allowed formats alone.
    let format = Format::of(path, &Format::ALL).or_else(|_| Format::of(path, allowed))?;
    match target {
        Some(target) if !allowed.contains(&format) => Err(Error::Usage(format!(
            "{target:?} wants .{}, not .{}; leave the extension out to have it chosen",
            allowed[0].extension(),
            format.extension()
        ))),
        _ => Ok(format),
    }
}

/// The start of the chosen shot, or else the chosen view with whatever `options` replace in it.
fn choose_view(world: &World, options: &ExportOptions) -> Result<View> {
    let mut view = match (&options.shot, &options.view) {
        (Some(name), _) => world.shot_named(name)?.keyframes[0].view(),
        (None, Some(name)) => world.view_named(name)?.clone(),
        (None, None) => world.view.clone(),
    };
    view.camera = options.camera.unwrap_or(view.camera);
    view.look_at = options.look_at.unwrap_or(view.look_at);
    view.lens.focal_length = options.lens.unwrap_or(view.lens.focal_length);
    if view.camera == view.look_at && (options.scene || options.camera.or(options.look_at).is_some()) {
        return Err(Error::Usage(
            "the camera looks at its own position; move `options.camera` or `options.look_at`".into(),
        ));
    }
    Ok(view)
}

/// `lattice` is the one file's, or the first tile's.
fn region_grid(options: &ExportOptions, lattice: &Lattice) -> RegionGrid {
    let per_chunk = (lattice.quads[0] / u64::from(lattice.chunks[0])) as i64;
    let corner = match options.origin {
        Origin::Centre => None,
        Origin::Corner => Some([0; 2]),
        Origin::World => Some(lattice.first.map(|chunk| i64::from(chunk) * per_chunk)),
    };
    let samples = <[u32; 2]>::from(options.chunks).map(|count| i64::from(count) * per_chunk);
    RegionGrid::new(samples, options.tiled.then_some(per_chunk), corner)
}
