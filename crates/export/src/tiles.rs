//! One file per chunk, with a manifest. A tile depends on nothing but the world and the options, so any machine
//! may write any of them, in any order, and get the same bytes.

use crate::{
    lattice::Lattice,
    options::ExportOptions,
    plan::{OutputFile, Plan},
    report::Report,
    target::Target,
    text::pretty,
    writers::Shared,
};
use rayon::prelude::*;
use serde_json::json;
use std::{collections::HashSet, env, fs};
use timberline_core::{Error, Progress, Result, files, hash};
use timberline_models::file::LoadedModel;
use timberline_terrain::{landforms::settings::LandformKind, layers::settings::Kind};
use timberline_world::export_settings::Format;

/// What a tile's JSON holds while its other files are being replaced.
const UNFINISHED: &[u8] = b"{}\n";

impl Plan {
    /// Tiles are numbered row by row from the north-west.
    fn tile<'a>(&'a self, number: u64, progress: &'a Progress) -> OutputFile<'a> {
        let (wide, deep) = self.options.chunks;
        let column = (number % u64::from(wide)) as u32;
        let row = (number / u64::from(wide)) as u32;
        let suffix = match self.options.target {
            // Unity's terrain tools want two bare numbers, count rows from the south, and sort the names as text.
            Some(Target::Unity) => {
                let digits = (wide.max(deep) - 1).to_string().len();
                format!("_{column:0digits$}_{:0digits$}", deep - 1 - row)
            }
            _ => format!("_x{column}_y{row}"),
        };
        let first = [self.options.chunk.0 + column as i32, self.options.chunk.1 + row as i32];
        OutputFile {
            plan: self,
            lattice: Lattice { first, ..self.lattice },
            path: self.renamed(&format!("{suffix}.{}", self.format.extension())),
            progress,
        }
    }

    /// Differs if anything that shapes the tiles does.
    fn fingerprint(&self) -> String {
        let options = ExportOptions { force: false, resume: false, shard: None, ..self.options.clone() };
        let mut world = self.landscape.world.clone();
        // A file counts by what it holds: each machine may keep it somewhere else.
        let of_layers = world
            .terrain
            .layers
            .iter_mut()
            .map(|layer| (layer.kind == Kind::Heightmap && layer.enabled, &mut layer.image));
        let of_stamps = world
            .terrain
            .landforms
            .iter_mut()
            .map(|form| (form.kind == LandformKind::Stamp && form.enabled, &mut form.image));
        for (used, image) in of_layers.chain(of_stamps) {
            let held = image
                .read()
                .ok()
                .filter(|_| used)
                .map(|raster| hash::fingerprint(bytemuck::cast_slice(&raster.samples)));
            image.file = format!("{held:?}");
            image.tiles.clear();
        }
        for model in world.models_mut() {
            model.file = format!("{:?}", LoadedModel::read(model.file.as_ref()).ok().map(|model| model.fingerprint));
        }
        // Tiles that were begun before the newer options existed can be resumed, unless those came out otherwise.
        let mut options = format!("{options:?}").replace(" no_props: false,", "");
        if self.options.target.is_none()
            && self.format != Format::Stl
            && let Some(newer) = options.find(", scene: ")
        {
            options.replace_range(newer.., " }");
        }
        let all = format!("{} {:?} {options} {}", env!("CARGO_PKG_VERSION"), self.format, world.landscape_text());
        format!("{:016x}", hash::fingerprint(all.as_bytes()))
    }

    /// Each tile is renamed on its own, so a file that another program holds must be found before the first is.
    fn wait_for_held_files(&self, tiles: &[&OutputFile]) -> Result<()> {
        let stems: HashSet<_> = tiles.iter().map(|tile| files::name(&tile.path.with_extension(""))).collect();
        let is_ours = |name: &str| name.match_indices(['.', '_']).any(|(end, _)| stems.contains(&name[..end]));
        let present = fs::read_dir(files::folder(&self.path)).into_iter().flatten().flatten().map(|entry| entry.path());
        present
            .filter(|path| path.is_file() && is_ours(&files::name(path)))
            .try_for_each(|path| files::wait_until_free(&path))
    }

