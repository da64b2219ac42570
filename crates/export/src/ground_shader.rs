//! Shades the ground on the CPU, for baked textures. It adds the detail that the viewport's shader adds, and the colour
//! of any water above the ground.

use crate::plan::Plan;
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles, Vec4};
use timberline_core::{
    colour::{to_linear, to_srgb},
    grain::{self, GRAIN},
    hash,
    math::{ease, lerp, saturate},
    portable::Portable,
};
use timberline_terrain::{
    drainage::runoff::Runoff, heightfield::Heightfield, noise::LatticeMapping, strokes::Material,
};
use timberline_world::surface::{
    Sea,
    materials::{layers::Weights, settings::Pattern},
    tiling::{TextureSample, TilingTexture, greenness},
    tuning::{ICE_BLUE, ICE_GREEN, ICE_RED, OWN_SHALLOWS_BRIGHTNESS, OWN_WATER_MURKINESS, SNOW_ALBEDO},
};

/// The rock texture is applied at these multiples of its size. The fine scales belong to the tiling textures, which
/// Blender's extension blends itself. The broad ones are always baked.
pub const FINE_ROCK: [f32; 2] = [1.0, 8.0];
const BROAD_ROCK: [f32; 2] = [60.0, 310.0];
/// The strength of the rock texture at each of its scales.
pub const ROCK_STRENGTH: f32 = 0.8;

