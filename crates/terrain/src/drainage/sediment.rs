//! The sediment surface: valley floors, alluvial fans, deltas and the dams of lakes.
//!
//! The surface continues under the hills, and shows wherever the rock is lower.

use super::{
    lakes::Lake,
    raster::Raster,
    valleys::{FLOOR_SLOPE, VALLEY_AREA, Valleys},
};
use glam::Vec2;
use timberline_core::math::{fast_max, fast_min, fast_sin_cos, saturate};

/// The height of the sediment surface where there is no sediment. It is far below all land.
pub const NO_SEDIMENT: f32 = -1e5;

/// The least drainage area, in nodes, of a side valley that leaves a fan.
const LEAST_FAN_AREA: f32 = 8.0;
/// A fan forms only where the main valley drains at least this many times the side valley's area.
const FAN_AREA_RATIO: f32 = 5.0;
/// The slope at which a fan has flattened out to nothing.
const STEEPEST_FAN: f32 = 0.2;

/// A delta's radius in nodes, per square root of the drainage area, with the Sediment setting at 1.
const DELTA_SIZE: f32 = 0.11;
/// The limits of a delta's radius, in nodes.
const SMALLEST_DELTA: f32 = 0.9;
const LARGEST_DELTA: f32 = 6.0;
/// The height of a delta's apex above the water, in spacings.
const DELTA_HEIGHT: f32 = 0.028;
/// The slope of a delta's front.
const DELTA_FRONT_SLOPE: f32 = 0.06;

/// The height of a lake's shore above its water, in spacings.
const SHORE_HEIGHT: f32 = 0.014;
/// How far the ground falls behind a shore, in spacings per unit of the lake's mask.
const DAM_FALL: f32 = 0.25;

/// Open water is looked for up to this many nodes from a river's mouth.
const OPEN_WATER_SEARCH: u8 = 9;

/// Where a river has built land out into the sea.
pub struct Delta {
    /// The entry in the sea that the river flows into.
    pub mouth: usize,
    /// The unit direction toward open water.
    pub heading: Vec2,
    /// The radius, in nodes.
    pub radius: f32,
}

/// The sediment surface of the valley floors, in metres.
pub fn floors(valleys: &Valleys) -> Raster<f32> {
    let mut surface = Raster::filled(valleys.network.uplift.extent, NO_SEDIMENT);
    // Under the hills, the surface rises gently from the water's level, not from a lake's bed.
    let mut plains = valleys.levels.clone();
    for (entry, flow_node) in valleys.network.flow_order.iter().enumerate() {
        if valleys.area(entry) < VALLEY_AREA {
            let risen =
                plains[flow_node.receiver as usize] + 1.2 * FLOOR_SLOPE * valleys.uplift.spacing * flow_node.length;
            plains[entry] = fast_min(plains[entry], risen);
        }
        let under_sea = if valleys.is_sea(entry) { DELTA_FRONT_SLOPE * valleys.uplift.spacing } else { 0.0 };
        surface.values[flow_node.node as usize] = fast_min(valleys.ground[entry], plains[entry]) - under_sea;
    }
    surface
}

/// Spreads an alluvial fan from the mouth of each side valley to the main river, and lifts the side stream onto it.
pub fn add_fans(valleys: &mut Valleys, under_lake: &[bool], surface: &mut Raster<f32>) {
    for entry in valleys.entries() {
        let junction = valleys.receiver(entry);
        let is_side_valley =
            valleys.area(entry) >= LEAST_FAN_AREA && valleys.area(junction) >= FAN_AREA_RATIO * valleys.area(entry);
        if !is_side_valley || under_lake[junction] || valleys.is_sea(junction) {
            continue;
        }
        let floor = valleys.floor_half_width(junction);
        let path: Vec<_> =
            valleys.upstream(entry).take(floor as usize + 3).take_while(|&entry| !under_lake[entry]).collect();
        // Each node of the path adds a cone. Cones flatten out gradually, so that none pops up while a slider moves.
        let mut share = saturate(2.0 * (floor - 0.5));
        for (step, &apex) in path.iter().enumerate() {
            let centre = valleys.positions[apex];
            let radius = fast_max(centre.distance(valleys.positions[junction]), 0.5);
            let foot = valleys.levels[junction];
            let full_rise = (valleys.levels[apex] - foot) / radius;
            let gentle = 3.0 * (1.0 - full_rise / (STEEPEST_FAN * valleys.uplift.spacing));
            share = fast_min(share, fast_min(gentle, floor + 1.5 - step as f32));
            if share <= 0.0 {
                break;
            }
            let cone = |distance: f32| foot + share * full_rise * (radius - distance);
            surface.stamp(centre, radius, |height, distance| fast_max(height, cone(distance)));
            let mut below = foot;
            for &entry in &path[..step] {
                below = fast_max(below, cone(centre.distance(valleys.positions[entry])));
                valleys.levels[entry] = fast_max(valleys.levels[entry], below);
            }
        }
    }
}

