//! A tiling detail texture for each ground material, fine enough to be seen from two metres away.

mod materials;
mod more_materials;
mod swatch;

use self::swatch::{SWATCH_SIDE, Swatch};
use super::materials::settings::Pattern;
use glam::{DVec2, Vec2, Vec3, Vec4};
use std::sync::{Arc, OnceLock};
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    math::{min_max, saturate},
};

/// Draws a pattern's swatch, and the pattern's mean roughness, in the order of [`Pattern`].
const GENERATORS: [(fn() -> Swatch, f32); 16] = [
    (materials::soil, 0.96),
    (materials::sand, 0.88),
    (materials::grass, 0.93),
    (materials::soil, 0.96),
    (materials::scree, 0.86),
    (materials::rock, 0.8),
    (materials::snow, 0.6),
    (more_materials::moss, 0.97),
    (more_materials::heather, 0.95),
    (more_materials::mud, 0.55),
    (more_materials::cracks, 0.92),
    (more_materials::leaves, 0.8),
    (more_materials::columns, 0.75),
    (more_materials::pavement, 0.85),
    (more_materials::granite, 0.75),
    (more_materials::beds, 0.9),
];

/// The side of the smallest mip level that an export samples, in texels. Smaller levels would hold no pattern.
const SMALLEST_MIP_SIDE: usize = 8;

/// The maps of a tiling square of ground, each row by row.
pub struct SurfaceMaps {
    /// The number of texels along a side, which is a power of two.
    pub side: usize,
    /// The sRGB colours, or any multiple of them.
    pub colours: Vec<Vec3>,
    /// The heights, from 0 to 1.
    pub heights: Vec<f32>,
    /// The unit normals, with y toward the top of the square.
    pub normals: Vec<Vec3>,
    pub roughnesses: Vec<f32>,
}

impl SurfaceMaps {
    pub fn mean_colour(&self) -> Vec3 {
        (self.colours.iter().map(|colour| colour.as_dvec3()).sum::<glam::DVec3>() / self.colours.len() as f64).as_vec3()
    }
}

/// The detail texture of one material. It has no colour of its own, but multiplies the ground's colour. Clones share
/// their texels.
#[derive(Clone)]
pub struct TilingTexture {
    /// The side of one repeat, in metres.
    pub size: f32,
    /// The mean roughness.
    pub roughness: f32,
    /// Mip levels that hold half the factor for each sRGB channel, with the height in alpha.
    tones: Arc<[Bitmap]>,
    /// Mip levels of the normal map, with green pointing up and the roughness in alpha.
    normals: Arc<[Bitmap]>,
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
    /// The texture of a pattern, which is generated when it is first asked for.
    pub fn generated(pattern: Pattern) -> Self {
        static GENERATED: [OnceLock<TilingTexture>; GENERATORS.len()] = [const { OnceLock::new() }; GENERATORS.len()];
        let (generate, roughness) = GENERATORS[pattern as usize];
        GENERATED[pattern as usize].get_or_init(|| Self::from_swatch(generate(), roughness)).clone()
    }

    /// The mean roughness of a pattern, without generating it.
    pub fn roughness_of(pattern: Pattern) -> f32 {
        GENERATORS[pattern as usize].1
    }

    fn from_swatch(swatch: Swatch, roughness: f32) -> Self {
        let (low, high) = min_max(&swatch.heights);
        let height = |x: usize, y: usize| swatch.heights[y % SWATCH_SIDE * SWATCH_SIDE + x % SWATCH_SIDE];
        let normal = |index: usize| {
            let (x, y) = (index % SWATCH_SIDE, index / SWATCH_SIDE);
            let lean = Vec2::new(
                height(x + SWATCH_SIDE - 1, y) - height(x + 1, y),
                height(x, y + 1) - height(x, y + SWATCH_SIDE - 1),
            );
            lean.clamp_length_max(3.0).extend(2.0).normalize()
        };
        let mut maps = SurfaceMaps {
            side: SWATCH_SIDE,
            normals: (0..swatch.heights.len()).map(normal).collect(),
            heights: swatch.heights.iter().map(|height| (height - low) / (high - low)).collect(),
            colours: swatch.tones,
            roughnesses: Vec::new(),
        };
        // Lighter texels stand out from the surface, so they are worn smoother.
        let mean = maps.mean_colour();
        maps.roughnesses = maps.colours.iter().map(|tone| roughness - 0.2 * (tone.y / mean.y - 1.0)).collect();
        Self { roughness, ..Self::from_maps(&maps, swatch.size) }
    }

    /// `size` is the side of one repeat, in metres.
    pub fn from_maps(maps: &SurfaceMaps, size: f32) -> Self {
        let SurfaceMaps { side, colours, heights, normals, roughnesses } = maps;
        // A channel that is black everywhere has no factor.
        let mean = maps.mean_colour().max(Vec3::splat(1e-3));
        let mips = |texel: &dyn Fn(usize) -> [u8; 4]| {
            Bitmap::from_fn(*side, *side, |x, y| texel(y * side + x)).mips(side.ilog2() as usize + 1).into()
        };
        Self {
            size,
            roughness: (roughnesses.iter().map(|&value| f64::from(value)).sum::<f64>() / roughnesses.len() as f64)
                as f32,
            tones: mips(&|at| pack_rgba8(0.5 * (colours[at] / mean), heights[at])),
            normals: mips(&|at| pack_rgba8(normals[at] * 0.5 + 0.5, roughnesses[at])),
        }
    }

    pub fn with_size(&self, size: f32) -> Self {
        Self { size, ..self.clone() }
    }

    /// The texture without any mip level of more than `side` texels a side.
    pub fn limited_to(&self, side: usize) -> Self {
        let limited = |mips: &Arc<[Bitmap]>| match mips.iter().position(|mip| mip.width <= side) {
            Some(first @ 1..) => mips[first..].into(),
            _ => mips.clone(),
        };
        Self { tones: limited(&self.tones), normals: limited(&self.normals), ..*self }
    }

    /// The heights, in the alpha channel.
    pub fn heights(&self) -> &Bitmap {
        &self.tones[0]
    }

    /// All the mip levels of the tones and of the normals, the largest first.
    pub fn mip_chains(&self) -> [&Arc<[Bitmap]>; 2] {
        [&self.tones, &self.normals]
    }

    /// The mean of the heights, from 0 to 1.
    pub fn mean_height(&self) -> f32 {
        self.tones.last().map_or(0.5, |smallest| f32::from(smallest.texels[0][3]) / 255.0)
    }

    /// The texture as an sRGB bitmap whose mean is `colour`, with the height in alpha.
    pub fn albedo(&self, colour: Vec3) -> Bitmap {
        let tones = &self.tones[0];
        Bitmap::from_fn(tones.width, tones.height, |x, y| {
            let tone = Vec4::from(tones.at(x, y).map(f32::from)) / 255.0;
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
        let level = ((1.4 * footprint * self.tones[0].width as f32 / size) as u32).max(1).ilog2() as usize;
        let tones = self.tones.get(level).filter(|mip| mip.width >= SMALLEST_MIP_SIDE)?;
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
    use timberline_core::settings::Choice;

    #[test]
    fn each_texture_has_detail_keeps_its_colour_and_shows_no_seam() {
        for (name, (generate, roughness)) in Pattern::Usual.names().iter().zip(GENERATORS) {
            let texture = TilingTexture::from_swatch(generate(), roughness);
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
