//! The Photo tab: the lens, the shots and their timeline, and the Render button.

mod launcher;
mod lens;
pub mod running;
mod timeline;

use self::{
    launcher::{RenderFileChosen, TAB},
    running::RunningRender,
    timeline::Timeline,
};
use super::{
    camera::{
        moves::MoveCamera,
        rig::{Rig, view_of},
    },
    document::{PreviewedHour, history::Document, requests::WorldOpened},
    frame::{
        parts::{AddParts, CurrentTab, Slot, ViewportSlot},
        schedule::{AddEditorMessage, EditStep, Editing},
    },
    view::saved_views,
    widgets::rows,
};
use crate::streaming::{camera::Camera, ground::GroundQuery};
use bevy::prelude::*;
use bevy_egui::egui::Ui;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Timeline>()
        .init_resource::<RunningRender>()
        .add_editor_message::<RenderFileChosen>()
        .add_tab(TAB, show)
        .add_part(Slot::Status, running::show_progress)
        .add_part(Slot::Status, launcher::show)
        .add_part(Slot::Floating, running::ask_to_replace)
        .add_viewport_part(ViewportSlot::Overlay, lens::draw_guides)
        .add_systems(Editing, (launcher::start, running::finish, end_preview).in_set(EditStep::Act));
}

fn show(
    InMut(ui): InMut<Ui>,
    camera: Single<(&mut Camera, &mut Rig)>,
    mut document: ResMut<Document>,
    (mut timeline, mut hour): (ResMut<Timeline>, ResMut<PreviewedHour>),
    ground: GroundQuery,
    mut moves: MessageWriter<MoveCamera>,
) {
    let (mut camera, rig) = camera.into_inner();
    rows::section(ui, "Lens", true, |ui| lens::show(ui, &mut camera, &ground));
    rows::section(ui, "Saved views", false, |ui| {
        if let Some(view) = saved_views::show(ui, &mut document.world, view_of(&camera)) {
            moves.write(MoveCamera::To(view));
            hour.0 = None;
        }
    });
    timeline.is_playing &= !rig.is_flying();
    rows::section(ui, "Shots", true, |ui| {
        let time = hour.0.unwrap_or(document.world.sun.time);
        if let Some(moment) = timeline.show(ui, &mut document.world.shots, &view_of(&camera), time) {
            moves.write(MoveCamera::To(moment.view));
            hour.0 = Some(moment.time);
        }
    });
}

/// Gives the viewport the world's own time of day back, once the artist has left the tab or the world.
fn end_preview(
    tab: Res<CurrentTab>,
    mut opened: MessageReader<WorldOpened>,
    mut timeline: ResMut<Timeline>,
    mut hour: ResMut<PreviewedHour>,
) {
    if opened.read().count() > 0 || !tab.is(TAB) {
        timeline.is_playing = false;
        hour.0 = None;
    }
}
