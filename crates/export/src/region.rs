//! Exports a region: makes what its files share, and then writes a single file or a set of tiles.

use crate::{
    blocks::mesh::BlockMesher,
    bridges::bridge_materials,
    caves::{CaveMesher, range_with_caves},
    cliffs::cliff_material,
    estimate::format_count,
    godot::{import_settings, level::Level},
    heightmap::{heightmap_metadata, measure_range},
    instructions::import_instructions,
    kit::library::Kit,
    lattice::Lattice,
    models::{ModelSet, ModelStyle, build_model_set},
    output_file::OutputFile,
    plan::Plan,
    region_writer::{RegionWriter, work_per_file},
    report::Report,
    static_meshes::{BakedMaterial, StaticMeshes},
    target::Target,
    text::pretty,
    tiles::write_tiles,
    writer::RegionAssets,
};
use std::io;
use timberline_core::{Progress, Result, files};
use timberline_models::tree::mesh::Detail;

/// `detail` is the level of detail of the trees, rocks and plants.
pub fn write_region(plan: &Plan, detail: Detail, progress: &Progress) -> Result<Report> {
    let assets = build_assets(plan, detail, progress)?;
    let kit = Kit::of(plan);
    let level = kit.as_ref().filter(|_| plan.has_level()).map(Level::new);
    let level = level.transpose().map_err(files::write_error(&plan.path))?;
    let writer = RegionWriter { assets: &assets, kit: kit.as_ref(), level: level.as_ref() };
    let (mut report, clamped) = if plan.options.tiled {
        write_tiles(plan, &writer, progress)?
    } else {
        write_single_file(&OutputFile { plan, lattice: plan.lattice, path: plan.path.clone(), progress }, &writer)?
    };
    if clamped > 0 {
        let (count, (low, high)) = (format_count(clamped), assets.range);
        report.notes.push(format!(
            "warning: {count} samples lay outside the range of {low} to {high} m, and were clamped to it"
        ));
    }
    report.notes.extend(import_instructions(plan, assets.range));
    Ok(report)
}

fn build_assets(plan: &Plan, detail: Detail, progress: &Progress) -> Result<RegionAssets> {
    let mut model_set = ModelSet::default();
    let mut static_meshes = StaticMeshes::default();
    if plan.capabilities.holds_scene() {
        let style = ModelStyle::for_plan(plan);
        model_set = build_model_set(plan, &[detail], style).map_err(files::write_error(&plan.path))?;
        static_meshes.materials = cave_or_block_materials(plan).map_err(files::write_error(&plan.path))?;
        if plan.has_cliffs() {
            static_meshes.materials.push(cliff_material(plan).map_err(files::write_error(&plan.path))?);
        }
        static_meshes.materials.extend(bridge_materials(plan).map_err(files::write_error(&plan.path))?);
    }
    Ok(RegionAssets { static_meshes, model_set, range: height_range(plan, progress)? })
}

fn cave_or_block_materials(plan: &Plan) -> io::Result<Vec<BakedMaterial>> {
    if plan.is_blocks() {
        BlockMesher::new(plan).materials()
    } else if plan.has_caves() {
        Ok(vec![CaveMesher::new(plan).material()?])
    } else {
        Ok(Vec::new())
    }
}

/// The lowest and the highest height that the files can hold. This also starts `progress`, since measuring the range
/// is a large part of the work.
fn height_range(plan: &Plan, progress: &Progress) -> Result<(f32, f32)> {
    let (options, capabilities) = (&plan.options, plan.capabilities);
    // Tiles use the terrain's bounds, which need no sampling. But a solid stands on its lowest point, so a loose bound
    // would give it a tall base.
    let is_measured = capabilities.needs_range() && (!options.tiled || capabilities.solid);
    let lattice = if options.tiled {
        Lattice::new(options.chunk.into(), options.chunks.into(), options.resolution)
    } else {
        plan.lattice
    };
    progress.start(work_per_file(plan) + lattice.count() * u64::from(is_measured && options.range.is_none()));
    let whole = OutputFile { plan, lattice, path: plan.path.clone(), progress };
    let with_caves = |range| if capabilities.solid { range_with_caves(&whole, range) } else { Ok(range) };
    match options.range.filter(|_| !plan.is_blocks()) {
        Some(range) => Ok(range),
        None if is_measured => measure_range(&whole).and_then(with_caves).map_err(files::write_error(&plan.path)),
        None if !capabilities.needs_range() => Ok((f32::MIN, f32::MAX)),
        None => {
            let (low, high) = plan.landscape.terrain.bounds(options.area());
            Ok((low.floor() - 1.0, high.ceil() + 1.0))
        }
    }
}

/// Writes a region that is not tiled. Returns the report, and how many samples were clamped.
fn write_single_file(output: &OutputFile, writer: &RegionWriter) -> Result<(Report, u64)> {
    let (plan, range) = (output.plan, writer.assets.range);
    let mut staged = plan.staged();
    let clamped = writer.stage(output, &mut staged)?;
    if plan.capabilities.heightmap {
        staged.write_bytes(&output.path.with_extension("json"), &pretty(&heightmap_metadata(output, range)))?;
    }
    match writer.kit {
        Some(kit) if kit.target == Target::Blender => kit.write_region_for_blender(output, &mut staged)?,
        _ => writer.stage_shared(std::slice::from_ref(output), &mut staged)?,
    }
    import_settings::write_for_staged(plan, &mut staged)?;
    output.progress.advance(0)?;
    let files = staged.commit(plan.options.force)?;
    Ok((Report { path: output.path.clone(), files, notes: Vec::new() }, clamped))
}
