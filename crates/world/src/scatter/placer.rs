//! Places the instances of a scatter on a jittered grid. Each cell holds at most one instance, which depends only on
//! the world and the cell. The numbers here were tuned by eye.

use super::{
    settings::{Scatter, ScatterHabitat},
    survey::{ChunkSurvey, SurveyNode},
};
use crate::Instance;
use glam::{DVec2, Vec2};
use timberline_core::{
    hash::{self, Random},
    math::{ease, fast_max, lerp, saturate},
    portable::Portable,
    simd::Simd,
};
use timberline_models::{GeneratedKind, VARIANTS, litter::FIRST_LEAF_VARIANT};
use timberline_terrain::{
    Terrain,
    area::{Area, PointSubset},
    drainage::runoff::Runoff,
    masks::on_terrain::TerrainChannels,
    noise::Noise,
};

/// The largest offset of an instance from its cell's centre, as a fraction of the cell's side.
const JITTER: f64 = 0.46;

/// The approximate width of the clumps that instances gather in, in cells.
const CLUMP_CELLS: f64 = 6.0;

/// How far a shore extends from the water's edge, in metres: first up the land, then into the water.
const SHORE_REACH: [f32; 2] = [13.0, 7.0];

/// The placement rules that differ from one kind of specimen to another.
struct KindRules {
    /// The side of a cell in metres, for a scatter of size 1.
    cell: f64,
    /// The steepest slope that the kind stays on, as rise over run.
    max_slope: f32,
    /// The deepest water that the kind stands in, in metres at a scale of 1. A negative value is the height that it
    /// keeps above the water.
    max_depth: f32,
    /// The scales of the smallest and the largest instances.
    sizes: [f32; 2],
}

fn rules(kind: GeneratedKind) -> KindRules {
    let (cell, max_slope, max_depth, sizes) = match kind {
        GeneratedKind::Boulder => (5.5, 1.05, 0.9, [0.45, 2.4]),
        GeneratedKind::Slab => (11.0, 0.6, 0.5, [0.5, 1.7]),
        GeneratedKind::Stones => (3.2, 0.7, 0.4, [0.6, 1.5]),
        GeneratedKind::Fern => (2.7, 0.85, -0.3, [0.65, 1.35]),
        GeneratedKind::Flowers => (3.0, 0.6, -0.3, [0.7, 1.2]),
        GeneratedKind::Reeds => (3.6, 0.4, 0.8, [0.7, 1.2]),
        GeneratedKind::Stump => (19.0, 0.7, -0.4, [0.75, 1.4]),
        GeneratedKind::Log => (21.0, 0.5, -0.3, [0.75, 1.3]),
        GeneratedKind::Snag => (33.0, 0.5, -0.4, [0.8, 1.4]),
        GeneratedKind::Windthrow => (37.0, 0.45, -0.4, [0.85, 1.5]),
        GeneratedKind::Twigs => (4.6, 0.7, -0.2, [0.7, 1.4]),
        GeneratedKind::Litter => (3.4, 0.75, -0.3, [0.85, 1.15]),
        GeneratedKind::Hummock => (5.0, 0.6, -0.2, [0.5, 1.6]),
        GeneratedKind::Carpet => (2.6, 0.8, -0.3, [0.7, 1.25]),
        GeneratedKind::Tuft => (2.8, 0.7, -0.2, [0.6, 1.3]),
    };
    KindRules { cell, max_slope, max_depth, sizes }
}

/// How strongly a scatter favours each kind of ground, from 0 to 1.
#[derive(Default)]
struct HabitatWeights {
    anywhere: f32,
    cliffs: f32,
    shores: f32,
    streams: f32,
    woods: f32,
    meadows: f32,
}

impl HabitatWeights {
    fn of(scatter: &Scatter) -> Self {
        let none = Self::default();
        match (scatter.place, scatter.kind) {
            (ScatterHabitat::Usual, kind) if kind.is_rock() => {
                Self { anywhere: 0.006, cliffs: 1.0, shores: 1.0, streams: 0.8, ..none }
            }
            (ScatterHabitat::Anywhere, _) => Self { anywhere: 0.5, ..none },
            (ScatterHabitat::Cliffs, _) => Self { cliffs: 1.0, ..none },
            (ScatterHabitat::Shores, _) | (ScatterHabitat::Usual, GeneratedKind::Reeds) => Self { shores: 1.0, ..none },
            (ScatterHabitat::Streams, _) => Self { streams: 1.0, ..none },
            (ScatterHabitat::Meadows, _) | (ScatterHabitat::Usual, GeneratedKind::Flowers | GeneratedKind::Tuft) => {
                Self { meadows: 0.6, ..none }
            }
            (ScatterHabitat::Woods | ScatterHabitat::Usual, _) => Self { woods: 1.0, ..none },
        }
    }

