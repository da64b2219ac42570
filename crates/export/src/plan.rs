//! An export whose options have been checked, and the part of it that goes into one file.

use crate::{
    lattice::Lattice,
    options::{ExportOptions, Origin},
    target::Target,
    terrain3d::RegionGrid,
};
use glam::{DVec2, DVec3};
use std::path::{Path, PathBuf};
use timberline_core::{
    Error, Progress, Result,
    files::{self, Boundary, Sources, Staged},
};
use timberline_world::{Landscape, World, block_settings::BLOCK_SIZES, export_settings::Format, scenery::View};

const MAX_TILES: u64 = 1 << 20;

/// An export whose options have been checked.
pub struct Plan {
    pub(super) landscape: Landscape,
    pub(super) options: ExportOptions,
    pub(super) format: Format,
    pub path: PathBuf,
    /// The files that the export must not replace or remove.
    pub(super) sources: Sources,
    boundary: Boundary,
    /// Of the one file, or of the first tile.
    pub(super) lattice: Lattice,
    pub(super) origin: DVec2,
    /// The camera of a scene, or of a region for Blender.
    pub(super) view: View,
    /// For Godot.
    pub(super) region_grid: Option<RegionGrid>,
}

/// The part of an export that goes into one file.
pub struct OutputFile<'a> {
    pub(super) plan: &'a Plan,
    pub(super) lattice: Lattice,
    pub(super) path: PathBuf,
    pub(super) progress: &'a Progress,
}

impl OutputFile<'_> {
    /// The path of a file that goes with this one. Unreal finds tiles by the end of their names, so `name` goes before
    /// the tile's.
    pub(super) fn beside(&self, name: &str, extension: &str) -> PathBuf {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let (base, tile) = stem.split_at(self.plan.path.file_stem().map_or(0, |base| base.to_string_lossy().len()));
        self.path.with_file_name(format!("{base}_{name}{tile}.{extension}"))
    }
}

impl Plan {
    pub fn new(world: &World, path: &Path, options: &ExportOptions) -> Result<Self> {
        files::check_output(path, true)?;
        let allowed = options.target.map_or(&Format::ALL[..], |target| target.formats());
        let path = if (options.target.is_some() || options.scene) && path.extension().is_none() {
            path.with_extension(options.target.map_or(Format::Glb, |_| allowed[0]).extension())
        } else {
            path.into()
        };
        if !options.tiled {
            // The editor makes a plan after every edit, so the full check, which reads files, waits for the export.
            Sources::default().with_files(world.named_files()).check(&path)?;
        }
        let format = Format::of(&path, &Format::ALL).or_else(|_| Format::of(&path, allowed))?;
        if let Some(target) = options.target.filter(|_| !allowed.contains(&format)) {
            return Err(Error::Usage(format!(
                "{target:?} wants .{}, not .{}; leave the extension out to have it chosen",
                allowed[0].extension(),
                format.extension()
            )));
        }
        options.check(format)?;
        let wanted = Lattice::new(
            options.chunk.into(),
            if options.tiled { [1, 1] } else { options.chunks.into() },
            options.resolution,
        );
        let view = View::new(
            options.camera.unwrap_or(world.view.camera).into(),
            options.look_at.unwrap_or(world.view.look_at).into(),
        );
        if view.camera == view.look_at && (options.scene || options.camera.or(options.look_at).is_some()) {
            return Err(Error::Usage("the camera looks at its own position; move --camera or --look-at".into()));
        }
        let lattice = options.target.map_or(Ok(wanted), |target| target.fit(wanted, options.tiled))?;
        let region_grid = (options.target == Some(Target::Godot)).then(|| region_grid(options, &lattice));
        let origin = match options.origin {
            Origin::Centre if options.scene => DVec2::new(view.camera[0], view.camera[2]).round(),
            // Terrain3D's regions start at its origin, so that lies on the corner of one.
            Origin::Centre if let Some(grid) = region_grid => {
                options.area().min - DVec2::from(grid.corner.map(|samples| samples as f64)) * lattice.spacing()[0]
            }
            Origin::Centre => options.area().centre(),
            Origin::Corner => options.area().min,
            Origin::World => DVec2::ZERO,
        };
        let plan = Self {
            landscape: Landscape::new(world)?,
            options: options.clone(),
            format,
            path,
            sources: world.sources(),
            boundary: Boundary::Anywhere,
            lattice,
            origin,
            view,
            region_grid,
        };
        if plan.has_kit() {
            files::check_folder(&plan.kit_folder())?;
        }
        if plan.tile_count() > MAX_TILES {
            return Err(Error::Usage(format!(
                "{} tiles are more than the limit of {}; export the region in parts",
                plan.tile_count(),
                MAX_TILES
            )));
        }
        Ok(plan)
    }

