//! Draws a [`Scene`]: it fills the frame's uniform, has its passes listed, and sends them to the graphics card.

use super::{
    blocks::BlocksInView,
    forest::quad_indices,
    frame::FrameUniform,
    gpu::{self, DATA_FORMAT, FILTERED, Gpu, texture_slot},
    grid::Grid,
    ground::GroundPass,
    guides::Guides,
    overlay_mesh::OverlayMesh,
    passes::{PassBuilder, Passes},
    patterns,
    pipelines::{DEPTH_FORMAT, PipelineKey, Pipelines},
    scene::Scene,
    shadows::ShadowCascade,
    target::{self, RenderTarget},
    timer::GpuTimer,
    water,
};
use crate::streaming::{camera::Camera, chunk_trees::MAX_IMPOSTORS, quality::Budget, tile_blocks::MAX_FACES};
use bevy::prelude::Resource;
use glam::{DVec2, DVec3};
use std::sync::Arc;
use timberline_terrain::area::Area;
use timberline_world::World;
use wgpu::BindingResource::{Sampler, TextureView};

/// Lines over the ground are drawn nearer by this share of their distance, so that the ground does not bury them.
const LINE_LIFT: f32 = 0.05;

/// The clock, the debug views and the editor's overlays.
#[derive(Resource, Clone, Default, PartialEq)]
pub struct DrawOptions {
    /// The clock of wind and waves, in seconds.
    pub time: f32,
    pub wireframe: bool,
    /// Whether to draw the ground's plain colours, without light, trees or water.
    pub unlit: bool,
    pub guides: Guides,
    /// The export region, outside which the land is dimmed.
    pub region: Option<Area>,
    /// The brush's centre, radius and softness.
    pub brush: Option<(DVec2, f32, f32)>,
    /// Lines to draw over the ground, and the position of their origin.
    pub lines: Option<(Arc<OverlayMesh>, DVec3)>,
}

/// What the last drawn frame held.
#[derive(Resource, Clone, Copy, Default)]
pub struct FrameStats {
    pub triangles: usize,
    pub draw_calls: usize,
    pub trees: usize,
    /// The shares of their usual ranges at which the tree meshes and the impostors stay within the budget.
    pub ranges_kept: [f32; 2],
}

/// Everything on the device that outlasts a frame and belongs to no entity.
#[derive(Resource)]
pub struct Renderer {
    pub(super) gpu: Gpu,
    pipelines: Pipelines,
    frame_layout: wgpu::BindGroupLayout,
    samplers: Samplers,
    patterns: wgpu::TextureView,
    /// A grid for each number of quads that a tile may have.
    grids: Arc<[Grid]>,
    /// The index buffer for the quads of impostors and of lines.
    pub(super) impostor_indices: wgpu::Buffer,
    /// The larger index buffer for the faces of blocks. It is made when the first blocks are drawn.
    block_indices: Option<wgpu::Buffer>,
    shadow_maps: wgpu::Texture,
    /// This is bound in place of the shadow maps while they are being drawn.
    no_shadows: wgpu::TextureView,
    /// The inputs of the far shadow map: its cascade, and the revision of the entities. The map is drawn again only
    /// when they change.
    pub(super) far_shadows: Option<(ShadowCascade, u64)>,
    /// The target of the planar reflection.
    reflection: Option<RenderTarget>,
    pub timer: Option<GpuTimer>,
}

struct Samplers {
    /// Repeats, and reads the nearest mip level.
    bilinear: wgpu::Sampler,
    /// Repeats, and blends two mip levels.
    trilinear: wgpu::Sampler,
    clamped: wgpu::Sampler,
    /// Compares with the depth in a shadow map.
    comparing: wgpu::Sampler,
}

impl Samplers {
    fn new(gpu: &Gpu) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let clamped = wgpu::SamplerDescriptor { mag_filter: linear, min_filter: linear, ..Default::default() };
        let repeat = wgpu::AddressMode::Repeat;
        let bilinear = wgpu::SamplerDescriptor { address_mode_u: repeat, address_mode_v: repeat, ..clamped.clone() };
        let trilinear = wgpu::SamplerDescriptor { mipmap_filter: wgpu::MipmapFilterMode::Linear, ..bilinear.clone() };
        let comparing =
            wgpu::SamplerDescriptor { compare: Some(wgpu::CompareFunction::GreaterEqual), ..clamped.clone() };
        let [bilinear, trilinear, clamped, comparing] =
            [bilinear, trilinear, clamped, comparing].map(|descriptor| gpu.device.create_sampler(&descriptor));
        Self { bilinear, trilinear, clamped, comparing }
    }
}

