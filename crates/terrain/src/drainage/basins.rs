//! Drowns stretches of valley, and digs the beds of their lakes.

use super::{
    raster::{AROUND, Raster},
    valleys::Valleys,
};
use timberline_core::{
    hash,
    math::{larger, limit, smaller},
};

/// A valley can hold a lake once this many nodes drain through it, and each node has this chance at most of damming one.
const LAKE_AREA: f32 = 90.0;
const DAM_CHANCE: f32 = 0.03;
/// The least nodes of river from one dammed lake to the next.
const LAKE_GAP: usize = 6;
/// The depth of a lake in spacings, and the least share of it that any of its nodes has.
pub const LAKE_DEPTH: f32 = 0.16;
pub const SHALLOWEST: f32 = 0.3;
/// The most that a valley is lowered to lengthen a lake, in spacings.
const DEEPEST_DROWNING: f32 = 0.6;
/// A side valley of this many nodes holds an arm of a lake, this many nodes to each side.
const ARM_AREA: f32 = 7.0;
const ARM_HALF_WIDTH: f32 = 0.9;

/// A piece of sea of fewer nodes than this is too small for a river to end in.
const LEAST_SEA: usize = 50;

impl Valleys<'_> {
    /// Drowns stretches of valley: some by chance, and the end of each river that cannot reach open sea.
    pub(super) fn dam_lakes(&mut self) {
        const DAMS: u32 = 1;
        let end_area = smaller(self.rivers.source_area(), LAKE_AREA);
        let mut dams = Vec::new();
        for place in self.watered() {
            if self.area(place) < end_area {
                continue;
            }
            let mut random = self.random(place, DAMS);
            let draw = random.unit();
            if self.network.is_sink(place) {
                if self.rivers.streams > 0.0 && (!self.is_sea(place) || self.is_puddle(place)) {
                    self.drown(place, &mut random);
                }
                continue;
            }
            let is_inland = self.network.levels[place] > self.uplift.sea_level + 0.1 * LAKE_DEPTH * self.uplift.spacing;
            if draw < DAM_CHANCE * self.rivers.lakes && self.area(place) >= LAKE_AREA && is_inland {
                dams.push((draw, place, random));
            }
        }
        // The likeliest first, so that asking for more lakes keeps those that there are.
        dams.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, place, mut random) in dams {
            let below = std::iter::successors(Some(place), |&place| Some(self.receiver(place))).take(LAKE_GAP);
            let is_free = below.chain(self.upstream(place).take(2 * LAKE_GAP)).all(|place| self.drowned[place] == 0.0);
            if is_free {
                self.drown(place, &mut random);
            }
        }
    }

    fn is_puddle(&self, place: usize) -> bool {
        let land = &self.network.uplift;
        let mut sea = vec![land.extent.node(self.node(place))];
        for visited in 0..LEAST_SEA {
            let Some(&node) = sea.get(visited) else { return true };
            for next in AROUND.map(|step| node + step) {
                if land.get(next).is_some_and(|height| height < self.uplift.sea_level) && !sea.contains(&next) {
                    sea.push(next);
                }
            }
        }
        false
    }

    fn drown(&mut self, dam: usize, random: &mut hash::Random) {
        let level = self.levels[dam];
        let size = smaller(0.1 * self.area(dam).sqrt(), 4.0);
        let length = 4.0 + size * random.between(2.0, 7.0);
        let half_width = 0.7 + size * random.between(0.3, 0.8);
        let low_enough = |&place: &usize| {
            self.network.levels[place] - self.network.levels[dam] < DEEPEST_DROWNING * self.uplift.spacing
        };
        let room = self.upstream(dam).take(length as usize + LAKE_GAP).position(|place| self.drowned[place] > 0.0);
        let length = room.map_or(length as usize, |room| room.saturating_sub(LAKE_GAP));
        let stretch: Vec<_> = self.upstream(dam).take(length).take_while(low_enough).collect();
        let has_outlet = !self.network.is_sink(dam);
        for (step, &place) in stretch.iter().enumerate().skip(has_outlet.into()) {
            // It narrows toward its head, and toward its dam so that it never reaches around that.
            let to_dam = if has_outlet { step } else { step + 4 };
            let room = smaller(0.7 * to_dam as f32, 0.9 * (stretch.len() - step) as f32);
            self.drowned[place] = larger(smaller(half_width * random.between(0.5, 1.2), room), 0.6);
            self.levels[place] = level;
        }
    }

    /// Lets each lake reach up its side valleys.
    pub(super) fn drown_arms(&mut self) {
        const ARMS: u32 = 4;
        // How many more nodes an arm may go on for, and the level of its foot in the network.
        let mut arms: Vec<_> =
            self.drowned.iter().zip(&self.network.levels).map(|(&wide, &level)| (1.3 * wide, level)).collect();
        for place in self.places() {
            let below = self.receiver(place);
            let (room, foot) = arms[below];
            let is_low = self.network.levels[place] - foot < DEEPEST_DROWNING * self.uplift.spacing;
            if room > 1.0 && is_low && self.drowned[place] == 0.0 && self.area(place) >= ARM_AREA {
                arms[place] = (room - self.random(place, ARMS).between(0.0, 0.7), foot);
                self.drowned[place] = ARM_HALF_WIDTH;
                self.levels[place] = self.levels[below];
            }
        }
    }

    /// Digs the bed of each dammed lake: all the low land beside its stretch that drains into it.
    pub fn dig_basins(&mut self) {
        let deepest = LAKE_DEPTH * self.uplift.spacing;
        let mut depths = Raster::filled(self.network.uplift.extent, 0.0);
        for place in self.places().filter(|&place| self.drowned[place] > 0.0) {
            let half_width = self.drowned[place];
            depths.stamp(self.positions[place], half_width, |depth, distance| {
                larger(depth, deepest * limit(0.5 * (half_width - distance), SHALLOWEST, 1.0))
            });
        }
        for place in self.places() {
            let below = self.receiver(place);
            let level = self.levels[below];
            let depth = depths.values[self.node(place)];
            let is_beside_lake = depth > 0.0 && self.ground[below] < level && self.ground[place] < level + deepest;
            if (self.drowned[place] > 0.0 || is_beside_lake) && !self.is_sea(place) {
                self.ground[place] = smaller(self.ground[place], level - larger(depth, SHALLOWEST * deepest));
                self.levels[place] = level;
            }
        }
    }
}
