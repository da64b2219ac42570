//! The smooth curve through a path's points, and the distance from sample points to that curve.

pub use super::nearest::NearestPoint;
use super::{
    nearest::{NearestBatch, nearest_between},
    settings::{GroundPath, PathKind},
};
use crate::{
    area::{Area, SamplePoints},
    spatial_index::AreaIndex,
};
use glam::DVec2;
use std::ops::Range;

/// Consecutive points of a path that are closer than this many metres are merged.
const MERGE_DISTANCE: f64 = 0.05;

/// The number of consecutive segments that share one entry in the spatial index.
const SEGMENTS_PER_RUN: usize = 12;

/// The longest side of one of [`BezierSpan::close_areas`] without its margin, in metres.
const MAX_CLOSE_AREA_SIDE: f64 = 700.0;

/// A cubic Bézier curve from one point of a path to the next.
pub struct BezierSpan([DVec2; 4]);

impl BezierSpan {
    /// The spans of `path`, in order. The list is empty if the path has fewer than two distinct points.
    pub fn all(path: &GroundPath) -> Vec<Self> {
        let mut points: Vec<DVec2> = path.points.iter().map(|&point| point.into()).collect();
        points.dedup_by(|next, kept| next.distance(*kept) < MERGE_DISTANCE);
        let count = points.len();
        let mut firsts = 0..count.saturating_sub(1);
        if path.is_loop() && count > 1 {
            // The points are repeated around the join, so that it has neighbours on both sides like any other point.
            let distinct = if points[count - 1].distance(points[0]) < MERGE_DISTANCE { count - 1 } else { count };
            points = (0..distinct + 3).map(|at| points[(at + distinct - 1) % distinct]).collect();
            firsts = 1..distinct + 1;
        }
        let tangent = |at: usize| {
            let before = (points[at] - points[at.saturating_sub(1)]).normalize_or_zero();
            let after = (points[(at + 1).min(points.len() - 1)] - points[at]).normalize_or_zero();
            (before + after).normalize_or(before.perp())
        };
        // A handle is at most a third of its own span, and two thirds of the shorter span at its point. That keeps the
        // curve from looping.
        let handle = |at: usize, length: f64| {
            let neighbours = [at.checked_sub(1), Some(at + 1)].into_iter().filter_map(|other| points.get(other?));
            let shortest = neighbours.map(|other| other.distance(points[at])).fold(length, f64::min);
            tangent(at) * length.min(2.0 * shortest) / 3.0
        };
        let span = |first: usize| {
            let [from, to] = [points[first], points[first + 1]];
            let length = from.distance(to);
            Self([from, from + handle(first, length), to - handle(first + 1, length), to])
        };
        firsts.map(span).collect()
    }

    /// Rectangles that follow `path` closely whichever way it runs, and together contain it with `margin` metres to
    /// spare. One rectangle around a long diagonal span would cover land that is nowhere near it.
    pub fn close_areas(path: &GroundPath, margin: f32) -> Vec<Area> {
        let mut areas = Vec::new();
        let mut pending = Self::all(path);
        while let Some(span) = pending.pop() {
            if span.area().size().max_element() > MAX_CLOSE_AREA_SIDE {
                pending.extend(span.halves());
            } else {
                areas.push(span.area().grown(margin.into()));
            }
        }
        areas
    }

    /// The two halves of the curve, by de Casteljau's algorithm.
    fn halves(&self) -> [Self; 2] {
        let [a, b, c, d] = self.0;
        let [ab, bc, cd] = [a.midpoint(b), b.midpoint(c), c.midpoint(d)];
        let [abc, bcd] = [ab.midpoint(bc), bc.midpoint(cd)];
        let middle = abc.midpoint(bcd);
        [Self([a, ab, abc, middle]), Self([middle, bcd, cd, d])]
    }

    /// A rectangle around each span of `path`, grown by `margin` metres.
    pub fn areas(path: &GroundPath, margin: f32) -> Vec<Area> {
        Self::all(path).iter().map(|span| span.area().grown(margin.into())).collect()
    }

    /// The point at parameter `t`, from 0 to 1, by de Casteljau's algorithm.
    pub fn at(&self, t: f64) -> DVec2 {
        let [a, b, c, d] = self.0;
        let middle = b.lerp(c, t);
        a.lerp(b, t).lerp(middle, t).lerp(middle.lerp(c.lerp(d, t), t), t)
    }

    /// A rectangle that contains the whole curve.
    pub fn area(&self) -> Area {
        Area::bounding(self.0)
    }

    /// Points along the curve, roughly `step` metres apart. The curve's start is left out, and its end is included.
    fn subdivide(&self, step: f64) -> impl Iterator<Item = DVec2> {
        let polygon_length: f64 = self.0.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let steps = (polygon_length / step).ceil() as usize;
        (1..=steps).map(move |index| self.at(index as f64 / steps as f64))
    }
}

/// A path as a polyline of short, straight segments. It has at least one segment.
pub struct CentreLine {
    pub points: Vec<DVec2>,
    /// Runs of consecutive segments, indexed by their bounding rectangles.
    runs: AreaIndex<Range<usize>>,
}

