//! The Surface and Sky tabs. Nothing on them rebuilds the land.

use super::fields;
use crate::{
    editor::state::Editor,
    terrain::surface::{Band, MAX_BANDS, Surface},
};
use bevy_egui::egui::Ui;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let (world, opened) = (&mut editor.document.world, &editor.document.opened);
    fields::section(ui, "Sea", true, |ui| fields::all(ui, &mut world.sea, &opened.sea));
    fields::section(ui, "Ground", true, |ui| fields::all(ui, &mut world.surface, &opened.surface));
    fields::section(ui, "Colour bands", true, |ui| {
        let Surface { bands, .. } = &mut world.surface;
        let lowest = (0..bands.len()).min_by(|&a, &b| bands[a].above.total_cmp(&bands[b].above));
        let next = |bands: &[Band]| {
            bands
                .last()
                .map_or_else(Band::default, |last| Band { above: (last.above + 100.0).min(12_000.0), ..last.clone() })
        };
        fields::list(ui, "band", bands, MAX_BANDS, next, |ui, index, band| {
            // The lowest band has no lower edge to soften.
            fields::some(ui, band, &fields::original(&opened.surface.bands, |other, _| other == index), |name| {
                name != "softness" || Some(index) != lowest
            });
        });
    });
}

pub fn show_sky(ui: &mut Ui, editor: &mut Editor) {
    let (world, opened) = (&mut editor.document.world, &editor.document.opened);
    fields::section(ui, "Sun", true, |ui| fields::all(ui, &mut world.sun, &opened.sun));
    fields::section(ui, "Air", true, |ui| fields::all(ui, &mut world.sky, &opened.sky));
    fields::section(ui, "Wind", true, |ui| fields::all(ui, &mut world.wind, &opened.wind));
    super::view::animation_switch(ui, editor);
}
