//! The whole sky along a ray, for exports, and the rules of haze, mist and tone that they share with the shaders.

use crate::{World, atmosphere::bilinear, clouds::Clouds, daylight::Daylight};
use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use std::{f32::consts::TAU, sync::Arc};
use timberline_core::{
    hash,
    math::{ease, fast_max as max, fast_min as min, saturate},
    portable::Portable,
    shader_constants::{shader_constants, shader_functions, sqrt},
};

shader_constants! {
    /// What the light is multiplied by before the tone curve.
    FILMIC_GAIN = 0.54;
    /// The tone curve is x (A x + B) / (x (C x + D) + E).
    FILMIC_A = 2.51;
    FILMIC_B = 0.1;
    FILMIC_C = 2.43;
    FILMIC_D = 0.59;
    FILMIC_E = 0.14;
    /// How strongly haze scatters red, green and blue.
    HAZE_RED = 0.68;
    HAZE_GREEN = 0.92;
    HAZE_BLUE = 1.35;
    /// The haze's density is divided by 1 plus this much for each metre of altitude.
    HAZE_THINNING = 0.0009;
    /// Thin haze is darker than the sky by this share, since the land shades some of it.
    HAZE_SHADE = 0.4;
    /// Thin haze has the colour that the sky has at this rise, since only a long path reddens the horizon.
    HAZE_RISE = 0.1;
    /// The mist's density rises from nothing to full over this many metres below its top.
    MIST_SOFTNESS = 70.0;
    /// The mist is thinner within about this many metres of the camera, so that the foreground keeps its colours.
    MIST_CLEARING = 700.0;
    /// The share of the sun's colour that mist scatters evenly, and what it adds when seen toward the sun.
    MIST_SUNLIGHT = 0.1;
    MIST_GLOW = 0.14;
}

shader_functions! {
    /// The filmic tone curve of one channel: Krzysztof Narkowicz's fit of the ACES curve, with a lighter toe.
    fn filmic(light) {
        let x = FILMIC_GAIN * max(light, 0.0);
        return min(x * (FILMIC_A * x + FILMIC_B) / (x * (FILMIC_C * x + FILMIC_D) + FILMIC_E), 1.0);
    }

    /// The light that `filmic` shows as `shown`. It stops short of white, which has no one answer.
    fn before_filmic(shown) {
        let y = min(shown, 0.96);
        let squared = FILMIC_A - FILMIC_C * y;
        let linear = FILMIC_B - FILMIC_D * y;
        return (sqrt(linear * linear + 4.0 * FILMIC_E * squared * y) - linear) / (2.0 * squared * FILMIC_GAIN);
    }

    /// How strongly haze scatters a colour that clear air scatters by `clear`. The damp air under a closed `cover` of
    /// cloud is grey.
    fn haze_scattering(clear, cover) {
        return clear + (HAZE_GREEN - clear) * saturate(1.2 * cover - 0.7);
    }

    /// The integral of the mist's density, from its top straight down to `depth` below that, in metres of full mist.
    fn mist_above(depth) {
        let thinning = min(max(depth, 0.0), MIST_SOFTNESS);
        return thinning * thinning * (0.5 / MIST_SOFTNESS) + max(depth - MIST_SOFTNESS, 0.0);
    }

    /// The share of light that passes through `distance` metres to a point that is `rise` above the camera. The mist's
    /// `top` is above the camera too, and `rise` must not be near 0.
    fn through_mist(density, top, distance, rise) {
        let length = distance * distance / (distance + MIST_CLEARING);
        let depth = density * length * (mist_above(top) - mist_above(top - rise)) / rise;
        return 1.0 / (1.0 + depth * (1.0 + 0.5 * depth));
    }

    /// The share of the sun's colour that mist has. `facing` is the cosine between the ray and the sun.
    fn mist_sunlight(facing) {
        return MIST_SUNLIGHT + MIST_GLOW * 0.25 * (1.0 + facing) * (1.0 + facing);
    }

    /// The sun's disc and its halo, as a multiple of its colour. `off_sun` is the ray's angle from the sun in radians,
    /// and `rise` is the sine of its elevation.
    fn sun_glare(off_sun, rise, haze) {
        let murk = haze * 1500.0 / (max(rise, 0.0) + 0.08);
        let clear = 1.0 / (1.0 + 0.3 * murk * murk * murk * murk);
        let halo = 0.0007 / (0.0007 + off_sun * off_sun) * saturate(rise * 40.0);
        let disc = 40.0 * ease((0.0075 - off_sun) * 1200.0) * saturate(rise * 400.0);
        return (halo + disc) * clear * clear;
    }
}

