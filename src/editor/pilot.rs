//! The ways in which the camera moves: flying, walking, orbiting and touring.

use crate::{
    render::offscreen::lowest_eye,
    settings::WORLD_REACH,
    stream::{camera::Camera, picture::Picture},
    world::{scenery::View, tour::Tour},
};
use glam::{DVec2, DVec3, Quat, Vec2, Vec3};

const MAX_ALTITUDE: f64 = 40_000.0;
const MAX_PITCH: f32 = 1.55;
const WALKING_SPEED: f32 = 2.5;
pub const SPEEDS: std::ops::RangeInclusive<f32> = 1.0..=5000.0;

pub struct Pilot {
    pub camera: Camera,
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
}

impl Pilot {
    pub fn new(view: &View) -> Self {
        Self {
            camera: Camera::of(view, 16.0 / 9.0),
            speed: 80.0,
            walking: false,
            latched: false,
            held: false,
            tour: None,
            pivot: view.look_at.into(),
            pushed: None,
        }
    }

    pub fn is_flying(&self) -> bool {
        self.latched || self.held
    }

    pub fn jump(&mut self, view: &View) {
        (self.camera, self.tour, self.walking) = (Camera::of(view, self.camera.aspect), None, false);
    }

    pub fn view(&self) -> View {
        let rounded = |point: DVec3| {
            (point * 100.0).round().clamp(DVec3::splat(-100.0 * WORLD_REACH), DVec3::splat(100.0 * WORLD_REACH)) / 100.0
        };
        View::new(
            rounded(self.camera.position),
            rounded(self.camera.position + self.camera.forward().as_dvec3() * 500.0),
        )
    }

    /// Moves over `place`, as high above the ground as before.
    pub fn go_to(&mut self, place: DVec2, picture: &Picture) {
        let ground = |place: DVec2| {
            f64::from(picture.landscape.height_at(place.x, place.y).max(picture.landscape.world.sea.surface()))
        };
        let clearance = self.camera.position.y - ground(self.camera.ground_position());
        (self.camera.position, self.tour) = (DVec3::new(place.x, ground(place) + clearance, place.y), None);
    }

    /// Turns by radians, rightward and downward.
    pub fn look(&mut self, turn: Vec2) {
        self.camera.heading = (self.camera.heading + turn.x).rem_euclid(std::f32::consts::TAU);
        self.camera.pitch = (self.camera.pitch - turn.y).clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// `wish` is rightward, upward and forward.
    pub fn fly(&mut self, wish: Vec3, fast: bool, seconds: f32) {
        let (camera, boost) = (&mut self.camera, if fast { 4.0 } else { 1.0 });
        let (ahead, up, speed) = if self.walking {
            (Vec3::Y.cross(camera.right()), 0.0, WALKING_SPEED)
        } else {
            (camera.forward(), wish.y, self.speed)
        };
        let direction = (camera.right() * wish.x + Vec3::Y * up + ahead * wish.z).normalize_or_zero();
        camera.position += (direction * speed * boost * seconds).as_dvec3();
    }

    pub fn orbit(&mut self, turn: Vec2) {
        let before = self.camera;
        self.look(turn);
        let rotation =
            Quat::from_rotation_y(-turn.x) * Quat::from_axis_angle(before.right(), self.camera.pitch - before.pitch);
        self.camera.position = self.pivot + rotation.as_dquat() * (before.position - self.pivot);
    }

    /// `drag` is in heights of the picture, rightward and downward. The pivot stays under the pointer.
    pub fn pan(&mut self, drag: Vec2) {
        let reach = 2.0 * self.camera.spread().y * self.camera.position.distance(self.pivot) as f32;
        let shift = ((self.camera.up() * drag.y - self.camera.right() * drag.x) * reach).as_dvec3();
        (self.camera.position, self.pivot) = (self.camera.position + shift, self.pivot + shift);
    }

    /// Toward the pivot for a positive `amount`.
    pub fn zoom(&mut self, amount: f32) {
        let offset = self.camera.position - self.pivot;
        self.camera.position = self.pivot + (offset * f64::from(-amount).exp()).clamp_length_max(MAX_ALTITUDE);
    }

    pub fn advance_tour(&mut self, seconds: f32) {
        if let Some((tour, round)) = &mut self.tour {
            *round += f64::from(seconds) / tour.seconds();
            self.camera = Camera::of(&tour.at(*round), self.camera.aspect);
        }
    }

    /// Keeps the camera in the world and above the water and the ground, both the true one and the drawn one.
    pub fn keep_clear(&mut self, picture: &Picture, world: &crate::World) {
        let position =
            self.camera.position.clamp(DVec3::splat(-WORLD_REACH), DVec3::new(WORLD_REACH, MAX_ALTITUDE, WORLD_REACH));
        let ground = picture
            .landscape
            .height_at(position.x, position.z)
            .max(picture.height_at(DVec2::new(position.x, position.z)));
        let lowest = lowest_eye(ground, world);
        let wanted = self.pushed.filter(|(to, _)| *to == position).map_or(position.y, |(_, before)| before);
        let height = if self.walking { lowest } else { wanted.max(lowest) };
        // The drawn ground shifts a little with the camera; following each shift would never come to rest.
        self.camera.position = position.with_y(if (height - position.y).abs() > 0.02 { height } else { position.y });
        self.pushed = (!self.walking).then_some((self.camera.position, wanted));
    }
}
