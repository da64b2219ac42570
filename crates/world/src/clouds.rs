//! The cloud layer and its shadows. `sky.wgsl` draws the clouds from the same constants that the shadows use.

use crate::World;
use glam::{DVec2, Vec3, Vec3Swizzles};
use timberline_core::{
    grain::{self, GRAIN},
    hash,
    math::{ease, saturate},
    shader_constants::shader_constants,
};
use timberline_terrain::noise::LatticeMapping;

shader_constants! {
    /// The height of the cloud layer straight overhead, in metres.
    CLOUD_HEIGHT = 3200.0;
    /// Added to a ray's upward component, which bends the cloud layer into a dome that is lower toward the horizon.
    CLOUD_DOME = 0.1;
    /// The frequency of the wisps, as a multiple of that of the main cloud pattern.
    WISP_SCALE = 4.0;
    /// How much the wisps add to a cloud's thickness.
    WISP_THICKNESS = 0.24;
    /// The frequency of the finest detail, as a multiple of that of the main cloud pattern.
    SHRED_SCALE = 13.0;
    /// The thickness that full cloud cover adds.
    COVER_THICKNESS = 1.1;
    /// The thickness of a clear sky. Clouds show where the total thickness is above 0.
    CLEAR_THICKNESS = -0.62;
}

/// The cloud pattern repeats after this many metres.
const PATTERN_PERIOD: f64 = 30_000.0;

/// The weight of the finest detail in cloud shadows. Small clouds between the large ones cast shadows too, so that a
/// view has both sun and shade.
const SMALL_CLOUD_WEIGHT: f32 = 0.75;
const SHADOW_SHARPNESS: f32 = 4.0;
/// The fraction of sunlight that passes through the darkest cloud shadow.
const MIN_SUNLIGHT: f32 = 0.1;

/// The cloud layer of one world.
#[derive(Clone, Copy, PartialEq)]
pub struct Clouds {
    /// Maps a world position to coordinates in the grain texture.
    pub mapping: LatticeMapping,
    cover: f32,
    shadows: f32,
}

impl Clouds {
    pub fn of(world: &World) -> Self {
        let seed = hash::combine(hash::purpose(world.seed, "clouds"), world.sky.cloud_seed);
        let mapping = LatticeMapping::new(PATTERN_PERIOD, f64::from(hash::unit(seed)) * std::f64::consts::TAU, seed);
        Self { mapping, cover: world.sky.clouds, shadows: world.sky.cloud_shadows * saturate(20.0 * world.sky.clouds) }
    }

    /// Whether the clouds darken any ground.
    pub fn cast_shadows(&self) -> bool {
        self.shadows > 0.0
    }

    /// The fraction of sunlight that reaches the position `ground`. `sun` is the direction toward the sun.
    pub fn sunlight_at(&self, ground: DVec2, sun: Vec3) -> f32 {
        if !self.cast_shadows() {
            return 1.0;
        }
        let overhead = ground + (sun.xz() * CLOUD_HEIGHT / (sun.y.max(0.0) + CLOUD_DOME)).as_dvec2();
        let (u, v) = self.mapping.map(overhead.x, overhead.y);
        let at_scale = |scale: f32| grain::sample(&GRAIN, u * f64::from(scale), v * f64::from(scale));
        let pattern = 0.5 * at_scale(1.0).x
            + WISP_THICKNESS * at_scale(WISP_SCALE).y
            + SMALL_CLOUD_WEIGHT * at_scale(SHRED_SCALE).z;
        let thickness = pattern + COVER_THICKNESS * self.cover + CLEAR_THICKNESS;
        1.0 - (1.0 - MIN_SUNLIGHT) * self.shadows * ease(0.7 + SHADOW_SHARPNESS * thickness)
    }
}
