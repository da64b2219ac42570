//! The colours of sun and sky at a time of day. They are linear, and were tuned by eye.

use crate::World;
use glam::Vec3;
use timberline_core::{math::smoothstep, portable::Portable};

/// A sun near the horizon loses this much more of each channel, as a natural logarithm.
const LOW_SUN_REDDENING: Vec3 = Vec3::new(0.08, -0.22, -0.35);

/// What a unit of warmth adds to each channel of the sun's light, in stops. The sky takes the second share of that.
const WARMTH: Vec3 = Vec3::new(0.22, 0.0, -0.48);
const SKY_WARMTH: f32 = 0.6;

pub struct Daylight {
    pub sun: Vec3,
    pub zenith: Vec3,
    /// Away from a low sun.
    pub horizon: Vec3,
    pub ambient: Vec3,
    /// What a low sun adds to its side of the sky, and how low it is, from 0 by day to 1.
    pub afterglow: Vec3,
    pub dusk: f32,
}

impl Daylight {
    pub fn of(world: &World) -> Self {
        let height = world.sun.direction().y;
        // The lower the sun, the more air its light crosses, and the more blue it loses.
        let air = 1.0 / (height.max(0.0) + 0.07);
        let sun = (Vec3::new(-0.02, -0.09, -0.2) * air + LOW_SUN_REDDENING * smoothstep(0.3, 0.05, height))
            .map(f32::portable_exp)
            * Vec3::new(2.12, 2.22, 2.27)
            * smoothstep(-0.05, 0.04, height);
        // A low sun lights level ground weakly, and the eye opens up to make up for it.
        let sun = sun * (1.0 + 0.55 * smoothstep(0.65, 0.15, height) + 0.7 * smoothstep(0.28, 0.06, height));
        // It closes again over very pale ground, which would otherwise burn out.
        let bands = &world.surface.bands;
        let paleness = bands.iter().map(|band| band.colour.linear().y).sum::<f32>() / bands.len().max(1) as f32;
        let squint = (0.33 / paleness.max(0.33)).portable_powf(0.8);

        let graded = |share: f32| (WARMTH * world.sun.warmth * share + world.sun.exposure).map(f32::portable_exp2);
        let day = smoothstep(0.04, 0.32, height);
        let sky = graded(SKY_WARMTH) * (0.3 + 0.7 * smoothstep(-0.16, 0.04, height));
        let by_day = |low: [f32; 3], high: [f32; 3]| Vec3::from(low).lerp(high.into(), day) * sky;
        let embers = Vec3::new(1.4, 0.24, 0.05).lerp(Vec3::new(1.5, 0.5, 0.06), smoothstep(-0.04, 0.16, height));
        Self {
            sun: sun * squint * graded(1.0),
            zenith: by_day([0.06, 0.115, 0.3], [0.075, 0.22, 0.55]),
            horizon: by_day([0.62, 0.4, 0.38], [0.52, 0.67, 0.82]),
            ambient: by_day([0.38, 0.36, 0.52], [0.38, 0.48, 0.63]) * squint,
            afterglow: embers * (1.0 - day) * sky,
            dusk: 1.0 - day,
        }
    }
}
