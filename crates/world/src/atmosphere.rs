//! How air scatters light, after Sébastien Hillaire's "A Scalable and Production Ready Sky and Atmosphere Rendering
//! Technique" (2020), with his coefficients for the Earth. Lengths are in kilometres, and the light that arrives from
//! space has an irradiance of 1.

use glam::{Vec2, Vec3};
use std::f32::consts::{PI, TAU};
use timberline_core::{math::saturate, portable::Portable};

const PLANET_RADIUS: f32 = 6360.0;
const AIR_DEPTH: f32 = 80.0;
const GROUND_ALBEDO: f32 = 0.2;

/// The coefficients per kilometre, and the heights over which each constituent thins out by a factor of e. They are
/// near the means over the bands of red, green and blue. Those of three single wavelengths would make twilight purple.
const RAYLEIGH_SCATTERING: Vec3 = Vec3::new(6.2e-3, 12.9e-3, 31.0e-3);
const RAYLEIGH_HEIGHT: f32 = 8.0;
const AEROSOL_HEIGHT: f32 = 1.2;
/// The share of the light that aerosols stop which they scatter, and how much of that goes forward.
const AEROSOL_ALBEDO: f32 = 0.9;
const AEROSOL_ASYMMETRY: f32 = 0.7;
/// Ozone keeps the twilight sky blue. It is thickest at the first height, and ends this far above and below that.
const OZONE_ABSORPTION: Vec3 = Vec3::new(1.65e-3, 1.95e-3, 0.05e-3);
const OZONE_LAYER: [f32; 2] = [25.0, 15.0];

/// A table over the height and over the cosine of the light's angle from the zenith.
struct Table {
    size: [usize; 2],
    values: Vec<Vec3>,
}

impl Table {
    /// Cosines are spaced by their signed square roots, and heights by their square roots. Both are thus finest where
    /// the light changes fastest.
    fn new(size: [usize; 2], value: impl Fn(f32, f32) -> Vec3) -> Self {
        let at = |index: usize| {
            let across = 2.0 * (index % size[0]) as f32 / (size[0] - 1) as f32 - 1.0;
            let up = (index / size[0]) as f32 / (size[1] - 1) as f32;
            value(AIR_DEPTH * up * up, across * across.abs())
        };
        Self { size, values: (0..size[0] * size[1]).map(at).collect() }
    }

    fn at(&self, height: f32, cosine: f32) -> Vec3 {
        let uv = Vec2::new(0.5 + 0.5 * cosine.abs().sqrt().copysign(cosine), saturate(height / AIR_DEPTH).sqrt());
        bilinear(&self.values, self.size, uv)
    }
}

/// Interpolates a grid whose outermost values lie at a `uv` of 0 and 1.
pub(crate) fn bilinear<T>(values: &[T], [width, height]: [usize; 2], uv: Vec2) -> T
where
    T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
{
    let position = uv.clamp(Vec2::ZERO, Vec2::ONE) * Vec2::new(width as f32 - 1.001, height as f32 - 1.001);
    let [column, row] = [position.x as usize, position.y as usize];
    let [s, t] = [position.x - column as f32, position.y - row as f32];
    let in_row = |first: usize| values[first] * (1.0 - s) + values[first + 1] * s;
    in_row(row * width + column) * (1.0 - t) + in_row((row + 1) * width + column) * t
}

/// The air at one height. Each coefficient is per kilometre.
struct Medium {
    rayleigh: Vec3,
    aerosol: f32,
    extinction: Vec3,
}

fn medium(aerosols: f32, height: f32) -> Medium {
    let rayleigh = RAYLEIGH_SCATTERING * (-height / RAYLEIGH_HEIGHT).portable_exp();
    let aerosol = aerosols * (-height / AEROSOL_HEIGHT).portable_exp();
    let ozone = OZONE_ABSORPTION * saturate(1.0 - (height - OZONE_LAYER[0]).abs() / OZONE_LAYER[1]);
    Medium { rayleigh, aerosol: AEROSOL_ALBEDO * aerosol, extinction: rayleigh + aerosol + ozone }
}

