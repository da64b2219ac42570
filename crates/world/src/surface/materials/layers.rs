//! Works out where the artist's materials lie on a heightfield. The viewport draws this result and the exports write
//! it.

use super::{
    ramp::colour_at,
    stack::{MaterialStack, StackedMaterial},
};
use crate::surface::{
    geology,
    palette::{BuiltInMasks, BuiltInRamps, NaturalSample, Palette},
    tuning::MOTTLING,
};
use glam::{Vec3, Vec4};
use std::cell::LazyCell;
use timberline_terrain::{
    heightfield::Heightfield,
    masks::channel::MaskLand,
    strokes::{MATERIAL_COUNT, MAX_MATERIALS, Material},
};

/// How far dryness, a ridge and a dry patch each move the position in a ramp that follows no mask.
const RAMP_DRYNESS: f32 = 0.7;
const RAMP_RIDGES: f32 = 0.15;
const RAMP_PATCHES: f32 = 0.6;

/// The weight of each material: the built-in ones, and then the added ones.
pub type Weights = [f32; MAX_MATERIALS];

/// What the artist's materials do at each sample. A list that would change nothing is empty.
#[derive(Default)]
pub struct MaterialLayers {
    pub masks: BuiltInMasks,
    pub ramps: BuiltInRamps,
    /// For each added material, the share of each sample at which it shows.
    pub added: Vec<Vec<f32>>,
    /// The added materials' sRGB colour, premultiplied by the sum of their shares, which is in `w`.
    pub overlay: Vec<Vec4>,
    /// How much of each material the brush has laid down.
    pub paint: Vec<Weights>,
}

impl MaterialStack {
    /// The masks of the built-in materials at the points of `land`.
    pub(crate) fn built_in_masks(&self, land: &dyn MaskLand) -> BuiltInMasks {
        let is_limited = |index: usize| {
            let StackedMaterial { mask, settings, .. } = &self.all[index];
            mask.is_some() || settings.amount < 1.0 || !settings.usual_rule
        };
        BuiltInMasks {
            values: std::array::from_fn(
                |index| if is_limited(index) { opacities(&self.all[index], land) } else { Vec::new() },
            ),
            replaces_rule: std::array::from_fn(|index| !self.all[index].settings.usual_rule),
        }
    }

    /// `land` measures the samples of `field`, and `paint` is empty if no brush has been there.
    pub(crate) fn layers(
        &self,
        palette: &Palette,
        field: &Heightfield,
        land: &dyn MaskLand,
        paint: Vec<Weights>,
    ) -> MaterialLayers {
        let masks = self.built_in_masks(land);
        let natural = LazyCell::new(|| palette.natural_samples(field, &masks));
        let colours_of = |material: &StackedMaterial| colours(material, field, land, &natural);
        let has_ramp = |material: &&StackedMaterial| material.settings.ramp.len() > 1;
        let ramp_of = |material: Material| Some(&self.all[material as usize]).filter(has_ramp).map(colours_of);

        let mut ramps = BuiltInRamps::default();
        let loose =
            [Material::Grass, Material::Soil, Material::Scree, Material::Sand].map(|kind| (kind, ramp_of(kind)));
        if loose.iter().any(|(_, ramp)| ramp.is_some()) {
            let mixed = |(index, sample): (usize, &NaturalSample)| {
                loose.iter().fold(Vec4::ZERO, |under, (kind, ramp)| {
                    let own = ramp.as_ref().map_or(Vec4::ZERO, |colours| colours[index].extend(1.0));
                    under.lerp(own, sample.opacities[*kind as usize])
                })
            };
            ramps[0] = natural.iter().enumerate().map(mixed).collect();
        }
        for (ramp, material) in ramps[1..].iter_mut().zip([Material::Rock, Material::Snow]) {
            ramp.extend(ramp_of(material).into_iter().flatten().map(|colour| colour.extend(1.0)));
        }

        geology::add_colours(palette, field, &mut ramps);

        let added = self.added_shares(land, &|index| natural[index].opacities[Material::Snow as usize], &paint);
        let mut overlay = Vec::new();
        for (material, shares) in self.added().iter().zip(&added).filter(|(_, shares)| !shares.is_empty()) {
            overlay.resize(shares.len(), Vec4::ZERO);
            for (((sum, colour), share), sample) in
                overlay.iter_mut().zip(colours_of(material)).zip(shares).zip(&*natural)
            {
                *sum += (colour * (1.0 + MOTTLING * sample.mottle)).min(Vec3::ONE).extend(1.0) * *share;
            }
        }
        drop(natural);
        MaterialLayers { masks, ramps, added, overlay, paint }
    }

    /// Lays the added materials from the top down, each in what the ones over it have left, and all under any paint.
    /// `snow` gives the opacity of the snow at a sample.
    fn added_shares(&self, land: &dyn MaskLand, snow: &dyn Fn(usize) -> f32, paint: &[Weights]) -> Vec<Vec<f32>> {
        let mut all_shares = vec![Vec::new(); self.added().len()];
        let mut left: Vec<_> = paint.iter().map(|amounts| 1.0 - amounts.iter().sum::<f32>()).collect();
        for (number, material) in self.added().iter().enumerate().rev() {
            let mut shares = opacities(material, land);
            left.resize(shares.len(), 1.0);
            for (index, (share, left)) in
                shares.iter_mut().zip(&mut left).enumerate().filter(|(_, (share, _))| **share > 0.0)
            {
                *share *= *left * if material.settings.under_snow { 1.0 - snow(index) } else { 1.0 };
                *left -= *share;
            }
            shares.iter_mut().zip(paint).for_each(|(share, amounts)| *share += amounts[MATERIAL_COUNT + number]);
            if shares.iter().any(|&share| share > 0.0) {
                all_shares[number] = shares;
            }
        }
        all_shares
    }
}

/// The material's amount times its mask, at each point.
fn opacities(material: &StackedMaterial, land: &dyn MaskLand) -> Vec<f32> {
    let amount = material.settings.amount;
    match material.mask.as_ref().filter(|_| amount > 0.0) {
        Some(mask) => mask.values(land).into_iter().map(|value| value * amount).collect(),
        None => vec![amount; land.points().count()],
    }
}

/// The sRGB colour at each sample of a material that has a ramp or a colour of its own.
fn colours(
    material: &StackedMaterial,
    field: &Heightfield,
    land: &dyn MaskLand,
    natural: &[NaturalSample],
) -> Vec<Vec3> {
    let ramp = &material.settings.ramp;
    let usual_position = |(index, sample): (usize, &NaturalSample)| {
        0.5 + RAMP_DRYNESS * (0.5 - field.moisture[index])
            + RAMP_RIDGES * field.ridges[index]
            + RAMP_PATCHES * sample.patchy
    };
    let positions: Vec<_> = match &material.ramp_mask {
        _ if ramp.len() < 2 => return vec![material.own_colour().unwrap_or_default(); natural.len()],
        Some(mask) => mask.values(land),
        None => natural.iter().enumerate().map(usual_position).collect(),
    };
    positions.into_iter().map(|position| colour_at(ramp, position)).collect()
}