/// The layout of bind group 0, in the order of `frame.wgsl`.
fn frame_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    use wgpu::{
        BindingType, SamplerBindingType,
        TextureViewDimension::{D2, D2Array},
    };
    let uniform =
        BindingType::Buffer { ty: wgpu::BufferBindingType::Uniform, has_dynamic_offset: false, min_binding_size: None };
    let filtering = BindingType::Sampler(SamplerBindingType::Filtering);
    let comparing = BindingType::Sampler(SamplerBindingType::Comparison);
    let layers = texture_slot(FILTERED, D2Array);
    let depths = texture_slot(wgpu::TextureSampleType::Depth, D2Array);
    let reflection = texture_slot(FILTERED, D2);
    gpu::layout(
        &gpu.device,
        &[uniform, filtering, filtering, comparing, layers, layers, depths, reflection, layers, layers],
    )
}

/// The frame's uniform, but for the shadow cascades and the planar reflection.
fn frame_uniform(scene: &Scene, world: &World, camera: &Camera, extras: &DrawOptions) -> FrameUniform {
    let budget = scene.shown.quality.budget();
    let forest = &scene.shown.landscape.world.forest;
    let from_eye = |point: DVec2| (point - camera.ground_position()).as_vec2();
    let mut frame = FrameUniform::new(world, &scene.shown.models, camera, extras.time);
    frame.range = scene.ground.focus.range as f32;
    frame.clearance = scene.ground.focus.clearance as f32;
    frame.grass_range = budget.grass_range;
    frame.set_footprints(&scene.shown.landscape.model_registry.footprints, camera.ground_position());
    frame.set_materials(&scene.shown.landscape.materials, camera.position);
    frame.tree_range = budget.tree_range(forest);
    frame.mesh_range = scene.mesh_ranges()[2];
    frame.crown_overlap = scene.shown.models.crown_overlap(forest);
    frame.set_guides(&extras.guides, camera.ground_position());
    frame.wireframe = extras.wireframe.into();
    frame.unlit = extras.unlit.into();
    for (slot, map) in frame.sunlight_maps.iter_mut().zip(&scene.sunlight.maps) {
        *slot = (from_eye(map.area.min), 1.0 / map.area.size().x as f32, scene.sunlight.base).into();
    }
    if let Some(area) = extras.region {
        frame.region = (from_eye(area.min), from_eye(area.max)).into();
    }
    if let Some((centre, radius, softness)) = extras.brush {
        (frame.brush_centre, frame.brush_radius, frame.brush_softness) = (from_eye(centre), radius, softness);
    }
    frame
}

