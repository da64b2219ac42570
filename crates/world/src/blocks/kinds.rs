//! The kinds of block that a world has, each with its colour.

use super::inputs::BlockInputs;
use crate::{
    forest::species::Species,
    surface::{Surface, tiling::greenness},
};
use glam::Vec3;
use timberline_core::math::smoothstep;
use timberline_models::tree::form::LeafShape;
use timberline_terrain::strokes::{MAX_MATERIALS, Material};

/// The index of a kind in its [`BlockKinds`].
pub type KindId = u16;

pub const AIR: KindId = 0;
pub const WATER: KindId = 1;

/// The sRGB colour of the dirt under grass, before the world's soil colour is mixed in.
const DIRT_COLOUR: Vec3 = Vec3::new(0.39, 0.3, 0.22);
/// The fraction of the world's soil colour in the colour of dirt.
const SOIL_SHARE: f32 = 0.25;

/// A deciduous tree is bare from this value of the season setting on.
const LEAF_FALL_SEASON: f32 = 2.55;

/// The factor by which leaf blocks are brighter than the leaves' colour setting, to look like a sunlit crown.
const LEAF_GAIN: f32 = 1.05;

/// The upper limit of a bark colour, in sRGB. A trunk is a whole block wide, so a birch's white would outshine its
/// crown.
const PALEST_BARK: Vec3 = Vec3::new(0.72, 0.71, 0.66);

/// Bark counts as pale if each sRGB channel is above this.
const PALE_BARK: f32 = 0.6;

/// Rock whose strata setting is below this gets no strata blocks.
const MIN_STRATA: f32 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlockMaterial {
    Air,
    Water,
    /// The ground of one colour band: grass, or dust in a desert.
    Turf,
    Dirt,
    Soil,
    Gravel,
    Sand,
    Stone,
    /// The contrasting beds in stone. Its kind always comes directly after the kind of that stone.
    Strata,
    Snow,
    Path,
    /// The trunk and branches of the species with this index.
    Wood(usize),
    /// The leaves of the species with this index.
    Leaves(usize),
}

impl BlockMaterial {
    pub fn is_ground(self) -> bool {
        !matches!(self, Self::Air | Self::Water | Self::Wood(_) | Self::Leaves(_))
    }
}

#[derive(Clone)]
pub struct BlockKind {
    pub material: BlockMaterial,
    /// The block's sRGB colour.
    pub colour: Vec3,
    /// The kind that lies directly under this one, when this one is the top of a column.
    pub subsoil: KindId,
    /// The kind that lies under the subsoil.
    pub bedrock: KindId,
}

impl BlockKind {
    /// Whether the block's sides are drawn as dirt, with a fringe of its own colour along the top.
    pub fn has_fringe(&self) -> bool {
        self.material == BlockMaterial::Turf && greenness(self.colour) > 0.0
    }

    /// Whether the block is pale bark with dark flecks, like a birch's.
    pub fn has_flecks(&self) -> bool {
        matches!(self.material, BlockMaterial::Wood(_)) && self.colour.min_element() > PALE_BARK
    }
}

