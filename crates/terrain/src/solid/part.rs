//! What one cave, undercut or arch is along one plumb line.
//!
//! Each gives, for any height, about how many metres away its surface is: negative inside it.

use glam::Vec2;
use timberline_core::math::{larger, lerp, limit, saturate, soft_max};

/// The rock at a few heights, which are worked on together.
pub struct RockGrain<const LANES: usize> {
    /// From -1 to 1.
    pub rough: [f32; LANES],
    /// Metres to the nearest soft bed; negative in one.
    pub to_soft_bed: [f32; LANES],
}

pub struct Part {
    /// Beyond these heights it is further away than the margin that was asked for.
    pub span: (f32, f32),
    pub form: PartForm,
    /// The most that rough rock moves its surface, in metres.
    pub roughness: f32,
}

pub enum PartForm {
    Passage(Passage),
    Notch(Notch),
    Vault(Vault),
}

impl Part {
    /// Whether it adds rock. The others take it away.
    pub fn adds_rock(&self) -> bool {
        matches!(self.form, PartForm::Vault(_))
    }

    #[inline(always)]
    pub fn distances<const LANES: usize>(&self, ys: &[f32; LANES], grain: &RockGrain<LANES>) -> [f32; LANES] {
        let rough = |lane: usize| self.roughness * grain.rough[lane];
        let mut distances = [0.0; LANES];
        match &self.form {
            PartForm::Passage(passage) => {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    *distance = passage.distance(ys[lane], rough(lane));
                }
            }
            PartForm::Notch(notch) => {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    *distance = notch.distance(ys[lane], grain.to_soft_bed[lane]) + rough(lane);
                }
            }
            PartForm::Vault(vault) => {
                for (lane, distance) in distances.iter_mut().enumerate() {
                    let ledge = self.roughness * Vault::LEDGES * limit(-grain.to_soft_bed[lane], -1.0, 1.0);
                    *distance = vault.distance(ys[lane], rough(lane) + ledge);
                }
            }
        }
        distances
    }
}

/// An oval tube with a flat floor.
pub struct Passage {
    /// The distance from its middle line, in plan.
    pub aside: f32,
    pub floor: f32,
    pub half_width: f32,
    pub height: f32,
    /// How many metres its walls have closed in.
    pub shut: f32,
    /// The length of a stalactite here.
    pub drip: f32,
}

impl Passage {
    /// The stalagmite under a stalactite has this share of its length.
    const STALAGMITE: f32 = 0.55;
    /// It is widest at this share of its height.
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
        let place = Vec2::new(self.aside, larger(rise + self.drip, -rise)) / radii;
        let to_wall = (place.length() - 1.0) * radii.min_element() + self.shut + rough;
        larger(to_wall, self.floor + Self::STALAGMITE * self.drip - y + Self::FLOOR_ROUGHNESS * rough)
    }

    /// None if it is further than `margin` from all of the line below `ground`.
    pub fn into_part(self, roughness: f32, ground: f32, margin: f32) -> Option<Part> {
        let radii = self.radii();
        let outermost = 1.0 + (margin + roughness - self.shut) / radii.min_element();
        let across = self.aside / radii.x;
        let reach = radii.y * (outermost * outermost - across * across).max(0.0).sqrt();
        let waist = self.floor + Self::WAIST * self.height;
        let bottom = (waist - reach).max(self.floor - Self::FLOOR_ROUGHNESS * roughness - margin);
        let span = (bottom, (waist + reach).min(ground + margin));
        (outermost > across && span.0 < span.1).then_some(Part { span, form: PartForm::Passage(self), roughness })
    }
}

/// The soft beds of a cliff, cut back.
pub struct Notch {
    /// The height of the ground as far out from here as the cut is deep. What lies higher is within the cut.
    pub back: f32,
    pub ground: f32,
    /// Of the cliff's slope.
    pub cosine: f32,
    /// How many metres less deep the cut is here.
    pub shut: f32,
}

impl Notch {
    /// The corners of the cut are rounded within this many metres.
    const ROUNDING: f32 = 3.0;
    /// A hard bed's lip is worn round, this many metres in and up. A sharp one would have teeth on any mesh.
    const LIP: Vec2 = Vec2::new(2.4, 1.3);

    #[inline(always)]
    fn distance(&self, y: f32, to_soft_bed: f32) -> f32 {
        let nearness = saturate(1.0 - (self.ground - y) * self.cosine / Self::LIP.x);
        let to_lip = to_soft_bed - Self::LIP.y * nearness * nearness;
        soft_max((self.back - y) * self.cosine + self.shut, to_lip, Self::ROUNDING)
    }

    pub fn into_part(self, roughness: f32, margin: f32) -> Option<Part> {
        let span = (self.back - (margin + roughness - self.shut) / self.cosine, self.ground + margin);
        (span.0 < span.1).then_some(Part { span, form: PartForm::Notch(self), roughness })
    }
}

/// A fin of rock with an opening through it.
pub struct Vault {
    /// From its middle, along it and across it.
    pub place: Vec2,
    /// The height of the line between its feet.
    pub base: f32,
    pub ground: f32,
    /// Half its length, and its height.
    pub outer: Vec2,
    /// The same of the opening, and how far along it that lies.
    pub inner: Vec2,
    pub shift: f32,
    pub half_thickness: f32,
}

impl Vault {
    /// Its soft beds are worn back by this share of its roughness.
    pub const LEDGES: f32 = 0.22;
    /// Its thickness at its top, as a share of that at its feet.
    const TAPER: f32 = 0.6;
    /// How far it spreads where it meets the ground, as a share of half its thickness.
    pub const FLARE: f32 = 0.6;
    /// It reaches this many metres into the ground.
    pub const ROOTS: f32 = 2.0;

    #[inline(always)]
    fn distance(&self, y: f32, rough: f32) -> f32 {
        let rise = larger(y - self.base, 0.0);
        // Its shoulders are squarer than its opening.
        let square = (Vec2::new(self.place.x, rise) / self.outer).abs();
        let outside = (lerp(square.length(), (square * square).length().sqrt(), 0.6) - 1.0) * self.outer.min_element();
        let round = Vec2::new(self.place.x - self.shift, rise) / self.inner;
        let in_opening = (1.0 - round.length()) * self.inner.min_element();
        let beside = self.place.y.abs() - self.half_thickness * lerp(1.0, Self::TAPER, saturate(rise / self.outer.y));
        let body = soft_max(larger(outside, in_opening), beside, 0.5 * self.half_thickness);
        let low = 1.0 - saturate((y - self.ground) / (1.5 * self.half_thickness));
        larger(body - Self::FLARE * self.half_thickness * low * low + rough, self.ground - Self::ROOTS - y)
    }
}
