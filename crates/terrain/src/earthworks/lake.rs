//! A placed lake: its water level, its bed, and the bank that blends the surrounding land into its shore.

use super::{pile::Cover, site::SurveySite};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    drainage::{rivers::RiverPoint, runoff::Runoff},
    landforms::{
        outline::LandformOutline,
        relief::LandformRelief,
        settings::{Landform, LandformKind},
    },
    noise::Noise,
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min, lerp, saturate},
    simd::Simd,
};

/// The number of points around the shore that the water level is chosen from.
const SHORE_SAMPLES: usize = 512;
/// The rim is set so that this fraction of the shore samples lies below it.
const LOW_SHORE_FRACTION: f32 = 0.2;

/// The height of the rim above the water, in metres.
const RIM_HEIGHT: f32 = 0.9;
/// The slope of the beach at the water's edge, as a rise per metre.
const BEACH_SLOPE: f32 = 0.09;

/// The bed reaches its full depth at this fraction of the radius from the shore.
const SHELF_WIDTH: f32 = 0.4;

/// The bank is this many times as wide as the largest height difference at the shore, within limits set by
/// `widest_bank`.
const BANK_WIDTH_PER_HEIGHT: f32 = 4.0;

/// The width and the depth of the large bays, then of the small ones, as fractions of the radius.
const BAYS: [(f32, f32); 2] = [(0.4, 0.08), (0.11, 0.02)];

/// The ground counts as waterside, which is moister and more wooded, up to this many metres from the shore.
const WATERSIDE_WIDTH: f32 = 45.0;

/// What a lake takes from the land around it.
pub struct LakeSurvey {
    /// The height of the water, in metres.
    level: f32,
    /// How far from the water the land is reshaped, in metres.
    bank_width: f32,
}

/// A lake that the artist placed, prepared for sampling.
pub struct PlacedLake {
    pub settings: Landform,
    outline: LandformOutline,
    /// The noises that cut large and small bays into the outline.
    bays: [Noise; 2],
    islands: Vec<LandformRelief>,
    pub survey: OnceLock<LakeSurvey>,
}

/// The greatest width of the bank around a lake of this radius, in metres.
fn widest_bank(radius: f32) -> f32 {
    40.0 + 1.5 * radius
}

impl PlacedLake {
    /// A rectangle that contains all the ground that the lake may change.
    pub fn area(landform: &Landform) -> Area {
        let outline = LandformOutline::of(landform);
        outline.area(widest_bank(outline.radius()) + (BAYS[0].1 + BAYS[1].1) * outline.radius())
    }

    /// Prepares a lake. Each island among `landforms` whose centre lies in the lake rises out of its water.
    pub fn new(landform: &Landform, landforms: &[Landform]) -> Self {
        let outline = LandformOutline::of(landform);
        let islands = landforms.iter().filter(|other| {
            other.kind == LandformKind::Island && other.enabled && outline.signed_distance(other.centre()) < 0.0
        });
        let bay = |size: usize| {
            Noise::perlin((BAYS[size].0 * outline.radius()).into(), hash::combine(landform.seed, size as u32))
        };
        Self {
            settings: landform.clone(),
            bays: [0, 1].map(bay),
            islands: islands.filter_map(|island| LandformRelief::new(island).ok()).collect(),
            outline,
            survey: OnceLock::new(),
        }
    }

    /// An upper bound on how far the lake's islands rise, in metres, even if they all overlap.
    pub fn max_island_height(&self) -> f32 {
        self.islands.iter().map(|island| island.height_change().1).sum()
    }

    /// Each point's signed distance from the shore in metres, negative in the water, given its distance from the
    /// outline.
    fn shore_distances(&self, points: &PointSubset, from_outline: Vec<f32>) -> Vec<f32> {
        let mut shore_distances = from_outline;
        for (noise, (_, depth)) in self.bays.iter().zip(BAYS) {
            let depth = depth * self.outline.radius() * self.settings.irregularity;
            for (from_shore, bay) in shore_distances.iter_mut().zip(noise.values(Simd::best(), points.points())) {
                *from_shore += depth * fast_clamp(bay, -1.0, 1.0);
            }
        }
        shore_distances
    }

    /// Chooses the water level and the bank's width. A lake that follows the ground takes the level of any lake that it
    /// touches. Otherwise it lies no higher than the lowest river on its shore. It is never below the sea.
    pub(super) fn survey_site(&self, site: &SurveySite) -> LakeSurvey {
        let ring: PointSubset = self.outline.ring(SHORE_SAMPLES, 1.0).collect();
        let shore = (site.sample)(ring.points());
        let mut heights = shore.heights.clone();
        heights.sort_by(f32::total_cmp);
        let lowest = |wanted: fn(&&Runoff) -> bool| {
            shore.runoff.iter().filter(wanted).map(|runoff| runoff.level).reduce(fast_min)
        };
        let by_ground = heights[(LOW_SHORE_FRACTION * SHORE_SAMPLES as f32) as usize] - RIM_HEIGHT;
        let by_rivers =
            lowest(|runoff| runoff.depth > -RIM_HEIGHT && runoff.half_width.is_finite()).unwrap_or(f32::MAX);
        let natural = lowest(|runoff| runoff.is_lake()).unwrap_or(by_ground.min(by_rivers));
        let level = fast_max(if self.settings.follows_ground { natural } else { self.settings.level }, site.sea_level);
        let difference = fast_max(heights[SHORE_SAMPLES - 1] - level, level - heights[0]);
        let widest = widest_bank(self.outline.radius());
        LakeSurvey { level, bank_width: fast_clamp(BANK_WIDTH_PER_HEIGHT * difference, 0.3 * widest, widest) }
    }

