//! Divides the endless land into catchments, each of which can be solved alone.
//!
//! The lattice is cut into square sectors. A catchment is all the land that drains to the sinks of one sector, and that
//! sector identifies it. It lies within [`SEARCH_RADIUS`] sectors of that one. The divides between catchments are found
//! on a coarse lattice of every fourth node.

use super::{
    cache::{MemorySize, SectorCache},
    flood::FlowRouter,
    raster::{Extent, NEIGHBOURS, Raster},
    uplift::Uplift,
};
use glam::{IVec2, Vec2};
use rayon::prelude::*;
use std::{collections::HashSet, sync::Arc};

/// The number of nodes along a sector's side.
pub const SECTOR_NODES: i32 = 128;

/// How many sectors away a sector looks for its sinks. A larger radius makes sectors disagree less about where land
/// drains, but takes longer.
const SEARCH_RADIUS: i32 = 2;

/// The number of nodes from one coarse node to the next.
const STRIDE: i32 = 4;
const COARSE_SECTOR: i32 = SECTOR_NODES / STRIDE;

/// How far the border of a sector's territory may lie from its square, in coarse nodes.
///
/// The territory is the land that the sector labels. Where two sectors disagree, water is diverted along their border,
/// and a straight border would show.
const BORDER_WANDER: i32 = 9;

/// The noise octaves that displace a border: each a wavelength in nodes and an amplitude in coarse nodes.
const BORDER_OCTAVES: [(f64, f32); 2] = [(75.0, 10.0), (23.0, 5.0)];

/// The label of the open sea, which belongs to no catchment, and of other sectors' territory.
const UNLABELLED: u8 = u8::MAX;

pub fn nodes_of(sector: IVec2) -> Extent {
    Extent::square(sector * SECTOR_NODES, SECTOR_NODES)
}

fn coarse_nodes_of(sector: IVec2) -> Extent {
    Extent::square(sector * COARSE_SECTOR, COARSE_SECTOR)
}

/// The sectors within `radius` sectors of `sector`.
fn sectors_around(sector: IVec2, radius: i32) -> Extent {
    Extent::square(sector, 1).grown(radius)
}

/// A sector's land, on its coarse nodes.
struct CoarseSector {
    heights: Raster<f32>,
    /// True for every node but those of the open sea.
    inshore: Raster<bool>,
    /// The sea nodes that are next to land.
    coast: Vec<IVec2>,
    has_sea: bool,
    /// The sector's lowest local minimum.
    pit: Option<IVec2>,
}

/// For each coarse node of a sector's territory, the index of its catchment among the sectors within [`SEARCH_RADIUS`].
struct Labels(Raster<u8>);

/// Finds and caches which catchment each part of the land belongs to.
pub struct Divides {
    pub uplift: Uplift,
    coarse_sectors: SectorCache<CoarseSector>,
    labels: SectorCache<Labels>,
}

impl Divides {
    /// Creates empty caches that take at most `budget` bytes between them.
    pub fn new(uplift: Uplift, budget: usize) -> Self {
        Self { uplift, coarse_sectors: SectorCache::new(budget * 4 / 5), labels: SectorCache::new(budget / 5) }
    }

    fn coarse_sector(&self, sector: IVec2) -> CoarseSector {
        let own = coarse_nodes_of(sector);
        let land = self.uplift.heights(own.grown(1), STRIDE);
        let heights = self.uplift.with_swells(&land, STRIDE);
        let is_sea = |node: IVec2| land[node] < self.uplift.sea_level;
        let is_inshore = |node: IVec2| !is_sea(node) || NEIGHBOURS.iter().any(|&step| !is_sea(node + step));
        let inshore = Raster::from_fn(own, is_inshore);
        let pits = own.nodes().filter(|&node| NEIGHBOURS.iter().all(|&step| heights[node + step] >= heights[node]));
        CoarseSector {
            coast: own.nodes().filter(|&node| is_sea(node) && inshore[node]).collect(),
            has_sea: own.nodes().any(is_sea),
            pit: pits.min_by(|&a, &b| heights[a].total_cmp(&heights[b])),
            inshore,
            heights,
        }
    }

    fn coarse_sectors(&self, sectors: Extent) -> Vec<Arc<CoarseSector>> {
        self.coarse_sectors.get_all(&sectors.nodes().collect::<Vec<_>>(), |sector| self.coarse_sector(sector))
    }

