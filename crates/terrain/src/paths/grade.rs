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
    /// Whether it must meet the ground here even if it then misses other pinned stations.
    pub is_junction: bool,
    /// The lowest height that the road may have here, in metres.
    pub min_height: f32,
}

/// The limits on how a road's height may change from one station to another.
pub struct GradeLimits {
    /// The most that the height may change over each segment, in metres.
    pub rises: Vec<f32>,
    /// The pairs of stations that are one place, and so must have one height.
    pub links: Vec<[usize; 2]>,
}

impl GradeLimits {
    /// The lowest profile that keeps to the limits and is nowhere below `heights`.
    pub fn upper_envelope(&self, heights: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut heights: Vec<_> = heights.collect();
        // Each pass carries the heights through at least one more link.
        for _ in 0..=self.links.len() {
            for (index, rise) in self.rises.iter().enumerate() {
                heights[index + 1] = fast_max(heights[index + 1], heights[index] - rise);
            }
            for (index, rise) in self.rises.iter().enumerate().rev() {
                heights[index] = fast_max(heights[index], heights[index + 1] - rise);
            }
            if self.links.iter().all(|&[a, b]| heights[a] == heights[b]) {
                break;
            }
            for &[a, b] in &self.links {
                heights[a] = fast_max(heights[a], heights[b]);
                heights[b] = heights[a];
            }
        }
        heights
    }

    /// The highest profile that keeps to the limits and is nowhere above `heights`.
    fn lower_envelope(&self, heights: impl Iterator<Item = f32>) -> Vec<f32> {
        self.upper_envelope(heights.map(|height| -height)).into_iter().map(|height| -height).collect()
    }

    /// Moves `heights` as little as is needed to meet the ground at the stations that `is_pin` selects. Where the
    /// limits cannot join two of those, the road misses both by the same amount.
    fn pin(&self, heights: &mut [f32], stations: &[Station], is_pin: fn(&Station) -> bool) {
        let pinned = |otherwise: f32| stations.iter().map(move |at| if is_pin(at) { at.ground } else { otherwise });
        let bounds = self.upper_envelope(pinned(f32::MIN)).into_iter().zip(self.lower_envelope(pinned(f32::MAX)));
        for (height, (lowest, highest)) in heights.iter_mut().zip(bounds) {
            let between = 0.5 * (lowest + highest);
            *height = fast_clamp(*height, fast_min(lowest, between), fast_max(highest, between));
        }
    }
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

/// The road's height at each station. `steps` has the distances between the stations, in metres.
pub fn profile(stations: &[Station], steps: &[f32], limits: &GradeLimits) -> Vec<f32> {
    let ground = smoothed(stations.iter().map(|station| fast_max(station.ground, station.min_height)).collect(), steps);
    let filled = limits.upper_envelope(ground.iter().copied());
    let cut = limits.lower_envelope(ground.iter().copied());
    let mut heights: Vec<_> = filled.into_iter().zip(cut).map(|(filled, cut)| 0.5 * (filled + cut)).collect();
    limits.pin(&mut heights, stations, |station| station.is_pinned);
    limits.pin(&mut heights, stations, |station| station.is_junction);
    let min_heights = limits.upper_envelope(stations.iter().map(|station| station.min_height));
    heights.into_iter().zip(min_heights).map(|(height, min_height)| fast_max(height, min_height)).collect()
}
