//! Everything that egui draws: the menu, the panel with one file for each of its tabs, and the viewport's frame.

mod brush;
mod chooser;
mod export;
mod fields;
mod forest;
mod land;
mod map;
mod menu;
mod overlay;
mod questions;
mod surface;
#[cfg(test)]
mod tests;
mod trees;
mod view;
mod viewport;
mod world;

use super::state::{Editor, Tab};
use crate::terrain::area::ChunkCoord;
use bevy_egui::egui::{self, Color32, RichText, Ui};

const ACCENT: Color32 = Color32::from_rgb(62, 118, 78);
const WARNING: Color32 = Color32::from_rgb(255, 170, 110);

/// What the panel keeps between frames for itself.
#[derive(Default)]
pub struct Scratch {
    styled: bool,
    /// The selected layer.
    pub layer: usize,
    /// A field had the keyboard, or a menu was open, in the last frame.
    busy: bool,
    shortcuts_open: bool,
    spinning: bool,
    all_levels: bool,
    destination: [f64; 2],
    chooser: Option<chooser::Chooser>,
    thumbnails: Vec<egui::TextureHandle>,
    map: map::Map,
}

const TABS: [(Tab, &str); 9] = [
    (Tab::World, "Presets and the seed"),
    (Tab::Land, "Layers, erosion and terraces"),
    (Tab::Surface, "Ground colours and the sea"),
    (Tab::Sky, "Sun, haze, clouds and wind"),
    (Tab::Forest, "Where trees grow"),
    (Tab::Trees, "The tree editor"),
    (Tab::Brush, "Sculpt, plant and paint by hand"),
    (Tab::View, "Camera, saved views and quality"),
    (Tab::Export, "Write a region to a file"),
];

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let context = ui.ctx().clone();
    if !std::mem::replace(&mut editor.scratch.styled, true) {
        style(&context, editor.preferences.scale);
    } else if !editor.bare {
        editor.preferences.scale = context.zoom_factor();
    }
    menu::shortcuts(&context, editor);
    if !editor.bare {
        egui::Panel::top("menu").show(ui, |ui| menu::bar(ui, editor));
        let widths = 270.0..=(0.45 * ui.available_width()).max(270.0);
        let panel =
            egui::Panel::left("panel").resizable(true).default_size(editor.preferences.panel_width).size_range(widths);
        let shown = panel.show(ui, |ui| {
            // A panel grows to fit what overflows it, even for one frame, and never shrinks back. A child hides that from it.
            let room = ui.available_rect_before_wrap();
            side(&mut ui.new_child(egui::UiBuilder::new().max_rect(room)), editor);
            ui.advance_cursor_after_rect(room);
        });
        editor.preferences.panel_width = shown.response.rect.width().round();
    }
    egui::CentralPanel::no_frame().show(ui, |ui| viewport::show(ui, editor));
    menu::shortcut_list(&context, editor);
    chooser::show(&context, editor);
    questions::show(&context, editor);
    for file in context.input(|input| input.raw.dropped_files.clone()) {
        editor.take_dropped(file.path().into());
    }
    fields::complaint(&context).into_iter().for_each(|complaint| editor.complain(complaint));

    let typing = context.text_edit_focused();
    editor.scratch.busy =
        typing || egui::Popup::is_any_open(&context) || editor.question.is_some() || editor.scratch.chooser.is_some();
    let before =
        (editor.tasks.len(), editor.exporting.running.is_some(), editor.question.is_some(), editor.notice.is_some());
    editor.tick(typing || context.input(|input| input.pointer.primary_down()));
    if before
        != (editor.tasks.len(), editor.exporting.running.is_some(), editor.question.is_some(), editor.notice.is_some())
    {
        context.request_repaint();
    }
}

fn style(context: &egui::Context, scale: f32) {
    context.set_theme(egui::Theme::Dark);
    context.set_zoom_factor(scale);
    context.all_styles_mut(|style| {
        style.visuals.selection.bg_fill = ACCENT;
        style.visuals.selection.stroke.color = Color32::WHITE;
        style.visuals.panel_fill = Color32::from_rgb(33, 35, 38);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(220);
        style.visuals.slider_trailing_fill = true;
        style.visuals.collapsing_header_frame = true;
        style.visuals.weak_text_color = Some(Color32::from_gray(155));
        // A blinking cursor would keep the window awake.
        style.visuals.text_cursor.blink = false;
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = egui::vec2(5.0, 5.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
    });
}

fn side(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(5.0);
    for row in [&TABS[..5], &TABS[5..]] {
        ui.horizontal(|ui| {
            let width = fields::column_width(ui, row.len());
            for &(tab, help) in row {
                let button = egui::Button::new(format!("{tab:?}")).selected(editor.preferences.tab == tab).truncate();
                if ui.add_sized([width, 22.0], button).on_hover_text(help).clicked() {
                    editor.preferences.tab = tab;
                    editor.notice.take_if(|notice| !notice.is_error);
                }
            }
        });
    }
    ui.separator();
    egui::Panel::bottom("status")
        .frame(egui::Frame::NONE.inner_margin(egui::Margin::symmetric(0, 5)))
        .show(ui, |ui| status(ui, editor));
    let tab = editor.preferences.tab;
    egui::ScrollArea::vertical().id_salt(tab as u8).auto_shrink(false).show(ui, |ui| match tab {
        Tab::World => world::show(ui, editor),
        Tab::Land => land::show(ui, editor),
        Tab::Surface => surface::show(ui, editor),
        Tab::Sky => surface::show_sky(ui, editor),
        Tab::Forest => forest::show(ui, editor),
        Tab::Trees => trees::show(ui, editor),
        Tab::Brush => brush::show(ui, editor),
        Tab::View => view::show(ui, editor),
        Tab::Export => export::show(ui, editor),
    });
}

/// What stays in sight whichever tab is open.
fn status(ui: &mut Ui, editor: &mut Editor) {
    export::launcher(ui, editor);
    land::missing_images(ui, editor);
    if let Some(notice) = &editor.notice {
        let text =
            RichText::new(&notice.text).color(if notice.is_error { WARNING } else { Color32::from_rgb(165, 220, 170) });
        let dismissed = ui.horizontal_top(|ui| {
            let dismissed = ui.small_button("×").on_hover_text("Dismiss").clicked();
            let most = ui.ctx().content_rect().height() / 4.0;
            egui::ScrollArea::vertical()
                .id_salt("notice")
                .max_height(most)
                .min_scrolled_height(most)
                .show(ui, |ui| ui.add(egui::Label::new(text).wrap().selectable(true)));
            dismissed
        });
        editor.notice.take_if(|_| dismissed.inner);
    }
    let (eye, chunk) = (editor.pilot.camera.position, ChunkCoord::holding(editor.pilot.camera.ground_position()));
    let place = format!("Chunk {}, {}     x {:.0}  y {:.0}  z {:.0}", chunk.x, chunk.z, eye.x, eye.y, eye.z);
    ui.add(egui::Label::new(place).truncate())
        .on_hover_text("The chunk under the camera, and the camera's position in metres");
}
