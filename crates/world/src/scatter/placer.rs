//! A scatter's cells into placed things. Each cell holds at most one, which depends on the world and the cell alone.
//! The numbers here were tuned by eye.

use super::{
    settings::{Haunt, Scatter},
    survey::{ChunkSurvey, Neighbourhood},
};
use crate::{Instance, forest::species::VARIANTS};
use glam::{DVec2, Vec2};
use timberline_core::{
    hash::{self, Random},
    math::{ease, larger, lerp, saturate},
    portable::Portable,
    simd::Simd,
};
use timberline_models::Specimen;
use timberline_terrain::{
    Terrain,
    area::{Area, PointSubset},
    drainage::runoff::Runoff,
    noise::Noise,
};

/// A thing stands at most this share of a side from its cell's centre.
const JITTER: f64 = 0.46;

/// Things gather in clumps about this many cells wide.
const CLUMP: f64 = 6.0;

/// A shore reaches this many metres up the land, and the second into the water.
const SHORE_REACH: [f32; 2] = [13.0, 7.0];

/// What differs from one kind to the next.
struct Habits {
    /// The side of a cell in metres, at the usual size.
    cell: f64,
    /// The most rise per metre that it stays on.
    steepest: f32,
    /// It may stand in water up to this many metres deep, at the usual size. If this is negative, it keeps above it.
    deepest: f32,
    /// The sizes of the smallest and of the largest.
    sizes: [f32; 2],
}

fn habits(kind: Specimen) -> Habits {
    let (cell, steepest, deepest, sizes) = match kind {
        Specimen::Boulder => (5.5, 1.05, 0.9, [0.45, 2.4]),
        Specimen::Slab => (11.0, 0.6, 0.5, [0.5, 1.7]),
        Specimen::Stones => (3.2, 0.7, 0.4, [0.6, 1.5]),
        Specimen::Fern => (2.7, 0.85, -0.3, [0.65, 1.35]),
        Specimen::Flowers => (3.0, 0.6, -0.3, [0.7, 1.2]),
        Specimen::Reeds => (3.6, 0.4, 0.8, [0.7, 1.2]),
        Specimen::Stump => (19.0, 0.7, -0.4, [0.75, 1.4]),
        Specimen::Log => (21.0, 0.5, -0.3, [0.75, 1.3]),
    };
    Habits { cell, steepest, deepest, sizes }
}

/// How much each haunt counts.
#[derive(Default)]
struct Leanings {
    anywhere: f32,
    cliffs: f32,
    shores: f32,
    streams: f32,
    woods: f32,
    meadows: f32,
}

impl Leanings {
    fn of(scatter: &Scatter) -> Self {
        let none = Self::default();
        match (scatter.place, scatter.kind) {
            (Haunt::Usual, kind) if kind.is_rock() => {
                Self { anywhere: 0.006, cliffs: 1.0, shores: 1.0, streams: 0.8, ..none }
            }
            (Haunt::Anywhere, _) => Self { anywhere: 0.5, ..none },
            (Haunt::Cliffs, _) => Self { cliffs: 1.0, ..none },
            (Haunt::Shores, _) | (Haunt::Usual, Specimen::Reeds) => Self { shores: 1.0, ..none },
            (Haunt::Streams, _) => Self { streams: 1.0, ..none },
            (Haunt::Meadows, _) | (Haunt::Usual, Specimen::Flowers) => Self { meadows: 0.6, ..none },
            (Haunt::Woods | Haunt::Usual, _) => Self { woods: 1.0, ..none },
        }
    }

    fn on_land(&self, near: &Neighbourhood) -> f32 {
        let leanings =
            [self.anywhere, self.cliffs * near.under_cliff, self.woods * near.woods, self.meadows * near.meadow];
        leanings.into_iter().fold(0.0, larger)
    }

    /// `gap` is the distance from the water's edge, in metres; negative in the water.
    fn by_water(&self, gap: f32, is_stream: bool) -> f32 {
        let shore = ease(1.3 - 1.3 * gap.abs() / SHORE_REACH[usize::from(gap < 0.0)]);
        let bed = ease(1.0 - 0.3 * gap) * f32::from(is_stream);
        larger(self.shores * shore, self.streams * bed)
    }
}

/// A cell that may yet get a thing.
struct Seat {
    bits: u32,
    /// It gets one if the leaning there is more than this.
    luck: f32,
    /// From 0 between clumps to 1 in the heart of one.
    clump: f32,
    near: Neighbourhood,
}

/// A scatter, prepared for placing.
pub struct ScatterPlacer<'a> {
    pub scatter: &'a Scatter,
    /// What [`Instance::species`] is for its things.
    pub number: usize,
    pub world_seed: u32,
    pub sea_level: f32,
}

