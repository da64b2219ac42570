//! The World tab: presets, the seed, and building again.

use super::fields;
use crate::editor::{actions::Leave, state::Editor};
use bevy_egui::egui::{self, Ui};

macro_rules! thumbnails {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../../assets/thumbnails/", $name, ".png")))),*] };
}

/// `scripts/gallery` renders these.
pub const THUMBNAILS: [(&str, &[u8]); 9] =
    thumbnails!("alpine", "hills", "fjords", "archipelago", "canyon", "desert", "volcanic", "highland", "classic");

fn decode(png: &[u8]) -> Option<egui::ColorImage> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().ok()?;
    let mut bytes = vec![0; reader.output_buffer_size()?];
    let frame = reader.next_frame(&mut bytes).ok().filter(|frame| frame.color_type == png::ColorType::Rgb)?;
    Some(egui::ColorImage::from_rgb([frame.width as usize, frame.height as usize], &bytes))
}

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    fields::some(ui, &mut editor.document.world, &editor.document.opened, |name| name == "seed");
    ui.horizontal(|ui| {
        if ui.button("New seed").on_hover_text("Another landscape of the same character").clicked() {
            editor.new_seed();
        }
        if ui
            .button("Regenerate")
            .on_hover_text("Builds everything again, and reads heightmaps afresh. Edits apply without it")
            .clicked()
        {
            editor.scene.generation += 1;
        }
    });
    fields::section(ui, "Presets", true, |ui| {
        if editor.scratch.thumbnails.is_empty() {
            let load = |(name, png): (&str, &[u8])| {
                ui.ctx().load_texture(
                    name,
                    decode(png).unwrap_or_else(egui::ColorImage::example),
                    egui::TextureOptions::LINEAR,
                )
            };
            editor.scratch.thumbnails = THUMBNAILS.map(load).into();
        }
        let columns = (ui.available_width() / 150.0).max(2.0) as usize;
        let width = fields::column_width(ui, columns);
        for row in editor.scratch.thumbnails.clone().iter().zip(THUMBNAILS).collect::<Vec<_>>().chunks(columns) {
            ui.horizontal(|ui| {
                for &(texture, (name, _)) in row {
                    if thumbnail(ui, texture, name, width).clicked() {
                        editor.ask_to_leave(Leave::Preset(name));
                    }
                }
            });
        }
    });
}

fn thumbnail(ui: &mut Ui, texture: &egui::TextureHandle, name: &str, width: f32) -> egui::Response {
    let response = ui.add(
        egui::Image::new(texture)
            .fit_to_exact_size(egui::vec2(width, width * 9.0 / 16.0))
            .corner_radius(3)
            .sense(egui::Sense::click()),
    );
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, name));
    let (painter, frame) = (ui.painter(), response.rect);
    painter.rect_filled(frame.with_min_y(frame.bottom() - 18.0), 3, egui::Color32::from_black_alpha(228));
    painter.text(
        frame.left_bottom() + egui::vec2(5.0, -2.0),
        egui::Align2::LEFT_BOTTOM,
        name,
        egui::FontId::proportional(13.0),
        egui::Color32::WHITE,
    );
    if response.hovered() {
        painter.rect_stroke(frame, 3, (2.0, egui::Color32::WHITE), egui::StrokeKind::Inside);
    }
    response
}