    /// The node of the sector's lowest pit. It is a sink only if neither the sector nor any of its neighbours has sea.
    pub fn inland_sink(&self, sector: IVec2) -> Option<IVec2> {
        let own = self.coarse_sectors.get(sector, || self.coarse_sector(sector));
        let pit = own.pit.filter(|_| !own.has_sea)?;
        self.coarse_sectors(sectors_around(sector, 1))
            .iter()
            .all(|coarse_sector| !coarse_sector.has_sea)
            .then_some(pit * STRIDE)
    }

    /// The coarse nodes that a sector labels. Each node is in the territory of exactly one sector.
    pub fn territory(&self, sector: IVec2) -> Raster<bool> {
        let own = coarse_nodes_of(sector);
        let extent = own.grown(BORDER_WANDER);
        let [east, south] =
            ["borders east", "borders south"].map(|purpose| self.uplift.noise(extent, STRIDE, purpose, BORDER_OCTAVES));
        let shift = |node: IVec2| Vec2::new(east[node], south[node]).round().as_ivec2();
        let is_own = |node: IVec2| {
            own.contains(node + shift(node).clamp(IVec2::splat(-BORDER_WANDER), IVec2::splat(BORDER_WANDER)))
        };
        Raster::from_fn(extent, is_own)
    }

    /// Whether all that may be the sector's territory is open sea.
    fn is_open_sea(&self, sector: IVec2) -> bool {
        let near = coarse_nodes_of(sector).grown(BORDER_WANDER);
        let is_open = |coarse_sector: &Arc<CoarseSector>| {
            !coarse_sector.inshore.extent.intersection(near).nodes().any(|node| coarse_sector.inshore[node])
        };
        self.coarse_sectors(sectors_around(sector, 1)).iter().all(is_open)
    }

    /// Labels the sector's territory, by a priority flood of all the sectors within [`SEARCH_RADIUS`] from their sinks.
    fn label(&self, sector: IVec2) -> Labels {
        let own = coarse_nodes_of(sector);
        let mut labels = Raster::filled(own.grown(BORDER_WANDER), UNLABELLED);
        if self.is_open_sea(sector) {
            return Labels(labels);
        }
        let sectors = sectors_around(sector, SEARCH_RADIUS);
        let extent = own.grown(SEARCH_RADIUS * COARSE_SECTOR + 1);
        let mut heights = Raster::filled(extent, 0.0);
        let mut inside = Raster::filled(extent, false);
        let mut sinks = Vec::new();
        for (coarse_sector, sector) in self.coarse_sectors(sectors).iter().zip(sectors.nodes()) {
            heights.merge(&coarse_sector.heights, |_, height| height);
            inside.merge(&coarse_sector.inshore, |_, inshore| inshore);
            sinks.extend(&coarse_sector.coast);
            sinks.extend(self.inland_sink(sector).map(|pit| pit / STRIDE));
        }
        let sinks: Vec<_> = sinks.into_iter().map(|node| extent.index(node) as u32).collect();
        let flow_order = FlowRouter::new(inside, self.uplift.seed).flow_order(&heights.values, &sinks);
        let mut all = Raster::filled(extent, UNLABELLED);
        for (entry, flow_node) in flow_order.iter().enumerate() {
            all.values[flow_node.node as usize] = if flow_node.receiver as usize == entry {
                sectors.index(extent.node(flow_node.node as usize).div_euclid(IVec2::splat(COARSE_SECTOR))) as u8
            } else {
                all.values[flow_order[flow_node.receiver as usize].node as usize]
            };
        }
        labels.merge(&all, |_, label| label);
        labels.merge(&self.territory(sector), |label, is_own| if is_own { label } else { UNLABELLED });
        Labels(labels)
    }

    /// The catchments that have land within `margin` nodes of `sector`, row by row. `margin` must be less than half a
    /// sector.
    pub fn catchments_near(&self, sector: IVec2, margin: i32) -> Vec<IVec2> {
        let near = coarse_nodes_of(sector).grown(margin / STRIDE + 1);
        let sectors = Self::neighbourhood(sector);
        let mut found = Vec::new();
        for (labels, &sector) in self.labels.get_all(&sectors, |sector| self.label(sector)).iter().zip(&sectors) {
            let mut seen = [false; 256];
            labels.0.extent.intersection(near).nodes().for_each(|node| seen[usize::from(labels.0[node])] = true);
            let catchments = sectors_around(sector, SEARCH_RADIUS).nodes().zip(seen);
            found.extend(catchments.filter(|&(_, seen)| seen).map(|(catchment, _)| catchment));
        }
        found.sort_by_key(|catchment| (catchment.y, catchment.x));
        found.dedup();
        found
    }

    /// The sectors whose labels [`Self::catchments_near`] reads for `sector`.
    fn neighbourhood(sector: IVec2) -> Vec<IVec2> {
        sectors_around(sector, 1).nodes().collect()
    }

