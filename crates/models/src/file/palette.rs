//! One small texture with a texel for each plain colour, so that many plain materials are drawn as one.

use crate::tree::atlas::{Atlas, Finish};
use glam::{Vec2, Vec3};
use std::collections::HashMap;
use timberline_core::{bitmap::Bitmap, colour::pack_rgba8};

/// The width and height of a palette, in texels.
const SIDE: usize = 64;

pub struct Palette {
    /// The roughness and metal that all the colours share.
    pub finish: Finish,
    /// The index of each colour's texel.
    texels: HashMap<[u8; 4], usize>,
}

impl Palette {
    pub fn new(finish: Finish) -> Self {
        Self { finish, texels: HashMap::new() }
    }

    /// Adds an sRGB colour, and returns the UV of its texel's centre. Once a sixteenth of the palette is used, further
    /// colours are rounded to 15 levels per channel, so that all of them are sure to fit.
    pub fn uv_of(&mut self, colour: Vec3) -> Vec2 {
        let is_filling_up = self.texels.len() > SIDE * SIDE / 16;
        let key = pack_rgba8(if is_filling_up { (colour * 14.0).round() / 14.0 } else { colour }, 1.0);
        let next = self.texels.len();
        let index = *self.texels.entry(key).or_insert(next);
        (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32
    }

    pub fn atlas(&self) -> Atlas {
        let mut picture = Bitmap::filled(SIDE, SIDE, [128, 128, 128, 255]);
        for (&colour, &index) in &self.texels {
            picture.texels[index] = colour;
        }
        Atlas { finish: self.finish.clone(), ..Atlas::without_normals(picture) }
    }
}
