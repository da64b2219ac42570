//! What a kind of thing is handed to show the settings of the selected one, and the rows that all kinds use.

use crate::editor::{
    frame::tasks::MainThreadCallback,
    widgets::{fields, rows},
};
use bevy_egui::egui::{self, Ui};
use timberline_core::settings::Settings;
use timberline_world::World;

pub struct SettingsPanel<'a> {
    pub world: &'a mut World,
    /// The index of the selected thing in its kind's list.
    pub index: usize,
    /// Whether clicks on the ground add to the selected thing.
    pub is_extending: bool,
    /// Messages to send once the panel has been shown.
    pub outbox: &'a mut Vec<MainThreadCallback>,
}

impl SettingsPanel<'_> {
    /// Shows a button that makes the next clicks on the ground add to the selected thing.
    pub fn extend_button(&mut self, ui: &mut Ui, label: &str, help: &str) {
        let button = ui.add_enabled(!self.is_extending, egui::Button::new(label));
        self.is_extending |= button.on_hover_text(help).clicked();
    }
}

/// Names of fields, each with whether it applies to the selected thing.
type FieldFilter<'a> = &'a [(&'a str, bool)];

/// Shows a row for each field that applies. The reset buttons go back to `baseline`.
pub fn show_fields<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, baseline: &T, filter: FieldFilter) {
    fields::show_filtered(ui, settings, baseline, |name| filter.contains(&(name, true)));
}

/// Shows the rarely used fields, in a section that starts folded.
pub fn show_folded_fields<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, baseline: &T, filter: FieldFilter) {
    rows::section(ui, "More", false, |ui| show_fields(ui, settings, baseline, filter));
}
