//! A square of ground that tiles, and the operations that draw on it. At each texel, the highest thing drawn shows.

use glam::{IVec2, Vec2, Vec3};
use std::f32::consts::TAU;
use timberline_core::{grain::tiling_fbm, hash::Random, portable::unit_vec2};

pub const SWATCH_SIDE: usize = 1024;

/// The heights and tones of a tiling square of ground. Lengths and heights are in texels.
pub struct Swatch {
    /// The side of the square, in metres.
    pub size: f32,
    pub heights: Vec<f32>,
    /// For each texel, the factor that multiplies the ground's sRGB colour.
    pub tones: Vec<Vec3>,
}

/// A stone with flat faces.
pub struct Stone {
    pub radius: f32,
    /// The stone's width as a fraction of its length.
    pub aspect: f32,
    /// The direction of the stone's length, in radians.
    pub angle: f32,
    /// The height of the stone's top at its centre.
    pub top: f32,
    /// The mean slope of the stone's sides.
    pub side_slope: f32,
    /// The greatest slope of the stone's top along each axis.
    pub top_slope: f32,
    pub tone: Vec3,
}

fn index(texel: IVec2) -> usize {
    let wrapped = texel & (SWATCH_SIDE as i32 - 1);
    wrapped.y as usize * SWATCH_SIDE + wrapped.x as usize
}

fn texels() -> impl Iterator<Item = IVec2> {
    (0..SWATCH_SIDE as i32).flat_map(|y| (0..SWATCH_SIDE as i32).map(move |x| IVec2::new(x, y)))
}

/// Fractal noise that tiles with the swatch, and has `cells` features across it.
pub fn noise(seed: u32, texel: Vec2, cells: u32, octaves: u32) -> f32 {
    let position = texel / SWATCH_SIDE as f32;
    tiling_fbm(seed, position.x, position.y, [cells; 2], octaves, 0.55)
}

pub fn random_position(random: &mut Random) -> Vec2 {
    Vec2::new(random.unit(), random.unit()) * SWATCH_SIDE as f32
}

impl Swatch {
    /// Makes a swatch with a side of `size` metres. `ground` gives each texel's height and tone.
    pub fn new(size: f32, ground: impl Fn(Vec2) -> (f32, Vec3)) -> Self {
        let (heights, tones) = texels().map(|texel| ground(texel.as_vec2())).unzip();
        Self { size, heights, tones }
    }

    /// Draws one texel, if `height` is above what is there.
    pub fn put(&mut self, texel: IVec2, height: f32, tone: Vec3) {
        let index = index(texel);
        if height > self.heights[index] {
            self.heights[index] = height;
            self.tones[index] = tone;
        }
    }

    /// Draws `stone` at a random position.
    pub fn scatter(&mut self, random: &mut Random, stone: &Stone) {
        const FACES: usize = 7;
        let centre = random_position(random).as_ivec2();
        let angle = unit_vec2(stone.angle);
        let faces: [(Vec2, f32); FACES] = std::array::from_fn(|face| {
            let outward = unit_vec2(TAU * (face as f32 + 0.35 * random.signed()) / FACES as f32);
            let outward = angle.rotate(outward / Vec2::new(1.0, stone.aspect)) / random.between(0.65, 1.0);
            (outward, stone.side_slope * random.between(0.5, 1.5))
        });
        let lean = Vec2::new(random.signed(), random.signed()) * stone.top_slope;
        let reach = (1.25 * stone.radius) as i32 + 1;
        for offset in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y))) {
            let position = offset.as_vec2();
            let inside = |outward: Vec2| stone.radius - position.dot(outward);
            if faces.iter().all(|&(outward, _)| inside(outward) > 0.0) {
                let bevel = |&(outward, slope): &(Vec2, f32)| (inside(outward) - 0.4 * stone.radius) * slope;
                let below_top = faces.iter().map(bevel).fold(0.0, f32::min);
                self.put(centre + offset, stone.top + position.dot(lean) + below_top, stone.tone);
            }
        }
    }

    /// Warps the swatch with noise, by about `reach` texels, so that no edge is straight.
    pub fn warp(&mut self, seed: u32, reach: f32) {
        let moved = |texel: IVec2| {
            let bend = Vec2::from([seed, seed + 1].map(|seed| noise(seed, texel.as_vec2(), 14, 3)));
            let from = texel.as_vec2() + reach * bend;
            let (corner, within) = (from.floor().as_ivec2(), from.fract_gl());
            let at = |x, y| {
                self.tones[index(corner + IVec2::new(x, y))].extend(self.heights[index(corner + IVec2::new(x, y))])
            };
            let mixed = at(0, 0).lerp(at(1, 0), within.x).lerp(at(0, 1).lerp(at(1, 1), within.x), within.y);
            (mixed.w, mixed.truncate())
        };
        (self.heights, self.tones) = texels().map(moved).unzip();
    }

    /// Modifies every texel. `change` gives a height to add and a tone to multiply by.
    pub fn weather(&mut self, change: impl Fn(Vec2) -> (f32, Vec3)) {
        for (index, texel) in texels().enumerate() {
            let (height, tone) = change(texel.as_vec2());
            self.heights[index] += height;
            self.tones[index] *= tone;
        }
    }

    /// Bakes ambient occlusion into the tones. A texel darkens by `strength` for each texel of depth that it lies below
    /// the mean height within `reach`.
    pub fn bake_occlusion(&mut self, reach: i32, strength: f32) {
        let blurred = |values: &[f32], step: IVec2| -> Vec<f32> {
            let taps = [-1.0, -0.65, -0.3, 0.0, 0.3, 0.65, 1.0].map(|share| step * (share * reach as f32) as i32);
            texels()
                .map(|texel| taps.iter().map(|&tap| values[index(texel + tap)]).sum::<f32>() / taps.len() as f32)
                .collect()
        };
        let around = blurred(&blurred(&self.heights, IVec2::X), IVec2::Y);
        for ((tone, height), around) in self.tones.iter_mut().zip(&self.heights).zip(around) {
            *tone *= (1.0 + strength * (height - around)).clamp(0.5, 1.1);
        }
    }
}
