//! Bind group 0, which every pipeline has: the frame's uniform, the samplers, and the textures that belong to no tile.

use super::{
    frame::FrameUniform,
    gpu::{self, DATA_FORMAT, FILTERED, Gpu, LIGHT_FORMAT, texture_descriptor, texture_slot},
    patterns,
};
use half::f16;
use std::sync::Arc;
use timberline_world::{
    clouds::{BILLOW_SIDE, BILLOWS},
    daylight::{Daylight, SKY_TABLE_SIZE},
};
use wgpu::BindingResource::{Sampler, TextureView};

pub struct FrameBindings {
    pub layout: wgpu::BindGroupLayout,
    /// Two samplers that repeat: one reads the nearest mip level, and the other blends two.
    bilinear: wgpu::Sampler,
    trilinear: wgpu::Sampler,
    clamped: wgpu::Sampler,
    /// Compares with the depth in a shadow map.
    comparing: wgpu::Sampler,
    patterns: wgpu::TextureView,
    billows: wgpu::TextureView,
    /// The table of the sky's colours, with the light that it was made from.
    sky: Option<(Arc<Daylight>, wgpu::TextureView)>,
}

/// The textures of bind group 0 that differ between passes or scenes.
#[derive(Clone, Copy)]
pub struct SceneTextures<'a> {
    pub sunlight: Option<&'a wgpu::TextureView>,
    pub shadows: &'a wgpu::TextureView,
    pub reflection: &'a wgpu::TextureView,
    /// The tones and the normals of the textures that the artist has chosen for the ground.
    pub materials: Option<&'a [wgpu::TextureView; 2]>,
    pub blends_mips: bool,
}

/// The slots in the order of `frame.wgsl`.
fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    use wgpu::{
        BindingType, SamplerBindingType,
        TextureViewDimension::{D2, D2Array, D3},
    };
    let uniform =
        BindingType::Buffer { ty: wgpu::BufferBindingType::Uniform, has_dynamic_offset: false, min_binding_size: None };
    let filtering = BindingType::Sampler(SamplerBindingType::Filtering);
    let comparing = BindingType::Sampler(SamplerBindingType::Comparison);
    let [layers, flat, volume] = [D2Array, D2, D3].map(|dimension| texture_slot(FILTERED, dimension));
    let depths = texture_slot(wgpu::TextureSampleType::Depth, D2Array);
    let slots = [uniform, filtering, filtering, comparing, layers, layers, depths, flat, layers, layers, flat, volume];
    gpu::layout(&gpu.device, &slots)
}

impl FrameBindings {
    pub fn new(gpu: &Gpu) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let clamped = wgpu::SamplerDescriptor { mag_filter: linear, min_filter: linear, ..Default::default() };
        let [address_mode_u, address_mode_v, address_mode_w] = [wgpu::AddressMode::Repeat; 3];
        let bilinear = wgpu::SamplerDescriptor { address_mode_u, address_mode_v, address_mode_w, ..clamped.clone() };
        let trilinear = wgpu::SamplerDescriptor { mipmap_filter: wgpu::MipmapFilterMode::Linear, ..bilinear.clone() };
        let comparing =
            wgpu::SamplerDescriptor { compare: Some(wgpu::CompareFunction::GreaterEqual), ..clamped.clone() };
        let [bilinear, trilinear, clamped, comparing] =
            [bilinear, trilinear, clamped, comparing].map(|descriptor| gpu.device.create_sampler(&descriptor));
        let volume = wgpu::TextureDescriptor {
            dimension: wgpu::TextureDimension::D3,
            ..texture_descriptor([BILLOW_SIDE; 3], wgpu::TextureFormat::R8Unorm)
        };
        Self {
            layout: layout(gpu),
            bilinear,
            trilinear,
            clamped,
            comparing,
            patterns: gpu.array_texture(&patterns::LAYERS, DATA_FORMAT),
            billows: gpu.texture(volume, &BILLOWS).create_view(&Default::default()),
            sky: None,
        }
    }

    /// Uploads the sky of `light`, unless that is there already.
    pub fn set_sky(&mut self, gpu: &Gpu, light: &Arc<Daylight>) {
        if self.sky.as_ref().is_some_and(|(uploaded, _)| Arc::ptr_eq(uploaded, light)) {
            return;
        }
        let texel = |colour: &glam::Vec3| colour.extend(1.0).to_array().map(|value| f16::from_f32(value).to_bits());
        let texels: Vec<_> = light.sky.iter().map(texel).collect();
        let descriptor = texture_descriptor([SKY_TABLE_SIZE[0], SKY_TABLE_SIZE[1], 1], LIGHT_FORMAT);
        let table = gpu.texture(descriptor, bytemuck::cast_slice(&texels));
        self.sky = Some((light.clone(), table.create_view(&Default::default())));
    }

    pub fn bind(&self, gpu: &Gpu, frame: &FrameUniform, scene: SceneTextures) -> wgpu::BindGroup {
        let uniform = gpu.buffer(&[*frame], wgpu::BufferUsages::UNIFORM);
        let repeating = if scene.blends_mips { &self.trilinear } else { &self.bilinear };
        let samplers = [repeating, &self.clamped, &self.comparing].map(Sampler);
        let [tones, normals] = scene.materials.map_or([&self.patterns; 2], |views| views.each_ref());
        let sunlight = scene.sunlight.unwrap_or(&self.patterns);
        let sky = self.sky.as_ref().map_or(&gpu.blank, |(_, table)| table);
        let textures = [&self.patterns, sunlight, scene.shadows, scene.reflection, tones, normals, sky, &self.billows];
        gpu.bind(
            &self.layout,
            [uniform.as_entire_binding()].into_iter().chain(samplers).chain(textures.map(TextureView)),
        )
    }
}
