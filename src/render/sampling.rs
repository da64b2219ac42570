//! What differs between the samples of a refined picture, and between the tiles of a large one.

use crate::streaming::camera::Camera;
use glam::{Mat4, Vec2, Vec3, Vec4};
use std::f32::consts::TAU;

/// The radius of the sun's disc, in radians. It is a little larger than the true one, as haze makes it.
const SUN_RADIUS: f32 = 0.007;
/// The radius of the filter that smooths edges, in pixels. Multisampling covers the pixel itself already.
const FILTER_RADIUS: f32 = 0.5;

/// Fewer directions of the sky than this would each show as a hard shadow.
const LEAST_SKY_SAMPLES: u32 = 16;

/// One sample of a refined picture.
#[derive(Clone, Copy, PartialEq)]
pub struct Sample {
    /// Samples count from 0.
    pub number: u32,
    /// How many samples the picture will have.
    pub count: u32,
}

/// The part of a whole picture that is drawn. Both values are in the picture's coordinates, which run from -1 to 1.
#[derive(Clone, Copy, PartialEq)]
pub struct PictureTile {
    pub centre: Vec2,
    pub half_size: Vec2,
}

impl Default for PictureTile {
    fn default() -> Self {
        Self { centre: Vec2::ZERO, half_size: Vec2::ONE }
    }
}

/// The digits of `number` in `base`, mirrored behind the point (van der Corput's sequence).
fn radical_inverse(mut number: u32, base: u32) -> f32 {
    let (mut sum, mut digit) = (0.0, 1.0);
    while number > 0 {
        digit /= base as f32;
        sum += digit * (number % base) as f32;
        number /= base;
    }
    sum
}

impl Sample {
    /// A point in the unit disc. The points of any first samples are spread evenly. Each `sequence` spreads them in
    /// another way, so that the effects do not go together.
    fn in_disc(self, sequence: usize) -> Vec2 {
        /// For each sequence: the base of its radii, and the share of a turn from one point to the next.
        const SEQUENCES: [(u32, f32); 4] = [(2, 0.618_034), (3, 0.414_214), (5, 0.732_051), (2, 0.302_776)];
        let (base, turn) = SEQUENCES[sequence];
        let area = (radical_inverse(self.number, base) + 0.03).fract();
        Vec2::from_angle(TAU * (turn * self.number as f32).fract()) * area.sqrt()
    }

    /// A direction toward the sky. Each is as likely as it is important to level ground. There is none if the picture
    /// has so few samples that it estimates its occlusion, as a live frame does.
    pub fn sky_direction(self) -> Option<Vec3> {
        let level = self.in_disc(0);
        let direction = Vec3::new(level.x, (1.0 - level.length_squared()).sqrt().max(0.05), level.y);
        (self.count >= LEAST_SKY_SAMPLES).then(|| direction.normalize())
    }

    /// A direction toward some point of the disc around `sun`.
    pub fn sun_direction(self, sun: Vec3) -> Vec3 {
        let (first, second) = sun.any_orthonormal_pair();
        let offset = SUN_RADIUS * self.in_disc(1);
        (sun + first * offset.x + second * offset.y).normalize()
    }

    /// What is added to the threshold of each dithered pixel.
    pub fn dither_shift(self) -> f32 {
        (0.754_878 * (self.number + 1) as f32).fract()
    }
}

/// How one draw changes the camera's projection.
#[derive(Clone, Copy)]
pub struct ProjectionChange {
    /// The factors and the offsets from the whole picture's coordinates to the target's, for what is far away.
    pub scale: Vec2,
    pub offset: Vec2,
    /// The point of the aperture that the sample looks through, in metres from its middle.
    pub eye_shift: Vec3,
}

impl ProjectionChange {
    /// `pixels` is the size of the target.
    pub fn new(camera: &Camera, tile: PictureTile, sample: Option<Sample>, pixels: [u32; 2]) -> Self {
        let scale = 1.0 / tile.half_size;
        let [in_pixel, in_aperture] =
            [2, 3].map(|sequence| sample.map_or(Vec2::ZERO, |sample| sample.in_disc(sequence)));
        let radius = if camera.top_view.is_some() { 0.0 } else { camera.lens.aperture_radius() };
        let aside = radius * in_aperture;
        // The picture is shifted back by as much as the moved eye has shifted what is in focus.
        let refocused = aside / (camera.lens.focus * camera.half_extent());
        let jitter = in_pixel * 2.0 * FILTER_RADIUS / Vec2::from(pixels.map(|side| side as f32));
        Self {
            scale,
            offset: (refocused - tile.centre) * scale + jitter,
            eye_shift: camera.right() * aside.x + camera.up() * aside.y,
        }
    }

    /// The same change for a picture that is upside down, as a reflection is.
    pub fn mirrored(self) -> Self {
        Self {
            offset: self.offset * Vec2::new(1.0, -1.0),
            eye_shift: self.eye_shift * Vec3::new(1.0, -1.0, 1.0),
            ..self
        }
    }

    pub fn applied_to(self, projection: Mat4) -> Mat4 {
        let mut window = Mat4::from_scale(self.scale.extend(1.0));
        window.w_axis = Vec4::new(self.offset.x, self.offset.y, 0.0, 1.0);
        window * projection * Mat4::from_translation(-self.eye_shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use timberline_world::{lens::Lens, scenery::View};

    fn samples(count: u32) -> impl Iterator<Item = Sample> {
        (0..count).map(move |number| Sample { number, count })
    }

    #[test]
    fn the_directions_of_the_sky_weigh_each_elevation_as_level_ground_does() {
        let mean: Vec3 = samples(64).filter_map(Sample::sky_direction).sum::<Vec3>() / 64.0;
        assert!(mean.abs_diff_eq(Vec3::Y * 2.0 / 3.0, 0.03), "{mean}");
    }

    #[test]
    fn depth_of_field_moves_all_but_what_is_in_focus() {
        let lens = Lens { depth_of_field: true, focus: 20.0, f_stop: 0.5, ..Lens::default() };
        let camera = Camera::from_view(&View { lens, ..View::default() }, 1.5);
        let spread = |distance: f32| {
            let point = camera.forward() * distance + camera.right();
            let shift = |sample| {
                let change = ProjectionChange::new(&camera, PictureTile::default(), Some(sample), [u32::MAX; 2]);
                change
                    .applied_to(camera.projection())
                    .project_point3(point)
                    .distance(camera.projection().project_point3(point))
            };
            samples(8).map(shift).fold(0.0, f32::max)
        };
        assert!(spread(20.0) < 1e-5 && spread(4.0) > 1e-3 && spread(2000.0) > 1e-3);
    }
}
