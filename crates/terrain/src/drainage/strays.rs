//! Gives a sink of its own to stray land, which is cut off from its catchment's sink.
//!
//! Land is cut off where two sectors disagree, so that its path to the sink leads through another catchment.

use super::{
    flood::FlowNode,
    raster::{Extent, Raster},
    settings::Drainage,
};

/// A new sink lies at least this many nodes inside its catchment, which leaves room for a lake.
const CLEARANCE: i32 = 7;

/// The most that a new sink is dug down, in spacings, with the Depth setting at 1.
const DEEPEST_SINK: f32 = 3.0;

/// A stray region gets a sink only if its lowest node is at most this share of its width above the base level. A lake
/// would keep a smaller or higher region from being eroded, and leave it standing as a tower.
const MOST_HEIGHT_PER_WIDTH: f32 = 0.1;

/// A node that is dug down to `height`, to take the water of all the land around it.
pub struct NewSink {
    pub node: u32,
    pub height: f32,
}

/// The number of entries that lead to the true sinks, which are the first `sinks` entries. The rest are strays.
pub fn count_connected(flow_order: &[FlowNode], sinks: usize) -> usize {
    (sinks..flow_order.len()).find(|&entry| flow_order[entry].receiver as usize == entry).unwrap_or(flow_order.len())
}

/// A sink for each stray region that suits one. It is dug as low as the region's lowest node, so that no water gathers
/// at the border. `base_level` is the height of the catchment's own sink.
pub fn new_sinks(
    strays: &[FlowNode],
    members: &Raster<bool>,
    land: &Raster<f32>,
    base_level: f32,
    settings: &Drainage,
) -> Vec<NewSink> {
    let deepest = DEEPEST_SINK * settings.depth * settings.spacing();
    let height = |node: u32| land.values[node as usize];
    let has_room = |&node: &u32| {
        let around = Extent::square(members.extent.node(node as usize), 1).grown(CLEARANCE);
        around.nodes().all(|node| members[node])
    };
    let mut sinks = Vec::new();
    // Each region starts with the node that it drains to, whose distance to its receiver is 0.
    for region in strays.chunk_by(|_, next| next.length > 0.0) {
        let mut nodes: Vec<_> = region.iter().map(|flow_node| flow_node.node).collect();
        nodes.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
        let lowest = height(nodes[0]);
        let width = (nodes.len() as f32).sqrt() * settings.spacing();
        if lowest - base_level > MOST_HEIGHT_PER_WIDTH * width {
            continue;
        }
        let within_reach = nodes.into_iter().take_while(|&node| height(node) - lowest <= deepest);
        sinks.extend(within_reach.filter(has_room).take(1).map(|node| NewSink { node, height: lowest }));
    }
    sinks
}
