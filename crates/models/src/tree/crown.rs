//! Two descriptions of a tree's crown: the envelope that branches are pruned to, and the volume that the leaves fill,
//! from which their normals and ambient occlusion are estimated.

use super::form::{Crown, CrownShape};
use glam::{Vec3, Vec3Swizzles};
use timberline_core::math::{lerp, saturate};

/// The envelope that branches are pruned to: a solid of revolution that hangs from the top of the trunk.
#[derive(Clone, Copy)]
pub struct CrownEnvelope {
    shape: CrownShape,
    top: Vec3,
    radius: f32,
    depth: f32,
}

impl CrownEnvelope {
    pub fn new(crown: &Crown, trunk_top: Vec3) -> Self {
        Self {
            shape: crown.shape,
            top: trunk_top + Vec3::Y * 0.06 * crown.depth,
            radius: crown.radius,
            depth: 1.06 * crown.depth,
        }
    }

    /// The crown's radius at the height `y`, in metres.
    #[inline]
    pub fn radius_at(&self, y: f32) -> f32 {
        let t = saturate((self.top.y - y) / self.depth);
        let width = match self.shape {
            CrownShape::Sphere => 2.0 * (t * (1.0 - t)).sqrt(),
            CrownShape::Cone => (t * 1.1).min((1.0 - t) * 5.0 + 0.55),
            CrownShape::Column => (4.0 * t * (1.0 - t)).sqrt().sqrt(),
            CrownShape::Umbrella => (t * (2.0 - t)).sqrt(),
        };
        width * self.radius
    }

    /// The approximate signed distance from `point` to the envelope, in metres. It is negative inside.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        let down = (self.top.y - point.y) / self.depth;
        // The axis follows the trunk's lean.
        let axis = self.top.xz() * saturate(point.y / self.top.y.max(0.01));
        (point.xz().distance(axis) - self.radius_at(point.y)).max((-down).max(down - 1.0) * self.depth)
    }

    /// Whether a branch that grows from `from` to `to` is outside the crown and moving away from it. A branch that is
    /// rising toward the crown from below does not count.
    pub fn is_leaving(&self, from: Vec3, to: Vec3) -> bool {
        let before = self.distance(from);
        let after = self.distance(to);
        let is_rising_from_below =
            to.y < self.top.y - 0.7 * self.depth && to.y > from.y && to.xz().length() < 0.6 * self.radius;
        after > 0.0 && after > before && !is_rising_from_below
    }
}

const SLICES: usize = 8;

/// The space that the leaves actually fill, as a stack of horizontal discs.
#[derive(Clone, Default)]
pub struct CrownVolume {
    bottom: f32,
    height: f32,
    /// The discs from the bottom up. Each holds the x and z of its centre, and then its radius.
    slices: [Vec3; SLICES],
}

impl CrownVolume {
    pub fn enclosing(points: &[Vec3]) -> Self {
        let (bottom, top) =
            points.iter().fold((f32::MAX, f32::MIN), |(low, high), point| (low.min(point.y), high.max(point.y)));
        if points.is_empty() {
            return Self { height: 1.0, slices: [Vec3::Z; SLICES], ..Self::default() };
        }
        let height = (top - bottom).max(0.1);
        let centre = points.iter().sum::<Vec3>().xz() / points.len() as f32;
        let mut slices = [centre.extend(0.3); SLICES];
        for point in points {
            let slice = &mut slices[((point.y - bottom) / height * (SLICES - 1) as f32 + 0.5) as usize];
            slice.z = slice.z.max(point.xz().distance(centre));
        }
        Self { bottom, height, slices }
    }

    /// Returns the direction out of the crown at `point`, and the fraction of the sky's light that reaches it. The
    /// direction is biased upward and is not normalised.
    #[inline]
    pub fn normal_and_ambient(&self, point: Vec3) -> (Vec3, f32) {
        let up = saturate((point.y - self.bottom) / self.height);
        let slice_position = up * (SLICES as f32 - 1.001);
        let below = (slice_position as u8 as usize).min(SLICES - 2);
        let slice = self.slices[below].lerp(self.slices[below + 1], slice_position - below as f32);
        let outward = (point.xz() - slice.xy()) / slice.z;
        let exposure = saturate(outward.length_squared() * 1.15 + up * up * up * 0.8);
        (Vec3::new(outward.x, up * 1.1 - 0.12, outward.y), lerp(0.42, 1.0, exposure) * lerp(0.7, 1.0, up))
    }

    /// The fraction of the sky's light that reaches bark at `point`. The trunk below the crown is hardly shaded.
    pub fn ambient_on_wood(&self, point: Vec3) -> f32 {
        lerp(self.normal_and_ambient(point).1 * 0.7 + 0.25, 0.85, saturate((self.bottom - point.y) * 0.5 + 0.6))
    }
}
