//! Finds a route for a road that keeps to its grade with little digging, and so climbs a steep slope in switchbacks.
//!
//! The method is Dijkstra's search over pairs of a lattice node and the heading that it is reached with, after Galin
//! and others, "Procedural Generation of Roads".

use super::settings::{GroundPath, MAX_LENGTH, MAX_POINTS};
use crate::area::{Area, PointSubset, SamplePoints, axis};
use glam::{DVec2, IVec2};
use std::{cmp::Reverse, collections::BinaryHeap};
use timberline_core::portable::Portable;

/// The number of lattice nodes along the longer side of the searched area.
const NODES_PER_SIDE: f64 = 190.0;
/// The least distance between lattice nodes, in metres.
const MIN_SPACING: f64 = 5.0;
/// The most nodes that one step of the search moves along x or along z.
const LONGEST_STEP: i32 = 4;
/// The least length of one step of the search, in node spacings.
const SHORTEST_STEP: f64 = 2.8;

/// The search allows only this fraction of the road's grade, because the smooth curve through the route cuts its
/// corners and so is steeper.
const SEARCH_GRADE_FRACTION: f32 = 0.85;

// A metre of road costs 1, plus each of these penalties.
/// The penalty for climbing at twice the grade.
const STEEPNESS_COST: f32 = 60.0;
/// The penalty for crossing a bump or a dip of one metre.
const BUMP_COST: f32 = 0.5;
/// The penalty for lying on a slope of 45°.
const HILLSIDE_COST: f32 = 3.0;
/// The penalty for lying in water.
const WATER_COST: f32 = 25.0;

/// The cost of a turn, in metres of road per square radian.
const TURN_COST: f32 = 45.0;
/// The sharpest turn between two steps, in radians.
const SHARPEST_TURN: f64 = 1.75;

/// Gives the height of the ground at each point, and the height of the water over it. On dry ground the two are the
/// same.
pub type HeightSampler<'a> = &'a dyn Fn(SamplePoints) -> [Vec<f32>; 2];

/// The lattice that the search runs on.
struct CostGrid {
    /// The position of the north-west node, in metres.
    origin: DVec2,
    spacing: f64,
    size: IVec2,
    /// The height of the ground at each node, or of the water over it.
    heights: Vec<f32>,
    /// The penalty per metre at each node, for its water and its slope.
    penalties: Vec<f32>,
}

impl CostGrid {
    fn new(area: Area, sample_heights: HeightSampler) -> Self {
        let spacing = (area.size().max_element() / NODES_PER_SIDE).max(MIN_SPACING);
        let size = (area.size() / spacing).ceil().as_ivec2() + 1;
        let [xs, zs] = [0, 1].map(|along| axis(area.min[along], spacing, size[along] as usize));
        let [ground, heights] = sample_heights(SamplePoints::Grid { xs: &xs, zs: &zs });
        let penalty = |index: usize| {
            let rise =
                |step: usize| heights.get(index + step).map_or(0.0, |next| (next - heights[index]) / spacing as f32);
            let east = if (index + 1).is_multiple_of(xs.len()) { 0.0 } else { rise(1) };
            HILLSIDE_COST * (east * east + rise(xs.len()).powi(2))
                + WATER_COST * f32::from(heights[index] > ground[index])
        };
        Self { origin: area.min, spacing, size, penalties: (0..heights.len()).map(penalty).collect(), heights }
    }

    fn nearest(&self, point: DVec2) -> IVec2 {
        ((point - self.origin) / self.spacing).round().as_ivec2().clamp(IVec2::ZERO, self.size - 1)
    }

    fn index(&self, node: IVec2) -> usize {
        (node.y * self.size.x + node.x) as usize
    }

