//! Where the clouds are. `sky.wgsl` draws them from the same numbers that their shadows come from.

use crate::World;
use glam::{DVec2, Vec3, Vec3Swizzles};
use timberline_core::{
    grain::{self, GRAIN},
    hash,
    math::{ease, saturate},
    shader_constants::shader_constants,
};
use timberline_terrain::noise::Mapping;

shader_constants! {
    /// They lie on a gentle dome: this many metres up, and lower toward the horizon by the second.
    CLOUD_HEIGHT = 3200.0;
    CLOUD_DOME = 0.1;
    /// Their wisps are this many times finer than they are, and the second as thick.
    WISP_SCALE = 4.0;
    WISP_THICKNESS = 0.24;
    /// The same for their finest shreds.
    SHRED_SCALE = 13.0;
    /// The thickness that full cover adds, and that of a clear sky.
    COVER_THICKNESS = 1.1;
    CLEAR_THICKNESS = -0.62;
}

/// The pattern of clouds repeats after this many metres.
const PERIOD: f64 = 30_000.0;

/// Small clouds between the large ones cast shadows too, so that a view has both sun and shade.
const SMALL_SHADOWS: f32 = 0.75;
const SHADOW_SHARPNESS: f32 = 4.0;
/// The darkest shadow lets this share of the sun through.
const DARKEST: f32 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub struct Clouds {
    pub mapping: Mapping,
    cover: f32,
    shadows: f32,
}

impl Clouds {
    pub fn of(world: &World) -> Self {
        let seed = hash::combine(hash::purpose(world.seed, "clouds"), world.sky.cloud_seed);
        let mapping = Mapping::new(PERIOD, f64::from(hash::unit(seed)) * std::f64::consts::TAU, seed);
        Self { mapping, cover: world.sky.clouds, shadows: world.sky.cloud_shadows * saturate(20.0 * world.sky.clouds) }
    }

    /// Whether they darken any ground.
    pub fn cast_shadows(&self) -> bool {
        self.shadows > 0.0
    }

    /// How much of the sun they let through to `ground`.
    pub fn light_at(&self, ground: DVec2, sun: Vec3) -> f32 {
        if !self.cast_shadows() {
            return 1.0;
        }
        let overhead = ground + (sun.xz() * CLOUD_HEIGHT / (sun.y.max(0.0) + CLOUD_DOME)).as_dvec2();
        let (u, v) = self.mapping.map(overhead.x, overhead.y);
        let at_scale = |scale: f32| grain::sample(&GRAIN, u * f64::from(scale), v * f64::from(scale));
        let pattern =
            0.5 * at_scale(1.0).x + WISP_THICKNESS * at_scale(WISP_SCALE).y + SMALL_SHADOWS * at_scale(SHRED_SCALE).z;
        let thickness = pattern + COVER_THICKNESS * self.cover + CLEAR_THICKNESS;
        1.0 - (1.0 - DARKEST) * self.shadows * ease(0.7 + SHADOW_SHARPNESS * thickness)
    }
}
