//! Traces the rivers of one catchment. Each runs from its source to the sea, a lake or a larger river, and never
//! climbs.

use super::{
    course::{CoursePoint, meander, smooth_course},
    falls::add_natural_falls,
    lakes::{Lake, MASK_EDGE},
    raster::Raster,
    rivers::{River, RiverPoint, bank_height, half_width_at, join, nearest_point},
    sediment::{Delta, open_water_distance},
    valleys::Valleys,
};
use glam::{DVec2, Vec2};
use timberline_core::math::{fast_max, fast_min};

/// The cosine and the sine of the angle between a delta's outer arms and its middle one.
const ARM_TURN: Vec2 = Vec2::new(0.8, 0.6);
/// The least radius, in nodes, of a delta in which the river splits into arms.
const LEAST_BRANCHING_DELTA: f32 = 1.6;
/// The share of the river's drainage area that sets the width of each outer arm.
const ARM_SHARE: f32 = 0.3;

/// Where a lake's mask is above this value, a river is held no lower than the lake, so that it cannot drain it.
const LAKE_LEVEL_MASK: f32 = 0.02;
/// Where a lake's mask is above this value, a river has no banks of its own.
const OPEN_LAKE_MASK: f32 = 1.7 * MASK_EDGE;

/// Lays rivers along the shaped valleys of a catchment.
pub struct RiverTracer<'a> {
    pub valleys: &'a Valleys<'a>,
    pub lakes: &'a [Lake],
    pub under_lake: &'a [bool],
    pub deltas: &'a [Delta],
    /// The sharpened rock surface and the sediment surface.
    pub surfaces: [&'a Raster<f32>; 2],
}

