//! Solves the river network of one catchment, by routing the flow and eroding the land in turn.

use super::{
    cache::MemorySize,
    divides::{Divides, members},
    flood::{FlowNode, FlowRouter, areas},
    grading::{GradedProfile, grade, hillside_rises},
    raster::Raster,
    settings::Drainage,
    strays::{count_connected, new_sinks},
};
use glam::IVec2;
use timberline_core::{
    math::{fast_max, lerp},
    simd::Simd,
};

/// A catchment shapes the land up to this many nodes beyond its own.
pub const MARGIN: i32 = 16;

/// The number of times that the flow is routed. The land is eroded between one time and the next.
const PASSES: usize = 5;

/// The share of its depth by which a depression is filled between passes. The rest guides the flow along its bottom.
const DEPRESSION_FILL: f32 = 0.7;

/// The flow routing of one catchment. The rasters include a margin of [`MARGIN`] nodes.
pub struct Network {
    /// The heights before erosion, in metres.
    pub uplift: Raster<f32>,
    /// The rock's hardness, from about -1 to 1.
    pub hardness: Raster<f32>,
    /// Whether each node belongs to the catchment.
    pub members: Raster<bool>,
    /// The height that the land erodes toward: that of the sea, or of the catchment's lowest node.
    pub base_level: f32,
    pub flow_order: Vec<FlowNode>,
    /// The drainage area of each entry, in nodes.
    pub areas: Vec<f32>,
    /// The water level of each entry, with the settings that the network was solved for. Lakes are laid out by these
    /// levels, so that none grows or shrinks in a preview.
    pub levels: Vec<f32>,
    /// The number of entries, from the first, that lead to a true sink. The rest are stray land that does not suit a
    /// lake. That land gets valleys but no water, and the neighbours' rims may erode it freely.
    pub connected_count: usize,
}

impl Network {
    pub fn solve(divides: &Divides, settings: &Drainage, catchment: IVec2) -> Self {
        let land = &divides.uplift;
        let coarse = divides.coarse_members(catchment, MARGIN);
        let extent = coarse.extent;
        let mut uplift = land.heights(extent, 1);
        let hardness = land.hardness(extent);
        let mut routing_surface = land.with_swells(&uplift, 1);
        let members = members(&coarse, &routing_surface);

        let own: Vec<_> = (0..extent.count() as u32).filter(|&node| members.values[node as usize]).collect();
        let height = |node: u32| uplift.values[node as usize];
        let mut sinks: Vec<_> = own.iter().copied().filter(|&node| height(node) < land.sea_level).collect();
        if let Some(pit) = divides.inland_sink(catchment).filter(|_| sinks.is_empty()) {
            let nearest = own.iter().min_by_key(|&&node| extent.node(node as usize).distance_squared(pit));
            sinks.extend(nearest);
        }
        let base_level = own.iter().map(|&node| height(node)).fold(f32::MAX, f32::min).max(land.sea_level);

        let rises = hillside_rises(settings, &uplift.values, &hardness.values, base_level);
        let floodplain = FlowRouter::new(members.clone(), land.seed);
        let (mut flow_order, mut areas) =
            route_and_erode(&floodplain, &routing_surface, &rises, &sinks, settings.depth);
        let strays = &flow_order[count_connected(&flow_order, sinks.len())..];
        let added = new_sinks(strays, &members, &uplift, base_level, settings);
        for sink in &added {
            uplift.values[sink.node as usize] = sink.height;
            routing_surface.values[sink.node as usize] = sink.height;
            sinks.push(sink.node);
        }
        if !added.is_empty() {
            (flow_order, areas) = route_and_erode(&floodplain, &routing_surface, &rises, &sinks, settings.depth);
        }
        let connected_count = count_connected(&flow_order, sinks.len());
        let levels = grade(&flow_order, &areas, &uplift.values, &rises, settings.depth, land.sea_level).levels;
        Self { uplift, hardness, members, base_level, flow_order, areas, levels, connected_count }
    }

    pub fn is_sink(&self, entry: usize) -> bool {
        self.flow_order[entry].receiver as usize == entry
    }
}

/// Routes the flow and erodes the land in turn. Returns the last pass's flow order and its drainage areas.
pub fn route_and_erode(
    land: &FlowRouter,
    heights: &Raster<f32>,
    rises: &[f32],
    sinks: &[u32],
    depth: f32,
) -> (Vec<FlowNode>, Vec<f32>) {
    let mut flow_order = land.flow_order(&heights.values, sinks);
    let mut drainage_areas = areas(&flow_order);
    for _ in 1..PASSES {
        let graded = grade(&flow_order, &drainage_areas, &heights.values, rises, depth, f32::MIN);
        flow_order = land.flow_order(&eroded(heights, &flow_order, &graded), sinks);
        drainage_areas = areas(&flow_order);
    }
    (flow_order, drainage_areas)
}

/// The heights after one pass of erosion. A node that was cut less than its neighbours' mean is cut halfway to that
/// mean, so that valleys widen and larger ones can capture smaller ones.
fn eroded(heights: &Raster<f32>, flow_order: &[FlowNode], graded: &GradedProfile) -> Vec<f32> {
    let mut cuts = vec![0.0; heights.values.len()];
    for ((flow_node, &ground), &level) in flow_order.iter().zip(&graded.ground).zip(&graded.levels) {
        cuts[flow_node.node as usize] = heights.values[flow_node.node as usize] - lerp(ground, level, DEPRESSION_FILL);
    }
    let width = heights.extent.width();
    let mut eroded = heights.values.clone();
    let count = eroded.len() - 2 * width;
    let [north, west, own, east, south] =
        [0, width - 1, width, width + 1, 2 * width].map(|first| &cuts[first..][..count]);
    let inner = &mut eroded[width..][..count];
    Simd::best().run(
        #[inline(always)]
        || {
            for i in 0..count {
                let around = 0.25 * (north[i] + west[i] + east[i] + south[i]);
                inner[i] -= fast_max(own[i], 0.5 * (own[i] + around));
            }
        },
    );
    eroded
}

impl MemorySize for Network {
    fn bytes(&self) -> usize {
        2 * self.uplift.bytes()
            + self.members.bytes()
            + size_of_val(&self.flow_order[..])
            + 2 * size_of_val(&self.areas[..])
    }
}
