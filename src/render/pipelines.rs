//! The shaders' source, and the render pipelines that are compiled from it.

use super::{
    gpu::{COLOUR_FORMAT, DEPTH_FORMAT, GEOMETRY_FORMAT, Gpu, LIGHT_FORMAT},
    tuning,
};
use crate::streaming::draw_data::{BlockVertex, CaveVertex, CliffVertex, LineVertex, PackedInstance, material_layers};
use timberline_models::tree::mesh::Vertex;
use timberline_world::{clouds, sky_model, surface};
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

macro_rules! shaders {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../assets/shaders/", $name, ".wgsl"))),*) };
}
// The files are joined into one module, so each can use what the others declare.
const SOURCE: &str = shaders!(
    "features",
    "frame",
    "overlays",
    "guides",
    "lighting",
    "occlusion",
    "air",
    "clouds",
    "water",
    "sky",
    "finish",
    "surface",
    "crags",
    "tile",
    "materials",
    "material_textures",
    "ground_mesh",
    "cliffs",
    "ground_samples",
    "ground_surface",
    "ground",
    "streams",
    "waterfalls",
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

/// The data of one instance, at the shaders' locations 4, 5 and 6. Its meaning depends on the pipeline.
pub type InstanceData = [glam::Vec4; 3];

const INSTANCE_LAYOUT: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<InstanceData>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![4 => Float32x4, 5 => Float32x4, 6 => Float32x4],
};

const fn vertex_layout(stride: usize, attributes: &'static [wgpu::VertexAttribute]) -> VertexBufferLayout<'static> {
    VertexBufferLayout { array_stride: stride as u64, step_mode: VertexStepMode::Vertex, attributes }
}
const GRID_LAYOUT: VertexBufferLayout = vertex_layout(4, &vertex_attr_array![0 => Uint8x4]);
const MESH_LAYOUT: VertexBufferLayout = vertex_layout(
    size_of::<Vertex>(),
    &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x3, 3 => Float32x4, 7 => Unorm8x4],
);
const IMPOSTOR_LAYOUT: VertexBufferLayout =
    vertex_layout(size_of::<PackedInstance>(), &vertex_attr_array![0 => Uint16x2, 1 => Uint8x4, 2 => Float32]);
const LINE_LAYOUT: VertexBufferLayout =
    vertex_layout(size_of::<LineVertex>(), &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Unorm8x4]);
const CAVE_LAYOUT: VertexBufferLayout =
    vertex_layout(size_of::<CaveVertex>(), &vertex_attr_array![0 => Float32x4, 1 => Snorm8x4, 2 => Unorm8x4]);
const CLIFF_LAYOUT: VertexBufferLayout = vertex_layout(
    size_of::<CliffVertex>(),
    &vertex_attr_array![0 => Float32x4, 1 => Float16x4, 2 => Snorm8x4, 3 => Snorm8x4, 7 => Snorm8x4],
);
const BLOCK_LAYOUT: VertexBufferLayout =
    vertex_layout(size_of::<BlockVertex>(), &vertex_attr_array![0 => Uint8x4, 1 => Float32x2, 2 => Unorm8x4]);
const OVERLAY_LAYOUT: VertexBufferLayout =
    vertex_layout(size_of::<OverlayVertex>(), &vertex_attr_array![0 => Float32x3, 1 => Unorm8x4]);

/// The optional parts of the ground's shader. `features.wgsl` explains each.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct GroundFeatures {
    pub wet: bool,
    pub drained: bool,
    pub near: bool,
    pub marked: bool,
    pub many_bands: bool,
    pub paved: bool,
    pub littered: bool,
    pub layered: bool,
}

/// The optional parts of the blocks' shader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BlockFeatures {
    pub wet: bool,
    pub marked: bool,
    pub layered: bool,
}

/// Identifies a render pipeline: a pair of shaders, their features, and the fixed state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PipelineKey {
    Ground(GroundFeatures),
    /// Caves, arches and the ground around them.
    Caves(GroundFeatures),
    Cliffs(GroundFeatures),
    GroundShadow,
    CaveShadow,
    CliffShadow,
    Blocks(BlockFeatures),
    BlockShadow,
    Streams {
        layered: bool,
    },
    /// The sheets of waterfalls, and their spray.
    Falls,
    Spray,
    Grass {
        layered: bool,
    },
    Tree,
    TreeShadow,
    Impostor,
    ImpostorShadow,
    /// An impostor in the tree editor, which stands on no tile.
    LoneImpostor,
    OpenSea,
    Sky,
    Lines,
    Shapes,
    /// The floor of the tree editor.
    Floor,
    /// The passes of `finish.wgsl`.
    Volumes,
    Present,
    Geometry,
}

