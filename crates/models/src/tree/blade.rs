//! Paints one blade onto a card's image. A blade is any long, thin shape: a leaf, a needle, a petal or a stalk.

use super::pictures::Picture;
use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::Bitmap,
    colour::{from_rgb8, pack_rgba8},
    math::{lerp, saturate, smoothstep},
};

/// The number of texels that stay empty at the left and the right of a card's image.
const SIDE_MARGIN: usize = 10;

/// The shape of a blade. It maps a fraction of the blade's length to its relative width there, which peaks near 1.
pub type BladeProfile = fn(f32) -> f32;

/// The profile of a leaf that narrows to a point at both ends.
pub fn pointed_profile(t: f32) -> f32 {
    (4.0 * t * (1.0 - t)).sqrt() * (1.1 - 0.3 * t)
}

/// The profile of a stalk that tapers slightly toward its tip.
pub fn stalk_profile(t: f32) -> f32 {
    1.0 - 0.35 * t
}

/// Paints onto a card's image. Coordinates are in card lengths: x runs rightward from the centre line, and y upward
/// from the bottom edge.
pub struct CardPainter<'a> {
    pub card: &'a mut Bitmap,
    /// The card's width as a fraction of its length.
    pub width: f32,
}

impl CardPainter<'_> {
    /// Paints an anti-aliased blade from `from` to `to`. One half is darker, as if the blade were folded along its
    /// vein.
    pub fn blade(&mut self, from: Vec2, to: Vec2, half_width: f32, profile: BladeProfile, colour: Vec3) {
        let texels_per_unit = Vec2::new(self.card.width as f32 / self.width, self.card.height as f32);
        let length = from.distance(to);
        let direction = (to - from).normalize_or(Vec2::Y);
        let edge_sharpness = texels_per_unit.min_element();
        let to_texels = |point: Vec2| {
            Vec2::new(point.x * texels_per_unit.x + self.card.width as f32 / 2.0, (1.0 - point.y) * texels_per_unit.y)
        };
        let a = to_texels(from);
        let b = to_texels(to);
        let margin = texels_per_unit * half_width * 1.1 + 1.0;
        let low = (a.min(b) - margin).max(Vec2::new(SIDE_MARGIN as f32, 0.0));
        let high = a.max(b) + margin;
        for y in low.y as usize..(high.y as usize).min(self.card.height) {
            for x in low.x as usize..(high.x as usize).min(self.card.width - SIDE_MARGIN) {
                let offset = (Vec2::new(x as f32 + 0.5, y as f32 + 0.5) - a) / texels_per_unit * Vec2::new(1.0, -1.0);
                let t = offset.dot(direction) / length;
                let side = offset.perp_dot(direction);
                if !(0.0..1.0).contains(&t) || side.abs() > 1.1 * half_width + 1.0 / edge_sharpness {
                    continue;
                }
                let coverage = saturate((profile(t) * half_width - side.abs()) * edge_sharpness + 0.5);
                if coverage > 0.0 {
                    let vein = smoothstep(0.09 * half_width, 0.0, side.abs());
                    let shaded = colour * (lerp(0.9, 1.08, t) + 0.07_f32.copysign(side) + 0.15 * vein);
                    let old = &mut self.card.texels[y * self.card.width + x];
                    let old_colour = Vec3::new(old[0].into(), old[1].into(), old[2].into()) / 255.0;
                    let old_alpha = f32::from(old[3]) / 255.0;
                    let alpha = coverage + old_alpha * (1.0 - coverage);
                    *old = pack_rgba8(old_colour.lerp(shaded, coverage / alpha), alpha);
                }
            }
        }
    }
}

impl CardPainter<'_> {
    /// Paints an upright `picture` with the middle of its bottom edge at `from` and that of its top edge at `to`.
    /// `recolour` changes each of its sRGB colours, and may leave a texel out.
    pub fn stamp(
        &mut self,
        picture: &Picture,
        [from, to]: [Vec2; 2],
        width: f32,
        recolour: impl Fn(Vec3, Vec2) -> Option<Vec3>,
    ) {
        let size = Vec2::new(self.card.width as f32, self.card.height as f32);
        let texels_per_unit = size / Vec2::new(self.width, -1.0);
        let origin = size * Vec2::new(0.5, 1.0);
        let (length, up) = (from.distance(to), (to - from).normalize_or(Vec2::Y));
        let level = picture.level_for(length * size.y);
        let [middle, reach] = [
            origin + from.midpoint(to) * texels_per_unit,
            0.5 * Vec2::new(length, width).length() * texels_per_unit.abs(),
        ];
        let margin = Vec2::X * SIDE_MARGIN as f32;
        let [low, high] =
            [(middle - reach).max(margin), (middle + reach).min(size - margin)].map(|corner| corner.as_uvec2());
        for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x as usize, y as usize))) {
            let offset = (Vec2::new(x as f32, y as f32) + 0.5 - origin) / texels_per_unit - from;
            let uv = Vec2::new(0.5 + offset.perp_dot(up) / width, 1.0 - offset.dot(up) / length);
            if uv.min_element() >= 0.0
                && uv.max_element() < 1.0
                && let [red, green, blue, 128..=255] = level.at_uv(uv)
                && let Some(colour) = recolour(from_rgb8([red, green, blue]), uv)
            {
                self.card.texels[y * self.card.width + x] = pack_rgba8(colour, 1.0);
            }
        }
    }
}
