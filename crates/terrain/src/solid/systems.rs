//! Cave systems, in storeys as water leaves them in limestone.
//!
//! A storey's passages follow the lines where a noise is zero, on a floor that rises and dips until it meets the next
//! storey's. A passage ends where it would go too deep, under the sea, or out through gentle ground.

use super::{part::Passage, settings::Caves, smoothed_slope::lie_at, survey::ColumnQuery};
use crate::{
    area::{PointSubset, SamplePoints},
    noise::Noise,
};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash,
    math::{extremes, larger, lerp, limit, smoothstep},
    portable::Portable,
    simd::Simd,
};

// These are in widths of a passage.
/// From one storey to the next.
const STOREY: f32 = 2.6;
/// How far a floor rises and dips, and over what length.
const UNDULATION: f32 = 1.9;
const UNDULATION_LENGTH: f32 = 24.0;
/// The size of the passages' loops, and of the bends in those.
const LOOPS: f32 = 17.0;
const BENDS: f32 = 5.3;
/// The size of one system.
const SYSTEM: f32 = 34.0;
/// The lengths over which a passage widens and narrows, between chambers, and between pillars.
const SWELLS: f32 = 2.6;
const CHAMBERS: f32 = 7.0;
const PILLARS: f32 = 1.0;
/// The size of the patches where water seeps in.
const SEEPS: f32 = 3.5;
/// The thinnest roof that a passage keeps where it may not open.
const ROOF: f32 = 0.7;
/// How far the roughest rock moves a wall, and the most that that is in metres.
const ROUGHNESS: f32 = 0.3;
const ROUGHEST: f32 = 5.0;

/// Stalactites are about this many metres apart, and the longest have this share of their passage's height.
const DRIP_SPACING: f32 = 3.8;
const DRIP: f32 = 0.8;
/// The bends' height, beside the loops' 1.
const BEND_SHARE: f32 = 0.26;
/// A passage's height, as a share of its width.
const HEADROOM: f32 = 0.85;
/// How many times as wide and as high a chamber is.
const CHAMBER_SIZE: Vec2 = Vec2::new(2.6, 1.75);
/// The same for a mouth.
const MOUTH_SIZE: Vec2 = Vec2::new(1.55, 1.2);
/// No passage is more than this many times its usual width.
const WIDEST: f32 = 1.4 * CHAMBER_SIZE.x;
/// A passage is shut when its walls have closed in by this many of its half widths, and by its roughness.
const SHUT: f32 = 1.3;

pub struct CaveSystems {
    pub settings: Caves,
    seed: u32,
    sea_level: f32,
}

/// A passage beside one place, before it is known whether it may open there.
struct Sighting {
    index: usize,
    point: DVec2,
    passage: Passage,
    /// The way that it runs.
    heading: Vec2,
    /// From 0 to 1: how far it has ended, and how far it would for lack of a roof.
    ended: f32,
    unroofed: f32,
}

/// The noises of one storey.
struct Storey {
    seed: u32,
    width: f32,
    level: f32,
}

impl Storey {
    /// From about -1 to 1, with features `length` widths long.
    fn noise(&self, purpose: &str, length: f32, places: SamplePoints) -> Vec<f32> {
        Noise::perlin((length * self.width).into(), hash::purpose(self.seed, purpose)).values(Simd::best(), places)
    }

    fn plan(&self, places: SamplePoints) -> Vec<f32> {
        let bends = self.noise("bends", BENDS, places);
        self.noise("loops", LOOPS, places).into_iter().zip(bends).map(|(wide, bend)| wide + BEND_SHARE * bend).collect()
    }

    /// For each place: the distance from the middle of a passage, and the way that it runs.
    fn courses(&self, places: &PointSubset) -> Vec<(f32, Vec2)> {
        let step = 0.25 * self.width;
        let moved = |values: &[f64]| values.iter().map(|value| value + f64::from(step)).collect::<Vec<_>>();
        let east = self.plan(SamplePoints::Points { xs: &moved(&places.xs), zs: &places.zs });
        let south = self.plan(SamplePoints::Points { xs: &places.xs, zs: &moved(&places.zs) });
        // Where the noise is flat, two passages join in a hall that this keeps from being endless.
        let flattest = 0.8 / (LOOPS * self.width);
        let course = |(at, here): (usize, f32)| {
            let slope = Vec2::new(east[at] - here, south[at] - here) / step;
            let steepness = slope.extend(flattest).length();
            (here.abs() / steepness, slope.perp().normalize_or(Vec2::X))
        };
        self.plan(places.places()).into_iter().enumerate().map(course).collect()
    }
}

impl CaveSystems {
    /// None if there are none.
    pub fn new(settings: &Caves, world_seed: u32, sea_level: f32) -> Option<Self> {
        let seed = hash::combine(hash::purpose(world_seed, "caves"), settings.seed);
        (settings.enabled && settings.amount > 0.0).then(|| Self { settings: settings.clone(), seed, sea_level })
    }

    /// The step of the lattice that the slopes are read from.
    pub fn slope_step(&self) -> f64 {
        (0.75 * self.settings.width).max(5.0).into()
    }

    fn roughness(&self) -> f32 {
        self.settings.roughness * (ROUGHNESS * self.settings.width).min(ROUGHEST)
    }

