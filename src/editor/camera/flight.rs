//! Moves the camera by keyboard and mouse in flight, and along the tour. Both need the real window's input and clock.

use super::rig::{Rig, SPEEDS, look};
use crate::{
    editor::frame::{scrolling::POINTS_PER_NOTCH, visibility::is_visible},
    streaming::{camera::Camera, workers::Waker},
};
use bevy::{
    input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit},
    prelude::*,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};

/// How far the view turns, in radians per count of raw mouse motion.
const SENSITIVITY: f32 = 0.0025;

const SPEED_FACTOR_PER_NOTCH: f32 = 1.25;

/// A frame counts as at most this many seconds, so that a stall does not throw the camera far.
const MAX_FRAME_SECONDS: f32 = 0.5;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (steer, advance_tour.run_if(is_visible), grab_pointer).chain());
}

/// Steers the camera in flight. Keys are read by their physical position, so WASD and Q are ZQSD and A on a French
/// keyboard.
fn steer(
    keys: Res<ButtonInput<KeyCode>>,
    motion: Res<AccumulatedMouseMotion>,
    wheel: Res<AccumulatedMouseScroll>,
    window: Single<&Window, With<PrimaryWindow>>,
    time: Res<Time<Real>>,
    camera: Single<(&mut Camera, &mut Rig)>,
    waker: Res<Waker>,
) {
    use KeyCode::*;
    let (mut camera, mut rig) = camera.into_inner();
    if !rig.is_flying() {
        return;
    }
    // A tap may begin and end within one slow frame.
    let is_down = |codes: &[KeyCode]| codes.iter().any(|&code| keys.pressed(code) || keys.just_pressed(code));
    let axis = |more: &[KeyCode], less: &[KeyCode]| f32::from(is_down(more)) - f32::from(is_down(less));
    let direction = Vec3::new(
        axis(&[KeyD, ArrowRight], &[KeyA, ArrowLeft]),
        axis(&[KeyE, Space], &[KeyQ, ControlLeft, ControlRight]),
        axis(&[KeyW, ArrowUp], &[KeyS, ArrowDown]),
    );
    let per_notch = if wheel.unit == MouseScrollUnit::Line { 1.0 } else { POINTS_PER_NOTCH * window.scale_factor() };
    let notches = wheel.delta.y / per_notch;
    rig.speed = (rig.speed * SPEED_FACTOR_PER_NOTCH.powf(notches)).clamp(*SPEEDS.start(), *SPEEDS.end());
    rig.tour = None;
    look(&mut camera, motion.delta * SENSITIVITY);
    rig.fly(&mut camera, direction, is_down(&[ShiftLeft, ShiftRight]), time.delta_secs().min(MAX_FRAME_SECONDS));
    waker.wake();
}

fn advance_tour(time: Res<Time<Real>>, camera: Single<(&mut Camera, &mut Rig)>, waker: Res<Waker>) {
    let (mut camera, mut rig) = camera.into_inner();
    if let Some((tour, progress)) = &mut rig.tour {
        *progress += f64::from(time.delta_secs().min(MAX_FRAME_SECONDS)) / tour.seconds();
        *camera = Camera { lens: camera.lens, ..Camera::from_view(&tour.at(*progress), camera.aspect) };
        waker.wake();
    }
}

/// Hides and locks the pointer during flight. Flight that Esc turned on ends when the window loses the focus.
fn grab_pointer(window: Single<(&Window, &mut CursorOptions), With<PrimaryWindow>>, mut rig: Single<&mut Rig>) {
    let (window, mut cursor) = window.into_inner();
    rig.flight_toggled &= window.focused;
    let flying = rig.is_flying();
    if cursor.visible == flying {
        cursor.visible = !flying;
        cursor.grab_mode = if flying { CursorGrabMode::Locked } else { CursorGrabMode::None };
    }
}