    /// The cost of taking `step` from the node `from`, or `None` if the step leaves the lattice.
    fn cost(&self, from: IVec2, step: IVec2, grade: f32) -> Option<f32> {
        let to = from + step;
        if to.cmplt(IVec2::ZERO).any() || to.cmpge(self.size).any() {
            return None;
        }
        let [start, near, far, end] = [from, from + step / 2, to - step / 2, to].map(|node| self.index(node));
        let length = (step.as_dvec2().length() * self.spacing) as f32;
        let excess = ((self.heights[end] - self.heights[start]).abs() / (length * grade) - 1.0).max(0.0);
        let bump = 0.5 * (self.heights[near] + self.heights[far] - self.heights[start] - self.heights[end]).abs();
        let penalty = (self.penalties[near] + self.penalties[far] + self.penalties[end]) / 3.0;
        Some(length * (1.0 + STEEPNESS_COST * excess + BUMP_COST * bump + penalty))
    }
}

/// The offsets from a node to the nodes that one step can reach. A heading is an index into this list.
fn steps() -> Vec<IVec2> {
    let reach = || -LONGEST_STEP..=LONGEST_STEP;
    let all = reach().flat_map(|z| reach().map(move |x| IVec2::new(x, z)));
    all.filter(|step| (SHORTEST_STEP..f64::from(LONGEST_STEP) + 0.5).contains(&step.as_dvec2().length())).collect()
}

/// Whether a straight road that keeps to `grade` would need too deep a cutting or too high an embankment somewhere.
fn needs_bends(from: DVec2, to: DVec2, grade: f32, sample_heights: HeightSampler) -> bool {
    const SAMPLES: usize = 24;
    /// The most cut and fill together that a straight road may need, in metres.
    const MAX_CUT_AND_FILL: f32 = 14.0;
    let line: PointSubset = (0..=SAMPLES).map(|step| from.lerp(to, step as f64 / SAMPLES as f64)).collect();
    let [_, heights] = sample_heights(line.points());
    let climb = grade * from.distance(to) as f32 / SAMPLES as f32;
    let is_too_steep = |first: usize, second: usize| {
        (heights[second] - heights[first]).abs() > climb * (second - first) as f32 + MAX_CUT_AND_FILL
    };
    (0..=SAMPLES).any(|second| (0..second).any(|first| is_too_steep(first, second)))
}

/// A copy of `path` with switchbacks added wherever it is too steep. Returns `None` if the result would leave the
/// world, or exceed the limits on a path's length and number of points.
pub fn with_switchbacks(path: &GroundPath, sample_heights: HeightSampler) -> Option<GroundPath> {
    let grade = path.grade / 100.0;
    let mut points: Vec<_> = path.points.first().copied().into_iter().collect();
    for [from, to] in path.legs() {
        let route = if needs_bends(from, to, grade, sample_heights) {
            find_route(from, to, grade, sample_heights)
        } else {
            vec![from, to]
        };
        points.extend(route[1..route.len() - 1].iter().map(|point| point.round().to_array()));
        points.push(to.into());
    }
    if path.is_loop() {
        points.pop();
    }
    let winding = GroundPath { points, ..path.clone() };
    let is_inside =
        winding.points.as_flattened().iter().all(|along| along.abs() <= timberline_core::settings::WORLD_HALF_EXTENT);
    (is_inside && winding.points.len() <= MAX_POINTS && winding.length() <= MAX_LENGTH).then_some(winding)
}

/// The points of the cheapest route between `from` and `to`, including both. `grade` is the greatest rise per metre.
fn find_route(from: DVec2, to: DVec2, grade: f32, sample_heights: HeightSampler) -> Vec<DVec2> {
    let [_, ends] = sample_heights(SamplePoints::Points { xs: &[from.x, to.x], zs: &[from.y, to.y] });
    let length_at_grade = f64::from((ends[1] - ends[0]).abs() / grade);
    let margin = (0.45 * from.distance(to)).max(0.15 * length_at_grade).max(60.0);
    let grid = CostGrid::new(Area::bounding([from, to]).grown(margin), sample_heights);
    let nodes = cheapest_route(&grid, grid.nearest(from), grid.nearest(to), SEARCH_GRADE_FRACTION * grade);
    // The two nodes at each end are dropped, since they would make kinks beside the exact end points.
    let inner = nodes.iter().skip(2).take(nodes.len().saturating_sub(4));
    let between = inner.map(|node| grid.origin + node.as_dvec2() * grid.spacing);
    let route: Vec<_> = [from].into_iter().chain(between).chain([to]).collect();
    simplify(&route, 0.4 * grid.spacing)
}

