//! Adapts a world to an imported heightmap: its sea, its altitude zones and its start view.

use super::{
    guess::Guesses,
    hints::{SeaChoice, WorldHints},
    island,
    layer::{ImportedHeightmap, is_near_sea_level},
    view,
    zones::{self, Hypsometry},
};
use crate::{World, climates::ClimateKind};
use timberline_core::{Error, Result, settings::check::check};
use timberline_terrain::{
    Shape,
    drainage::settings::Drainage,
    heightmap::{edge_land::SEA_LEVEL, settings::Surroundings},
};

/// The approximate number of points at which the heightmap's heights are sampled.
const HEIGHT_SAMPLES: usize = 1 << 16;

/// A heightmap has a sea if the fraction of its ground at or below sea level lies between these two.
const SEA_SHARES: [f32; 2] = [0.005, 0.97];

/// The sea's height above a plain at 0, in metres. Water at exactly the height of level ground would z-fight with it.
const SEA_OVER_PLAIN: f32 = 0.5;

/// The clarity in metres of a sea that has no bed, as in most surveys. Murky water hides that the bed is missing.
const BEDLESS_CLARITY: f32 = 0.5;
/// The waves of a sea that has no bed. They are low enough not to break on the shallow ground.
const BEDLESS_WAVES: f32 = 0.08;

impl ImportedHeightmap {
    fn sorted_heights(&self) -> Vec<f32> {
        let image = &self.layer.image;
        let [across, down] = self.grid.size.map(|count| count / HEIGHT_SAMPLES.isqrt() + 1);
        let rows = self.grid.samples.chunks(self.grid.size[0]).step_by(down);
        let samples = rows.flat_map(|row| row.iter().step_by(across));
        let mut sorted_heights: Vec<_> = samples.map(|sample| image.low + (image.high - image.low) * sample).collect();
        sorted_heights.sort_by(f32::total_cmp);
        sorted_heights
    }

    /// Guesses whether the heightmap has a sea, and at which level.
    pub fn sea(&self) -> SeaChoice {
        let sorted_heights = self.sorted_heights();
        let share = sorted_heights.partition_point(|&height| height <= SEA_LEVEL) as f32 / sorted_heights.len() as f32;
        let image = &self.layer.image;
        let reaches_edge = self
            .grid
            .sorted_edge_samples()
            .iter()
            .any(|sample| image.low + (image.high - image.low) * sample <= SEA_LEVEL);
        let is_on_plain = image.surroundings == Surroundings::Layers && is_near_sea_level(image);
        if island::summit(image).is_some() {
            return SeaChoice::At(0.0);
        }
        match is_on_plain || (reaches_edge && (SEA_SHARES[0]..SEA_SHARES[1]).contains(&share)) {
            true => SeaChoice::At(SEA_OVER_PLAIN),
            false => SeaChoice::None,
        }
    }

    /// Guesses the climate from the latitude, if that is known.
    pub fn climate(&self) -> Option<ClimateKind> {
        self.latitude.map(ClimateKind::at_latitude)
    }

    /// Makes a world of this heightmap alone, with the default preset's colours and trees.
    pub fn world(&self, hints: WorldHints, guesses: &mut Guesses) -> Result<World> {
        let World { surface, forest, .. } = World::preset(World::DEFAULT_PRESET)?;
        let mut world = World { surface, forest, ..World::default() };
        world.terrain.layers.clear();
        self.fit_with_view(&mut world, hints, guesses)?;
        Ok(world)
    }

    /// Like [`Self::fit`], but also finds the start view, which takes a moment.
    pub fn fit_with_view(&self, world: &mut World, hints: WorldHints, guesses: &mut Guesses) -> Result<()> {
        let image = &self.layer.image;
        let has_moved = self.fit(world, hints, guesses)?;
        let is_real_ground = has_moved || image.surroundings != Surroundings::Layers;
        world.view = if is_real_ground && island::summit(image).is_none() {
            view::scenic_view(world, image, &self.grid)
        } else {
            view::overview(image, self.grid.size)
        };
        check(world).map_err(Error::Usage)
    }

    /// Adds the layer to `world`, switches off everything that would hide or reshape it, and fits the sea and the
    /// altitude zones. Returns whether the zones moved.
    pub fn fit(&self, world: &mut World, hints: WorldHints, guesses: &mut Guesses) -> Result<bool> {
        let old = world.clone();
        let mut layers = std::mem::take(&mut world.terrain.layers);
        for layer in &mut layers {
            layer.enabled = false;
        }
        layers.push(self.layer.clone());
        let drainage = Drainage { enabled: hints.rivers, keep_shape: true, ..old.terrain.drainage.clone() };
        let Shape { rivers, mut landforms, mut paths, regions, climate, .. } = old.terrain.clone();
        landforms.iter_mut().for_each(|form| form.enabled = false);
        paths.iter_mut().for_each(|path| path.enabled = false);
        world.terrain = Shape { layers, drainage, rivers, landforms, paths, regions, climate, ..Shape::default() };

        let image = &self.layer.image;
        let mut sorted_heights = self.sorted_heights();
        let sea = hints.sea.unwrap_or_else(|| self.sea());
        world.sea.enabled = sea != SeaChoice::None;
        if let SeaChoice::At(level) = sea {
            world.sea.level = level;
        }
        if let Some(summit) = island::summit(image) {
            island::add_interior(world, image, summit);
            sorted_heights.iter_mut().for_each(|height| *height *= summit / image.high);
        }
        let first_dry =
            sorted_heights.partition_point(|&height| height < world.sea.surface()).min(sorted_heights.len() - 1);
        if image.surroundings == Surroundings::Layers && world.sea.enabled && hints.sea.is_none() {
            guesses.add("--sea", "A sea covers the plain at 0 m around it.");
        }
        if image.surroundings != Surroundings::Layers && first_dry > 0 {
            if hints.sea.is_none() && island::summit(image).is_none() {
                guesses.add("--sea", "Ground at or under 0 is taken as sea.");
            }
            if sorted_heights[first_dry / 2] > world.sea.level - 2.0 * SEA_OVER_PLAIN {
                world.sea.clarity = BEDLESS_CLARITY;
                world.sea.waves = BEDLESS_WAVES;
                world.sea.shallow_colour = world.sea.deep_colour;
            }
        }
        let has_moved = zones::fit(world, &old, &Hypsometry(sorted_heights[first_dry..].into()));
        hints.climate.or(self.climate()).map_or(Ok(()), |climate| climate.apply(world))?;
        if has_moved {
            let snow = &world.surface.snow;
            let snow = if snow.enabled { format!(" and the snow line to {} m", snow.line) } else { String::new() };
            let text = format!("To suit its heights, the tree line moves to {} m{snow}.", world.forest.tree_line);
            guesses.add("the Forest and Surface tabs", text);
        }
        if let Some(latitude) = self.latitude.filter(|_| hints.climate.is_none()) {
            let climate = format!("{:?}", ClimateKind::at_latitude(latitude)).to_lowercase();
            guesses.add(
                "--climate",
                format!("At a latitude of {:.0}°, its climate is taken to be {climate}.", latitude.abs()),
            );
        }
        check(world).map(|()| has_moved).map_err(Error::Usage)
    }
}
