//! Shades the ground on the CPU, for baked textures. It adds the detail that the viewport's shader adds, and the colour
//! of any water above the ground.

use crate::plan::Plan;
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use timberline_core::{
    colour::{to_linear, to_srgb},
    grain::{self, GRAIN},
    math::{ease, lerp, saturate},
    portable::Portable,
};
use timberline_terrain::{
    drainage::runoff::Runoff,
    heightfield::Heightfield,
    noise::LatticeMapping,
    strokes::{MATERIAL_COUNT, Material},
};
use timberline_world::surface::{
    Sea,
    tiling::{TextureSample, TilingTexture, greenness},
};

/// The rock texture is applied at these multiples of its size. The fine scales belong to the tiling textures, which
/// Blender's extension blends itself. The broad ones are always baked.
pub const FINE_ROCK: [f32; 2] = [1.0, 8.0];
const BROAD_ROCK: [f32; 2] = [60.0, 310.0];
/// The strength of the rock texture at each of its scales.
pub const ROCK_STRENGTH: f32 = 0.8;

/// The mottling of grass and soil repeats after `PATCH_SIZE` metres, and fades out as the samples' spacing passes
/// `PATCH_SPACING` metres.
const PATCH_SIZE: f64 = 23.0;
const PATCH_SPACING: f32 = 0.7;
/// The size in metres of the noise that warps the mottling, so that its repeats do not line up.
const BEND_SIZE: f64 = 431.0;

/// A material with a smaller weight than this adds no detail.
const MIN_WEIGHT: f32 = 0.02;

/// The linear colours of foam, and of the sky's reflection in a river that has no mesh of its own.
const FOAM: Vec3 = Vec3::splat(0.6);
const MIRRORED_SKY: Vec3 = Vec3::new(0.07, 0.1, 0.13);

/// The shaded ground at one texel.
#[derive(Clone, Copy)]
pub struct GroundTexel {
    /// The position in metres from the export's origin.
    pub position: DVec3,
    /// The colour in sRGB.
    pub colour: Vec3,
    pub normal: Vec3,
    /// The weight of each material's tiling texture. Under distant forest and deep water, the weights sum to less than
    /// 1.
    pub weights: [f32; MATERIAL_COUNT],
}

impl GroundTexel {
    /// Blends an sRGB colour over the texel with the opacity `cover`, which also hides that share of the tiling
    /// textures.
    pub fn cover(&mut self, colour: Vec3, cover: f32) {
        self.colour = self.colour.lerp(colour, cover);
        self.weights = self.weights.map(|weight| weight * (1.0 - cover));
    }

    /// Adds detail: `tone` is a relative change of the colour, and `tilt` is added to the normal.
    fn add(&mut self, tone: Vec3, tilt: Vec3) {
        self.colour *= 1.0 + tone;
        self.normal = (self.normal + tilt).normalize_or(Vec3::Y);
    }
}

pub struct GroundShader<'a> {
    pub plan: &'a Plan,
    /// The tiling texture of each material.
    pub textures: &'a [TilingTexture],
}

