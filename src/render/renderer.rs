//! Turns a [`Scene`] into lists of draws, and sends those to the graphics card.

use super::{
    blocks::BlocksInView,
    forest::{self, TreesInView},
    frame::FrameUniform,
    gpu::{self, DATA_FORMAT, FILTERED, Gpu, texture_slot},
    ground::{self, Grid, GroundPass},
    list::DrawList,
    marks::Marks,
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
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::sync::Arc;
use timberline_terrain::area::Area;
use timberline_world::World;
use wgpu::BindingResource::{Sampler, TextureView};

/// Blocks are cheap to draw, so their sharp shadows reach this many times as far.
const BLOCK_SHADOW_REACH: f32 = 2.0;

/// What is drawn besides the world, and how.
#[derive(Resource, Clone, Default, PartialEq)]
pub struct Extras {
    /// Seconds of wind and waves.
    pub time: f32,
    pub wireframe: bool,
    /// The ground's plain colours, without light, trees or water.
    pub unlit: bool,
    pub region: Option<Area>,
    /// The brush's centre, radius and softness.
    pub brush: Option<(DVec2, f32, f32)>,
    /// Lines over the ground, and their origin.
    pub lines: Option<(Arc<Marks>, DVec3)>,
}

/// What the last drawn frame held.
#[derive(Resource, Clone, Copy, Default)]
pub struct Stats {
    pub triangles: usize,
    pub draw_calls: usize,
    pub trees: usize,
    /// The share of their usual range that the tree meshes, and the impostors, have kept within the budget.
    pub ranges_kept: [f32; 2],
}

#[derive(Resource)]
pub struct Renderer {
    pub(super) gpu: Gpu,
    pipelines: Pipelines,
    frame_layout: wgpu::BindGroupLayout,
    /// Repeating with the nearest mip level and with two blended; then clamped, and comparing.
    samplers: [wgpu::Sampler; 4],
    patterns: wgpu::TextureView,
    grids: Arc<[Grid]>,
    pub(super) cards: wgpu::Buffer,
    /// The same for the faces of blocks, once there are any.
    quads: Option<wgpu::Buffer>,
    shadow_maps: wgpu::Texture,
    /// Stands in for the shadow maps while they are drawn.
    no_shadows: wgpu::TextureView,
    /// What the coarse shadow map holds. It is drawn again only when that changes.
    pub(super) far_shadows: Option<(ShadowCascade, u64)>,
    /// The land as the calmest water in view mirrors it.
    mirror: Option<RenderTarget>,
    pub stopwatch: Option<GpuTimer>,
}

/// What is drawn for one frame, in order.
pub(super) struct Passes<'a> {
    /// For each shadow map that is to be drawn again.
    pub casters: [Option<DrawList<'a>>; 2],
    pub mirror: Option<(FrameUniform, DrawList<'a>)>,
    pub main: DrawList<'a>,
}

fn shadow_maps(gpu: &Gpu, side: usize) -> wgpu::Texture {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::RENDER_ATTACHMENT;
    gpu.device.create_texture(&wgpu::TextureDescriptor { usage, ..gpu::describe([side, side, 2], DEPTH_FORMAT) })
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        use wgpu::{
            BindingType,
            SamplerBindingType::*,
            TextureViewDimension::{D2, D2Array},
        };
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let filtering = BindingType::Sampler(Filtering);
        let layers = texture_slot(FILTERED, D2Array);
        let depths = texture_slot(wgpu::TextureSampleType::Depth, D2Array);
        let frame_layout = gpu::layout(
            &gpu.device,
            &[
                uniform,
                filtering,
                filtering,
                BindingType::Sampler(Comparison),
                layers,
                layers,
                depths,
                texture_slot(FILTERED, D2),
            ],
        );
        let clamped = wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        };
        let repeat = wgpu::AddressMode::Repeat;
        let repeating = wgpu::SamplerDescriptor { address_mode_u: repeat, address_mode_v: repeat, ..clamped.clone() };
        let blending = wgpu::SamplerDescriptor { mipmap_filter: wgpu::MipmapFilterMode::Linear, ..repeating.clone() };
        let comparing =
            wgpu::SamplerDescriptor { compare: Some(wgpu::CompareFunction::GreaterEqual), ..clamped.clone() };
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(gpu, &frame_layout),
            frame_layout,
            samplers: [repeating, blending, clamped, comparing].map(|about| gpu.device.create_sampler(&about)),
            patterns: gpu.array_texture(&patterns::layers(), DATA_FORMAT),
            grids: [16, 32, 64].map(|quads| Grid::new(gpu, quads)).into(),
            cards: forest::card_indices(gpu, MAX_IMPOSTORS),
            quads: None,
            shadow_maps: shadow_maps(gpu, 1),
            no_shadows: gpu::as_array(&shadow_maps(gpu, 1)),
            far_shadows: None,
            mirror: None,
            stopwatch: GpuTimer::new(gpu),
        }
    }

    /// Colours, sun, sky and sea come from `world`, which may be newer than the picture's land and trees.
    pub fn draw(
        &mut self,
        target: &mut RenderTarget,
        scene: &Scene,
        world: &World,
        camera: &Camera,
        extras: &Extras,
    ) -> Stats {
        let budget = scene.shown.quality.budget();
        let eye = camera.position;
        let forest = &scene.shown.landscape.world.forest;
        let from_eye = |point: DVec2| (point - eye.xz()).as_vec2();
        let mesh_ranges = budget.mesh_ranges_for(forest, scene.shown.models.mean_triangles());
        let mut frame = FrameUniform::new(world, &scene.shown.models, camera, extras.time);
        frame.range = scene.ground.focus.range as f32;
        frame.clearance = scene.ground.focus.clearance as f32;
        frame.grass_range = budget.grass_range;
        frame.tree_range = budget.tree_range(forest);
        frame.mesh_range = mesh_ranges[2];
        frame.crown_overlap = scene.shown.models.crown_overlap(forest);
        frame.wireframe = extras.wireframe.into();
        frame.unlit = extras.unlit.into();
        frame.sunlight_maps = scene
            .sunlight
            .maps
            .each_ref()
            .map(|map| (from_eye(map.area.min), 1.0 / map.area.size().x as f32, scene.sunlight.base).into());
        frame.region = extras.region.map_or(frame.region, |area| (from_eye(area.min), from_eye(area.max)).into());
        if let Some((centre, radius, softness)) = extras.brush {
            (frame.brush_centre, frame.brush_radius, frame.brush_softness) = (from_eye(centre), radius, softness);
        }

        let grids = self.grids.clone();
        let cards = self.cards.clone();
        let make_quads = || forest::card_indices(&self.gpu, MAX_FACES);
        let quads = scene.shown.voxelizer.as_ref().map(|_| self.quads.get_or_insert_with(make_quads).clone());
        let blocks = quads.as_ref().map(|quads| BlocksInView { scene, quads, eye: eye.xz() });
        // A low sun casts shadows from beyond a map's own ground.
        let list_rock = |list: &mut _, frustum, reach: f32| match &blocks {
            Some(blocks) => blocks.list_casters(list, frustum, world.sun.direction(), (2.0 * reach + 100.0).into()),
            None => ground::list_rock_casters(list, &grids, scene, frustum, eye.xz(), (2.0 * reach + 100.0).into()),
        };
        let sea_level = world.sea.surface();
        let trees = |frustum| TreesInView { scene, eye, frustum, sea_level };
        let mut list = DrawList::default();
        let mut casters = [None, None];
        if !extras.unlit {
            let disc = |reach: f32, step: f64| {
                let ahead = eye.xz() + (camera.forward().xz() * reach * 0.6).as_dvec2();
                let centre = (ahead / step).round() * step;
                let height = (f64::from(scene.ground.height_at(centre).unwrap_or(eye.y as f32)) / step).round() * step;
                ShadowCascade::new(
                    DVec3::new(centre.x, height, centre.y),
                    reach,
                    world.sun.direction(),
                    budget.shadow_side,
                )
            };
            let [sharp, coarse] = budget.shadow_reach;
            let sharp = if blocks.is_some() {
                BLOCK_SHADOW_REACH * sharp
            } else {
                sharp * mesh_ranges[2] / budget.mesh_ranges[2]
            };
            if scene.ground.focus.clearance < 2.0 * f64::from(sharp) {
                let near = disc(sharp, 0.25);
                let seen = trees(near.enter(&mut frame, 0, eye));
                let casters = casters[0].insert(DrawList::default());
                seen.list_casters(casters, near.centre.xz(), f64::from(sharp) * 1.8);
                list_rock(casters, seen.frustum, sharp);
            }
            let far = disc(coarse, f64::from(coarse) / 6.0);
            let seen = trees(far.enter(&mut frame, 1, eye));
            let contents = Some((far, scene.revision.anywhere));
            if self.far_shadows != contents {
                self.far_shadows = contents;
                let casters = casters[1].insert(DrawList::default());
                seen.list_props(casters, PipelineKey::TreeShadow);
                seen.list_impostors(
                    casters,
                    PipelineKey::ImpostorShadow,
                    &cards,
                    far.centre.xz(),
                    f64::from(coarse) + 60.0,
                );
                list_rock(casters, seen.frustum, coarse);
            }
            trees(camera.frustum()).list_meshes(&mut list, mesh_ranges);
            trees(camera.frustum()).list_props(&mut list, PipelineKey::Tree);
            trees(camera.frustum()).list_small(&mut list, budget.small_range);
            if blocks.is_none() {
                ground::list_grass(&mut list, scene, camera, budget.grass_range.into());
            }
            trees(camera.frustum()).list_impostors(
                &mut list,
                PipelineKey::Impostor,
                &cards,
                eye.xz(),
                frame.tree_range.into(),
            );
        }
        // The ground's pixels are the dearest, so it comes after all that may hide it.
        let marked = extras.wireframe || extras.unlit || extras.region.is_some() || extras.brush.is_some();
        let pass = if marked { GroundPass::Marked } else { GroundPass::Plain };
        match &blocks {
            Some(blocks) => blocks.list(&mut list, camera, pass),
            None => ground::list_ground(&mut list, &grids, scene, camera, world, pass),
        }
        if !extras.unlit {
            water::list_streams(&mut list, &cards, scene, camera);
        }
        if let Some((lines, origin)) = &extras.lines {
            lines.list(&mut list, PipelineKey::Lines, (*origin - eye).as_vec3(), 0.0, 0.05);
        }
        let over_sea = world.sea.enabled && eye.y > sea_level.into();
        let horizon = if over_sea {
            (-camera.pitch.sin() / camera.pitch.cos().abs() / camera.spread().y).clamp(-1.0, 1.0)
        } else {
            -1.0
        };
        list.add_background(PipelineKey::Sky, horizon, 1.0);
        list.add_background(PipelineKey::OpenSea, -1.0, horizon);

        let has_mirror = budget.mirror > 0.0 && !extras.unlit && blocks.is_none();
        let level = if has_mirror { water::mirror_level(scene, camera) } else { None };
        frame.pixel_angle = 2.0 * camera.spread().y / target.size()[1] as f32;
        frame.reflection_level = level.map_or(0.0, |level| level - eye.y as f32);
        frame.has_reflection = level.is_some().into();
        let mirror = level.map(|level| {
            let mirrored = water::mirrored(camera, level);
            let mut list = DrawList::default();
            let seen = TreesInView { eye: mirrored.position, ..trees(mirrored.frustum()) };
            seen.list_props(&mut list, PipelineKey::Tree);
            seen.list_impostors(&mut list, PipelineKey::Impostor, &cards, eye.xz(), frame.tree_range.into());
            ground::list_ground(&mut list, &grids, scene, &mirrored, world, GroundPass::Mirror);
            list.add_background(PipelineKey::Sky, -1.0, 1.0);
            (frame.seen_in_reflection(&mirrored, level), list)
        });
        let passes = Passes { casters, mirror, main: list };
        let stats = self.submit(target, &frame, &budget, Some(scene.sunlight.texture.on_gpu()), &passes);
        Stats {
            ranges_kept: [mesh_ranges[2] / budget.mesh_ranges[2], frame.tree_range / budget.impostor_range],
            ..stats
        }
    }

    /// Draws each shadow map that has a list, then the mirror, then the scene.
    pub(super) fn submit(
        &mut self,
        target: &mut RenderTarget,
        frame: &FrameUniform,
        budget: &Budget,
        sunlight: Option<&wgpu::TextureView>,
        passes: &Passes,
    ) -> Stats {
        let Passes { casters, mirror, main: list } = passes;
        let gpu = &self.gpu;
        if self.shadow_maps.width() as usize != budget.shadow_side {
            self.shadow_maps = shadow_maps(gpu, budget.shadow_side);
        }
        let bind = |frame: &FrameUniform, shadows: &wgpu::TextureView, mirror: &wgpu::TextureView| {
            let uniform = gpu.buffer(&[*frame], wgpu::BufferUsages::UNIFORM);
            let textures = [&self.patterns, sunlight.unwrap_or(&self.patterns), shadows, mirror].map(TextureView);
            gpu.bind(
                &self.frame_layout,
                [uniform.as_entire_binding()]
                    .into_iter()
                    .chain([usize::from(budget.samples > 1), 2, 3].map(|index| Sampler(&self.samplers[index])))
                    .chain(textures),
            )
        };
        let mut stats =
            Stats { triangles: list.triangles(), draw_calls: list.calls(), trees: list.trees, ranges_kept: [1.0; 2] };
        let stopwatch = self.stopwatch.as_ref().filter(|stopwatch| stopwatch.is_free());
        let mut is_first = true;
        let mut stamps = |is_last| stopwatch?.stamps(std::mem::take(&mut is_first), is_last);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        for (layer, casters) in
            casters.iter().enumerate().filter_map(|(layer, casters)| Some((layer, casters.as_ref()?)))
        {
            let only = wgpu::TextureViewDescriptor {
                base_array_layer: layer as u32,
                array_layer_count: Some(1),
                dimension: Some(wgpu::TextureViewDimension::D2),
                ..Default::default()
            };
            let mut pass = target::begin_pass(&mut encoder, None, &self.shadow_maps.create_view(&only), stamps(false));
            pass.set_bind_group(0, &bind(&frame.seen_by_sun(layer), &self.no_shadows, &gpu.blank), &[]);
            casters.record(gpu, &mut self.pipelines, 1, &mut pass);
            stats.draw_calls += casters.calls();
        }
        let shadows = gpu::as_array(&self.shadow_maps);
        let mut mirrored = gpu.blank.clone();
        if let Some((frame, list)) = mirror {
            let size = target.size().map(|side| (side as f32 * budget.mirror).ceil() as u32);
            self.mirror.take_if(|mirror| mirror.size() != size);
            let mirror = self.mirror.get_or_insert_with(|| RenderTarget::new(gpu, size));
            let mut pass = mirror.begin(gpu, &mut encoder, 1, stamps(false));
            pass.set_bind_group(0, &bind(frame, &shadows, &gpu.blank), &[]);
            list.record(gpu, &mut self.pipelines, 1, &mut pass);
            stats.draw_calls += list.calls();
            mirrored = mirror.texture.create_view(&Default::default());
        }
        let mut pass = target.begin(gpu, &mut encoder, budget.samples, stamps(true));
        pass.set_bind_group(0, &bind(frame, &shadows, &mirrored), &[]);
        list.record(gpu, &mut self.pipelines, budget.samples, &mut pass);
        drop(pass);
        if let Some(stopwatch) = self.stopwatch.as_mut().filter(|stopwatch| stopwatch.is_free()) {
            stopwatch.stop(&mut encoder, target.size());
        }
        gpu.queue.submit([encoder.finish()]);
        stats
    }
}
