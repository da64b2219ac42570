//! The buttons that choose what is added.

use super::{
    adding,
    stamps::choose_stamp,
    state::{PlaceTool, Placing},
    thing::Thing,
};
use crate::editor::{
    frame::file_dialog::FileDialog,
    models::{ModelUse, choose_model},
    widgets::{number::number, rows},
};
use bevy_egui::egui::{self, Ui};
use timberline_models::Specimen::{self, *};
use timberline_terrain::{
    landforms::settings::{Landform, LandformKind},
    paths::settings::PathKind,
    strokes::RADII,
};
use timberline_world::{
    World,
    scatter::settings::{Haunt, Prop, Scatter},
};

const LANDFORMS: [LandformKind; 9] = {
    use LandformKind::*;
    [Mountain, Ridge, Hill, Volcano, Mesa, Crater, Island, Lake, Pad]
};
const PATHS: [(PathKind, &str); 4] =
    [(PathKind::Road, "Road"), (PathKind::Trail, "Trail"), (PathKind::River, "River"), (PathKind::Ridge, "Ridge line")];
const ROCKS: [Specimen; 3] = [Boulder, Slab, Stones];
const FLOOR: [Specimen; 5] = [Fern, Flowers, Reeds, Stump, Log];

fn group(ui: &mut Ui, name: &str, help: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.add(egui::Label::new(egui::RichText::new(name).weak())).on_hover_text(help);
    ui.horizontal_wrapped(buttons);
}

pub fn show(ui: &mut Ui, placing: &mut Placing, world: &mut World, dialog: &mut FileDialog) -> Result<(), String> {
    let mut chosen = None;
    let mut tool = |ui: &mut Ui, name: &str, tool: PlaceTool| {
        if ui.add(egui::Button::new(name).selected(placing.tool.as_ref() == Some(&tool))).clicked() {
            chosen = Some(tool);
        }
    };
    group(ui, "Place a landform", "Choose one, then click the ground", |ui| {
        for kind in LANDFORMS {
            tool(ui, &format!("{kind:?}"), PlaceTool::Landform(Box::new(Landform::of(kind))));
        }
        if ui.button("Stamp…").on_hover_text("A landform from a heightmap file").clicked() {
            choose_stamp(dialog);
        }
    });
    group(ui, "Draw a path or a region", "A region limits a layer, a species or a scatter, or carries a biome", |ui| {
        PATHS.into_iter().for_each(|(kind, name)| tool(ui, name, PlaceTool::Path(kind)));
        tool(ui, "Region", PlaceTool::Region);
    });
    group(
        ui,
        "Tunnels and overhangs",
        "An undercut works on the cliffs within it. Cave systems are in the Land tab",
        |ui| {
            tool(ui, "Tunnel", PlaceTool::Path(PathKind::Tunnel));
            for kind in [LandformKind::Arch, LandformKind::Undercut] {
                tool(ui, &format!("{kind:?}"), PlaceTool::Landform(Box::new(Landform::of(kind))));
            }
        },
    );
    group(ui, "Place one by one", "Choose one, then click the ground for each", |ui| {
        for kind in [Boulder, Slab, Stump, Log] {
            let name = format!("{kind:?}");
            tool(ui, &name, PlaceTool::Prop(Prop { name: name.clone(), kind, ..Prop::default() }, None));
        }
        if ui.button("Model…").on_hover_text("Your own glTF or OBJ file. You can also drop it on the window").clicked()
        {
            choose_model(dialog, ModelUse::Prop);
        }
    });
    let mut scattered = None;
    group(ui, "Scatter by rule", "These need no click on the ground", |ui| scattered = scatter(ui, world, dialog));

    if chosen.is_some() || scattered.is_some() {
        // A second click on a tool puts it down.
        let next = chosen.filter(|tool| placing.tool.as_ref() != Some(tool));
        placing.put_down(world);
        placing.tool = next;
    }
    show_tool(ui, placing, world);
    placing.selected = scattered.transpose()?.flatten().or(placing.selected);
    Ok(())
}

/// None unless a button was pressed.
fn scatter(ui: &mut Ui, world: &mut World, dialog: &mut FileDialog) -> Option<Result<Option<Thing>, String>> {
    let mut added = None;
    if ui.button("Rocks").on_hover_text("Boulders, slabs and stones under cliffs, on shores and in streams").clicked() {
        added = Some(adding::scatters(world, &ROCKS));
    }
    if ui
        .button("Forest floor")
        .on_hover_text("Litter, moss, ferns and dead wood in woods, flowers in meadows, reeds on shores")
        .clicked()
    {
        world.forest.litter = 1.0;
        added = Some(adding::scatters(world, &FLOOR));
    }
    ui.menu_button("Another…", |ui| {
        let on_shores = Scatter {
            name: "Shore boulders".into(),
            place: Haunt::Shores,
            amount: 0.7,
            size: 1.4,
            ..Scatter::default()
        };
        for scatter in [on_shores].into_iter().chain(ROCKS.into_iter().chain(FLOOR).map(Scatter::of)) {
            if ui.button(&scatter.name).clicked() {
                added = Some(Thing::add_scatter(world, scatter).map(Some));
            }
        }
        ui.separator();
        if ui.button("From a model…").clicked() {
            choose_model(dialog, ModelUse::Scatter);
        }
    });
    added
}

/// This keeps its height, so that the list below does not move when a tool is taken.
fn show_tool(ui: &mut Ui, placing: &mut Placing, world: &mut World) {
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        let is_held = placing.tool.is_some();
        if ui
            .add_enabled(is_held, egui::Button::new("Done").selected(is_held))
            .on_hover_text("Puts the tool down (Enter)")
            .clicked()
        {
            placing.put_down(world);
        }
        let hint = if is_held { placing.hints()[0] } else { "Choose above, or click a thing to pick it" };
        ui.add(egui::Label::new(egui::RichText::new(hint).weak()).truncate());
    });
    if placing.paints_region() {
        let usual = Placing::default().radius;
        rows::section(ui, "Region brush", true, |ui| {
            number(ui, "Radius", "[ and ] change it too.", &mut placing.radius, usual, RADII)
        });
    }
}
