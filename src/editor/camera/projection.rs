//! Converts between the viewport and the ground: where a position is on the screen, and what is under the pointer.

use super::pointer::ray_at;
use crate::streaming::{
    camera::Camera,
    ground::{DrawnGround, GroundQuery},
    shown::ShownWorld,
};
use bevy::{
    ecs::system::SystemParam,
    prelude::{Res, Single},
};
use bevy_egui::egui::{self, Painter, Pos2, Response};
use glam::{DVec2, DVec3, Vec3Swizzles};

/// A ray that descends by less than this per metre meets a horizontal plane too far away to drag by.
const MIN_RAY_DESCENT: f32 = 0.06;

/// When the ray is too shallow, a drag acts as if the camera looked down at the angle with this sine.
const ASSUMED_DESCENT: f64 = 0.3;

/// The camera, the viewport and the drawn ground of one frame. Screen positions are in egui's points.
pub struct ViewportProjection<'a> {
    pub camera: Camera,
    pub viewport: &'a Response,
    pub ground: DrawnGround<'a>,
    pub sea_level: f32,
}

/// The view, once it is built.
#[derive(SystemParam)]
pub struct ShownView<'w, 's> {
    pub shown: Option<Res<'w, ShownWorld>>,
    pub camera: Single<'w, 's, &'static Camera>,
    ground: GroundQuery<'w, 's>,
}

impl ShownView<'_, '_> {
    pub fn projection<'a>(&'a self, viewport: &'a Response) -> Option<ViewportProjection<'a>> {
        let sea_level = self.shown.as_ref()?.landscape.world.sea.surface();
        Some(ViewportProjection { camera: **self.camera, viewport, ground: self.ground.get()?, sea_level })
    }
}

impl ViewportProjection<'_> {
    /// Projects a point onto the screen. Returns `None` if it is behind the camera, or within a metre in front.
    pub fn on_screen(&self, point: DVec3) -> Option<Pos2> {
        let clip = self.camera.projection() * (point - self.camera.position).as_vec3().extend(1.0);
        let rect = self.viewport.rect;
        (clip.w >= 1.0).then(|| rect.center() + egui::vec2(clip.x, -clip.y) / clip.w * rect.size() / 2.0)
    }

    /// The point above `position` on the drawn ground, or on the water over it. Returns `None` where no ground is
    /// drawn.
    pub fn surface_point(&self, position: DVec2) -> Option<DVec3> {
        let height = self.ground.surface_at(position, 0.0)?.max(self.sea_level);
        Some(DVec3::new(position.x, height.into(), position.y))
    }

    /// Where the ground or the water at `position` appears on the screen.
    pub fn surface_on_screen(&self, position: DVec2) -> Option<Pos2> {
        self.on_screen(self.surface_point(position)?)
    }

    /// The point of the ground or the water that is under `pointer`.
    pub fn hit(&self, pointer: Pos2) -> Option<DVec3> {
        let (origin, direction) = ray_at(pointer, self.viewport, &self.camera);
        let on_land = self.ground.raycast((origin, direction)).filter(|hit| hit.y >= self.sea_level.into());
        let to_sea = (f64::from(self.sea_level) - origin.y) / f64::from(direction.y);
        on_land.or((0.0..self.ground.focus.range).contains(&to_sea).then(|| origin + direction.as_dvec3() * to_sea))
    }

    /// How many metres one screen point spans at the distance of `point`.
    pub fn metres_per_point(&self, point: DVec3) -> f64 {
        self.camera.apparent_distance(point)
            * f64::from(2.0 * self.camera.half_extent().y / self.viewport.rect.height())
    }

    /// How far a drag between two screen points moves `grabbed` in the horizontal plane through it, in metres.
    pub fn level_drag(&self, grabbed: DVec3, from: Pos2, to: Pos2) -> DVec2 {
        let height_above = self.camera.position.y - grabbed.y;
        let [(start_origin, start), (end_origin, end)] =
            [from, to].map(|pointer| ray_at(pointer, self.viewport, &self.camera));
        if self.camera.top_view.is_some() {
            return (end_origin - start_origin).xz();
        }
        if height_above > 0.0 && start.y < -2.0 * MIN_RAY_DESCENT {
            let on_plane =
                |ray: glam::Vec3| ray.xz().as_dvec2() * height_above / f64::from((-ray.y).max(MIN_RAY_DESCENT));
            return on_plane(end) - on_plane(start);
        }
        let right = self.camera.right().xz().as_dvec2();
        let drag = to - from;
        (right * f64::from(drag.x) + right.perp() * f64::from(drag.y) / ASSUMED_DESCENT)
            * self.metres_per_point(grabbed)
    }

    /// A painter that is clipped to the viewport.
    pub fn painter(&self) -> Painter {
        self.viewport.ctx.layer_painter(self.viewport.layer_id).with_clip_rect(self.viewport.rect)
    }

    /// Draws a line over the ground through `positions`. Trees and hills do not hide it.
    pub fn draw_polyline(&self, positions: impl IntoIterator<Item = DVec2>, stroke: impl Into<egui::Stroke>) {
        let (painter, stroke) = (self.painter(), stroke.into());
        let points: Vec<_> = positions.into_iter().map(|position| self.surface_on_screen(position)).collect();
        for pair in points.windows(2) {
            if let [Some(from), Some(to)] = *pair {
                painter.line_segment([from, to], stroke);
            }
        }
    }
}
