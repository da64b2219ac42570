//! The colours and weights of the six built-in materials. `assets/shaders/surface.wgsl` mixes the same colours for the
//! viewport, from the same [`Palette`] and the rules of `opacity.rs`. A test compares the two.

use super::{MAX_BANDS, Sea, Surface, opacity::*, tuning::*};
use glam::Vec4;
use timberline_core::{
    colour::Colour,
    grain::{self, GRAIN, GROUP},
    math::{ease, fast_max, lerp, saturate},
    portable::Portable,
    simd::Simd,
};
use timberline_terrain::{
    geology::Geology,
    heightfield::Heightfield,
    noise::LatticeMapping,
    strata,
    strokes::{MATERIAL_COUNT, Material},
};

/// A steepness that no ground reaches, which switches rock off.
const NO_ROCK_SLOPE: f32 = 9.0;
/// A height that no ground reaches, in metres, which switches snow off.
const NO_SNOW_LINE: f32 = 1e6;

/// The surface settings as plain numbers, laid out for the shader. Colours are sRGB, and are mixed in sRGB. A slope is
/// stored as the sine of its angle.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Palette {
    /// Each band's colour, with the height at which it starts to fade in as `w`. The lowest band comes first.
    bands: [Vec4; MAX_BANDS],
    /// One over each band's softness, or 0 for an unused band.
    band_gains: [f32; MAX_BANDS],
    /// The soil's colour, with its amount as `w`.
    soil: Vec4,
    /// The scree's colour, with its amount as `w`.
    scree: Vec4,
    /// The sand's colour, with its reach above the sea in metres as `w`.
    sand: Vec4,
    /// The rock's colour, with the slope at which rock starts as `w`.
    rock: Vec4,
    /// The colour of the rock's contrasting beds, with their strength as `w`.
    strata: Vec4,
    /// The snow's colour, with the height of the snow line as `w`.
    snow: Vec4,
    /// The colour of the forest's litter, with the share of its moss that fallen leaves let show as `w`.
    leaves: Vec4,
    raggedness: f32,
    variation: f32,
    snow_slope: f32,
    sea_level: f32,
    /// The repeats of the grain texture per metre of height, for the rock's beds.
    bed_frequency: f32,
    flat_shading: f32,
    /// The forest's `litter` setting.
    pub(super) litter: f32,
    padding: f32,
}

impl Palette {
    pub fn new(surface: &Surface, sea: &Sea) -> Self {
        let Surface { soil, scree, sand, rock, snow, .. } = surface;
        let mut sorted = if surface.bands.is_empty() { Surface::default().bands } else { surface.bands.clone() };
        sorted.sort_by(|a, b| a.above.total_cmp(&b.above));
        let with = |colour: Colour, number: f32| colour.srgb().extend(number);
        Self {
            bands: std::array::from_fn(|index| {
                sorted.get(index).map_or(Vec4::ZERO, |band| with(band.colour, band.above - band.softness / 2.0))
            }),
            band_gains: std::array::from_fn(|index| sorted.get(index).map_or(0.0, |band| 1.0 / band.softness)),
            soil: with(soil.colour, soil.amount),
            scree: with(scree.colour, scree.amount),
            sand: with(sand.colour, sand.reach),
            rock: with(
                rock.colour,
                if rock.slope < 90.0 { rock.slope.to_radians().portable_sin() } else { NO_ROCK_SLOPE },
            ),
            strata: with(rock.strata_colour, rock.strata),
            snow: with(snow.colour, if snow.enabled { snow.line } else { NO_SNOW_LINE }),
            leaves: Vec4::new(LITTER_RED, LITTER_GREEN, LITTER_BLUE, 1.0),
            raggedness: surface.raggedness,
            variation: surface.variation,
            snow_slope: snow.max_slope.to_radians().portable_sin(),
            sea_level: sea.surface(),
            bed_frequency: strata::repeats_per_metre(rock.bed_thickness),
            flat_shading: f32::from(surface.flat_shading),
            litter: 0.0,
            padding: 0.0,
        }
    }