impl ScatterPlacer<'_> {
    fn seed(&self) -> u32 {
        let Scatter { kind, place, seed, .. } = *self.scatter;
        [kind as u32, place as u32, seed].into_iter().fold(hash::purpose(self.world_seed, "scatter"), hash::combine)
    }

    fn cell_size(&self) -> f64 {
        habits(self.scatter.kind).cell * f64::from(self.scatter.size).max(0.7)
    }

    /// The cells of `area` that the survey does not rule out.
    fn seats(&self, area: Area, survey: &ChunkSurvey, leanings: &Leanings) -> (PointSubset, Vec<Seat>) {
        let (seed, cell) = (self.seed(), self.cell_size());
        let [first, last] = [area.min, area.max].map(|corner| (corner / cell).floor().as_ivec2());
        let plenty = 2.4 * self.scatter.amount.portable_powf(1.5);
        let mut places = PointSubset::default();
        let mut seats = Vec::new();
        for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
            let bits = hash::mix(hash::cell(seed, x as u32, z as u32));
            let mut random = Random::new(bits);
            let offset = DVec2::new(random.signed().into(), random.signed().into()) * JITTER;
            let foot = (DVec2::new(x.into(), z.into()) + 0.5 + offset) * cell;
            if !area.holds(foot) {
                continue;
            }
            let near = *survey.around(foot, Vec2::new(random.signed(), random.signed()));
            let by_water = larger(leanings.shores, leanings.streams) * f32::from(survey.at(foot).near_water);
            let luck = random.unit() / plenty;
            if luck < larger(leanings.on_land(&near), by_water) {
                places.push(seats.len(), foot);
                seats.push(Seat { bits, luck, clump: 0.0, near });
            }
        }
        // Reeds stand in long beds, and leave the rest of the shore open.
        let (width, share) = if self.scatter.kind == Specimen::Reeds { (4.0 * CLUMP, 0.35) } else { (CLUMP, 0.5) };
        let clumps = Noise::perlin(width * cell, seed).values(Simd::best(), places.places());
        seats.iter_mut().zip(clumps).for_each(|(seat, noise)| seat.clump = ease(share + 1.8 * noise));
        (places, seats)
    }

    /// How far roads, pads, the Clear brush and its region let it stand at each place.
    fn leave(&self, terrain: &Terrain, places: &PointSubset) -> Vec<f32> {
        let places = places.places();
        let region = terrain.regions().named(&self.scatter.region);
        let mut leave = region.map_or_else(|| vec![1.0; places.count()], |region| region.weights(places));
        for (leave, cleared) in leave.iter_mut().zip(terrain.earthworks().clearing(places).unwrap_or_default()) {
            *leave *= 1.0 - cleared;
        }
        for (leave, planted) in leave.iter_mut().zip(terrain.strokes().planting(places).unwrap_or_default()) {
            *leave *= saturate(1.0 + 1.3 * planted);
        }
        leave
    }

    pub fn sow(&self, terrain: &Terrain, area: Area, survey: &ChunkSurvey, things: &mut Vec<Instance>) {
        let Scatter { kind, size, .. } = *self.scatter;
        let habits = habits(kind);
        let leanings = Leanings::of(self.scatter);
        let (places, seats) = self.seats(area, survey, &leanings);
        if seats.is_empty() {
            return;
        }
        let leave = self.leave(terrain, &places);
        let land = terrain.samples(places.places());
        for (at, Seat { bits, luck, clump, near }) in seats.into_iter().enumerate() {
            let mut random = Random::new(!bits);
            // Most rocks are small, and the large ones lie in the heart of a clump.
            let rank = if kind.is_rock() { random.unit().powi(2) * lerp(0.5, 1.0, clump) } else { random.unit() };
            let scale = size * lerp(habits.sizes[0], habits.sizes[1], rank);

            let runoff = land.runoff.get(at).unwrap_or(&Runoff::DRY);
            let depth = larger(runoff.depth, self.sea_level - land.heights[at]);
            let slope = near.gradient.length();
            let is_far =
                depth <= Runoff::HIGH_AND_DRY || (runoff.depth >= depth && runoff.waterside == 0.0 && depth < 0.0);
            let gap = if is_far { f32::MAX } else { -depth / larger(slope, 0.05) };
            let leaning = larger(leanings.on_land(&near), leanings.by_water(gap, runoff.half_width.is_finite()));
            let is_wanted = luck
                < leaning * leave[at] * lerp(if kind.is_rock() { 0.15 } else { 0.02 }, 1.0, clump) * (1.0 - near.snow);
            let deepest = habits.deepest * if habits.deepest > 0.0 { scale } else { 1.0 };
            let is_stranded =
                kind == Specimen::Reeds && self.scatter.place == Haunt::Usual && (depth < -0.25 || runoff.foam > 0.0);
            if !is_wanted || slope > habits.steepest || depth > deepest || is_stranded {
                continue;
            }
            let uphill = near.gradient.x.portable_atan2(near.gradient.y).to_degrees();
            let rotation = if kind.faces_uphill() && slope > 0.06 { uphill } else { 360.0 * random.unit() };
            things.push(Instance {
                model: self.number,
                variant: random.below(VARIANTS),
                x: places.xs[at],
                y: land.heights[at],
                z: places.zs[at],
                rotation: rotation.rem_euclid(360.0),
                scale,
                tint: random.unit(),
            });
        }
    }
}
