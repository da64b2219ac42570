//! The lines and levels of the rivers of real ground.

use super::{outflows::Outflows, waters::Waters};
use crate::{
    area::SamplePoints,
    drainage::{
        course::{CoursePoint, meander, rounded},
        rivers::{River, RiverPoint, bank_height, half_width_at, join},
        settings::Rivers,
    },
};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash::{self, Random},
    math::{larger, limit, saturate, smaller},
};

/// With as many streams as can be, one starts where this many square metres drain together. On small ground this
/// share of it is enough. It never takes fewer nodes than the third.
const SOURCE_AREA: f32 = 375_000.0;
const SOURCE_SHARE: f32 = 0.01;
const SOURCE_NODES: f32 = 12.0;

/// A river looks for the valley's bottom at these distances to its side, in nodes.
const SIDESTEPS: [f32; 7] = [0.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75];
/// It goes a whole node aside for ground that is lower by this share of the spacing.
const SIDESTEP_COST: f32 = 0.06;
/// How far it may wind to each side, in nodes, on level ground. On the second slope across, half as far.
const ROOM: f32 = 0.8;
const CONFINING_SLOPE: f32 = 0.02;

/// A valley's sides are measured this far from its river, in metres, and over this many points each way.
const SIDE_REACH: f32 = 12.0;
const SMOOTHED_OVER: usize = 6;
/// Real rivers are this much narrower than those that cut their own valleys. In a gorge they shrink to the second.
const WIDTH_SHARES: [f32; 2] = [0.65, 0.22];
/// A river is narrowed so that it cuts no further than this into the valley's sides, in metres.
const SIDE_CUT: f32 = 2.0;
/// A hollow in a river's way is filled up to half its depth: by the first in metres, and more between steep sides.
const LEAST_FILL: f32 = 1.0;
const FILL_PER_SLOPE: f32 = 25.0;

/// At the edge of the survey a river dwindles over this many points.
const DWINDLING: f32 = 24.0;

pub struct StreamTracer<'a> {
    pub outflows: &'a Outflows,
    pub waters: &'a Waters,
    pub settings: &'a Rivers,
    pub land: &'a dyn Fn(SamplePoints) -> Vec<f32>,
}