impl GroundShader<'_> {
    /// Shades each sample of `field` with the features that are too large for the tiling textures, and without water.
    pub fn broad(&self, field: &Heightfield) -> Vec<GroundTexel> {
        let painter = self.plan.landscape.painter();
        let surface = &self.plan.landscape.world.surface;
        // Where the grass material is not green, as in a desert, it takes the texture of sand or soil.
        let barren = if surface.scree.amount < 0.25 { Material::Sand } else { Material::Soil } as usize;
        let patches = LatticeMapping::axis_aligned(PATCH_SIZE).rotated(2.1);
        let bends = LatticeMapping::axis_aligned(BEND_SIZE).rotated(1.3);
        let patchiness = saturate(1.1 - field.spacing / PATCH_SPACING);
        let texel = |(index, (colour, mut weights)): (usize, ([f32; 3], [f32; MATERIAL_COUNT]))| {
            let [x, z] = [field.xs[index % field.xs.len()], field.zs[index / field.xs.len()]];
            let position = DVec3::new(x - self.plan.origin.x, field.heights[index].into(), z - self.plan.origin.y);
            let grass = weights[Material::Grass as usize] * greenness(colour.into());
            weights[barren] += weights[Material::Grass as usize] - grass;
            weights[Material::Grass as usize] = grass;
            let mut texel =
                GroundTexel { position, colour: colour.into(), normal: field.normal(index).into(), weights };
            let rock = weights[Material::Rock as usize];
            if patchiness > 0.0 {
                let [(u, v), (s, t)] = [patches, bends].map(|mapping| mapping.map(x, z));
                let bend = grain::sample(&GRAIN, s, t).as_dvec4() * 0.8;
                let fine = grain::sample(&GRAIN, u + bend.z, v + bend.w) * patchiness * (1.0 - rock);
                let mottle = fine.w * (0.1 + 0.06 * grass) * (1.0 - weights[Material::Snow as usize]);
                let bumps = 0.15 * saturate(0.15 + 1.4 * surface.variation) * Vec3::new(fine.x, 0.0, fine.y);
                texel.add(mottle + grass * fine.y * Vec3::new(0.2, 0.05, 0.0), bumps);
            }
            let craggy = rock + 0.25 * (weights[Material::Scree as usize] + weights[Material::Snow as usize]);
            if craggy > MIN_WEIGHT {
                let (tone, tilt) = self.rock(&texel, field.spacing, BROAD_ROCK);
                texel.add(tone * rock, tilt * craggy);
            }
            texel
        };
        painter.colours(field).into_iter().zip(painter.weights(field)).enumerate().map(texel).collect()
    }

    /// The rock's change of colour and of normal. It uses triplanar mapping, so that a cliff does not stretch the
    /// texture.
    fn rock(&self, texel: &GroundTexel, spacing: f32, scales: [f32; 2]) -> (Vec3, Vec3) {
        let texture = &self.textures[Material::Rock as usize];
        let facing = texel.normal * texel.normal * texel.normal * texel.normal;
        let shares = facing / facing.element_sum();
        let footprint = spacing / texel.normal.y.max(0.5);
        let mut tone = Vec3::ZERO;
        let mut tilt = Vec3::ZERO;
        for (share, right, down) in
            [(shares.x, Vec3::Z, Vec3::NEG_Y), (shares.y, Vec3::X, Vec3::Z), (shares.z, Vec3::X, Vec3::NEG_Y)]
        {
            let position = DVec2::new(texel.position.dot(right.as_dvec3()), texel.position.dot(down.as_dvec3()));
            let samples = scales
                .into_iter()
                .filter(|_| share > 0.05)
                .filter_map(|scale| texture.sample(position, footprint, scale));
            for sample in samples {
                tone += sample.tone * share * ROCK_STRENGTH;
                tilt += (right * sample.tilt.x + down * sample.tilt.y) * share * ROCK_STRENGTH;
            }
        }
        (tone, tilt)
    }

    /// Adds the tiling textures to `texel`, filtered for samples that are `spacing` metres apart.
    pub fn detailed(&self, texel: &GroundTexel, spacing: f32) -> GroundTexel {
        let mut tone = Vec3::ZERO;
        let mut tilt = Vec3::ZERO;
        for (material, &weight) in texel.weights.iter().enumerate().filter(|(_, weight)| **weight > MIN_WEIGHT) {
            let flat = |sample: TextureSample| (sample.tone, Vec3::new(sample.tilt.x, 0.0, sample.tilt.y));
            let (own_tone, own_tilt) = if material == Material::Rock as usize {
                self.rock(texel, spacing, FINE_ROCK)
            } else {
                self.textures[material].sample(texel.position.xz(), spacing, 1.0).map(flat).unwrap_or_default()
            };
            tone += own_tone * weight;
            tilt += own_tilt * weight;
        }
        let mut detailed = *texel;
        detailed.add(tone, tilt);
        detailed
    }

    /// Gives ground under water the colour that the viewport's water shader shows from above. `has_surface` says
    /// whether a river of some half width, in metres, gets a mesh. One that does not is painted onto the ground.
    pub fn add_water_colour(
        &self,
        field: &Heightfield,
        texels: &mut [GroundTexel],
        has_surface: impl Fn(&GroundTexel, f32) -> bool,
    ) {
        let sea = &self.plan.landscape.world.sea;
        for (index, texel) in texels.iter_mut().enumerate().filter(|_| self.plan.has_water()) {
            let runoff = field.runoff.get(index).unwrap_or(&Runoff::DRY);
            let depth = (sea.surface() - field.heights[index]).max(runoff.depth);
            if depth <= 0.0 {
                continue;
            }
            let is_painted = runoff.is_wet() && !runoff.is_lake() && !has_surface(texel, runoff.half_width);
            let (body, hidden) =
                under_water(sea, texel.colour.map(to_linear), depth * if is_painted { 3.0 } else { 1.0 });
            let body = body + MIRRORED_SKY * f32::from(is_painted);
            let colour = body.lerp(FOAM, 0.6 * ease(runoff.foam)).map(to_srgb);
            texel.cover(colour, hidden);
            texel.colour = colour;
            texel.normal = texel.normal.lerp(Vec3::Y, lerp(0.5, 1.0, hidden)).normalize();
        }
    }
}

/// The linear colour of `bed` as seen through `depth` metres of water, and the share of it that the water hides.
pub fn under_water(sea: &Sea, bed: Vec3, depth: f32) -> (Vec3, f32) {
    /// The length of a ray's path through water over the water's depth, at a typical viewing angle.
    const SLANT: f32 = 1.5;
    let (deep, shallow) = (sea.deep_colour.linear(), sea.shallow_colour.linear());
    let path = SLANT * depth / sea.clarity;
    let tinted =
        0.7 * bed * shallow.lerp(Vec3::ONE, (-4.0 * path).portable_exp()) + 0.1 * shallow * saturate(2.0 * path);
    let hidden = 1.0 - (-1.1 * path).portable_exp();
    (tinted.lerp(deep, hidden), hidden)
}
