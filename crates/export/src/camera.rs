//! The camera of an export, and the distance from it by which levels of detail are chosen.

use glam::{DVec3, Quat, Vec3};
use timberline_core::{
    math::smoothstep,
    portable::{Portable, rotation_x, rotation_y},
};
use timberline_terrain::area::{Area, CHUNK_SIZE};
use timberline_world::{
    Landscape,
    camera::{self, DEFAULT_DISTANCE},
    scenery::View,
};

/// How far a view's land goes, in metres: as far as `timberline render` draws it.
pub const HORIZON: f64 = DEFAULT_DISTANCE as f64 * CHUNK_SIZE;

/// The picture's width over its height.
pub const ASPECT: f32 = 16.0 / 9.0;

/// The camera's near and far planes, in metres.
pub const CLIP: [f32; 2] = [0.3, 2.0 * HORIZON as f32];

/// Two angles from the camera's axis, in degrees. Between them, the LOD distance grows from the true distance to
/// [`OFF_SCREEN_FACTOR`] times that, so that what is out of view gets less detail.
const VIEW_CONE: [f32; 2] = [48.0, 70.0];
const OFF_SCREEN_FACTOR: f64 = 2.6;

#[derive(Clone, Copy)]
pub struct ExportCamera {
    pub position: DVec3,
    /// The rotation from a camera that looks north, along -Z.
    pub rotation: Quat,
    forward: Vec3,
}

impl ExportCamera {
    pub fn new(landscape: &Landscape, view: &View) -> Self {
        let (heading, pitch) = view.heading_and_pitch();
        let rotation = rotation_y(-heading) * rotation_x(pitch);
        Self {
            position: camera::lift_above_ground(landscape, view.camera.into()),
            rotation,
            forward: rotation * Vec3::NEG_Z,
        }
    }

    /// The factor on the distance to a sphere: 1 if any of it is in view, and up to [`OFF_SCREEN_FACTOR`] if none is.
    fn off_screen_factor(&self, centre: DVec3, radius: f64) -> f64 {
        let offset = (centre - self.position).as_vec3();
        if offset.length() <= radius as f32 {
            return 1.0;
        }
        let angle_off_axis = offset.angle_between(self.forward) - (radius as f32 / offset.length()).portable_asin();
        1.0 + (OFF_SCREEN_FACTOR - 1.0) * f64::from(smoothstep(VIEW_CONE[0], VIEW_CONE[1], angle_off_axis.to_degrees()))
    }

    /// The distance that chooses a sphere's level of detail, in metres: the true distance, increased if it is out of
    /// view.
    pub fn lod_distance(&self, centre: DVec3, radius: f64) -> f64 {
        centre.distance(self.position) * self.off_screen_factor(centre, radius)
    }

    /// The LOD distance, in metres, of the nearest point of the box that lies over `area` between two heights.
    pub fn lod_distance_to_box(&self, area: Area, (low, high): (f32, f32)) -> f64 {
        let min = DVec3::new(area.min.x, low.into(), area.min.y);
        let max = DVec3::new(area.max.x, high.into(), area.max.y);
        let nearest = self.position.min(max).max(min);
        nearest.distance(self.position) * self.off_screen_factor(min.midpoint(max), 0.5 * min.distance(max))
    }
}
