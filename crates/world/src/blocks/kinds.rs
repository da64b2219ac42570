//! The kinds of block that a world has, each with its colour.

use super::inputs::BlockInputs;
use crate::{
    forest::species::Species,
    surface::{Surface, tiling::greenness},
};
use glam::Vec3;
use timberline_core::math::smoothstep;
use timberline_models::tree::form::LeafShape;
use timberline_terrain::strokes::Material;

/// A kind's place in its [`BlockKinds`].
pub type KindId = u16;

pub const AIR: KindId = 0;
pub const WATER: KindId = 1;

/// What grass stands on, in sRGB. The world's own soil is mixed into it.
const EARTH: Vec3 = Vec3::new(0.39, 0.3, 0.22);
const SOIL_SHARE: f32 = 0.25;

/// A deciduous tree is bare after this season.
const LEAF_FALL: f32 = 2.55;

/// Leaves are this much brighter than their setting, as a lit crown is.
const LEAF_GAIN: f32 = 1.05;

/// A trunk is a whole block wide, and a birch's white would outshine its crown.
const PALEST_BARK: Vec3 = Vec3::new(0.72, 0.71, 0.66);

/// Bark is pale if each of its colours is above this.
const PALE_BARK: f32 = 0.6;

/// Beds that show less than this are left out.
const LEAST_STRATA: f32 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlockMaterial {
    Air,
    Water,
    /// One of the colour bands: grass, or in a desert, its dust.
    Turf,
    Dirt,
    Soil,
    Gravel,
    Sand,
    Stone,
    /// The paler beds. It comes right after its stone.
    Strata,
    Snow,
    Path,
    /// Each with the number of its species.
    Wood(usize),
    Leaves(usize),
}

impl BlockMaterial {
    pub fn is_ground(self) -> bool {
        !matches!(self, Self::Air | Self::Water | Self::Wood(_) | Self::Leaves(_))
    }
}

#[derive(Clone)]
pub struct BlockKind {
    pub stuff: BlockMaterial,
    /// In sRGB.
    pub colour: Vec3,
    /// What lies right under it at the top of a column, and what lies under that.
    pub subsoil: KindId,
    pub bedrock: KindId,
}

impl BlockKind {
    /// Whether its sides are earth under a fringe of its colour.
    pub fn has_fringe(&self) -> bool {
        self.stuff == BlockMaterial::Turf && greenness(self.colour) > 0.0
    }

    /// Whether it is pale bark with dark flecks, as a birch's.
    pub fn has_flecks(&self) -> bool {
        matches!(self.stuff, BlockMaterial::Wood(_)) && self.colour.min_element() > PALE_BARK
    }
}

pub struct BlockKinds {
    pub all: Vec<BlockKind>,
    /// For each [`Material`]: the kinds that may stand for it.
    covers: [Vec<KindId>; 6],
    roads: Vec<KindId>,
    /// For each species: its wood, and its leaves if it has any now.
    pub trees: Vec<(KindId, Option<KindId>)>,
}

impl BlockKinds {
    pub fn new(inputs: &BlockInputs) -> Self {
        let mut kinds = Self { all: Vec::new(), covers: Default::default(), roads: Vec::new(), trees: Vec::new() };
        kinds.add(BlockMaterial::Air, Vec3::ZERO, None);
        kinds.add(BlockMaterial::Water, inputs.water_colour, None);
        let ground = kinds.add_surface(&inputs.surface);
        for surface in &inputs.biome_surfaces {
            kinds.add_surface(surface);
        }
        for &colour in &inputs.road_colours {
            let road = kinds.add(BlockMaterial::Path, colour, Some(ground));
            kinds.roads.push(road);
        }
        for (number, (species, season)) in inputs.species.iter().enumerate() {
            let wood = kinds.add(BlockMaterial::Wood(number), species.tree.bark.colour.srgb().min(PALEST_BARK), None);
            let leaves =
                leaf_colour(species, *season).map(|colour| kinds.add(BlockMaterial::Leaves(number), colour, None));
            kinds.trees.push((wood, leaves));
        }
        kinds
    }

