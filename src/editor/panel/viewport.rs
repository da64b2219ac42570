//! The viewport as a widget: it shows the scene, and takes the mouse for looking, orbiting and painting.

use super::{map, overlay};
use crate::editor::state::{Editor, Tab};
use bevy_egui::egui::{self, Key, PointerButton, Response, Ui};
use glam::{DVec3, Vec2};

/// Radians per point of a drag.
const TURN: f32 = 0.006;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let (frame, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::click_and_drag());
    let pixels = (frame.size() * ui.pixels_per_point()).round().max(egui::Vec2::splat(1.0));
    (editor.scene.size, editor.pilot.camera.aspect) = ([pixels.x as u32, pixels.y as u32], pixels.x / pixels.y);
    match editor.scene.texture.filter(|_| editor.scene.picture.is_some()) {
        Some(texture) => {
            _ = ui.painter().image(
                texture,
                frame,
                egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0)),
                egui::Color32::WHITE,
            )
        }
        None => _ = ui.painter().rect_filled(frame, 0, egui::Color32::from_rgb(150, 180, 210)),
    }
    let pressed_here = response.is_pointer_button_down_on();
    editor.pilot.held =
        !editor.in_studio() && (editor.pilot.held || pressed_here) && ui.input(|input| input.pointer.secondary_down());
    editor.brush.cursor = None;
    if editor.in_studio() {
        turn_table(ui, &response, editor);
    } else if !editor.pilot.is_flying() {
        navigate(ui, &response, editor);
        if editor.preferences.tab == Tab::Brush {
            paint(ui, &response, editor);
        }
    }
    if !editor.bare {
        overlay::show(ui, frame, editor);
        if editor.preferences.show_map && !editor.in_studio() {
            map::show(ui, frame, editor);
        }
    }
}

/// Notches of the wheel, away from the user.
pub fn wheel(ui: &Ui, response: &Response) -> f32 {
    let notches = |event: &egui::Event| match event {
        egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => delta.y / 40.0,
        egui::Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    if response.hovered() { ui.input(|input| input.events.iter().map(notches).sum()) } else { 0.0 }
}

fn turn_table(ui: &Ui, response: &Response, editor: &mut Editor) {
    let (studio, drag) = (&mut editor.studio, response.drag_delta() * TURN);
    (studio.turn, studio.tilt) = (studio.turn + drag.x * 1.5, (studio.tilt + drag.y).clamp(-0.4, 1.5));
    studio.zoom = (studio.zoom * 1.15_f32.powf(wheel(ui, response))).clamp(0.25, 8.0);
    if editor.scratch.spinning {
        studio.turn += 0.5 * ui.input(|input| input.unstable_dt).min(0.3);
        ui.ctx().request_repaint();
    }
}

/// The direction under a point of the screen, and the ground that it meets.
fn aim(response: &Response, editor: &Editor, pointer: egui::Pos2) -> (glam::Vec3, Option<DVec3>) {
    let (offset, camera) = ((pointer - response.rect.center()) / response.rect.size() * 2.0, &editor.pilot.camera);
    let ray = camera.ray(Vec2::new(offset.x, -offset.y));
    (ray, editor.scene.picture.as_ref().and_then(|picture| picture.hit(camera.position, ray)))
}

/// As in Blender: the middle button orbits, with Shift pans, with Ctrl zooms. Alt and the left button stand in for it.
fn navigate(ui: &Ui, response: &Response, editor: &mut Editor) {
    let (keys, notches) = (ui.input(|input| input.modifiers), wheel(ui, response));
    let button = if keys.alt { PointerButton::Primary } else { PointerButton::Middle };
    if let Some(pointer) = ui
        .input(|input| input.pointer.press_origin())
        .or(response.hover_pos())
        .filter(|_| notches != 0.0 || response.drag_started_by(button))
    {
        let (ray, ground) = aim(response, editor, pointer);
        editor.pilot.pivot = ground.unwrap_or(editor.pilot.camera.position + ray.as_dvec3() * 1500.0);
        (editor.pilot.tour, editor.pilot.walking) = (None, false);
    }
    if notches != 0.0 {
        editor.pilot.zoom(0.15 * notches);
    }
    if response.dragged_by(button) {
        let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y);
        match (keys.shift, keys.command) {
            (true, _) => editor.pilot.pan(drag / response.rect.height()),
            (_, true) => editor.pilot.zoom(-drag.y * TURN),
            _ => editor.pilot.orbit(drag * TURN),
        }
    }
}

fn paint(ui: &Ui, response: &Response, editor: &mut Editor) {
    let (keys, now, down) = ui.input(|input| (input.modifiers, input.time, input.pointer.primary_down()));
    for (key, factor) in [(Key::OpenBracket, 0.8), (Key::CloseBracket, 1.25)] {
        (0..ui.input(|input| input.num_presses(key)))
            .filter(|_| !editor.scratch.busy)
            .for_each(|_| editor.brush.resize(factor));
    }
    editor.brush.cursor =
        response.interact_pointer_pos().or(response.hover_pos()).and_then(|pointer| aim(response, editor, pointer).1);
    let painting = !keys.alt
        && ((down && response.is_pointer_button_down_on())
            || response.clicked()
            || response.drag_stopped_by(PointerButton::Primary));
    // After a slow frame the pointer has already left the place where the button went down.
    let start = ui
        .input(|input| input.pointer.press_origin().filter(|_| input.pointer.primary_pressed()))
        .and_then(|pointer| aim(response, editor, pointer).1);
    for point in start.into_iter().chain(editor.brush.cursor).filter(|_| painting) {
        editor
            .brush
            .press(&mut editor.document.world.brushwork, point, keys.shift, now)
            .unwrap_or_else(|fault| editor.complain(fault));
        ui.ctx().request_repaint();
    }
    if !down {
        editor.brush.lift();
    }
}
