//! A river along a drawn path. It runs from its higher end to its lower end, and cuts through any ground in its way.

use super::{banks::Banks, site::SurveySite};
use crate::{
    area::{PointSubset, SamplePoints},
    drainage::{
        drawn::DrawnChannel,
        falls::{shape_falls, wall_share},
        rivers::{River, RiverPoint, bank_height},
    },
    paths::{line::CentreLine, settings::GroundPath},
    samples::Samples,
};
use glam::DVec2;
use std::sync::OnceLock;
use timberline_core::{
    math::{fast_max, fast_min, lerp, saturate},
    portable::Portable,
};

/// A river that starts at a spring gains this much half width per metre of its length.
const WIDENING: f32 = 0.04;
/// The half width of a river at its spring, in metres.
const SPRING_HALF_WIDTH: f32 = 0.3;

/// The floor of the valley that a river cuts is this many times as wide as the river.
const FLOOR_WIDTH: f32 = 1.5;

/// Beside a waterfall, the banks rise this many metres per metre, so that they leave the cliff standing.
const WALL_SLOPE: f32 = 6.0;

/// What a drawn river takes from the land along it.
pub struct RiverSurvey {
    line: CentreLine,
    /// The height of the valley floor at each point of the line, in metres.
    floors: Vec<f32>,
    channel: DrawnChannel,
    /// The position of the lip of each waterfall.
    lips: Vec<DVec2>,
}

pub struct DrawnRiver {
    pub settings: GroundPath,
    /// The centre line, for what needs no survey.
    line: OnceLock<Option<CentreLine>>,
    /// The survey, which is `None` if the path has fewer than two distinct points.
    pub survey: OnceLock<Option<RiverSurvey>>,
}

impl DrawnRiver {
    pub fn new(path: &GroundPath) -> Self {
        Self { settings: path.clone(), line: OnceLock::new(), survey: OnceLock::new() }
    }

    pub(super) fn line(&self) -> Option<&CentreLine> {
        self.line.get_or_init(|| CentreLine::of(&self.settings)).as_ref()
    }

    /// The river's points and levels, once it has been surveyed.
    pub fn river(&self) -> Option<&River> {
        Some(&self.survey.get()?.as_ref()?.channel.river)
    }

    /// Finds which way the river flows, and its water level and width at each point.
    pub(super) fn survey_site(&self, site: &SurveySite) -> Option<RiverSurvey> {
        let line = CentreLine::of(&self.settings)?;
        let land = (site.sample)(line.points.iter().copied().collect::<PointSubset>().points());
        // The level of the river, lake or sea that is already at a point of the line, if there is one.
        let existing_water = |index: usize| {
            let runoff = &land.runoff[index];
            let inland = runoff.is_wet().then_some(runoff.level);
            inland.or((land.heights[index] < site.sea_level).then_some(site.sea_level))
        };
        let mut order: Vec<_> = (0..line.points.len()).collect();
        let is_reversed = land.surface(0) < land.surface(order.len() - 1);
        if is_reversed {
            order.reverse();
        }
        let mut half_width = if existing_water(order[0]).is_some() { f32::MAX } else { SPRING_HALF_WIDTH };
        let mut points: Vec<RiverPoint> = Vec::new();
        for &index in &order {
            let position = line.points[index];
            let step = points.last().map_or(0.0, |last| last.position.distance(position) as f32);
            half_width = fast_min(half_width + WIDENING * step, self.settings.half_width());
            let level = existing_water(index).unwrap_or(land.heights[index] - bank_height(half_width));
            points.push(RiverPoint { position, level: fast_max(level, site.sea_level), half_width, banks: 1.0 });
        }
        make_levels_descend(&mut points, |at| existing_water(order[at]));
        let lips = if self.settings.falls { shape_falls(&mut points) } else { Vec::new() };
        let mut floors: Vec<_> = points.iter().map(|point| point.level + bank_height(point.half_width)).collect();
        if is_reversed {
            floors.reverse();
        }
        Some(RiverSurvey {
            line,
            floors,
            lips,
            channel: DrawnChannel::new(River::from_points(points), self.settings.seed, self.settings.bank_variety),
        })
    }

    /// Cuts the river's valley, and then its channel.
    pub fn apply(&self, points: SamplePoints, land: &mut Samples) {
        let Some(Some(RiverSurvey { line, floors, channel, lips })) = self.survey.get() else { return };
        let half_width = self.settings.half_width();
        let strip_half_width = half_width + fast_min((FLOOR_WIDTH - 1.0) * half_width, 0.5 * DrawnChannel::REACH);
        let slope = self.settings.bank_slope.to_radians().portable_tan();
        let banks =
            Banks { line, levels: floors, is_bridged: &[], strip_half_width, slope, verge: DrawnChannel::REACH };
        let all_limits = banks.height_limits(points, &land.heights);
        let mut cuts: Vec<_> =
            all_limits.iter().zip(&land.heights).map(|(limits, &height)| limits.cut(height)).collect();
        if !lips.is_empty() && !cuts.is_empty() {
            let walls = Banks { slope: WALL_SLOPE, ..banks }.height_limits(points, &land.heights);
            points.for_each_within(points.area().grown(1.0), |index, point| {
                if cuts[index] > 0.0 {
                    cuts[index] = lerp(cuts[index], walls[index].cut(land.heights[index]), wall_share(lips, point));
                }
            });
        }
        for (index, cut) in cuts.into_iter().enumerate() {
            if cut > 0.0 && !land.runoff[index].is_lake() {
                land.regrade(index, land.heights[index] - cut);
                land.ridges[index] *= saturate(1.0 - 0.1 * cut);
            }
        }
        let is_near = |index: usize, _| all_limits.get(index).is_some_and(|limits| limits.nearest.distance.is_finite());
        let near = PointSubset::within(points, points.area().grown(1.0), is_near);
        let mut heights = near.gather(&land.heights);
        let mut runoff = near.gather(&land.runoff);
        channel.cut(near.points(), &mut heights, &mut runoff);
        near.scatter(&heights, &mut land.heights);
        near.scatter(&runoff, &mut land.runoff);
    }
}

/// Makes the water level fall, or stay the same, from source to mouth. A low shore does not pull the river below the
/// water that it leaves or joins. `existing_water` gives the level of any water that is already at a point.
fn make_levels_descend(points: &mut [RiverPoint], existing_water: impl Fn(usize) -> Option<f32>) {
    let mut level_downstream = f32::MIN;
    for (at, point) in points.iter_mut().enumerate().rev() {
        level_downstream = existing_water(at).unwrap_or(level_downstream);
        if point.level + bank_height(point.half_width) >= level_downstream {
            point.level = fast_max(point.level, level_downstream);
        }
    }
    let mut level = f32::MAX;
    for (at, point) in points.iter_mut().enumerate() {
        level = fast_min(level, point.level);
        point.level = level;
        point.banks = f32::from(existing_water(at).is_none());
    }
}
