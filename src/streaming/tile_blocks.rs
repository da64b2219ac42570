//! A tile as blocks. The further off it is, the larger they are.

use super::{
    draw_data::BlockVertex, quadtree::TileId, shown::PreparedWorld, tile_caves::QuarterRanges,
    tile_collision::TileCollision,
};
use glam::IVec2;
use timberline_core::colour::byte;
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

/// The walls around each quarter reach this many blocks below all else.
const SKIRT: i32 = 3;

/// Added to the pattern of those walls.
const HIDDEN: u8 = 128;

/// Where a face has no water before it.
const DRY: f32 = -1e6;

/// As `blocks.wgsl` numbers them.
fn pattern(kind: &BlockKind) -> u8 {
    match kind.stuff {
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
    /// The faces of each [`Facing`].
    pub faces: [QuarterRanges; 6],
    pub lattice: BlockLattice,
    /// Whether any face is under water.
    pub is_wet: bool,
    /// The lowest and the highest that it reaches.
    pub height_range: (f32, f32),
    pub collision: Option<TileCollision>,
    pub bytes: usize,
}

impl TileBlocks {
    /// A draft has no more than `draft_cells` along a side.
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
        let order = VoxelRequest { area: id.area(), size, with_trees: true, with_water: true, with_cave_light: true };
        let grid = voxelizer.lay(&prepared.landscape, terrain, order);
        let levels = grid.levels();
        // A finer neighbour may have caves that this one is too coarse for.
        let caves = Some(&prepared.landscape.world.caves).filter(|caves| caves.enabled && size < 2.0 * caves.width);
        let bottom = levels.start - SKIRT - caves.map_or(0, |caves| (caves.depth / size) as i32);

        let mut found = Vec::new();
        let mut marks = Vec::new();
        let faces = Facing::ALL.map(|facing| {
            let mut starts = [found.len().min(MAX_FACES) as u32; 5];
            for (quarter, end) in (0..).zip(&mut starts[1..]) {
                let min = IVec2::new(quarter % 2, quarter / 2) * grid.counts / 2;
                let finder = FaceFinder { voxelizer, grid: &grid, min, max: min + grid.counts / 2, is_lit: true };
                finder.add_faces(facing, &mut found);
                marks.resize(found.len(), 0);
                if facing.is_side() {
                    finder.add_wall(facing, bottom, &mut found);
                    marks.resize(found.len(), HIDDEN);
                }
                *end = found.len().min(MAX_FACES) as u32;
            }
            QuarterRanges(starts)
        });
        let corners = |(face, mark): (&BlockFace, u8)| {
            let kind = &voxelizer.kinds[face.look.kind];
            let [red, green, blue] = kind.colour.to_array().map(byte);
            let flood = face.look.flood.map_or(DRY, |level| grid.lattice.height(level));
            face.corners().map(|corner| BlockVertex {
                face: [corner.x as u8, corner.z as u8, face.facing as u8, pattern(kind) + mark],
                heights: [grid.lattice.height(corner.y), flood],
                colour: [red, green, blue, face.look.light],
            })
        };
        let vertices: Vec<_> = found.iter().zip(marks).map(corners).collect();
        let collision = (id.level == 0).then(|| TileCollision::of_blocks(&grid, &voxelizer.kinds));
        let ringed = (-1..=grid.counts.y).flat_map(|z| (-1..=grid.counts.x).map(move |x| IVec2::new(x, z)));
        let columns: Vec<_> = ringed
            .zip(&grid.shoals)
            .map(|(column, &shoal)| [grid.ground_level(column, &voxelizer.kinds) as f32, shoal])
            .collect();
        let blocks = Self {
            bytes: size_of_val(&vertices[..])
                + size_of_val(&columns[..])
                + collision.as_ref().map_or(0, TileCollision::bytes),
            height_range: (grid.lattice.height(levels.start), grid.lattice.height(levels.end)),
            lattice: grid.lattice,
            is_wet: found.iter().any(|face| face.look.flood.is_some()),
            faces,
            collision,
        };
        (blocks, BlockData { columns, faces: vertices })
    }
}
