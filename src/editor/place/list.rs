//! The list of all placed things, and the buttons that duplicate, remove and visit the selected one.

use super::{kinds::all_things, state::PlaceState, thing::Thing};
use bevy_egui::egui::{self, Ui};
use timberline_world::World;

const ROW_HEIGHT: f32 = 18.0;
const VISIBLE_ROWS: f32 = 6.5;

pub fn show(ui: &mut Ui, state: &mut PlaceState, world: &mut World) -> Result<(), String> {
    let things: Vec<_> = all_things(world).map(|(thing, _)| thing).collect();
    if things.is_empty() {
        ui.weak("Nothing is placed yet.");
        return Ok(());
    }
    let row_pitch = ROW_HEIGHT + ui.spacing().item_spacing.y;
    let mut area =
        egui::ScrollArea::vertical().id_salt("placed").max_height(VISIBLE_ROWS * row_pitch).auto_shrink([false, true]);
    // The list scrolls to a thing that was selected elsewhere, such as in the viewport.
    let key = ui.id().with("listed");
    let last_selected: Option<Thing> = ui.data(|data| data.get_temp(key)).flatten();
    if let Some(row) = things.iter().position(|&thing| Some(thing) == state.selected && Some(thing) != last_selected) {
        area = area.vertical_scroll_offset((row as f32 + 2.0 - VISIBLE_ROWS).max(0.0) * row_pitch);
    }
    let mut clicked = None;
    area.show_rows(ui, ROW_HEIGHT, things.len(), |ui, rows| {
        for &thing in &things[rows] {
            if ui.push_id(thing, |ui| show_row(ui, thing, state.selected == Some(thing), world)).inner {
                clicked = Some(thing);
            }
        }
    });
    if let Some(thing) = clicked {
        state.end_tool(world);
        state.selected = Some(thing).filter(|thing| thing.exists(world));
    }
    ui.data_mut(|data| data.insert_temp(key, state.selected));

    let Some(thing) = state.selected else { return Ok(()) };
    let buttons = ui.horizontal(|ui| {
        let clicks = ["Duplicate", "Remove"].map(|name| ui.button(name).clicked());
        let has_position = thing.get(world).is_some_and(|entry| entry.pose().is_some());
        let go = ui.add_enabled(has_position, egui::Button::new("Go there"));
        state.wants_framing |= go.on_hover_text("Moves the camera to the selected thing (F)").clicked();
        clicks
    });
    let [duplicate, remove] = buttons.inner;
    if remove {
        state.remove(thing, world);
    } else if duplicate {
        state.selected = Some(thing.duplicate(world)?);
    }
    Ok(())
}

/// Returns whether the thing's name was clicked.
fn show_row(ui: &mut Ui, thing: Thing, is_selected: bool, world: &mut World) -> bool {
    let Some(entry) = thing.get_mut(world) else { return false };
    let row = ui.horizontal(|ui| {
        // A thing that cannot be switched off gets an invisible checkbox, so that the names line up.
        let mut always_on = true;
        let enabled = entry.enabled_mut();
        let has_checkbox = enabled.is_some();
        ui.add_visible(has_checkbox, egui::Checkbox::without_text(enabled.unwrap_or(&mut always_on)))
            .on_hover_text("Switch this off to leave the thing out without removing it");
        let kind = egui::RichText::new(entry.kind_label()).small();
        let name = egui::Button::new(entry.name()).right_text(kind).selected(is_selected);
        ui.add_sized([ui.available_width(), ROW_HEIGHT], name.truncate()).clicked()
    });
    row.inner
}
