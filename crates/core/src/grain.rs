//! Tiling noise functions, and the "grain" texture: a noise texture that breaks up flat colours and straight edges. The
//! viewport and the exports read the same texture, so that they agree.

use crate::{
    bitmap::Bitmap,
    colour::to_unorm8,
    hash,
    math::{cell_and_fraction, fade, lerp},
};
use glam::{IVec2, Vec2};
use std::sync::LazyLock;

/// The width and height of [`GRAIN`], in texels.
pub const SIDE: usize = 256;

/// The tiling noise texture. Each of its four channels is an independent fractal noise with a mean of about 0.5.
pub static GRAIN: LazyLock<Bitmap> = LazyLock::new(|| {
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        let u = x as f32 / SIDE as f32;
        let v = y as f32 / SIDE as f32;
        [0, 1, 2, 3].map(|channel| to_unorm8(0.5 + 0.5 * tiling_fbm(channel, u, v, [5, 5], 5, 0.68)))
    })
});

/// Fractal gradient noise (fBm), from roughly -1 to 1, that repeats when `u` or `v` grows by one.
///
/// `cells` is the number of lattice cells along u and v in the first octave. Each further octave has twice as many, and
/// `roughness` times the amplitude.
pub fn tiling_fbm(seed: u32, u: f32, v: f32, cells: [u32; 2], octaves: u32, roughness: f32) -> f32 {
    let mut sum = 0.0;
    let mut amplitude = 1.15;
    for octave in 0..octaves {
        let seed = hash::combine(seed, octave);
        let [columns, rows] = cells.map(|count| count << octave);
        let u = u * columns as f32 + hash::unit(seed);
        let v = v * rows as f32 + hash::unit(seed << 12);
        let x = u as u32;
        let y = v as u32;
        let s = u - x as f32;
        let t = v - y as f32;
        let corner = |dx: u32, dy: u32| {
            let bits = hash::cell(seed, (x + dx) % columns, (y + dy) % rows);
            hash::signed(bits) * (s - dx as f32) + hash::signed(bits << 16) * (t - dy as f32)
        };
        let top = lerp(corner(0, 0), corner(1, 0), fade(s));
        let bottom = lerp(corner(0, 1), corner(1, 1), fade(s));
        sum += amplitude * lerp(top, bottom, fade(t));
        amplitude *= roughness;
    }
    sum
}

/// Voronoi (Worley) noise with `cells` cells along each axis, which repeats when a coordinate of `uv` grows by one.
///
/// Returns the offset from the nearest feature point, how much further away the second nearest is (F2 - F1, which is 0
/// on a cell's edge), and a hash of the nearest cell. Lengths are measured in cells.
pub fn tiling_voronoi(seed: u32, uv: Vec2, cells: [i32; 2]) -> (Vec2, f32, u32) {
    const FAR: f32 = 9.0;
    let position = uv * IVec2::from(cells).as_vec2();
    let mut nearest = (Vec2::splat(FAR), 0);
    let mut second_distance = FAR;
    for neighbour in 0..9 {
        let cell = position.floor().as_ivec2() + IVec2::new(neighbour % 3 - 1, neighbour / 3 - 1);
        let bits = hash::mix(hash::cell(seed, cell.x.rem_euclid(cells[0]) as u32, cell.y.rem_euclid(cells[1]) as u32));
        let offset = position - cell.as_vec2() - Vec2::new(hash::unit(bits), hash::unit(bits << 16));
        second_distance = second_distance.min(offset.length().max(nearest.0.length()));
        if offset.length() < nearest.0.length() {
            nearest = (offset, bits);
        }
    }
    (nearest.0, second_distance - nearest.0.length(), hash::mix(nearest.1))
}

/// Samples a texture of [`SIDE`] texels a side as a graphics card does, with bilinear filtering and repeat wrapping.
/// Each channel of the result is from -1 to 1.
#[inline]
pub fn sample(texture: &Bitmap, u: f64, v: f64) -> glam::Vec4 {
    let (x, s) = cell_and_fraction(u * SIDE as f64 - 0.5);
    let (y, t) = cell_and_fraction(v * SIDE as f64 - 0.5);
    let texel = |dx: u32, dy: u32| {
        glam::Vec4::from(
            texture.at(x.wrapping_add(dx) as usize % SIDE, y.wrapping_add(dy) as usize % SIDE).map(f32::from),
        )
    };
    texel(0, 0).lerp(texel(1, 0), s).lerp(texel(0, 1).lerp(texel(1, 1), s), t) / 127.5 - 1.0
}
