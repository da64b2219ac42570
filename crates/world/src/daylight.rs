//! The light of the sun, the moon and the sky at one time of day. It is computed here once, for the viewport, the
//! panorama and Blender. Colours are linear RGB, after the exposure. A light's colour is its irradiance divided by pi,
//! so a white surface that faces it has that colour.

use crate::{
    World,
    atmosphere::{Atmosphere, bilinear},
    clouds::Clouds,
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::{
    f32::consts::PI,
    sync::{Arc, Mutex},
};
use timberline_core::{
    locking::lock,
    math::{ease, lerp, smoothstep},
    portable::Portable,
};

/// The columns and rows of the table of the sky's colours. Columns run around the horizon, from the light's side to the
/// other. Rows run from the horizon to the zenith, by the square root of the sine of the elevation.
pub const SKY_TABLE_SIZE: [usize; 2] = [48, 32];

/// The colour of the sun outside the air. It makes the light of noon white.
const SUN_IN_SPACE: Vec3 = Vec3::new(2.55, 2.6, 2.75);
/// The full moon's light, as a share of the sun's. It is blue only as the eye sees it at night.
const MOONLIGHT: Vec3 = Vec3::new(3.2e-6, 3.8e-6, 4.8e-6);
/// The moon casts the shadows once the sine of the sun's elevation is below this, when even the clouds have lost the
/// sun.
const MOON_TAKES_OVER: f32 = -0.055;

/// The sky is seen from this many kilometres up, and the clouds take their light at this many.
const EYE_HEIGHT: f32 = 0.4;
const CLOUD_LIGHT_HEIGHT: f32 = 3.0;
/// The aerosols' extinction per kilometre in the clearest air, and the share of the haze that counts as more of them.
const CLEAR_AEROSOLS: f32 = 0.006;
const HAZE_AS_AEROSOLS: f32 = 0.55;
/// The sky is this many times as bright as the model gives. A photograph's shadows are lifted about as much.
const SKY_GAIN: f32 = 1.65;

/// The ground that bounces light is itself shaded from all but this share of it.
const UNSHADED_GROUND: f32 = 0.75;

/// The albedo of land under winter's snow, with its trees and rocks.
const SNOWY_GROUND: f32 = 0.5;

/// A closed layer of cloud passes this share of the day's light.
const OVERCAST_LIGHT: Vec3 = Vec3::new(0.355, 0.385, 0.425);

/// The metered light of noon, which needs no adapting to.
const NOON_LIGHT: f32 = 2.8;
/// The exposure adapts as an eye does: the picture's brightness follows the light to this power, down to this share.
const ADAPTED_POWER: f32 = 0.45;
const NIGHT_BRIGHTNESS: f32 = 0.09;

/// What one unit of the warmth setting adds to each channel of the sunlight, in stops, and the sky's share of that.
const WARMTH: Vec3 = Vec3::new(0.22, 0.0, -0.48);
const SKY_WARMTH: f32 = 0.6;

#[derive(Clone)]
pub struct Daylight {
    /// The direction toward the sun, or toward the moon at night.
    pub direction: Vec3,
    /// The colour of that light on the ground, and on the clouds.
    pub sun: Vec3,
    pub sun_on_clouds: Vec3,
    /// The sky's light on level ground, on a wall on average, and what a wall that faces the light gets beyond that.
    pub ambient: Vec3,
    pub sideways: Vec3,
    pub sunward: Vec3,
    /// The sky's light on the clouds.
    pub sky_on_clouds: Vec3,
    /// The light that comes up from the ground.
    pub bounce: Vec3,
    /// The mean colour of the sky at the horizon.
    pub horizon: Vec3,
    /// How far the stars have come out, from 0 to 1.
    pub stars: f32,
    /// The colours of the sky without its clouds, row by row.
    pub sky: Vec<Vec3>,
}

/// The settings that the light follows from.
#[derive(Clone, Copy, PartialEq)]
struct Inputs {
    toward_sun: Vec3,
    aerosols: f32,
    overcast: f32,
    clouded_share: f32,
    exposure: f32,
    warmth: f32,
    ground_albedo: Vec3,
}

/// Keeps the value that was last made from a key, since each frame asks for the same one.
struct LastMade<K, T>(Mutex<Option<(K, Arc<T>)>>);

impl<K: PartialEq + Copy, T> LastMade<K, T> {
    fn get(&self, key: K, make: impl FnOnce(K) -> T) -> Arc<T> {
        let slot = || lock(&self.0);
        let known = slot().as_ref().filter(|(known, _)| *known == key).map(|(_, value)| value.clone());
        known.unwrap_or_else(|| {
            let made = Arc::new(make(key));
            *slot() = Some((key, made.clone()));
            made
        })
    }
}

/// The direction toward what casts the shadows: the sun, or at night the full moon, which stands opposite it.
pub fn light_direction(toward_sun: Vec3) -> Vec3 {
    if toward_sun.y < MOON_TAKES_OVER { -toward_sun } else { toward_sun }
}

/// The sine of the elevation of a row of the table, and the cosine of the bearing of a column.
fn rise_of(row: usize) -> f32 {
    (row as f32 / (SKY_TABLE_SIZE[1] - 1) as f32).powi(2)
}

fn bearing_of(column: usize) -> f32 {
    (PI * column as f32 / (SKY_TABLE_SIZE[0] - 1) as f32).portable_cos()
}

/// The table of the clear sky under a light of this `colour`. The `side` is 1 if the first column faces that light, and
/// -1 if the last does.
fn clear_sky(air: &Atmosphere, light_rise: f32, colour: Vec3, side: f32) -> Vec<Vec3> {
    let bearings: Vec<_> = (0..SKY_TABLE_SIZE[0]).map(|column| side * bearing_of(column)).collect();
    let rows = (0..SKY_TABLE_SIZE[1]).flat_map(|row| air.radiances(EYE_HEIGHT, rise_of(row), light_rise, &bearings));
    rows.map(|radiance| radiance * colour * (PI * SKY_GAIN)).collect()
}

/// The light that a table of the sky gives to level ground, to a wall that faces the first column, and to its back.
fn irradiances(sky: &[Vec3]) -> [Vec3; 3] {
    let mut sums = [(Vec3::ZERO, 0.0); 3];
    let bearings: Vec<_> = (0..SKY_TABLE_SIZE[0]).map(bearing_of).collect();
    for (row, colours) in sky.chunks(SKY_TABLE_SIZE[0]).enumerate() {
        let rise = rise_of(row);
        for (colour, bearing) in colours.iter().zip(&bearings) {
            let level = (1.0 - rise * rise).sqrt() * bearing;
            for ((sum, total), cosine) in sums.iter_mut().zip([rise, level, -level]) {
                // A row's solid angle grows in step with its number.
                let weight = cosine.max(0.0) * row as f32;
                *sum += colour * weight;
                *total += weight;
            }
        }
    }
    let [up, toward, away] = sums.map(|(sum, total)| sum / total);
    [up, 0.5 * toward, 0.5 * away]
}

impl Daylight {
    pub fn of(world: &World) -> Arc<Self> {
        static LAST: LastMade<Inputs, Daylight> = LastMade(Mutex::new(None));
        let bands = &world.surface.bands;
        let bare_albedo = bands.iter().map(|band| band.colour.linear()).sum::<Vec3>() / bands.len().max(1) as f32;
        let inputs = Inputs {
            toward_sun: world.sun.direction(),
            aerosols: CLEAR_AEROSOLS + HAZE_AS_AEROSOLS * 1000.0 * world.sky.haze_density(),
            overcast: ease(world.sky.overcast),
            clouded_share: Clouds::of(world).share_of_sky(),
            exposure: world.sun.exposure,
            warmth: world.sun.warmth,
            ground_albedo: bare_albedo.lerp(Vec3::splat(SNOWY_GROUND), world.forest.snowfall()),
        };
        LAST.get(inputs, |inputs| Self::unexposed(&inputs).exposed(&inputs))
    }

    fn unexposed(&Inputs { toward_sun, aerosols, overcast, clouded_share, ground_albedo, .. }: &Inputs) -> Self {
        static LAST: LastMade<f32, Atmosphere> = LastMade(Mutex::new(None));
        let air = LAST.get(aerosols, Atmosphere::new);
        let direction = light_direction(toward_sun);
        let is_night = direction != toward_sun;
        let source = if is_night { SUN_IN_SPACE * MOONLIGHT } else { SUN_IN_SPACE };
        let mut sky = clear_sky(&air, direction.y, source, 1.0);
        if is_night {
            let twilight = clear_sky(&air, toward_sun.y, SUN_IN_SPACE, -1.0);
            sky.iter_mut().zip(twilight).for_each(|(colour, twilight)| *colour += twilight);
        }
        let [sun, sun_on_clouds] =
            [EYE_HEIGHT, CLOUD_LIGHT_HEIGHT].map(|height| source * air.transmittance(height, direction.y));

        // An overcast sky is twice as bright overhead as at the horizon, and gives level ground 5/6 of the former.
        let daylight = irradiances(&sky)[0] + sun_on_clouds * direction.y.max(0.0);
        let grey = OVERCAST_LIGHT * daylight.lerp(Vec3::splat(daylight.y), 0.7) * (6.0 / 5.0);
        for (row, colours) in sky.chunks_mut(SKY_TABLE_SIZE[0]).enumerate() {
            colours.iter_mut().for_each(|colour| *colour = colour.lerp(grey * (0.5 + 0.5 * rise_of(row)), overcast));
        }
        let [sun, sun_on_clouds] = [sun, sun_on_clouds].map(|light| light * (1.0 - overcast).powi(2));

        let [sky_on_clouds, toward, away] = irradiances(&sky);
        let cloud = crate::clouds::mean_colour(sun_on_clouds, sky_on_clouds);
        let ambient = sky_on_clouds.lerp(cloud, clouded_share);
        Self {
            direction,
            sun,
            sun_on_clouds,
            ambient,
            sideways: toward.midpoint(away).lerp(0.5 * cloud, clouded_share),
            sunward: 0.5 * (toward - away) * (1.0 - clouded_share),
            sky_on_clouds,
            bounce: ground_albedo * UNSHADED_GROUND * (ambient + sun * direction.y.max(0.0)),
            horizon: sky[..SKY_TABLE_SIZE[0]].iter().sum::<Vec3>() / SKY_TABLE_SIZE[0] as f32,
            stars: smoothstep(-0.1, -0.24, toward_sun.y) * (1.0 - overcast),
            sky,
        }
    }

    fn exposed(self, inputs: &Inputs) -> Self {
        /// Slopes and trees face a low sun, so it counts as at least this high.
        const LEAST_RISE: f32 = 0.35;
        /// Ground that is paler than this lowers the exposure, or it would lose its form in the highlights.
        const PALE_GROUND: f32 = 0.33;
        /// The horizon counts too, as it does for a camera's meter, or a sunset would be white.
        const HORIZON_WEIGHT: f32 = 0.5;
        /// So does the glow over a low sun, as far as it outshines the ground. It is measured at this rise.
        const GLOW_WEIGHT: f32 = 0.55;
        const GLOW_RISE: f32 = 0.12;
        /// The glow stops counting as the sun's rise falls between these, or late twilight would be darker than night.
        const GLOW_FADE: [f32; 2] = [-0.15, -0.01];
        /// An overcast day is shown this much darker, or its sky would be white and its land as if in the sun.
        const OVERCAST_GLOOM: f32 = 0.28;
        let on_ground = self.ambient.y + self.sun.y * self.direction.y.max(LEAST_RISE);
        // Once the moon is the light, the glow lies on the side away from it.
        let glow_at = |bearing: f32| bilinear(&self.sky, SKY_TABLE_SIZE, Vec2::new(bearing, GLOW_RISE.sqrt())).y;
        let glow = glow_at(0.08).max(glow_at(0.92));
        let glow_weight = GLOW_WEIGHT * smoothstep(GLOW_FADE[0], GLOW_FADE[1], inputs.toward_sun.y).powi(2);
        let metered = on_ground + HORIZON_WEIGHT * self.horizon.y + glow_weight * (glow - on_ground).max(0.0);
        let light = metered / NOON_LIGHT;
        let brightness = lerp(NIGHT_BRIGHTNESS, 1.0, light.portable_powf(ADAPTED_POWER));
        let adapted = brightness * (1.0 - OVERCAST_GLOOM * inputs.overcast) / light.max(1e-9);
        let exposure = adapted * (PALE_GROUND / inputs.ground_albedo.y.max(PALE_GROUND)).portable_powf(0.8);
        let [of_sun, of_sky] = [1.0, SKY_WARMTH]
            .map(|share| (WARMTH * inputs.warmth * share + inputs.exposure).map(f32::portable_exp2) * exposure);
        Self {
            sun: self.sun * of_sun,
            sun_on_clouds: self.sun_on_clouds * of_sun,
            ambient: self.ambient * of_sky,
            sideways: self.sideways * of_sky,
            sunward: self.sunward * of_sky,
            sky_on_clouds: self.sky_on_clouds * of_sky,
            bounce: self.bounce * of_sun,
            horizon: self.horizon * of_sky,
            sky: self.sky.iter().map(|colour| colour * of_sky).collect(),
            ..self
        }
    }

    /// The colour of the sky along the unit vector `ray`, without the sun's disc, the clouds or the mist. Haze has this
    /// colour too.
    pub fn sky_colour(&self, ray: Vec3) -> Vec3 {
        let bearing = ray.xz().normalize_or(Vec2::X).dot(self.direction.xz().normalize_or(Vec2::X));
        let uv = Vec2::new(bearing.clamp(-1.0, 1.0).portable_acos() / PI, ray.y.max(0.0).sqrt());
        bilinear(&self.sky, SKY_TABLE_SIZE, uv)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn light_at(time: f32, overcast: f32) -> Arc<Daylight> {
        let mut world = World::default();
        (world.sun.time, world.sky.overcast) = (time, overcast);
        Daylight::of(&world)
    }

    #[test]
    fn the_light_dims_without_a_jump_from_noon_to_a_moonlit_night() {
        let on_ground = |step: u8| {
            let light = light_at(12.0 + 0.1 * f32::from(step), 0.0);
            light.ambient.y + light.sun.y * light.direction.y.max(0.0)
        };
        let lights: Vec<_> = (0..=120).map(on_ground).collect();
        assert!(lights.windows(2).all(|pair| (0.7..1.25).contains(&(pair[1] / pair[0]))), "{lights:?}");
        assert!((0.04..0.15).contains(&(lights[120] / lights[0])));
        let midnight = light_at(0.0, 0.0);
        assert!(midnight.direction.y > 0.5 && midnight.sun.z > midnight.sun.x && midnight.stars == 1.0);
    }

    #[test]
    fn full_overcast_is_grey_all_round_and_has_no_sun() {
        let light = light_at(15.0, 1.0);
        assert_eq!(light.sun, Vec3::ZERO);
        assert!(light.sunward.length() < 1e-3);
        assert!(light.sky.iter().all(|colour| colour.max_element() < 1.3 * colour.min_element()), "{}", light.horizon);
    }
}
