//! Decides which depressions hold a lake, and fills the others with sediment.

use super::{
    basins::{LAKE_DEPTH, SHALLOWEST_SHARE},
    raster::{Extent, Raster},
    valleys::Valleys,
};
use glam::{IVec2, Vec2};
use std::{cmp::Reverse, collections::BTreeMap};

/// A depression without a dam needs this many nodes to hold a lake.
const LEAST_NODES: usize = 5;

/// A lake's outflow must be clear of the lake after this many nodes.
const OUTFLOW_NODES: usize = 7;

/// A lake holds water only where its smoothed mask is above this value.
pub const MASK_EDGE: f32 = 0.4;

/// A level body of water on the lattice.
pub struct Lake {
    /// The height of the water, in metres.
    pub level: f32,
    /// 1 on the lake's nodes and on their neighbours, and 0 in a margin around those.
    pub mask: Raster<f32>,
    /// How far the ground under the lake's middle is lowered when it is sampled, in metres.
    pub bed_depth: f32,
}

impl Lake {
    pub fn new(level: f32, nodes: &[IVec2]) -> Self {
        let first = nodes.iter().copied().fold(IVec2::MAX, IVec2::min);
        let last = nodes.iter().copied().fold(IVec2::MIN, IVec2::max);
        let mut mask = Raster::filled(Extent::between(first, last).grown(4), 0.0);
        for node in nodes.iter().flat_map(|&node| Extent::square(node - 1, 3).nodes()) {
            mask[node] = 1.0;
        }
        Self { level, mask, bed_depth: 0.0 }
    }

    pub fn with_bed_depth(self, depth: f32) -> Self {
        Self { bed_depth: depth, ..self }
    }

    /// Whether any of the lake's mask is within `reach` nodes of `node`.
    fn is_near(&self, node: IVec2, reach: i32) -> bool {
        Extent::square(node, 1).grown(reach).intersection(self.mask.extent).nodes().any(|node| self.mask[node] > 0.0)
    }

    /// The lattice cells, each given by its north-west node, in which the smoothed mask may be above 0.
    pub fn cells(&self) -> Extent {
        Extent::between(self.mask.extent.first + 1, self.mask.extent.last() - 2)
    }

    /// The smoothed mask at `position`, which is in nodes from the node `origin`.
    pub fn mask_at(&self, origin: IVec2, position: Vec2) -> f32 {
        let cell = origin + position.as_ivec2();
        let fraction = position - position.as_ivec2().as_vec2();
        if self.cells().contains(cell) { self.mask.spline_in_cell(cell, fraction) } else { 0.0 }
    }
}

/// Returns the lakes, and for each entry whether it lies under one. Depressions that get no lake are filled.
pub fn find_lakes(valleys: &mut Valleys) -> (Vec<Lake>, Vec<bool>) {
    let extent = valleys.network.uplift.extent;
    let mut lakes: Vec<Lake> = Vec::new();
    let mut under_lake = vec![false; valleys.entries().len()];
    let source_area = valleys.rivers.source_area();
    let streams: Vec<_> = valleys.connected_entries().filter(|&entry| valleys.area(entry) >= source_area).collect();
    let mut depressions: Vec<_> = depressions(valleys).into_iter().collect();
    depressions.sort_by_key(|(outlet, entries)| (!valleys.network.is_sink(*outlet), Reverse(entries.len())));
    for (outlet, entries) in depressions {
        let level = valleys.levels[outlet];
        let nodes: Vec<_> = entries.iter().map(|&entry| extent.node(valleys.node(entry))).collect();
        let lake = Lake::new(level, &nodes);
        let is_too_near = |other: &Lake| nodes.iter().any(|&node| other.is_near(node, 3));
        let is_terminal = valleys.network.is_sink(outlet) && valleys.lake_half_widths[outlet] > 0.0;
        let is_watertight = || !lakes.iter().any(is_too_near) && !leaks(valleys, &streams, &lake, outlet);
        if !(is_terminal || (holds_lake(valleys, outlet, &entries) && is_watertight())) {
            for entry in entries {
                valleys.ground[entry] = valleys.levels[entry];
            }
            continue;
        }
        let shallowest = level - SHALLOWEST_SHARE * LAKE_DEPTH * valleys.uplift.spacing;
        for &entry in &entries {
            under_lake[entry] = true;
            valleys.ground[entry] = valleys.ground[entry].min(shallowest);
        }
        // The sea fills a basin that opens into it.
        if !(is_terminal && valleys.is_sea(outlet)) {
            lakes.push(lake);
        }
    }
    (lakes, under_lake)
}

/// The entries whose ground is below their water level, grouped by the outlet that their depression spills over.
fn depressions(valleys: &Valleys) -> BTreeMap<usize, Vec<usize>> {
    let mut outlets = vec![None; valleys.entries().len()];
    let mut depressions = BTreeMap::<_, Vec<_>>::new();
    for entry in valleys.entries() {
        if valleys.ground[entry] < valleys.levels[entry] && !valleys.is_sea(entry) {
            let below = valleys.receiver(entry);
            let outlet = outlets[below].unwrap_or(below);
            outlets[entry] = Some(outlet);
            depressions.entry(outlet).or_default().push(entry);
        }
    }
    depressions
}

/// Whether a lower stream, other than the lake's own outflow, passes so near that it would drain the lake.
fn leaks(valleys: &Valleys, streams: &[usize], lake: &Lake, outlet: usize) -> bool {
    let onward = |&entry: &usize| {
        Some(valleys.receiver(entry)).filter(|&below| valleys.main_donors[below] == Some(entry as u32))
    };
    let outflow: Vec<_> = std::iter::successors(Some(outlet), onward).take(OUTFLOW_NODES).collect();
    streams.iter().any(|&entry| {
        let node = valleys.network.uplift.extent.node(valleys.node(entry));
        valleys.levels[entry] < lake.level
            && lake.mask.extent.contains(node)
            && lake.is_near(node, 2)
            && !outflow.contains(&entry)
    })
}

/// Whether a depression is dammed or picked at random for a lake, and also leads to a sink and touches no divide.
fn holds_lake(valleys: &Valleys, outlet: usize, entries: &[usize]) -> bool {
    const DEPRESSIONS: u32 = 2;
    let members = &valleys.network.members;
    let steps = members.extent.steps();
    let is_dammed = entries.iter().any(|&entry| valleys.lake_half_widths[entry] > 0.0);
    let on_divide =
        |&entry: &usize| steps.iter().any(|&step| !members.values[valleys.node(entry).wrapping_add_signed(step)]);
    let by_chance =
        entries.len() >= LEAST_NODES && valleys.random(outlet, DEPRESSIONS).unit() < 2.0 * valleys.rivers.lakes;
    (is_dammed || by_chance) && valleys.connected_entries().contains(&outlet) && !entries.iter().any(on_divide)
}
