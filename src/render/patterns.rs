//! Generates the textures that give the ground its detail close up. Each one tiles, and each channel has a mean of one
//! half, so that the detail fades into the plain colour with distance.

use glam::{Vec2, Vec4};
use std::{panic::resume_unwind, sync::LazyLock};
use timberline_core::{
    bitmap::Bitmap,
    colour::to_unorm8,
    grain::{GRAIN, SIDE, tiling_fbm, tiling_voronoi},
    hash::{self, Random},
    math::{saturate, smoothstep},
};
use timberline_world::clouds::{BILLOWS, COVER};

/// The mip levels of the layers that `frame.wgsl` calls grain, litter, crags, crowns, rubble and cloud cover.
pub static LAYERS: LazyLock<Vec<Vec<Bitmap>>> = LazyLock::new(|| {
    let generators: [fn() -> Bitmap; 6] = [
        || GRAIN.clone(),
        || centred(&litter()),
        || centred(&crags()),
        || centred(&crowns()),
        || centred(&rubble()),
        || COVER.clone(),
    ];
    // These are threads of their own, since a thread of Rayon's pool may be waiting for the result.
    std::thread::scope(|scope| {
        let threads = generators.map(|generate| scope.spawn(move || generate().mips(SIDE.ilog2() as usize + 1)));
        threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))).collect()
    })
});

/// Starts to generate the textures that every renderer needs.
pub fn generate_in_background() {
    std::thread::spawn(|| LazyLock::force(&LAYERS));
    std::thread::spawn(|| LazyLock::force(&BILLOWS));
}

/// Encodes values from -1 to 1 as a texture, shifted so that each channel's mean is one half.
fn centred(values: &[Vec4]) -> Bitmap {
    let mean = values.iter().sum::<Vec4>() / values.len() as f32;
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        (values[y * SIDE + x] - mean).to_array().map(|value| to_unorm8(0.5 + 0.5 * value))
    })
}

fn each_texel<T>(value: impl Fn(Vec2) -> T) -> Vec<T> {
    (0..SIDE * SIDE).map(|index| value(Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) / SIDE as f32)).collect()
}

/// The pattern of the ground's litter. Its channels are blades of grass, pebbles, fine grit, and the tilt of ripples.
fn litter() -> Vec<Vec4> {
    let mut values = each_texel(|uv| {
        let pebbles = [(1, 13, 0.3), (2, 37, 0.55)].map(|(seed, cells, share)| {
            let (offset, edge, bits) = tiling_voronoi(seed, uv, [cells; 2]);
            let present = f32::from(hash::unit(bits << 12) < share) * smoothstep(0.62, 0.45, offset.length());
            present * (smoothstep(0.05, 0.25, edge) * (0.75 + 0.5 * hash::signed(bits) + 0.5 * offset.x) - 0.45)
        });
        let ripple = ((uv.x * 9.0 + 1.6 * tiling_fbm(3, uv.x, uv.y, [3, 3], 2, 0.4)) * std::f32::consts::TAU).sin();
        Vec4::new(-0.6, pebbles[0] + 0.7 * pebbles[1], tiling_fbm(4, uv.x, uv.y, [48, 48], 2, 0.9), 0.6 * ripple)
    });
    // Each blade is a short stroke in a random direction, lighter toward its tip.
    let mut random = Random::new(5);
    for _ in 0..14_000 {
        let root = Vec2::new(random.unit(), random.unit()) * SIDE as f32;
        let direction = Vec2::from_angle(random.signed() * 3.2);
        let length = random.between(5.0, 13.0);
        let light = random.between(-0.6, 0.5);
        for step in 0..length as usize {
            let at = (root + direction * step as f32 + SIDE as f32).as_uvec2() % SIDE as u32;
            values[at.y as usize * SIDE + at.x as usize].x = light + 0.6 * step as f32 / length;
        }
    }
    values
}

