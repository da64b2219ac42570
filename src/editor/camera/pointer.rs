//! Moves the camera with the pointer. As in Blender, the middle button orbits, pans with Shift, and zooms with Ctrl.
//! Alt and the left button stand in for the middle button. The right button flies.

use super::rig::Rig;
use crate::{
    editor::frame::{
        dialogs::Dialogs,
        scrolling::scroll_notches,
        ui_state::UiState,
        viewport::{HintRank, RADIANS_PER_POINT, Viewport},
    },
    render::draw::Subject,
    streaming::{camera::Camera, ground::GroundQuery},
};
use bevy::prelude::{InMut, InRef, Res, ResMut, Single};
use bevy_egui::egui::{self, PointerButton, Response, Ui};
use glam::{DVec3, Vec2, Vec3};

const ZOOM_PER_NOTCH: f32 = 0.15;

/// With the pointer on the sky, the camera orbits a point this many metres ahead, or as far ahead as the camera is high
/// if that is more.
const SKY_PIVOT_DISTANCE: f64 = 1500.0;

/// The origin and the direction of the ray from the camera through a point of the screen.
pub fn ray_at(pointer: egui::Pos2, viewport: &Response, camera: &Camera) -> (DVec3, Vec3) {
    let offset = (pointer - viewport.rect.center()) / viewport.rect.size() * 2.0;
    camera.ray(Vec2::new(offset.x, -offset.y))
}

/// Starts and ends flight, by Esc or by the right button.
pub(super) fn toggle_flight(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    mut rig: Single<&mut Rig>,
    subject: Res<Subject>,
    dialogs: Res<Dialogs>,
    mut state: ResMut<UiState>,
) {
    if !state.keyboard_busy && ui.input(|input| input.key_pressed(egui::Key::Escape)) {
        rig.flight_toggled = !rig.flight_toggled;
    }
    rig.right_button_held = (rig.right_button_held || response.is_pointer_button_down_on())
        && ui.input(|input| input.pointer.secondary_down());
    if dialogs.is_open() || *subject != Subject::Landscape {
        rig.flight_toggled = false;
        rig.right_button_held = false;
    }
    state.camera_is_flying = rig.is_flying();
}

/// Orbits, pans and zooms about the point that was under the pointer when the gesture began.
pub(super) fn navigate(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    camera: Single<(&mut Camera, &mut Rig)>,
    ground: GroundQuery,
    subject: Res<Subject>,
) {
    let (mut camera, mut rig) = camera.into_inner();
    if rig.is_flying() || *subject != Subject::Landscape {
        return;
    }
    let keys = ui.input(|input| input.modifiers);
    let notches = scroll_notches(ui, response);
    let button = if keys.alt { PointerButton::Primary } else { PointerButton::Middle };
    if (notches != 0.0 || response.drag_started_by(button))
        && let Some(pointer) = ui.input(|input| input.pointer.press_origin()).or(response.hover_pos())
    {
        let (origin, direction) = ray_at(pointer, response, &camera);
        let hit = ground.get().and_then(|ground| ground.raycast((origin, direction)));
        rig.pivot = hit.unwrap_or(origin + direction.as_dvec3() * SKY_PIVOT_DISTANCE.max(camera.position.y));
        // The top view moves up or down with its pivot, which leaves its picture as it is.
        if let Some(height) = camera.top_view {
            camera.position.y += rig.pivot.y - height;
            camera.top_view = Some(rig.pivot.y);
        }
        rig.reset_mode();
    }
    if notches != 0.0 {
        rig.zoom(&mut camera, ZOOM_PER_NOTCH * notches);
    }
    if response.dragged_by(button) {
        let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y);
        if keys.shift || (camera.top_view.is_some() && !keys.command) {
            rig.pan(&mut camera, drag / response.rect.height());
        } else if keys.command {
            rig.zoom(&mut camera, -drag.y * RADIANS_PER_POINT);
        } else {
            rig.orbit(&mut camera, drag * RADIANS_PER_POINT);
        }
    }
}

pub(super) fn offer_hints(
    _: (InMut<Ui>, InRef<Response>),
    rig: Single<&Rig>,
    camera: Single<&Camera>,
    subject: Res<Subject>,
    mut viewport: ResMut<Viewport>,
) {
    if *subject != Subject::Landscape {
        return;
    }
    let speed = format!("Wheel: speed ({:.0} m/s)", rig.speed);
    let mut keys = match (rig.is_flying(), rig.walking) {
        (true, true) => vec!["WASD: walk", "Shift: run", "G: fly"],
        (true, false) => vec!["WASD: fly", "E or Space: up", "Q or Ctrl: down", "Shift: faster", &speed],
        (false, _) if camera.top_view.is_some() => vec!["Top view", "Middle drag: pan", "Wheel: zoom", "7: leave"],
        (false, _) if rig.tour.is_some() => vec!["On tour", "T: stop"],
        (false, true) => vec!["Hold right button + WASD: walk (Shift runs)", "Esc: toggle", "G: fly again"],
        (false, false) => {
            let flight = "Hold right button + WASD: fly (E up, Q down, Shift faster)";
            return viewport
                .hint(HintRank::Default, &[flight, "Esc: toggle flight", "Middle drag: orbit", "F1: all keys"]);
        }
    };
    if rig.flight_toggled {
        keys.push("Esc: back to editing");
    }
    viewport.hint(if rig.flight_toggled { HintRank::Exit } else { HintRank::Mode }, &keys);
}
