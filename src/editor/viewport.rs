//! Streams the world around the camera, draws it when anything has changed, and lends the picture to the panel.

use super::{
    Step,
    actions::Outcome,
    exporting::Triangles,
    state::{Editor, Tab},
    task::Task,
};
use crate::{
    bitmap::RGB,
    files,
    gpu::Gpu,
    render::{Extras, Renderer, Target, marks::Marks, studio::Studio},
    stream::{Request, camera::Camera, quadtree::Focus, worker::Worker},
};
use bevy::{
    asset::uuid_handle,
    prelude::*,
    render::{
        Extract, RenderApp,
        render_asset::RenderAssets,
        renderer::{RenderAdapterInfo, RenderDevice, RenderQueue},
        texture::{DefaultImageSampler, GpuImage},
    },
};
use bevy_egui::{EguiTextureHandle, EguiUserTextures};
use std::{
    sync::Arc,
    time::{Duration, Instant},
};

/// The name under which egui knows the scene's texture.
const SCENE: Handle<Image> = uuid_handle!("6f1c1d52-54b7-4a0e-9d0b-7c3f5e2a8b41");

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, start)
        .add_systems(PostUpdate, (stream.in_set(Step::Stream), (draw, screenshot).chain().in_set(Step::Draw)));
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.add_systems(ExtractSchedule, lend_texture);
    }
}

/// All that a drawn frame depends on.
#[derive(PartialEq)]
struct Drawn {
    picture: (u64, Focus),
    world: Arc<crate::World>,
    camera: Camera,
    size: [u32; 2],
    extras: Extras,
    studio: Option<Studio>,
}

#[derive(Resource)]
pub(super) struct Viewport {
    gpu: Gpu,
    worker: Worker,
    renderer: Renderer,
    target: Target,
    ordered: Option<(Request, u32)>,
    drawn: Option<Drawn>,
    /// The reduced mesh that is previewed, and its lines.
    wireframe: Option<(Triangles, Arc<Marks>)>,
    /// Seconds of wind and waves.
    clock: f32,
    /// Whether the last frame drew the scene.
    drew: bool,
    /// How long the main thread spent on streaming in this frame, and on listing and sending its draws.
    pub spent: [Duration; 2],
}

fn start(
    mut commands: Commands,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
    adapter: Res<RenderAdapterInfo>,
    mut textures: ResMut<EguiUserTextures>,
    mut editor: ResMut<Editor>,
) {
    let (gpu, waker) =
        (Gpu::new(device.wgpu_device().clone(), wgpu::Queue::clone(&queue), &adapter), editor.waker.clone());
    editor.scene.texture = Some(textures.add_image(EguiTextureHandle::Weak(SCENE.id())));
    editor.scene.adapter = gpu.name.clone();
    commands.insert_resource(Viewport {
        worker: Worker::start(gpu.clone(), move || waker.wake()),
        renderer: Renderer::new(&gpu),
        target: Target::new(&gpu, [1, 1]),
        gpu,
        ordered: None,
        drawn: None,
        wireframe: None,
        clock: 0.0,
        drew: false,
        spent: default(),
    });
}

fn stream(mut viewport: ResMut<Viewport>, editor: ResMut<Editor>) {
    let (began, editor) = (Instant::now(), editor.into_inner());
    editor.scene.picture = viewport.worker.picture();
    // Until the picture is of the present land, the camera may rightly be under the old one.
    if let Some(picture) =
        editor.scene.picture.as_ref().filter(|picture| picture.landscape.world.seed == editor.document.world.seed)
    {
        editor.pilot.keep_clear(picture, &editor.document.world);
    }
    let request = Request {
        distance: editor.preferences.distance,
        cache: (editor.preferences.cache as usize) << 20,
        generation: editor.scene.generation,
        ..Request::new(editor.document.shared.clone(), editor.pilot.camera, editor.quality())
    };
    let order = (request, editor.preferences.threads);
    if viewport.ordered.as_ref() != Some(&order) {
        viewport.worker.request(order.0.clone(), order.1 as usize);
        viewport.ordered = Some(order);
    }
    viewport.spent[0] = began.elapsed();
}

