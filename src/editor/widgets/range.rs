//! A slider with two handles, drawn over a histogram of the values that it selects among.

use super::ACCENT;
use bevy_egui::egui::{self, Color32, Rect, Ui, pos2};
use std::ops::RangeInclusive;

const HEIGHT: f32 = 44.0;
const BINS: usize = 40;
const HANDLE_WIDTH: f32 = 5.0;
const UNSELECTED_BAR: Color32 = Color32::from_gray(85);

pub struct RangeSlider<'a> {
    /// The values at the slider's two ends.
    pub span: RangeInclusive<f32>,
    pub values: &'a [f32],
    /// Whether the range may run off the upper end and come back at the lower, as compass directions do.
    pub wraps: bool,
}

impl RangeSlider<'_> {
    /// Shows the slider for the range between `ends`. Returns the index of the end that the artist has moved, if any.
    pub fn show(&self, ui: &mut Ui, ends: &mut [f32; 2]) -> Option<usize> {
        let (rect, response) = ui.allocate_exact_size(egui::vec2(ui.available_width(), HEIGHT), egui::Sense::drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "Range"));
        let track = rect.shrink2(egui::vec2(HANDLE_WIDTH, 2.0));
        let to_x = |value: f32| egui::remap_clamp(value, self.span.clone(), track.x_range());

        let mut moved = None;
        if let Some(pointer) = response.interact_pointer_pos() {
            // The handle that is nearer when the button goes down stays in hand.
            if ui.input(|input| input.pointer.any_pressed()) {
                let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
                let [lower, upper] = ends.map(|end| (to_x(end) - origin.x).abs());
                let is_upper = upper < lower || (upper == lower && origin.x > to_x(ends[1]));
                ui.data_mut(|data| data.insert_temp(response.id, usize::from(is_upper)));
            }
            let held: usize = ui.data(|data| data.get_temp(response.id)).unwrap_or_default();
            let value = self.rounded(egui::remap_clamp(pointer.x, track.x_range(), self.span.clone()));
            ends[held] = match held {
                _ if self.wraps => value,
                0 => value.min(ends[1]),
                _ => value.max(ends[0]),
            };
            moved = Some(held);
        }

        ui.painter().rect_filled(rect, 3, ui.visuals().extreme_bg_color);
        self.draw_histogram(ui, track, *ends);
        for end in *ends {
            let handle = Rect::from_center_size(pos2(to_x(end), rect.center().y), egui::vec2(HANDLE_WIDTH, HEIGHT));
            ui.painter().rect_filled(handle, 2, ui.style().interact(&response).fg_stroke.color);
        }
        response.on_hover_text("Drag either end. The bars show how much of the ground in view has each value");
        moved
    }

    /// Rounds to the power of ten that is just finer than a pixel of the slider. Its ends stay exact.
    fn rounded(&self, value: f32) -> f32 {
        let (first, last) = (*self.span.start(), *self.span.end());
        let per_unit = 10_f32.powf((200.0 / (last - first)).log10().ceil());
        if value == first || value == last { value } else { (value * per_unit).round() / per_unit }
    }

    fn draw_histogram(&self, ui: &Ui, track: Rect, [from, to]: [f32; 2]) {
        let mut counts = [0.0_f32; BINS];
        for &value in self.values {
            counts[egui::remap_clamp(value, self.span.clone(), 0.0..=BINS as f32 - 0.01) as usize] += 1.0;
        }
        let most = counts.iter().copied().fold(1.0, f32::max);
        let width = track.width() / BINS as f32;
        for (bin, count) in counts.into_iter().enumerate() {
            let middle = egui::lerp(self.span.clone(), (bin as f32 + 0.5) / BINS as f32);
            let is_selected =
                if self.wraps && from > to { middle >= from || middle <= to } else { (from..=to).contains(&middle) };
            // The square root keeps rare values visible.
            let top = track.bottom() - 1.0 - (track.height() - 1.0) * (count / most).sqrt();
            let left = track.left() + bin as f32 * width;
            let bar = Rect::from_min_max(pos2(left, top), pos2(left + width - 1.0, track.bottom()));
            ui.painter().rect_filled(bar, 0, if is_selected { ACCENT.gamma_multiply(1.5) } else { UNSELECTED_BAR });
        }
    }
}
