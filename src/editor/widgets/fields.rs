//! A row of the panel for each declared setting: its name, its control, its unit, its help and its reset.

use super::{
    number::number,
    rows::{name_choice, options, reset, row, section, switch, title},
};
use bevy_egui::egui::{self, Ui};
use timberline_core::settings::{SettingField, Settings, Value};
use timberline_terrain::regions::Region;
use timberline_world::block_settings::{BLOCK_SIZES, Blocks};

/// A row for each setting that `shown` accepts by name, and a section for each group. `defaults` is what the
/// resets go back to. Lists are left to the caller.
pub fn some<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, defaults: &T, shown: impl Fn(&str) -> bool) {
    rows(ui, settings, &mut defaults.clone(), &shown);
}

pub fn all<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, defaults: &T) {
    some(ui, settings, defaults, |_| true);
}

/// What the resets of a list's entry go back to.
pub fn baseline_of<T: Clone + Default>(baselines: &[T], index: usize) -> T {
    baselines.get(index).cloned().unwrap_or_default()
}

fn rows(ui: &mut Ui, settings: &mut dyn Settings, defaults: &mut dyn Settings, shown: &dyn Fn(&str) -> bool) {
    for (SettingField { name, help, limits, value }, default) in
        settings.fields().into_iter().zip(defaults.fields()).filter(|(field, _)| shown(field.name))
    {
        let name = &title(name);
        match (value, default.value) {
            (Value::Number(value), Value::Number(default)) => number(ui, name, help, value, *default, limits),
            (Value::Precise(value), Value::Precise(default)) => number(ui, name, help, value, *default, limits),
            (Value::Whole(value), Value::Whole(default)) => number(ui, name, help, value, *default, limits),
            (Value::Signed(value), Value::Signed(default)) => number(ui, name, help, value, *default, limits),
            (Value::Switch(on), _) => _ = switch(ui, name, help, on),
            (Value::Colour(colour), Value::Colour(default)) => row(ui, name, help, |ui, label| {
                let mut bytes = colour.0.map(timberline_core::colour::byte);
                if ui.color_edit_button_srgb(&mut bytes).labelled_by(label.id).on_hover_text(help).changed() {
                    colour.0 = bytes.map(|byte| (f32::from(byte) / 0.255).round() / 1000.0);
                }
                reset(ui, colour, *default);
            }),
            (Value::Text(text), _) => row(ui, name, help, |ui, label| {
                ui.add(egui::TextEdit::singleline(text).char_limit(limits.max as usize).desired_width(f32::INFINITY))
                    .labelled_by(label.id);
            }),
            (Value::Choice(choice), _) => row(ui, name, help, |ui, label| {
                let names = choice.names();
                let mut chosen = choice.chosen();
                let list = egui::ComboBox::from_id_salt(name).height(400.0);
                list.show_index(ui, &mut chosen, names.len(), |index| names[index])
                    .labelled_by(label.id)
                    .on_hover_text(help);
                choice.choose(chosen);
            }),
            (Value::Group(group), Value::Group(defaults)) => {
                section(ui, name, false, |ui| rows(ui, group, defaults, &|_| true))
            }
            _ => {}
        }
    }
}

/// Chooses the painted region that something keeps to.
pub fn region(ui: &mut Ui, chosen: &mut String, regions: &[Region]) {
    let help = "The painted region that it keeps to. Paint one in the Place tab";
    name_choice(ui, "Region", help, chosen, "Everywhere", regions.iter().map(|region| region.name.as_str()));
}

pub fn block_size(ui: &mut Ui, blocks: &mut Blocks) {
    row(ui, "Block size", "The side of a block, in metres.", |ui, _| {
        options(ui, &mut blocks.size, BLOCK_SIZES.map(|size| (size, size.to_string())));
        ui.weak("m");
    });
}
