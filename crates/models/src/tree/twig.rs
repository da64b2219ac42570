//! Paints the image of a leaf card: a twig with many leaves, needles or leaflets. Lengths are in card lengths.

use super::{
    blade::{BladeProfile, CardPainter, pointed_profile, stalk_profile},
    form::{Form, LeafShape, Leaves},
    pictures::Picture,
};
use crate::season::{LEAF_FALL, Season};
use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    grain::tiling_fbm,
    hash::Random,
    math::{lerp, smoothstep},
    portable::{Portable, unit_vec2},
};

/// Paints one of a species' twigs onto an empty `card`, with its stalk at the bottom.
pub fn draw(card: &mut Bitmap, form: &Form, season: Season, picture: Option<&Picture>, seed: u32) {
    let mut painter = TwigPainter {
        card: CardPainter { card, width: form.leaves.width },
        form,
        season: season.number,
        picture,
        random: Random::new(seed + 7),
        half_width: form.leaves.width / 2.0 * 0.92,
    };
    match form.leaves.shape {
        _ if form.leaves.picture_is_twig && picture.is_some() => painter.paint_pictured_twig(),
        _ if picture.is_some() && !matches!(form.leaves.shape, LeafShape::Narrow | LeafShape::Frond) => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.105, width: 0.3, profile: oval_profile }), 7)
        }
        LeafShape::Oval => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.066, width: 0.34, profile: oval_profile }), 7)
        }
        LeafShape::Lobed => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.088, width: 0.31, profile: lobed_profile }), 7)
        }
        LeafShape::Bare => painter.paint_leafy_twig(None, 6),
        LeafShape::Narrow => painter.paint_strands(),
        LeafShape::Needles => painter.paint_needled_twig(9, 0.075, 0.35),
        LeafShape::Spray => painter.paint_spray(0.029, 0.00125, 1.0),
        LeafShape::Frond => painter.paint_frond(),
        LeafShape::Round => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.056, width: 0.46, profile: pointed_profile }), 8)
        }
        LeafShape::Palmate => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.082, width: 0.24, profile: oval_profile }), 7)
        }
        LeafShape::Lance => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.15, width: 0.085, profile: oval_profile }), 9)
        }
        LeafShape::Feathery => {
            painter.paint_leafy_twig(Some(Leaf { length: 0.075, width: 0.16, profile: feathered_profile }), 12)
        }
        LeafShape::Tufts => painter.paint_tufted_twig(),
        LeafShape::Scales => painter.paint_spray(0.026, 0.0042, 0.55),
    }
    if season.snow > 0.0 {
        lay_snow(card, season.snow, seed);
    }
}

/// Lays snow on a twig: in lumps where its leaves are dense enough to hold them, and as a crust on bare wood.
fn lay_snow(card: &mut Bitmap, amount: f32, seed: u32) {
    const SNOW: Vec3 = Vec3::new(0.93, 0.94, 0.97);
    /// The leaves' density is measured over about this many texels each way.
    const BLUR: usize = 12;
    let Bitmap { width, height, .. } = *card;
    let covered = |x: usize, y: usize| f32::from(x < width && y < height && card.at(x, y)[3] >= 128);
    let taps = || (0..25_usize).map(|tap| [tap % 5, tap / 5].map(|step| step * BLUR / 2 + tap % 3));
    let snowed = Bitmap::from_fn(width, height, |x, y| {
        let density =
            taps().map(|[dx, dy]| covered((x + dx).wrapping_sub(BLUR), (y + dy).wrapping_sub(BLUR))).sum::<f32>()
                / 25.0;
        let lumps = tiling_fbm(seed + 40, x as f32 / width as f32, y as f32 / height as f32, [5, 7], 3, 0.5);
        let is_crusted = covered(x, y) > 0.0 && lumps > 0.3 - 0.25 * amount;
        let is_lump = density > 0.25 && density + 0.9 * lumps > 1.4 - 0.9 * amount;
        if is_crusted || is_lump { pack_rgba8(SNOW * (0.97 + 0.08 * lumps), 1.0) } else { card.at(x, y) }
    });
    *card = snowed;
}

/// The size and shape of one leaf or needle.
#[derive(Clone, Copy)]
struct Leaf {
    length: f32,
    /// Half of the leaf's width, as a fraction of its length.
    width: f32,
    profile: BladeProfile,
}

fn oval_profile(t: f32) -> f32 {
    2.6 * t.sqrt() * (1.0 - t) * (0.93 + 0.14 * (t * 9.0).fract())
}

fn lobed_profile(t: f32) -> f32 {
    let lobe = (t * 4.3).fract();
    2.6 * t * (1.0 - t).sqrt() * (0.55 + 2.0 * lobe * (1.0 - lobe))
}

