//! The daylight inside caves. It fades with the length of the shortest path through them from the open air.

use super::{
    field::SolidField,
    volume::{AirSpan, Levels, SampledVolume},
};
use crate::{
    Terrain,
    area::{Area, axis},
};
use glam::{DVec2, Vec2, Vec3};
use std::{cmp::Reverse, collections::BinaryHeap};
use timberline_core::math::{fast_max, saturate};

/// The longest path that daylight travels into a cave, in metres.
pub const DAYLIGHT_REACH: f32 = 48.0;

/// The number of lattice steps across the narrowest passage.
const STEPS_ACROSS: f32 = 2.5;
/// The shortest and the longest lattice step, in metres.
const STEP_LIMITS: [f32; 2] = [2.0, 4.0];

/// The height of an opening, in metres, through which each metre of path counts as two.
const NARROW_OPENING: f32 = 1.5;

/// A metre of rock counts as this many metres of air. If rock let no light through, features that are too small for the
/// lattice would be black.
const ROCK_DIMMING: f32 = 7.0;

/// One span of air in a column, which is a node of the graph that light spreads through.
struct Gap {
    column: usize,
    span: AirSpan,
    /// The weighted length of the shortest path to the open air, in metres.
    distance: f32,
    /// The horizontal offset from here to where that path reaches the open air, in metres.
    mouth: Vec2,
}

/// The distance to the open air from each span of air on a lattice.
pub struct CaveLight {
    /// The world position of the north-west column.
    first: DVec2,
    step: f32,
    width: usize,
    gaps: Vec<Gap>,
    /// Where each column's run of `gaps` starts, and where the last one ends.
    starts: Vec<usize>,
}

impl CaveLight {
    /// A mesh whose steps are this many metres or more is seen only from afar. For such a mesh, light from its own
    /// volume is good enough.
    pub const FAR_STEP: f32 = STEP_LIMITS[1];

    /// The light for the points of `area`, on a mesh with steps of `spacing` metres. Returns `None` if there is only
    /// plain ground.
    pub fn new(solid: &SolidField, terrain: &Terrain, area: Area, spacing: f32) -> Option<Self> {
        let step =
            (solid.narrowest_passage() / STEPS_ACROSS).floor().clamp(STEP_LIMITS[0], STEP_LIMITS[1]).max(spacing);
        let area = area.grown((DAYLIGHT_REACH + 2.0 * step).into());
        let first = (area.min / f64::from(step)).floor();
        let counts = ((area.max / f64::from(step)).ceil() - first).as_uvec2() + 1;
        let [xs, zs] = [0, 1].map(|along| axis(first[along] * f64::from(step), step.into(), counts[along] as usize));
        let volume =
            SampledVolume::new(solid, terrain, [&xs, &zs], Levels::off_round_heights(step), spacing.max(0.5 * step))?;
        Some(Self::from_volume(&volume, DVec2::new(xs[0], zs[0])))
    }

    /// The light in a volume that is already sampled, whose north-west column lies at `first`. Cave mouths outside the
    /// volume give no light.
    pub fn from_volume(volume: &SampledVolume, first: DVec2) -> Self {
        let mut cave_light =
            Self { first, step: volume.levels.step, width: volume.width, gaps: Vec::new(), starts: vec![0] };
        for column in 0..volume.ground_heights.len() {
            for span in volume.air_spans(column) {
                let distance = if span.is_open() { 0.0 } else { DAYLIGHT_REACH };
                cave_light.gaps.push(Gap { column, span, distance, mouth: Vec2::ZERO });
            }
            cave_light.starts.push(cave_light.gaps.len());
        }
        cave_light.spread();
        cave_light
    }

    fn size(&self) -> [usize; 2] {
        [self.width, (self.starts.len() - 1) / self.width]
    }

