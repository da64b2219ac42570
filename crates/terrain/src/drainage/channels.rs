//! Shapes the beds and banks of rivers, and the rims of lakes, into the finished ground.
//!
//! They are shaped from the water's own level. So no water hangs above its banks or lies buried, whatever the gullies
//! and the brushes did.

use super::{
    bank_kinds::BankKind,
    locator::{LANES, Locator, PerLane, PerPoint, Run, lanes},
    rivers::bank_height,
    runoff::{Runoff, foam_at},
    sector::{BANK_REACH, Sector},
    shore::Shore,
};
use crate::{
    area::{BATCH_SIZE, SamplePoints},
    noise::Noise,
};
use glam::Vec2;
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min, lerp, saturate},
    simd::Simd,
};

/// The wavelengths of the small and the large bays in a bank, in metres.
const BAY_WAVELENGTHS: [f64; 2] = [13.0, 95.0];

/// The greatest depth of a river, in metres.
pub const DEEPEST_RIVER: f32 = 3.0;

/// A point whose summed weight is no more than this has no river near it.
const LEAST_WEIGHT: f32 = 1e-30;

/// Cuts the rivers and lakes that sectors list into sampled heights.
pub struct ChannelCutter {
    bays: [Noise; 2],
    /// The distance between the lattice's nodes, in metres.
    spacing: f32,
    /// How far from its water a river shapes the ground, in metres.
    bank_reach: f32,
    bank_variety: f32,
}

/// The river segments near a group of points, with one lane for each point.
///
/// All fields but `bank_distance` are weighted sums, in which the nearest segment outweighs the rest.
#[derive(Default)]
struct NearbyRivers {
    weight: PerLane,
    level: PerLane,
    half_width: PerLane,
    banks: PerLane,
    gradient: PerLane,
    heading: [PerLane; 2],
    /// [`BankKind::new`] explains these two. They are summed only if the banks vary.
    side: PerLane,
    bend: PerLane,
    /// The signed distance to the nearest bank, in metres. It is negative in the water.
    bank_distance: PerLane,
}

impl ChannelCutter {
    pub fn new(spacing: f32, seed: u32, bank_variety: f32) -> Self {
        let seed = hash::purpose(seed, "bays");
        let bays = [0, 1].map(|size| Noise::perlin(BAY_WAVELENGTHS[size], hash::combine(seed, size as u32)));
        Self { bays, spacing, bank_reach: BANK_REACH * spacing, bank_variety }
    }

    /// Limits how far from the water the banks are shaped, in metres.
    pub fn with_bank_reach(self, metres: f32) -> Self {
        Self { bank_reach: self.bank_reach.min(metres), ..self }
    }

    /// Cuts the channels into `heights`, and writes their water to `runoff` if that is wanted.
    pub fn cut_channels(
        &self,
        simd: Simd,
        mut locator: Locator,
        points: SamplePoints,
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        points.in_batches(|range, xs, zs| {
            locator.locate(simd, xs, zs);
            let runoff = runoff.as_deref_mut().map(|runoff| &mut runoff[range.clone()]);
            self.cut_batch(simd, &locator, [xs, zs], &mut heights[range], runoff);
        });
    }

