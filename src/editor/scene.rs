//! Connects streaming and the renderer to the window. This shares Bevy's graphics device with them, passes them the
//! artist's preferences, and hands the rendered texture to egui for the viewport.

use super::{
    document::history::Document,
    frame::{
        notice::Notice,
        preferences::Preferences,
        schedule::{EditStep, Editing},
        viewport::Viewport,
        visibility::is_visible,
    },
};
use crate::{
    render::{
        draw::{DrawStep, Drawing, LastFrame, draw},
        gpu::{
            Gpu,
            adapters::{StartedAdapter, title},
            texture_descriptor,
        },
        renderer::{DrawOptions, Renderer},
        target::RenderTarget,
    },
    streaming::{
        Streaming,
        inputs::StreamSettings,
        quality::Quality,
        workers::{Waker, Workers},
    },
};
use bevy::{
    app::MainScheduleOrder,
    asset::uuid_handle,
    prelude::*,
    render::{
        Extract, RenderApp, RenderPlugin,
        render_asset::RenderAssets,
        renderer::{RenderAdapter, RenderAdapterInfo, RenderDevice, RenderInstance, RenderQueue, WgpuWrapper},
        settings::RenderCreation,
        texture::{DefaultImageSampler, GpuImage},
    },
};
use bevy_egui::{EguiTextureHandle, EguiUserTextures};
use std::sync::Arc;

/// The image handle by which egui knows the scene's texture.
const SCENE: Handle<Image> = uuid_handle!("6f1c1d52-54b7-4a0e-9d0b-7c3f5e2a8b41");

/// The clock of wind and waves starts again after this many seconds, before single precision would make it stutter.
const CLOCK_PERIOD: f32 = 10_000.0;

/// One frame advances that clock by at most this many seconds.
const LONGEST_TICK: f32 = 0.2;

/// Whether wind and waves are paused, so that the scene need not be drawn again.
#[derive(Resource, Default)]
pub struct WindPaused(pub bool);

/// The graphics adapter in use. It decides the preferences that the artist has not set.
#[derive(Resource, Default)]
pub struct Adapter {
    pub name: String,
    /// Whether the adapter renders on the CPU.
    pub software: bool,
    /// The titles of the adapters that would have been preferred, had they worked.
    failed: Vec<String>,
}

/// The device features to request where the adapter has them. Bevy uses the format features, and the render scale uses
/// the timestamps.
pub const OPTIONAL_FEATURES: wgpu::Features =
    wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES.union(wgpu::Features::TIMESTAMP_QUERY);

/// Makes Bevy's render plugin use a device that is already started. Bevy would otherwise choose an adapter itself, and
/// panic if that failed.
pub fn render_plugin(StartedAdapter { instance, adapter, device, queue, .. }: StartedAdapter) -> RenderPlugin {
    let render_creation = RenderCreation::manual(
        device.into(),
        RenderQueue(Arc::new(WgpuWrapper::new(queue))),
        RenderAdapterInfo(WgpuWrapper::new(adapter.get_info())),
        RenderAdapter(Arc::new(WgpuWrapper::new(adapter))),
        RenderInstance(Arc::new(WgpuWrapper::new(instance))),
    );
    RenderPlugin { render_creation, synchronous_pipeline_compilation: true, ..default() }
}

impl Adapter {
    pub fn of(started: &StartedAdapter) -> Self {
        let software = started.adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        Self { name: title(&started.adapter), software, failed: started.failed.clone() }
    }

    pub fn quality(&self, preferences: &Preferences) -> Quality {
        preferences.quality.unwrap_or(if self.software { Quality::Low } else { Quality::Medium })
    }

    /// Whether trees and waves move. On a software adapter they do not by default, which keeps the panel responsive.
    pub fn animates(&self, preferences: &Preferences) -> bool {
        preferences.animate.unwrap_or(!self.software)
    }

    /// Whether a picture at rest is refined. On a software adapter one sample takes so long that an edit would wait.
    pub fn refines(&self, preferences: &Preferences) -> bool {
        preferences.refine.unwrap_or(!self.software)
    }
}

