//! The lakes of real ground. A survey shows one as a patch that is exactly level.

use super::outflows::Outflows;
use crate::drainage::{
    lakes::Lake,
    raster::{Extent, Raster},
};
use glam::IVec2;
use std::sync::Arc;

/// In metres: how far a level patch may differ, and how far the water stands over it.
const LEVEL_TOLERANCE: f32 = 0.003;
const WATER_OVER_PATCH: f32 = 0.15;
/// A survey has no lake bed, so one is dug this deep.
pub const BED_DEPTH: f32 = 9.0;

/// With as many lakes as can be, the smallest has this many square metres, and this many nodes.
const LEAST_AREA: f32 = 5000.0;
const LEAST_NODES: f32 = 2.0;

/// A patch is a step of a plain, and no lake, if more than this share of the ground this many nodes away is lower.
/// Nearer, the spline through a survey dips before it climbs the shore.
const MOST_LOWER: f32 = 0.2;
const SHORE_REACH: i32 = 3;

/// The lake that a river ends in is this deep, in metres.
const POND_DEPTH: f32 = 4.0;

const WAYS: [IVec2; 4] = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];
const DRY: u32 = u32::MAX;

pub struct Waters {
    pub lakes: Vec<Arc<Lake>>,
    /// The number of the lake on or beside each node.
    numbers: Raster<u32>,
}

impl Waters {
    /// `amount` is from 0 to 1.
    pub fn find(outflows: &Outflows, amount: f32) -> Self {
        let heights = &outflows.heights;
        let mut waters = Self { lakes: Vec::new(), numbers: Raster::filled(heights.extent, DRY) };
        if amount == 0.0 {
            return waters;
        }
        let least_nodes = (LEAST_AREA / (outflows.spacing * outflows.spacing)).max(LEAST_NODES) / (amount * amount);
        let mut seen = Raster::filled(heights.extent, false);
        for node in heights.extent.grown(-1).nodes() {
            let level = heights[node];
            let is_level = |node: IVec2| (heights[node] - level).abs() < LEVEL_TOLERANCE;
            if seen[node] || level < outflows.sea_level || !WAYS.iter().all(|&way| is_level(node + way)) {
                continue;
            }
            let patch = spread(node, &mut seen, is_level);
            if patch.len() as f32 >= least_nodes && lies_low(&patch, heights, level) {
                let level = level + WATER_OVER_PATCH;
                let beside = patch.iter().flat_map(|&node| WAYS.map(|way| node + way));
                let wet: Vec<_> =
                    beside.filter(|&node| heights.get(node).is_some_and(|height| height < level)).collect();
                waters.add(Lake::new(level, &wet).dug(BED_DEPTH), &wet);
            }
        }
        seen.values.fill(false);
        for pit in outflows.pits.iter().map(|&pit| heights.extent.node(pit as usize)) {
            let level = heights[pit] + POND_DEPTH;
            let pond = spread(pit, &mut seen, |node| heights[node] < level);
            let is_closed = pond.iter().all(|&node| heights[node] > heights[pit] - POND_DEPTH);
            if is_closed && level > outflows.sea_level && pond.iter().all(|&node| waters.lake_at(node).is_none()) {
                waters.add(Lake::new(level, &pond), &pond);
            }
        }
        waters
    }

    fn add(&mut self, lake: Lake, nodes: &[IVec2]) {
        for &node in nodes {
            for beside in Extent::square(node - 1, 3).overlap(self.numbers.extent).nodes() {
                self.numbers[beside] = self.lakes.len() as u32;
            }
        }
        self.lakes.push(Arc::new(lake));
    }

    pub fn lake_at(&self, node: IVec2) -> Option<&Lake> {
        self.lakes.get(self.numbers.get(node)? as usize).map(Arc::as_ref)
    }
}

/// The nodes that are joined to `start`, belong, and have not been seen.
fn spread(start: IVec2, seen: &mut Raster<bool>, belongs: impl Fn(IVec2) -> bool) -> Vec<IVec2> {
    let mut nodes = vec![start];
    seen[start] = true;
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        for beside in WAYS.map(|way| node + way) {
            if seen.get(beside) == Some(false) && belongs(beside) {
                seen[beside] = true;
                nodes.push(beside);
            }
        }
        next += 1;
    }
    nodes
}

fn lies_low(patch: &[IVec2], heights: &Raster<f32>, level: f32) -> bool {
    let is_off = |node: IVec2| heights.get(node).is_some_and(|height| (height - level).abs() >= LEVEL_TOLERANCE);
    let outward = patch.iter().flat_map(|&node| WAYS.map(|way| (node, way))).filter(|&(node, way)| is_off(node + way));
    let around = outward.filter_map(|(node, way)| heights.get(node + SHORE_REACH * way));
    let (mut lower, mut higher) = (0.0, 0.0);
    for height in around {
        lower += f32::from(height < level - WATER_OVER_PATCH);
        higher += f32::from(height > level + WATER_OVER_PATCH);
    }
    higher > 0.0 && lower <= MOST_LOWER * (lower + higher)
}
