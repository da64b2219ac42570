//! Shapes the valleys along a river network: graded beds, flat floors and glacial troughs.

use super::{
    grading::{grade, hillside_rises, typical_rise},
    network::Network,
    raster::Raster,
    settings::{Drainage, Rivers},
    uplift::Uplift,
};
use glam::Vec2;
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min, lerp},
};

/// The drainage area, in nodes, from which a valley has a floor and a smoothed centre line.
pub const VALLEY_AREA: f32 = 16.0;
const SMOOTHING_PASSES: usize = 2;

/// A floor's half width in nodes, per square root of the drainage area, with the Sediment setting at 1.
const FLOOR_WIDTH: f32 = 0.1;
/// The greatest half width of a floor, in nodes.
const WIDEST_FLOOR: f32 = 6.0;
/// A floor is half as wide where the river has this gradient.
const HALF_WIDTH_GRADIENT: f32 = 0.05;
/// The slope at which a floor rises away from its river.
pub const FLOOR_SLOPE: f32 = 0.012;

/// How fast the wall beside a floor steepens, in typical rises per node squared.
const WALL_CURVE: f32 = 0.35;
/// How far beyond the floor a wall is cut, in nodes.
const WALL_REACH: f32 = 3.0;

/// A glacial trough's half width in nodes, per square root of the drainage area.
const TROUGH_WIDTH: f32 = 0.16;
/// The greatest half width of a trough, in nodes.
const WIDEST_TROUGH: f32 = 6.0;
/// Ice deepens a valley by this share of its height above the sink, and by at most one spacing.
const OVERDEEPENING: f32 = 0.4;

/// The land of one catchment while it is being shaped. Every list but `rises` has one value for each entry of the
/// network's flow order. Heights are in metres.
pub struct Valleys<'a> {
    pub network: &'a Network,
    pub uplift: &'a Uplift,
    pub drainage: &'a Drainage,
    pub rivers: &'a Rivers,
    /// The rise of the hillside from each node to the next, as a raster.
    pub rises: Vec<f32>,
    /// Each entry's main donor: of the entries that drain into it, the one with the largest drainage area.
    pub main_donors: Vec<Option<u32>>,
    /// Each entry's position in nodes from the raster's first, smoothed along its valley.
    pub positions: Vec<Vec2>,
    pub ground: Vec<f32>,
    /// The height at which water would stand. It is never below the receiver's level.
    pub levels: Vec<f32>,
    /// The half width, in nodes, of the dammed lake that covers each entry, or 0 if there is none.
    pub lake_half_widths: Vec<f32>,
}

impl<'a> Valleys<'a> {
    pub fn new(network: &'a Network, uplift: &'a Uplift, drainage: &'a Drainage, rivers: &'a Rivers) -> Self {
        let heights = &network.uplift.values;
        let rises = hillside_rises(drainage, heights, &network.hardness.values, network.base_level);
        let graded = grade(&network.flow_order, &network.areas, heights, &rises, drainage.depth, uplift.sea_level);
        let main_donors = find_main_donors(network);
        let mut valleys = Self {
            network,
            uplift,
            drainage,
            rivers,
            rises,
            positions: smoothed_positions(network, &main_donors),
            main_donors,
            ground: graded.ground,
            levels: graded.levels,
            lake_half_widths: vec![0.0; network.flow_order.len()],
        };
        valleys.overdeepen();
        valleys.dam_lakes();
        valleys.flood_side_valleys();
        valleys.widen();
        valleys
    }

    /// All entries of the flow order. Each comes after its receiver.
    pub fn entries(&self) -> std::ops::Range<usize> {
        0..self.network.flow_order.len()
    }

    /// The entries that lead to a true sink. Only these may have rivers and lakes.
    pub fn connected_entries(&self) -> std::ops::Range<usize> {
        0..self.network.connected_count
    }

    /// The entry's index in the rasters.
    pub fn node(&self, entry: usize) -> usize {
        self.network.flow_order[entry].node as usize
    }

    pub fn receiver(&self, entry: usize) -> usize {
        self.network.flow_order[entry].receiver as usize
    }

    /// The entry's drainage area, in nodes.
    pub fn area(&self, entry: usize) -> f32 {
        self.network.areas[entry]
    }

    pub fn is_sea(&self, entry: usize) -> bool {
        self.network.uplift.values[self.node(entry)] < self.uplift.sea_level
    }

