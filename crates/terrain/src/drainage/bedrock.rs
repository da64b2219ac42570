//! The bedrock surface of one catchment, as a raster.
//!
//! The surface includes a rim: slopes that continue past the catchment's divides, up to the uneroded land. Where the
//! rims of two catchments meet, they form a ridge.

use super::{grading::typical_rise, network::MARGIN, raster::Raster, valleys::Valleys};
use std::f32::consts::SQRT_2;
use timberline_core::{
    math::{fast_max, fast_min, saturate},
    simd::Simd,
};

/// How deep the rock lies under a valley floor, as a share of the hillside's rise per node. Burying it makes rock and
/// sediment meet in a clean line.
const BURIAL_SHARE: f32 = 0.3;

/// The sediment surface lies under the rock by at most this many times the local relief, which is the largest height
/// difference to a neighbouring node.
const STEEPEST_DIP: f32 = 2.0;
/// The least value of the local relief, in spacings.
const LEAST_RELIEF: f32 = 0.04;

/// A rim is this many times as steep as the hillsides near it.
const RIM_STEEPNESS: f32 = 1.5;

/// The rock surface through the valleys' levels. Its slope is limited, so that no cliff is left at a divide or between
/// two neighbouring valleys of different depth.
pub fn bedrock(valleys: &Valleys) -> Raster<f32> {
    let uplift = &valleys.network.uplift;
    // Hillsides rise from the sea's surface, not from its bed.
    let mut rock = uplift.clone();
    rock.values.iter_mut().for_each(|height| *height = fast_max(*height, valleys.uplift.sea_level));
    for (flow_node, &level) in valleys.network.flow_order.iter().zip(&valleys.levels) {
        rock.values[flow_node.node as usize] = level;
    }
    let least_outside = typical_rise(valleys.drainage);
    let rise = |(&rise, &is_member): (&f32, &bool)| {
        RIM_STEEPNESS * if is_member { rise } else { fast_max(rise, least_outside) }
    };
    let rises: Vec<_> = valleys.rises.iter().zip(&valleys.network.members.values).map(rise).collect();
    // Erosion has not steepened a cliff that the uneroded land already has, so such a cliff is kept.
    sweep(uplift, &rises, &mut rock.values, |own, other, rise, uneroded_rise| {
        fast_min(own, other + fast_max(rise, uneroded_rise))
    });
    raise_at_edge(&mut rock, uplift, valleys.uplift.spacing);
    rock
}

/// Lowers the rock under the sea, the lakes and the valley floors, and keeps the sediment surface close below it.
pub fn bury(rock: &mut Raster<f32>, valleys: &Valleys, sediment: &mut Raster<f32>) {
    rock.merge(&valleys.network.uplift, fast_min);
    let unburied = rock.clone();
    let least_relief = LEAST_RELIEF * valleys.uplift.spacing;
    for entry in valleys.entries().filter(|&entry| !valleys.is_sea(entry)) {
        let node = valleys.node(entry);
        let differences =
            rock.extent.steps().map(|step| unburied.values[node.wrapping_add_signed(step)] - unburied.values[node]);
        // On gentle land, neither surface may dip steeply under the other, or a moat would form between them.
        let relief = differences.into_iter().map(f32::abs).fold(least_relief, fast_max);
        rock.values[node] = fast_min(rock.values[node], valleys.ground[entry]);
        let depth = valleys.drainage.depth * BURIAL_SHARE * fast_min(valleys.rises[node], 2.0 * relief);
        let is_floor = saturate(1.0 - (rock.values[node] - sediment.values[node]) / (depth + 1.0));
        sediment.values[node] = fast_max(sediment.values[node], rock.values[node] - STEEPEST_DIP * relief);
        rock.values[node] -= depth * is_floor;
    }
}

