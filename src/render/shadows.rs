//! Places the cascaded shadow maps, which hold the shadows of trees, props, cliffs, caves and blocks.

use super::frame::FrameUniform;
use crate::streaming::camera::Frustum;
use glam::{DVec3, Mat4, Vec3, Vec4};

/// The layers of the shadow maps: two for the sun, and two for the sky.
pub const NEAR_SUN: usize = 0;
pub const FAR_SUN: usize = 1;
pub const NEAR_SKY: usize = 2;
pub const FAR_SKY: usize = 3;

/// The disc of ground that one shadow map covers.
#[derive(Clone, Copy, PartialEq)]
pub struct ShadowCascade {
    pub centre: DVec3,
    /// The disc's radius in metres.
    pub reach: f32,
    /// The direction toward the light, which is the sun or a part of the sky.
    pub sun: Vec3,
    side: usize,
}

impl ShadowCascade {
    /// `sun` is the direction toward the sun, and `side` is the number of texels along the map's side.
    pub fn new(centre: DVec3, reach: f32, sun: Vec3, side: usize) -> Self {
        Self { centre, reach, sun, side }
    }

    /// The map's projection, for positions relative to `eye`. Depth grows toward the sun.
    fn projection(&self, eye: DVec3) -> Mat4 {
        let view = Mat4::look_to_rh(Vec3::ZERO, -self.sun, if self.sun.y > 0.999 { Vec3::Z } else { Vec3::Y });
        // The map moves by whole texels, so that shadows do not crawl.
        let exact = view.as_dmat4();
        let texel = 2.0 * f64::from(self.reach) / self.side as f64;
        let shift = exact.transform_vector3(eye) - (exact.transform_vector3(self.centre) / texel).round() * texel;
        let reach = self.reach;
        let depth = 2.0 * self.reach + 300.0;
        Mat4::orthographic_rh(-reach, reach, -reach, reach, depth, -depth)
            * Mat4::from_translation(shift.as_vec3())
            * view
    }

    /// Writes this cascade into `frame` as the one at `layer`, and returns the frustum that its map sees.
    pub fn write_to(&self, frame: &mut FrameUniform, layer: usize, eye: DVec3) -> Frustum {
        let centre = (self.centre - eye).as_vec3();
        frame.to_shadow[layer] = self.projection(eye);
        frame.shadow_lights[layer] = self.sun.extend(0.0);
        frame.shadow_discs[layer] = Vec4::new(centre.x, centre.z, self.reach, 0.0);
        Frustum::new(frame.to_shadow[layer], eye)
    }
}
