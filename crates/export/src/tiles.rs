//! Tiled exports: one file per chunk, with a manifest. A tile depends on nothing but the world and the options, so any
//! machine may write any of them, in any order, and get the same bytes.

use crate::{
    fingerprint::{released_fingerprint, run_fingerprint},
    godot::{import_settings, level::chunk_path},
    heightmap::heightmap_metadata,
    lattice::Lattice,
    output_file::OutputFile,
    plan::Plan,
    region_writer::{RegionWriter, work_per_file},
    report::Report,
    target::Target,
    text::pretty,
};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::{
    collections::HashSet,
    fs,
    path::{Path, PathBuf},
};
use timberline_core::{Error, Progress, Result, files};
use timberline_terrain::area::ChunkCoord;
use timberline_world::resuming::LandscapeIdentity;

/// What a tile's marker holds while its other files are being replaced.
const UNFINISHED: &[u8] = b"{}\n";

/// The tile with this number. Tiles are numbered row by row from the north-west.
fn tile_file<'a>(plan: &'a Plan, number: u64, progress: &'a Progress) -> OutputFile<'a> {
    let (wide, deep) = plan.options.chunks;
    let column = (number % u64::from(wide)) as u32;
    let row = (number / u64::from(wide)) as u32;
    let suffix = match plan.options.target {
        // Unity's terrain tools want two bare numbers, count rows from the south, and sort the names as text.
        Some(Target::Unity) => {
            let digits = (wide.max(deep) - 1).to_string().len();
            format!("_{column:0digits$}_{:0digits$}", deep - 1 - row)
        }
        _ => format!("_x{column}_y{row}"),
    };
    let first = [plan.options.chunk.0 + column as i32, plan.options.chunk.1 + row as i32];
    OutputFile {
        plan,
        lattice: Lattice { first, ..plan.lattice },
        path: plan.path_with_ending(&format!("{suffix}.{}", plan.format.extension())),
        progress,
    }
}

/// Waits until no other program holds a file of `tiles` open. Each tile is committed on its own, so a held file must be
/// found before the first tile is replaced.
fn wait_for_held_files(plan: &Plan, tiles: &[&OutputFile]) -> Result<()> {
    let stems: HashSet<_> = tiles.iter().map(|tile| files::name(&tile.path.with_extension(""))).collect();
    let is_ours = |name: &str| name.match_indices(['.', '_']).any(|(end, _)| stems.contains(&name[..end]));
    let present = fs::read_dir(files::folder(&plan.path)).into_iter().flatten().flatten().map(|entry| entry.path());
    present
        .filter(|path| path.is_file() && is_ours(&files::name(path)))
        .try_for_each(|path| files::wait_until_free(&path))
}

/// The JSON files of one tiled export: its manifest, and the marker that each finished tile has beside it.
struct Manifest<'a> {
    plan: &'a Plan,
    tiles: &'a [OutputFile<'a>],
    range: (f32, f32),
    fingerprint: String,
}

impl Manifest<'_> {
    fn contents(&self) -> Value {
        let plan = self.plan;
        let mut manifest = match self.tiles.first() {
            Some(first) if plan.capabilities.heightmap => heightmap_metadata(first, self.range),
            _ => json!({ "origin": plan.origin.to_array() }),
        };
        let entry = |tile: &OutputFile| json!({ "file": files::name(&tile.path), "chunk": tile.lattice.first });
        manifest["fingerprint"] = json!(self.fingerprint);
        manifest["columns"] = plan.options.chunks.0.into();
        manifest["rows"] = plan.options.chunks.1.into();
        manifest["tiles"] = self.tiles.iter().map(entry).collect();
        manifest
    }

    fn marker(&self, tile: &OutputFile) -> Value {
        let mut marker =
            if self.plan.capabilities.heightmap { heightmap_metadata(tile, self.range) } else { json!({}) };
        marker["chunk"] = json!(tile.lattice.first);
        marker["fingerprint"] = json!(self.fingerprint);
        marker
    }

    /// A tile is finished once its marker, which is renamed into place last, is there.
    fn is_finished(&self, tile: &OutputFile) -> bool {
        let [x, z] = tile.lattice.first;
        let has_level = !self.plan.has_level() || chunk_path(self.plan, ChunkCoord { x, z }).exists();
        has_level
            && tile.path.exists()
            && read_json(&marker_path(tile)).is_some_and(|old| is_same_run(&old, &self.marker(tile)))
    }
}

fn marker_path(tile: &OutputFile) -> PathBuf {
    tile.path.with_extension("json")
}

/// The JSON in a file, or None if there is no such file. A file that is not JSON gives null.
fn read_json(path: &Path) -> Option<Value> {
    fs::read(path).ok().map(|bytes| serde_json::from_slice(&bytes).unwrap_or_default())
}

