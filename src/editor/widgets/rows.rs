//! Sections, labelled rows, switches, choices and lists.

use bevy_egui::egui::{self, Align, Layout, Response, Ui};
use timberline_core::settings::NAME;

pub(super) const RESET_WIDTH: f32 = 20.0;

/// The label for a setting's field name: "Bank slope" for `bank_slope`.
pub(super) fn title(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..].replace('_', " ")
}

/// The width of each of `count` equal columns that fill the available space.
pub fn column_width(ui: &Ui, count: usize) -> f32 {
    let gap = ui.spacing().item_spacing.x;
    ((ui.available_width() + gap) / count as f32 - gap).floor()
}

/// Shows a collapsible section, which starts unfolded if `open` is true.
pub fn section(ui: &mut Ui, name: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(egui::RichText::new(name).strong()).default_open(open).show_unindented(ui, |ui| {
        ui.push_id(name, contents);
        ui.add_space(3.0);
    });
}

/// Shows a row with a label and its tooltip. `contents` is handed the label, to name its control for screen readers and
/// tests.
pub fn row<T>(ui: &mut Ui, name: &str, help: &str, contents: impl FnOnce(&mut Ui, &Response) -> T) -> T {
    let row = ui.horizontal(|ui| {
        let size = egui::vec2((0.3 * ui.available_width()).clamp(82.0, 130.0).floor(), 18.0);
        let label = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(egui::Label::new(name).wrap()).on_hover_text(format!("{name}\n{help}"))
        });
        ui.push_id(name, |ui| contents(ui, &label.inner)).inner
    });
    row.inner
}

/// Shows the button that sets `value` back to `default`.
pub(super) fn reset<T: PartialEq>(ui: &mut Ui, value: &mut T, default: T) {
    let button = egui::Button::new("⟲").frame(false).min_size(egui::vec2(RESET_WIDTH - 5.0, 0.0));
    if ui.add_enabled(*value != default, button).on_hover_text("Reset to the value that it started with").clicked() {
        *value = default;
    }
}

/// Shows a row with a checkbox. Returns whether that was toggled.
pub fn switch(ui: &mut Ui, name: &str, help: &str, on: &mut bool) -> bool {
    row(ui, name, help, |ui, _| {
        let response = ui.add(egui::Checkbox::without_text(on));
        // The checkbox's own text is empty, and would hide the row's label from a screen reader.
        response.widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::Checkbox, ui.is_enabled(), *on, name));
        response.on_hover_text(help).changed()
    })
}

/// Shows a button for each option. Returns whether the choice changed.
pub fn options<T: PartialEq + Copy>(
    ui: &mut Ui,
    value: &mut T,
    options: impl IntoIterator<Item = (T, impl Into<egui::WidgetText>)>,
) -> bool {
    let before = *value;
    ui.horizontal_wrapped(|ui| {
        for (option, name) in options {
            if ui.add(egui::Button::new(name).selected(*value == option)).clicked() {
                *value = option;
            }
        }
    });
    *value != before
}

/// Shows a framed block with a Remove button for each entry of a list, and a button that adds the entry that `new`
/// makes.
pub fn list<T>(
    ui: &mut Ui,
    noun: &str,
    entries: &mut Vec<T>,
    max_count: usize,
    new: impl FnOnce(&[T]) -> T,
    mut show: impl FnMut(&mut Ui, usize, &mut T),
) {
    let mut removed = None;
    for (index, entry) in entries.iter_mut().enumerate() {
        ui.push_id(index, |ui| {
            egui::Frame::group(ui.style()).inner_margin(4).show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.weak(format!("{} {}", title(noun), index + 1));
                    if ui
                        .with_layout(Layout::right_to_left(Align::Center), |ui| ui.small_button("Remove"))
                        .inner
                        .clicked()
                    {
                        removed = Some(index);
                    }
                });
                show(ui, index, entry);
            });
        });
    }
    if let Some(index) = removed {
        entries.remove(index);
    }
    if ui
        .add_enabled(entries.len() < max_count, egui::Button::new(format!("Add {noun}")))
        .on_disabled_hover_text(format!("The limit is {max_count}"))
        .clicked()
    {
        entries.push(new(entries));
    }
}

/// Shows a drop-down list of `names` and the empty name, which is labelled `none`. Returns whether the choice changed.
pub fn name_choice<'a>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    chosen: &mut String,
    none: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> bool {
    row(ui, label, help, |ui, label| {
        let before = chosen.clone();
        let list = egui::ComboBox::from_id_salt(label.id).height(420.0).truncate();
        let list = list.selected_text(if chosen.is_empty() { none } else { &before }).show_ui(ui, |ui| {
            ui.selectable_value(chosen, String::new(), none);
            for name in names.into_iter().filter(|name| !name.is_empty()) {
                ui.selectable_value(chosen, name.into(), name);
            }
        });
        list.response.labelled_by(label.id).on_hover_text(help);
        *chosen != before
    })
}

/// Shows a text field for a name that other settings refer to. Returns the typed name whenever that is new, not empty
/// and not taken.
pub fn unique_name(ui: &mut Ui, name: &str, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    row(ui, "Name", "The name must be unique, because other settings refer to it", |ui, label| {
        let key = label.id.with("typed");
        let mut typed = ui.data(|data| data.get_temp(key)).unwrap_or_else(|| name.to_owned());
        let is_usable = |typed: &str| typed == name || (!typed.is_empty() && !is_taken(typed));
        let colour = (!is_usable(&typed)).then_some(super::WARNING);
        let field = egui::TextEdit::singleline(&mut typed).char_limit(NAME.max as usize).text_color_opt(colour);
        let response = ui.add(field.desired_width(f32::INFINITY)).labelled_by(label.id);
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(key, typed.clone()));
        } else {
            ui.data_mut(|data| data.remove::<String>(key));
        }
        (response.changed() && typed != name && is_usable(&typed)).then_some(typed)
    })
}
