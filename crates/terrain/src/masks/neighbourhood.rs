//! The channels that depend on the land around a point: curvature, shade, and the distances to water and to paths.
//!
//! Each takes the `spacing` of the points, in metres. Its lattice is never finer than that, so a distant tile costs no
//! more than a near one.

use super::{
    channel::{SHADING_REACH, SUN_DIRECTIONS, curvature_of},
    lattice::{Lattice, interpolated},
};
use crate::{Terrain, area::SamplePoints};
use glam::Vec3Swizzles;
use timberline_core::math::{fast_max, fast_min, saturate};

/// The most nodes from the centre to the ring that curvature compares it with.
const RING_NODES: f32 = 3.0;
/// The most nodes within the reach of the sun's shading, and of the distance to water.
const SHADING_NODES: f32 = 16.0;
const DISTANCE_NODES: f32 = 32.0;

/// A shadow's edge is soft over this difference in slope between the horizon and the sun.
const PENUMBRA: f32 = 0.2;

/// The step of a lattice that has at most `nodes` within `reach` metres, and the number of nodes that then lie within
/// it.
fn step_and_nodes(reach: f32, nodes: f32, spacing: f32) -> (f32, usize) {
    let step = fast_max(reach / nodes, spacing);
    (step, ((reach / step).round() as usize).max(1))
}

pub fn curvature(terrain: &Terrain, points: SamplePoints, spacing: f32, scale: f32) -> Vec<f32> {
    let (step, radius) = step_and_nodes(scale / 2.0, RING_NODES, spacing);
    let straight = radius as isize;
    let diagonal = (straight - 1).max(1);
    // The centre is blurred too where there is room, which leaves out bumps that are much smaller than the scale.
    let blur = straight / RING_NODES as isize;
    interpolated(points, step.into(), radius, &|lattice| {
        let heights = terrain.heights(lattice.points());
        lattice.map_inner(radius, |index| {
            // The mean of four nodes around this one, measured from its height.
            let around = |east: isize, south: isize| {
                let turned = [(east, south), (-south, east), (-east, -south), (south, -east)];
                let rise = |(east, south)| heights[lattice.neighbour(index, east, south)] - heights[index];
                turned.map(rise).iter().sum::<f32>() / 4.0
            };
            let ring = (around(straight, 0) + around(diagonal, diagonal)) / 2.0;
            curvature_of(0.6 * around(blur, 0) - ring, radius as f32 * step)
        })
    })
}

/// The share of a day's sunlight that the land around each point lets through.
pub fn unshaded_share(terrain: &Terrain, points: SamplePoints, spacing: f32) -> Vec<f32> {
    let (step, reach) = step_and_nodes(SHADING_REACH, SHADING_NODES, spacing);
    let total_light: f32 = SUN_DIRECTIONS.iter().map(|sun| sun.y).sum();
    // For each direction: the nodes on the way to the sun, each with its distance in metres.
    let rays = SUN_DIRECTIONS.map(|sun| {
        let node = |count: usize| (sun.xz().normalize() * count as f32).round();
        (1..=reach).map(node).map(|node| (node.x as isize, node.y as isize, node.length() * step)).collect::<Vec<_>>()
    });
    interpolated(points, step.into(), reach, &|lattice| {
        let heights = terrain.heights(lattice.points());
        lattice.map_inner(reach, |index| {
            let rise = |&(east, south, distance): &(isize, isize, f32)| {
                (heights[lattice.neighbour(index, east, south)] - heights[index]) / distance
            };
            let light = SUN_DIRECTIONS.iter().zip(&rays).map(|(sun, ray)| {
                let horizon = ray.iter().map(rise).fold(0.0, fast_max);
                sun.y * saturate((sun.y / sun.xz().length() - horizon) / PENUMBRA + 0.5)
            });
            light.sum::<f32>() / total_light
        })
    })
}

pub fn water_distances(terrain: &Terrain, points: SamplePoints, spacing: f32, reach: f32) -> Vec<f32> {
    let (step, nodes) = step_and_nodes(reach, DISTANCE_NODES, spacing);
    let margin = nodes + 1;
    interpolated(points, step.into(), margin, &|lattice| {
        let in_columns = nodes_to_water_in_columns(&wet_nodes(terrain, lattice), lattice.xs.len(), margin + 1);
        lattice.map_inner(margin, |index| {
            let squared = |other: usize| other.abs_diff(index).pow(2) + in_columns[other].pow(2);
            let nearest = (index - margin..=index + margin).map(squared).min().unwrap_or_default();
            // The shore lies about halfway between a wet node and a dry one.
            fast_min(fast_max((nearest as f32).sqrt() - 0.5, 0.0) * step, reach)
        })
    })
}

fn wet_nodes(terrain: &Terrain, lattice: &Lattice) -> Vec<bool> {
    let [grounds, surfaces] = terrain.heights_and_water(lattice.points());
    let is_under_water = |(&ground, surface): (&f32, f32)| ground < fast_max(surface, terrain.sea_level());
    let mut is_wet: Vec<_> = grounds.iter().zip(surfaces).map(is_under_water).collect();
    // A stream may be narrow enough to pass between the nodes.
    terrain.each_river(lattice.points().area(), |river| {
        for ends in river.points.windows(2) {
            let [from, to] = [ends[0].position, ends[1].position];
            let count = (2.0 * from.distance(to) / lattice.step).ceil().max(1.0);
            let along = (0..count as usize).map(|number| from.lerp(to, number as f64 / count));
            along.filter_map(|point| lattice.nearest(point)).for_each(|node| is_wet[node] = true);
        }
    });
    is_wet
}

/// For each node, the number of rows to the nearest wet node in its own column, or `most` if that is further.
fn nodes_to_water_in_columns(is_wet: &[bool], columns: usize, most: usize) -> Vec<usize> {
    let mut counts: Vec<_> = is_wet.iter().map(|&is_wet| if is_wet { 0 } else { most }).collect();
    for index in columns..counts.len() {
        counts[index] = counts[index].min(counts[index - columns] + 1);
    }
    for index in (columns..counts.len()).rev() {
        counts[index - columns] = counts[index - columns].min(counts[index] + 1);
    }
    counts
}

pub fn path_distances(terrain: &Terrain, points: SamplePoints, reach: f32) -> Vec<f32> {
    let mut distances = vec![reach; points.count()];
    for road in terrain.earthworks().roads_in(points.area().grown(reach.into())) {
        let half_width = road.settings.half_width();
        for (index, nearest) in road.points_within(points, reach + half_width) {
            distances[index] = fast_min(distances[index], fast_max(nearest.distance - half_width, 0.0));
        }
    }
    distances
}
