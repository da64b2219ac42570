//! Moves a world's altitude zones (its colour bands, tree line and snow line) to suit imported land.

use crate::World;
use timberline_core::settings::ALTITUDE;

/// The zones suit the land only if at least this fraction of it is low enough for woods.
const MIN_WOODED: f32 = 0.3;
/// The zones suit the land only if at most this fraction of it is above the snow line.
const MAX_SNOWY: f32 = 0.3;

/// The fraction of the land that lies below a fitted tree line, if the land is tall enough.
const BELOW_TREE_LINE: f32 = 0.58;
/// The fraction of the land that lies below a fitted snow line, if the land is tall enough.
const BELOW_SNOW: f32 = 0.84;
/// The fraction of the land that lies below the base of the fitted zones.
const BELOW_BASE: f32 = 0.02;

/// Sampled heights of the dry land, lowest first. There is at least one.
pub struct Hypsometry(pub Vec<f32>);

impl Hypsometry {
    fn quantile(&self, share: f32) -> f32 {
        self.0[((self.0.len() - 1) as f32 * share) as usize]
    }

    fn share_below(&self, height: f32) -> f32 {
        self.0.partition_point(|&own| own < height) as f32 / self.0.len() as f32
    }
}

/// The heights of the zones' base, the tree line and the snow line. In a world without snow, the last is just above the
/// tree line.
fn zone_boundaries(world: &World) -> [f32; 3] {
    let base = if world.sea.enabled { world.sea.level } else { 0.0 };
    let bands = world.surface.bands.iter().map(|band| band.above);
    let base = bands.reduce(f32::min).map_or(base, |lowest| lowest.max(base));
    let tree_line = world.forest.tree_line.max(base + 1.0);
    let snow = &world.surface.snow;
    [base, tree_line, if snow.enabled { snow.line } else { tree_line }.max(tree_line + 1.0)]
}

/// Fits the zones of `world`, which start as those of `old`, to the land. Zones that already suit it stay. Otherwise
/// they are shifted to its base, and stretched if it is taller than they are. Returns whether they moved.
pub fn fit(world: &mut World, old: &World, land: &Hypsometry) -> bool {
    let from = zone_boundaries(old);
    let wooded = land.share_below(from[1] - old.forest.tree_line_fade / 2.0);
    let is_sunken = land.quantile(0.5) < from[0] - (from[1] - from[0]);
    if wooded >= MIN_WOODED && 1.0 - land.share_below(from[2]) <= MAX_SNOWY && !is_sunken {
        return false;
    }
    let base = land.quantile(BELOW_BASE);
    let tree_line = land.quantile(BELOW_TREE_LINE).max(base + from[1] - from[0]);
    let snow = land.quantile(BELOW_SNOW).max(tree_line + from[2] - from[1]);
    let to = [base, tree_line, snow];
    let stretch = |zone: usize| (to[zone + 1] - to[zone]) / (from[zone + 1] - from[zone]);
    let shift = |height: &mut f32| {
        let moved = match *height {
            // A height at the end of the setting's range means no limit, and stays there.
            _ if f64::from(height.abs()) >= ALTITUDE.max => *height,
            low if low < from[0] => low - from[0] + to[0],
            wooded if wooded < from[1] => to[0] + (wooded - from[0]) * stretch(0),
            bare if bare < from[2] => to[1] + (bare - from[1]) * stretch(1),
            high => high - from[2] + to[2],
        };
        *height = moved.round().clamp(ALTITUDE.min as f32, ALTITUDE.max as f32);
    };
    const WIDEST_FADE: f32 = 2000.0;
    let widen = |fade: &mut f32| *fade = (*fade * stretch(0).sqrt()).min(WIDEST_FADE);
    for band in &mut world.surface.bands {
        shift(&mut band.above);
        widen(&mut band.softness);
    }
    shift(&mut world.surface.snow.line);
    shift(&mut world.forest.tree_line);
    shift(&mut world.forest.min_height);
    widen(&mut world.forest.tree_line_fade);
    for species in &mut world.forest.species {
        shift(&mut species.habitat.min_height);
        shift(&mut species.habitat.max_height);
    }
    true
}
