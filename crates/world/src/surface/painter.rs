//! The final colours and material weights of the ground: the world's own surface, overlaid by its biomes, painted
//! strokes and roads.

use super::palette::Palette;
use glam::{Vec3, Vec4};
use std::sync::Arc;
use timberline_terrain::{
    Terrain,
    heightfield::Heightfield,
    regions::RegionMask,
    strokes::{MATERIAL_COUNT, Material},
};

/// A function that gives the fraction of cells that hold a tree, at each sample of a heightfield.
pub type TreeDensityFn<'a> = Box<dyn Fn(&Heightfield) -> Vec<f32> + 'a>;

/// Works out the colours and material weights of a [`Heightfield`].
pub struct GroundPainter<'a> {
    pub terrain: &'a Terrain,
    pub palette: Palette,
    /// Each biome's region and palette. A later biome covers the earlier ones.
    pub biomes: &'a [(Arc<RegionMask>, Palette)],
    pub tree_density: TreeDensityFn<'a>,
}

impl GroundPainter<'_> {
    /// The palette of each biome that may overlap `field`, with the biome's weight at each sample.
    fn biomes_on(&self, field: &Heightfield) -> impl Iterator<Item = (&Palette, Vec<f32>)> {
        let near = self.biomes.iter().filter(|(region, _)| region.may_cover(field.points().area()));
        near.map(|(region, palette)| (palette, region.weights(field.points())))
    }

    /// The biomes' sRGB colour at each sample, premultiplied by their coverage, which is in `w`. Returns `None` if no
    /// biome is near.
    pub fn biome_colours(&self, field: &Heightfield) -> Option<Vec<Vec4>> {
        let mut sums = None;
        for (palette, shares) in self.biomes_on(field) {
            let sums = sums.get_or_insert_with(|| vec![Vec4::ZERO; shares.len()]);
            for ((sum, colour), share) in sums.iter_mut().zip(palette.colours(field, &[])).zip(shares) {
                *sum = sum.lerp(Vec3::from(colour).extend(1.0), share);
            }
        }
        sums
    }

    /// The sRGB colour of each sample.
    pub fn colours(&self, field: &Heightfield) -> Vec<[f32; 3]> {
        let tree_density = if self.palette.litter > 0.0 { (self.tree_density)(field) } else { Vec::new() };
        let mut colours = self.palette.colours(field, &tree_density);
        let mut blend = |over: &mut dyn Iterator<Item = Vec4>| {
            for (colour, over) in colours.iter_mut().zip(over) {
                *colour = (Vec3::from(*colour) * (1.0 - over.w) + over.truncate()).into();
            }
        };
        blend(&mut self.biome_colours(field).into_iter().flatten());
        let paint = self.terrain.strokes().paint(field.points()).unwrap_or_default();
        blend(&mut paint.iter().map(|amounts| self.palette.painted_colour(amounts)));
        let spacing = field.spacing;
        let roads = self.terrain.earthworks().paving(field.points(), spacing, 0.0).unwrap_or_default();
        blend(
            &mut roads.iter().map(|paving| paving.colour_with_tracks(spacing).extend(1.0) * paving.coverage(spacing)),
        );
        colours
    }

    /// The weight of each [`Material`] at each sample. The height bands count as grass, and roads as soil.
    pub fn weights(&self, field: &Heightfield) -> Vec<[f32; MATERIAL_COUNT]> {
        let mut weights = self.palette.weights(field);
        let mut blend = |over: &mut dyn Iterator<Item = [f32; MATERIAL_COUNT]>| {
            for (shares, over) in weights.iter_mut().zip(over) {
                let left = 1.0 - over.iter().sum::<f32>();
                *shares = std::array::from_fn(|material| shares[material] * left + over[material]);
            }
        };
        for (palette, shares) in self.biomes_on(field) {
            blend(
                &mut palette
                    .weights(field)
                    .into_iter()
                    .zip(shares)
                    .map(|(own, share)| own.map(|weight| weight * share)),
            );
        }
        blend(&mut self.terrain.strokes().paint(field.points()).into_iter().flatten());
        let soil = |cover: f32| std::array::from_fn(|material| cover * f32::from(material == Material::Soil as usize));
        let roads = self.terrain.earthworks().paving(field.points(), field.spacing, 0.0).unwrap_or_default();
        blend(&mut roads.iter().map(|paving| soil(paving.coverage(field.spacing))));
        weights
    }
}
