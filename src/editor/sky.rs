//! The Sky tab: moods, the sun, the air and the wind.

use super::{
    document::history::Document,
    frame::{
        parts::{AddParts, Tab},
        preferences::Preferences,
    },
    scene::Adapter,
    view::display::animation_switch,
    widgets::{fields, rows},
};
use crate::streaming::sunlight::Sunlight;
use bevy::prelude::*;
use bevy_egui::egui::Ui;
use timberline_world::moods::MOODS;

const TAB: Tab = Tab { name: "Sky", help: "Moods, sun, haze, mist, clouds and wind" };

pub(super) fn plugin(app: &mut App) {
    app.add_tab(TAB, show);
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut preferences: ResMut<Preferences>,
    adapter: Res<Adapter>,
    sunlight: Query<&Sunlight>,
) {
    let Document { world, baseline, .. } = &mut *document;
    rows::section(ui, "Mood", true, |ui| {
        let before = MOODS.iter().position(|mood| mood.matches(world));
        let mut chosen = before;
        rows::options(ui, &mut chosen, MOODS.iter().enumerate().map(|(index, mood)| (Some(index), mood.name)));
        if let Some(index) = chosen.filter(|_| chosen != before) {
            let [near, wide] =
                [0, 1].map(|map| sunlight.iter().next().map_or((0.0, 0.0), |light| light.maps[map].range));
            MOODS[index].apply(world, near.0.max(world.sea.surface()), wide.1);
        }
    });
    let has_caves = world.has_caves();
    rows::section(ui, "Sun", true, |ui| {
        fields::show_filtered(ui, &mut world.sun, &baseline.sun, |name| name != "lamp" || has_caves)
    });
    let has_mist = world.sky.mist > 0.0;
    let is_of_clouds = |name: &str| name.starts_with("cloud") || name == "overcast";
    rows::section(ui, "Air", true, |ui| {
        let is_shown = |name: &str| !is_of_clouds(name) && (name != "mist_height" || has_mist);
        fields::show_filtered(ui, &mut world.sky, &baseline.sky, is_shown)
    });
    rows::section(ui, "Cloud layer", true, |ui| fields::show_filtered(ui, &mut world.sky, &baseline.sky, is_of_clouds));
    rows::section(ui, "Wind", true, |ui| fields::show_all(ui, &mut world.wind, &baseline.wind));
    animation_switch(ui, &mut preferences, &adapter);
}
