//! The Export tab's settings for a region. Only those that apply to the chosen format are shown.

use super::region::{current_settings, fix_at};
use crate::{
    editor::{
        camera::moves::MoveCamera,
        document::history::Document,
        frame::tasks::Tasks,
        widgets::{fields, number::number_pair, rows},
    },
    streaming::shown::ShownWorld,
};
use bevy_egui::egui::Ui;
use glam::DVec3;
use timberline_core::settings::{metres, range};
use timberline_export::{capabilities::Capabilities, formats, saved::SavedExport};
use timberline_terrain::area::{Area, CHUNK_REACH, CHUNK_SIZE};
use timberline_world::{
    Landscape,
    export_settings::{ExportSettings, Follow, Format, Program},
    scenery::View,
};

/// The choices of ground detail: the quads per chunk side, and the label.
const LEVELS: [(u32, &str); 5] = [(32, "Draft"), (128, "Low"), (256, "Medium"), (512, "High"), (1024, "Finest")];

pub(super) fn show(ui: &mut Ui, document: &mut Document, shown: Option<&ShownWorld>, tasks: &mut Tasks) {
    program_and_format(ui, &mut document.world.export);
    rows::section(ui, "Region", true, |ui| {
        if let (Some(area), Some(shown)) = (region(ui, document), shown.cloned()) {
            tasks.start(move || Ok(MoveCamera::To(view_from_above(&shown.landscape, area))));
        }
    });
    let Document { world, baseline, .. } = &mut *document;
    let is_blocks = formats::capabilities(world.export.named_format()).is_blocks_for(world);
    rows::section(ui, "Contents", true, |ui| contents(ui, &mut world.export, &baseline.export, is_blocks));
    rows::section(ui, "More", false, |ui| {
        first_chunk(ui, document);
        more(ui, &mut document.world.export, &document.baseline.export, is_blocks);
    });
}

fn program_and_format(ui: &mut Ui, settings: &mut ExportSettings) {
    ui.strong("Export for");
    let programs = [Program::Blender, Program::Unreal, Program::Unity, Program::Godot, Program::Other];
    if rows::options(ui, &mut settings.program, programs.map(|program| (program, format!("{program:?}"))))
        && let Some(target) = settings.target()
    {
        choose_format(settings, target.formats()[0]);
        settings.water = true;
    }
    let groups = [
        ("Mesh", formats::matching(Capabilities::is_mesh)),
        ("Data", formats::matching(|capabilities| !capabilities.is_mesh() && !capabilities.voxels)),
        ("Blocks", formats::matching(|capabilities| capabilities.voxels)),
    ];
    for (name, group) in groups {
        let line = |(extensions, description)| format!("{extensions}: {description}");
        let help: Vec<_> = formats::summaries(&group).into_iter().map(line).collect();
        let mut chosen = settings.named_format();
        let buttons = group.into_iter().map(|format| (format, format.extension()));
        if rows::row(ui, name, &help.join("\n"), |ui, _| rows::options(ui, &mut chosen, buttons)) {
            choose_format(settings, chosen);
        }
    }
}

fn choose_format(settings: &mut ExportSettings, format: Format) {
    settings.set_format(format);
    set_extension(&mut settings.file, format);
}

/// Gives the typed name `file` the extension of `format`. An empty name stays empty.
pub(super) fn set_extension(file: &mut String, format: Format) {
    let name = file.trim().trim_matches('"');
    if !name.is_empty() {
        *file = std::path::Path::new(name).with_extension(format.extension()).to_string_lossy().into_owned();
    }
}

