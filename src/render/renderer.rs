//! Draws a [`Scene`]: it fills the frame's uniform, has its passes listed, and sends them to the graphics card.

use super::{
    blocks::BlocksInView,
    forest::quad_indices,
    frame::FrameUniform,
    frame_bindings::{FrameBindings, SceneTextures},
    gpu::{self, DEPTH_FORMAT, Gpu},
    grid::Grid,
    ground::GroundPass,
    guides::Guides,
    list::{Draw, DrawList},
    overlay_mesh::OverlayMesh,
    passes::{FarShadowInputs, PassBuilder, Passes},
    pipeline_cache::Pipelines,
    pipelines::PipelineKey,
    sampling::{PictureTile, ProjectionChange, Sample},
    scene::{HeldDetail, Scene},
    shadows::{FAR_SUN, LAYERS_PER_CASCADE},
    target::{self, RenderTarget, view_of},
    timer::GpuTimer,
    water,
};
use crate::streaming::{camera::Camera, chunk_trees::MAX_IMPOSTORS, quality::Budget, tile_blocks::MAX_FACES};
use bevy::prelude::Resource;
use glam::{DVec2, DVec3, Vec3};
use std::sync::Arc;
use timberline_terrain::area::Area;
use timberline_world::{World, daylight::Daylight};
use wgpu::BindingResource::TextureView;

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
    /// The part of the picture that the target holds.
    pub tile: PictureTile,
    /// The sample of a refined picture that the frame is. Without one, it is a live frame.
    pub sample: Option<Sample>,
    /// The share of the picture in the target that the frame is blended with. Low quality cannot blend.
    pub kept_share: f32,
    /// In a film, the detail to draw in place of the camera's own.
    pub held_detail: Option<HeldDetail>,
    /// Whether to draw normals and depths, into a [`RenderTarget::for_geometry`]. Low quality cannot do that.
    pub shows_geometry: bool,
    /// Leaves out the sky's shadow maps, so that a benchmark can tell what they cost.
    pub skips_occlusion: bool,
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
    pub(super) pipelines: Pipelines,
    pub(super) bindings: FrameBindings,
    /// A grid for each number of quads that a tile may have.
    grids: Arc<[Grid]>,
    /// The index buffer for the quads of impostors and of lines.
    pub(super) impostor_indices: wgpu::Buffer,
    /// The larger index buffer for the faces of blocks. It is made when the first blocks are drawn.
    block_indices: Option<wgpu::Buffer>,
    shadow_maps: wgpu::Texture,
    /// This is bound in place of the shadow maps while they are being drawn.
    no_shadows: wgpu::TextureView,
    /// The sun's far maps are drawn again only when these change.
    pub(super) far_shadows: Option<FarShadowInputs>,
    /// The target of the planar reflection.
    reflection: Option<RenderTarget>,
    pub timer: Option<GpuTimer>,
}

