//! Text that stays readable over the viewport.

use bevy_egui::egui::{self, Align2, Color32, FontId, Galley, Painter, Pos2, Rect, Ui};
use std::sync::Arc;

/// How far a text stands from the point that it describes, which keeps it clear of the pointer.
const BESIDE: egui::Vec2 = egui::vec2(18.0, 18.0);

/// Draws white `text` on a dark background, at `corner` of the viewport.
pub fn overlay_text(ui: &Ui, viewport: Rect, corner: Align2, font: FontId, text: String) {
    let galley = ui.painter().layout(text, font, Color32::WHITE, viewport.width() - 28.0);
    draw(ui.painter(), corner.align_size_within_rect(galley.size(), viewport.shrink(13.0)).min, galley);
}

/// Draws `text` in the same way, beside `point`.
pub fn text_beside(painter: &Painter, point: Pos2, text: String) {
    let galley = painter.layout_no_wrap(text, FontId::proportional(13.0), Color32::WHITE);
    draw(painter, (point + BESIDE).min(painter.clip_rect().max - galley.size() - BESIDE), galley);
}

fn draw(painter: &Painter, corner: Pos2, galley: Arc<Galley>) {
    painter.rect_filled(Rect::from_min_size(corner, galley.size()).expand(5.0), 4, Color32::from_black_alpha(205));
    painter.galley(corner, galley, Color32::WHITE);
}
