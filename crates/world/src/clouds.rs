//! The layer of clouds and its shadows. `clouds.wgsl` draws it from the same textures, constants and functions.

use crate::World;
use glam::{DVec2, DVec3, IVec3, Vec3, Vec3Swizzles, Vec4};
use std::sync::LazyLock;
use timberline_core::{
    bitmap::Bitmap,
    colour::to_unorm8,
    grain::{self, SIDE, tiling_fbm},
    hash,
    math::{cell_and_fraction, ease, fast_max as max, fast_min as min, lerp, saturate},
    shader_constants::{exp, shader_constants, shader_functions},
};
use timberline_terrain::noise::LatticeMapping;

shader_constants! {
    /// The billows repeat this many times within the pattern of the cover, and the finer ones this many times as often.
    BILLOW_REPEATS = 16.0;
    FINE_BILLOWS = 4.0;
    /// The extinction of dense cloud, per metre.
    CLOUD_EXTINCTION = 0.022;
    /// A ray is followed through at most this many metres of the layer, and clouds fade out toward this distance.
    CLOUD_SPAN = 24000.0;
    CLOUD_RANGE = 60000.0;
    /// The cloud is sampled this many metres toward the sun, for its shade.
    NEAR_SHADE = 70.0;
    FAR_SHADE = 300.0;
    /// The share of the sun that the darkest shadow of a cloud hides.
    DARKEST_CLOUD_SHADOW = 0.9;
    /// A lower sun counts as this high, or the clouds' shadows would fall from beyond the horizon.
    LEAST_SUN_RISE = 0.1;
}

shader_functions! {
    /// The cloud's density from 0 to 1. There is cloud where `cover` is above 0, `up` runs from 0 at the base of the
    /// layer to 1 at its top, and `billow` is from 0 to 1.
    fn cloud_density(cover, up, billow) {
        let outline = min(cover, 0.62) - up * (0.2 + 0.45 * up) - 0.5 * saturate(1.0 - 9.0 * up);
        return saturate((outline + 0.34 * (billow - 0.6)) * 9.0) * saturate(10.0 - 10.0 * up);
    }

    /// The share of the sun's colour that a point of cloud sends on. `near` and `far` are the densities toward the sun,
    /// and `facing` is the cosine between the ray and the sun. The second term is light that was scattered many times.
    fn cloud_sunlight(near, far, facing) {
        let depth = CLOUD_EXTINCTION * (NEAR_SHADE * near + (FAR_SHADE - NEAR_SHADE) * far);
        let forward = 0.3 + 0.06 / (1.07 - facing);
        return forward * exp(-depth) + 0.3 * exp(-0.25 * depth);
    }

    /// The share of the sky's light that a point of cloud sends on. Cloud is dark underneath, and more so where its
    /// `thickness` is above the mean of 0.
    fn cloud_skylight(thickness, up) {
        return 1.25 - (1.0 - up) * saturate(0.5 + 0.55 * thickness);
    }

    /// How much thicker than the mean the layer is, from the pattern of the cover and from the billows. As the `cover`
    /// closes the sky, single clouds merge, and the `broad` pattern takes over.
    fn cloud_thickness(pattern, billow, broad, cover) {
        let closed = saturate(1.6 * cover - 0.8);
        return (pattern + 1.3 * (billow - 0.5)) * (1.0 - 0.75 * closed) + (0.15 + 1.5 * broad) * closed;
    }

    /// How many metres toward the sun the cloud lies that shades a point. The layer's `base` is that many metres above
    /// the point, and `rise` is the sine of the sun's elevation.
    fn distance_to_shading_cloud(base, depth, rise) {
        return max(base + 0.2 * depth, 0.0) / max(rise, LEAST_SUN_RISE);
    }

    /// The share of the sun that the cloud there hides, if it has this `cover`. A point high in the layer gets no shade.
    fn cloud_shadow(cover, base, depth) {
        return DARKEST_CLOUD_SHADOW * ease(0.4 + 6.0 * cover) * saturate(1.0 + 2.0 * base / depth);
    }

    /// The share of a cloud that shows through `distance` metres of air with this `haze` per metre.
    fn cloud_visibility(distance, haze) {
        return exp(-distance * (1.5e-5 + 0.25 * haze)) * saturate(3.0 - 3.0 * distance / CLOUD_RANGE);
    }

    /// How far along `span` metres, from 0 to 1, the `step` from 0 to 1 lies. Steps are shorter near the camera.
    fn cloud_step(step, start, span) {
        let nearness = span / max(start + span, 1.0);
        return step * (1.0 - nearness * (1.0 - step));
    }
}

