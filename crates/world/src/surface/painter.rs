//! The final colours and material weights of the ground: the world's own surface, overlaid by its biomes, painted
//! strokes, added materials and roads.

use super::{
    geology,
    materials::{
        layers::{MaterialLayers, Weights},
        stack::MaterialStack,
    },
    palette::{BuiltInMasks, Palette},
};
use glam::{Vec3, Vec4};
use std::sync::Arc;
use timberline_core::math::ease;
use timberline_terrain::{
    Terrain,
    heightfield::Heightfield,
    masks::{
        channel::MaskLand,
        on_terrain::{KnownChannels, TerrainChannels},
    },
    regions::RegionMask,
    strokes::{MATERIAL_COUNT, MAX_MATERIALS, Material},
};

/// A function that gives the fraction of cells that hold a tree, at each sample of a heightfield and its land.
pub type TreeDensityFn<'a> = Box<dyn Fn(&Heightfield, &dyn MaskLand) -> Vec<f32> + 'a>;

/// Works out the colours and material weights of a [`Heightfield`].
pub struct GroundPainter<'a> {
    pub terrain: &'a Terrain,
    pub palette: Palette,
    /// Each biome's region and palette. A later biome covers the earlier ones.
    pub biomes: &'a [(Arc<RegionMask>, Palette)],
    pub materials: &'a MaterialStack,
    /// The sRGB colour of the rivers and lakes, if it is not the sea's.
    pub inland_water: Option<Vec3>,
    pub tree_density: TreeDensityFn<'a>,
}

