//! The crown: an outline to prune to, and a volume to light leaves by.

use super::form::{Crown, CrownShape};
use glam::{Vec3, Vec3Swizzles};
use timberline_core::math::{lerp, saturate};

/// A crown hung on the top of a trunk.
#[derive(Clone, Copy)]
pub struct Outline {
    shape: CrownShape,
    top: Vec3,
    radius: f32,
    depth: f32,
}

impl Outline {
    pub fn new(crown: &Crown, trunk_top: Vec3) -> Self {
        Self {
            shape: crown.shape,
            top: trunk_top + Vec3::Y * 0.06 * crown.depth,
            radius: crown.radius,
            depth: 1.06 * crown.depth,
        }
    }

    /// How far the crown reaches from its axis at a height within it.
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

    /// Roughly how far `point` is outside the crown, in metres; negative inside.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        let down = (self.top.y - point.y) / self.depth;
        // The axis follows the trunk's lean.
        let axis = self.top.xz() * saturate(point.y / self.top.y.max(0.01));
        (point.xz().distance(axis) - self.radius_at(point.y)).max((-down).max(down - 1.0) * self.depth)
    }

    /// Whether a branch that grows from `from` to `to` is leaving the crown. One that starts below it may enter.
    pub fn is_left(&self, from: Vec3, to: Vec3) -> bool {
        let before = self.distance(from);
        let after = self.distance(to);
        let beneath = to.y < self.top.y - 0.7 * self.depth && to.y > from.y && to.xz().length() < 0.6 * self.radius;
        after > 0.0 && after > before && !beneath
    }
}

const SLICES: usize = 8;

/// The space that the leaves really fill: for each slice of height, its middle and its radius.
#[derive(Clone, Default)]
pub struct Volume {
    bottom: f32,
    height: f32,
    slices: [Vec3; SLICES],
}

impl Volume {
    pub fn around(points: &[Vec3]) -> Self {
        let (bottom, top) =
            points.iter().fold((f32::MAX, f32::MIN), |(low, high), point| (low.min(point.y), high.max(point.y)));
        if points.is_empty() {
            return Self { height: 1.0, slices: [Vec3::Z; SLICES], ..Self::default() };
        }
        let height = (top - bottom).max(0.1);
        let middle = points.iter().sum::<Vec3>().xz() / points.len() as f32;
        let mut slices = [middle.extend(0.3); SLICES];
        for point in points {
            let slice = &mut slices[((point.y - bottom) / height * (SLICES - 1) as f32 + 0.5) as usize];
            slice.z = slice.z.max(point.xz().distance(middle));
        }
        Self { bottom, height, slices }
    }

    /// The way out of the crown at `point`, a little upward, and how much of the sky reaches it.
    #[inline]
    pub fn light(&self, point: Vec3) -> (Vec3, f32) {
        let up = saturate((point.y - self.bottom) / self.height);
        let place = up * (SLICES as f32 - 1.001);
        let below = (place as u8 as usize).min(SLICES - 2);
        let slice = self.slices[below].lerp(self.slices[below + 1], place - below as f32);
        let out = (point.xz() - slice.xy()) / slice.z;
        let exposed = saturate(out.length_squared() * 1.15 + up * up * up * 0.8);
        (Vec3::new(out.x, up * 1.1 - 0.12, out.y), lerp(0.42, 1.0, exposed) * lerp(0.7, 1.0, up))
    }

    /// How much of the sky reaches wood at `point`. The trunk under the crown stands in the open.
    pub fn light_on_wood(&self, point: Vec3) -> f32 {
        lerp(self.light(point).1 * 0.7 + 0.25, 0.85, saturate((self.bottom - point.y) * 0.5 + 0.6))
    }
}
