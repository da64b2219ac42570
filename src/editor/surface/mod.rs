//! The Surface tab: the ground's materials and colours, and the sea.

pub mod files;
mod material;
mod ramp;
mod stack;
mod state;

pub use self::state::TAB as SURFACE_TAB;
use self::state::{SelectedMaterial, TAB};
use super::{
    document::history::Document,
    frame::{
        file_dialog::FileDialog,
        parts::{AddParts, Slot},
        preferences::Preferences,
        schedule::{AddEditorMessage, EditStep, Editing},
    },
    widgets::{fields, rows},
};
use crate::streaming::shown::ShownWorld;
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use timberline_core::settings::ALTITUDE;
use timberline_world::surface::{Band, MAX_BANDS};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<SelectedMaterial>()
        .add_editor_message::<files::MaterialFileChosen>()
        .add_editor_message::<files::MaterialFileRead>()
        .add_tab(TAB, show)
        .add_part(Slot::Status, files::show_missing)
        .add_systems(Editing, (files::start_reading, files::use_file).in_set(EditStep::Act));
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut selected: ResMut<SelectedMaterial>,
    shown: Option<Res<ShownWorld>>,
    mut dialog: ResMut<FileDialog>,
    mut preferences: ResMut<Preferences>,
) {
    let Document { world, baseline, .. } = &mut *document;
    let landscape = shown.as_ref().map(|shown| &shown.landscape);
    rows::section(ui, "Materials", true, |ui| {
        stack::show(ui, world, &mut selected, landscape, &mut dialog);
        material::show(ui, world, &mut selected, landscape, &mut dialog, &mut preferences.brush.added_material);
    });
    rows::section(ui, "Sea", true, |ui| {
        fields::show_filtered(ui, &mut world.sea, &baseline.sea, |name| name != "inland");
        if world.terrain.has_inland_water() {
            rows::section(ui, "Rivers and lakes", true, |ui| fields::water_colour(ui, &mut world.sea.inland));
        }
    });
    rows::section(ui, "Ground", true, |ui| fields::show_all(ui, &mut world.surface, &baseline.surface));
    rows::section(ui, "Colour bands", true, |ui| {
        let bands = &mut world.surface.bands;
        let lowest = (0..bands.len()).min_by(|&a, &b| bands[a].above.total_cmp(&bands[b].above));
        rows::list(ui, "band", bands, MAX_BANDS, next_band, |ui, index, band| {
            // The lowest band has no lower edge to soften.
            let shown = |name: &str| name != "softness" || Some(index) != lowest;
            fields::show_filtered(ui, band, &fields::baseline_of(&baseline.surface.bands, index), shown);
        });
    });
}

/// A new colour band like the last one, 100 m higher.
fn next_band(bands: &[Band]) -> Band {
    let Some(last) = bands.last() else { return Band::default() };
    Band { above: (last.above + 100.0).min(ALTITUDE.max as f32), ..last.clone() }
}
