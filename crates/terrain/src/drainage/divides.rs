//! Divides the endless land into catchments, each of which can be solved alone.
//!
//! The lattice is cut into square sectors. A catchment is all the land that drains to the sinks of one sector, and
//! is named after it. It lies within [`REACH`] sectors of that one. This is found on every fourth node.

use super::{
    cache::{SectorCache, Weighed},
    flood::Floodplain,
    raster::{AROUND, Extent, Raster},
    uplift::Uplift,
};
use glam::{IVec2, Vec2};
use std::sync::Arc;

/// Nodes along a sector's side.
pub const SECTOR: i32 = 128;

/// The further sectors look, the less they disagree about where land drains, and the longer each takes.
const REACH: i32 = 2;

/// Divides are found on every so many nodes.
const STRIDE: i32 = 4;
const COARSE_SECTOR: i32 = SECTOR / STRIDE;

/// Each sector labels its territory: its square, with borders that wander by at most this many coarse nodes. Where
/// two sectors disagree, water is turned along their border, and a straight one would show.
const WANDER: i32 = 9;

/// The widths of a border's bends in nodes, and how far they take it in coarse nodes.
const BENDS: [(f64, f32); 2] = [(75.0, 10.0), (23.0, 5.0)];

/// The label of the open sea, which belongs to no catchment, and of other sectors' territory.
const UNLABELLED: u8 = u8::MAX;

pub fn nodes_of(sector: IVec2) -> Extent {
    Extent::square(sector * SECTOR, SECTOR)
}

fn coarse_nodes_of(sector: IVec2) -> Extent {
    Extent::square(sector * COARSE_SECTOR, COARSE_SECTOR)
}

/// The sectors within `reach` of one.
fn around(sector: IVec2, reach: i32) -> Extent {
    Extent::square(sector, 1).grown(reach)
}

/// A sector's land, on its coarse nodes.
struct Survey {
    heights: Raster<f32>,
    /// All but the open sea.
    inshore: Raster<bool>,
    /// The sea next to land.
    coast: Vec<IVec2>,
    has_sea: bool,
    /// Its lowest node that has no lower one around it.
    pit: Option<IVec2>,
}

/// For each coarse node of a sector's territory, its catchment's index among the sectors within [`REACH`].
struct Labels(Raster<u8>);

pub struct Divides {
    pub uplift: Uplift,
    surveys: SectorCache<Survey>,
    labels: SectorCache<Labels>,
}

impl Divides {
    pub fn new(uplift: Uplift, budget: usize) -> Self {
        Self { uplift, surveys: SectorCache::new(budget * 4 / 5), labels: SectorCache::new(budget / 5) }
    }

    fn survey(&self, sector: IVec2) -> Survey {
        let own = coarse_nodes_of(sector);
        let land = self.uplift.heights(own.grown(1), STRIDE);
        let heights = self.uplift.with_swells(&land, STRIDE);
        let is_sea = |node: IVec2| land[node] < self.uplift.sea_level;
        let is_inshore = |node: IVec2| !is_sea(node) || AROUND.iter().any(|&step| !is_sea(node + step));
        let inshore = Raster { extent: own, values: own.nodes().map(is_inshore).collect() };
        let pits = own.nodes().filter(|&node| AROUND.iter().all(|&step| heights[node + step] >= heights[node]));
        Survey {
            coast: own.nodes().filter(|&node| is_sea(node) && inshore[node]).collect(),
            has_sea: own.nodes().any(is_sea),
            pit: pits.min_by(|&a, &b| heights[a].total_cmp(&heights[b])),
            inshore,
            heights,
        }
    }

    fn surveys(&self, sectors: Extent) -> Vec<Arc<Survey>> {
        self.surveys.get_all(&sectors.nodes().collect::<Vec<_>>(), |sector| self.survey(sector))
    }

    /// Where a sector's water ends if none of the sectors next to it has any sea: in its lowest pit.
    pub fn inland_sink(&self, sector: IVec2) -> Option<IVec2> {
        let own = self.surveys.get(sector, || self.survey(sector));
        let pit = own.pit.filter(|_| !own.has_sea)?;
        self.surveys(around(sector, 1)).iter().all(|survey| !survey.has_sea).then_some(pit * STRIDE)
    }

    /// The coarse nodes that a sector labels. Each node is in the territory of exactly one.
    pub fn territory(&self, sector: IVec2) -> Raster<bool> {
        let own = coarse_nodes_of(sector);
        let extent = own.grown(WANDER);
        let [east, south] = ["borders east", "borders south"].map(|way| self.uplift.noise(extent, STRIDE, way, BENDS));
        let shift = |node: IVec2| Vec2::new(east[node], south[node]).round().as_ivec2();
        let is_own = |node: IVec2| own.holds(node + shift(node).clamp(IVec2::splat(-WANDER), IVec2::splat(WANDER)));
        Raster { extent, values: extent.nodes().map(is_own).collect() }
    }

    fn is_open_sea(&self, sector: IVec2) -> bool {
        let near = coarse_nodes_of(sector).grown(WANDER);
        let is_open =
            |survey: &Arc<Survey>| !survey.inshore.extent.overlap(near).nodes().any(|node| survey.inshore[node]);
        self.surveys(around(sector, 1)).iter().all(is_open)
    }