impl PipelineKey {
    /// The names of the pipeline's vertex and fragment functions.
    pub(super) fn entry_points(self) -> (&'static str, &'static str) {
        match self {
            Self::Ground(_) => ("ground_vertex", "ground_fragment"),
            Self::Caves(_) => ("cave_vertex", "ground_fragment"),
            Self::Cliffs(_) => ("cliff_vertex", "ground_fragment"),
            Self::CliffShadow => ("cliff_caster", "opaque_shadow"),
            Self::Falls => ("sheet_vertex", "sheet_fragment"),
            Self::Spray => ("spray_vertex", "spray_fragment"),
            Self::GroundShadow => ("ground_caster", "opaque_shadow"),
            Self::CaveShadow => ("cave_caster", "opaque_shadow"),
            Self::Blocks(_) => ("block_vertex", "block_fragment"),
            Self::BlockShadow => ("block_caster", "opaque_shadow"),
            Self::Streams { .. } => ("stream_vertex", "stream_fragment"),
            Self::Grass { .. } => ("grass_vertex", "grass_fragment"),
            Self::Tree => ("tree_vertex", "tree_fragment"),
            Self::TreeShadow => ("tree_vertex", "tree_shadow"),
            Self::Impostor => ("impostor_vertex", "impostor_fragment"),
            Self::ImpostorShadow => ("impostor_vertex", "impostor_shadow"),
            Self::LoneImpostor => ("lone_impostor_vertex", "impostor_fragment"),
            Self::OpenSea => ("sky_vertex", "open_sea_fragment"),
            Self::Sky => ("sky_vertex", "sky_fragment"),
            Self::Lines | Self::Shapes => ("mark_vertex", "mark_fragment"),
            Self::Volumes => ("sky_vertex", "volumes_fragment"),
            Self::Present => ("sky_vertex", "present_fragment"),
            Self::Geometry => ("sky_vertex", "geometry_fragment"),
            Self::Floor => ("mark_vertex", "floor_fragment"),
        }
    }

    /// The pipelines that are one step from this one: the brush's hover, a mask's tint, or a flight toward water or
    /// toward the ground.
    pub(super) fn likely_next(self) -> Vec<Self> {
        let around = |own: GroundFeatures| {
            [
                GroundFeatures { marked: !own.marked, ..own },
                GroundFeatures { near: !own.near, ..own },
                GroundFeatures { wet: !own.wet, ..own },
                GroundFeatures { layered: !own.layered, ..own },
            ]
        };
        match self {
            Self::Ground(own) => around(own).map(Self::Ground).into(),
            Self::Caves(own) => around(own).map(Self::Caves).into(),
            Self::Cliffs(own) => around(own).map(Self::Cliffs).into(),
            Self::Blocks(own) => vec![Self::Blocks(BlockFeatures { marked: !own.marked, ..own })],
            Self::Sky => vec![
                Self::Tree,
                Self::Impostor,
                Self::Grass { layered: false },
                Self::Grass { layered: true },
                Self::Lines,
            ],
            _ => Vec::new(),
        }
    }

    /// The format that a pass of `finish.wgsl` draws into, or `None` for any other pipeline.
    fn finishing_format(self) -> Option<wgpu::TextureFormat> {
        match self {
            Self::Volumes => Some(LIGHT_FORMAT),
            Self::Present => Some(COLOUR_FORMAT),
            Self::Geometry => Some(GEOMETRY_FORMAT),
            _ => None,
        }
    }

    /// Whether the pipeline has a tile's maps of materials as its bind group 3.
    pub(super) fn reads_materials(self) -> bool {
        matches!(
            self,
            Self::Ground(_)
                | Self::Caves(_)
                | Self::Cliffs(_)
                | Self::Blocks(_)
                | Self::Streams { .. }
                | Self::Grass { .. }
        )
    }

