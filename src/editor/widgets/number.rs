//! Sliders, and boxes to type a number in.

use super::rows::{RESET_WIDTH, reset, row};
use bevy_egui::egui::{self, Response, Ui};
use std::cell::Cell;
use timberline_core::settings::{Limits, SEED};

/// The width of the box beside a slider, in points.
const BOX_WIDTH: f32 = 66.0;

/// The key under which egui's memory holds the message about a refused value.
const INPUT_ERROR_ID: &str = "number input error";

/// Takes the message that says why a typed value was refused, if one was.
pub fn take_input_error(context: &egui::Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(egui::Id::new(INPUT_ERROR_ID)))
}

/// What a box remembers while it has the keyboard focus.
#[derive(Clone, Copy)]
struct TypingState {
    /// The value from before the typing began, which Esc restores.
    before: f64,
    /// The value as it was typed. The setting may hold it less precisely.
    number: f64,
    /// Whether the present text is not a number within the limits.
    refused: bool,
}

/// Shows a box to type or drag a number in.
///
/// A number applies as it is typed, so that no save, click or quit can miss it. Esc restores the old value. So does
/// text that is not a number within `limits`, and a notice then says why.
pub fn number_box(ui: &mut Ui, name: &str, value: &mut f64, limits: Limits, whole: bool, width: f32) -> Response {
    let key = ui.next_auto_id();
    let typing: Option<TypingState> = ui.data(|data| data.get_temp(key));
    let TypingState { before, number, refused } =
        typing.unwrap_or(TypingState { before: *value, number: *value, refused: false });
    let refused = Cell::new(refused);
    let parse_typed = |text: &str| {
        let typed = parse(text, limits);
        refused.set(typed.is_none());
        // The box shows a rounded value. If that text is unchanged, the precise value must stay.
        let is_new = |typed: &f64| format_number(before, whole).parse() != Ok(*typed);
        Some(typed.filter(is_new).unwrap_or(before))
    };
    let speed =
        if limits.logarithmic { (value.abs() * 0.01).max(0.01) } else { ((limits.max - limits.min) / 400.0).min(1.0) };
    let unit = if matches!(limits.unit, "" | "°" | "×") { limits.unit.into() } else { format!(" {}", limits.unit) };
    let mut edited = number;
    let field = egui::DragValue::new(&mut edited).speed(speed).suffix(unit).custom_parser(parse_typed);
    let response = ui.add_sized([width, 18.0], field.custom_formatter(|number, _| format_number(number, whole)));

    let escaped = typing.is_some() && ui.input(|input| input.key_pressed(egui::Key::Escape));
    if escaped {
        edited = before;
    }
    if edited != number {
        edited = edited.clamp(limits.min, limits.max);
        *value = if whole { edited.round() } else { edited };
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(key, TypingState { before, number: edited, refused: refused.get() }));
    } else if typing.is_some() {
        ui.data_mut(|data| data.remove::<TypingState>(key));
        ui.ctx().request_repaint();
        if refused.get() && !escaped {
            let error = format!("{name} must be a number from {}.", limits.describe());
            ui.data_mut(|data| data.insert_temp(egui::Id::new(INPUT_ERROR_ID), error));
        }
    }
    response
}

/// Parses a number within `limits`, with or without its unit, and with a decimal point or comma. Metres may be given in
/// km.
fn parse(text: &str, limits: Limits) -> Option<f64> {
    let (digits, factor) = match text.trim().strip_suffix("km") {
        Some(kilometres) if limits.unit == "m" => (kilometres, 1000.0),
        _ => (text.trim().trim_end_matches(limits.unit), 1.0),
    };
    let number = factor * digits.trim().replace(',', ".").replace('−', "-").parse::<f64>().ok()?;
    (limits.min..=limits.max).contains(&number).then_some(number)
}

/// Formats a number to about four significant digits, without trailing zeros.
fn format_number(number: f64, whole: bool) -> String {
    let decimals = if whole { 0 } else { (3.0 - number.abs().max(0.1).log10().floor()).clamp(0.0, 3.0) as usize };
    let text = format!("{number:.decimals$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// Shows a row with a slider, a box and a reset button. A seed gets a Next button in place of the slider.
pub fn number<T: egui::emath::Numeric>(ui: &mut Ui, name: &str, help: &str, value: &mut T, default: T, limits: Limits) {
    let help = format!("{help}\nRange: {}", limits.describe());
    row(ui, name, &help, |ui, label| {
        let mut number = value.to_f64();
        if limits.max == SEED.max {
            number_box(ui, name, &mut number, limits, true, 96.0).labelled_by(label.id).on_hover_text(&help);
            if ui.button("Next").on_hover_text("The next seed").clicked() {
                number = f64::from((number as u32).wrapping_add(1));
            }
        } else {
            ui.spacing_mut().slider_width = (ui.available_width() - BOX_WIDTH - RESET_WIDTH - 8.0).max(24.0);
            let mut slider_value = number;
            let slider = egui::Slider::new(&mut slider_value, limits.min..=limits.max)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits);
            let smallest = if limits.min > 0.0 { limits.min } else { (limits.max / 500.0).min(20.0) };
            let slider = slider.logarithmic(limits.logarithmic).smallest_positive(smallest);
            if ui
                .add(if T::INTEGRAL { slider.integer() } else { slider })
                .labelled_by(label.id)
                .on_hover_text(&help)
                .changed()
            {
                number = slider_value;
            }
            number_box(ui, name, &mut number, limits, T::INTEGRAL, BOX_WIDTH).labelled_by(label.id);
        }
        *value = T::from_f64(number);
        reset(ui, value, default);
    });
}

/// Shows a row with two boxes. Returns whether either value changed.
pub fn number_pair<T: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    values: [&mut T; 2],
    limits: Limits,
) -> bool {
    row(ui, name, help, |ui, label| {
        let mut changed = false;
        for value in values {
            let mut number = value.to_f64();
            number_box(ui, name, &mut number, limits, T::INTEGRAL, 70.0).labelled_by(label.id);
            changed |= number != value.to_f64();
            *value = T::from_f64(number);
        }
        changed
    })
}
