//! The fingerprint by which a tiled export recognises its own tiles when it is resumed or shared among machines.

use crate::{options::ExportOptions, plan::Plan};
use clap::ValueEnum;
use timberline_core::{hash, structural_hash::StructuralHasher};
use timberline_world::resuming::LandscapeIdentity;

/// Raise this when the same world and options give tiles that do not fit those of an earlier version.
const TILE_REVISION: u32 = 1;

/// A hash, in hexadecimal, that differs if anything that shapes the tiles does.
pub fn run_fingerprint(plan: &Plan, landscape: &LandscapeIdentity) -> String {
    // Every option is named, so that a new one does not compile until it is hashed or ignored. An option that is off or
    // unset counts for nothing, so adding one leaves earlier runs resumable.
    let ExportOptions {
        chunk,
        chunks,
        resolution,
        origin,
        no_trees,
        no_props,
        target,
        max_error,
        tree_detail,
        instancing,
        join,
        water,
        texture_size,
        range,
        maps,
        print_size,
        // These two count through their effects, below.
        no_water: _,
        no_kit: _,
        // A tile that lacks its part of the level does not count as finished.
        no_level: _,
        // These only say which tiles to write.
        tiled: _,
        resume: _,
        shard: _,
        force: _,
        // Tiles have no camera.
        scene: _,
        detail: _,
        camera: _,
        look_at: _,
        view: _,
        lens: _,
        shot: _,
    } = plan.options;
    let mut hasher = StructuralHasher::default();
    hasher.numbers("revision", [TILE_REVISION]);
    hasher.hash("landscape", landscape.hash());
    hasher.text("format", plan.format.extension());
    hasher.numbers("chunk", [chunk.0, chunk.1]);
    hasher.numbers("chunks", [chunks.0, chunks.1]);
    hasher.numbers("resolution", [resolution]);
    hasher.text("origin", &flag_value(Some(origin)));
    hasher.flag("no_trees", no_trees);
    hasher.flag("no_props", no_props);
    hasher.text("target", &flag_value(target));
    hasher.numbers("max_error", max_error);
    hasher.text("tree_detail", &flag_value(tree_detail));
    hasher.flag("instancing", instancing);
    hasher.flag("join", join);
    hasher.flag("water", water);
    hasher.numbers("texture_size", texture_size);
    hasher.numbers("range", range.into_iter().flat_map(<[f32; 2]>::from));
    hasher.flag("maps", maps);
    hasher.numbers("print_size", print_size);
    hasher.flag("has_water", plan.has_water());
    hasher.flag("has_kit", plan.has_kit());
    format!("{:016x}", hasher.finish())
}

/// A choice as it is typed on the command line, or nothing if it is unset.
fn flag_value(choice: Option<impl ValueEnum>) -> String {
    choice.and_then(|choice| choice.to_possible_value()).map(|value| value.get_name().into()).unwrap_or_default()
}

/// The fingerprint that version 0.1.0 gave this export, which was a hash of text. There is none if the export uses a
/// setting or an option that that version did not have.
pub fn released_fingerprint(plan: &Plan, landscape: &LandscapeIdentity) -> Option<String> {
    // A later option must be named here too. Return None if it is set.
    let ExportOptions {
        chunk,
        chunks,
        resolution,
        origin,
        no_trees,
        no_props,
        target,
        max_error,
        tree_detail,
        instancing,
        join,
        water,
        texture_size,
        range,
        maps,
        print_size,
        tiled,
        resume: _,
        shard: _,
        force: _,
        scene,
        detail,
        camera,
        look_at,
        // Tiles have no camera.
        view: _,
        lens: _,
        shot: _,
        no_water,
        no_kit,
        no_level: _,
    } = plan.options;
    if join {
        return None;
    }
    let no_props = if no_props { " no_props: true," } else { "" };
    let mut options = format!(
        "chunk: {chunk:?}, chunks: {chunks:?}, resolution: {resolution}, origin: {origin:?}, no_trees: {no_trees},\
         {no_props} target: {target:?}, max_error: {max_error:?}, tree_detail: {tree_detail:?}, \
         instancing: {instancing}, water: {water}, texture_size: {texture_size:?}, range: {range:?}, maps: {maps}, \
         print_size: {print_size:?}, tiled: {tiled}, resume: false, shard: None, force: false"
    );
    // The first release's tiles for a program, and its solids, differ from later ones, and so must not match.
    if target.is_some() || plan.capabilities.solid {
        options += &format!(
            ", scene: {scene}, detail: {detail:?}, camera: {camera:?}, look_at: {look_at:?}, no_water: {no_water}, \
             no_kit: {no_kit}"
        );
    }
    let text = format!("0.1.0 {:?} ExportOptions {{ {options} }} {}", plan.format, landscape.released_text()?);
    Some(format!("{:016x}", hash::fingerprint(text.as_bytes())))
}
