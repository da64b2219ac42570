//! The Place tab: landforms, paths, regions, props and scatters. While it is open, the left button places, selects and
//! drags them in the viewport.
//!
//! Each kind of thing is one file in `kinds/` that implements [`Placeable`](placeable::Placeable). The rest of the tab
//! never asks which kind it has.

mod bends;
mod buttons;
mod gestures;
mod handle;
mod handle_layout;
mod kinds;
mod list;
mod outline;
mod overlay;
mod placeable;
mod pose;
mod region_edge;
mod settings_panel;
mod stamps;
mod state;
mod thing;

use self::{
    kinds::KINDS,
    settings_panel::SettingsPanel,
    state::{PlaceState, PlaceTool, TAB},
};
use super::{
    camera::moves::MoveCamera,
    document::{history::Document, requests::WorldOpened},
    frame::{
        file_dialog::FileDialog,
        menu::AddToMenu,
        notice::Notice,
        parts::{AddParts, CurrentTab, ViewportSlot},
        schedule::{EditStep, Editing},
        ui_state::UiState,
    },
};
use bevy::prelude::*;
use bevy_egui::egui::{Key, Modifiers, Ui};
use timberline_world::World;

const GESTURES: &[(&str, &str)] = &[
    ("Left click, left drag", "Place tab: place, pick, drag a handle"),
    ("Enter or Esc", "Place tab: end a path or a region"),
    ("Shift and left", "Place tab: remove a path's point, erase a region"),
    ("F, Delete", "Place tab: go to what is selected, remove it"),
];

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PlaceState>()
        .add_tab(TAB, show)
        .add_gestures(GESTURES)
        .add_viewport_part(ViewportSlot::Tool, gestures::handle_pointer)
        .add_viewport_part(ViewportSlot::Overlay, overlay::draw)
        .add_systems(Editing, follow_document.in_set(EditStep::Follow));
    for kind in KINDS {
        (kind.plugin)(app);
    }
}

fn show(
    InMut(ui): InMut<Ui>,
    mut commands: Commands,
    mut document: ResMut<Document>,
    mut state: ResMut<PlaceState>,
    mut dialog: ResMut<FileDialog>,
    ui_state: Res<UiState>,
    (mut moves, mut notices): (MessageWriter<MoveCamera>, MessageWriter<Notice>),
) {
    let Document { world, baseline, .. } = &mut *document;
    state.deselect_if_gone(world);
    if !ui_state.keyboard_busy && !ui_state.camera_is_flying {
        handle_keys(ui, &mut state, world);
    }
    let added = buttons::show(ui, &mut state, world, &mut dialog);
    ui.separator();
    let duplicated = list::show(ui, &mut state, world);
    show_settings(ui, &mut state, world, baseline);
    if std::mem::take(&mut state.wants_framing)
        && let Some(pose) = state.selected.and_then(|thing| thing.get(world)?.pose())
    {
        moves.write(MoveCamera::Frame(pose.centre, pose.radii.max_element()));
    }
    notices.write_batch(added.err().into_iter().chain(duplicated.err()).map(Notice::error));
    state.send_messages(&mut commands);
}

/// The keys are consumed, so an Esc that ends a tool does not also start flight.
fn handle_keys(ui: &Ui, state: &mut PlaceState, world: &mut World) {
    let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    if state.tool.is_some() && (pressed(Key::Escape) || pressed(Key::Enter)) {
        state.end_tool(world);
    }
    if let Some(thing) = state.selected.filter(|_| pressed(Key::Delete)) {
        state.remove(thing, world);
    }
    state.wants_framing |= pressed(Key::F);
}

/// Shows the settings of the selected thing.
fn show_settings(ui: &mut Ui, state: &mut PlaceState, world: &mut World, baseline: &World) {
    let Some(thing) = state.selected.filter(|thing| thing.exists(world)) else { return };
    ui.separator();
    let is_extending = state.is_extending();
    let mut panel = SettingsPanel { world, index: thing.index, is_extending, outbox: &mut state.outbox };
    ui.push_id(thing, |ui| thing.kind.show_settings(ui, &mut panel, baseline));
    if panel.is_extending {
        state.tool = Some(PlaceTool::Extend);
    }
}

/// Deselects a thing that is gone, and ends the tool when another tab or another world is opened.
fn follow_document(
    mut commands: Commands,
    mut state: ResMut<PlaceState>,
    mut document: ResMut<Document>,
    tab: Res<CurrentTab>,
    mut opened: MessageReader<WorldOpened>,
) {
    if opened.read().count() > 0 {
        *state = PlaceState::default();
    }
    state.deselect_if_gone(&document.world);
    if !tab.is(TAB) && state.tool.is_some() {
        state.end_tool(&mut document.world);
        state.send_messages(&mut commands);
    }
}
