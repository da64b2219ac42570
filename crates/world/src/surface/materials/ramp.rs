//! Colour ramps: reading one at a position, and lifting one from a photograph.

use glam::Vec3;
use std::path::Path;
use timberline_core::{
    Error, Result,
    bitmap::Bitmap,
    colour::{Colour, from_rgb8},
    files,
    math::saturate,
};
use timberline_models::file::textures;

/// The number of colours in a ramp from a photograph.
const LIFTED_COLOURS: usize = 6;
/// This share of a photograph's darkest pixels is left out as shadow, and this share of its brightest as glare.
const SHADOW_SHARE: f32 = 0.12;
const GLARE_SHARE: f32 = 0.04;

/// The largest picture file that is read.
pub const MAX_PICTURE_BYTES: u64 = 512 << 20;

/// The sRGB colour at `position`, from 0 to 1, along `colours`. Those are evenly spaced, and there is at least one.
#[inline]
pub fn colour_at(colours: &[Colour], position: f32) -> Vec3 {
    let along = saturate(position) * (colours.len() - 1) as f32;
    let before = along as usize;
    colours[before].srgb().lerp(colours[(before + 1).min(colours.len() - 1)].srgb(), along - before as f32)
}

/// The ramp of a photograph's colours, from dark to light.
pub fn from_photograph(path: &Path) -> Result<Vec<Colour>> {
    let bytes = files::read(path, MAX_PICTURE_BYTES)?;
    let picture = textures::decode(&bytes, &files::name(path)).map_err(|cause| Error::reading(path, cause))?;
    lifted_from(&picture).ok_or_else(|| Error::reading(path, "it shows too little besides sky and transparent pixels"))
}

/// Sorts the pixels by lightness, and takes the mean of each of some equal parts. Blue sky is left out.
pub(super) fn lifted_from(picture: &Bitmap) -> Option<Vec<Colour>> {
    const LIGHTNESS: Vec3 = Vec3::new(0.3, 0.59, 0.11);
    let is_sky = |colour: &Vec3| colour.z > 0.5 && colour.z > 1.12 * colour.x && colour.z >= colour.y;
    let opaque = picture.texels.iter().filter(|texel| texel[3] > 0);
    let mut colours: Vec<_> =
        opaque.map(|&[red, green, blue, _]| from_rgb8([red, green, blue])).filter(|colour| !is_sky(colour)).collect();
    colours.sort_by_cached_key(|colour| colour.dot(LIGHTNESS).to_bits());
    let [first, last] = [SHADOW_SHARE, 1.0 - GLARE_SHARE].map(|share| (share * colours.len() as f32) as usize);
    let part_length = Some((last - first) / LIFTED_COLOURS).filter(|&length| length > 0)?;
    let mean = |part: &[Vec3]| part.iter().map(|colour| colour.as_dvec3()).sum::<glam::DVec3>() / part.len() as f64;
    let parts = colours[first..last].chunks_exact(part_length).take(LIFTED_COLOURS);
    Some(parts.map(|part| Colour::rounded(mean(part).as_vec3())).collect())
}
