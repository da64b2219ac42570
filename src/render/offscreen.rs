//! Draws finished pictures without a window, with the same plugins as the editor.

use super::{
    draw::{self, Drawing},
    gpu::Gpu,
    renderer::{DrawOptions, FrameStats, Renderer},
    target::{MAX_SIDE, RenderTarget},
    tree_preview::TreePreview,
};
use crate::streaming::{
    camera::Camera, headless::Headless, inputs::StreamSettings, models::ModelSet, quality::Quality,
};
use std::sync::Arc;
use timberline_core::{Error, Progress, Result, bitmap::Bitmap};
use timberline_world::{Landscape, World, scenery::View};

/// An app with streaming, a renderer and a device of its own.
pub struct Offscreen {
    pub streaming: Headless,
    gpu: Gpu,
}

impl Offscreen {
    pub fn new(size: [u32; 2], settings: StreamSettings) -> Result<Self> {
        check_size(size)?;
        let gpu = Gpu::headless()?;
        let mut streaming = Headless::new(gpu.uploader(), settings);
        streaming.app.add_plugins(draw::plugin);
        let (renderer, target) = gpu.faults.guard(|| Ok((Renderer::new(&gpu), RenderTarget::new(&gpu, size))))?;
        streaming.app.insert_resource(gpu.clone()).insert_resource(renderer).insert_resource(target);
        Ok(Self { streaming, gpu })
    }

    pub fn at_quality(size: [u32; 2], quality: Quality) -> Result<Self> {
        Self::new(size, StreamSettings { quality, ..StreamSettings::default() })
    }

    /// Builds all that is in `view`, then draws it.
    pub fn landscape(
        &mut self,
        world: &Arc<World>,
        view: &View,
        extras: &DrawOptions,
        progress: &Progress,
    ) -> Result<Bitmap> {
        let mut camera = Camera::from_view(view, self.target().aspect());
        let mut landscape = Landscape::new(world)?;
        landscape.terrain.stop_on(progress.stop_signal());
        camera.position = timberline_world::camera::lift_above_ground(&landscape, camera.position);
        self.streaming.show(world.clone(), camera);
        self.gpu.faults.clone().guard(|| {
            self.streaming.settle(progress)?;
            self.draw(extras);
            self.gpu.read_back(&self.target().texture)()
        })
    }

    /// Draws whatever is built so far.
    pub fn draw(&mut self, extras: &DrawOptions) -> FrameStats {
        let entities = self.streaming.app.world_mut();
        entities.insert_resource(extras.clone());
        entities.run_schedule(Drawing);
        *entities.resource()
    }

    /// Waits until the device has drawn all that was submitted.
    pub fn finish(&self) -> Result<()> {
        self.gpu.finish()
    }

    fn target(&self) -> &RenderTarget {
        self.streaming.app.world().resource()
    }
}

/// Draws a species of `world` as the tree editor shows it.
pub fn tree_picture(size: [u32; 2], world: &World, studio: &TreePreview) -> Result<Bitmap> {
    check_size(size)?;
    let gpu = Gpu::headless()?;
    gpu.faults.guard(|| {
        let mut target = RenderTarget::new(&gpu, size);
        let models = ModelSet::default().updated(&gpu.uploader(), &Landscape::new(world)?.model_registry);
        Renderer::new(&gpu).draw_tree_preview(&mut target, world, &models, studio, 0.0);
        gpu.read_back(&target.texture)()
    })
}

fn check_size(size: [u32; 2]) -> Result<()> {
    if size.iter().any(|side| !(1..=MAX_SIDE).contains(side)) {
        return Err(Error::Usage(format!("a picture's sides must be from 1 to {MAX_SIDE} pixels")));
    }
    Ok(())
}
