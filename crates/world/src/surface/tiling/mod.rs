//! A tiling detail texture for each ground material, fine enough to be seen from two metres away.

mod materials;
mod swatch;

use self::swatch::{SWATCH_SIDE, Swatch};
use glam::{DVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    math::{min_max, saturate},
};
use timberline_terrain::strokes::{MATERIAL_COUNT, Material};

/// The names of the materials, in the order of [`Material`].
pub const MATERIAL_NAMES: [&str; MATERIAL_COUNT] = ["sand", "grass", "soil", "scree", "rock", "snow"];

/// The mean roughness of each material.
pub const ROUGHNESS: [f32; MATERIAL_COUNT] = [0.88, 0.93, 0.96, 0.86, 0.8, 0.6];

/// The side of the smallest mip level, in texels. Smaller levels would hold no pattern.
const SMALLEST_MIP_SIDE: usize = 8;

/// The detail texture of one material. It has no colour of its own, but multiplies the ground's colour.
pub struct TilingTexture {
    /// The side of one repeat, in metres.
    pub size: f32,
    /// Mip levels that hold half the factor for each sRGB channel, with the height in alpha.
    tones: Vec<Bitmap>,
    /// Mip levels of the normal map, with green pointing up and the roughness in alpha.
    normals: Vec<Bitmap>,
}

/// The effect of a detail texture on the ground at one point.
#[derive(Clone, Copy)]
pub struct TextureSample {
    /// The factor for each sRGB channel, minus 1.
    pub tone: Vec3,
    /// How far the normal leans toward the right and the bottom of the texture.
    pub tilt: Vec2,
}

/// How much ground of this sRGB colour looks like grass, from 0 to 1. `surface.wgsl` uses the same rule.
pub fn greenness(colour: Vec3) -> f32 {
    saturate((colour.y - 0.75 * colour.x - 0.25 * colour.z) * 22.0 - 0.2)
}

impl TilingTexture {
    /// Generates the texture of every material, in the order of [`Material`].
    pub fn all() -> Vec<Self> {
        let generators =
            [materials::sand, materials::grass, materials::soil, materials::scree, materials::rock, materials::snow];
        generators
            .into_par_iter()
            .zip(ROUGHNESS)
            .map(|(generate, roughness)| Self::new(&generate(), roughness))
            .collect()
    }

    pub fn rock() -> Self {
        Self::new(&materials::rock(), ROUGHNESS[Material::Rock as usize])
    }

    fn new(swatch: &Swatch, roughness: f32) -> Self {
        let mean = (swatch.tones.iter().map(|tone| tone.as_dvec3()).sum::<glam::DVec3>() / swatch.tones.len() as f64)
            .as_vec3();
        let (low, high) = min_max(&swatch.heights);
        let height = |x: usize, y: usize| swatch.heights[y % SWATCH_SIDE * SWATCH_SIDE + x % SWATCH_SIDE];
        let tone = |x: usize, y: usize| swatch.tones[y * SWATCH_SIDE + x] / mean;
        let tones = Bitmap::from_fn(SWATCH_SIDE, SWATCH_SIDE, |x, y| {
            pack_rgba8(0.5 * tone(x, y), (height(x, y) - low) / (high - low))
        });
        let normals = Bitmap::from_fn(SWATCH_SIDE, SWATCH_SIDE, |x, y| {
            let lean = Vec2::new(
                height(x + SWATCH_SIDE - 1, y) - height(x + 1, y),
                height(x, y + 1) - height(x, y + SWATCH_SIDE - 1),
            );
            let normal = lean.clamp_length_max(3.0).extend(2.0).normalize();
            // Lighter texels stand out from the surface, so they are worn smoother.
            pack_rgba8(normal * 0.5 + 0.5, roughness - 0.2 * (tone(x, y).y - 1.0))
        });
        let levels = (SWATCH_SIDE / SMALLEST_MIP_SIDE).ilog2() as usize + 1;
        Self { size: swatch.size, tones: tones.mips(levels), normals: normals.mips(levels) }
    }

    /// The texture as an sRGB bitmap whose mean is `colour`, with the height in alpha.
    pub fn albedo(&self, colour: Vec3) -> Bitmap {
        Bitmap::from_fn(SWATCH_SIDE, SWATCH_SIDE, |x, y| {
            let tone = Vec4::from(self.tones[0].at(x, y).map(f32::from)) / 255.0;
            pack_rgba8(2.0 * tone.truncate() * colour, tone.w)
        })
    }

    /// The normal map, with green pointing up and the roughness in alpha.
    pub fn normals(&self) -> &Bitmap {
        &self.normals[0]
    }

    /// Samples the texture at `position`, filtered over `footprint` metres, with its repeat `scale` times as large.
    /// Returns `None` if the footprint is too wide for any pattern to remain.
    #[inline]
    pub fn sample(&self, position: DVec2, footprint: f32, scale: f32) -> Option<TextureSample> {
        let size = self.size * scale;
        let level = ((1.4 * footprint * SWATCH_SIDE as f32 / size) as u32).max(1).ilog2() as usize;
        let tones = self.tones.get(level)?;
        let side = tones.width;
        let (x, s) = timberline_core::math::cell_and_fraction(position.x * side as f64 / f64::from(size) - 0.5);
        let (y, t) = timberline_core::math::cell_and_fraction(position.y * side as f64 / f64::from(size) - 0.5);
        let filtered = |bitmap: &Bitmap| {
            let at = |dx: u32, dy: u32| {
                let [x, y] = [x.wrapping_add(dx), y.wrapping_add(dy)].map(|index| index as usize & (side - 1));
                Vec4::from(bitmap.at(x, y).map(f32::from))
            };
            at(0, 0).lerp(at(1, 0), s).lerp(at(0, 1).lerp(at(1, 1), s), t) / 127.5 - 1.0
        };
        let normal = filtered(&self.normals[level]);
        Some(TextureSample { tone: filtered(tones).truncate(), tilt: Vec2::new(normal.x, -normal.y) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_texture_has_detail_keeps_its_colour_and_shows_no_seam() {
        for (texture, name) in TilingTexture::all().iter().zip(MATERIAL_NAMES) {
            let bitmap = texture.albedo(Vec3::splat(0.4));
            assert!(bitmap.texels.iter().any(|texel| texel[1] > 106), "{name}");
            let mean = bitmap.texels.iter().map(|texel| f64::from(texel[1])).sum::<f64>() / bitmap.texels.len() as f64;
            assert!((mean - 102.0).abs() < 1.5, "{name}: {mean}");
            let step = |from: usize, to: usize| -> u32 {
                let both =
                    |line| [[bitmap.at(from, line), bitmap.at(to, line)], [bitmap.at(line, from), bitmap.at(line, to)]];
                (0..SWATCH_SIDE).flat_map(both).map(|[a, b]| u32::from(a[1].abs_diff(b[1]))).sum()
            };
            assert!(step(SWATCH_SIDE - 1, 0) < 2 * step(500, 501), "{name}");
        }
    }
}
