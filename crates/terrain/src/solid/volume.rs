//! The solid field, sampled on a 3D lattice. Only the stretches of each column that are near a cave or an arch are
//! sampled.

use super::{
    column::SignedDistances,
    field::{MARGIN_STEPS, SolidField},
};
use crate::{Terrain, area::SamplePoints};
use glam::DVec2;
use std::ops::Range;
use timberline_core::math::fast_min;

/// The evenly spaced heights of a lattice, in metres.
#[derive(Clone, Copy)]
pub struct Levels {
    /// The height of level 0.
    pub zero: f32,
    pub step: f32,
}

impl Levels {
    /// Levels that are offset from round heights, where flat ground tends to lie.
    pub fn off_round_heights(step: f32) -> Self {
        Self { zero: 0.37 * step, step }
    }

    #[inline]
    pub fn height(self, level: i32) -> f32 {
        self.zero + level as f32 * self.step
    }

    /// The highest level that is lower than `y`.
    #[inline]
    pub fn below(self, y: f32) -> i32 {
        let nearest = ((y - self.zero) / self.step + 0.5).floor() as i32;
        nearest - i32::from(self.height(nearest) >= y)
    }
}

/// A run of consecutive levels that were sampled in one column.
struct Stretch {
    levels: Range<i32>,
    /// The index of the stretch's first sample.
    first: usize,
}

/// Signed distances on a lattice. The columns are stored row by row from the north-west.
pub struct SampledVolume {
    pub levels: Levels,
    /// The number of columns in a row.
    pub width: usize,
    /// The height of the ground at each column.
    pub ground_heights: Vec<f32>,
    /// The lowest and the highest height that was sampled.
    pub span: (f32, f32),
    /// The distance, in metres, at which the signed distances are capped.
    margin: f32,
    samples: Vec<SignedDistances>,
    stretches: Vec<Stretch>,
    flips: Vec<i32>,
    /// Where each column's stretches and transitions start.
    starts: Vec<[u32; 2]>,
}

impl SampledVolume {
    /// Samples the grid of `xs` and `zs`, or returns `None` if it has only plain ground. `step` is the lattice's
    /// longest step, in metres.
    pub fn new(
        solid: &SolidField,
        terrain: &Terrain,
        [xs, zs]: [&[f64]; 2],
        levels: Levels,
        step: f32,
    ) -> Option<Self> {
        let points = SamplePoints::Grid { xs, zs };
        solid.may_touch(terrain, points.area(), step).then_some(())?;
        let grounds = terrain.heights(points);
        let solid_columns = solid.solid_columns(terrain, points, &grounds, step);
        let span = Some(solid_columns.span()).filter(|(low, high)| low < high)?;
        let (samples, stretches, flips) = Default::default();
        let margin = MARGIN_STEPS * step;
        let starts = vec![[0; 2]];
        let mut volume =
            Self { levels, width: xs.len(), ground_heights: grounds, span, margin, samples, stretches, flips, starts };
        for column in 0..points.count() {
            let first_stretch = volume.stretches.len();
            if let Some(solid_column) =
                solid_columns.column(column, DVec2::new(xs[column % xs.len()], zs[column / xs.len()]))
            {
                for primitive in solid_column.primitives {
                    let [start, end] = [primitive.span.0, primitive.span.1].map(|y| levels.below(y) + 1);
                    let added = match volume.stretches[first_stretch..].last_mut() {
                        Some(last) if start <= last.levels.end => {
                            let added = last.levels.end..end;
                            last.levels.end = last.levels.end.max(end);
                            added
                        }
                        _ => {
                            volume.stretches.push(Stretch { levels: start..end, first: volume.samples.len() });
                            start..end
                        }
                    };
                    solid_column.sample(added, |level| levels.height(level), &mut volume.samples);
                }
            }
            volume.find_transitions(column, first_stretch);
            volume.starts.push([volume.stretches.len() as u32, volume.flips.len() as u32]);
        }
        Some(volume)
    }

    /// Records where the newest column changes between solid and air. Its stretches start at `first_stretch`.
    fn find_transitions(&mut self, column: usize, first_stretch: usize) {
        let ground = self.ground_heights[column];
        let lowest_air = self.levels.below(ground) + 1;
        let mut is_solid = true;
        let mut set = |level: i32, wanted: bool| {
            if std::mem::replace(&mut is_solid, wanted) != wanted {
                self.flips.push(level - 1);
            }
        };
        let mut unsampled = i32::MIN;
        for Stretch { levels, first } in
            self.stretches[first_stretch..].iter().filter(|stretch| !stretch.levels.is_empty())
        {
            if (unsampled..levels.start).contains(&lowest_air) {
                set(lowest_air, false);
            }
            for (level, sample) in levels.clone().zip(&self.samples[*first..]) {
                set(level, sample.is_solid(self.levels.height(level), ground));
            }
            unsampled = levels.end;
            set(unsampled, unsampled < lowest_air);
        }
        set(lowest_air.max(unsampled), false);
    }

