//! A level pad to build on, and its banks.

use super::site::Site;
use crate::{
    area::{Area, PointSubset, SamplePoints},
    landforms::{outline::FormOutline, settings::Landform},
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::math::{ease, extremes, larger, lerp, limit, smaller};

/// A pad stands at least this many metres above any water.
const FREEBOARD: f32 = 0.8;

/// The land is led to it over this many times the difference in height at its edge.
const BANK_RUN: f32 = 5.0;
const NARROWEST_BANK: f32 = 6.0;

/// Places on each of the rings that its level is taken from.
const RING_SAMPLES: usize = 48;

pub struct PadSurvey {
    level: f32,
    bank: f32,
}

pub struct Pad {
    pub settings: Landform,
    pub outline: FormOutline,
    pub survey: OnceLock<PadSurvey>,
}

fn widest_bank(radius: f32) -> f32 {
    80.0 + 1.5 * radius
}

impl Pad {
    pub fn area(form: &Landform) -> Area {
        let outline = FormOutline::of(form);
        outline.area(widest_bank(outline.radius()))
    }

    pub fn new(form: &Landform) -> Self {
        Self { settings: form.clone(), outline: FormOutline::of(form), survey: OnceLock::new() }
    }

    /// About as much is cut as is filled.
    pub(super) fn surveyed(&self, site: &Site) -> PadSurvey {
        let rings: PointSubset =
            [0.5, 1.0].into_iter().flat_map(|outward| self.outline.ring(RING_SAMPLES, outward)).collect();
        let land = (site.sample)(rings.places());
        let water = land
            .runoff
            .iter()
            .filter(|runoff| runoff.is_lake())
            .map(|runoff| runoff.level)
            .fold(site.sea_level, larger);
        let mean = (0..land.heights.len()).map(|index| land.surface(index)).sum::<f32>() / land.heights.len() as f32;
        let level = if self.settings.follows_ground { larger(mean, water + FREEBOARD) } else { self.settings.level };
        let (low, high) = extremes(&land.heights);
        let difference = larger(high - level, level - low);
        PadSurvey { level, bank: limit(BANK_RUN * difference, NARROWEST_BANK, widest_bank(self.outline.radius())) }
    }

    pub fn shape(&self, places: SamplePoints, land: &mut Samples) {
        let Some(&PadSurvey { level, bank }) = self.survey.get() else { return };
        places.each_within(self.outline.area(bank), |index, point| {
            let outward = self.outline.beyond(point) / bank;
            if outward >= 1.0 {
                return;
            }
            // Steepest near the pad, as a bank that was dug is.
            let natural = ease(outward * (2.0 - outward) * 0.5 + outward * 0.5) * f32::from(outward > 0.0);
            land.regrade(index, lerp(level, land.heights[index], natural));
            land.ridges[index] *= natural;
            if natural == 0.0 {
                land.runoff[index].depth = smaller(land.runoff[index].depth, -FREEBOARD);
                land.runoff[index].stones = 0.0;
            }
        });
    }

    /// Lowers each of `gaps` to that place's distance from the pad, negative on it.
    pub fn measure_gaps(&self, places: SamplePoints, gaps: &mut [f32]) {
        places.each_within(self.outline.area(NARROWEST_BANK), |index, point| {
            gaps[index] = smaller(gaps[index], self.outline.beyond(point));
        });
    }
}