/// The block palette of a world.
pub struct BlockKinds {
    pub all: Vec<BlockKind>,
    /// For each material of the stack, the kinds that can represent it.
    covers: [Vec<KindId>; MAX_MATERIALS],
    roads: Vec<KindId>,
    /// For each species, the kind of its wood, and of its leaves unless it is bare in this season.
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
        for &(material, colour) in &inputs.own_colours {
            let kind = kinds.add(BlockMaterial::Soil, colour, Some(ground));
            kinds.covers[material].push(kind);
        }
        for &colour in &inputs.road_colours {
            let road = kinds.add(BlockMaterial::Path, colour, Some(ground));
            kinds.roads.push(road);
        }
        for (species_index, (species, season)) in inputs.species.iter().enumerate() {
            let wood =
                kinds.add(BlockMaterial::Wood(species_index), species.tree.bark.colour.srgb().min(PALEST_BARK), None);
            let leaves = leaf_colour(species, *season)
                .map(|colour| kinds.add(BlockMaterial::Leaves(species_index), colour, None));
            kinds.trees.push((wood, leaves));
        }
        kinds
    }

    /// Adds a kind. `under` gives its subsoil and its bedrock, which are otherwise the kind itself.
    fn add(&mut self, material: BlockMaterial, colour: Vec3, under: Option<[KindId; 2]>) -> KindId {
        let id = self.all.len() as KindId;
        let [subsoil, bedrock] = under.unwrap_or([id; 2]);
        self.all.push(BlockKind { material, colour, subsoil, bedrock });
        id
    }

    /// Adds the ground kinds of a surface, and returns those of its dirt and its stone.
    fn add_surface(&mut self, surface: &Surface) -> [KindId; 2] {
        let Surface { rock, soil, scree, sand, snow, .. } = surface;
        let stone = self.add(BlockMaterial::Stone, rock.colour.srgb(), None);
        if rock.strata >= MIN_STRATA {
            self.add(BlockMaterial::Strata, rock.colour.srgb().lerp(rock.strata_colour.srgb(), rock.strata), None);
        }
        let dirt = self.add(BlockMaterial::Dirt, DIRT_COLOUR.lerp(soil.colour.srgb(), SOIL_SHARE), None);
        self.covers[Material::Rock as usize].push(stone);
        let default_bands = Surface::default().bands;
        let bands = if surface.bands.is_empty() { &default_bands } else { &surface.bands };
        let covers = bands.iter().map(|band| (Material::Grass, BlockMaterial::Turf, band.colour)).chain([
            (Material::Soil, BlockMaterial::Soil, soil.colour),
            (Material::Scree, BlockMaterial::Gravel, scree.colour),
            (Material::Sand, BlockMaterial::Sand, sand.colour),
            (Material::Snow, BlockMaterial::Snow, snow.colour),
        ]);
        for (material, block_material, colour) in covers {
            let own = self.all.len() as KindId;
            let subsoil = match block_material {
                BlockMaterial::Turf if greenness(colour.srgb()) > 0.0 => dirt,
                BlockMaterial::Soil => dirt,
                BlockMaterial::Gravel => stone,
                _ => own,
            };
            self.add(block_material, colour.srgb(), Some([subsoil, stone]));
            self.covers[material as usize].push(own);
        }
        [dirt, stone]
    }

    fn nearest(&self, among: impl Iterator<Item = KindId>, colour: Vec3) -> Option<KindId> {
        among.min_by_key(|&id| self[id].colour.distance_squared(colour).to_bits())
    }

    /// The kind for ground of this [`Material`] that is nearest to an sRGB colour.
    pub fn nearest_ground(&self, material: usize, colour: Vec3) -> KindId {
        self.nearest(self.covers[material].iter().copied(), colour).unwrap_or(AIR)
    }

    /// The kind of road that is nearest to an sRGB colour, if the world has roads.
    pub fn nearest_road(&self, colour: Vec3) -> Option<KindId> {
        self.nearest(self.roads.iter().copied(), colour)
    }

    /// The kind of leaves that is nearest to an sRGB colour, if any tree has leaves.
    pub fn nearest_leaves(&self, colour: Vec3) -> Option<KindId> {
        self.nearest(self.trees.iter().filter_map(|(_, leaves)| *leaves), colour)
    }

    /// The kind that replaces `id` in the contrasting beds, if `id` is a stone with strata.
    pub fn strata_of(&self, id: KindId) -> Option<KindId> {
        self.all.get(usize::from(id) + 1).filter(|next| next.material == BlockMaterial::Strata).map(|_| id + 1)
    }
}

impl std::ops::Index<KindId> for BlockKinds {
    type Output = BlockKind;

    fn index(&self, id: KindId) -> &BlockKind {
        &self.all[usize::from(id)]
    }
}

/// The sRGB colour of a species' leaves in `season`, or `None` if it is bare then.
fn leaf_colour(species: &Species, season: f32) -> Option<Vec3> {
    let leaves = &species.tree.leaves;
    let season = if leaves.evergreen { 1.0 } else { season };
    let colour = leaves.colour.srgb().lerp(leaves.autumn_colour.srgb(), smoothstep(1.3, 1.85, season));
    (leaves.shape != LeafShape::Bare && season < LEAF_FALL_SEASON).then(|| (colour * LEAF_GAIN).min(Vec3::ONE))
}
