//! Sections, labelled rows, switches, choices and lists.

use bevy_egui::egui::{self, Align, Layout, Response, Ui};
use timberline_core::settings::NAME;

pub(super) const RESET_WIDTH: f32 = 20.0;

/// A setting's name as the panel writes it.
pub(super) fn title(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..].replace('_', " ")
}

/// The width of each of `count` things side by side.
pub fn column_width(ui: &Ui, count: usize) -> f32 {
    let gap = ui.spacing().item_spacing.x;
    ((ui.available_width() + gap) / count as f32 - gap).floor()
}

pub fn section(ui: &mut Ui, name: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(egui::RichText::new(name).strong()).default_open(open).show_unindented(ui, |ui| {
        ui.push_id(name, contents);
        ui.add_space(3.0);
    });
}

/// A labelled row. `contents` gets the label, to name its control by.
pub fn row<T>(ui: &mut Ui, name: &str, help: &str, contents: impl FnOnce(&mut Ui, &Response) -> T) -> T {
    let row = ui.horizontal(|ui| {
        let size = egui::vec2((0.3 * ui.available_width()).clamp(82.0, 130.0).floor(), 18.0);
        let label = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(egui::Label::new(name).truncate().show_tooltip_when_elided(false))
                .on_hover_text(format!("{name}\n{help}"))
        });
        ui.push_id(name, |ui| contents(ui, &label.inner)).inner
    });
    row.inner
}

pub(super) fn reset<T: PartialEq>(ui: &mut Ui, value: &mut T, default: T) {
    let button = egui::Button::new("⟲").frame(false).min_size(egui::vec2(RESET_WIDTH - 5.0, 0.0));
    if ui.add_enabled(*value != default, button).on_hover_text("Reset to the value that it started with").clicked() {
        *value = default;
    }
}

pub fn switch(ui: &mut Ui, name: &str, help: &str, on: &mut bool) -> bool {
    row(ui, name, help, |ui, _| {
        let response = ui.add(egui::Checkbox::without_text(on));
        // Its own empty text would hide its row's label from a screen reader.
        response.widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::Checkbox, ui.is_enabled(), *on, name));
        response.on_hover_text(help).changed()
    })
}

/// One button for each option. Says whether another was chosen.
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

/// A framed block for each entry of a list, with a button to remove it, and one to add what `new` makes.
pub fn list<T>(
    ui: &mut Ui,
    noun: &str,
    entries: &mut Vec<T>,
    most: usize,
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
        .add_enabled(entries.len() < most, egui::Button::new(format!("Add {noun}")))
        .on_disabled_hover_text(format!("The limit is {most}"))
        .clicked()
    {
        entries.push(new(entries));
    }
}

/// Chooses one of `names`, or the empty name, which is shown as `none`. Says whether another was chosen.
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

/// A name that others refer to. Returns the typed one whenever that is new, not empty and not `taken`.
pub fn unique_name(ui: &mut Ui, name: &str, taken: impl Fn(&str) -> bool) -> Option<String> {
    row(ui, "Name", "It must differ from the others' names", |ui, label| {
        let key = label.id.with("typed");
        let mut typed = ui.data(|data| data.get_temp(key)).unwrap_or_else(|| name.to_owned());
        let is_usable = |typed: &str| typed == name || (!typed.is_empty() && !taken(typed));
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