/// Builds land out from each river's mouth in a lake or the sea. Returns the deltas in the sea.
pub fn add_deltas(valleys: &Valleys, under_lake: &[bool], surface: &mut Raster<f32>) -> Vec<Delta> {
    let spacing = valleys.uplift.spacing;
    let is_standing = |entry: usize| under_lake[entry] || valleys.is_sea(entry);
    let mut deltas = Vec::new();
    for entry in valleys.entries().filter(|&entry| valleys.area(entry) >= valleys.rivers.source_area()) {
        let mouth = valleys.receiver(entry);
        if is_standing(entry) || !is_standing(mouth) {
            continue;
        }
        let size = valleys.drainage.sediment * fast_min(DELTA_SIZE * valleys.area(entry).sqrt(), LARGEST_DELTA);
        let mut radius = fast_min(size, 1.5);
        if valleys.is_sea(mouth) && valleys.main_donors[mouth] == Some(entry as u32) {
            let inflow = (valleys.positions[mouth] - valleys.positions[entry]).normalize_or(Vec2::X);
            let (heading, room) = heading_to_open_water(valleys, valleys.positions[mouth], inflow);
            radius = fast_min(size, 0.6 * room);
            deltas.push(Delta { mouth, heading, radius });
        }
        if radius >= SMALLEST_DELTA {
            let level = valleys.levels[mouth];
            surface.stamp(valleys.positions[mouth], radius + 3.0, |height, distance| {
                let top = DELTA_HEIGHT * (1.0 - 0.6 * distance / radius)
                    - DELTA_FRONT_SLOPE * fast_max(distance - radius, 0.0);
                fast_max(height, level + top * spacing)
            });
        }
    }
    deltas
}

/// The number of nodes of unbroken sea from `start` along `heading`.
pub fn open_water_distance(valleys: &Valleys, start: Vec2, heading: Vec2) -> f32 {
    let land = &valleys.network.uplift;
    let is_sea = |&step: &u8| {
        let node = land.extent.first + (start + heading * f32::from(step)).round().as_ivec2();
        land.get(node).is_some_and(|height| height < valleys.uplift.sea_level)
    };
    (1..=OPEN_WATER_SEARCH).take_while(is_sea).count() as f32
}

/// The heading with the most sea ahead, and that distance in nodes. A tie goes to the least turn from `inflow`.
fn heading_to_open_water(valleys: &Valleys, mouth: Vec2, inflow: Vec2) -> (Vec2, f32) {
    let turned = |turn: f32| {
        let (sine, cosine) = fast_sin_cos(turn);
        let heading = inflow.rotate(Vec2::new(cosine, sine));
        (heading, open_water_distance(valleys, mouth, heading))
    };
    let headings = [-1.2, 1.2, -0.8, 0.8, -0.4, 0.4, 0.0].map(turned);
    headings.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((inflow, 0.0))
}

/// Raises the ground around each lake wherever it is lower than the water.
pub fn add_shores(valleys: &Valleys, lakes: &[Lake], under_lake: &[bool], surface: &mut Raster<f32>) {
    let extent = surface.extent;
    let mut is_bed = Raster::filled(extent, false);
    for entry in valleys.entries() {
        is_bed.values[valleys.node(entry)] = under_lake[entry] || valleys.is_sea(entry);
    }
    for lake in lakes {
        for node in lake.cells().intersection(extent).nodes().filter(|&node| !is_bed[node]) {
            let mask = lake.mask_at(node, Vec2::ZERO);
            if mask > 0.0 {
                let height = SHORE_HEIGHT - DAM_FALL * fast_max(0.15 - mask, 0.0);
                surface[node] = fast_max(surface[node], lake.level + height * valleys.uplift.spacing);
            }
        }
    }
}