    /// Without a subsoil and a bedrock, it lies on more of itself.
    fn add(&mut self, stuff: BlockMaterial, colour: Vec3, under: Option<[KindId; 2]>) -> KindId {
        let id = self.all.len() as KindId;
        let [subsoil, bedrock] = under.unwrap_or([id; 2]);
        self.all.push(BlockKind { stuff, colour, subsoil, bedrock });
        id
    }

    /// Returns its dirt and its stone.
    fn add_surface(&mut self, surface: &Surface) -> [KindId; 2] {
        let Surface { rock, soil, scree, sand, snow, .. } = surface;
        let stone = self.add(BlockMaterial::Stone, rock.colour.srgb(), None);
        if rock.strata >= LEAST_STRATA {
            self.add(BlockMaterial::Strata, rock.colour.srgb().lerp(rock.strata_colour.srgb(), rock.strata), None);
        }
        let dirt = self.add(BlockMaterial::Dirt, EARTH.lerp(soil.colour.srgb(), SOIL_SHARE), None);
        self.covers[Material::Rock as usize].push(stone);
        let usual = Surface::default().bands;
        let bands = if surface.bands.is_empty() { &usual } else { &surface.bands };
        let covers = bands.iter().map(|band| (Material::Grass, BlockMaterial::Turf, band.colour)).chain([
            (Material::Soil, BlockMaterial::Soil, soil.colour),
            (Material::Scree, BlockMaterial::Gravel, scree.colour),
            (Material::Sand, BlockMaterial::Sand, sand.colour),
            (Material::Snow, BlockMaterial::Snow, snow.colour),
        ]);
        for (material, stuff, colour) in covers {
            let own = self.all.len() as KindId;
            let subsoil = match stuff {
                BlockMaterial::Turf if greenness(colour.srgb()) > 0.0 => dirt,
                BlockMaterial::Soil => dirt,
                BlockMaterial::Gravel => stone,
                _ => own,
            };
            self.add(stuff, colour.srgb(), Some([subsoil, stone]));
            self.covers[material as usize].push(own);
        }
        [dirt, stone]
    }

    fn nearest(&self, among: impl Iterator<Item = KindId>, colour: Vec3) -> Option<KindId> {
        among.min_by_key(|&id| self[id].colour.distance_squared(colour).to_bits())
    }

    /// What stands for ground of this material and sRGB colour.
    pub fn cover(&self, material: usize, colour: Vec3) -> KindId {
        self.nearest(self.covers[material].iter().copied(), colour).unwrap_or(AIR)
    }

    pub fn road(&self, colour: Vec3) -> Option<KindId> {
        self.nearest(self.roads.iter().copied(), colour)
    }

    pub fn leaves(&self, colour: Vec3) -> Option<KindId> {
        self.nearest(self.trees.iter().filter_map(|(_, leaves)| *leaves), colour)
    }

    /// What `id` is in the paler beds, if that is something else.
    pub fn strata_of(&self, id: KindId) -> Option<KindId> {
        self.all.get(usize::from(id) + 1).filter(|next| next.stuff == BlockMaterial::Strata).map(|_| id + 1)
    }
}

impl std::ops::Index<KindId> for BlockKinds {
    type Output = BlockKind;

    fn index(&self, id: KindId) -> &BlockKind {
        &self.all[usize::from(id)]
    }
}

/// None if it is bare.
fn leaf_colour(species: &Species, season: f32) -> Option<Vec3> {
    let leaves = &species.tree.leaves;
    let season = if leaves.evergreen { 1.0 } else { season };
    let colour = leaves.colour.srgb().lerp(leaves.autumn_colour.srgb(), smoothstep(1.3, 1.85, season));
    (leaves.shape != LeafShape::Bare && season < LEAF_FALL).then(|| (colour * LEAF_GAIN).min(Vec3::ONE))
}