fn exp(exponents: Vec3) -> Vec3 {
    exponents.map(f32::portable_exp)
}

/// A ray that starts at `height`, and whose direction has the upward component `rise`.
#[derive(Clone, Copy)]
struct Ray {
    height: f32,
    rise: f32,
}

impl Ray {
    /// The ray's length within the air, and whether it ends on the ground.
    fn length(self) -> (f32, bool) {
        let along = (PLANET_RADIUS + self.height) * self.rise;
        let room = |level: f32| along * along + (level - self.height) * (2.0 * PLANET_RADIUS + level + self.height);
        let hits_ground = self.rise < 0.0 && room(0.0) >= 0.0;
        (if hits_ground { -along - room(0.0).sqrt() } else { room(AIR_DEPTH).max(0.0).sqrt() - along }, hits_ground)
    }

    /// The distance to the middle of each of `count` steps, the step's length, and the height there.
    fn steps(self, count: u8) -> impl Iterator<Item = [f32; 3]> {
        let (length, _) = self.length();
        let radius = PLANET_RADIUS + self.height;
        (0..count).map(move |step| {
            let [from, to] = [step, step + 1].map(|end| length * (f32::from(end) / f32::from(count)).powi(2));
            let distance = 0.5 * (from + to);
            let squared = radius * radius + distance * (distance + 2.0 * radius * self.rise);
            [distance, to - from, (squared.sqrt() - PLANET_RADIUS).max(0.0)]
        })
    }

    /// The cosine of the light's angle from the zenith at a step. At the start that is `light_rise`, and `facing` is
    /// the cosine between the ray and the light.
    fn light_rise_at(self, [distance, _, height]: [f32; 3], light_rise: f32, facing: f32) -> f32 {
        ((PLANET_RADIUS + self.height) * light_rise + distance * facing) / (PLANET_RADIUS + height)
    }
}

/// The air of one haziness.
pub struct Atmosphere {
    /// The aerosols' extinction per kilometre, at sea level.
    aerosols: f32,
    transmittance: Table,
    /// The radiance that reaches a point, on average over all directions, after it has been scattered at least once.
    scattered: Table,
}

impl Atmosphere {
    pub fn new(aerosols: f32) -> Self {
        let transmittance = Table::new([64, 20], |height, rise| {
            let ray = Ray { height, rise };
            let depth: Vec3 =
                ray.steps(20).map(|[_, length, height]| medium(aerosols, height).extinction * length).sum();
            if ray.length().1 { Vec3::ZERO } else { exp(-depth) }
        });
        // The table holds logarithms, since twilight fades by a factor of a million across a few of its columns.
        let scattered = Table::new([32, 6], |height, light_rise| {
            mean_scattered(aerosols, &transmittance, height, light_rise).max(Vec3::splat(1e-12)).map(f32::portable_ln)
        });
        Self { aerosols, transmittance, scattered }
    }

    /// The share of a light in space that reaches `height`. `light_rise` is the sine of its elevation.
    pub fn transmittance(&self, height: f32, light_rise: f32) -> Vec3 {
        self.transmittance.at(height, light_rise)
    }

    /// The radiance of the sky from `height`, at the elevation whose sine is `rise`. It is given for each of the
    /// `bearings`, which are the cosines of angles around the horizon from the light.
    pub fn radiances(&self, height: f32, rise: f32, light_rise: f32, bearings: &[f32]) -> Vec<Vec3> {
        let ray = Ray { height, rise };
        let level = ((1.0 - rise * rise) * (1.0 - light_rise * light_rise)).max(0.0).sqrt();
        let mut radiances = vec![Vec3::ZERO; bearings.len()];
        let mut through = Vec3::ONE;
        for step @ [_, length, height] in ray.steps(24) {
            let Medium { rayleigh, aerosol, extinction } = medium(self.aerosols, height);
            let passed = exp(-extinction * length);
            let weight = through * (1.0 - passed) / extinction;
            for (radiance, bearing) in radiances.iter_mut().zip(bearings) {
                let facing = rise * light_rise + level * bearing;
                let light_rise = ray.light_rise_at(step, light_rise, facing);
                let once = (rayleigh * rayleigh_phase(facing) + aerosol * henyey_greenstein(facing, AEROSOL_ASYMMETRY))
                    * self.transmittance(height, light_rise);
                *radiance += weight * (once + (rayleigh + aerosol) * exp(self.scattered.at(height, light_rise)));
            }
            through *= passed;
        }
        radiances
    }
}

