//! Props in the Place tab: single rocks, logs and the artist's own models, each placed with a click.

use crate::editor::{
    camera::projection::ViewportProjection,
    document::history::Document,
    frame::{
        parts::CurrentTab,
        schedule::{EditStep, Editing},
    },
    models::{self, ModelRead, ModelUse, choose_model},
    place::{
        handle::{HandleDrag, HandleKind},
        placeable::{AfterPlacing, ButtonContext, ButtonGroup, Buttons, GroundClick, KindInfo, Placeable, append},
        pose::{Motion, Pose, round_position, round_within},
        settings_panel::{SettingsPanel, show_fields, show_folded_fields},
        state::{PlaceState, PlaceTool, TAB, Template},
        thing::ThingKind,
    },
    widgets::rows,
};
use bevy::prelude::{App, IntoScheduleConfigs, MessageReader, ResMut};
use bevy_egui::egui::Ui;
use glam::{DVec2, Vec3Swizzles};
use timberline_core::hash;
use timberline_models::GeneratedKind;
use timberline_world::{
    World,
    scatter::settings::{MAX_PROP_MODELS, MAX_PROPS, PROP_LIFTS, PROP_SIZES, Prop, distinct_props},
};

pub const KIND: ThingKind = ThingKind::of::<Prop>();

/// The radius that a prop of size 1 is taken to have, in metres. It is about a boulder's.
const UNIT_RADIUS: f64 = 2.0;

/// A prop with at least this radius in screen points is easy to click, and a dot would only hide it.
const MAX_MARKED_RADIUS: f64 = 12.0;

impl Placeable for Prop {
    fn info() -> KindInfo {
        KindInfo {
            plural: "props",
            max_count: MAX_PROPS,
            buttons: &[Buttons { group: ButtonGroup::Props, position: 10, show: show_buttons }],
            tool_hints: &["Click the ground: place one", "Enter: done"],
            uses_brush: false,
        }
    }

    fn plugin(app: &mut App) {
        app.add_systems(Editing, start_model_tool.in_set(EditStep::Act));
    }

    fn list(world: &World) -> &[Self] {
        &world.props
    }

    fn list_mut(world: &mut World) -> &mut Vec<Self> {
        &mut world.props
    }

    fn add_to(self, world: &mut World) -> Result<usize, String> {
        let (models, _) = distinct_props(&world.props);
        if models.len() >= MAX_PROP_MODELS && !models.iter().any(|other| other.has_model_of(&self)) {
            return Err(format!("The props of a world have at most {MAX_PROP_MODELS} different models."));
        }
        append(world, self)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn name_mut(&mut self) -> &mut String {
        &mut self.name
    }

    fn kind_label(&self) -> String {
        "Prop".into()
    }

    fn enabled_mut(&mut self) -> Option<&mut bool> {
        Some(&mut self.enabled)
    }

    /// Each built-in prop gets the next variant and a random rotation, so that no two in a row look alike.
    fn place(&self, world: &mut World, click: &GroundClick) -> Result<(usize, AfterPlacing), String> {
        let [x, z] = round_position(click.point.xz());
        let count = world.props.len();
        let rotation =
            if self.model.is_set() { 0.0 } else { (180.0 * hash::signed(hash::mix(count as u32))).round().into() };
        let prop = Prop { x, z, rotation, variant: (count % timberline_models::VARIANTS) as u32, ..self.clone() };
        Ok((prop.add_to(world)?, AfterPlacing::DragAndRepeat(HandleKind::Move)))
    }

    fn pose(&self) -> Option<Pose> {
        Some(Pose::new(self.base_xz(), DVec2::splat(radius_of(self)), self.rotation))
    }

    fn covers(&self, position: DVec2) -> bool {
        self.base_xz().distance(position) < 2.0 * radius_of(self)
    }

    fn marker_position(&self, projection: &ViewportProjection) -> Option<DVec2> {
        let metres_per_point = projection.metres_per_point(projection.surface_point(self.base_xz())?);
        (radius_of(self) < MAX_MARKED_RADIUS * metres_per_point).then(|| self.base_xz())
    }

    fn transform(&mut self, original: &Self, motion: Motion) {
        [self.x, self.z] = motion.moved_pivot();
        self.size = round_within(f64::from(original.size) * motion.scale, PROP_SIZES) as f32;
        self.rotation = motion.rotate_degrees(original.rotation);
    }

    fn translation(&self, drag: &HandleDrag) -> DVec2 {
        drag.ground_shift()
    }

    fn vertical_handle(&self) -> Option<HandleKind> {
        Some(HandleKind::HEIGHT)
    }

    fn drag_handle(&mut self, original: &Self, drag: &HandleDrag) -> Result<(), String> {
        self.lift = round_within(f64::from(original.lift) + drag.rise(), PROP_LIFTS) as f32;
        Ok(())
    }

    fn show_settings(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &Self) {
        let prop = &mut panel.world.props[panel.index];
        let old_model = prop.model.clone();
        let has_model = prop.model.is_set();
        let main = [
            ("name", true),
            ("variant", !has_model),
            ("rotation", true),
            ("size", true),
            ("lift", true),
            ("lean", true),
            ("clears", true),
        ];
        show_fields(ui, prop, baseline, &main);
        show_folded_fields(ui, prop, baseline, &[("x", true), ("z", true)]);
        if has_model {
            rows::section(ui, "Its file", false, |ui| models::show_settings(ui, &mut prop.model, &baseline.model));
            // A change to how the file is read applies to every prop that shares the model.
            let new_model = prop.model.clone();
            for other in panel.world.props.iter_mut().filter(|other| other.model == old_model) {
                other.model = new_model.clone();
            }
        }
    }
}

/// The rough radius of a prop, in metres.
fn radius_of(prop: &Prop) -> f64 {
    UNIT_RADIUS * f64::from(prop.size)
}

fn show_buttons(ui: &mut Ui, button_context: &mut ButtonContext) {
    for kind in [
        GeneratedKind::Boulder,
        GeneratedKind::Slab,
        GeneratedKind::Stump,
        GeneratedKind::Log,
        GeneratedKind::Snag,
        GeneratedKind::Windthrow,
    ] {
        button_context.tool_button(ui, &format!("{kind:?}"), Prop::of(kind));
    }
    if ui.button("Model…").on_hover_text("Your own glTF or OBJ file. You can also drop it on the window").clicked() {
        choose_model(button_context.dialog, ModelUse::Prop);
    }
}

/// Once a model has been read for a prop, opens the Place tab with a tool that places it.
fn start_model_tool(
    mut models: MessageReader<ModelRead>,
    mut state: ResMut<PlaceState>,
    mut document: ResMut<Document>,
    mut tab: ResMut<CurrentTab>,
) {
    for read in models.read().filter(|read| read.purpose == ModelUse::Prop) {
        state.end_tool(&mut document.world);
        tab.open(TAB);
        let prop = Prop { name: read.name(), model: read.settings.clone(), clears: true, ..Prop::default() };
        state.tool = Some(PlaceTool::Add(Template { _model: Some(read.model.clone()), ..Template::new(prop) }));
    }
}
