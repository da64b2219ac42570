//! Moves a world's zones of height, its colours, tree line and snow line, to suit other land.

use crate::World;
use timberline_core::settings::ALTITUDE;

/// Zones suit land of which at least the first share is in the woods' zone, and at most the second under snow.
const LEAST_WOODED: f32 = 0.3;
const MOST_SNOWY: f32 = 0.3;

/// On land that is high enough for them, these shares lie below the tree line and the snow line.
const BELOW_TREE_LINE: f32 = 0.58;
const BELOW_SNOW: f32 = 0.84;
/// This share lies below the foot of the zones.
const BELOW_FOOT: f32 = 0.02;

/// Heights of dry land, lowest first. There is at least one.
pub struct Hypsometry(pub Vec<f32>);

impl Hypsometry {
    fn height_over(&self, share: f32) -> f32 {
        self.0[((self.0.len() - 1) as f32 * share) as usize]
    }

    fn share_below(&self, height: f32) -> f32 {
        self.0.partition_point(|&own| own < height) as f32 / self.0.len() as f32
    }
}

/// The foot of the land, the tree line and the snow line. In a world without snow, the last is just above the second.
fn marks(world: &World) -> [f32; 3] {
    let foot = if world.sea.enabled { world.sea.level } else { 0.0 };
    let bands = world.surface.bands.iter().map(|band| band.above);
    let foot = bands.reduce(f32::min).map_or(foot, |lowest| lowest.max(foot));
    let tree_line = world.forest.tree_line.max(foot + 1.0);
    let snow = &world.surface.snow;
    [foot, tree_line, if snow.enabled { snow.line } else { tree_line }.max(tree_line + 1.0)]
}

/// Zones that suit the land stay. Others are lifted to its foot, and stretched if it is taller than they are. Says
/// whether they moved.
pub fn fit(world: &mut World, old: &World, land: &Hypsometry) -> bool {
    let from = marks(old);
    let wooded = land.share_below(from[1] - old.forest.tree_line_fade / 2.0);
    let is_sunken = land.height_over(0.5) < from[0] - (from[1] - from[0]);
    if wooded >= LEAST_WOODED && 1.0 - land.share_below(from[2]) <= MOST_SNOWY && !is_sunken {
        return false;
    }
    let foot = land.height_over(BELOW_FOOT);
    let tree_line = land.height_over(BELOW_TREE_LINE).max(foot + from[1] - from[0]);
    let snow = land.height_over(BELOW_SNOW).max(tree_line + from[2] - from[1]);
    let to = [foot, tree_line, snow];
    let stretch = |zone: usize| (to[zone + 1] - to[zone]) / (from[zone + 1] - from[zone]);
    let shift = |height: &mut f32| {
        let moved = match *height {
            // A limit at the end of its range is no limit.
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
