//! The heights along a road: near the ground's, smooth, and never steeper than its grade.
//!
//! The higher, the lower and the mean of two profiles that keep to a grade keep to it too. Every step here is one of those.

use timberline_core::math::{larger, lerp, limit, smaller};

/// Bumps shorter than about this many metres are smoothed away.
const SMOOTHING: f32 = 12.0;

/// What a road finds at one of its points.
#[derive(Clone, Copy)]
pub struct Station {
    pub ground: f32,
    /// The road should meet the ground here, if its grade allows.
    pub is_pinned: bool,
    /// It may be no lower than this.
    pub floor: f32,
}

/// The lowest profile that keeps to `grade` and is nowhere under `heights`. `steps` are the distances between them.
fn draped(heights: impl Iterator<Item = f32>, steps: &[f32], grade: f32) -> Vec<f32> {
    let mut heights: Vec<_> = heights.collect();
    for (index, step) in steps.iter().enumerate() {
        heights[index + 1] = larger(heights[index + 1], heights[index] - grade * step);
    }
    for (index, step) in steps.iter().enumerate().rev() {
        heights[index] = larger(heights[index], heights[index + 1] - grade * step);
    }
    heights
}

/// The highest that is nowhere over them.
fn propped(heights: impl Iterator<Item = f32>, steps: &[f32], grade: f32) -> Vec<f32> {
    draped(heights.map(|height| -height), steps, grade).into_iter().map(|height| -height).collect()
}

/// Each pass lags the other way, so a steady climb stays where it is.
fn smoothed(mut heights: Vec<f32>, steps: &[f32]) -> Vec<f32> {
    let share = |step: f32| step / (step + SMOOTHING);
    for (index, &step) in steps.iter().enumerate() {
        heights[index + 1] = lerp(heights[index], heights[index + 1], share(step));
    }
    for (index, &step) in steps.iter().enumerate().rev() {
        heights[index] = lerp(heights[index + 1], heights[index], share(step));
    }
    heights
}

/// `grade` is the rise per metre. At least one station must be pinned.
pub fn profile(stations: &[Station], steps: &[f32], grade: f32) -> Vec<f32> {
    let ground = smoothed(stations.iter().map(|station| larger(station.ground, station.floor)).collect(), steps);
    let filled = draped(ground.iter().copied(), steps, grade);
    let cut = propped(ground.iter().copied(), steps, grade);

    let pinned =
        |otherwise: f32| stations.iter().map(move |station| if station.is_pinned { station.ground } else { otherwise });
    let lowest = draped(pinned(f32::MIN), steps, grade);
    let highest = propped(pinned(f32::MAX), steps, grade);
    let floors = draped(stations.iter().map(|station| station.floor), steps, grade);
    let height = |index: usize| {
        // Where two pins cannot both be met, each is missed alike.
        let between = 0.5 * (lowest[index] + highest[index]);
        let balanced = 0.5 * (filled[index] + cut[index]);
        larger(limit(balanced, smaller(lowest[index], between), larger(highest[index], between)), floors[index])
    };
    (0..stations.len()).map(height).collect()
}