fn rayleigh_phase(facing: f32) -> f32 {
    3.0 / (16.0 * PI) * (1.0 + facing * facing)
}

fn henyey_greenstein(facing: f32, asymmetry: f32) -> f32 {
    let spread = 1.0 + asymmetry * asymmetry - 2.0 * asymmetry * facing;
    (1.0 - asymmetry * asymmetry) / (4.0 * PI * spread * spread.sqrt())
}

/// The light of all orders of scattering at a point, as a geometric series of the second order.
fn mean_scattered(aerosols: f32, transmittance: &Table, height: f32, light_rise: f32) -> Vec3 {
    const DIRECTIONS: u8 = 20;
    /// The share of a turn from one direction to the next, which spreads them evenly.
    const GOLDEN_TURN: f32 = 0.382;
    let (mut radiance, mut returned) = (Vec3::ZERO, Vec3::ZERO);
    for number in 0..DIRECTIONS {
        let ray = Ray { height: height.max(0.05), rise: 1.0 - (2.0 * f32::from(number) + 1.0) / f32::from(DIRECTIONS) };
        let level = ((1.0 - ray.rise * ray.rise) * (1.0 - light_rise * light_rise)).max(0.0).sqrt();
        let facing = ray.rise * light_rise + level * (TAU * GOLDEN_TURN * f32::from(number)).portable_cos();
        let mut through = Vec3::ONE;
        for step @ [_, length, height] in ray.steps(8) {
            let Medium { rayleigh, aerosol, extinction } = medium(aerosols, height);
            let passed = exp(-extinction * length);
            let scattered = through * (1.0 - passed) / extinction * (rayleigh + aerosol);
            radiance += scattered * transmittance.at(height, ray.light_rise_at(step, light_rise, facing)) / (4.0 * PI);
            returned += scattered;
            through *= passed;
        }
        if ray.length().1 {
            radiance += through * transmittance.at(0.0, light_rise) * (GROUND_ALBEDO * light_rise.max(0.0) / PI);
        }
    }
    radiance / (f32::from(DIRECTIONS) - returned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn light_from_the_zenith_is_dimmed_by_the_depth_of_the_air() {
        let depth = RAYLEIGH_SCATTERING * RAYLEIGH_HEIGHT + OZONE_ABSORPTION * OZONE_LAYER[1] + 0.05 * AEROSOL_HEIGHT;
        assert!(Atmosphere::new(0.05).transmittance(0.0, 1.0).abs_diff_eq(exp(-depth), 0.01));
    }

    #[test]
    fn the_sky_is_blue_by_day_red_toward_a_sunset_and_fades_through_twilight() {
        let air = Atmosphere::new(0.03);
        let sky = |rise: f32, sun_degrees: f32| air.radiances(0.3, rise, sun_degrees.to_radians().sin(), &[1.0])[0];
        assert!(sky(1.0, 30.0).z > 2.5 * sky(1.0, 30.0).x);
        assert!(sky(0.02, 1.0).x > 3.0 * sky(0.02, 1.0).z);
        let zeniths = [5.0, 0.0, -3.0, -6.0, -9.0].map(|degrees| sky(1.0, degrees));
        assert!(zeniths.windows(2).all(|pair| pair[1].z < 0.7 * pair[0].z && pair[1].z > pair[1].x), "{zeniths:?}");
    }
}
