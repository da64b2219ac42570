//! One tiling noise texture that breaks up colours and edges. The viewport and the exports both read it.

use crate::{
    bitmap::Bitmap,
    colour::byte,
    hash,
    math::{fade, lerp, split},
};
use glam::{IVec2, Vec2};
use std::sync::LazyLock;

pub const SIDE: usize = 256;

/// Four independent fractal noises around 0.5.
pub static GRAIN: LazyLock<Bitmap> = LazyLock::new(|| {
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        let u = x as f32 / SIDE as f32;
        let v = y as f32 / SIDE as f32;
        [0, 1, 2, 3].map(|channel| byte(0.5 + 0.5 * fractal(channel, u, v, [5, 5], 5, 0.68)))
    })
});

/// Noise of roughly -1 to 1 that repeats when `u` or `v` grows by one, with `cells` features along each.
pub fn fractal(seed: u32, u: f32, v: f32, cells: [u32; 2], octaves: u32, roughness: f32) -> f32 {
    let mut sum = 0.0;
    let mut height = 1.15;
    for octave in 0..octaves {
        let seed = hash::combine(seed, octave);
        let [across, down] = cells.map(|count| count << octave);
        let u = u * across as f32 + hash::unit(seed);
        let v = v * down as f32 + hash::unit(seed << 12);
        let x = u as u32;
        let y = v as u32;
        let s = u - x as f32;
        let t = v - y as f32;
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

/// In a tiling pattern of `cells` stones: the offset from the nearest stone's middle, how far its edge is, and its hash.
pub fn stone(seed: u32, place: Vec2, cells: [i32; 2]) -> (Vec2, f32, u32) {
    let place = place * IVec2::from(cells).as_vec2();
    let mut nearest = (Vec2::splat(9.0), 0);
    let mut second = 9.0_f32;
    for step in 0..9 {
        let cell = place.floor().as_ivec2() + IVec2::new(step % 3 - 1, step / 3 - 1);
        let bits = hash::mix(hash::cell(seed, cell.x.rem_euclid(cells[0]) as u32, cell.y.rem_euclid(cells[1]) as u32));
        let offset = place - cell.as_vec2() - Vec2::new(hash::unit(bits), hash::unit(bits << 16));
        second = second.min(offset.length().max(nearest.0.length()));
        if offset.length() < nearest.0.length() {
            nearest = (offset, bits);
        }
    }
    (nearest.0, second - nearest.0.length(), hash::mix(nearest.1))
}

/// The texture at `u`, `v` as a graphics card filters it, from -1 to 1.
#[inline]
pub fn sample(texture: &Bitmap, u: f64, v: f64) -> glam::Vec4 {
    let (x, s) = split(u * SIDE as f64 - 0.5);
    let (y, t) = split(v * SIDE as f64 - 0.5);
    let texel = |dx: u32, dy: u32| {
        glam::Vec4::from(
            texture.at(x.wrapping_add(dx) as usize % SIDE, y.wrapping_add(dy) as usize % SIDE).map(f32::from),
        )
    };
    texel(0, 0).lerp(texel(1, 0), s).lerp(texel(0, 1).lerp(texel(1, 1), s), t) / 127.5 - 1.0
}