impl Viewport {
    fn extras(&mut self, editor: &Editor) -> Extras {
        let (tab, brush) = (editor.preferences.tab, &editor.brush);
        let marked = editor.scene.screenshot.is_none();
        let forecast = editor.exporting.forecast.value.as_ref().and_then(|forecast| forecast.as_ref().ok());
        let lines = forecast
            .and_then(|forecast| forecast.wireframe.as_ref())
            .filter(|_| tab == Tab::Export && marked)
            .map(|(triangles, origin)| {
                self.wireframe.take_if(|(known, _)| !Arc::ptr_eq(known, triangles));
                let made = || {
                    (triangles.clone(), Arc::new(Marks::wireframe(&self.gpu, triangles.iter().copied(), [20, 20, 25])))
                };
                (self.wireframe.get_or_insert_with(made).1.clone(), *origin)
            });
        Extras {
            time: self.clock,
            wireframe: editor.scene.wireframe,
            unlit: false,
            region: (tab == Tab::Export && marked).then(|| editor.exporting.options.area()),
            brush: brush
                .cursor
                .filter(|_| tab == Tab::Brush && marked)
                .map(|cursor| (cursor.xz(), brush.settings.radius, brush.settings.softness)),
            lines,
        }
    }
}

fn draw(viewport: ResMut<Viewport>, mut editor: ResMut<Editor>, time: Res<Time<Real>>) {
    let (began, viewport) = (Instant::now(), viewport.into_inner());
    let Some(picture) = editor.scene.picture.clone() else { return };
    if std::mem::take(&mut viewport.drew) {
        editor.scene.frame_time = time.delta_secs();
    }
    if editor.is_animated() {
        // The clock starts again every few hours, before single precision would make it stutter.
        viewport.clock = (viewport.clock + time.delta_secs().min(0.5)) % 10_000.0;
    }
    let (world, size) = (
        editor.document.shared.clone(),
        editor.scene.size.map(|side| side.clamp(1, crate::render::offscreen::MAX_SIDE)),
    );
    let studio = editor.in_studio().then_some(editor.studio);
    let now = Drawn {
        picture: (picture.revision, picture.focus),
        world: world.clone(),
        camera: editor.pilot.camera,
        size,
        extras: viewport.extras(&editor),
        studio,
    };
    if viewport.drawn.as_ref() == Some(&now) {
        return;
    }
    if viewport.target.size() != size {
        viewport.target = Target::new(&viewport.gpu, size);
    }
    editor.scene.stats = match &now.studio {
        Some(studio) => {
            viewport.renderer.draw_studio(&mut viewport.target, &world, &picture.grove, studio, viewport.clock)
        }
        None => viewport.renderer.draw(&mut viewport.target, &picture, &world, &now.camera, &now.extras),
    };
    viewport.drawn = Some(now);
    viewport.spent[1] = began.elapsed();
    // One more frame shows the new figures, and tells how long this one took.
    editor.waker.wake();
    viewport.drew = true;
}

fn screenshot(viewport: Res<Viewport>, mut editor: ResMut<Editor>) {
    let Some(path) = editor.scene.screenshot.take() else { return };
    let pixels = viewport.gpu.read_back(&viewport.target.texture);
    let task = Task::start(&editor.waker, move || {
        files::write(&path, &pixels()?.png(RGB).map_err(files::blame(&path))?, true)?;
        Ok(Outcome::Said(format!("Saved {}", path.display())))
    });
    editor.tasks.push(task);
}

fn lend_texture(
    viewport: Extract<Option<Res<Viewport>>>,
    mut images: ResMut<RenderAssets<GpuImage>>,
    sampler: Option<Res<DefaultImageSampler>>,
) {
    let (Some(viewport), Some(sampler)) = (viewport.as_ref(), sampler) else { return };
    let texture = &viewport.target.texture;
    if images.get(&SCENE).is_none_or(|image| *image.texture != *texture) {
        let image = GpuImage {
            texture: texture.clone().into(),
            texture_view: texture.create_view(&default()).into(),
            sampler: (**sampler).clone(),
            texture_descriptor: crate::gpu::describe(
                [texture.width() as usize, texture.height() as usize, 1],
                texture.format(),
            ),
            texture_view_descriptor: None,
            had_data: true,
        };
        images.insert(&SCENE, image);
    }
}
