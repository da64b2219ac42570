//! The roots that show above the ground. Each is a fin that reaches far below it. So on a slope a root meets the ground
//! all along its length, standing taller downhill and sinking in sooner uphill, and one mesh suits every site.

use super::{
    atlas::BARK_WIDTH,
    branch::GOLDEN_ANGLE,
    form::Trunk,
    mesh::{Detail, ModelMesh},
};
use crate::geometry::{SurfacePoint, add_parametric_surface};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::TAU;
use timberline_core::{
    hash::Random,
    math::lerp,
    portable::{Portable, unit_vec2},
};

/// A fin reaches below ground that falls by this much per metre.
const KEEL_SLOPE: f32 = 0.7;

/// One root. Its lengths are in metres.
pub struct Root {
    /// The direction in which it leaves the trunk, in radians, and how far it then snakes to the side.
    heading: f32,
    bend: f32,
    length: f32,
    /// Its height and half its thickness, at the trunk's axis.
    height: f32,
    half_width: f32,
}

impl Root {
    /// The roots of a trunk of this `radius`.
    pub fn all(trunk: &Trunk, radius: f32, random: &mut Random) -> Vec<Self> {
        let root = |number: u32| Self {
            heading: TAU * (number as f32 + 0.3 * random.signed()) / trunk.roots as f32 + GOLDEN_ANGLE,
            bend: radius * random.signed(),
            length: (radius * (2.5 + trunk.root_height) + 0.9) * random.between(0.75, 1.25),
            height: 2.6 * radius * trunk.root_height * random.between(0.7, 1.2),
            half_width: 0.5 * radius / trunk.root_height.sqrt().max(1.0) * random.between(0.8, 1.1),
        };
        (0..trunk.roots).map(root).collect()
    }

    /// The point of the surface that is `across` the root, from -1 on one keel over the crest to 1 on the other, and
    /// the share `along` of the way out.
    fn point(&self, across: f32, along: f32) -> Vec3 {
        let outward = unit_vec2(self.heading).extend(0.0).xzy();
        let half_width = self.half_width * lerp(1.0, 0.22, along);
        let crest = self.height * (1.0 - along).powi(4) + 0.75 * half_width - 0.16 * self.length * along.powi(4);
        let keel = -half_width - KEEL_SLOPE * self.length * along;
        // The profile is a rounded crest, a flank that reaches the ground, and the keel under that.
        let shoulder = crest - 0.5 * half_width;
        let profile = [
            (0.0, crest),
            (0.72, shoulder),
            (1.15, shoulder.min(0.0) - 0.4 * half_width),
            (1.6, keel.min(shoulder - half_width)),
        ];
        let step = (3.0 * across.abs()).min(2.999);
        let [from, to] = [step as usize, step as usize + 1].map(|at| Vec2::from(profile[at]));
        let on_profile = from.lerp(to, step.fract());
        let aside = on_profile.x * half_width * across.signum() + self.bend * along * (5.0 * along).portable_sin();
        outward * self.length * along + outward.cross(Vec3::Y) * aside + Vec3::Y * on_profile.y
    }

    /// Adds the root to `mesh`. Only buttresses are large enough for the lowest level of detail.
    pub fn add_to(&self, mesh: &mut ModelMesh, detail: Detail, shade: f32) {
        const STEP: f32 = 0.04;
        let is_buttress = self.height > 12.0 * self.half_width;
        let rows = [7, 3, if is_buttress { 3 } else { 0 }][detail as usize];
        if rows == 0 {
            return;
        }
        add_parametric_surface(mesh, [6, rows], |parameter| {
            let (across, along) = (1.0 - 2.0 * parameter.x, parameter.y * (0.6 + 0.4 * parameter.y));
            let position = self.point(across, along);
            let sideways = self.point((across + STEP).min(1.0), along) - self.point((across - STEP).max(-1.0), along);
            let normal = sideways.cross(self.point(across, along + STEP) - position).normalize_or(Vec3::Y);
            // The middle of the bark's texture, where any moss grows, lies on the crest.
            // Below the flank it runs back again, since a slope bares the keel.
            let outward = (1.5 * across.abs()).powi(2).min(3.0 - 3.0 * across.abs());
            let u = BARK_WIDTH * (0.5 + 0.49 * outward.copysign(across));
            let v = 0.5 * (self.length * along - self.point(0.0, along).y) / (5.0 * self.half_width + 0.5);
            // A buttress is a wall, and so takes the bark as if from the side.
            let from_side = Vec2::new(BARK_WIDTH * lerp(0.02, 0.98, along), 0.5 * position.y / self.length);
            let uv = if is_buttress { from_side } else { Vec2::new(u, v) };
            SurfacePoint { position, normal, uv, ambient_occlusion: shade, leaf: 0.0 }
        });
    }
}