    pub fn survey(&self, survey: &mut ColumnQuery) {
        let Caves { width, depth, mouth_slope, region, .. } = &self.settings;
        let shares = survey.terrain.regions().named(region).map(|region| region.weights(survey.places));
        let (lowest, highest) = extremes(survey.grounds);
        let sway = UNDULATION * width + survey.margin;
        let [first, last] = [(lowest - depth).max(self.sea_level) - sway, highest + sway].map(|y| y / (STOREY * width));
        let mut sightings = Vec::new();
        for number in first.floor() as i32..=last.ceil() as i32 {
            let seed = hash::combine(self.seed, number as u32);
            let storey = Storey { seed, width: *width, level: number as f32 * STOREY * width };
            self.sight(&storey, survey, shares.as_deref(), &mut sightings);
        }

        let shallow: Vec<_> = sightings.iter().filter(|seen| seen.unroofed > 0.0).map(|seen| seen.point).collect();
        let mut lies = lie_at(survey.terrain, &shallow, self.slope_step()).into_iter();
        let steep = mouth_slope.to_radians().portable_tan();
        for Sighting { index, mut passage, heading, mut ended, unroofed, .. } in sightings {
            if let Some(lie) = (unroofed > 0.0).then(|| lies.next()).flatten() {
                // One that runs along a slope stays in it: it would open as a long scar.
                let rise = lie.slope.dot(heading).abs();
                let may_open = smoothstep(0.6 * steep - 0.02, steep, rise) * smoothstep(0.15, 0.0, lie.taken);
                ended = larger(ended, unroofed * (1.0 - may_open));
                // Frost widens a mouth.
                let flare = Vec2::ONE.lerp(MOUTH_SIZE, unroofed * may_open);
                passage.half_width *= flare.x;
                passage.height *= flare.y;
            }
            passage.shut = ended * (SHUT * passage.half_width + self.roughness());
            let part = passage.into_part(self.roughness(), survey.grounds[index], survey.margin);
            survey.add(index, part.filter(|_| ended < 1.0));
        }
    }

    /// Asks the cheap questions first, and each of fewer places.
    fn sight(&self, storey: &Storey, survey: &ColumnQuery, shares: Option<&[f32]>, sightings: &mut Vec<Sighting>) {
        let Caves { width, depth, amount, .. } = self.settings;
        let margin = survey.margin + self.roughness();
        let sway = UNDULATION * width + margin;
        let in_reach = |index: usize, _| (-sway..depth + sway).contains(&(survey.grounds[index] - storey.level));
        let near = PointSubset::within(survey.places, survey.places.area().grown(1.0), in_reach);

        let systems = storey.noise("systems", SYSTEM, near.places());
        let undulations = storey.noise("floor", UNDULATION_LENGTH, near.places());
        let edge = lerp(0.75, -0.8, amount);
        let mut living = PointSubset::default();
        let mut floors = Vec::new();
        for (at, &index) in near.indices.iter().enumerate() {
            let floor = storey.level + UNDULATION * width * limit(undulations[at], -1.0, 1.0);
            let cover = survey.grounds[index] - floor;
            let ends = [
                smoothstep(edge + 0.06, edge - 0.06, systems[at]),
                smoothstep(0.8 * depth, depth, cover),
                smoothstep(0.5, -2.5, floor - self.sea_level),
                shares.map_or(0.0, |shares| 1.0 - shares[index]),
            ];
            let ended = ends.into_iter().fold(0.0, larger);
            if ended < 1.0 && cover > -margin {
                living.push(index, near.point(at));
                floors.push((floor, ended));
            }
        }

        let courses = storey.courses(&living);
        let furthest = 0.5 * WIDEST * width + 2.0 * margin;
        let beside =
            PointSubset::within(living.places(), near.places().area().grown(1.0), |at, _| courses[at].0 < furthest);
        let swells = storey.noise("swells", SWELLS, beside.places());
        let chambers = storey.noise("chambers", CHAMBERS, beside.places());
        let seeps = storey.noise("seeps", SEEPS, beside.places());
        let drips = storey.noise("drips", DRIP_SPACING / width, beside.places());
        let pillars = storey.noise("pillars", PILLARS, beside.places());
        for (number, &at) in beside.indices.iter().enumerate() {
            let (index, (floor, ended), (aside, heading)) = (living.indices[at], floors[at], courses[at]);
            let cover = survey.grounds[index] - floor;
            // A chamber needs rock over it.
            let chamber = smoothstep(0.15, 0.6, chambers[number]) * smoothstep(1.5 * width, 3.0 * width, cover);
            let size = Vec2::ONE.lerp(CHAMBER_SIZE, chamber) * (1.0 + 0.4 * limit(swells[number], -1.0, 1.0)) * width;
            let pillar = smoothstep(0.1, 0.75, pillars[number]) * smoothstep(0.2, 0.7, chamber);
            let half_width = 0.5 * size.x;
            let aside = Vec2::new(aside, 1.3 * pillar * half_width).length();
            let height = HEADROOM * size.y;
            let unroofed = smoothstep(ROOF * width, 0.0, cover - 0.6 * height - self.roughness());
            // Dripstone grows in patches, and leaves the middle of a passage clear.
            let dripping =
                smoothstep(-0.35, 0.05, seeps[number]) * smoothstep(0.1, 0.45, aside / half_width) * (1.0 - unroofed);
            let drip =
                DRIP * self.settings.roughness * height * dripping * limit((drips[number] - 0.2) / 0.55, 0.0, 1.0);
            let passage = Passage { aside, floor, half_width, height, shut: 0.0, drip };
            if aside < MOUTH_SIZE.x * half_width + 2.0 * margin {
                sightings.push(Sighting { index, point: beside.point(number), passage, heading, ended, unroofed });
            }
        }
    }
}
