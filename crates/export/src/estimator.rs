//! Estimates what an export will contain and how large it will be, from a few samples of its land.

use crate::{
    blocks::counts::count_blocks,
    capabilities::SceneCapabilities,
    cliffs::cliffs_in,
    estimate::Estimate,
    formats,
    ground::{Patch, QuadRect},
    heightmap::EXR_BYTES_PER_SAMPLE,
    instances::{props_in, trees_and_scatter_in},
    lattice::Lattice,
    models::{ModelStyle, build_models},
    plan::Plan,
    view::{ViewCounts, count_view},
    writer::{ModelUsage, RegionContents},
};
use rayon::prelude::*;
use timberline_models::MAX_VARIANTS;
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::{CHUNK_SIZE, ChunkCoord};

/// The bytes of a kit's textures and models, and of each row in its table of placements.
const KIT_BYTES: f64 = 42e6;
const KIT_BYTES_PER_INSTANCE: f64 = 65.0;

/// The bytes of what the chunks of a level for Godot share, and those that each sample and each instance add.
const LEVEL_BYTES: f64 = 42e6;
const LEVEL_BYTES_PER_SAMPLE: f64 = 45.0;
const LEVEL_BYTES_PER_INSTANCE: f64 = 100.0;
/// The bytes that each variant of a tree adds to a level and its kit together.
const LEVEL_BYTES_PER_TREE_VARIANT: f64 = 1.6e6;

/// The models drop in detail until a chunk's copies of them are under this many bytes. With the ground, that makes
/// 150 MB.
const COPIED_BYTES: f64 = 85e6;

pub fn estimate_export(plan: &Plan) -> Estimate {
    match &plan.capabilities.scene {
        Some(capabilities) if plan.options.scene => estimate_view(plan, capabilities),
        _ => estimate_region(plan),
    }
}

fn estimate_view(plan: &Plan, capabilities: &SceneCapabilities) -> Estimate {
    const TEXTURE_BYTES_PER_TILE: f64 = 40e3;
    const KIT_BYTES_PER_TILE: f64 = 70e3;
    const JOINED_BYTES: f64 = 110e6;
    const SKY_AND_MODEL_BYTES: f64 = 9e6;
    let ViewCounts { tiles, triangles, trees, props } = count_view(plan);
    let kit = KIT_BYTES_PER_TILE * tiles + KIT_BYTES_PER_INSTANCE * (trees + props) + KIT_BYTES;
    let bytes = TEXTURE_BYTES_PER_TILE * tiles
        + capabilities.view_bytes_per_triangle * triangles
        + capabilities.view_bytes_per_instance * (trees + props)
        + SKY_AND_MODEL_BYTES
        + if plan.options.join && !plan.capabilities.copies_meshes() { JOINED_BYTES } else { 0.0 }
        + if plan.has_kit() { kit } else { 0.0 };
    Estimate {
        files: 1,
        samples: [0; 2],
        blocks: None,
        triangles: triangles as u64,
        trees: trees as u64,
        props: props as u64,
        tree_triangles: 0,
        bytes: bytes as u64,
        detail: Detail::High,
    }
}