impl CentreLine {
    /// The centre line of `path`, or `None` if the path has fewer than two distinct points.
    pub fn of(path: &GroundPath) -> Option<Self> {
        let width = 2.0 * f64::from(path.half_width());
        let step = match path.kind {
            PathKind::Road | PathKind::Trail => 2.0,
            PathKind::River | PathKind::Tunnel => (0.5 * width).max(3.0),
            PathKind::Ridge => (0.08 * width).max(3.0),
            PathKind::Cliff => (0.02 * width).max(3.0),
        };
        let spans = BezierSpan::all(path);
        let first = spans.first()?.at(0.0);
        let points: Vec<_> = [first].into_iter().chain(spans.iter().flat_map(|span| span.subdivide(step))).collect();
        let segments = points.len() - 1;
        let run = |start: usize| {
            let end = segments.min(start + SEGMENTS_PER_RUN);
            (Area::bounding(points[start..=end].iter().copied()), start..end)
        };
        Some(Self { runs: (0..segments).step_by(SEGMENTS_PER_RUN).map(run).collect(), points })
    }

    /// The length of each segment, in metres.
    pub fn segment_lengths(&self) -> Vec<f32> {
        self.points.windows(2).map(|pair| pair[0].distance(pair[1]) as f32).collect()
    }

    /// The runs of segments that may be within `reach` metres of any of `points`, each with its bounding rectangle.
    pub fn segment_runs_near(&self, points: SamplePoints, reach: f32) -> Vec<&(Area, Range<usize>)> {
        self.runs.near(points, reach.into())
    }

    /// The places where the line crosses itself, each as the indices of the two segments. It finds at most `most`.
    pub fn self_crossings(&self, most: usize) -> Vec<[usize; 2]> {
        let pairs_of_runs = self.runs.all().iter().flat_map(|(area, first)| {
            let later = self.runs.intersecting(*area).into_iter().filter(|(_, second)| second.start >= first.start);
            later.map(move |(_, second)| (first.clone(), second.clone()))
        });
        let pairs =
            pairs_of_runs.flat_map(|(first, second)| first.flat_map(move |a| second.clone().map(move |b| [a, b])));
        // Neighbouring segments touch, and so do the first and the last of a loop.
        let last = self.points.len() - 2;
        let are_apart = |&[a, b]: &[usize; 2]| b > a + 1 && [a, b] != [0, last];
        pairs.filter(are_apart).filter(|&pair| self.segments_meet(pair)).take(most).collect()
    }

    /// The vector from the start of a segment to its end.
    pub fn segment_vector(&self, segment: usize) -> DVec2 {
        self.points[segment + 1] - self.points[segment]
    }

    fn segments_meet(&self, [a, b]: [usize; 2]) -> bool {
        /// The segments are lengthened by this fraction, so that a crossing exactly at their ends is not missed.
        const TOLERANCE: f64 = 1e-6;
        let [along_a, along_b] = [a, b].map(|segment| self.segment_vector(segment));
        let offset = self.points[b] - self.points[a];
        let fractions = [along_b, along_a].map(|other| offset.perp_dot(other) / along_a.perp_dot(along_b));
        fractions.iter().all(|fraction| (-TOLERANCE..=1.0 + TOLERANCE).contains(fraction))
    }

    /// The point on one segment that is nearest to `point`.
    #[inline]
    pub fn nearest_on_segment(&self, segment: usize, point: DVec2) -> NearestPoint {
        let (distance, along) = nearest_between([self.points[segment], self.points[segment + 1]], point);
        NearestPoint { distance, segment, along }
    }

    /// Those of the runs near `points` that may hold the nearest segment to any of them. Under a wide path, that is
    /// few of the runs within its reach.
    fn runs_that_may_be_nearest(&self, points: SamplePoints, reach: f32) -> Vec<&(Area, Range<usize>)> {
        /// This many metres allow for rounding.
        const SLACK: f64 = 1.0;
        let mut runs = self.segment_runs_near(points, reach);
        let around = points.area();
        let centre = around.centre();
        let starts = runs.iter().flat_map(|(_, segments)| &self.points[segments.clone()]);
        // No point is further than half the diagonal from the centre.
        let furthest =
            starts.map(|start| start.distance(centre)).fold(f64::INFINITY, f64::min) + around.size().length() + SLACK;
        runs.retain(|(area, _)| area.distance(centre) <= furthest);
        runs
    }

    /// The nearest point on the line for each of `points`, or [`NearestPoint::NONE`] where the line is `reach` metres
    /// away or more.
    pub fn nearest_points(&self, points: SamplePoints, reach: f32) -> Vec<NearestPoint> {
        let mut nearest = vec![NearestPoint::NONE; points.count()];
        let mut batch = NearestBatch::EMPTY;
        for (area, segments) in self.runs_that_may_be_nearest(points, reach) {
            points.for_each_within(area.grown(reach.into()), |index, point| {
                if area.distance(point) as f32 <= nearest[index].distance {
                    batch.push(index, point, nearest[index].distance.min(reach));
                }
                if batch.is_full() {
                    batch.flush(&self.points, segments.clone(), &mut nearest);
                }
            });
            batch.flush(&self.points, segments.clone(), &mut nearest);
        }
        nearest
    }
}
