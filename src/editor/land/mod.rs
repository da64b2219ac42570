//! The Land tab: the stack of layers, and the drainage, erosion, caves and other stages that shape their sum.

mod filters;
mod heightmaps;
mod layers;
mod reordering;

use self::heightmaps::HeightmapFound;
use super::{
    camera::moves::MoveCamera,
    document::history::Document,
    frame::{
        file_dialog::FileDialog,
        parts::{AddParts, CurrentTab, Slot, Tab},
        schedule::{AddEditorMessage, EditStep, Editing},
    },
    import::LayerImported,
    widgets::{fields, mask_choice::mask_choice, rows},
};
use crate::editor::frame::notice::Notice;
use crate::streaming::sunlight::Sunlight;
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use timberline_core::settings::ALTITUDE;
use timberline_terrain::{MAX_CURVE_POINTS, layers::curve::CurvePoint, layers::settings::Kind};

const TAB: Tab = Tab { name: "Land", help: "Layers, valleys, rivers, erosion, rock, snow and caves" };

#[derive(Resource, Default)]
struct SelectedLayer(usize);

#[derive(Resource, Default)]
struct SelectedFilter(usize);

/// A new Snow filter's line and a new Glacier filter's snout lie these shares of the way up the land around the camera.
const SNOW_LINE_SHARE: f32 = 0.55;
const SNOUT_SHARE: f32 = 0.3;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<SelectedLayer>()
        .init_resource::<SelectedFilter>()
        .add_editor_message::<HeightmapFound>()
        .add_tab(TAB, show)
        .add_part(Slot::Status, heightmaps::show_missing)
        .add_systems(Editing, (select_imported, heightmaps::change_file).in_set(EditStep::Act));
}

fn select_imported(
    mut imported: MessageReader<LayerImported>,
    mut selected: ResMut<SelectedLayer>,
    mut tab: ResMut<CurrentTab>,
) {
    if let Some(&LayerImported(layer)) = imported.read().last() {
        selected.0 = layer;
        tab.open(TAB);
    }
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut selected: ResMut<SelectedLayer>,
    mut selected_filter: ResMut<SelectedFilter>,
    sunlight: Query<&Sunlight>,
    mut dialog: ResMut<FileDialog>,
    (mut moves, mut notices): (MessageWriter<MoveCamera>, MessageWriter<Notice>),
) {
    let Document { world, baseline, .. } = &mut *document;
    let shape = &mut world.terrain;
    let (caves_baseline, baseline) = (&baseline.caves, &baseline.terrain);
    rows::section(ui, "Layers", true, |ui| {
        layers::show(ui, shape, &mut world.masks, &baseline.layers, &mut selected.0, &mut dialog)
    });
    let is_drained = shape.drainage.enabled;
    let has_valleys = is_drained && !shape.drainage.keep_shape;
    let may_keep_shape = shape.drainage.keep_shape || shape.layers.iter().any(|layer| layer.kind == Kind::Heightmap);
    rows::section(ui, "Valleys", true, |ui| {
        fields::show_filtered(ui, &mut shape.drainage, &baseline.drainage, |name| match name {
            "enabled" => true,
            "keep_shape" => is_drained && may_keep_shape,
            _ => has_valleys,
        });
        if is_drained {
            ui.weak("Rivers are rerouted when you let go of a slider.");
        }
    });
    if is_drained {
        rows::section(ui, "Rivers and lakes", true, |ui| {
            fields::show_filtered(ui, &mut shape.rivers, &baseline.rivers, |name| has_valleys || name != "falls")
        });
    }
    // Drainage makes its own valley floors, so erosion's valley settings are then hidden.
    rows::section(ui, "Erosion", true, |ui| {
        fields::show_filtered(ui, &mut shape.erosion, &baseline.erosion, |name| {
            !(has_valleys && name.starts_with("valley_"))
        })
    });
    rows::section(ui, "Terraces", false, |ui| fields::show_all(ui, &mut shape.terraces, &baseline.terraces));
    rows::section(ui, "Filters", true, |ui| {
        let heights = sunlight.single().ok().map(|sunlight| {
            let (low, high) = sunlight.maps[1].range;
            let within_limits = |height: f32| height.round().clamp(ALTITUDE.min as f32, ALTITUDE.max as f32);
            [SNOW_LINE_SHARE, SNOUT_SHARE].map(|share| within_limits(low.max(0.0) + share * (high - low.max(0.0))))
        });
        filters::show(ui, &mut shape.filters, &mut world.masks, &baseline.filters, &mut selected_filter.0, heights)
    });
    rows::section(ui, "Caves", world.caves.enabled, |ui| {
        let has_caves = world.caves.enabled;
        fields::show_filtered(ui, &mut world.caves, caves_baseline, |name| {
            name == "enabled" || (has_caves && !matches!(name, "region" | "mask"))
        });
        if has_caves {
            mask_choice(ui, "Mask", "Everywhere", &mut world.caves.mask, &mut world.masks);
            fields::region(ui, &mut world.caves.region, &shape.regions);
            if ui
                .button("Find a cave")
                .on_hover_text("Takes the camera to a nearby cave mouth. Press again for another")
                .clicked()
            {
                moves.write(MoveCamera::FindCave);
            }
        }
        ui.weak("Tunnels, arches and undercuts are in the Place tab.");
    });
    rows::section(ui, "Warp", false, |ui| fields::show_all(ui, &mut shape.warp, &baseline.warp));
    let mut wants_biomes = false;
    rows::section(ui, "Climate", false, |ui| {
        ui.weak("Masks read the temperature and the rainfall.");
        let help =
            "Adds masks and materials for taiga, steppe and desert, and replaces the forest's species with theirs";
        wants_biomes = ui.button("Add biomes").on_hover_text(help).clicked();
        fields::show_all(ui, &mut shape.climate, &baseline.climate);
    });
    rows::section(ui, "Height curve", false, |ui| {
        ui.weak("Each point moves land of one height to another. Two close targets make a plateau.");
        rows::list(ui, "point", &mut shape.curve, MAX_CURVE_POINTS, next_point, |ui, index, point| {
            fields::show_all(ui, point, &fields::baseline_of(&baseline.curve, index))
        });
    });
    if wants_biomes && let Err(error) = world.add_biomes() {
        notices.write(Notice::error(error));
    }
}

/// A new point for the height curve, 200 m above the last.
fn next_point(points: &[CurvePoint]) -> CurvePoint {
    let higher = |height: f32| (height + 200.0).min(ALTITUDE.max as f32);
    points.last().map_or_else(CurvePoint::default, |last| CurvePoint { from: higher(last.from), to: higher(last.to) })
}
