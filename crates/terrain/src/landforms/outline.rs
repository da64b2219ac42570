//! The edge of a landform: an oval, with waves around it that its seed chooses.

use super::settings::Landform;
use crate::area::Area;
use glam::{DMat2, DVec2, Vec2};
use std::f32::consts::{PI, TAU};
use timberline_core::{
    hash::{self, Random},
    portable::{plane_rotation, unit_vec2},
};

/// The first wave goes twice around, and each further one once more.
const WAVES: usize = 9;
/// The most that the first wave moves the edge, as a share of the radius. The nth moves it an nth of that.
const FIRST_WAVE: f32 = 0.17;

/// A sum of waves around a circle. Each is its height, turned by its phase.
#[derive(Clone)]
pub struct RingWaves([Vec2; WAVES]);

impl RingWaves {
    /// `height` gives the most that the wave of each number, from 0, may have.
    pub fn new(seed: u32, height: impl Fn(usize) -> f32) -> Self {
        let mut random = Random::new(seed);
        Self(std::array::from_fn(|wave| unit_vec2(PI * random.signed()) * height(wave) * random.between(0.55, 1.0)))
    }

    /// `direction` is 1 long.
    pub fn at(&self, direction: Vec2) -> f32 {
        let mut turned = direction;
        let mut sum = 0.0;
        for wave in self.0 {
            turned = turned.rotate(direction);
            sum += wave.dot(turned);
        }
        sum
    }

    /// No sum is further from 0.
    fn reach(&self) -> f32 {
        self.0.iter().map(|wave| wave.length()).sum()
    }
}

#[derive(Clone)]
pub struct FormOutline {
    centre: DVec2,
    /// From the oval's own frame, in which it is a circle of radius 1, to metres; and back.
    to_world: DMat2,
    to_local: DMat2,
    radii: Vec2,
    waves: RingWaves,
}

impl FormOutline {
    pub fn of(form: &Landform) -> Self {
        let to_world = plane_rotation(form.rotation.to_radians()) * DMat2::from_diagonal(form.radii());
        let height = |wave: usize| form.irregularity * FIRST_WAVE / (wave + 1) as f32;
        Self {
            centre: form.centre(),
            to_world,
            to_local: to_world.inverse(),
            radii: form.radii().as_vec2(),
            waves: RingWaves::new(hash::purpose(form.seed, "outline"), height),
        }
    }

    /// The shorter of the oval's radii, in metres.
    pub fn radius(&self) -> f32 {
        self.radii.min_element()
    }

    /// A point in the oval's own frame.
    pub fn local(&self, point: DVec2) -> Vec2 {
        (self.to_local * (point - self.centre)).as_vec2()
    }

    fn edge(&self, direction: Vec2) -> f32 {
        1.0 + self.waves.at(direction)
    }

    /// 0 at the centre and 1 on the edge.
    pub fn outward(&self, local: Vec2) -> f32 {
        local.length() / self.edge(local.normalize_or(Vec2::X))
    }

    /// About how many metres `point` lies outside the edge; negative inside.
    pub fn beyond(&self, point: DVec2) -> f32 {
        let local = self.local(point);
        let direction = local.normalize_or(Vec2::X);
        (local.length() - self.edge(direction)) / (direction / self.radii).length()
    }

    /// Holds all that is at most `margin` [beyond](Self::beyond) the edge.
    pub fn area(&self, margin: f32) -> Area {
        let scale = f64::from(1.0 + self.waves.reach() + margin / self.radius());
        let reach = DVec2::new(self.to_world.row(0).length(), self.to_world.row(1).length()) * scale;
        Area { min: self.centre - reach, max: self.centre + reach }
    }

    /// Points all around, the share `outward` of the way to the edge.
    pub fn ring(&self, count: usize, outward: f32) -> impl Iterator<Item = DVec2> {
        (0..count).map(move |index| {
            let direction = unit_vec2(TAU * index as f32 / count as f32);
            self.centre + self.to_world * (direction * self.edge(direction) * outward).as_dvec2()
        })
    }
}
