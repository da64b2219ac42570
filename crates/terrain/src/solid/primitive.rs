//! Signed distance primitives: one cave, undercut or arch, as seen along one vertical column.
//!
//! Each primitive gives the approximate distance in metres from any height to its surface. It is negative inside.

use glam::Vec2;
use timberline_core::math::{fast_clamp, fast_max, lerp, saturate, smooth_max};

/// The rock's noise at a few heights of a column, which are evaluated together.
pub struct RockSamples<const LANES: usize> {
    /// The roughness noise, from -1 to 1.
    pub rough: [f32; LANES],
    /// The signed distance to the nearest soft bed, in metres. It is negative inside one.
    pub to_soft_bed: [f32; LANES],
}

/// One shape near one column.
pub struct Primitive {
    /// The lowest and the highest height at which the shape may be within the query's margin.
    pub span: (f32, f32),
    pub shape: PrimitiveShape,
    /// The most that rough rock moves the surface, in metres.
    pub roughness: f32,
}

pub enum PrimitiveShape {
    Passage(Passage),
    Notch(Notch),
    Vault(Vault),
}

impl Primitive {
    /// Whether the primitive adds rock, as an arch does. The others remove it.
    pub fn adds_rock(&self) -> bool {
        matches!(self.shape, PrimitiveShape::Vault(_))
    }

    /// The signed distance at each of the heights `ys`.
    #[inline(always)]
    pub fn distances<const LANES: usize>(&self, ys: &[f32; LANES], grain: &RockSamples<LANES>) -> [f32; LANES] {
        let rough = |lane: usize| self.roughness * grain.rough[lane];
        let mut distances = [0.0; LANES];
        match &self.shape {
            PrimitiveShape::Passage(passage) => {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    *distance = passage.distance(ys[lane], rough(lane));
                }
            }
            PrimitiveShape::Notch(notch) => {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    *distance = notch.distance(ys[lane], grain.to_soft_bed[lane]) + rough(lane);
                }
            }
            PrimitiveShape::Vault(vault) => {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    let ledge = self.roughness * Vault::LEDGES * fast_clamp(-grain.to_soft_bed[lane], -1.0, 1.0);
                    *distance = vault.distance(ys[lane], rough(lane) + ledge);
                }
            }
        }
        distances
    }
}

/// An oval tube with a flat floor. Lengths are in metres.
pub struct Passage {
    /// The horizontal distance from the column to the passage's centre line.
    pub centre_distance: f32,
    pub floor: f32,
    pub half_width: f32,
    pub height: f32,
    /// How far the walls have closed in, where the passage is ending.
    pub closure: f32,
    /// The length of the stalactite in this column.
    pub stalactite: f32,
}

impl Passage {
    /// The length of a stalagmite, as a share of that of the stalactite above it.
    const STALAGMITE: f32 = 0.55;
    /// A passage is widest at this share of its height.
    const WAIST: f32 = 0.3;
    /// A floor has this share of the walls' roughness, so that it can be walked on.
    const FLOOR_ROUGHNESS: f32 = 0.25;

    #[inline(always)]
    fn radii(&self) -> Vec2 {
        Vec2::new(self.half_width, (1.0 - Self::WAIST) * self.height)
    }

    #[inline(always)]
    fn distance(&self, y: f32, rough: f32) -> f32 {
        let radii = self.radii();
        let rise = y - self.floor - Self::WAIST * self.height;
        let offset = Vec2::new(self.centre_distance, fast_max(rise + self.stalactite, -rise)) / radii;
        let to_wall = (offset.length() - 1.0) * radii.min_element() + self.closure + rough;
        fast_max(to_wall, self.floor + Self::STALAGMITE * self.stalactite - y + Self::FLOOR_ROUGHNESS * rough)
    }