/// The columns and rows of the picture of the clouds, which covers the sky above the horizon.
const CLOUD_PICTURE_SIZE: [usize; 2] = [2049, 513];

/// The colour that mist has from the sky alone.
pub fn mist_skylight(light: &Daylight) -> Vec3 {
    light.horizon.midpoint(light.ambient)
}

/// The sky of one world, seen from one position. Colours are linear RGB, and rays are unit vectors.
pub struct SkyModel<'a> {
    world: &'a World,
    light: Arc<Daylight>,
    /// The results of [`Clouds::along`], by bearing and by elevation. It is empty under a clear sky.
    clouds: Vec<Vec4>,
    eye: DVec3,
    /// The draw distance of the land, in metres.
    range: f32,
}

impl<'a> SkyModel<'a> {
    pub fn new(world: &'a World, eye: DVec3, range: f32) -> Self {
        let (light, clouds) = (Daylight::of(world), Clouds::of(world));
        let [columns, rows] = CLOUD_PICTURE_SIZE;
        let texel = |index: usize| {
            let (south, east) = (TAU * ((index % columns) as f32 / (columns - 1) as f32 - 0.5)).portable_sin_cos();
            let (up, level) = (0.25 * TAU * ((index / columns) as f32 / (rows - 1) as f32).powi(2)).portable_sin_cos();
            let jitter = 0.25 + 0.5 * hash::unit(hash::mix(index as u32));
            clouds.along(
                eye,
                Vec3::new(east * level, up, south * level),
                light.direction,
                world.sky.haze_density(),
                jitter,
            )
        };
        let clouds = (0..if clouds.exist() { columns * rows } else { 0 }).into_par_iter().map(texel).collect();
        Self { world, light, clouds, eye, range }
    }

    /// The colour of the sky with the sun, the clouds and the mist.
    pub fn full_sky(&self, ray: Vec3) -> Vec3 {
        let glare = sun_glare(ray.distance(self.light.direction), ray.y, self.world.sky.haze_density());
        self.with_mist(ray, self.with_clouds(ray, self.light.sky_colour(ray) + self.light.sun * glare))
    }

    fn with_clouds(&self, ray: Vec3, behind: Vec3) -> Vec3 {
        if self.clouds.is_empty() || ray.y <= 0.0 {
            return behind;
        }
        let uv =
            Vec2::new(ray.z.portable_atan2(ray.x) / TAU + 0.5, (4.0 * ray.y.min(1.0).portable_asin() / TAU).sqrt());
        let cloud = bilinear(&self.clouds, CLOUD_PICTURE_SIZE, uv);
        behind * (1.0 - cloud.z) + self.light.sun_on_clouds * cloud.x + self.light.sky_on_clouds * cloud.y
    }

    fn with_mist(&self, ray: Vec3, behind: Vec3) -> Vec3 {
        let sky = &self.world.sky;
        let rise = Some(ray.y * self.range).filter(|rise| rise.abs() >= 0.5).unwrap_or(0.5);
        let through = through_mist(sky.mist_density(), sky.mist_height - self.eye.y as f32, self.range, rise);
        let lit = mist_skylight(&self.light) + self.light.sun * mist_sunlight(ray.dot(self.light.direction));
        lit.lerp(behind, through)
    }
}
