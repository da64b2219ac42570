//! The stack of layers, prepared for sampling. Each layer is masked, and blended onto the ones before it.

use crate::{
    area::{BATCH_SIZE, SamplePoints},
    heightmap::placed::PlacedHeightmap,
    layers::{
        channels::LayerChannels,
        settings::{Blend, Kind, Layer, MaskKind},
    },
    masks::compiled::{CompiledMask, MaskSet},
    noise::{Basis, Classic, LatticeMapping, Noise, coherent},
    shape::ImageUse,
};
use std::sync::Arc;
use timberline_core::{
    Error, hash,
    math::{fast_clamp, fast_max, fast_min, lerp, saturate, smooth_abs},
    portable::Portable,
    simd::Simd,
};

/// The stack's heights are clamped to this many metres above and below zero.
pub const MAX_HEIGHT: f32 = 30_000.0;

/// The layers that are switched on, in the order that they are blended.
#[derive(Clone)]
pub struct LayerStack(Vec<CompiledLayer>);

/// A layer with its noises, image and mask prepared for sampling.
#[derive(Clone)]
struct CompiledLayer {
    layer: Layer,
    /// Each octave's noise, with its amplitude in metres. A heightmap layer has none.
    octaves: Vec<(Noise, f32)>,
    image: Option<PlacedHeightmap>,
    /// Where the layer applies, unless that is everywhere.
    mask: Option<Arc<CompiledMask>>,
}

/// One batch of at most [`BATCH_SIZE`] points. `xs` and `zs` are their positions after the domain warp.
#[derive(Clone, Copy)]
pub struct WarpedPoints<'a> {
    pub xs: &'a [f64],
    pub zs: &'a [f64],
    pub unwarped: SamplePoints<'a>,
}

impl LayerStack {
    /// Prepares `layers`. A layer whose image cannot be read is left out, and its index and the cause go into `faults`.
    pub fn new(layers: &[Layer], masks: &MaskSet, world_seed: u32, faults: &mut Vec<(ImageUse, Error)>) -> Self {
        let any_solo = layers.iter().any(|layer| layer.solo && layer.enabled);
        let active = layers.iter().enumerate().filter(|(_, layer)| layer.enabled && (layer.solo || !any_solo));
        let compiled_layers = active.filter_map(|(index, layer)| {
            let image =
                (layer.kind == Kind::Heightmap).then(|| PlacedHeightmap::new(&layer.image, world_seed)).transpose();
            let image = image.map_err(|fault| faults.push((ImageUse::Layer(index), fault))).ok()?;
            let octaves = if image.is_some() { Vec::new() } else { octaves(layer, world_seed) };
            Some(CompiledLayer { layer: layer.clone(), octaves, image, mask: masks.of_layer(&layer.mask) })
        });
        Self(compiled_layers.collect())
    }

    /// A copy of the stack without features finer than `size` metres. If even its largest features are finer than that,
    /// those are kept.
    pub fn smoothed(&self, size: f64) -> Self {
        let width =
            |compiled: &CompiledLayer| if compiled.image.is_some() { size } else { compiled.layer.feature_size };
        let size = self.0.iter().map(width).fold(0.0, f64::max).min(size);
        let mut smoothed = self.clone();
        for CompiledLayer { layer, octaves, image, .. } in &mut smoothed.0 {
            image.iter_mut().for_each(PlacedHeightmap::remove_detail);
            for (octave, (_, height)) in octaves.iter_mut().enumerate() {
                // The cut-off fades over one octave, so that the land does not jump while a slider moves.
                *height *= saturate((layer.feature_size / size).portable_log2() as f32 - octave as f32 + 1.0);
            }
            octaves.retain(|(_, height)| *height > 0.0);
        }
        smoothed
    }

    /// The stack's octaves and its base height, if it is a plain sum that the grid-coherent kernel can evaluate.
    pub fn as_coherent_sum(&self) -> Option<(Vec<(Noise, f32)>, f32)> {
        let plain = self.0.iter().all(|CompiledLayer { layer, octaves, .. }| {
            matches!(layer.kind, Kind::Perlin | Kind::Classic)
                && layer.blend == Blend::Add
                && layer.mask.by == MaskKind::Everywhere
                && octaves.iter().all(|(noise, _)| coherent::accepts(noise))
        });
        let (low, high) = self.bounds();
        (plain && low > -MAX_HEIGHT && high < MAX_HEIGHT).then(|| {
            (
                self.0.iter().flat_map(|compiled| compiled.octaves.clone()).collect(),
                self.0.iter().map(|compiled| compiled.layer.offset).sum(),
            )
        })
    }

