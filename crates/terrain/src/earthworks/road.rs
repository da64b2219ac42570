//! A road or a trail: level from side to side, never steeper than its grade, and with banks of cut and fill.

use super::{banks::Banks, site::SurveySite};
use crate::{
    area::{PointSubset, SamplePoints},
    paths::{
        grade::{Station, profile},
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
            let is_end = index == 0 || index + 1 == is_built_on.len();
            Station {
                ground: fast_max(land.heights[index], min_height),
                is_pinned: is_end || is_built_on[index],
                min_height,
            }
        };
        let stations: Vec<_> = (0..is_built_on.len()).map(station).collect();
        profile(&stations, &line.segment_lengths(), self.settings.grade / 100.0)
    }

    /// Levels the road's strip, and cuts and fills its banks.
    pub fn apply(&self, points: SamplePoints, land: &mut Samples) {
        let (Some(line), Some(levels)) = (self.line(), self.levels.get()) else { return };
        let strip_half_width = self.settings.half_width() + fast_min(SHOULDER * self.settings.width, WIDEST_SHOULDER);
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
