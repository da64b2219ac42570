//! Meshes of plain coloured lines and triangles, for overlays and the tree editor.

use super::{
    gpu::Gpu,
    list::{Draw, DrawList},
    pipelines::{OverlayVertex, PipelineKey},
};
use glam::{Vec3, Vec4};

/// A list of lines or triangles on the device.
#[derive(PartialEq)]
pub struct OverlayMesh {
    buffer: wgpu::Buffer,
    count: u32,
}

impl OverlayMesh {
    /// Takes two points for each line, or three for each triangle, and one sRGB colour.
    pub fn new(gpu: &Gpu, points: impl Iterator<Item = Vec3>, [red, green, blue]: [u8; 3]) -> Self {
        let marks: Vec<_> =
            points.map(|position| OverlayVertex { position, colour: [red, green, blue, 255] }).collect();
        Self { buffer: gpu.buffer(&marks, wgpu::BufferUsages::VERTEX), count: marks.len() as u32 }
    }

    /// Makes lines along the edges of a mesh.
    pub fn wireframe(gpu: &Gpu, triangles: impl Iterator<Item = [Vec3; 3]>, colour: [u8; 3]) -> Self {
        Self::new(gpu, triangles.flat_map(|[a, b, c]| [a, b, b, c, c, a]), colour)
    }

    /// Lists the mesh at `origin`, from the camera, rotated by `turn` radians. It is drawn nearer by the share `lift`
    /// of its distance.
    pub fn list<'a>(&'a self, list: &mut DrawList<'a>, pipeline: PipelineKey, origin: Vec3, turn: f32, lift: f32) {
        let draw = Draw { vertices: Some(&self.buffer), ..Draw::without_buffers(pipeline, self.count) };
        list.add(draw, &[[origin.extend(lift), Vec4::new(turn.sin(), turn.cos(), 0.0, 0.0), Vec4::ZERO]]);
    }
}
