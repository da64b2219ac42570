//! One chunk's trees, rocks and small plants, ready to draw. An instance has no height of its own. It takes that of the
//! ground drawn under it, so an edit can never leave it floating.

use super::{
    draw_data::{ImpostorQuads, PackedInstance},
    quadtree::FINEST_TILE_SIDE,
    shown::PreparedWorld,
    uploaded::Uploaded,
};
use bevy::prelude::Component;
use glam::{DVec2, DVec3, Vec2, Vec3};
use std::ops::Range;
use timberline_core::colour::to_unorm8;
use timberline_models::tree::mesh::ModelMesh;
use timberline_terrain::area::{Area, CHUNK_SIZE, ChunkCoord};
use timberline_world::{
    Instance,
    bridges::{BridgeMesh, bridge_meshes},
};

/// A chunk is divided into squares of the size of the finest tiles. This many lie along its side.
const SQUARES_PER_SIDE: usize = (CHUNK_SIZE / FINEST_TILE_SIDE) as usize;

/// The most impostors that a chunk draws. Trees and undergrowth in the smallest cells make only half as many.
pub const MAX_IMPOSTORS: usize = 120_000;

/// The number of bits of [`PackedInstance::model_and_corner`] that hold the corner.
const CORNER_BITS: u32 = 2;

/// A lean is stored in this many steps each way.
const LEAN_STEPS: f32 = i8::MAX as f32;

impl PackedInstance {
    /// An instance that belongs to no chunk, rotated by `turn` radians. `model` is the number of its variant.
    pub fn lone(model: usize, turn: f32) -> Self {
        let rotation = (turn / std::f32::consts::TAU * 256.0) as i32 as u8;
        Self {
            position: [0; 2],
            rotation,
            tint: 128,
            model_and_corner: ((model as u16) << CORNER_BITS).to_le_bytes(),
            scale: 1.0,
        }
    }

    fn of(tree: &Instance, chunk: ChunkCoord) -> Self {
        Self {
            position: ((tree.base_xz() - chunk.area().min) * (65_536.0 / CHUNK_SIZE))
                .to_array()
                .map(|along| along as u16),
            rotation: (tree.rotation / 360.0 * 256.0 + 0.5) as u32 as u8,
            tint: to_unorm8(tree.tint),
            scale: tree.scale,
            ..Self::lone(tree.variant_index(), 0.0)
        }
    }

    /// The number of its variant, among the variants of all models.
    pub fn model(&self) -> usize {
        (u16::from_le_bytes(self.model_and_corner) >> CORNER_BITS).into()
    }

    /// The four vertices of its impostor.
    pub fn corners(self) -> [Self; 4] {
        let [low, high] = self.model_and_corner;
        [0, 1, 2, 3].map(|corner| Self { model_and_corner: [low | corner, high], ..self })
    }

    /// Its position in metres from the chunk's corner.
    pub fn offset(&self) -> DVec2 {
        DVec2::from(self.position.map(f64::from)) * (CHUNK_SIZE / 65_536.0)
    }
}

/// The Morton number of the square at `offset` metres from the chunk's corner.
fn square_number(offset: DVec2) -> usize {
    let x = (offset.x / FINEST_TILE_SIDE) as usize;
    let z = (offset.y / FINEST_TILE_SIDE) as usize;
    (0..SQUARES_PER_SIDE.ilog2()).map(|bit| ((x >> bit & 1) | (z >> bit & 1) << 1) << (2 * bit)).sum()
}

/// A chunk's instances in the Morton order of their squares, so that the instances on any one tile are contiguous.
#[derive(Clone, PartialEq)]
pub struct SortedInstances {
    pub all: Vec<PackedInstance>,
    /// The x and z of the direction in which each instance's top points, in 127ths. It is empty if all are upright.
    leans: Vec<[i8; 2]>,
    /// The index of each square's first instance, and then the number of instances.
    starts: Vec<usize>,
}