/// Lays `over` on `weights`, which keep the share of the ground that it leaves.
fn cover(weights: &mut Weights, over: &[f32]) {
    let left = 1.0 - over.iter().sum::<f32>();
    *weights = weights.map(|weight| weight * left);
    weights.iter_mut().zip(over).for_each(|(weight, over)| *weight += over);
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
            let mut ramps = Default::default();
            geology::add_colours(palette, field, &mut ramps);
            let colours = palette.colours(field, &[], &Default::default(), &ramps);
            for ((sum, colour), share) in sums.iter_mut().zip(colours).zip(shares) {
                *sum = sum.lerp(Vec3::from(colour).extend(1.0), share);
            }
        }
        sums
    }

    /// Calls `work` with the land of `field` as masks see it, with its forest.
    pub fn with_land<T>(&self, field: &Heightfield, known: KnownChannels, work: impl FnOnce(&dyn MaskLand) -> T) -> T {
        let bare = || TerrainChannels::of_field(self.terrain, field).with_known(known);
        let forest = || (self.tree_density)(field, &bare());
        work(&bare().with_forest(&forest))
    }

    /// How much of each material the brush has laid down at each sample. The list is empty if it has not been near.
    pub fn paint(&self, points: timberline_terrain::area::SamplePoints) -> Vec<Weights> {
        self.terrain.strokes().paint(points, &self.materials.names()[MATERIAL_COUNT..]).unwrap_or_default()
    }

    /// What the artist's materials and paint do on `field`, whose samples `land` measures.
    pub fn layers(&self, field: &Heightfield, land: &dyn MaskLand) -> MaterialLayers {
        self.materials.layers(&self.palette, field, land, self.paint(field.points()))
    }

    fn layers_of(&self, field: &Heightfield) -> MaterialLayers {
        self.with_land(field, &|_| None, |land| self.layers(field, land))
    }

    /// The sRGB colour of each sample.
    pub fn colours(&self, field: &Heightfield) -> Vec<[f32; 3]> {
        self.colours_with(field, &self.layers_of(field))
    }

    /// The weight of each material at each sample. The height bands count as grass, and roads as soil.
    pub fn weights(&self, field: &Heightfield) -> Vec<Weights> {
        self.weights_with(field, &self.layers_of(field))
    }

    /// Both [`Self::colours`] and [`Self::weights`], for which each mask is evaluated once.
    pub fn colours_and_weights(&self, field: &Heightfield) -> (Vec<[f32; 3]>, Vec<Weights>) {
        let layers = self.layers_of(field);
        (self.colours_with(field, &layers), self.weights_with(field, &layers))
    }

    /// The weights as they would be without the added materials. Rocks and plants are scattered by these, so that they
    /// stay where they are when the ground gets another look.
    pub fn built_in_weights(&self, field: &Heightfield) -> Vec<Weights> {
        let masks: BuiltInMasks = self.with_land(field, &|_| None, |land| self.materials.built_in_masks(land));
        let paint = self.terrain.strokes().paint(field.points(), &[]).unwrap_or_default();
        self.weights_with(field, &MaterialLayers { masks, paint, ..MaterialLayers::default() })
    }

    fn colours_with(&self, field: &Heightfield, layers: &MaterialLayers) -> Vec<[f32; 3]> {
        let has_litter = self.palette.litter > 0.0;
        let trees = has_litter.then(|| (self.tree_density)(field, &TerrainChannels::of_field(self.terrain, field)));
        let mut colours = self.palette.colours(field, &trees.unwrap_or_default(), &layers.masks, &layers.ramps);
        let mut blend = |over: &mut dyn Iterator<Item = Vec4>| {
            for (colour, over) in colours.iter_mut().zip(over) {
                *colour = (Vec3::from(*colour) * (1.0 - over.w) + over.truncate()).into();
            }
        };
        blend(&mut self.biome_colours(field).into_iter().flatten());
        blend(&mut layers.paint.iter().map(|amounts| self.palette.painted_colour(amounts)));
        blend(&mut layers.overlay.iter().copied());
        let spacing = field.spacing;
        let roads = self.terrain.earthworks().paving(field.points(), spacing, 0.0).unwrap_or_default();
        blend(
            &mut roads.iter().map(|paving| paving.colour_with_tracks(spacing).extend(1.0) * paving.coverage(spacing)),
        );
        colours
    }

    fn weights_with(&self, field: &Heightfield, layers: &MaterialLayers) -> Vec<Weights> {
        let widened = |own: [f32; MATERIAL_COUNT]| std::array::from_fn(|index| own.get(index).copied().unwrap_or(0.0));
        let mut weights: Vec<Weights> = self.palette.weights(field, &layers.masks).into_iter().map(widened).collect();
        for (palette, shares) in self.biomes_on(field) {
            for ((weights, own), share) in
                weights.iter_mut().zip(palette.weights(field, &Default::default())).zip(shares)
            {
                cover(weights, &own.map(|weight| weight * share));
            }
        }
        weights.iter_mut().zip(&layers.paint).for_each(|(weights, amounts)| cover(weights, &amounts[..MATERIAL_COUNT]));
        for (index, weights) in weights.iter_mut().enumerate().filter(|_| !layers.overlay.is_empty()) {
            let mut added = [0.0; MAX_MATERIALS];
            for (share, shares) in added[MATERIAL_COUNT..].iter_mut().zip(&layers.added) {
                *share = shares.get(index).copied().unwrap_or(0.0);
            }
            cover(weights, &added);
        }
        let roads = self.terrain.earthworks().paving(field.points(), field.spacing, 0.0).unwrap_or_default();
        for (weights, paving) in weights.iter_mut().zip(roads) {
            let mut road = [0.0; MATERIAL_COUNT];
            road[Material::Soil as usize] = paving.coverage(field.spacing);
            cover(weights, &road);
        }
        weights
    }

    /// The sRGB colour that rivers and lakes have in place of the sea's at each sample, premultiplied by its share,
    /// which is in `w`. The list is empty if they all look like the sea.
    pub fn water_colours(&self, field: &Heightfield) -> Vec<Vec4> {
        /// A river takes the sea's colour as its surface comes within this many metres of the sea's.
        const MOUTH_HEIGHT: f32 = 0.5;
        let mut colours = Vec::new();
        if let Some(inland) = self.inland_water {
            let above_sea = field
                .runoff
                .iter()
                .zip(&field.heights)
                .map(|(runoff, ground)| ground + runoff.depth.max(0.0) - self.terrain.sea_level());
            colours.extend(above_sea.map(|height| inland.extend(1.0) * ease(height / MOUTH_HEIGHT)));
        }
        self.terrain.earthworks().add_water_colours(field.points(), field.spacing, &mut colours);
        colours
    }
}
