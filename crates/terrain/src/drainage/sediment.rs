//! The surface of what the water has dropped: valley floors, fans, deltas and the dams of lakes. It runs on under the
//! hills, and shows wherever the rock is lower.

use super::{
    lakes::Lake,
    raster::Raster,
    valleys::{FLOOR_SLOPE, VALLEY_AREA, Valleys},
};
use glam::Vec2;
use timberline_core::math::{larger, saturate, sin_cos, smaller};

/// Far below all land.
pub const NO_SEDIMENT: f32 = -1e5;

/// A side valley of this many nodes leaves a fan where it joins one so many times as large.
const FAN_AREA: f32 = 8.0;
const FAN_RATIO: f32 = 5.0;
const STEEPEST_FAN: f32 = 0.2;

/// A delta's radius in nodes, per root of the area and with all the sediment; and the limits of that radius.
const DELTA_SIZE: f32 = 0.11;
const SMALLEST_DELTA: f32 = 0.9;
const LARGEST_DELTA: f32 = 6.0;
/// In spacings: how high a delta's apex stands above the water, and how its front falls per node.
const DELTA_HEIGHT: f32 = 0.028;
const DELTA_FRONT: f32 = 0.06;

/// In spacings: how high the land around a lake stands above it, and how far it falls behind.
const SHORE_HEIGHT: f32 = 0.014;
const DAM_FALL: f32 = 0.25;

/// Where a river has built land out into the sea.
pub struct Delta {
    /// The drain in the sea that the river flows into.
    pub mouth: usize,
    /// The way to open water.
    pub heading: Vec2,
    /// In nodes.
    pub radius: f32,
}

pub fn floors(valleys: &Valleys) -> Raster<f32> {
    let mut surface = Raster::filled(valleys.network.uplift.extent, NO_SEDIMENT);
    // Under the hills it follows the water's level, and not a lake's bed.
    let mut plains = valleys.levels.clone();
    for (place, drain) in valleys.network.drains.iter().enumerate() {
        if valleys.area(place) < VALLEY_AREA {
            let risen = plains[drain.receiver as usize] + 1.2 * FLOOR_SLOPE * valleys.uplift.spacing * drain.length;
            plains[place] = smaller(plains[place], risen);
        }
        let under_sea = if valleys.is_sea(place) { DELTA_FRONT * valleys.uplift.spacing } else { 0.0 };
        surface.values[drain.node as usize] = smaller(valleys.ground[place], plains[place]) - under_sea;
    }
    surface
}

/// Spreads a cone from the mouth of each side valley to the main river, and lifts the side stream onto it.
pub fn add_fans(valleys: &mut Valleys, under_lake: &[bool], surface: &mut Raster<f32>) {
    for place in valleys.places() {
        let junction = valleys.receiver(place);
        let is_side_valley =
            valleys.area(place) >= FAN_AREA && valleys.area(junction) >= FAN_RATIO * valleys.area(place);
        if !is_side_valley || under_lake[junction] || valleys.is_sea(junction) {
            continue;
        }
        let floor = valleys.floor_half_width(junction);
        let path: Vec<_> =
            valleys.upstream(place).take(floor as usize + 3).take_while(|&place| !under_lake[place]).collect();
        // A cone from each node of the path. They flatten out by degrees, so that none pops up while a slider moves.
        let mut share = saturate(2.0 * (floor - 0.5));
        for (step, &apex) in path.iter().enumerate() {
            let centre = valleys.positions[apex];
            let radius = larger(centre.distance(valleys.positions[junction]), 0.5);
            let foot = valleys.levels[junction];
            let full_rise = (valleys.levels[apex] - foot) / radius;
            let gentle = 3.0 * (1.0 - full_rise / (STEEPEST_FAN * valleys.uplift.spacing));
            share = smaller(share, smaller(gentle, floor + 1.5 - step as f32));
            if share <= 0.0 {
                break;
            }
            let cone = |distance: f32| foot + share * full_rise * (radius - distance);
            surface.stamp(centre, radius, |height, distance| larger(height, cone(distance)));
            let mut below = foot;
            for &place in &path[..step] {
                below = larger(below, cone(centre.distance(valleys.positions[place])));
                valleys.levels[place] = larger(valleys.levels[place], below);
            }
        }
    }
}

