//! The Surface tab: the ground's colours and the sea.

use super::{
    document::history::Document,
    frame::parts::{AddParts, Tab},
    widgets::{fields, rows},
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use timberline_core::settings::ALTITUDE;
use timberline_world::surface::{Band, MAX_BANDS};

const TAB: Tab = Tab { name: "Surface", help: "Ground colours and the sea" };

pub(super) fn plugin(app: &mut App) {
    app.add_tab(TAB, show);
}

fn show(InMut(ui): InMut<Ui>, mut document: ResMut<Document>) {
    let Document { world, baseline, .. } = &mut *document;
    rows::section(ui, "Sea", true, |ui| fields::show_all(ui, &mut world.sea, &baseline.sea));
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
