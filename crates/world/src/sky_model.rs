//! The colour of the sky along a ray, for exports. `sky.wgsl` and `lighting.wgsl` do the same calculation for the
//! viewport, and explain each step. A test compares the two.

use crate::{
    World,
    clouds::{self, Clouds},
    daylight::Daylight,
};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use timberline_core::{
    grain::{self, GRAIN},
    math::{ease, lerp, saturate},
    shader_constants::shader_constants,
};

shader_constants! {
    /// The mist's density rises from nothing to full over this many metres below its top.
    MIST_SOFTNESS = 70.0;
    /// The mist is thinner within about this many metres of the camera, so that the foreground keeps its colours.
    MIST_CLEARING = 700.0;
}

/// The sky of one world, seen from one position. Colours are linear RGB, and rays are unit vectors.
pub struct SkyModel<'a> {
    world: &'a World,
    light: Daylight,
    clouds: Clouds,
    sun: Vec3,
    eye: DVec3,
    /// The draw distance of the land, in metres.
    range: f32,
}

impl<'a> SkyModel<'a> {
    pub fn new(world: &'a World, eye: DVec3, range: f32) -> Self {
        Self { world, light: Daylight::of(world), clouds: Clouds::of(world), sun: world.sun.direction(), eye, range }
    }

    /// The colour of the sky without the sun's disc, the clouds or the mist. Haze has this colour too.
    pub fn clear_sky(&self, ray: Vec3) -> Vec3 {
        let Daylight { sun, zenith, horizon, afterglow, dusk, .. } = self.light;
        let low = 1.0 - saturate(ray.y);
        let near_horizon = low.powi(4) * (0.45 + 0.55 * low.powi(4));
        let facing = ray.dot(self.sun) * 0.5 + 0.5;
        let wide = facing.powi(4);
        let horizon = horizon * (1.0 - facing * facing * dusk * Vec3::new(0.35, 0.45, 0.72));
        let spread = 0.12 * facing + 0.5 * wide + 0.35 * wide.powi(3);
        let glow = afterglow * spread * lerp(near_horizon, low * low, 0.35 * wide);
        let pale = sun * 0.09 * wide * (0.4 + near_horizon) * (1.0 - 0.8 * dusk);
        zenith.lerp(horizon, near_horizon) + glow + pale
    }

    /// The colour of the sky with the sun, the clouds and the mist.
    pub fn full_sky(&self, ray: Vec3) -> Vec3 {
        self.with_mist(ray, self.with_clouds(ray, self.clear_sky(ray) + self.glare(ray)))
    }

    /// The light of the sun's disc and its halo, dimmed by haze.
    fn glare(&self, ray: Vec3) -> Vec3 {
        let facing = ray.dot(self.sun);
        let haze_depth = self.world.sky.haze_density() * 1500.0 / (ray.y.max(0.0) + 0.08);
        let clear = 1.0 / (1.0 + haze_depth.powi(4) * 0.3);
        let halo = 0.0032 / (1.024 - facing) * saturate(ray.y * 14.0);
        let disc = 14.0 * ease((facing - 0.99988) * 20_000.0) * saturate(ray.y * 200.0);
        self.light.sun * (halo + disc) * clear * clear
    }

    /// Blends the cloud layer over the colour `behind`.
    fn with_clouds(&self, ray: Vec3, behind: Vec3) -> Vec3 {
        let cover = self.world.sky.clouds;
        let opacity = ease(ray.y * 7.0 - 0.35) * 0.94 * saturate(cover * 20.0);
        if opacity == 0.0 {
            return behind;
        }
        let Daylight { sun, horizon, ambient, afterglow, dusk, .. } = self.light;
        let pattern = |position: DVec2, scale: f32| {
            let (u, v) = self.clouds.mapping.map(position.x, position.y);
            grain::sample(&GRAIN, u * f64::from(scale), v * f64::from(scale))
        };
        let overhead = self.eye.xz() + (ray.xz() * clouds::CLOUD_HEIGHT / (ray.y + clouds::CLOUD_DOME)).as_dvec2();
        let wisps = pattern(overhead, clouds::WISP_SCALE).y + 0.45 * pattern(overhead, clouds::SHRED_SCALE).z;
        let here = pattern(overhead, 1.0).x;
        let sunward = pattern(overhead + (self.sun.xz() * 330.0).as_dvec2(), 1.0).x;
        let thickness =
            here + clouds::WISP_THICKNESS * wisps + clouds::COVER_THICKNESS * cover + clouds::CLEAR_THICKNESS;
        let lit = saturate(0.75 + 2.2 * (here - sunward) - 1.1 * thickness);
        let toward = saturate(ray.dot(self.sun)).powi(2);
        let shaded = (horizon * 0.5 + ambient * 0.45) * (1.0 - 0.5 * dusk);
        let sunlit = sun * (0.27 + 0.12 * toward) * (1.0 - 0.7 * dusk) + afterglow * (0.5 + 0.45 * toward) * lit;
        behind.lerp(shaded + sunlit * lit, ease(thickness * 4.2) * opacity)
    }

    /// Blends the mist over the colour `behind`.
    fn with_mist(&self, ray: Vec3, behind: Vec3) -> Vec3 {
        let density_integral = |depth: f32| {
            let fade_depth = depth.clamp(0.0, MIST_SOFTNESS);
            fade_depth * fade_depth * (0.5 / MIST_SOFTNESS) + (depth - MIST_SOFTNESS).max(0.0)
        };
        let rise = Some(ray.y * self.range).filter(|rise| rise.abs() >= 0.5).unwrap_or(0.5);
        let top = self.world.sky.mist_height - self.eye.y as f32;
        let length = self.range * self.range / (self.range + MIST_CLEARING);
        let depth =
            self.world.sky.mist_density() * length * (density_integral(top) - density_integral(top - rise)) / rise;
        let facing = ray.dot(self.sun) * 0.5 + 0.5;
        let lit =
            0.55 * self.light.horizon + 0.45 * self.light.ambient + self.light.sun * (0.09 + 0.12 * facing * facing);
        lit.lerp(behind, 1.0 / (1.0 + depth * (1.0 + 0.5 * depth)))
    }
}