    fn stretches(&self, column: usize) -> &[Stretch] {
        &self.stretches[self.starts[column][0] as usize..self.starts[column + 1][0] as usize]
    }

    /// The levels just above which a column changes between solid and air, from the lowest up. A column starts solid
    /// and ends as air.
    #[inline]
    pub fn transitions(&self, column: usize) -> &[i32] {
        &self.flips[self.starts[column][1] as usize..self.starts[column + 1][1] as usize]
    }

    /// The number of floors and ceilings in the volume, apart from the ground's own surface.
    pub fn cave_transition_count(&self) -> usize {
        self.flips.len() - self.ground_heights.len()
    }

    /// Whether a column has only plain ground, with no cave or arch near it.
    #[inline]
    pub fn is_plain(&self, column: usize) -> bool {
        self.starts[column][0] == self.starts[column + 1][0]
    }

    /// The signed distances at a lattice point. Both equal the margin where nothing was sampled.
    #[inline]
    pub fn at(&self, column: usize, level: i32) -> SignedDistances {
        match self.stretches(column).iter().find(|stretch| stretch.levels.contains(&level)) {
            Some(stretch) => self.samples[stretch.first + (level - stretch.levels.start) as usize],
            None => SignedDistances { cave: self.margin, arch: self.margin },
        }
    }

    /// Whether a signed distance is a true one, and not just the cap.
    #[inline]
    pub fn is_below_margin(&self, distance: f32) -> bool {
        distance < self.margin
    }

    /// Whether a cave or an arch is nearer than `reach` to a column at any of the `wanted` levels.
    pub fn is_within(&self, reach: f32, column: usize, wanted: Range<i32>) -> bool {
        self.stretches(column).iter().any(|Stretch { levels, first }| {
            (wanted.start.max(levels.start)..wanted.end.min(levels.end)).any(|level| {
                let sample = self.samples[first + (level - levels.start) as usize];
                fast_min(sample.cave, sample.arch) < reach
            })
        })
    }

    /// Where the surface cuts the edge between two lattice points, of which exactly one is solid. Each point is given
    /// as a column and a level.
    pub fn crossing(&self, ends: [(usize, i32); 2]) -> Crossing {
        let heights = ends.map(|(_, level)| self.levels.height(level));
        let samples = ends.map(|(column, level)| self.at(column, level));
        let depths = [0, 1].map(|end| self.ground_heights[ends[end].0] - heights[end]);
        let solid = usize::from(!samples[0].is_solid(heights[0], self.ground_heights[ends[0].0]));
        // The share of the edge, from its solid end, at which a value falls to zero. It is -1 if the value is not
        // positive at that end, and 2 if it never falls to zero.
        let zero = |values: [f32; 2]| match (values[solid], values[1 - solid]) {
            (from, _) if from <= 0.0 => -1.0,
            (_, to) if to > 0.0 => 2.0,
            (from, to) => from / (from - to),
        };
        let of_ground = (zero(depths), Boundary::Ground);
        let of_cave = (zero(samples.map(|sample| sample.cave)), Boundary::Cave);
        let of_arch = (zero(samples.map(|sample| -sample.arch)), Boundary::Arch);
        let of_land = if of_cave.0 < of_ground.0 { of_cave } else { of_ground };
        let (share, boundary) = if of_arch.0 > of_land.0 { of_arch } else { of_land };
        Crossing { share: if solid == 0 { share } else { 1.0 - share }, boundary }
    }

    /// A column's spans of air, from the lowest up.
    pub fn air_spans(&self, column: usize) -> impl Iterator<Item = AirSpan> {
        let height = move |&level: &i32| {
            self.levels.height(level) + self.levels.step * self.crossing([(column, level), (column, level + 1)]).share
        };
        let air_span =
            move |ends: &[i32]| AirSpan { floor: height(&ends[0]), ceiling: ends.get(1).map_or(f32::INFINITY, height) };
        self.transitions(column).chunks(2).map(air_span)
    }
}

/// Air between two heights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AirSpan {
    pub floor: f32,
    /// The height of the ceiling, which is infinite under the open sky.
    pub ceiling: f32,
}

impl AirSpan {
    pub fn open(floor: f32) -> Self {
        Self { floor, ceiling: f32::INFINITY }
    }

    pub fn is_open(self) -> bool {
        self.ceiling.is_infinite()
    }
}

/// The kind of surface that separates solid from air.
#[derive(Clone, Copy, PartialEq)]
pub enum Boundary {
    Ground,
    Cave,
    Arch,
}

/// The point at which the surface cuts a lattice edge.
pub struct Crossing {
    /// The share of the edge's length from its first end.
    pub share: f32,
    pub boundary: Boundary,
}
