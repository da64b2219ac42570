//! Measures the mouse wheel, touchpad scrolling and pinches in one unit: notches of a wheel.

use bevy::prelude::*;
use bevy_egui::{
    EguiContext, EguiInput, EguiPreUpdateSet,
    egui::{self, MouseWheelUnit, Response, Ui},
};

/// A smooth scroll of this many points counts as one notch.
pub const POINTS_PER_NOTCH: f32 = 40.0;

/// A pinch that enlarges by this factor counts as one notch.
const PINCH_PER_NOTCH: f32 = 1.12;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        correct_scroll_units.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass),
    );
}

fn correct_scroll_units(context: Single<(&mut EguiInput, &mut EguiContext)>) {
    let (mut input, mut context) = context.into_inner();
    pixels_to_points(&mut input.events, context.get_mut().pixels_per_point());
}

/// Converts smooth scrolling to points. `bevy_egui` 0.42 passes a touchpad's pixels on as if they were points, which
/// doubles every scroll on a high-density screen.
fn pixels_to_points(events: &mut [egui::Event], pixels_per_point: f32) {
    for event in events {
        if let egui::Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } = event {
            *delta /= pixels_per_point;
        }
    }
}

/// The notches that were scrolled over `response` in this frame. Scrolling away from the user is positive, and so is
/// spreading two fingers.
pub fn scroll_notches(ui: &Ui, response: &Response) -> f32 {
    if response.hovered() { ui.input(|input| input.events.iter().map(notches).sum()) } else { 0.0 }
}

fn notches(event: &egui::Event) -> f32 {
    match event {
        egui::Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_PER_NOTCH,
        egui::Event::MouseWheel { delta, .. } => delta.y,
        egui::Event::Zoom(factor) if *factor > 0.0 => factor.log(PINCH_PER_NOTCH),
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_same_swipe_or_turn_scrolls_as_far_on_any_screen() {
        for density in [1.0, 2.0] {
            let scroll = |unit, amount| egui::Event::MouseWheel {
                unit,
                delta: egui::vec2(0.0, amount),
                modifiers: default(),
                phase: egui::TouchPhase::Move,
            };
            let mut events = [scroll(MouseWheelUnit::Point, 80.0 * density), scroll(MouseWheelUnit::Line, 2.0)];
            pixels_to_points(&mut events, density);
            assert_eq!(events.each_ref().map(notches), [2.0; 2]);
        }
    }
}
