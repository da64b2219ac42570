//! Sponge's schematic format, version 2, which every WorldEdit since Minecraft 1.14 reads: NBT in a gzip stream.

mod minecraft;

use self::minecraft::{DATA_VERSION, block_state, firm_state};
use crate::{
    blocks::region::BlockRegion,
    capabilities::Capabilities,
    estimate::Estimate,
    output_file::OutputFile,
    plan::Plan,
    writer::{ExceededLimit, RegionAssets, RegionContents, Writer},
};
use flate2::{Compression, write::GzEncoder};
use glam::IVec2;
use std::io::{self, Write};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
};
use timberline_world::blocks::{
    grid::BlockRun,
    kinds::{BlockMaterial, KindId, WATER},
    voxelizer::Voxelizer,
};

/// Minecraft's y of the first level of blocks above its sea.
const SEA_LEVEL: i32 = 63;

/// The heights, in blocks, of a usual Minecraft world and of the tallest that a data pack can make.
const USUAL_HEIGHT: u64 = 384;
const MAX_HEIGHT: u64 = 4064;

/// The most blocks along x or z. The format allows 65,535, but all columns are in memory while a file is written.
const MAX_SIDE: u64 = 4096;

/// The most blocks in a file. One array, whose length is a signed 32-bit number, holds a byte for each.
const MAX_BLOCKS: u64 = i32::MAX as u64;

/// The codes of NBT's tag types.
const END: u8 = 0;
const SHORT: u8 = 2;
const INT: u8 = 3;
const BYTE_ARRAY: u8 = 7;
const LIST: u8 = 9;
const COMPOUND: u8 = 10;
const INT_ARRAY: u8 = 11;

/// Writes `.schem` files.
pub struct SchematicWriter;

impl Writer for SchematicWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities {
            description: "blocks, for Minecraft's WorldEdit",
            voxels: true,
            programs: &["minecraft", "worldedit"],
            ..Capabilities::NONE
        }
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        // Fitted to the presets' hills: gzip takes this much for a column's surface, and for each block of a long run.
        const PER_COLUMN: f64 = 1.4;
        const PER_BLOCK: f64 = 0.007;
        let [wide, high, deep] = contents.blocks.map_or([0; 3], |blocks| blocks.size);
        (wide * deep) as f64 * (PER_COLUMN + PER_BLOCK * high as f64) * contents.files
    }

    fn write(&self, output: &OutputFile, _: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        write_schematic(output, staged).map(|()| 0)
    }

    fn exceeded_limit(&self, estimate: &Estimate) -> Option<ExceededLimit> {
        let cause = size_problem(estimate.blocks?.size)?;
        Some(ExceededLimit { cause, remedies: &[] })
    }

    fn warning(&self, estimate: &Estimate) -> Option<String> {
        let [_, high, _] = estimate.blocks?.size;
        (high > USUAL_HEIGHT).then(|| {
            format!(
                "the land is at least {high} blocks high, and Minecraft cuts it to {USUAL_HEIGHT} unless a data pack \
                 makes its world taller; use larger blocks"
            )
        })
    }

    fn instructions(&self, plan: &Plan) -> Option<String> {
        Some(if plan.options.tiled {
            "WorldEdit: put the files in its schematics folder. For each, use //schem load, and then //paste -o.".into()
        } else {
            let stem = plan.stem();
            format!("WorldEdit: put the file in its schematics folder, and use //schem load {stem}, and then //paste.")
        })
    }
}

/// Why a schematic of this many blocks along x, y and z is too large, if it is.
fn size_problem([wide, high, deep]: [u64; 3]) -> Option<String> {
    Some(if wide.max(deep) > MAX_SIDE {
        format!("{wide} x {deep} blocks are more than the {MAX_SIDE} a side that a .schem may have here")
    } else if high > MAX_HEIGHT {
        format!("the land is {high} blocks high, and no world of Minecraft is more than {MAX_HEIGHT}")
    } else if wide * high * deep > MAX_BLOCKS {
        format!("{wide} x {high} x {deep} blocks are more than the 2 billion that a .schem can count")
    } else {
        return None;
    })
}

/// Bytes in Minecraft's Named Binary Tag format.
#[derive(Default)]
struct Nbt(Vec<u8>);

impl Nbt {
    fn tag(&mut self, kind: u8, name: &str, payload: &[u8]) {
        self.0.push(kind);
        self.0.extend((name.len() as u16).to_be_bytes());
        self.0.extend(name.as_bytes().iter().chain(payload));
    }

    fn int(&mut self, name: &str, value: i32) {
        self.tag(INT, name, &value.to_be_bytes());
    }

    fn compound(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.tag(COMPOUND, name, &[]);
        fill(self);
        self.0.push(END);
    }
}

