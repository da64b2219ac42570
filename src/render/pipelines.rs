//! The shaders, and the fixed state that each is drawn with.

use super::{
    gpu::{COLOUR_FORMAT, Gpu},
    tuning,
};
use crate::streaming::draw_data::{BlockVertex, CaveVertex, LineVertex, PackedInstance};
use timberline_models::tree::mesh::Vertex;
use timberline_world::{clouds, surface};
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

macro_rules! shaders {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../assets/shaders/", $name, ".wgsl"))),*) };
}
const SOURCE: &str = shaders!(
    "features",
    "frame",
    "overlays",
    "lighting",
    "water",
    "sky",
    "surface",
    "crags",
    "tile",
    "ground_mesh",
    "ground",
    "streams",
    "grass",
    "blocks",
    "tree",
    "impostor",
    "marks"
);

/// A vertex of a plain coloured line or shape.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct OverlayVertex {
    pub position: glam::Vec3,
    pub colour: [u8; 4],
}

/// What each draw, or each tree of a draw, is told: the shaders' locations 4, 5 and 6.
pub type InstanceData = [glam::Vec4; 3];

const INSTANCES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<InstanceData>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![4 => Float32x4, 5 => Float32x4, 6 => Float32x4],
};

const fn vertices(stride: usize, attributes: &'static [wgpu::VertexAttribute]) -> VertexBufferLayout<'static> {
    VertexBufferLayout { array_stride: stride as u64, step_mode: VertexStepMode::Vertex, attributes }
}
const GRID: VertexBufferLayout = vertices(4, &vertex_attr_array![0 => Uint8x4]);
const TREES: VertexBufferLayout =
    vertices(size_of::<Vertex>(), &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x3, 3 => Float32x4]);
const TREE_INSTANCES: VertexBufferLayout =
    vertices(size_of::<PackedInstance>(), &vertex_attr_array![0 => Uint16x2, 1 => Uint8x4, 2 => Float32]);
const STREAMS: VertexBufferLayout =
    vertices(size_of::<LineVertex>(), &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Unorm8x4]);
const HOLLOWS: VertexBufferLayout =
    vertices(size_of::<CaveVertex>(), &vertex_attr_array![0 => Float32x4, 1 => Snorm8x4, 2 => Unorm8x4]);
const BLOCKS: VertexBufferLayout =
    vertices(size_of::<BlockVertex>(), &vertex_attr_array![0 => Uint8x4, 1 => Float32x2, 2 => Unorm8x4]);
const MARKS: VertexBufferLayout =
    vertices(size_of::<OverlayVertex>(), &vertex_attr_array![0 => Float32x3, 1 => Unorm8x4]);

/// The optional parts of the ground's shader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroundFeatures {
    pub wet: bool,
    pub drained: bool,
    pub near: bool,
    pub marked: bool,
    pub many_bands: bool,
    pub paved: bool,
    pub littered: bool,
}

/// The optional parts of the blocks' shader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BlockFeatures {
    pub wet: bool,
    pub marked: bool,
}

/// A way to draw.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PipelineKey {
    Ground(GroundFeatures),
    /// Caves, arches and the ground around them.
    Caves(GroundFeatures),
    GroundShadow,
    CaveShadow,
    Blocks(BlockFeatures),
    BlockShadow,
    Streams,
    Grass,
    Tree,
    TreeShadow,
    Impostor,
    ImpostorShadow,
    LoneImpostor,
    OpenSea,
    Sky,
    Lines,
    Shapes,
    Floor,
}

impl PipelineKey {
    /// The names of its vertex and fragment functions.
    pub(super) fn entry_points(self) -> (&'static str, &'static str) {
        match self {
            Self::Ground(_) => ("ground_vertex", "ground_fragment"),
            Self::Caves(_) => ("cave_vertex", "ground_fragment"),
            Self::GroundShadow => ("ground_caster", "opaque_shadow"),
            Self::CaveShadow => ("cave_caster", "opaque_shadow"),
            Self::Blocks(_) => ("block_vertex", "block_fragment"),
            Self::BlockShadow => ("block_caster", "opaque_shadow"),
            Self::Streams => ("stream_vertex", "stream_fragment"),
            Self::Grass => ("grass_vertex", "grass_fragment"),
            Self::Tree => ("tree_vertex", "tree_fragment"),
            Self::TreeShadow => ("tree_vertex", "tree_shadow"),
            Self::Impostor => ("impostor_vertex", "impostor_fragment"),
            Self::ImpostorShadow => ("impostor_vertex", "impostor_shadow"),
            Self::LoneImpostor => ("lone_impostor_vertex", "impostor_fragment"),
            Self::OpenSea => ("sky_vertex", "open_sea_fragment"),
            Self::Sky => ("sky_vertex", "sky_fragment"),
            Self::Lines | Self::Shapes => ("mark_vertex", "mark_fragment"),
            Self::Floor => ("mark_vertex", "floor_fragment"),
        }
    }

