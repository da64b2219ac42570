//! The texture that a scene is drawn into, with the buffers that drawing needs.

use super::{
    gpu::{COLOUR_FORMAT, Gpu, texture_descriptor},
    pipelines::DEPTH_FORMAT,
};
use wgpu::{StoreOp, TextureUsages as Usage};

/// The longest side of a picture in pixels.
pub const MAX_SIDE: u32 = 8192;

/// A colour texture, with its depth and multisample buffers.
#[derive(bevy::prelude::Resource)]
pub struct RenderTarget {
    pub texture: wgpu::Texture,
    /// The number of samples per pixel, the depth buffer, and the multisampled colour buffer if there are several
    /// samples.
    buffers: Option<(u32, wgpu::TextureView, Option<wgpu::TextureView>)>,
}

impl RenderTarget {
    pub fn new(gpu: &Gpu, [width, height]: [u32; 2]) -> Self {
        let usage = Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | Usage::COPY_SRC;
        let descriptor = wgpu::TextureDescriptor {
            usage,
            ..texture_descriptor([width as usize, height as usize, 1], COLOUR_FORMAT)
        };
        Self { texture: gpu.device.create_texture(&descriptor), buffers: None }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }

    pub fn aspect(&self) -> f32 {
        self.texture.width() as f32 / self.texture.height() as f32
    }

    /// Begins a pass that clears the target and draws into it.
    pub(super) fn begin<'a>(
        &mut self,
        gpu: &Gpu,
        encoder: &'a mut wgpu::CommandEncoder,
        samples: u32,
        stamps: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        let [width, height] = self.size().map(|side| side as usize);
        let buffer = |format| {
            let descriptor = wgpu::TextureDescriptor {
                // Nothing reads these buffers after the pass, so a tile-based graphics card need give them no memory.
                usage: Usage::RENDER_ATTACHMENT | Usage::TRANSIENT,
                sample_count: samples,
                ..texture_descriptor([width, height, 1], format)
            };
            gpu.device.create_texture(&descriptor).create_view(&Default::default())
        };
        self.buffers.take_if(|buffers| buffers.0 != samples);
        let (_, depth, multisampled) = self
            .buffers
            .get_or_insert_with(|| (samples, buffer(DEPTH_FORMAT), (samples > 1).then(|| buffer(COLOUR_FORMAT))));
        let view = self.texture.create_view(&Default::default());
        let store = if multisampled.is_some() { StoreOp::Discard } else { StoreOp::Store };
        let colour = wgpu::RenderPassColorAttachment {
            view: multisampled.as_ref().unwrap_or(&view),
            depth_slice: None,
            resolve_target: multisampled.as_ref().map(|_| &view),
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store },
        };
        begin_pass(encoder, Some(colour), depth, stamps)
    }
}

/// Begins a render pass. Its depth is stored only if it has no `colour`, and so draws a shadow map.
pub(super) fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colour: Option<wgpu::RenderPassColorAttachment>,
    depth: &wgpu::TextureView,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    let store = if colour.is_some() { StoreOp::Discard } else { StoreOp::Store };
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store });
    let colours = [colour];
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: if colours[0].is_some() { &colours } else { &[] },
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops,
            stencil_ops: None,
        }),
        timestamp_writes,
        ..Default::default()
    })
}
