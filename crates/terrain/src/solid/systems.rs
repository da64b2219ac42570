//! Cave systems, in storeys like those that water leaves in limestone.
//!
//! A storey's passages follow the lines where a noise is zero, on a floor that rises and dips until it meets the next
//! storey's. A passage ends where it would go too deep, under the sea, or out through gentle ground.

use super::{column_query::ColumnQuery, primitive::Passage, settings::Caves, smoothed_slope::smoothed_slopes};
use crate::{
    area::{PointSubset, SamplePoints},
    masks::on_terrain::TerrainChannels,
    noise::Noise,
};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash,
    math::{fast_clamp, fast_max, lerp, min_max, smoothstep},
    portable::Portable,
    simd::Simd,
};

// The lengths in this group are in passage widths, unless they say otherwise.
/// The height from one storey to the next.
const STOREY_HEIGHT: f32 = 2.6;
/// How far a floor rises and dips.
const UNDULATION: f32 = 1.9;
/// The wavelength of that undulation.
const UNDULATION_LENGTH: f32 = 24.0;
/// The wavelength of the passages' loops.
const LOOP_LENGTH: f32 = 17.0;
/// The wavelength of the bends within a loop.
const BEND_LENGTH: f32 = 5.3;
/// The size of one cave system.
const SYSTEM_SIZE: f32 = 34.0;
/// The wavelength over which a passage widens and narrows.
const SWELL_LENGTH: f32 = 2.6;
/// The distance between chambers.
const CHAMBER_SPACING: f32 = 7.0;
/// The distance between pillars.
const PILLAR_SPACING: f32 = 1.0;
/// The size of the patches where water seeps in and dripstone grows.
const SEEP_SIZE: f32 = 3.5;
/// The thinnest roof that a passage keeps where it may not open.
const THINNEST_ROOF: f32 = 0.7;
/// How far the roughest rock moves a wall.
const ROUGHNESS: f32 = 0.3;
/// The most that roughness moves a wall, in metres.
const MOST_ROUGHNESS: f32 = 5.0;

/// The approximate distance between stalactites, in metres.
const STALACTITE_SPACING: f32 = 3.8;
/// The length of the longest stalactite, as a share of its passage's height.
const STALACTITE_SHARE: f32 = 0.8;
/// The amplitude of the bends' noise, as a share of the loops'.
const BEND_SHARE: f32 = 0.26;
/// A passage's height, as a share of its width.
const HEADROOM: f32 = 0.85;
/// How many times as wide and as high as a passage a chamber is.
const CHAMBER_SIZE: Vec2 = Vec2::new(2.6, 1.75);
/// How many times as wide and as high as a passage its mouth is.
const MOUTH_SIZE: Vec2 = Vec2::new(1.55, 1.2);
/// No passage is more than this many times its usual width.
const WIDEST: f32 = 1.4 * CHAMBER_SIZE.x;
/// A passage is closed when its walls have moved in by this many of its half widths, plus its roughness.
const FULL_CLOSURE: f32 = 1.3;

/// The natural caves of a world.
pub struct CaveSystems {
    pub settings: Caves,
    seed: u32,
    sea_level: f32,
}

/// A passage near one column, before it is known whether it may open to the surface there.
struct Candidate {
    /// The index of the column in the query.
    index: usize,
    point: DVec2,
    passage: Passage,
    /// The unit direction in which the passage runs.
    heading: Vec2,
    /// How far the passage has closed, from 0 to 1.
    ended: f32,
    /// How much of its roof the passage lacks, from 0 to 1. It closes by this much unless it may open here.
    unroofed: f32,
}

/// The noises of one storey.
struct Storey {
    seed: u32,
    width: f32,
    level: f32,
}

impl Storey {
    /// A noise from about -1 to 1, whose wavelength is `length` passage widths.
    fn noise(&self, purpose: &str, length: f32, points: SamplePoints) -> Vec<f32> {
        Noise::perlin((length * self.width).into(), hash::purpose(self.seed, purpose)).values(Simd::best(), points)
    }

    /// The noise whose zero lines the passages follow.
    fn layout_noise(&self, points: SamplePoints) -> Vec<f32> {
        let bends = self.noise("bends", BEND_LENGTH, points);
        self.noise("loops", LOOP_LENGTH, points)
            .into_iter()
            .zip(bends)
            .map(|(wide, bend)| wide + BEND_SHARE * bend)
            .collect()
    }