    /// `fallen` is the sRGB colour of the autumn's leaves, and the share of the forest's floor that they cover.
    pub fn with_litter(self, litter: f32, (colour, share): (glam::Vec3, f32)) -> Self {
        Self { litter: litter.max(share), leaves: self.leaves + (colour.extend(0.0) - self.leaves) * share, ..self }
    }

    /// The same palette with one sRGB colour for all of a material, as its own textures or its ramp give it.
    pub fn with_colour(mut self, material: Material, colour: glam::Vec3) -> Self {
        let entries = match material {
            Material::Grass => self.bands.iter_mut().collect(),
            Material::Rock => vec![&mut self.rock, &mut self.strata],
            Material::Sand => vec![&mut self.sand],
            Material::Soil => vec![&mut self.soil],
            Material::Scree => vec![&mut self.scree],
            Material::Snow => vec![&mut self.snow],
        };
        entries.into_iter().for_each(|entry| *entry = colour.extend(entry.w));
        self
    }

    /// The mappings from the ground to the grain texture, at the broad scale and at the medium one.
    pub fn grain_mappings() -> [LatticeMapping; 2] {
        [strata::fold_mapping(), LatticeMapping::axis_aligned(431.0).rotated(1.3)]
    }

    /// The sRGB colour of one material.
    pub fn colour_of(&self, material: usize) -> glam::Vec3 {
        self.painted_colour(&std::array::from_fn::<_, MATERIAL_COUNT, _>(|other| f32::from(other == material)))
            .truncate()
    }

    /// The sRGB colour of a bed of rock whose `tone` runs from 0 for the usual colour to 1 for the contrasting one.
    pub(super) fn bed_colour(&self, tone: f32) -> glam::Vec3 {
        self.rock.lerp(self.strata, saturate(2.0 * tone - 0.5) * self.strata.w).truncate()
    }

    /// The mixed colour of painted materials, premultiplied by their total amount, which is in `w`. Painted grass takes
    /// the colour of the greenest band.
    pub fn painted_colour(&self, amounts: &[f32]) -> Vec4 {
        let used = self.bands.iter().zip(self.band_gains).filter(|(_, gain)| *gain > 0.0).map(|(band, _)| *band);
        let greenest =
            used.max_by(|a, b| (2.0 * a.y - a.x - a.z).total_cmp(&(2.0 * b.y - b.x - b.z))).unwrap_or_default();
        let colours = [self.sand, greenest, self.soil, self.scree, self.rock, self.snow];
        colours.iter().zip(amounts).map(|(colour, &amount)| colour.with_w(1.0) * amount).sum()
    }
}

/// The shares of the ground on which the filters have laid rock, scree and snow, and the share on which they have laid
/// anything that holds the ground together. Ice counts as snow.
pub fn laid_materials(geology: &Geology) -> Vec4 {
    let white = fast_max(geology.snow_cover(), geology.ice_cover() * (1.0 - geology.talus));
    let deposits = saturate(geology.soil + geology.talus + geology.ice_cover());
    // Rubble lies under all ice, or grass would show where the one gives way to the other.
    Vec4::new(geology.rock, fast_max(geology.talus, geology.ice_cover()), white, deposits)
}

/// The number of samples that are coloured together.
const BATCH: usize = 256;

/// The noise values that the grain texture gives for each sample of a batch.
#[repr(align(64))]
struct GrainSamples {
    /// An offset to the height, in metres, that makes the edges of bands and snow wander.
    ragged: [f32; BATCH],
    /// Noise that makes dry patches.
    patchy: [f32; BATCH],
    /// Noise that breaks up the edges of materials.
    broken: [f32; BATCH],
    /// Noise that lightens and darkens the ground.
    mottle: [f32; BATCH],
    /// The weight of the strata colour in rock.
    bed: [f32; BATCH],
}

/// For each material of [`COVER_ORDER`], its opacity over what lies beneath at each sample of a batch.
type Covers = [[f32; BATCH]; 5];
/// The materials that lie over the height bands, from the bottom up.
const COVER_ORDER: [Material; 5] = [Material::Soil, Material::Scree, Material::Sand, Material::Rock, Material::Snow];

