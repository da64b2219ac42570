//! Measures how long the graphics card takes over a frame, by the card's own clock. The time between frames would not
//! tell, since it includes waits for the screen and for the processor.

use super::gpu::Gpu;
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::SeqCst},
};
use wgpu::BufferUsages as Usage;

/// The size of the two timestamps, for the start and the end.
const BYTES: u64 = 16;

/// Times one frame at a time, with timestamp queries.
pub struct GpuTimer {
    stamps: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    /// The size in pixels of the frame that is being timed.
    timing: Option<[u32; 2]>,
    is_ready: Arc<AtomicBool>,
}

impl GpuTimer {
    /// Returns `None` if the device has no timestamp queries.
    pub(super) fn new(gpu: &Gpu) -> Option<Self> {
        let buffer = |usage| {
            gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: BYTES,
                usage,
                mapped_at_creation: false,
            })
        };
        let stamps = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            stamps: gpu.device.create_query_set(&stamps),
            resolved: buffer(Usage::QUERY_RESOLVE | Usage::COPY_SRC),
            readable: buffer(Usage::MAP_READ | Usage::COPY_DST),
            timing: None,
            is_ready: Arc::default(),
        })
    }

    pub(super) fn is_free(&self) -> bool {
        self.timing.is_none()
    }

    /// The timestamps that a pass must write, if it is the first or the last of the frame.
    pub(super) fn stamps(&self, is_first: bool, is_last: bool) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        (is_first || is_last).then_some(wgpu::RenderPassTimestampWrites {
            query_set: &self.stamps,
            beginning_of_pass_write_index: is_first.then_some(0),
            end_of_pass_write_index: is_last.then_some(1),
        })
    }

    /// Starts to read the timestamps back. Call this after the last pass of a frame of `size` pixels.
    pub(super) fn stop(&mut self, encoder: &mut wgpu::CommandEncoder, size: [u32; 2]) {
        encoder.resolve_query_set(&self.stamps, 0..2, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, BYTES);
        let is_ready = self.is_ready.clone();
        let mapped = move |outcome: Result<(), _>| is_ready.store(outcome.is_ok(), SeqCst);
        encoder.map_buffer_on_submit(&self.readable, wgpu::MapMode::Read, .., mapped);
        self.timing = Some(size);
    }

    /// Takes the size of the timed frame and its duration in seconds, once they are known.
    pub fn take(&mut self, gpu: &Gpu) -> Option<([u32; 2], f32)> {
        if !self.is_ready.swap(false, SeqCst) {
            return None;
        }
        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&self.readable.get_mapped_range(..));
        self.readable.unmap();
        let size = self.timing.take()?;
        let nanoseconds = end.checked_sub(start)? as f32 * gpu.queue.get_timestamp_period();
        Some((size, nanoseconds * 1e-9))
    }
}
