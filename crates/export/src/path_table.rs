//! The table of paths that `--maps` adds, in the frame of the mesh that the same options give.

use crate::{output_file::OutputFile, text::csv_cell};
use std::io::{self, Write};
use timberline_core::{Result, files::StagedFiles, math::lerp};
use timberline_terrain::{
    paths::{line::BezierSpan, settings::PathKind},
    solid::tunnel::Tunnel,
};

/// Stages the centre line of each path, clipped to the file's area. A world without paths gets no table.
pub fn write_paths(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    if output.plan.landscape.world.terrain.paths.is_empty() {
        return Ok(());
    }
    staged.write(&output.companion_path("paths", "csv"), |file| write_courses(output, file))
}

fn write_courses(output: &OutputFile, file: &mut impl Write) -> io::Result<()> {
    let landscape = &output.plan.landscape;
    let area = output.lattice.area();
    writeln!(file, "path,x,y,z,width")?;
    for path in landscape.world.terrain.paths.iter().filter(|path| path.enabled) {
        if !BezierSpan::all(path).iter().any(|span| span.area().intersects(&area)) {
            continue;
        }
        let name = csv_cell(&path.name);
        let mut is_unbroken = false;
        let tunnel = (path.kind == PathKind::Tunnel).then(|| Tunnel::new(path)).flatten();
        let course =
            tunnel.map_or_else(|| landscape.terrain.centre_line(path), |tunnel| tunnel.course(&landscape.terrain));
        for pair in course.windows(2) {
            let [(from, from_level, from_half), (to, to_level, to_half)] = [pair[0], pair[1]];
            let span = area.clip(from, to);
            for along in span.into_iter().flatten().skip(is_unbroken.into()) {
                let position = from.lerp(to, along) - output.plan.origin;
                let level = lerp(from_level, to_level, along as f32);
                let width = 2.0 * lerp(from_half, to_half, along as f32);
                writeln!(file, "{name},{:.3},{level:.3},{:.3},{width:.3}", position.x, position.y)?;
            }
            is_unbroken = span.is_some_and(|[_, end]| end == 1.0);
        }
    }
    Ok(())
}
