//! A road or a trail: level from side to side, never steeper than its grade, and with banks of cut and fill.

use super::{banks::Banks, site::SurveySite};
use crate::{
    area::{PointSubset, SamplePoints},
    paths::{
        grade::{GradeLimits, Station, profile},
        line::CentreLine,
        settings::{GroundPath, PathKind},
    },
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::{
    math::{ease, fast_max, fast_min, lerp, saturate},
    portable::Portable,
};

/// A road crosses water on a causeway, this many metres above the surface.
const FREEBOARD: f32 = 0.7;

/// The width of each level shoulder, as a fraction of the road's width.
const SHOULDER: f32 = 0.2;
/// The greatest width of a shoulder, in metres.
const WIDEST_SHOULDER: f32 = 1.0;

/// The level strip blends into its banks over this many metres.
const BLEND_WIDTH: f32 = 2.0;

/// No tree stands within this many metres of a road.
const ROAD_VERGE: f32 = 4.0;
/// No tree stands within this many metres of a trail.
const TRAIL_VERGE: f32 = 1.2;

/// A road is level for this many metres beyond the strip of another that it crosses.
const JUNCTION_MARGIN: f32 = 4.0;
/// A junction is at most this many metres long. Two roads that stay together for longer share a route, and may climb.
const MAX_JUNCTION_LENGTH: f32 = 80.0;
/// A road gets junctions at no more than this many places where it crosses itself.
const MAX_SELF_CROSSINGS: usize = 1024;

pub struct Road {
    pub settings: GroundPath,
    line: OnceLock<Option<CentreLine>>,
    /// The height of the surface at each point of the centre line, once the road has been surveyed.
    pub(super) levels: OnceLock<Vec<f32>>,
}

impl Road {
    pub fn new(path: &GroundPath) -> Self {
        Self { settings: path.clone(), line: OnceLock::new(), levels: OnceLock::new() }
    }

    /// The centre line, or `None` if the path has fewer than two distinct points.
    pub fn line(&self) -> Option<&CentreLine> {
        self.line.get_or_init(|| CentreLine::of(&self.settings)).as_ref()
    }

    /// The width of the treeless strip on each side, in metres.
    pub fn verge(&self) -> f32 {
        if self.settings.kind == PathKind::Trail { TRAIL_VERGE } else { ROAD_VERGE }
    }

    /// Half the width of the level strip, which includes the shoulders, in metres.
    fn strip_half_width(&self) -> f32 {
        self.settings.half_width() + fast_min(SHOULDER * self.settings.width, WIDEST_SHOULDER)
    }

    /// Sets `is_near` for each of `points`, on the centre line of `other`, that lies in a junction with this road.
    pub(super) fn mark_junction(&self, other: &Self, points: SamplePoints, is_near: &mut [bool]) {
        let reach = self.strip_half_width() + other.strip_half_width() + JUNCTION_MARGIN;
        let nearest_points = self.line().into_iter().flat_map(|line| line.nearest_points(points, reach));
        is_near.iter_mut().zip(nearest_points).for_each(|(is_near, nearest)| *is_near |= nearest.distance.is_finite());
    }

    /// The road's grade, with a level stretch at each junction. `in_junction` marks the points near other roads.
    fn grade_limits(&self, line: &CentreLine, steps: &[f32], in_junction: &[bool]) -> GradeLimits {
        let grade = self.settings.grade / 100.0;
        let mut rises: Vec<_> = steps.iter().map(|step| grade * step).collect();
        let mut first = 0;
        for run in in_junction.chunk_by(|a, b| a == b) {
            let segments = first..first + run.len() - 1;
            if run[0] && steps[segments.clone()].iter().sum::<f32>() <= MAX_JUNCTION_LENGTH {
                rises[segments].fill(0.0);
            }
            first += run.len();
        }
        let mut links = if self.settings.junctions { line.self_crossings(MAX_SELF_CROSSINGS) } else { Vec::new() };
        for link in &links {
            // Two arms that cross at a shallow angle lie side by side for longer.
            let [a, b] = link.map(|segment| line.segment_vector(segment).normalize_or_zero());
            let reach = (2.0 * self.strip_half_width() + JUNCTION_MARGIN) / a.perp_dot(b).abs() as f32;
            for &segment in link {
                let count = (fast_min(reach, MAX_JUNCTION_LENGTH / 2.0) / steps[segment]).ceil() as usize;
                rises[segment.saturating_sub(count)..steps.len().min(segment.saturating_add(count) + 1)].fill(0.0);
            }
        }
        links.extend(self.settings.is_loop().then_some([0, steps.len()]));
        GradeLimits { rises, links }
    }

    /// Finds the height of the surface at each point of the centre line. As far as its grade allows, the road meets the
    /// ground at both ends, and meets every pad and earlier road that it crosses.
    pub(super) fn survey_site(&self, site: &SurveySite) -> Vec<f32> {
        let Some(line) = self.line() else { return Vec::new() };
        let points: PointSubset = line.points.iter().copied().collect();
        let land = (site.sample)(points.points());
        let is_built_on = (site.is_built_on)(points.points());
        let station = |index: usize| {
            let runoff = &land.runoff[index];
            let inland = if runoff.depth > -FREEBOARD { runoff.level } else { f32::MIN };
            let min_height = if is_built_on[index] { f32::MIN } else { fast_max(inland, site.sea_level) + FREEBOARD };
            let is_end = (index == 0 || index + 1 == is_built_on.len()) && !self.settings.is_loop();
            Station {
                ground: fast_max(land.heights[index], min_height),
                is_pinned: is_end || is_built_on[index],
                is_junction: is_built_on[index] && self.settings.junctions,
                min_height,
            }
        };
        let stations: Vec<_> = (0..is_built_on.len()).map(station).collect();
        let steps = line.segment_lengths();
        profile(&stations, &steps, &self.grade_limits(line, &steps, &(site.is_in_junction)(points.points())))
    }

    /// Levels the road's strip, and cuts and fills its banks.
    pub fn apply(&self, points: SamplePoints, land: &mut Samples) {
        let (Some(line), Some(levels)) = (self.line(), self.levels.get()) else { return };
        let strip_half_width = self.strip_half_width();
        let banks = Banks {
            line,
            levels,
            strip_half_width,
            slope: self.settings.bank_slope.to_radians().portable_tan(),
            verge: BLEND_WIDTH,
        };
        for (index, limits) in banks.height_limits(points, &land.heights).into_iter().enumerate() {
            let ground = land.heights[index];
            let banked = ground - limits.cut(ground) + limits.fill(ground);
            let influence = 1.0 - ease((limits.nearest.distance - strip_half_width) / BLEND_WIDTH);
            let height = if influence > 0.0 {
                lerp(limits.nearest.interpolate(levels), banked, 1.0 - influence)
            } else {
                banked
            };
            if height == ground && influence == 0.0 {
                continue;
            }
            land.regrade(index, height);
            land.ridges[index] *= (1.0 - influence) * saturate(1.0 - 0.3 * (height - ground).abs());
            land.runoff[index].stones *= 1.0 - influence;
            if influence == 1.0 {
                land.runoff[index].depth = fast_min(land.runoff[index].depth, -FREEBOARD);
            }
        }
    }

    /// Lowers each of `distances` to that point's distance from the road's edge, less `verge`, in metres.
    pub fn min_distances(&self, points: SamplePoints, verge: f32, distances: &mut [f32]) {
        /// Distances are measured up to this many metres beyond the verge.
        const SEARCH_DISTANCE: f32 = 4.0;
        let edge = self.settings.half_width() + verge;
        let nearest_points =
            self.line().into_iter().flat_map(|line| line.nearest_points(points, edge + SEARCH_DISTANCE));
        for (distance, nearest) in distances.iter_mut().zip(nearest_points) {
            *distance = fast_min(*distance, nearest.distance - edge);
        }
    }
}
