//! Chooses a Minecraft block for each kind of block. All that are used are in Java Edition 1.18 and later.

use glam::Vec3;
use timberline_models::tree::form::{BarkPattern, CrownShape, LeafShape};
use timberline_world::{
    blocks::kinds::{BlockKind, BlockMaterial},
    forest::species::Species,
};

/// The data version of Java Edition 1.18.2. Later versions upgrade a schematic as they read it.
pub const DATA_VERSION: i32 = 2975;

/// Minecraft blocks to choose from by colour, each with its approximate mean in sRGB.
type Choices = &'static [(&'static str, [u8; 3])];

const STONES: Choices = &[
    ("stone", [125, 125, 125]),
    ("andesite", [136, 136, 137]),
    ("tuff", [108, 109, 103]),
    ("deepslate", [80, 80, 83]),
    ("blackstone", [42, 36, 41]),
    ("calcite", [223, 224, 221]),
    ("granite", [149, 103, 86]),
    ("sandstone", [216, 203, 156]),
    ("terracotta", [152, 94, 68]),
    ("white_terracotta", [210, 178, 161]),
    ("red_sandstone", [187, 99, 29]),
];
const SANDS: Choices = &[("sand", [219, 207, 163]), ("red_sand", [191, 103, 33]), ("gravel", [100, 96, 95])];
const DRY_GROUND: Choices = &[
    ("sand", [205, 185, 140]),
    ("red_sand", [191, 103, 33]),
    ("terracotta", [152, 94, 68]),
    ("coarse_dirt", [119, 86, 59]),
    ("tuff", [108, 109, 103]),
    ("blackstone", [42, 36, 41]),
    ("snow_block", [249, 254, 254]),
];

/// Words that may be in a species' name, each with the Minecraft wood that it suggests.
const WOODS: [(&str, &str); 14] = [
    ("birch", "birch"),
    ("aspen", "birch"),
    ("poplar", "birch"),
    ("spruce", "spruce"),
    ("pine", "spruce"),
    ("fir", "spruce"),
    ("larch", "spruce"),
    ("cedar", "spruce"),
    ("palm", "jungle"),
    ("jungle", "jungle"),
    ("acacia", "acacia"),
    ("willow", "dark_oak"),
    ("dead", "acacia"),
    ("oak", "oak"),
];

fn nearest(choices: Choices, colour: Vec3) -> &'static str {
    let distance = |(_, own): &&(&str, [u8; 3])| Vec3::from(own.map(f32::from)).distance_squared(255.0 * colour) as u32;
    choices.iter().min_by_key(distance).map_or("stone", |(name, _)| name)
}

/// The Minecraft wood for a species, chosen by its name, or else by its leaves, bark and crown.
fn wood(species: &Species) -> &'static str {
    let name = species.name.to_lowercase();
    let words: Vec<_> = name.split(|letter: char| !letter.is_alphabetic()).collect();
    let by_looks = match (species.tree.leaves.shape, species.tree.bark.pattern, species.tree.crown.shape) {
        (LeafShape::Needles | LeafShape::Spray, ..) => "spruce",
        (LeafShape::Frond, ..) => "jungle",
        (_, BarkPattern::Papery, _) => "birch",
        (LeafShape::Bare, BarkPattern::Weathered, _) => "acacia",
        (LeafShape::Narrow, _, CrownShape::Umbrella) => "dark_oak",
        _ => "oak",
    };
    WOODS.iter().find(|(word, _)| words.contains(word)).map_or(by_looks, |(_, wood)| wood)
}

/// The Minecraft block state for `kind`. `species` lists all of the world's species.
pub fn block_state(kind: &BlockKind, species: &[&Species]) -> String {
    let name = match kind.material {
        BlockMaterial::Wood(number) => return format!("minecraft:{}_log[axis=y]", wood(species[number])),
        // Leaves that are not persistent decay wherever no log is within six blocks.
        BlockMaterial::Leaves(number) => return format!("minecraft:{}_leaves[persistent=true]", wood(species[number])),
        BlockMaterial::Air => "air",
        BlockMaterial::Water => "water",
        BlockMaterial::Turf if kind.has_fringe() => "grass_block",
        BlockMaterial::Turf => nearest(DRY_GROUND, kind.colour),
        BlockMaterial::Dirt => "dirt",
        BlockMaterial::Soil => "coarse_dirt",
        BlockMaterial::Gravel => "gravel",
        BlockMaterial::Sand => nearest(SANDS, kind.colour),
        BlockMaterial::Stone | BlockMaterial::Strata => nearest(STONES, kind.colour),
        BlockMaterial::Snow => "snow_block",
        BlockMaterial::Path => "dirt_path",
    };
    format!("minecraft:{name}")
}

/// The block that stands in for `state` over air or water, where sand and gravel would fall.
pub fn firm_state(state: &str) -> &str {
    match state {
        "minecraft:sand" => "minecraft:sandstone",
        "minecraft:red_sand" => "minecraft:red_sandstone",
        "minecraft:gravel" => "minecraft:andesite",
        firm => firm,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_species_has_a_fitting_wood_by_its_name_and_by_its_looks() {
        let fitting = ["oak", "spruce", "spruce", "birch", "dark_oak", "jungle", "acacia", "oak", "oak"];
        for (name, fitting) in Species::preset_names().into_iter().zip(fitting) {
            let species = Species::preset(name).unwrap();
            assert_eq!(wood(&species), fitting, "{name}");
            assert_eq!(wood(&Species { name: "First of mine".into(), ..species }), fitting, "{name}");
        }
    }
}
