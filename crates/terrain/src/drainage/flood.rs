//! Routes flow: finds each node's receiver, the neighbour that its water runs to.
//!
//! The land is flooded from its sinks, lowest ground first, after Barnes, Lehman and Mulla's "Priority-Flood" (2014).
//! The result is the *flow order*: a list in which every node comes after its receiver. An index into that list is
//! called an *entry*.

use super::{
    queue::HeightQueue,
    raster::{Extent, NEIGHBOURS, Raster},
};
use std::sync::LazyLock;
use timberline_core::{hash, math::fast_max, simd::Simd};

/// One node of the flow order, with its receiver.
#[derive(Clone, Copy)]
pub struct FlowNode {
    /// The node's index in the raster.
    pub node: u32,
    /// The entry of the node that this one drains to, which comes earlier in the flow order. A sink is its own
    /// receiver.
    pub receiver: u32,
    /// The distance to the receiver, in nodes.
    pub length: f32,
}

/// Each slope is weighted by this plus a random number from 0 to 1. That hides the lattice's eight directions.
const LEAST_WEIGHT: f32 = 0.25;

/// Rows of weights for the height differences to the eight neighbours. A hash gives each node one of the rows.
static DIRECTION_WEIGHTS: LazyLock<[[f32; 8]; 256]> = LazyLock::new(|| {
    let mut random = hash::Random::new(0);
    std::array::from_fn(|_| NEIGHBOURS.map(|step| (LEAST_WEIGHT + random.unit()) / step.as_vec2().length()))
});

/// The stand-in height of a node that the flood has not reached. It is too high to be chosen as a receiver.
const UNREACHED: f32 = 1e30;

/// Routes flow over a fixed set of nodes, for any heights.
pub struct FlowRouter {
    /// The nodes to route. The raster's outermost nodes must not be among them.
    inside: Raster<bool>,
    /// Each node's row of [`DIRECTION_WEIGHTS`].
    weight_rows: Vec<u8>,
}

impl FlowRouter {
    pub fn new(inside: Raster<bool>, seed: u32) -> Self {
        let row = |node: glam::IVec2| (hash::cell(seed, node.x as u32, node.y as u32) >> 24) as u8;
        Self { weight_rows: Raster::from_fn(inside.extent, row).values, inside }
    }

    /// The flow order of all the nodes inside. A region that no sink reaches drains to its own lowest node.
    pub fn flow_order(&self, heights: &[f32], sinks: &[u32]) -> Vec<FlowNode> {
        Simd::best().run(
            #[inline(always)]
            || {
                let mut flood = PriorityFlood::new(self, heights);
                flood.spread_from(sinks);
                while let Some(lowest) = flood.lowest_unreached() {
                    flood.spread_from(&[lowest]);
                }
                flood.flow_order
            },
        )
    }
}

/// The state of one priority flood.
struct PriorityFlood<'a> {
    extent: Extent,
    heights: &'a [f32],
    weight_rows: &'a [u8],
    queue: HeightQueue,
    /// 1 for each node inside that has not been queued.
    waiting: Vec<u8>,
    /// The height of each flooded node, and [`UNREACHED`] for the others.
    flooded: Vec<f32>,
    /// Each flooded node's entry in `flow_order`.
    entries: Vec<u32>,
    flow_order: Vec<FlowNode>,
    inside_count: usize,
}

impl<'a> PriorityFlood<'a> {
    #[inline(always)]
    fn new(land: &'a FlowRouter, heights: &'a [f32]) -> Self {
        let waiting: Vec<u8> = land.inside.values.iter().map(|&inside| u8::from(inside)).collect();
        let inside_count = waiting.iter().map(|&waits| u32::from(waits)).sum::<u32>() as usize;
        Self {
            extent: land.inside.extent,
            heights,
            weight_rows: &land.weight_rows,
            queue: HeightQueue::new(heights),
            waiting,
            flooded: vec![UNREACHED; heights.len()],
            entries: vec![0; heights.len()],
            flow_order: Vec::with_capacity(inside_count),
            inside_count,
        }
    }

