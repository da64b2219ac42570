//! The Masks tab: the list of masks, and the rules of the selected one, which tints the land.

mod eyedropper;
mod histogram;
pub mod picture;
mod rules;
mod state;

pub use self::state::TAB as MASKS_TAB;
use self::{
    histogram::Histogram,
    picture::{MaskPictureChosen, PictureUse, choose_picture},
    rules::RuleContext,
    state::{MaskSelection, TAB},
};
use super::{
    document::history::Document,
    frame::{
        file_dialog::FileDialog,
        parts::{AddParts, CurrentTab, Slot, ViewportSlot},
        schedule::{AddEditorMessage, EditStep, Editing},
    },
    widgets::{
        mask_choice::{take_hovered_mask, tint_on_hover},
        rows,
    },
};
use crate::streaming::inputs::TintedMask;
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use timberline_terrain::masks::{
    ready::ready_masks,
    settings::{MAX_MASKS, Mask, Rule, RuleKind},
};
use timberline_world::World;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<MaskSelection>()
        .init_resource::<Histogram>()
        .add_editor_message::<MaskPictureChosen>()
        .add_editor_message::<picture::MaskPictureRead>()
        .add_editor_message::<eyedropper::RangePicked>()
        .add_tab(TAB, show)
        .add_part(Slot::Status, picture::show_missing)
        .add_part(Slot::Floating, choose_tinted_mask)
        .add_viewport_part(ViewportSlot::Tool, eyedropper::pick_from_ground)
        .add_viewport_part(ViewportSlot::Tool, histogram::measure_view)
        .add_systems(
            Editing,
            (picture::start_reading, picture::use_picture, eyedropper::set_range).in_set(EditStep::Act),
        );
}

/// The land is tinted by the mask under the pointer, or else by the one that is being edited.
fn choose_tinted_mask(
    InMut(ui): InMut<Ui>,
    tab: Res<CurrentTab>,
    selection: Res<MaskSelection>,
    document: Res<Document>,
    mut tinted: ResMut<TintedMask>,
) {
    let edited = document.world.masks.get(selection.mask).filter(|_| tab.is(TAB) && selection.tints_land);
    tinted.set_if_neq(TintedMask(
        take_hovered_mask(ui.ctx()).or(edited.map(|mask| mask.name.clone())).unwrap_or_default(),
    ));
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut selection: ResMut<MaskSelection>,
    histogram: Res<Histogram>,
    mut dialog: ResMut<FileDialog>,
) {
    let world = &mut document.world;
    ui.add_enabled_ui(world.masks.len() < MAX_MASKS, |ui| show_new_masks(ui, world, &mut selection, &mut dialog));
    if world.masks.is_empty() {
        ui.weak(
            "A mask says where something goes. Materials, species, scatters, layers and caves can each keep to one.",
        );
        return;
    }
    ui.separator();
    show_list(ui, world, &mut selection);
    let index = selection.mask;
    let Some(name) = world.masks.get(index).map(|mask| mask.name.clone()) else { return };
    ui.push_id(index, |ui| {
        if let Some(new_name) = rows::unique_name(ui, &name, |typed| world.masks.iter().any(|mask| mask.name == typed))
        {
            world.redirect_mask(&name, &new_name);
            world.masks[index].name = new_name;
        }
        rows::switch(
            ui,
            "Tint the land",
            "Shows the mask on the land while this tab is open.",
            &mut selection.tints_land,
        );
        rules::show_all(
            ui,
            world,
            RuleContext { selection: &mut selection, histogram: &histogram, dialog: &mut dialog },
        );
    });
}

fn show_new_masks(ui: &mut Ui, world: &mut World, selection: &mut MaskSelection, dialog: &mut FileDialog) {
    ui.weak("Add a mask");
    ui.horizontal_wrapped(|ui| {
        let by_height = Mask { rules: vec![Rule::of(RuleKind::Height)], ..Mask::default() };
        let offers = ready_masks().into_iter().map(|(mask, help)| (mask.name.clone(), mask, help));
        for (label, mask, help) in offers.chain([("Your own".into(), by_height, "A mask with one rule, to build on")]) {
            if ui.button(label).on_hover_text(help).clicked() {
                selection.add(world, mask);
            }
        }
        let help = "A mask from a picture in which white is on. You can also drop one on the window";
        if ui.button("Picture…").on_hover_text(help).clicked() {
            choose_picture(dialog, PictureUse::NewMask);
        }
    });
}

fn show_list(ui: &mut Ui, world: &mut World, selection: &mut MaskSelection) {
    selection.mask = selection.mask.min(world.masks.len() - 1);
    for (index, mask) in world.masks.iter().enumerate() {
        let kinds: Vec<_> = mask.rules.iter().take(2).map(|rule| rules::kind_name(rule.by)).collect();
        let button = egui::Button::new(&mask.name).right_text(egui::RichText::new(kinds.join(", ")).small());
        let response = ui.add_sized([ui.available_width(), 20.0], button.selected(index == selection.mask).truncate());
        tint_on_hover(&response, &mask.name);
        if response.clicked() {
            selection.select(index);
        }
    }
    let selected = selection.mask;
    ui.horizontal(|ui| {
        if ui.add_enabled(world.masks.len() < MAX_MASKS, egui::Button::new("Duplicate")).clicked() {
            selection.add(world, world.masks[selected].clone());
        }
        if ui.button("Remove").on_hover_text("What keeps to this mask may then be anywhere").clicked() {
            world.remove_mask(selected);
            selection.select(selected.saturating_sub(1));
        }
    });
}
