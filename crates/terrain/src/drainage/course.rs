//! The line of one river: from a few points on the lattice to a smooth, winding course.

use glam::Vec2;
use std::f32::consts::TAU;
use timberline_core::{
    hash::Random,
    math::{larger, lerp, limit, saturate, sin_cos, smaller},
};

/// Points from one node to the next.
const SUBDIVISIONS: usize = 6;

/// A meander's length in nodes: the shortest, and how it grows with the root of the area.
const SHORTEST_MEANDER: f32 = 1.25;
const MEANDER_LENGTH: f32 = 0.034;
/// How far a meander swings, per its length.
const SWING: f32 = 0.2;
/// A river this steep, in spacings per node, swings half as far.
const STRAIGHT_GRADIENT: f32 = 0.04;

/// A point of a river's course. Distances count nodes.
#[derive(Clone, Copy)]
pub struct CoursePoint {
    pub position: Vec2,
    /// In metres.
    pub level: f32,
    pub area: f32,
    /// How far the river may swing to each side.
    pub room: f32,
}

impl CoursePoint {
    fn mixed(self, other: Self, t: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, t),
            level: lerp(self.level, other.level, t),
            area: lerp(self.area, other.area, t),
            room: lerp(self.room, other.room, t),
        }
    }
}

/// A smooth line from the first of `points` to the last, which cuts the corners at the others.
pub fn rounded(points: &[CoursePoint]) -> Vec<CoursePoint> {
    let mut course = Vec::with_capacity(points.len() * SUBDIVISIONS);
    let last = points.len() - 1;
    for (index, &corner) in points.iter().enumerate() {
        let from = points[index.saturating_sub(1)].mixed(corner, 0.5);
        let to = corner.mixed(points[last.min(index + 1)], 0.5);
        let is_end = index == 0 || index == last;
        let steps = if is_end { SUBDIVISIONS / 2 } else { SUBDIVISIONS };
        for t in (0..steps).map(|step| step as f32 / steps as f32) {
            course.push(if is_end { from.mixed(to, t) } else { from.mixed(corner, t).mixed(corner.mixed(to, t), t) });
        }
    }
    course.push(points[last]);
    course
}

/// Swings a course from side to side. Each bend has a length and a reach of its own, and both ends stay.
pub fn meander(course: &mut [CoursePoint], amount: f32, spacing: f32, random: &mut Random) {
    let straight = course.to_vec();
    let mut phase = random.unit();
    let mut bend = Vec2::ONE;
    let mut wanted = bend;
    for index in 1..course.len().saturating_sub(1) {
        let point = straight[index];
        let before = straight[index.saturating_sub(SUBDIVISIONS / 2)];
        let after = straight[(index + SUBDIVISIONS / 2).min(course.len() - 1)];
        let span = larger(after.position.distance(before.position), 1e-3);
        let along = (after.position - before.position) / span;
        let length = (SHORTEST_MEANDER + MEANDER_LENGTH * point.area.sqrt()) * bend.x;
        let step = point.position.distance(straight[index - 1].position) / length;
        if (2.0 * (phase + step)).floor() > (2.0 * phase).floor() {
            wanted = Vec2::new(random.between(0.7, 1.7), random.between(0.25, 1.5));
        }
        phase = (phase + step).fract();
        bend = bend.lerp(wanted, saturate(6.0 * step));

        let steep = (before.level - after.level) / (span * spacing * STRAIGHT_GRADIENT);
        let from_end = index.min(course.len() - 1 - index) as f32 / SUBDIVISIONS as f32;
        let freedom = amount * larger(1.0 / (1.0 + steep * steep), 0.3) * smaller(from_end, 1.0);
        let swing = smaller(SWING * length * bend.y * freedom, point.room);
        // Hurrying through each crest and lingering between them turns waves into loops.
        let looping = limit(swing / length, 0.0, 0.3) * 0.36 * length;
        let (sine, cosine) = sin_cos(TAU * phase);
        course[index].position += along.perp() * swing * sine - along * looping * 2.0 * sine * cosine;
    }
}
