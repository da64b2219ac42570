//! Traces the centre lines and the water levels of the rivers on a heightmap.

use super::{lake_map::LakeMap, routing::FlowRouting};
use crate::{
    area::SamplePoints,
    drainage::{
        course::{CoursePoint, meander, smooth_course},
        rivers::{River, RiverPoint, bank_height, half_width_at, join},
        settings::Rivers,
    },
};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash::{self, Random},
    math::{fast_clamp, fast_max, fast_min, saturate},
};

/// The drainage area at which a stream starts, in square metres, with the Streams setting at 1.
const SOURCE_AREA: f32 = 375_000.0;
/// On a small heightmap, this share of its area is enough to start a stream.
const SOURCE_SHARE: f32 = 0.01;
/// The fewest nodes that start a stream.
const SOURCE_NODES: f32 = 12.0;

/// The sideways offsets, in nodes, at which a river looks for the bottom of its valley.
const SIDE_OFFSETS: [f32; 7] = [0.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75];
/// A river moves a whole node sideways for ground that is lower by this many spacings.
const SIDE_OFFSET_COST: f32 = 0.06;
/// How far a river may meander to each side on level ground, in nodes.
const MEANDER_ROOM: f32 = 0.8;
/// The slope of a valley's sides at which a river has half that room.
const CONFINING_SLOPE: f32 = 0.02;

/// How far from a river the slope of its valley's sides is measured, in metres.
const SIDE_REACH: f32 = 12.0;
/// The slope of the sides is averaged over this many points upstream and downstream.
const SMOOTHING_POINTS: usize = 6;
/// A river's width as a share of that of a river which cut its own valley: on open ground, and in a gorge.
const WIDTH_SHARES: [f32; 2] = [0.65, 0.22];
/// A river is narrowed so that it cuts no further than this into the valley's sides, in metres.
const SIDE_CUT: f32 = 2.0;
/// A depression in a river's path is filled by half its depth, but on level ground by at most this many metres.
const LEAST_FILL: f32 = 1.0;
/// The extra fill that is allowed between steep sides, in metres per unit of their slope.
const FILL_PER_SLOPE: f32 = 25.0;

/// A river that leaves the heightmap narrows to nothing over this many points.
const TAPER_POINTS: f32 = 24.0;

/// Lays rivers along the flow routing of a heightmap.
pub struct StreamTracer<'a> {
    pub routing: &'a FlowRouting,
    pub lake_map: &'a LakeMap,
    pub settings: &'a Rivers,
    /// Samples the heights of the land without its rivers.
    pub land: &'a dyn Fn(SamplePoints) -> Vec<f32>,
}

