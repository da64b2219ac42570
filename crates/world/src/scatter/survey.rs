//! Samples a chunk on a coarse lattice to find its cliffs, water, woods and meadows, before anything is scattered.

use crate::{
    forest::{distribution::GrowthSite, placer::ForestPlacer},
    surface::painter::GroundPainter,
};
use glam::{DVec2, Vec2, Vec3};
use timberline_core::math::{ease, fast_max, saturate};
use timberline_terrain::{
    area::{Area, CHUNK_SIZE, axis},
    heightfield::Heightfield,
    masks::on_terrain::TerrainChannels,
    strokes::Material,
};

/// The distance between the lattice's nodes, in metres.
const SPACING: f64 = 8.0;
/// How many nodes downhill from a cliff its fallen rocks lie. The lattice extends this far beyond the chunk.
const ROCKFALL_NODES: usize = 6;
/// The furthest beyond its chunk that a survey reads the land, in metres.
pub const SURVEY_REACH: f64 = SPACING * (ROCKFALL_NODES + 1) as f64;
const NODES_PER_SIDE: usize = (CHUNK_SIZE / SPACING) as usize + 1 + 2 * ROCKFALL_NODES;

/// The ground at one node of the lattice. The weights of cliff, woods, meadow and snow each run from 0 to 1.
#[derive(Clone, Copy)]
pub struct SurveyNode {
    /// The rise of the ground per metre, along x and z.
    pub gradient: Vec2,
    pub under_cliff: f32,
    /// The share of the forest's cells that hold a tree.
    pub tree_density: f32,
    /// The share of those trees that have leaves, and not needles.
    pub broadleaf: f32,
    pub woods: f32,
    pub meadow: f32,
    pub snow: f32,
    /// Whether a shore or a river bank may be within one lattice step.
    pub near_water: bool,
}

pub struct ChunkSurvey {
    /// The position of the north-west node.
    first: DVec2,
    nodes: Vec<SurveyNode>,
}

impl ChunkSurvey {
    /// `broadleaves` says for each species whether it has leaves, and not needles.
    pub fn new(
        painter: &GroundPainter,
        forest_placer: &ForestPlacer,
        broadleaves: &[bool],
        sea_level: f32,
        chunk: Area,
    ) -> Self {
        let first = chunk.min - SPACING * ROCKFALL_NODES as f64;
        let [xs, zs] = [first.x, first.y].map(|edge| axis(edge - SPACING, SPACING, NODES_PER_SIDE + 2));
        let field = Heightfield::sample(painter.terrain, &xs, &zs, [SPACING; 2]);
        let materials = painter.built_in_weights(&field);
        // The canopy's mean of these colours is the share of the broad-leaved trees.
        let colours: Vec<_> = broadleaves.iter().map(|&is_broad| Vec3::splat(is_broad.into())).collect();
        let sites: Vec<_> = (0..field.heights.len()).map(|index| GrowthSite::of(&field, index)).collect();
        let canopy = forest_placer.canopy(
            painter.terrain,
            &TerrainChannels::of_field(painter.terrain, &field),
            &sites,
            &colours,
        );
        let tree_density: Vec<_> = canopy.iter().map(|canopy| canopy.w).collect();
        let node = |index: usize| {
            let [x, up, z] = field.normal(index);
            let gradient = -Vec2::new(x, z) / up;
            let uphill = gradient.normalize_or_zero();
            let rock_above = |steps: usize| {
                let position =
                    Vec2::new((index % NODES_PER_SIDE) as f32, (index / NODES_PER_SIDE) as f32) + uphill * steps as f32;
                let [column, row] =
                    position.to_array().map(|along| ((f64::from(along) + 0.5) as u32 as usize).min(NODES_PER_SIDE - 1));
                materials[row * NODES_PER_SIDE + column][Material::Rock as usize]
                    * (1.0 - (steps - 1) as f32 / ROCKFALL_NODES as f32)
            };
            let material_weight = |material: Material| materials[index][material as usize];
            let by_sea = (field.heights[index] - sea_level).abs() < 1.5 + 2.0 * SPACING as f32 * gradient.length();
            let on_talus = field.geology.get(index).map_or(0.0, |geology| geology.talus * geology.stone_size);
            SurveyNode {
                gradient,
                under_cliff: (1..=ROCKFALL_NODES).map(rock_above).fold(on_talus, fast_max),
                tree_density: tree_density[index],
                broadleaf: canopy[index].x / canopy[index].w.max(1e-6),
                woods: ease(3.0 * tree_density[index] - 0.4),
                meadow: material_weight(Material::Grass) * saturate(1.0 - 4.0 * tree_density[index]),
                snow: material_weight(Material::Snow),
                near_water: by_sea
                    || field.runoff.get(index).is_some_and(|runoff| runoff.water_proximity > 0.1 || runoff.is_wet()),
            }
        };
        Self { first, nodes: (0..NODES_PER_SIDE * NODES_PER_SIDE).map(node).collect() }
    }

    /// The node nearest to `point`, which must be in the chunk or at most half a step outside it.
    pub fn at(&self, point: DVec2) -> &SurveyNode {
        let node = ((point - self.first) / SPACING + 0.5).as_uvec2();
        &self.nodes[node.y as usize * NODES_PER_SIDE + node.x as usize]
    }

    /// One of the four nodes around `point`, where a nearer node is likelier. `jitter` is random, from -1 to 1 on each
    /// axis.
    pub fn around(&self, point: DVec2, jitter: Vec2) -> &SurveyNode {
        self.at(point + jitter.as_dvec2() * SPACING / 2.0)
    }
}
