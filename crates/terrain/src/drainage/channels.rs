//! The last word on the ground: the rims of lakes, and the beds and banks of rivers. They are shaped from the water's
//! own level, so no water can hang above its banks or lie buried, whatever the gullies and the brushes did.

use super::{
    locator::{Column, LANES, Locator, PerLane, Run, lanes},
    rivers::bank_height,
    runoff::{Runoff, foam_at},
    sector::{BANK_REACH, Sector},
    shore::Shore,
};
use crate::{
    area::{BATCH, SamplePoints},
    noise::Noise,
};
use glam::Vec2;
use timberline_core::{
    hash,
    math::{ease, larger, lerp, limit, saturate, smaller},
    simd::Simd,
};

/// The lengths in metres of the small and the large bays in a bank.
const BAYS: [f64; 2] = [13.0, 95.0];

pub const DEEPEST_RIVER: f32 = 3.0;

pub struct Channels {
    bays: [Noise; 2],
    spacing: f32,
    /// How far from its water a river shapes the ground, in metres.
    bank_reach: f32,
}

/// The rivers near a group of places. All but `clearance` are sums, in which the nearest reach outweighs the rest.
#[derive(Default)]
struct NearbyRivers {
    weight: PerLane,
    level: PerLane,
    half_width: PerLane,
    banks: PerLane,
    gradient: PerLane,
    heading: [PerLane; 2],
    /// The distance to the nearest bank; negative in the water.
    clearance: PerLane,
}

impl Channels {
    pub fn new(spacing: f32, seed: u32) -> Self {
        let seed = hash::purpose(seed, "bays");
        let bays = [0, 1].map(|size| Noise::perlin(BAYS[size], hash::combine(seed, size as u32)));
        Self { bays, spacing, bank_reach: BANK_REACH * spacing }
    }

    /// The same, with banks that reach no further than `metres`.
    pub fn reaching(self, metres: f32) -> Self {
        Self { bank_reach: self.bank_reach.min(metres), ..self }
    }

    pub fn cut_all(
        &self,
        simd: Simd,
        mut located: Locator,
        places: SamplePoints,
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        places.in_batches(|range, xs, zs| {
            located.locate(simd, xs, zs);
            let runoff = runoff.as_deref_mut().map(|runoff| &mut runoff[range.clone()]);
            self.cut(simd, &located, [xs, zs], &mut heights[range], runoff);
        });
    }