/// The pattern of the cover repeats after this many metres.
pub const PATTERN_PERIOD: f64 = 30_000.0;

/// What the pattern is raised by in a clear sky, and what Clouds at 1 and Overcast at 1 add to that.
const CLEAR_COVER: f32 = -0.6;
const FULL_COVER: f32 = 1.15;
const OVERCAST_COVER: f32 = 1.25;

/// The tiling pattern of the cover, in the first channel: single clouds, in fields that are kilometres wide. The
/// second channel has the broad swells of a closed layer.
pub static COVER: LazyLock<Bitmap> = LazyLock::new(|| {
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        let [u, v] = [x, y].map(|texel| texel as f32 / SIDE as f32);
        let cover = 0.42 * tiling_fbm(31, u, v, [4, 4], 2, 0.6) + 0.8 * tiling_fbm(32, u, v, [15, 15], 3, 0.55);
        [cover, tiling_fbm(33, u, v, [4, 4], 4, 0.45), 0.0, 0.0].map(|value| to_unorm8(0.5 + 0.5 * value))
    })
});

/// The number of voxels along each side of [`BILLOWS`].
pub const BILLOW_SIDE: usize = 32;

/// A tiling volume of rounded lumps (Worley noise). The x changes fastest, and then the y.
pub static BILLOWS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let lumps = |position: Vec3, cells: i32| {
        let position = position * cells as f32;
        let distance_to = |neighbour: i32| {
            let cell = position.as_ivec3() + IVec3::new(neighbour % 3, neighbour / 3 % 3, neighbour / 9) - 1;
            let [x, y, z] = cell.rem_euclid(IVec3::splat(cells)).as_uvec3().to_array();
            let bits = hash::mix(hash::cell(hash::combine(cells as u32, z), x, y));
            position.distance_squared(cell.as_vec3() + Vec3::from([bits, bits << 10, bits << 20].map(hash::unit)))
        };
        1.0 - (0..27).map(distance_to).fold(1.0, min).sqrt()
    };
    let voxel = |index: usize| {
        let position =
            Vec3::from([index, index / BILLOW_SIDE, index / BILLOW_SIDE.pow(2)].map(|at| (at % BILLOW_SIDE) as f32));
        let position = position / BILLOW_SIDE as f32;
        to_unorm8(1.05 * lumps(position, 4) + 0.45 * lumps(position, 9) - 0.22)
    };
    (0..BILLOW_SIDE.pow(3)).map(voxel).collect()
});

/// Samples [`BILLOWS`] as a graphics card does.
fn billow_at(uvw: DVec3) -> f32 {
    let [(x, s), (y, t), (z, r)] = uvw.to_array().map(|along| cell_and_fraction(along * BILLOW_SIDE as f64 - 0.5));
    let wrapped = |first: u32, step: u32| first.wrapping_add(step) as usize % BILLOW_SIDE;
    let voxels = &*BILLOWS;
    let row = |dy, dz| {
        let first = (wrapped(z, dz) * BILLOW_SIDE + wrapped(y, dy)) * BILLOW_SIDE;
        lerp(voxels[first + wrapped(x, 0)].into(), voxels[first + wrapped(x, 1)].into(), s)
    };
    lerp(lerp(row(0, 0), row(1, 0), t), lerp(row(0, 1), row(1, 1), t), r) / 255.0
}

/// The mean colour of clouds from below, in this light of the sun and of the sky.
pub fn mean_colour(sun: Vec3, sky: Vec3) -> Vec3 {
    sun * cloud_sunlight(0.6, 0.4, 0.3) + sky * cloud_skylight(0.05, 0.15)
}

/// The cloud layer of one world.
#[derive(Clone, Copy, PartialEq)]
pub struct Clouds {
    /// Maps a world position to coordinates in the pattern of the cover.
    pub mapping: LatticeMapping,
    /// What is added to that pattern. There is cloud where the sum is above 0.
    pub cover: f32,
    /// The thickness of the layer, in metres.
    pub depth: f32,
    base: f32,
    is_overhead: bool,
    shadows: f32,
}

impl Clouds {
    pub fn of(world: &World) -> Self {
        let sky = &world.sky;
        let seed = hash::combine(hash::purpose(world.seed, "clouds"), sky.cloud_seed);
        // The last few clouds go quickly, so that Clouds at 0 leaves none.
        let scattered = CLEAR_COVER + FULL_COVER * sky.clouds - saturate(1.0 - 20.0 * sky.clouds);
        Self {
            mapping: LatticeMapping::new(PATTERN_PERIOD, f64::from(hash::unit(seed)) * std::f64::consts::TAU, seed),
            cover: if sky.overcast > 0.0 {
                lerp(scattered.max(CLEAR_COVER - 0.4), OVERCAST_COVER, sky.overcast)
            } else {
                scattered
            },
            depth: sky.cloud_depth,
            base: sky.cloud_height,
            is_overhead: sky.stay_overhead,
            shadows: sky.cloud_shadows,
        }
    }

