//! The keyboard and the mouse in flight, and the tour. Both need the window's input and its clock.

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

/// Radians per count of the mouse.
const SENSITIVITY: f32 = 0.0025;

const SPEED_PER_NOTCH: f32 = 1.25;

/// A longer frame moves the camera no further than one of this many seconds.
const LONGEST_STEP: f32 = 0.5;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (steer, tour.run_if(is_visible), hold_pointer).chain());
}

/// Keys count by their place, so these are ZQSD and A on a French keyboard.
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
    let down = |codes: &[KeyCode]| codes.iter().any(|&code| keys.pressed(code) || keys.just_pressed(code));
    let axis = |more: &[KeyCode], less: &[KeyCode]| f32::from(down(more)) - f32::from(down(less));
    let wish = Vec3::new(
        axis(&[KeyD, ArrowRight], &[KeyA, ArrowLeft]),
        axis(&[KeyE, Space], &[KeyQ, ControlLeft, ControlRight]),
        axis(&[KeyW, ArrowUp], &[KeyS, ArrowDown]),
    );
    let per_notch = if wheel.unit == MouseScrollUnit::Line { 1.0 } else { POINTS_PER_NOTCH * window.scale_factor() };
    let notches = wheel.delta.y / per_notch;
    rig.speed = (rig.speed * SPEED_PER_NOTCH.powf(notches)).clamp(*SPEEDS.start(), *SPEEDS.end());
    rig.tour = None;
    look(&mut camera, motion.delta * SENSITIVITY);
    rig.fly(&mut camera, wish, down(&[ShiftLeft, ShiftRight]), time.delta_secs().min(LONGEST_STEP));
    waker.wake();
}

fn tour(time: Res<Time<Real>>, camera: Single<(&mut Camera, &mut Rig)>, waker: Res<Waker>) {
    let (mut camera, mut rig) = camera.into_inner();
    if let Some((tour, round)) = &mut rig.tour {
        *round += f64::from(time.delta_secs().min(LONGEST_STEP)) / tour.seconds();
        *camera = Camera::of(&tour.at(*round), camera.aspect);
        waker.wake();
    }
}

fn hold_pointer(window: Single<(&Window, &mut CursorOptions), With<PrimaryWindow>>, mut rig: Single<&mut Rig>) {
    let (window, mut cursor) = window.into_inner();
    rig.latched &= window.focused;
    let flying = rig.is_flying();
    if cursor.visible == flying {
        cursor.visible = !flying;
        cursor.grab_mode = if flying { CursorGrabMode::Locked } else { CursorGrabMode::None };
    }
}