/// The profile of a leaf that is divided into many leaflets.
fn feathered_profile(t: f32) -> f32 {
    pointed_profile(t).sqrt() * if (t * 7.0).fract() < 0.65 { 1.0 } else { 0.2 }
}

/// A leaf's colour in a `season`, if that in summer is `summer`. A leaf with a greater `lateness`, from 0 to 1, turns
/// and falls later. Returns `None` once it has fallen.
fn colour_in(season: f32, leaves: &Leaves, summer: Vec3, lateness: f32) -> Option<Vec3> {
    if leaves.evergreen {
        return Some(summer);
    }
    let colour = summer.lerp(summer * Vec3::new(1.45, 1.35, 1.1), smoothstep(1.0, 0.0, season));
    let colour = colour.lerp(leaves.autumn_colour.srgb(), smoothstep(1.15, 1.7, season - 0.3 * lateness));
    (season <= lerp(LEAF_FALL[0], LEAF_FALL[1], lateness))
        .then(|| colour.lerp(Vec3::new(0.42, 0.29, 0.16), smoothstep(2.1, 2.9, season)))
}

/// The same for one texel of the artist's picture, which keeps its light and dark through the year.
fn pictured_colour_in(season: f32, leaves: &Leaves, texel: Vec3, lateness: f32) -> Option<Vec3> {
    /// The green of a typical leaf in sRGB.
    const USUAL_GREEN: f32 = 0.45;
    let lightness = (texel.y / USUAL_GREEN).max(0.05);
    colour_in(season, leaves, texel / lightness, lateness).map(|colour| colour * lightness)
}

struct TwigPainter<'a> {
    card: CardPainter<'a>,
    form: &'a Form,
    season: f32,
    /// The artist's picture of a leaf or of a twig.
    picture: Option<&'a Picture>,
    random: Random,
    /// How far from the card's centre line the twig may spread.
    half_width: f32,
}

