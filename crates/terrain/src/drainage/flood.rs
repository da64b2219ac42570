//! Finds where each node's water goes, by flooding the land from its sinks, lowest ground first (after Barnes,
//! Lehman and Mulla's "Priority-Flood", 2014).

use super::{
    queue::HeightQueue,
    raster::{AROUND, Extent, Raster},
};
use std::sync::LazyLock;
use timberline_core::{hash, math::larger, simd::Simd};

/// One node, and where its water goes.
#[derive(Clone, Copy)]
pub struct Drain {
    /// Its index in the raster.
    pub node: u32,
    /// The place in the list of the node that it drains to, which comes earlier. A sink has its own.
    pub receiver: u32,
    /// The distance to that node, in nodes.
    pub length: f32,
}

/// A slope counts this much, and up to 1 more by chance. That hides the lattice's eight directions.
const LEAST_FAVOUR: f32 = 0.25;

/// What a drop toward each neighbour is multiplied by. Each node has one of these rows.
static DIRECTION_WEIGHTS: LazyLock<[[f32; 8]; 256]> = LazyLock::new(|| {
    let mut random = hash::Random::new(0);
    std::array::from_fn(|_| AROUND.map(|step| (LEAST_FAVOUR + random.unit()) / step.as_vec2().length()))
});

/// Stands for the height of a node that the flood has not reached.
const UNREACHED: f32 = 1e30;

/// The land to be flooded. Its outermost nodes must not be `inside`.
pub struct Floodplain {
    inside: Raster<bool>,
    /// Each node's row of [`DIRECTION_WEIGHTS`].
    favours: Vec<u8>,
}

impl Floodplain {
    pub fn new(inside: Raster<bool>, seed: u32) -> Self {
        let row = |node: glam::IVec2| (hash::cell(seed, node.x as u32, node.y as u32) >> 24) as u8;
        Self { favours: inside.extent.nodes().map(row).collect(), inside }
    }

    /// Every node inside, each after its receiver. A part that no sink reaches drains to its own lowest node.
    pub fn drains(&self, heights: &[f32], sinks: &[u32]) -> Vec<Drain> {
        Simd::best().run(
            #[inline(always)]
            || {
                let mut flood = Flood::new(self, heights);
                flood.spread_from(sinks);
                while let Some(lowest) = flood.lowest_unreached() {
                    flood.spread_from(&[lowest]);
                }
                flood.drains
            },
        )
    }
}

struct Flood<'a> {
    extent: Extent,
    heights: &'a [f32],
    favours: &'a [u8],
    queue: HeightQueue,
    /// 1 for each node inside that has not been queued.
    waiting: Vec<u8>,
    /// The heights of the nodes that are flooded, and their places in `drains`.
    flooded: Vec<f32>,
    places: Vec<u32>,
    drains: Vec<Drain>,
    inside: usize,
}

impl<'a> Flood<'a> {
    #[inline(always)]
    fn new(land: &'a Floodplain, heights: &'a [f32]) -> Self {
        let waiting: Vec<u8> = land.inside.values.iter().map(|&inside| u8::from(inside)).collect();
        let inside = waiting.iter().map(|&waits| u32::from(waits)).sum::<u32>() as usize;
        Self {
            extent: land.inside.extent,
            heights,
            favours: &land.favours,
            queue: HeightQueue::new(heights),
            waiting,
            flooded: vec![UNREACHED; heights.len()],
            places: vec![0; heights.len()],
            drains: Vec::with_capacity(inside),
            inside,
        }
    }

    fn lowest_unreached(&self) -> Option<u32> {
        if self.drains.len() == self.inside {
            return None;
        }
        let unreached = (0..self.heights.len()).filter(|&node| self.waiting[node] == 1);
        unreached.min_by(|&a, &b| self.heights[a].total_cmp(&self.heights[b])).map(|node| node as u32)
    }

    #[inline(always)]
    fn spread_from(&mut self, sinks: &[u32]) {
        let steps = self.extent.steps();
        let lengths = AROUND.map(|step| step.as_vec2().length());
        let favours = &*DIRECTION_WEIGHTS;
        for &sink in sinks {
            self.waiting[sink as usize] = 0;
        }
        for &sink in sinks {
            self.enter(Drain { node: sink, receiver: self.drains.len() as u32, length: 0.0 }, &steps);
        }
        while let Some(node) = self.queue.pop() {
            let way = self.steepest(node, &favours[usize::from(self.favours[node])]);
            let receiver = self.places[node.wrapping_add_signed(steps[way])];
            self.enter(Drain { node: node as u32, receiver, length: lengths[way] }, &steps);
        }
    }

    /// Which of the flooded nodes around `node` it drains to.
    #[inline(always)]
    fn steepest(&self, node: usize, favours: &[f32; 8]) -> usize {
        let around = around(&self.flooded, node, self.extent.width());
        // Each slope carries its way in its last three bits, so finding the steepest takes no branch.
        let slopes: [f32; 8] = std::array::from_fn(|way| {
            let slope = (self.heights[node] - around[way]) * favours[way];
            f32::from_bits(slope.to_bits() & !7 | way as u32)
        });
        let fours: [f32; 4] = std::array::from_fn(|way| larger(slopes[way], slopes[way + 4]));
        larger(larger(fours[0], fours[2]), larger(fours[1], fours[3])).to_bits() as usize & 7
    }

    #[inline(always)]
    fn enter(&mut self, drain: Drain, steps: &[isize; 8]) {
        let node = drain.node as usize;
        self.flooded[node] = self.heights[node];
        self.places[node] = self.drains.len() as u32;
        self.drains.push(drain);
        let mut waiting = u64::from_le_bytes(around(&self.waiting, node, self.extent.width()));
        while waiting != 0 {
            let neighbour = node.wrapping_add_signed(steps[waiting.trailing_zeros() as usize / 8]);
            waiting &= waiting - 1;
            self.waiting[neighbour] = 0;
            self.queue.push(neighbour);
        }
    }
}

/// The values [`AROUND`] a node.
#[inline(always)]
fn around<T: Copy>(values: &[T], node: usize, width: usize) -> [T; 8] {
    let north = &values[node - width - 1..][..3];
    let level = &values[node - 1..][..3];
    let south = &values[node + width - 1..][..3];
    [north[0], north[1], north[2], level[0], level[2], south[0], south[1], south[2]]
}

/// How many nodes drain through each, itself included.
pub fn areas(drains: &[Drain]) -> Vec<f32> {
    let mut areas = vec![1.0; drains.len()];
    for (place, drain) in drains.iter().enumerate().rev() {
        if drain.receiver as usize != place {
            areas[drain.receiver as usize] += areas[place];
        }
    }
    areas
}
