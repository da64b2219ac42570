//! Gives a sink of its own to land that is cut off from its catchment's.
//!
//! That happens where two sectors disagree: the way from such land to the sink leads through another catchment.

use super::{
    flood::Drain,
    raster::{Extent, Raster},
    settings::Drainage,
};

/// A new sink lies at least this many nodes inside its land, which leaves room for a lake.
const CLEARANCE: i32 = 7;

/// At full depth, a new sink is dug at most this many spacings deep.
const DEEPEST: f32 = 3.0;

/// A piece lies at most this share of its width above the catchment's sink. A lake would keep a smaller or higher one
/// from being worn down, and leave it standing as a tower.
const HIGHEST: f32 = 0.1;

/// A node that is dug down to `height`, to take the water of all the land around it.
pub struct NewSink {
    pub node: u32,
    pub height: f32,
}

/// How many of the drains lead to the first `sinks` of them. The rest are strays.
pub fn count_connected(drains: &[Drain], sinks: usize) -> usize {
    (sinks..drains.len()).find(|&place| drains[place].receiver as usize == place).unwrap_or(drains.len())
}

/// A sink for each piece of stray land that suits one. It is dug as low as the piece's lowest node, so that no water
/// gathers at the border. `base` is the height of the catchment's own sink.
pub fn new_sinks(
    strays: &[Drain],
    members: &Raster<bool>,
    land: &Raster<f32>,
    base: f32,
    settings: &Drainage,
) -> Vec<NewSink> {
    let deepest = DEEPEST * settings.depth * settings.spacing();
    let height = |node: u32| land.values[node as usize];
    let has_room = |&node: &u32| {
        let around = Extent::square(members.extent.node(node as usize), 1).grown(CLEARANCE);
        around.nodes().all(|node| members[node])
    };
    let mut sinks = Vec::new();
    // A piece starts with the node that it drains to, which has no way to go.
    for piece in strays.chunk_by(|_, next| next.length > 0.0) {
        let mut nodes: Vec<_> = piece.iter().map(|drain| drain.node).collect();
        nodes.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
        let lowest = height(nodes[0]);
        let width = (nodes.len() as f32).sqrt() * settings.spacing();
        if lowest - base > HIGHEST * width {
            continue;
        }
        let within_reach = nodes.into_iter().take_while(|&node| height(node) - lowest <= deepest);
        sinks.extend(within_reach.filter(has_room).take(1).map(|node| NewSink { node, height: lowest }));
    }
    sinks
}
