//! The World tab: presets, the seed, blocks, and the Regenerate button.

use super::{
    camera::moves::MoveCamera,
    document::{
        history::Document,
        requests::{Leave, Request},
    },
    frame::{
        menu::{AddToMenu, CONTROL, Menu, MenuEntry},
        parts::{AddParts, Tab},
    },
    widgets::{fields, rows},
};
use crate::streaming::inputs::Regenerate;
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Ui};
use timberline_core::hash;
use timberline_world::block_settings::Blocks;

const TAB: Tab = Tab { name: "World", help: "Presets, the seed and blocks" };

macro_rules! thumbnails {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../assets/thumbnails/", $name, ".png")))),*] };
}

/// Each preset's name and its picture as a PNG. `scripts/gallery` renders the pictures.
pub const THUMBNAILS: [(&str, &[u8]); 23] = thumbnails!(
    "summits",
    "dolomites",
    "iceland",
    "oldwood",
    "winter",
    "continent",
    "valleys",
    "flat",
    "cabin",
    "gorge",
    "lakeland",
    "coast",
    "alpine",
    "hills",
    "fjords",
    "archipelago",
    "canyon",
    "desert",
    "volcanic",
    "highland",
    "caves",
    "blocks",
    "classic"
);

pub(super) fn plugin(app: &mut App) {
    app.add_tab(TAB, show).add_menu_entry(
        MenuEntry::new(Menu::Edit, 30, "Roll a new seed").keys(CONTROL, Key::R),
        |mut document: ResMut<Document>, mut moves: MessageWriter<MoveCamera>| roll_seed(&mut document, &mut moves),
    );
}

/// Gives the world a random seed, and sends the camera to a good view of the new landscape.
fn roll_seed(document: &mut Document, moves: &mut MessageWriter<MoveCamera>) {
    moves.write(MoveCamera::FindView);
    let nanoseconds = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
    document.world.seed = hash::combine(document.world.seed, nanoseconds);
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut moves: MessageWriter<MoveCamera>,
    mut regenerate: MessageWriter<Regenerate>,
    mut requests: MessageWriter<Request>,
    mut thumbnails: Local<Vec<(&'static str, egui::TextureHandle)>>,
) {
    let Document { world, baseline, .. } = &mut *document;
    fields::show_filtered(ui, world, baseline, |name| name == "seed");
    ui.horizontal(|ui| {
        if ui
            .button("New seed")
            .on_hover_text("Another landscape of the same character, and a good view of it")
            .clicked()
        {
            roll_seed(&mut document, &mut moves);
        }
        let help = "Builds everything again, and reads heightmap files afresh. You do not need this after an edit";
        if ui.button("Regenerate").on_hover_text(help).clicked() {
            regenerate.write(Regenerate);
        }
    });
    show_blocks(ui, &mut document.world.blocks);
    if thumbnails.is_empty() {
        for (name, png) in THUMBNAILS {
            let image = decode_png(png).unwrap_or_else(egui::ColorImage::example);
            thumbnails.push((name, ui.ctx().load_texture(name, image, egui::TextureOptions::LINEAR)));
        }
    }
    rows::section(ui, "Presets", true, |ui| {
        let columns = (ui.available_width() / 150.0).max(2.0) as usize;
        let width = rows::column_width(ui, columns);
        for row in thumbnails.chunks(columns) {
            ui.horizontal(|ui| {
                for (name, texture) in row {
                    if show_thumbnail(ui, texture, name, width).clicked() {
                        requests.write(Request::Leave(Leave::Preset(name)));
                    }
                }
            });
        }
    });
}

fn show_blocks(ui: &mut Ui, blocks: &mut Blocks) {
    rows::switch(
        ui,
        "Blocks",
        "Shows the world as blocks, and exports its meshes as blocks too. You can turn this off again.",
        &mut blocks.enabled,
    );
    if blocks.enabled {
        fields::block_size(ui, blocks);
        ui.weak("Scattered rocks and plants are left out of blocks.");
    }
}

fn decode_png(png: &[u8]) -> Option<egui::ColorImage> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().ok()?;
    let mut bytes = vec![0; reader.output_buffer_size()?];
    let frame = reader.next_frame(&mut bytes).ok().filter(|frame| frame.color_type == png::ColorType::Rgb)?;
    Some(egui::ColorImage::from_rgb([frame.width as usize, frame.height as usize], &bytes))
}

fn show_thumbnail(ui: &mut Ui, texture: &egui::TextureHandle, name: &str, width: f32) -> egui::Response {
    let response = ui.add(
        egui::Image::new(texture)
            .fit_to_exact_size(egui::vec2(width, width * 9.0 / 16.0))
            .corner_radius(3)
            .sense(egui::Sense::click()),
    );
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, name));
    let painter = ui.painter();
    let frame = response.rect;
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
