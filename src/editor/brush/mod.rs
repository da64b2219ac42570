//! The Brush tab. While it is open, the left button paints in the viewport.

pub mod painting;

use self::painting::{Painting, inverse};
use super::{
    camera::{pointer::ray_at, rig::Rig},
    document::history::Document,
    frame::{
        menu::AddToMenu,
        notice::Notice,
        parts::{AddParts, CurrentTab, Tab, ViewportSlot},
        preferences::Preferences,
        ui_state::UiState,
        viewport::{HintRank, PointerStep, Viewport, pointer_steps},
    },
    species::AddSpecies,
    widgets::{fields, rows},
};
use crate::{
    render::renderer::DrawOptions,
    streaming::{camera::Camera, ground::GroundQuery},
};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Key, Response, Ui};
use timberline_export::estimate::format_count;
use timberline_terrain::strokes::{Brushwork, Material, RADIUS_LIMITS, Stroke, Tool};
use timberline_world::{
    World,
    forest::{MAX_SPECIES, species::Species},
    surface::materials::settings::BUILT_IN_NAMES,
};

const TAB: Tab = Tab { name: "Brush", help: "Sculpt, plant and paint by hand" };

/// Each press of `]` multiplies the brush's radius by this, and each press of `[` divides it.
const RADIUS_FACTOR_PER_KEY: f32 = 1.25;

/// Each row of tools: its label, its tools and its tooltip.
const TOOL_GROUPS: [(&str, &[Tool], &str); 3] = [
    (
        "Ground",
        &[Tool::Raise, Tool::Lower, Tool::Smooth, Tool::Flatten],
        "Flatten levels to the height where the stroke starts.",
    ),
    (
        "Trees",
        &[Tool::Plant, Tool::Clear],
        "Planted trees still keep out of water, cliffs and snow. Only a chosen species grows on a beach.",
    ),
    ("Material", &[Tool::Paint, Tool::Erase], "Paint lies over the ground's own materials."),
];

pub(super) fn plugin(app: &mut App) {
    app.add_tab(TAB, show)
        .add_gestures(&[("Left drag", "Brush tab: paint. Shift inverts"), ("[ and ]", "Brush tab: smaller, larger")])
        .add_viewport_part(ViewportSlot::Tool, handle_keys)
        .add_viewport_part(ViewportSlot::Tool, paint);
}

/// Shows the list of species to plant. Choosing a built-in species that the world lacks adds it to the world, where it
/// grows only where it is planted.
fn choose_species(ui: &mut Ui, chosen: &mut String, world_species: &[Species], added: &mut MessageWriter<AddSpecies>) {
    let is_in_world = |name: &str| world_species.iter().any(|species| species.name == name);
    let others =
        Species::preset_names().into_iter().filter(|name| !is_in_world(name) && world_species.len() < MAX_SPECIES);
    let names = world_species.iter().map(|species| species.name.as_str()).chain(others);
    let mut shown = if is_in_world(chosen) { chosen.clone() } else { String::new() };
    if rows::name_choice(
        ui,
        "Species",
        "The species to plant. It grows there even outside its usual habitat",
        &mut shown,
        "Any that fits",
        names,
    ) {
        if let (false, Ok(mut species)) = (is_in_world(&shown), Species::preset(&shown)) {
            species.habitat.share = 0.0;
            added.write(AddSpecies(species));
        }
        *chosen = shown;
    }
}

/// The names of the materials that the artist has added to `world`.
fn added_materials(world: &World) -> impl Iterator<Item = &str> {
    world
        .surface
        .materials
        .iter()
        .filter(|material| material.built_in().is_none())
        .map(|material| material.name.as_str())
}

fn choose_material(ui: &mut Ui, brush: &mut Stroke, world: &World) {
    let names: Vec<_> = BUILT_IN_NAMES.into_iter().chain(added_materials(world)).collect();
    let added = added_materials(world).position(|name| name == brush.added_material);
    let mut chosen = added.map_or(brush.material as usize, |number| BUILT_IN_NAMES.len() + number);
    rows::row(ui, "Material", "The material that Paint lays down. Add more in the Surface tab.", |ui, label| {
        let list = egui::ComboBox::from_id_salt(label.id).height(420.0).truncate();
        if list.show_index(ui, &mut chosen, names.len(), |index| names[index]).labelled_by(label.id).changed() {
            brush.material = Material::ALL.get(chosen).copied().unwrap_or(brush.material);
            brush.added_material = if chosen < BUILT_IN_NAMES.len() { String::new() } else { names[chosen].into() };
        }
    });
}

/// A new stroke with the brush's settings, without those that do not apply to `tool` in this world.
fn stroke_of(brush: &Stroke, tool: Tool, world: &World) -> Stroke {
    let plants = tool == Tool::Plant && world.forest.species.iter().any(|species| species.name == brush.species);
    let paints_added = tool == Tool::Paint && added_materials(world).any(|name| name == brush.added_material);
    Stroke {
        tool,
        before_erosion: brush.before_erosion && Tool::SCULPTING.contains(&tool),
        species: if plants { brush.species.clone() } else { String::new() },
        added_material: if paints_added { brush.added_material.clone() } else { String::new() },
        ..brush.clone()
    }
}

fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    mut preferences: ResMut<Preferences>,
    mut added: MessageWriter<AddSpecies>,
) {
    let brush = &mut preferences.brush;
    for (name, tools, help) in TOOL_GROUPS {
        let tools = tools.iter().map(|&tool| (tool, format!("{tool:?}")));
        rows::row(ui, name, help, |ui, _| rows::options(ui, &mut brush.tool, tools));
    }
    let sculpts = Tool::SCULPTING.contains(&brush.tool);
    if brush.tool == Tool::Plant {
        choose_species(ui, &mut brush.species, &document.world.forest.species, &mut added);
    }
    if matches!(brush.tool, Tool::Paint | Tool::Erase) {
        choose_material(ui, brush, &document.world);
    }
    fields::show_filtered(ui, brush, &Stroke::default(), |name| match name {
        "radius" | "strength" | "softness" => true,
        _ => name == "before_erosion" && sculpts,
    });
    let inverted = format!("{:?}", inverse(brush.tool)).to_lowercase();
    ui.weak(format!("Drag on the ground. Hold Shift to {inverted}; [ and ] change the radius."));
    if document.world.terrain.drainage.enabled && sculpts {
        ui.weak(if brush.before_erosion {
            "Rivers are rerouted when you finish a stroke."
        } else {
            "Rivers keep their course and their level."
        });
    }

    let brushwork = &mut document.world.brushwork;
    rows::section(ui, "Stroke layer", true, |ui| {
        fields::show_filtered(ui, brushwork, &Brushwork::default(), |name| name == "visible");
        let count = brushwork.strokes.as_slice().len();
        ui.horizontal(|ui| {
            let clear = ui.add_enabled(count > 0, egui::Button::new("Clear all strokes"));
            if clear.on_hover_text("Undo brings them back").clicked() {
                *brushwork = Brushwork::default();
            }
            ui.weak(format!("{} in this world", format_count(count as u64)));
        });
    });
}

fn handle_keys(
    (InMut(ui), _): (InMut<Ui>, InRef<Response>),
    tab: Res<CurrentTab>,
    state: Res<UiState>,
    mut preferences: ResMut<Preferences>,
    mut viewport: ResMut<Viewport>,
) {
    if !tab.is(TAB) {
        return;
    }
    let keys = ["Left drag: paint", "Shift: invert", "[ ]: radius", "Right button + WASD: fly", "Middle drag: orbit"];
    viewport.hint(HintRank::Tool, &keys);
    let [smaller, larger] =
        [Key::OpenBracket, Key::CloseBracket].map(|key| ui.input(|input| input.num_presses(key)) as i32);
    if !state.keyboard_busy {
        let radius = preferences.brush.radius * RADIUS_FACTOR_PER_KEY.powi(larger - smaller);
        preferences.brush.radius = radius.clamp(RADIUS_LIMITS.min as f32, RADIUS_LIMITS.max as f32);
    }
}

/// The resources that are needed to find the ground under the pointer.
#[derive(SystemParam)]
struct BrushView<'w, 's> {
    tab: Res<'w, CurrentTab>,
    camera: Single<'w, 's, (&'static Camera, &'static Rig)>,
    ground: GroundQuery<'w, 's>,
}

fn paint(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    view: BrushView,
    preferences: Res<Preferences>,
    mut document: ResMut<Document>,
    mut extras: ResMut<DrawOptions>,
    mut notices: MessageWriter<Notice>,
    (mut painting, mut held_stroke): (Local<Painting>, Local<Option<Stroke>>),
) {
    let now = ui.input(|input| input.time);
    let (camera, rig) = *view.camera;
    let ground = if view.tab.is(TAB) && !rig.is_flying() { view.ground.get() } else { None };
    let ground_under = |pointer| ground.as_ref()?.raycast(ray_at(pointer, response, camera));
    let pointer = response.interact_pointer_pos().or(response.hover_pos());
    let brush = &preferences.brush;
    extras.brush = pointer.and_then(ground_under).map(|cursor| (cursor.xz(), brush.radius, brush.softness));

    // One more move is added to each frame's events, so that a brush that is held still goes on dabbing.
    for step in pointer_steps(ui, response).into_iter().chain(pointer.map(PointerStep::Move)) {
        let pointer = match step {
            PointerStep::Press(pointer, shift) => {
                let tool = if shift { inverse(brush.tool) } else { brush.tool };
                *held_stroke = Some(stroke_of(brush, tool, &document.world));
                pointer
            }
            PointerStep::Move(pointer) => pointer,
            PointerStep::Release => {
                (*painting, *held_stroke) = (Painting::Lifted, None);
                continue;
            }
        };
        if let Some((stroke, point)) = held_stroke.as_ref().and_then(|stroke| Some((stroke, ground_under(pointer)?))) {
            if let Err(error) = painting.press(&mut document.world.brushwork, stroke, point, now) {
                notices.write(Notice::error(error));
            }
            ui.ctx().request_repaint();
        }
    }
}