    fn lowest_unreached(&self) -> Option<u32> {
        if self.flow_order.len() == self.inside_count {
            return None;
        }
        let unreached = (0..self.heights.len()).filter(|&node| self.waiting[node] == 1);
        unreached.min_by(|&a, &b| self.heights[a].total_cmp(&self.heights[b])).map(|node| node as u32)
    }

    #[inline(always)]
    fn spread_from(&mut self, sinks: &[u32]) {
        let steps = self.extent.steps();
        let lengths = NEIGHBOURS.map(|step| step.as_vec2().length());
        let direction_weights = &*DIRECTION_WEIGHTS;
        for &sink in sinks {
            self.waiting[sink as usize] = 0;
        }
        for &sink in sinks {
            self.visit(FlowNode { node: sink, receiver: self.flow_order.len() as u32, length: 0.0 }, &steps);
        }
        while let Some(node) = self.queue.pop() {
            let direction = self.steepest_direction(node, &direction_weights[usize::from(self.weight_rows[node])]);
            let receiver = self.entries[node.wrapping_add_signed(steps[direction])];
            self.visit(FlowNode { node: node as u32, receiver, length: lengths[direction] }, &steps);
        }
    }

    /// The direction, as an index into [`NEIGHBOURS`], of the flooded neighbour with the steepest weighted descent.
    #[inline(always)]
    fn steepest_direction(&self, node: usize, weights: &[f32; 8]) -> usize {
        let neighbours = neighbours(&self.flooded, node, self.extent.width());
        // Each slope carries its direction in its lowest three bits, so finding the steepest takes no branch.
        let slopes: [f32; 8] = std::array::from_fn(|direction| {
            let slope = (self.heights[node] - neighbours[direction]) * weights[direction];
            f32::from_bits(slope.to_bits() & !7 | direction as u32)
        });
        let pair_maxima: [f32; 4] = std::array::from_fn(|direction| fast_max(slopes[direction], slopes[direction + 4]));
        fast_max(fast_max(pair_maxima[0], pair_maxima[2]), fast_max(pair_maxima[1], pair_maxima[3])).to_bits() as usize
            & 7
    }

    /// Appends a node to the flow order, and queues its waiting neighbours.
    #[inline(always)]
    fn visit(&mut self, flow_node: FlowNode, steps: &[isize; 8]) {
        let node = flow_node.node as usize;
        self.flooded[node] = self.heights[node];
        self.entries[node] = self.flow_order.len() as u32;
        self.flow_order.push(flow_node);
        let mut waiting = u64::from_le_bytes(neighbours(&self.waiting, node, self.extent.width()));
        while waiting != 0 {
            let neighbour = node.wrapping_add_signed(steps[waiting.trailing_zeros() as usize / 8]);
            waiting &= waiting - 1;
            self.waiting[neighbour] = 0;
            self.queue.push(neighbour);
        }
    }
}

/// The values of a node's [`NEIGHBOURS`].
#[inline(always)]
fn neighbours<T: Copy>(values: &[T], node: usize, width: usize) -> [T; 8] {
    let north = &values[node - width - 1..][..3];
    let level = &values[node - 1..][..3];
    let south = &values[node + width - 1..][..3];
    [north[0], north[1], north[2], level[0], level[2], south[0], south[1], south[2]]
}

/// The drainage area of each entry: the number of nodes that drain through it, itself included.
pub fn areas(flow_order: &[FlowNode]) -> Vec<f32> {
    let mut areas = vec![1.0; flow_order.len()];
    for (entry, flow_node) in flow_order.iter().enumerate().rev() {
        if flow_node.receiver as usize != entry {
            areas[flow_node.receiver as usize] += areas[entry];
        }
    }
    areas
}