/// Shows the region's position, size and detail. Returns its area if the artist asked to see it from above.
fn region(ui: &mut Ui, document: &mut Document) -> Option<Area> {
    let current = current_settings(document);
    let modes = [(Follow::View, "Where I look"), (Follow::Camera, "Under the camera"), (Follow::Nothing, "Fixed")];
    let switched = rows::options(ui, &mut document.world.export.follow, modes);
    let show = ui.button("Show the region from above").clicked();
    if show || (switched && document.world.export.follow == Follow::Nothing) {
        fix_at(document, (current.chunk_x, current.chunk_z));
    }
    let settings = &mut document.world.export;
    let [mut wide, mut deep] =
        [settings.chunks_wide, settings.chunks_deep].map(|chunks| f64::from(chunks) * CHUNK_SIZE);
    let help = "Eastward and southward, rounded up to whole chunks of 512 m. You can also drag it out on the map (M).";
    if number_pair(
        ui,
        "Size",
        help,
        [&mut wide, &mut deep],
        metres(1.0, 2.0 * f64::from(CHUNK_REACH) * CHUNK_SIZE).log(),
    ) {
        settings.chunks_wide = (wide / CHUNK_SIZE).ceil() as u32;
        settings.chunks_deep = (deep / CHUNK_SIZE).ceil() as u32;
    }
    ui.weak(format!("{} x {} whole chunks of 512 m.", settings.chunks_wide, settings.chunks_deep));
    if formats::capabilities(settings.named_format()).is_blocks_for(&document.world) {
        fields::block_size(ui, &mut document.world.blocks);
        return show.then(|| current.area());
    }
    let settings = &mut document.world.export;
    rows::row(ui, "Detail", "How fine the ground is. Any other resolution can be set under More.", |ui, _| {
        rows::options(ui, &mut settings.resolution, LEVELS)
    });
    ui.weak(format!("A sample every {} m.", (CHUNK_SIZE * 1000.0 / f64::from(settings.resolution)).round() / 1000.0));
    show.then(|| current.area())
}

fn first_chunk(ui: &mut Ui, document: &mut Document) {
    let ExportSettings { mut chunk_x, mut chunk_z, .. } = current_settings(document);
    let reach = f64::from(CHUNK_REACH);
    let help = "The region's north-west chunk, X and Z.";
    if number_pair(ui, "First chunk", help, [&mut chunk_x, &mut chunk_z], range(-reach, reach - 1.0)) {
        fix_at(document, (chunk_x, chunk_z));
    }
}

fn view_from_above(landscape: &Landscape, area: Area) -> View {
    let centre = area.centre();
    let middle = DVec3::new(centre.x, landscape.height_at(centre.x, centre.y).into(), centre.y);
    View::new(middle + DVec3::new(0.0, 1.25, 0.75) * area.size().max_element().min(20_000.0), middle)
}

fn contents(ui: &mut Ui, settings: &mut ExportSettings, baseline: &ExportSettings, is_blocks: bool) {
    let format = settings.named_format();
    let capabilities = formats::capabilities(format);
    let reducible = capabilities.takes_max_error() && !is_blocks;
    let reduced = reducible && settings.reduce;
    let (has_instances, has_kit) = (settings.takes_instances(format), settings.takes_kit(format));
    let has_level = has_kit && settings.kit && settings.program == Program::Godot;
    fields::show_filtered(ui, settings, baseline, |name| match name {
        "with_trees" => has_instances,
        "with_props" => has_instances && !capabilities.voxels,
        "join" => capabilities.can_join(),
        "kit" => has_kit,
        "level" => has_level,
        "water" => capabilities.holds_caves_and_water() && (!is_blocks || capabilities.solid),
        "reduce" => reducible,
        "max_error" => reduced,
        _ => false,
    });
    if reduced {
        ui.weak("The dark lines in the viewport are the reduced mesh of the region's middle chunk.");
    }
    fields::show_filtered(ui, settings, baseline, |name| {
        name == "maps" || (name == "print_size" && capabilities.solid)
    });
}

fn more(ui: &mut Ui, settings: &mut ExportSettings, baseline: &ExportSettings, is_blocks: bool) {
    let format = settings.named_format();
    let ExportSettings { with_trees, with_props, join, set_texture, set_range, tiled, maps, .. } = *settings;
    let capabilities = formats::capabilities(format);
    let has_origin = (!capabilities.heightmap || settings.takes_instances(format)) && !capabilities.always_centred;
    fields::show_filtered(ui, settings, baseline, |name| match name {
        "resolution" => !is_blocks || maps,
        "tree_detail" | "set_texture" | "texture_size" | "set_range" | "low" | "high" if is_blocks => false,
        "origin" => has_origin,
        "tree_detail" => capabilities.holds_scene() && (with_trees || with_props),
        "instancing" => capabilities.has_gpu_instancing() && !join && (with_trees || with_props),
        "set_texture" => capabilities.holds_scene(),
        "texture_size" => capabilities.holds_scene() && set_texture,
        "set_range" => capabilities.needs_range(),
        "low" | "high" => capabilities.needs_range() && set_range,
        "tiled" => true,
        "resume" => tiled,
        _ => false,
    });
}
