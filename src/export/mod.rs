//! A region of a world into files. The panel and the command line both come through [`Plan`].

mod csv;
pub mod estimate;
pub mod format;
mod gltf;
pub mod ground;
mod heightmap;
pub mod lattice;
mod maps;
pub mod obj;
pub mod options;
mod pipeline;
pub mod scene;
mod stl;
pub mod target;
mod text;
mod tiles;
mod trees;
mod usd;

use self::{
    format::Format,
    lattice::Lattice,
    options::{ExportOptions, Origin},
    scene::{Scene, TreeSet},
    trees::{Model, Skin, species_names},
};
use crate::{
    Error, Progress, Result,
    files::{self, Staged},
    forest::species::VARIANTS,
    tree::mesh::Detail,
    world::{World, landscape::Landscape},
};
use glam::DVec2;
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// What an export did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The file to open; for tiles, their manifest.
    pub path: PathBuf,
    /// Every file that was written.
    pub files: Vec<PathBuf>,
    /// Warnings, and what to type into the target's import dialog.
    pub notes: Vec<String>,
}

/// Writes a region of `world` to `path`, in the format that its extension names.
///
/// If this fails or is cancelled, no file is half written and none that existed has changed, but for the tiles
/// that were finished.
pub fn export(world: &World, path: impl AsRef<Path>, options: &ExportOptions, progress: &Progress) -> Result<Report> {
    Plan::new(world, path.as_ref(), options)?.run(progress)
}

/// An export whose options have been checked.
pub struct Plan {
    landscape: Landscape,
    options: ExportOptions,
    format: Format,
    pub path: PathBuf,
    /// Of the one file, or of the first tile.
    lattice: Lattice,
    origin: DVec2,
}

/// What all files of an export have in common.
struct Shared {
    trees: TreeSet,
    range: (f32, f32),
}

/// The part of an export that goes into one file.
pub struct Piece<'a> {
    plan: &'a Plan,
    lattice: Lattice,
    path: PathBuf,
    progress: &'a Progress,
}

impl Plan {
    pub fn new(world: &World, path: &Path, options: &ExportOptions) -> Result<Self> {
        files::check_output(path, true)?;
        let allowed = options.target.map_or(&Format::ALL[..], |target| target.formats());
        let path = if options.target.is_some() && path.extension().is_none() {
            path.with_extension(allowed[0].extension())
        } else {
            path.into()
        };
        let format = Format::of(&path, &Format::ALL)?;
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
        let origin = match options.origin {
            Origin::Centre => options.area().centre(),
            Origin::Corner => options.area().min,
            Origin::World => DVec2::ZERO,
        };
        let lattice = options.target.map_or(Ok(wanted), |target| target.fit(wanted))?;
        let plan = Self { landscape: Landscape::new(world)?, options: options.clone(), format, path, lattice, origin };
        if plan.tile_count() > tiles::MAX_TILES {
            return Err(Error::Usage(format!(
                "{} tiles are more than the limit of {}; export the region in parts",
                plan.tile_count(),
                tiles::MAX_TILES
            )));
        }
        Ok(plan)
    }

    fn has_trees(&self) -> bool {
        let forest = &self.landscape.world.forest;
        !self.options.no_trees
            && forest.enabled
            && !forest.species.is_empty()
            && (self.format.holds_scene() || self.format == Format::Csv)
    }

    /// Every variant of every species, if the files hold trees' meshes.
    fn models(&self, detail: Detail) -> Vec<Model> {
        let species = &self.landscape.world.forest.species;
        let (names, count) = (
            species_names(species),
            if self.has_trees() && self.format.holds_scene() { species.len() * VARIANTS } else { 0 },
        );
        let model = |number: usize| {
            let (kind, variant) = (number / VARIANTS, number % VARIANTS);
            Model::new(&species[kind], variant, detail, format!("tree_{}_{variant}", names[kind]))
        };
        (0..count).into_par_iter().map(model).collect()
    }

