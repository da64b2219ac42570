//! The drop-down list by which a setting chooses a mask. Any mask that the pointer is on tints the land.

use super::rows::row;
use bevy_egui::egui::{self, Response, Ui};
use timberline_terrain::masks::{
    ready::ready_masks,
    settings::{MAX_MASKS, Mask},
};

/// The key under which egui's memory holds the name of the mask that the pointer is on.
const HOVERED_ID: &str = "hovered mask";

/// Lets the mask called `name` tint the land in this frame, if the pointer is on `response`.
pub fn tint_on_hover(response: &Response, name: &str) {
    if response.hovered() && !name.is_empty() {
        response.ctx.data_mut(|data| data.insert_temp(egui::Id::new(HOVERED_ID), name.to_owned()));
    }
}

/// Takes the name of the mask that the pointer was on in this frame.
pub fn take_hovered_mask(context: &egui::Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(egui::Id::new(HOVERED_ID)))
}

/// Shows the world's `masks`, and the ready ones that it lacks. Choosing one of those adds it. `none` is the label of
/// the empty name.
pub fn mask_choice(ui: &mut Ui, label: &str, none: &str, chosen: &mut String, masks: &mut Vec<Mask>) {
    let help = "A mask from the Masks tab. It tints the land while the pointer is on it";
    row(ui, label, help, |ui, label| {
        let list = egui::ComboBox::from_id_salt(label.id).height(420.0).truncate();
        let list = list.selected_text(if chosen.is_empty() { none } else { chosen.as_str() }).show_ui(ui, |ui| {
            ui.selectable_value(chosen, String::new(), none);
            for mask in masks.iter() {
                tint_on_hover(&ui.selectable_value(chosen, mask.name.clone(), &mask.name), &mask.name);
            }
            for (ready, help) in ready_masks() {
                let can_add = masks.len() < MAX_MASKS && masks.iter().all(|mask| mask.name != ready.name);
                if can_add && ui.selectable_label(false, format!("New: {}", ready.name)).on_hover_text(help).clicked() {
                    *chosen = ready.name.clone();
                    masks.push(ready);
                }
            }
        });
        tint_on_hover(&list.response.labelled_by(label.id), chosen);
    });
}
