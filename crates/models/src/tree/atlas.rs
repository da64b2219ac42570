//! Paints a species' texture atlas: a tiling strip of bark on the left, and two images of a twig for the leaf cards.

use super::{bark, form::Form, pictures::TreePictures, twig};
use crate::season::Season;
use timberline_core::{bitmap::Bitmap, math::saturate};

/// The normal map texel that leaves a surface's normal unchanged.
pub const FLAT_NORMAL: [u8; 4] = [128, 128, 255, 255];

/// The width of a tree's atlas, in texels.
pub const WIDTH: usize = 1024;
/// The height of a tree's atlas, in texels.
pub const HEIGHT: usize = 512;
const BARK_COLUMNS: usize = 256;
const CARD_COLUMNS: usize = 384;
/// The texels on each side of a twig's image that a card leaves out, so that filtering does not reach its neighbour.
const CARD_PADDING: usize = 8;

/// The fraction of the atlas's width that the bark takes up, from the left.
pub const BARK_WIDTH: f32 = BARK_COLUMNS as f32 / WIDTH as f32;

/// The u coordinates of a card's left and right edges. `variation`, from 0 to 1, picks one of the two twig images.
pub fn card_u_range(variation: f32) -> (f32, f32) {
    let left = BARK_COLUMNS + if variation < 0.5 { 0 } else { CARD_COLUMNS };
    ((left + CARD_PADDING) as f32 / WIDTH as f32, (left + CARD_COLUMNS - CARD_PADDING) as f32 / WIDTH as f32)
}

/// The colour texture, the normal map and the finish of a model, or of one part of a model.
#[derive(Clone)]
pub struct Atlas {
    /// The colour in sRGB, with the outlines of leaves in alpha.
    pub colour: Bitmap,
    /// The normal map in tangent space, with green pointing to the top of the image.
    pub normal: Bitmap,
    pub finish: Finish,
}

/// How rough and how metallic a surface is, each from 0 to 1.
#[derive(Clone, PartialEq)]
pub struct Finish {
    /// The roughness, or its mean if there is a map.
    pub roughness: f32,
    /// The share of metal, or its mean if there is a map.
    pub metal: f32,
    /// The roughness in green and the metal in blue, as glTF packs them.
    pub map: Option<Bitmap>,
}

impl Finish {
    pub const MATTE: Self = Self { roughness: 1.0, metal: 0.0, map: None };
    pub const ROUGHNESS_CHANNEL: usize = 1;
    pub const METAL_CHANNEL: usize = 2;

    pub fn uniform(roughness: f32, metal: f32) -> Self {
        Self { roughness: saturate(roughness), metal: saturate(metal), map: None }
    }

    pub fn from_map(map: Bitmap) -> Self {
        let mean = map.mean_colour().unwrap_or_default().map(|value| f32::from(value) / 255.0);
        Self { roughness: mean[Self::ROUGHNESS_CHANNEL], metal: mean[Self::METAL_CHANNEL], map: Some(map) }
    }

    /// The larger of the differences in roughness and in metal.
    pub fn difference(&self, other: &Self) -> f32 {
        (self.roughness - other.roughness).abs().max((self.metal - other.metal).abs())
    }
}

impl Atlas {
    pub fn matte(colour: Bitmap, normal: Bitmap) -> Self {
        Self { colour, normal, finish: Finish::MATTE }
    }

    /// A matte atlas whose normal map is flat.
    pub fn without_normals(colour: Bitmap) -> Self {
        Self::matte(colour, Bitmap::filled(1, 1, FLAT_NORMAL))
    }

    /// Paints a tree's atlas. With any of the artist's `pictures`, it is twice as large each way.
    pub fn new(form: &Form, season: Season, pictures: &TreePictures) -> Self {
        let factor = if *pictures == TreePictures::default() { 1 } else { 2 };
        let mut colour = Bitmap::filled(factor * WIDTH, factor * HEIGHT, [0; 4]);
        let mut normal = Bitmap::filled(factor * WIDTH, factor * HEIGHT, FLAT_NORMAL);
        for image in 0..2 {
            let mut card = Bitmap::filled(factor * CARD_COLUMNS, factor * HEIGHT, [0; 4]);
            twig::draw(&mut card, form, season, pictures.leaves.as_deref(), image as u32);
            card.bleed();
            colour.paste(&card, factor * (BARK_COLUMNS + image * CARD_COLUMNS), 0);
        }
        let [bark_colour, bark_normal] = bark::strip(&form.bark, pictures, factor * BARK_COLUMNS);
        colour.paste(&bark_colour, 0, 0);
        normal.paste(&bark_normal, 0, 0);
        Self::matte(colour, normal)
    }
}
