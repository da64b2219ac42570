//! Benchmarks of solving a catchment and of sampling drained terrain, on one thread.

use crate::{
    compare_with_peer,
    land::{heights, preset_landscape, terrust_heights},
};
use glam::IVec2;
use std::{cmp::Reverse, collections::BinaryHeap};
use timberline::internal::{Extent, FlowRouter, Raster, SamplePoints, axis, route_and_erode, terrain};

/// The nodes along one side of the grid: 128, plus a border at each end that takes no part in the drainage.
const SIDE: usize = 130;
/// The distance between nodes, in metres.
const SPACING: f64 = 125.0;
/// How far a hillside may rise from one node to the next, in metres.
const HILLSIDE_RISE: f32 = 90.0;

fn is_inside(node: usize) -> bool {
    [node % SIDE, node / SIDE].iter().all(|along| (1..SIDE - 1).contains(along))
}

/// One pass of a textbook priority flood with a binary heap. Returns the nodes in the order in which they were flooded,
/// and for each node its receiver (the node that it drains to) with the distance to it in node spacings.
fn reference_flood(heights: &[f32], sinks: &[u32], direction_weights: &[[f32; 8]]) -> (Vec<usize>, Vec<(usize, f32)>) {
    let row = SIDE as isize;
    let steps = [-1, 1, -row, row, -row - 1, -row + 1, row - 1, row + 1];
    let length = |direction: usize| if direction < 4 { 1.0 } else { std::f32::consts::SQRT_2 };
    // No height is negative, so the heights' bit patterns sort in the same order as their values.
    let entry = |node: usize| Reverse((heights[node].to_bits(), node));
    let mut receivers: Vec<_> = (0..heights.len()).map(|node| (node, 0.0)).collect();
    let mut queued: Vec<_> = (0..heights.len()).map(|node| !is_inside(node)).collect();
    let mut flooded = vec![false; heights.len()];
    let mut order = Vec::with_capacity(heights.len());
    let mut heap = BinaryHeap::new();
    for &sink in sinks {
        queued[sink as usize] = true;
        heap.push(entry(sink as usize));
    }
    while let Some(Reverse((_, node))) = heap.pop() {
        let mut steepest = f32::MIN;
        for (direction, step) in steps.into_iter().enumerate() {
            let neighbour = node.wrapping_add_signed(step);
            if flooded[neighbour] {
                let slope =
                    (heights[node] - heights[neighbour]) * direction_weights[node][direction] / length(direction);
                if slope > steepest {
                    steepest = slope;
                    receivers[node] = (neighbour, length(direction));
                }
            } else if !queued[neighbour] {
                queued[neighbour] = true;
                heap.push(entry(neighbour));
            }
        }
        flooded[node] = true;
        order.push(node);
    }
    (order, receivers)
}

/// The same five floods and four erosion passes as Timberline's solver, written the obvious way. Returns each node's
/// drainage area, in nodes.
fn reference_erosion(heights: &[f32], rises: &[f32], sinks: &[u32], direction_weights: &[[f32; 8]]) -> Vec<f32> {
    let route = |surface: &[f32]| {
        let (order, receivers) = reference_flood(surface, sinks, direction_weights);
        let mut areas = vec![1.0_f32; heights.len()];
        for &node in order.iter().rev().filter(|&&node| receivers[node].0 != node) {
            areas[receivers[node].0] += areas[node];
        }
        (order, receivers, areas)
    };
    let mut routed = route(heights);
    for _ in 1..5 {
        let (order, receivers, areas) = &routed;
        let mut levels = heights.to_vec();
        let mut cuts = vec![0.0; heights.len()];
        for &node in order {
            let (receiver, length) = receivers[node];
            let rise = length * rises[node] * (14.0 / areas[node]).min(1.0).powf(0.75);
            let ground = heights[node].min(levels[receiver] + rise);
            levels[node] = ground.max(levels[receiver]);
            cuts[node] = heights[node] - (ground + 0.7 * (levels[node] - ground));
        }
        let mut eroded = heights.to_vec();
        for &node in order {
            let neighbours_cut = 0.25 * (cuts[node - 1] + cuts[node + 1] + cuts[node - SIDE] + cuts[node + SIDE]);
            eroded[node] = (heights[node] - cuts[node].max(0.5 * (cuts[node] + neighbours_cut))).max(0.0);
        }
        routed = route(&eroded);
    }
    routed.2
}

fn benchmark_catchment() {
    let mut world = timberline::World::preset("valleys").unwrap();
    world.set("terrain.drainage.enabled", "false").unwrap();
    world.set("terrain.erosion.strength", "0").unwrap();
    let along = axis(0.0, SPACING, SIDE);
    let land =
        terrain(&timberline::Landscape::new(&world).unwrap()).heights(SamplePoints::Grid { xs: &along, zs: &along });
    let land: Vec<_> = land.into_iter().map(|height| height + 2000.0).collect();
    let inside = (0..land.len()).filter(|&node| is_inside(node));
    let sinks = [inside.min_by(|&a, &b| land[a].total_cmp(&land[b])).unwrap() as u32];
    let rises = vec![HILLSIDE_RISE; land.len()];

    // Both solvers compute their random direction weights before the timing starts.
    let random_weight =
        |index: usize| 0.25 + ((index as u32).wrapping_mul(0x9e37_79b9).wrapping_pow(3) >> 8) as f32 / 16_777_216.0;
    let direction_weights: Vec<[f32; 8]> =
        (0..land.len()).map(|node| std::array::from_fn(|direction| random_weight(8 * node + direction))).collect();
    let extent = Extent::square(IVec2::ZERO, SIDE as i32);
    let floodplain = FlowRouter::new(Raster { extent, values: (0..land.len()).map(is_inside).collect() }, 0);
    let raster = Raster { extent, values: land.clone() };

    let ours = || route_and_erode(&floodplain, &raster, &rises, &sinks, 1.0).1;
    let reference = || reference_erosion(&land, &rises, &sinks, &direction_weights);
    assert_eq!([ours()[0], reference()[sinks[0] as usize]], [128.0 * 128.0; 2]);
    compare_with_peer("A catchment of 128 x 128 nodes, five passes", "binary heap", 3.0, ours, reference);
}

pub fn run() {
    benchmark_catchment();
    // These sixteen chunks in a row hold mountains, valley floors and rivers.
    let valleys = preset_landscape("valleys");
    let ours = || (-8..8).map(|chunk| heights(&valleys, f64::from(chunk) * 512.0)).collect::<Vec<_>>();
    let peer = || (-8..8).map(|_| terrust_heights()).collect::<Vec<_>>();
    // An untimed run fills the cache of solved catchments.
    ours();
    compare_with_peer("Heights of 16 drained chunks (valleys)", "4 octaves", 2.0, ours, peer);
}
