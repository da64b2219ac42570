//! A road or a trail: level from side to side, never steeper than its grade, and with banks of cut and fill.

use super::{
    banks::Banks,
    bridge::{self, BridgePiece, Crossing, DeckPoint, true_runs},
    overpass::lift_overpasses,
    site::SurveySite,
};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    paths::{
        grade::{GradeLimits, Station, profile},
        line::{CentreLine, NearestPoint},
        settings::{GroundPath, PathKind},
    },
    samples::Samples,
};
use std::{ops::Range, sync::OnceLock};
use timberline_core::{
    math::{ease, fast_max, fast_min, lerp, saturate},
    portable::Portable,
};

/// A road without a bridge stays this many metres above any water beside it or under it.
const FREEBOARD: f32 = 0.7;
/// Ground that is less than this many metres above a river or a lake is bridged with it. The margin catches a stream
/// that runs between two points of the centre line.
const WET_MARGIN: f32 = 0.2;
/// The ground under a bridge lies at least this many metres below its deck.
const GAP_UNDER_DECK: f32 = 0.1;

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

/// What a road takes from the land along it.
#[derive(Default)]
pub struct RoadSurvey {
    /// The height of the surface at each point of the centre line.
    pub(super) levels: Vec<f32>,
    /// Whether each segment is on a bridge. This and the next three lists are empty if the road builds no bridges.
    is_bridged: Vec<bool>,
    /// The segments of each bridge.
    bridges: Vec<Range<usize>>,
    /// Whether the road passes over another road or a pad at each point.
    is_overpass: Vec<bool>,
    /// The height of the ground at each point, before the road was built.
    grounds: Vec<f32>,
}

pub struct Road {
    pub settings: GroundPath,
    line: OnceLock<Option<CentreLine>>,
    pub(super) survey: OnceLock<RoadSurvey>,
}

impl Road {
    pub fn new(path: &GroundPath) -> Self {
        Self { settings: path.clone(), line: OnceLock::new(), survey: OnceLock::new() }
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
        self.points_within(points, reach).for_each(|(index, _)| is_near[index] = true);
    }

