//! What the blocks of a world read from its settings, besides the land, the caves, the palettes and the forests.

use crate::{World, forest::species::Species, surface::Surface};
use glam::Vec3;

/// The fraction of the shallow water's tint in the colour of a water block.
const SHALLOW_SHARE: f32 = 0.3;

/// Everything that a [`Voxelizer`](super::voxelizer::Voxelizer) is made from, as one comparable value.
#[derive(PartialEq)]
pub struct BlockInputs {
    /// The side of a block, in metres.
    pub size: f32,
    pub seed: u32,
    pub sea_level: Option<f32>,
    /// The sRGB colour of a block of water.
    pub water_colour: Vec3,
    pub surface: Surface,
    /// The surface of each preset that a biome carries, once per preset.
    pub biome_surfaces: Vec<Surface>,
    /// Each material that has a colour of its own, by its index in the stack. It is empty until a landscape has read
    /// the materials' textures.
    pub own_colours: Vec<(usize, Vec3)>,
    /// The distinct sRGB colours of the roads and trails.
    pub road_colours: Vec<Vec3>,
    /// Each species, with the season of its forest.
    pub species: Vec<(Species, f32)>,
}

impl BlockInputs {
    pub fn of(world: &World) -> Self {
        let mut biome_surfaces = Vec::new();
        let mut seen_presets = Vec::new();
        for biome in world.biomes() {
            // Biomes of one preset share their first species, so that index identifies the preset.
            if !seen_presets.contains(&biome.first_species) {
                seen_presets.push(biome.first_species);
                biome_surfaces.push(biome.surface);
            }
        }
        let mut road_colours = Vec::new();
        for path in world.terrain.paths.iter().filter(|path| path.enabled && path.kind.is_paved()) {
            if !road_colours.contains(&path.colour.srgb()) {
                road_colours.push(path.colour.srgb());
            }
        }
        Self {
            size: world.blocks.size,
            seed: world.seed,
            sea_level: world.sea.enabled.then_some(world.sea.level),
            water_colour: world.sea.deep_colour.srgb().lerp(world.sea.shallow_colour.srgb(), SHALLOW_SHARE),
            surface: world.surface.clone(),
            biome_surfaces,
            own_colours: Vec::new(),
            road_colours,
            species: world.all_species().map(|(species, forest)| (species.clone(), forest.season)).collect(),
        }
    }
}
