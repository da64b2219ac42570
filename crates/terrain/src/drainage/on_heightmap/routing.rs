//! Routes flow over a heightmap: finds each node's receiver and drainage area.

use crate::{
    area::{SamplePoints, axis},
    drainage::{
        catchment::flow,
        flood::{FlowNode, FlowRouter, areas},
        raster::{Extent, Raster},
        runoff::Runoff,
    },
    noise::{Basis, LatticeMapping, Noise, coherent},
};
use glam::{DVec2, IVec2};
use std::collections::BTreeMap;
use timberline_core::{hash, math::lerp, simd::Simd};

/// The highest dam that a river cuts through: the first value in metres, plus the second in spacings.
///
/// Elevation data shows bridges, treetops and narrow gorges as dams. Behind a higher dam, the river ends in a lake.
const DEEPEST_CUT: [f32; 2] = [20.0, 0.5];

/// Water leaves over the heightmap's edge where that is at most this many metres above the ground just inside it.
const EDGE_SILL: f32 = 2.0;

/// The most times that the flood is run. Each run finds the depressions that are nested in those of the last.
const MOST_FLOODS: usize = 5;

/// Gentle swells that guide the flow on level ground: each a wavelength in nodes and a height in metres.
const SWELLS: [(f64, f32); 2] = [(31.0, 0.4), (11.0, 0.08)];

/// The flow routing of the whole lattice.
pub struct FlowRouting {
    pub heights: Raster<f32>,
    pub spacing: f32,
    pub sea_level: f32,
    pub seed: u32,
    pub flow_order: Vec<FlowNode>,
    /// The drainage area of each entry, in nodes.
    pub areas: Vec<f32>,
    /// The raster index of the lowest node of each depression that no river leaves.
    pub pits: Vec<u32>,
    flow: Raster<u8>,
}

impl FlowRouting {
    pub fn solve(
        land: &dyn Fn(SamplePoints) -> Vec<f32>,
        extent: Extent,
        spacing: f32,
        sea_level: f32,
        seed: u32,
    ) -> Self {
        let step = f64::from(spacing);
        let [xs, zs] =
            [0, 1].map(|along| axis(f64::from(extent.first[along]) * step, step, extent.size[along] as usize));
        let heights = Raster { extent, values: land(SamplePoints::Grid { xs: &xs, zs: &zs }) };
        let inside = Raster::from_fn(extent, |node| extent.grown(-1).contains(node));
        let is_sink = |node: &IVec2| heights[*node] < sea_level || spills_over_edge(&heights, *node);
        let outlets: Vec<_> = extent.grown(-1).nodes().filter(is_sink).map(|node| extent.index(node) as u32).collect();
        let floodplain = FlowRouter::new(inside, seed);
        let mut pits = Vec::new();
        let priorities = flood_priorities(&heights, seed);
        let mut flow_order = floodplain.flow_order(&priorities, &outlets);
        for _ in 1..MOST_FLOODS {
            let deep = deep_pits(&flow_order, &heights.values, DEEPEST_CUT[0] + DEEPEST_CUT[1] * spacing);
            if deep.is_empty() {
                break;
            }
            pits.extend(deep);
            flow_order = floodplain.flow_order(&priorities, &[&outlets[..], &pits].concat());
        }
        let areas = areas(&flow_order);
        Self { flow: flow(extent, &flow_order, &areas), heights, spacing, sea_level, seed, flow_order, areas, pits }
    }

    pub fn node(&self, entry: usize) -> IVec2 {
        self.heights.extent.node(self.flow_order[entry].node as usize)
    }

    pub fn receiver(&self, entry: usize) -> usize {
        self.flow_order[entry].receiver as usize
    }

    pub fn is_on_edge(&self, entry: usize) -> bool {
        !self.heights.extent.grown(-2).contains(self.node(entry))
    }

    /// The flow channel at a world position, from 0 on divides to 1 in rivers.
    pub fn flow_at(&self, position: DVec2) -> f32 {
        let on_lattice = position / f64::from(self.spacing);
        let (cell, within) = (on_lattice.floor().as_ivec2(), (on_lattice - on_lattice.floor()).as_vec2());
        let at = |x: i32, z: i32| {
            let node = Some(cell + IVec2::new(x, z)).filter(|&node| self.flow.extent.grown(-2).contains(node));
            node.map_or(Runoff::AVERAGE_FLOW, |node| f32::from(self.flow[node]) / 255.0)
        };
        lerp(lerp(at(0, 0), at(1, 0), within.x), lerp(at(0, 1), at(1, 1), within.x), within.y)
    }
}

/// Whether `node` is on the edge, and low enough to be a sink there.
///
/// The flood starts from all its sinks at once, however high they lie, so a sink on a cliff would draw water uphill.
fn spills_over_edge(heights: &Raster<f32>, node: IVec2) -> bool {
    let within = heights.extent.grown(-2);
    let is_low_enough = |inner: IVec2| heights[node] <= heights[inner] + EDGE_SILL;
    !within.contains(node) && is_low_enough(node.min(within.last()).max(within.first))
}

/// The values that the flood uses in place of the heights.
///
/// Level ground would lead the flow back and forth, so gentle swells are added. The flood's queue tells few heights
/// apart, so each height is then replaced by its rank, squared to suit the queue's buckets.
fn flood_priorities(heights: &Raster<f32>, seed: u32) -> Vec<f32> {
    let extent = heights.extent;
    let swell = |(size, height): (f64, f32)| {
        let seed = hash::combine(seed, size as u32);
        (Noise { basis: Basis::Perlin, mapping: LatticeMapping::axis_aligned(size).shifted(seed), seed }, height)
    };
    let [xs, zs] = [0, 1].map(|along| axis(extent.first[along].into(), 1.0, extent.size[along] as usize));
    let mut priorities = coherent::sum(Simd::best(), &SWELLS.map(swell), 0.0, &xs, &zs);
    let mut ranked: Vec<_> =
        heights.values.iter().zip(&priorities).map(|(height, swell)| height + swell).zip(0_u32..).collect();
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    for (rank, (_, node)) in ranked.into_iter().enumerate() {
        priorities[node as usize] = (rank as f32).powi(2);
    }
    priorities
}

/// The lowest node of each depression that is more than `limit` metres deep.
fn deep_pits(flow_order: &[FlowNode], heights: &[f32], limit: f32) -> Vec<u32> {
    // For each entry, the highest node on the path to its sink.
    let mut passes: Vec<u32> = Vec::with_capacity(flow_order.len());
    let mut pits = BTreeMap::new();
    let height = |node: u32| heights[node as usize];
    for flow_node in flow_order {
        let onward = passes.get(flow_node.receiver as usize).copied();
        let pass = onward.filter(|&pass| height(pass) > height(flow_node.node)).unwrap_or(flow_node.node);
        passes.push(pass);
        if height(pass) - height(flow_node.node) > limit {
            let pit = pits.entry(pass).or_insert(flow_node.node);
            *pit = if height(flow_node.node) < height(*pit) { flow_node.node } else { *pit };
        }
    }
    pits.into_values().collect()
}