    /// The entries from `entry` up its main valley.
    pub fn upstream(&self, entry: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(entry), |&entry| self.main_donors[entry].map(|donor| donor as usize))
    }

    /// Random numbers that depend only on the seed, the purpose and the node's position in the world.
    pub fn random(&self, entry: usize, purpose: u32) -> hash::Random {
        let node = self.network.uplift.extent.node(self.node(entry));
        hash::Random::new(hash::cell(self.uplift.seed ^ purpose, node.x as u32, node.y as u32))
    }

    /// The half width of the valley floor, in nodes. Floors widen downstream and in soft rock, and narrow where the
    /// river is steep.
    pub fn floor_half_width(&self, entry: usize) -> f32 {
        let above = self.main_donors[entry].map_or(entry, |donor| donor as usize);
        let gradient = (self.levels[above] - self.levels[self.receiver(entry)]) / (2.0 * self.uplift.spacing);
        let steep = gradient / HALF_WIDTH_GRADIENT;
        let hardness = fast_clamp(self.network.hardness.values[self.node(entry)], -1.0, 1.0);
        let softness = fast_max(1.0 - 1.4 * self.drainage.rock_variety * hardness, 0.0);
        let width = FLOOR_WIDTH * self.area(entry).sqrt() * softness / (1.0 + steep * steep);
        self.drainage.sediment * fast_min(width, WIDEST_FLOOR)
    }

    fn trough_half_width(&self, entry: usize) -> f32 {
        fast_clamp(TROUGH_WIDTH * self.area(entry).sqrt(), 1.0, WIDEST_TROUGH)
    }

    /// Deepens the valleys as glaciers do. Thick ice cuts deeper than thin ice, so side valleys are left hanging.
    fn overdeepen(&mut self) {
        for entry in self.entries().filter(|_| self.drainage.glacial > 0.0) {
            let thickness = ease((self.trough_half_width(entry) - 1.0) / (0.7 * WIDEST_TROUGH));
            let room = fast_min(OVERDEEPENING * (self.levels[entry] - self.network.base_level), self.uplift.spacing);
            let lowered = self.levels[entry] - self.drainage.glacial * thickness * room;
            self.levels[entry] = fast_max(lowered, self.levels[self.receiver(entry)]);
            self.ground[entry] = fast_min(self.ground[entry], self.levels[entry]);
        }
    }

    /// Cuts the floor and walls of each valley into the hillsides beside it.
    fn widen(&mut self) {
        let Drainage { glacial, depth, .. } = *self.drainage;
        let spacing = self.uplift.spacing;
        let typical = typical_rise(self.drainage);
        let mut ceiling = Raster::filled(self.network.uplift.extent, f32::MAX);
        for entry in self.entries().filter(|&entry| self.area(entry) >= VALLEY_AREA && !self.is_sea(entry)) {
            let level = self.levels[entry];
            let trough = self.trough_half_width(entry);
            let lake = self.lake_half_widths[entry];
            let floor = fast_max(self.floor_half_width(entry) * depth, lake);
            let rise = lerp(typical, self.rises[self.node(entry)], depth) * (1.0 - glacial);
            let curve = typical * lerp(WALL_CURVE, 1.2 / trough, glacial);
            let reach = floor + lerp(fast_min(floor + 1.0, WALL_REACH), 1.3 * trough, glacial);
            ceiling.stamp(self.positions[entry], reach, |ceiling, distance| {
                let beyond = fast_max(distance - floor, 0.0);
                let wall = beyond * (rise + curve * beyond);
                fast_min(ceiling, level + FLOOR_SLOPE * spacing * fast_max(distance - lake, 0.0) + wall)
            });
        }
        self.cut_down_to(&ceiling);
    }

    /// Lowers the ground to `ceiling`, along with whatever downstream would then dam its water.
    pub fn cut_down_to(&mut self, ceiling: &Raster<f32>) {
        for entry in self.entries().rev() {
            let below = self.receiver(entry);
            // The sea, and a lake without an outlet, keep their level.
            if self.network.is_sink(entry) {
                continue;
            }
            self.levels[entry] = fast_min(self.levels[entry], ceiling.values[self.node(entry)]);
            if !self.network.is_sink(below) {
                self.levels[below] = fast_min(self.levels[below], self.levels[entry]);
            }
        }
        for entry in self.entries() {
            let is_depression = self.network.uplift.values[self.node(entry)] < self.levels[entry];
            self.levels[entry] = fast_max(self.levels[entry], self.levels[self.receiver(entry)]);
            self.ground[entry] =
                if is_depression { fast_min(self.ground[entry], self.levels[entry]) } else { self.levels[entry] };
        }
    }
}

/// For each entry, the one with the largest drainage area among those that drain into it.
fn find_main_donors(network: &Network) -> Vec<Option<u32>> {
    let mut main_donors: Vec<Option<u32>> = vec![None; network.flow_order.len()];
    for (entry, flow_node) in network.flow_order.iter().enumerate().filter(|&(entry, _)| !network.is_sink(entry)) {
        let donor = &mut main_donors[flow_node.receiver as usize];
        if donor.is_none_or(|donor| network.areas[donor as usize] < network.areas[entry]) {
            *donor = Some(entry as u32);
        }
    }
    main_donors
}

/// Each entry's position, with the lattice's stair steps smoothed out of the valleys.
fn smoothed_positions(network: &Network, main_donors: &[Option<u32>]) -> Vec<Vec2> {
    let extent = network.uplift.extent;
    let position = |flow_node: &super::flood::FlowNode| (extent.node(flow_node.node as usize) - extent.first).as_vec2();
    let mut positions: Vec<_> = network.flow_order.iter().map(position).collect();
    let in_valleys: Vec<_> = (0..positions.len()).filter(|&entry| network.areas[entry] >= VALLEY_AREA).collect();
    for _ in 0..SMOOTHING_PASSES {
        let before = positions.clone();
        for &entry in in_valleys.iter().filter(|&&entry| !network.is_sink(entry)) {
            let above = main_donors[entry].map_or(entry, |donor| donor as usize);
            let below = network.flow_order[entry].receiver as usize;
            positions[entry] = 0.5 * before[entry] + 0.25 * (before[above] + before[below]);
        }
    }
    positions
}
