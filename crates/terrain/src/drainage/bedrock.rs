//! The rock of one catchment as a raster, and its rim: the slopes that lead from its divides up to the unworn land.
//! Where the rims of two catchments meet, they make a ridge.

use super::{grading::usual_rise, network::MARGIN, raster::Raster, valleys::Valleys};
use std::f32::consts::SQRT_2;
use timberline_core::{
    math::{larger, saturate, smaller},
    simd::Simd,
};

/// Under a valley floor the rock lies this share of a hillside's rise deep, so that the two meet in a clean line.
const BURIAL: f32 = 0.3;

/// Sediment lies at most this many times the relief to the next node under the rock. That counts as at least so
/// many spacings.
const STEEPEST_DIVE: f32 = 2.0;
const LEAST_RELIEF: f32 = 0.04;

/// A rim is this many times as steep as the hillsides near it.
const RIM_STEEPNESS: f32 = 1.5;

/// No cliff is left where two valleys of unlike depth lie side by side, or at the divide.
pub fn bedrock(valleys: &Valleys) -> Raster<f32> {
    let uplift = &valleys.network.uplift;
    // Slopes rise from the water's surface, and not from its bed.
    let mut rock = uplift.clone();
    rock.values.iter_mut().for_each(|height| *height = larger(*height, valleys.uplift.sea_level));
    for (drain, &level) in valleys.network.drains.iter().zip(&valleys.levels) {
        rock.values[drain.node as usize] = level;
    }
    let least_outside = usual_rise(valleys.drainage);
    let rise =
        |(&rise, &is_member): (&f32, &bool)| RIM_STEEPNESS * if is_member { rise } else { larger(rise, least_outside) };
    let rises: Vec<_> = valleys.rises.iter().zip(&valleys.network.members.values).map(rise).collect();
    // A cliff of the layers' own is no steeper for this, and stays.
    sweep(uplift, &rises, &mut rock.values, |own, other, rise, natural| smaller(own, other + larger(rise, natural)));
    end_at_margin(&mut rock, uplift, valleys.uplift.spacing);
    rock
}

/// Sinks the rock under the sea, the lakes and the valley floors.
pub fn bury(rock: &mut Raster<f32>, valleys: &Valleys, sediment: &mut Raster<f32>) {
    rock.merge(&valleys.network.uplift, smaller);
    let unburied = rock.clone();
    let least_relief = LEAST_RELIEF * valleys.uplift.spacing;
    for place in valleys.places().filter(|&place| !valleys.is_sea(place)) {
        let node = valleys.node(place);
        let differences =
            rock.extent.steps().map(|step| unburied.values[node.wrapping_add_signed(step)] - unburied.values[node]);
        // On gentle land neither may dive steeply under the other, or a moat would lie between them.
        let relief = differences.into_iter().map(f32::abs).fold(least_relief, larger);
        rock.values[node] = smaller(rock.values[node], valleys.ground[place]);
        let depth = valleys.drainage.depth * BURIAL * smaller(valleys.rises[node], 2.0 * relief);
        let is_floor = saturate(1.0 - (rock.values[node] - sediment.values[node]) / (depth + 1.0));
        sediment.values[node] = larger(sediment.values[node], rock.values[node] - STEEPEST_DIVE * relief);
        rock.values[node] -= depth * is_floor;
    }
}

/// Whatever is still cut at the raster's edge comes up to the unworn land there, as steeply as it must.
fn end_at_margin(rock: &mut Raster<f32>, uplift: &Raster<f32>, spacing: f32) {
    let extent = rock.extent;
    let inner = extent.grown(4 - MARGIN);
    for (index, node) in extent.nodes().enumerate().filter(|&(_, node)| !inner.holds(node)) {
        let room = (node - extent.first).min(extent.last() - node).min_element() as f32;
        rock.values[index] = larger(rock.values[index], uplift.values[index] - 0.12 * room * room * spacing);
    }
}

/// The rock that holds up the water: it falls away by `fall` per node from each stream and lake. No neighbour's rim may
/// cut into it.
pub fn support(rock: &Raster<f32>, valleys: &Valleys, under_lake: &[bool], fall: f32) -> Raster<f32> {
    let mut support = Raster::filled(rock.extent, f32::MIN);
    let source_area = valleys.rivers.source_area();
    for place in valleys.watered().filter(|&place| under_lake[place] || valleys.area(place) >= source_area) {
        support.values[valleys.node(place)] = valleys.levels[place] + 2.0 * fall;
    }
    sweep(rock, &vec![fall; rock.values.len()], &mut support.values, |own, other, fall, _| larger(own, other - fall));
    support.merge(rock, smaller);
    support
}

/// Carries values across the raster, once from the north-west and once from the south-east. `relaxed` is given a
/// node's value, a neighbour's, the node's rise over the distance between them, and how much higher its land is.
#[inline(always)]
fn sweep(land: &Raster<f32>, rises: &[f32], values: &mut [f32], relaxed: impl Fn(f32, f32, f32, f32) -> f32) {
    let Raster { extent, values: land } = land;
    let width = extent.width();
    let inner = 1..values.len() / width - 1;
    let columns = 1..width - 1;
    Simd::best().run(
        #[inline(always)]
        || {
            let mut done = vec![0.0; width];
            for (row, before) in inner.clone().map(|row| (row, row - 1)).chain(inner.rev().map(|row| (row, row + 1))) {
                done.copy_from_slice(&values[before * width..][..width]);
                let own = &mut values[row * width..][..width];
                let [own_land, done_land] = [row, before].map(|row| &land[row * width..][..width]);
                let rises = &rises[row * width..][..width];
                for i in columns.clone() {
                    for (other, length) in [(i - 1, SQRT_2), (i, 1.0), (i + 1, SQRT_2)] {
                        own[i] = relaxed(own[i], done[other], rises[i] * length, own_land[i] - done_land[other]);
                    }
                }
                for step in columns.clone() {
                    let i = if before < row { step } else { width - 1 - step };
                    let other = if before < row { i - 1 } else { i + 1 };
                    own[i] = relaxed(own[i], own[other], rises[i], own_land[i] - own_land[other]);
                }
            }
        },
    );
}

/// The nodes whose smooth surface passes nearly through those of `raster`, and so keeps its ridges and valleys.
/// The outermost nodes stay as they are.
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
