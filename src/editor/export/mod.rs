//! The Export tab. Its settings are saved with the world, and [`timberline_export`] does the work in the background.

pub mod blender;
mod confirmed;
mod forecast;
mod launcher;
pub mod region;
mod region_tab;
mod request;
pub mod running;
mod tab;

use self::{
    blender::{Blender, BlenderSearchResult, ExtensionFileChosen},
    confirmed::ConfirmedDestinations,
    forecast::Forecast,
    launcher::{ExportFileChosen, StartExport},
    region::TAB,
    running::RunningExport,
};
use super::frame::{
    menu::{AddToMenu, CONTROL, Menu, MenuEntry},
    parts::{AddParts, CurrentTab, Slot, ViewportSlot},
    schedule::{AddEditorMessage, EditStep, Editing},
};
use bevy::prelude::*;
use bevy_egui::egui::Key;

pub(super) fn plugin(app: &mut App) {
    // An export must cover the region as it was last drawn, so it starts before the region follows the camera.
    let follow = (
        confirmed::forget_for_another_world,
        launcher::start,
        region::follow_camera,
        region::mark_ground,
        forecast::update,
    );
    app.init_resource::<Forecast>()
        .init_resource::<RunningExport>()
        .init_resource::<Blender>()
        .init_resource::<ConfirmedDestinations>()
        .add_systems(Startup, blender::start_search)
        .add_editor_message::<BlenderSearchResult>()
        .add_editor_message::<ExtensionFileChosen>()
        .add_editor_message::<StartExport>()
        .add_editor_message::<ExportFileChosen>()
        .add_tab(TAB, tab::show)
        .add_part(Slot::Status, running::show_progress)
        .add_part(Slot::Status, launcher::show)
        .add_part(Slot::Floating, running::ask)
        .add_viewport_part(ViewportSlot::Overlay, region::draw_outline)
        .add_menu_entry(
            MenuEntry::new(Menu::File, 70, "Export…").keys(CONTROL, Key::E),
            |mut tab: ResMut<CurrentTab>| tab.open(TAB),
        )
        .add_systems(
            Editing,
            (launcher::take_chosen_file, running::finish, blender::record_search_result, blender::save_extension)
                .in_set(EditStep::Act),
        )
        .add_systems(Editing, follow.chain().in_set(EditStep::Follow));
}
