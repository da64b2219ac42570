//! Finds a way for a road that keeps to its grade with little digging, and so winds up a steep slope.
//!
//! It is Dijkstra's search over a lattice's nodes and the headings that they are reached with, after Galin and others'
//! "Procedural Generation of Roads".

use super::settings::{GroundPath, MAX_LENGTH, MAX_POINTS};
use crate::area::{Area, PointSubset, SamplePoints, axis};
use glam::{DVec2, IVec2};
use std::{cmp::Reverse, collections::BinaryHeap};
use timberline_core::portable::Portable;

/// Nodes along the longer side of the searched area.
const NODES: f64 = 190.0;
/// No two are nearer than this, in metres.
const LEAST_SPACING: f64 = 5.0;
/// A step goes at most this many nodes along x and along z, and at least the second in all.
const LONGEST_STEP: i32 = 4;
const SHORTEST_STEP: f64 = 2.8;

/// The way is sought at this share of the grade, since the line through it cuts the corners.
const GRADE_USED: f32 = 0.85;

/// What a metre costs besides its length: at twice the grade, on a bump of a metre, on a slope of 45°, and in water.
const STEEPNESS_COST: f32 = 60.0;
const BUMP_COST: f32 = 0.5;
const HILLSIDE_COST: f32 = 3.0;
const WATER_COST: f32 = 25.0;
/// A turn costs this many metres per square radian, and is no sharper than the second, in radians.
const TURN_COST: f32 = 45.0;
const SHARPEST_TURN: f64 = 1.75;

/// The ground's heights, and those of the water over it.
pub type Surveyor<'a> = &'a dyn Fn(SamplePoints) -> [Vec<f32>; 2];

struct SurveyedLand {
    first: DVec2,
    spacing: f64,
    size: IVec2,
    heights: Vec<f32>,
    /// What a metre costs at each node, for its water and its slope.
    tolls: Vec<f32>,
}

impl SurveyedLand {
    fn new(area: Area, survey: Surveyor) -> Self {
        let spacing = (area.size().max_element() / NODES).max(LEAST_SPACING);
        let size = (area.size() / spacing).ceil().as_ivec2() + 1;
        let [xs, zs] = [0, 1].map(|along| axis(area.min[along], spacing, size[along] as usize));
        let [ground, heights] = survey(SamplePoints::Grid { xs: &xs, zs: &zs });
        let toll = |index: usize| {
            let rise =
                |step: usize| heights.get(index + step).map_or(0.0, |next| (next - heights[index]) / spacing as f32);
            let east = if (index + 1).is_multiple_of(xs.len()) { 0.0 } else { rise(1) };
            HILLSIDE_COST * (east * east + rise(xs.len()).powi(2))
                + WATER_COST * f32::from(heights[index] > ground[index])
        };
        Self { first: area.min, spacing, size, tolls: (0..heights.len()).map(toll).collect(), heights }
    }

    fn nearest(&self, point: DVec2) -> IVec2 {
        ((point - self.first) / self.spacing).round().as_ivec2().clamp(IVec2::ZERO, self.size - 1)
    }

    fn index(&self, node: IVec2) -> usize {
        (node.y * self.size.x + node.x) as usize
    }

    /// None if the step leaves the area.
    fn cost(&self, from: IVec2, step: IVec2, grade: f32) -> Option<f32> {
        let to = from + step;
        (to.cmpge(IVec2::ZERO).all() && to.cmplt(self.size).all()).then_some(())?;
        let [start, near, far, end] = [from, from + step / 2, to - step / 2, to].map(|node| self.index(node));
        let length = (step.as_dvec2().length() * self.spacing) as f32;
        let excess = ((self.heights[end] - self.heights[start]).abs() / (length * grade) - 1.0).max(0.0);
        let bump = 0.5 * (self.heights[near] + self.heights[far] - self.heights[start] - self.heights[end]).abs();
        let toll = (self.tolls[near] + self.tolls[far] + self.tolls[end]) / 3.0;
        Some(length * (1.0 + STEEPNESS_COST * excess + BUMP_COST * bump + toll))
    }
}

fn steps() -> Vec<IVec2> {
    let reach = || -LONGEST_STEP..=LONGEST_STEP;
    let all = reach().flat_map(|z| reach().map(move |x| IVec2::new(x, z)));
    all.filter(|step| (SHORTEST_STEP..f64::from(LONGEST_STEP) + 0.5).contains(&step.as_dvec2().length())).collect()
}

