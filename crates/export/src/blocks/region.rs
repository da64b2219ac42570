//! The blocks of one exported file, laid a square at a time.

use crate::{
    parallel::map_in_order,
    plan::{OutputFile, Plan},
};
use glam::{DVec2, IVec2};
use std::{io, ops::Range};
use timberline_terrain::area::Area;
use timberline_world::{
    blocks::{
        grid::{BlockGrid, BlockRun},
        voxelizer::{VoxelRequest, Voxelizer},
    },
    export_settings::Format,
};

/// The columns along a side of the squares that a [`BlockRegion`] is kept in: as many as a MagicaVoxel model has.
pub const SQUARE: i32 = 256;

impl Plan {
    /// Of the artist's size, with all that this export is to have.
    pub fn block_order(&self, area: Area) -> VoxelRequest {
        VoxelRequest {
            area,
            size: self.landscape.world.blocks.size,
            with_trees: !self.options.no_trees && self.format != Format::Stl,
            with_water: self.has_water(),
            with_cave_light: false,
        }
    }

    pub fn lay(&self, voxelizer: &Voxelizer, order: VoxelRequest) -> BlockGrid {
        voxelizer.lay(&self.landscape, &self.landscape.terrain, order)
    }

    /// The columns of one file, along x and z.
    pub fn block_counts(&self) -> IVec2 {
        (self.lattice.area().size() / f64::from(self.landscape.world.blocks.size)).as_ivec2()
    }
}

impl OutputFile<'_> {
    /// Gives `sink` what `work` makes of each square of at most `side` columns, row by row from the north-west.
    pub(super) fn stream_blocks<T: Send>(
        &self,
        voxelizer: &Voxelizer,
        (side, with_trees): (i32, bool),
        work: impl Fn(usize, BlockGrid) -> T + Sync,
        mut sink: impl FnMut(T) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        let whole = self.lattice.area();
        let length = f64::from(side) * f64::from(voxelizer.lattice.size);
        let counts = (whole.size() / length).ceil().as_uvec2();
        let square = move |x: u32, z: u32| {
            let min = whole.min + DVec2::new(x.into(), z.into()) * length;
            Area { min, max: (min + length).min(whole.max) }
        };
        let squares = (0..counts.y).flat_map(move |z| (0..counts.x).map(move |x| square(x, z)));
        let lay = |(number, area)| {
            let order = self.plan.block_order(area);
            let grid = self.plan.lay(voxelizer, VoxelRequest { with_trees: order.with_trees && with_trees, ..order });
            (grid.counts.element_product() as u64, work(number, grid))
        };
        map_in_order(squares.enumerate(), lay, |(columns, made)| {
            self.progress.advance(columns)?;
            sink(made)
        })
    }
}

/// All the blocks of a file, for the formats that must know their height before they are written.
pub struct BlockRegion {
    /// Row by row from the north-west.
    pub squares: Vec<BlockGrid>,
    pub counts: IVec2,
    /// They start with a whole layer of stone.
    pub levels: Range<i32>,
}

impl BlockRegion {
    pub fn lay(output: &OutputFile, voxelizer: &Voxelizer) -> io::Result<Self> {
        let mut squares = Vec::new();
        let (mut low, mut high) = (i32::MAX, i32::MIN);
        let measured = |_, grid: BlockGrid| (grid.levels(), grid);
        output.stream_blocks(voxelizer, (SQUARE, true), measured, |(levels, grid)| {
            (low, high) = (low.min(levels.start - 1), high.max(levels.end));
            squares.push(grid);
            Ok(())
        })?;
        Ok(Self { squares, counts: output.plan.block_counts(), levels: low..high })
    }

    /// Along x, up, and along z.
    pub fn size(&self) -> [u64; 3] {
        [self.counts.x as u64, self.levels.len() as u64, self.counts.y as u64]
    }

    pub fn runs(&self, column: IVec2) -> &[BlockRun] {
        let across = (self.counts.x + SQUARE - 1) / SQUARE;
        self.squares[(column.y / SQUARE * across + column.x / SQUARE) as usize].runs(column % SQUARE)
    }
}
