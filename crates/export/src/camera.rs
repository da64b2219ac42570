//! The camera of an export, and the distance from it by which levels of detail are chosen.

use crate::plan::Plan;
use glam::{DVec3, Quat, Vec3, Vec3Swizzles};
use timberline_core::{
    math::{lerp, smoothstep},
    portable::{Portable, rotation_x, rotation_y},
};
use timberline_terrain::area::{Area, CHUNK_SIZE};
use timberline_world::{
    camera::{self, DEFAULT_DISTANCE},
    lens::Lens,
    scenery::View,
};

/// How far a view's land goes, in metres: as far as `timberline render` draws it.
pub const HORIZON: f64 = DEFAULT_DISTANCE as f64 * CHUNK_SIZE;

/// The camera's near and far planes, in metres.
pub const CLIP: [f32; 2] = [0.3, 2.0 * HORIZON as f32];

/// Two angles from the camera's axis, as multiples of that of the frame's corner. Between them, the LOD distance grows
/// to [`OFF_SCREEN_FACTOR`] times the true distance, so that what is out of view gets less detail.
const VIEW_CONE: [f32; 2] = [1.1, 1.6];
const OFF_SCREEN_FACTOR: f32 = 2.6;

/// The detail of a shot is chosen from at most about this many of its frames.
const MAX_DETAIL_POSES: usize = 48;

/// The camera at one moment.
#[derive(Clone, Copy)]
pub struct Pose {
    pub position: DVec3,
    /// The rotation from a camera that looks north, along -Z.
    pub rotation: Quat,
    pub lens: Lens,
}

impl Pose {
    pub fn of(view: &View) -> Self {
        let (heading, pitch) = view.heading_and_pitch();
        Self { position: view.camera.into(), rotation: rotation_y(-heading) * rotation_x(pitch), lens: view.lens }
    }

    /// The angle from the top of the frame to its bottom, in radians.
    pub fn field_of_view(&self) -> f32 {
        2.0 * self.lens.half_frame().y.portable_atan()
    }
}

/// What one pose needs of the levels of detail.
struct Viewer {
    position: DVec3,
    forward: Vec3,
    /// The angle from the axis to the frame's corner, in radians.
    corner: f32,
    zoom: f32,
}

impl Viewer {
    fn of(&Pose { position, rotation, lens }: &Pose) -> Self {
        let corner = lens.half_frame().length().portable_atan();
        Self { position, forward: rotation * Vec3::NEG_Z, corner, zoom: lens.zoom() }
    }

    /// The factor on the distance to a sphere: least if any of it is in view, and most if it is well out of view.
    fn distance_factor(&self, centre: DVec3, radius: f64) -> f64 {
        let offset = (centre - self.position).as_vec3();
        let off_axis = match offset.length() > radius as f32 {
            true => offset.angle_between(self.forward) - (radius as f32 / offset.length()).portable_asin(),
            false => 0.0,
        };
        lerp(1.0 / self.zoom, OFF_SCREEN_FACTOR, smoothstep(VIEW_CONE[0], VIEW_CONE[1], off_axis / self.corner)).into()
    }
}

pub struct ExportCamera {
    /// The pose of each frame of a shot, or else the one pose of a view.
    pub frames: Vec<Pose>,
    pub frame_rate: u32,
    viewers: Vec<Viewer>,
}

impl ExportCamera {
    pub fn new(plan: &Plan) -> Self {
        let mut frames: Vec<_> = match &plan.shot {
            Some(shot) => shot.frames().map(|moment| Pose::of(&moment.view)).collect(),
            None => vec![Pose::of(&camera::lifted(&plan.landscape, &plan.view))],
        };
        // A quaternion and its negative are one rotation, but a program that blends the two would spin the camera.
        for at in 1..frames.len() {
            if frames[at].rotation.dot(frames[at - 1].rotation) < 0.0 {
                frames[at].rotation = -frames[at].rotation;
            }
        }
        let spread = frames.iter().step_by(frames.len().div_ceil(MAX_DETAIL_POSES));
        let viewers = spread.chain(frames[1..].last()).map(Viewer::of).collect();
        Self { frames, frame_rate: plan.shot.as_ref().map_or(1, |shot| shot.frame_rate), viewers }
    }

    /// Where the camera starts.
    pub fn position(&self) -> DVec3 {
        self.frames[0].position
    }

    /// The camera's position that is nearest to `point`.
    pub fn nearest_position(&self, point: DVec3) -> DVec3 {
        let positions = self.viewers.iter().map(|viewer| viewer.position);
        positions.min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point))).unwrap_or(point)
    }

    /// A rectangle around all that is within this LOD distance, in metres.
    pub fn area_within(&self, lod_distance: f64) -> Area {
        let around = |viewer: &Viewer| {
            Area::bounding([viewer.position.xz()]).grown((lod_distance * f64::from(viewer.zoom)).min(HORIZON))
        };
        self.viewers.iter().map(around).fold(Area::NOWHERE, Area::union)
    }

    /// The distance that chooses a sphere's level of detail, in metres. It is the true distance from the nearest point
    /// of the camera's path, less for a long lens, and more out of view.
    pub fn lod_distance(&self, centre: DVec3, radius: f64) -> f64 {
        let from = |viewer: &Viewer| centre.distance(viewer.position) * viewer.distance_factor(centre, radius);
        self.viewers.iter().map(from).fold(f64::MAX, f64::min)
    }

    /// The LOD distance, in metres, of the nearest point of the box that lies over `area` between two heights.
    pub fn lod_distance_to_box(&self, area: Area, (low, high): (f32, f32)) -> f64 {
        let min = DVec3::new(area.min.x, low.into(), area.min.y);
        let max = DVec3::new(area.max.x, high.into(), area.max.y);
        let from = |viewer: &Viewer| {
            let nearest = viewer.position.min(max).max(min);
            nearest.distance(viewer.position) * viewer.distance_factor(min.midpoint(max), 0.5 * min.distance(max))
        };
        self.viewers.iter().map(from).fold(f64::MAX, f64::min)
    }
}