    /// The images of the stack's Heightmap layers.
    pub fn images(&self) -> impl Iterator<Item = &PlacedHeightmap> {
        self.0.iter().filter_map(|compiled| compiled.image.as_ref())
    }

    /// Writes the heights of one batch. A heightmap with added detail also has ridges and creases, which are blended
    /// into `ridges`.
    pub fn sample(&self, simd: Simd, points: WarpedPoints, heights: &mut [f32], ridges: Option<&mut [f32]>) {
        self.sample_some(0..self.0.len(), simd, points, heights, ridges);
    }

    /// The heights that the mask of the layer at `index` measures slopes on, at `points` moved by `offset`. They leave
    /// out any layer whose own mask reads slopes, or each such layer would multiply the cost of all before it.
    fn heights_below(&self, index: usize, simd: Simd, points: WarpedPoints, offset: [f64; 2]) -> Vec<f32> {
        let is_plain = |&other: &usize| self.0[other].mask.as_ref().is_none_or(|mask| !mask.reads_slopes());
        let plain: Vec<_> = (0..index).filter(is_plain).collect();
        let moved = |values: &[f64], by: f64| values.iter().map(|value| value + by).collect::<Vec<_>>();
        let (xs, zs) = (&moved(points.xs, offset[0]), &moved(points.zs, offset[1]));
        let mut heights = vec![0.0; xs.len()];
        points.unwarped.with_offset(offset, |unwarped| {
            self.sample_some(plain.into_iter(), simd, WarpedPoints { xs, zs, unwarped }, &mut heights, None);
        });
        heights
    }

    /// Like [`Self::sample`], with only the layers at `indices`.
    fn sample_some(
        &self,
        indices: impl Iterator<Item = usize>,
        simd: Simd,
        points: WarpedPoints,
        heights: &mut [f32],
        mut ridges: Option<&mut [f32]>,
    ) {
        let WarpedPoints { xs, zs, .. } = points;
        heights.fill(0.0);
        let count = heights.len();
        for index in indices {
            let compiled = &self.0[index];
            if compiled.layer.blend == Blend::Add
                && compiled.layer.mask.by == MaskKind::Everywhere
                && compiled.image.is_none()
            {
                let offset = compiled.layer.offset;
                compiled.add_octaves(simd, xs, zs, heights);
                simd.run(
                    #[inline(always)]
                    || {
                        heights
                            .iter_mut()
                            .for_each(|height| *height = fast_clamp(*height + offset, -MAX_HEIGHT, MAX_HEIGHT))
                    },
                );
                continue;
            }
            let values = &mut [compiled.layer.offset; BATCH_SIZE][..count];
            let weights = &mut [1.0; BATCH_SIZE][..count];
            if let Some(mask) = &compiled.mask {
                let land = LayerChannels {
                    points: points.unwarped,
                    warped: SamplePoints::Points { xs, zs },
                    heights,
                    moved_heights: &|offset| self.heights_below(index, simd, points, offset),
                    normals: Default::default(),
                };
                weights.copy_from_slice(&mask.values_with(simd, &land));
            }
            match &compiled.image {
                Some(image) => {
                    let image_ridges = &mut [0.0; BATCH_SIZE][..count];
                    image.sample(simd, [xs, zs], values, weights, image_ridges);
                    for ((ridge, &image_ridge), &weight) in
                        ridges.iter_mut().flat_map(|all| all.iter_mut()).zip(&*image_ridges).zip(&*weights)
                    {
                        *ridge = lerp(*ridge, image_ridge, weight);
                    }
                }
                None => compiled.add_octaves(simd, xs, zs, values),
            }
            let blend = compiled.layer.blend;
            simd.run(
                #[inline(always)]
                || {
                    for ((height, &value), &weight) in heights.iter_mut().zip(&*values).zip(&*weights) {
                        *height =
                            fast_clamp(lerp(*height, blended(blend, *height, value), weight), -MAX_HEIGHT, MAX_HEIGHT);
                    }
                },
            );
        }
    }

