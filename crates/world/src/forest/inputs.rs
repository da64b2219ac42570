//! The settings that the placement of one forest reads.

use super::Forest;
use crate::surface::Surface;
use timberline_terrain::masks::settings::Mask;

/// Snow reaches below its line in gullies, so trees end this many metres below it.
const BELOW_SNOW_LINE: f32 = 100.0;
/// The snow line also wanders, by up to this many times the surface's raggedness.
const SNOW_RAGGEDNESS: f32 = 1.5;

/// The inputs of the world's own forest or of a biome's, as one comparable value.
#[derive(PartialEq)]
pub struct ForestInputs {
    pub forest: Forest,
    /// The masks that the forest and its species keep to.
    pub masks: Vec<Mask>,
    pub limits: TreeLimits,
    pub seed: u32,
    /// The compass direction toward which the wind sweeps stunted trees. It is 0 in a forest without ages.
    pub wind_direction: f32,
    /// The index of its first species among the species of all the world's forests.
    pub first_species: usize,
}

/// Trees keep out of water, sand, rock and snow. These are the only settings of the ground that they depend on.
#[derive(PartialEq)]
pub struct TreeLimits {
    pub sea_level: f32,
    /// How far above the sea the beaches reach, in metres.
    pub sand_reach: f32,
    /// The slope in degrees from which the ground is rock.
    pub rock_slope: f32,
    /// The lowest height that may have snow, in metres.
    pub lowest_snow: f32,
}

impl TreeLimits {
    pub fn new(surface: &Surface, sea_level: f32) -> Self {
        let lowest_snow = surface.snow.line - BELOW_SNOW_LINE - SNOW_RAGGEDNESS * surface.raggedness;
        Self {
            sea_level,
            sand_reach: surface.sand.reach,
            rock_slope: surface.rock.slope,
            lowest_snow: if surface.snow.enabled { lowest_snow } else { f32::MAX },
        }
    }
}