/// Builds land out from each river's mouth in a lake or the sea. Returns the deltas in the sea.
pub fn add_deltas(valleys: &Valleys, under_lake: &[bool], surface: &mut Raster<f32>) -> Vec<Delta> {
    let spacing = valleys.uplift.spacing;
    let is_standing = |place: usize| under_lake[place] || valleys.is_sea(place);
    let mut deltas = Vec::new();
    for place in valleys.places().filter(|&place| valleys.area(place) >= valleys.rivers.source_area()) {
        let mouth = valleys.receiver(place);
        if is_standing(place) || !is_standing(mouth) {
            continue;
        }
        let size = valleys.drainage.sediment * smaller(DELTA_SIZE * valleys.area(place).sqrt(), LARGEST_DELTA);
        let mut radius = smaller(size, 1.5);
        if valleys.is_sea(mouth) && valleys.donors[mouth] == Some(place as u32) {
            let inflow = (valleys.positions[mouth] - valleys.positions[place]).normalize_or(Vec2::X);
            let (heading, room) = way_to_open_water(valleys, valleys.positions[mouth], inflow);
            radius = smaller(size, 0.6 * room);
            deltas.push(Delta { mouth, heading, radius });
        }
        if radius >= SMALLEST_DELTA {
            let level = valleys.levels[mouth];
            surface.stamp(valleys.positions[mouth], radius + 3.0, |height, distance| {
                let top = DELTA_HEIGHT * (1.0 - 0.6 * distance / radius) - DELTA_FRONT * larger(distance - radius, 0.0);
                larger(height, level + top * spacing)
            });
        }
    }
    deltas
}

/// How many nodes of sea lie in a row from `start`.
pub fn open_water(valleys: &Valleys, start: Vec2, heading: Vec2) -> f32 {
    let land = &valleys.network.uplift;
    let is_sea = |&step: &u8| {
        let node = land.extent.first + (start + heading * f32::from(step)).round().as_ivec2();
        land.get(node).is_some_and(|height| height < valleys.uplift.sea_level)
    };
    (1..=9).take_while(is_sea).count() as f32
}

/// The heading with the most sea before it, and the least turn from `inflow`; and how much sea that is.
fn way_to_open_water(valleys: &Valleys, mouth: Vec2, inflow: Vec2) -> (Vec2, f32) {
    let turned = |turn: f32| {
        let (sine, cosine) = sin_cos(turn);
        let heading = inflow.rotate(Vec2::new(cosine, sine));
        (heading, open_water(valleys, mouth, heading))
    };
    let ways = [-1.2, 1.2, -0.8, 0.8, -0.4, 0.4, 0.0].map(turned);
    ways.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((inflow, 0.0))
}

/// Raises whatever around a lake is lower than its water.
pub fn add_shores(valleys: &Valleys, lakes: &[Lake], under_lake: &[bool], surface: &mut Raster<f32>) {
    let extent = surface.extent;
    let mut is_bed = Raster::filled(extent, false);
    for place in valleys.places() {
        is_bed.values[valleys.node(place)] = under_lake[place] || valleys.is_sea(place);
    }
    for lake in lakes {
        for node in lake.squares().overlap(extent).nodes().filter(|&node| !is_bed[node]) {
            let zone = lake.zone_at(node, Vec2::ZERO);
            if zone > 0.0 {
                let height = SHORE_HEIGHT - DAM_FALL * larger(0.15 - zone, 0.0);
                surface[node] = larger(surface[node], lake.level + height * valleys.uplift.spacing);
            }
        }
    }
}
