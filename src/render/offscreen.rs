//! Finished pictures without a window.

use super::{Extras, Renderer, Target, studio::Studio};
use crate::{
    Error, Progress, Result,
    bitmap::Bitmap,
    gpu::Gpu,
    stream::{Request, Streamer, camera::Camera, grove::Grove, quality::Quality},
    world::{World, landscape::Landscape, scenery::View},
};
use std::sync::Arc;

/// The longest side of a picture in pixels.
pub const MAX_SIDE: u32 = 8192;

/// No camera is nearer the ground than this, in metres: the height of a person's eyes.
const EYE_HEIGHT: f64 = 1.7;

/// The lowest that a camera may be over `ground`. It wades, and does not dive.
pub fn lowest_eye(ground: f32, world: &World) -> f64 {
    f64::from(ground.max(world.sea.surface() - 1.0)) + EYE_HEIGHT
}

pub struct Offscreen {
    gpu: Gpu,
    renderer: Renderer,
    target: Target,
    streamer: Option<Streamer>,
}

impl Offscreen {
    pub fn new(size: [u32; 2]) -> Result<Self> {
        if size.iter().any(|side| !(1..=MAX_SIDE).contains(side)) {
            return Err(Error::Usage(format!("a picture's sides must be from 1 to {MAX_SIDE} pixels")));
        }
        let gpu = Gpu::headless()?;
        Ok(Self { renderer: Renderer::new(&gpu), target: Target::new(&gpu, size), streamer: None, gpu })
    }

    /// Builds all that is in `view`, then draws it.
    pub fn landscape(
        &mut self,
        world: &Arc<World>,
        view: &View,
        quality: Quality,
        extras: &Extras,
        progress: &Progress,
    ) -> Result<Bitmap> {
        let mut camera = Camera::of(view, self.target.aspect());
        let ground = Landscape::new(world)?.height_at(camera.position.x, camera.position.z);
        camera.position.y = camera.position.y.max(lowest_eye(ground, world));
        let request = Request::new(world.clone(), camera, quality);
        let streamer = self.streamer.get_or_insert_with(|| Streamer::new(&self.gpu, &request));
        streamer.accept(&request);
        while streamer.step(false) {
            progress.advance(0)?;
        }
        self.renderer.draw(&mut self.target, &streamer.picture(), world, &camera, extras);
        self.gpu.read_back(&self.target.texture)()
    }

    /// A species of `world` as the tree editor shows it.
    pub fn tree(&mut self, world: &World, studio: &Studio) -> Result<Bitmap> {
        self.renderer.draw_studio(
            &mut self.target,
            world,
            &Grove::default().regrown(&self.gpu, &world.forest),
            studio,
            0.0,
        );
        self.gpu.read_back(&self.target.texture)()
    }
}
