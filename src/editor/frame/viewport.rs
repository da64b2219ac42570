//! The viewport's area in the window. It shows the scene's texture, and passes the pointer to the features' tools.

use super::{
    parts::{Ecs, Parts, ViewportSlot},
    preferences::Preferences,
    ui_state::UiState,
};
use crate::editor::widgets::overlay_text::overlay_text;
use bevy::prelude::Resource;
use bevy_egui::egui::{self, Color32, Response, Ui};

/// How far a drag turns the view, in radians per screen point.
pub const RADIANS_PER_POINT: f32 = 0.006;

/// The texture coordinates of a whole image.
pub const WHOLE_TEXTURE: egui::Rect = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));

/// The viewport's colour until the scene is first drawn.
const EMPTY_SKY: Color32 = Color32::from_rgb(150, 180, 210);

/// The priority of a hint. If several are offered in one frame, the one that is latest in this list is shown.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum HintRank {
    Default,
    Tool,
    Mode,
    /// Says how to get the pointer back, and so is shown even when hints are turned off.
    Exit,
}

#[derive(Resource, Default)]
pub struct Viewport {
    /// The viewport's width and height, in physical pixels.
    pub pixels: [u32; 2],
    /// The scene's texture, once the scene has been drawn.
    pub texture: Option<egui::TextureId>,
    hint: Option<(HintRank, String)>,
}

impl Viewport {
    /// Offers a line of key hints for the bottom of the viewport in this frame.
    pub fn hint(&mut self, rank: HintRank, keys: &[&str]) {
        if self.hint.as_ref().is_none_or(|(best, _)| rank > *best) {
            self.hint = Some((rank, keys.join("   ·   ")));
        }
    }
}

pub(super) fn show(ui: &mut Ui, parts: &Parts, ecs: &mut Ecs) {
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::click_and_drag());
    let pixels = (rect.size() * ui.pixels_per_point()).round().max(egui::Vec2::splat(1.0));
    let mut viewport = ecs.resource_mut::<Viewport>();
    viewport.pixels = [pixels.x as u32, pixels.y as u32];
    match viewport.texture {
        Some(texture) => ui.painter().image(texture, rect, WHOLE_TEXTURE, Color32::WHITE),
        None => ui.painter().rect_filled(rect, 0, EMPTY_SKY),
    };
    parts.show_in_viewport(ViewportSlot::Tool, ui, &response, ecs);
    let hint = ecs.resource_mut::<Viewport>().hint.take();
    if ecs.resource::<UiState>().viewport_only {
        return;
    }
    parts.show_in_viewport(ViewportSlot::Overlay, ui, &response, ecs);
    if let Some((rank, text)) = hint
        && (rank == HintRank::Exit || ecs.resource::<Preferences>().show_keys)
    {
        overlay_text(ui, rect, egui::Align2::CENTER_BOTTOM, egui::FontId::proportional(12.5), text);
    }
}

/// One event of the pointer or its left button.
#[derive(Clone, Copy)]
pub enum PointerStep {
    /// A press inside the viewport, with whether Shift was held. A press with Alt orbits the camera, and is left out.
    Press(egui::Pos2, bool),
    /// A move of the pointer, whether the button is up or down.
    Move(egui::Pos2),
    Release,
}

/// This frame's pointer events, in order. One slow frame may hold a whole drag, of which `response` would show nothing.
pub fn pointer_steps(ui: &Ui, response: &Response) -> Vec<PointerStep> {
    let has_pointer =
        response.is_pointer_button_down_on() || response.clicked() || response.drag_stopped() || response.hovered();
    let step = |event: &egui::Event| match *event {
        egui::Event::PointerButton { pos, button: egui::PointerButton::Primary, pressed: true, modifiers } => {
            (has_pointer && response.rect.contains(pos) && !modifiers.alt)
                .then_some(PointerStep::Press(pos, modifiers.shift))
        }
        egui::Event::PointerButton { button: egui::PointerButton::Primary, .. } => Some(PointerStep::Release),
        egui::Event::PointerMoved(pos) => Some(PointerStep::Move(pos)),
        _ => None,
    };
    ui.input(|input| {
        input
            .events
            .iter()
            .filter_map(step)
            .chain((!input.pointer.primary_down()).then_some(PointerStep::Release))
            .collect()
    })
}
