//! The artist's settings for one material of the ground.

use timberline_core::{
    colour::Colour,
    settings::{NAME, at_most, choice, metres, settings},
};
use timberline_terrain::{
    heightmap::settings::PATH,
    strokes::{MATERIAL_COUNT, MAX_MATERIALS},
};

/// The names of the built-in materials, in the order of [`Material`](timberline_terrain::strokes::Material).
pub const BUILT_IN_NAMES: [&str; MATERIAL_COUNT] = ["sand", "grass", "soil", "scree", "rock", "snow"];

pub const MAX_ADDED: usize = MAX_MATERIALS - MATERIAL_COUNT;
pub const MAX_RAMP_COLOURS: usize = 16;

choice! {
    enum Pattern {
        Usual,
        Sand,
        Grass,
        Soil,
        Scree,
        Rock,
        Snow,
        Moss,
        Heather,
        Mud,
        Cracks,
        Leaves,
        Columns,
        Pavement,
        Granite,
        Beds,
    }
}

choice! {
    enum NormalGreen {
        Guess,
        Up,
        Down,
    }
}

choice! {
    enum GrassGrowth {
        WhereGreen,
        Everywhere,
        Nowhere,
    }
}

settings! {
    struct GroundMaterial {
        /// What the panel, the brush and the exports call this material.
        name: String = "material".into() => NAME;
        /// The name of the mask that says where it lies. If that is empty, an added material lies everywhere.
        mask: String = String::new() => NAME;
        /// How much of the ground within its mask it covers. At 0 it lies only where it is painted.
        amount: f32 = 1.0;
        /// One of the six built-in materials keeps to its usual rule as well as to its mask.
        usual_rule: bool = true;
        /// Lets snow lie over an added material.
        under_snow: bool = true;
        /// A folder or a zip of texture maps, or one picture, relative to the world file.
        textures: String = String::new() => PATH;
        /// Which way the green of the normal map points: up for OpenGL, or down for DirectX.
        normal_green: NormalGreen = NormalGreen::Guess;
        /// The generated texture of a material that has no textures of its own. For an added one, Usual is soil.
        pattern: Pattern = Pattern::Usual;
        /// The side of one repeat of the textures or of the pattern.
        tile_size: f32 = 3.0 => metres(0.2, 200.0).log();
        /// The colour of an added material that has neither textures nor a ramp.
        colour: Colour = Colour([0.5, 0.42, 0.32]);
        /// Colours that replace the material's own, evenly spaced from 0 to 1 of the ramp's mask.
        ramp: Vec<Colour> = Vec::new() => at_most(MAX_RAMP_COLOURS);
        /// The name of the mask that the ramp follows. If that is empty, it runs from moist hollows to dry ridges.
        ramp_mask: String = String::new() => NAME;
        /// The blades of grass that grow on it.
        grass: Grass = Grass::default();
    }
}

settings! {
    struct Grass {
        /// Where on this material blades grow.
        grows: GrassGrowth = GrassGrowth::WhereGreen;
        /// How thickly they grow.
        density: f32 = 1.0;
        /// The height of a tall tuft.
        height: f32 = 0.35 => metres(0.05, 2.0).log();
        /// Gives the blades a colour of their own, in place of the ground's.
        own_colour: bool = false;
        /// That colour.
        colour: Colour = Colour([0.66, 0.58, 0.33]);
    }
}

impl GroundMaterial {
    /// The index of the built-in material that this entry changes, or `None` if it adds one.
    pub fn built_in(&self) -> Option<usize> {
        BUILT_IN_NAMES.iter().position(|name| *name == self.name)
    }

    pub fn mask_names(&self) -> [&str; 2] {
        [&self.mask, &self.ramp_mask]
    }
}
