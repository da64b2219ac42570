//! Turns the few lattice points of a river into a smooth, meandering centre line.

use glam::Vec2;
use std::f32::consts::TAU;
use timberline_core::{
    hash::Random,
    math::{fast_clamp, fast_max, fast_min, fast_sin_cos, lerp, saturate},
};

/// The number of course points from one node to the next.
const SUBDIVISIONS: usize = 6;

/// The wavelength of the shortest meander, in nodes.
const SHORTEST_MEANDER: f32 = 1.25;
/// How a meander's wavelength grows with the square root of the drainage area. Both are counted in nodes.
const WAVELENGTH_GROWTH: f32 = 0.034;
/// A meander's amplitude, as a share of its wavelength.
const AMPLITUDE_SHARE: f32 = 0.2;
/// The gradient at which a river's meanders have half their amplitude.
const HALF_AMPLITUDE_GRADIENT: f32 = 0.04;

/// A point of a river's centre line.
#[derive(Clone, Copy)]
pub struct CoursePoint {
    /// The position in nodes from the raster's first.
    pub position: Vec2,
    /// The height of the valley floor, in metres.
    pub level: f32,
    /// The drainage area, in nodes.
    pub area: f32,
    /// How far the river may meander to each side, in nodes.
    pub room: f32,
}

impl CoursePoint {
    fn lerp_to(self, other: Self, t: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, t),
            level: lerp(self.level, other.level, t),
            area: lerp(self.area, other.area, t),
            room: lerp(self.room, other.room, t),
        }
    }
}

/// A quadratic B-spline from the first of `points` to the last, which rounds the corners at the others.
pub fn smooth_course(points: &[CoursePoint]) -> Vec<CoursePoint> {
    let mut course = Vec::with_capacity(points.len() * SUBDIVISIONS);
    let last = points.len() - 1;
    for (index, &corner) in points.iter().enumerate() {
        let from = points[index.saturating_sub(1)].lerp_to(corner, 0.5);
        let to = corner.lerp_to(points[last.min(index + 1)], 0.5);
        let is_end = index == 0 || index == last;
        let steps = if is_end { SUBDIVISIONS / 2 } else { SUBDIVISIONS };
        for t in (0..steps).map(|step| step as f32 / steps as f32) {
            course.push(if is_end {
                from.lerp_to(to, t)
            } else {
                from.lerp_to(corner, t).lerp_to(corner.lerp_to(to, t), t)
            });
        }
    }
    course.push(points[last]);
    course
}

/// Displaces a course from side to side. Each bend gets a random wavelength and amplitude. Both ends stay in place.
pub fn meander(course: &mut [CoursePoint], amount: f32, spacing: f32, random: &mut Random) {
    let straight = course.to_vec();
    let mut phase = random.unit();
    // A bend's x scales the wavelength and its y the amplitude. A new target is drawn for each half wave.
    let mut bend = Vec2::ONE;
    let mut target_bend = bend;
    for index in 1..course.len().saturating_sub(1) {
        let point = straight[index];
        let before = straight[index.saturating_sub(SUBDIVISIONS / 2)];
        let after = straight[(index + SUBDIVISIONS / 2).min(course.len() - 1)];
        let span = fast_max(after.position.distance(before.position), 1e-3);
        let along = (after.position - before.position) / span;
        let wavelength = (SHORTEST_MEANDER + WAVELENGTH_GROWTH * point.area.sqrt()) * bend.x;
        let step = point.position.distance(straight[index - 1].position) / wavelength;
        if (2.0 * (phase + step)).floor() > (2.0 * phase).floor() {
            target_bend = Vec2::new(random.between(0.7, 1.7), random.between(0.25, 1.5));
        }
        phase = (phase + step).fract();
        bend = bend.lerp(target_bend, saturate(6.0 * step));

        let steep = (before.level - after.level) / (span * spacing * HALF_AMPLITUDE_GRADIENT);
        let from_end = index.min(course.len() - 1 - index) as f32 / SUBDIVISIONS as f32;
        let freedom = amount * fast_max(1.0 / (1.0 + steep * steep), 0.3) * fast_min(from_end, 1.0);
        let amplitude = fast_min(AMPLITUDE_SHARE * wavelength * bend.y * freedom, point.room);
        // Shifting points along the course, quickly through each crest and slowly between them, turns waves into loops.
        let looping = fast_clamp(amplitude / wavelength, 0.0, 0.3) * 0.36 * wavelength;
        let (sine, cosine) = fast_sin_cos(TAU * phase);
        course[index].position += along.perp() * amplitude * sine - along * looping * 2.0 * sine * cosine;
    }
}
