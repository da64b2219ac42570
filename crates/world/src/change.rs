//! Works out what an edit makes stale, by comparing the inputs of each part of the landscape. No setting is named here.
//! A setting that is in no part's inputs is read only when the picture is drawn.

use crate::{World, blocks::inputs::BlockInputs, clearing};
use timberline_terrain::{
    masks::{references, settings::RuleKind},
    pipeline::{change::changed_area, changed_area::ChangedArea},
    solid::{cave_light::DAYLIGHT_REACH, field::SolidField},
};

/// How far a change spreads into the ground around it through cave daylight and the crowns of block trees, in metres.
const LIGHT_AND_CROWN_REACH: f32 = 1.5 * DAYLIGHT_REACH;

/// The parts of a landscape that differ between two worlds.
pub struct WorldChange {
    /// Where the ground must be sampled again, for its heights, its water, its caves, its biomes or its blocks.
    pub land: ChangedArea,
    /// Whether the forest's inputs differ, so that trees change even on unchanged land.
    pub forest: bool,
    /// Whether the scatters' inputs differ, so that rocks, small plants or dead wood change even on unchanged land.
    pub scatter: bool,
    /// Where props clear other ground, so that trees, rocks and plants change there even on unchanged land.
    pub cleared: ChangedArea,
    /// Whether the palette of the ground's materials differs.
    pub paint: bool,
    /// Whether the artist's materials lie elsewhere on the same land, or they or the water have other colours.
    pub materials: bool,
}

impl WorldChange {
    /// Compares two worlds. With `preview`, rivers are taken to keep their courses.
    pub fn between(before: &World, after: &World, preview: bool) -> Self {
        let worlds = [before, after];
        let [old_solid, solid] = worlds.map(World::solid_inputs);
        let [old_palettes, palettes] = worlds.map(World::palettes);
        let [old_blocks, blocks] = worlds.map(|world| world.blocks.enabled.then(|| BlockInputs::of(world)));
        let materials = before.material_inputs() != after.material_inputs();
        let forest = before.forest_inputs() != after.forest_inputs();

        let mut terrain = changed_area(before.terrain_settings(), after.terrain_settings(), preview);
        // A mask carries a change of the land as far as it reads. The sea has a shore anywhere.
        terrain = terrain.grown(references::reach(&after.masks));
        let reads_water = references::all_rules(&after.masks).any(|rule| rule.by == RuleKind::Water);
        if reads_water && before.sea.surface() != after.sea.surface() {
            terrain = ChangedArea::Everywhere;
        }
        let mut land = SolidField::changed_area(&old_solid, &solid, terrain);
        // A biome's colours are stored with the samples of the ground.
        let recoloured = palettes.biomes.iter().filter(|biome| !old_palettes.biomes.contains(biome));
        land = land.with(recoloured.map(|(region, _)| after.terrain.regions[*region].area()));
        let cleared = clearing::changed_areas(before, after);
        if blocks.is_some() {
            land = land.with(cleared.iter().copied());
        }
        if !old_solid.is_empty() || !solid.is_empty() || blocks.is_some() {
            land = land.grown(LIGHT_AND_CROWN_REACH.into());
        }
        // Blocks hold their own colours and trees.
        if old_blocks != blocks || (blocks.is_some() && (forest || materials || old_palettes != palettes)) {
            land = ChangedArea::Everywhere;
        }

        let scatter = before.scatter_inputs() != after.scatter_inputs();
        let paint = materials || old_palettes.own != palettes.own;
        Self { land, forest, scatter, cleared: ChangedArea::Within(cleared), paint, materials }
    }
}