impl TwigPainter<'_> {
    /// Paints a leaf in the colour of the season, unless it has fallen. `brightness` is below 1 for a leaf deep in the
    /// twig.
    fn leaf(&mut self, from: Vec2, direction: Vec2, leaf: Leaf, brightness: f32) {
        let leaves = &self.form.leaves;
        let season = self.season;
        let size = self.random.between(0.8, 1.2);
        let hue = self.random.signed();
        let lateness = self.random.unit();
        let young = if leaves.evergreen { 0.0 } else { smoothstep(1.0, 0.0, season) };
        let length = leaf.length * size * (1.0 - 0.25 * young);
        let shade = brightness * (Vec3::ONE + Vec3::new(0.13, 0.07, 0.02) * hue);
        if lateness < leaves.blossom * smoothstep(0.7, 0.2, season) {
            return self.paint_blossom(from + 0.5 * direction * length, 0.5 * length, brightness);
        }
        if let Some(picture) = self.picture {
            let recolour = |colour, _| Some(pictured_colour_in(season, leaves, colour, lateness)? * shade);
            return self.card.stamp(picture, [from, from + direction * length], length * picture.aspect(), recolour);
        }
        let Some(colour) = colour_in(season, leaves, leaves.colour.srgb(), lateness) else { return };
        // Each lobe has its angle from the leaf's axis, and its length.
        let lobes: &[(f32, f32)] = match leaves.shape {
            LeafShape::Palmate => &[(-1.5, 0.5), (1.5, 0.5), (-0.72, 0.82), (0.72, 0.82), (0.0, 1.0)],
            _ => &[(0.0, 1.0)],
        };
        for &(angle, share) in lobes {
            let tip = from + unit_vec2(angle).rotate(direction) * length * share;
            self.card.blade(from, tip, leaf.width * length * share, leaf.profile, colour * shade);
        }
    }

    fn paint_blossom(&mut self, centre: Vec2, radius: f32, brightness: f32) {
        let colour = self.form.leaves.blossom_colour.srgb() * lerp(brightness, 1.0, 0.7);
        for petal in 0..5 {
            let tip = centre + unit_vec2(1.257 * petal as f32 + 40.0 * centre.x) * radius;
            self.card.blade(centre, tip, 0.42 * radius, pointed_profile, colour);
        }
    }

    /// Fills the card with the artist's picture of a twig. Its leaves fall in patches, from a painted stalk.
    fn paint_pictured_twig(&mut self) {
        let (season, leaves) = (self.season, &self.form.leaves);
        let Some(picture) = self.picture else { return };
        if colour_in(season, leaves, Vec3::ZERO, 0.0).is_none() {
            self.paint_leafy_twig(None, 6);
        }
        let length = (2.0 * self.half_width / picture.aspect()).min(0.99);
        let lateness = |uv: Vec2| 0.5 + 0.5 * tiling_fbm(9, uv.x, uv.y, [7, 7], 1, 0.5).clamp(-1.0, 1.0);
        let recolour = |colour, uv| pictured_colour_in(season, leaves, colour, lateness(uv));
        self.card.stamp(picture, [Vec2::ZERO, Vec2::Y * length], length * picture.aspect(), recolour);
    }

    /// Paints a larch's twig: slender shoots with rosettes of soft needles.
    fn paint_tufted_twig(&mut self) {
        let needle = Leaf { length: 0.036, width: 0.05, profile: stalk_profile };
        for (from, _) in self.shoots(15, 0.05, 0.034).into_iter().flatten().filter(|(from, _)| from.y > 0.1) {
            let brightness = self.random.between(0.8, 1.12);
            for _ in 0..26 {
                let direction = unit_vec2(3.2 * self.random.signed());
                self.leaf(from, direction, needle, brightness);
            }
        }
    }

    /// Paints a stick that curves by about `bend` radians in `steps` segments. Returns the points along it, each with
    /// the stick's direction there.
    fn paint_stick(
        &mut self,
        from: Vec2,
        mut direction: Vec2,
        length: f32,
        radius: f32,
        bend: f32,
        steps: usize,
    ) -> Vec<(Vec2, Vec2)> {
        // Twigs are darker than old bark. The cap matters most for the white bark of a birch.
        let wood = (self.form.bark.colour.srgb() * 0.85).min(Vec3::new(0.42, 0.35, 0.3));
        let mut points = vec![(from, direction)];
        for step in 0..steps {
            direction = unit_vec2((bend + self.random.signed() * 0.3) / steps as f32).rotate(direction);
            let from = points[step].0;
            let segment = direction * length / steps as f32;
            self.card.blade(
                from,
                from + segment * 1.1,
                radius * (1.0 - 0.65 * step as f32 / steps as f32),
                stalk_profile,
                wood,
            );
            points.push((from + segment, direction));
        }
        points
    }

    /// Paints a main stalk with `count` side shoots, which stop about `margin` short of the card's edge. Returns the
    /// points of each shoot and of the stalk's upper part, about `step` apart.
    fn shoots(&mut self, count: usize, margin: f32, step: f32) -> Vec<Vec<(Vec2, Vec2)>> {
        let top = 0.99 - margin;
        let main = self.paint_stick(Vec2::ZERO, Vec2::Y, top, 0.008, 0.0, (top / step) as usize);
        let mut shoots = Vec::new();
        for index in 0..count {
            let t = lerp(0.1, 0.85, (index as f32 + self.random.unit() * 0.6) / count as f32);
            let side = if index % 2 == 0 { 1.0 } else { -1.0 };
            let from = main[(t * main.len() as f32) as usize].0;
            let angle = lerp(1.0, 0.65, t) * self.random.between(0.85, 1.1);
            let room = ((self.half_width - 0.8 * margin).max(0.03) / angle.portable_sin()).min((top - from.y) * 0.95);
            let length = room * self.random.between(0.8, 1.0) * (0.62 + 1.6 * t).min(1.0);
            shoots.push(self.paint_stick(
                from,
                unit_vec2(angle * side).rotate(Vec2::Y),
                length,
                0.0048,
                -0.3 * side,
                ((length / step) as usize).max(2),
            ));
        }
        shoots.push(main[main.len() / 3..].to_vec());
        shoots
    }

    /// Paints a twig with `count` side shoots and two layers of leaves, or with no leaves if `leaf` is `None`.
    fn paint_leafy_twig(&mut self, leaf: Option<Leaf>, count: usize) {
        let size = leaf.map_or(0.13, |leaf| leaf.length);
        let mut shoots = self.shoots(count, size * 1.1, size * 0.62);
        for shoot in shoots.clone() {
            for (index, &(from, direction)) in shoot.iter().enumerate().take(shoot.len() - 2).skip(2).step_by(3) {
                let turn = unit_vec2(if index % 2 == 0 { 0.8 } else { -0.8 });
                shoots.push(self.paint_stick(from, turn.rotate(direction), size * 1.2, 0.003, 0.0, 2));
            }
        }
        let Some(leaf) = leaf else { return };
        for (layer, brightness) in [0.8, 1.05].into_iter().enumerate() {
            for shoot in &shoots {
                for (index, &(from, direction)) in shoot.iter().enumerate().skip(1) {
                    let spread = if index + 1 == shoot.len() { 0.35 } else { 0.95 };
                    let angle =
                        self.random.between(0.6, 1.25) * if (index + layer) % 2 == 0 { spread } else { -spread };
                    let brightness = brightness * self.random.between(0.84, 1.16);
                    // Leave gaps for the sky to show through, because a full card looks like one solid blob.
                    if self.random.unit() < 0.72 {
                        self.leaf(from, unit_vec2(angle).rotate(direction), leaf, brightness);
                    }
                }
            }
        }
    }

    /// Paints long, thin shoots side by side, as on a willow.
    fn paint_strands(&mut self) {
        let leaf = Leaf { length: 0.04, width: 0.12, profile: pointed_profile };
        for strand in 0..4 {
            let spread = (strand as f32 - 1.5) / 1.5 * (self.half_width - 0.03).max(0.0) * 2.0;
            let length = self.random.between(0.7, 0.93);
            let points =
                self.paint_stick(Vec2::ZERO, unit_vec2(spread).rotate(Vec2::Y), length, 0.0025, -spread * 1.1, 64);
            for (index, (from, direction)) in points.into_iter().enumerate().skip(4) {
                let angle = self.random.between(0.25, 0.75) * if index % 2 == 0 { 1.0 } else { -1.0 };
                let brightness = self.random.between(0.8, 1.15);
                self.leaf(from, unit_vec2(angle).rotate(direction), leaf, brightness);
            }
        }
    }

    /// Paints a pine's twig: `count` shoots with needles of `length`. The fraction `bare` of each shoot, at its base,
    /// has none.
    fn paint_needled_twig(&mut self, count: usize, length: f32, bare: f32) {
        let needle = Leaf { length, width: 0.0027 / length, profile: stalk_profile };
        for shoot in self.shoots(count, length * 1.1, 0.012) {
            for (index, &(from, direction)) in shoot.iter().enumerate().skip((shoot.len() as f32 * bare) as usize) {
                let t = index as f32 / shoot.len() as f32;
                for _ in 0..if index + 1 == shoot.len() { 14 } else { 7 } {
                    let angle = self.random.signed() * 1.15;
                    let brightness = self.random.between(0.75, 1.05) + 0.25 * t * t;
                    self.leaf(from, unit_vec2(angle).rotate(direction), needle, brightness);
                }
            }
        }
    }

    /// Paints the flat bough of a spruce: shoots that fork again, each with a narrow comb of needles. Those have a
    /// `length` and a `half_width`, and a `spread` below 1 presses them to the shoot.
    fn paint_spray(&mut self, length: f32, half_width: f32, spread: f32) {
        const STEP: f32 = 0.011;
        let needle = Leaf { length, width: half_width / length, profile: stalk_profile };
        let mut shoots = self.shoots(13, 0.05, STEP);
        for shoot in shoots.clone() {
            let mut side = 1.0;
            for (index, &(from, direction)) in shoot.iter().enumerate().skip(6).step_by(6) {
                let remaining = (shoot.len() - index) as f32 * STEP;
                let length = (0.55 * remaining).min(0.1) * self.random.between(0.6, 1.15);
                side = -side;
                if length > 2.0 * STEP && self.random.unit() < 0.85 {
                    let turned = unit_vec2(side * self.random.between(0.55, 0.9)).rotate(direction);
                    shoots.push(self.paint_stick(from, turned, length, 0.0016, -0.35 * side, (length / STEP) as usize));
                }
            }
        }
        for shoot in shoots {
            let shade = self.random.between(0.82, 1.08);
            for (index, &(from, direction)) in shoot.iter().enumerate() {
                // This year's growth, at the tips, is paler.
                let young = smoothstep(4.0, 0.0, (shoot.len() - 1 - index) as f32);
                // A dark row of needles lies under a light one, so that each stands out from the next.
                for (along, angle, brightness) in
                    [(0.5, 0.95, 0.66), (0.0, 0.68, 1.16)].into_iter().flat_map(|row| [row, (row.0, -row.1, row.2)])
                {
                    let root = from + direction * STEP * along;
                    let turned =
                        unit_vec2(spread * angle * (1.0 - 0.45 * young) + 0.1 * self.random.signed()).rotate(direction);
                    let brightness = brightness * shade * self.random.between(0.9, 1.12) + 0.2 * young;
                    self.leaf(root, turned, needle, brightness);
                }
            }
        }
    }

    /// Paints a palm's frond: a rib with a row of long leaflets on each side.
    fn paint_frond(&mut self) {
        let rib = self.paint_stick(Vec2::ZERO, Vec2::Y, 0.89, 0.007, 0.0, 46);
        for (index, &(from, direction)) in rib.iter().enumerate().skip(6) {
            let t = index as f32 / 46.0;
            let angle = lerp(1.15, 0.35, t * t);
            let length =
                (self.half_width * 0.86 / angle.portable_sin() * (0.45 + 2.2 * t).min(1.0)).min((1.0 - from.y) * 0.8);
            for side in [-1.0, 1.0] {
                let turn = angle * side + self.random.signed() * 0.07;
                let brightness = self.random.between(0.85, 1.15);
                self.leaf(
                    from,
                    unit_vec2(turn).rotate(direction),
                    Leaf { length, width: 0.0062 / length, profile: pointed_profile },
                    brightness,
                );
            }
        }
    }
}
