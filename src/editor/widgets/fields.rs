//! Turns declared settings into rows of the panel, each with a name, a control, a unit, a tooltip and a reset button.

use super::{
    colour::colour_row,
    number::number,
    rows::{name_choice, options, row, section, switch, title},
};
use bevy_egui::egui::{self, Ui};
use timberline_core::settings::{SettingField, Settings, Value};
use timberline_terrain::{regions::Region, water_colour::WaterColour};
use timberline_world::block_settings::{BLOCK_SIZES, Blocks};

/// Shows a row for each setting whose name `is_shown` accepts, and a section for each group. The reset buttons go back
/// to `defaults`. Lists are left to the caller.
pub fn show_filtered<T: Settings + Clone>(
    ui: &mut Ui,
    settings: &mut T,
    defaults: &T,
    is_shown: impl Fn(&str) -> bool,
) {
    show_rows(ui, settings, &mut defaults.clone(), &is_shown);
}

/// Shows a row for every setting. The reset buttons go back to `defaults`.
pub fn show_all<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, defaults: &T) {
    show_filtered(ui, settings, defaults, |_| true);
}

/// The values that the reset buttons of a list's entry go back to. An entry that has no baseline gets the defaults.
pub fn baseline_of<T: Clone + Default>(baselines: &[T], index: usize) -> T {
    baselines.get(index).cloned().unwrap_or_default()
}

fn show_rows(ui: &mut Ui, settings: &mut dyn Settings, defaults: &mut dyn Settings, is_shown: &dyn Fn(&str) -> bool) {
    for (SettingField { name, help, limits, value }, default) in
        settings.fields().into_iter().zip(defaults.fields()).filter(|(field, _)| is_shown(field.name))
    {
        let name = &title(name);
        match (value, default.value) {
            (Value::F32(value), Value::F32(default)) => number(ui, name, help, value, *default, limits),
            (Value::F64(value), Value::F64(default)) => number(ui, name, help, value, *default, limits),
            (Value::U32(value), Value::U32(default)) => number(ui, name, help, value, *default, limits),
            (Value::I32(value), Value::I32(default)) => number(ui, name, help, value, *default, limits),
            (Value::Bool(on), _) => _ = switch(ui, name, help, on),
            (Value::Colour(colour), Value::Colour(default)) => colour_row(ui, name, help, colour, *default),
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
                section(ui, name, false, |ui| show_rows(ui, group, defaults, &|_| true))
            }
            _ => {}
        }
    }
}

/// Shows a drop-down list for the painted region that something is limited to.
pub fn region(ui: &mut Ui, chosen: &mut String, regions: &[Region]) {
    let help = "Limits this to a painted region. Paint one in the Place tab";
    name_choice(ui, "Region", help, chosen, "Everywhere", regions.iter().map(|region| region.name.as_str()));
}

/// Shows the switch that gives a lake or a river a colour of its own, and that colour once it has one.
pub fn water_colour(ui: &mut Ui, water: &mut WaterColour) {
    let has_own = water.own_colour;
    show_filtered(ui, water, &WaterColour::default(), |name| has_own || name == "own_colour");
}

pub fn block_size(ui: &mut Ui, blocks: &mut Blocks) {
    row(ui, "Block size", "The side of a block, in metres.", |ui, _| {
        options(ui, &mut blocks.size, BLOCK_SIZES.map(|size| (size, size.to_string())));
        ui.weak("m");
    });
}
