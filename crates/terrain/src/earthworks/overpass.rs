//! Turns the junctions that a road's grade cannot reach into overpasses.

use super::bridge::true_runs;
use crate::paths::grade::{GradeLimits, Station};

/// The deck of an overpass lies at least this many metres above the road below.
const OVERPASS_HEIGHT: f32 = 6.5;
/// A road that must stay more than this many metres above a junction passes over it.
const JUNCTION_TOLERANCE: f32 = 0.3;
/// Lifting the road at one junction can take it above the next. This is repeated at most so many times.
const MAX_PASSES: usize = 8;

/// Where a higher junction holds the road above a lower one, changes the lower one's `stations` so that the road clears
/// it. Returns whether each station is such an overpass.
pub fn lift_overpasses(stations: &mut [Station], limits: &GradeLimits) -> Vec<bool> {
    let is_junction: Vec<_> = stations.iter().map(|station| station.is_junction).collect();
    let mut is_overpass = vec![false; stations.len()];
    for _ in 0..MAX_PASSES {
        let held_at = |station: &Station| if station.is_junction { station.ground } else { station.min_height };
        let lowest_levels = limits.upper_envelope(stations.iter().map(held_at));
        let is_missed = |at: usize| !is_overpass[at] && lowest_levels[at] > stations[at].ground + JUNCTION_TOLERANCE;
        let missed: Vec<_> = true_runs(&is_junction).filter(|run| run.clone().all(is_missed)).flatten().collect();
        if missed.is_empty() {
            break;
        }
        for at in missed {
            let min_height = stations[at].ground + OVERPASS_HEIGHT;
            stations[at] = Station { ground: min_height, min_height, is_pinned: false, is_junction: false };
            is_overpass[at] = true;
        }
    }
    is_overpass
}
