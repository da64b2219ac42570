//! The colours of the sun and the sky at a time of day. All are linear RGB, and were tuned by eye.

use crate::World;
use glam::Vec3;
use timberline_core::{math::smoothstep, portable::Portable};

/// The natural logarithm of an extra factor on each channel of the sunlight, when the sun is near the horizon.
const LOW_SUN_REDDENING: Vec3 = Vec3::new(0.08, -0.22, -0.35);

/// What one unit of the warmth setting adds to each channel of the sunlight, in stops.
const WARMTH: Vec3 = Vec3::new(0.22, 0.0, -0.48);
/// The fraction of [`WARMTH`] that applies to the sky.
const SKY_WARMTH: f32 = 0.6;

pub struct Daylight {
    pub sun: Vec3,
    pub zenith: Vec3,
    /// The colour of the horizon on the side away from a low sun.
    pub horizon: Vec3,
    pub ambient: Vec3,
    /// The light that a low sun adds to its own side of the sky.
    pub afterglow: Vec3,
    /// How low the sun is, from 0 by day to 1 at the horizon.
    pub dusk: f32,
}

impl Daylight {
    pub fn of(world: &World) -> Self {
        let height = world.sun.direction().y;
        // The lower the sun, the more air its light crosses, and the more blue it loses.
        let air_mass = 1.0 / (height.max(0.0) + 0.07);
        let sun = (Vec3::new(-0.02, -0.09, -0.2) * air_mass + LOW_SUN_REDDENING * smoothstep(0.3, 0.05, height))
            .map(f32::portable_exp)
            * Vec3::new(2.12, 2.22, 2.27)
            * smoothstep(-0.05, 0.04, height);
        // A low sun lights level ground weakly, so raise the exposure as an eye would.
        let sun = sun * (1.0 + 0.55 * smoothstep(0.65, 0.15, height) + 0.7 * smoothstep(0.28, 0.06, height));
        // Lower the exposure over very pale ground, which would otherwise clip to white.
        let bands = &world.surface.bands;
        let ground_brightness =
            bands.iter().map(|band| band.colour.linear().y).sum::<f32>() / bands.len().max(1) as f32;
        let glare_compensation = (0.33 / ground_brightness.max(0.33)).portable_powf(0.8);

        let graded = |share: f32| (WARMTH * world.sun.warmth * share + world.sun.exposure).map(f32::portable_exp2);
        let day = smoothstep(0.04, 0.32, height);
        let sky = graded(SKY_WARMTH) * (0.3 + 0.7 * smoothstep(-0.16, 0.04, height));
        let blend_to_day = |low: [f32; 3], high: [f32; 3]| Vec3::from(low).lerp(high.into(), day) * sky;
        let afterglow_colour =
            Vec3::new(1.4, 0.24, 0.05).lerp(Vec3::new(1.5, 0.5, 0.06), smoothstep(-0.04, 0.16, height));
        Self {
            sun: sun * glare_compensation * graded(1.0),
            zenith: blend_to_day([0.06, 0.115, 0.3], [0.075, 0.22, 0.55]),
            horizon: blend_to_day([0.62, 0.4, 0.38], [0.52, 0.67, 0.82]),
            ambient: blend_to_day([0.38, 0.36, 0.52], [0.38, 0.48, 0.63]) * glare_compensation,
            afterglow: afterglow_colour * (1.0 - day) * sky,
            dusk: 1.0 - day,
        }
    }
}
