//! Draws the swatches of the patterns that no built-in material has. Lengths are in texels, and all numbers were tuned
//! by eye. The top of a swatch is uphill on a cliff.

use super::{
    materials::{pebble, white_noise},
    swatch::{SWATCH_SIDE, Stone, Swatch, noise, random_position},
};
use glam::{IVec2, Vec2, Vec3};
use std::f32::consts::TAU;
use timberline_core::{
    grain::{tiling_fbm, tiling_voronoi},
    hash::{self, Random},
    math::{lerp, smoothstep},
    portable::unit_vec2,
};

/// Noise with `counts` features across the swatch and down it.
fn streaks(seed: u32, texel: Vec2, counts: [u32; 2], octaves: u32) -> f32 {
    let position = texel / SWATCH_SIDE as f32;
    tiling_fbm(seed, position.x, position.y, counts, octaves, 0.55)
}

/// For the Voronoi cell at `texel`: the distance to its centre and to its edge, both in cells, and a random value from
/// -1 to 1. Noise bends the edges by about `bend` texels.
fn cell(seed: u32, texel: Vec2, counts: [i32; 2], bend: f32) -> (f32, f32, f32) {
    let bent = texel + bend * Vec2::new(noise(seed, texel, 12, 3), noise(seed + 1, texel, 12, 3));
    let (offset, edge, bits) = tiling_voronoi(seed, bent / SWATCH_SIDE as f32, counts);
    (offset.length(), edge, hash::signed(bits))
}

pub fn moss() -> Swatch {
    const FRESH: Vec3 = Vec3::new(1.25, 1.15, 0.9);
    let mut swatch = Swatch::new(2.0, |texel| {
        let (from_centre, _, age) = cell(31, texel, [13; 2], 30.0);
        let cushion = 1.0 - from_centre * from_centre + 0.7 * noise(33, texel, 6, 2);
        let shoots = noise(34, texel, 170, 2);
        let tone = Vec3::ONE.lerp(FRESH, smoothstep(0.3, 1.3, cushion + 0.25 * age));
        (14.0 * cushion + 3.0 * shoots, tone * (1.0 + 0.25 * shoots + 0.1 * white_noise(35, texel)))
    });
    swatch.bake_occlusion(12, 0.06);
    swatch
}

pub fn heather() -> Swatch {
    const BLOOM: Vec3 = Vec3::new(1.25, 1.05, 1.35);
    const LEAF: Vec3 = Vec3::new(0.8, 1.05, 0.65);
    let mut swatch =
        Swatch::new(3.0, |texel| (-14.0, Vec3::new(0.62, 0.6, 0.5) * (1.0 + 0.15 * white_noise(36, texel))));
    let mut random = Random::new(37);
    for _ in 0..60_000 {
        let root = random_position(&mut random);
        let bush = noise(38, root, 10, 2);
        let is_in_bloom = random.unit() < 0.4 + 1.3 * bush + noise(39, root, 4, 1);
        let tone = if is_in_bloom { BLOOM } else { LEAF } * random.between(0.75, 1.2);
        let heading = unit_vec2(TAU * random.unit());
        let base = 20.0 * bush + random.between(-6.0, 3.0);
        for step in 0..9 {
            for side in [IVec2::ZERO, IVec2::X, IVec2::Y] {
                swatch.put((root + heading * step as f32).as_ivec2() + side, base + 0.4 * step as f32, tone);
            }
        }
    }
    swatch.bake_occlusion(16, 0.03);
    swatch
}

pub fn mud() -> Swatch {
    const PUDDLE_LEVEL: f32 = -3.0;
    let mut swatch = Swatch::new(3.5, |texel| {
        let height = 16.0 * noise(40, texel, 7, 3) + 6.0 * noise(41, texel, 30, 3).abs() + noise(42, texel, 110, 2);
        let dryness = smoothstep(PUDDLE_LEVEL, 9.0, height);
        (height.max(PUDDLE_LEVEL), Vec3::splat(0.8 + dryness * (0.35 + 0.05 * white_noise(43, texel))))
    });
    let mut random = Random::new(44);
    for _ in 0..700 {
        let stone = pebble(&mut random, [2.0, 10.0], 2.0);
        swatch.scatter(&mut random, &stone);
    }
    swatch.bake_occlusion(8, 0.05);
    swatch
}

pub fn cracks() -> Swatch {
    Swatch::new(2.5, |texel| {
        let (from_centre, edge, tone) = cell(45, texel, [11; 2], 14.0);
        let (_, fine_edge, _) = cell(47, texel, [29; 2], 8.0);
        let hairline = smoothstep(0.05, 0.0, fine_edge) * smoothstep(-0.1, 0.3, noise(49, texel, 9, 1));
        let crack = smoothstep(0.075, 0.025, edge).max(0.45 * hairline);
        let grit = noise(50, texel, 80, 2);
        // A plate curls up toward its edges as it dries.
        let height = 9.0 * from_centre * from_centre - 9.0 * crack + 0.8 * grit;
        (height, Vec3::splat((1.0 + 0.04 * tone + 0.05 * grit + 0.03 * white_noise(51, texel)) * (1.0 - 0.55 * crack)))
    })
}

