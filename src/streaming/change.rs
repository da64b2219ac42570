//! What an edit makes stale. A setting that is not named here is read by the shaders, and rebuilds nothing.

use super::tile_mesh::SKETCH;
use timberline_terrain::{area::Area, buckets::AreaIndex, edits::changed_areas, solid::cave_light::DAYLIGHT_REACH};
use timberline_world::World;

pub enum LandChange {
    None,
    /// By strokes, landforms, paths or regions.
    Within(AreaIndex<()>),
    Everywhere,
}

impl LandChange {
    /// During a `preview`, no river finds a new way.
    fn between(before: &World, after: &World, preview: bool) -> Self {
        if !has_hollows_of(before, after) || !has_blocks_of(before, after) {
            return Self::Everywhere;
        }
        if before.has_land_of(after) {
            return Self::None;
        }
        let moves_rivers = || {
            let has_uplift = before.terrain.has_uplift_of(&after.terrain)
                && before.brushwork.early_strokes() == after.brushwork.early_strokes();
            after.terrain.drainage.enabled && !has_uplift && !preview
        };
        if !before.has_settings_of(after) || moves_rivers() {
            return Self::Everywhere;
        }
        let mut areas = changed_areas([&before.terrain, &after.terrain], [&before.brushwork, &after.brushwork]);
        for solid in [before, after].into_iter().filter_map(World::solid) {
            solid.spread(&mut areas);
        }
        // Daylight and the crowns of block trees carry a change into the tiles around it.
        let reach =
            if before.has_caves() || after.has_caves() || after.blocks.enabled { 1.5 * DAYLIGHT_REACH } else { 0.0 };
        areas.iter_mut().for_each(|area| *area = area.grown(reach.into()));
        Self::Within(areas.into_iter().map(|area| (area, ())).collect())
    }

    /// Whether anything within `margin` of `area` is changed.
    pub fn is_near(&self, area: Area, margin: f64) -> bool {
        match self {
            Self::None => false,
            Self::Within(changed) => !changed.touching(area.grown(margin)).is_empty(),
            Self::Everywhere => true,
        }
    }

    /// Whether a tile over `area` is changed. Its normals, and the edges of its roads, read beyond it.
    pub fn touches(&self, area: Area) -> bool {
        self.is_near(area, area.size().x / SKETCH as f64)
    }
}

pub struct Change {
    pub land: LandChange,
    /// Only strokes have changed the land.
    pub by_brush: bool,
    /// Which trees grow where, and so the canopy on the tiles.
    pub forest: bool,
    /// What lies among the trees.
    pub scatter: bool,
    /// The colours of painted materials.
    pub paint: bool,
    /// Where the shadows of mountains and clouds fall on the same land.
    pub light: bool,
}

impl Change {
    pub const EVERYTHING: Self =
        Self { land: LandChange::Everywhere, by_brush: false, forest: true, scatter: true, paint: true, light: true };

    pub fn between(before: &World, after: &World, preview: bool) -> Self {
        let paint = before.surface != after.surface;
        let has_scatter = !after.scatter.is_empty();
        Self {
            land: LandChange::between(before, after, preview),
            by_brush: before.terrain == after.terrain,
            forest: before.forest != after.forest || limits_of_trees(before) != limits_of_trees(after),
            scatter: before.scatter != after.scatter || (paint && has_scatter),
            paint,
            light: casters_of_shade(before) != casters_of_shade(after),
        }
    }
}

/// Whether all that shapes the caves everywhere is the same. Their walls follow the beds, and they end at the sea.
fn has_hollows_of(before: &World, after: &World) -> bool {
    let systems = |world: &World| world.caves.enabled.then(|| (world.caves.clone(), world.sea.surface()));
    let has_beds = before.surface.rock.bed_thickness == after.surface.rock.bed_thickness;
    systems(before) == systems(after) && (has_beds || !after.has_caves())
}

/// A tile of blocks holds its colours, its water and its trees.
fn has_blocks_of(before: &World, after: &World) -> bool {
    let is_alike = || {
        (&before.blocks, &before.surface, &before.forest) == (&after.blocks, &after.surface, &after.forest)
            && (before.sea.surface(), before.species_names()) == (after.sea.surface(), after.species_names())
            && (before.sea.deep_colour, before.sea.shallow_colour) == (after.sea.deep_colour, after.sea.shallow_colour)
    };
    !(before.blocks.enabled || after.blocks.enabled) || is_alike()
}

/// Trees keep out of water, sand, rock and snow. Their numbers shift when a biome comes or goes.
fn limits_of_trees(world: &World) -> impl PartialEq + use<> {
    let surface = &world.surface;
    let snow = surface.snow.enabled.then_some(surface.snow.line);
    let names: Vec<_> = world.species_names().into_iter().map(str::to_owned).collect();
    (world.sea.surface(), surface.sand.reach, surface.rock.slope, snow, surface.raggedness, names)
}

fn casters_of_shade(world: &World) -> impl PartialEq + use<> {
    let sky = &world.sky;
    let clouds = (sky.cloud_shadows > 0.0).then_some((sky.cloud_shadows, sky.clouds, sky.cloud_seed));
    (world.sun.direction(), world.sea.surface(), clouds)
}