    /// Shapes a batch of places.
    fn cut(
        &self,
        simd: Simd,
        located: &Locator,
        [xs, zs]: [&[f64]; 2],
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        let is_wet =
            |run: &&Run| located.sector(run).reaches.any_in(run.square) || located.sector(run).lakes.any_in(run.square);
        let Some(first) = located.runs.iter().find(is_wet) else { return };
        let wet = first.places.start..located.runs.iter().rfind(is_wet).unwrap_or(first).places.end;
        let mut bays = [[0.0; BATCH + LANES]; 2];
        for (noise, bays) in self.bays.iter().zip(&mut bays) {
            noise.sample(simd, &xs[wet.clone()], &zs[wet.clone()], &mut bays[wet.clone()]);
        }
        simd.run(
            #[inline(always)]
            || {
                for run in &located.runs {
                    let sector = located.sector(run);
                    let shore = |lake| Shore {
                        lake,
                        square: sector.first + run.square,
                        run,
                        across: &located.across,
                        bays: &bays[1],
                    };
                    for lake in sector.lakes.in_square(run.square) {
                        shore(lake).raise_rim(heights);
                    }
                    if sector.reaches.any_in(run.square) {
                        self.cut_rivers(located, run, &bays, heights, runoff.as_deref_mut());
                    }
                    if let Some(runoff) = runoff.as_deref_mut() {
                        for lake in sector.lakes.in_square(run.square) {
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
        located: &Locator,
        run: &Run,
        bays: &[Column; 2],
        heights: &mut [f32],
        mut runoff: Option<&mut [Runoff]>,
    ) {
        let sector = located.sector(run);
        for first in run.places.clone().step_by(LANES) {
            let group = first..run.places.end.min(first + LANES);
            let across = &located.across[group.clone()];
            let nearby = match runoff {
                Some(_) => self.nearby::<true>(sector, run, across),
                None => self.nearby::<false>(sector, run, across),
            };
            let Some(nearby) = nearby else { continue };
            let bays = [lanes(&bays[0], first), lanes(&bays[1], first)];
            let runoff = runoff.as_deref_mut().map(|runoff| &mut runoff[group.clone()]);
            self.cut_river(&nearby, bays, &mut heights[group], runoff);
        }
    }

    /// A reach that is too far adds exactly 0, so leaving it out changes no bit.
    #[inline(always)]
    fn nearby<const CURRENT: bool>(&self, sector: &Sector, run: &Run, across: &[f32]) -> Option<NearbyRivers> {
        let bank_reach = self.bank_reach;
        let z = (run.square.y as f32 + run.down) * self.spacing;
        let xs: PerLane =
            std::array::from_fn(|lane| (run.square.x as f32 + across[lane.min(across.len() - 1)]) * self.spacing);
        let west = xs.iter().copied().fold(f32::MAX, smaller);
        let east = xs.iter().copied().fold(f32::MIN, larger);
        let mut sums = NearbyRivers { clearance: [bank_reach; LANES], ..NearbyRivers::default() };
        let mut any = false;
        for reach in sector.reaches.in_square(run.square) {
            let middle = reach.start + 0.5 * reach.along;
            let gap = Vec2::new(middle.x - limit(middle.x, west, east), middle.y - z);
            if gap.length_squared() > reach.radius * reach.radius {
                continue;
            }
            any = true;
            let heading = reach.along * reach.per_length;
            let south = z - reach.start.y;
            for (lane, x) in xs.iter().enumerate() {
                let east = x - reach.start.x;
                let t = saturate((east * heading.x + south * heading.y) * reach.per_length);
                let off_x = east - t * reach.along.x;
                let off_z = south - t * reach.along.y;
                let distance = (off_x * off_x + off_z * off_z).sqrt();
                let half_width = reach.half_width[0] + t * reach.half_width[1];
                let clearance = distance - half_width;
                let closeness = larger(bank_reach - clearance, 0.0) / (larger(clearance, 0.0) + 0.25 * distance + 0.5);
                let weight = (closeness * closeness) * (closeness * closeness);
                sums.clearance[lane] = smaller(sums.clearance[lane], clearance);
                sums.weight[lane] += weight;
                sums.level[lane] += weight * (reach.level[0] + t * reach.level[1]);
                sums.half_width[lane] += weight * half_width;
                sums.banks[lane] += weight * (reach.banks[0] + t * reach.banks[1]);
                if CURRENT {
                    sums.gradient[lane] -= weight * (reach.level[1] * reach.per_length);
                    sums.heading[0][lane] += weight * heading.x;
                    sums.heading[1][lane] += weight * heading.y;
                }
            }
        }
        any.then_some(sums)
    }

    #[inline(always)]
    fn cut_river(&self, nearby: &NearbyRivers, bays: [PerLane; 2], heights: &mut [f32], runoff: Option<&mut [Runoff]>) {
        let per_reach = 1.0 / self.bank_reach;
        let mut ground: PerLane = std::array::from_fn(|lane| heights[lane.min(heights.len() - 1)]);
        let mut clearances = [0.0; LANES];
        let mut shares = [0.0; LANES];
        for lane in 0..LANES {
            shares[lane] = 1.0 / larger(nearby.weight[lane], 1e-30);
            let level = nearby.level[lane] * shares[lane];
            let half_width = larger(nearby.half_width[lane] * shares[lane], 0.1);
            let banks = nearby.banks[lane] * shares[lane];
            let bay = 0.35 * smaller(half_width, 3.0) * limit(bays[0][lane], -1.0, 1.0)
                + 0.3 * half_width * limit(bays[1][lane], -1.0, 1.0);
            let clearance = nearby.clearance[lane] - bay * saturate(1.0 - nearby.clearance[lane] * per_reach);
            let inside = saturate(-clearance / half_width);
            let outside = larger(clearance, 0.0);
            // A bank is a low bar of gravel where the river has drawn back from it.
            let run = 1.0 + half_width * (0.4 + 1.6 * saturate(-2.0 * bays[1][lane]));
            let bank = bank_height(half_width) * outside / (outside + run);
            let bed = smaller(0.3 + 0.09 * half_width, DEEPEST_RIVER) * inside * (2.0 - inside);
            let wanted = level + bank - bed;
            let nearness = saturate(1.0 - outside * per_reach);
            let pull = if ground[lane] > wanted { nearness * nearness } else { ease(nearness) * banks };
            ground[lane] = if nearby.weight[lane] > 1e-30 { lerp(ground[lane], wanted, pull) } else { ground[lane] };
            clearances[lane] = clearance;
        }
        heights.copy_from_slice(&ground[..heights.len()]);
        for (lane, runoff) in runoff.into_iter().flatten().enumerate().filter(|&(lane, _)| nearby.weight[lane] > 1e-30)
        {
            let mean = |sums: &PerLane| sums[lane] * shares[lane];
            let clearance = clearances[lane];
            let half_width = mean(&nearby.half_width);
            let level = mean(&nearby.level);
            let banks = mean(&nearby.banks);
            let gradient = mean(&nearby.gradient);
            let nearness = saturate(1.0 - clearance * per_reach);
            let bar = 0.8 + half_width * (0.2 + 1.5 * saturate(-2.0 * bays[1][lane])) + 0.8 * bays[0][lane];
            runoff.stones =
                larger(runoff.stones, banks * saturate(1.0 - (clearance - 0.6 * bar) / larger(0.8 * bar, 0.5)));
            runoff.waterside = larger(runoff.waterside, nearness * saturate(0.4 + 0.3 * half_width));
            runoff.flow = lerp(runoff.flow, 1.0, saturate(1.0 - clearance / (half_width + 4.0)));
            let depth = level - heights[lane];
            let depth = if clearance < 0.0 { depth } else { smaller(depth, -0.05 * clearance) };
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