/// Raises the rock to the uneroded land near the raster's edge, however steeply, so that the catchment ends without a
/// step.
fn raise_at_edge(rock: &mut Raster<f32>, uplift: &Raster<f32>, spacing: f32) {
    let extent = rock.extent;
    let inner = extent.grown(4 - MARGIN);
    for (index, node) in extent.nodes().enumerate().filter(|&(_, node)| !inner.contains(node)) {
        let to_edge = (node - extent.first).min(extent.last() - node).min_element() as f32;
        rock.values[index] = fast_max(rock.values[index], uplift.values[index] - 0.12 * to_edge * to_edge * spacing);
    }
}

/// The rock that holds up the streams and lakes, which no neighbouring catchment's rim may cut into. The surface falls
/// away from the water by `fall` metres per node.
pub fn support(rock: &Raster<f32>, valleys: &Valleys, under_lake: &[bool], fall: f32) -> Raster<f32> {
    let mut support = Raster::filled(rock.extent, f32::MIN);
    let source_area = valleys.rivers.source_area();
    for entry in valleys.connected_entries().filter(|&entry| under_lake[entry] || valleys.area(entry) >= source_area) {
        support.values[valleys.node(entry)] = valleys.levels[entry] + 2.0 * fall;
    }
    sweep(rock, &vec![fall; rock.values.len()], &mut support.values, |own, other, fall, _| fast_max(own, other - fall));
    support.merge(rock, fast_min);
    support
}

/// Propagates values across the raster in two passes, from the north-west and then from the south-east, as a chamfer
/// distance transform does.
///
/// `relax` returns a node's new value. Its arguments are the node's value, a neighbour's value, the node's rise over
/// the distance between the two, and the height of the node's land above the neighbour's.
#[inline(always)]
fn sweep(land: &Raster<f32>, rises: &[f32], values: &mut [f32], relax: impl Fn(f32, f32, f32, f32) -> f32) {
    let Raster { extent, values: land } = land;
    let width = extent.width();
    let inner = 1..values.len() / width - 1;
    let columns = 1..width - 1;
    Simd::best().run(
        #[inline(always)]
        || {
            let mut previous = vec![0.0; width];
            for (row, before) in inner.clone().map(|row| (row, row - 1)).chain(inner.rev().map(|row| (row, row + 1))) {
                previous.copy_from_slice(&values[before * width..][..width]);
                let own = &mut values[row * width..][..width];
                let [own_land, previous_land] = [row, before].map(|row| &land[row * width..][..width]);
                let rises = &rises[row * width..][..width];
                for i in columns.clone() {
                    for (other, length) in [(i - 1, SQRT_2), (i, 1.0), (i + 1, SQRT_2)] {
                        own[i] = relax(own[i], previous[other], rises[i] * length, own_land[i] - previous_land[other]);
                    }
                }
                // Each value waits for the one before it, so that one is carried along and not read back.
                let mut other = if before < row { 0 } else { width - 1 };
                let mut carried = own[other];
                for step in columns.clone() {
                    let i = if before < row { step } else { width - 1 - step };
                    carried = relax(own[i], carried, rises[i], own_land[i] - own_land[other]);
                    own[i] = carried;
                    other = i;
                }
            }
        },
    );
}

/// Prefilters `raster` so that a B-spline over the result passes almost through the original values. That keeps ridges
/// and valleys from being blurred. The outermost nodes are unchanged.
pub fn sharpened(raster: &Raster<f32>) -> Raster<f32> {
    let width = raster.extent.width();
    let mut sharp = raster.clone();
    for (row, sharp) in sharp.values.chunks_mut(width).enumerate().skip(1).take(raster.extent.size.y as usize - 2) {
        let [north, level, south] = [row - 1, row, row + 1].map(|row| &raster.values[row * width..][..width]);
        for i in 1..width - 1 {
            sharp[i] += (4.0 * level[i] - north[i] - south[i] - level[i - 1] - level[i + 1]) * (1.0 / 6.0);
        }
    }
    sharp
}
