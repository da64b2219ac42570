//! Divides a large picture into tiles, and joins each row of tiles into a band of pixels. Each draw is thus short
//! enough for a graphics driver's watchdog, which on Windows allows two seconds.

use crate::render::sampling::PictureTile;
use glam::{UVec2, Vec2};
use half::f16;

/// A picture of up to this size is drawn whole.
pub const LARGEST_TILE: [u32; 2] = [2048, 1088];

/// Every band but the last has a multiple of this many rows, which is one block of an EXR.
pub const BLOCK_ROWS: u32 = 16;

/// Tiles overlap by this share of their height on each side, since ripples take their reflections from beyond a tile's
/// edge.
const MARGIN_SHARE: u32 = 16;

/// Some whole rows of a picture.
#[derive(Default)]
pub struct Band {
    /// sRGB colours, after the tone curve.
    pub colours: Vec<[u8; 4]>,
    /// The linear light, and the normals with the depths. They are drawn only for an EXR.
    pub light: Vec<[f16; 4]>,
    pub geometry: Vec<[f32; 4]>,
}

/// Each tile is known by the position of its top left pixel.
#[derive(Clone, Copy)]
pub struct TileGrid {
    picture: UVec2,
    tile: UVec2,
    margin: u32,
}

impl TileGrid {
    pub fn new(picture: [u32; 2], largest_tile: [u32; 2]) -> Self {
        let [width, height] = [0, 1].map(|axis| picture[axis].div_ceil(picture[axis].div_ceil(largest_tile[axis])));
        let tile = UVec2::new(width, height.next_multiple_of(BLOCK_ROWS).min(picture[1]));
        let margin = if tile.to_array() == picture { 0 } else { largest_tile[1] / MARGIN_SHARE };
        Self { picture: picture.into(), tile, margin }
    }

    pub fn count(self) -> u64 {
        (self.band_tops().count() * self.tiles_in_band(0).count()) as u64
    }

    /// The size of the target that each tile is drawn into.
    pub fn target_size(self) -> [u32; 2] {
        (self.tile + 2 * self.margin).into()
    }

    pub fn band_tops(self) -> impl Iterator<Item = u32> {
        (0..self.picture.y).step_by(self.tile.y as usize)
    }

    pub fn tiles_in_band(self, top: u32) -> impl Iterator<Item = UVec2> {
        (0..self.picture.x).step_by(self.tile.x as usize).map(move |left| UVec2::new(left, top))
    }

    /// The part of the picture that the target holds for a tile.
    pub fn window(self, corner: UVec2) -> PictureTile {
        let picture = self.picture.as_vec2();
        let centre = (2 * corner + self.tile).as_vec2() / picture - 1.0;
        PictureTile {
            centre: centre * Vec2::new(1.0, -1.0),
            half_size: UVec2::from(self.target_size()).as_vec2() / picture,
        }
    }

    /// Copies a tile from the `drawn` target into its `band`.
    pub fn paste<T: Copy + Default>(self, corner: UVec2, drawn: &[T], band: &mut Vec<T>) {
        let [columns, rows] = self.tile.min(self.picture - corner).to_array().map(|side| side as usize);
        let [width, margin, left] = [self.picture.x, self.margin, corner.x].map(|pixels| pixels as usize);
        band.resize(width * rows, T::default());
        let drawn_rows = drawn.chunks(self.target_size()[0] as usize).skip(margin);
        for (row, drawn) in band.chunks_mut(width).zip(drawn_rows) {
            row[left..][..columns].copy_from_slice(&drawn[margin..][..columns]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(timberline_testing::seeded(64))]

        #[test]
        fn the_tiles_give_every_pixel_its_own_place_in_the_picture(width in 1_u32..150, height in 1_u32..150) {
            let grid = TileGrid::new([width, height], [50, 32]);
            let (picture, target) = (grid.picture.as_vec2(), UVec2::from(grid.target_size()));
            let mut pixels = Vec::new();
            for top in grid.band_tops() {
                let mut band = Vec::new();
                for tile in grid.tiles_in_band(top) {
                    let window = grid.window(tile);
                    let place = |at: u32| {
                        let in_target = 2.0 * (UVec2::new(at % target.x, at / target.x).as_vec2() + 0.5) / target.as_vec2() - 1.0;
                        let in_picture = window.centre * Vec2::new(1.0, -1.0) + in_target * window.half_size;
                        ((0.5 * in_picture + 0.5) * picture).as_uvec2()
                    };
                    grid.paste(tile, &(0..target.x * target.y).map(place).collect::<Vec<_>>(), &mut band);
                }
                prop_assert_eq!(top % BLOCK_ROWS, 0);
                pixels.extend(band);
            }
            prop_assert!(pixels.into_iter().eq((0..width * height).map(|at| UVec2::new(at % width, at / width))));
        }
    }
}