/// Whether a manifest or a marker on the disk describes the same tiles as the one that this run would write. It may
/// lack keys that were added after the version that wrote it.
fn is_same_run(old: &Value, new: &Value) -> bool {
    old["fingerprint"] == new["fingerprint"]
        && old.as_object().is_some_and(|old| old.iter().all(|(key, value)| new[key] == *value))
}

/// The fingerprint for this run's files. A run that version 0.1.0 began keeps the one that it was given then, so that
/// its finished tiles still count, unless `--force` starts it afresh.
fn choose_fingerprint(plan: &Plan, old_manifest: Option<&Value>) -> String {
    let landscape = LandscapeIdentity::of(&plan.landscape.world);
    let current = run_fingerprint(plan, &landscape);
    let starts_afresh = plan.options.force && !plan.options.resume;
    match old_manifest.map(|manifest| &manifest["fingerprint"]) {
        Some(old) if *old != current && !starts_afresh => {
            released_fingerprint(plan, &landscape).filter(|released| old == released).unwrap_or(current)
        }
        _ => current,
    }
}

/// Writes the manifest, the kit and this shard's tiles. Returns the report, and how many samples were clamped.
pub fn write_tiles(plan: &Plan, writer: &RegionWriter, progress: &Progress) -> Result<(Report, u64)> {
    let options = &plan.options;
    let tiles: Vec<_> = (0..plan.tile_count()).map(|number| tile_file(plan, number, progress)).collect();
    let manifest_path = plan.path_with_ending(".manifest.json");
    let old_manifest = read_json(&manifest_path);
    let fingerprint = choose_fingerprint(plan, old_manifest.as_ref());
    let manifest = Manifest { plan, tiles: &tiles, range: writer.assets.range, fingerprint };
    let contents = manifest.contents();
    let has_manifest = old_manifest.is_some();
    let is_continued = old_manifest.is_some_and(|old| is_same_run(&old, &contents));
    if has_manifest && !is_continued && !options.force {
        let path = manifest_path.display();
        return Err(if options.resume {
            Error::Failed(format!(
                "{path} is of another world or other settings; use `options.force` to replace its tiles"
            ))
        } else {
            Error::Exists(manifest_path)
        });
    }

    let (shard, shards) = options.shard.unwrap_or((1, 1));
    let of_shard = tiles.iter().skip(shard as usize - 1).step_by(shards as usize);
    let (finished, waiting): (Vec<_>, Vec<_>) = of_shard.partition(|tile| options.resume && manifest.is_finished(tile));
    let replace = options.force || (options.resume && has_manifest);
    for tile in &waiting {
        plan.sources.check(&tile.path)?;
        files::check_output(&tile.path, replace)?;
    }
    if replace {
        wait_for_held_files(plan, &waiting)?;
    }

    progress.start(work_per_file(plan) * waiting.len() as u64);
    let mut staged = plan.staged();
    let mut files = Vec::new();
    if is_continued {
        files.push(files::follow_links(&manifest_path));
    } else {
        staged.write_bytes(&manifest_path, &pretty(&contents))?;
    }
    writer.stage_shared(&tiles, &mut staged)?;
    import_settings::write_for_staged(plan, &mut staged)?;
    files.extend(staged.commit(replace)?);
    let mut clamped = 0;
    for group in waiting.chunks(2 * rayon::current_num_threads()) {
        let written = group.par_iter().map(|tile| write_tile(tile, writer, &manifest, replace));
        for (tile_files, tile_clamped) in written.collect::<Result<Vec<_>>>()? {
            files.extend(tile_files);
            clamped += tile_clamped;
        }
    }
    files.sort();
    files.dedup();
    let summary = format!("{} tiles written, {} already finished.", waiting.len(), finished.len());
    Ok((Report { path: manifest_path, files, notes: vec![summary] }, clamped))
}

/// Writes one tile and its marker. Returns their files, and how many samples were clamped.
fn write_tile(
    tile: &OutputFile,
    writer: &RegionWriter,
    manifest: &Manifest,
    replace: bool,
) -> Result<(Vec<PathBuf>, u64)> {
    let mut staged = tile.plan.staged();
    let marker = marker_path(tile);
    if replace && marker.exists() {
        // If the process is killed between two renames, the old marker must not pass a half-replaced tile as finished.
        staged.write_marker(&marker, UNFINISHED)?;
    }
    let clamped = writer.stage(tile, &mut staged)?;
    import_settings::write_for_staged(tile.plan, &mut staged)?;
    staged.write_marker(&marker, &pretty(&manifest.marker(tile)))?;
    tile.progress.advance(0)?;
    Ok((staged.commit(replace)?, clamped))
}
