//! Where the viewer is and what is in view. Everything is drawn relative to the camera, so nothing jitters far
//! from the origin.

use bevy::prelude::Component;
use glam::{DVec2, DVec3, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use std::f32::consts::FRAC_PI_2;
use timberline_terrain::area::Area;
use timberline_world::{lens::Lens, scenery::View};

/// The distance of the near clipping plane, in metres.
pub const NEAR_PLANE: f32 = 0.2;

/// The top view draws all that lies within this many metres above and below its camera.
const TOP_VIEW_DEPTH: f32 = 50_000.0;

/// The metres that are added above and below the ground when testing whether it is in view. They leave room for trees,
/// and for peaks and pits that a coarser tile missed.
pub const VIEW_MARGIN: f32 = 60.0;

/// The position and direction from which the world is seen.
#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub position: DVec3,
    /// The direction of view, in radians clockwise from north.
    pub heading: f32,
    /// The angle of view above the horizon, in radians.
    pub pitch: f32,
    /// The picture's width divided by its height.
    pub aspect: f32,
    pub lens: Lens,
    /// In the orthographic top view, the height at which the picture shows as much ground as one in perspective would.
    pub top_view: Option<f64>,
}

impl Camera {
    pub fn from_view(view: &View, aspect: f32) -> Self {
        let (heading, pitch) = view.heading_and_pitch();
        Self { position: view.camera.into(), heading, pitch, aspect, lens: view.lens, top_view: None }
    }

    /// An orthographic camera `distance` metres straight above `target`, with north at the top.
    pub fn above(target: DVec3, distance: f64, aspect: f32, lens: Lens) -> Self {
        let position = target + DVec3::Y * distance;
        Self { position, heading: 0.0, pitch: -FRAC_PI_2, aspect, lens, top_view: Some(target.y) }
    }

    pub fn forward(&self) -> Vec3 {
        let (east, north) = self.heading.sin_cos();
        let (up, level) = self.pitch.sin_cos();
        Vec3::new(east * level, up, -north * level)
    }

    pub fn right(&self) -> Vec3 {
        Vec3::new(self.heading.cos(), 0.0, self.heading.sin())
    }

    pub fn up(&self) -> Vec3 {
        self.right().cross(self.forward())
    }

    pub fn ground_position(&self) -> DVec2 {
        self.position.xz()
    }

    /// Half the picture's width and height, one metre ahead.
    pub fn half_extent(&self) -> Vec2 {
        self.lens_in_use().half_picture(self.aspect)
    }

    /// The top view has no use for the camera's lens.
    pub fn lens_in_use(&self) -> Lens {
        if self.top_view.is_some() { Lens::default() } else { self.lens }
    }

    /// The distance that decides how large `point` appears.
    pub fn apparent_distance(&self, point: DVec3) -> f64 {
        self.top_view.map_or_else(|| self.position.distance(point), |height| (self.position.y - height).max(1.0))
    }

    /// The origin and the direction of the ray through a point of the picture, whose coordinates run from -1 to 1
    /// rightward and upward.
    pub fn ray(&self, point: Vec2) -> (DVec3, Vec3) {
        let offset = point * self.half_extent();
        let aside = self.right() * offset.x + self.up() * offset.y;
        match self.top_view {
            Some(_) => (self.position + aside.as_dvec3() * self.apparent_distance(self.position), Vec3::NEG_Y),
            None => (self.position, (self.forward() + aside).normalize()),
        }
    }

    /// The view and projection matrix, for positions in metres from the camera. Depth is reversed. In perspective it
    /// has no far plane, which gives it even precision.
    pub fn projection(&self) -> Mat4 {
        let lens = match self.top_view {
            Some(_) => {
                let half = self.half_extent() * self.apparent_distance(self.position) as f32;
                Mat4::orthographic_rh(-half.x, half.x, -half.y, half.y, TOP_VIEW_DEPTH, -TOP_VIEW_DEPTH)
            }
            None => Mat4::perspective_infinite_reverse_rh(2.0 * self.half_extent().y.atan(), self.aspect, NEAR_PLANE),
        };
        lens * Mat4::look_to_rh(Vec3::ZERO, self.forward(), self.up())
    }

    pub fn frustum(&self) -> Frustum {
        Frustum::new(self.projection(), self.position)
    }
}

/// The four side planes of a view, for culling.
#[derive(Clone, Copy)]
pub struct Frustum {
    origin: DVec3,
    planes: [Vec4; 4],
}

impl Frustum {
    /// `projection` takes positions relative to `origin`.
    pub fn new(projection: Mat4, origin: DVec3) -> Self {
        let [x, y, w] = [0, 1, 3].map(|row| projection.row(row));
        Self { origin, planes: [w + x, w - x, w + y, w - y].map(|plane| plane / plane.truncate().length()) }
    }

    /// Whether any of the box over `area`, between two heights, may be in view.
    pub fn sees(&self, area: Area, (low, high): (f32, f32)) -> bool {
        let corner =
            |ground: DVec2, height: f32| (DVec3::new(ground.x, height.into(), ground.y) - self.origin).as_vec3();
        let min = corner(area.min, low);
        let max = corner(area.max, high);
        self.planes
            .iter()
            .all(|plane| plane.dot(Vec3::select(plane.truncate().cmpgt(Vec3::ZERO), max, min).extend(1.0)) >= 0.0)
    }

    /// Whether any of a sphere may be in view. Its `centre` is relative to the frustum's origin.
    pub fn sees_sphere(&self, centre: Vec3, radius: f32) -> bool {
        self.planes.iter().all(|plane| plane.dot(centre.extend(1.0)) >= -radius)
    }
}
