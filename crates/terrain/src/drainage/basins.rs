//! Places lakes by flooding stretches of valley behind a dam, and digs their beds.

use super::{
    raster::{NEIGHBOURS, Raster},
    valleys::Valleys,
};
use timberline_core::{
    hash,
    math::{fast_clamp, fast_max, fast_min},
};

/// The least drainage area, in nodes, of a valley that can hold a lake.
const LEAST_LAKE_AREA: f32 = 90.0;
/// The chance that a node of such a valley dams a lake, with the Lakes setting at 1.
const DAM_CHANCE: f32 = 0.03;
/// The least distance along a river from one dammed lake to the next, in nodes.
const LAKE_GAP: usize = 6;
/// The depth of a lake, in spacings.
pub const LAKE_DEPTH: f32 = 0.16;
/// The depth of a lake's shallowest nodes, as a share of its full depth.
pub const SHALLOWEST_SHARE: f32 = 0.3;
/// The most that a valley is lowered to lengthen a lake, in spacings.
const MOST_LOWERING: f32 = 0.6;
/// The least drainage area, in nodes, of a side valley that holds an arm of a lake.
const LEAST_ARM_AREA: f32 = 7.0;
/// The half width of a lake's arm, in nodes.
const ARM_HALF_WIDTH: f32 = 0.9;

/// A body of sea with fewer nodes than this is too small for a river to end in.
const LEAST_SEA_NODES: usize = 50;

impl Valleys<'_> {
    /// Floods some stretches of valley at random, and the end of each river that cannot reach the open sea.
    pub(super) fn dam_lakes(&mut self) {
        const DAMS: u32 = 1;
        let end_area = fast_min(self.rivers.source_area(), LEAST_LAKE_AREA);
        let mut dams = Vec::new();
        for entry in self.connected_entries() {
            if self.area(entry) < end_area {
                continue;
            }
            let mut random = self.random(entry, DAMS);
            let draw = random.unit();
            if self.network.is_sink(entry) {
                if self.rivers.streams > 0.0 && (!self.is_sea(entry) || self.is_small_sea(entry)) {
                    self.flood_valley(entry, &mut random);
                }
                continue;
            }
            let is_inland = self.network.levels[entry] > self.uplift.sea_level + 0.1 * LAKE_DEPTH * self.uplift.spacing;
            if draw < DAM_CHANCE * self.rivers.lakes && self.area(entry) >= LEAST_LAKE_AREA && is_inland {
                dams.push((draw, entry, random));
            }
        }
        // The lowest draws are dammed first, so that raising the Lakes setting keeps the existing lakes.
        dams.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, entry, mut random) in dams {
            let below = std::iter::successors(Some(entry), |&entry| Some(self.receiver(entry))).take(LAKE_GAP);
            let is_free =
                below.chain(self.upstream(entry).take(2 * LAKE_GAP)).all(|entry| self.lake_half_widths[entry] == 0.0);
            if is_free {
                self.flood_valley(entry, &mut random);
            }
        }
    }

    /// Whether the body of sea at `entry` is too small for a river to end in.
    fn is_small_sea(&self, entry: usize) -> bool {
        let land = &self.network.uplift;
        let mut sea = vec![land.extent.node(self.node(entry))];
        for visited in 0..LEAST_SEA_NODES {
            let Some(&node) = sea.get(visited) else { return true };
            for next in NEIGHBOURS.map(|step| node + step) {
                if land.get(next).is_some_and(|height| height < self.uplift.sea_level) && !sea.contains(&next) {
                    sea.push(next);
                }
            }
        }
        false
    }

    /// Floods the main valley upstream of `dam` to the dam's level, for a random length and width.
    fn flood_valley(&mut self, dam: usize, random: &mut hash::Random) {
        let level = self.levels[dam];
        let size = fast_min(0.1 * self.area(dam).sqrt(), 4.0);
        let length = 4.0 + size * random.between(2.0, 7.0);
        let half_width = 0.7 + size * random.between(0.3, 0.8);
        let low_enough = |&entry: &usize| {
            self.network.levels[entry] - self.network.levels[dam] < MOST_LOWERING * self.uplift.spacing
        };
        let to_next_lake =
            self.upstream(dam).take(length as usize + LAKE_GAP).position(|entry| self.lake_half_widths[entry] > 0.0);
        let length = to_next_lake.map_or(length as usize, |nodes| nodes.saturating_sub(LAKE_GAP));
        let stretch: Vec<_> = self.upstream(dam).take(length).take_while(low_enough).collect();
        let has_outlet = !self.network.is_sink(dam);
        for (step, &entry) in stretch.iter().enumerate().skip(has_outlet.into()) {
            // The lake narrows toward its head. It also narrows toward its dam, so that it never reaches around it.
            let to_dam = if has_outlet { step } else { step + 4 };
            let room = fast_min(0.7 * to_dam as f32, 0.9 * (stretch.len() - step) as f32);
            self.lake_half_widths[entry] = fast_max(fast_min(half_width * random.between(0.5, 1.2), room), 0.6);
            self.levels[entry] = level;
        }
    }

    /// Extends each lake up its side valleys.
    pub(super) fn flood_side_valleys(&mut self) {
        const ARMS: u32 = 4;
        // For each entry: how many more nodes an arm may extend, and the network's level where the arm starts.
        let mut arms: Vec<_> = self
            .lake_half_widths
            .iter()
            .zip(&self.network.levels)
            .map(|(&half_width, &level)| (1.3 * half_width, level))
            .collect();
        for entry in self.entries() {
            let below = self.receiver(entry);
            let (room, foot) = arms[below];
            let is_low = self.network.levels[entry] - foot < MOST_LOWERING * self.uplift.spacing;
            if room > 1.0 && is_low && self.lake_half_widths[entry] == 0.0 && self.area(entry) >= LEAST_ARM_AREA {
                arms[entry] = (room - self.random(entry, ARMS).between(0.0, 0.7), foot);
                self.lake_half_widths[entry] = ARM_HALF_WIDTH;
                self.levels[entry] = self.levels[below];
            }
        }
    }

    /// Digs the bed of each dammed lake. The bed includes the low land beside the flooded stretch that drains into it.
    pub fn dig_basins(&mut self) {
        let deepest = LAKE_DEPTH * self.uplift.spacing;
        let mut depths = Raster::filled(self.network.uplift.extent, 0.0);
        for entry in self.entries().filter(|&entry| self.lake_half_widths[entry] > 0.0) {
            let half_width = self.lake_half_widths[entry];
            depths.stamp(self.positions[entry], half_width, |depth, distance| {
                fast_max(depth, deepest * fast_clamp(0.5 * (half_width - distance), SHALLOWEST_SHARE, 1.0))
            });
        }
        for entry in self.entries() {
            let below = self.receiver(entry);
            let level = self.levels[below];
            let depth = depths.values[self.node(entry)];
            let is_beside_lake = depth > 0.0 && self.ground[below] < level && self.ground[entry] < level + deepest;
            if (self.lake_half_widths[entry] > 0.0 || is_beside_lake) && !self.is_sea(entry) {
                self.ground[entry] = fast_min(self.ground[entry], level - fast_max(depth, SHALLOWEST_SHARE * deepest));
                self.levels[entry] = level;
            }
        }
    }
}
