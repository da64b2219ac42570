//! Decides where a road runs on a bridge: over water, and wherever it would otherwise need a tall embankment.

use crate::paths::settings::BridgeKind;
use glam::DVec2;
use std::ops::Range;
use timberline_core::math::{fast_max, fast_min, lerp};

/// A bridge's deck lies at least this many metres above the water.
pub const CLEARANCE: f32 = 2.0;

/// A road runs on a bridge where it would need an embankment of this many metres.
const MAX_EMBANKMENT: f32 = 8.0;
/// A bridge reaches to where the road is this many metres above the ground.
pub const ABUTMENT_HEIGHT: f32 = 1.5;

/// A dip counts as a ravine if it is no more than twice this many points of the line wide, which is about 160 m.
const RAVINE_HALF_WIDTH: usize = 40;
/// A ravine is also at least this deep for each point of its width. A road follows a gentler dip.
const MIN_RAVINE_DEPTH_PER_POINT: f32 = 0.25;

/// One point of a bridge's centre line.
#[derive(Clone, Copy)]
pub struct DeckPoint {
    pub position: DVec2,
    /// The unit direction of the road.
    pub heading: DVec2,
    /// The height of the road's surface, in metres.
    pub level: f32,
    /// The height of the ground or of the bed under it, in metres.
    pub ground: f32,
}

/// The part of one bridge that lies in some area.
pub struct BridgePiece {
    pub kind: BridgeKind,
    /// Half the width of the deck, in metres.
    pub half_width: f32,
    /// The piece's points, about 2 m apart. There are at least two.
    pub points: Vec<DeckPoint>,
    /// The index of the first of them among the points of the whole bridge.
    pub first: usize,
    /// The number of segments in the whole bridge.
    pub bridge_segments: usize,
    /// The greatest height of the whole bridge above the ground, in metres.
    pub bridge_height: f32,
    /// The runs of the whole bridge's points that lie over another road or a pad, where no pier may stand.
    pub overpasses: Vec<Range<usize>>,
}

/// The ranges of consecutive entries that are true.
pub fn true_runs(flags: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    flags.chunk_by(|a, b| a == b).filter_map(move |run| {
        end += run.len();
        run[0].then_some(end - run.len()..end)
    })
}

/// The ground along a road with its ravines filled to their rims, so that the road keeps its height across them. The
/// filling is a morphological closing.
pub fn with_ravines_filled(ground: &[f32]) -> Vec<f32> {
    let filter = |values: &[f32], choose: fn(f32, f32) -> f32| -> Vec<f32> {
        let window =
            |at: usize| &values[at.saturating_sub(RAVINE_HALF_WIDTH)..values.len().min(at + RAVINE_HALF_WIDTH + 1)];
        (0..values.len()).map(|at| window(at).iter().copied().fold(values[at], choose)).collect()
    };
    let closed = filter(&filter(ground, fast_max), fast_min);
    let is_dip: Vec<_> = closed.iter().zip(ground).map(|(closed, ground)| closed > ground).collect();
    let mut filled = ground.to_vec();
    for dip in true_runs(&is_dip) {
        let depth = dip.clone().map(|at| closed[at] - ground[at]).fold(0.0, fast_max);
        let has_both_rims = dip.start > 0 && dip.end < ground.len();
        if has_both_rims && depth >= MAX_EMBANKMENT.max(MIN_RAVINE_DEPTH_PER_POINT * dip.len() as f32) {
            filled[dip.clone()].copy_from_slice(&closed[dip]);
        }
    }
    filled
}

/// What lies under one point of a road.
pub struct Crossing {
    /// The road's height above the ground, in metres.
    pub height: f32,
    /// Whether there is water below, or a road that this one passes over.
    pub needs_bridge: bool,
    /// Whether the point lies on a pad or on another road, which a bridge's parapets would block.
    pub is_built_on: bool,
}

/// Whether each segment of a road is on a bridge. Each bridge is lengthened by `approach` points at both ends, so that
/// the foot of the embankment there stays out of what it spans.
pub fn bridged_segments(crossings: &[Crossing], approach: usize) -> Vec<bool> {
    let is_raised: Vec<_> = crossings.iter().map(|at| at.needs_bridge || at.height > ABUTMENT_HEIGHT).collect();
    let mut is_bridged = vec![false; crossings.len()];
    for run in true_runs(&is_raised) {
        if crossings[run.clone()].iter().any(|at| at.needs_bridge || at.height >= MAX_EMBANKMENT) {
            let is_free = |at: &&Crossing| !at.is_built_on;
            let before = crossings[..run.start].iter().rev().take(approach).take_while(is_free).count();
            let after = crossings[run.end..].iter().take(approach).take_while(is_free).count();
            is_bridged[run.start - before..run.end + after].fill(true);
        }
    }
    is_bridged.windows(2).map(|ends| ends[0] && ends[1]).collect()
}

/// Raises a deck to the straight line between its ends, wherever it sags below that. `steps` are its segments' lengths.
pub fn remove_sag(levels: &mut [f32], steps: &[f32]) {
    let [first, last] = [levels[0], levels[steps.len()]];
    let length: f32 = steps.iter().sum();
    let mut distance = 0.0;
    for (level, step) in levels[1..steps.len()].iter_mut().zip(steps) {
        distance += step;
        *level = fast_max(*level, lerp(first, last, distance / length));
    }
}
