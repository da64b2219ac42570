//! How much daylight gets into the caves. It fades with the way that it has come through them from the open air.

use super::{
    solidity::SolidField,
    volume::{AirSpan, Levels, SampledVolume},
};
use crate::{
    Terrain,
    area::{Area, axis},
};
use glam::{DVec2, Vec2, Vec3};
use std::{cmp::Reverse, collections::BinaryHeap};
use timberline_core::math::{larger, saturate};

/// No daylight gets further than this many metres.
pub const DAYLIGHT_REACH: f32 = 48.0;

/// The lattice has this many steps across the narrowest passage, and a step is within these limits in metres.
const STEPS_ACROSS: f32 = 2.5;
const STEPS: [f32; 2] = [2.0, 4.0];

/// A gap of this many metres' height counts each metre through it twice.
const NARROW: f32 = 1.5;

/// A metre of rock counts as this many of air. Without it, what is too small for the lattice would be black.
const ROCK_DIMMING: f32 = 7.0;

/// The air of one column, between a floor and a ceiling or the sky.
struct Gap {
    column: usize,
    room: AirSpan,
    /// The length of the way to the open air, and where that ends, from here.
    distance: f32,
    mouth: Vec2,
}

pub struct CaveLight {
    /// The place of its north-west column.
    first: DVec2,
    step: f32,
    width: usize,
    gaps: Vec<Gap>,
    starts: Vec<usize>,
}

impl CaveLight {
    /// A mesh with steps this long is seen only from afar, where [`CaveLight::within`] will do.
    pub const FAR_STEP: f32 = STEPS[1];

    /// For the points of `area`, on a mesh with steps of `spacing`. None if there is only ground.
    pub fn new(solid: &SolidField, terrain: &Terrain, area: Area, spacing: f32) -> Option<Self> {
        let step = (solid.narrowest_passage() / STEPS_ACROSS).floor().clamp(STEPS[0], STEPS[1]).max(spacing);
        let area = area.grown((DAYLIGHT_REACH + 2.0 * step).into());
        let first = (area.min / f64::from(step)).floor();
        let counts = ((area.max / f64::from(step)).ceil() - first).as_uvec2() + 1;
        let [xs, zs] = [0, 1].map(|along| axis(first[along] * f64::from(step), step.into(), counts[along] as usize));
        let volume = SampledVolume::new(solid, terrain, [&xs, &zs], Levels::uneven(step), spacing.max(0.5 * step))?;
        Some(Self::within(&volume, DVec2::new(xs[0], zs[0])))
    }

    /// From a volume that is already sampled, whose north-west column lies at `first`. It knows of no mouth beyond that.
    pub fn within(volume: &SampledVolume, first: DVec2) -> Self {
        let mut cave_light =
            Self { first, step: volume.levels.step, width: volume.width, gaps: Vec::new(), starts: vec![0] };
        for column in 0..volume.grounds.len() {
            for room in volume.rooms(column) {
                let distance = if room.is_open() { 0.0 } else { DAYLIGHT_REACH };
                cave_light.gaps.push(Gap { column, room, distance, mouth: Vec2::ZERO });
            }
            cave_light.starts.push(cave_light.gaps.len());
        }
        cave_light.spread();
        cave_light
    }

    fn size(&self) -> [usize; 2] {
        [self.width, (self.starts.len() - 1) / self.width]
    }

    /// Finds each gap beside this one that it opens into, with the step to it and what that counts as.
    fn openings(&self, number: usize, found: &mut Vec<(usize, Vec2, f32)>) {
        let Gap { column, room, .. } = &self.gaps[number];
        let size = self.size();
        let [across, down] = [column % self.width, column / self.width];
        found.clear();
        for row in down.saturating_sub(1)..(down + 2).min(size[1]) {
            for beside in across.saturating_sub(1)..(across + 2).min(size[0]) {
                let other = row * self.width + beside;
                let step = Vec2::new(beside as f32 - across as f32, row as f32 - down as f32) * self.step;
                for number in (self.starts[other]..self.starts[other + 1]).filter(|_| other != *column) {
                    let theirs = self.gaps[number].room;
                    let opening = room.ceiling.min(theirs.ceiling) - room.floor.max(theirs.floor);
                    found.extend((opening > 0.0).then(|| (number, step, step.length() * (1.0 + NARROW / opening))));
                }
            }
        }
    }

    /// Dijkstra's method, from the gaps beside the open air.
    fn spread(&mut self) {
        let mut waiting = BinaryHeap::new();
        let mut openings = Vec::new();
        for number in 0..self.gaps.len() {
            if self.gaps[number].room.is_open() {
                continue;
            }
            self.openings(number, &mut openings);
            for &(other, step, length) in &openings {
                if self.gaps[other].room.is_open() && length < self.gaps[number].distance {
                    self.gaps[number].distance = length;
                    self.gaps[number].mouth = step;
                    waiting.push(Reverse((length.to_bits(), number)));
                }
            }
        }
        while let Some(Reverse((bits, number))) = waiting.pop() {
            let Gap { distance, mouth, .. } = self.gaps[number];
            if bits != distance.to_bits() {
                continue;
            }
            self.openings(number, &mut openings);
            for &(other, step, length) in &openings {
                if distance + length < self.gaps[other].distance {
                    self.gaps[other].distance = distance + length;
                    self.gaps[other].mouth = mouth - step;
                    waiting.push(Reverse(((distance + length).to_bits(), other)));
                }
            }
        }
    }

    /// From 1 in the open to 0 deep inside, on a surface at `point` and `y` that faces `normal`.
    pub fn daylight(&self, point: DVec2, y: f32, normal: Vec3) -> f32 {
        let ahead = normal * 0.4 * self.step;
        let place = (point + DVec2::new(ahead.x.into(), ahead.z.into()) - self.first) / f64::from(self.step);
        let y = y + ahead.y;
        let corner = place.floor().min(DVec2::from(self.size().map(|count| count as f64 - 2.0)));
        let within = (place - corner).as_vec2();
        let mut nearest = (DAYLIGHT_REACH, Vec2::ZERO);
        for step in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
            let column = (corner.y as usize + step.y as usize) * self.width + corner.x as usize + step.x as usize;
            let offset = (step - within) * self.step;
            for gap in &self.gaps[self.starts[column]..self.starts[column + 1]] {
                let through_rock = larger(larger(gap.room.floor - y, y - gap.room.ceiling) - 0.3 * self.step, 0.0);
                let distance = gap.distance + offset.length() + ROCK_DIMMING * through_rock;
                if distance < nearest.0 {
                    nearest = (distance, gap.mouth + offset);
                }
            }
        }
        let (distance, mouth) = nearest;
        let left = saturate((DAYLIGHT_REACH - distance) / (DAYLIGHT_REACH - 0.7 * self.step.min(STEPS[1])));
        // Further in, the light comes more and more from the mouth alone.
        let facing = 0.5 + 0.5 * mouth.normalize_or_zero().dot(Vec2::new(normal.x, normal.z));
        left * left * (1.0 - saturate(4.0 * (1.0 - left)) * 0.8 * (1.0 - facing))
    }
}
