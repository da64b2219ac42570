//! All that is solid along vertical lines.

use super::{
    part::Part,
    rock::{DrillCore, RockNoise},
};
use glam::DVec2;
use std::ops::Range;
use timberline_core::{math::smaller, simd::Simd};

/// So many heights of a line are worked on together.
const LANES: usize = 8;

/// About how many metres a point is from the nearest cave and from the nearest arch; negative inside one.
#[derive(Clone, Copy)]
pub struct Clearances {
    pub cave: f32,
    pub arch: f32,
}

impl Clearances {
    /// The one answer that the viewport, the exports and the blocks all go by.
    #[inline]
    pub fn is_solid(self, y: f32, ground: f32) -> bool {
        (y < ground && self.cave > 0.0) || self.arch < 0.0
    }
}

/// The parts near each of a list of places.
pub struct SolidColumns<'a> {
    rock_noise: &'a RockNoise,
    margin: f32,
    /// By place, and then from the lowest.
    parts: Vec<Part>,
    starts: Vec<usize>,
}

impl<'a> SolidColumns<'a> {
    pub(super) fn new(rock_noise: &'a RockNoise, margin: f32, count: usize, mut found: Vec<(usize, Part)>) -> Self {
        found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.span.0.total_cmp(&b.1.span.0)));
        let mut starts = vec![0; count + 1];
        found.iter().for_each(|(index, _)| starts[index + 1] += 1);
        (0..count).for_each(|index| starts[index + 1] += starts[index]);
        Self { rock_noise, margin, parts: found.into_iter().map(|(_, part)| part).collect(), starts }
    }

    /// The lowest and the highest that any part reaches.
    pub fn span(&self) -> (f32, f32) {
        self.parts.iter().fold((f32::MAX, f32::MIN), |(low, high), part| (low.min(part.span.0), high.max(part.span.1)))
    }

    /// The line through the place of that index, which lies at `point`. None if there is only ground.
    pub fn line(&self, index: usize, point: DVec2) -> Option<SolidColumn<'_>> {
        let parts = &self.parts[self.starts[index]..self.starts[index + 1]];
        (!parts.is_empty()).then(|| SolidColumn { parts, margin: self.margin, core: self.rock_noise.core(point) })
    }
}

pub struct SolidColumn<'a> {
    /// From the lowest.
    pub parts: &'a [Part],
    margin: f32,
    core: DrillCore<'a>,
}

impl SolidColumn<'_> {
    /// Neither is more than the margin.
    pub fn at(&self, y: f32) -> Clearances {
        self.at_each(&[y])[0]
    }

    /// Adds the same for each of some `levels` to `samples`.
    pub fn sample(&self, levels: Range<i32>, height: impl Fn(i32) -> f32, samples: &mut Vec<Clearances>) {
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

    /// `ys` rise.
    #[inline(always)]
    fn at_each<const COUNT: usize>(&self, ys: &[f32; COUNT]) -> [Clearances; COUNT] {
        let grain = self.core.at(ys);
        let [mut caves, mut arches] = [[self.margin; COUNT]; 2];
        for part in self.parts.iter().filter(|part| part.span.0 <= ys[COUNT - 1] && ys[0] <= part.span.1) {
            let distances = part.distances(ys, &grain);
            let nearest = if part.adds_rock() { &mut arches } else { &mut caves };
            for (lane, nearest) in nearest.iter_mut().enumerate() {
                let is_spanned = (part.span.0 <= ys[lane]) & (ys[lane] <= part.span.1);
                *nearest = smaller(*nearest, if is_spanned { distances[lane] } else { self.margin });
            }
        }
        std::array::from_fn(|lane| Clearances { cave: caves[lane], arch: arches[lane] })
    }
}