    /// Each of `points` that may be within `reach` metres of the water, by its index, with its signed distance from the
    /// shore.
    pub(super) fn points_near_shore(
        &self,
        points: SamplePoints,
        reach: f32,
    ) -> impl Iterator<Item = (usize, f32)> + use<> {
        let (near, from_outline) =
            self.outline.points_within(points, reach + (BAYS[0].1 + BAYS[1].1) * self.outline.radius());
        let distances = self.shore_distances(&near, from_outline);
        near.indices.into_iter().zip(distances)
    }

    pub(super) fn cover(&self) -> Option<Cover<'_>> {
        Some(Cover { outline: &self.outline, bank_width: self.survey.get()?.bank_width })
    }

    /// Digs the bed, raises the islands, blends the bank into the land, and adds the water.
    pub fn apply(&self, points: SamplePoints, land: &mut Samples) {
        let Some(&LakeSurvey { level, bank_width }) = self.survey.get() else { return };
        let reach = bank_width + (BAYS[0].1 + BAYS[1].1) * self.outline.radius();
        let (near, from_outline) = self.outline.points_within(points, reach);
        let shore_distances = self.shore_distances(&near, from_outline);
        let beach_noises = self.bays[1].values(Simd::best(), near.points());
        let shelf = SHELF_WIDTH * self.outline.radius();
        let bed = |from_shore: f32| {
            let inward = saturate(-from_shore / shelf);
            level - self.settings.height * lerp(inward, ease(inward), 0.6)
        };
        let mut beds: Vec<_> = shore_distances.iter().map(|&from_shore| bed(from_shore)).collect();
        for island in &self.islands {
            island.raise(Simd::best(), near.points(), &mut beds, level);
        }
        for (at, &index) in near.indices.iter().enumerate().filter(|&(at, _)| shore_distances[at] < bank_width) {
            let from_shore = shore_distances[at];
            // The lake's influence falls from 1 at the shore to 0 at the outer edge of the bank.
            let influence = 1.0 - ease(from_shore / bank_width);
            let before = land.runoff[index];
            // A river keeps its bed where it crosses the rim, and so does another lake at the same level.
            let is_joined = before.half_width.is_finite() || (before.level - level).abs() < 0.01;
            let joined_bed = if is_joined { level - before.depth } else { f32::MAX };
            // The beach leaves the water at `BEACH_SLOPE`, and levels off toward the rim's height.
            let inland = fast_max(from_shore, 0.0);
            let rim = RIM_HEIGHT * BEACH_SLOPE * inland / (RIM_HEIGHT + BEACH_SLOPE * inland);
            let is_island = beds[at] > bed(from_shore);
            let target = if is_island { beds[at] + rim } else { fast_min(beds[at] + rim, joined_bed) };
            let height = lerp(land.heights[index], target, influence);
            if is_joined && !is_island {
                land.heights[index] = height;
                land.runoff[index].level = lerp(before.level, level, influence);
            } else {
                land.regrade(index, height);
            }
            land.ridges[index] *= 1.0 - influence;
            add_lake_water(&mut land.runoff[index], level, level - height, from_shore, beach_noises[at]);
            land.runoff[index].water_proximity =
                fast_max(before.water_proximity, saturate(1.0 - from_shore / fast_min(WATERSIDE_WIDTH, bank_width)));
            land.runoff[index].sediment *= 1.0 - influence;
        }
    }

    /// Gives the points of a natural river the same water levels that [`Self::apply`] gives the land's runoff.
    pub fn adjust_river_levels(&self, points: &mut [RiverPoint]) {
        let Some(&LakeSurvey { level, bank_width }) = self.survey.get() else { return };
        let positions = points.iter().map(|point| point.position).collect();
        let shore_distances = self.shore_distances(&positions, self.outline.signed_distances(&positions));
        for (point, from_shore) in
            points.iter_mut().zip(shore_distances).filter(|(_, from_shore)| *from_shore < bank_width)
        {
            point.level = lerp(level, point.level, ease(from_shore / bank_width));
            point.banks *= f32::from(from_shore > 0.0);
        }
    }
}

/// Writes the lake's water and its gravel beach into the runoff at one point. `water_above_ground` and `from_shore`
/// are in metres, and `beach_noise` varies the width of the beach.
fn add_lake_water(runoff: &mut Runoff, level: f32, water_above_ground: f32, from_shore: f32, beach_noise: f32) {
    let depth = if from_shore < 0.0 {
        water_above_ground
    } else {
        fast_min(water_above_ground, -0.3 * BEACH_SLOPE * from_shore)
    };
    runoff.stones =
        fast_max(runoff.stones * saturate(from_shore * 0.1), saturate(1.25 + 4.0 * depth + 1.3 * beach_noise));
    if from_shore < 0.0 || depth > runoff.depth {
        // A river's current runs a little way into the lake.
        let current = runoff.current * f32::from(runoff.is_wet()) * saturate(1.0 + from_shore * 0.1);
        *runoff = Runoff { depth, level, half_width: f32::INFINITY, current, foam: 0.0, ..*runoff };
    }
}
