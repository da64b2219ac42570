//! Text that stays readable over the viewport.

use bevy_egui::egui::{Align2, Color32, FontId, Rect, Ui};

/// Draws white `text` on a dark background, at `corner` of the viewport.
pub fn overlay_text(ui: &Ui, viewport: Rect, corner: Align2, font: FontId, text: String) {
    let galley = ui.painter().layout(text, font, Color32::WHITE, viewport.width() - 28.0);
    let rect = corner.align_size_within_rect(galley.size(), viewport.shrink(13.0));
    ui.painter().rect_filled(rect.expand(5.0), 4, Color32::from_black_alpha(205));
    ui.painter().galley(rect.min, galley, Color32::WHITE);
}
