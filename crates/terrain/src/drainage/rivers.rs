//! A river as a centre line with levels and widths, and the rules that all rivers share.

use super::{settings::Rivers, waterfall::Waterfall};
use crate::area::Area;
use glam::DVec2;
use timberline_core::math::fast_min;

/// A river's half width in metres, per square root of its drainage area in square kilometres.
const HALF_WIDTH_FACTOR: f32 = 1.35;
/// A stream's half width at its source, in metres.
const SOURCE_HALF_WIDTH: f32 = 0.3;
/// Limits how fast a stream widens: by this many metres times the square of the number of points since its source.
const WIDENING: f32 = 0.25;
/// The greatest half width of a river, in spacings.
const MOST_HALF_WIDTH: f32 = 0.8;

/// A tributary looks for its junction among this many of its last points, and as many to each side on the main river.
const JUNCTION_SEARCH: usize = 20;

/// A point on a river's centre line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RiverPoint {
    /// The world's x and z, in metres.
    pub position: DVec2,
    /// The height of the water, in metres.
    pub level: f32,
    /// Half the width of the water, in metres.
    pub half_width: f32,
    /// 1 where the river has banks of its own, and 0 where it passes through a lake or the sea.
    pub banks: f32,
}

/// A river's centre line.
#[derive(Clone, Debug, PartialEq)]
pub struct River {
    /// The points from the source to the mouth.
    pub points: Vec<RiverPoint>,
    /// The bounding rectangle of the points.
    pub area: Area,
    /// The greatest distance from one point to the next, in metres.
    pub longest_step: f64,
    pub falls: Vec<Waterfall>,
}

impl River {
    pub fn from_points(mut points: Vec<RiverPoint>) -> Self {
        points.shrink_to_fit();
        let steps = points.windows(2).map(|pair| pair[0].position.distance(pair[1].position));
        Self {
            area: Area::bounding(points.iter().map(|point| point.position)),
            longest_step: steps.fold(0.0, f64::max),
            falls: Waterfall::all_along(points.iter().map(|point| (point.position, point.level, point.half_width))),
            points,
        }
    }

    /// How tightly the river bends at a point, from -1 to 1. It is positive where it turns from east to south.
    pub(super) fn bend_at(&self, index: usize) -> f32 {
        /// A bend is fully tight at a radius of the first number of metres, plus the second times the half width.
        const TIGHT_RADIUS: [f32; 2] = [30.0, 9.0];
        let Some([before, point, after]) = self.points.get(index.saturating_sub(1)..index + 2) else { return 0.0 };
        let [arriving, leaving] =
            [point.position - before.position, after.position - point.position].map(|step| step.as_vec2());
        let turn = arriving.normalize_or_zero().perp_dot(leaving.normalize_or_zero());
        let curvature = 2.0 * turn / (arriving.length() + leaving.length()).max(1e-3);
        (curvature * (TIGHT_RADIUS[0] + TIGHT_RADIUS[1] * point.half_width)).clamp(-1.0, 1.0)
    }
}

/// How far a river's banks stand above its water, in metres.
#[inline(always)]
pub fn bank_height(half_width: f32) -> f32 {
    fast_min(0.55 + 0.07 * half_width, 1.8)
}

/// A river's half width in metres, where its drainage area is `area` nodes. `from_spring` is the number of points since
/// its spring, if it starts at one.
pub fn half_width_at(from_spring: Option<usize>, area: f32, spacing: f32, rivers: &Rivers) -> f32 {
    let per_root_area = HALF_WIDTH_FACTOR * rivers.width * spacing / 1000.0;
    let widest = from_spring.map_or(f32::MAX, |points| SOURCE_HALF_WIDTH + WIDENING * (points * points) as f32);
    fast_min(per_root_area * area.sqrt(), fast_min(widest, MOST_HALF_WIDTH * spacing))
}

pub fn nearest_point(points: &[RiverPoint], position: DVec2) -> usize {
    let distances = points.iter().map(|point| point.position.distance_squared(position)).enumerate();
    distances.fold((0, f64::INFINITY), |nearest, other| if other.1 < nearest.1 { other } else { nearest }).0
}

/// Ends a tributary where it first touches `main`. Returns the level of `main` there, which the tributary's end takes.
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
