//! A list of draws. What to draw is decided first, and is then recorded into a render pass in one place.

use super::{
    gpu::Gpu,
    pipeline_cache::Pipelines,
    pipelines::{InstanceData, PipelineKey},
};
use std::ops::Range;

/// One draw call, without its instances.
pub struct Draw<'a> {
    pub pipeline: PipelineKey,
    /// The bind groups 1 and 2. Group 0 is the frame's.
    pub groups: [Option<&'a wgpu::BindGroup>; 2],
    /// Bind group 3, which only the ground and its grass have.
    pub materials: Option<&'a wgpu::BindGroup>,
    pub vertices: Option<&'a wgpu::Buffer>,
    pub indices: Option<&'a wgpu::Buffer>,
    /// The range of the indices, or of the vertices if there are no indices.
    pub range: Range<u32>,
}

impl Draw<'_> {
    /// A draw that needs no buffers.
    pub fn without_buffers(pipeline: PipelineKey, vertices: u32) -> Self {
        Self { pipeline, groups: [None; 2], materials: None, vertices: None, indices: None, range: 0..vertices }
    }
}

#[derive(Default)]
pub struct DrawList<'a> {
    /// Each draw, with its range of `instances`.
    draws: Vec<(Draw<'a>, Range<u32>)>,
    instances: Vec<InstanceData>,
    /// The number of trees, for the statistics.
    pub trees: usize,
}

impl<'a> DrawList<'a> {
    /// Adds a draw, unless it would draw nothing.
    pub fn add(&mut self, draw: Draw<'a>, instances: &[InstanceData]) {
        if !instances.is_empty() && !draw.range.is_empty() {
            let first = self.instances.len() as u32;
            self.instances.extend(instances);
            self.draws.push((draw, first..self.instances.len() as u32));
        }
    }

    /// Adds a strip of sky or open sea between two heights of the picture, which run from -1 at its foot to 1 at its
    /// top.
    pub fn add_background(&mut self, pipeline: PipelineKey, bottom: f32, top: f32) {
        self.add(Draw::without_buffers(pipeline, 6), &[[glam::Vec4::new(bottom, top, 0.0, 0.0); 3]]);
    }

    pub fn calls(&self) -> usize {
        self.draws.len()
    }

    pub fn triangles(&self) -> usize {
        self.draws
            .iter()
            .filter(|(draw, _)| draw.pipeline != PipelineKey::Lines)
            .map(|(draw, instances)| draw.range.len() / 3 * instances.len())
            .sum()
    }

    /// Records the draws in order, and sets only the pipelines and buffers that differ from the draw before.
    pub fn record(&self, gpu: &Gpu, pipelines: &mut Pipelines, samples: u32, pass: &mut wgpu::RenderPass) {
        pass.set_vertex_buffer(0, gpu.buffer(&self.instances, wgpu::BufferUsages::VERTEX).slice(..));
        let mut last: Option<&Draw> = None;
        for (draw, instances) in &self.draws {
            if last.is_none_or(|last| last.pipeline != draw.pipeline) {
                pass.set_pipeline(&pipelines.get(draw.pipeline, samples));
            }
            for (group, number) in draw.groups.iter().zip(1..).filter(|(group, _)| group.is_some()) {
                pass.set_bind_group(number, *group, &[]);
            }
            if draw.pipeline.reads_materials() {
                pass.set_bind_group(3, draw.materials.unwrap_or(&gpu.no_materials), &[]);
            }
            if let Some(vertices) = draw.vertices.filter(|_| last.is_none_or(|last| last.vertices != draw.vertices)) {
                pass.set_vertex_buffer(1, vertices.slice(..));
            }
            if let Some(indices) = draw.indices.filter(|_| last.is_none_or(|last| last.indices != draw.indices)) {
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            }
            match draw.indices {
                Some(_) => pass.draw_indexed(draw.range.clone(), 0, instances.clone()),
                None => pass.draw(draw.range.clone(), instances.clone()),
            }
            last = Some(draw);
        }
    }
}
