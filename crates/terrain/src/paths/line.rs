//! The smooth line through a path's points, and how far places are from it.

use super::settings::{GroundPath, PathKind};
use crate::{
    area::{Area, SamplePoints},
    buckets::AreaIndex,
};
use glam::DVec2;
use std::ops::Range;
use timberline_core::math::lerp;

/// Points that are nearer each other than this are one, in metres.
const SAME_POINT: f64 = 0.05;

/// Segments that are looked up together.
const STRETCH: usize = 12;

/// A cubic Bézier curve from one point of a path to the next.
pub struct Span([DVec2; 4]);

impl Span {
    /// None if the path has fewer than two points.
    pub fn all(path: &GroundPath) -> Vec<Self> {
        let mut points: Vec<DVec2> = path.points.iter().map(|&point| point.into()).collect();
        points.dedup_by(|next, kept| next.distance(*kept) < SAME_POINT);
        let heading = |at: usize| {
            let before = (points[at] - points[at.saturating_sub(1)]).normalize_or_zero();
            let after = (points[(at + 1).min(points.len() - 1)] - points[at]).normalize_or_zero();
            (before + after).normalize_or(before.perp())
        };
        // Handles that are no longer than a third of either span beside them make no loops.
        let handle = |at: usize, length: f64| {
            let neighbours = [at.checked_sub(1), Some(at + 1)].into_iter().filter_map(|other| points.get(other?));
            let shortest = neighbours.map(|other| other.distance(points[at])).fold(length, f64::min);
            heading(at) * length.min(2.0 * shortest) / 3.0
        };
        let span = |first: usize| {
            let [from, to] = [points[first], points[first + 1]];
            let length = from.distance(to);
            Self([from, from + handle(first, length), to - handle(first + 1, length), to])
        };
        (0..points.len().saturating_sub(1)).map(span).collect()
    }

    /// A rectangle around each span of `path`, grown by `margin` metres.
    pub fn areas(path: &GroundPath, margin: f32) -> Vec<Area> {
        Self::all(path).iter().map(|span| span.area().grown(margin.into())).collect()
    }

    pub fn at(&self, t: f64) -> DVec2 {
        let [a, b, c, d] = self.0;
        let middle = b.lerp(c, t);
        a.lerp(b, t).lerp(middle, t).lerp(middle.lerp(c.lerp(d, t), t), t)
    }

    /// Holds all of it.
    pub fn area(&self) -> Area {
        Area::around(self.0)
    }

    /// Its points about `step` apart, without the first.
    fn walk(&self, step: f64) -> impl Iterator<Item = DVec2> {
        let longest: f64 = self.0.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let steps = (longest / step).ceil() as usize;
        (1..=steps).map(move |index| self.at(index as f64 / steps as f64))
    }
}

/// The point of a line that is nearest a place.
#[derive(Clone, Copy)]
pub struct NearestPoint {
    pub distance: f32,
    pub segment: usize,
    /// How far along that segment, from 0 to 1.
    pub along: f32,
}

impl NearestPoint {
    pub const NONE: Self = Self { distance: f32::INFINITY, segment: 0, along: 0.0 };

    /// What a list with a value for each point of the line has here.
    pub fn of(&self, values: &[f32]) -> f32 {
        lerp(values[self.segment], values[self.segment + 1], self.along)
    }
}

/// A path as short, straight segments. It has at least one.
pub struct CentreLine {
    pub points: Vec<DVec2>,
    stretches: AreaIndex<Range<usize>>,
}

impl CentreLine {
    pub fn of(path: &GroundPath) -> Option<Self> {
        let width = 2.0 * f64::from(path.half_width());
        let step = match path.kind {
            PathKind::Road | PathKind::Trail => 2.0,
            PathKind::River | PathKind::Tunnel => (0.5 * width).max(3.0),
            PathKind::Ridge => (0.08 * width).max(3.0),
        };
        let spans = Span::all(path);
        let first = spans.first()?.at(0.0);
        let points: Vec<_> = [first].into_iter().chain(spans.iter().flat_map(|span| span.walk(step))).collect();
        let segments = points.len() - 1;
        let stretch = |start: usize| {
            let end = segments.min(start + STRETCH);
            (Area::around(points[start..=end].iter().copied()), start..end)
        };
        Some(Self { stretches: (0..segments).step_by(STRETCH).map(stretch).collect(), points })
    }

    /// The length of each segment.
    pub fn steps(&self) -> Vec<f32> {
        self.points.windows(2).map(|pair| pair[0].distance(pair[1]) as f32).collect()
    }

    /// The runs of segments that may be within `reach` of any of `places`, each with its area.
    pub fn stretches_near(&self, places: SamplePoints, reach: f32) -> Vec<&(Area, Range<usize>)> {
        self.stretches.near(places, reach.into())
    }

    pub fn stretches_in(&self, area: Area) -> Vec<&(Area, Range<usize>)> {
        self.stretches.touching(area)
    }

    #[inline]
    pub fn foot(&self, segment: usize, point: DVec2) -> NearestPoint {
        let start = self.points[segment];
        let step = (self.points[segment + 1] - start).as_vec2();
        let offset = (point - start).as_vec2();
        let along = (offset.dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
        NearestPoint { distance: (offset - step * along).length(), segment, along }
    }

    /// The foot of each place that is within `reach`.
    pub fn feet(&self, places: SamplePoints, reach: f32) -> Vec<NearestPoint> {
        let mut feet = vec![NearestPoint::NONE; places.count()];
        for (area, segments) in self.stretches_near(places, reach) {
            places.each_within(area.grown(reach.into()), |index, point| {
                if area.distance(point) as f32 > feet[index].distance {
                    return;
                }
                for foot in segments.clone().map(|segment| self.foot(segment, point)) {
                    if foot.distance < feet[index].distance.min(reach) {
                        feet[index] = foot;
                    }
                }
            });
        }
        feet
    }
}