fn estimate_region(plan: &Plan) -> Estimate {
    let (options, capabilities) = (&plan.options, plan.capabilities);
    let writer = formats::writer(plan.format);
    let files = plan.tile_count() as f64;
    let chunks = f64::from(options.chunks.0) * f64::from(options.chunks.1);
    let blocks = plan.is_blocks().then(|| count_blocks(plan));
    let triangles = blocks.map_or_else(|| ground_triangles(plan), |blocks| blocks.triangles as f64 * files);
    let of_caves = if plan.has_caves() { cave_triangles_per_chunk(plan) } else { 0.0 };
    let of_cliffs = if plan.has_cliffs() { cliff_triangles_per_chunk(plan) } else { 0.0 };
    let rock_triangles = (of_caves + of_cliffs) * chunks;

    let counts = instances_per_chunk(plan);
    let instances = counts.iter().sum::<f64>() * chunks;
    let props = counts[plan.landscape.model_registry.first_scatter * MAX_VARIANTS..].iter().sum::<f64>() * chunks;
    let usage_at = |detail: Detail| {
        let style = ModelStyle::for_plan(plan);
        let models = if capabilities.holds_scene() { build_models(plan, &[detail], style) } else { Vec::new() };
        ModelUsage(models.into_iter().zip(counts.iter().copied()).collect())
    };
    let may_copy = plan.copies_meshes() || plan.is_mesh_for_godot();
    let fits = |&detail: &Detail| !may_copy || writer.copied_bytes_per_chunk(&usage_at(detail)) <= COPIED_BYTES;
    let detail = options.tree_detail.or_else(|| Detail::ALL.into_iter().find(fits)).unwrap_or(Detail::Low);
    let models = &usage_at(detail);

    let samples = sample_count(plan, plan.lattice);
    let contents =
        RegionContents { files, chunks, samples, triangles, rock_triangles, instances, models, blocks, options };
    Estimate {
        files: files as u64,
        samples: if blocks.is_some() { [0; 2] } else { plan.lattice.samples() },
        blocks,
        triangles: (triangles + if capabilities.is_mesh() { rock_triangles } else { 0.0 }).round() as u64,
        trees: (instances - props).round() as u64,
        props: props.round() as u64,
        tree_triangles: (models.per_chunk(|model| model.mesh.triangles.len() as u64) * chunks) as u64,
        bytes: (writer.estimate_bytes(&contents) + companion_bytes(plan, &contents)) as u64,
        detail,
    }
}

/// The samples of `lattice`, summed over all tiles.
fn sample_count(plan: &Plan, lattice: Lattice) -> f64 {
    lattice.samples()[0] as f64 * lattice.samples()[1] as f64 * plan.tile_count() as f64
}

/// The bytes that do not depend on the format: baked textures, the kit, maps, and the files beside a heightmap.
fn companion_bytes(plan: &Plan, contents: &RegionContents) -> f64 {
    const PER_ROCK_TRIANGLE: f64 = 50.0;
    const WEIGHTS_PER_SAMPLE: f64 = 2.0;
    const MAPS_PER_SAMPLE: f64 = 4.0;
    const PER_MASK_SAMPLE: f64 = 0.3;
    let mut bytes = 0.0;
    if plan.capabilities.heightmap {
        bytes += contents.rock_triangles * PER_ROCK_TRIANGLE;
    }
    if plan.capabilities.holds_scene() && contents.blocks.is_none() {
        let per_texel = if plan.has_kit() { 5.0 } else { 2.0 };
        bytes += sample_count(plan, plan.texture_lattice(plan.lattice)) * per_texel;
    }
    if plan.has_kit() {
        bytes += KIT_BYTES + contents.samples * WEIGHTS_PER_SAMPLE + contents.instances * KIT_BYTES_PER_INSTANCE;
    }
    if plan.has_level() {
        let registry = &plan.landscape.model_registry;
        let trees = registry.all[..registry.first_scatter].iter().filter(|_| plan.has_trees());
        bytes += trees.map(|tree| tree.source.variant_count()).sum::<usize>() as f64 * LEVEL_BYTES_PER_TREE_VARIANT;
        bytes +=
            LEVEL_BYTES + contents.samples * LEVEL_BYTES_PER_SAMPLE + contents.instances * LEVEL_BYTES_PER_INSTANCE;
    }
    if plan.options.maps {
        bytes += contents.samples * (MAPS_PER_SAMPLE + PER_MASK_SAMPLE * plan.landscape.world.masks.len() as f64);
    }
    if plan.has_water_data() {
        bytes += contents.samples * EXR_BYTES_PER_SAMPLE;
    }
    bytes
}

/// The triangles of smooth ground in all files. The effect of `--max-error` is measured on up to four chunks.
fn ground_triangles(plan: &Plan) -> f64 {
    if !plan.capabilities.is_mesh() {
        return 0.0;
    }
    let full = 2.0 * plan.lattice.quads[0] as f64 * plan.lattice.quads[1] as f64 * plan.tile_count() as f64;
    if plan.options.max_error.is_none() {
        return full;
    }
    let patches: Vec<_> =
        sample_chunks(plan, 2).into_par_iter().filter_map(|chunk| sample_patch(plan, chunk)).collect();
    let kept_share = |patch: &Patch| patch.triangles.len() as f64 / 2.0 / patch.rect.quads() as f64;
    full * (patches.iter().map(kept_share).sum::<f64>() / patches.len() as f64)
}