    /// The values of the shaders' `override` constants.
    pub(super) fn constants(self, samples: u32) -> [(&'static str, f64); 11] {
        let all = GroundFeatures {
            wet: true,
            drained: false,
            near: true,
            marked: true,
            many_bands: true,
            paved: true,
            littered: true,
        };
        let parts = match self {
            Self::Ground(parts) | Self::Caves(parts) => parts,
            Self::Blocks(BlockFeatures { wet, marked }) => GroundFeatures { wet, marked, ..all },
            _ => all,
        };
        [
            ("CARVED", matches!(self, Self::Caves(_)).into()),
            ("WET", parts.wet.into()),
            ("DRAINED", parts.drained.into()),
            ("NEAR", parts.near.into()),
            ("MARKED", parts.marked.into()),
            ("MANY_BANDS", parts.many_bands.into()),
            ("PAVED", parts.paved.into()),
            ("LITTERED", parts.littered.into()),
            ("MULTISAMPLED", (samples > 1).into()),
            ("SHADOW_TAPS", samples.into()),
            ("REFLECTION_STEPS", (4 * (samples - 1)).into()),
        ]
    }
}

/// All the shaders, as one module.
pub(super) fn source() -> String {
    [surface::tuning::wgsl(), tuning::wgsl(), clouds::wgsl(), timberline_world::skylight::wgsl(), SOURCE.into()]
        .concat()
}

pub struct Pipelines {
    module: wgpu::ShaderModule,
    frame_layout: wgpu::BindGroupLayout,
    /// By style and samples per pixel. Each is compiled when first drawn with.
    compiled: std::collections::HashMap<(PipelineKey, u32), wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, frame_layout: &wgpu::BindGroupLayout) -> Self {
        let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("timberline"),
            source: wgpu::ShaderSource::Wgsl(source().into()),
        });
        Self { module, frame_layout: frame_layout.clone(), compiled: Default::default() }
    }

    pub fn get(&mut self, gpu: &Gpu, pipeline: PipelineKey, samples: u32) -> &wgpu::RenderPipeline {
        self.compiled
            .entry((pipeline, samples))
            .or_insert_with(|| compile(gpu, &self.module, &self.frame_layout, pipeline, samples))
    }
}

fn compile(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    frame: &wgpu::BindGroupLayout,
    pipeline: PipelineKey,
    samples: u32,
) -> wgpu::RenderPipeline {
    let tile = Some(&gpu.tile_layout);
    let pair = Some(&gpu.pair_layout);
    let (vertex, fragment) = pipeline.entry_points();
    let (buffers, groups): (&[_], _) = match pipeline {
        PipelineKey::Ground(_) => (&[INSTANCES, GRID], [tile, tile]),
        PipelineKey::Caves(_) => (&[INSTANCES, HOLLOWS], [tile, tile]),
        PipelineKey::GroundShadow => (&[INSTANCES, GRID], [tile, None]),
        PipelineKey::CaveShadow => (&[INSTANCES, HOLLOWS], [tile, None]),
        PipelineKey::Blocks(_) | PipelineKey::BlockShadow => (&[INSTANCES, BLOCKS], [tile, None]),
        PipelineKey::Streams => (&[INSTANCES, STREAMS], [tile, None]),
        PipelineKey::Grass => (&[INSTANCES], [tile, None]),
        PipelineKey::Tree | PipelineKey::TreeShadow => (&[INSTANCES, TREES], [None, pair]),
        PipelineKey::Impostor | PipelineKey::ImpostorShadow => (&[INSTANCES, TREE_INSTANCES], [tile, pair]),
        PipelineKey::LoneImpostor => (&[INSTANCES, TREE_INSTANCES], [None, pair]),
        PipelineKey::OpenSea | PipelineKey::Sky => (&[INSTANCES], [None, None]),
        PipelineKey::Lines | PipelineKey::Shapes | PipelineKey::Floor => (&[INSTANCES, MARKS], [None, None]),
    };
    let shadow = matches!(
        pipeline,
        PipelineKey::TreeShadow
            | PipelineKey::ImpostorShadow
            | PipelineKey::GroundShadow
            | PipelineKey::CaveShadow
            | PipelineKey::BlockShadow
    );
    let cut_out = matches!(pipeline, PipelineKey::Tree | PipelineKey::Impostor | PipelineKey::LoneImpostor);
    let constants = pipeline.constants(samples);
    let compilation_options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
    let layout = wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &[Some(frame), groups[0], groups[1]],
        immediate_size: 0,
    };
    let blend = (pipeline == PipelineKey::Streams).then_some(wgpu::BlendState::ALPHA_BLENDING);
    // Dry ground is drawn after its wet blocks, and must not cover them.
    let is_drained = matches!(pipeline, PipelineKey::Ground(parts) if parts.drained);
    let compare = if is_drained { wgpu::CompareFunction::Greater } else { wgpu::CompareFunction::GreaterEqual };
    let targets = [Some(wgpu::ColorTargetState { format: COLOUR_FORMAT, blend, write_mask: wgpu::ColorWrites::COLOR })];
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(fragment),
        layout: Some(&gpu.device.create_pipeline_layout(&layout)),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: compilation_options.clone(),
            buffers,
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options,
            targets: if shadow { &[] } else { &targets },
        }),
        primitive: wgpu::PrimitiveState {
            topology: if pipeline == PipelineKey::Lines {
                wgpu::PrimitiveTopology::LineList
            } else {
                wgpu::PrimitiveTopology::TriangleList
            },
            cull_mode: match pipeline {
                PipelineKey::Ground(_) | PipelineKey::Caves(_) | PipelineKey::Blocks(_) => Some(wgpu::Face::Back),
                // Only rock that is turned from the sun casts a shadow, so none shades itself.
                PipelineKey::GroundShadow | PipelineKey::CaveShadow => Some(wgpu::Face::Front),
                _ => None,
            },
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(!matches!(
                pipeline,
                PipelineKey::Sky | PipelineKey::OpenSea | PipelineKey::Streams
            )),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState {
            count: if shadow { 1 } else { samples },
            mask: !0,
            alpha_to_coverage_enabled: cut_out && samples > 1,
        },
        multiview_mask: None,
        cache: None,
    })
}
