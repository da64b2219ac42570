//! Shapes the valleys of a network: graded beds, flat floors and glacial troughs.

use super::{
    grading::{grade, hillside_rises, usual_rise},
    network::Network,
    raster::Raster,
    settings::{Drainage, Rivers},
    uplift::Uplift,
};
use glam::Vec2;
use timberline_core::{
    hash,
    math::{ease, larger, lerp, limit, smaller},
};

/// A valley has a floor, and a smoothed line, once this many nodes drain through it.
pub const VALLEY_AREA: f32 = 16.0;
const SMOOTHING_PASSES: usize = 2;

/// A floor's half width in nodes, per root of the area and with all the sediment; and the most that it can be.
const FLOOR_WIDTH: f32 = 0.1;
const WIDEST_FLOOR: f32 = 6.0;
/// A floor is half as wide where the river has this gradient.
const FLOOR_GRADIENT: f32 = 0.05;
/// How a floor rises from its river.
pub const FLOOR_SLOPE: f32 = 0.012;

/// How fast the wall beside a floor steepens, in usual rises per node squared, and how many nodes it is cut for.
const WALL_CURVE: f32 = 0.35;
const WALL_REACH: f32 = 3.0;

/// A trough's half width in nodes, per root of the area; and the most that it can be.
const TROUGH_WIDTH: f32 = 0.16;
const WIDEST_TROUGH: f32 = 6.0;
/// Ice deepens a valley by this share of its height above the sink, and by at most one spacing.
const OVERDEEPENING: f32 = 0.4;

/// The land of one catchment. Each list runs along the network's drains.
pub struct Valleys<'a> {
    pub network: &'a Network,
    pub uplift: &'a Uplift,
    pub drainage: &'a Drainage,
    pub rivers: &'a Rivers,
    /// How far a hillside rises per node, as a raster.
    pub rises: Vec<f32>,
    /// The largest of the drains that lead to each.
    pub donors: Vec<Option<u32>>,
    /// In nodes from the raster's first, smoothed along each valley.
    pub positions: Vec<Vec2>,
    pub ground: Vec<f32>,
    /// Where water would stand. It never falls upstream.
    pub levels: Vec<f32>,
    /// The half width in nodes of the lake that was dammed here, or 0.
    pub drowned: Vec<f32>,
}

impl<'a> Valleys<'a> {
    pub fn new(network: &'a Network, uplift: &'a Uplift, drainage: &'a Drainage, rivers: &'a Rivers) -> Self {
        let heights = &network.uplift.values;
        let rises = hillside_rises(drainage, heights, &network.hardness.values, network.base);
        let graded = grade(&network.drains, &network.areas, heights, &rises, drainage.depth, uplift.sea_level);
        let donors = main_donors(network);
        let mut valleys = Self {
            network,
            uplift,
            drainage,
            rivers,
            rises,
            positions: smoothed_positions(network, &donors),
            donors,
            ground: graded.ground,
            levels: graded.levels,
            drowned: vec![0.0; network.drains.len()],
        };
        valleys.overdeepen();
        valleys.dam_lakes();
        valleys.drown_arms();
        valleys.widen();
        valleys
    }

    pub fn places(&self) -> std::ops::Range<usize> {
        0..self.network.drains.len()
    }

    /// The drains that may have water.
    pub fn watered(&self) -> std::ops::Range<usize> {
        0..self.network.connected
    }

    pub fn node(&self, place: usize) -> usize {
        self.network.drains[place].node as usize
    }

    pub fn receiver(&self, place: usize) -> usize {
        self.network.drains[place].receiver as usize
    }

    pub fn area(&self, place: usize) -> f32 {
        self.network.areas[place]
    }

    pub fn is_sea(&self, place: usize) -> bool {
        self.network.uplift.values[self.node(place)] < self.uplift.sea_level
    }