impl StreamTracer<'_> {
    /// All the heightmap's rivers. A tributary comes after the river that it joins.
    pub fn rivers(&self) -> Vec<River> {
        let routing = self.routing;
        let count = routing.flow_order.len();
        let source = fast_min(SOURCE_AREA / (routing.spacing * routing.spacing), SOURCE_SHARE * count as f32);
        let source = fast_max(source, SOURCE_NODES) / (self.settings.streams * self.settings.streams);
        let wet: Vec<_> = (0..count).filter(|&at| routing.areas[at] >= source && routing.receiver(at) != at).collect();
        // For each entry, the largest stream that flows in.
        let mut main_inflows: Vec<Option<u32>> = vec![None; count];
        for &entry in &wet {
            let main = &mut main_inflows[routing.receiver(entry)];
            if main.is_none_or(|main| routing.areas[main as usize] < routing.areas[entry]) {
                *main = Some(entry as u32);
            }
        }
        let mut rivers: Vec<River> = Vec::new();
        let mut river_at = vec![u32::MAX; count];
        for entry in wet {
            if river_at[entry] != u32::MAX {
                continue;
            }
            let mut stem: Vec<_> =
                std::iter::successors(Some(entry), |&entry| main_inflows[entry].map(|main| main as usize)).collect();
            for &entry in &stem {
                river_at[entry] = rivers.len() as u32;
            }
            stem.reverse();
            stem.push(routing.receiver(entry));
            rivers.push(self.river_along(&stem, rivers.get(river_at[routing.receiver(entry)] as usize)));
        }
        rivers
    }

    fn in_world(&self, position: Vec2) -> DVec2 {
        (self.routing.heights.extent.first.as_dvec2() + position.as_dvec2()) * f64::from(self.routing.spacing)
    }

    fn ground(&self, positions: impl Iterator<Item = Vec2>) -> Vec<f32> {
        let (xs, zs): (Vec<_>, Vec<_>) = positions.map(|position| <(f64, f64)>::from(self.in_world(position))).unzip();
        (self.land)(SamplePoints::Points { xs: &xs, zs: &zs })
    }

    /// A smooth line along the bottom of the valley that `stem` runs down.
    fn course(&self, stem: &[usize]) -> Vec<CoursePoint> {
        let routing = self.routing;
        let last = stem.len() - 1;
        let node = |index: usize| (routing.node(stem[index.min(last)]) - routing.heights.extent.first).as_vec2();
        let beside = |index: usize, step: f32| {
            let [before, after] = [index.saturating_sub(1), index + 1].map(node);
            let smooth = if index == last { after } else { (before + 2.0 * node(index) + after) / 4.0 };
            smooth + (node(index + 2) - node(index.saturating_sub(2))).normalize_or_zero().perp() * step
        };
        let ground = self.ground((0..=last).flat_map(|index| SIDE_OFFSETS.map(|step| beside(index, step))));
        let point = |(index, across): (usize, &[f32; SIDE_OFFSETS.len()])| {
            let cost = |side: usize| across[side] + SIDE_OFFSET_COST * routing.spacing * SIDE_OFFSETS[side].powi(2);
            let side = (0..SIDE_OFFSETS.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
            let walls = (across.iter().copied().fold(f32::MIN, fast_max) - across[side]) / routing.spacing;
            CoursePoint {
                position: beside(index, SIDE_OFFSETS[side]),
                level: across[side],
                area: routing.areas[stem[index.min(last - 1)]],
                room: MEANDER_ROOM / (1.0 + walls / CONFINING_SLOPE),
            }
        };
        let mut course = smooth_course(&ground.as_chunks().0.iter().enumerate().map(point).collect::<Vec<_>>());
        let mut random = Random::new(hash::combine(routing.seed, routing.flow_order[stem[0]].node));
        meander(&mut course, self.settings.meanders, routing.spacing, &mut random);
        course
    }

    /// The height of the ground at each point, and the slope of the valley's sides.
    fn cross_sections(&self, course: &[CoursePoint]) -> Vec<(f32, f32)> {
        let across = |index: usize| {
            let along = course[(index + 2).min(course.len() - 1)].position - course[index.saturating_sub(2)].position;
            let aside = along.normalize_or_zero().perp() * SIDE_REACH / self.routing.spacing;
            [-1.0, 0.0, 1.0].map(|side| course[index].position + side * aside)
        };
        let section =
            |&[left, middle, right]: &[f32; 3]| (middle, fast_max((left + right) / 2.0 - middle, 0.0) / SIDE_REACH);
        self.ground((0..course.len()).flat_map(across)).as_chunks().0.iter().map(section).collect()
    }

    /// The river along `stem`, which lists entries from the source to the mouth. `joined` is the river that it flows
    /// into.
    fn river_along(&self, stem: &[usize], joined: Option<&River>) -> River {
        let routing = self.routing;
        let course = self.course(stem);
        let sections = self.cross_sections(&course);
        // For each point, the height of the highest ground from there to the mouth.
        let mut dams: Vec<_> = sections.iter().map(|&(ground, _)| ground).collect();
        for index in (1..dams.len()).rev() {
            dams[index - 1] = fast_max(dams[index - 1], dams[index]);
        }
        let tapers = routing.is_on_edge(stem[stem.len() - 1]);
        let mut level = f32::MAX;
        let mut points = Vec::with_capacity(course.len());
        for (index, (point, &(ground, _))) in course.iter().zip(&sections).enumerate() {
            let nearby =
                &sections[index.saturating_sub(SMOOTHING_POINTS)..course.len().min(index + SMOOTHING_POINTS + 1)];
            let side_slope = nearby.iter().map(|&(_, slope)| slope).sum::<f32>() / nearby.len() as f32;
            let [widest, narrowest] = WIDTH_SHARES
                .map(|share| share * half_width_at(Some(index), point.area, routing.spacing, self.settings));
            let share = if tapers { saturate((course.len() - index) as f32 / TAPER_POINTS) } else { 1.0 };
            let half_width = share * fast_clamp(SIDE_CUT / fast_max(side_slope, 1e-3), narrowest, widest);

            // The river fills part of each depression, and cuts through the rest of what dams it.
            let fill = fast_min((dams[index] - ground) / 2.0, LEAST_FILL + FILL_PER_SLOPE * side_slope);
            let lake = self.lake_map.lake_at(routing.heights.extent.first + point.position.round().as_ivec2());
            level = lake.map_or(fast_min(level, ground + fill - bank_height(half_width)), |lake| lake.level);
            let banks = f32::from(ground >= lake.map_or(routing.sea_level, |lake| lake.level));
            points.push(RiverPoint { position: self.in_world(point.position), level, half_width, banks });
        }
        let mut below = joined.and_then(|main| join(&mut points, main)).unwrap_or(routing.sea_level);
        for point in points.iter_mut().rev() {
            below = fast_max(below, point.level);
            point.level = below;
        }
        River::from_points(points)
    }
}
