//! MagicaVoxel's format: models of at most 256 voxels a side, and a scene that puts them together. Z is up.

use crate::{
    blocks::region::{BlockRegion, SQUARE},
    capabilities::Capabilities,
    estimate::Estimate,
    output_file::OutputFile,
    writer::{ExceededLimit, RegionAssets, RegionContents, Writer},
};
use glam::IVec3;
use std::{
    io::{self, Seek, SeekFrom, Write},
    ops::Range,
};
use timberline_core::{
    Error, Result,
    colour::pack_rgba8,
    files::{self, StagedFiles},
};
use timberline_world::blocks::{
    grid::BlockGrid,
    kinds::{AIR, KindId, WATER},
    voxelizer::Voxelizer,
};

const VERSION: i32 = 150;

/// The size of MagicaVoxel's world in voxels, along our x, y and z. It leaves out what lies beyond.
const WORLD: [u64; 3] = [2000, 1000, 2000];

/// The most voxels in a file. The length of a chunk of the format is a signed 32-bit number, and a voxel takes four
/// bytes.
const MAX_VOXELS: u64 = i32::MAX as u64 / 4 - 100_000;

/// The number of colours in the palette. Their indices count from 1.
const COLOURS: usize = 255;

/// Writes `.vox` files.
pub struct VoxWriter;

impl Writer for VoxWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities {
            description: "blocks, for MagicaVoxel",
            voxels: true,
            always_centred: true,
            programs: &["magicavoxel"],
            ..Capabilities::NONE
        }
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_VOXEL: f64 = 4.5;
        contents.blocks.map_or(0, |blocks| blocks.filled) as f64 * PER_VOXEL * contents.files
    }

    fn write(&self, output: &OutputFile, _: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        write_vox(output, staged).map(|()| 0)
    }

    fn exceeded_limit(&self, estimate: &Estimate) -> Option<ExceededLimit> {
        let blocks = estimate.blocks?;
        let cause = size_problem(blocks.size, blocks.filled)?;
        Some(ExceededLimit { cause, remedies: &[] })
    }
}

/// Why a scene of this many blocks along x, y and z, of which `voxels` are not air, is too large, if it is.
fn size_problem([wide, high, deep]: [u64; 3], voxels: u64) -> Option<String> {
    Some(if wide > WORLD[0] || deep > WORLD[2] {
        format!("{wide} x {deep} blocks are more than the {} a side that MagicaVoxel shows", WORLD[0])
    } else if high > WORLD[1] {
        format!("the land is {high} blocks high, and MagicaVoxel shows {}", WORLD[1])
    } else if voxels > MAX_VOXELS {
        format!("{} million voxels are more than the 2 GB that a .vox can hold", voxels / 1_000_000)
    } else {
        return None;
    })
}

/// The contents of one chunk of the file format.
#[derive(Default)]
struct VoxChunk(Vec<u8>);

impl VoxChunk {
    fn numbers(mut self, numbers: &[i32]) -> Self {
        self.0.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        self
    }

    fn dictionary(mut self, entries: &[[&str; 2]]) -> Self {
        self = self.numbers(&[entries.len() as i32]);
        for text in entries.as_flattened() {
            self = self.numbers(&[text.len() as i32]);
            self.0.extend(text.as_bytes());
        }
        self
    }

    /// A transform node whose child is the node `id + 1`.
    fn transform(id: i32, layer: i32, frame: &[[&str; 2]]) -> Self {
        Self::default().numbers(&[id]).dictionary(&[]).numbers(&[id + 1, -1, layer, 1]).dictionary(frame)
    }

    fn write(&self, name: &[u8; 4], file: &mut impl Write) -> io::Result<()> {
        file.write_all(&[&name[..], &(self.0.len() as i32).to_le_bytes(), &[0; 4]].concat())?;
        file.write_all(&self.0)
    }
}

/// Calls `visit` with the column, the levels and the kind of each run of blocks that is not air, clipped to `levels`.
fn each_run(grid: &BlockGrid, levels: &Range<i32>, mut visit: impl FnMut(glam::IVec2, Range<i32>, KindId)) {
    for column in grid.columns() {
        for (own, run) in grid.spans(column).filter(|(_, run)| run.kind != AIR) {
            visit(column, own.start.max(levels.start)..own.end.min(levels.end), run.kind);
        }
    }
}

/// The palette index of each kind of block, and the palette. Kinds that do not fit in it get the nearest colour.
fn palette(voxelizer: &Voxelizer) -> (Vec<u8>, Vec<[u8; 4]>) {
    let kinds = &voxelizer.kinds.all[1..];
    let kept = &kinds[..kinds.len().min(COLOURS)];
    let nearest_colour = |index: usize| {
        (0..kept.len()).min_by_key(|&other| kept[other].colour.distance_squared(kinds[index].colour).to_bits())
    };
    let numbers = (0..kinds.len())
        .map(|index| 1 + if index < COLOURS { index } else { nearest_colour(index).unwrap_or(0) } as u8);
    let colours =
        (0..=COLOURS).map(|index| kept.get(index).map_or([0, 0, 0, u8::MAX], |kind| pack_rgba8(kind.colour, 1.0)));
    ([0].into_iter().chain(numbers).collect(), colours.collect())
}

