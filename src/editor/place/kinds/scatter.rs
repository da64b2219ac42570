//! Scatters in the Place tab: rules that spread rocks, plants or a model over the land. A scatter has no position, so
//! a button adds it at once and it has no handles.

use crate::editor::{
    document::history::Document,
    frame::{
        notice::Notice,
        parts::CurrentTab,
        schedule::{EditStep, Editing},
    },
    models::{self, ModelRead, ModelUse, choose_model},
    place::{
        placeable::{
            ButtonContext, ButtonGroup, Buttons, KindInfo, POINT_TOOL_HINTS, Placeable, PressedButton, append,
        },
        settings_panel::{SettingsPanel, show_fields, show_folded_fields},
        state::{PlaceState, TAB},
        thing::{Thing, ThingKind},
    },
    widgets::{fields, mask_choice::mask_choice, rows},
};
use bevy::prelude::{App, IntoScheduleConfigs, MessageReader, MessageWriter, ResMut};
use bevy_egui::egui::Ui;
use timberline_models::GeneratedKind::{self, *};
use timberline_world::{
    World,
    scatter::settings::{MAX_SCATTERS, Scatter, ScatterHabitat},
};

pub const KIND: ThingKind = ThingKind::of::<Scatter>();

const ROCKS: [GeneratedKind; 3] = [Boulder, Slab, Stones];
const FOREST_FLOOR: [GeneratedKind; 12] =
    [Fern, Carpet, Flowers, Tuft, Reeds, Stump, Log, Snag, Windthrow, Twigs, Litter, Hummock];

impl Placeable for Scatter {
    fn info() -> KindInfo {
        KindInfo {
            plural: "scatters",
            max_count: MAX_SCATTERS,
            buttons: &[Buttons { group: ButtonGroup::Scatters, position: 10, show: show_buttons }],
            tool_hints: POINT_TOOL_HINTS,
            uses_brush: false,
        }
    }

    fn plugin(app: &mut App) {
        app.add_systems(Editing, scatter_model.in_set(EditStep::Act));
    }

    fn list(world: &World) -> &[Self] {
        &world.scatter
    }

    fn list_mut(world: &mut World) -> &mut Vec<Self> {
        &mut world.scatter
    }

    /// The new scatter gets a seed that no other scatter of the same specimen has.
    fn add_to(self, world: &mut World) -> Result<usize, String> {
        let is_free = |seed: &u32| world.scatter.iter().all(|other| other.kind != self.kind || other.seed != *seed);
        let seed = (0..).find(is_free).unwrap_or_default();
        append(world, Scatter { seed, ..self })
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn name_mut(&mut self) -> &mut String {
        &mut self.name
    }

    fn kind_label(&self) -> String {
        "Scatter".into()
    }

    fn enabled_mut(&mut self) -> Option<&mut bool> {
        Some(&mut self.enabled)
    }

    fn show_settings(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &Self) {
        let scatter = &mut panel.world.scatter[panel.index];
        let has_model = scatter.model.is_set();
        let is_rock = scatter.kind.is_rock() && !has_model;
        let has_petals = scatter.kind == Flowers && !has_model;
        let main =
            [("name", true), ("place", true), ("amount", true), ("size", true), ("lean", true), ("colour", has_petals)];
        show_fields(ui, scatter, baseline, &main);
        mask_choice(ui, "Mask", "Everywhere", &mut scatter.mask, &mut panel.world.masks);
        fields::region(ui, &mut scatter.region, &panel.world.terrain.regions);
        let is_plant = scatter.kind.is_plant() && !has_model;
        show_folded_fields(
            ui,
            scatter,
            baseline,
            &[("kind", true), ("moss", is_rock), ("dryness", is_plant), ("seed", true)],
        );
        if has_model {
            rows::section(ui, "Its file", false, |ui| models::show_settings(ui, &mut scatter.model, &baseline.model));
        }
    }
}

fn show_buttons(ui: &mut Ui, button_context: &mut ButtonContext) {
    let mut added = None;
    if ui.button("Rocks").on_hover_text("Boulders, slabs and stones under cliffs, on shores and in streams").clicked() {
        added = Some(add_missing(button_context.world, &ROCKS));
    }
    let help = "Litter, moss, ferns and dead wood in woods, flowers in meadows, reeds on shores";
    if ui.button("Forest floor").on_hover_text(help).clicked() {
        button_context.world.forest.litter = 1.0;
        added = Some(add_missing(button_context.world, &FOREST_FLOOR));
    }
    ui.menu_button("Another…", |ui| {
        let on_shores = Scatter {
            name: "Shore boulders".into(),
            place: ScatterHabitat::Shores,
            amount: 0.7,
            size: 1.4,
            ..Scatter::of(Boulder)
        };
        for scatter in [on_shores].into_iter().chain(ROCKS.into_iter().chain(FOREST_FLOOR).map(Scatter::of)) {
            if ui.button(&scatter.name).clicked() {
                added = Some(scatter.add_to(button_context.world));
            }
        }
        ui.separator();
        if ui.button("From a model…").clicked() {
            choose_model(button_context.dialog, ModelUse::Scatter);
        }
    });
    button_context.pressed = added.map(PressedButton::Added);
}

/// Adds the usual scatter of each of `specimens`, unless the world has it. Returns the first one's index.
fn add_missing(world: &mut World, specimens: &[GeneratedKind]) -> Result<usize, String> {
    let mut indices = Vec::new();
    for &kind in specimens {
        let is_usual =
            |other: &Scatter| other.kind == kind && other.place == ScatterHabitat::Usual && !other.model.is_set();
        indices.push(match world.scatter.iter().position(is_usual) {
            Some(index) => index,
            None => Scatter::of(kind).add_to(world)?,
        });
    }
    Ok(indices[0])
}

/// Once a model has been read for a scatter, adds that scatter and selects it in the Place tab.
fn scatter_model(
    mut models: MessageReader<ModelRead>,
    mut state: ResMut<PlaceState>,
    mut document: ResMut<Document>,
    mut tab: ResMut<CurrentTab>,
    mut notices: MessageWriter<Notice>,
) {
    for read in models.read().filter(|read| read.purpose == ModelUse::Scatter) {
        state.end_tool(&mut document.world);
        tab.open(TAB);
        let (name, model) = (read.name(), read.settings.clone());
        // A model without leaves that is wider than it is tall is taken for a rock or a log.
        let [min, max] = read.model.bounding_box(&model);
        let size = max - min;
        let lean = f32::from(!read.model.has_foliage && size.y < size.x.max(size.z));
        let scatter = Scatter { name, model, lean, place: ScatterHabitat::Anywhere, amount: 0.2, ..Scatter::default() };
        match scatter.add_to(&mut document.world) {
            Ok(index) => state.selected = Some(Thing { kind: KIND, index }),
            Err(error) => _ = notices.write(Notice::error(error)),
        }
    }
}