    /// The passage as a primitive, or `None` if it is further than `margin` from all of the column below `ground`.
    pub fn into_primitive(self, roughness: f32, ground: f32, margin: f32) -> Option<Primitive> {
        let radii = self.radii();
        let outermost = 1.0 + (margin + roughness - self.closure) / radii.min_element();
        let across = self.centre_distance / radii.x;
        let reach = radii.y * (outermost * outermost - across * across).max(0.0).sqrt();
        let waist = self.floor + Self::WAIST * self.height;
        let bottom = (waist - reach).max(self.floor - Self::FLOOR_ROUGHNESS * roughness - margin);
        let span = (bottom, (waist + reach).min(ground + margin));
        (outermost > across && span.0 < span.1).then_some(Primitive {
            span,
            shape: PrimitiveShape::Passage(self),
            roughness,
        })
    }
}

/// The cut into the soft beds of a cliff. Lengths are in metres.
pub struct Notch {
    /// The height of the ground downhill, as far from the column as the cut is deep. Anything higher is within the cut.
    pub downhill_ground: f32,
    pub ground: f32,
    /// The cosine of the cliff's slope angle.
    pub cosine: f32,
    /// How much shallower the cut is here, where it fades out.
    pub closure: f32,
}

impl Notch {
    /// The corners of the cut are rounded within this many metres.
    const ROUNDING: f32 = 3.0;
    /// The lip of a hard bed is rounded by this many metres inward and upward. A sharp lip would look jagged on any
    /// mesh.
    const LIP: Vec2 = Vec2::new(2.4, 1.3);

    #[inline(always)]
    fn distance(&self, y: f32, to_soft_bed: f32) -> f32 {
        let nearness = saturate(1.0 - (self.ground - y) * self.cosine / Self::LIP.x);
        let to_lip = to_soft_bed - Self::LIP.y * nearness * nearness;
        smooth_max((self.downhill_ground - y) * self.cosine + self.closure, to_lip, Self::ROUNDING)
    }

    pub fn into_primitive(self, roughness: f32, margin: f32) -> Option<Primitive> {
        let span = (self.downhill_ground - (margin + roughness - self.closure) / self.cosine, self.ground + margin);
        (span.0 < span.1).then_some(Primitive { span, shape: PrimitiveShape::Notch(self), roughness })
    }
}

/// The shape of an arch: a fin of rock with an opening through it. Lengths are in metres.
pub struct Vault {
    /// The column's offset from the arch's centre, along the arch and across it.
    pub offset: Vec2,
    /// The height, at this column, of the line between the arch's feet.
    pub base: f32,
    pub ground: f32,
    /// Half the arch's length, and its height.
    pub outer: Vec2,
    /// Half the opening's length, and its height.
    pub inner: Vec2,
    /// The offset of the opening along the arch.
    pub shift: f32,
    pub half_thickness: f32,
}

impl Vault {
    /// An arch's soft beds are recessed by this share of its roughness.
    pub const LEDGES: f32 = 0.22;
    /// An arch's thickness at its top, as a share of that at its feet.
    const TAPER: f32 = 0.6;
    /// How far an arch spreads where it meets the ground, as a share of half its thickness.
    pub const FLARE: f32 = 0.6;
    /// How far an arch reaches into the ground, in metres.
    pub const ROOT_DEPTH: f32 = 2.0;

    #[inline(always)]
    fn distance(&self, y: f32, rough: f32) -> f32 {
        let rise = fast_max(y - self.base, 0.0);
        // The outline is a blend of an ellipse and a superellipse, so the shoulders are squarer than the opening.
        let outline_position = (Vec2::new(self.offset.x, rise) / self.outer).abs();
        let outside = (lerp(outline_position.length(), (outline_position * outline_position).length().sqrt(), 0.6)
            - 1.0)
            * self.outer.min_element();
        let opening_position = Vec2::new(self.offset.x - self.shift, rise) / self.inner;
        let in_opening = (1.0 - opening_position.length()) * self.inner.min_element();
        let beside = self.offset.y.abs() - self.half_thickness * lerp(1.0, Self::TAPER, saturate(rise / self.outer.y));
        let body = smooth_max(fast_max(outside, in_opening), beside, 0.5 * self.half_thickness);
        let low = 1.0 - saturate((y - self.ground) / (1.5 * self.half_thickness));
        fast_max(body - Self::FLARE * self.half_thickness * low * low + rough, self.ground - Self::ROOT_DEPTH - y)
    }
}