    /// The road's grade, with a level stretch at each junction. `in_junction` marks the points near other roads.
    fn grade_limits(&self, line: &CentreLine, steps: &[f32], in_junction: &[bool]) -> GradeLimits {
        let grade = self.settings.grade / 100.0;
        let mut rises: Vec<_> = steps.iter().map(|step| grade * step).collect();
        for segments in true_runs(in_junction).map(|points| points.start..points.end - 1) {
            if steps[segments.clone()].iter().sum::<f32>() <= MAX_JUNCTION_LENGTH {
                rises[segments].fill(0.0);
            }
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
    pub(super) fn survey_site(&self, site: &SurveySite) -> RoadSurvey {
        let Some(line) = self.line() else { return RoadSurvey::default() };
        let points: PointSubset = line.points.iter().copied().collect();
        let land = (site.sample)(points.points());
        let is_built_on = (site.is_built_on)(points.points());
        let has_bridges = self.settings.builds_bridges();
        let is_spanned_water = |index: usize| {
            let is_wet = land.runoff[index].depth > -WET_MARGIN || land.heights[index] < site.sea_level;
            has_bridges && is_wet && !is_built_on[index]
        };
        let grounds = if has_bridges { &bridge::with_ravines_filled(&land.heights) } else { &land.heights };
        let station = |index: usize| {
            let runoff = &land.runoff[index];
            let inland = if runoff.depth > -FREEBOARD { runoff.level } else { f32::MIN };
            let above_water = if is_spanned_water(index) { bridge::CLEARANCE } else { FREEBOARD };
            let min_height = if is_built_on[index] { f32::MIN } else { fast_max(inland, site.sea_level) + above_water };
            let is_end = (index == 0 || index + 1 == is_built_on.len()) && !self.settings.is_loop();
            Station {
                ground: if is_built_on[index] { land.heights[index] } else { fast_max(grounds[index], min_height) },
                is_pinned: is_end || is_built_on[index],
                is_junction: is_built_on[index] && self.settings.junctions,
                min_height,
            }
        };
        let mut stations: Vec<_> = (0..is_built_on.len()).map(station).collect();
        let steps = line.segment_lengths();
        let limits = self.grade_limits(line, &steps, &(site.is_in_junction)(points.points()));
        let is_overpass = if has_bridges { lift_overpasses(&mut stations, &limits) } else { Vec::new() };
        let mut levels = profile(&stations, &steps, &limits);
        if !has_bridges {
            return RoadSurvey { levels, ..RoadSurvey::default() };
        }
        let crossing = |index: usize| Crossing {
            height: levels[index] - land.heights[index],
            needs_bridge: is_spanned_water(index) || is_overpass[index],
            is_built_on: is_built_on[index] && !is_overpass[index],
        };
        let approach = self.strip_half_width() + bridge::ABUTMENT_HEIGHT / self.bank_slope();
        let mean_step = steps.iter().sum::<f32>() / steps.len() as f32;
        let crossings: Vec<_> = (0..levels.len()).map(crossing).collect();
        let is_bridged = bridge::bridged_segments(&crossings, (approach / mean_step).ceil() as usize);
        let bridges: Vec<_> = true_runs(&is_bridged).collect();
        // A bridge that carries a junction keeps the heights that the junction needs.
        for segments in bridges.iter().filter(|&segments| !limits.rises[segments.clone()].contains(&0.0)) {
            bridge::remove_sag(&mut levels[segments.start..=segments.end], &steps[segments.clone()]);
        }
        RoadSurvey { levels, bridges, is_bridged, is_overpass, grounds: land.heights }
    }

    /// The rise of a bank per metre.
    fn bank_slope(&self) -> f32 {
        self.settings.bank_slope.to_radians().portable_tan()
    }

    /// Whether a segment of the centre line is on a bridge. None is until the land near the road has been sampled.
    pub fn is_bridged(&self, segment: usize) -> bool {
        self.survey.get().is_some_and(|survey| survey.is_bridged.get(segment) == Some(&true))
    }

    /// Levels the road's strip, and cuts and fills its banks. Under a bridge, the land is only cut.
    pub fn apply(&self, points: SamplePoints, land: &mut Samples) {
        let (Some(line), Some(RoadSurvey { levels, is_bridged, .. })) = (self.line(), self.survey.get()) else {
            return;
        };
        let strip_half_width = self.strip_half_width();
        let banks = Banks { line, levels, is_bridged, strip_half_width, slope: self.bank_slope(), verge: BLEND_WIDTH };
        for (index, limits) in banks.height_limits(points, &land.heights).into_iter().enumerate() {
            let ground = land.heights[index];
            let banked = ground - limits.cut(ground) + limits.fill(ground);
            let mut influence = 1.0 - ease((limits.nearest.distance - strip_half_width) / BLEND_WIDTH);
            let mut height = banked;
            if influence > 0.0 {
                let level = limits.nearest.interpolate(levels);
                let is_under_bridge = self.is_bridged(limits.nearest.segment);
                let on_strip = if is_under_bridge { fast_min(banked, level - GAP_UNDER_DECK) } else { level };
                height = lerp(on_strip, banked, 1.0 - influence);
                influence *= f32::from(!is_under_bridge);
            }
            if height == ground && influence == 0.0 {
                continue;
            }
            land.regrade(index, height);
            land.ridges[index] *= (1.0 - influence) * saturate(1.0 - 0.3 * (height - ground).abs());
            land.runoff[index].stones *= 1.0 - influence;
            land.runoff[index].earth *= 1.0 - influence;
            if influence == 1.0 {
                land.runoff[index].depth = fast_min(land.runoff[index].depth, -FREEBOARD);
            }
        }
    }

    /// The pieces of the surveyed road's bridges in `area`. A segment belongs to the area that its middle lies in.
    pub(super) fn bridge_pieces(&self, area: Area) -> Vec<BridgePiece> {
        let (Some(line), Some(survey)) = (self.line(), self.survey.get()) else { return Vec::new() };
        let corners = SamplePoints::Grid { xs: &[area.min.x, area.max.x], zs: &[area.min.y, area.max.y] };
        let near = line.segment_runs_near(corners, 0.0).into_iter().flat_map(|(_, segments)| segments.clone());
        let is_inside = |segment: usize| area.contains(line.points[segment].midpoint(line.points[segment + 1]));
        let segments: Vec<_> = near.filter(|&segment| self.is_bridged(segment) && is_inside(segment)).collect();
        let point = |at: usize| {
            let [before, after] = [at.saturating_sub(1), (at + 1).min(line.points.len() - 1)].map(|at| line.points[at]);
            let heading = (after - before).normalize_or(glam::DVec2::X);
            DeckPoint { position: line.points[at], heading, level: survey.levels[at], ground: survey.grounds[at] }
        };
        let piece = |run: &[usize]| {
            let bridge = &survey.bridges[survey.bridges.partition_point(|bridge| bridge.end <= run[0])];
            BridgePiece {
                kind: self.settings.bridges,
                half_width: self.strip_half_width(),
                points: (run[0]..=run[0] + run.len()).map(point).collect(),
                first: run[0] - bridge.start,
                bridge_segments: bridge.len(),
                bridge_height: bridge.clone().map(|at| survey.levels[at] - survey.grounds[at]).fold(0.0, fast_max),
                overpasses: true_runs(&survey.is_overpass[bridge.clone()]).collect(),
            }
        };
        segments.chunk_by(|a, b| a + 1 == *b).map(piece).collect()
    }

    /// Each of `points` that is within `reach` metres of the centre line, by its index, with the nearest point of that.
    pub fn points_within(
        &self,
        points: SamplePoints,
        reach: f32,
    ) -> impl Iterator<Item = (usize, NearestPoint)> + use<> {
        let nearest_points = self.line().map(|line| line.nearest_points(points, reach)).unwrap_or_default();
        nearest_points.into_iter().enumerate().filter(|(_, nearest)| nearest.distance.is_finite())
    }

    /// Each of `points` that lies on a bridge, by its index, with the height of the deck there. The deck counts as at
    /// least `min_half_width` metres wide on each side.
    pub fn deck_levels(&self, points: SamplePoints, min_half_width: f32) -> Vec<(usize, f32)> {
        let Some(survey) = self.survey.get().filter(|survey| !survey.bridges.is_empty()) else { return Vec::new() };
        let on_road = self.points_within(points, self.strip_half_width().max(min_half_width));
        let on_deck = on_road.filter(|(_, nearest)| self.is_bridged(nearest.segment));
        on_deck.map(|(index, nearest)| (index, nearest.interpolate(&survey.levels))).collect()
    }

    /// Sets `is_paved` for each of `points` whose ground is this road's surface.
    pub(super) fn mark_paved(&self, points: SamplePoints, is_paved: &mut [bool]) {
        for (index, nearest) in self.points_within(points, self.settings.half_width()) {
            is_paved[index] |= !self.is_bridged(nearest.segment);
        }
    }

    /// Lowers each of `distances` to that point's distance from the outer edge of the road's verge, in metres.
    pub fn min_distances(&self, points: SamplePoints, distances: &mut [f32]) {
        /// Distances are measured up to this many metres beyond the verge.
        const SEARCH_DISTANCE: f32 = 4.0;
        let edge = self.settings.half_width() + self.verge();
        for (index, nearest) in self.points_within(points, edge + SEARCH_DISTANCE) {
            distances[index] = fast_min(distances[index], nearest.distance - edge);
        }
    }
}