impl SortedInstances {
    fn new(instances: &[Instance], chunk: ChunkCoord) -> Self {
        let pack = |instance: &Instance| {
            let lean = [instance.up.x, instance.up.z].map(|part| (part * LEAN_STEPS).round() as i8);
            (PackedInstance::of(instance, chunk), lean)
        };
        let mut packed: Vec<_> = instances.iter().map(pack).collect();
        packed.sort_by_cached_key(|(instance, _)| square_number(instance.offset()));
        let (all, mut leans): (Vec<_>, Vec<_>) = packed.into_iter().unzip();
        if instances.iter().all(Instance::is_upright) {
            leans = Vec::new();
        }
        let starts = (0..=SQUARES_PER_SIDE * SQUARES_PER_SIDE)
            .map(|number| all.partition_point(|tree| square_number(tree.offset()) < number))
            .collect();
        Self { all, leans, starts }
    }

    /// The direction in which the top of the instance at `index` points.
    pub fn up(&self, index: usize) -> Vec3 {
        let Some(lean) = self.leans.get(index) else { return Vec3::Y };
        let lean = Vec2::from(lean.map(f32::from)) / LEAN_STEPS;
        Vec3::new(lean.x, (1.0 - lean.length_squared()).max(0.0).sqrt(), lean.y)
    }

    /// The indices of the instances that stand on `tile`, which is a square of the quadtree within `chunk`.
    pub fn on(&self, chunk: ChunkCoord, tile: Area) -> Range<usize> {
        let first = square_number(tile.min - chunk.area().min);
        self.starts[first]..self.starts[first + ((tile.size().x / FINEST_TILE_SIDE) as usize).pow(2)]
    }
}

/// The piece of one bridge that lies in a chunk.
#[derive(Clone, PartialEq)]
pub struct ChunkBridge {
    /// The point of the world that the mesh's positions are measured from.
    pub origin: DVec3,
    /// The distance from there to the furthest vertex, in metres.
    pub radius: f32,
    /// The index of its texture in [`PreparedWorld::bridge_textures`].
    pub material: usize,
    pub triangles: u32,
    pub mesh: Uploaded<ModelMesh>,
}

/// Everything that is placed by rule in one chunk.
#[derive(Component, Clone)]
pub struct ChunkTrees {
    /// The trees, and everything else that is large enough to have an impostor.
    pub trees: SortedInstances,
    /// The impostors of `trees`, in the same order.
    pub impostors: Uploaded<ImpostorQuads>,
    /// The plants, stones and dead wood that are too small for an impostor. Only a chunk near the camera has them.
    pub small: Option<SortedInstances>,
    /// If only some of those are placed so far: the area that has them.
    pub small_only_in: Option<Area>,
    pub bridges: Vec<ChunkBridge>,
}

impl ChunkTrees {
    /// Places the small things too, as far as they are in `small_area`.
    pub fn scatter(
        PreparedWorld { uploader, landscape, .. }: &PreparedWorld,
        chunk: ChunkCoord,
        small_area: Option<Area>,
    ) -> Self {
        let is_small = |instance: &Instance| {
            landscape.world.scatter[instance.model - landscape.model_registry.first_scatter].kind.is_small()
        };
        let scattered = landscape
            .scattered_within(chunk, |scatter| if scatter.kind.is_small() { small_area } else { Some(chunk.area()) });
        let (small, large): (Vec<_>, Vec<_>) = scattered.into_iter().partition(is_small);
        let mut trees = landscape.tree_instances(chunk);
        trees.extend(large);
        trees.truncate(MAX_IMPOSTORS);
        let trees = SortedInstances::new(&trees, chunk);
        let impostors = uploader.upload(ImpostorQuads(trees.all.iter().map(|tree| tree.corners()).collect()));
        let upload = |BridgeMesh { origin, material, mesh }| {
            let radius = mesh.vertices.iter().map(|vertex| vertex.position.length()).fold(0.0, f32::max);
            ChunkBridge {
                origin,
                radius,
                material,
                triangles: mesh.triangles.len() as u32,
                mesh: uploader.upload(mesh),
            }
        };
        let bridges = bridge_meshes(&landscape.terrain, chunk.area()).into_iter().map(upload).collect();
        let small_only_in = small_area.filter(|area| area.union(chunk.area()) != *area);
        Self {
            trees,
            impostors,
            small: small_area.map(|_| SortedInstances::new(&small, chunk)),
            small_only_in,
            bridges,
        }
    }
}
