//! The View tab: the camera, saved views, and the viewport's preferences.

pub mod display;
pub mod saved_views;

use super::{
    camera::{
        moves::MoveCamera,
        rig::{DEFAULT_SPEED, Rig, SPEEDS, view_of},
    },
    document::history::Document,
    frame::{
        parts::{AddParts, Tab},
        preferences::Preferences,
    },
    scene::Adapter,
    screenshot::AskForScreenshot,
    widgets::{
        number::{number, number_box},
        rows,
    },
};
use crate::{render::renderer::DrawOptions, streaming::camera::Camera};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::Ui;
use timberline_core::settings::{POSITION, range};

const TAB: Tab = Tab { name: "View", help: "Camera, saved views and quality" };

pub(super) fn plugin(app: &mut App) {
    app.add_tab(TAB, show);
}

#[derive(SystemParam)]
struct CameraControls<'w, 's> {
    rig: Single<'w, 's, &'static mut Rig>,
    moves: MessageWriter<'w, MoveCamera>,
    screenshots: MessageWriter<'w, AskForScreenshot>,
    /// The x and z that are typed in the "Go to" row, in metres.
    destination: Local<'s, [f64; 2]>,
}

fn show(
    InMut(ui): InMut<Ui>,
    mut controls: CameraControls,
    camera: Single<&Camera>,
    mut document: ResMut<Document>,
    mut preferences: ResMut<Preferences>,
    adapter: Res<Adapter>,
    mut extras: ResMut<DrawOptions>,
) {
    rows::section(ui, "Camera", true, |ui| controls.show(ui));
    rows::section(ui, "Saved views", true, |ui| {
        if let Some(view) = saved_views::show(ui, &mut document.world, view_of(&camera)) {
            controls.moves.write(MoveCamera::To(view));
        }
    });
    rows::section(ui, "Display", true, |ui| display::show(ui, &mut preferences, &adapter, &mut extras.wireframe));
    rows::section(ui, "This computer", false, |ui| display::show_computer(ui, &mut preferences, &adapter));
}

impl CameraControls<'_, '_> {
    fn show(&mut self, ui: &mut Ui) {
        let speeds = range((*SPEEDS.start()).into(), (*SPEEDS.end()).into()).unit("m/s").log();
        let help = "How fast the camera flies. The wheel changes it in flight.";
        number(ui, "Speed", help, &mut self.rig.speed, DEFAULT_SPEED, speeds);
        rows::switch(ui, "Walk", "Keeps the camera at eye height above the ground (G).", &mut self.rig.walking);
        rows::row(ui, "Go to x, z", "A position in metres. Chunk X, Z starts at 512 X, 512 Z.", |ui, _| {
            let width = (ui.available_width() - 44.0) / 2.0;
            for coordinate in self.destination.iter_mut() {
                number_box(ui, "A position", coordinate, POSITION, false, width);
            }
            if ui.button("Go").clicked() {
                self.moves.write(MoveCamera::Over((*self.destination).into()));
            }
        });
        ui.horizontal_wrapped(|ui| {
            if ui.button("Find a view").on_hover_text("Looks near the camera for a wide, open view").clicked() {
                self.moves.write(MoveCamera::FindView);
            }
            let tour = ui.button(if self.rig.tour.is_some() { "Stop tour" } else { "Start tour" });
            if tour.on_hover_text("Flies through the saved views, or over the land if there are none (T)").clicked() {
                self.moves.write(MoveCamera::ToggleTour);
            }
            if ui.button("Screenshot…").on_hover_text("Saves the viewport as a PNG (F12)").clicked() {
                self.screenshots.write(AskForScreenshot);
            }
        });
    }
}