    /// Cuts the channels at one batch of points, which `locator` has already located.
    fn cut_batch(
        &self,
        simd: Simd,
        locator: &Locator,
        [xs, zs]: [&[f64]; 2],
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        let is_wet =
            |run: &&Run| locator.sector(run).segments.any_in(run.cell) || locator.sector(run).lakes.any_in(run.cell);
        let Some(first) = locator.runs.iter().find(is_wet) else { return };
        let wet = first.points.start..locator.runs.iter().rfind(is_wet).unwrap_or(first).points.end;
        let mut bays = [[0.0; BATCH_SIZE + LANES]; 2];
        for (noise, bays) in self.bays.iter().zip(&mut bays) {
            noise.sample(simd, &xs[wet.clone()], &zs[wet.clone()], &mut bays[wet.clone()]);
        }
        simd.run(
            #[inline(always)]
            || {
                for run in &locator.runs {
                    let sector = locator.sector(run);
                    let shore = |lake| Shore {
                        lake,
                        cell: sector.first + run.cell,
                        run,
                        across: &locator.across,
                        bays: &bays[1],
                    };
                    for lake in sector.lakes.in_cell(run.cell) {
                        shore(lake).raise_rim(heights);
                    }
                    if sector.segments.any_in(run.cell) {
                        self.cut_rivers(locator, run, &bays, heights, runoff.as_deref_mut());
                    }
                    if let Some(runoff) = runoff.as_deref_mut() {
                        for lake in sector.lakes.in_cell(run.cell) {
                            shore(lake).fill(heights, runoff);
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn cut_rivers(
        &self,
        locator: &Locator,
        run: &Run,
        bays: &[PerPoint; 2],
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        let sector = locator.sector(run);
        for first in run.points.clone().step_by(LANES) {
            let group = first..run.points.end.min(first + LANES);
            let across = &locator.across[group.clone()];
            let nearby = match runoff {
                Some(_) => self.nearby::<true>(sector, run, across),
                None => self.nearby::<false>(sector, run, across),
            };
            let Some(nearby) = nearby else { continue };
            let bays = [lanes(&bays[0], first), lanes(&bays[1], first)];
            let runoff = runoff.as_deref_mut().map(|runoff| &mut runoff[group.clone()]);
            self.cut_cross_section(&nearby, bays, &mut heights[group], runoff);
        }
    }

    /// Sums the segments near up to [`LANES`] points of a run, or returns `None` if there are none. The gradient and
    /// the heading are summed only with `WITH_CURRENT`.
    ///
    /// A segment that is too far away would add exactly 0, so skipping it changes no bit.
    #[inline(always)]
    fn nearby<const WITH_CURRENT: bool>(&self, sector: &Sector, run: &Run, across: &[f32]) -> Option<NearbyRivers> {
        let bank_reach = self.bank_reach;
        let z = (run.cell.y as f32 + run.down) * self.spacing;
        let xs: PerLane =
            std::array::from_fn(|lane| (run.cell.x as f32 + across[lane.min(across.len() - 1)]) * self.spacing);
        let west = xs.iter().copied().fold(f32::MAX, fast_min);
        let east = xs.iter().copied().fold(f32::MIN, fast_max);
        let mut sums = NearbyRivers { bank_distance: [bank_reach; LANES], ..NearbyRivers::default() };
        let mut any = false;
        for segment in sector.segments.in_cell(run.cell) {
            let middle = segment.start + 0.5 * segment.along;
            let gap = Vec2::new(middle.x - fast_clamp(middle.x, west, east), middle.y - z);
            if gap.length_squared() > segment.radius * segment.radius {
                continue;
            }
            any = true;
            let heading = segment.along * segment.per_length;
            let south = z - segment.start.y;
            for (lane, x) in xs.iter().enumerate() {
                let east = x - segment.start.x;
                let t = saturate((east * heading.x + south * heading.y) * segment.per_length);
                let off_x = east - t * segment.along.x;
                let off_z = south - t * segment.along.y;
                let distance = (off_x * off_x + off_z * off_z).sqrt();
                let half_width = segment.half_width[0] + t * segment.half_width[1];
                let bank_distance = distance - half_width;
                let closeness =
                    fast_max(bank_reach - bank_distance, 0.0) / (fast_max(bank_distance, 0.0) + 0.25 * distance + 0.5);
                let weight = (closeness * closeness) * (closeness * closeness);
                sums.bank_distance[lane] = fast_min(sums.bank_distance[lane], bank_distance);
                sums.weight[lane] += weight;
                sums.level[lane] += weight * (segment.level[0] + t * segment.level[1]);
                sums.half_width[lane] += weight * half_width;
                sums.banks[lane] += weight * (segment.banks[0] + t * segment.banks[1]);
                if self.bank_variety > 0.0 {
                    sums.side[lane] += weight * (heading.x * off_z - heading.y * off_x) / (distance + 0.1);
                    sums.bend[lane] += weight * (segment.bend[0] + t * segment.bend[1]);
                }
                if WITH_CURRENT {
                    sums.gradient[lane] -= weight * (segment.level[1] * segment.per_length);
                    sums.heading[0][lane] += weight * heading.x;
                    sums.heading[1][lane] += weight * heading.y;
                }
            }
        }
        any.then_some(sums)
    }

    /// Blends the ground toward the cross-section of the nearby river, and fills in the runoff.
    #[inline(always)]
    fn cut_cross_section(
        &self,
        nearby: &NearbyRivers,
        bays: [PerLane; 2],
        heights: &mut [f32],
        runoff: Option<&mut [Runoff]>,
    ) {
        let per_reach = 1.0 / self.bank_reach;
        let mut ground: PerLane = std::array::from_fn(|lane| heights[lane.min(heights.len() - 1)]);
        let mut bank_distances = [0.0; LANES];
        let mut per_weight = [0.0; LANES];
        let kind_at = |lane: usize, per_weight: f32| {
            BankKind::new(
                self.bank_variety,
                nearby.side[lane] * per_weight,
                nearby.bend[lane] * per_weight,
                bays[1][lane],
            )
        };
        for lane in 0..LANES {
            per_weight[lane] = 1.0 / fast_max(nearby.weight[lane], LEAST_WEIGHT);
            let level = nearby.level[lane] * per_weight[lane];
            let half_width = fast_max(nearby.half_width[lane] * per_weight[lane], 0.1);
            let banks = nearby.banks[lane] * per_weight[lane];
            let bay = 0.35 * fast_min(half_width, 3.0) * fast_clamp(bays[0][lane], -1.0, 1.0)
                + 0.3 * half_width * fast_clamp(bays[1][lane], -1.0, 1.0);
            let bank_distance =
                nearby.bank_distance[lane] - bay * saturate(1.0 - nearby.bank_distance[lane] * per_reach);
            let inside = saturate(-bank_distance / half_width);
            let outside = fast_max(bank_distance, 0.0);
            // Where the river has drawn back from its bank, the bank is a long, low gravel bar.
            let bank_run = 1.0 + half_width * (0.4 + 1.6 * saturate(-2.0 * bays[1][lane]));
            let kind = kind_at(lane, per_weight[lane]);
            let bank =
                bank_height(half_width) * kind.height_factor() * outside / (outside + kind.run(bank_run, half_width));
            let bed = fast_min(0.3 + 0.09 * half_width, DEEPEST_RIVER) * inside * (2.0 - inside);
            let profile = level + bank - bed;
            let nearness = saturate(1.0 - outside * per_reach);
            let blend = if ground[lane] > profile { nearness * nearness } else { ease(nearness) * banks };
            ground[lane] =
                if nearby.weight[lane] > LEAST_WEIGHT { lerp(ground[lane], profile, blend) } else { ground[lane] };
            bank_distances[lane] = bank_distance;
        }
        heights.copy_from_slice(&ground[..heights.len()]);
        let is_near_river = |lane: usize| nearby.weight[lane] > LEAST_WEIGHT;
        for (lane, runoff) in runoff.into_iter().flatten().enumerate().filter(|&(lane, _)| is_near_river(lane)) {
            let mean = |sums: &PerLane| sums[lane] * per_weight[lane];
            let bank_distance = bank_distances[lane];
            let half_width = mean(&nearby.half_width);
            let level = mean(&nearby.level);
            let banks = mean(&nearby.banks);
            let gradient = mean(&nearby.gradient);
            let nearness = saturate(1.0 - bank_distance * per_reach);
            let bar = 0.8 + half_width * (0.2 + 1.5 * saturate(-2.0 * bays[1][lane])) + 0.8 * bays[0][lane];
            let usual_stones = saturate(1.0 - (bank_distance - 0.6 * bar) / fast_max(0.8 * bar, 0.5));
            let kind = kind_at(lane, per_weight[lane]);
            let stones = kind.stones(usual_stones, bank_distance, half_width, bays[0][lane]);
            runoff.stones = fast_max(runoff.stones, banks * stones);
            runoff.earth = fast_max(runoff.earth, banks * kind.earth(bank_distance, half_width, bays[0][lane]));
            runoff.water_proximity = fast_max(runoff.water_proximity, nearness * saturate(0.4 + 0.3 * half_width));
            runoff.flow = lerp(runoff.flow, 1.0, saturate(1.0 - bank_distance / (half_width + 4.0)));
            let depth = level - heights[lane];
            let depth = if bank_distance < 0.0 { depth } else { fast_min(depth, -0.05 * bank_distance) };
            if depth > runoff.depth {
                runoff.level = level;
                runoff.depth = depth;
                runoff.half_width = half_width;
                runoff.current = Vec2::new(mean(&nearby.heading[0]), mean(&nearby.heading[1])) * banks;
                runoff.foam = foam_at(gradient);
            }
        }
    }
}