    /// The scatter's weight at a node, leaving water aside.
    fn on_land(&self, node: &SurveyNode) -> f32 {
        let weights =
            [self.anywhere, self.cliffs * node.under_cliff, self.woods * node.woods, self.meadows * node.meadow];
        weights.into_iter().fold(0.0, fast_max)
    }

    /// The scatter's weight beside water. `shore_distance` is measured from the water's edge in metres, and is negative
    /// in the water.
    fn by_water(&self, shore_distance: f32, is_stream: bool) -> f32 {
        let shore = ease(1.3 - 1.3 * shore_distance.abs() / SHORE_REACH[usize::from(shore_distance < 0.0)]);
        let bed = ease(1.0 - 0.3 * shore_distance) * f32::from(is_stream);
        fast_max(self.shores * shore, self.streams * bed)
    }
}

/// A cell that may still get an instance.
struct Candidate {
    cell_hash: u32,
    /// A random number. The cell gets an instance if the scatter's weight there exceeds it.
    threshold: f32,
    /// The clump noise at the cell, from 0 between clumps to 1 in the middle of one.
    clump: f32,
    node: SurveyNode,
}

/// One scatter, with what is needed to place its instances.
pub struct ScatterPlacer<'a> {
    pub scatter: &'a Scatter,
    /// The value of [`Instance::model`] for this scatter's instances.
    pub model_index: usize,
    pub world_seed: u32,
    pub sea_level: f32,
    pub has_winter_snow: bool,
}

