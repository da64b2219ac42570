//! A species' one texture: a strip of bark that tiles, and two pictures of a twig.

use super::{
    form::{Bark, BarkPattern, Form},
    twig,
};
use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::Bitmap,
    colour::texel,
    grain::{fractal, stone},
    hash,
    math::{lerp, smoothstep},
};

pub const WIDTH: usize = 1024;
pub const HEIGHT: usize = 512;
const BARK_TEXELS: usize = 256;
const CARD_TEXELS: usize = 384;

/// The share of the atlas' width that the bark takes, from the left.
pub const BARK_WIDTH: f32 = BARK_TEXELS as f32 / WIDTH as f32;

/// The u of a card's left and right edge.
pub fn card_span(luck: f32) -> (f32, f32) {
    let left = BARK_TEXELS + if luck < 0.5 { 0 } else { CARD_TEXELS };
    ((left + 8) as f32 / WIDTH as f32, (left + CARD_TEXELS - 8) as f32 / WIDTH as f32)
}

#[derive(Clone)]
pub struct Atlas {
    /// sRGB, with the leaves' outlines in alpha.
    pub colour: Bitmap,
    /// In tangent space, green toward the top of the picture.
    pub normal: Bitmap,
}

impl Atlas {
    /// `season` runs from 0 in spring to 3 in winter.
    pub fn new(form: &Form, season: f32) -> Self {
        let mut colour = Bitmap::filled(WIDTH, HEIGHT, [0; 4]);
        let mut normal = Bitmap::filled(WIDTH, HEIGHT, [128, 128, 255, 255]);
        for picture in 0..2 {
            let mut card = Bitmap::filled(CARD_TEXELS, HEIGHT, [0; 4]);
            twig::draw(&mut card, form, season, picture as u32);
            card.bleed();
            colour.paste(&card, BARK_TEXELS + picture * CARD_TEXELS, 0);
        }
        let (tints, relief): (Vec<_>, Vec<_>) = (0..BARK_TEXELS * HEIGHT)
            .map(|index| {
                bark(
                    &form.bark,
                    (index % BARK_TEXELS) as f32 / BARK_TEXELS as f32,
                    (index / BARK_TEXELS) as f32 / HEIGHT as f32,
                )
            })
            .unzip();
        colour.paste(&Bitmap::from_fn(BARK_TEXELS, HEIGHT, |x, y| texel(tints[y * BARK_TEXELS + x], 1.0)), 0, 0);
        let at = |x: usize, y: usize| -> f32 { relief[y % HEIGHT * BARK_TEXELS + x % BARK_TEXELS] };
        let slopes = Bitmap::from_fn(BARK_TEXELS, HEIGHT, |x, y| {
            let tilt = Vec3::new(at(x + BARK_TEXELS - 1, y) - at(x + 1, y), at(x, y + 1) - at(x, y + HEIGHT - 1), 0.45);
            texel(tilt.normalize() * 0.5 + 0.5, 1.0)
        });
        normal.paste(&slopes, 0, 0);
        Self { colour, normal }
    }
}

/// The bark's colour and relief at one place.
pub fn bark(bark: &Bark, u: f32, v: f32) -> (Vec3, f32) {
    let base = bark.colour.srgb();
    let speckle = fractal(1, u, v, [32, 40], 2, 0.7);
    let (tint, relief) = match bark.pattern {
        BarkPattern::Furrowed => {
            let ridge = smoothstep(0.0, 0.42, fractal(2, u, v, [13, 5], 3, 0.42).abs());
            let lichen = smoothstep(0.15, 0.5, fractal(3, u, v, [3, 5], 1, 0.5) + 0.4 * speckle) * ridge;
            (base.lerp(Vec3::new(0.45, 0.48, 0.37), 0.45 * lichen) * lerp(0.5, 1.12, ridge), ridge)
        }
        BarkPattern::Plated => {
            let bent = Vec2::new(u, v) + 0.025 * fractal(4, u, v, [12, 20], 2, 0.6);
            let (_, edge, bits) = stone(5, bent, [20, 15]);
            let plate = smoothstep(0.0, 0.3, edge + 0.15 * speckle);
            (base * lerp(0.6, 1.05 + 0.16 * hash::signed(bits), plate), plate * 0.6)
        }
        BarkPattern::Papery => {
            let scar = smoothstep(0.3, 0.42, fractal(7, u, v, [3, 9], 3, 0.6) + 0.3 * speckle);
            let dash = smoothstep(0.3, 0.45, fractal(8, u, v, [6, 90], 1, 0.5));
            (base.lerp(Vec3::new(0.16, 0.14, 0.13), scar.max(0.6 * dash)), -0.3 * scar)
        }
        BarkPattern::Ringed => {
            let ring = (v * 16.0 + 0.35 * fractal(9, u, v, [3, 6], 2, 0.5)).rem_euclid(1.0);
            let swell = smoothstep(0.0, 0.8, ring) * smoothstep(1.0, 0.85, ring);
            (base * lerp(0.68, 1.12, swell), swell)
        }
        BarkPattern::Weathered => {
            let fibre = fractal(10, u, v, [20, 2], 3, 0.65);
            (base * (1.0 + 0.4 * fibre) * lerp(0.55, 1.0, smoothstep(0.0, 0.05, fibre.abs())), 0.7 * fibre)
        }
    };
    (tint * (1.0 + 0.2 * speckle), relief + 0.16 * speckle)
}
