//! The trait that each file format implements, and the values that pass through it.

use crate::{
    blocks::counts::BlockCounts,
    capabilities::Capabilities,
    estimate::{Estimate, format_bytes, format_count},
    models::{Model, ModelSet},
    options::ExportOptions,
    output_file::OutputFile,
    plan::Plan,
    scene::Scene,
    static_meshes::StaticMeshes,
};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
    portable::Portable,
};

/// One file format: what it can hold, how large a file will be, and how to write one.
///
/// A format implements the first three methods. If it holds a scene, it also implements [`Writer::write_scene`].
pub trait Writer: Sync {
    fn capabilities(&self) -> &'static Capabilities;

    /// About how many bytes a region takes, over all its tiles. Baked ground textures, maps, kits and the companion
    /// files of a heightmap are counted by the caller.
    fn estimate_bytes(&self, contents: &RegionContents) -> f64;

    /// Stages one file of a region, with any files that it refers to. Returns how many height samples lay outside
    /// [`RegionAssets::range`] and were clamped to it.
    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64>;

    /// Stages any scene: a region, a view, a kit's models or a single tree.
    fn write_scene(&self, scene: &Scene, _staged: &mut StagedFiles) -> Result<()> {
        Err(Error::writing(scene.path, "its format cannot hold a scene"))
    }

    /// About how many bytes an average chunk has in copies of its models' meshes.
    fn copied_bytes_per_chunk(&self, _usage: &ModelUsage) -> f64 {
        0.0
    }

    /// The limit of the format that one file of the export would pass, if there is one.
    fn exceeded_limit(&self, _estimate: &Estimate) -> Option<ExceededLimit> {
        None
    }

    /// A warning that the program which reads the format will not show all of the export.
    fn warning(&self, _estimate: &Estimate) -> Option<String> {
        None
    }

    /// How to import the files, for a format that only one program reads.
    fn instructions(&self, _plan: &Plan) -> Option<String> {
        None
    }
}

/// About how much a region holds, summed over all its files.
pub struct RegionContents<'a> {
    pub files: f64,
    pub chunks: f64,
    /// The number of height samples.
    pub samples: f64,
    /// The triangles of the ground or the blocks, without the caves and the cliffs. Zero unless the format is a mesh.
    pub triangles: f64,
    /// The triangles of the caves and the cliffs.
    pub rock_triangles: f64,
    /// The number of trees, rocks, plants and props.
    pub instances: f64,
    pub models: &'a ModelUsage,
    /// The blocks of one file, if the export is made of blocks.
    pub blocks: Option<BlockCounts>,
    pub options: &'a ExportOptions,
}

impl RegionContents<'_> {
    /// The decimal digits of a vertex index in a text format. A grid has about half as many vertices as triangles.
    pub fn index_digits(&self) -> f64 {
        (self.triangles / self.files / 2.0).max(10.0).portable_log10().ceil()
    }

    /// The bytes of the models' meshes and textures, for a format that stores each model once in each file.
    pub fn shared_model_bytes(&self, per_vertex: f64) -> f64 {
        const TEXTURE_BYTES: f64 = 0.2e6;
        let vertex_counts = self.models.0.iter().map(|(model, _)| model.mesh.vertices.len()).filter(|&count| count > 0);
        self.files * vertex_counts.map(|count| count as f64 * per_vertex + TEXTURE_BYTES).sum::<f64>()
    }
}

/// Each model of a scene, with the mean number of its instances in a chunk.
pub struct ModelUsage(pub Vec<(Model, f64)>);

impl ModelUsage {
    /// The sum of `measure` over the instances in an average chunk.
    pub fn per_chunk(&self, measure: impl Fn(&Model) -> u64) -> f64 {
        self.0.iter().map(|(model, count)| measure(model) as f64 * count).sum()
    }
}

/// Why a file would be too large for its format.
pub struct ExceededLimit {
    pub cause: String,
    /// Remedies that are particular to the format. The message offers them before the general ones.
    pub remedies: &'static [&'static str],
}

impl ExceededLimit {
    /// For a format that counts its triangles in 32 bits.
    pub fn of_triangle_count(estimate: &Estimate) -> Option<Self> {
        let triangles = estimate.triangles / estimate.files;
        (triangles > u32::MAX.into()).then(|| Self {
            cause: format!("{} triangles are more than the format can count", format_count(triangles)),
            remedies: &["`options.max_error`"],
        })
    }

    /// For a format that counts its bytes in 32 bits. `name` is what the message calls the format.
    pub fn of_file_size(estimate: &Estimate, name: &str, remedies: &'static [&'static str]) -> Option<Self> {
        let bytes = estimate.bytes / estimate.files;
        (bytes > u32::MAX.into()).then(|| Self {
            cause: format!("about {} is more than the 4 GB that a {name} can hold", format_bytes(bytes)),
            remedies,
        })
    }
}

/// What all files of a region have in common. It is made once, before the first of them is written.
pub struct RegionAssets {
    /// Holds only the materials of the caves or the blocks, and then those of the cliffs and the bridges. Their meshes
    /// are made while a file is written.
    pub static_meshes: StaticMeshes,
    pub model_set: ModelSet,
    /// The lowest and the highest height that the files can hold, in metres.
    pub range: (f32, f32),
}

impl RegionAssets {
    /// The scene that `output` holds.
    pub fn scene<'a>(&'a self, output: &'a OutputFile) -> Scene<'a> {
        let plan = output.plan;
        Scene {
            ground: Some(output),
            caves_or_blocks: Some(output),
            static_meshes: &self.static_meshes,
            model_set: &self.model_set,
            path: &output.path,
            texture_base_path: &plan.path,
            links_textures: false,
            kit: plan.has_kit().then(|| files::name(&plan.kit_folder())),
        }
    }
}