/// The frame's uniform, but for the shadow cascades and the planar reflection.
fn frame_uniform(scene: &Scene, world: &World, camera: &Camera, extras: &DrawOptions) -> FrameUniform {
    let budget = scene.budget();
    let forest = &scene.shown.landscape.world.forest;
    let from_eye = |point: DVec2| (point - camera.ground_position()).as_vec2();
    let mut frame = FrameUniform::new(world, &scene.shown.models, camera, extras.time);
    frame.range = scene.ground.focus.range as f32;
    frame.clearance = scene.ground.focus.clearance as f32;
    frame.lod_eye = (scene.lod_camera.position - camera.position).as_vec3();
    frame.lod_light_offset = extras.held_detail.as_ref().map_or(Vec3::ZERO, |held| held.anchor.light - frame.sun);
    frame.grass_range = budget.grass_range;
    frame.set_footprints(&scene.shown.landscape.model_registry.footprints, camera.ground_position());
    frame.set_materials(&scene.shown.landscape.materials, camera.position);
    frame.tree_range = budget.tree_range(forest);
    frame.mesh_range = scene.mesh_ranges()[2];
    frame.crown_overlap = scene.shown.models.crown_overlap(forest);
    frame.adaptation = super::forest::adaptation(scene, camera.position);
    frame.set_guides(&extras.guides, camera.ground_position());
    frame.wireframe = extras.wireframe.into();
    frame.unlit = extras.unlit.into();
    frame.shows_normals = extras.shows_geometry.into();
    frame.dither_shift = extras.sample.map_or(0.0, Sample::dither_shift);
    frame.march_steps = budget.march_steps;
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

/// Creates the depth texture of all the cascades.
fn shadow_maps(gpu: &Gpu, side: usize, layers: usize) -> wgpu::Texture {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::RENDER_ATTACHMENT;
    let plain = gpu::texture_descriptor([side, side, layers], DEPTH_FORMAT);
    gpu.device.create_texture(&wgpu::TextureDescriptor { usage, ..plain })
}

/// A list that covers the target with one pass of `finish.wgsl`, which reads `picture`.
fn finishing_list(pipeline: PipelineKey, picture: &wgpu::BindGroup) -> DrawList<'_> {
    let mut list = DrawList::default();
    let whole_height = [glam::Vec4::new(-1.0, 1.0, 0.0, 0.0); 3];
    list.add(Draw { groups: [Some(picture), None], ..Draw::without_buffers(pipeline, 6) }, &[whole_height]);
    list
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        let bindings = FrameBindings::new(gpu);
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(gpu, &bindings.layout),
            bindings,
            grids: [16, 32, 64].map(|quads| Grid::new(gpu, quads)).into(),
            impostor_indices: quad_indices(gpu, MAX_IMPOSTORS),
            block_indices: None,
            shadow_maps: shadow_maps(gpu, 1, 1),
            no_shadows: gpu::as_array(&shadow_maps(gpu, 1, 1)),
            far_shadows: None,
            reflection: None,
            timer: GpuTimer::new(gpu),
        }
    }

    /// Has the pipelines that may be needed soon compiled in the background, from now on.
    pub fn start_warming(&mut self) {
        self.pipelines.start_warming();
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
        let budget = scene.budget();
        self.bindings.set_sky(&self.gpu, &Daylight::of(world));
        let mut frame = frame_uniform(scene, world, camera, extras);
        let change = ProjectionChange::new(camera, extras.tile, extras.sample, target.size());
        frame.change_projection(change, target.size()[1]);

        let (grids, quads) = (&self.grids.clone(), &self.impostor_indices.clone());
        let make_indices = || quad_indices(&self.gpu, MAX_FACES);
        let has_blocks = scene.shown.voxelizer.is_some();
        let block_indices = has_blocks.then(|| self.block_indices.get_or_insert_with(make_indices).clone());
        let blocks = block_indices.as_ref().map(|quads| BlocksInView { scene, quads, eye: camera.ground_position() });
        let builder = PassBuilder { scene, world, camera, budget, grids, quads, blocks };

        let material_textures = scene.shown.chosen_textures.uploaded.as_ref().map(|textures| textures.on_gpu());
        let sunlight = Some(scene.sunlight.texture.on_gpu());
        let DrawOptions { sample, kept_share, .. } = *extras;
        let mut passes = Passes { material_textures, sunlight, sample, kept_share, ..Passes::default() };
        let is_lit = !extras.unlit && !extras.shows_geometry;
        if extras.held_detail.is_some() {
            // The casters morph as the camera moves, so a kept map would jump when it was next drawn.
            self.far_shadows = None;
        }
        if is_lit {
            builder.list_sun_casters(&mut passes, &mut frame, &mut self.far_shadows);
            if budget.samples > 1 && !extras.skips_occlusion {
                builder.list_sky_casters(&mut passes, &mut frame);
            }
            passes.reflection = builder.reflection(&mut frame, change);
        }
        if !extras.unlit {
            builder.list_models_and_grass(&mut passes.main, frame.tree_range);
        }
        // The ground's pixels cost the most, so it comes after all that may hide it.
        let has_overlays = extras.region.is_some() || extras.brush.is_some() || extras.guides.shows_any();
        let is_marked = extras.wireframe || extras.unlit || has_overlays;
        builder.list_ground(&mut passes.main, if is_marked { GroundPass::Marked } else { GroundPass::Plain });
        if is_lit {
            builder.list_streams(&mut passes.main);
        }
        if let Some((lines, origin)) = &extras.lines {
            lines.list(&mut passes.main, PipelineKey::Lines, (*origin - camera.position).as_vec3(), 0.0, LINE_LIFT);
        }
        builder.list_background(&mut passes.main);
        if is_lit {
            water::list_falls(&mut passes.main, scene, camera);
        }

        let stats = self.submit(target, &frame, &budget, &passes);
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
        passes: &Passes,
    ) -> FrameStats {
        let Self { gpu, pipelines, bindings, timer, .. } = self;
        // The layers of a long lens take much memory, so they are added only once one is used.
        let layers = FAR_SUN + LAYERS_PER_CASCADE * frame.far_cascades as usize;
        let has_layers = self.shadow_maps.depth_or_array_layers() as usize >= layers;
        if self.shadow_maps.width() as usize != budget.shadow_side || !has_layers {
            self.shadow_maps = shadow_maps(gpu, budget.shadow_side, layers);
        }
        let list = &passes.main;
        let mut stats = FrameStats {
            triangles: list.triangles(),
            draw_calls: list.calls(),
            trees: list.trees,
            ranges_kept: [1.0; 2],
        };
        // A sample of a refined picture takes longer than a live frame, and must not lower the render scale.
        let stopwatch = timer.as_ref().filter(|stopwatch| stopwatch.is_free() && passes.sample.is_none());
        let mut is_first = true;
        let mut stamps = |is_last| stopwatch?.stamps(std::mem::take(&mut is_first), is_last);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let textures = SceneTextures {
            sunlight: passes.sunlight,
            shadows: &self.no_shadows,
            reflection: &gpu.blank,
            materials: passes.material_textures,
            blends_mips: budget.samples > 1,
        };
        for (layer, casters) in passes.casters.iter().enumerate() {
            let Some(casters) = casters else { continue };
            let one_layer = wgpu::TextureViewDescriptor {
                base_array_layer: layer as u32,
                array_layer_count: Some(1),
                dimension: Some(wgpu::TextureViewDimension::D2),
                ..Default::default()
            };
            let mut pass =
                target::begin_shadow_pass(&mut encoder, &self.shadow_maps.create_view(&one_layer), stamps(false));
            pass.set_bind_group(0, &bindings.bind(gpu, &frame.seen_by_sun(layer), textures), &[]);
            casters.record(gpu, pipelines, 1, &mut pass);
            stats.draw_calls += casters.calls();
        }

        let textures = SceneTextures { shadows: &gpu::as_array(&self.shadow_maps), ..textures };
        let mut reflected = gpu.blank.clone();
        if let Some((frame, list)) = &passes.reflection {
            let size = target.size().map(|side| (side as f32 * budget.reflection_scale).ceil() as u32);
            self.reflection.take_if(|reflection| reflection.size() != size);
            let reflection = self.reflection.get_or_insert_with(|| RenderTarget::new(gpu, size));
            let mut pass = reflection.begin(gpu, &mut encoder, 1, stamps(false));
            pass.set_bind_group(0, &bindings.bind(gpu, frame, textures), &[]);
            list.record(gpu, pipelines, 1, &mut pass);
            stats.draw_calls += list.calls();
            reflected = view_of(&reflection.texture);
        }

        let frame_group = bindings.bind(gpu, frame, SceneTextures { reflection: &reflected, ..textures });
        let mut pass = target.begin(gpu, &mut encoder, budget.samples, stamps(budget.samples == 1));
        pass.set_bind_group(0, &frame_group, &[]);
        list.record(gpu, pipelines, budget.samples, &mut pass);
        drop(pass);

        if let Some(linear) = target.linear() {
            let mut finish = |pipeline, source: &wgpu::TextureView, into: &wgpu::Texture, weight: f32| {
                let picture = gpu.bind(&gpu.picture_layout, [source, &linear.depth].map(TextureView));
                let is_last = pipeline != PipelineKey::Volumes;
                let mut pass = target::begin_flat_pass(&mut encoder, &view_of(into), weight < 1.0, stamps(is_last));
                let share = weight.into();
                pass.set_blend_constant(wgpu::Color { r: share, g: share, b: share, a: share });
                pass.set_bind_group(0, &frame_group, &[]);
                finishing_list(pipeline, &picture).record(gpu, pipelines, budget.samples, &mut pass);
            };
            if frame.shows_normals > 0.0 {
                finish(PipelineKey::Geometry, &linear.scene, &target.texture, 1.0);
            } else {
                finish(PipelineKey::Volumes, &linear.scene, &linear.mean, 1.0 - passes.kept_share);
                finish(PipelineKey::Present, &view_of(&linear.mean), &target.texture, 1.0);
            }
        }
        if stopwatch.is_some()
            && let Some(stopwatch) = timer
        {
            stopwatch.stop(&mut encoder, target.size());
        }
        gpu.queue.submit([encoder.finish()]);
        stats
    }
}
