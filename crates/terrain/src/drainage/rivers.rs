//! The rivers of one catchment. Each runs from its source to the sea, a lake or a larger river, and never climbs.

use super::{
    course::{CoursePoint, meander, rounded},
    lakes::{Lake, ZONE_EDGE},
    raster::Raster,
    sediment::{Delta, open_water},
    settings::Rivers,
    valleys::Valleys,
};
use crate::area::Area;
use glam::{DVec2, Vec2};
use timberline_core::math::{larger, smaller};

/// A river's half width in metres, per root of the square kilometres that it drains.
const HALF_WIDTH: f32 = 1.35;
/// A stream has this half width at its source, and widens by at most this much from each point to the next.
const SOURCE_HALF_WIDTH: f32 = 0.3;
const WIDENING: f32 = 0.25;
/// No river's half width is more than this share of the spacing.
const WIDEST: f32 = 0.8;

/// How far the outer arms of a delta turn from the middle one: the cosine and the sine.
const ARM_TURN: Vec2 = Vec2::new(0.8, 0.6);
/// The least radius in nodes of a delta with arms, and the share of the river that each takes.
const ARMED_DELTA: f32 = 1.6;
const ARM_SHARE: f32 = 0.3;

/// A tributary looks for its junction among this many of the last points of both rivers.
const JUNCTION_SEARCH: usize = 20;

