//! The branching network of one catchment. Water finds its way, wears the land, and finds its way again.

use super::{
    cache::Weighed,
    divides::{Divides, members},
    flood::{Drain, Floodplain, areas},
    grading::{Graded, grade, hillside_rises},
    raster::Raster,
    settings::Drainage,
    strays::{count_connected, new_sinks},
};
use glam::IVec2;
use timberline_core::{
    math::{larger, lerp},
    simd::Simd,
};

/// A catchment shapes the land up to this many nodes beyond its own.
pub const MARGIN: i32 = 16;

const PASSES: usize = 5;

/// A hollow fills by this share between passes. The rest leads the water along its bottom.
const HOLLOW_FILL: f32 = 0.7;

pub struct Network {
    /// The land before it was worn.
    pub uplift: Raster<f32>,
    pub hardness: Raster<f32>,
    pub members: Raster<bool>,
    /// The height of the sea, or of the lowest sink.
    pub base: f32,
    pub drains: Vec<Drain>,
    pub areas: Vec<f32>,
    /// Where water stands, with the settings that the network was solved for. Lakes are laid out by these, so that
    /// none grows or shrinks in a preview.
    pub levels: Vec<f32>,
    /// This many of the drains lead to a true sink. The rest are stray land that does not suit a lake: it gets
    /// valleys but no water, and the neighbours' rims may wear it as they like.
    pub connected: usize,
}

impl Network {
    pub fn solve(divides: &Divides, settings: &Drainage, catchment: IVec2) -> Self {
        let land = &divides.uplift;
        let rough = divides.rough_members(catchment, MARGIN);
        let extent = rough.extent;
        let mut uplift = land.heights(extent, 1);
        let hardness = land.hardness(extent);
        let mut swollen = land.with_swells(&uplift, 1);
        let members = members(&rough, &swollen);

        let own: Vec<_> = (0..extent.count() as u32).filter(|&node| members.values[node as usize]).collect();
        let height = |node: u32| uplift.values[node as usize];
        let mut sinks: Vec<_> = own.iter().copied().filter(|&node| height(node) < land.sea_level).collect();
        if let Some(pit) = divides.inland_sink(catchment).filter(|_| sinks.is_empty()) {
            let nearest = own.iter().min_by_key(|&&node| extent.node(node as usize).distance_squared(pit));
            sinks.extend(nearest);
        }
        let base = own.iter().map(|&node| height(node)).fold(f32::MAX, f32::min).max(land.sea_level);

        let rises = hillside_rises(settings, &uplift.values, &hardness.values, base);
        let floodplain = Floodplain::new(members.clone(), land.seed);
        let (mut drains, mut areas) = wear(&floodplain, &swollen, &rises, &sinks, settings.depth);
        let strays = &drains[count_connected(&drains, sinks.len())..];
        let added = new_sinks(strays, &members, &uplift, base, settings);
        for sink in &added {
            uplift.values[sink.node as usize] = sink.height;
            swollen.values[sink.node as usize] = sink.height;
            sinks.push(sink.node);
        }
        if !added.is_empty() {
            (drains, areas) = wear(&floodplain, &swollen, &rises, &sinks, settings.depth);
        }
        let connected = count_connected(&drains, sinks.len());
        let levels = grade(&drains, &areas, &uplift.values, &rises, settings.depth, land.sea_level).levels;
        Self { uplift, hardness, members, base, drains, areas, levels, connected }
    }

    pub fn is_sink(&self, place: usize) -> bool {
        self.drains[place].receiver as usize == place
    }
}

/// The drains after the last pass, and their areas.
pub fn wear(
    land: &Floodplain,
    heights: &Raster<f32>,
    rises: &[f32],
    sinks: &[u32],
    depth: f32,
) -> (Vec<Drain>, Vec<f32>) {
    let mut drains = land.drains(&heights.values, sinks);
    let mut drained = areas(&drains);
    for _ in 1..PASSES {
        let graded = grade(&drains, &drained, &heights.values, rises, depth, f32::MIN);
        drains = land.drains(&worn(heights, &drains, &graded), sinks);
        drained = areas(&drains);
    }
    (drains, drained)
}

/// The land after a pass. A node that was cut less than its neighbours goes halfway to them, so that valleys widen
/// and the larger can capture the smaller.
fn worn(heights: &Raster<f32>, drains: &[Drain], graded: &Graded) -> Vec<f32> {
    let mut cuts = vec![0.0; heights.values.len()];
    for ((drain, &ground), &level) in drains.iter().zip(&graded.ground).zip(&graded.levels) {
        cuts[drain.node as usize] = heights.values[drain.node as usize] - lerp(ground, level, HOLLOW_FILL);
    }
    let width = heights.extent.width();
    let mut worn = heights.values.clone();
    let count = worn.len() - 2 * width;
    let [north, west, own, east, south] =
        [0, width - 1, width, width + 1, 2 * width].map(|first| &cuts[first..][..count]);
    let inner = &mut worn[width..][..count];
    Simd::best().run(
        #[inline(always)]
        || {
            for i in 0..count {
                let around = 0.25 * (north[i] + west[i] + east[i] + south[i]);
                inner[i] -= larger(own[i], 0.5 * (own[i] + around));
            }
        },
    );
    worn
}

impl Weighed for Network {
    fn bytes(&self) -> usize {
        2 * self.uplift.bytes()
            + self.members.bytes()
            + size_of_val(&self.drains[..])
            + 2 * size_of_val(&self.areas[..])
    }
}
