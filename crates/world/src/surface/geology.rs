//! The colours that the filters' channels give the rock, the scree and the ice.

use super::palette::{BuiltInRamps, Palette};
use glam::{Vec3, Vec4};
use timberline_core::math::ease;
use timberline_terrain::{geology::Geology, strokes::Material};

/// The sRGB colours of bare ice, and of the inside of a crevasse.
const ICE: Vec3 = Vec3::new(0.76, 0.81, 0.83);
const CREVASSE: Vec3 = Vec3::new(0.25, 0.47, 0.6);

/// The lightness of the fine scree at a cone's apex, and of the weathered stones at its toe.
const SCREE_LIGHTNESS: [f32; 2] = [1.1, 0.86];

/// Lays the colours of the beds, of the scree's stones and of the ice under any that the artist's `ramps` give.
pub(super) fn add_colours(palette: &Palette, geology: &[Geology], ramps: &mut BuiltInRamps) {
    let scree = palette.colour_of(Material::Scree as usize);
    let of_scree = |geology: &Geology| {
        let [apex, toe] = SCREE_LIGHTNESS.map(|lightness| (scree * lightness).min(Vec3::ONE));
        apex.lerp(toe, geology.stone_size).extend(1.0) * ease(2.0 * geology.talus - 1.0)
    };
    let of_rock = |geology: &Geology| palette.bed_colour(geology.bed).extend(1.0) * geology.rock;
    let of_ice = |geology: &Geology| {
        ICE.lerp(CREVASSE, geology.crevasse).extend(1.0) * geology.ice_cover() * (1.0 - geology.snow_cover())
    };
    let colours: [&dyn Fn(&Geology) -> Vec4; 3] = [&of_scree, &of_rock, &of_ice];
    for (ramp, colour) in ramps.iter_mut().zip(colours).filter(|_| !geology.is_empty()) {
        ramp.resize(geology.len(), Vec4::ZERO);
        ramp.iter_mut().zip(geology).for_each(|(over, geology)| *over += colour(geology) * (1.0 - over.w));
    }
}