/// Within this much of a lake's zone, a river is no lower than the lake, so that it cannot drain it.
const LAKE_HOLD: f32 = 0.02;
/// Within this much, it has no banks of its own.
const OPEN_LAKE: f32 = 1.7 * ZONE_EDGE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RiverPoint {
    /// In metres; `y` stands for z.
    pub position: DVec2,
    /// The height of the water.
    pub level: f32,
    pub half_width: f32,
    /// 1 where it has banks of its own, and 0 where it passes through a lake or the sea.
    pub banks: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct River {
    /// From the source to the mouth.
    pub points: Vec<RiverPoint>,
    /// Holds all of them.
    pub area: Area,
    /// The furthest from one to the next, in metres.
    pub longest_step: f64,
}

impl River {
    pub fn through(points: Vec<RiverPoint>) -> Self {
        let steps = points.windows(2).map(|pair| pair[0].position.distance(pair[1].position));
        Self {
            area: Area::around(points.iter().map(|point| point.position)),
            longest_step: steps.fold(0.0, f64::max),
            points,
        }
    }
}

/// How far a river's banks stand above its water.
#[inline(always)]
pub fn bank_height(half_width: f32) -> f32 {
    smaller(0.55 + 0.07 * half_width, 1.8)
}

/// A river's half width where `area` nodes drain through it, so many points after its spring if it has one.
pub fn half_width_at(from_spring: Option<usize>, area: f32, spacing: f32, rivers: &Rivers) -> f32 {
    let per_root_area = HALF_WIDTH * rivers.width * spacing / 1000.0;
    let widest = from_spring.map_or(f32::MAX, |points| SOURCE_HALF_WIDTH + WIDENING * (points * points) as f32);
    smaller(per_root_area * area.sqrt(), smaller(widest, WIDEST * spacing))
}

/// What rivers are laid on.
pub struct RiverTracer<'a> {
    pub valleys: &'a Valleys<'a>,
    pub lakes: &'a [Lake],
    pub under_lake: &'a [bool],
    pub deltas: &'a [Delta],
    /// The rock, sharpened, and the sediment.
    pub surfaces: [&'a Raster<f32>; 2],
}

impl RiverTracer<'_> {
    /// Each river comes after the one that it joins.
    pub fn rivers(&self) -> Vec<River> {
        let valleys = self.valleys;
        let sources = self.wet_donors();
        let mut rivers: Vec<River> = Vec::new();
        let mut river_at = vec![usize::MAX; sources.len()];
        for place in valleys.places() {
            let below = valleys.receiver(place);
            let is_sink = below == place;
            let is_tributary = !is_sink && sources[place].is_wet && sources[below].main != Some(place);
            if !(is_tributary || (is_sink && sources[place].main.is_some())) {
                continue;
            }
            let mut stem: Vec<_> = std::iter::successors(Some(place), |&place| sources[place].main).collect();
            for &place in &stem {
                river_at[place] = rivers.len();
            }
            stem.reverse();
            stem.extend(is_tributary.then_some(below));
            let joined = rivers.get(river_at[below]).filter(|_| is_tributary);
            let traced = self.trace(&stem, joined);
            rivers.extend(traced);
        }
        rivers
    }

    /// A stream starts where enough land drains together, and below every lake.
    fn wet_donors(&self) -> Vec<Inflow> {
        let valleys = self.valleys;
        let source_area = valleys.rivers.source_area();
        let mut inflows = vec![Inflow { is_wet: false, main: None }; valleys.places().len()];
        for place in valleys.watered().rev().filter(|_| valleys.rivers.streams > 0.0) {
            let below = valleys.receiver(place);
            let is_outlet =
                self.under_lake[place] && !self.under_lake[below] && valleys.donors[below] == Some(place as u32);
            inflows[place].is_wet |= valleys.area(place) >= source_area || is_outlet;
            if inflows[place].is_wet && below != place {
                let is_largest = inflows[below].main.is_none_or(|main| valleys.area(main) <= valleys.area(place));
                inflows[below] =
                    Inflow { is_wet: true, main: if is_largest { Some(place) } else { inflows[below].main } };
            }
        }
        inflows
    }

    /// The river along `stem`, and the other arms of its delta.
    fn trace(&self, stem: &[usize], joined: Option<&River>) -> Vec<River> {
        const MEANDERS: u32 = 3;
        let valleys = self.valleys;
        let last = stem[stem.len() - 1];
        let point = |&place: &usize| CoursePoint {
            position: valleys.positions[place],
            level: valleys.levels[place],
            area: valleys.area(place).min(valleys.area(stem[stem.len() - 2])),
            room: 0.14 + 0.6 * valleys.floor_half_width(place),
        };
        let mut points: Vec<_> = stem.iter().map(point).collect();
        let mouth = points[points.len() - 1];
        let mut random = valleys.random(last, MEANDERS);
        let mut wind = |points: &[CoursePoint]| {
            let mut course = rounded(points);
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
            let nodes = smaller(delta.radius + 3.0, open_water(valleys, mouth.position, delta.heading));
            points.extend(seaward(delta.heading, mouth.area, nodes));
        }
        let nodes = stem.iter().map(|&place| valleys.network.uplift.extent.node(valleys.node(place)));
        let is_near = |lake: &&Lake| nodes.clone().any(|node| lake.zone.extent.holds(node));
        let lakes: Vec<_> = self.lakes.iter().filter(is_near).collect();
        let main = self.filled(&wind(&points), &lakes, true, joined);
        let mut rivers = vec![main];
        for delta in delta.iter().filter(|delta| delta.radius >= ARMED_DELTA) {
            let start = self.on_lattice(rivers[0].points[self.nearest(&rivers[0], mouth.position)].position);
            for heading in [ARM_TURN, ARM_TURN * Vec2::new(1.0, -1.0)].map(|turn| delta.heading.rotate(turn)) {
                let nodes = delta.radius + 3.0;
                if open_water(valleys, mouth.position, heading) >= nodes.floor() {
                    let area = ARM_SHARE * mouth.area;
                    let first = CoursePoint { position: start, area, ..mouth };
                    let arm: Vec<_> = [first].into_iter().chain(seaward(heading, area, nodes)).collect();
                    rivers.push(self.filled(&wind(&arm), &[], false, None));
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

    /// Gives a course its width and its water.
    fn filled(&self, course: &[CoursePoint], lakes: &[&Lake], from_spring: bool, joined: Option<&River>) -> River {
        let Valleys { uplift, rivers, .. } = self.valleys;
        let mut level = f32::MAX;
        let mut points = Vec::with_capacity(course.len());
        let mut standing_levels = Vec::with_capacity(course.len());
        for (index, point) in course.iter().enumerate() {
            let half_width = half_width_at(from_spring.then_some(index), point.area, uplift.spacing, rivers);
            let [rock, sediment] = self.surfaces.map(|surface| surface.spline(point.position));
            // It follows the land as it will be, and cuts through whatever rises in its way.
            level = smaller(level, smaller(point.level, larger(rock, sediment)) - bank_height(half_width));
            let mut standing = uplift.sea_level;
            for lake in lakes {
                let zone = lake.zone_at(self.valleys.network.uplift.extent.first, point.position);
                level = if zone > LAKE_HOLD { larger(level, lake.level) } else { level };
                standing = if zone > OPEN_LAKE { larger(standing, lake.level) } else { standing };
            }
            standing_levels.push(standing);
            points.push(RiverPoint { position: self.in_world(point.position), level, half_width, banks: 1.0 });
        }
        let mut below = joined.and_then(|main| join(&mut points, main)).unwrap_or(uplift.sea_level);
        for (index, point) in points.iter_mut().enumerate().rev() {
            below = larger(below, point.level);
            point.level = below;
            point.banks = f32::from(point.level > standing_levels[index.min(course.len() - 1)]);
        }
        River::through(points)
    }
}

#[derive(Clone, Copy)]
struct Inflow {
    is_wet: bool,
    /// The largest stream that flows in.
    main: Option<usize>,
}

fn nearest_point(points: &[RiverPoint], position: DVec2) -> usize {
    let distance = |index: &usize| points[*index].position.distance_squared(position);
    (0..points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

/// Ends a tributary where it first touches `main`, at that river's level, which it returns.
pub fn join(points: &mut Vec<RiverPoint>, main: &River) -> Option<f32> {
    let around = nearest_point(&main.points, points.last()?.position);
    let stretch = &main.points[around.saturating_sub(JUNCTION_SEARCH)..main.points.len().min(around + JUNCTION_SEARCH)];
    let beside = |point: &RiverPoint| stretch[nearest_point(stretch, point.position)];
    let touches = |&index: &usize| {
        let point = &points[index];
        let step = point.position.distance(points[index - 1].position);
        let other = beside(point);
        point.position.distance(other.position) < f64::from(other.half_width + point.half_width) + 1.2 * step
    };
    let last = (points.len().saturating_sub(JUNCTION_SEARCH).max(1)..points.len()).find(touches);
    points.truncate(last.map_or(points.len(), |last| last + 1));
    let end = points.last_mut()?;
    let junction = beside(end);
    end.level = junction.level;
    let joining = RiverPoint { position: junction.position, ..*end };
    if joining.position != end.position {
        points.push(joining);
    }
    Some(junction.level)
}