    /// From `place` up its main valley.
    pub fn upstream(&self, place: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(place), |&place| self.donors[place].map(|donor| donor as usize))
    }

    /// Random numbers that depend on the node's position in the world alone.
    pub fn random(&self, place: usize, purpose: u32) -> hash::Random {
        let node = self.network.uplift.extent.node(self.node(place));
        hash::Random::new(hash::cell(self.uplift.seed ^ purpose, node.x as u32, node.y as u32))
    }

    /// In nodes. Floors widen downstream and in soft rock, and narrow where the river is steep.
    pub fn floor_half_width(&self, place: usize) -> f32 {
        let above = self.donors[place].map_or(place, |donor| donor as usize);
        let gradient = (self.levels[above] - self.levels[self.receiver(place)]) / (2.0 * self.uplift.spacing);
        let steep = gradient / FLOOR_GRADIENT;
        let hardness = limit(self.network.hardness.values[self.node(place)], -1.0, 1.0);
        let softness = larger(1.0 - 1.4 * self.drainage.rock_variety * hardness, 0.0);
        let width = FLOOR_WIDTH * self.area(place).sqrt() * softness / (1.0 + steep * steep);
        self.drainage.sediment * smaller(width, WIDEST_FLOOR)
    }

    fn trough_half_width(&self, place: usize) -> f32 {
        limit(TROUGH_WIDTH * self.area(place).sqrt(), 1.0, WIDEST_TROUGH)
    }

    /// Thick ice cuts deeper than thin, so side valleys are left hanging.
    fn overdeepen(&mut self) {
        for place in self.places().filter(|_| self.drainage.glacial > 0.0) {
            let thickness = ease((self.trough_half_width(place) - 1.0) / (0.7 * WIDEST_TROUGH));
            let room = smaller(OVERDEEPENING * (self.levels[place] - self.network.base), self.uplift.spacing);
            let lowered = self.levels[place] - self.drainage.glacial * thickness * room;
            self.levels[place] = larger(lowered, self.levels[self.receiver(place)]);
            self.ground[place] = smaller(self.ground[place], self.levels[place]);
        }
    }

    /// Cuts the floor and walls of each valley into the hillsides beside it.
    fn widen(&mut self) {
        let Drainage { glacial, depth, .. } = *self.drainage;
        let spacing = self.uplift.spacing;
        let usual = usual_rise(self.drainage);
        let mut ceiling = Raster::filled(self.network.uplift.extent, f32::MAX);
        for place in self.places().filter(|&place| self.area(place) >= VALLEY_AREA && !self.is_sea(place)) {
            let level = self.levels[place];
            let trough = self.trough_half_width(place);
            let lake = self.drowned[place];
            let floor = larger(self.floor_half_width(place) * depth, lake);
            let rise = lerp(usual, self.rises[self.node(place)], depth) * (1.0 - glacial);
            let curve = usual * lerp(WALL_CURVE, 1.2 / trough, glacial);
            let reach = floor + lerp(smaller(floor + 1.0, WALL_REACH), 1.3 * trough, glacial);
            ceiling.stamp(self.positions[place], reach, |ceiling, distance| {
                let beyond = larger(distance - floor, 0.0);
                let wall = beyond * (rise + curve * beyond);
                smaller(ceiling, level + FLOOR_SLOPE * spacing * larger(distance - lake, 0.0) + wall)
            });
        }
        self.cut_down_to(&ceiling);
    }

    /// Lowers the ground to `ceiling`, and all that would then dam its water.
    pub fn cut_down_to(&mut self, ceiling: &Raster<f32>) {
        for place in self.places().rev() {
            let below = self.receiver(place);
            // The sea, and a lake without an outlet, keep their level.
            if self.network.is_sink(place) {
                continue;
            }
            self.levels[place] = smaller(self.levels[place], ceiling.values[self.node(place)]);
            if !self.network.is_sink(below) {
                self.levels[below] = smaller(self.levels[below], self.levels[place]);
            }
        }
        for place in self.places() {
            let is_hollow = self.network.uplift.values[self.node(place)] < self.levels[place];
            self.levels[place] = larger(self.levels[place], self.levels[self.receiver(place)]);
            self.ground[place] =
                if is_hollow { smaller(self.ground[place], self.levels[place]) } else { self.levels[place] };
        }
    }
}

fn main_donors(network: &Network) -> Vec<Option<u32>> {
    let mut donors: Vec<Option<u32>> = vec![None; network.drains.len()];
    for (place, drain) in network.drains.iter().enumerate().filter(|&(place, _)| !network.is_sink(place)) {
        let donor = &mut donors[drain.receiver as usize];
        if donor.is_none_or(|donor| network.areas[donor as usize] < network.areas[place]) {
            *donor = Some(place as u32);
        }
    }
    donors
}

/// Takes the lattice's steps out of each valley's line.
fn smoothed_positions(network: &Network, donors: &[Option<u32>]) -> Vec<Vec2> {
    let extent = network.uplift.extent;
    let position = |drain: &super::flood::Drain| (extent.node(drain.node as usize) - extent.first).as_vec2();
    let mut positions: Vec<_> = network.drains.iter().map(position).collect();
    let in_valleys: Vec<_> = (0..positions.len()).filter(|&place| network.areas[place] >= VALLEY_AREA).collect();
    for _ in 0..SMOOTHING_PASSES {
        let before = positions.clone();
        for &place in in_valleys.iter().filter(|&&place| !network.is_sink(place)) {
            let above = donors[place].map_or(place, |donor| donor as usize);
            let below = network.drains[place].receiver as usize;
            positions[place] = 0.5 * before[place] + 0.25 * (before[above] + before[below]);
        }
    }
    positions
}
