//! How large an export will be, from a few samples, and whether it can fit.

use crate::{
    blocks::{counts::BlockCounts, schem},
    gltf::GLB_LIMIT,
    ground::{Block, Patch},
    lattice::Lattice,
    models::{Model, ModelStyle},
    obj::instance_bytes,
    plan::Plan,
    usd::USDZ_LIMIT,
    view::ViewCounts,
};
use rayon::prelude::*;
use std::fmt;
use timberline_core::{Error, Result, files, portable::Portable};
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::{CHUNK_SIZE, ChunkCoord};
use timberline_world::{export_settings::Format, forest::species::VARIANTS};

/// OBJ's trees drop in detail until a chunk of them is under this many bytes. With the ground, that is 150 MB.
const OBJ_TREE_BUDGET: f64 = 85e6;

/// Blender's own importers take about a minute and several gigabytes for this many.
const BLENDER_TRIANGLES: u64 = 12_000_000;
const BLENDER_OBJECTS: u64 = 40_000;

/// A kit's textures and models.
const KIT_BYTES: f64 = 42e6;

/// The longest side of one picture. A band of its rows must fit in memory.
const MAX_PICTURE_SIDE: u64 = 1 << 20;

pub struct Estimate {
    pub files: u64,
    /// Zero for a view, and for blocks.
    pub samples: [u64; 2],
    /// For a region of blocks.
    pub blocks: Option<BlockCounts>,
    /// Of the ground alone; 0 if the format has no mesh.
    pub triangles: u64,
    pub trees: u64,
    /// Rocks, small plants and props.
    pub props: u64,
    pub tree_triangles: u64,
    pub bytes: u64,
    pub detail: Detail,
}

/// A count with its thousands set apart.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn size(bytes: u64) -> String {
    let power = (bytes.max(1000).ilog10() / 3).min(6);
    format!("{:.1} {}B", bytes as f64 / 1000_f64.portable_powi(power as i32), char::from(b"kMGTPE"[power as usize - 1]))
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.files > 1 {
            write!(out, "{} tiles of ", grouped(self.files))?;
        }
        if self.samples != [0; 2] {
            write!(out, "{} x {} samples, ", grouped(self.samples[0]), grouped(self.samples[1]))?;
        }
        if let Some(BlockCounts { size: [wide, _, deep], .. }) = self.blocks {
            write!(out, "{} x {} blocks, ", grouped(wide), grouped(deep))?;
        }
        if self.triangles > 0 {
            write!(out, "{} ground triangles, ", grouped(self.triangles))?;
        }
        if self.trees + self.props > 0 {
            let counts = [(self.trees, "trees"), (self.props, "rocks, plants and props")]
                .into_iter()
                .filter(|(count, _)| *count > 0);
            let counts: Vec<_> = counts.map(|(count, what)| format!("{} {what}", grouped(count))).collect();
            write!(out, "{}", counts.join(" and "))?;
            if self.tree_triangles > 0 {
                write!(
                    out,
                    " ({} triangles at {} detail)",
                    grouped(self.tree_triangles),
                    format!("{:?}", self.detail).to_lowercase()
                )?;
            }
            write!(out, ", ")?;
        }
        write!(out, "about {}", size(self.bytes))
    }
}

impl Plan {
    /// Up to `per_side` squared chunks, spread evenly over the region.
    fn sample_chunks(&self, per_side: u32) -> Vec<ChunkCoord> {
        let spread = |first: i32, count: u32| {
            (0..count.min(per_side))
                .map(move |index| first + ((2 * index + 1) * count / (2 * count.min(per_side))) as i32)
        };
        let (x, z) = self.options.chunk;
        let (wide, deep) = self.options.chunks;
        spread(z, deep).flat_map(|z| spread(x, wide).map(move |x| ChunkCoord { x, z })).collect()
    }

