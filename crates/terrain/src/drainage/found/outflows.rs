//! Where the water of each node of real ground goes.

use crate::{
    area::{SamplePoints, axis},
    drainage::{
        catchment::flow,
        flood::{Drain, Floodplain, areas},
        raster::{Extent, Raster},
        runoff::Runoff,
    },
    noise::{Basis, Mapping, Noise, coherent},
};
use glam::{DVec2, IVec2};
use std::collections::BTreeMap;
use timberline_core::{hash, math::lerp, simd::Simd};

/// A survey shows bridges, treetops and narrow gorges as dams. A river cuts through one that is no higher than the
/// first, in metres, plus the second, in spacings. Behind a higher one it ends in a lake.
const DEEPEST_CUT: [f32; 2] = [20.0, 0.5];

/// Water leaves over the edge where that rises no more than this, in metres, above the ground just inside it.
const EDGE_SILL: f32 = 2.0;

/// Hollows may lie within hollows, this many deep.
const MOST_FLOODS: usize = 5;

/// The width in nodes and the height in metres of each swell.
const SWELLS: [(f64, f32); 2] = [(31.0, 0.4), (11.0, 0.08)];

pub struct Outflows {
    pub heights: Raster<f32>,
    pub spacing: f32,
    pub sea_level: f32,
    pub seed: u32,
    pub drains: Vec<Drain>,
    /// How many nodes drain through each drain.
    pub areas: Vec<f32>,
    /// The lowest nodes of the hollows that no river leaves.
    pub pits: Vec<u32>,
    flow: Raster<u8>,
}

impl Outflows {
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
        let inside = Raster { extent, values: extent.nodes().map(|node| extent.grown(-1).holds(node)).collect() };
        let is_sink = |node: &IVec2| heights[*node] < sea_level || spills_over_edge(&heights, *node);
        let outlets: Vec<_> = extent.grown(-1).nodes().filter(is_sink).map(|node| extent.index(node) as u32).collect();
        let floodplain = Floodplain::new(inside, seed);
        let mut pits = Vec::new();
        let order = flooding_order(&heights, seed);
        let mut drains = floodplain.drains(&order, &outlets);
        for _ in 1..MOST_FLOODS {
            let deep = deep_pits(&drains, &heights.values, DEEPEST_CUT[0] + DEEPEST_CUT[1] * spacing);
            if deep.is_empty() {
                break;
            }
            pits.extend(deep);
            drains = floodplain.drains(&order, &[&outlets[..], &pits].concat());
        }
        let areas = areas(&drains);
        Self { flow: flow(extent, &drains, &areas), heights, spacing, sea_level, seed, drains, areas, pits }
    }

    pub fn node(&self, place: usize) -> IVec2 {
        self.heights.extent.node(self.drains[place].node as usize)
    }

    pub fn receiver(&self, place: usize) -> usize {
        self.drains[place].receiver as usize
    }

    pub fn is_on_edge(&self, place: usize) -> bool {
        !self.heights.extent.grown(-2).holds(self.node(place))
    }

    /// From 0 on divides to 1 in rivers.
    pub fn flow_at(&self, position: DVec2) -> f32 {
        let place = position / f64::from(self.spacing);
        let (square, within) = (place.floor().as_ivec2(), (place - place.floor()).as_vec2());
        let at = |x: i32, z: i32| {
            let node = Some(square + IVec2::new(x, z)).filter(|&node| self.flow.extent.grown(-2).holds(node));
            node.map_or(Runoff::USUAL_FLOW, |node| f32::from(self.flow[node]) / 255.0)
        };
        lerp(lerp(at(0, 0), at(1, 0), within.x), lerp(at(0, 1), at(1, 1), within.x), within.y)
    }
}

/// The flood starts from all its sinks at once, however high they lie. A sink on a cliff would draw water uphill.
fn spills_over_edge(heights: &Raster<f32>, node: IVec2) -> bool {
    let within = heights.extent.grown(-2);
    let is_low_enough = |inner: IVec2| heights[node] <= heights[inner] + EDGE_SILL;
    !within.holds(node) && is_low_enough(node.min(within.last()).max(within.first))
}

/// What the flood takes for each node's height. Level ground would lead it back and forth, so it gets gentle swells.
/// And the flood's queue tells few heights apart, so it gets their ranks, squared to suit its buckets.
fn flooding_order(heights: &Raster<f32>, seed: u32) -> Vec<f32> {
    let extent = heights.extent;
    let swell = |(size, height): (f64, f32)| {
        let seed = hash::combine(seed, size as u32);
        (Noise { basis: Basis::Perlin, mapping: Mapping::plain(size).shifted(seed), seed }, height)
    };
    let [xs, zs] = [0, 1].map(|along| axis(extent.first[along].into(), 1.0, extent.size[along] as usize));
    let mut order = coherent::sum(Simd::best(), &SWELLS.map(swell), 0.0, &xs, &zs);
    let mut ranked: Vec<_> =
        heights.values.iter().zip(&order).map(|(height, swell)| height + swell).zip(0_u32..).collect();
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    for (rank, (_, node)) in ranked.into_iter().enumerate() {
        order[node as usize] = (rank as f32).powi(2);
    }
    order
}

/// The lowest node of each hollow that is deeper than `limit`.
fn deep_pits(drains: &[Drain], heights: &[f32], limit: f32) -> Vec<u32> {
    // For each drain, the highest node on its water's way.
    let mut passes: Vec<u32> = Vec::with_capacity(drains.len());
    let mut pits = BTreeMap::new();
    let height = |node: u32| heights[node as usize];
    for drain in drains {
        let onward = passes.get(drain.receiver as usize).copied();
        let pass = onward.filter(|&pass| height(pass) > height(drain.node)).unwrap_or(drain.node);
        passes.push(pass);
        if height(pass) - height(drain.node) > limit {
            let pit = pits.entry(pass).or_insert(drain.node);
            *pit = if height(drain.node) < height(*pit) { drain.node } else { *pit };
        }
    }
    pits.into_values().collect()
}
