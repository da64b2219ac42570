//! Paints a species' texture atlas: a tiling strip of bark on the left, and two images of a twig for the leaf cards.

use super::{
    form::{Bark, BarkPattern, Form},
    twig,
};
use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    grain::{tiling_fbm, tiling_voronoi},
    hash,
    math::{lerp, saturate, smoothstep},
};

/// The normal map texel that leaves a surface's normal unchanged.
pub const FLAT_NORMAL: [u8; 4] = [128, 128, 255, 255];

/// The width of a tree's atlas, in texels.
pub const WIDTH: usize = 1024;
/// The height of a tree's atlas, in texels.
pub const HEIGHT: usize = 512;
const BARK_COLUMNS: usize = 256;
const CARD_COLUMNS: usize = 384;
/// The texels on each side of a twig's image that a card leaves out, so that filtering does not reach its neighbour.
const CARD_PADDING: usize = 8;

/// The fraction of the atlas's width that the bark takes up, from the left.
pub const BARK_WIDTH: f32 = BARK_COLUMNS as f32 / WIDTH as f32;

/// The u coordinates of a card's left and right edges. `variation`, from 0 to 1, picks one of the two twig images.
pub fn card_u_range(variation: f32) -> (f32, f32) {
    let left = BARK_COLUMNS + if variation < 0.5 { 0 } else { CARD_COLUMNS };
    ((left + CARD_PADDING) as f32 / WIDTH as f32, (left + CARD_COLUMNS - CARD_PADDING) as f32 / WIDTH as f32)
}

/// The colour texture, the normal map and the finish of a model, or of one part of a model.
#[derive(Clone)]
pub struct Atlas {
    /// The colour in sRGB, with the outlines of leaves in alpha.
    pub colour: Bitmap,
    /// The normal map in tangent space, with green pointing to the top of the image.
    pub normal: Bitmap,
    pub finish: Finish,
}

/// How rough and how metallic a surface is, each from 0 to 1.
#[derive(Clone, PartialEq)]
pub struct Finish {
    /// The roughness, or its mean if there is a map.
    pub roughness: f32,
    /// The share of metal, or its mean if there is a map.
    pub metal: f32,
    /// The roughness in green and the metal in blue, as glTF packs them.
    pub map: Option<Bitmap>,
}

impl Finish {
    pub const MATTE: Self = Self { roughness: 1.0, metal: 0.0, map: None };
    pub const ROUGHNESS_CHANNEL: usize = 1;
    pub const METAL_CHANNEL: usize = 2;

    pub fn uniform(roughness: f32, metal: f32) -> Self {
        Self { roughness: saturate(roughness), metal: saturate(metal), map: None }
    }

    pub fn from_map(map: Bitmap) -> Self {
        let mean = map.mean_colour().unwrap_or_default().map(|value| f32::from(value) / 255.0);
        Self { roughness: mean[Self::ROUGHNESS_CHANNEL], metal: mean[Self::METAL_CHANNEL], map: Some(map) }
    }

    /// The larger of the differences in roughness and in metal.
    pub fn difference(&self, other: &Self) -> f32 {
        (self.roughness - other.roughness).abs().max((self.metal - other.metal).abs())
    }
}

impl Atlas {
    pub fn matte(colour: Bitmap, normal: Bitmap) -> Self {
        Self { colour, normal, finish: Finish::MATTE }
    }

    /// A matte atlas whose normal map is flat.
    pub fn without_normals(colour: Bitmap) -> Self {
        Self::matte(colour, Bitmap::filled(1, 1, FLAT_NORMAL))
    }

