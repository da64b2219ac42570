//! Lighting presets: sets of sun and sky settings that the artist applies with one click.

use crate::World;
use timberline_core::settings::ALTITUDE;

/// A lighting preset. Each number is the value of the `Sun` or `Sky` setting of the same name.
pub struct Mood {
    pub name: &'static str,
    time: f32,
    exposure: f32,
    warmth: f32,
    haze: f32,
    clouds: f32,
    cloud_shadows: f32,
    overcast: f32,
    wetness: f32,
    mist: f32,
    /// Whether the clouds lie among the summits, and not overhead.
    has_low_clouds: bool,
}

const DAY: Mood = Mood {
    name: "Noon",
    time: 12.6,
    exposure: 0.0,
    warmth: 0.0,
    haze: 0.25,
    clouds: 0.36,
    cloud_shadows: 0.5,
    overcast: 0.0,
    wetness: 0.0,
    mist: 0.0,
    has_low_clouds: false,
};

/// The light of a low sun, which casts no shadows of clouds on the land in view.
const LOW_SUN: Mood = Mood { haze: 0.3, clouds: 0.42, cloud_shadows: 0.0, ..DAY };

pub const MOODS: [Mood; 12] = [
    Mood { name: "Dawn", time: 5.75, mist: 0.25, ..LOW_SUN },
    Mood { name: "Sunrise", time: 6.4, mist: 0.3, ..LOW_SUN },
    Mood { name: "Misty", time: 7.8, exposure: 0.15, haze: 0.42, clouds: 0.25, mist: 0.7, ..LOW_SUN },
    DAY,
    Mood { name: "Cloudy", time: 14.0, haze: 0.4, clouds: 0.62, cloud_shadows: 0.9, ..DAY },
    Mood { name: "Low cloud", time: 10.0, haze: 0.3, clouds: 0.48, cloud_shadows: 0.7, has_low_clouds: true, ..DAY },
    Mood { name: "Overcast", time: 13.0, exposure: -0.2, haze: 0.45, overcast: 1.0, ..DAY },
    Mood { name: "After rain", time: 16.0, haze: 0.4, clouds: 0.5, overcast: 0.3, wetness: 0.9, mist: 0.2, ..DAY },
    Mood { name: "Golden", time: 17.0, warmth: 0.2, haze: 0.3, cloud_shadows: 0.25, ..DAY },
    Mood { name: "Sunset", time: 17.9, exposure: -0.6, warmth: 0.1, ..LOW_SUN },
    Mood { name: "Dusk", time: 18.3, exposure: -0.3, ..LOW_SUN },
    Mood { name: "Moonlight", time: 21.5, clouds: 0.3, ..LOW_SUN },
];

/// A mood's mist reaches this many metres above the lowest land in view.
const MIST_DEPTH: f32 = 90.0;
/// Low clouds lie this share of the way from the lowest land to the highest, and at least this many metres up.
const LOW_CLOUD_SHARE: f32 = 0.55;
const LOWEST_CLOUDS: f32 = 150.0;

impl Mood {
    /// Gives `world` this mood. `valley` is the height of the lowest land or water near the camera, and `summit` that
    /// of the highest.
    pub fn apply(&self, world: &mut World, valley: f32, summit: f32) {
        let within_limits = |height: f32| height.round().clamp(ALTITUDE.min as f32, ALTITUDE.max as f32);
        let usual = crate::scenery::Sky::default();
        let World { sun, sky, .. } = world;
        sun.time = self.time;
        sun.exposure = self.exposure;
        sun.warmth = self.warmth;
        sky.haze = self.haze;
        sky.clouds = self.clouds;
        sky.cloud_shadows = self.cloud_shadows;
        sky.overcast = self.overcast;
        sky.wetness = self.wetness;
        sky.mist = self.mist;
        if self.mist > 0.0 {
            sky.mist_height = within_limits(valley + MIST_DEPTH);
        }
        if self.has_low_clouds {
            sky.cloud_height =
                within_limits(valley + (LOW_CLOUD_SHARE * (summit - valley)).max(LOWEST_CLOUDS)).max(0.0);
        } else if !sky.stay_overhead {
            sky.cloud_height = usual.cloud_height;
        }
        sky.stay_overhead = !self.has_low_clouds;
    }

    /// Whether the settings of `world` match this mood. The heights of the mist and of the clouds are not compared.
    pub fn matches(&self, world: &World) -> bool {
        let World { sun, sky, .. } = world;
        [sun.time, sun.exposure, sun.warmth] == [self.time, self.exposure, self.warmth]
            && [sky.haze, sky.clouds, sky.cloud_shadows] == [self.haze, self.clouds, self.cloud_shadows]
            && [sky.overcast, sky.wetness, sky.mist] == [self.overcast, self.wetness, self.mist]
            && sky.stay_overhead != self.has_low_clouds
    }
}
