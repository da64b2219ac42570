//! A first look at a chunk, on a coarse lattice: where its cliffs, water, woods and meadows are.

use crate::{forest::placer::ForestPlacer, surface::painter::GroundPainter};
use glam::{DVec2, Vec2};
use timberline_core::math::{ease, larger, saturate};
use timberline_terrain::{
    area::{Area, CHUNK_SIZE, axis},
    heightfield::Heightfield,
    strokes::Material,
};

const SPACING: f64 = 8.0;
/// Rock falls this many nodes from a cliff. The lattice reaches as far beyond the chunk.
const FALL: usize = 6;
/// A survey reads no land further from its chunk than this, in metres.
pub const SURVEY_REACH: f64 = SPACING * (FALL + 1) as f64;
const SIDE: usize = (CHUNK_SIZE / SPACING) as usize + 1 + 2 * FALL;

/// What lies at one node. Each share is from 0 to 1.
#[derive(Clone, Copy)]
pub struct Neighbourhood {
    /// The rise of the ground per metre, along x and z.
    pub gradient: Vec2,
    pub under_cliff: f32,
    pub woods: f32,
    pub meadow: f32,
    pub snow: f32,
    /// Whether a shore or a bank may be within a step of the lattice.
    pub near_water: bool,
}

pub struct ChunkSurvey {
    first: DVec2,
    nodes: Vec<Neighbourhood>,
}

impl ChunkSurvey {
    pub fn new(painter: &GroundPainter, forest_placer: &ForestPlacer, sea_level: f32, chunk: Area) -> Self {
        let first = chunk.min - SPACING * FALL as f64;
        let [xs, zs] = [first.x, first.y].map(|edge| axis(edge - SPACING, SPACING, SIDE + 2));
        let field = Heightfield::sample(painter.terrain, &xs, &zs, [SPACING; 2]);
        let materials = painter.weights(&field);
        let trees = forest_placer.density(painter.terrain, &field);
        let node = |index: usize| {
            let [x, up, z] = field.normal(index);
            let gradient = -Vec2::new(x, z) / up;
            let uphill = gradient.normalize_or_zero();
            let rock_above = |steps: usize| {
                let place = Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + uphill * steps as f32;
                let [column, row] = place.round().to_array().map(|along| (along as usize).min(SIDE - 1));
                materials[row * SIDE + column][Material::Rock as usize] * (1.0 - (steps - 1) as f32 / FALL as f32)
            };
            let own = |material: Material| materials[index][material as usize];
            let by_sea = (field.heights[index] - sea_level).abs() < 1.5 + 2.0 * SPACING as f32 * gradient.length();
            Neighbourhood {
                gradient,
                under_cliff: (1..=FALL).map(rock_above).fold(0.0, larger),
                woods: ease(3.0 * trees[index] - 0.4),
                meadow: own(Material::Grass) * saturate(1.0 - 4.0 * trees[index]),
                snow: own(Material::Snow),
                near_water: by_sea
                    || field.runoff.get(index).is_some_and(|runoff| runoff.waterside > 0.1 || runoff.is_wet()),
            }
        };
        Self { first, nodes: (0..SIDE * SIDE).map(node).collect() }
    }

    /// The node nearest `point`, which is in the chunk or at most half a step outside.
    pub fn at(&self, point: DVec2) -> &Neighbourhood {
        let node = ((point - self.first) / SPACING).round();
        &self.nodes[node.y as usize * SIDE + node.x as usize]
    }

    /// One of the four nodes around `point`: the nearer, the likelier. `luck` is from -1 to 1 each way.
    pub fn around(&self, point: DVec2, luck: Vec2) -> &Neighbourhood {
        self.at(point + luck.as_dvec2() * SPACING / 2.0)
    }
}
