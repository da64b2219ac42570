//! Finds the nearest point on a polyline, for many sample points at once.

use glam::DVec2;
use std::ops::Range;
use timberline_core::{math::lerp, simd::Simd};

/// The point on a centre line that is nearest to a sample point.
#[derive(Clone, Copy)]
pub struct NearestPoint {
    /// The distance between the two points, in metres.
    pub distance: f32,
    /// The index of the segment that the nearest point lies on.
    pub segment: usize,
    /// The fraction of the way along that segment, from 0 to 1.
    pub along: f32,
}

impl NearestPoint {
    /// The entry for a sample point that is too far from the line to be measured.
    pub const NONE: Self = Self { distance: f32::INFINITY, segment: 0, along: 0.0 };

    /// Interpolates `values`, which has one entry for each point of the line, at this point.
    pub fn interpolate(&self, values: &[f32]) -> f32 {
        lerp(values[self.segment], values[self.segment + 1], self.along)
    }
}

/// The most points in a [`NearestBatch`].
const CAPACITY: usize = 64;

/// Sample points that wait to be measured against one run of segments. They are kept in arrays, so that the loop over
/// them vectorises.
pub(super) struct NearestBatch {
    count: usize,
    indices: [usize; CAPACITY],
    xs: [f64; CAPACITY],
    zs: [f64; CAPACITY],
    /// The distance that a segment must beat, in metres.
    distances: [f32; CAPACITY],
}

impl NearestBatch {
    pub const EMPTY: Self =
        Self { count: 0, indices: [0; CAPACITY], xs: [0.0; CAPACITY], zs: [0.0; CAPACITY], distances: [0.0; CAPACITY] };

    pub fn is_full(&self) -> bool {
        self.count == CAPACITY
    }

    pub fn push(&mut self, index: usize, point: DVec2, distance: f32) {
        let at = self.count;
        (self.indices[at], self.xs[at], self.zs[at], self.distances[at]) = (index, point.x, point.y, distance);
        self.count += 1;
    }

    /// Updates `nearest` for each point that has a nearer one of the `segments` of `line`, and empties the batch.
    pub fn flush(&mut self, line: &[DVec2], segments: Range<usize>, nearest: &mut [NearestPoint]) {
        const NONE: u32 = u32::MAX;
        let count = std::mem::take(&mut self.count);
        if count == 0 {
            return;
        }
        let mut winners = [NONE; CAPACITY];
        let mut alongs = [0.0; CAPACITY];
        Simd::best().run(
            #[inline(always)]
            || {
                for segment in segments {
                    let ends = [line[segment], line[segment + 1]];
                    for i in 0..CAPACITY {
                        let (distance, along) = nearest_between(ends, DVec2::new(self.xs[i], self.zs[i]));
                        let is_nearer = distance < self.distances[i];
                        self.distances[i] = if is_nearer { distance } else { self.distances[i] };
                        alongs[i] = if is_nearer { along } else { alongs[i] };
                        winners[i] = if is_nearer { segment as u32 } else { winners[i] };
                    }
                }
            },
        );
        for i in (0..count).filter(|&i| winners[i] != NONE) {
            nearest[self.indices[i]] =
                NearestPoint { distance: self.distances[i], segment: winners[i] as usize, along: alongs[i] };
        }
    }
}

/// The distance from `point` to a segment, and how far along the segment its nearest point lies, from 0 to 1.
#[inline(always)]
pub(super) fn nearest_between([start, end]: [DVec2; 2], point: DVec2) -> (f32, f32) {
    let step = (end - start).as_vec2();
    let offset = (point - start).as_vec2();
    let along = (offset.dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
    ((offset - step * along).length(), along)
}
