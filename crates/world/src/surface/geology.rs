//! The colours that the filters' channels give the rock, the scree and the ice, and that of a river's cut banks.

use super::palette::{BuiltInRamps, Palette};
use glam::{Vec3, Vec4};
use timberline_core::math::ease;
use timberline_terrain::{heightfield::Heightfield, strokes::Material};

/// The sRGB colours of clean ice, of dusty ice, and of the inside of a crevasse.
const ICE: Vec3 = Vec3::new(0.76, 0.81, 0.83);
const DUSTY_ICE: Vec3 = Vec3::new(0.4, 0.41, 0.42);
const CREVASSE: Vec3 = Vec3::new(0.25, 0.47, 0.6);

/// The lightness of the fine scree at a cone's apex, and of the weathered stones at its toe.
const SCREE_LIGHTNESS: [f32; 2] = [1.1, 0.86];

/// The earth of a cut bank is the soil's colour times this, since it is damp and has no dry grass on it.
const FRESH_EARTH: Vec3 = Vec3::new(0.78, 0.68, 0.78);

/// Lays the colours of cut banks, of the beds, of the scree's stones and of the ice under any that the artist's `ramps`
/// give.
pub(super) fn add_colours(palette: &Palette, field: &Heightfield, ramps: &mut BuiltInRamps) {
    let geology = &field.geology;
    let earth = palette.colour_of(Material::Soil as usize) * FRESH_EARTH;
    let scree = palette.colour_of(Material::Scree as usize);
    let [apex, toe] = SCREE_LIGHTNESS.map(|lightness| (scree * lightness).min(Vec3::ONE));
    let [of_loose_ground, of_rock, of_snow] = ramps;
    add_under(of_loose_ground, &field.runoff, |at| at.earth, |_| earth);
    add_under(of_loose_ground, geology, |at| ease(2.0 * at.talus - 1.0), |at| apex.lerp(toe, at.stone_size));
    add_under(of_rock, geology, |at| at.rock, |at| palette.bed_colour(at.bed));
    add_under(
        of_snow,
        geology,
        |at| at.ice_cover() * (1.0 - at.snow_cover()),
        |at| ICE.lerp(DUSTY_ICE, at.stone_size).lerp(CREVASSE, at.crevasse),
    );
}

/// Lays a `colour` on its `share` of each sample, under the premultiplied colours that `ramp` has already.
fn add_under<T>(ramp: &mut Vec<Vec4>, samples: &[T], share: impl Fn(&T) -> f32, colour: impl Fn(&T) -> Vec3) {
    let Some(first) = samples.iter().position(|at| share(at) > 0.0) else { return };
    ramp.resize(samples.len(), Vec4::ZERO);
    for (over, at) in ramp[first..].iter_mut().zip(&samples[first..]) {
        let share = share(at);
        if share > 0.0 {
            *over += colour(at).extend(1.0) * share * (1.0 - over.w);
        }
    }
}
