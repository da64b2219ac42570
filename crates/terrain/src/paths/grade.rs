//! A road's vertical profile: heights that stay near the ground, are smooth, and never climb more steeply than its
//! grade.
//!
//! If two profiles keep to a grade, so do their maximum, their minimum and their mean. The result is built from such
//! profiles with only those three operations, so it keeps to the grade too.

use timberline_core::math::{fast_clamp, fast_max, fast_min, lerp};

/// Bumps shorter than about this many metres are smoothed away.
const SMOOTHING_LENGTH: f32 = 12.0;

/// The constraints at one point of a road's centre line.
#[derive(Clone, Copy)]
pub struct Station {
    /// The height of the ground, in metres.
    pub ground: f32,
    /// Whether the road should meet the ground here, as far as its grade allows.
    pub is_pinned: bool,
    /// The lowest height that the road may have here, in metres.
    pub min_height: f32,
}

/// The lowest profile that keeps to `grade` and is nowhere below `heights`. `steps` has the distances between
/// neighbouring points, in metres.
fn upper_envelope(heights: impl Iterator<Item = f32>, steps: &[f32], grade: f32) -> Vec<f32> {
    let mut heights: Vec<_> = heights.collect();
    for (index, step) in steps.iter().enumerate() {
        heights[index + 1] = fast_max(heights[index + 1], heights[index] - grade * step);
    }
    for (index, step) in steps.iter().enumerate().rev() {
        heights[index] = fast_max(heights[index], heights[index + 1] - grade * step);
    }
    heights
}

/// The highest profile that keeps to `grade` and is nowhere above `heights`.
fn lower_envelope(heights: impl Iterator<Item = f32>, steps: &[f32], grade: f32) -> Vec<f32> {
    upper_envelope(heights.map(|height| -height), steps, grade).into_iter().map(|height| -height).collect()
}

/// Applies an exponential filter forward and then backward. The two passes lag in opposite directions, so a steady
/// climb stays where it is.
fn smoothed(mut heights: Vec<f32>, steps: &[f32]) -> Vec<f32> {
    let weight = |step: f32| step / (step + SMOOTHING_LENGTH);
    for (index, &step) in steps.iter().enumerate() {
        heights[index + 1] = lerp(heights[index], heights[index + 1], weight(step));
    }
    for (index, &step) in steps.iter().enumerate().rev() {
        heights[index] = lerp(heights[index + 1], heights[index], weight(step));
    }
    heights
}

/// The road's height at each station. `steps` has the distances between stations in metres, and `grade` is the greatest
/// rise per metre. At least one station must be pinned.
pub fn profile(stations: &[Station], steps: &[f32], grade: f32) -> Vec<f32> {
    let ground = smoothed(stations.iter().map(|station| fast_max(station.ground, station.min_height)).collect(), steps);
    let filled = upper_envelope(ground.iter().copied(), steps, grade);
    let cut = lower_envelope(ground.iter().copied(), steps, grade);

    let pinned =
        |otherwise: f32| stations.iter().map(move |station| if station.is_pinned { station.ground } else { otherwise });
    let lowest = upper_envelope(pinned(f32::MIN), steps, grade);
    let highest = lower_envelope(pinned(f32::MAX), steps, grade);
    let min_heights = upper_envelope(stations.iter().map(|station| station.min_height), steps, grade);
    let height = |index: usize| {
        // Where the grade cannot join two pinned stations, the road misses both by the same amount.
        let between = 0.5 * (lowest[index] + highest[index]);
        let balanced = 0.5 * (filled[index] + cut[index]);
        let within_pins = fast_clamp(balanced, fast_min(lowest[index], between), fast_max(highest[index], between));
        fast_max(within_pins, min_heights[index])
    };
    (0..stations.len()).map(height).collect()
}
