//! Finds the lakes of a heightmap. Elevation data shows a lake as a patch that is exactly level.

use super::routing::FlowRouting;
use crate::drainage::{
    lakes::Lake,
    raster::{Extent, Raster},
};
use glam::IVec2;
use std::sync::Arc;

/// How far the heights of a level patch may differ, in metres.
const LEVEL_TOLERANCE: f32 = 0.003;
/// How far a lake's water stands above its patch, in metres.
const WATER_OVER_PATCH: f32 = 0.15;
/// The depth of the bed that is dug under a lake, in metres. Elevation data has no lake beds.
pub const BED_DEPTH: f32 = 9.0;

/// The area of the smallest lake, in square metres, with the Lakes setting at 1.
const LEAST_AREA: f32 = 5000.0;
/// The fewest nodes of a lake, with the Lakes setting at 1.
const LEAST_NODES: f32 = 2.0;

/// A patch is a step in a plain, not a lake, if more than this share of the ground around it is lower.
const MOST_LOWER_SHARE: f32 = 0.2;
/// How far outside a patch the ground is compared with it, in nodes. Any nearer, the spline through the heightmap's
/// samples dips before it climbs the shore.
const SHORE_REACH: i32 = 3;

/// The depth of the pond in which a river ends when it has no outlet, in metres.
const POND_DEPTH: f32 = 4.0;

const DIRECTIONS: [IVec2; 4] = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];
const NO_LAKE: u32 = u32::MAX;

/// The lakes of a heightmap, and which nodes they cover.
pub struct LakeMap {
    pub lakes: Vec<Arc<Lake>>,
    /// The index of the lake on or beside each node, or [`NO_LAKE`].
    lake_indices: Raster<u32>,
}

impl LakeMap {
    /// Finds the level patches, and puts a pond in each pit. `amount` is the Lakes setting, from 0 to 1.
    pub fn find(routing: &FlowRouting, amount: f32) -> Self {
        let heights = &routing.heights;
        let mut lake_map = Self { lakes: Vec::new(), lake_indices: Raster::filled(heights.extent, NO_LAKE) };
        if amount == 0.0 {
            return lake_map;
        }
        let least_nodes = (LEAST_AREA / (routing.spacing * routing.spacing)).max(LEAST_NODES) / (amount * amount);
        let mut seen = Raster::filled(heights.extent, false);
        for node in heights.extent.grown(-1).nodes() {
            let level = heights[node];
            let is_level = |node: IVec2| (heights[node] - level).abs() < LEVEL_TOLERANCE;
            if seen[node]
                || level < routing.sea_level
                || !DIRECTIONS.iter().all(|&direction| is_level(node + direction))
            {
                continue;
            }
            let patch = flood_fill(node, &mut seen, is_level);
            if patch.len() as f32 >= least_nodes && is_in_depression(&patch, heights, level) {
                let level = level + WATER_OVER_PATCH;
                let beside = patch.iter().flat_map(|&node| DIRECTIONS.map(|direction| node + direction));
                let wet: Vec<_> =
                    beside.filter(|&node| heights.get(node).is_some_and(|height| height < level)).collect();
                lake_map.add(Lake::new(level, &wet).with_bed_depth(BED_DEPTH), &wet);
            }
        }
        seen.values.fill(false);
        for pit in routing.pits.iter().map(|&pit| heights.extent.node(pit as usize)) {
            let level = heights[pit] + POND_DEPTH;
            let pond = flood_fill(pit, &mut seen, |node| heights[node] < level);
            let is_closed = pond.iter().all(|&node| heights[node] > heights[pit] - POND_DEPTH);
            if is_closed && level > routing.sea_level && pond.iter().all(|&node| lake_map.lake_at(node).is_none()) {
                lake_map.add(Lake::new(level, &pond), &pond);
            }
        }
        lake_map
    }

    fn add(&mut self, lake: Lake, nodes: &[IVec2]) {
        for &node in nodes {
            for beside in Extent::square(node - 1, 3).intersection(self.lake_indices.extent).nodes() {
                self.lake_indices[beside] = self.lakes.len() as u32;
            }
        }
        self.lakes.push(Arc::new(lake));
    }

    pub fn lake_at(&self, node: IVec2) -> Option<&Lake> {
        self.lakes.get(self.lake_indices.get(node)? as usize).map(Arc::as_ref)
    }
}

/// The unseen nodes that satisfy `belongs` and are connected to `start`. They are marked as seen.
fn flood_fill(start: IVec2, seen: &mut Raster<bool>, belongs: impl Fn(IVec2) -> bool) -> Vec<IVec2> {
    let mut nodes = vec![start];
    seen[start] = true;
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        for beside in DIRECTIONS.map(|direction| node + direction) {
            if seen.get(beside) == Some(false) && belongs(beside) {
                seen[beside] = true;
                nodes.push(beside);
            }
        }
        next += 1;
    }
    nodes
}

/// Whether the ground around a level patch is mostly higher, as it is around a lake.
fn is_in_depression(patch: &[IVec2], heights: &Raster<f32>, level: f32) -> bool {
    let is_off = |node: IVec2| heights.get(node).is_some_and(|height| (height - level).abs() >= LEVEL_TOLERANCE);
    let outward = patch
        .iter()
        .flat_map(|&node| DIRECTIONS.map(|direction| (node, direction)))
        .filter(|&(node, direction)| is_off(node + direction));
    let around = outward.filter_map(|(node, direction)| heights.get(node + SHORE_REACH * direction));
    let (mut lower, mut higher) = (0.0, 0.0);
    for height in around {
        lower += f32::from(height < level - WATER_OVER_PATCH);
        higher += f32::from(height > level + WATER_OVER_PATCH);
    }
    higher > 0.0 && lower <= MOST_LOWER_SHARE * (lower + higher)
}
