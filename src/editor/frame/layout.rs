//! Lays out the menu bar, the side panel and the viewport, and runs each feature's part of the UI in its slot.

use super::{
    dialogs::Dialogs,
    fonts::SystemFonts,
    menu,
    notice::{self, Notice, ShownNotice},
    parts::{CurrentTab, Ecs, Parts, Slot, log_failure},
    preferences::Preferences,
    style,
    ui_state::UiState,
    viewport,
};
use crate::{
    editor::widgets::{number, rows},
    streaming::{inputs::Dragging, workers::Waker},
};
use bevy_egui::egui::{self, Ui};

/// The panel's least width in points, and its greatest as a share of the window's.
const MIN_PANEL_WIDTH: f32 = 270.0;
const MAX_PANEL_SHARE: f32 = 0.45;

const TABS_PER_ROW: usize = 7;

/// Shows the whole UI for one frame, and records in [`UiState`] what the keyboard and the pointer are doing.
pub fn show(ui: &mut Ui, ecs: &mut Ecs) {
    let context = ui.ctx().clone();
    let parts = ecs.resource::<Parts>().clone();
    if context.plugin_opt::<SystemFonts>().is_none() {
        context.add_plugin(SystemFonts::new(ecs.resource::<Waker>().clone()));
        style::apply(&context, ecs.resource::<Preferences>().scale);
    } else {
        ecs.resource_mut::<Preferences>().scale = context.zoom_factor();
    }
    menu::run_shortcuts(&context, ecs);
    if !ecs.resource::<UiState>().viewport_only {
        egui::Panel::top("menu").show(ui, |ui| menu::show_bar(ui, ecs));
        show_panel(ui, &parts, ecs);
    }
    egui::CentralPanel::no_frame().show(ui, |ui| viewport::show(ui, &parts, ecs));
    parts.show(Slot::Floating, ui, ecs);
    if let Some(error) = number::take_input_error(&context) {
        ecs.write_message(Notice::error(error));
    }

    let in_dialog = ecs.resource_mut::<Dialogs>().end_frame(&context);
    let typing = context.text_edit_focused();
    let dragging = context.input(|input| input.pointer.primary_down());
    let mut state = ecs.resource_mut::<UiState>();
    state.keyboard_busy = typing || in_dialog || egui::Popup::is_any_open(&context);
    state.in_gesture = typing || dragging;
    ecs.insert_resource(Dragging(dragging));
}

fn show_panel(ui: &mut Ui, parts: &Parts, ecs: &mut Ecs) {
    let widths = MIN_PANEL_WIDTH..=(MAX_PANEL_SHARE * ui.available_width()).max(MIN_PANEL_WIDTH);
    let width = ecs.resource::<Preferences>().panel_width;
    let shown = egui::Panel::left("panel").resizable(true).default_size(width).size_range(widths).show(ui, |ui| {
        // An egui panel grows to fit whatever overflows it, even for one frame, and never shrinks back. Drawing into a
        // child `Ui` hides any overflow from the panel.
        let available = ui.available_rect_before_wrap();
        fill_panel(&mut ui.new_child(egui::UiBuilder::new().max_rect(available)), parts, ecs);
        ui.advance_cursor_after_rect(available);
    });
    ecs.resource_mut::<Preferences>().panel_width = shown.response.rect.width().round();
}

fn fill_panel(ui: &mut Ui, parts: &Parts, ecs: &mut Ecs) {
    ui.add_space(5.0);
    show_tab_buttons(ui, parts, ecs);
    ui.separator();
    show_status_area(ui, parts, ecs);
    let current = ecs.resource::<CurrentTab>();
    if let Some(&(tab, part)) = parts.tabs.iter().find(|(tab, _)| current.is(*tab)) {
        egui::ScrollArea::vertical()
            .id_salt(tab.name)
            .auto_shrink(false)
            .show(ui, |ui| log_failure(ecs.run_system_with(part, ui)));
    }
}

/// Shows the bottom of the panel. The notice comes first, so that its appearing moves no button from under the pointer.
fn show_status_area(ui: &mut Ui, parts: &Parts, ecs: &mut Ecs) {
    let frame = egui::Frame::NONE.inner_margin(egui::Margin::symmetric(0, 5));
    let status = egui::Panel::bottom("status").frame(frame).show(ui, |ui| {
        notice::show(ui, &mut ecs.resource_mut());
        parts.show(Slot::Status, ui, ecs);
        parts.show(Slot::Footer, ui, ecs);
    });
    // egui positions this panel by its height in the previous frame, so a new height needs one more frame.
    let height = status.response.rect.height();
    let before = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(status.response.id, height), height));
    if before != height {
        ui.ctx().request_repaint();
    }
}

fn show_tab_buttons(ui: &mut Ui, parts: &Parts, ecs: &mut Ecs) {
    let current = ecs.resource::<CurrentTab>();
    let mut tabs = parts.tabs.iter().map(|(tab, _)| *tab);
    let mut chosen = if tabs.clone().any(|tab| current.is(tab)) { None } else { tabs.next() };
    for row in parts.tabs.chunks(TABS_PER_ROW) {
        ui.horizontal(|ui| {
            ui.spacing_mut().button_padding.x = 0.0;
            // Each tab is as wide as its name, and the room that is left is shared equally.
            let font = egui::TextStyle::Button.resolve(ui.style());
            let name_width =
                |name: &str| ui.painter().layout_no_wrap(name.into(), font.clone(), egui::Color32::WHITE).size().x;
            let names: Vec<_> = row.iter().map(|(tab, _)| name_width(tab.name)).collect();
            let spare = rows::column_width(ui, row.len()) - names.iter().sum::<f32>() / row.len() as f32;
            for (&(tab, _), width) in row.iter().zip(names.into_iter().map(|name| name + spare)) {
                let button = egui::Button::new(tab.name).selected(current.is(tab)).truncate();
                if ui.add_sized([width, 22.0], button).on_hover_text(tab.help).clicked() {
                    chosen = Some(tab);
                }
            }
        });
    }
    if let Some(tab) = chosen {
        ecs.resource_mut::<CurrentTab>().open(tab);
        ecs.resource_mut::<ShownNotice>().0.take_if(|notice| !notice.is_error);
    }
}
