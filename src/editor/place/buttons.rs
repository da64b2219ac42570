//! The buttons at the top of the Place tab, which choose what is added. Each kind of thing supplies its own.

use super::{
    kinds::KINDS,
    placeable::{ButtonContext, ButtonGroup, PressedButton},
    state::{DEFAULT_BRUSH_RADIUS, PlaceState, PlaceTool, Template},
    thing::{Thing, ThingKind},
};
use crate::editor::{
    frame::file_dialog::FileDialog,
    widgets::{number::number, rows},
};
use bevy_egui::egui::{self, Ui};
use timberline_terrain::strokes::RADIUS_LIMITS;
use timberline_world::World;

/// Each group with its heading and its tooltip, from top to bottom.
const GROUPS: [(ButtonGroup, &str, &str); 5] = [
    (ButtonGroup::Landforms, "Place a landform", "Choose one, then click the ground"),
    (
        ButtonGroup::Drawn,
        "Draw a path or a region",
        "A region is a painted area. It can have its own biome, and a layer, species or scatter can be limited to it",
    ),
    (
        ButtonGroup::Overhangs,
        "Tunnels and overhangs",
        "An undercut hollows out the cliffs inside its outline. Cave systems are in the Land tab",
    ),
    (ButtonGroup::Props, "Place one by one", "Choose one, then click the ground for each"),
    (
        ButtonGroup::Scatters,
        "Scatter by rule",
        "Scatters spread over the land by themselves, with no click on the ground",
    ),
];

pub fn show(ui: &mut Ui, state: &mut PlaceState, world: &mut World, dialog: &mut FileDialog) -> Result<(), String> {
    let mut button_context = ButtonContext { world, dialog, active_label: state.active_label(), pressed: None };
    let mut pressed = None;
    for (group, heading, help) in GROUPS {
        ui.add(egui::Label::new(egui::RichText::new(heading).weak())).on_hover_text(help);
        pressed = ui.horizontal_wrapped(|ui| show_group(ui, group, &mut button_context)).inner.or(pressed);
    }

    let mut added = None;
    if let Some((kind, button)) = pressed {
        let next_tool = match button {
            // A second click on a tool's button ends the tool.
            PressedButton::Tool(label, _) if state.active_label() == Some(&label) => None,
            PressedButton::Tool(label, entry) => {
                Some(PlaceTool::Add(Template { kind, entry, button_label: Some(label), _model: None }))
            }
            PressedButton::Added(result) => {
                added = Some(result.map(|index| Thing { kind, index }));
                None
            }
        };
        state.end_tool(world);
        state.tool = next_tool;
    }
    show_active_tool(ui, state, world);
    state.selected = added.transpose()?.or(state.selected);
    Ok(())
}

/// Shows every kind's buttons in `group`. Returns the one that was pressed, with its kind.
fn show_group(
    ui: &mut Ui,
    group: ButtonGroup,
    button_context: &mut ButtonContext,
) -> Option<(ThingKind, PressedButton)> {
    let all = KINDS.iter().flat_map(|&kind| (kind.info)().buttons.iter().map(move |buttons| (kind, buttons)));
    let mut members: Vec<_> = all.filter(|(_, buttons)| buttons.group == group).collect();
    members.sort_by_key(|(_, buttons)| buttons.position);
    let mut pressed = None;
    for (kind, buttons) in members {
        (buttons.show)(ui, button_context);
        pressed = button_context.pressed.take().map(|button| (kind, button)).or(pressed);
    }
    pressed
}

/// Shows the Done button and a hint. The row is there without a tool too, so that the list below does not move.
fn show_active_tool(ui: &mut Ui, state: &mut PlaceState, world: &mut World) {
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        let has_tool = state.tool.is_some();
        let done = ui.add_enabled(has_tool, egui::Button::new("Done").selected(has_tool));
        if done.on_hover_text("Stops placing or drawing (Enter)").clicked() {
            state.end_tool(world);
        }
        let hint = if has_tool { state.hints()[0] } else { "Choose above, or click a thing to pick it" };
        ui.add(egui::Label::new(egui::RichText::new(hint).weak()).truncate());
    });
    if state.uses_brush() {
        rows::section(ui, "Region brush", true, |ui| {
            let help = "The size of the brush. The [ and ] keys change it too.";
            number(ui, "Radius", help, &mut state.brush_radius, DEFAULT_BRUSH_RADIUS, RADIUS_LIMITS)
        });
    }
}