/// The nodes of the cheapest route from `start` to `goal`. The list is empty if there is no route.
fn cheapest_route(grid: &CostGrid, start: IVec2, goal: IVec2, grade: f32) -> Vec<IVec2> {
    let steps = steps();
    let turns_after = |step: &IVec2| -> Vec<(usize, f32)> {
        let angle_to = |next: &IVec2| {
            let lengths = f64::from(step.length_squared() * next.length_squared()).sqrt();
            (f64::from(step.dot(*next)) / lengths).clamp(-1.0, 1.0).portable_acos()
        };
        steps
            .iter()
            .map(angle_to)
            .enumerate()
            .filter(|(_, angle)| *angle <= SHARPEST_TURN)
            .map(|(next, angle)| (next, TURN_COST * (angle * angle) as f32))
            .collect()
    };
    let turns: Vec<_> = steps.iter().map(turns_after).collect();
    let state = |node: IVec2, heading: usize| grid.index(node) * steps.len() + heading;
    // For each state: the lowest cost found so far, and the heading of the state that it was reached from.
    let mut best = vec![(f32::INFINITY, None); grid.heights.len() * steps.len()];
    // Costs are queued as their bits, since positive floats sort as their bits do.
    let mut open = BinaryHeap::new();
    for heading in 0..steps.len() {
        best[state(start, heading)].0 = 0.0;
        open.push(Reverse((0, start.to_array(), heading)));
    }
    let mut step_costs: Vec<Option<Vec<Option<f32>>>> = vec![None; grid.heights.len()];
    while let Some(Reverse((cost, node, heading))) = open.pop() {
        let node = IVec2::from(node);
        let cost = f32::from_bits(cost);
        if node == goal {
            let before =
                |&(node, heading): &(IVec2, usize)| Some((node - steps[heading], best[state(node, heading)].1?));
            let mut nodes: Vec<_> =
                std::iter::successors(Some((node, heading)), before).map(|(node, _)| node).collect();
            nodes.reverse();
            return nodes;
        }
        if cost > best[state(node, heading)].0 {
            continue;
        }
        let costs = step_costs[grid.index(node)]
            .get_or_insert_with(|| steps.iter().map(|&step| grid.cost(node, step, grade)).collect());
        for &(next, turn) in &turns[heading] {
            let Some(step) = costs[next] else { continue };
            let reached = node + steps[next];
            let total = cost + step + turn;
            if total < best[state(reached, next)].0 {
                best[state(reached, next)] = (total, Some(heading));
                open.push(Reverse((total.to_bits(), reached.to_array(), next)));
            }
        }
    }
    Vec::new()
}

/// Simplifies a polyline by the Ramer-Douglas-Peucker algorithm. It drops the points that lie within `tolerance` metres
/// of the line through the rest.
fn simplify(points: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let [first, inner @ .., last] = points else { return points.to_vec() };
    let chord = *last - *first;
    let off_chord = |point: &DVec2| {
        let along = (*point - *first).dot(chord) / chord.length_squared().max(1e-9);
        point.distance(*first + chord * along.clamp(0.0, 1.0))
    };
    match inner.iter().map(off_chord).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((furthest, distance)) if distance > tolerance => {
            let mut kept = simplify(&points[..furthest + 2], tolerance);
            kept.pop();
            kept.extend(simplify(&points[furthest + 1..], tolerance));
            kept
        }
        _ => vec![*first, *last],
    }
}
