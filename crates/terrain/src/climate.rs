//! The temperature and the rainfall across the world, for masks to read. They change no height.

use crate::{area::SamplePoints, masks::lattice::interpolated, noise::Noise};
use glam::DVec2;
use timberline_core::{
    hash,
    math::fast_max,
    portable::Portable,
    settings::{Limits, degrees, metres, range, settings},
    simd::Simd,
};

pub const TEMPERATURES: Limits = range(-30.0, 40.0).unit("°C");
pub const RAINFALLS: Limits = range(0.0, 4000.0).unit("mm");

settings! {
    struct Climate {
        /// The year's mean temperature at a height of 0. It falls by 6.5 °C with each kilometre up.
        temperature: f32 = 12.0 => TEMPERATURES;
        /// About how much warmer or colder one region is.
        temperature_range: f32 = 10.0 => range(0.0, 30.0).unit("°C");
        /// A year's rain on open, low land.
        rainfall: f32 = 800.0 => RAINFALLS;
        /// How much wetter or drier one region is. At 1, warm regions get about a quarter of the rain.
        rainfall_range: f32 = 0.7;
        /// The width of the regions.
        zone_size: f32 = 30_000.0 => metres(1000.0, 500_000.0).log();
        /// How much drier the land is behind mountains.
        rain_shadow: f32 = 0.7;
        /// The compass direction toward which the rain blows: 90 is east.
        rain_direction: f32 = 90.0 => degrees(0.0, 360.0);
    }
}

/// The fall in temperature for each metre of height, in degrees.
const LAPSE_RATE: f32 = 0.0065;
/// The width of the small patches that make the edges of the zones ragged, in metres, and their share of the range.
const PATCH_SIZE: f64 = 420.0;
const PATCH_SHARE: f32 = 0.07;

/// Mountains are looked for at these distances upwind, in metres, from a lattice with this step.
const UPWIND_DISTANCES: [f32; 6] = [500.0, 1100.0, 1900.0, 3000.0, 4300.0, RAIN_SHADOW_REACH];
pub const RAIN_SHADOW_REACH: f32 = 6000.0;
const LATTICE_STEP: f32 = 400.0;
/// A rain shadow sinks by this much for each metre downwind. So many metres below it, the rain is halved.
const SHADOW_SLOPE: f32 = 0.04;
const HALVING_DEPTH: f32 = 260.0;
/// Slopes that face the wind get twice the rain for each so many metres that the air has risen.
const DOUBLING_RISE: f32 = 1100.0;

/// The climate of one world.
pub struct ClimateField {
    settings: Climate,
    warmth: Noise,
    wetness: Noise,
    patches: Noise,
}

impl ClimateField {
    pub fn new(settings: &Climate, seed: u32) -> Self {
        let noise = |width: f64, purpose| Noise::perlin(width, hash::purpose(seed, purpose));
        let zone_size = f64::from(settings.zone_size);
        Self {
            settings: settings.clone(),
            warmth: noise(zone_size, "warmth"),
            wetness: noise(0.7 * zone_size, "rain"),
            patches: noise(PATCH_SIZE, "climate patches"),
        }
    }

    /// A noise of regions, from about -1 to 1, with ragged edges.
    fn regions(&self, noise: &Noise, points: SamplePoints) -> impl Iterator<Item = f32> + use<> {
        let [broad, patches] = [noise, &self.patches].map(|noise| noise.values(Simd::best(), points));
        broad.into_iter().zip(patches).map(|(broad, patch)| 2.0 * (broad + PATCH_SHARE * patch))
    }

    /// The mean temperature in °C at `points`, where the ground has these `heights`.
    pub fn temperatures(&self, points: SamplePoints, heights: &[f32]) -> Vec<f32> {
        let Climate { temperature, temperature_range, .. } = self.settings;
        let at = |(warmth, height): (f32, &f32)| {
            temperature + temperature_range * warmth - LAPSE_RATE * fast_max(*height, 0.0)
        };
        self.regions(&self.warmth, points).zip(heights).map(at).collect()
    }

    /// A year's rain in millimetres at `points`, which are `spacing` metres apart. `heights` samples the surface.
    pub fn rainfalls(
        &self,
        points: SamplePoints,
        spacing: f32,
        heights: impl Fn(SamplePoints) -> Vec<f32>,
    ) -> Vec<f32> {
        let Climate { rainfall, rainfall_range, rain_shadow, rain_direction, .. } = self.settings;
        let (east, north) = f64::from(rain_direction).to_radians().portable_sin_cos();
        // Each node has the number of times that the land upwind doubles its rain.
        let by_land = interpolated(points, fast_max(LATTICE_STEP, spacing).into(), 0, &|lattice| {
            let own = heights(lattice.points());
            let (mut depths, mut rises) = (vec![0.0; own.len()], vec![0.0; own.len()]);
            for distance in UPWIND_DISTANCES {
                let upwind =
                    lattice.points().with_offset((DVec2::new(-east, north) * f64::from(distance)).into(), &heights);
                for (at, upwind) in upwind.into_iter().enumerate() {
                    depths[at] = fast_max(depths[at], upwind - own[at] - SHADOW_SLOPE * distance);
                    rises[at] += fast_max(own[at] - upwind, 0.0) / UPWIND_DISTANCES.len() as f32;
                }
            }
            depths
                .iter()
                .zip(rises)
                .map(|(depth, rise)| rain_shadow * (rise / DOUBLING_RISE - depth / HALVING_DEPTH))
                .collect()
        });
        let by_region = self.regions(&self.wetness, points).zip(self.regions(&self.warmth, points));
        let at = |((wetness, warmth), by_land): ((f32, f32), f32)| {
            rainfall * (rainfall_range * (0.9 * wetness - 1.7 * warmth) + by_land).portable_exp2()
        };
        by_region.zip(by_land).map(at).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_cold_on_top_wet_on_its_windward_side_and_dry_behind() {
        let even = Climate { temperature_range: 0.0, rainfall_range: 0.0, ..Climate::default() };
        let ridge = |points: SamplePoints| {
            let mut heights = vec![0.0; points.count()];
            points.for_each_within(crate::area::Area::WHOLE_WORLD, |at, point| {
                heights[at] = (1000.0 - 0.5 * point.x.abs() as f32).max(0.0)
            });
            heights
        };
        let (field, points) = (
            ClimateField::new(&even, 1),
            SamplePoints::Points { xs: &[-9e3, -400.0, 0.0, 2400.0, 2e4], zs: &[0.0; 5] },
        );
        assert_eq!(field.temperatures(points, &ridge(points))[2], even.temperature - 6.5);
        let [plain, windward, _, lee, far] = field.rainfalls(points, 0.0, ridge)[..] else { panic!() };
        assert!(plain == even.rainfall && far == plain && windward > 1.3 * plain && lee < 0.3 * plain);
    }
}
