//! The height curve, which moves each height of the layers to another.

use timberline_core::{
    math::{larger, limit},
    settings::{ALTITUDE, settings},
    simd::Simd,
};

settings! {
    struct CurvePoint {
        /// Land of this height...
        from: f32 = 0.0 => ALTITUDE;
        /// ...is moved to this height.
        to: f32 = 0.0 => ALTITUDE;
    }
}

/// Straight lines between the points with rounded corners, and a slope of one beyond them.
#[derive(Clone)]
pub struct Curve {
    shift: f32,
    /// At each corner: its height, the change of slope, and how far the rounding reaches.
    corners: Vec<[f32; 3]>,
}

impl Curve {
    pub fn new(points: &[CurvePoint]) -> Self {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.from.total_cmp(&b.from));
        points.dedup_by(|later, earlier| later.from - earlier.from < 1.0);
        let mut spans = vec![(1.0, f32::INFINITY)];
        spans.extend(
            points
                .windows(2)
                .map(|pair| ((pair[1].to - pair[0].to) / (pair[1].from - pair[0].from), pair[1].from - pair[0].from)),
        );
        spans.push((1.0, f32::INFINITY));
        let corners = points.iter().zip(spans.windows(2)).map(|(point, sides)| {
            [point.from, sides[1].0 - sides[0].0, (0.3 * sides[0].1.min(sides[1].1)).min(1000.0)]
        });
        Self { shift: points.first().map_or(0.0, |first| first.to - first.from), corners: corners.collect() }
    }

    pub fn is_identity(&self) -> bool {
        self.corners.is_empty()
    }

    /// Bends up to a batch of heights.
    pub fn apply(&self, simd: Simd, heights: &mut [f32]) {
        let shifts = &mut [self.shift; crate::area::BATCH][..heights.len()];
        simd.run(
            #[inline(always)]
            || {
                for &[at, bend, reach] in &self.corners {
                    for (shift, &height) in shifts.iter_mut().zip(&*heights) {
                        let near = larger(reach - (height - at).abs(), 0.0);
                        *shift += bend * (larger(height - at, 0.0) + near * near * (0.25 / reach));
                    }
                }
                for (height, shift) in heights.iter_mut().zip(&*shifts) {
                    *height += shift;
                }
            },
        );
    }

    /// Where the heights from `low` to `high` can end up.
    pub fn bounds(&self, simd: Simd, (low, high): (f32, f32)) -> (f32, f32) {
        let mut probes = vec![low, high];
        probes.extend(self.corners.iter().map(|corner| limit(corner[0], low, high)));
        self.apply(simd, &mut probes);
        let rounding = self.corners.iter().map(|[_, bend, reach]| bend.abs() * reach / 4.0).fold(0.0, f32::max);
        let (low, high) = timberline_core::math::extremes(&probes);
        (low - rounding, high + rounding)
    }
}
