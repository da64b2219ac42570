//! Draws the swatch of each built-in material. Lengths are in texels, and all numbers were tuned by eye.

use super::swatch::{SWATCH_SIDE, Stone, Swatch, noise, random_position};
use glam::{Vec2, Vec3};
use std::f32::consts::TAU;
use timberline_core::{
    hash::{self, Random},
    math::{lerp, smoothstep},
    portable::{Portable, unit_vec2},
};

const STRAW: Vec3 = Vec3::new(1.45, 1.15, 1.2);
const RUST: Vec3 = Vec3::new(1.06, 1.0, 0.9);
const LICHEN: Vec3 = Vec3::new(1.14, 1.18, 1.02);

/// A random value from -1 to 1 that is independent for each texel.
pub fn white_noise(seed: u32, texel: Vec2) -> f32 {
    hash::signed(hash::mix(hash::cell(seed, texel.x as u32, texel.y as u32)))
}

/// A random pebble that rests at the height `base`. Most pebbles are near the smallest radius.
pub fn pebble(random: &mut Random, [smallest, largest]: [f32; 2], base: f32) -> Stone {
    let radius = smallest * (largest / smallest).portable_powf(random.unit().powi(3));
    Stone {
        radius,
        aspect: random.between(0.55, 1.0),
        angle: TAU * random.unit(),
        top: base + radius * random.between(0.3, 0.7),
        side_slope: 1.0,
        top_slope: 0.3,
        tone: Vec3::ONE.lerp(RUST, random.signed()) * random.between(0.85, 1.2),
    }
}

pub fn sand() -> Swatch {
    const RIPPLES: f32 = 17.0;
    Swatch::new(3.0, |texel| {
        let phase = TAU * (RIPPLES * texel.x / SWATCH_SIDE as f32 + 2.2 * noise(1, texel, 4, 2));
        // A ripple is steeper on its lee side.
        let ripple = (phase + 0.5 * phase.portable_sin()).portable_sin() * smoothstep(-0.5, 0.3, noise(2, texel, 5, 1));
        (2.4 * ripple + 0.25 * white_noise(3, texel), Vec3::splat(1.0 + 0.018 * ripple + 0.06 * white_noise(4, texel)))
    })
}

pub fn grass() -> Swatch {
    const TUFTS: usize = 5200;
    const BLADES: usize = 11;
    let mut swatch = Swatch::new(2.4, |texel| (0.0, Vec3::new(0.72, 0.62, 0.6) * (1.0 + 0.1 * white_noise(5, texel))));
    let mut random = Random::new(6);
    for _ in 0..TUFTS {
        let root = random_position(&mut random);
        let vigour = random.between(0.7, 1.2) + 0.3 * noise(7, root, 9, 1);
        let lean = 0.9 * unit_vec2(5.0 * noise(8, root, 5, 1));
        let tuft_tone = Vec3::new(random.between(0.88, 1.12), 1.0, 1.0) * random.between(0.92, 1.08);
        for _ in 0..BLADES {
            let mut heading = (unit_vec2(TAU * random.unit()) + lean).normalize_or(Vec2::X);
            let mut position = root + Vec2::new(random.signed(), random.signed()) * 7.0;
            let curl = unit_vec2(0.018 * random.signed());
            let length = vigour * random.between(22.0, 52.0);
            let tone = if random.unit() < 0.05 { STRAW } else { tuft_tone } * random.between(0.88, 1.14);
            let rise = random.between(1.5, 5.0) * vigour;
            for step in 0..(1.4 * length) as usize {
                let along = step as f32 / (1.4 * length);
                for side in [-1.0, 0.0, 1.0_f32] {
                    let texel = (position + heading.perp() * side * 1.2 * (1.0 - along * along)).floor().as_ivec2();
                    swatch.put(texel, 0.5 + rise * along.sqrt() - 0.3 * side.abs(), tone * lerp(0.78, 1.14, along));
                }
                position += heading / 1.4;
                heading = curl.rotate(heading);
            }
        }
    }
    swatch.bake_occlusion(6, 0.05);
    swatch
}

pub fn soil() -> Swatch {
    let mut swatch = Swatch::new(2.8, |texel| {
        let clods = noise(9, texel, 28, 4);
        (7.0 * clods + 0.3 * white_noise(10, texel), Vec3::splat(1.0 + 0.08 * clods + 0.05 * white_noise(11, texel)))
    });
    let mut random = Random::new(12);
    for _ in 0..3200 {
        let stone = pebble(&mut random, [1.6, 13.0], 0.5);
        swatch.scatter(&mut random, &Stone { tone: stone.tone * Vec3::new(1.08, 1.1, 1.22), ..stone });
    }
    swatch.bake_occlusion(7, 0.07);
    swatch
}

pub fn scree() -> Swatch {
    let mut swatch =
        Swatch::new(3.6, |texel| (0.5 * white_noise(13, texel), Vec3::splat(0.85 + 0.1 * white_noise(14, texel))));
    let mut random = Random::new(15);
    for _ in 0..9000 {
        let base = 4.0 * random.unit();
        let stone = pebble(&mut random, [4.0, 36.0], base);
        swatch.scatter(&mut random, &stone);
    }
    swatch.warp(16, 4.0);
    swatch.weather(|texel| (0.3 * white_noise(18, texel), Vec3::splat(1.0 + 0.1 * noise(19, texel, 70, 2))));
    swatch.bake_occlusion(9, 0.05);
    swatch
}

pub fn rock() -> Swatch {
    let mut swatch = Swatch::new(5.0, |_| (-40.0, Vec3::splat(0.8)));
    let mut random = Random::new(20);
    for (count, radii, tops) in [(150, [70.0, 150.0], [0.0, 26.0]), (520, [18.0, 62.0], [10.0, 34.0])] {
        for _ in 0..count {
            let slab = Stone {
                radius: random.between(radii[0], radii[1]),
                aspect: random.between(0.4, 0.85),
                // Joints run two ways.
                angle: if random.unit() < 0.6 { 1.4 } else { 0.15 } + 0.3 * random.signed(),
                top: random.between(tops[0], tops[1]),
                side_slope: 0.55,
                top_slope: 0.34,
                tone: Vec3::ONE.lerp(RUST, 0.5 * random.signed()) * random.between(0.92, 1.08),
            };
            swatch.scatter(&mut random, &slab);
        }
    }
    swatch.warp(21, 14.0);
    swatch.weather(|texel| {
        let rough = noise(23, texel, 36, 4);
        let lichen = smoothstep(0.3, 0.45, noise(24, texel, 20, 2) + 0.5 * rough);
        (
            5.0 * rough + 0.25 * white_noise(25, texel),
            Vec3::ONE.lerp(LICHEN, 0.5 * lichen) * (1.0 + 0.1 * rough + 0.04 * white_noise(26, texel)),
        )
    });
    swatch.bake_occlusion(14, 0.035);
    swatch
}

pub fn snow() -> Swatch {
    Swatch::new(5.0, |texel| {
        let drifts = noise(27, texel, 7, 4);
        let crust = noise(28, texel, 90, 1);
        (
            26.0 * drifts + 0.8 * crust + 0.15 * white_noise(29, texel),
            Vec3::splat(1.0 + 0.025 * drifts + 0.03 * white_noise(30, texel)),
        )
    })
}
