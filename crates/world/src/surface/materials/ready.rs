//! The generated materials that the editor offers, whose ramps any other material can borrow.

use super::settings::{Grass, GrassGrowth, GroundMaterial, Pattern};
use timberline_core::colour::{Colour, from_rgb8};

/// Each material's name, its pattern, its tile size in metres, and its ramp from dark to light as sRGB in hexadecimal.
const READY: [(&str, Pattern, f32, [u32; 4]); 12] = [
    ("moss", Pattern::Moss, 2.0, [0x2e3d24, 0x3e4f2a, 0x505f31, 0x6a703f]),
    ("heather", Pattern::Heather, 3.0, [0x434130, 0x51463d, 0x5e4d4e, 0x705d63]),
    ("dry grass", Pattern::Grass, 2.4, [0x6f693f, 0x867849, 0x998958, 0xab9d70]),
    ("mud", Pattern::Mud, 3.5, [0x372d23, 0x47392a, 0x594936, 0x6e5e48]),
    ("red earth", Pattern::Soil, 2.8, [0x613a2b, 0x784834, 0x8c5a41, 0x9f7456]),
    ("dry clay", Pattern::Cracks, 2.5, [0x917c5f, 0xa59070, 0xb6a383, 0xc6b79a]),
    ("fallen leaves", Pattern::Leaves, 2.0, [0x433526, 0x58432c, 0x6e5235, 0x806542]),
    ("gravel", Pattern::Scree, 1.6, [0x615e59, 0x77736b, 0x8b867c, 0x9f9a8e]),
    ("basalt", Pattern::Columns, 5.0, [0x2d2d30, 0x3a3939, 0x484644, 0x5a554f]),
    ("limestone", Pattern::Pavement, 6.0, [0x828077, 0x9a978c, 0xb0ada1, 0xc4c0b3]),
    ("granite", Pattern::Granite, 5.0, [0x6b6663, 0x857d78, 0x9b8f88, 0xada29a]),
    ("sandstone", Pattern::Beds, 8.0, [0x8a5637, 0xa66e46, 0xbb8a5c, 0xcda77b]),
];

pub fn ready_materials() -> Vec<GroundMaterial> {
    let material = |(name, pattern, tile_size, colours): (&str, Pattern, f32, [u32; 4])| {
        let colour = |hex: u32| {
            let [_, red, green, blue] = hex.to_be_bytes();
            Colour::rounded(from_rgb8([red, green, blue]))
        };
        let growing = |density, height| Grass { grows: GrassGrowth::Everywhere, density, height, ..Grass::default() };
        let grass = match pattern {
            Pattern::Grass => growing(0.9, 0.5),
            Pattern::Heather => growing(0.7, 0.25),
            _ => Grass { grows: GrassGrowth::Nowhere, ..Grass::default() },
        };
        let ramp = colours.map(colour).to_vec();
        GroundMaterial { name: name.into(), pattern, tile_size, colour: ramp[1], ramp, grass, ..Default::default() }
    };
    READY.map(material).into()
}