    /// The first block of a chunk, reduced as the export will reduce it.
    pub fn sample_patch(&self, chunk: ChunkCoord) -> Option<Patch> {
        let lattice = Lattice::new([chunk.x, chunk.z], [1, 1], self.options.resolution);
        Block::all(lattice, true)
            .next()
            .map(|rect| Patch::new(&self.landscape, &lattice, rect, self.options.max_error, false))
    }

    /// The mean number of triangles in the caves of a chunk, from a coarse lattice.
    fn cave_triangles(&self) -> f64 {
        const COARSE: u32 = 128;
        let resolution = self.options.resolution.min(COARSE);
        let count = |chunk: ChunkCoord| {
            let lattice = Lattice::new([chunk.x, chunk.z], [1, 1], resolution);
            Block::squares(lattice)
                .filter_map(|rect| rect.cave_mesh(&self.landscape, &lattice))
                .map(|cave_mesh| cave_mesh.rock.len())
                .sum::<usize>()
        };
        let chunks = self.sample_chunks(3);
        let mean = chunks.par_iter().copied().map(count).sum::<usize>() as f64 / chunks.len() as f64;
        // Reduced walls keep about a triangle for each square of this many errors a side.
        const ERRORS: f64 = 10.0;
        let reduced = self
            .options
            .max_error
            .filter(|_| self.format != Format::Stl)
            .map_or(0.0, |error| ERRORS * f64::from(error));
        mean * (CHUNK_SIZE / f64::from(resolution) / self.lattice.spacing()[0].max(reduced)).powi(2)
    }

    /// The mean number of each model's trees in a chunk.
    fn census(&self) -> Vec<f64> {
        let chunks = self.sample_chunks(4);
        let mut counts = vec![0.0; self.landscape.model_registry.all.len() * VARIANTS];
        for tree in chunks.iter().flat_map(|&chunk| self.trees_and_scatter_in(chunk)) {
            counts[tree.variant_index()] += 1.0 / chunks.len() as f64;
        }
        for prop in self.props_in(self.options.area()) {
            counts[prop.variant_index()] += 1.0 / (f64::from(self.options.chunks.0) * f64::from(self.options.chunks.1));
        }
        counts
    }

    pub fn estimate(&self) -> Estimate {
        if self.options.scene { self.estimate_view() } else { self.estimate_region() }
    }

    fn estimate_view(&self) -> Estimate {
        let ViewCounts { tiles, triangles, trees, props } = self.view_census();
        const TILE_TEXTURES: f64 = 40e3;
        const SKY_AND_MODELS: f64 = 9e6;
        let (per_triangle, per_tree) = match self.format {
            Format::Obj => (105.0, 1900.0),
            Format::Usdz => (65.0, 800.0),
            _ => (38.0, 250.0),
        };
        let kit = if self.has_kit() { 70e3 * tiles + 65.0 * (trees + props) + KIT_BYTES } else { 0.0 };
        Estimate {
            files: 1,
            samples: [0; 2],
            blocks: None,
            triangles: triangles as u64,
            trees: trees as u64,
            props: props as u64,
            tree_triangles: 0,
            bytes: (TILE_TEXTURES * tiles
                + per_triangle * triangles
                + per_tree * (trees + props)
                + SKY_AND_MODELS
                + kit) as u64,
            detail: Detail::High,
        }
    }

