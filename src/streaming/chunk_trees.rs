//! One chunk's trees, rocks and small plants, ready to draw. They carry no height: each takes that of the ground drawn
//! under it, so an edit can never leave one floating.

use super::{
    draw_data::{ImpostorQuads, PackedInstance},
    quadtree::FINEST_TILE_SIDE,
    shown::PreparedWorld,
    uploaded::Uploaded,
};
use bevy::prelude::Component;
use glam::DVec2;
use std::ops::Range;
use timberline_core::colour::byte;
use timberline_terrain::area::{Area, CHUNK_SIZE, ChunkCoord};
use timberline_world::Instance;

const BLOCKS: usize = (CHUNK_SIZE / FINEST_TILE_SIDE) as usize;

/// The most impostors in a chunk. Two layers of the smallest tree cells have half as many.
pub const MAX_IMPOSTORS: usize = 120_000;

/// The bits of an instance that say which corner of its impostor it is.
const CORNER_BITS: u32 = 2;

impl PackedInstance {
    /// A tree on its own, turned by `turn` radians.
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
            position: ((tree.foot() - chunk.area().min) * (65_536.0 / CHUNK_SIZE)).to_array().map(|along| along as u16),
            rotation: (tree.rotation / 360.0 * 256.0 + 0.5) as u32 as u8,
            tint: byte(tree.tint),
            scale: tree.scale,
            ..Self::lone(tree.variant_index(), 0.0)
        }
    }

    pub fn model(&self) -> usize {
        (u16::from_le_bytes(self.model_and_corner) >> CORNER_BITS).into()
    }

    pub fn corners(self) -> [Self; 4] {
        let [low, high] = self.model_and_corner;
        [0, 1, 2, 3].map(|corner| Self { model_and_corner: [low | corner, high], ..self })
    }

    /// Metres from the chunk's corner.
    pub fn offset(&self) -> DVec2 {
        DVec2::from(self.position.map(f64::from)) * (CHUNK_SIZE / 65_536.0)
    }
}

/// The number in Z-order of the block at `offset` metres from the chunk's corner.
fn block(offset: DVec2) -> usize {
    let x = (offset.x / FINEST_TILE_SIDE) as usize;
    let z = (offset.y / FINEST_TILE_SIDE) as usize;
    (0..BLOCKS.ilog2()).map(|bit| ((x >> bit & 1) | (z >> bit & 1) << 1) << (2 * bit)).sum()
}

/// In Z-order of their blocks, so that those on any tile are one run.
#[derive(Clone, PartialEq)]
pub struct SortedInstances {
    pub all: Vec<PackedInstance>,
    starts: Vec<usize>,
}

impl SortedInstances {
    fn new(things: &[Instance], chunk: ChunkCoord) -> Self {
        let mut all: Vec<_> = things.iter().map(|thing| PackedInstance::of(thing, chunk)).collect();
        all.sort_by_cached_key(|tree| block(tree.offset()));
        let starts =
            (0..=BLOCKS * BLOCKS).map(|number| all.partition_point(|tree| block(tree.offset()) < number)).collect();
        Self { all, starts }
    }

    /// Those of `chunk` that stand on `tile`, a square of the quadtree within it.
    pub fn on(&self, chunk: ChunkCoord, tile: Area) -> Range<usize> {
        let first = block(tile.min - chunk.area().min);
        self.starts[first]..self.starts[first + ((tile.size().x / FINEST_TILE_SIDE) as usize).pow(2)]
    }
}

#[derive(Component, Clone)]
pub struct ChunkTrees {
    /// With all else that has an impostor.
    pub trees: SortedInstances,
    /// Four corners for each of those.
    pub impostors: Uploaded<ImpostorQuads>,
    /// What is too small to have one. Only a chunk near the camera has it.
    pub small: Option<SortedInstances>,
}

impl ChunkTrees {
    pub fn scatter(
        PreparedWorld { uploader, landscape, .. }: &PreparedWorld,
        chunk: ChunkCoord,
        with_small: bool,
    ) -> Self {
        let is_small = |thing: &Instance| {
            landscape.world.scatter[thing.model - landscape.model_registry.first_scatter].kind.is_small()
        };
        let scattered = landscape.scattered_in(chunk, |scatter| with_small || !scatter.kind.is_small());
        let (small, large): (Vec<_>, Vec<_>) = scattered.into_iter().partition(is_small);
        let mut trees = landscape.tree_instances(chunk);
        trees.extend(large);
        trees.truncate(MAX_IMPOSTORS);
        let trees = SortedInstances::new(&trees, chunk);
        let impostors = uploader.upload(ImpostorQuads(trees.all.iter().map(|tree| tree.corners()).collect()));
        Self { trees, impostors, small: with_small.then(|| SortedInstances::new(&small, chunk)) }
    }
}
