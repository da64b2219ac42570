//! Decides which hollows hold a lake, and fills the others with sediment.

use super::{
    basins::{LAKE_DEPTH, SHALLOWEST},
    raster::{Extent, Raster},
    valleys::Valleys,
};
use glam::{IVec2, Vec2};
use std::{cmp::Reverse, collections::BTreeMap};

/// A hollow that no dam made needs this many nodes to hold a lake.
const LEAST_NODES: usize = 5;

/// A lake's outflow must be clear of it after this many nodes.
const OUTFLOW_NODES: usize = 7;

/// A lake's water stays where its zone is above this.
pub const ZONE_EDGE: f32 = 0.4;

pub struct Lake {
    pub level: f32,
    /// 1 on its nodes and on those next to them, and 0 for some way around.
    pub zone: Raster<f32>,
    /// How far the ground under its middle is lowered, in metres.
    pub dug: f32,
}

impl Lake {
    pub fn new(level: f32, nodes: &[IVec2]) -> Self {
        let first = nodes.iter().copied().fold(IVec2::MAX, IVec2::min);
        let last = nodes.iter().copied().fold(IVec2::MIN, IVec2::max);
        let mut zone = Raster::filled(Extent::between(first, last).grown(4), 0.0);
        for node in nodes.iter().flat_map(|&node| Extent::square(node - 1, 3).nodes()) {
            zone[node] = 1.0;
        }
        Self { level, zone, dug: 0.0 }
    }

    pub fn dug(self, depth: f32) -> Self {
        Self { dug: depth, ..self }
    }

    /// Whether any of its zone is within `reach` nodes of `node`.
    fn is_near(&self, node: IVec2, reach: i32) -> bool {
        Extent::square(node, 1).grown(reach).overlap(self.zone.extent).nodes().any(|node| self.zone[node] > 0.0)
    }

    /// The squares of the lattice, by their north-west nodes, in which its smoothed zone is not 0.
    pub fn squares(&self) -> Extent {
        Extent::between(self.zone.extent.first + 1, self.zone.extent.last() - 2)
    }

    /// Its smoothed zone at a place that counts from the node `origin`.
    pub fn zone_at(&self, origin: IVec2, place: Vec2) -> f32 {
        let square = origin + place.as_ivec2();
        if self.squares().holds(square) { self.zone.spline_in(square, place - place.as_ivec2().as_vec2()) } else { 0.0 }
    }
}

/// The lakes, and for each drain whether it lies under one.
pub fn find_lakes(valleys: &mut Valleys) -> (Vec<Lake>, Vec<bool>) {
    let extent = valleys.network.uplift.extent;
    let mut lakes: Vec<Lake> = Vec::new();
    let mut under_lake = vec![false; valleys.places().len()];
    let source_area = valleys.rivers.source_area();
    let streams: Vec<_> = valleys.watered().filter(|&place| valleys.area(place) >= source_area).collect();
    let mut hollows: Vec<_> = hollows(valleys).into_iter().collect();
    hollows.sort_by_key(|(outlet, places)| (!valleys.network.is_sink(*outlet), Reverse(places.len())));
    for (outlet, places) in hollows {
        let level = valleys.levels[outlet];
        let nodes: Vec<_> = places.iter().map(|&place| extent.node(valleys.node(place))).collect();
        let lake = Lake::new(level, &nodes);
        let crowds = |other: &Lake| nodes.iter().any(|&node| other.is_near(node, 3));
        let is_end = valleys.network.is_sink(outlet) && valleys.drowned[outlet] > 0.0;
        let is_sound = || !lakes.iter().any(crowds) && !leaks(valleys, &streams, &lake, outlet);
        if !(is_end || (holds_lake(valleys, outlet, &places) && is_sound())) {
            for place in places {
                valleys.ground[place] = valleys.levels[place];
            }
            continue;
        }
        let shallowest = level - SHALLOWEST * LAKE_DEPTH * valleys.uplift.spacing;
        for &place in &places {
            under_lake[place] = true;
            valleys.ground[place] = valleys.ground[place].min(shallowest);
        }
        // The sea fills a basin that opens into it.
        if !(is_end && valleys.is_sea(outlet)) {
            lakes.push(lake);
        }
    }
    (lakes, under_lake)
}

/// The drains that lie below their level, by the drain that each hollow spills over.
fn hollows(valleys: &Valleys) -> BTreeMap<usize, Vec<usize>> {
    let mut outlets = vec![None; valleys.places().len()];
    let mut hollows = BTreeMap::<_, Vec<_>>::new();
    for place in valleys.places() {
        if valleys.ground[place] < valleys.levels[place] && !valleys.is_sea(place) {
            let below = valleys.receiver(place);
            let outlet = outlets[below].unwrap_or(below);
            outlets[place] = Some(outlet);
            hollows.entry(outlet).or_default().push(place);
        }
    }
    hollows
}

/// Whether a lower stream than the lake's own outflow passes so near that it would tap it.
fn leaks(valleys: &Valleys, streams: &[usize], lake: &Lake, outlet: usize) -> bool {
    let onward =
        |&place: &usize| Some(valleys.receiver(place)).filter(|&below| valleys.donors[below] == Some(place as u32));
    let outflow: Vec<_> = std::iter::successors(Some(outlet), onward).take(OUTFLOW_NODES).collect();
    streams.iter().any(|&place| {
        let node = valleys.network.uplift.extent.node(valleys.node(place));
        valleys.levels[place] < lake.level
            && lake.zone.extent.holds(node)
            && lake.is_near(node, 2)
            && !outflow.contains(&place)
    })
}

fn holds_lake(valleys: &Valleys, outlet: usize, places: &[usize]) -> bool {
    const HOLLOWS: u32 = 2;
    let members = &valleys.network.members;
    let steps = members.extent.steps();
    let is_dammed = places.iter().any(|&place| valleys.drowned[place] > 0.0);
    let on_divide =
        |&place: &usize| steps.iter().any(|&step| !members.values[valleys.node(place).wrapping_add_signed(step)]);
    let by_chance = places.len() >= LEAST_NODES && valleys.random(outlet, HOLLOWS).unit() < 2.0 * valleys.rivers.lakes;
    (is_dammed || by_chance) && valleys.watered().contains(&outlet) && !places.iter().any(on_divide)
}