impl ScatterPlacer<'_> {
    fn seed(&self) -> u32 {
        let Scatter { kind, place, seed, .. } = *self.scatter;
        [kind as u32, place as u32, seed].into_iter().fold(hash::purpose(self.world_seed, "scatter"), hash::combine)
    }

    fn cell_size(&self) -> f64 {
        rules(self.scatter.kind).cell * f64::from(self.scatter.size).max(0.7)
    }

    /// The cells of `area` that the survey does not rule out, and the position in each.
    fn candidates(&self, area: Area, survey: &ChunkSurvey, weights: &HabitatWeights) -> (PointSubset, Vec<Candidate>) {
        let (seed, cell) = (self.seed(), self.cell_size());
        let [first, last] = [area.min, area.max].map(|corner| (corner / cell).floor().as_ivec2());
        let abundance = 2.4 * self.scatter.amount.portable_powf(1.5);
        let mut points = PointSubset::default();
        let mut candidates = Vec::new();
        for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
            let cell_hash = hash::mix(hash::cell(seed, x as u32, z as u32));
            let mut random = Random::new(cell_hash);
            let offset = DVec2::new(random.signed().into(), random.signed().into()) * JITTER;
            let position = (DVec2::new(x.into(), z.into()) + 0.5 + offset) * cell;
            if !area.contains(position) {
                continue;
            }
            let node = *survey.around(position, Vec2::new(random.signed(), random.signed()));
            let by_water = fast_max(weights.shores, weights.streams) * f32::from(survey.at(position).near_water);
            let threshold = random.unit() / abundance;
            if threshold < fast_max(weights.on_land(&node), by_water) {
                points.push(candidates.len(), position);
                candidates.push(Candidate { cell_hash, threshold, clump: 0.0, node });
            }
        }
        // Reeds stand in long beds, and leave the rest of the shore open.
        let (width, share) =
            if self.scatter.kind == GeneratedKind::Reeds { (4.0 * CLUMP_CELLS, 0.35) } else { (CLUMP_CELLS, 0.5) };
        let clumps = Noise::perlin(width * cell, seed).values(Simd::best(), points.points());
        candidates.iter_mut().zip(clumps).for_each(|(candidate, noise)| candidate.clump = ease(share + 1.8 * noise));
        (points, candidates)
    }

    /// A factor from 0 to 1 for each point: how far the scatter's region and mask, roads, pads and the Clear brush
    /// allow an instance there.
    fn allowance(&self, terrain: &Terrain, points: &PointSubset, candidates: &[Candidate]) -> Vec<f32> {
        let points = points.points();
        let forest = || candidates.iter().map(|candidate| candidate.node.tree_density).collect();
        let mut allowance = match terrain.masks().limit(&self.scatter.region, &self.scatter.mask) {
            Some(mask) => mask.values(&TerrainChannels::at_points(terrain, points).with_forest(&forest)),
            None => vec![1.0; points.count()],
        };
        for (allowance, cleared) in
            allowance.iter_mut().zip(terrain.earthworks().tree_clearance(points).unwrap_or_default())
        {
            *allowance *= 1.0 - cleared;
        }
        for (allowance, planted) in allowance.iter_mut().zip(terrain.strokes().planting(points).unwrap_or_default()) {
            *allowance *= saturate(1.0 + 1.3 * planted);
        }
        allowance
    }

    /// Appends the scatter's instances in `area` to `instances`. `survey` must cover that area.
    pub fn place_instances(&self, terrain: &Terrain, area: Area, survey: &ChunkSurvey, instances: &mut Vec<Instance>) {
        let Scatter { kind, size, .. } = *self.scatter;
        let rules = rules(kind);
        let weights = HabitatWeights::of(self.scatter);
        let (points, candidates) = self.candidates(area, survey, &weights);
        if candidates.is_empty() {
            return;
        }
        let share_between_clumps = match kind {
            GeneratedKind::Litter | GeneratedKind::Twigs => 0.6,
            GeneratedKind::Carpet => 0.3,
            _ if kind.is_rock() => 0.15,
            _ => 0.02,
        };
        let allowance = self.allowance(terrain, &points, &candidates);
        let land = terrain.samples(points.points());
        for (index, Candidate { cell_hash, threshold, clump, node }) in candidates.into_iter().enumerate() {
            let mut random = Random::new(!cell_hash);
            // Most rocks are small, and the large ones lie in the middle of a clump.
            let size_fraction =
                if kind.is_rock() { random.unit().powi(2) * lerp(0.5, 1.0, clump) } else { random.unit() };
            // The largest stones of a talus roll furthest, to its toe.
            let sorting =
                land.geology.get(index).map_or(1.0, |geology| lerp(1.0, geology.stone_size.powi(2), geology.talus));
            let size_fraction = size_fraction * sorting;
            let scale = size * lerp(rules.sizes[0], rules.sizes[1], size_fraction);

            let runoff = land.runoff.get(index).unwrap_or(&Runoff::DRY);
            let depth = fast_max(runoff.depth, self.sea_level - land.heights[index]);
            let slope = node.gradient.length();
            let is_far_from_water =
                depth <= Runoff::DRY_DEPTH || (runoff.depth >= depth && runoff.water_proximity == 0.0 && depth < 0.0);
            let shore_distance = if is_far_from_water { f32::MAX } else { -depth / fast_max(slope, 0.05) };
            let weight =
                fast_max(weights.on_land(&node), weights.by_water(shore_distance, runoff.half_width.is_finite()));
            let is_wanted = threshold
                < weight
                    * allowance[index]
                    * lerp(share_between_clumps, 1.0, clump)
                    * if self.has_winter_snow && kind.shows_above_snow() { 1.0 } else { 1.0 - node.snow };
            let max_depth = rules.max_depth * if rules.max_depth > 0.0 { scale } else { 1.0 };
            let is_misplaced_reed = kind == GeneratedKind::Reeds
                && self.scatter.place == ScatterHabitat::Usual
                && (depth < -0.25 || runoff.foam > 0.0);
            if !is_wanted || slope > rules.max_slope || depth > max_depth || is_misplaced_reed {
                continue;
            }
            let uphill = node.gradient.x.portable_atan2(node.gradient.y).to_degrees();
            let rotation = if kind.faces_uphill() && slope > 0.06 { uphill } else { 360.0 * random.unit() };
            let mut variant = random.below(VARIANTS);
            if kind == GeneratedKind::Litter {
                variant =
                    variant % FIRST_LEAF_VARIANT + FIRST_LEAF_VARIANT * usize::from(random.unit() < node.broadleaf);
            }
            instances.push(Instance {
                model: self.model_index,
                variant,
                x: points.xs[index],
                y: land.heights[index],
                z: points.zs[index],
                rotation: rotation.rem_euclid(360.0),
                scale,
                tint: random.unit(),
                lean: self.scatter.lean,
                ..Instance::AT_ORIGIN
            });
        }
    }
}