/// Creates the depth texture of both cascades.
fn shadow_maps(gpu: &Gpu, side: usize) -> wgpu::Texture {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::RENDER_ATTACHMENT;
    gpu.device
        .create_texture(&wgpu::TextureDescriptor { usage, ..gpu::texture_descriptor([side, side, 2], DEPTH_FORMAT) })
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        let frame_layout = frame_layout(gpu);
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(gpu, &frame_layout),
            frame_layout,
            samplers: Samplers::new(gpu),
            patterns: gpu.array_texture(&patterns::layers(), DATA_FORMAT),
            grids: [16, 32, 64].map(|quads| Grid::new(gpu, quads)).into(),
            impostor_indices: quad_indices(gpu, MAX_IMPOSTORS),
            block_indices: None,
            shadow_maps: shadow_maps(gpu, 1),
            no_shadows: gpu::as_array(&shadow_maps(gpu, 1)),
            far_shadows: None,
            reflection: None,
            timer: GpuTimer::new(gpu),
        }
    }

    /// Draws a landscape. The colours, sun, sky and sea come from `world`, which may be newer than the scene's land and
    /// trees.
    pub fn draw(
        &mut self,
        target: &mut RenderTarget,
        scene: &Scene,
        world: &World,
        camera: &Camera,
        extras: &DrawOptions,
    ) -> FrameStats {
        let budget = scene.shown.quality.budget();
        let mut frame = frame_uniform(scene, world, camera, extras);
        frame.pixel_angle = 2.0 * camera.half_extent().y / target.size()[1] as f32;

        let (grids, quads) = (&self.grids.clone(), &self.impostor_indices.clone());
        let make_indices = || quad_indices(&self.gpu, MAX_FACES);
        let has_blocks = scene.shown.voxelizer.is_some();
        let block_indices = has_blocks.then(|| self.block_indices.get_or_insert_with(make_indices).clone());
        let blocks = block_indices.as_ref().map(|quads| BlocksInView { scene, quads, eye: camera.ground_position() });
        let builder = PassBuilder { scene, world, camera, budget, grids, quads, blocks };

        let material_textures = scene.shown.chosen_textures.uploaded.as_ref().map(|textures| textures.on_gpu());
        let mut passes = Passes { material_textures, ..Passes::default() };
        if !extras.unlit {
            passes.casters = [builder.near_casters(&mut frame), builder.far_casters(&mut frame, &mut self.far_shadows)];
            passes.reflection = builder.reflection(&mut frame);
            builder.list_models_and_grass(&mut passes.main, frame.tree_range);
        }
        // The ground's pixels cost the most, so it comes after all that may hide it.
        let has_overlays = extras.region.is_some() || extras.brush.is_some() || extras.guides.shows_any();
        let is_marked = extras.wireframe || extras.unlit || has_overlays;
        builder.list_ground(&mut passes.main, if is_marked { GroundPass::Marked } else { GroundPass::Plain });
        if !extras.unlit {
            builder.list_streams(&mut passes.main);
        }
        if let Some((lines, origin)) = &extras.lines {
            lines.list(&mut passes.main, PipelineKey::Lines, (*origin - camera.position).as_vec3(), 0.0, LINE_LIFT);
        }
        builder.list_background(&mut passes.main);
        if !extras.unlit {
            water::list_falls(&mut passes.main, scene, camera);
        }

        let stats = self.submit(target, &frame, &budget, Some(scene.sunlight.texture.on_gpu()), &passes);
        FrameStats {
            ranges_kept: [frame.mesh_range / budget.mesh_ranges[2], frame.tree_range / budget.impostor_range],
            ..stats
        }
    }

    /// Draws each shadow map that has a list, then the planar reflection, and then the main picture.
    pub(super) fn submit(
        &mut self,
        target: &mut RenderTarget,
        frame: &FrameUniform,
        budget: &Budget,
        sunlight: Option<&wgpu::TextureView>,
        passes: &Passes,
    ) -> FrameStats {
        let Passes { casters, reflection, main: list, material_textures } = passes;
        let [tones, normals] = material_textures.map_or([&self.patterns; 2], |views| views.each_ref());
        let gpu = &self.gpu;
        if self.shadow_maps.width() as usize != budget.shadow_side {
            self.shadow_maps = shadow_maps(gpu, budget.shadow_side);
        }
        let bind = |frame: &FrameUniform, shadows: &wgpu::TextureView, reflection: &wgpu::TextureView| {
            let uniform = gpu.buffer(&[*frame], wgpu::BufferUsages::UNIFORM);
            let textures = [&self.patterns, sunlight.unwrap_or(&self.patterns), shadows, reflection, tones, normals]
                .map(TextureView);
            let Samplers { bilinear, trilinear, clamped, comparing } = &self.samplers;
            let samplers = [if budget.samples > 1 { trilinear } else { bilinear }, clamped, comparing].map(Sampler);
            gpu.bind(&self.frame_layout, [uniform.as_entire_binding()].into_iter().chain(samplers).chain(textures))
        };
        let mut stats = FrameStats {
            triangles: list.triangles(),
            draw_calls: list.calls(),
            trees: list.trees,
            ranges_kept: [1.0; 2],
        };
        let stopwatch = self.timer.as_ref().filter(|stopwatch| stopwatch.is_free());
        let mut is_first = true;
        let mut stamps = |is_last| stopwatch?.stamps(std::mem::take(&mut is_first), is_last);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        for (layer, casters) in casters.iter().enumerate() {
            let Some(casters) = casters else { continue };
            let one_layer = wgpu::TextureViewDescriptor {
                base_array_layer: layer as u32,
                array_layer_count: Some(1),
                dimension: Some(wgpu::TextureViewDimension::D2),
                ..Default::default()
            };
            let mut pass =
                target::begin_pass(&mut encoder, None, &self.shadow_maps.create_view(&one_layer), stamps(false));
            pass.set_bind_group(0, &bind(&frame.seen_by_sun(layer), &self.no_shadows, &gpu.blank), &[]);
            casters.record(gpu, &mut self.pipelines, 1, &mut pass);
            stats.draw_calls += casters.calls();
        }
        let shadows = gpu::as_array(&self.shadow_maps);
        let mut reflected = gpu.blank.clone();
        if let Some((frame, list)) = reflection {
            let size = target.size().map(|side| (side as f32 * budget.reflection_scale).ceil() as u32);
            self.reflection.take_if(|reflection| reflection.size() != size);
            let reflection = self.reflection.get_or_insert_with(|| RenderTarget::new(gpu, size));
            let mut pass = reflection.begin(gpu, &mut encoder, 1, stamps(false));
            pass.set_bind_group(0, &bind(frame, &shadows, &gpu.blank), &[]);
            list.record(gpu, &mut self.pipelines, 1, &mut pass);
            stats.draw_calls += list.calls();
            reflected = reflection.texture.create_view(&Default::default());
        }
        let mut pass = target.begin(gpu, &mut encoder, budget.samples, stamps(true));
        pass.set_bind_group(0, &bind(frame, &shadows, &reflected), &[]);
        list.record(gpu, &mut self.pipelines, budget.samples, &mut pass);
        drop(pass);
        if let Some(stopwatch) = self.timer.as_mut().filter(|stopwatch| stopwatch.is_free()) {
            stopwatch.stop(&mut encoder, target.size());
        }
        gpu.queue.submit([encoder.finish()]);
        stats
    }
}
