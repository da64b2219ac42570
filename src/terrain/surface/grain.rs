//! One tiling noise texture that breaks up colours and edges. The viewport and the exports both read it.

use crate::{
    bitmap::Bitmap,
    colour::byte,
    hash,
    math::{fade, lerp, split},
};
use std::sync::LazyLock;

pub const SIDE: usize = 256;

/// Four independent fractal noises around 0.5.
pub static GRAIN: LazyLock<Bitmap> = LazyLock::new(|| {
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        let (u, v) = (x as f32 / SIDE as f32, y as f32 / SIDE as f32);
        [0, 1, 2, 3].map(|channel| byte(0.5 + 0.5 * fractal(channel, u, v, [5, 5], 5, 0.68)))
    })
});

/// Noise of roughly -1 to 1 that repeats when `u` or `v` grows by one, with `cells` features along each.
pub fn fractal(seed: u32, u: f32, v: f32, cells: [u32; 2], octaves: u32, roughness: f32) -> f32 {
    let (mut sum, mut height) = (0.0, 1.15);
    for octave in 0..octaves {
        let (seed, [across, down]) = (hash::combine(seed, octave), cells.map(|count| count << octave));
        let (u, v) = (u * across as f32 + hash::unit(seed), v * down as f32 + hash::unit(seed << 12));
        let (x, y) = (u as u32, v as u32);
        let (s, t) = (u - x as f32, v - y as f32);
        let corner = |dx: u32, dy: u32| {
            let bits = hash::cell(seed, (x + dx) % across, (y + dy) % down);
            hash::signed(bits) * (s - dx as f32) + hash::signed(bits << 16) * (t - dy as f32)
        };
        sum += height
            * lerp(lerp(corner(0, 0), corner(1, 0), fade(s)), lerp(corner(0, 1), corner(1, 1), fade(s)), fade(t));
        height *= roughness;
    }
    sum
}

/// The texture at `u`, `v` as a graphics card filters it, from -1 to 1.
#[inline]
pub fn sample(texture: &Bitmap, u: f64, v: f64) -> glam::Vec4 {
    let ((x, s), (y, t)) = (split(u * SIDE as f64 - 0.5), split(v * SIDE as f64 - 0.5));
    let texel = |dx: u32, dy: u32| {
        glam::Vec4::from(
            texture.at(x.wrapping_add(dx) as usize % SIDE, y.wrapping_add(dy) as usize % SIDE).map(f32::from),
        )
    };
    texel(0, 0).lerp(texel(1, 0), s).lerp(texel(0, 1).lerp(texel(1, 1), s), t) / 127.5 - 1.0
}
