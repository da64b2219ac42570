//! Paints one leaf, needle or stalk onto a card.

use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::Bitmap,
    colour::texel,
    math::{lerp, saturate, smoothstep},
};

/// The share of a blade's width at each share of its length.
pub type BladeOutline = fn(f32) -> f32;

pub fn pointed(t: f32) -> f32 {
    (4.0 * t * (1.0 - t)).sqrt() * (1.1 - 0.3 * t)
}

pub fn stalk(t: f32) -> f32 {
    1.0 - 0.35 * t
}

/// A picture that is drawn on in units of its length: x from the middle, y up from its foot.
pub struct CardPicture<'a> {
    pub card: &'a mut Bitmap,
    /// As a share of its length.
    pub width: f32,
}

impl CardPicture<'_> {
    /// A blade from `from` to `to`. One half is darker, as if folded along the vein.
    pub fn blade(&mut self, from: Vec2, to: Vec2, half_width: f32, outline: BladeOutline, colour: Vec3) {
        let texels = Vec2::new(self.card.width as f32 / self.width, self.card.height as f32);
        let length = from.distance(to);
        let direction = (to - from).normalize_or(Vec2::Y);
        let edge = texels.min_element();
        let place =
            |point: Vec2| Vec2::new(point.x * texels.x + self.card.width as f32 / 2.0, (1.0 - point.y) * texels.y);
        let a = place(from);
        let b = place(to);
        let margin = texels * half_width * 1.1 + 1.0;
        let low = (a.min(b) - margin).max(Vec2::new(10.0, 0.0));
        let high = a.max(b) + margin;
        for y in low.y as usize..(high.y as usize).min(self.card.height) {
            for x in low.x as usize..(high.x as usize).min(self.card.width - 10) {
                let offset = (Vec2::new(x as f32 + 0.5, y as f32 + 0.5) - a) / texels * Vec2::new(1.0, -1.0);
                let t = offset.dot(direction) / length;
                let side = offset.perp_dot(direction);
                if !(0.0..1.0).contains(&t) || side.abs() > 1.1 * half_width + 1.0 / edge {
                    continue;
                }
                let cover = saturate((outline(t) * half_width - side.abs()) * edge + 0.5);
                if cover > 0.0 {
                    let vein = smoothstep(0.09 * half_width, 0.0, side.abs());
                    let lit = colour * (lerp(0.9, 1.08, t) + 0.07_f32.copysign(side) + 0.15 * vein);
                    let old = &mut self.card.texels[y * self.card.width + x];
                    let under = Vec3::new(old[0].into(), old[1].into(), old[2].into()) / 255.0;
                    let had = f32::from(old[3]) / 255.0;
                    let alpha = cover + had * (1.0 - cover);
                    *old = texel(under.lerp(lit, cover / alpha), alpha);
                }
            }
        }
    }
}