/// The pattern of broken rock. Its channels are the tilt of its facets along u and v, the shade in its cracks, and its
/// tone.
///
/// Each facet is flat, and is broken into smaller ones whose cracks end at its edge, as the joints of real rock do.
fn crags() -> Vec<Vec4> {
    /// For each size of facet: how many there are along u and along v, and its weight.
    const FACETS: [([i32; 2], f32); 4] = [([7, 3], 0.34), ([11, 9], 0.36), ([34, 14], 0.36), ([46, 61], 0.28)];
    each_texel(|uv| {
        let mut position = uv + Vec2::from([6, 7].map(|seed| tiling_fbm(seed, uv.x, uv.y, [16, 16], 3, 0.7))) * 0.006;
        let mut sum = Vec4::ZERO;
        for ((cells, weight), seed) in FACETS.into_iter().zip(8..) {
            let (offset, edge, bits) = tiling_voronoi(seed, position.fract_gl(), cells);
            let tilt = Vec2::new(hash::signed(bits), 0.8 * hash::signed(bits << 10));
            let open = saturate(0.15 + 2.6 * tiling_fbm(seed + 5, uv.x, uv.y, [cells[0] as u32; 2], 1, 0.5));
            let crack = open * smoothstep(0.04 + 0.0025 * cells[0] as f32, 0.0, edge);
            // A facet that faces down gets less of the sky, and each darkens toward one side.
            let shade = 0.45 * tilt.y + 0.35 * offset.dot(tilt.perp()) - 1.7 * crack;
            sum += Vec4::new(tilt.x, tilt.y, shade, hash::signed(bits << 20)) * weight;
            position += Vec2::new(hash::unit(bits << 5), hash::unit(bits << 15));
        }
        sum
    })
}

/// The pattern of distant treetops, which are rounded. Its channels are those of [`crags`].
fn crowns() -> Vec<Vec4> {
    each_texel(|uv| {
        let bent = uv + Vec2::from([6, 7].map(|seed| tiling_fbm(seed, uv.x, uv.y, [6, 6], 3, 0.55))) * 0.03;
        let facets = [(8, 7, 0.36), (9, 19, 0.44), (10, 53, 0.42)].map(|(seed, cells, weight)| {
            let (offset, edge, bits) = tiling_voronoi(seed, bent, [cells, cells * 2 / 3]);
            let tilt = Vec2::new(hash::signed(bits), hash::signed(bits << 10)) * 0.8 + offset * 0.7;
            let open = saturate(0.4 + 2.0 * tiling_fbm(seed + 5, uv.x, uv.y, [cells as u32; 2], 1, 0.5));
            Vec4::new(
                tilt.x,
                tilt.y,
                0.5 - offset.length() - 1.3 * open * smoothstep(0.14, 0.0, edge),
                hash::signed(bits << 20),
            ) * weight
        });
        facets.iter().sum()
    })
}

/// The pattern of scree: angular stones that are thrown on a heap, the largest last. Its channels are those of
/// [`crags`].
fn rubble() -> Vec<Vec4> {
    /// For each size of stone: how many there are, and their radius in texels.
    const STONES: [(usize, f32); 4] = [(7000, 2.2), (1700, 4.0), (260, 7.0), (22, 12.0)];
    /// A stone darkens the ground to this many of its radii.
    const SHADE_REACH: f32 = 1.45;
    let mut values = vec![Vec4::new(0.0, 0.0, -0.6, 0.0); SIDE * SIDE];
    let mut random = Random::new(21);
    for usual_radius in STONES.into_iter().flat_map(|(count, radius)| std::iter::repeat_n(radius, count)) {
        let centre = Vec2::new(random.unit(), random.unit()) * SIDE as f32;
        let radius = usual_radius * random.between(0.7, 1.3);
        let first_side = std::f32::consts::TAU * random.unit();
        let sides = [0.0, 1.3, 2.5, 3.8, 5.0].map(|angle| {
            Vec2::from_angle(first_side + angle + 0.4 * random.signed()) / (radius * random.between(0.5, 1.0))
        });
        let top = Vec2::new(random.signed(), random.signed()) * 0.45;
        let tone = 0.7 * random.signed();
        let reach = (2.0 * radius) as i32;
        for step in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| glam::IVec2::new(x, y))) {
            let texel = centre.as_ivec2() + step;
            let offset = texel.as_vec2() + 0.5 - centre;
            let side = sides.into_iter().max_by(|a, b| a.dot(offset).total_cmp(&b.dot(offset))).unwrap_or_default();
            let outward = side.dot(offset);
            let wrapped = texel.rem_euclid(glam::IVec2::splat(SIDE as i32));
            let value = &mut values[wrapped.y as usize * SIDE + wrapped.x as usize];
            if outward < 1.0 {
                let tilt = if outward > 0.55 { 0.85 * side.normalize() } else { top };
                *value = Vec4::new(tilt.x, tilt.y, 0.45 - 0.3 * outward, tone);
            } else {
                value.z = (value.z - 0.9 * saturate((SHADE_REACH - outward) / (SHADE_REACH - 1.0))).max(-0.9);
            }
        }
    }
    values
}