/// The masks that limit the built-in materials, in the order of [`Material`].
#[derive(Default)]
pub struct BuiltInMasks {
    /// Each mask's value at each sample. The list is empty for a material that has no mask.
    pub values: [Vec<f32>; MATERIAL_COUNT],
    /// Whether the mask alone places the material, without its usual rule.
    pub replaces_rule: [bool; MATERIAL_COUNT],
}

impl BuiltInMasks {
    fn apply(&self, samples: std::ops::Range<usize>, covers: &mut Covers) {
        let values = |material: Material| self.values[material as usize].get(samples.clone()).unwrap_or_default();
        for (material, cover) in COVER_ORDER.into_iter().zip(covers.iter_mut()) {
            let follows_rule = f32::from(!self.replaces_rule[material as usize]);
            for (opacity, &mask) in cover.iter_mut().zip(values(material)) {
                *opacity = masked_opacity(*opacity, follows_rule, mask);
            }
        }
        // Grass lies under all the others, so soil takes its place outside its mask.
        for (soil, mask) in covers[0].iter_mut().zip(values(Material::Grass)) {
            *soil = soil.max(1.0 - mask);
        }
    }
}

/// The colours that ramps give the loose ground, the rock and the snow at each sample. Each is premultiplied by the
/// share that it replaces, which is in `w`. A list is empty where no ramp applies.
pub type BuiltInRamps = [Vec<Vec4>; 3];

/// What the built-in materials and the grain are like at one sample.
#[derive(Clone, Copy)]
pub(super) struct NaturalSample {
    /// The opacity of each [`Material`] over those beneath it. That of grass is 1.
    pub opacities: [f32; MATERIAL_COUNT],
    pub patchy: f32,
    pub mottle: f32,
}

impl Palette {
    pub(super) fn natural_samples(&self, field: &Heightfield, masks: &BuiltInMasks) -> Vec<NaturalSample> {
        let mut samples = Vec::with_capacity(field.heights.len());
        self.for_each_batch(field, masks, |heights, grains, covers| {
            samples.extend((0..heights.len()).map(|i| {
                let mut opacities = [1.0; MATERIAL_COUNT];
                COVER_ORDER.iter().zip(covers).for_each(|(material, cover)| opacities[*material as usize] = cover[i]);
                NaturalSample { opacities, patchy: grains.patchy[i], mottle: grains.mottle[i] }
            }));
        });
        samples
    }

    /// The sRGB colour of each sample. `tree_density` is the fraction of cells with a tree at each sample. If it is
    /// empty, there is no leaf litter.
    pub(super) fn colours(
        &self,
        field: &Heightfield,
        tree_density: &[f32],
        masks: &BuiltInMasks,
        ramps: &BuiltInRamps,
    ) -> Vec<[f32; 3]> {
        let mut colours = Vec::with_capacity(field.heights.len());
        let palette = self;
        self.for_each_batch(field, masks, |heights, grains, covers| {
            let mut channels = [[palette.bands[0].x; BATCH], [palette.bands[0].y; BATCH], [palette.bands[0].z; BATCH]];
            let count = heights.len().min(BATCH);
            Simd::best().run(
                #[inline(always)]
                || {
                    let [reds, greens, blues] = &mut channels;
                    for (band, gain) in
                        palette.bands.iter().zip(palette.band_gains).skip(1).filter(|(_, gain)| *gain > 0.0)
                    {
                        let [red, green, blue, start] = band.to_array();
                        for i in 0..count {
                            let share = ease((heights[i] + grains.ragged[i] - start) * gain);
                            reds[i] = lerp(reds[i], red, share);
                            greens[i] = lerp(greens[i], green, share);
                            blues[i] = lerp(blues[i], blue, share);
                        }
                    }
                    let done = colours.len();
                    for (i, &trees) in tree_density.iter().skip(done).take(count).enumerate() {
                        let litter = palette.litter
                            * ease(
                                (trees - LITTER_ONSET) * LITTER_SHARPNESS
                                    + 0.3 * grains.broken[i] * saturate(4.0 * trees),
                            );
                        let moss = palette.leaves.w
                            * ease(0.4 + MOSS_ON_MOISTURE * (field.moisture[done + i] - 0.5) + grains.mottle[i]);
                        reds[i] = lerp(reds[i], lerp(palette.leaves.x, MOSS_RED, moss), litter);
                        greens[i] = lerp(greens[i], lerp(palette.leaves.y, MOSS_GREEN, moss), litter);
                        blues[i] = lerp(blues[i], lerp(palette.leaves.z, MOSS_BLUE, moss), litter);
                    }
                    let [mut rocks, mut snows] = [[0.0; BATCH]; 2];
                    for (channel, values) in channels.iter_mut().enumerate() {
                        let [soil, scree, sand, rock, strata, snow] =
                            [palette.soil, palette.scree, palette.sand, palette.rock, palette.strata, palette.snow]
                                .map(|colour| colour[channel]);
                        let warmth = [PATCH_RED, PATCH_GREEN, PATCH_BLUE][channel];
                        for i in 0..count {
                            let value = lerp(values[i] * (1.0 + warmth * grains.patchy[i]), soil, covers[0][i]);
                            values[i] = lerp(lerp(value, scree, covers[1][i]), sand, covers[2][i]);
                            rocks[i] = lerp(rock, strata, grains.bed[i]);
                            snows[i] = snow;
                        }
                        for (values, ramp) in [&mut *values, &mut rocks, &mut snows].into_iter().zip(ramps) {
                            for (value, over) in values.iter_mut().zip(ramp.iter().skip(done)) {
                                *value = *value * (1.0 - over.w) + over[channel];
                            }
                        }
                        for i in 0..count {
                            let value = lerp(values[i], rocks[i], covers[3][i]) * (1.0 + MOTTLING * grains.mottle[i]);
                            values[i] = saturate(lerp(value, snows[i], covers[4][i]));
                        }
                    }
                    colours.resize(done + count, [0.0; 3]);
                    for (i, colour) in colours[done..done + count].iter_mut().enumerate() {
                        *colour = [channels[0][i], channels[1][i], channels[2][i]];
                    }
                },
            );
        });
        colours
    }

