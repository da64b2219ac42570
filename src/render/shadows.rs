//! Places the cascaded shadow maps, which hold the shadows of trees, props, cliffs, caves and blocks.

use super::{
    frame::{FrameUniform, SHADOW_LAYERS},
    tuning,
};
use crate::streaming::camera::Frustum;
use glam::{DVec3, Mat4, Vec3, Vec4};

/// The layers of the shadow maps. Each cascade has one for the sun and one for the sky. These are the layers of the
/// near cascade and of the first far one, and each further cascade has the next two.
pub const NEAR_SUN: usize = tuning::NEAR_SUN as usize;
pub const NEAR_SKY: usize = tuning::NEAR_SKY as usize;
pub const FAR_SUN: usize = tuning::FAR_SUN as usize;
pub const FAR_SKY: usize = tuning::FAR_SKY as usize;
pub const LAYERS_PER_CASCADE: usize = tuning::LAYERS_PER_CASCADE as usize;

/// The place of a far cascade, in multiples of the quality's far reach.
pub struct FarCascade {
    /// How far its centre lies ahead of the camera.
    pub lead: f32,
    pub radius: f32,
    /// The distance from which the cascades before it start to fade.
    needed_from: f32,
}

/// The far cascades lie in a row along the view. Their places do not depend on what is in the picture, so no shadow
/// comes or goes as the camera pans. A wide lens has only the first.
const FAR_CASCADES: [FarCascade; (SHADOW_LAYERS - FAR_SUN) / LAYERS_PER_CASCADE] = [
    FarCascade { lead: 0.6, radius: 1.0, needed_from: 0.0 },
    FarCascade { lead: 2.2, radius: 1.6, needed_from: 1.3 },
    FarCascade { lead: 4.7, radius: 2.6, needed_from: 3.3 },
];

/// How far the cascades after the first far one reach through a lens of this `zoom`, in multiples of the quality's far
/// reach. The second starts just above 35 mm.
pub fn long_lens_range(zoom: f32) -> f32 {
    const RANGE_PER_ZOOM: f32 = 2.0;
    RANGE_PER_ZOOM * (zoom - 1.0)
}

/// The far cascades that a lens of this `zoom` needs, the nearest first.
pub fn far_cascades(zoom: f32) -> &'static [FarCascade] {
    &FAR_CASCADES[..FAR_CASCADES.partition_point(|cascade| cascade.needed_from <= long_lens_range(zoom))]
}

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