    /// Whether there is any cloud.
    pub fn exist(&self) -> bool {
        self.cover > -1.0
    }

    /// About the share of the sky that clouds hide.
    pub fn share_of_sky(&self) -> f32 {
        ease(0.5 + 1.1 * self.cover)
    }

    /// How many metres the layer's base lies above the height `from`.
    pub fn base_above(&self, from: f32) -> f32 {
        if self.is_overhead { self.base } else { self.base - from }
    }

    /// Whether the clouds darken any ground.
    pub fn cast_shadows(&self) -> bool {
        self.shadows > 0.0 && self.exist()
    }

    fn cover_at(&self, position: DVec2) -> f32 {
        let (u, v) = self.mapping.map(position.x, position.y);
        grain::sample(&COVER, u, v).x + self.cover
    }

    /// The fraction of sunlight that reaches the position `ground` at `height`. `sun` is the direction toward the sun.
    pub fn sunlight_at(&self, ground: DVec2, height: f32, sun: Vec3) -> f32 {
        let base = self.base_above(height);
        let overhead = ground + (sun.xz() * distance_to_shading_cloud(base, self.depth, sun.y)).as_dvec2();
        1.0 - self.shadows * cloud_shadow(self.cover_at(overhead), base, self.depth)
    }

    /// The thickness and the density at `offset` from the camera's position `eye`.
    fn density_at(&self, eye: DVec3, offset: Vec3, is_detailed: bool) -> (f32, f32) {
        let ground = eye.xz() + offset.xz().as_dvec2();
        let (u, v) = self.mapping.map(ground.x, ground.y);
        let pattern = grain::sample(&COVER, u, v);
        let cover = pattern.x + self.cover;
        let above_base = offset.y - self.base_above(eye.y as f32);
        if cloud_density(cover, above_base / self.depth, 1.0) == 0.0 {
            return (0.0, 0.0);
        }
        let uvw = DVec3::new(u, f64::from(above_base) / PATTERN_PERIOD, v) * f64::from(BILLOW_REPEATS);
        let fine = if is_detailed { billow_at(uvw * f64::from(FINE_BILLOWS)) } else { 0.5 };
        let billow = 0.7 * billow_at(uvw) + 0.3 * fine;
        let thickness = cloud_thickness(cover - self.cover, billow, pattern.y, self.cover);
        (thickness, cloud_density(cover, above_base / self.depth, billow))
    }

    /// Follows the upward `ray` from `eye` through the layer, as `clouds_along` in the shader does. Returns the shares
    /// of the sun's and of the sky's colour that the clouds send, and in z how much they hide. `jitter` is from 0 to 1.
    pub fn along(&self, eye: DVec3, ray: Vec3, sun: Vec3, haze: f32, jitter: f32) -> Vec4 {
        const STEPS: u8 = 40;
        let base = self.base_above(eye.y as f32);
        let [start, end] = [base, base + self.depth].map(|height| (height / ray.y.max(1e-4)).clamp(0.0, CLOUD_RANGE));
        let span = (end - start).min(CLOUD_SPAN);
        let distance_at = |step: f32| start + span * cloud_step(step / f32::from(STEPS), start, span);
        let (mut sums, mut through) = (Vec4::ZERO, 1.0);
        for step in (0..STEPS).map(f32::from) {
            let distance = distance_at(step + jitter);
            let (thickness, density) = self.density_at(eye, ray * distance, true);
            if density > 0.0 {
                let [near, far] =
                    [NEAR_SHADE, FAR_SHADE].map(|reach| self.density_at(eye, ray * distance + sun * reach, false).1);
                let length = distance_at(step + 1.0) - distance_at(step);
                let stopped = through * (1.0 - exp(-CLOUD_EXTINCTION * density * length));
                let skylight = cloud_skylight(thickness, (ray.y * distance - base) / self.depth);
                let sent = Vec4::new(cloud_sunlight(near, far, ray.dot(sun)), skylight, 1.0, 0.0);
                sums += sent * stopped * cloud_visibility(distance, haze);
                through -= stopped;
            }
            if through < 0.01 {
                return sums / (1.0 - through);
            }
        }
        sums
    }
}
