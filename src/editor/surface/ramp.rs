//! The controls for a material's colour ramp.

use super::files::{FileUse, choose_file};
use crate::editor::{
    frame::file_dialog::FileDialog,
    widgets::{
        colour::{colour_row, to_color32},
        mask_choice::mask_choice,
        rows,
    },
};
use bevy_egui::egui::{self, Response, Ui};
use timberline_core::colour::Colour;
use timberline_terrain::masks::settings::Mask;
use timberline_world::surface::materials::{
    ramp::colour_at,
    ready::ready_materials,
    settings::{GroundMaterial, MAX_RAMP_COLOURS},
};

/// A ramp is drawn as this many strips of colour.
const STRIPS: u16 = 48;
/// The width of a ramp in the list of ready ones, in points.
const OFFER_WIDTH: f32 = 110.0;

fn show_gradient(ui: &mut Ui, colours: &[Colour], width: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(egui::vec2(width, 16.0), egui::Sense::click());
    for strip in 0..STRIPS {
        let [left, right] = [strip, strip + 1].map(|edge| f32::from(edge) / f32::from(STRIPS));
        let part = egui::Rect::from_min_max(rect.lerp_inside([left, 0.0]), rect.lerp_inside([right, 1.0]));
        ui.painter().rect_filled(part, 0, to_color32(colour_at(colours, (left + right) / 2.0)));
    }
    response
}

pub fn show(ui: &mut Ui, material: &mut GroundMaterial, masks: &mut Vec<Mask>, dialog: &mut FileDialog) {
    rows::row(ui, "Ramp", "Colours that replace the material's own, and follow a mask.", |ui, _| {
        ui.menu_button(if material.ramp.is_empty() { "None" } else { "Change" }, |ui| {
            show_offers(ui, material, dialog)
        });
        if !material.ramp.is_empty() {
            show_gradient(ui, &material.ramp, ui.available_width());
        }
    });
    if material.ramp.len() > 1 {
        mask_choice(ui, "Follows", "Moist to dry", &mut material.ramp_mask, masks);
    }
    if !material.ramp.is_empty() {
        rows::section(ui, "The ramp's colours", false, |ui| show_colours(ui, &mut material.ramp));
    }
}

fn show_offers(ui: &mut Ui, material: &mut GroundMaterial, dialog: &mut FileDialog) {
    if ui.button("No ramp").clicked() {
        material.ramp.clear();
    }
    let help = "Takes a photograph's colours, from dark to light. You can also drop one on the window";
    if ui.button("From a photograph…").on_hover_text(help).clicked() {
        choose_file(dialog, FileUse::Ramp(material.name.clone()));
    }
    for ready in ready_materials() {
        ui.horizontal(|ui| {
            if show_gradient(ui, &ready.ramp, OFFER_WIDTH).clicked() | ui.button(&ready.name).clicked() {
                material.ramp = ready.ramp;
            }
        });
    }
}

fn show_colours(ui: &mut Ui, colours: &mut Vec<Colour>) {
    for (number, colour) in (1..).zip(colours.iter_mut()) {
        colour_row(ui, &format!("Colour {number}"), "The colours are evenly spaced along the ramp.", colour, *colour);
    }
    ui.horizontal(|ui| {
        if ui.add_enabled(colours.len() < MAX_RAMP_COLOURS, egui::Button::new("Add colour")).clicked() {
            colours.extend(colours.last().copied());
        }
        if ui.button("Remove the last").clicked() {
            colours.pop();
        }
        if ui.button("Reverse").clicked() {
            colours.reverse();
        }
    });
}
