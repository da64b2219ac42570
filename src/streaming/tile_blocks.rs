//! Builds a tile as blocks. The further off the tile is, the larger its blocks are.

use super::{
    draw_data::BlockVertex, quadtree::TileId, shown::PreparedWorld, tile_caves::QuarterRanges,
    tile_collision::TileCollision,
};
use glam::IVec2;
use timberline_core::colour::to_unorm8;
use timberline_terrain::Terrain;
use timberline_world::blocks::{
    faces::{BlockFace, FaceFinder, Facing},
    grid::BlockLattice,
    kinds::{BlockKind, BlockMaterial},
    voxelizer::{VoxelRequest, Voxelizer},
};

/// The most faces that a tile draws. The densest forest of the smallest blocks has less than half as many.
pub const MAX_FACES: usize = 400_000;

/// The tiles of the first two levels have at least this many blocks along a side, whatever the quality.
const NEAR_CELLS: usize = 64;

/// The skirt around each quarter, which hides cracks between tiles, reaches this many blocks below all else.
const SKIRT_DEPTH: i32 = 3;

/// This is added to the pattern of a skirt's faces, so that the shader can tell them apart.
const SKIRT_FLAG: u8 = 128;

/// The water level of a face that has no water in front of it.
const DRY: f32 = -1e6;

/// The number by which `blocks.wgsl` knows the pattern of a kind of block.
fn pattern(kind: &BlockKind) -> u8 {
    match kind.material {
        _ if kind.has_fringe() => 1,
        _ if kind.has_flecks() => 7,
        BlockMaterial::Wood(_) => 2,
        BlockMaterial::Leaves(_) => 3,
        BlockMaterial::Water => 4,
        BlockMaterial::Stone | BlockMaterial::Strata => 5,
        BlockMaterial::Sand | BlockMaterial::Snow | BlockMaterial::Turf => 6,
        _ => 0,
    }
}

/// The texels and vertices of a tile of blocks.
pub struct BlockData {
    /// See [`HeightTexels::BlockColumns`](super::draw_data::HeightTexels).
    pub columns: Vec<[f32; 2]>,
    pub faces: Vec<[BlockVertex; 4]>,
}

/// Which of a tile's block faces lie where, and what else is known of its blocks.
#[derive(PartialEq)]
pub struct TileBlocks {
    /// The ranges of the faces that look in each [`Facing`].
    pub faces: [QuarterRanges; 6],
    pub lattice: BlockLattice,
    /// Whether any face is under water.
    pub is_wet: bool,
    /// The lowest and the highest height of the blocks.
    pub height_range: (f32, f32),
    /// Only the finest tiles have this.
    pub collision: Option<TileCollision>,
    /// About how much memory the blocks take.
    pub bytes: usize,
}

impl TileBlocks {
    /// For a draft, `draft_cells` is the most blocks along the tile's side.
    pub fn build(
        prepared: &PreparedWorld,
        voxelizer: &Voxelizer,
        terrain: &Terrain,
        id: TileId,
        draft_cells: Option<usize>,
    ) -> (Self, BlockData) {
        let cells = draft_cells.unwrap_or(match id.level {
            0 => usize::MAX,
            1 => NEAR_CELLS,
            _ => prepared.quality.budget().quads,
        });
        let size = voxelizer.lattice.size.max(id.side() as f32 / cells as f32);
        let request = VoxelRequest { area: id.area(), size, with_trees: true, with_water: true, with_cave_light: true };
        let grid = voxelizer.voxelize(&prepared.landscape, &terrain.simplified(size.into()), request);
        let levels = grid.levels();
        // The skirt reaches down past any caves, since a finer neighbour may have some that this tile is too coarse
        // for.
        let caves = Some(&prepared.landscape.world.caves).filter(|caves| caves.enabled && size < 2.0 * caves.width);
        let bottom = levels.start - SKIRT_DEPTH - caves.map_or(0, |caves| (caves.depth / size) as i32);

        let mut found = Vec::new();
        let mut flags = Vec::new();
        let faces = Facing::ALL.map(|facing| {
            let mut starts = [found.len().min(MAX_FACES) as u32; 5];
            for (quarter, end) in (0..).zip(&mut starts[1..]) {
                let min = IVec2::new(quarter % 2, quarter / 2) * grid.counts / 2;
                let finder = FaceFinder { voxelizer, grid: &grid, min, max: min + grid.counts / 2, is_lit: true };
                finder.add_faces(facing, &mut found);
                flags.resize(found.len(), 0);
                if facing.is_side() {
                    finder.add_skirt(facing, bottom, &mut found);
                    flags.resize(found.len(), SKIRT_FLAG);
                }
                *end = found.len().min(MAX_FACES) as u32;
            }
            QuarterRanges(starts)
        });
        let corners = |(face, flag): (&BlockFace, u8)| {
            let kind = &voxelizer.kinds[face.appearance.kind];
            let [red, green, blue] = kind.colour.to_array().map(to_unorm8);
            let flood = face.appearance.water_level.map_or(DRY, |level| grid.lattice.height(level));
            face.corners().map(|corner| BlockVertex {
                face: [corner.x as u8, corner.z as u8, face.facing as u8, pattern(kind) + flag],
                heights: [grid.lattice.height(corner.y), flood],
                colour: [red, green, blue, face.appearance.light],
            })
        };
        let vertices: Vec<_> = found.iter().zip(flags).map(corners).collect();
        let collision = (id.level == 0).then(|| TileCollision::of_blocks(&grid, &voxelizer.kinds));
        let ringed = (-1..=grid.counts.y).flat_map(|z| (-1..=grid.counts.x).map(move |x| IVec2::new(x, z)));
        let columns: Vec<_> = ringed
            .zip(&grid.excess_depths)
            .map(|(column, &shoal)| [grid.ground_level(column, &voxelizer.kinds) as f32, shoal])
            .collect();
        let blocks = Self {
            bytes: size_of_val(&vertices[..])
                + size_of_val(&columns[..])
                + collision.as_ref().map_or(0, TileCollision::bytes),
            height_range: (grid.lattice.height(levels.start), grid.lattice.height(levels.end)),
            lattice: grid.lattice,
            is_wet: found.iter().any(|face| face.appearance.water_level.is_some()),
            faces,
            collision,
        };
        (blocks, BlockData { columns, faces: vertices })
    }
}
