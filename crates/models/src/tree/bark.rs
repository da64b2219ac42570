//! Paints the strip of bark in a tree's atlas, from a pattern or from the artist's pictures.

use super::{
    form::{Bark, BarkPattern},
    pictures::TreePictures,
};
use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::Bitmap,
    colour::{from_rgb8, pack_rgba8},
    grain::{tiling_fbm, tiling_voronoi},
    hash,
    math::{lerp, smoothstep},
};

/// The sRGB colour of moss on wood.
pub const MOSS: Vec3 = Vec3::new(0.3, 0.38, 0.16);

/// Paints the colour and the normal map of a strip that is `width` texels wide, and twice as high.
pub fn strip(settings: &Bark, pictures: &TreePictures, width: usize) -> [Bitmap; 2] {
    let height = 2 * width;
    let uv_of = |index: usize| Vec2::new((index % width) as f32 / width as f32, (index / width) as f32 / height as f32);
    let [own_colour, own_normal] = [&pictures.bark, &pictures.bark_normal]
        .map(|picture| picture.as_ref().map(|picture| picture.tiled([width, height])));
    let texel = |index: usize| {
        let Vec2 { x: u, y: v } = uv_of(index);
        let own = own_colour
            .as_ref()
            .map(|picture| picture.texels[index])
            .map(|[red, green, blue, _]| from_rgb8([red, green, blue]));
        let (colour, relief) = own.map_or_else(|| bark(settings, u, v), |colour| (colour, 2.0 * colour.y));
        if settings.moss > 0.0 { with_moss(colour, relief, settings.moss, u, v) } else { (colour, relief) }
    };
    let (colours, relief): (Vec<_>, Vec<_>) = (0..width * height).map(texel).unzip();
    let relief_at = |x: usize, y: usize| -> f32 { relief[y % height * width + x % width] };
    let normal_at = |x: usize, y: usize| {
        let tilt = Vec3::new(
            relief_at(x + width - 1, y) - relief_at(x + 1, y),
            relief_at(x, y + 1) - relief_at(x, y + height - 1),
            0.45,
        );
        pack_rgba8(tilt.normalize() * 0.5 + 0.5, 1.0)
    };
    let normal = match own_normal.filter(|_| own_colour.is_some()) {
        // The picture was turned upside down, which reverses its green.
        Some(map) => Bitmap { texels: map.texels.iter().map(|&[x, y, z, _]| [x, 255 - y, z, 255]).collect(), ..map },
        None => Bitmap::from_fn(width, height, normal_at),
    };
    [Bitmap::from_fn(width, height, |x, y| pack_rgba8(colours[y * width + x], 1.0)), normal]
}

/// Grows moss over the bark, most of all along the middle of the strip.
fn with_moss(colour: Vec3, relief: f32, amount: f32, u: f32, v: f32) -> (Vec3, f32) {
    let tufts = tiling_fbm(31, u, v, [36, 72], 2, 0.8);
    let patches = 0.55 * tiling_fbm(32, u, v, [4, 4], 3, 0.65) + 0.1 * tufts + 0.08 * relief;
    let moss = smoothstep(0.0, 0.16, 0.55 * amount - 0.22 - 0.6 * (u - 0.5).abs() + patches);
    (
        colour.lerp(MOSS * (0.92 + 0.5 * tufts + 0.12 * relief), 0.92 * moss),
        lerp(relief, 0.5 + 0.3 * relief + 0.4 * tufts, moss),
    )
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
        BarkPattern::Smooth => {
            let blotch = tiling_fbm(11, u, v, [4, 7], 4, 0.6);
            let wrinkle = tiling_fbm(12, u, v, [4, 70], 2, 0.6);
            let lichen = smoothstep(0.2, 0.3, tiling_fbm(13, u, v, [5, 12], 3, 0.6));
            (base * (1.0 + 0.22 * blotch + 0.1 * wrinkle + 0.14 * lichen), 0.2 * wrinkle + 0.4 * blotch)
        }
        BarkPattern::Fibrous => {
            let ridge = smoothstep(0.0, 0.4, tiling_fbm(14, u, v, [6, 1], 3, 0.45).abs());
            let fibre = tiling_fbm(15, u, v, [56, 5], 2, 0.7);
            let weathered = smoothstep(0.5, 1.1, ridge + 0.6 * tiling_fbm(16, u, v, [3, 3], 2, 0.5));
            (
                base.lerp(Vec3::splat(1.15 * base.y), 0.4 * weathered) * lerp(0.5, 1.08, ridge) * (1.0 + 0.3 * fibre),
                1.8 * ridge + 0.3 * fibre,
            )
        }
        BarkPattern::Banded => {
            let dash = smoothstep(0.22, 0.36, tiling_fbm(17, u, v, [4, 64], 2, 0.5));
            (
                base.lerp(Vec3::new(0.6, 0.5, 0.4), 0.6 * dash) * (1.0 + 0.3 * tiling_fbm(18, u, v, [2, 14], 2, 0.6)),
                0.4 * dash,
            )
        }
        BarkPattern::Ribbed => {
            let rib = 1.0 - (2.0 * (u * 18.0).fract() - 1.0).abs();
            let spines = smoothstep(0.78, 0.95, rib) * f32::from((v * 90.0).fract() < 0.6);
            ((base * lerp(0.62, 1.08, rib)).lerp(Vec3::new(0.7, 0.68, 0.55), 0.5 * spines), 1.6 * rib)
        }
        BarkPattern::Jointed => {
            let from_joint = ((v * 2.0).fract() - 0.5).abs();
            let [ring, wax] = [0.018, 0.07].map(|width| smoothstep(width, 0.3 * width, from_joint));
            (
                base.lerp(Vec3::new(0.75, 0.78, 0.66), 0.6 * wax)
                    * (1.0 - 0.55 * ring + 0.1 * tiling_fbm(19, u, v, [24, 2], 1, 0.5)),
                ring,
            )
        }
    };
    (tint * (1.0 + 0.2 * speckle), relief + 0.16 * speckle)
}