    pub(super) fn write_tiles(&self, shared: &Shared, progress: &Progress) -> Result<(Report, u64)> {
        let options = &self.options;
        let fingerprint = self.fingerprint();
        let describe = |tile: &OutputFile| {
            let mut about = if self.format.is_heightmap() { tile.description(shared.range) } else { json!({}) };
            about["chunk"] = json!(tile.lattice.first);
            about["fingerprint"] = json!(fingerprint);
            pretty(&about)
        };
        let entry = |number| {
            let tile = self.tile(number, progress);
            json!({ "file": files::name(&tile.path), "chunk": tile.lattice.first })
        };
        let mut manifest = if self.format.is_heightmap() {
            self.tile(0, progress).description(shared.range)
        } else {
            json!({ "origin": self.origin.to_array() })
        };
        manifest["fingerprint"] = json!(fingerprint);
        manifest["columns"] = options.chunks.0.into();
        manifest["rows"] = options.chunks.1.into();
        manifest["tiles"] = (0..self.tile_count()).map(entry).collect();
        let manifest = pretty(&manifest);
        let manifest_path = self.renamed(".manifest.json");
        let begun = fs::read(&manifest_path).ok().map(|old| old == manifest);
        if begun == Some(false) && !options.force {
            let path = manifest_path.display();
            return Err(if options.resume {
                Error::Failed(format!(
                    "{path} is of another world or other settings; pass --force to replace its tiles"
                ))
            } else {
                Error::Exists(manifest_path)
            });
        }

        // A tile is finished once its JSON, which is renamed last, is there.
        let (index, count) = options.shard.unwrap_or((1, 1));
        let ours: Vec<_> = (u64::from(index) - 1..self.tile_count())
            .step_by(count as usize)
            .map(|number| self.tile(number, progress))
            .collect();
        let finished = |tile: &OutputFile| {
            options.resume
                && tile.path.exists()
                && fs::read(tile.path.with_extension("json")).is_ok_and(|about| about == describe(tile))
        };
        let waiting = ours.iter().filter(|tile| !finished(tile)).collect::<Vec<_>>();
        let replace = options.force || (options.resume && begun.is_some());
        for tile in &waiting {
            self.sources.check(&tile.path)?;
            files::check_output(&tile.path, replace)?;
        }
        if replace {
            self.wait_for_held_files(&waiting)?;
        }

        progress.start(self.work() * waiting.len() as u64);
        let mut staged = self.staged();
        let mut files = Vec::new();
        if begun == Some(true) {
            files.push(files::followed(&manifest_path));
        } else {
            staged.write_bytes(&manifest_path, &manifest)?;
        }
        if let Some(kit) = &shared.kit {
            let all: Vec<_> = (0..self.tile_count()).map(|number| self.tile(number, progress)).collect();
            kit.write_for_engine(&all, shared.range, &mut staged)?;
        }
        files.extend(staged.commit(replace)?);
        let write = |tile: &&OutputFile| {
            let mut staged = self.staged();
            let marker = tile.path.with_extension("json");
            if replace && marker.exists() {
                // If the process is killed between the renamings, the old JSON must not vouch for a mixed tile.
                staged.write_bytes(&marker, UNFINISHED)?;
            }
            let clamped = tile.write(shared, &mut staged)?;
            staged.write_bytes(&marker, &describe(tile))?;
            progress.advance(0)?;
            Ok((staged.commit(replace)?, clamped))
        };
        let mut report = Report { path: manifest_path, files, notes: Vec::new() };
        let mut clamped = 0;
        for group in waiting.chunks(2 * rayon::current_num_threads()) {
            for (files, outside) in group.par_iter().map(write).collect::<Result<Vec<_>>>()? {
                report.files.extend(files);
                clamped += outside;
            }
        }
        report.files.sort();
        report.files.dedup();
        report.notes.push(format!("{} tiles written, {} already finished.", waiting.len(), ours.len() - waiting.len()));
        Ok((report, clamped))
    }
}