    /// Floods all the sectors within reach from their sinks.
    fn label(&self, sector: IVec2) -> Labels {
        let own = coarse_nodes_of(sector);
        let mut labels = Raster::filled(own.grown(WANDER), UNLABELLED);
        if self.is_open_sea(sector) {
            return Labels(labels);
        }
        let sectors = around(sector, REACH);
        let extent = own.grown(REACH * COARSE_SECTOR + 1);
        let mut heights = Raster::filled(extent, 0.0);
        let mut inside = Raster::filled(extent, false);
        let mut sinks = Vec::new();
        for (survey, sector) in self.surveys(sectors).iter().zip(sectors.nodes()) {
            heights.merge(&survey.heights, |_, height| height);
            inside.merge(&survey.inshore, |_, inshore| inshore);
            sinks.extend(&survey.coast);
            sinks.extend(self.inland_sink(sector).map(|pit| pit / STRIDE));
        }
        let sinks: Vec<_> = sinks.into_iter().map(|node| extent.index(node) as u32).collect();
        let drains = Floodplain::new(inside, self.uplift.seed).drains(&heights.values, &sinks);
        let mut all = Raster::filled(extent, UNLABELLED);
        for (place, drain) in drains.iter().enumerate() {
            all.values[drain.node as usize] = if drain.receiver as usize == place {
                sectors.index(extent.node(drain.node as usize).div_euclid(IVec2::splat(COARSE_SECTOR))) as u8
            } else {
                all.values[drains[drain.receiver as usize].node as usize]
            };
        }
        labels.merge(&all, |_, label| label);
        labels.merge(&self.territory(sector), |label, is_own| if is_own { label } else { UNLABELLED });
        Labels(labels)
    }

    /// The catchments that have land within `margin` nodes of `sector`, row by row. That is less than half a sector.
    pub fn catchments_near(&self, sector: IVec2, margin: i32) -> Vec<IVec2> {
        let near = coarse_nodes_of(sector).grown(margin / STRIDE + 1);
        let sectors: Vec<_> = around(sector, 1).nodes().collect();
        let mut found = Vec::new();
        for (labels, &sector) in self.labels.get_all(&sectors, |sector| self.label(sector)).iter().zip(&sectors) {
            let mut seen = [false; 256];
            labels.0.extent.overlap(near).nodes().for_each(|node| seen[usize::from(labels.0[node])] = true);
            let catchments = around(sector, REACH).nodes().zip(seen);
            found.extend(catchments.filter(|&(_, seen)| seen).map(|(catchment, _)| catchment));
        }
        found.sort_by_key(|catchment| (catchment.y, catchment.x));
        found.dedup();
        found
    }

    /// Roughly which nodes belong to a catchment, in a rectangle that leaves `margin` nodes around them.
    pub fn rough_members(&self, catchment: IVec2, margin: i32) -> Raster<bool> {
        let sectors: Vec<_> = around(catchment, REACH).nodes().collect();
        let mut blocks = Vec::new();
        for (labels, &sector) in self.labels.get_all(&sectors, |sector| self.label(sector)).iter().zip(&sectors) {
            let label = around(sector, REACH).index(catchment) as u8;
            let own = labels.0.values.iter().enumerate().filter(|&(_, &other)| other == label);
            blocks.extend(own.map(|(index, _)| labels.0.extent.node(index) * STRIDE - STRIDE / 2));
        }
        let first = blocks.iter().copied().reduce(IVec2::min).unwrap_or(catchment * SECTOR);
        let last = blocks.iter().copied().reduce(IVec2::max).unwrap_or(first) + STRIDE - 1;
        let mut members = Raster::filled(Extent::between(first, last).grown(margin), false);
        for block in blocks {
            Extent::square(block, STRIDE).nodes().for_each(|node| members[node] = true);
        }
        members
    }
}

/// Moves a rough border onto the divide: each node belongs where its water is after a few steps straight downhill.
pub fn members(rough: &Raster<bool>, heights: &Raster<f32>) -> Raster<bool> {
    let extent = rough.extent;
    let steps = extent.steps();
    let per_length = AROUND.map(|step| step.as_vec2().length_recip());
    let downhill = |node: usize| {
        let mut steepest = (0.0, node);
        for (step, per_length) in steps.iter().zip(per_length) {
            let neighbour = node.wrapping_add_signed(*step);
            let slope = (heights.values[node] - heights.values[neighbour]) * per_length;
            steepest = if slope > steepest.0 { (slope, neighbour) } else { steepest };
        }
        steepest.1
    };
    let mut members = rough.clone();
    let inner = extent.grown(-2 * STRIDE);
    for corner in inner.nodes().filter(|node| (*node - STRIDE / 2) % STRIDE == IVec2::ZERO) {
        if AROUND.iter().any(|&step| rough[corner + step * STRIDE] != rough[corner]) {
            for node in Extent::square(corner, STRIDE).nodes() {
                members[node] = rough.values[(0..STRIDE).fold(extent.index(node), |node, _| downhill(node))];
            }
        }
    }
    members
}

impl Weighed for Survey {
    fn bytes(&self) -> usize {
        self.heights.bytes() + self.inshore.bytes() + size_of_val(&self.coast[..])
    }
}

impl Weighed for Labels {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
