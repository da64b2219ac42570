//! The viewport's place in the window. It shows the scene's texture, and lends the pointer to the features.

use super::{
    parts::{Ecs, Parts, ViewportSlot},
    preferences::Preferences,
    ui_state::UiState,
};
use crate::editor::widgets::plate::plate;
use bevy::prelude::Resource;
use bevy_egui::egui::{self, Color32, Response, Ui};

/// Radians per point of a drag.
pub const TURN: f32 = 0.006;

pub const WHOLE_TEXTURE: egui::Rect = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));

const EMPTY_SKY: Color32 = Color32::from_rgb(150, 180, 210);

/// Which hint is shown when several are offered: the last of these.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum HintRank {
    Usual,
    Tool,
    Mode,
    /// Shown even with the hints turned off.
    WayOut,
}

#[derive(Resource, Default)]
pub struct Viewport {
    pub pixels: [u32; 2],
    /// None until the scene is drawn.
    pub texture: Option<egui::TextureId>,
    hint: Option<(HintRank, String)>,
}

impl Viewport {
    /// Offers the keys to show at the viewport's foot in this frame.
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
    if ecs.resource::<UiState>().bare {
        return;
    }
    parts.show_in_viewport(ViewportSlot::Overlay, ui, &response, ecs);
    if let Some((rank, text)) = hint
        && (rank == HintRank::WayOut || ecs.resource::<Preferences>().show_keys)
    {
        plate(ui, rect, egui::Align2::CENTER_BOTTOM, egui::FontId::proportional(12.5), text);
    }
}

/// One thing that the left button did.
#[derive(Clone, Copy)]
pub enum PointerStep {
    /// In the viewport, and not to orbit. With whether Shift was held.
    Press(egui::Pos2, bool),
    /// With the button up or down.
    Move(egui::Pos2),
    Release,
}

/// All of this frame's, in order. A slow frame may hold a whole drag, of which `response` would tell nothing.
pub fn pointer_steps(ui: &Ui, response: &Response) -> Vec<PointerStep> {
    let is_ours =
        response.is_pointer_button_down_on() || response.clicked() || response.drag_stopped() || response.hovered();
    let step = |event: &egui::Event| match *event {
        egui::Event::PointerButton { pos, button: egui::PointerButton::Primary, pressed: true, modifiers } => {
            (is_ours && response.rect.contains(pos) && !modifiers.alt)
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