pub fn leaves() -> Swatch {
    const YELLOW: Vec3 = Vec3::new(1.2, 1.3, 1.0);
    const RED: Vec3 = Vec3::new(1.15, 0.85, 0.8);
    let mut swatch = Swatch::new(2.0, |texel| (0.0, Vec3::splat(0.5 + 0.1 * white_noise(52, texel))));
    let mut random = Random::new(53);
    for _ in 0..9000 {
        let top = random.between(1.0, 9.0);
        let hue = Vec3::ONE.lerp(if random.unit() < 0.5 { YELLOW } else { RED }, random.unit().powi(2));
        let leaf = Stone {
            radius: random.between(13.0, 25.0),
            aspect: random.between(0.45, 0.65),
            angle: TAU * random.unit(),
            top,
            side_slope: 0.15,
            top_slope: 0.2,
            tone: hue * (random.between(0.6, 0.95) + 0.04 * top),
        };
        swatch.scatter(&mut random, &leaf);
    }
    swatch.weather(|texel| (0.4 * noise(54, texel, 120, 2), Vec3::splat(1.0 + 0.12 * noise(55, texel, 90, 2))));
    swatch.bake_occlusion(6, 0.09);
    swatch
}

/// Adds pits, grit and streaks that run downhill, in the proportions of `pits` and `stains`.
fn weather_rock(swatch: &mut Swatch, seed: u32, pits: f32, stains: f32) {
    swatch.weather(|texel| {
        let rough = noise(seed, texel, 30, 5);
        let stain = stains * streaks(seed + 1, texel, [22, 3], 3);
        (
            pits * rough + 0.25 * white_noise(seed + 2, texel),
            Vec3::splat(1.0 + 0.12 * rough + stain + 0.04 * white_noise(seed + 3, texel)),
        )
    });
    swatch.bake_occlusion(12, 0.03);
}

pub fn columns() -> Swatch {
    let mut swatch = Swatch::new(5.0, |texel| {
        let (_, edge, level) = cell(56, texel, [12, 3], 5.0);
        let joint = smoothstep(0.06, 0.0, edge);
        (12.0 * level + 26.0 * edge.min(0.35) - 8.0 * joint, Vec3::splat((1.0 + 0.13 * level) * (1.0 - 0.4 * joint)))
    });
    weather_rock(&mut swatch, 58, 4.0, 0.2);
    swatch
}

pub fn pavement() -> Swatch {
    let mut swatch = Swatch::new(6.0, |texel| {
        let (_, edge, level) = cell(62, texel, [5, 8], 26.0);
        let width = 0.03 + 0.16 * noise(64, texel, 8, 2).max(0.0);
        let fissure = smoothstep(width + 0.05, 0.0, edge);
        let runnels = noise(65, texel, 18, 2).abs();
        (
            9.0 * level + 14.0 * runnels - 24.0 * fissure * fissure,
            Vec3::splat((1.0 + 0.05 * level) * (1.0 - 0.35 * fissure * fissure)),
        )
    });
    weather_rock(&mut swatch, 66, 5.0, 0.16);
    swatch
}

pub fn granite() -> Swatch {
    const FELDSPAR: Vec3 = Vec3::new(1.18, 1.06, 1.0);
    let mut swatch = Swatch::new(5.0, |texel| {
        let (from_centre, edge, level) = cell(70, texel, [3, 3], 30.0);
        let joint = smoothstep(0.025, 0.0, edge) * smoothstep(-0.25, 0.1, noise(72, texel, 4, 1));
        let crystal = noise(73, texel, 260, 1);
        let tone =
            Vec3::ONE.lerp(FELDSPAR, smoothstep(0.1, 0.25, crystal)) * (1.0 - 0.35 * smoothstep(-0.25, -0.4, crystal));
        (4.0 * level - 45.0 * from_centre * from_centre - 12.0 * joint, tone * (1.0 - 0.45 * joint))
    });
    weather_rock(&mut swatch, 74, 3.0, 0.14);
    swatch
}

pub fn beds() -> Swatch {
    const PALE: Vec3 = Vec3::new(1.08, 1.16, 1.25);
    let mut swatch = Swatch::new(8.0, |texel| {
        let folded = texel + Vec2::Y * 9.0 * noise(78, texel, 4, 3);
        let hardness = streaks(79, folded, [1, 14], 4);
        let ledge = smoothstep(-0.12, 0.12, hardness);
        let (_, edge, level) = cell(80, folded, [6, 9], 6.0);
        let joint = smoothstep(0.035, 0.0, edge) * ledge;
        let tone = Vec3::ONE.lerp(PALE, streaks(82, folded, [1, 30], 2) + 0.3) * lerp(0.92, 1.04, ledge);
        (ledge * (11.0 + 4.0 * level) + 9.0 * hardness - 6.0 * joint, tone * (1.0 - 0.25 * joint))
    });
    weather_rock(&mut swatch, 83, 2.5, 0.12);
    swatch
}
