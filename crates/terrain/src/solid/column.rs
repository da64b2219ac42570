//! Signed distances to caves and arches along vertical lines, which are called columns.

use super::{
    primitive::Primitive,
    rock::{RockColumn, RockNoise},
};
use glam::DVec2;
use std::ops::Range;
use timberline_core::{math::fast_min, simd::Simd};

/// The number of heights in a column that are evaluated together.
const LANES: usize = 8;

/// The approximate signed distances from a point to the nearest cave and the nearest arch, in metres. Each is negative
/// inside its feature.
#[derive(Clone, Copy)]
pub struct SignedDistances {
    pub cave: f32,
    pub arch: f32,
}

impl SignedDistances {
    /// Whether the point at height `y` is solid. The viewport, the exports and the blocks all use this one rule.
    #[inline]
    pub fn is_solid(self, y: f32, ground: f32) -> bool {
        (y < ground && self.cave > 0.0) || self.arch < 0.0
    }
}

/// The primitives near each column of a list.
pub struct SolidColumns<'a> {
    rock_noise: &'a RockNoise,
    /// The distance, in metres, at which signed distances are capped.
    margin: f32,
    /// The primitives, sorted by column and then from the lowest up.
    primitives: Vec<Primitive>,
    /// Where each column's run of `primitives` starts, and where the last one ends.
    starts: Vec<usize>,
}

impl<'a> SolidColumns<'a> {
    pub(super) fn new(
        rock_noise: &'a RockNoise,
        margin: f32,
        count: usize,
        mut found: Vec<(usize, Primitive)>,
    ) -> Self {
        found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.span.0.total_cmp(&b.1.span.0)));
        let mut starts = vec![0; count + 1];
        found.iter().for_each(|(index, _)| starts[index + 1] += 1);
        (0..count).for_each(|index| starts[index + 1] += starts[index]);
        Self { rock_noise, margin, primitives: found.into_iter().map(|(_, primitive)| primitive).collect(), starts }
    }

    /// The lowest and the highest height that any primitive reaches.
    pub fn span(&self) -> (f32, f32) {
        self.primitives.iter().fold((f32::MAX, f32::MIN), |(low, high), primitive| {
            (low.min(primitive.span.0), high.max(primitive.span.1))
        })
    }

    /// The column with this index, which lies at `point`. Returns `None` if it has only plain ground.
    pub fn column(&self, index: usize, point: DVec2) -> Option<SolidColumn<'_>> {
        let primitives = &self.primitives[self.starts[index]..self.starts[index + 1]];
        (!primitives.is_empty()).then(|| SolidColumn {
            primitives,
            margin: self.margin,
            rock_column: self.rock_noise.rock_column(point),
        })
    }
}

/// One column, with the primitives that are near it.
pub struct SolidColumn<'a> {
    /// The primitives, from the lowest up.
    pub primitives: &'a [Primitive],
    margin: f32,
    rock_column: RockColumn<'a>,
}

impl SolidColumn<'_> {
    /// The signed distances at height `y`, capped at the margin.
    pub fn at(&self, y: f32) -> SignedDistances {
        self.at_each(&[y])[0]
    }

    /// Appends the signed distances at each of `levels` to `samples`.
    pub fn sample(&self, levels: Range<i32>, height: impl Fn(i32) -> f32, samples: &mut Vec<SignedDistances>) {
        Simd::best().run(
            #[inline(always)]
            || {
                for first in levels.clone().step_by(LANES) {
                    let found = self.at_each::<LANES>(&std::array::from_fn(|lane| height(first + lane as i32)));
                    samples.extend(&found[..LANES.min((levels.end - first) as usize)]);
                }
            },
        );
    }

    /// The signed distances at several heights, which must be in rising order.
    #[inline(always)]
    fn at_each<const COUNT: usize>(&self, ys: &[f32; COUNT]) -> [SignedDistances; COUNT] {
        let grain = self.rock_column.at(ys);
        let [mut caves, mut arches] = [[self.margin; COUNT]; 2];
        for primitive in
            self.primitives.iter().filter(|primitive| primitive.span.0 <= ys[COUNT - 1] && ys[0] <= primitive.span.1)
        {
            let distances = primitive.distances(ys, &grain);
            let nearest = if primitive.adds_rock() { &mut arches } else { &mut caves };
            for (lane, nearest) in nearest.iter_mut().enumerate() {
                let is_spanned = (primitive.span.0 <= ys[lane]) & (ys[lane] <= primitive.span.1);
                *nearest = fast_min(*nearest, if is_spanned { distances[lane] } else { self.margin });
            }
        }
        std::array::from_fn(|lane| SignedDistances { cave: caves[lane], arch: arches[lane] })
    }
}