    /// Fills `found` with the neighbouring gaps that a gap opens into: each one's index, the offset to it, and the
    /// weighted length of that step.
    fn openings(&self, gap_index: usize, found: &mut Vec<(usize, Vec2, f32)>) {
        let Gap { column, span, .. } = &self.gaps[gap_index];
        let size = self.size();
        let [across, down] = [column % self.width, column / self.width];
        found.clear();
        for row in down.saturating_sub(1)..(down + 2).min(size[1]) {
            for beside in across.saturating_sub(1)..(across + 2).min(size[0]) {
                let other = row * self.width + beside;
                let step = Vec2::new(beside as f32 - across as f32, row as f32 - down as f32) * self.step;
                for gap_index in (self.starts[other]..self.starts[other + 1]).filter(|_| other != *column) {
                    let theirs = self.gaps[gap_index].span;
                    let opening = span.ceiling.min(theirs.ceiling) - span.floor.max(theirs.floor);
                    found.extend(
                        (opening > 0.0).then(|| (gap_index, step, step.length() * (1.0 + NARROW_OPENING / opening))),
                    );
                }
            }
        }
    }

    /// Finds each gap's shortest path by Dijkstra's algorithm, starting from the gaps beside the open air.
    fn spread(&mut self) {
        let mut queue = BinaryHeap::new();
        let mut openings = Vec::new();
        for gap_index in 0..self.gaps.len() {
            if self.gaps[gap_index].span.is_open() {
                continue;
            }
            self.openings(gap_index, &mut openings);
            for &(other, step, length) in &openings {
                if self.gaps[other].span.is_open() && length < self.gaps[gap_index].distance {
                    self.gaps[gap_index].distance = length;
                    self.gaps[gap_index].mouth = step;
                    queue.push(Reverse((length.to_bits(), gap_index)));
                }
            }
        }
        while let Some(Reverse((bits, gap_index))) = queue.pop() {
            let Gap { distance, mouth, .. } = self.gaps[gap_index];
            if bits != distance.to_bits() {
                continue;
            }
            self.openings(gap_index, &mut openings);
            for &(other, step, length) in &openings {
                if distance + length < self.gaps[other].distance {
                    self.gaps[other].distance = distance + length;
                    self.gaps[other].mouth = mouth - step;
                    queue.push(Reverse(((distance + length).to_bits(), other)));
                }
            }
        }
    }

    /// The daylight on a surface at `point` and `y` that faces `normal`, from 1 in the open to 0 deep inside.
    pub fn daylight(&self, point: DVec2, y: f32, normal: Vec3) -> f32 {
        let ahead = normal * 0.4 * self.step;
        let on_lattice = (point + DVec2::new(ahead.x.into(), ahead.z.into()) - self.first) / f64::from(self.step);
        let y = y + ahead.y;
        let corner = on_lattice.floor().min(DVec2::from(self.size().map(|count| count as f64 - 2.0)));
        let within = (on_lattice - corner).as_vec2();
        let mut nearest = (DAYLIGHT_REACH, Vec2::ZERO);
        for step in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
            let column = (corner.y as usize + step.y as usize) * self.width + corner.x as usize + step.x as usize;
            let offset = (step - within) * self.step;
            for gap in &self.gaps[self.starts[column]..self.starts[column + 1]] {
                let through_rock = fast_max(fast_max(gap.span.floor - y, y - gap.span.ceiling) - 0.3 * self.step, 0.0);
                let distance = gap.distance + offset.length() + ROCK_DIMMING * through_rock;
                if distance < nearest.0 {
                    nearest = (distance, gap.mouth + offset);
                }
            }
        }
        let (distance, mouth) = nearest;
        let remaining = saturate((DAYLIGHT_REACH - distance) / (DAYLIGHT_REACH - 0.7 * self.step.min(STEP_LIMITS[1])));
        // Deeper in, more of the light comes from the mouth alone, so surfaces that face away from it are darker.
        let facing = 0.5 + 0.5 * mouth.normalize_or_zero().dot(Vec2::new(normal.x, normal.z));
        remaining * remaining * (1.0 - saturate(4.0 * (1.0 - remaining)) * 0.8 * (1.0 - facing))
    }
}
