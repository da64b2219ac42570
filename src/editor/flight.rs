//! The keyboard and the mouse in flight.

use super::{pilot::SPEEDS, state::Editor};
use bevy::{
    input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit},
    prelude::*,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};

/// Radians per count of the mouse.
const SENSITIVITY: f32 = 0.0025;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (steer, hold_pointer).chain());
}

fn steer(
    keys: Res<ButtonInput<KeyCode>>,
    motion: Res<AccumulatedMouseMotion>,
    wheel: Res<AccumulatedMouseScroll>,
    time: Res<Time<Real>>,
    mut editor: ResMut<Editor>,
) {
    let (seconds, pilot) = (time.delta_secs().min(0.5), &mut editor.pilot);
    pilot.advance_tour(seconds);
    if !pilot.is_flying() {
        return;
    }
    // A tap may begin and end within one slow frame.
    let down = |codes: &[KeyCode]| codes.iter().any(|&code| keys.pressed(code) || keys.just_pressed(code));
    let axis = |more: &[KeyCode], less: &[KeyCode]| f32::from(down(more)) - f32::from(down(less));
    let wish = Vec3::new(
        axis(&[KeyCode::KeyD, KeyCode::ArrowRight], &[KeyCode::KeyA, KeyCode::ArrowLeft]),
        axis(&[KeyCode::Space], &[KeyCode::ControlLeft, KeyCode::ControlRight]),
        axis(&[KeyCode::KeyW, KeyCode::ArrowUp], &[KeyCode::KeyS, KeyCode::ArrowDown]),
    );
    let notches = if wheel.unit == MouseScrollUnit::Line { wheel.delta.y } else { wheel.delta.y / 40.0 };
    pilot.speed = (pilot.speed * 1.25_f32.powf(notches)).clamp(*SPEEDS.start(), *SPEEDS.end());
    pilot.tour = None;
    pilot.look(motion.delta * SENSITIVITY);
    pilot.fly(wish, down(&[KeyCode::ShiftLeft, KeyCode::ShiftRight]), seconds);
}

fn hold_pointer(window: Single<(&Window, &mut CursorOptions), With<PrimaryWindow>>, mut editor: ResMut<Editor>) {
    let (window, mut cursor) = window.into_inner();
    editor.pilot.latched &= window.focused;
    let flying = editor.pilot.is_flying();
    if cursor.visible == flying {
        (cursor.visible, cursor.grab_mode) =
            (!flying, if flying { CursorGrabMode::Locked } else { CursorGrabMode::None });
    }
}