    fn estimate_region(&self) -> Estimate {
        let options = &self.options;
        let format = self.format;
        let files = self.tile_count() as f64;
        let chunks = f64::from(options.chunks.0) * f64::from(options.chunks.1);
        let area = |lattice: Lattice| lattice.samples()[0] as f64 * lattice.samples()[1] as f64 * files;
        let mut triangles = if format.is_mesh() {
            2.0 * self.lattice.quads[0] as f64 * self.lattice.quads[1] as f64 * files
        } else {
            0.0
        };
        if format.is_mesh() && options.max_error.is_some() && !self.is_blocks() {
            let patches: Vec<_> =
                self.sample_chunks(2).into_par_iter().filter_map(|chunk| self.sample_patch(chunk)).collect();
            triangles *=
                patches.iter().map(|patch| patch.triangles.len() as f64 / 2.0 / patch.rect.quads() as f64).sum::<f64>()
                    / patches.len() as f64;
        }

        let blocks = self.is_blocks().then(|| self.block_census());
        if let Some(blocks) = blocks {
            triangles = blocks.triangles as f64 * files;
        }
        let of_caves = if self.has_caves() { self.cave_triangles() * chunks } else { 0.0 };

        let census = self.census();
        let trees = census.iter().sum::<f64>() * chunks;
        let props = census[self.landscape.model_registry.first_scatter * VARIANTS..].iter().sum::<f64>() * chunks;
        let weigh = |models: &[Model], measure: &dyn Fn(&Model) -> u64| {
            models.iter().zip(&census).map(|(model, count)| measure(model) as f64 * count).sum::<f64>()
        };
        // Each model's shared normals are written once for each of up to 16 turns.
        let obj_chunk = |models: &[Model]| {
            weigh(models, &instance_bytes)
                + models
                    .iter()
                    .zip(&census)
                    .map(|(model, count)| model.mesh.vertices.len() as f64 * 22.0 * count.min(14.0))
                    .sum::<f64>()
        };
        let models = |detail: Detail| {
            if format.holds_scene() { self.models(&[detail], ModelStyle::for_format(format)) } else { Vec::new() }
        };
        let fits = |&detail: &Detail| format != Format::Obj || obj_chunk(&models(detail)) <= OBJ_TREE_BUDGET;
        let detail = options.tree_detail.unwrap_or_else(|| Detail::ALL.into_iter().find(fits).unwrap_or(Detail::Low));
        let models = models(detail);
        let stored = |per_vertex: f64| {
            let counts = models.iter().map(|model| model.mesh.vertices.len()).filter(|&count| count > 0);
            files * counts.map(|count| count as f64 * per_vertex + 0.2e6).sum::<f64>()
        };

        let digits = (triangles / files / 2.0).max(10.0).portable_log10().ceil();
        let mut bytes = match format {
            Format::Obj => triangles * (42.0 + 11.0 + 9.0 * digits) + obj_chunk(&models) * chunks,
            Format::Glb | Format::Gltf => {
                triangles * 36.0 + stored(62.0) + trees * if options.instancing { 52.0 } else { 222.0 }
            }
            Format::Usdz => triangles * (43.0 + 3.0 * digits) + stored(95.0) + trees * 95.0,
            Format::Stl => triangles * 50.0,
            Format::Png => area(self.lattice) * 1.3,
            Format::R16 | Format::Raw => area(self.lattice) * 2.0,
            Format::Exr => area(self.lattice) * 3.5,
            Format::Csv => trees * 48.0,
            Format::Schem => blocks.map_or(0.0, |blocks| schem::likely_bytes(blocks.size)) * files,
            Format::Vox => blocks.map_or(0, |blocks| blocks.filled) as f64 * 4.5 * files,
        };
        // A face of a block has four vertices of its own, and a cave's vertices have more to say than the ground's.
        bytes += match format {
            Format::Glb | Format::Gltf if blocks.is_some() => triangles * 16.0,
            Format::Usdz if blocks.is_some() => triangles * 35.0,
            Format::Obj | Format::Usdz => of_caves * 125.0,
            _ => of_caves * 50.0,
        };
        triangles += if format.is_mesh() { of_caves } else { 0.0 };
        if format.holds_scene() && blocks.is_none() {
            bytes += area(self.texture_lattice(self.lattice)) * if self.has_kit() { 5.0 } else { 2.0 };
        }
        if self.has_kit() {
            bytes += KIT_BYTES + area(self.lattice) * 2.0 + trees * 65.0;
        }
        if options.maps {
            bytes += area(self.lattice) * 4.0;
        }
        if self.has_water_data() {
            bytes += area(self.lattice) * 3.5;
        }
        let tree_triangles = weigh(&models, &|model| model.mesh.triangles.len() as u64) * chunks;
        Estimate {
            files: files as u64,
            samples: if blocks.is_some() { [0; 2] } else { self.lattice.samples() },
            blocks,
            triangles: triangles.round() as u64,
            trees: (trees - props).round() as u64,
            props: props.round() as u64,
            tree_triangles: tree_triangles as u64,
            bytes: bytes as u64,
            detail,
        }
    }