    /// The lowest and the highest height that the stack can give, found by interval arithmetic.
    pub fn bounds(&self) -> (f32, f32) {
        self.0.iter().fold((0.0, 0.0), |below, CompiledLayer { layer, octaves, image, .. }| {
            let amplitude: f32 = octaves.iter().map(|(noise, height)| noise.max_magnitude() * height).sum();
            let own = match (image, layer.kind) {
                (Some(image), _) => image.bounds(),
                (_, Kind::Ridged | Kind::Billow) => (0.0, octaves.iter().map(|(_, height)| height).sum()),
                _ => (-amplitude, amplitude),
            };
            let mut corners: Vec<_> = [(below.0, own.0), (below.0, own.1), (below.1, own.0), (below.1, own.1)]
                .map(|(below, own)| {
                    fast_clamp(blended(layer.blend, below, own + layer.offset), -MAX_HEIGHT, MAX_HEIGHT)
                })
                .into();
            if layer.mask.by != MaskKind::Everywhere || image.is_some() {
                corners.extend([below.0, below.1]);
            }
            timberline_core::math::min_max(&corners)
        })
    }
}

/// Combines a layer's `value` with the height `below` it.
#[inline(always)]
fn blended(blend: Blend, below: f32, value: f32) -> f32 {
    match blend {
        Blend::Add => below + value,
        Blend::Multiply => below * fast_max(1.0 + value * 0.01, 0.0),
        Blend::Min => fast_min(below, value),
        Blend::Max => fast_max(below, value),
        Blend::Replace => value,
    }
}

/// The noise of each of a layer's octaves, with its amplitude in metres.
fn octaves(layer: &Layer, world_seed: u32) -> Vec<(Noise, f32)> {
    let basis = match layer.kind {
        Kind::Classic => Basis::Classic(Arc::new(Classic::new(world_seed.wrapping_add(layer.seed)))),
        Kind::Simplex => Basis::Simplex,
        Kind::Cellular => Basis::Cellular,
        Kind::Dunes => Basis::Dunes,
        _ => Basis::Perlin,
    };
    let mut height = layer.height;
    let octave = |octave: u32| {
        let seed = hash::combine(hash::combine(hash::purpose(world_seed, "layer"), layer.seed), octave);
        let mapping = LatticeMapping::axis_aligned(layer.feature_size / f64::from(1 << octave))
            .rotated(f64::from(layer.rotation).to_radians())
            .stretched(layer.stretch.into());
        // Octaves whose lattices are aligned show a grain, most of all in creases, so each is rotated. Perlin and
        // Classic octaves are not, because the grid-coherent kernel needs axis-aligned lattices.
        let mapping = match layer.kind {
            Kind::Classic => mapping,
            Kind::Perlin => mapping.shifted(seed),
            Kind::Dunes => mapping.rotated(f64::from(octave % 2) * 0.5).shifted(seed),
            _ => mapping.rotated(f64::from(octave) * 0.62).shifted(seed),
        };
        let amplitude = height;
        height *= layer.roughness;
        (Noise { basis: basis.clone(), mapping, seed }, amplitude)
    };
    (0..layer.octaves).map(octave).collect()
}

impl CompiledLayer {
    /// Adds the layer's noise to one batch of `values`.
    fn add_octaves(&self, simd: Simd, xs: &[f64], zs: &[f64], values: &mut [f32]) {
        let kind = self.layer.kind;
        let noises = &mut [0.0; BATCH_SIZE][..values.len()];
        let gains = &mut [1.0; BATCH_SIZE][..values.len()];
        for &(ref noise, height) in &self.octaves {
            noise.sample(simd, xs, zs, noises);
            simd.run(
                #[inline(always)]
                || {
                    let entries = values.iter_mut().zip(&*noises).zip(gains.iter_mut());
                    // Ridged and Billow follow Ken Musgrave's multifractals: finer octaves are strong on high ground,
                    // and leave valleys smooth.
                    match kind {
                        Kind::Ridged => entries.for_each(
                            #[inline(always)]
                            |((value, &noise), gain)| {
                                let crest = 1.0 - fast_min(smooth_abs(noise, 0.012) * 1.35, 1.0);
                                let rise = crest * crest * *gain;
                                *value += height * rise;
                                *gain = fast_min(rise * 2.0, 1.0);
                            },
                        ),
                        Kind::Billow => entries.for_each(
                            #[inline(always)]
                            |((value, &noise), gain)| {
                                let rise = noise.abs() * (2.0 - noise.abs()) * *gain;
                                *value += height * rise;
                                *gain = fast_min(rise * 2.5 + 0.1, 1.0);
                            },
                        ),
                        _ => entries.for_each(
                            #[inline(always)]
                            |((value, &noise), _)| *value += height * noise,
                        ),
                    }
                },
            );
        }
    }
}
