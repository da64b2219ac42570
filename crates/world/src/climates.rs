//! Ready-made climates: one for a whole world, or biomes that follow the temperature and the rainfall.

use crate::{World, forest::species::Species, surface::Band};
use timberline_core::{
    Error, Result,
    colour::Colour,
    settings::{check::check, choice},
};

choice! {
    enum ClimateKind {
        Tundra,
        Boreal,
        Temperate,
        Scrub,
        Desert,
        Tropical,
    }
}

/// The preset whose biomes any other world can take.
const BIOME_PRESET: &str = "continent";

/// In a climate without snow, trees grow at least this many metres up.
const WARM_TREE_LINE: f32 = 3800.0;

/// The ground and the forest of one climate. Colours are sRGB.
struct Look {
    /// The colours of the lowest ground and of the highest, and those of its soil and its rock.
    ground: [[f32; 3]; 2],
    soil: [f32; 3],
    rock: [f32; 3],
    /// How much of the ground is bare, the side of a tree's cell, and how much of the land woods cover.
    bare: f32,
    cell_size: f32,
    coverage: f32,
    /// Each species with its share.
    species: &'static [(&'static str, f32)],
    has_snow: bool,
}

impl ClimateKind {
    /// The usual climate of lowland at this latitude in degrees.
    pub fn at_latitude(latitude: f64) -> Self {
        match latitude.abs() {
            67.0.. => Self::Tundra,
            56.0.. => Self::Boreal,
            41.0.. => Self::Temperate,
            31.0.. => Self::Scrub,
            17.0.. => Self::Desert,
            _ => Self::Tropical,
        }
    }

    /// A temperate climate has no look of its own.
    fn look(self) -> Option<Look> {
        let northern = Look {
            ground: [[0.38, 0.43, 0.25], [0.46, 0.45, 0.4]],
            soil: [0.42, 0.39, 0.28],
            rock: [0.45, 0.44, 0.42],
            bare: 0.2,
            cell_size: 8.0,
            coverage: 0.75,
            species: &[("spruce", 3.0), ("pine", 1.0), ("birch", 0.7), ("larch", 0.5), ("bush", 1.0)],
            has_snow: true,
        };
        let dry = Look {
            ground: [[0.62, 0.55, 0.38], [0.58, 0.51, 0.39]],
            soil: [0.66, 0.54, 0.4],
            rock: [0.66, 0.53, 0.42],
            bare: 0.5,
            cell_size: 10.0,
            coverage: 0.5,
            species: &[("juniper", 3.0), ("bush", 1.0)],
            has_snow: false,
        };
        Some(match self {
            Self::Temperate => return None,
            Self::Boreal => northern,
            Self::Tundra => Look {
                ground: [[0.46, 0.45, 0.3], [0.46, 0.45, 0.42]],
                bare: 0.4,
                coverage: 0.3,
                species: &[("bush", 1.0)],
                ..northern
            },
            Self::Scrub => dry,
            Self::Desert => Look {
                ground: [[0.74, 0.62, 0.45], [0.66, 0.53, 0.4]],
                cell_size: 24.0,
                species: &[("saguaro", 1.0), ("acacia", 0.25), ("dead", 0.05)],
                ..dry
            },
            Self::Tropical => Look {
                ground: [[0.3, 0.43, 0.18], [0.36, 0.44, 0.24]],
                soil: [0.52, 0.35, 0.22],
                cell_size: 11.0,
                coverage: 0.85,
                species: &[("kapok", 1.0), ("palm", 1.0), ("bamboo", 0.7), ("bush", 1.0)],
                has_snow: false,
                ..northern
            },
        })
    }

    /// Gives `world` the ground's colours and the trees of this climate. Its heights stay.
    pub fn apply(self, world: &mut World) -> Result<()> {
        let Some(look) = self.look() else { return Ok(()) };
        let World { surface, forest, .. } = world;
        let last = surface.bands.len().saturating_sub(1).max(1) as f32;
        for (number, Band { colour, .. }) in surface.bands.iter_mut().enumerate() {
            *colour =
                Colour::rounded(glam::Vec3::from(look.ground[0]).lerp(look.ground[1].into(), number as f32 / last));
        }
        surface.soil.amount = look.bare;
        surface.soil.colour = Colour(look.soil);
        surface.rock.colour = Colour(look.rock);
        surface.rock.strata_colour = Colour::rounded(surface.rock.colour.srgb() * glam::Vec3::new(0.86, 0.78, 0.76));
        surface.scree.colour = Colour::rounded(surface.rock.colour.srgb().midpoint(glam::Vec3::splat(0.6)));
        surface.snow.enabled &= look.has_snow;
        if !look.has_snow {
            forest.tree_line = forest.tree_line.max(WARM_TREE_LINE);
        }
        forest.cell_size = look.cell_size;
        forest.coverage = look.coverage;
        let species = |&(name, share): &(&str, f32)| {
            let mut species = Species::preset(name)?;
            species.habitat.share = share;
            Ok(species)
        };
        forest.species = look.species.iter().map(species).collect::<Result<_>>()?;
        Ok(())
    }
}

impl World {
    /// Adds the masks and the materials of taiga, steppe and desert, and gives the forest their species. On an error
    /// the world stays as it was.
    #[doc(hidden)]
    pub fn add_biomes(&mut self) -> Result<()> {
        let source = Self::preset(BIOME_PRESET)?;
        let mut changed = self.clone();
        changed
            .masks
            .extend(source.masks.into_iter().filter(|mask| self.masks.iter().all(|own| own.name != mask.name)));
        // The preset keeps snow to the taiga, but a winter's snow falls in the other biomes too.
        let is_new = |name: &str| {
            self.surface.materials.iter().all(|own| own.name != name) && !(name == "snow" && self.forest.winter_snow)
        };
        changed
            .surface
            .materials
            .extend(source.surface.materials.into_iter().filter(|material| is_new(&material.name)));
        changed.forest.mask = source.forest.mask;
        changed.forest.species = source.forest.species;
        check(&mut changed)
            .and_then(|()| changed.check_references())
            .map_err(|fault| Error::Usage(format!("cannot add the biomes: {fault}")))?;
        *self = changed;
        Ok(())
    }
}
