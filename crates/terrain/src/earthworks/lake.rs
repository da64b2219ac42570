//! A placed lake: its level, its bed, and the shore that leads the land down or up to it.

use super::site::Site;
use crate::{
    area::{Area, PointSubset, SamplePoints},
    drainage::{rivers::RiverPoint, runoff::Runoff},
    landforms::{
        outline::FormOutline,
        relief::FormRelief,
        settings::{Landform, LandformKind},
    },
    noise::Noise,
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::{
    hash,
    math::{ease, larger, lerp, limit, saturate, smaller},
    simd::Simd,
};

/// The level is taken from this many places on the shore. The share `LOW_SHORE` of them is lower than its rim.
const SHORE_SAMPLES: usize = 512;
const LOW_SHORE: f32 = 0.2;

/// How far the rim stands above the water in metres, and the slope of the beach up to it.
const RIM: f32 = 0.9;
const BEACH: f32 = 0.09;

/// The bed is deepest from this share of the radius inward.
const SHELF: f32 = 0.4;

/// The land is led to the rim over this many times the difference in height, within the limits of `widest_bank`.
const BANK_RUN: f32 = 4.0;

/// The widths of large and small bays, and how deep each goes, as shares of the radius.
const BAYS: [(f32, f32); 2] = [(0.4, 0.08), (0.11, 0.02)];

/// Woods and moisture follow the shore for this many metres.
const WATERSIDE: f32 = 45.0;

pub struct LakeSurvey {
    level: f32,
    /// How far from the water the land is shaped.
    bank: f32,
}

pub struct PlacedLake {
    pub settings: Landform,
    outline: FormOutline,
    bays: [Noise; 2],
    islands: Vec<FormRelief>,
    pub survey: OnceLock<LakeSurvey>,
}

fn widest_bank(radius: f32) -> f32 {
    40.0 + 1.5 * radius
}

impl PlacedLake {
    pub fn area(form: &Landform) -> Area {
        let outline = FormOutline::of(form);
        outline.area(widest_bank(outline.radius()) + (BAYS[0].1 + BAYS[1].1) * outline.radius())
    }

    /// The islands among `all` that lie in it stand out of its water.
    pub fn new(form: &Landform, all: &[Landform]) -> Self {
        let outline = FormOutline::of(form);
        let islands = all.iter().filter(|other| {
            other.kind == LandformKind::Island && other.enabled && outline.beyond(other.centre()) < 0.0
        });
        let bay = |size: usize| {
            Noise::perlin((BAYS[size].0 * outline.radius()).into(), hash::combine(form.seed, size as u32))
        };
        Self {
            settings: form.clone(),
            bays: [0, 1].map(bay),
            islands: islands.filter_map(|island| FormRelief::new(island).ok()).collect(),
            outline,
            survey: OnceLock::new(),
        }
    }

    pub fn highest_island(&self) -> f32 {
        self.islands.iter().map(|island| island.reach().1).sum()
    }

    /// How far each place is from the water; negative in it.
    fn gaps(&self, places: &PointSubset) -> Vec<f32> {
        let mut gaps: Vec<_> = (0..places.xs.len()).map(|at| self.outline.beyond(places.point(at))).collect();
        for (noise, (_, depth)) in self.bays.iter().zip(BAYS) {
            let depth = depth * self.outline.radius() * self.settings.irregularity;
            for (gap, bay) in gaps.iter_mut().zip(noise.values(Simd::best(), places.places())) {
                *gap += depth * limit(bay, -1.0, 1.0);
            }
        }
        gaps
    }

    /// It takes the level of a lake that it touches, and is no higher than a river that leaves it.
    pub(super) fn surveyed(&self, site: &Site) -> LakeSurvey {
        let ring: PointSubset = self.outline.ring(SHORE_SAMPLES, 1.0).collect();
        let shore = (site.sample)(ring.places());
        let mut heights = shore.heights.clone();
        heights.sort_by(f32::total_cmp);
        let lowest = |wanted: fn(&&Runoff) -> bool| {
            shore.runoff.iter().filter(wanted).map(|runoff| runoff.level).reduce(smaller)
        };
        let by_ground = heights[(LOW_SHORE * SHORE_SAMPLES as f32) as usize] - RIM;
        let by_rivers = lowest(|runoff| runoff.depth > -RIM && runoff.half_width.is_finite()).unwrap_or(f32::MAX);
        let natural = lowest(|runoff| runoff.is_lake()).unwrap_or(by_ground.min(by_rivers));
        let level = larger(if self.settings.follows_ground { natural } else { self.settings.level }, site.sea_level);
        let difference = larger(heights[SHORE_SAMPLES - 1] - level, level - heights[0]);
        let widest = widest_bank(self.outline.radius());
        LakeSurvey { level, bank: limit(BANK_RUN * difference, 0.3 * widest, widest) }
    }

    pub fn shape(&self, places: SamplePoints, land: &mut Samples) {
        let Some(&LakeSurvey { level, bank }) = self.survey.get() else { return };
        let reach = bank + (BAYS[0].1 + BAYS[1].1) * self.outline.radius();
        let near = PointSubset::within(places, self.outline.area(reach), |_, point| self.outline.beyond(point) < reach);
        let gaps = self.gaps(&near);
        let beaches = self.bays[1].values(Simd::best(), near.places());
        let shelf = SHELF * self.outline.radius();
        let bed = |gap: f32| {
            let inward = saturate(-gap / shelf);
            level - self.settings.height * lerp(inward, ease(inward), 0.6)
        };
        let mut beds: Vec<_> = gaps.iter().map(|&gap| bed(gap)).collect();
        for island in &self.islands {
            island.raise(Simd::best(), near.places(), &mut beds, level);
        }
        for (at, &index) in near.indices.iter().enumerate().filter(|&(at, _)| gaps[at] < bank) {
            let gap = gaps[at];
            let own = 1.0 - ease(gap / bank);
            let before = land.runoff[index];
            // A river keeps its bed through the rim, and so does a lake at the same level.
            let is_joined = before.half_width.is_finite() || (before.level - level).abs() < 0.01;
            let gate = if is_joined { level - before.depth } else { f32::MAX };
            let rim = RIM * BEACH * larger(gap, 0.0) / (RIM + BEACH * larger(gap, 0.0));
            let is_island = beds[at] > bed(gap);
            let goal = if is_island { beds[at] + rim } else { smaller(beds[at] + rim, gate) };
            let height = lerp(land.heights[index], goal, own);
            if is_joined && !is_island {
                land.heights[index] = height;
                land.runoff[index].level = lerp(before.level, level, own);
            } else {
                land.regrade(index, height);
            }
            land.ridges[index] *= 1.0 - own;
            flood(&mut land.runoff[index], level, level - height, gap, beaches[at]);
            land.runoff[index].waterside = larger(before.waterside, saturate(1.0 - gap / smaller(WATERSIDE, bank)));
            land.runoff[index].sediment *= 1.0 - own;
        }
    }

    /// Gives a natural river the levels that [`Self::shape`] gives its water.
    pub fn lead_through(&self, points: &mut [RiverPoint]) {
        let Some(&LakeSurvey { level, bank }) = self.survey.get() else { return };
        let gaps = self.gaps(&points.iter().map(|point| point.position).collect());
        for (point, gap) in points.iter_mut().zip(gaps).filter(|(_, gap)| *gap < bank) {
            point.level = lerp(level, point.level, ease(gap / bank));
            point.banks *= f32::from(gap > 0.0);
        }
    }
}

/// Lays the water, `over` metres above the ground, and its gravel on a place that is `gap` from the shore.
fn flood(runoff: &mut Runoff, level: f32, over: f32, gap: f32, beach: f32) {
    let depth = if gap < 0.0 { over } else { smaller(over, -0.3 * BEACH * gap) };
    runoff.stones = larger(runoff.stones * saturate(gap * 0.1), saturate(1.25 + 4.0 * depth + 1.3 * beach));
    if gap < 0.0 || depth > runoff.depth {
        // A river's current runs a little way into the lake.
        let current = runoff.current * f32::from(runoff.is_wet()) * saturate(1.0 + gap * 0.1);
        *runoff = Runoff { depth, level, half_width: f32::INFINITY, current, foam: 0.0, ..*runoff };
    }
}
