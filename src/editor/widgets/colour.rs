//! The row for a colour: a picker, and a field for its hexadecimal code.

use super::rows::{reset, row};
use bevy_egui::egui::{self, Color32, Ui};
use timberline_core::colour::{Colour, from_rgb8, to_unorm8};

const HEX_FIELD_WIDTH: f32 = 66.0;

pub fn to_color32(srgb: glam::Vec3) -> Color32 {
    let [red, green, blue] = srgb.to_array().map(to_unorm8);
    Color32::from_rgb(red, green, blue)
}

/// Parses six hexadecimal digits, with or without a `#` before them.
fn parse_hex(text: &str) -> Option<[u8; 3]> {
    let digits = text.trim().trim_start_matches('#');
    let is_code = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok().filter(|_| is_code)?.to_be_bytes();
    Some([red, green, blue])
}

pub fn colour_row(ui: &mut Ui, name: &str, help: &str, colour: &mut Colour, default: Colour) {
    row(ui, name, help, |ui, label| {
        let before = colour.0.map(to_unorm8);
        let mut bytes = before;
        ui.color_edit_button_srgb(&mut bytes).labelled_by(label.id).on_hover_text(help);

        // The field keeps its text while it has the focus, since half a code is no colour yet.
        let key = label.id.with("hex");
        let code = || format!("#{}", Colour(from_rgb8(bytes).into()).hex_digits());
        let mut typed = ui.data(|data| data.get_temp(key)).unwrap_or_else(code);
        let text_colour = parse_hex(&typed).is_none().then_some(super::WARNING);
        let field = egui::TextEdit::singleline(&mut typed).desired_width(HEX_FIELD_WIDTH).text_color_opt(text_colour);
        let response =
            ui.add(field).labelled_by(label.id).on_hover_text("The colour's hexadecimal code, such as #6b8e23");
        if response.changed() {
            bytes = parse_hex(&typed).unwrap_or(bytes);
        }
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(key, typed));
        } else {
            ui.data_mut(|data| data.remove::<String>(key));
        }

        if bytes != before {
            *colour = Colour::rounded(from_rgb8(bytes));
        }
        reset(ui, colour, default);
    });
}