    /// Paints a tree's atlas. `season` runs from 0 for spring to 3 for winter.
    pub fn new(form: &Form, season: f32) -> Self {
        let mut colour = Bitmap::filled(WIDTH, HEIGHT, [0; 4]);
        let mut normal = Bitmap::filled(WIDTH, HEIGHT, FLAT_NORMAL);
        for image in 0..2 {
            let mut card = Bitmap::filled(CARD_COLUMNS, HEIGHT, [0; 4]);
            twig::draw(&mut card, form, season, image as u32);
            card.bleed();
            colour.paste(&card, BARK_COLUMNS + image * CARD_COLUMNS, 0);
        }
        let (tints, relief): (Vec<_>, Vec<_>) = (0..BARK_COLUMNS * HEIGHT)
            .map(|index| {
                let u = (index % BARK_COLUMNS) as f32 / BARK_COLUMNS as f32;
                let v = (index / BARK_COLUMNS) as f32 / HEIGHT as f32;
                bark(&form.bark, u, v)
            })
            .unzip();
        colour.paste(&Bitmap::from_fn(BARK_COLUMNS, HEIGHT, |x, y| pack_rgba8(tints[y * BARK_COLUMNS + x], 1.0)), 0, 0);
        let relief_at = |x: usize, y: usize| -> f32 { relief[y % HEIGHT * BARK_COLUMNS + x % BARK_COLUMNS] };
        let bark_normals = Bitmap::from_fn(BARK_COLUMNS, HEIGHT, |x, y| {
            let tilt = Vec3::new(
                relief_at(x + BARK_COLUMNS - 1, y) - relief_at(x + 1, y),
                relief_at(x, y + 1) - relief_at(x, y + HEIGHT - 1),
                0.45,
            );
            pack_rgba8(tilt.normalize() * 0.5 + 0.5, 1.0)
        });
        normal.paste(&bark_normals, 0, 0);
        Self::matte(colour, normal)
    }
}

/// The bark's sRGB colour and the height of its relief at `u`, `v`. The pattern repeats when either grows by one.
pub fn bark(bark: &Bark, u: f32, v: f32) -> (Vec3, f32) {
    let base = bark.colour.srgb();
    let speckle = tiling_fbm(1, u, v, [32, 40], 2, 0.7);
    let (tint, relief) = match bark.pattern {
        BarkPattern::Furrowed => {
            let ridge = smoothstep(0.0, 0.42, tiling_fbm(2, u, v, [13, 5], 3, 0.42).abs());
            let lichen = smoothstep(0.15, 0.5, tiling_fbm(3, u, v, [3, 5], 1, 0.5) + 0.4 * speckle) * ridge;
            (base.lerp(Vec3::new(0.45, 0.48, 0.37), 0.45 * lichen) * lerp(0.5, 1.12, ridge), ridge)
        }
        BarkPattern::Plated => {
            let warped = Vec2::new(u, v) + 0.025 * tiling_fbm(4, u, v, [12, 20], 2, 0.6);
            let (_, edge, bits) = tiling_voronoi(5, warped, [20, 15]);
            let plate = smoothstep(0.0, 0.3, edge + 0.15 * speckle);
            (base * lerp(0.6, 1.05 + 0.16 * hash::signed(bits), plate), plate * 0.6)
        }
        BarkPattern::Papery => {
            let scar = smoothstep(0.3, 0.42, tiling_fbm(7, u, v, [3, 9], 3, 0.6) + 0.3 * speckle);
            let dash = smoothstep(0.3, 0.45, tiling_fbm(8, u, v, [6, 90], 1, 0.5));
            (base.lerp(Vec3::new(0.16, 0.14, 0.13), scar.max(0.6 * dash)), -0.3 * scar)
        }
        BarkPattern::Ringed => {
            let ring = (v * 16.0 + 0.35 * tiling_fbm(9, u, v, [3, 6], 2, 0.5)).rem_euclid(1.0);
            let swell = smoothstep(0.0, 0.8, ring) * smoothstep(1.0, 0.85, ring);
            (base * lerp(0.68, 1.12, swell), swell)
        }
        BarkPattern::Weathered => {
            let fibre = tiling_fbm(10, u, v, [20, 2], 3, 0.65);
            (base * (1.0 + 0.4 * fibre) * lerp(0.55, 1.0, smoothstep(0.0, 0.05, fibre.abs())), 0.7 * fibre)
        }
    };
    (tint * (1.0 + 0.2 * speckle), relief + 0.16 * speckle)
}
