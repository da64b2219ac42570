//! Turns streaming's plain data into textures, buffers and bind groups. This runs on streaming's workers, and the plain
//! data is dropped as soon as the device has a copy.

use super::gpu::{DATA_FORMAT, Gpu, as_array, texture_descriptor};
use crate::streaming::{
    draw_data::{
        CoverData, GeometryData, HeightTexels, ImpostorQuads, MaterialMaps, MaterialTextures, MeshData, SunlightTexels,
        TexturePair,
    },
    upload::{Upload, UploadTarget, Uploader},
    uploaded::Uploaded,
};
use timberline_core::Result;
use timberline_models::tree::mesh::ModelMesh;
use wgpu::{BindingResource::TextureView, BufferUsages, TextureFormat};

/// Plain data that has a counterpart on the graphics device.
pub trait ToGpu {
    type OnGpu: Send + Sync + 'static;

    fn to_gpu(&self, gpu: &Gpu) -> Self::OnGpu;
}

impl<T: ToGpu> Upload<T> for Gpu {
    fn upload(&self, data: T) -> Uploaded<T> {
        Uploaded::new(data.to_gpu(self))
    }
}

impl UploadTarget for Gpu {
    fn check(&self) -> Result<()> {
        self.faults.check()
    }
}

impl Gpu {
    /// An uploader that sends streaming's data to this device.
    pub fn uploader(&self) -> Uploader {
        Uploader::new(self.clone())
    }
}

impl<T: ToGpu> Uploaded<T> {
    #[expect(clippy::expect_used, reason = "an app that draws always streams through `Gpu::uploader`")]
    pub(super) fn on_gpu(&self) -> &T::OnGpu {
        self.content().expect("the data should have been uploaded to the graphics device")
    }
}

/// A tile's [`GeometryData`] on the device.
pub struct GpuGeometry {
    heights: wgpu::TextureView,
    surface_map: wgpu::TextureView,
    water_map: wgpu::TextureView,
    road_map: wgpu::TextureView,
    pub lines: Option<wgpu::Buffer>,
    pub caves: Option<GpuMesh>,
    pub cliffs: Option<GpuMesh>,
    pub block_faces: Option<wgpu::Buffer>,
}

pub struct GpuMesh {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

impl GpuMesh {
    fn new(gpu: &Gpu, vertices: &[impl bytemuck::Pod], indices: &[u32]) -> Self {
        Self { vertices: gpu.buffer(vertices, BufferUsages::VERTEX), indices: gpu.buffer(indices, BufferUsages::INDEX) }
    }
}

/// Uploads one of a tile's maps. All empty maps share one blank texture.
fn tile_map(gpu: &Gpu, texels: &[impl bytemuck::Pod], format: TextureFormat) -> wgpu::TextureView {
    if texels.is_empty() { gpu.blank.clone() } else { gpu.square_texture(texels, format) }
}

fn optional_vertices(gpu: &Gpu, vertices: &[impl bytemuck::Pod]) -> Option<wgpu::Buffer> {
    (!vertices.is_empty()).then(|| gpu.buffer(vertices, BufferUsages::VERTEX))
}

fn optional_mesh(gpu: &Gpu, mesh: &MeshData<impl bytemuck::Pod>) -> Option<GpuMesh> {
    (!mesh.vertices.is_empty()).then(|| GpuMesh::new(gpu, &mesh.vertices, &mesh.indices))
}

impl ToGpu for GeometryData {
    type OnGpu = GpuGeometry;

    fn to_gpu(&self, gpu: &Gpu) -> GpuGeometry {
        let Self { heights, surface_map, water_map, road_map, lines, caves, cliffs, block_faces } = self;
        GpuGeometry {
            heights: match heights {
                HeightTexels::Dry(texels) | HeightTexels::BlockColumns(texels) => {
                    tile_map(gpu, texels, TextureFormat::Rg32Float)
                }
                HeightTexels::Wet(texels) => tile_map(gpu, texels, TextureFormat::Rgba32Float),
            },
            surface_map: tile_map(gpu, surface_map, DATA_FORMAT),
            water_map: tile_map(gpu, water_map, TextureFormat::Rgba16Float),
            road_map: tile_map(gpu, road_map, DATA_FORMAT),
            lines: optional_vertices(gpu, lines),
            caves: optional_mesh(gpu, caves),
            cliffs: optional_mesh(gpu, cliffs),
            block_faces: optional_vertices(gpu, block_faces),
        }
    }
}

impl ToGpu for CoverData {
    /// All of the tile's maps, in the order of `tile.wgsl`.
    type OnGpu = wgpu::BindGroup;

    fn to_gpu(&self, gpu: &Gpu) -> wgpu::BindGroup {
        let GpuGeometry { heights, surface_map, water_map, road_map, .. } = self.geometry.on_gpu();
        let canopy_map = &tile_map(gpu, &self.canopy_map, DATA_FORMAT);
        let paint_map = &tile_map(gpu, &self.paint_map, DATA_FORMAT);
        gpu.bind(&gpu.tile_layout, [heights, surface_map, canopy_map, paint_map, water_map, road_map].map(TextureView))
    }
}

impl ToGpu for MaterialMaps {
    type OnGpu = wgpu::BindGroup;

    fn to_gpu(&self, gpu: &Gpu) -> wgpu::BindGroup {
        gpu.bind(&gpu.material_layout, [TextureView(&gpu.square_layers(&self.texels, self.side, DATA_FORMAT))])
    }
}

impl ToGpu for MaterialTextures {
    type OnGpu = [wgpu::TextureView; 2];

    fn to_gpu(&self, gpu: &Gpu) -> Self::OnGpu {
        [&self.0.colour, &self.0.normal].map(|layers| gpu.array_texture(layers, DATA_FORMAT))
    }
}

impl ToGpu for ImpostorQuads {
    type OnGpu = wgpu::Buffer;

    fn to_gpu(&self, gpu: &Gpu) -> wgpu::Buffer {
        gpu.buffer(&self.0, BufferUsages::VERTEX)
    }
}

impl ToGpu for SunlightTexels {
    type OnGpu = wgpu::TextureView;

    fn to_gpu(&self, gpu: &Gpu) -> wgpu::TextureView {
        let descriptor = texture_descriptor([self.side, self.side, 3], DATA_FORMAT);
        as_array(&gpu.texture(descriptor, self.texels.as_flattened()))
    }
}

impl ToGpu for ModelMesh {
    type OnGpu = GpuMesh;

    fn to_gpu(&self, gpu: &Gpu) -> GpuMesh {
        GpuMesh::new(gpu, &self.vertices, self.triangles.as_flattened())
    }
}

impl ToGpu for TexturePair {
    type OnGpu = wgpu::BindGroup;

    fn to_gpu(&self, gpu: &Gpu) -> wgpu::BindGroup {
        let views = [&self.colour, &self.normal].map(|layers| gpu.array_texture(layers, DATA_FORMAT));
        gpu.bind(&gpu.pair_layout, views.iter().map(TextureView))
    }
}
