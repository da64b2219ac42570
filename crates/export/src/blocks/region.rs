//! Voxelises the land of one exported file, a square of columns at a time.

use crate::{output_file::OutputFile, parallel::map_in_order, plan::Plan};
use glam::{DVec2, IVec2};
use std::{io, ops::Range};
use timberline_terrain::area::Area;
use timberline_world::blocks::{
    grid::{BlockGrid, BlockRun},
    voxelizer::{VoxelRequest, Voxelizer},
};

/// The columns along a side of the squares that a [`BlockRegion`] is kept in: as many as a MagicaVoxel model has.
pub const SQUARE: i32 = 256;

/// The request for the blocks of `area`, at the world's block size and with the trees and water that the export has.
pub fn voxel_request(plan: &Plan, area: Area) -> VoxelRequest {
    VoxelRequest {
        area,
        size: plan.landscape.world.blocks.size,
        with_trees: !plan.options.no_trees && !plan.capabilities.solid,
        with_water: plan.has_water(),
        with_cave_light: false,
    }
}

pub fn voxelize(plan: &Plan, voxelizer: &Voxelizer, request: VoxelRequest) -> BlockGrid {
    voxelizer.voxelize(&plan.landscape, &plan.landscape.terrain, request)
}

/// The number of columns of blocks in one file, along x and z.
pub fn column_counts(plan: &Plan) -> IVec2 {
    (plan.lattice.area().size() / f64::from(plan.landscape.world.blocks.size)).as_ivec2()
}

/// Voxelises the file in squares of at most `side` columns, row by row from the north-west. `work` gets each square's
/// index and blocks on a worker thread, and `sink` gets the results in order.
pub fn stream_blocks<T: Send>(
    output: &OutputFile,
    voxelizer: &Voxelizer,
    (side, with_trees): (i32, bool),
    work: impl Fn(usize, BlockGrid) -> T + Sync,
    mut sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    let whole = output.lattice.area();
    let length = f64::from(side) * f64::from(voxelizer.lattice.size);
    let counts = (whole.size() / length).ceil().as_uvec2();
    let square = move |x: u32, z: u32| {
        let min = whole.min + DVec2::new(x.into(), z.into()) * length;
        Area { min, max: (min + length).min(whole.max) }
    };
    let squares = (0..counts.y).flat_map(move |z| (0..counts.x).map(move |x| square(x, z)));
    let build = |(number, area)| {
        let request = voxel_request(output.plan, area);
        let grid =
            voxelize(output.plan, voxelizer, VoxelRequest { with_trees: request.with_trees && with_trees, ..request });
        (grid.counts.element_product() as u64, work(number, grid))
    };
    map_in_order(squares.enumerate(), build, |(columns, result)| {
        output.progress.advance(columns)?;
        sink(result)
    })
}

/// All the blocks of a file, for the formats that must know their height before they are written.
pub struct BlockRegion {
    /// The squares of [`SQUARE`] columns a side, row by row from the north-west.
    pub squares: Vec<BlockGrid>,
    /// The number of columns along x and z.
    pub counts: IVec2,
    /// The vertical range of the blocks. The lowest level is a whole layer of stone.
    pub levels: Range<i32>,
}

impl BlockRegion {
    pub fn new(output: &OutputFile, voxelizer: &Voxelizer) -> io::Result<Self> {
        let mut squares = Vec::new();
        let (mut low, mut high) = (i32::MAX, i32::MIN);
        let measured = |_, grid: BlockGrid| (grid.levels(), grid);
        stream_blocks(output, voxelizer, (SQUARE, true), measured, |(levels, grid)| {
            (low, high) = (low.min(levels.start - 1), high.max(levels.end));
            squares.push(grid);
            Ok(())
        })?;
        Ok(Self { squares, counts: column_counts(output.plan), levels: low..high })
    }

    /// The number of blocks along x, y and z.
    pub fn size(&self) -> [u64; 3] {
        [self.counts.x as u64, self.levels.len() as u64, self.counts.y as u64]
    }

    /// The runs of equal blocks in a column, from the bottom up. `column` counts from the file's north-west corner.
    pub fn runs(&self, column: IVec2) -> &[BlockRun] {
        let across = (self.counts.x + SQUARE - 1) / SQUARE;
        self.squares[(column.y / SQUARE * across + column.x / SQUARE) as usize].runs(column % SQUARE)
    }
}
