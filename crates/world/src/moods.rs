//! Lighting presets: sets of sun and sky settings that the artist applies with one click.

use crate::World;

/// A lighting preset. Each number is the value of the `Sun` or `Sky` setting of the same name.
pub struct Mood {
    pub name: &'static str,
    time: f32,
    exposure: f32,
    warmth: f32,
    haze: f32,
    clouds: f32,
    cloud_shadows: f32,
    mist: f32,
}

const DAY: Mood = Mood {
    name: "Noon",
    time: 12.6,
    exposure: 0.0,
    warmth: 0.0,
    haze: 0.25,
    clouds: 0.36,
    cloud_shadows: 0.5,
    mist: 0.0,
};

pub const MOODS: [Mood; 7] = [
    Mood { name: "Sunrise", time: 6.5, exposure: 0.15, haze: 0.3, clouds: 0.42, cloud_shadows: 0.0, mist: 0.3, ..DAY },
    Mood {
        name: "Misty",
        time: 8.2,
        exposure: 0.15,
        warmth: -0.1,
        haze: 0.42,
        clouds: 0.3,
        cloud_shadows: 0.0,
        mist: 0.7,
    },
    DAY,
    Mood {
        name: "Cloudy",
        time: 14.0,
        exposure: 0.2,
        warmth: -0.1,
        haze: 0.45,
        clouds: 0.72,
        cloud_shadows: 0.9,
        ..DAY
    },
    Mood { name: "Golden", time: 16.7, warmth: 0.3, haze: 0.3, cloud_shadows: 0.25, ..DAY },
    Mood {
        name: "Sunset",
        time: 17.55,
        exposure: 0.15,
        warmth: 0.15,
        haze: 0.27,
        clouds: 0.46,
        cloud_shadows: 0.0,
        ..DAY
    },
    Mood {
        name: "Dusk",
        time: 18.15,
        exposure: 0.45,
        warmth: -0.1,
        haze: 0.3,
        clouds: 0.44,
        cloud_shadows: 0.0,
        ..DAY
    },
];

/// A mood's mist reaches this many metres above the lowest land in view.
const MIST_DEPTH: f32 = 90.0;

impl Mood {
    /// Gives `world` this mood. `valley_height` is the height of the lowest land or water near the camera.
    pub fn apply(&self, world: &mut World, valley_height: f32) {
        let World { sun, sky, .. } = world;
        sun.time = self.time;
        sun.exposure = self.exposure;
        sun.warmth = self.warmth;
        sky.haze = self.haze;
        sky.clouds = self.clouds;
        sky.cloud_shadows = self.cloud_shadows;
        sky.mist = self.mist;
        if self.mist > 0.0 {
            let limits = timberline_core::settings::ALTITUDE;
            sky.mist_height = (valley_height + MIST_DEPTH).round().clamp(limits.min as f32, limits.max as f32);
        }
    }

    /// Whether the settings of `world` match this mood. The height of the mist is not compared.
    pub fn matches(&self, world: &World) -> bool {
        let World { sun, sky, .. } = world;
        [sun.time, sun.exposure, sun.warmth, sky.haze, sky.clouds, sky.cloud_shadows, sky.mist]
            == [self.time, self.exposure, self.warmth, self.haze, self.clouds, self.cloud_shadows, self.mist]
    }
}