impl StreamTracer<'_> {
    /// Each river comes after the one that it joins.
    pub fn rivers(&self) -> Vec<River> {
        let outflows = self.outflows;
        let count = outflows.drains.len();
        let source = smaller(SOURCE_AREA / (outflows.spacing * outflows.spacing), SOURCE_SHARE * count as f32);
        let source = larger(source, SOURCE_NODES) / (self.settings.streams * self.settings.streams);
        let wet: Vec<_> =
            (0..count).filter(|&at| outflows.areas[at] >= source && outflows.receiver(at) != at).collect();
        // For each drain, the largest stream that flows in.
        let mut mains: Vec<Option<u32>> = vec![None; count];
        for &place in &wet {
            let main = &mut mains[outflows.receiver(place)];
            if main.is_none_or(|main| outflows.areas[main as usize] < outflows.areas[place]) {
                *main = Some(place as u32);
            }
        }
        let mut rivers: Vec<River> = Vec::new();
        let mut river_at = vec![u32::MAX; count];
        for place in wet {
            if river_at[place] != u32::MAX {
                continue;
            }
            let mut stem: Vec<_> =
                std::iter::successors(Some(place), |&place| mains[place].map(|main| main as usize)).collect();
            for &place in &stem {
                river_at[place] = rivers.len() as u32;
            }
            stem.reverse();
            stem.push(outflows.receiver(place));
            rivers.push(self.filled(&stem, rivers.get(river_at[outflows.receiver(place)] as usize)));
        }
        rivers
    }

    fn in_world(&self, position: Vec2) -> DVec2 {
        (self.outflows.heights.extent.first.as_dvec2() + position.as_dvec2()) * f64::from(self.outflows.spacing)
    }

    fn ground(&self, positions: impl Iterator<Item = Vec2>) -> Vec<f32> {
        let (xs, zs): (Vec<_>, Vec<_>) = positions.map(|position| <(f64, f64)>::from(self.in_world(position))).unzip();
        (self.land)(SamplePoints::Points { xs: &xs, zs: &zs })
    }

    /// A smooth line along the bottom of the valley that `stem` runs down.
    fn course(&self, stem: &[usize]) -> Vec<CoursePoint> {
        let outflows = self.outflows;
        let last = stem.len() - 1;
        let node = |index: usize| (outflows.node(stem[index.min(last)]) - outflows.heights.extent.first).as_vec2();
        let beside = |index: usize, step: f32| {
            let [before, after] = [index.saturating_sub(1), index + 1].map(node);
            let smooth = if index == last { after } else { (before + 2.0 * node(index) + after) / 4.0 };
            smooth + (node(index + 2) - node(index.saturating_sub(2))).normalize_or_zero().perp() * step
        };
        let ground = self.ground((0..=last).flat_map(|index| SIDESTEPS.map(|step| beside(index, step))));
        let point = |(index, across): (usize, &[f32; SIDESTEPS.len()])| {
            let cost = |side: usize| across[side] + SIDESTEP_COST * outflows.spacing * SIDESTEPS[side].powi(2);
            let side = (0..SIDESTEPS.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
            let walls = (across.iter().copied().fold(f32::MIN, larger) - across[side]) / outflows.spacing;
            CoursePoint {
                position: beside(index, SIDESTEPS[side]),
                level: across[side],
                area: outflows.areas[stem[index.min(last - 1)]],
                room: ROOM / (1.0 + walls / CONFINING_SLOPE),
            }
        };
        let mut course = rounded(&ground.as_chunks().0.iter().enumerate().map(point).collect::<Vec<_>>());
        let mut random = Random::new(hash::combine(outflows.seed, outflows.drains[stem[0]].node));
        meander(&mut course, self.settings.meanders, outflows.spacing, &mut random);
        course
    }

    /// The height of the ground at each point, and the slope of the valley's sides.
    fn cross_sections(&self, course: &[CoursePoint]) -> Vec<(f32, f32)> {
        let across = |index: usize| {
            let along = course[(index + 2).min(course.len() - 1)].position - course[index.saturating_sub(2)].position;
            let aside = along.normalize_or_zero().perp() * SIDE_REACH / self.outflows.spacing;
            [-1.0, 0.0, 1.0].map(|side| course[index].position + side * aside)
        };
        let section =
            |&[left, middle, right]: &[f32; 3]| (middle, larger((left + right) / 2.0 - middle, 0.0) / SIDE_REACH);
        self.ground((0..course.len()).flat_map(across)).as_chunks().0.iter().map(section).collect()
    }

    fn filled(&self, stem: &[usize], joined: Option<&River>) -> River {
        let outflows = self.outflows;
        let course = self.course(stem);
        let sections = self.cross_sections(&course);
        // The height of the highest ground that is still to come.
        let mut dams: Vec<_> = sections.iter().map(|&(ground, _)| ground).collect();
        for index in (1..dams.len()).rev() {
            dams[index - 1] = larger(dams[index - 1], dams[index]);
        }
        let dwindles = outflows.is_on_edge(stem[stem.len() - 1]);
        let mut level = f32::MAX;
        let mut points = Vec::with_capacity(course.len());
        for (index, (point, &(ground, _))) in course.iter().zip(&sections).enumerate() {
            let nearby = &sections[index.saturating_sub(SMOOTHED_OVER)..course.len().min(index + SMOOTHED_OVER + 1)];
            let sides = nearby.iter().map(|&(_, slope)| slope).sum::<f32>() / nearby.len() as f32;
            let [widest, narrowest] = WIDTH_SHARES
                .map(|share| share * half_width_at(Some(index), point.area, outflows.spacing, self.settings));
            let share = if dwindles { saturate((course.len() - index) as f32 / DWINDLING) } else { 1.0 };
            let half_width = share * limit(SIDE_CUT / larger(sides, 1e-3), narrowest, widest);

            // It fills some of each hollow, and cuts through the rest of what dams it.
            let fill = smaller((dams[index] - ground) / 2.0, LEAST_FILL + FILL_PER_SLOPE * sides);
            let lake = self.waters.lake_at(outflows.heights.extent.first + point.position.round().as_ivec2());
            level = lake.map_or(smaller(level, ground + fill - bank_height(half_width)), |lake| lake.level);
            let banks = f32::from(ground >= lake.map_or(outflows.sea_level, |lake| lake.level));
            points.push(RiverPoint { position: self.in_world(point.position), level, half_width, banks });
        }
        let mut below = joined.and_then(|main| join(&mut points, main)).unwrap_or(outflows.sea_level);
        for point in points.iter_mut().rev() {
            below = larger(below, point.level);
            point.level = below;
        }
        River::through(points)
    }
}