    /// The share of the progress bar that a chunk's trees take, counted as samples of ground are.
    fn work_per_stand(&self) -> u64 {
        if self.format == Format::Obj { 500_000 } else { 30_000 }
    }

    /// The work of one file.
    fn work(&self, finds_range: bool) -> u64 {
        let samples = |lattice: Lattice| lattice.samples()[0] * lattice.samples()[1];
        let passes = u64::from(self.format != Format::Csv) + u64::from(finds_range) + 2 * u64::from(self.options.maps);
        let texture = samples(maps::texture_lattice(self.lattice, self.options.resolution, self.options.texture_size));
        let stands = u64::from(self.lattice.chunks[0]) * u64::from(self.lattice.chunks[1]) * self.work_per_stand();
        samples(self.lattice) * passes
            + texture * u64::from(self.format.holds_scene())
            + stands * u64::from(self.has_trees())
    }

    pub fn run(&self, progress: &Progress) -> Result<Report> {
        let (options, forest) = (&self.options, &self.landscape.world.forest);
        if !options.tiled {
            files::check_output(&self.path, options.force)?;
        }
        let estimate = self.estimate();
        self.check_fit(&estimate)?;
        let models = self.models(estimate.detail);
        let skins = forest
            .species
            .par_iter()
            .zip(species_names(&forest.species))
            .take(models.len() / VARIANTS)
            .map(|(species, name)| Skin::new(species, name, forest.season));
        let trees = TreeSet { skins: skins.collect::<std::io::Result<_>>().map_err(files::blame(&self.path))?, models };

        let whole = Piece { plan: self, lattice: self.lattice, path: self.path.clone(), progress };
        let finds_range = self.format.needs_range() && options.range.is_none() && !options.tiled;
        progress.start(self.work(finds_range));
        let range = match options.range {
            Some(range) => range,
            None if finds_range => whole.true_range().map_err(files::blame(&self.path))?,
            None if !self.format.needs_range() => (f32::MIN, f32::MAX),
            None => {
                let (low, high) = self.landscape.terrain.bounds();
                (low.floor() - 1.0, high.ceil() + 1.0)
            }
        };
        let shared = Shared { trees, range };
        let (mut report, clamped) =
            if options.tiled { self.write_tiles(&shared, progress)? } else { whole.write_alone(&shared)? };
        if clamped > 0 {
            report.notes.push(format!(
                "warning: {} samples lay outside the range of {} to {} m, and were clamped to it",
                estimate::grouped(clamped),
                range.0,
                range.1
            ));
        }
        if options.water && !self.landscape.world.sea.enabled {
            report.notes.push("warning: this world has no sea, so no water was written".into());
        }
        report.notes.extend(options.target.map(|target| target.instructions(self.format, &self.lattice, range)));
        Ok(report)
    }
}

impl Piece<'_> {
    /// Stages the file and its companions, and returns how many samples were clamped.
    fn write(&self, shared: &Shared, staged: &mut Staged) -> Result<u64> {
        if self.plan.options.maps {
            self.write_maps(staged)?;
        }
        match self.plan.format {
            Format::Stl => stl::write(self, shared.range, staged),
            Format::Csv => csv::write(self, staged).map(|()| 0),
            format if format.is_heightmap() => heightmap::write(self, shared.range, staged),
            format => Scene { ground: Some(self), trees: &shared.trees, path: &self.path, family: &self.plan.path }
                .write(format, staged)
                .map(|()| 0),
        }
    }

    fn write_alone(&self, shared: &Shared) -> Result<(Report, u64)> {
        let mut staged = Staged::default();
        let clamped = self.write(shared, &mut staged)?;
        if self.plan.format.is_heightmap() {
            staged.write_bytes(&self.path.with_extension("json"), &tiles::pretty(&self.description(shared.range)))?;
        }
        self.progress.advance(0)?;
        Ok((
            Report { path: self.path.clone(), files: staged.commit(self.plan.options.force)?, notes: Vec::new() },
            clamped,
        ))
    }
}
