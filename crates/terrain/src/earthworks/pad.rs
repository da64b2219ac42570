//! A level pad to build on, and the banks around it.

use super::{pile::Cover, site::SurveySite};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    landforms::{outline::LandformOutline, settings::Landform},
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::math::{ease, fast_clamp, fast_max, fast_min, lerp, min_max};

/// A pad that follows the ground stands at least this many metres above the sea and any lake under it.
const FREEBOARD: f32 = 0.8;

/// The bank is this many times as wide as the largest height difference between the pad and the ground under it.
const BANK_WIDTH_PER_HEIGHT: f32 = 5.0;
/// The least width of the bank, in metres.
const NARROWEST_BANK: f32 = 6.0;

/// The number of points on each of the two rings that the pad's level is taken from.
const RING_SAMPLES: usize = 48;

/// The height of a pad and the width of its bank, in metres.
pub struct PadSurvey {
    level: f32,
    bank_width: f32,
}

pub struct Pad {
    pub settings: Landform,
    pub outline: LandformOutline,
    pub survey: OnceLock<PadSurvey>,
}

/// The greatest width of the bank around a pad of this radius, in metres.
fn widest_bank(radius: f32) -> f32 {
    80.0 + 1.5 * radius
}

impl Pad {
    /// A rectangle that contains all the ground that the pad may change.
    pub fn area(landform: &Landform) -> Area {
        let outline = LandformOutline::of(landform);
        outline.area(widest_bank(outline.radius()))
    }

    pub fn new(landform: &Landform) -> Self {
        Self { settings: landform.clone(), outline: LandformOutline::of(landform), survey: OnceLock::new() }
    }

    /// Chooses the pad's level and the bank's width. A pad that follows the ground lies at the ground's mean height, so
    /// that cut and fill roughly balance.
    pub(super) fn survey_site(&self, site: &SurveySite) -> PadSurvey {
        let rings: PointSubset =
            [0.5, 1.0].into_iter().flat_map(|outward| self.outline.ring(RING_SAMPLES, outward)).collect();
        let land = (site.sample)(rings.points());
        let water = land
            .runoff
            .iter()
            .filter(|runoff| runoff.is_lake())
            .map(|runoff| runoff.level)
            .fold(site.sea_level, fast_max);
        let mean = (0..land.heights.len()).map(|index| land.surface(index)).sum::<f32>() / land.heights.len() as f32;
        let level = if self.settings.follows_ground { fast_max(mean, water + FREEBOARD) } else { self.settings.level };
        let (low, high) = min_max(&land.heights);
        let difference = fast_max(high - level, level - low);
        PadSurvey {
            level,
            bank_width: fast_clamp(
                BANK_WIDTH_PER_HEIGHT * difference,
                NARROWEST_BANK,
                widest_bank(self.outline.radius()),
            ),
        }
    }

    pub(super) fn cover(&self) -> Option<Cover<'_>> {
        Some(Cover { outline: &self.outline, bank_width: self.survey.get()?.bank_width })
    }

    /// Levels the pad, and blends its bank into the land.
    pub fn apply(&self, points: SamplePoints, land: &mut Samples) {
        let Some(&PadSurvey { level, bank_width }) = self.survey.get() else { return };
        points.for_each_within(self.outline.area(bank_width), |index, point| {
            let outward = self.outline.signed_distance(point) / bank_width;
            if outward >= 1.0 {
                return;
            }
            // The bank is steepest near the pad, as an excavated bank is.
            let ground_weight = ease(outward * (2.0 - outward) * 0.5 + outward * 0.5) * f32::from(outward > 0.0);
            land.regrade(index, lerp(level, land.heights[index], ground_weight));
            land.ridges[index] *= ground_weight;
            if ground_weight == 0.0 {
                land.runoff[index].depth = fast_min(land.runoff[index].depth, -FREEBOARD);
                land.runoff[index].stones = 0.0;
                land.runoff[index].earth = 0.0;
            }
        });
    }

    /// Lowers each of `distances` to that point's signed distance from the pad, in metres and negative on the pad.
    /// Points that are far from the pad are skipped.
    pub fn min_distances(&self, points: SamplePoints, distances: &mut [f32]) {
        points.for_each_within(self.outline.area(NARROWEST_BANK), |index, point| {
            distances[index] = fast_min(distances[index], self.outline.signed_distance(point));
        });
    }
}
