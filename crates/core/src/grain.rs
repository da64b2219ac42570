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
        // Most positions need no wrapping, and a division is slow.
        let wrapped = |index: u32, count: u32| if index < count { index } else { index % count };
        let corner = |dx: u32, dy: u32| {
            let bits = hash::cell(seed, wrapped(x + dx, columns), wrapped(y + dy, rows));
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
    let own = position.floor().as_ivec2();
    let wrapped = |axis: usize| [-1, 0, 1].map(|step| (own[axis] + step).rem_euclid(cells[axis]) as u32);
    let (columns, rows) = (wrapped(0), wrapped(1));
    for neighbour in 0..9 {
        let cell = own + IVec2::new(neighbour as i32 % 3 - 1, neighbour as i32 / 3 - 1);
        let bits = hash::mix(hash::cell(seed, columns[neighbour % 3], rows[neighbour / 3]));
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

/// The number of positions that [`sample_many`] takes at once.
pub const GROUP: usize = 64;

/// The same as [`sample`] at each of [`GROUP`] positions, channel by channel. It should run in a vector kernel.
#[inline(always)]
pub fn sample_many(texture: &Bitmap, us: &[f64; GROUP], vs: &[f64; GROUP]) -> [[f32; GROUP]; 4] {
    const WRAP: u32 = SIDE as u32 - 1;
    let texels = &texture.texels[..SIDE * SIDE];
    let mut indices = [[0; GROUP]; 4];
    let [mut across, mut down] = [[0.0; GROUP]; 2];
    for i in 0..GROUP {
        let (x, y);
        (x, across[i]) = cell_and_fraction(us[i] * SIDE as f64 - 0.5);
        (y, down[i]) = cell_and_fraction(vs[i] * SIDE as f64 - 0.5);
        for (corner, indices) in (0..).zip(&mut indices) {
            indices[i] =
                ((y.wrapping_add(corner / 2) & WRAP) * SIDE as u32 + (x.wrapping_add(corner % 2) & WRAP)) as u16;
        }
    }
    let mut corners = [[0; GROUP]; 4];
    for (texel, &index) in corners.as_flattened_mut().iter_mut().zip(indices.as_flattened()) {
        *texel = u32::from_le_bytes(texels[usize::from(index)]);
    }
    let mut channels = [[0.0; GROUP]; 4];
    for (channel, values) in channels.iter_mut().enumerate() {
        for i in 0..GROUP {
            let at = |corner: usize| ((corners[corner][i] >> (8 * channel)) & 0xff) as i32 as f32;
            let mix = |from: f32, to: f32, share: f32| from * (1.0 - share) + to * share;
            values[i] = mix(mix(at(0), at(1), across[i]), mix(at(2), at(3), across[i]), down[i]) / 127.5 - 1.0;
        }
    }
    channels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_of_samples_has_the_bits_of_single_ones() {
        let mut random = hash::Random::new(1);
        let [us, vs] = [(); 2].map(|()| [(); GROUP].map(|()| f64::from(random.signed()) * 300.0));
        let channels = sample_many(&GRAIN, &us, &vs);
        for i in 0..GROUP {
            assert_eq!(channels.map(|values| values[i]), sample(&GRAIN, us[i], vs[i]).to_array());
        }
    }
}
