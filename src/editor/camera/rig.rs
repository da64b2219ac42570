//! How the camera flies, walks and orbits, and how it is kept out of the ground.

use super::sliding::slide;
use crate::streaming::{camera::Camera, ground::DrawnGround};
use bevy::prelude::Component;
use glam::{DVec3, Quat, Vec2, Vec3, Vec3Swizzles};
use timberline_core::settings::WORLD_HALF_EXTENT;
use timberline_terrain::solid::volume::AirSpan;
use timberline_world::{
    World,
    camera::{clamp_height, has_headroom},
    scenery::View,
    tour::Tour,
};

/// In metres.
const MAX_ALTITUDE: f64 = 40_000.0;
/// In radians, just short of straight up or down.
const MAX_PITCH: f32 = 1.55;

/// The walking speed, the default flying speed and the range of flying speeds, in metres a second.
const WALKING_SPEED: f32 = 2.5;
pub const DEFAULT_SPEED: f32 = 80.0;
pub const SPEEDS: std::ops::RangeInclusive<f32> = 1.0..=5000.0;

/// Holding Shift multiplies the speed by this.
const FAST_FACTOR: f32 = 4.0;

/// Corrections of the camera's height up to this many metres are ignored. The drawn ground shifts that much as the
/// camera moves, so following every shift would never come to rest.
const HEIGHT_TOLERANCE: f64 = 0.02;

/// A camera that an edit has buried moves into a cave if that cave's floor is at most this many metres above it.
const MAX_RISE_INTO_CAVE: f64 = 4.0;

/// How the artist is moving the [`Camera`] on the same entity.
#[derive(Component)]
pub struct Rig {
    /// The flying speed, in metres a second.
    pub speed: f32,
    pub walking: bool,
    /// Whether Esc has turned flight on.
    pub flight_toggled: bool,
    /// Whether the right mouse button is held in the viewport.
    pub right_button_held: bool,
    /// The tour under way, and the camera's progress along it in laps.
    pub tour: Option<(Tour, f64)>,
    /// The point that the camera orbits and zooms toward.
    pub pivot: DVec3,
    /// Where rising ground has pushed the camera, and its height before that. The camera sinks back if the ground does.
    pushed: Option<(DVec3, f64)>,
    /// The camera's position and air span in the previous frame, or `None` if it has jumped since.
    pub previous: Option<(DVec3, AirSpan)>,
}

impl Default for Rig {
    fn default() -> Self {
        Self {
            speed: DEFAULT_SPEED,
            walking: false,
            flight_toggled: false,
            right_button_held: false,
            tour: None,
            pivot: DVec3::ZERO,
            pushed: None,
            previous: None,
        }
    }
}

/// The camera's view as a world stores it, rounded to the centimetre.
pub fn view_of(camera: &Camera) -> View {
    let rounded = |point: DVec3| {
        ((point * 100.0).round() / 100.0).clamp(DVec3::splat(-WORLD_HALF_EXTENT), DVec3::splat(WORLD_HALF_EXTENT))
    };
    let look_at = camera.position + camera.forward().as_dvec3() * 500.0;
    View { lens: camera.lens, ..View::new(rounded(camera.position), rounded(look_at)) }
}

/// Turns the camera by `turn`, which is in radians rightward and downward. The top view does not turn.
pub fn look(camera: &mut Camera, turn: Vec2) {
    if camera.top_view.is_some() {
        return;
    }
    camera.heading = (camera.heading + turn.x).rem_euclid(std::f32::consts::TAU);
    camera.pitch = (camera.pitch - turn.y).clamp(-MAX_PITCH, MAX_PITCH);
}

impl Rig {
    pub fn is_flying(&self) -> bool {
        self.flight_toggled || self.right_button_held
    }

    /// Ends the tour and the walk, and forgets the previous position, so that the camera is free to jump.
    pub fn reset_mode(&mut self) {
        self.tour = None;
        self.walking = false;
        self.previous = None;
    }