    /// Also protects the file that the world was read from, if there is one.
    pub fn sparing_world_file(mut self, file: Option<PathBuf>) -> Self {
        self.sources = self.sources.with_files(file);
        self
    }

    /// Makes the export fail with [`Error::Outside`] if any of its files would lie outside `boundary`.
    pub fn within(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Fails if the export's main file may not be written, even with `--force`.
    pub fn check_destination(&self) -> Result<()> {
        self.boundary.check(&self.path)?;
        if self.options.tiled { Ok(()) } else { self.sources.check(&self.path) }
    }

    /// An empty set of output files. Every file of the export is written through one of these.
    pub(super) fn staged(&self) -> Staged {
        Staged::sparing(self.sources.clone()).within(self.boundary.clone())
    }

    /// The point of the world that is 0, 0, 0 in the files.
    pub(super) fn origin_point(&self) -> DVec3 {
        DVec3::new(self.origin.x, 0.0, self.origin.y)
    }

    pub(super) fn is_blocks(&self) -> bool {
        self.format.is_blocks_for(&self.landscape.world)
    }

    /// For a file of blocks that is too large for its format.
    pub(super) fn with_block_remedy(&self, fault: &str) -> String {
        let size = self.landscape.world.blocks.size;
        let larger = BLOCK_SIZES.into_iter().find(|&larger| larger > size);
        let larger = larger.map(|larger| format!("larger blocks (--set blocks.size={larger})"));
        let is_one_chunk = self.lattice.chunks == [1, 1];
        let less = if is_one_chunk { "lower land" } else { "--tiled or a smaller region" };
        format!("{fault}; use {}", larger.into_iter().chain([less.into()]).collect::<Vec<_>>().join(", or "))
    }

    /// As models. Trees of blocks are part of the land.
    pub(super) fn has_trees(&self) -> bool {
        let has_forest = self.landscape.world.forest.enabled && self.landscape.model_registry.first_scatter > 0;
        !self.options.no_trees && has_forest && self.holds_instances() && !self.is_blocks()
    }

    /// Whether it has, or may have, anything that is scattered or placed.
    pub(super) fn has_props(&self) -> bool {
        let model_registry = &self.landscape.model_registry;
        !self.options.no_props && model_registry.all.len() > model_registry.first_scatter && self.holds_instances()
    }

    /// Blocks leave out what is scattered, and keep what was placed.
    pub(super) fn has_scatter(&self) -> bool {
        self.has_props() && !self.is_blocks()
    }

    fn holds_instances(&self) -> bool {
        self.format.holds_scene() || self.format == Format::Csv || self.has_kit()
    }

    /// A scene is for Blender unless it says otherwise.
    pub(super) fn target(&self) -> Option<Target> {
        self.options.target.or(self.options.scene.then_some(Target::Blender))
    }

    pub(super) fn has_kit(&self) -> bool {
        !self.options.no_kit && self.target().is_some_and(|target| target.has_kit(self.format, self.options.tiled))
    }

    /// The path of a file that goes with the whole export.
    pub(super) fn renamed(&self, ending: &str) -> PathBuf {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        self.path.with_file_name(name)
    }

    /// A mesh and heightmaps of several formats may share a name, so each has a folder of its own.
    pub(super) fn kit_folder(&self) -> PathBuf {
        match self.target() {
            Some(Target::Blender) => self.renamed("_blender"),
            Some(engine) if engine.formats()[0] != self.format => {
                self.renamed(&format!("_{}_kit", self.format.extension()))
            }
            _ => self.renamed("_kit"),
        }
    }

    pub(super) fn sky_path(&self) -> PathBuf {
        self.renamed("_sky.hdr")
    }

    pub(super) fn world_has_water(&self) -> bool {
        self.landscape.world.sea.enabled || self.landscape.terrain.has_inland_water()
    }

    pub(super) fn has_water(&self) -> bool {
        let is_usual = self.target() == Some(Target::Blender)
            || self.has_kit()
            || (self.is_blocks() && self.format != Format::Stl);
        self.options.water || (is_usual && !self.options.no_water && self.world_has_water())
    }

    pub(super) fn has_water_data(&self) -> bool {
        self.has_water() && self.format.is_heightmap()
    }

    /// The share of the progress bar that a chunk's trees take, counted as samples of ground are.
    pub(super) fn work_per_chunk_of_instances(&self) -> u64 {
        if self.format == Format::Obj { 500_000 } else { 30_000 }
    }

    pub fn tile_count(&self) -> u64 {
        if self.options.tiled { u64::from(self.options.chunks.0) * u64::from(self.options.chunks.1) } else { 1 }
    }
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