    /// For each point, the distance to the nearest passage's centre line, and the direction in which that runs.
    fn courses(&self, points: &PointSubset) -> Vec<(f32, Vec2)> {
        let step = 0.25 * self.width;
        let moved = |values: &[f64]| values.iter().map(|value| value + f64::from(step)).collect::<Vec<_>>();
        let east = self.layout_noise(SamplePoints::Points { xs: &moved(&points.xs), zs: &points.zs });
        let south = self.layout_noise(SamplePoints::Points { xs: &points.xs, zs: &moved(&points.zs) });
        // Where the noise is flat, two passages join in a hall. This least gradient limits the hall's size.
        let least_gradient = 0.8 / (LOOP_LENGTH * self.width);
        let course = |(at, here): (usize, f32)| {
            let slope = Vec2::new(east[at] - here, south[at] - here) / step;
            let steepness = slope.extend(least_gradient).length();
            (here.abs() / steepness, slope.perp().normalize_or(Vec2::X))
        };
        self.layout_noise(points.points()).into_iter().enumerate().map(course).collect()
    }
}

impl CaveSystems {
    /// Returns `None` if the settings give no caves.
    pub fn new(settings: &Caves, world_seed: u32, sea_level: f32) -> Option<Self> {
        let seed = hash::combine(hash::purpose(world_seed, "caves"), settings.seed);
        (settings.enabled && settings.amount > 0.0).then(|| Self { settings: settings.clone(), seed, sea_level })
    }

    /// The step of the lattice that the slopes are read from, in metres.
    pub fn slope_step(&self) -> f64 {
        (0.75 * self.settings.width).max(5.0).into()
    }

    fn roughness(&self) -> f32 {
        self.settings.roughness * (ROUGHNESS * self.settings.width).min(MOST_ROUGHNESS)
    }

    /// Adds the passages of every storey to the queried columns that they are near.
    pub fn add_primitives(&self, query: &mut ColumnQuery) {
        let Caves { width, depth, mouth_slope, region, mask, .. } = &self.settings;
        let shares = query
            .terrain
            .masks()
            .limit(region, mask)
            .map(|limit| limit.values(&TerrainChannels::at_points(query.terrain, query.points)));
        let (lowest, highest) = min_max(query.grounds);
        let sway = UNDULATION * width + query.margin;
        let [first, last] =
            [(lowest - depth).max(self.sea_level) - sway, highest + sway].map(|y| y / (STOREY_HEIGHT * width));
        let mut candidates = Vec::new();
        for number in first.floor() as i32..=last.ceil() as i32 {
            let seed = hash::combine(self.seed, number as u32);
            let storey = Storey { seed, width: *width, level: number as f32 * STOREY_HEIGHT * width };
            self.find_candidates(&storey, query, shares.as_deref(), &mut candidates);
        }

        let shallow: Vec<_> =
            candidates.iter().filter(|candidate| candidate.unroofed > 0.0).map(|candidate| candidate.point).collect();
        let mut smoothed_land = smoothed_slopes(query.terrain, &shallow, self.slope_step()).into_iter();
        let steep = mouth_slope.to_radians().portable_tan();
        for Candidate { index, mut passage, heading, mut ended, unroofed, .. } in candidates {
            if let Some(smoothed) = (unroofed > 0.0).then(|| smoothed_land.next()).flatten() {
                // A passage that runs along a slope stays inside it, because it would open as a long scar.
                let rise = smoothed.slope.dot(heading).abs();
                let may_open = smoothstep(0.6 * steep - 0.02, steep, rise) * smoothstep(0.15, 0.0, smoothed.occupied);
                ended = fast_max(ended, unroofed * (1.0 - may_open));
                // Frost widens a mouth.
                let flare = Vec2::ONE.lerp(MOUTH_SIZE, unroofed * may_open);
                passage.half_width *= flare.x;
                passage.height *= flare.y;
            }
            passage.closure = ended * (FULL_CLOSURE * passage.half_width + self.roughness());
            let primitive = passage.into_primitive(self.roughness(), query.grounds[index], query.margin);
            query.add(index, primitive.filter(|_| ended < 1.0));
        }
    }

