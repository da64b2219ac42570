//! Writes one file of a region through its format's writer, with the companion files that the options ask for.

use crate::{
    blocks::region::column_counts,
    formats,
    godot::level::{self, Level},
    holes::write_holes,
    kit::library::Kit,
    maps::write_maps,
    output_file::OutputFile,
    path_table::write_paths,
    plan::Plan,
    target::Target,
    water_data::write_water_data,
    writer::RegionAssets,
};
use timberline_core::{Result, files::StagedFiles};

/// Writes the files of one region: its single file, or each of its tiles.
pub struct RegionWriter<'a> {
    pub assets: &'a RegionAssets,
    pub kit: Option<&'a Kit<'a>>,
    pub level: Option<&'a Level<'a>>,
}

impl RegionWriter<'_> {
    /// Stages `output` and its companion files, and returns how many samples were clamped.
    pub fn stage(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<u64> {
        let plan = output.plan;
        if plan.options.maps {
            write_maps(output, staged)?;
            write_paths(output, staged)?;
        }
        if plan.has_water_data() {
            write_water_data(output, staged)?;
        }
        if plan.capabilities.heightmap {
            if let Some(kit) = self.kit {
                kit.write_beside(output, staged)?;
            }
            if plan.has_caves() {
                write_holes(output, staged)?;
            }
        }
        if let Some(level) = self.level {
            level.write_chunks(output, staged)?;
        }
        formats::writer(plan.format).write(output, self.assets, staged)
    }

    /// Stages what all `tiles` share: an engine's kit, and the level but for its chunks.
    pub fn stage_shared(&self, tiles: &[OutputFile], staged: &mut StagedFiles) -> Result<()> {
        if let Some(level) = self.level {
            level.write_shared(staged)?;
        }
        self.kit.map_or(Ok(()), |kit| kit.write_for_engine(tiles, self.assets.range, staged))
    }
}

/// How far [`RegionWriter::stage`] advances the progress bar for one file. The unit is a sample or a column of blocks.
pub fn work_per_file(plan: &Plan) -> u64 {
    let capabilities = plan.capabilities;
    if plan.is_blocks() {
        let passes = 1 + u64::from(capabilities.voxels || (capabilities.holds_scene() && plan.has_water()));
        let [wide, deep] = column_counts(plan).to_array().map(|count| count as u64);
        return wide * deep * passes + plan.lattice.count() * u64::from(plan.options.maps);
    }
    let has_engine_kit = plan.has_kit() && capabilities.heightmap;
    // The passes over the lattice: ground, maps, water level, cliffs, cave meshes, hole mask, splat maps and control
    // map.
    let passes = [
        !capabilities.instance_table,
        plan.options.maps,
        plan.has_water_data(),
        plan.has_cliffs(),
        plan.has_caves() && !capabilities.solid,
        plan.has_caves() && capabilities.heightmap,
        has_engine_kit,
        has_engine_kit && plan.target() == Some(Target::Godot),
    ];
    let [wide, deep] = plan.lattice.chunks.map(u64::from);
    let instance_work = wide * deep * plan.work_per_chunk_of_instances();
    // Blender's kit bakes the ground and lists the instances a second time.
    let scene_passes = u64::from(capabilities.holds_scene()) * (1 + u64::from(plan.has_kit()));
    plan.lattice.count() * passes.map(u64::from).iter().sum::<u64>()
        + plan.lattice.count() * level::WORK_PER_SAMPLE * u64::from(plan.has_level())
        + plan.texture_lattice(plan.lattice).count() * scene_passes
        + instance_work * scene_passes.max(1) * u64::from(plan.has_trees() || plan.has_props())
}
