//! Samples the uplift, which is the land before erosion, on the lattice.

use super::raster::{Extent, Raster};
use crate::{
    area::{BATCH_SIZE, SamplePoints},
    noise::Noise,
    pipeline::stage::Pipeline,
};
use timberline_core::{hash, simd::Simd};

/// Features that are smaller than this many nodes do not steer the water.
const FINEST_FEATURE: f64 = 4.0;

/// Gentle swells that make rivers wander on level land too: each a wavelength in nodes and a height in spacings.
const SWELLS: [(f64, f32); 2] = [(17.0, 0.08), (6.0, 0.03)];

/// The noise octaves of the rock's hardness: each a wavelength in nodes and a weight.
const HARDNESS_OCTAVES: [(f64, f32); 2] = [(26.0, 0.8), (8.0, 0.5)];

/// The land before erosion, and the lattice that it is sampled on.
pub struct Uplift {
    /// The land before erosion, without the features that are too fine for the lattice.
    land: Pipeline,
    /// The distance between nodes, in metres.
    pub spacing: f32,
    pub sea_level: f32,
    pub seed: u32,
}

impl Uplift {
    pub fn new(land: &Pipeline, spacing: f32, sea_level: f32, world_seed: u32) -> Self {
        let land = land.smoothed(f64::from(spacing) * FINEST_FEATURE);
        Self { land, spacing, sea_level, seed: hash::purpose(world_seed, "drainage") }
    }

    /// Fills a raster at every `stride`th node. `extent` is in units of `stride` nodes.
    fn sample(&self, extent: Extent, stride: i32, fill: impl Fn(&[f64], &[f64], &mut [f32])) -> Raster<f32> {
        let axis = |first: i32, count: i32| -> Vec<f64> {
            (first..first + count).map(|node| f64::from(node * stride) * f64::from(self.spacing)).collect()
        };
        let xs = &axis(extent.first.x, extent.size.x);
        let zs = &axis(extent.first.y, extent.size.y);
        let mut raster = Raster::filled(extent, 0.0);
        SamplePoints::Grid { xs, zs }.in_batches(|range, xs, zs| fill(xs, zs, &mut raster.values[range]));
        raster
    }

    /// The sum of two octaves of noise, each given as a wavelength in nodes and a weight.
    pub fn noise(&self, extent: Extent, stride: i32, purpose: &str, octaves: [(f64, f32); 2]) -> Raster<f32> {
        let seed = hash::purpose(self.seed, purpose);
        let noises = [0, 1].map(|octave| {
            Noise::perlin(octaves[octave].0 * f64::from(self.spacing), hash::combine(seed, octave as u32))
        });
        self.sample(extent, stride, |xs, zs, sums| {
            let values = &mut [0.0; BATCH_SIZE][..sums.len()];
            for (noise, (_, weight)) in noises.iter().zip(octaves) {
                noise.sample(Simd::best(), xs, zs, values);
                for (sum, value) in sums.iter_mut().zip(&*values) {
                    *sum += weight * value;
                }
            }
        })
    }

    pub fn heights(&self, extent: Extent, stride: i32) -> Raster<f32> {
        self.sample(extent, stride, |xs, zs, heights| {
            heights.copy_from_slice(&self.land.heights(SamplePoints::Points { xs, zs }))
        })
    }

    /// The surface that flow is routed on: `heights` with swells on the land, and the sea's surface in place of its
    /// bed.
    pub fn with_swells(&self, heights: &Raster<f32>, stride: i32) -> Raster<f32> {
        let mut surface = self.noise(heights.extent, stride, "swells", SWELLS);
        let lift: f32 = SWELLS.iter().map(|(_, height)| height).sum();
        surface.merge(heights, |swell, height| {
            if height < self.sea_level { self.sea_level } else { height + (swell + lift).max(0.0) * self.spacing }
        });
        surface
    }

    /// The rock's hardness, from about -1 for the softest to 1 for the hardest.
    pub fn hardness(&self, extent: Extent) -> Raster<f32> {
        self.noise(extent, 1, "hardness", HARDNESS_OCTAVES)
    }
}
