//! The maps that tell another program where blades of grass grow, how tall and in which colour.

use crate::plan::Plan;
use glam::Vec3;
use timberline_core::colour::pack_rgba8;
use timberline_terrain::heightfield::Heightfield;
use timberline_world::surface::{
    materials::{layers::Weights, settings::GrassGrowth},
    tiling::greenness,
};

/// The height of grass at which a map's green channel is full, in metres.
pub const TALLEST_GRASS: f32 = 2.0;

/// Grass grows no nearer than this to the level of the sea, in metres.
const SEA_CLEARANCE: f32 = 0.2;

/// The grass at one sample of the ground.
pub struct GrassTexel {
    /// The share of the tufts that grow.
    density: f32,
    /// The height of a tall tuft, in metres.
    height: f32,
    /// The blades' colour, in sRGB.
    colour: Vec3,
}

impl GrassTexel {
    /// The density in red, and the height in green.
    pub fn growth_bytes(&self) -> [u8; 4] {
        pack_rgba8(Vec3::new(self.density, self.height / TALLEST_GRASS, 0.0), 1.0)
    }

    pub fn colour_bytes(&self) -> [u8; 4] {
        pack_rgba8(self.colour, 1.0)
    }
}

/// Whether the blades on some material do not have the colour of the ground.
pub fn has_own_colours(plan: &Plan) -> bool {
    plan.landscape.materials.all.iter().any(|material| material.settings.grass.own_colour)
}

/// The grass at each sample of `field`, from the ground's sRGB colour and material weights there. `grass.wgsl` follows
/// the same rules.
pub fn grass_on<'a>(
    plan: &Plan,
    field: &Heightfield,
    ground: impl Iterator<Item = (Vec3, &'a Weights)>,
) -> Vec<GrassTexel> {
    let landscape = &plan.landscape;
    let roads = landscape.terrain.earthworks().paving(field.points(), field.spacing, 0.0).unwrap_or_default();
    let texel = |(index, (ground_colour, weights)): (usize, (Vec3, &Weights))| {
        let mut texel = GrassTexel { density: 0.0, height: 0.0, colour: Vec3::ZERO };
        for (material, &weight) in landscape.materials.all.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            let grass = &material.settings.grass;
            let growth = match grass.grows {
                GrassGrowth::WhereGreen => greenness(ground_colour),
                GrassGrowth::Everywhere => 1.0,
                GrassGrowth::Nowhere => 0.0,
            };
            let share = weight * growth * grass.density;
            texel.density += share;
            texel.height += share * grass.height;
            texel.colour += share * if grass.own_colour { grass.colour.srgb() } else { ground_colour };
        }
        if texel.density <= 0.0 {
            return GrassTexel { colour: ground_colour, ..texel };
        }
        let is_dry = field.heights[index] > landscape.world.sea.surface() + SEA_CLEARANCE
            && field.runoff.get(index).is_none_or(|runoff| runoff.depth <= 0.0);
        let unpaved = 1.0 - roads.get(index).map_or(0.0, |road| road.coverage(field.spacing));
        GrassTexel {
            density: texel.density * unpaved * f32::from(is_dry),
            height: texel.height / texel.density,
            colour: texel.colour / texel.density,
        }
    };
    ground.enumerate().map(texel).collect()
}