fn write_schematic(output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
    let plan = output.plan;
    let voxelizer = Voxelizer::of(&plan.landscape);
    let region = BlockRegion::new(output, &voxelizer).map_err(files::write_error(&output.path))?;
    size_problem(region.size()).map_or(Ok(()), |problem| Err(Error::Failed(plan.with_block_remedy(&problem))))?;

    // There are fewer than 128 block states, so the varint of each one's index is a single byte.
    let species: Vec<_> = plan.landscape.world.all_species().map(|(species, _)| species).collect();
    let mut states: Vec<String> = Vec::new();
    let mut number_of = |state: String| {
        let number = states.iter().position(|other| *other == state).unwrap_or(states.len());
        states.extend((number == states.len()).then_some(state));
        number as u8
    };
    let numbers: Vec<_> = voxelizer.kinds.all.iter().map(|kind| number_of(block_state(kind, &species))).collect();
    let firm = voxelizer.kinds.all.iter().map(|kind| number_of(firm_state(&block_state(kind, &species)).into()));
    let firm: Vec<_> = firm.collect();
    staged.write(&output.path, |file| {
        let mut stream = GzEncoder::new(file, Compression::new(2));
        stream.write_all(&header(output, &voxelizer, &region, &states))?;
        write_layers(output, &voxelizer, &region, [&numbers, &firm], &mut stream)?;
        stream.write_all(&[END])?;
        stream.finish().map(drop)
    })
}

/// The schematic's bytes up to its first block.
fn header(output: &OutputFile, voxelizer: &Voxelizer, region: &BlockRegion, states: &[String]) -> Vec<u8> {
    let size = region.size();
    let corner = voxelizer.lattice.column_at(output.lattice.area().min - output.plan.origin);
    let middle = region.counts / 2;
    let is_surface = |run: &&BlockRun| run.kind == WATER || voxelizer.kinds[run.kind].material.is_ground();
    let surface = region.runs(middle).iter().rfind(is_surface).map_or(0, |run| run.top);

    let mut nbt = Nbt::default();
    nbt.tag(COMPOUND, "Schematic", &[]);
    nbt.int("Version", 2);
    nbt.int("DataVersion", DATA_VERSION);
    // `//paste` puts the middle of the land under the player's feet.
    nbt.compound("Metadata", |nbt| {
        nbt.int("WEOffsetX", -middle.x);
        nbt.int("WEOffsetY", region.levels.start - surface);
        nbt.int("WEOffsetZ", -middle.y);
    });
    for (name, length) in ["Width", "Height", "Length"].into_iter().zip(size) {
        nbt.tag(SHORT, name, &(length as u16).to_be_bytes());
    }
    // `//paste -o` puts the schematic's corner at this offset. The array starts with its length.
    let offset = [3, corner.x, region.levels.start + SEA_LEVEL, corner.y];
    nbt.tag(INT_ARRAY, "Offset", offset.map(i32::to_be_bytes).as_flattened());
    nbt.int("PaletteMax", states.len() as i32);
    nbt.compound("Palette", |nbt| states.iter().zip(0..).for_each(|(state, number)| nbt.int(state, number)));
    nbt.tag(LIST, "BlockEntities", &[COMPOUND, 0, 0, 0, 0]);
    nbt.tag(BYTE_ARRAY, "BlockData", &(size.iter().product::<u64>() as i32).to_be_bytes());
    nbt.0
}

/// Writes the blocks level by level from the lowest, each level row by row from the north-west. `numbers` gives the
/// palette index of each kind of block, and `firm` its index where nothing holds it up.
fn write_layers(
    output: &OutputFile,
    voxelizer: &Voxelizer,
    region: &BlockRegion,
    [numbers, firm]: [&[u8]; 2],
    stream: &mut impl Write,
) -> io::Result<()> {
    let kinds = 0..numbers.len() as KindId;
    let in_pale_strata: Vec<_> =
        kinds.map(|kind| numbers[usize::from(voxelizer.kinds.strata_of(kind).unwrap_or(kind))]).collect();
    let wide = region.counts.x as usize;
    let count = wide * region.counts.y as usize;
    // Each column's kind of block at the current level, and the level at which that run ends.
    let mut layer: Vec<KindId> = vec![0; count];
    let mut tops = vec![i32::MIN; count];
    for level in region.levels.clone() {
        let mut unsupported = Vec::new();
        for (index, top) in tops.iter_mut().enumerate().filter(|(_, top)| **top <= level) {
            let runs = region.runs(IVec2::new((index % wide) as i32, (index / wide) as i32));
            let run = runs[runs.partition_point(|run| run.top <= level)];
            let is_over_gap =
                matches!(voxelizer.kinds[layer[index]].material, BlockMaterial::Air | BlockMaterial::Water);
            if is_over_gap
                && level > region.levels.start
                && firm[usize::from(run.kind)] != numbers[usize::from(run.kind)]
            {
                unsupported.push(index);
            }
            (layer[index], *top) = (run.kind, run.top);
        }
        let numbers = if voxelizer.is_strata_level(voxelizer.lattice, level) { &in_pale_strata } else { numbers };
        let mut bytes: Vec<_> = layer.iter().map(|&kind| numbers[usize::from(kind)]).collect();
        unsupported.into_iter().for_each(|index| bytes[index] = firm[usize::from(layer[index])]);
        stream.write_all(&bytes)?;
        output.progress.advance(count as u64 / region.levels.len() as u64)?;
    }
    Ok(())
}