impl RiverTracer<'_> {
    /// All the catchment's rivers. A tributary comes after the river that it joins.
    pub fn rivers(&self) -> Vec<River> {
        let valleys = self.valleys;
        let inflows = self.inflows();
        let mut rivers: Vec<River> = Vec::new();
        let mut river_at = vec![usize::MAX; inflows.len()];
        for entry in valleys.entries() {
            let below = valleys.receiver(entry);
            let is_sink = below == entry;
            let is_tributary = !is_sink && inflows[entry].is_wet && inflows[below].main != Some(entry);
            if !(is_tributary || (is_sink && inflows[entry].main.is_some())) {
                continue;
            }
            let mut stem: Vec<_> = std::iter::successors(Some(entry), |&entry| inflows[entry].main).collect();
            for &entry in &stem {
                river_at[entry] = rivers.len();
            }
            stem.reverse();
            stem.extend(is_tributary.then_some(below));
            let joined = rivers.get(river_at[below]).filter(|_| is_tributary);
            let traced = self.trace(&stem, joined);
            rivers.extend(traced);
        }
        rivers
    }

    /// Finds the streams at each entry. One starts where the drainage area is large enough, and below every lake.
    fn inflows(&self) -> Vec<Inflow> {
        let valleys = self.valleys;
        let source_area = valleys.rivers.source_area();
        let mut inflows = vec![Inflow { is_wet: false, main: None }; valleys.entries().len()];
        for entry in valleys.connected_entries().rev().filter(|_| valleys.rivers.streams > 0.0) {
            let below = valleys.receiver(entry);
            let is_outlet =
                self.under_lake[entry] && !self.under_lake[below] && valleys.main_donors[below] == Some(entry as u32);
            inflows[entry].is_wet |= valleys.area(entry) >= source_area || is_outlet;
            if inflows[entry].is_wet && below != entry {
                let is_largest = inflows[below].main.is_none_or(|main| valleys.area(main) <= valleys.area(entry));
                inflows[below] =
                    Inflow { is_wet: true, main: if is_largest { Some(entry) } else { inflows[below].main } };
            }
        }
        inflows
    }

    /// The river along `stem`, and the other arms of its delta. `stem` lists entries from the source to the mouth, and
    /// `joined` is the river that it flows into.
    fn trace(&self, stem: &[usize], joined: Option<&River>) -> Vec<River> {
        const MEANDERS: u32 = 3;
        let valleys = self.valleys;
        let last = stem[stem.len() - 1];
        let point = |&entry: &usize| CoursePoint {
            position: valleys.positions[entry],
            level: valleys.levels[entry],
            area: valleys.area(entry).min(valleys.area(stem[stem.len() - 2])),
            room: 0.14 + 0.6 * valleys.floor_half_width(entry),
        };
        let mut points: Vec<_> = stem.iter().map(point).collect();
        let mouth = points[points.len() - 1];
        let mut random = valleys.random(last, MEANDERS);
        let mut meandering_course = |points: &[CoursePoint]| {
            let mut course = smooth_course(points);
            meander(&mut course, valleys.rivers.meanders, valleys.uplift.spacing, &mut random);
            course
        };
        let delta = self.deltas.iter().find(|delta| delta.mouth == last && joined.is_none());
        let seaward = |heading: Vec2, area: f32, nodes: f32| {
            (1..=nodes as u8).map(move |step| CoursePoint {
                position: mouth.position + heading * f32::from(step),
                area,
                room: 0.3,
                ..mouth
            })
        };
        if let Some(delta) = delta {
            let nodes = fast_min(delta.radius + 3.0, open_water_distance(valleys, mouth.position, delta.heading));
            points.extend(seaward(delta.heading, mouth.area, nodes));
        }
        let nodes = stem.iter().map(|&entry| valleys.network.uplift.extent.node(valleys.node(entry)));
        let is_near = |lake: &&Lake| nodes.clone().any(|node| lake.mask.extent.contains(node));
        let lakes: Vec<_> = self.lakes.iter().filter(is_near).collect();
        let main = self.river_along(&meandering_course(&points), &lakes, true, joined);
        let mut rivers = vec![main];
        for delta in delta.iter().filter(|delta| delta.radius >= LEAST_BRANCHING_DELTA) {
            let start = self.on_lattice(rivers[0].points[self.nearest(&rivers[0], mouth.position)].position);
            for heading in [ARM_TURN, ARM_TURN * Vec2::new(1.0, -1.0)].map(|turn| delta.heading.rotate(turn)) {
                let nodes = delta.radius + 3.0;
                if open_water_distance(valleys, mouth.position, heading) >= nodes.floor() {
                    let area = ARM_SHARE * mouth.area;
                    let first = CoursePoint { position: start, area, ..mouth };
                    let arm: Vec<_> = [first].into_iter().chain(seaward(heading, area, nodes)).collect();
                    rivers.push(self.river_along(&meandering_course(&arm), &[], false, None));
                }
            }
        }
        rivers
    }

    fn in_world(&self, position: Vec2) -> DVec2 {
        (self.valleys.network.uplift.extent.first.as_dvec2() + position.as_dvec2())
            * f64::from(self.valleys.uplift.spacing)
    }

    fn on_lattice(&self, position: DVec2) -> Vec2 {
        (position / f64::from(self.valleys.uplift.spacing) - self.valleys.network.uplift.extent.first.as_dvec2())
            .as_vec2()
    }

    fn nearest(&self, river: &River, position: Vec2) -> usize {
        nearest_point(&river.points, self.in_world(position))
    }

    /// Makes a river of a course, by giving each point a width and a water level.
    fn river_along(&self, course: &[CoursePoint], lakes: &[&Lake], from_spring: bool, joined: Option<&River>) -> River {
        let Valleys { uplift, rivers, .. } = self.valleys;
        let mut level = f32::MAX;
        let mut points = Vec::with_capacity(course.len());
        let mut standing_levels = Vec::with_capacity(course.len());
        for (index, point) in course.iter().enumerate() {
            let half_width = half_width_at(from_spring.then_some(index), point.area, uplift.spacing, rivers);
            let [rock, sediment] = self.surfaces.map(|surface| surface.spline(point.position));
            // The river follows the final surface down, and cuts through whatever rises in its way.
            level = fast_min(level, fast_min(point.level, fast_max(rock, sediment)) - bank_height(half_width));
            let mut standing = uplift.sea_level;
            for lake in lakes {
                let mask = lake.mask_at(self.valleys.network.uplift.extent.first, point.position);
                level = if mask > LAKE_LEVEL_MASK { fast_max(level, lake.level) } else { level };
                standing = if mask > OPEN_LAKE_MASK { fast_max(standing, lake.level) } else { standing };
            }
            standing_levels.push(standing);
            points.push(RiverPoint { position: self.in_world(point.position), level, half_width, banks: 1.0 });
        }
        // Going upstream from the mouth, no point may be lower than the one below it.
        let mut below = joined.and_then(|main| join(&mut points, main)).unwrap_or(uplift.sea_level);
        for (index, point) in points.iter_mut().enumerate().rev() {
            below = fast_max(below, point.level);
            point.level = below;
            point.banks = f32::from(point.level > standing_levels[index.min(course.len() - 1)]);
        }
        add_natural_falls(&mut points, rivers.falls);
        River::from_points(points)
    }
}

/// The streams at one entry of the flow order.
#[derive(Clone, Copy)]
struct Inflow {
    /// Whether a stream runs through the entry.
    is_wet: bool,
    /// The entry of the largest stream that flows in.
    main: Option<usize>,
}
