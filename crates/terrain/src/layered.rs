//! The land before erosion: its layers, warped, stacked and bent by the height curve, and what was put on them by hand.

use crate::{
    area::{Area, BATCH, SamplePoints},
    noise::Noise,
    profile::Curve,
    stack::{LayerStack, WarpedPoints},
    strokes::index::{StrokeIndex, Unsculpted},
    uplands::Uplands,
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{progress::StopSignal, settings::WORLD_REACH, simd::Simd};

#[derive(Clone)]
pub struct Layered {
    pub stack: LayerStack,
    /// The noises for x and for z, and how far they push.
    pub warp: Option<([Noise; 2], f32)>,
    pub curve: Curve,
    pub uplands: Arc<Uplands>,
    /// The strokes that come before erosion, with the land under them in all its detail.
    strokes: Option<(Arc<StrokeIndex>, Arc<Self>)>,
}

impl Layered {
    pub fn new(
        stack: LayerStack,
        warp: Option<([Noise; 2], f32)>,
        curve: Curve,
        uplands: Uplands,
        strokes: StrokeIndex,
    ) -> Self {
        let bare = Self { stack, warp, curve, uplands: Arc::new(uplands), strokes: None };
        Self { strokes: (!strokes.is_blank()).then(|| (Arc::new(strokes), Arc::new(bare.clone()))), ..bare }
    }

    /// The same land without those of the layers' features that are finer than `size` metres.
    pub fn smoothed(&self, size: f64) -> Self {
        Self { stack: self.stack.smoothed(size), ..self.clone() }
    }

    /// Whether anything that was placed or painted may lie within `margin` of `places`.
    pub fn is_placed_near(&self, places: SamplePoints, margin: f64) -> bool {
        self.strokes.is_some() || self.stack.has_painted_mask() || self.uplands.are_near(places, margin)
    }

    /// Heights at up to [`BATCH`] places.
    pub fn sample(&self, simd: Simd, xs: &[f64], zs: &[f64], heights: &mut [f32]) {
        let mut room = [[0.0; BATCH]; 2];
        let places = self.warp(simd, xs, zs, &mut room);
        self.stack.sample(simd, places, heights, None);
        self.finish(simd, places.unwarped, heights);
    }

    /// Turns the stack's heights into the land's.
    pub fn finish(&self, simd: Simd, places: SamplePoints, heights: &mut [f32]) {
        self.curve.apply(simd, heights);
        self.uplands.raise(simd, places, heights);
        let Some((canvas, bare)) = &self.strokes else { return };
        let unsculpted = |places: SamplePoints| {
            let mut heights = vec![0.0; places.count()];
            places.in_batches(|range, xs, zs| bare.sample(simd, xs, zs, &mut heights[range]));
            heights
        };
        // What is solved on these heights is kept, so this work is never stopped.
        canvas.sculpt(places, heights, None, Unsculpted { heights: &unsculpted, stop: &StopSignal::default() });
    }

    /// Heights that it never leaves, found without sampling it.
    pub fn bounds(&self, simd: Simd) -> (f32, f32) {
        let bounds = self.uplands.bounds(self.curve.bounds(simd, self.stack.bounds()));
        let world = Area::around([DVec2::ZERO]).grown(2.0 * WORLD_REACH);
        self.strokes.as_ref().map_or(bounds, |(canvas, _)| canvas.bounds(world, bounds))
    }

    pub fn warp<'a>(
        &self,
        simd: Simd,
        xs: &'a [f64],
        zs: &'a [f64],
        warped: &'a mut [[f64; BATCH]; 2],
    ) -> WarpedPoints<'a> {
        let unwarped = SamplePoints::Points { xs, zs };
        let Some((noises, amount)) = &self.warp else { return WarpedPoints { xs, zs, unwarped } };
        let pushes = &mut [0.0; BATCH][..xs.len()];
        for ((noise, from), to) in noises.iter().zip([xs, zs]).zip(warped.iter_mut()) {
            noise.sample(simd, xs, zs, pushes);
            simd.run(
                #[inline(always)]
                || {
                    for ((to, from), push) in to.iter_mut().zip(from).zip(&*pushes) {
                        *to = from + f64::from(push * amount);
                    }
                },
            );
        }
        WarpedPoints { xs: &warped[0][..xs.len()], zs: &warped[1][..xs.len()], unwarped }
    }
}