    /// Finds the passages of one storey. The cheap tests come first, and each one leaves fewer points for the next.
    fn find_candidates(
        &self,
        storey: &Storey,
        query: &ColumnQuery,
        shares: Option<&[f32]>,
        candidates: &mut Vec<Candidate>,
    ) {
        let Caves { width, depth, amount, .. } = self.settings;
        let margin = query.margin + self.roughness();
        let sway = UNDULATION * width + margin;
        let in_reach = |index: usize, _| (-sway..depth + sway).contains(&(query.grounds[index] - storey.level));
        let near = PointSubset::within(query.points, query.points.area().grown(1.0), in_reach);

        let systems = storey.noise("systems", SYSTEM_SIZE, near.points());
        let undulations = storey.noise("floor", UNDULATION_LENGTH, near.points());
        let edge = lerp(0.75, -0.8, amount);
        let mut active = PointSubset::default();
        let mut floors = Vec::new();
        for (at, &index) in near.indices.iter().enumerate() {
            let floor = storey.level + UNDULATION * width * fast_clamp(undulations[at], -1.0, 1.0);
            let cover = query.grounds[index] - floor;
            // A passage ends outside its system, too deep, under the sea, or outside its region or mask.
            let ends = [
                smoothstep(edge + 0.06, edge - 0.06, systems[at]),
                smoothstep(0.8 * depth, depth, cover),
                smoothstep(0.5, -2.5, floor - self.sea_level),
                shares.map_or(0.0, |shares| 1.0 - shares[index]),
            ];
            let ended = ends.into_iter().fold(0.0, fast_max);
            if ended < 1.0 && cover > -margin {
                active.push(index, near.point(at));
                floors.push((floor, ended));
            }
        }

        let courses = storey.courses(&active);
        let furthest = 0.5 * WIDEST * width + 2.0 * margin;
        let beside =
            PointSubset::within(active.points(), near.points().area().grown(1.0), |at, _| courses[at].0 < furthest);
        let swells = storey.noise("swells", SWELL_LENGTH, beside.points());
        let chambers = storey.noise("chambers", CHAMBER_SPACING, beside.points());
        let seeps = storey.noise("seeps", SEEP_SIZE, beside.points());
        let drips = storey.noise("drips", STALACTITE_SPACING / width, beside.points());
        let pillars = storey.noise("pillars", PILLAR_SPACING, beside.points());
        for (number, &at) in beside.indices.iter().enumerate() {
            let (index, (floor, ended), (centre_distance, heading)) = (active.indices[at], floors[at], courses[at]);
            let cover = query.grounds[index] - floor;
            // A chamber needs rock over it.
            let chamber = smoothstep(0.15, 0.6, chambers[number]) * smoothstep(1.5 * width, 3.0 * width, cover);
            let size =
                Vec2::ONE.lerp(CHAMBER_SIZE, chamber) * (1.0 + 0.4 * fast_clamp(swells[number], -1.0, 1.0)) * width;
            let pillar = smoothstep(0.1, 0.75, pillars[number]) * smoothstep(0.2, 0.7, chamber);
            let half_width = 0.5 * size.x;
            let centre_distance = Vec2::new(centre_distance, 1.3 * pillar * half_width).length();
            let height = HEADROOM * size.y;
            let unroofed = smoothstep(THINNEST_ROOF * width, 0.0, cover - 0.6 * height - self.roughness());
            // Dripstone grows in patches, and leaves the middle of a passage clear.
            let dripping = smoothstep(-0.35, 0.05, seeps[number])
                * smoothstep(0.1, 0.45, centre_distance / half_width)
                * (1.0 - unroofed);
            let stalactite = STALACTITE_SHARE
                * self.settings.roughness
                * height
                * dripping
                * fast_clamp((drips[number] - 0.2) / 0.55, 0.0, 1.0);
            let passage = Passage { centre_distance, floor, half_width, height, closure: 0.0, stalactite };
            if centre_distance < MOUTH_SIZE.x * half_width + 2.0 * margin {
                candidates.push(Candidate { index, point: beside.point(number), passage, heading, ended, unroofed });
            }
        }
    }
}