    /// The values of the shaders' `override` constants.
    pub(super) fn constants(self, samples: u32) -> [(&'static str, f64); 13] {
        let all = GroundFeatures {
            wet: true,
            drained: false,
            near: true,
            marked: true,
            many_bands: true,
            paved: true,
            littered: true,
            layered: matches!(self, Self::Grass { layered: true } | Self::Streams { layered: true }),
        };
        let features = match self {
            Self::Ground(features) | Self::Caves(features) | Self::Cliffs(features) => features,
            Self::Blocks(BlockFeatures { wet, marked, layered }) => GroundFeatures { wet, marked, layered, ..all },
            _ => all,
        };
        [
            ("CARVED", matches!(self, Self::Caves(_)).into()),
            ("CLIFF", matches!(self, Self::Cliffs(_)).into()),
            ("WET", features.wet.into()),
            ("DRAINED", features.drained.into()),
            ("NEAR", features.near.into()),
            ("MARKED", features.marked.into()),
            ("MANY_BANDS", features.many_bands.into()),
            ("PAVED", features.paved.into()),
            ("LITTERED", features.littered.into()),
            ("LAYERED", features.layered.into()),
            ("MULTISAMPLED", (samples > 1).into()),
            ("SHADOW_TAPS", samples.into()),
            ("REFLECTION_STEPS", (4 * (samples - 1)).into()),
        ]
    }
}

/// The source of all the shaders as one module, after the constants that they share with Rust.
pub(super) fn source() -> String {
    [
        surface::tuning::wgsl(),
        surface::opacity::functions_wgsl(),
        material_layers::wgsl(),
        tuning::wgsl(),
        clouds::wgsl(),
        clouds::functions_wgsl(),
        sky_model::wgsl(),
        sky_model::functions_wgsl(),
        SOURCE.into(),
    ]
    .concat()
}

/// All that compiling a pipeline needs. Any thread may use it.
pub struct PipelineCompiler {
    gpu: Gpu,
    module: wgpu::ShaderModule,
    frame_layout: wgpu::BindGroupLayout,
}

impl PipelineCompiler {
    pub fn new(gpu: &Gpu, frame_layout: &wgpu::BindGroupLayout) -> Self {
        let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("timberline"),
            source: wgpu::ShaderSource::Wgsl(source().into()),
        });
        Self { gpu: gpu.clone(), module, frame_layout: frame_layout.clone() }
    }

    /// `samples` is the number of samples per pixel that the scene has.
    pub fn compile(&self, key: PipelineKey, samples: u32) -> wgpu::RenderPipeline {
        compile(&self.gpu, &self.module, &self.frame_layout, key, samples)
    }
}

/// Mixes what is drawn into the target by the pass's blend constant.
const RUNNING_MEAN: wgpu::BlendState = wgpu::BlendState {
    color: wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::Constant,
        dst_factor: wgpu::BlendFactor::OneMinusConstant,
        operation: wgpu::BlendOperation::Add,
    },
    alpha: wgpu::BlendComponent::REPLACE,
};