/// Whether a straight road that keeps to `grade` would lie deep under the ground somewhere, or high over it.
fn needs_bends(from: DVec2, to: DVec2, grade: f32, survey: Surveyor) -> bool {
    const SAMPLES: usize = 24;
    /// In metres, cut and fill together.
    const BEARABLE: f32 = 14.0;
    let line: PointSubset = (0..=SAMPLES).map(|step| from.lerp(to, step as f64 / SAMPLES as f64)).collect();
    let [_, heights] = survey(line.places());
    let climb = grade * from.distance(to) as f32 / SAMPLES as f32;
    let is_too_steep = |first: usize, second: usize| {
        (heights[second] - heights[first]).abs() > climb * (second - first) as f32 + BEARABLE
    };
    (0..=SAMPLES).any(|second| (0..second).any(|first| is_too_steep(first, second)))
}

/// `path`, winding wherever it is too steep. None if it would then pass a path's limits.
pub fn wound(path: &GroundPath, survey: Surveyor) -> Option<GroundPath> {
    let grade = path.grade / 100.0;
    let mut points: Vec<_> = path.points.first().copied().into_iter().collect();
    for pair in path.points.windows(2) {
        let [from, to] = [pair[0], pair[1]].map(DVec2::from);
        let way = if needs_bends(from, to, grade, survey) { find_way(from, to, grade, survey) } else { vec![from, to] };
        points.extend(way[1..way.len() - 1].iter().map(|point| point.round().to_array()));
        points.push(pair[1]);
    }
    let wound = GroundPath { points, ..path.clone() };
    let is_inside =
        wound.points.as_flattened().iter().all(|along| along.abs() <= timberline_core::settings::WORLD_REACH);
    (is_inside && wound.points.len() <= MAX_POINTS && wound.length() <= MAX_LENGTH).then_some(wound)
}

/// Points from `from` to `to`, both included. `grade` is the rise per metre.
fn find_way(from: DVec2, to: DVec2, grade: f32, survey: Surveyor) -> Vec<DVec2> {
    let [_, ends] = survey(SamplePoints::Points { xs: &[from.x, to.x], zs: &[from.y, to.y] });
    let needed = f64::from((ends[1] - ends[0]).abs() / grade);
    let margin = (0.45 * from.distance(to)).max(0.15 * needed).max(60.0);
    let land = SurveyedLand::new(Area::around([from, to]).grown(margin), survey);
    let nodes = cheapest(&land, land.nearest(from), land.nearest(to), GRADE_USED * grade);
    // The nodes next to its ends would make kinks there.
    let inner = nodes.iter().skip(2).take(nodes.len().saturating_sub(4));
    let between = inner.map(|node| land.first + node.as_dvec2() * land.spacing);
    let way: Vec<_> = [from].into_iter().chain(between).chain([to]).collect();
    thinned(&way, 0.4 * land.spacing)
}

/// Empty if there is no way.
fn cheapest(land: &SurveyedLand, start: IVec2, goal: IVec2, grade: f32) -> Vec<IVec2> {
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
    let state = |node: IVec2, heading: usize| land.index(node) * steps.len() + heading;
    // For each state: its cost, and the heading of the state before it.
    let mut best = vec![(f32::INFINITY, None); land.heights.len() * steps.len()];
    // Positive floats sort as their bits do.
    let mut open = BinaryHeap::new();
    for heading in 0..steps.len() {
        best[state(start, heading)].0 = 0.0;
        open.push(Reverse((0, start.to_array(), heading)));
    }
    let mut step_costs: Vec<Option<Vec<Option<f32>>>> = vec![None; land.heights.len()];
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
        let costs = step_costs[land.index(node)]
            .get_or_insert_with(|| steps.iter().map(|&step| land.cost(node, step, grade)).collect());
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

/// Without the points that lie within `tolerance` of the line through the rest (Ramer, Douglas and Peucker).
fn thinned(points: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let [first, inner @ .., last] = points else { return points.to_vec() };
    let chord = *last - *first;
    let off_chord = |point: &DVec2| {
        let along = (*point - *first).dot(chord) / chord.length_squared().max(1e-9);
        point.distance(*first + chord * along.clamp(0.0, 1.0))
    };
    match inner.iter().map(off_chord).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((furthest, distance)) if distance > tolerance => {
            let mut kept = thinned(&points[..furthest + 2], tolerance);
            kept.pop();
            kept.extend(thinned(&points[furthest + 1..], tolerance));
            kept
        }
        _ => vec![*first, *last],
    }
}