pub(super) fn plugin(app: &mut App) {
    app.world_mut().resource_mut::<MainScheduleOrder>().insert_after(Streaming, Drawing);
    app.init_resource::<WindPaused>()
        .configure_sets(Drawing, DrawStep.run_if(is_visible))
        .add_systems(Startup, (share_device, make_renderer, report_failed_adapters).chain())
        .add_systems(Editing, (follow_preferences, animate.run_if(is_visible), report_failure).in_set(EditStep::Follow))
        .add_systems(Drawing, show_picture.after(draw));
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.add_systems(ExtractSchedule, lend_texture);
    }
}

pub(super) fn share_device(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    commands.insert_resource(Gpu::new(device.wgpu_device().clone(), wgpu::Queue::clone(&queue)));
}

pub(super) fn make_renderer(mut commands: Commands, gpu: Res<Gpu>) {
    let mut renderer = Renderer::new(&gpu);
    renderer.start_warming();
    commands.insert_resource(renderer);
    commands.insert_resource(RenderTarget::new(&gpu, [1, 1]));
}

fn follow_preferences(preferences: Res<Preferences>, adapter: Res<Adapter>, mut settings: ResMut<StreamSettings>) {
    settings.set_if_neq(StreamSettings {
        quality: adapter.quality(&preferences),
        distance: preferences.distance,
        cache: (preferences.cache as usize) << 20,
        threads: preferences.threads as usize,
        builds_out_of_view: true,
    });
}

fn report_failed_adapters(adapter: Res<Adapter>, mut notices: MessageWriter<Notice>) {
    if !adapter.failed.is_empty() {
        let failed = adapter.failed.join(" and ");
        let text = format!("{failed} would not start, so {} draws instead.", adapter.name);
        notices.write(if adapter.software {
            Notice::error(text + " A newer graphics driver may help.")
        } else {
            Notice::new(text)
        });
    }
}

/// Advances the clock of wind and waves, and keeps the window awake, if anything in the world moves.
fn animate(
    document: Res<Document>,
    preferences: Res<Preferences>,
    adapter: Res<Adapter>,
    time: Res<Time<Real>>,
    mut extras: ResMut<DrawOptions>,
    paused: Res<WindPaused>,
    waker: Res<Waker>,
) {
    let world = &document.world;
    let has_motion =
        world.wind.strength > 0.0 || (world.sea.enabled && world.sea.waves > 0.0) || world.terrain.has_inland_water();
    if has_motion && adapter.animates(&preferences) && !paused.0 {
        extras.time = (extras.time + time.delta_secs().min(LONGEST_TICK)) % CLOCK_PERIOD;
        waker.wake();
    }
}

fn report_failure(workers: Res<Workers>, mut notices: MessageWriter<Notice>) {
    if let Some(failure) = workers.take_failure() {
        notices.write(Notice::error(failure));
    }
}

fn show_picture(
    drawn: Res<LastFrame>,
    mut viewport: ResMut<Viewport>,
    mut textures: ResMut<EguiUserTextures>,
    waker: Res<Waker>,
) {
    if drawn.is_changed() && !drawn.is_blank() {
        viewport.texture.get_or_insert_with(|| textures.add_image(EguiTextureHandle::Weak(SCENE.id())));
        // One more frame shows the new statistics, and measures how long this one took.
        waker.wake();
    }
}

/// Registers the render target as the image behind [`SCENE`] in Bevy's render world, whenever the target is new.
fn lend_texture(
    target: Extract<Option<Res<RenderTarget>>>,
    mut images: ResMut<RenderAssets<GpuImage>>,
    sampler: Option<Res<DefaultImageSampler>>,
) {
    let (Some(target), Some(sampler)) = (target.as_ref(), sampler) else { return };
    let texture = &target.texture;
    if images.get(&SCENE).is_none_or(|image| *image.texture != *texture) {
        let image = GpuImage {
            texture: texture.clone().into(),
            texture_view: texture.create_view(&default()).into(),
            sampler: (**sampler).clone(),
            texture_descriptor: texture_descriptor(
                [texture.width() as usize, texture.height() as usize, 1],
                texture.format(),
            ),
            texture_view_descriptor: None,
            had_data: true,
        };
        images.insert(&SCENE, image);
    }
}
