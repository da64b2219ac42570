//! The texture that a scene is drawn into, with the buffers that drawing needs.

use super::gpu::{COLOUR_FORMAT, DEPTH_FORMAT, GEOMETRY_FORMAT, Gpu, LIGHT_FORMAT, texture_descriptor};
use wgpu::{StoreOp, TextureUsages as Usage};

/// The longest side of a target in pixels.
pub const MAX_SIDE: u32 = 8192;

/// The finished picture, and what it is made in.
#[derive(bevy::prelude::Resource)]
pub struct RenderTarget {
    pub texture: wgpu::Texture,
    buffers: Option<Buffers>,
}

struct Buffers {
    samples: u32,
    depth: wgpu::TextureView,
    linear: Option<LinearBuffers>,
}

/// With several samples per pixel, the scene is drawn as linear light, and is finished in passes of its own.
#[derive(Clone)]
pub struct LinearBuffers {
    multisampled: wgpu::TextureView,
    pub scene: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    /// The mean of a refined picture's samples so far, before the tone curve.
    pub mean: wgpu::Texture,
}

fn texture(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    sample_count: u32,
    usage: Usage,
) -> wgpu::Texture {
    let plain = texture_descriptor([width as usize, height as usize, 1], format);
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        usage: usage | Usage::RENDER_ATTACHMENT,
        sample_count,
        ..plain
    })
}

pub(super) fn view_of(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}

impl Buffers {
    fn new(gpu: &Gpu, size: [u32; 2], samples: u32) -> Self {
        let buffer = |format, samples, usage| view_of(&texture(gpu, size, format, samples, usage));
        // Nothing reads a transient buffer after its pass, so a tile-based graphics card need give it no memory.
        let depth = buffer(DEPTH_FORMAT, samples, if samples > 1 { Usage::TEXTURE_BINDING } else { Usage::TRANSIENT });
        let linear = (samples > 1).then(|| LinearBuffers {
            multisampled: buffer(LIGHT_FORMAT, samples, Usage::TRANSIENT),
            scene: buffer(LIGHT_FORMAT, 1, Usage::TEXTURE_BINDING),
            depth: depth.clone(),
            mean: texture(gpu, size, LIGHT_FORMAT, 1, Usage::TEXTURE_BINDING | Usage::COPY_SRC),
        });
        Self { samples, depth, linear }
    }
}

impl RenderTarget {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        Self { texture: texture(gpu, size, COLOUR_FORMAT, 1, Usage::TEXTURE_BINDING | Usage::COPY_SRC), buffers: None }
    }

    /// A target for normals and depths, which is drawn with
    /// [`DrawOptions::shows_geometry`](super::renderer::DrawOptions).
    pub fn for_geometry(gpu: &Gpu, size: [u32; 2]) -> Self {
        Self { texture: texture(gpu, size, GEOMETRY_FORMAT, 1, Usage::COPY_SRC), buffers: None }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }

    pub fn aspect(&self) -> f32 {
        self.texture.width() as f32 / self.texture.height() as f32
    }

    /// The buffers of the last frame, if that had several samples per pixel.
    pub fn linear(&self) -> Option<&LinearBuffers> {
        self.buffers.as_ref()?.linear.as_ref()
    }

    /// Begins the pass that draws the scene.
    pub(super) fn begin<'a>(
        &mut self,
        gpu: &Gpu,
        encoder: &'a mut wgpu::CommandEncoder,
        samples: u32,
        stamps: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        let size = self.size();
        self.buffers.take_if(|buffers| buffers.samples != samples);
        let Buffers { depth, linear, .. } = self.buffers.get_or_insert_with(|| Buffers::new(gpu, size, samples));
        let finished = view_of(&self.texture);
        let [colour_store, depth_store] =
            if linear.is_some() { [StoreOp::Discard, StoreOp::Store] } else { [StoreOp::Store, StoreOp::Discard] };
        let colour = wgpu::RenderPassColorAttachment {
            view: linear.as_ref().map_or(&finished, |linear| &linear.multisampled),
            depth_slice: None,
            resolve_target: linear.as_ref().map(|linear| &linear.scene),
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: colour_store },
        };
        begin_pass(encoder, &[Some(colour)], Some((depth, depth_store)), stamps)
    }
}

/// Begins a pass that draws a shadow map.
pub(super) fn begin_shadow_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    depth: &wgpu::TextureView,
    stamps: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    begin_pass(encoder, &[], Some((depth, StoreOp::Store)), stamps)
}

/// Begins a pass without depth. Unless it `keeps` what `view` holds, it clears that.
pub(super) fn begin_flat_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    keeps: bool,
    stamps: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    let load = if keeps { wgpu::LoadOp::Load } else { wgpu::LoadOp::Clear(wgpu::Color::BLACK) };
    let ops = wgpu::Operations { load, store: StoreOp::Store };
    begin_pass(
        encoder,
        &[Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })],
        None,
        stamps,
    )
}

fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color_attachments: &[Option<wgpu::RenderPassColorAttachment>],
    depth: Option<(&wgpu::TextureView, StoreOp)>,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    let attachment = |(view, store)| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store }),
        stencil_ops: None,
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments,
        depth_stencil_attachment: depth.map(attachment),
        timestamp_writes,
        ..Default::default()
    })
}
