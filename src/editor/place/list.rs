//! All that was placed, by name.

use super::{state::Placing, thing::Thing};
use bevy_egui::egui::{self, Ui};
use timberline_world::World;

const ROW_HEIGHT: f32 = 18.0;
const SHOWN_ROWS: f32 = 6.5;

pub fn show(ui: &mut Ui, placing: &mut Placing, world: &mut World) -> Result<(), String> {
    let things: Vec<_> = Thing::all(world).collect();
    if things.is_empty() {
        ui.weak("Nothing is placed yet.");
        return Ok(());
    }
    let step = ROW_HEIGHT + ui.spacing().item_spacing.y;
    let mut area =
        egui::ScrollArea::vertical().id_salt("placed").max_height(SHOWN_ROWS * step).auto_shrink([false, true]);
    // What was picked or added elsewhere is scrolled to.
    let key = ui.id().with("listed");
    let listed: Option<Thing> = ui.data(|data| data.get_temp(key)).flatten();
    if let Some(row) = things.iter().position(|&thing| Some(thing) == placing.selected && Some(thing) != listed) {
        area = area.vertical_scroll_offset((row as f32 + 2.0 - SHOWN_ROWS).max(0.0) * step);
    }
    let mut clicked = None;
    area.show_rows(ui, ROW_HEIGHT, things.len(), |ui, rows| {
        for &thing in &things[rows] {
            if ui.push_id(thing, |ui| row(ui, thing, placing.selected == Some(thing), world)).inner {
                clicked = Some(thing);
            }
        }
    });
    if let Some(thing) = clicked {
        placing.put_down(world);
        placing.selected = Some(thing).filter(|thing| thing.name(world).is_some());
    }
    ui.data_mut(|data| data.insert_temp(key, placing.selected));

    let Some(thing) = placing.selected else { return Ok(()) };
    let buttons = ui.horizontal(|ui| {
        let clicks = ["Duplicate", "Remove"].map(|name| ui.button(name).clicked());
        let go = ui.add_enabled(thing.pose(world).is_some(), egui::Button::new("Go there"));
        placing.wants_framing |= go.on_hover_text("Moves the camera to it (F)").clicked();
        clicks
    });
    let [duplicate, remove] = buttons.inner;
    if remove {
        placing.remove(thing, world);
    } else if duplicate {
        placing.selected = Some(thing.duplicate(world)?);
    }
    Ok(())
}

/// Says whether its name was clicked.
fn row(ui: &mut Ui, thing: Thing, is_selected: bool, world: &mut World) -> bool {
    let row = ui.horizontal(|ui| {
        let mut always = true;
        let switch = thing.switch(world);
        let has_switch = switch.is_some();
        ui.add_visible(has_switch, egui::Checkbox::without_text(switch.unwrap_or(&mut always)))
            .on_hover_text("Whether it is there");
        let kind = egui::RichText::new(thing.kind(world)).small();
        let name = egui::Button::new(thing.name(world).unwrap_or_default()).right_text(kind).selected(is_selected);
        ui.add_sized([ui.available_width(), ROW_HEIGHT], name.truncate()).clicked()
    });
    row.inner
}
