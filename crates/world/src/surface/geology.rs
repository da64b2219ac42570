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
    let [apex, toe] = SCREE_LIGHTNESS.map(|lightness| (scree * lightness).min(Vec3::ONE));
    let [of_loose_ground, of_rock, of_snow] = ramps;
    add_under(of_loose_ground, geology, |at| ease(2.0 * at.talus - 1.0), |at| apex.lerp(toe, at.stone_size));
    add_under(of_rock, geology, |at| at.rock, |at| palette.bed_colour(at.bed));
    add_under(of_snow, geology, |at| at.ice_cover() * (1.0 - at.snow_cover()), |at| ICE.lerp(CREVASSE, at.crevasse));
}

/// Lays a `colour` on its `share` of each sample, under the premultiplied colours that `ramp` has already.
fn add_under(
    ramp: &mut Vec<Vec4>,
    geology: &[Geology],
    share: impl Fn(&Geology) -> f32,
    colour: impl Fn(&Geology) -> Vec3,
) {
    if geology.iter().any(|at| share(at) > 0.0) {
        ramp.resize(geology.len(), Vec4::ZERO);
        ramp.iter_mut()
            .zip(geology)
            .for_each(|(over, at)| *over += colour(at).extend(1.0) * share(at) * (1.0 - over.w));
    }
}