    /// Flies or walks for `seconds`. `input` is the keys' direction: rightward, upward and forward.
    pub fn fly(&self, camera: &mut Camera, input: Vec3, fast: bool, seconds: f32) {
        let (ahead, up, speed) = if self.walking {
            (Vec3::Y.cross(camera.right()), 0.0, WALKING_SPEED)
        } else if camera.top_view.is_some() {
            (camera.up(), input.y, self.speed)
        } else {
            (camera.forward(), input.y, self.speed)
        };
        let direction = (camera.right() * input.x + Vec3::Y * up + ahead * input.z).normalize_or_zero();
        let boost = if fast { FAST_FACTOR } else { 1.0 };
        camera.position += (direction * speed * boost * seconds).as_dvec3();
    }

    pub fn orbit(&self, camera: &mut Camera, turn: Vec2) {
        let before = *camera;
        look(camera, turn);
        let rotation =
            Quat::from_rotation_y(-turn.x) * Quat::from_axis_angle(before.right(), camera.pitch - before.pitch);
        camera.position = self.pivot + rotation.as_dquat() * (before.position - self.pivot);
    }

    /// Pans so that the pivot stays under the pointer. `drag` is rightward and downward, in heights of the picture.
    pub fn pan(&mut self, camera: &mut Camera, drag: Vec2) {
        let view_height = 2.0 * camera.half_extent().y * camera.apparent_distance(self.pivot) as f32;
        let shift = ((camera.up() * drag.y - camera.right() * drag.x) * view_height).as_dvec3();
        camera.position += shift;
        self.pivot += shift;
    }

    /// Moves toward the pivot for a positive `amount`. The distance is multiplied by `exp(-amount)`.
    pub fn zoom(&self, camera: &mut Camera, amount: f32) {
        let offset = camera.position - self.pivot;
        camera.position = self.pivot + (offset * f64::from(-amount).exp()).clamp_length_max(MAX_ALTITUDE);
    }

    /// The camera's height before the ground pushed it up, or its present height if it was not pushed.
    fn wanted_height(&self, position: DVec3) -> f64 {
        self.pushed.filter(|(to, _)| *to == position).map_or(position.y, |(_, before)| before)
    }

    /// Returns the air span that the camera is in: a cave, or else the open air. A camera that has moved into rock is
    /// slid back out. Returns `None` while the ground there is not drawn in enough detail to tell.
    pub fn find_air_span(&self, camera: &mut Camera, ground: &DrawnGround, world: &World) -> Option<AirSpan> {
        let position = camera.position;
        let outside = ground.air_span_at(position.with_y(f64::MAX))?;
        if !world.has_caves() {
            return Some(outside);
        }
        let was_outside = self.previous.is_some_and(|(_, span)| span.is_open());
        if let Some((from, _)) = self.previous.filter(|(from, _)| *from != position && self.tour.is_none())
            && (was_outside || ground.is_finest_at(from.xz()))
        {
            let (reached, span) = slide(from, position, world, |point| ground.air_span_at(point))?;
            camera.position = reached;
            return Some(span);
        }
        if !was_outside && position.y < outside.floor.into() && !ground.is_finest_at(position.xz()) {
            return None;
        }
        let wanted = position.with_y(self.wanted_height(position));
        let can_enter = |span: &AirSpan| has_headroom(*span) && f64::from(span.floor) < wanted.y + MAX_RISE_INTO_CAVE;
        Some(ground.air_span_at(wanted).filter(can_enter).unwrap_or(outside))
    }

    /// Keeps the camera inside the world's bounds, above the water, and within `span` if that is known.
    pub fn constrain(&mut self, camera: &mut Camera, span: Option<AirSpan>, world: &World) {
        let position = camera
            .position
            .clamp(DVec3::splat(-WORLD_HALF_EXTENT), DVec3::new(WORLD_HALF_EXTENT, MAX_ALTITUDE, WORLD_HALF_EXTENT));
        camera.position = position;
        self.previous = None;
        let Some(span) = span else { return };
        let wanted = self.wanted_height(position);
        let height = clamp_height(span, if self.walking { f64::MIN } else { wanted }, world);
        if (height - position.y).abs() > HEIGHT_TOLERANCE {
            camera.position.y = height;
        }
        self.pushed = (!self.walking).then_some((camera.position, wanted));
        self.previous = Some((camera.position, span));
    }
}