    /// The weight of each [`Material`] at each sample. The height bands count as grass.
    pub(super) fn weights(&self, field: &Heightfield, masks: &BuiltInMasks) -> Vec<[f32; MATERIAL_COUNT]> {
        let mut weights = Vec::with_capacity(field.heights.len());
        self.for_each_batch(field, masks, |heights, _, covers| {
            weights.extend((0..heights.len()).map(|i| {
                let mut shares = [0.0; MATERIAL_COUNT];
                let mut left = 1.0;
                for (material, cover) in COVER_ORDER.iter().zip(covers).rev() {
                    shares[*material as usize] = left * cover[i];
                    left *= 1.0 - cover[i];
                }
                shares[Material::Grass as usize] = left;
                shares
            }));
        });
        weights
    }

    /// Calls `visit` with the heights, grain and material opacities of each batch of samples in `field`.
    fn for_each_batch(
        &self,
        field: &Heightfield,
        masks: &BuiltInMasks,
        mut visit: impl FnMut(&[f32], &GrainSamples, &Covers),
    ) {
        let palette = self;
        let mut grains = GrainSamples {
            ragged: [0.0; BATCH],
            patchy: [0.0; BATCH],
            broken: [0.0; BATCH],
            mottle: [0.0; BATCH],
            bed: [0.0; BATCH],
        };
        let mut covers = [[0.0; BATCH]; 5];
        for start in (0..field.heights.len()).step_by(BATCH) {
            let count = (field.heights.len() - start).min(BATCH);
            let [heights, ups, ridges, moisture] = [&field.heights, &field.normals[1], &field.ridges, &field.moisture]
                .map(|values| &values[start..start + count]);
            if palette.raggedness > 0.0 || palette.variation > 0.0 || palette.strata.w > 0.0 {
                self.read_grain(field, start, heights, &mut grains);
            }
            let [soil, scree, reach, rock_slope, snow_line] =
                [palette.soil, palette.scree, palette.sand, palette.rock, palette.snow].map(|material| material.w);
            let sea_level = palette.sea_level;
            let snow_slope = palette.snow_slope;
            let grains = &grains;
            let covers = &mut covers;
            Simd::best().run(
                #[inline(always)]
                || {
                    for i in 0..count {
                        let steep = broken_steepness(ups[i], grains.broken[i]);
                        covers[0][i] = soil_opacity(soil, moisture[i], steep, grains.patchy[i]);
                        covers[1][i] = scree_opacity(scree, steep - rock_slope, ridges[i], grains.mottle[i]);
                        covers[2][i] = sand_opacity(reach, sea_level - heights[i], grains.broken[i]);
                        covers[3][i] = rock_opacity(rock_slope, steep, ridges[i]);
                        covers[4][i] =
                            snow_opacity(snow_line, heights[i], snow_slope - steep, ridges[i], grains.ragged[i]);
                    }
                },
            );
            for (i, runoff) in field.runoff.iter().skip(start).take(count).enumerate() {
                covers[0][i] = covers[0][i].max(runoff.earth);
                covers[1][i] = covers[1][i].max(gravel_opacity(runoff.stones, grains.broken[i]));
            }
            for (i, geology) in field.geology.iter().skip(start).take(count).enumerate() {
                let [rock, scree, snow, deposits] = laid_materials(geology).to_array();
                covers[1][i] = filtered_opacity(covers[1][i], scree, 0.0, grains.broken[i]);
                covers[3][i] = filtered_opacity(covers[3][i], rock, rock_hidden_by(deposits, ups[i]), grains.broken[i]);
                covers[4][i] = filtered_opacity(covers[4][i], snow, 0.0, grains.broken[i]);
            }
            masks.apply(start..start + count, covers);
            visit(heights, grains, covers);
        }
    }

