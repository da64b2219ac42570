//! The outline of a landform: an ellipse whose edge is made irregular by waves that the seed chooses.

use super::settings::Landform;
use crate::area::{Area, PointSubset, SamplePoints};
use glam::{DMat2, DVec2, Vec2};
use std::f32::consts::{PI, TAU};
use timberline_core::{
    hash::{self, Random},
    portable::{plane_rotation, unit_vec2},
};

/// The number of waves. The first has two periods around the circle, and each further wave has one more.
const WAVE_COUNT: usize = 9;
/// The most that the first wave moves the edge, as a fraction of the radius. The nth wave moves it 1/n as far.
const FIRST_WAVE_AMPLITUDE: f32 = 0.17;

/// A sum of sine waves around a circle. Each wave is stored as a vector whose length is its amplitude, and whose angle
/// is its phase.
#[derive(Clone)]
pub struct RingWaves([Vec2; WAVE_COUNT]);

impl RingWaves {
    /// Chooses random waves. `max_amplitude` gives the limit for each wave by its index.
    pub fn new(seed: u32, max_amplitude: impl Fn(usize) -> f32) -> Self {
        let mut random = Random::new(seed);
        Self(std::array::from_fn(|wave| {
            unit_vec2(PI * random.signed()) * max_amplitude(wave) * random.between(0.55, 1.0)
        }))
    }

    /// The sum of the waves in `direction`, which must be a unit vector.
    #[inline(always)]
    pub fn at(&self, direction: Vec2) -> f32 {
        let mut harmonic = direction;
        let mut sum = 0.0;
        for wave in self.0 {
            harmonic = harmonic.rotate(direction);
            sum += wave.dot(harmonic);
        }
        sum
    }

    /// The same as [`Self::at`] for each of `directions`. It is several times faster, since the loop vectorises.
    fn at_each(&self, directions: &[Vec2]) -> Vec<f32> {
        let mut harmonics = directions.to_vec();
        let mut sums = vec![0.0; directions.len()];
        for wave in self.0 {
            for ((harmonic, sum), &direction) in harmonics.iter_mut().zip(&mut sums).zip(directions) {
                *harmonic = harmonic.rotate(direction);
                *sum += wave.dot(*harmonic);
            }
        }
        sums
    }

    /// An upper bound on the magnitude of the sum.
    fn max_magnitude(&self) -> f32 {
        self.0.iter().map(|wave| wave.length()).sum()
    }
}

/// The edge of a landform, seen from above.
#[derive(Clone)]
pub struct LandformOutline {
    centre: DVec2,
    /// Maps the local frame, in which the ellipse is the unit circle, to metres from the centre.
    to_world: DMat2,
    /// The inverse of `to_world`.
    to_local: DMat2,
    /// Half the ellipse's length and half its width, in metres.
    radii: Vec2,
    waves: RingWaves,
}

impl LandformOutline {
    pub fn of(landform: &Landform) -> Self {
        let to_world = plane_rotation(landform.rotation.to_radians()) * DMat2::from_diagonal(landform.radii());
        let max_amplitude = |wave: usize| landform.irregularity * FIRST_WAVE_AMPLITUDE / (wave + 1) as f32;
        Self {
            centre: landform.centre(),
            to_world,
            to_local: to_world.inverse(),
            radii: landform.radii().as_vec2(),
            waves: RingWaves::new(hash::purpose(landform.seed, "outline"), max_amplitude),
        }
    }

    /// The shorter of the ellipse's radii, in metres.
    pub fn radius(&self) -> f32 {
        self.radii.min_element()
    }

    /// Converts a world position to the local frame, in which the ellipse is the unit circle.
    #[inline(always)]
    pub fn local(&self, point: DVec2) -> Vec2 {
        (self.to_local * (point - self.centre)).as_vec2()
    }

    /// The distance from the centre to the edge in the local frame, along the unit vector `direction`.
    #[inline(always)]
    fn edge_radius(&self, direction: Vec2) -> f32 {
        1.0 + self.waves.at(direction)
    }

    /// How far a local position is from the centre, as a fraction of the way to the edge: 0 at the centre and 1 on the
    /// edge.
    #[inline(always)]
    pub fn radial_fraction(&self, local: Vec2) -> f32 {
        local.length() / self.edge_radius(local.normalize_or(Vec2::X))
    }

    /// The approximate signed distance from the edge to `point` in metres, negative inside.
    pub fn signed_distance(&self, point: DVec2) -> f32 {
        let local = self.local(point);
        let direction = local.normalize_or(Vec2::X);
        self.distance_from_edge(local, direction, self.waves.at(direction))
    }

    /// The same as [`Self::signed_distance`] for each of `points`.
    pub fn signed_distances(&self, points: &PointSubset) -> Vec<f32> {
        let mut distances = Vec::with_capacity(points.xs.len());
        points.points().in_batches(|_, xs, zs| {
            let locals: Vec<_> = xs.iter().zip(zs).map(|(&x, &z)| self.local(DVec2::new(x, z))).collect();
            let directions: Vec<_> = locals.iter().map(|local| local.normalize_or(Vec2::X)).collect();
            let waves = self.waves.at_each(&directions);
            distances.extend((0..xs.len()).map(|at| self.distance_from_edge(locals[at], directions[at], waves[at])));
        });
        distances
    }

    /// The signed distance of a local position, given its direction from the centre and the sum of the waves there.
    #[inline]
    fn distance_from_edge(&self, local: Vec2, direction: Vec2, waves: f32) -> f32 {
        (local.length() - (1.0 + waves)) / (direction / self.radii).length()
    }

    /// The `points` that lie less than `reach` metres outside the edge, and their signed distances.
    pub fn points_within(&self, points: SamplePoints, reach: f32) -> (PointSubset, Vec<f32>) {
        let candidates = PointSubset::within(points, self.area(reach), |_, _| true);
        let mut distances = self.signed_distances(&candidates);
        let mut near = PointSubset::default();
        for at in (0..distances.len()).filter(|&at| distances[at] < reach) {
            near.push(candidates.indices[at], candidates.point(at));
        }
        distances.retain(|&distance| distance < reach);
        (near, distances)
    }

    /// A rectangle that contains every point up to `margin` metres outside the edge.
    pub fn area(&self, margin: f32) -> Area {
        let scale = f64::from(1.0 + self.waves.max_magnitude() + margin / self.radius());
        let half_size = DVec2::new(self.to_world.row(0).length(), self.to_world.row(1).length()) * scale;
        Area { min: self.centre - half_size, max: self.centre + half_size }
    }

    /// A ring of `count` points around the centre, each at `fraction` of the way to the edge.
    pub fn ring(&self, count: usize, fraction: f32) -> impl Iterator<Item = DVec2> {
        (0..count).map(move |index| {
            let direction = unit_vec2(TAU * index as f32 / count as f32);
            self.centre + self.to_world * (direction * self.edge_radius(direction) * fraction).as_dvec2()
        })
    }
}