fn compile(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    frame: &wgpu::BindGroupLayout,
    key: PipelineKey,
    samples: u32,
) -> wgpu::RenderPipeline {
    let tile = Some(&gpu.tile_layout);
    let pair = Some(&gpu.pair_layout);
    let (vertex, fragment) = key.entry_points();
    let (buffers, groups): (&[_], _) = match key {
        PipelineKey::Ground(_) => (&[INSTANCE_LAYOUT, GRID_LAYOUT], [tile, tile]),
        PipelineKey::Caves(_) => (&[INSTANCE_LAYOUT, CAVE_LAYOUT], [tile, tile]),
        PipelineKey::Cliffs(_) => (&[INSTANCE_LAYOUT, CLIFF_LAYOUT], [tile, tile]),
        PipelineKey::CliffShadow => (&[INSTANCE_LAYOUT, CLIFF_LAYOUT], [tile, None]),
        PipelineKey::GroundShadow => (&[INSTANCE_LAYOUT, GRID_LAYOUT], [tile, None]),
        PipelineKey::CaveShadow => (&[INSTANCE_LAYOUT, CAVE_LAYOUT], [tile, None]),
        PipelineKey::Blocks(_) | PipelineKey::BlockShadow => (&[INSTANCE_LAYOUT, BLOCK_LAYOUT], [tile, None]),
        PipelineKey::Streams { .. } => (&[INSTANCE_LAYOUT, LINE_LAYOUT], [tile, None]),
        PipelineKey::Grass { .. } => (&[INSTANCE_LAYOUT], [tile, None]),
        PipelineKey::Tree | PipelineKey::TreeShadow => (&[INSTANCE_LAYOUT, MESH_LAYOUT], [None, pair]),
        PipelineKey::Impostor | PipelineKey::ImpostorShadow => (&[INSTANCE_LAYOUT, IMPOSTOR_LAYOUT], [tile, pair]),
        PipelineKey::LoneImpostor => (&[INSTANCE_LAYOUT, IMPOSTOR_LAYOUT], [None, pair]),
        PipelineKey::OpenSea | PipelineKey::Sky | PipelineKey::Falls | PipelineKey::Spray => {
            (&[INSTANCE_LAYOUT], [None, None])
        }
        PipelineKey::Volumes | PipelineKey::Present | PipelineKey::Geometry => {
            (&[INSTANCE_LAYOUT], [Some(&gpu.picture_layout), None])
        }
        PipelineKey::Lines | PipelineKey::Shapes | PipelineKey::Floor => {
            (&[INSTANCE_LAYOUT, OVERLAY_LAYOUT], [None, None])
        }
    };
    let is_shadow = matches!(
        key,
        PipelineKey::TreeShadow
            | PipelineKey::ImpostorShadow
            | PipelineKey::GroundShadow
            | PipelineKey::CaveShadow
            | PipelineKey::CliffShadow
            | PipelineKey::BlockShadow
    );
    let is_cut_out = matches!(key, PipelineKey::Tree | PipelineKey::Impostor | PipelineKey::LoneImpostor);
    let constants = key.constants(samples);
    let compilation_options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
    let layout = wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &[Some(frame), groups[0], groups[1], key.reads_materials().then_some(&gpu.material_layout)],
        immediate_size: 0,
    };
    let is_translucent = matches!(key, PipelineKey::Streams { .. } | PipelineKey::Falls | PipelineKey::Spray);
    let blend = is_translucent
        .then_some(wgpu::BlendState::ALPHA_BLENDING)
        .or((key == PipelineKey::Volumes).then_some(RUNNING_MEAN));
    let is_finishing = key.finishing_format().is_some();
    let format = key.finishing_format().unwrap_or(if samples > 1 { LIGHT_FORMAT } else { COLOUR_FORMAT });
    let write_mask = if key == PipelineKey::Geometry { wgpu::ColorWrites::ALL } else { wgpu::ColorWrites::COLOR };
    // Dry ground is drawn after its wet patches at the same depth, and must not cover them.
    let is_drained = matches!(key, PipelineKey::Ground(features) if features.drained);
    let compare = if is_drained { wgpu::CompareFunction::Greater } else { wgpu::CompareFunction::GreaterEqual };
    let targets = [Some(wgpu::ColorTargetState { format, blend, write_mask })];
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
            targets: if is_shadow { &[] } else { &targets },
        }),
        primitive: wgpu::PrimitiveState {
            topology: if key == PipelineKey::Lines {
                wgpu::PrimitiveTopology::LineList
            } else {
                wgpu::PrimitiveTopology::TriangleList
            },
            cull_mode: match key {
                PipelineKey::Ground(_) | PipelineKey::Caves(_) | PipelineKey::Cliffs(_) | PipelineKey::Blocks(_) => {
                    Some(wgpu::Face::Back)
                }
                // Only rock that faces away from the sun casts a shadow, so none shades itself.
                PipelineKey::GroundShadow | PipelineKey::CaveShadow | PipelineKey::CliffShadow => {
                    Some(wgpu::Face::Front)
                }
                _ => None,
            },
            ..Default::default()
        },
        depth_stencil: (!is_finishing).then(|| wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(!is_translucent && !matches!(key, PipelineKey::Sky | PipelineKey::OpenSea)),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState {
            count: if is_shadow || is_finishing { 1 } else { samples },
            mask: !0,
            alpha_to_coverage_enabled: is_cut_out && samples > 1,
        },
        multiview_mask: None,
        cache: None,
    })
}
