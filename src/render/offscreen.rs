//! Draws finished pictures without a window, with the same plugins as the editor.

use super::{
    draw::{self, Drawing},
    gpu::Gpu,
    renderer::{DrawOptions, FrameStats, Renderer},
    sampling::Sample,
    target::{MAX_SIDE, RenderTarget},
    tree_preview::TreePreview,
};
use crate::streaming::{
    camera::Camera, headless::Headless, inputs::StreamSettings, models::ModelSet, quality::Quality,
};
use half::f16;
use std::sync::Arc;
use timberline_core::{Error, Progress, Result, bitmap::Bitmap};
use timberline_world::{Landscape, World, camera::lifted, scenery::View};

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

    /// Builds all that is in `view`, then draws it. A camera that is too low is lifted.
    pub fn landscape(
        &mut self,
        world: &Arc<World>,
        view: &View,
        extras: &DrawOptions,
        progress: &Progress,
    ) -> Result<Bitmap> {
        let view = lifted(&Landscape::new(world)?, view);
        self.build(world, Camera::from_view(&view, self.target().aspect()), progress)?;
        self.expose(extras, 1, progress)
    }

    /// Builds all that `camera` sees.
    pub fn build(&mut self, world: &Arc<World>, camera: Camera, progress: &Progress) -> Result<()> {
        self.streaming.show(world.clone(), camera);
        self.gpu.faults.clone().guard(|| self.streaming.settle(progress))
    }

    /// Draws what is built as the mean of so many `samples`, each in a submission of its own. A single one is the
    /// viewport's live frame.
    pub fn expose(&mut self, options: &DrawOptions, samples: u32, progress: &Progress) -> Result<Bitmap> {
        self.expose_blended(samples, progress, |_| vec![(options.clone(), 1.0)])
    }

    /// The same, where each sample is itself a blend. `draws_of` lists the draws of a sample, with their weights.
    pub fn expose_blended(
        &mut self,
        samples: u32,
        progress: &Progress,
        draws_of: impl Fn(u32) -> Vec<(DrawOptions, f32)>,
    ) -> Result<Bitmap> {
        self.gpu.faults.clone().guard(|| {
            let mut total_weight = 0.0;
            for number in 0..samples {
                let sample = (samples > 1).then_some(Sample { number, count: samples });
                for (options, weight) in draws_of(number) {
                    let kept_share = total_weight / (total_weight + weight);
                    total_weight += weight;
                    self.draw(&DrawOptions { sample, kept_share, ..options });
                    self.finish()?;
                }
                progress.advance(1)?;
            }
            self.gpu.read_back(&self.target().texture)()
        })
    }

    /// The last picture's light, before the tone curve. It is empty at low quality.
    pub fn linear_light(&self) -> Result<Vec<[f16; 4]>> {
        let mean = self.target().linear().map(|linear| &linear.mean);
        self.gpu.faults.guard(|| mean.map_or(Ok(Vec::new()), |mean| self.gpu.read_texels(mean)()))
    }

    /// Draws each pixel's normal, and its depth along the camera's axis. Low quality cannot do that.
    pub fn geometry(&mut self, options: &DrawOptions) -> Result<Vec<[f32; 4]>> {
        self.gpu.faults.clone().guard(|| {
            let target = RenderTarget::for_geometry(&self.gpu, self.target().size());
            let usual = std::mem::replace(&mut *self.streaming.app.world_mut().resource_mut(), target);
            self.draw(&DrawOptions { shows_geometry: true, ..options.clone() });
            let texels = self.gpu.read_texels(&self.target().texture);
            self.streaming.app.insert_resource::<RenderTarget>(usual);
            texels()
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
