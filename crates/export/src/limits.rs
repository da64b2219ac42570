//! Checks an estimate against the limits of the format, of the disk and of Blender.

use crate::{
    capabilities::InstanceStorage,
    estimate::{Estimate, format_bytes, format_count},
    formats,
    plan::Plan,
    writer::ExceededLimit,
};
use timberline_core::{Error, Result, files};

/// Blender's own importers take about a minute and several gigabytes for this many triangles or objects.
const BLENDER_TRIANGLES: u64 = 12_000_000;
const BLENDER_OBJECTS: u64 = 40_000;

/// The most samples along a side of one picture. A band of its rows must fit in memory.
const MAX_PICTURE_SIDE: u64 = (1 << 20) + 1;

/// A warning if one file of a region holds more than Blender imports in reasonable time and memory.
pub fn blender_warning(plan: &Plan, estimate: &Estimate) -> Option<String> {
    let scene = plan.capabilities.scene.as_ref().filter(|_| !plan.options.scene)?;
    let instances = estimate.trees + estimate.props;
    let (copied_triangles, objects) = match scene.instances {
        _ if plan.options.join => (estimate.tree_triangles, 0),
        InstanceStorage::MeshCopies => (estimate.tree_triangles, instances),
        InstanceStorage::Nodes => (0, instances),
        InstanceStorage::PointInstancer => (0, 0),
    };
    let triangles = (estimate.triangles + copied_triangles) / estimate.files;
    let objects = objects / estimate.files;
    let excess = if triangles > BLENDER_TRIANGLES {
        format!("{} triangles", format_count(triangles))
    } else if objects > BLENDER_OBJECTS && !plan.has_kit() {
        format!("{} objects", format_count(objects))
    } else if objects > BLENDER_OBJECTS {
        format!("{} objects, unless the extension imports them", format_count(objects))
    } else {
        return None;
    };
    Some(format!(
        "Blender may take many minutes or run out of memory over {excess}. For a whole view use `options.scene`; \
         or make the region smaller or coarser."
    ))
}

/// Fails, with a remedy, if a file would pass a limit of its format.
pub fn check_format_limits(plan: &Plan, estimate: &Estimate) -> Result<()> {
    let general_remedy = if plan.options.tiled {
        "a lower resolution"
    } else {
        "`options.tiled`, a smaller region or a lower resolution"
    };
    if let Some(ExceededLimit { cause, remedies }) = formats::writer(plan.format).exceeded_limit(estimate) {
        return Err(Error::Failed(if plan.is_blocks() {
            plan.with_block_remedy(&cause)
        } else {
            format!("{cause}; use {}", [remedies, &[general_remedy]].concat().join(", "))
        }));
    }
    let has_pictures = plan.capabilities.heightmap || plan.options.maps;
    if has_pictures && plan.lattice.samples().iter().any(|&side| side > MAX_PICTURE_SIDE) {
        let limit = format_count(MAX_PICTURE_SIDE);
        return Err(Error::Failed(format!("one picture may be at most {limit} samples a side; use {general_remedy}")));
    }
    Ok(())
}

/// Fails if the disk has no room for this run's share of the export. A resumed run is only checked for one more tile.
pub fn check_disk_space(plan: &Plan, estimate: &Estimate) -> Result<()> {
    let one_file = estimate.bytes / estimate.files;
    let temporary = if plan.capabilities.spooled { one_file } else { 0 };
    let shard = estimate.bytes / plan.options.shard.map_or(1, |(_, count)| count.into());
    let needed = if plan.options.resume { one_file } else { shard }.saturating_add(temporary);
    match fs4::available_space(files::folder(&plan.path)) {
        Ok(free) if needed > free => Err(Error::Failed(format!(
            "the export needs about {}, and the disk has {} free; make room, choose another disk, or use a smaller \
             region or a lower resolution",
            format_bytes(needed),
            format_bytes(free)
        ))),
        _ => Ok(()),
    }
}