    /// If one file of a region holds more than Blender imports in reasonable time and memory.
    pub fn blender_warning(&self, estimate: &Estimate) -> Option<String> {
        let repeated = if self.format == Format::Obj { estimate.tree_triangles } else { 0 };
        let triangles = (estimate.triangles + repeated) / estimate.files;
        let objects = if self.format == Format::Usdz { 0 } else { (estimate.trees + estimate.props) / estimate.files };
        let fault = if !self.format.holds_scene() || self.options.scene {
            return None;
        } else if triangles > BLENDER_TRIANGLES {
            format!("{} triangles", grouped(triangles))
        } else if objects > BLENDER_OBJECTS && !self.has_kit() {
            format!("{} objects", grouped(objects))
        } else if objects > BLENDER_OBJECTS {
            format!("{} objects, unless the extension imports them", grouped(objects))
        } else {
            return None;
        };
        Some(format!(
            "Blender may take many minutes or run out of memory over {fault}. For a whole view use --scene; or make the region smaller or coarser."
        ))
    }

    /// Fails, with the way out, if a file would pass its format's limit or the whole would not fit on the disk.
    pub fn check_fit(&self, estimate: &Estimate) -> Result<()> {
        if let Some(fault) = estimate.blocks.and_then(|census| self.block_fault(census)) {
            return Err(Error::Failed(fault));
        }
        let bytes = estimate.bytes / estimate.files;
        let triangles = estimate.triangles / estimate.files;
        let less =
            if self.options.tiled { "a lower resolution" } else { "--tiled, a smaller region or a lower resolution" };
        let too_large = match self.format {
            Format::Glb if bytes > GLB_LIMIT => {
                Some((format!("about {} is more than the 4 GB that a GLB can hold", size(bytes)), ".gltf, --max-error"))
            }
            Format::Usdz if bytes > USDZ_LIMIT => {
                Some((format!("about {} is more than the 4 GB that a USDZ can hold", size(bytes)), "--max-error"))
            }
            Format::Gltf | Format::Stl if triangles > u32::MAX.into() => {
                Some((format!("{} triangles are more than the format can count", grouped(triangles)), "--max-error"))
            }
            _ if (self.format.is_heightmap() || self.options.maps)
                && self.lattice.samples().iter().any(|&side| side > MAX_PICTURE_SIDE + 1) =>
            {
                return Err(Error::Failed(format!(
                    "one picture may be at most {} samples a side; use {less}",
                    grouped(MAX_PICTURE_SIDE + 1)
                )));
            }
            _ => None,
        };
        if let Some((cause, remedy)) = too_large {
            return Err(Error::Failed(if self.is_blocks() {
                self.with_block_remedy(&cause)
            } else {
                format!("{cause}; use {remedy}, {less}")
            }));
        }
        // These formats are put together from parts, which are on the disk for a while too.
        let parts = if matches!(self.format, Format::Glb | Format::Gltf | Format::Usdz) { bytes } else { 0 };
        let share = estimate.bytes / self.options.shard.map_or(1, |(_, count)| count.into());
        let needed = if self.options.resume { bytes } else { share }.saturating_add(parts);
        match fs4::available_space(files::folder(&self.path)) {
            Ok(free) if needed > free => Err(Error::Failed(format!(
                "the export needs about {}, and the disk has {} free; make room, choose another disk, or use a smaller region or a lower resolution",
                size(needed),
                size(free)
            ))),
            _ => Ok(()),
        }
    }
}