    /// Fills `grains` for the batch that begins at sample `start`.
    fn read_grain(&self, field: &Heightfield, start: usize, heights: &[f32], grains: &mut GrainSamples) {
        let palette = self;
        let texture = &*GRAIN;
        let [broad_mapping, medium_mapping] = Palette::grain_mappings();
        let (mut row, mut column) = (start / field.xs.len(), start % field.xs.len());
        for (group, heights) in heights.chunks(GROUP).enumerate() {
            let [mut xs, mut zs] = [[0.0; GROUP]; 2];
            let mut ys = [0.0; GROUP];
            for (i, &height) in heights.iter().enumerate() {
                (xs[i], ys[i], zs[i]) = (field.xs[column], height, field.zs[row]);
                (row, column) = if column + 1 < field.xs.len() { (row, column + 1) } else { (row + 1, 0) };
            }
            let GrainSamples { ragged, patchy, broken, mottle, bed } = grains;
            let [ragged, patchy, broken, mottle, bed] =
                [ragged, patchy, broken, mottle, bed].map(|values| &mut values.as_chunks_mut::<GROUP>().0[group]);
            Simd::best().run(
                #[inline(always)]
                || {
                    let [mut us, mut vs] = [[0.0; GROUP]; 2];
                    for i in 0..GROUP {
                        (us[i], vs[i]) = broad_mapping.map(xs[i], zs[i]);
                    }
                    let broad = grain::sample_many(texture, &us, &vs);
                    for i in 0..GROUP {
                        let (u, v) = medium_mapping.map(xs[i], zs[i]);
                        us[i] = u + f64::from(GRAIN_BEND * broad[2][i]);
                        vs[i] = v + f64::from(GRAIN_BEND * broad[3][i]);
                    }
                    let medium = grain::sample_many(texture, &us, &vs);
                    for i in 0..GROUP {
                        ragged[i] = (broad[0][i] + MEDIUM_RAGGEDNESS * medium[0][i]) * palette.raggedness;
                        patchy[i] = (broad[1][i] + medium[1][i]) * palette.variation;
                        broken[i] = (broad[2][i] + medium[2][i]) * palette.variation;
                        mottle[i] = (broad[3][i] + medium[3][i]) * palette.variation;
                        us[i] = f64::from(BED_DRIFT * medium[0][i]);
                        vs[i] = f64::from((ys[i] + BED_FOLDING * broad[1][i]) * palette.bed_frequency);
                    }
                    let [beds, ..] = grain::sample_many(texture, &us, &vs);
                    for i in 0..GROUP {
                        bed[i] = ease(0.5 + BED_SHARPNESS * beds[i]) * palette.strata.w;
                    }
                },
            );
        }
    }
}