    /// Labels all that [`Self::catchments_near`] reads for `sectors` into the cache, on all of Rayon's threads. It gives
    /// up once `is_cancelled` returns true.
    pub fn solve_labels_around(&self, sectors: &[IVec2], is_cancelled: &(dyn Fn() -> bool + Sync)) {
        let around: HashSet<_> = sectors.iter().copied().flat_map(Self::neighbourhood).collect();
        let in_turn = Vec::from_iter(around).into_par_iter().with_max_len(1).filter(|_| !is_cancelled());
        in_turn.for_each(|sector| drop(self.labels.get(sector, || self.label(sector))));
    }

    /// Returns a function that gives the catchment of any node of `sector`, or `None` on the open sea.
    pub fn catchment_finder(&self, sector: IVec2) -> impl Fn(IVec2) -> Option<IVec2> + use<> {
        let sectors = Self::neighbourhood(sector);
        let labels = self.labels.get_all(&sectors, |sector| self.label(sector));
        move |node| {
            let coarse_node = (node + STRIDE / 2).div_euclid(IVec2::splat(STRIDE));
            labels.iter().zip(&sectors).find_map(|(labels, &sector)| {
                let label = labels.0.get(coarse_node).filter(|&label| label != UNLABELLED)?;
                Some(sectors_around(sector, SEARCH_RADIUS).node(label.into()))
            })
        }
    }

    /// Which nodes belong to a catchment, to the precision of the coarse lattice. The raster leaves `margin` nodes
    /// around them.
    pub fn coarse_members(&self, catchment: IVec2, margin: i32) -> Raster<bool> {
        let sectors: Vec<_> = sectors_around(catchment, SEARCH_RADIUS).nodes().collect();
        let mut blocks = Vec::new();
        for (labels, &sector) in self.labels.get_all(&sectors, |sector| self.label(sector)).iter().zip(&sectors) {
            let label = sectors_around(sector, SEARCH_RADIUS).index(catchment) as u8;
            let own = labels.0.values.iter().enumerate().filter(|&(_, &other)| other == label);
            blocks.extend(own.map(|(index, _)| labels.0.extent.node(index) * STRIDE - STRIDE / 2));
        }
        let first = blocks.iter().copied().reduce(IVec2::min).unwrap_or(catchment * SECTOR_NODES);
        let last = blocks.iter().copied().reduce(IVec2::max).unwrap_or(first) + STRIDE - 1;
        let mut members = Raster::filled(Extent::between(first, last).grown(margin), false);
        for block in blocks {
            Extent::square(block, STRIDE).nodes().for_each(|node| members[node] = true);
        }
        members
    }
}

/// Moves a catchment's coarse border onto the true divide. A node near the border is a member if a few steps of
/// steepest descent lead from it to a coarse member.
pub fn members(coarse: &Raster<bool>, heights: &Raster<f32>) -> Raster<bool> {
    let extent = coarse.extent;
    let steps = extent.steps();
    let per_length = NEIGHBOURS.map(|step| step.as_vec2().length_recip());
    let steepest_neighbour = |node: usize| {
        let mut steepest = (0.0, node);
        for (step, per_length) in steps.iter().zip(per_length) {
            let neighbour = node.wrapping_add_signed(*step);
            let slope = (heights.values[node] - heights.values[neighbour]) * per_length;
            steepest = if slope > steepest.0 { (slope, neighbour) } else { steepest };
        }
        steepest.1
    };
    // The paths from neighbouring nodes soon join, so each step is remembered.
    const UNKNOWN: u32 = 0;
    let mut known = vec![UNKNOWN; heights.values.len()];
    let mut downhill = |node: usize| {
        if known[node] == UNKNOWN {
            known[node] = steepest_neighbour(node) as u32;
        }
        known[node] as usize
    };
    let mut members = coarse.clone();
    let inner = extent.grown(-2 * STRIDE);
    for corner in inner.nodes().filter(|node| (*node - STRIDE / 2) % STRIDE == IVec2::ZERO) {
        if NEIGHBOURS.iter().any(|&step| coarse[corner + step * STRIDE] != coarse[corner]) {
            for node in Extent::square(corner, STRIDE).nodes() {
                members[node] = coarse.values[(0..STRIDE).fold(extent.index(node), |node, _| downhill(node))];
            }
        }
    }
    members
}

impl MemorySize for CoarseSector {
    fn bytes(&self) -> usize {
        self.heights.bytes() + self.inshore.bytes() + size_of_val(&self.coast[..])
    }
}

impl MemorySize for Labels {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
