//! Suits a world to an imported heightmap: its sea, its zones of height and its view.

use super::{
    guess::Guesses,
    hints::{SeaChoice, WorldHints},
    layer::Imported,
    view,
    zones::{self, Hypsometry},
};
use crate::World;
use timberline_core::{Error, Result, settings::check::check};
use timberline_terrain::{
    Shape,
    drainage::settings::Drainage,
    heightmap::{edge_land::SEA_LEVEL, settings::Surroundings},
};

/// Heights are taken at about this many places.
const PROBES: usize = 1 << 16;

/// There is a sea if more than the first share of the ground is at or under its level, and less than the second.
const SEA_SHARES: [f32; 2] = [0.005, 0.97];

/// Water at exactly the height of level ground would flicker through it, so it stands this much higher.
const SEA_OVER_PLAIN: f32 = 0.5;

/// A survey's sea has no bed. Water this murky, in metres, hides that, and waves this low do not break on it.
const BEDLESS_CLARITY: f32 = 0.5;
const BEDLESS_WAVES: f32 = 0.08;

impl Imported {
    fn heights(&self) -> Vec<f32> {
        let image = &self.layer.image;
        let [across, down] = self.grid.size.map(|count| count / PROBES.isqrt() + 1);
        let rows = self.grid.samples.chunks(self.grid.size[0]).step_by(down);
        let samples = rows.flat_map(|row| row.iter().step_by(across));
        let mut heights: Vec<_> = samples.map(|sample| image.low + (image.high - image.low) * sample).collect();
        heights.sort_by(f32::total_cmp);
        heights
    }

    /// The sea that it seems to have.
    pub fn sea(&self) -> SeaChoice {
        let heights = self.heights();
        let share = heights.partition_point(|&height| height <= SEA_LEVEL) as f32 / heights.len() as f32;
        let image = &self.layer.image;
        let reaches_edge =
            self.grid.edge().iter().any(|sample| image.low + (image.high - image.low) * sample <= SEA_LEVEL);
        let is_on_plain = image.surroundings == Surroundings::Layers;
        match is_on_plain || (reaches_edge && (SEA_SHARES[0]..SEA_SHARES[1]).contains(&share)) {
            true => SeaChoice::At(SEA_OVER_PLAIN),
            false => SeaChoice::None,
        }
    }

    /// A world of this alone, in the default world's colours and trees.
    pub fn world(&self, hints: WorldHints, guesses: &mut Guesses) -> Result<World> {
        let World { surface, forest, .. } = World::preset(World::DEFAULT_PRESET)?;
        let mut world = World { surface, forest, ..World::default() };
        world.terrain.layers.clear();
        self.fit_with_view(&mut world, hints, guesses)?;
        Ok(world)
    }

    /// Like [`Imported::fit`], and it finds the opening view too, which takes a moment.
    pub fn fit_with_view(&self, world: &mut World, hints: WorldHints, guesses: &mut Guesses) -> Result<()> {
        let image = &self.layer.image;
        let has_moved = self.fit(world, hints, guesses)?;
        let is_a_place = has_moved || image.surroundings != Surroundings::Layers;
        world.view =
            if is_a_place { view::vista(world, image, &self.grid) } else { view::overview(image, self.grid.size) };
        check(world).map_err(Error::Usage)
    }

    /// Adds the layer to `world`, switches off all that would hide or reshape it, and fits the sea and the zones of
    /// height. Says whether those moved.
    pub fn fit(&self, world: &mut World, hints: WorldHints, guesses: &mut Guesses) -> Result<bool> {
        let old = world.clone();
        let mut layers = std::mem::take(&mut world.terrain.layers);
        for layer in &mut layers {
            layer.enabled = false;
        }
        layers.push(self.layer.clone());
        let drainage = Drainage { enabled: hints.rivers, keep_shape: true, ..old.terrain.drainage.clone() };
        let Shape { rivers, mut landforms, mut paths, regions, .. } = old.terrain.clone();
        landforms.iter_mut().for_each(|form| form.enabled = false);
        paths.iter_mut().for_each(|path| path.enabled = false);
        world.terrain = Shape { layers, drainage, rivers, landforms, paths, regions, ..Shape::default() };

        let image = &self.layer.image;
        let heights = self.heights();
        let sea = hints.sea.unwrap_or_else(|| self.sea());
        world.sea.enabled = sea != SeaChoice::None;
        if let SeaChoice::At(level) = sea {
            world.sea.level = level;
        }
        let dry = heights.partition_point(|&height| height < world.sea.surface()).min(heights.len() - 1);
        if image.surroundings != Surroundings::Layers && dry > 0 {
            if hints.sea.is_none() {
                guesses.add("--sea", "Ground at or under 0 is taken as sea.");
            }
            if heights[dry / 2] > world.sea.level - 2.0 * SEA_OVER_PLAIN {
                world.sea.clarity = BEDLESS_CLARITY;
                world.sea.waves = BEDLESS_WAVES;
                world.sea.shallow_colour = world.sea.deep_colour;
            }
        }
        let has_moved = zones::fit(world, &old, &Hypsometry(heights[dry..].into()));
        if has_moved {
            let snow = &world.surface.snow;
            let snow = if snow.enabled { format!(" and the snow line to {} m", snow.line) } else { String::new() };
            let text = format!("To suit its heights, the tree line moves to {} m{snow}.", world.forest.tree_line);
            guesses.add("the Forest and Surface tabs", text);
        }
        check(world).map(|()| has_moved).map_err(Error::Usage)
    }
}
