//! The height curve, which remaps the heights that the layers give.

use timberline_core::{
    math::{fast_clamp, fast_max},
    settings::{ALTITUDE, settings},
    simd::Simd,
};

/// A corner is rounded over this fraction of the shorter segment beside it.
const ROUNDING_FRACTION: f32 = 0.3;
/// The greatest radius of a corner's rounding, in metres.
const MAX_ROUNDING: f32 = 1000.0;

settings! {
    struct CurvePoint {
        /// The height of the land before the curve.
        from: f32 = 0.0 => ALTITUDE;
        /// The height that the curve moves that land to.
        to: f32 = 0.0 => ALTITUDE;
    }
}

/// A piecewise linear function with rounded corners. Beyond its first and last points, its slope is 1.
#[derive(Clone)]
pub struct Curve {
    /// The offset that is added to heights below the first corner, in metres.
    shift: f32,
    /// For each corner: its input height, the change of slope there, and the radius of its rounding in metres.
    corners: Vec<[f32; 3]>,
}

impl Curve {
    /// Builds the curve through `points`, which may be in any order. A point less than a metre above the one before it
    /// is dropped.
    pub fn new(points: &[CurvePoint]) -> Self {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.from.total_cmp(&b.from));
        points.dedup_by(|later, earlier| later.from - earlier.from < 1.0);
        // The slope and the length of each straight segment, including the endless ones at both ends.
        let mut segments = vec![(1.0, f32::INFINITY)];
        segments.extend(
            points
                .windows(2)
                .map(|pair| ((pair[1].to - pair[0].to) / (pair[1].from - pair[0].from), pair[1].from - pair[0].from)),
        );
        segments.push((1.0, f32::INFINITY));
        let corners = points.iter().zip(segments.windows(2)).map(|(point, sides)| {
            let [(slope_below, length_below), (slope_above, length_above)] = [sides[0], sides[1]];
            let radius = (ROUNDING_FRACTION * length_below.min(length_above)).min(MAX_ROUNDING);
            [point.from, slope_above - slope_below, radius]
        });
        Self { shift: points.first().map_or(0.0, |first| first.to - first.from), corners: corners.collect() }
    }

    pub fn is_identity(&self) -> bool {
        self.corners.is_empty()
    }

    /// Remaps `heights`, of which there may be at most one batch.
    pub fn apply(&self, simd: Simd, heights: &mut [f32]) {
        let shifts = &mut [self.shift; crate::area::BATCH_SIZE][..heights.len()];
        simd.run(
            #[inline(always)]
            || {
                for &[corner_height, slope_change, radius] in &self.corners {
                    for (shift, &height) in shifts.iter_mut().zip(&*heights) {
                        let near = fast_max(radius - (height - corner_height).abs(), 0.0);
                        *shift +=
                            slope_change * (fast_max(height - corner_height, 0.0) + near * near * (0.25 / radius));
                    }
                }
                for (height, shift) in heights.iter_mut().zip(&*shifts) {
                    *height += shift;
                }
            },
        );
    }

    /// The bounds, after remapping, of the heights from `low` to `high`.
    pub fn bounds(&self, simd: Simd, (low, high): (f32, f32)) -> (f32, f32) {
        let mut probes = vec![low, high];
        probes.extend(self.corners.iter().map(|corner| fast_clamp(corner[0], low, high)));
        self.apply(simd, &mut probes);
        let rounding =
            self.corners.iter().map(|[_, slope_change, radius]| slope_change.abs() * radius / 4.0).fold(0.0, f32::max);
        let (low, high) = timberline_core::math::min_max(&probes);
        (low - rounding, high + rounding)
    }
}
