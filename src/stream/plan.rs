//! Lists what is missing or stale, the most urgent first.

use super::{
    Streamer,
    camera::distance_to,
    quadtree::TileId,
    tile::{COARSE, FINE},
};
use crate::terrain::area::{Area, ChunkCoord};

#[derive(Clone, Copy)]
pub enum Job {
    /// Sample a tile's land, with this many steps along a side.
    Relief(TileId, usize),
    Dress(TileId),
    Stand(ChunkCoord),
    Sunlight,
}

impl Job {
    /// In rough twentieths of a millisecond.
    pub fn cost(self) -> usize {
        match self {
            Self::Relief(_, COARSE) | Self::Dress(_) => 2,
            Self::Relief(..) | Self::Stand(_) => 16,
            Self::Sunlight => 400,
        }
    }
}

/// A class, then an order within it. Less is more urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Urgency(u8, u32);

impl Urgency {
    pub const OUT_OF_VIEW: Self = Self(3, 0);
}

/// Room for trees above the ground, and for land that a coarser tile missed.
const MARGIN: f32 = 60.0;

impl Streamer {
    /// Every tile that the camera needs, parents first, and whether it is in view. Roots always count as in view,
    /// so that turning never shows a hole.
    pub(super) fn wanted_tiles(&self) -> Vec<(TileId, bool)> {
        let (frustum, mut wanted) = (self.request.camera.frustum(), Vec::new());
        let mut waiting: Vec<_> = self.focus.roots().map(|root| (root, None)).collect();
        while let Some((id, parent)) = waiting.pop() {
            let range = self.tiles.get(&id).map(|tile| tile.value.relief.range).or(parent.map(|(range, _)| range));
            let range = range.unwrap_or(self.sunlight.value.maps[2].range);
            let sea = self.request.world.sea.surface();
            let in_view = parent
                .is_none_or(|(_, seen)| seen && frustum.sees(id.area(), (range.0 - MARGIN, range.1.max(sea) + MARGIN)));
            wanted.push((id, in_view));
            waiting.extend(
                id.children()
                    .into_iter()
                    .flatten()
                    .filter(|&child| self.focus.wants(child))
                    .map(|child| (child, Some((range, in_view)))),
            );
        }
        wanted
    }

    pub(super) fn plan(&mut self) -> Vec<(Urgency, Job)> {
        let (mut plan, centre, budget) = (Vec::new(), self.focus.centre, self.request.quality.budget());
        let away = |area: Area| distance_to(area, centre) as u32;
        for (id, in_view) in self.wanted_tiles() {
            let (class, coarsest_first) =
                (if in_view { 0 } else { Urgency::OUT_OF_VIEW.0 }, u32::from(u8::MAX - id.level));
            let Some(tile) = self.tiles.get_mut(&id) else {
                plan.push((Urgency(class, coarsest_first), Job::Relief(id, COARSE)));
                continue;
            };
            tile.needed = self.steps;
            if tile.value.relief.steps < FINE {
                plan.push((Urgency(class + 1, away(id.area())), Job::Relief(id, FINE)));
            } else if tile.stale {
                plan.push((Urgency(class + 1, away(id.area()) / 4), Job::Dress(id)));
            }
        }
        let (frustum, range) = (self.request.camera.frustum(), self.tree_range());
        let land = self.sunlight.value.maps[1].range;
        for chunk in ChunkCoord::covering(Area::around([centre]).grown(range)) {
            let distance = away(chunk.area());
            if f64::from(distance).max(self.focus.clearance) < range
                && self.stands.get(&chunk).is_none_or(|stand| stand.stale)
            {
                // Trees behind the camera can still cast shadows into the view.
                let in_view = (distance as f32) < budget.shadow_reach[1]
                    || frustum.sees(chunk.area().grown(20.0), (land.0 - MARGIN, land.1 + MARGIN));
                plan.push((Urgency(if in_view { 1 } else { Urgency::OUT_OF_VIEW.0 + 1 }, distance), Job::Stand(chunk)));
            }
        }
        if self.sunlight.stale || !self.sunlight.value.covers(&self.request.sun_wish(budget.light_side)) {
            plan.push((Urgency(2, 0), Job::Sunlight));
        }
        plan.sort_by_key(|(urgency, _)| *urgency);
        plan
    }
}