/// Up to `per_side` squared chunks, spread evenly over the region.
fn sample_chunks(plan: &Plan, per_side: u32) -> Vec<ChunkCoord> {
    let spread = |first: i32, count: u32| {
        (0..count.min(per_side)).map(move |index| first + ((2 * index + 1) * count / (2 * count.min(per_side))) as i32)
    };
    let (x, z) = plan.options.chunk;
    let (wide, deep) = plan.options.chunks;
    spread(z, deep).flat_map(|z| spread(x, wide).map(move |x| ChunkCoord { x, z })).collect()
}

/// The first patch of the ground in `chunk`, reduced as the export will reduce it.
pub fn sample_patch(plan: &Plan, chunk: ChunkCoord) -> Option<Patch> {
    let lattice = Lattice::new([chunk.x, chunk.z], [1, 1], plan.options.resolution);
    QuadRect::all(lattice, true)
        .next()
        .map(|rect| Patch::new(&plan.landscape, &lattice, rect, plan.options.max_error, false))
}

/// The mean number of cave triangles in a chunk. They are counted on a coarse lattice, and scaled to the export's.
fn cave_triangles_per_chunk(plan: &Plan) -> f64 {
    const COARSE: u32 = 128;
    let resolution = plan.options.resolution.min(COARSE);
    let count = |chunk: ChunkCoord| {
        let lattice = Lattice::new([chunk.x, chunk.z], [1, 1], resolution);
        QuadRect::squares(lattice)
            .filter_map(|rect| rect.cave_mesh(&plan.landscape, &lattice))
            .map(|cave_mesh| cave_mesh.rock.len())
            .sum::<usize>()
    };
    let chunks = sample_chunks(plan, 3);
    let mean = chunks.par_iter().copied().map(count).sum::<usize>() as f64 / chunks.len() as f64;
    // Simplified walls have about as many triangles as on a lattice whose spacing is this many times the allowed error.
    const SPACING_PER_ERROR: f64 = 10.0;
    let reduced = plan
        .options
        .max_error
        .filter(|_| !plan.capabilities.solid)
        .map_or(0.0, |error| SPACING_PER_ERROR * f64::from(error));
    mean * (CHUNK_SIZE / f64::from(resolution) / plan.lattice.spacing()[0].max(reduced)).powi(2)
}

/// The mean number of cliff triangles in a chunk. They are counted on a coarse lattice, and scaled to the export's.
fn cliff_triangles_per_chunk(plan: &Plan) -> f64 {
    const COARSE: u32 = 256;
    let resolution = plan.options.resolution.min(COARSE);
    let count = |chunk: ChunkCoord| {
        let lattice = Lattice::new([chunk.x, chunk.z], [1, 1], resolution);
        QuadRect::squares(lattice).map(|rect| cliffs_in(plan, &lattice, &rect).triangles.len()).sum::<usize>()
    };
    let chunks = sample_chunks(plan, 4);
    let mean = chunks.par_iter().copied().map(count).sum::<usize>() as f64 / chunks.len() as f64;
    // A simplified mesh gains triangles mostly along its rim, which grows in step with the resolution.
    let power = if plan.options.max_error.is_some() { 1 } else { 2 };
    mean * (f64::from(plan.options.resolution) / f64::from(resolution)).powi(power)
}

/// The mean number of instances in a chunk, for each variant of each registered model.
fn instances_per_chunk(plan: &Plan) -> Vec<f64> {
    let chunks = sample_chunks(plan, 4);
    let mut counts = vec![0.0; plan.landscape.model_registry.all.len() * MAX_VARIANTS];
    let placed: Vec<_> = chunks.par_iter().map(|&chunk| trees_and_scatter_in(plan, chunk)).collect();
    for tree in placed.iter().flatten() {
        counts[tree.variant_index()] += 1.0 / chunks.len() as f64;
    }
    for prop in props_in(plan, plan.options.area()) {
        counts[prop.variant_index()] += 1.0 / (f64::from(plan.options.chunks.0) * f64::from(plan.options.chunks.1));
    }
    counts
}
