//! The View tab's preferences: what the viewport draws, and how many threads and how much memory it may use.

use crate::{
    editor::{
        frame::preferences::{MAX_CACHE, Preferences, cores},
        scene::Adapter,
        widgets::{number::number, rows},
    },
    streaming::{
        inputs::{DEFAULT_DISTANCE, MAX_DISTANCE},
        quality::Quality,
    },
};
use bevy_egui::egui::Ui;
use timberline_core::settings::range;

/// Shows the two switches that decide what a picture at rest does.
pub fn animation_switch(ui: &mut Ui, preferences: &mut Preferences, adapter: &Adapter) {
    let mut animate = adapter.animates(preferences);
    if rows::switch(ui, "Animate", "Moves trees and waves. Turn it off, and an idle editor saves power.", &mut animate)
    {
        preferences.animate = Some(animate);
    }
    let mut refine = adapter.refines(preferences);
    let help = "When the camera rests, the wind stops and the picture gains smooth edges, soft shadows, true occlusion \
        and depth of field.";
    if adapter.quality(preferences) != Quality::Low && rows::switch(ui, "Refine", help, &mut refine) {
        preferences.refine = Some(refine);
    }
}

pub fn show(ui: &mut Ui, preferences: &mut Preferences, adapter: &Adapter, wireframe: &mut bool) {
    let mut quality = adapter.quality(preferences);
    if rows::row(ui, "Quality", "How much detail the viewport draws. Exports do not depend on it.", |ui, _| {
        rows::options(ui, &mut quality, Quality::ALL.map(|quality| (quality, format!("{quality:?}"))))
    }) {
        preferences.quality = Some(quality);
    }
    let help =
        "The picture's size while the view moves. Auto holds 60 frames a second. At rest it is always full size.";
    let sizes = [(None, "Auto"), (Some(50), "50%"), (Some(75), "75%"), (Some(100), "100%")];
    rows::row(ui, "Render scale", help, |ui, _| {
        rows::options(ui, &mut preferences.render_scale, sizes.map(|(size, name)| (size, name.to_owned())))
    });
    let distance = &mut preferences.distance;
    number(
        ui,
        "Distance",
        "How far the land is drawn, in chunks of 512 m.",
        distance,
        DEFAULT_DISTANCE,
        range(1.0, MAX_DISTANCE.into()),
    );
    rows::row(ui, "", "", |ui, _| {
        for (sign, step, help) in [(" − ", -1, "One chunk less"), (" + ", 1, "One chunk more")] {
            if ui.button(sign).on_hover_text(help).clicked() {
                *distance = distance.saturating_add_signed(step).clamp(1, MAX_DISTANCE);
            }
        }
        ui.weak(format!("chunks, {:.1} km", f64::from(*distance) * 0.512));
    });
    animation_switch(ui, preferences, adapter);
    rows::switch(ui, "Wireframe", "Draws the edges of the ground's triangles.", wireframe);
    rows::switch(
        ui,
        "Map",
        "A map from above: click to jump, drag to mark the export region (M).",
        &mut preferences.show_map,
    );
    rows::switch(
        ui,
        "Figures",
        "Frame time, processor, memory, triangles and trees (F3).",
        &mut preferences.show_figures,
    );
    rows::switch(ui, "Key hints", "The keys, at the foot of the viewport.", &mut preferences.show_keys);
}

pub fn show_computer(ui: &mut Ui, preferences: &mut Preferences, adapter: &Adapter) {
    let default = Preferences::default();
    number(
        ui,
        "Threads",
        "How many threads build the view.",
        &mut preferences.threads,
        default.threads,
        range(1.0, cores().into()),
    );
    let help = "Memory for ground that the camera has left, in case it comes back.";
    number(ui, "Cache", help, &mut preferences.cache, default.cache, range(0.0, MAX_CACHE.into()).unit("MB").log());
    let mut percent = (preferences.scale * 100.0).round() as u32;
    let sizes = [75, 100, 125, 150, 200].map(|percent| (percent, format!("{percent}%")));
    if rows::row(ui, "Panel scale", "The size of text and controls.", |ui, _| rows::options(ui, &mut percent, sizes)) {
        ui.ctx().set_zoom_factor(percent as f32 / 100.0);
    }
    rows::switch(
        ui,
        "System dialogs",
        "Choose files in the system's own dialog, where there is one.",
        &mut preferences.native_dialogs,
    );
    ui.weak(&adapter.name);
}