fn write_vox(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    let voxelizer = Voxelizer::of(&output.plan.landscape);
    let region = BlockRegion::new(output, &voxelizer).map_err(files::write_error(&output.path))?;
    let mut voxels = 0;
    for grid in &region.squares {
        each_run(grid, &region.levels, |_, levels, _| voxels += levels.len() as u64);
    }
    size_problem(region.size(), voxels)
        .map_or(Ok(()), |problem| Err(Error::Failed(output.plan.with_block_remedy(&problem))))?;

    let (numbers, colours) = palette(&voxelizer);
    staged.write(&output.path, |file| {
        file.write_all(&[&b"VOX "[..], &VERSION.to_le_bytes(), b"MAIN", &[0; 8]].concat())?;
        let start = file.stream_position()?;
        let mut centres = Vec::new();
        for grid in &region.squares {
            for bottom in region.levels.clone().step_by(SQUARE as usize) {
                let levels = bottom..region.levels.end.min(bottom + SQUARE);
                let size = IVec3::new(grid.counts.x, grid.counts.y, levels.len() as i32);
                if write_model(&voxelizer, grid, &levels, &numbers, file)? {
                    // MagicaVoxel's y runs north, and the middle of the region lies on the scene's origin.
                    let from_corner = grid.first - region.squares[0].first;
                    let south = region.counts.y - from_corner.y - grid.counts.y;
                    let corner = glam::IVec2::new(from_corner.x, south) - region.counts / 2;
                    centres.push(corner.extend(bottom - region.levels.start) + size / 2);
                }
            }
            output.progress.advance(grid.counts.element_product() as u64)?;
        }
        write_scene_graph(&centres, file)?;
        VoxChunk(colours.into_flattened()).write(b"RGBA", file)?;
        let glass = [["_type", "_glass"], ["_weight", "0.5"], ["_alpha", "0.5"], ["_rough", "0.05"], ["_ior", "0.33"]];
        VoxChunk::default().numbers(&[numbers[usize::from(WATER)].into()]).dictionary(&glass).write(b"MATL", file)?;
        let length = file.stream_position()? - start;
        file.seek(SeekFrom::Start(start - 4))?;
        file.write_all(&(length as i32).to_le_bytes())
    })
}

/// Writes the model of the blocks of `grid` within `levels`, unless it would be empty. Returns whether it was written.
fn write_model(
    voxelizer: &Voxelizer,
    grid: &BlockGrid,
    levels: &Range<i32>,
    numbers: &[u8],
    file: &mut impl Write,
) -> io::Result<bool> {
    let mut voxels = VoxChunk(vec![0; 4]);
    each_run(grid, levels, |column, run, kind| {
        let [x, y] = [column.x, grid.counts.y - 1 - column.y].map(|along| along as u8);
        voxelizer.for_each_bed(grid.lattice, run, kind, |run, kind| {
            voxels.0.extend(run.flat_map(|level| [x, y, (level - levels.start) as u8, numbers[usize::from(kind)]]));
        });
    });
    let count = voxels.0.len() as i32 / 4 - 1;
    if count > 0 {
        voxels.0[..4].copy_from_slice(&count.to_le_bytes());
        VoxChunk::default().numbers(&[grid.counts.x, grid.counts.y, levels.len() as i32]).write(b"SIZE", file)?;
        voxels.write(b"XYZI", file)?;
    }
    Ok(count > 0)
}

/// Writes the scene graph: a root transform with one group, which has a transform and a shape for each model.
fn write_scene_graph(centres: &[IVec3], file: &mut impl Write) -> io::Result<()> {
    let transforms: Vec<_> = (0..centres.len() as i32).map(|model| 2 + 2 * model).collect();
    VoxChunk::transform(0, -1, &[]).write(b"nTRN", file)?;
    let group =
        VoxChunk::default().numbers(&[1]).dictionary(&[]).numbers(&[transforms.len() as i32]).numbers(&transforms);
    group.write(b"nGRP", file)?;
    for ((id, IVec3 { x, y, z }), model) in transforms.into_iter().zip(centres).zip(0..) {
        VoxChunk::transform(id, 0, &[["_t", &format!("{x} {y} {z}")]]).write(b"nTRN", file)?;
        VoxChunk::default()
            .numbers(&[id + 1])
            .dictionary(&[])
            .numbers(&[1, model])
            .dictionary(&[])
            .write(b"nSHP", file)?;
    }
    VoxChunk::default().numbers(&[0]).dictionary(&[["_name", "Timberline"]]).numbers(&[-1]).write(b"LAYR", file)
}