/// A texture that the artist has chosen is also applied at a scale that spans at least this many samples, with this
/// strength. That stands in for it where the samples are too far apart to show it at its true size.
const BROAD_TEXTURE_SAMPLES: f32 = 48.0;
const BROAD_TEXTURE_STRENGTH: f32 = 0.5;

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
    pub weights: Weights,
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
        let crags = TilingTexture::generated(Pattern::Rock);
        let patchiness = saturate(1.1 - field.spacing / PATCH_SPACING);
        let texel = |(index, (colour, mut weights)): (usize, ([f32; 3], Weights))| {
            let [x, z] = [field.xs[index % field.xs.len()], field.zs[index / field.xs.len()]];
            let position = DVec3::new(x - self.plan.origin.x, field.heights[index].into(), z - self.plan.origin.y);
            let is_grass_kept = self.is_chosen(Material::Grass as usize);
            let grass = weights[Material::Grass as usize] * if is_grass_kept { 1.0 } else { greenness(colour.into()) };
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
                let (tone, tilt) = rock_detail(&crags, &texel, field.spacing, BROAD_ROCK);
                texel.add(tone * rock, tilt * craggy);
            }
            for material in
                (0..self.textures.len()).filter(|&index| weights[index] > MIN_WEIGHT && self.is_chosen(index))
            {
                let texture = &self.textures[material];
                let scale = ((BROAD_TEXTURE_SAMPLES * field.spacing / texture.size).ceil() as u32).next_power_of_two();
                if scale > 1 {
                    let (tone, tilt) = chosen_detail(texture, &texel, field.spacing, scale as f32);
                    let strength = BROAD_TEXTURE_STRENGTH * weights[material];
                    texel.add(tone * strength, tilt * strength);
                }
            }
            texel
        };
        let (colours, weights) = painter.colours_and_weights(field);
        colours.into_iter().zip(weights).enumerate().map(texel).collect()
    }

    /// Whether the artist has chosen the texture of the material at `index`.
    fn is_chosen(&self, index: usize) -> bool {
        self.plan.landscape.materials.all[index].has_chosen_texture()
    }

    /// Adds the tiling textures to `texel`, filtered for samples that are `spacing` metres apart.
    pub fn detailed(&self, texel: &GroundTexel, spacing: f32) -> GroundTexel {
        let mut tone = Vec3::ZERO;
        let mut tilt = Vec3::ZERO;
        for (material, &weight) in texel.weights.iter().enumerate().filter(|(_, weight)| **weight > MIN_WEIGHT) {
            let flat = |sample: TextureSample| (sample.tone, Vec3::new(sample.tilt.x, 0.0, sample.tilt.y));
            let (own_tone, own_tilt) = if self.is_chosen(material) {
                chosen_detail(&self.textures[material], texel, spacing, 1.0)
            } else if material == Material::Rock as usize {
                rock_detail(&self.textures[material], texel, spacing, FINE_ROCK)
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
        let world = &self.plan.landscape.world;
        // Snow has drifted over about half of the ice.
        let ice_colour =
            Vec3::new(ICE_RED, ICE_GREEN, ICE_BLUE).lerp(Vec3::splat(SNOW_ALBEDO), 0.5 * world.forest.snowfall());
        let ice = world.ice();
        let own_colours = self.plan.landscape.painter().water_colours(field);
        for (index, texel) in texels.iter_mut().enumerate().filter(|_| self.plan.has_water()) {
            let runoff = field.runoff.get(index).unwrap_or(&Runoff::DRY);
            let depth = (sea.surface() - field.heights[index]).max(runoff.depth);
            if depth <= 0.0 {
                continue;
            }
            let is_painted = runoff.is_wet() && !runoff.is_lake() && !has_surface(texel, runoff.half_width);
            let own_colour = own_colours.get(index).copied().unwrap_or_default();
            let (body, hidden) = under_own_water(
                sea,
                own_colour,
                texel.colour.map(to_linear),
                depth * if is_painted { 3.0 } else { 1.0 },
            );
            let body = body + MIRRORED_SKY * f32::from(is_painted);
            let frozen = ice * f32::from(runoff.is_lake() || !runoff.is_wet());
            let (body, hidden) = (body.lerp(ice_colour, frozen), lerp(hidden, 1.0, frozen));
            let colour = body.lerp(FOAM, 0.6 * ease(runoff.foam)).map(to_srgb);
            texel.cover(colour, hidden);
            texel.colour = colour;
            texel.normal = texel.normal.lerp(Vec3::Y, lerp(0.5, 1.0, hidden)).normalize();
        }
    }
}

/// The three planes of a triplanar mapping at `texel`. Each has its share, its right and down axes, and the texel's
/// position along those.
fn projections(texel: &GroundTexel) -> impl Iterator<Item = (f32, [Vec3; 2], DVec2)> + use<> {
    /// A plane with a smaller share is left out.
    const MIN_SHARE: f32 = 0.05;
    let facing = texel.normal * texel.normal * texel.normal * texel.normal;
    let shares = (facing / facing.element_sum()).to_array();
    let planes = [[Vec3::Z, Vec3::NEG_Y], [Vec3::X, Vec3::Z], [Vec3::X, Vec3::NEG_Y]];
    let position = texel.position;
    let project =
        move |(share, axes): (f32, [Vec3; 2])| (share, axes, axes.map(|axis| position.dot(axis.as_dvec3())).into());
    shares.into_iter().zip(planes).filter(|(share, _)| *share > MIN_SHARE).map(project)
}

/// The built-in rock's change of colour and of normal. It uses triplanar mapping, so that a cliff does not stretch the
/// texture.
fn rock_detail(texture: &TilingTexture, texel: &GroundTexel, spacing: f32, scales: [f32; 2]) -> (Vec3, Vec3) {
    let footprint = spacing / texel.normal.y.max(0.5);
    let mut tone = Vec3::ZERO;
    let mut tilt = Vec3::ZERO;
    for (share, [right, down], position) in projections(texel) {
        for sample in scales.into_iter().filter_map(|scale| texture.sample(position, footprint, scale)) {
            tone += sample.tone * share * ROCK_STRENGTH;
            tilt += (right * sample.tilt.x + down * sample.tilt.y) * share * ROCK_STRENGTH;
        }
    }
    (tone, tilt)
}

/// The same for a texture that the artist has chosen. Each repeat is shifted at random, so that no grid of them shows.
fn chosen_detail(texture: &TilingTexture, texel: &GroundTexel, spacing: f32, scale: f32) -> (Vec3, Vec3) {
    let footprint = spacing / texel.normal.y.max(0.5);
    let size = f64::from(texture.size * scale);
    let mut tone = Vec3::ZERO;
    let mut tilt = Vec3::ZERO;
    for (share, [right, down], position) in projections(texel) {
        let cell = (position / size).floor().as_ivec2();
        let bits = hash::mix(hash::cell(0, cell.x as u32, cell.y as u32));
        // On a cliff the shift is only sideways, so that beds run on unbroken.
        let shift = DVec2::new(hash::unit(bits).into(), (hash::unit(bits << 16) * down.z).into());
        if let Some(sample) = texture.sample(position + shift * size, footprint, scale) {
            tone += sample.tone * share;
            tilt += (right * sample.tilt.x + down * sample.tilt.y) * share;
        }
    }
    (tone, tilt)
}

/// The linear colour of `bed` as seen through `depth` metres of water, and the share of it that the water hides.
pub fn under_water(sea: &Sea, bed: Vec3, depth: f32) -> (Vec3, f32) {
    under_own_water(sea, Vec4::ZERO, bed, depth)
}

/// Like [`under_water`], for water that has an sRGB colour of its own. That is premultiplied by its share, which is in
/// `w`.
fn under_own_water(sea: &Sea, own_colour: Vec4, bed: Vec3, depth: f32) -> (Vec3, f32) {
    /// The length of a ray's path through water over the water's depth, at a typical viewing angle.
    const SLANT: f32 = 1.5;
    let share = own_colour.w;
    let own = (own_colour.truncate() / share.max(1e-6)).map(to_linear);
    let deep = sea.deep_colour.linear().lerp(own, share);
    let shallow = sea.shallow_colour.linear().lerp(own * OWN_SHALLOWS_BRIGHTNESS / own.max_element().max(1e-3), share);
    let path = SLANT * depth / sea.clarity * lerp(1.0, OWN_WATER_MURKINESS, share);
    let tinted =
        0.7 * bed * shallow.lerp(Vec3::ONE, (-4.0 * path).portable_exp()) + 0.1 * shallow * saturate(2.0 * path);
    let hidden = 1.0 - (-1.1 * path).portable_exp();
    (tinted.lerp(deep, hidden), hidden)
}
