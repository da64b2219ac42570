//! The ground's materials: their settings and the sea's, and the colours and textures that follow from them.

mod geology;
pub mod materials;
pub mod opacity;
pub mod painter;
pub mod palette;
mod seasonal;
pub mod tiling;
pub mod tuning;

use self::materials::settings::GroundMaterial;
use timberline_core::{
    colour::Colour,
    settings::{ALTITUDE, at_most, degrees, metres, range, settings},
};
use timberline_terrain::{strokes::MAX_MATERIALS, water_colour::WaterColour};

pub const MAX_BANDS: usize = 12;

settings! {
    struct Surface {
        /// The ground's colour by height. Other materials lie on top of it.
        bands: Vec<Band> = vec![Band::default()] => at_most(MAX_BANDS);
        /// How far the edges of bands and snow wander up and down.
        raggedness: f32 = 30.0 => metres(0.0, 500.0).log();
        /// How much colours and the edges of materials vary from place to place.
        variation: f32 = 0.6;
        /// Bare earth on dry ground.
        soil: Soil = Soil::default();
        /// Loose stones in the gullies below cliffs.
        scree: Scree = Scree::default();
        /// Beaches.
        sand: Sand = Sand::default();
        /// Rock on steep ground.
        rock: Rock = Rock::default();
        /// Snow on high ground.
        snow: Snow = Snow::default();
        /// Up to ten more materials, which lie over the six above in this order. An entry that is named sand, grass,
        /// soil, scree, rock or snow changes that material instead.
        materials: Vec<GroundMaterial> = Vec::new() => at_most(MAX_MATERIALS);
        /// Lights each triangle as a flat face, in the viewport and in exports.
        flat_shading: bool = false;
    }
}

settings! {
    struct Band {
        /// The band's colour.
        colour: Colour = Colour([0.36, 0.45, 0.2]);
        /// The band covers the ground above this height. The lowest band also covers all below.
        above: f32 = 0.0 => ALTITUDE.log();
        /// The height over which it fades in.
        softness: f32 = 20.0 => metres(0.1, 2000.0).log();
    }
}

settings! {
    struct Soil {
        /// How much of the ground is bare.
        amount: f32 = 0.3;
        /// The soil's colour.
        colour: Colour = Colour([0.47, 0.42, 0.27]);
    }
}

settings! {
    struct Scree {
        /// How much scree there is.
        amount: f32 = 0.6;
        /// The scree's colour.
        colour: Colour = Colour([0.56, 0.54, 0.5]);
    }
}

settings! {
    struct Sand {
        /// How far above the sea beaches reach; 0 is none.
        reach: f32 = 1.5 => metres(0.0, 100.0).log();
        /// The sand's colour.
        colour: Colour = Colour([0.72, 0.66, 0.52]);
    }
}

settings! {
    struct Rock {
        /// Ground steeper than this is rock; 90 is none.
        slope: f32 = 42.0 => degrees(0.0, 90.0);
        /// The rock's colour.
        colour: Colour = Colour([0.45, 0.43, 0.41]);
        /// The colour of every other bed.
        strata_colour: Colour = Colour([0.36, 0.34, 0.33]);
        /// How strongly the beds show.
        strata: f32 = 0.5;
        /// The thickness of a bed.
        bed_thickness: f32 = 14.0 => metres(0.5, 200.0).log();
    }
}

settings! {
    struct Snow {
        /// Whether there is snow.
        enabled: bool = false;
        /// Snow lies above this height, and lower in gullies.
        line: f32 = 1200.0 => ALTITUDE.log();
        /// Snow slides off ground steeper than this.
        max_slope: f32 = 45.0 => degrees(5.0, 85.0);
        /// The snow's colour.
        colour: Colour = Colour([0.93, 0.94, 0.96]);
    }
}

settings! {
    struct Sea {
        /// Whether there is a sea.
        enabled: bool = true;
        /// The height of its surface.
        level: f32 = 0.0 => ALTITUDE.log();
        /// The colour of deep water.
        deep_colour: Colour = Colour([0.04, 0.17, 0.25]);
        /// The tint of shallow water.
        shallow_colour: Colour = Colour([0.35, 0.72, 0.7]);
        /// The depth down to which the bed shows.
        clarity: f32 = 8.0 => metres(0.5, 200.0).log();
        /// How rough the water is; 0 is still.
        waves: f32 = 0.4 => range(0.0, 1.0);
        /// How much of the waves is a long swell, which breaks on the sea's shores.
        swell: f32 = 0.5;
        /// In winter, the sea and the lakes freeze. Rivers stay open.
        freezes: bool = false;
        /// The colour of the rivers and lakes that have none of their own.
        inland: WaterColour = WaterColour::default();
    }
}

impl Sea {
    /// The height of the sea's surface, in metres. If there is no sea, it is below all land.
    pub fn surface(&self) -> f32 {
        if self.enabled { self.level } else { timberline_terrain::NO_SEA }
    }
}
