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

/// A clock that has given no time for this many frames in a row is not asked again.
const MAX_FAILURES: u32 = 3;

/// What the timer waits for. Each state but the first has the size in pixels of the frame that is being timed.
#[derive(Clone, Copy)]
enum Waiting {
    Nothing,
    Frame([u32; 2]),
    Timestamps([u32; 2]),
}

/// Times one frame at a time, with timestamp queries.
pub struct GpuTimer {
    stamps: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    waiting: Waiting,
    /// Whether what the timer waits for has happened.
    is_ready: Arc<AtomicBool>,
    failures: u32,
}

/// The ticks between two timestamps, or `None` if either was not written.
fn elapsed([start, end]: [u64; 2]) -> Option<u64> {
    end.checked_sub(start).filter(|ticks| start > 0 && *ticks > 0)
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
            waiting: Waiting::Nothing,
            is_ready: Arc::default(),
            failures: 0,
        })
    }

    /// Whether the clock gives times. If it does not, frames must be timed in some other way.
    pub fn works(&self) -> bool {
        self.failures < MAX_FAILURES
    }

    pub(super) fn is_free(&self) -> bool {
        matches!(self.waiting, Waiting::Nothing) && self.works()
    }

    /// The timestamps that a pass must write, if it is the first or the last of the frame.
    pub(super) fn stamps(&self, is_first: bool, is_last: bool) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        (is_first || is_last).then_some(wgpu::RenderPassTimestampWrites {
            query_set: &self.stamps,
            beginning_of_pass_write_index: is_first.then_some(0),
            end_of_pass_write_index: is_last.then_some(1),
        })
    }

    /// Call this after the last pass of a frame of `size` pixels.
    pub(super) fn stop(&mut self, encoder: &mut wgpu::CommandEncoder, size: [u32; 2]) {
        let is_ready = self.is_ready.clone();
        encoder.on_submitted_work_done(move || is_ready.store(true, SeqCst));
        self.waiting = Waiting::Frame(size);
    }

    /// Reads the timestamps back. This waits until their frame is done, because Apple's cards give zeros for those that
    /// are resolved in the same submission (wgpu's issue 9414).
    fn resolve(&mut self, gpu: &Gpu) {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(&self.stamps, 0..2, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, BYTES);
        let is_ready = self.is_ready.clone();
        let mapped = move |outcome: Result<(), _>| is_ready.store(outcome.is_ok(), SeqCst);
        encoder.map_buffer_on_submit(&self.readable, wgpu::MapMode::Read, .., mapped);
        gpu.queue.submit([encoder.finish()]);
    }

    /// Takes the size of the timed frame and its duration in seconds, once they are known. Call this in every frame.
    pub fn take(&mut self, gpu: &Gpu) -> Option<([u32; 2], f32)> {
        if !self.is_ready.swap(false, SeqCst) {
            return None;
        }
        match std::mem::replace(&mut self.waiting, Waiting::Nothing) {
            Waiting::Nothing => None,
            Waiting::Frame(size) => {
                self.resolve(gpu);
                self.waiting = Waiting::Timestamps(size);
                None
            }
            Waiting::Timestamps(size) => {
                let ticks = elapsed(bytemuck::pod_read_unaligned(&self.readable.get_mapped_range(..)));
                self.readable.unmap();
                self.failures = if ticks.is_some() { 0 } else { self.failures + 1 };
                Some((size, ticks? as f32 * gpu.queue.get_timestamp_period() * 1e-9))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::{gpu::adapters, target::RenderTarget};

    #[test]
    fn a_timestamp_of_zero_is_no_time() {
        assert_eq!([[0, 0], [0, 9], [9, 0], [9, 9], [5, 9]].map(elapsed), [None, None, None, None, Some(4)]);
    }

    #[test]
    #[ignore = "needs a graphics adapter"]
    fn a_frame_is_timed_in_a_later_submission() {
        let started = adapters::start(&[], wgpu::Features::TIMESTAMP_QUERY).unwrap();
        let gpu = Gpu::new(started.device, started.queue);
        let mut timer = GpuTimer::new(&gpu).expect("the adapter should have timestamps");
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        drop(RenderTarget::new(&gpu, [512, 512]).begin(&gpu, &mut encoder, 1, timer.stamps(true, true)));
        timer.stop(&mut encoder, [512, 512]);
        gpu.queue.submit([encoder.finish()]);
        let [first, second] = [(); 2].map(|()| gpu.finish().map(|()| timer.take(&gpu)).unwrap());
        assert!(first.is_none() && second.is_some_and(|(_, seconds)| seconds > 0.0) && timer.is_free());
    }
}
