//! Tables of trees, props and paths, in the frame of the mesh that the same options give.

use crate::plan::OutputFile;
use std::io::{self, Write};
use timberline_core::{
    Result,
    files::{self, Staged},
    math::lerp,
};
use timberline_terrain::{
    paths::{line::Span, settings::PathKind},
    solid::features::Tunnel,
};

/// The trees; and beside them, if the world has any, all else that stands on the ground.
pub fn write(piece: &OutputFile, staged: &mut Staged) -> Result<()> {
    let model_registry = &piece.plan.landscape.model_registry;
    let names: Vec<_> = model_registry.all.iter().map(|resident| cell(&resident.name)).collect();
    let mut props = piece.plan.has_props().then(|| staged.create(&piece.beside("props", "csv"))).transpose()?;
    staged.write(&piece.path, |file| {
        writeln!(file, "species,variant,x,y,z,rotation,scale")?;
        props.iter_mut().try_for_each(|props| writeln!(props, "name,variant,x,y,z,rotation,scale"))?;
        piece.stream_trees(|trees| {
            trees.iter().try_for_each(|tree| {
                writeln!(
                    props.as_mut().filter(|_| tree.model >= model_registry.first_scatter).unwrap_or(file),
                    "{},{},{:.3},{:.3},{:.3},{:.2},{:.3}",
                    names[tree.model],
                    tree.variant,
                    tree.x,
                    tree.y,
                    tree.z,
                    tree.rotation,
                    tree.scale
                )
            })
        })
    })?;
    props.iter_mut().try_for_each(Write::flush).map_err(files::blame(&piece.path))
}

/// The middle of each path, as far as it lies in the region. A world without paths gets no table.
pub fn write_paths(piece: &OutputFile, staged: &mut Staged) -> Result<()> {
    if piece.plan.landscape.world.terrain.paths.is_empty() {
        return Ok(());
    }
    staged.write(&piece.beside("paths", "csv"), |file| write_courses(piece, file))
}

fn write_courses(piece: &OutputFile, file: &mut impl Write) -> io::Result<()> {
    let landscape = &piece.plan.landscape;
    let area = piece.lattice.area();
    writeln!(file, "path,x,y,z,width")?;
    for path in landscape.world.terrain.paths.iter().filter(|path| path.enabled) {
        if !Span::all(path).iter().any(|span| span.area().touches(&area)) {
            continue;
        }
        let name = cell(&path.name);
        let mut is_unbroken = false;
        let tunnel = (path.kind == PathKind::Tunnel).then(|| Tunnel::new(path)).flatten();
        let course = tunnel.map_or_else(|| landscape.terrain.course(path), |tunnel| tunnel.course(&landscape.terrain));
        for pair in course.windows(2) {
            let [(from, from_level, from_half), (to, to_level, to_half)] = [pair[0], pair[1]];
            let span = area.clip(from, to);
            for along in span.into_iter().flatten().skip(is_unbroken.into()) {
                let place = from.lerp(to, along) - piece.plan.origin;
                let level = lerp(from_level, to_level, along as f32);
                let width = 2.0 * lerp(from_half, to_half, along as f32);
                writeln!(file, "{name},{:.3},{level:.3},{:.3},{width:.3}", place.x, place.y)?;
            }
            is_unbroken = span.is_some_and(|[_, end]| end == 1.0);
        }
    }
    Ok(())
}

/// `text` as one cell. An apostrophe keeps a spreadsheet from running what looks like a formula.
fn cell(text: &str) -> String {
    let guard =
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
