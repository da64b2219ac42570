//! What `--water` writes beside a heightmap: the water's level as a picture, and the rivers as a table.

use crate::{heightmap::write_exr, output_file::OutputFile};
use std::{
    io::{self, Write},
    ops::Range,
};
use timberline_core::{Result, files::StagedFiles, math::lerp};
use timberline_terrain::{area::SamplePoints, drainage::rivers::RiverPoint};

pub fn write_water_data(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    let xs = output.columns();
    let levels = |rows: Range<u64>| {
        let zs = output.lattice.positions(1, rows.start as i64..rows.end as i64);
        output.plan.landscape.surface_heights(SamplePoints::Grid { xs: &xs, zs: &zs })
    };
    staged
        .write(&output.companion_path("water", "exr"), |file| write_exr(output, (f32::MIN, f32::MAX), levels, file))?;
    staged.write(&output.companion_path("rivers", "csv"), |file| write_rivers(output, file))
}

/// Writes the table of the rivers' centre lines. A river that leaves the file's area and comes back gets a new number,
/// so that each number is one unbroken line.
fn write_rivers(output: &OutputFile, file: &mut impl Write) -> io::Result<()> {
    let area = output.lattice.area();
    let mut lines: Vec<Vec<RiverPoint>> = Vec::new();
    output.plan.landscape.terrain.each_river(area, |river| {
        let mut is_unbroken = false;
        for pair in river.points.windows(2) {
            let span = area.clip(pair[0].position, pair[1].position);
            if let Some([start, end]) = span {
                if !is_unbroken {
                    lines.push(vec![between(pair[0], pair[1], start)]);
                }
                lines.last_mut().into_iter().for_each(|line| line.push(between(pair[0], pair[1], end)));
            }
            is_unbroken = span.is_some_and(|[_, end]| end == 1.0);
        }
    });
    writeln!(file, "river,x,y,z,width")?;
    for (number, line) in lines.iter().enumerate() {
        for point in line {
            let position = point.position - output.plan.origin;
            writeln!(
                file,
                "{number},{:.3},{:.3},{:.3},{:.3}",
                position.x,
                point.level,
                position.y,
                2.0 * point.half_width
            )?;
        }
    }
    Ok(())
}

/// The point at the share `t` of the way from `from` downstream to `to`.
fn between(from: RiverPoint, to: RiverPoint, t: f64) -> RiverPoint {
    RiverPoint {
        position: from.position.lerp(to.position, t),
        level: lerp(from.level, to.level, t as f32).max(to.level),
        half_width: lerp(from.half_width, to.half_width, t as f32),
        ..from
    }
}
