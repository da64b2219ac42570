//! The View tab: the camera, saved views, and what the viewport may spend.

use super::fields;
use crate::{
    editor::{
        actions::Purpose,
        pilot::SPEEDS,
        preferences::{MAX_CACHE, Preferences, cores},
        state::Editor,
    },
    settings::{POSITION, range},
    stream::{DEFAULT_DISTANCE, MAX_DISTANCE, quality::Quality},
    world::{MAX_VIEWS, scenery::View, tour::Tour},
};
use bevy_egui::egui::{self, Ui};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    fields::section(ui, "Camera", true, |ui| camera(ui, editor));
    fields::section(ui, "Saved views", true, |ui| saved_views(ui, editor));
    fields::section(ui, "Display", true, |ui| display(ui, editor));
    fields::section(ui, "This computer", false, |ui| {
        let (preferences, usual) = (&mut editor.preferences, Preferences::default());
        fields::number(
            ui,
            "Threads",
            "How many threads build the view.",
            &mut preferences.threads,
            usual.threads,
            range(1.0, cores().into()),
        );
        let help = "Memory for ground that the camera has left, in case it comes back.";
        fields::number(
            ui,
            "Cache",
            help,
            &mut preferences.cache,
            usual.cache,
            range(0.0, MAX_CACHE.into()).unit("MB").log(),
        );
        let mut percent = (preferences.scale * 100.0).round() as u32;
        let sizes = [75, 100, 125, 150, 200].map(|percent| (percent, format!("{percent}%")));
        if fields::row(ui, "Panel scale", "The size of text and controls.", |ui, _| {
            fields::options(ui, &mut percent, sizes)
        }) {
            ui.ctx().set_zoom_factor(percent as f32 / 100.0);
        }
        fields::switch(
            ui,
            "System dialogs",
            "Choose files in the system's own dialog, where there is one.",
            &mut preferences.native_dialogs,
        );
        ui.weak(&editor.scene.adapter);
    });
}

fn camera(ui: &mut Ui, editor: &mut Editor) {
    let speeds = range((*SPEEDS.start()).into(), (*SPEEDS.end()).into()).unit("m/s").log();
    fields::number(
        ui,
        "Speed",
        "How fast the camera flies. The wheel changes it in flight.",
        &mut editor.pilot.speed,
        80.0,
        speeds,
    );
    fields::switch(ui, "Walk", "Keeps the camera at eye height above the ground (G).", &mut editor.pilot.walking);
    fields::row(ui, "Go to x, z", "A position in metres. Chunk X, Z starts at 512 X, 512 Z.", |ui, _| {
        let width = (ui.available_width() - 44.0) / 2.0;
        editor
            .scratch
            .destination
            .iter_mut()
            .for_each(|along| _ = fields::number_box(ui, "A position", along, POSITION, false, width));
        if let Some(picture) = editor.scene.picture.as_ref().filter(|_| ui.button("Go").clicked()) {
            editor.pilot.go_to(editor.scratch.destination.into(), picture);
        }
    });
    ui.horizontal_wrapped(|ui| {
        let label = if editor.pilot.tour.is_some() { "Stop tour" } else { "Start tour" };
        if ui
            .button(label)
            .on_hover_text("Flies through the saved views, or over the land if there are none (T)")
            .clicked()
        {
            toggle_tour(editor);
        }
        if ui.button("Screenshot…").on_hover_text("Saves the viewport as a PNG (F12)").clicked() {
            editor.choose_file(Purpose::Screenshot);
        }
    });
}

pub fn toggle_tour(editor: &mut Editor) {
    let starting = editor.scene.picture.as_ref().filter(|_| editor.pilot.tour.is_none());
    (editor.pilot.tour, editor.pilot.walking) = (starting.map(|picture| (Tour::new(&picture.landscape), 0.0)), false);
}

fn saved_views(ui: &mut Ui, editor: &mut Editor) {
    let (world, here, mut removed) = (&mut editor.document.world, editor.pilot.view(), None);
    for (index, view) in std::iter::once(&mut world.view).chain(&mut world.views).enumerate() {
        ui.horizontal(|ui| {
            ui.add(
                egui::TextEdit::singleline(&mut view.name).char_limit(100).desired_width(ui.available_width() - 150.0),
            );
            if ui.button("Visit").clicked() {
                editor.pilot.jump(view);
            }
            if ui
                .button("Set")
                .on_hover_text(if index == 0 {
                    "Opens the world at the camera's present view"
                } else {
                    "Moves this view to the camera"
                })
                .clicked()
            {
                (view.camera, view.look_at) = (here.camera, here.look_at);
            }
            if index > 0 && ui.button("Remove").clicked() {
                removed = Some(index - 1);
            }
        });
    }
    removed.into_iter().for_each(|index| drop(world.views.remove(index)));
    if ui.add_enabled(world.views.len() < MAX_VIEWS, egui::Button::new("Save this view")).clicked() {
        world.views.push(View { name: format!("View {}", world.views.len() + 2), ..here });
    }
}

pub fn animation_switch(ui: &mut Ui, editor: &mut Editor) {
    let mut animate = editor.animates();
    if fields::switch(ui, "Animate", "Moves trees and waves. Without it, an idle editor draws nothing.", &mut animate) {
        editor.preferences.animate = Some(animate);
    }
}

fn display(ui: &mut Ui, editor: &mut Editor) {
    let mut quality = editor.quality();
    if fields::row(ui, "Quality", "How much detail the viewport draws. Exports do not depend on it.", |ui, _| {
        fields::options(ui, &mut quality, Quality::ALL.map(|quality| (quality, format!("{quality:?}"))))
    }) {
        editor.preferences.quality = Some(quality);
    }
    let distance = &mut editor.preferences.distance;
    fields::number(
        ui,
        "Distance",
        "How far the land is drawn, in chunks of 512 m.",
        distance,
        DEFAULT_DISTANCE,
        range(1.0, MAX_DISTANCE.into()),
    );
    fields::row(ui, "", "", |ui, _| {
        for (sign, step, help) in [(" − ", -1, "One chunk less"), (" + ", 1, "One chunk more")] {
            if ui.button(sign).on_hover_text(help).clicked() {
                *distance = distance.saturating_add_signed(step).clamp(1, MAX_DISTANCE);
            }
        }
        ui.weak(format!("chunks, {:.1} km", f64::from(*distance) * 0.512));
    });
    animation_switch(ui, editor);
    fields::switch(ui, "Wireframe", "Draws the edges of the ground's triangles.", &mut editor.scene.wireframe);
    fields::switch(
        ui,
        "Map",
        "A map from above: click to jump, drag to mark the export region (M).",
        &mut editor.preferences.show_map,
    );
    fields::switch(
        ui,
        "Figures",
        "Frame time, processor, memory, triangles and trees (F3).",
        &mut editor.preferences.show_figures,
    );
    fields::switch(ui, "Key hints", "The keys, at the foot of the viewport.", &mut editor.preferences.show_keys);
}
