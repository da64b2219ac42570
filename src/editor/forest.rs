//! The Forest tab: where woods stand, and which species grow in them.

use super::{
    document::history::Document,
    frame::parts::{AddParts, CurrentTab, Tab},
    species::{SpeciesList, season_buttons},
    tree_editor,
    widgets::{WARNING, fields, mask_choice::mask_choice, rows},
};
use crate::render::renderer::FrameStats;
use bevy::prelude::*;
use bevy_egui::egui::Ui;

const TAB: Tab = Tab { name: "Forest", help: "Where trees grow" };

/// The tab warns once the renderer's budget has cut the trees' draw distance to less than this share.
const WARN_BELOW_RANGE_SHARE: f32 = 0.9;

pub(super) fn plugin(app: &mut App) {
    app.add_tab(TAB, show);
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut list: SpeciesList,
    stats: Res<FrameStats>,
    mut tab: ResMut<CurrentTab>,
) {
    let Document { world, baseline, .. } = &mut *document;
    season_buttons(ui, world);
    rows::section(ui, "Woods", true, |ui| {
        mask_choice(ui, "Mask", "Everywhere", &mut world.forest.mask, &mut world.masks);
        fields::show_filtered(ui, &mut world.forest, &baseline.forest, |name| !matches!(name, "mask" | "ages"));
    });
    rows::section(ui, "Ages", true, |ui| {
        let has_ages = world.forest.ages.enabled;
        fields::show_filtered(ui, &mut world.forest.ages, &baseline.forest.ages, |name| has_ages || name == "enabled");
    });
    let range_shares = stats.ranges_kept;
    if stats.draw_calls > 0 && range_shares[0].min(range_shares[1]) < WARN_BELOW_RANGE_SHARE {
        let [meshes, impostors] = range_shares.map(|share| (share * 100.0).round());
        let text = format!(
            "A dense forest: the viewport draws full trees to {meshes}% of the usual distance, and single trees to \
             {impostors}%. Exports hold every tree."
        );
        ui.colored_label(WARNING, text);
    }
    rows::section(ui, "Species", true, |ui| {
        let selected = list.show(ui, &mut world.forest.species);
        let Some(species) = world.forest.species.get_mut(selected) else { return };
        if ui.button(format!("Open {} in the tree editor", species.name)).clicked() {
            tab.open(tree_editor::TAB);
        }
        let original = fields::baseline_of(&baseline.forest.species, selected);
        let has_tints = !species.model.is_set();
        ui.push_id(selected, |ui| {
            mask_choice(ui, "Its mask", "Everywhere", &mut species.habitat.mask, &mut world.masks);
            fields::region(ui, &mut species.habitat.region, &world.terrain.regions);
            fields::show_filtered(ui, &mut species.habitat, &original.habitat, |name| {
                !matches!(name, "region" | "mask") && (has_tints || !name.ends_with("_tint"))
            });
        });
    });
}
