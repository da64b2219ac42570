//! A tunnel along a path that the artist drew. It dives under any river or lake that it would otherwise break into.

use super::{column_query::ColumnQuery, primitive::Passage};
use crate::{
    Terrain,
    area::{Area, PointSubset},
    paths::{line::CentreLine, settings::GroundPath},
};
use glam::DVec2;
use std::ops::Range;
use timberline_core::math::{fast_clamp, fast_max, lerp};

/// A tunnel's height, as a share of its width.
const HEADROOM: f32 = 0.85;

/// The thickness of the rock that is left between a tunnel and the bed of the water above it, in metres.
const COVER: f32 = 2.5;
/// A dive begins at most this many metres before the water, and is steeper than the grade if it has to be.
const MAX_RAMP: f32 = 200.0;
/// Water is looked for at these fractions of the tunnel's reach, to each side of each point of its line.
const PROBE_OFFSETS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];
/// Ground that lies less than this many metres above the water beside it counts as its bed.
const BANK_HEIGHT: f32 = 0.3;

pub struct Tunnel {
    line: CentreLine,
    /// For each point of the line, its distance along the line as a share of the whole length.
    shares: Vec<f32>,
    length: f32,
    pub(super) half_width: f32,
    /// The steepest that it climbs, in percent.
    grade: f32,
    /// How far the middle of the floor sags below the straight line between its ends, in metres.
    dip: f32,
}

impl Tunnel {
    pub fn new(path: &GroundPath) -> Option<Self> {
        let line = CentreLine::of(path)?;
        let mut length = 0.0;
        let mut shares = vec![0.0];
        shares.extend(line.segment_lengths().into_iter().map(|step| {
            length += step;
            length
        }));
        shares.iter_mut().for_each(|share| *share /= length);
        Some(Self { line, shares, length, half_width: path.half_width(), grade: path.grade, dip: path.dip })
    }

    /// The ground outside which the tunnel neither reads nor changes anything.
    pub(super) fn area(&self) -> Area {
        Area::bounding(self.line.points.iter().copied()).grown(self.reach(0.0).into())
    }

    fn height(&self) -> f32 {
        HEADROOM * 2.0 * self.half_width
    }

    fn roughness(&self) -> f32 {
        (0.26 * self.half_width).min(3.5)
    }

    fn reach(&self, margin: f32) -> f32 {
        self.half_width + self.roughness() + margin
    }

    /// The height of the floor without any dive, as a function of the share of the way along the tunnel.
    fn planned_floor(&self, terrain: &Terrain) -> impl Fn(f32) -> f32 {
        let ends: PointSubset = [0, self.shares.len() - 1].map(|end| self.line.points[end]).into_iter().collect();
        let ends = terrain.heights(ends.points());
        let most_rise = self.length * self.grade / 100.0;
        let rise = fast_clamp(ends[1] - ends[0], -most_rise, most_rise);
        move |share| ends[0] + rise * share - self.dip * 4.0 * share * (1.0 - share)
    }

    /// How many metres the floor must sink at each of these points of the line to pass under the water there.
    fn depths_for_water(&self, terrain: &Terrain, points: Range<usize>, floor: &impl Fn(f32) -> f32) -> Vec<f32> {
        let probes = |at: usize| {
            let along = self.line.segment_vector(at.min(self.shares.len() - 2)).normalize_or_zero();
            PROBE_OFFSETS.map(|offset| self.line.points[at] + along.perp() * offset * f64::from(self.reach(0.0)))
        };
        let land = terrain.samples(points.clone().flat_map(probes).collect::<PointSubset>().points());
        let mut depths = vec![0.0; points.len()];
        for (probe, runoff) in land.runoff.iter().enumerate().filter(|(_, runoff)| runoff.depth > -BANK_HEIGHT) {
            let at = probe / PROBE_OFFSETS.len();
            let floor = floor(self.shares[points.start + at]);
            let breach = floor + self.height() + self.roughness() - land.heights[probe];
            if breach > 0.0 && floor < runoff.level {
                depths[at] = fast_max(depths[at], breach + COVER);
            }
        }
        depths
    }

    /// How many metres the floor sinks at each of `points` of the line, with a ramp down to each stretch of water.
    fn dives(&self, terrain: &Terrain, points: Range<usize>, floor: &impl Fn(f32) -> f32) -> Vec<f32> {
        let mut dives = vec![0.0; points.len()];
        if !terrain.has_inland_water() {
            return dives;
        }
        let distance = |at: usize| self.shares[at] * self.length;
        let points_between = |from: f32, to: f32| {
            let [start, end] = [from, to].map(|limit| self.shares.partition_point(|share| share * self.length < limit));
            start..end
        };
        let near = points_between(distance(points.start) - MAX_RAMP, distance(points.end - 1) + MAX_RAMP);
        for (wet, depth) in
            near.clone().zip(self.depths_for_water(terrain, near, floor)).filter(|(_, depth)| *depth > 0.0)
        {
            // A ramp ends at the mouth at the latest, so that the mouth stays open.
            let ramp = (100.0 * depth / self.grade).min(MAX_RAMP);
            let [before, after] =
                [distance(wet), self.length - distance(wet)].map(|to_mouth| ramp.min(to_mouth).max(1.0));
            let ramped = points_between(distance(wet) - before, distance(wet) + after);
            for at in ramped.start.max(points.start)..ramped.end.min(points.end) {
                let offset = distance(at) - distance(wet);
                let dive = depth * (1.0 - fast_max(-offset / before, offset / after));
                dives[at - points.start] = fast_max(dives[at - points.start], dive);
            }
        }
        dives
    }

    /// Each point of the centre line, with the floor's height and the half width there.
    pub fn course(&self, terrain: &Terrain) -> Vec<(DVec2, f32, f32)> {
        let floor = self.planned_floor(terrain);
        let dives = self.dives(terrain, 0..self.shares.len(), &floor);
        let point = |(at, dive): (usize, f32)| (self.line.points[at], floor(self.shares[at]) - dive, self.half_width);
        dives.into_iter().enumerate().map(point).collect()
    }

    pub(super) fn add_primitives(&self, query: &mut ColumnQuery) {
        let reach = self.reach(query.margin);
        let runs = self.line.segment_runs_near(query.points, reach);
        let (Some((_, first_run)), Some((_, last_run))) = (runs.first(), runs.last()) else { return };
        let floor = self.planned_floor(query.terrain);
        let dives = self.dives(query.terrain, first_run.start..last_run.end + 1, &floor);
        for (index, foot) in self.line.nearest_points(query.points, reach).into_iter().enumerate() {
            if foot.distance < reach {
                let at = foot.segment - first_run.start;
                let passage = Passage {
                    centre_distance: foot.distance,
                    floor: floor(foot.interpolate(&self.shares)) - lerp(dives[at], dives[at + 1], foot.along),
                    half_width: self.half_width,
                    height: self.height(),
                    closure: 0.0,
                    stalactite: 0.0,
                };
                query.add(index, passage.into_primitive(self.roughness(), query.grounds[index], query.margin));
            }
        }
    }
}
