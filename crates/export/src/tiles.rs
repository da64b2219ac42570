//! One file per chunk, with a manifest. A tile depends on nothing but the world and the options, so any machine
//! may write any of them, in any order, and get the same bytes.

use crate::{
    heightmap::heightmap_metadata,
    lattice::Lattice,
    options::ExportOptions,
    output_file::OutputFile,
    plan::Plan,
    region_writer::{RegionWriter, work_per_file},
    report::Report,
    target::Target,
    text::pretty,
};
use rayon::prelude::*;
use serde_json::json;
use std::{collections::HashSet, env, fs};
use timberline_core::{Error, Progress, Result, files, hash};
use timberline_models::file::LoadedModel;
use timberline_terrain::{landforms::settings::LandformKind, layers::settings::Kind};

/// What a tile's JSON holds while its other files are being replaced.
const UNFINISHED: &[u8] = b"{}\n";

/// Tiles are numbered row by row from the north-west.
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
        path: plan.renamed(&format!("{suffix}.{}", plan.format.extension())),
        progress,
    }
}

/// Differs if anything that shapes the tiles does.
fn run_fingerprint(plan: &Plan) -> String {
    let options = ExportOptions { force: false, resume: false, shard: None, ..plan.options.clone() };
    let mut world = plan.landscape.world.clone();
    // A file counts by what it holds: each machine may keep it somewhere else.
    let of_layers =
        world.terrain.layers.iter_mut().map(|layer| (layer.kind == Kind::Heightmap && layer.enabled, &mut layer.image));
    let of_stamps = world
        .terrain
        .landforms
        .iter_mut()
        .map(|form| (form.kind == LandformKind::Stamp && form.enabled, &mut form.image));
    for (used, image) in of_layers.chain(of_stamps) {
        let held =
            image.read().ok().filter(|_| used).map(|raster| hash::fingerprint(bytemuck::cast_slice(&raster.samples)));
        image.file = format!("{held:?}");
        image.tiles.clear();
    }
    for model in world.models_mut() {
        model.file = format!("{:?}", LoadedModel::read(model.file.as_ref()).ok().map(|model| model.fingerprint));
    }
    // Tiles that were begun before the newer options existed can be resumed, unless those came out otherwise.
    let mut options = format!("{options:?}").replace(" no_props: false,", "");
    if plan.options.target.is_none()
        && !plan.capabilities.solid
        && let Some(newer) = options.find(", scene: ")
    {
        options.replace_range(newer.., " }");
    }
    let all = format!("{} {:?} {options} {}", env!("CARGO_PKG_VERSION"), plan.format, world.landscape_text());
    format!("{:016x}", hash::fingerprint(all.as_bytes()))
}

/// Each tile is renamed on its own, so a file that another program holds must be found before the first is.
fn wait_for_held_files(plan: &Plan, tiles: &[&OutputFile]) -> Result<()> {
    let stems: HashSet<_> = tiles.iter().map(|tile| files::name(&tile.path.with_extension(""))).collect();
    let is_ours = |name: &str| name.match_indices(['.', '_']).any(|(end, _)| stems.contains(&name[..end]));
    let present = fs::read_dir(files::folder(&plan.path)).into_iter().flatten().flatten().map(|entry| entry.path());
    present
        .filter(|path| path.is_file() && is_ours(&files::name(path)))
        .try_for_each(|path| files::wait_until_free(&path))
}

pub fn write_tiles(plan: &Plan, writer: &RegionWriter, progress: &Progress) -> Result<(Report, u64)> {
    let options = &plan.options;
    let fingerprint = run_fingerprint(plan);
    let describe = |tile: &OutputFile| {
        let mut about =
            if plan.capabilities.heightmap { heightmap_metadata(tile, writer.assets.range) } else { json!({}) };
        about["chunk"] = json!(tile.lattice.first);
        about["fingerprint"] = json!(fingerprint);
        pretty(&about)
    };
    let entry = |number| {
        let tile = tile_file(plan, number, progress);
        json!({ "file": files::name(&tile.path), "chunk": tile.lattice.first })
    };
    let mut manifest = if plan.capabilities.heightmap {
        heightmap_metadata(&tile_file(plan, 0, progress), writer.assets.range)
    } else {
        json!({ "origin": plan.origin.to_array() })
    };
    manifest["fingerprint"] = json!(fingerprint);
    manifest["columns"] = options.chunks.0.into();
    manifest["rows"] = options.chunks.1.into();
    manifest["tiles"] = (0..plan.tile_count()).map(entry).collect();
    let manifest = pretty(&manifest);
    let manifest_path = plan.renamed(".manifest.json");
    let begun = fs::read(&manifest_path).ok().map(|old| old == manifest);
    if begun == Some(false) && !options.force {
        let path = manifest_path.display();
        return Err(if options.resume {
            Error::Failed(format!("{path} is of another world or other settings; pass --force to replace its tiles"))
        } else {
            Error::Exists(manifest_path)
        });
    }

    // A tile is finished once its JSON, which is renamed last, is there.
    let (index, count) = options.shard.unwrap_or((1, 1));
    let ours: Vec<_> = (u64::from(index) - 1..plan.tile_count())
        .step_by(count as usize)
        .map(|number| tile_file(plan, number, progress))
        .collect();
    let finished = |tile: &OutputFile| {
        options.resume
            && tile.path.exists()
            && fs::read(tile.path.with_extension("json")).is_ok_and(|about| about == describe(tile))
    };
    let waiting = ours.iter().filter(|tile| !finished(tile)).collect::<Vec<_>>();
    let replace = options.force || (options.resume && begun.is_some());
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
    if begun == Some(true) {
        files.push(files::followed(&manifest_path));
    } else {
        staged.write_bytes(&manifest_path, &manifest)?;
    }
    if let Some(kit) = writer.kit {
        let all: Vec<_> = (0..plan.tile_count()).map(|number| tile_file(plan, number, progress)).collect();
        kit.write_for_engine(&all, writer.assets.range, &mut staged)?;
    }
    files.extend(staged.commit(replace)?);
    let write = |tile: &&OutputFile| {
        let mut staged = plan.staged();
        let marker = tile.path.with_extension("json");
        if replace && marker.exists() {
            // If the process is killed between the renamings, the old JSON must not vouch for a mixed tile.
            staged.write_bytes(&marker, UNFINISHED)?;
        }
        let clamped = writer.stage(tile, &mut staged)?;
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
