//! A river along a path. It runs from its higher end to its lower, and cuts through whatever rises in its way.

use super::{banks::Banks, site::Site};
use crate::{
    area::{PointSubset, SamplePoints},
    drainage::{
        drawn::DrawnChannel,
        rivers::{River, RiverPoint, bank_height},
    },
    paths::{line::CentreLine, settings::GroundPath},
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::{
    math::{larger, saturate, smaller},
    portable::Portable,
};

/// From a spring it widens by this many metres a side per metre, from the second.
const WIDENING: f32 = 0.04;
const SPRING_HALF_WIDTH: f32 = 0.3;

/// The floor of the valley that it cuts is this many times as wide as it is.
const FLOOR_WIDTH: f32 = 1.5;

pub struct RiverSurvey {
    line: CentreLine,
    /// At each point of the line: the height of its valley's floor.
    floors: Vec<f32>,
    channel: DrawnChannel,
}

pub struct DrawnRiver {
    pub settings: GroundPath,
    pub survey: OnceLock<Option<RiverSurvey>>,
}

impl DrawnRiver {
    pub fn new(path: &GroundPath) -> Self {
        Self { settings: path.clone(), survey: OnceLock::new() }
    }

    pub fn river(&self) -> Option<&River> {
        Some(&self.survey.get()?.as_ref()?.channel.river)
    }

    pub(super) fn surveyed(&self, site: &Site) -> Option<RiverSurvey> {
        let line = CentreLine::of(&self.settings)?;
        let land = (site.sample)(line.points.iter().copied().collect::<PointSubset>().places());
        // The water that it passes through at each point, if any.
        let standing = |index: usize| {
            let runoff = &land.runoff[index];
            let inland = runoff.is_wet().then_some(runoff.level);
            inland.or((land.heights[index] < site.sea_level).then_some(site.sea_level))
        };
        let mut order: Vec<_> = (0..line.points.len()).collect();
        let is_reversed = land.surface(0) < land.surface(order.len() - 1);
        if is_reversed {
            order.reverse();
        }
        let mut half_width = if standing(order[0]).is_some() { f32::MAX } else { SPRING_HALF_WIDTH };
        let mut points: Vec<RiverPoint> = Vec::new();
        for &index in &order {
            let position = line.points[index];
            let step = points.last().map_or(0.0, |last| last.position.distance(position) as f32);
            half_width = smaller(half_width + WIDENING * step, self.settings.half_width());
            let level = standing(index).unwrap_or(land.heights[index] - bank_height(half_width));
            points.push(RiverPoint { position, level: larger(level, site.sea_level), half_width, banks: 1.0 });
        }
        keep_to_shores(&mut points, |at| standing(order[at]));
        let mut floors: Vec<_> = points.iter().map(|point| point.level + bank_height(point.half_width)).collect();
        if is_reversed {
            floors.reverse();
        }
        Some(RiverSurvey { line, floors, channel: DrawnChannel::new(River::through(points), self.settings.seed) })
    }

    pub fn shape(&self, places: SamplePoints, land: &mut Samples) {
        let Some(Some(RiverSurvey { line, floors, channel })) = self.survey.get() else { return };
        let half_width = self.settings.half_width();
        let strip = half_width + smaller((FLOOR_WIDTH - 1.0) * half_width, 0.5 * DrawnChannel::REACH);
        let slope = self.settings.bank_slope.to_radians().portable_tan();
        let banks = Banks { line, levels: floors, strip, slope, verge: DrawnChannel::REACH };
        let demands = banks.demands(places, &land.heights);
        for (index, demand) in demands.iter().enumerate() {
            let cut = demand.cut(land.heights[index]);
            if cut > 0.0 && !land.runoff[index].is_lake() {
                land.regrade(index, land.heights[index] - cut);
                land.ridges[index] *= saturate(1.0 - 0.1 * cut);
            }
        }
        let is_near = |index: usize, _| demands.get(index).is_some_and(|demand| demand.foot.distance.is_finite());
        let near = PointSubset::within(places, places.area().grown(1.0), is_near);
        let mut heights = near.pick(&land.heights);
        let mut runoff = near.pick(&land.runoff);
        channel.cut(near.places(), &mut heights, &mut runoff);
        near.put_back(&heights, &mut land.heights);
        near.put_back(&runoff, &mut land.runoff);
    }
}

/// Makes the levels fall all the way. A low shore does not draw the river under the water that it leaves or joins.
fn keep_to_shores(points: &mut [RiverPoint], standing: impl Fn(usize) -> Option<f32>) {
    let mut ahead = f32::MIN;
    for (at, point) in points.iter_mut().enumerate().rev() {
        ahead = standing(at).unwrap_or(ahead);
        if point.level + bank_height(point.half_width) >= ahead {
            point.level = larger(point.level, ahead);
        }
    }
    let mut level = f32::MAX;
    for (at, point) in points.iter_mut().enumerate() {
        level = smaller(level, point.level);
        point.level = level;
        point.banks = f32::from(standing(at).is_none());
    }
}
