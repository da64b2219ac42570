//! Tables of trees and props, in the frame of the mesh that the same options give.

use crate::{
    capabilities::Capabilities,
    instances::{TILT_COLUMNS, stream_instances},
    output_file::OutputFile,
    text::csv_cell,
    writer::{RegionAssets, RegionContents, Writer},
};
use std::io::Write;
use timberline_core::{
    Result,
    files::{self, StagedFiles},
};

/// Writes `.csv` files.
pub struct CsvWriter;

impl Writer for CsvWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities { description: "one row per tree", instance_table: true, ..Capabilities::NONE }
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_ROW: f64 = 48.0;
        contents.instances * PER_ROW
    }

    fn write(&self, output: &OutputFile, _: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        write_tables(output, staged).map(|()| 0)
    }
}

/// Stages the table of trees, and beside it a table of the rocks, plants and props if the export has any.
fn write_tables(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    let model_registry = &output.plan.landscape.model_registry;
    let names: Vec<_> = model_registry.all.iter().map(|registered| csv_cell(&registered.name)).collect();
    let mut props =
        output.plan.has_props().then(|| staged.create(&output.companion_path("props", "csv"))).transpose()?;
    let has_tilt = output.plan.has_tilt();
    let tilt_columns = if has_tilt { TILT_COLUMNS } else { "" };
    staged.write(&output.path, |file| {
        writeln!(file, "species,variant,x,y,z,rotation,scale")?;
        props.iter_mut().try_for_each(|props| writeln!(props, "name,variant,x,y,z,rotation,scale{tilt_columns}"))?;
        stream_instances(output, |instances| {
            instances.iter().try_for_each(|instance| {
                let is_tree = model_registry.is_tree(instance.model);
                let glam::Vec3 { x, y, z } = instance.up;
                let tilt = if has_tilt && !is_tree { format!(",{x:.4},{y:.4},{z:.4}") } else { String::new() };
                writeln!(
                    props.as_mut().filter(|_| !is_tree).unwrap_or(file),
                    "{},{},{:.3},{:.3},{:.3},{:.2},{:.3}{tilt}",
                    names[instance.model],
                    instance.variant,
                    instance.x,
                    instance.y,
                    instance.z,
                    instance.rotation,
                    instance.scale
                )
            })
        })
    })?;
    props.iter_mut().try_for_each(Write::flush).map_err(files::write_error(&output.path))
}
