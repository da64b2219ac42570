//! The ways in which the camera moves: flying, walking and orbiting.

use super::sliding::slide;
use crate::streaming::{camera::Camera, ground::DrawnGround};
use bevy::prelude::Component;
use glam::{DVec3, Quat, Vec2, Vec3, Vec3Swizzles};
use timberline_core::settings::WORLD_REACH;
use timberline_terrain::solid::volume::AirSpan;
use timberline_world::{
    World,
    eye::{has_headroom, height_in},
    scenery::View,
    tour::Tour,
};

const MAX_ALTITUDE: f64 = 40_000.0;
const MAX_PITCH: f32 = 1.55;

/// In metres a second.
const WALKING_SPEED: f32 = 2.5;
pub const USUAL_SPEED: f32 = 80.0;
pub const SPEEDS: std::ops::RangeInclusive<f32> = 1.0..=5000.0;
const BOOST: f32 = 4.0;

/// The drawn ground shifts by this many metres as the camera moves. Following each shift would never come to rest.
const GROUND_SHIFT: f64 = 0.02;

/// A camera that an edit has buried goes into a cave whose floor is at most this many metres above it.
const NEAREST_CAVE: f64 = 4.0;

/// How the artist is moving the [`Camera`] on the same entity.
#[derive(Component)]
pub struct Rig {
    /// In metres a second.
    pub speed: f32,
    pub walking: bool,
    /// Esc has turned flight on.
    pub latched: bool,
    /// The right mouse button is held in the viewport.
    pub held: bool,
    /// The tour, and how far round it the camera is.
    pub tour: Option<(Tour, f64)>,
    /// What the middle button turns around.
    pub pivot: DVec3,
    /// Where rising ground has pushed the camera to, and its height before. It sinks back if the ground does.
    pushed: Option<(DVec3, f64)>,
    /// Where it was in the last frame, and in what room, unless it has jumped since.
    pub last: Option<(DVec3, AirSpan)>,
}

impl Default for Rig {
    fn default() -> Self {
        Self {
            speed: USUAL_SPEED,
            walking: false,
            latched: false,
            held: false,
            tour: None,
            pivot: DVec3::ZERO,
            pushed: None,
            last: None,
        }
    }
}

/// The camera's view, to the centimetre.
pub fn view_of(camera: &Camera) -> View {
    let rounded =
        |point: DVec3| ((point * 100.0).round() / 100.0).clamp(DVec3::splat(-WORLD_REACH), DVec3::splat(WORLD_REACH));
    View::new(rounded(camera.position), rounded(camera.position + camera.forward().as_dvec3() * 500.0))
}

/// Turns by radians, rightward and downward.
pub fn look(camera: &mut Camera, turn: Vec2) {
    camera.heading = (camera.heading + turn.x).rem_euclid(std::f32::consts::TAU);
    camera.pitch = (camera.pitch - turn.y).clamp(-MAX_PITCH, MAX_PITCH);
}

impl Rig {
    pub fn is_flying(&self) -> bool {
        self.latched || self.held
    }

    /// Ends the tour and the walk.
    pub fn release(&mut self) {
        self.tour = None;
        self.walking = false;
        self.last = None;
    }

    /// `wish` is rightward, upward and forward.
    pub fn fly(&self, camera: &mut Camera, wish: Vec3, fast: bool, seconds: f32) {
        let (ahead, up, speed) = if self.walking {
            (Vec3::Y.cross(camera.right()), 0.0, WALKING_SPEED)
        } else {
            (camera.forward(), wish.y, self.speed)
        };
        let direction = (camera.right() * wish.x + Vec3::Y * up + ahead * wish.z).normalize_or_zero();
        let boost = if fast { BOOST } else { 1.0 };
        camera.position += (direction * speed * boost * seconds).as_dvec3();
    }

    pub fn orbit(&self, camera: &mut Camera, turn: Vec2) {
        let before = *camera;
        look(camera, turn);
        let rotation =
            Quat::from_rotation_y(-turn.x) * Quat::from_axis_angle(before.right(), camera.pitch - before.pitch);
        camera.position = self.pivot + rotation.as_dquat() * (before.position - self.pivot);
    }

    /// `drag` is in heights of the picture, rightward and downward. The pivot stays under the pointer.
    pub fn pan(&mut self, camera: &mut Camera, drag: Vec2) {
        let reach = 2.0 * camera.spread().y * camera.position.distance(self.pivot) as f32;
        let shift = ((camera.up() * drag.y - camera.right() * drag.x) * reach).as_dvec3();
        camera.position += shift;
        self.pivot += shift;
    }

    /// Toward the pivot for a positive `amount`.
    pub fn zoom(&self, camera: &mut Camera, amount: f32) {
        let offset = camera.position - self.pivot;
        camera.position = self.pivot + (offset * f64::from(-amount).exp()).clamp_length_max(MAX_ALTITUDE);
    }

    /// Its height before the ground pushed it up, if that has.
    fn wanted_height(&self, position: DVec3) -> f64 {
        self.pushed.filter(|(to, _)| *to == position).map_or(position.y, |(_, before)| before)
    }

    /// The cave that the camera is in, or else the open air. It is taken back out of any rock that it has moved into.
    /// None while that is not known.
    pub fn find_room(&self, camera: &mut Camera, ground: &DrawnGround, world: &World) -> Option<AirSpan> {
        let position = camera.position;
        let outside = ground.room_at(position.with_y(f64::MAX))?;
        if !world.has_caves() {
            return Some(outside);
        }
        let was_outside = self.last.is_some_and(|(_, room)| room.is_open());
        if let Some((from, _)) = self.last.filter(|(from, _)| *from != position && self.tour.is_none())
            && (was_outside || ground.is_finest_at(from.xz()))
        {
            let (reached, room) = slide(from, position, world, |point| ground.room_at(point))?;
            camera.position = reached;
            return Some(room);
        }
        if !was_outside && position.y < outside.floor.into() && !ground.is_finest_at(position.xz()) {
            return None;
        }
        let wanted = position.with_y(self.wanted_height(position));
        let holds = |room: &AirSpan| has_headroom(*room) && f64::from(room.floor) < wanted.y + NEAREST_CAVE;
        Some(ground.room_at(wanted).filter(holds).unwrap_or(outside))
    }

    /// Keeps the camera in the world, above the water, and in its `room` if that is known.
    pub fn keep_clear(&mut self, camera: &mut Camera, room: Option<AirSpan>, world: &World) {
        let position =
            camera.position.clamp(DVec3::splat(-WORLD_REACH), DVec3::new(WORLD_REACH, MAX_ALTITUDE, WORLD_REACH));
        camera.position = position;
        self.last = None;
        let Some(room) = room else { return };
        let wanted = self.wanted_height(position);
        let height = height_in(room, if self.walking { f64::MIN } else { wanted }, world);
        if (height - position.y).abs() > GROUND_SHIFT {
            camera.position.y = height;
        }
        self.pushed = (!self.walking).then_some((camera.position, wanted));
        self.last = Some((camera.position, room));
    }
}
