//! The render pipelines that are compiled so far. A card's driver may take many frames over one, so the editor compiles
//! those that it is likely to need next in the background.

use super::{
    gpu::Gpu,
    pipelines::{PipelineCompiler, PipelineKey},
};
use std::{
    collections::{HashMap, HashSet},
    sync::{
        Arc, Mutex, MutexGuard,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc,
    },
    thread::JoinHandle,
};
use timberline_core::locking::lock;

/// A pipeline's key, and its samples per pixel.
type Variant = (PipelineKey, u32);

struct Shared {
    compiler: PipelineCompiler,
    compiled: Mutex<HashMap<Variant, wgpu::RenderPipeline>>,
    is_closing: AtomicBool,
}

impl Shared {
    fn compiled(&self) -> MutexGuard<'_, HashMap<Variant, wgpu::RenderPipeline>> {
        lock(&self.compiled)
    }

    fn get(&self, variant: Variant) -> wgpu::RenderPipeline {
        let known = self.compiled().get(&variant).cloned();
        known.unwrap_or_else(|| {
            let pipeline = self.compiler.compile(variant.0, variant.1);
            self.compiled().entry(variant).or_insert(pipeline).clone()
        })
    }
}

pub struct Pipelines {
    shared: Arc<Shared>,
    /// The variants that have been drawn with.
    used: HashSet<Variant>,
    /// The queue of the thread that compiles ahead, if there is one.
    warming: Option<(mpsc::Sender<Variant>, JoinHandle<()>)>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, frame_layout: &wgpu::BindGroupLayout) -> Self {
        let compiler = PipelineCompiler::new(gpu, frame_layout);
        let shared = Shared { compiler, compiled: Mutex::default(), is_closing: AtomicBool::new(false) };
        Self { shared: Arc::new(shared), used: HashSet::new(), warming: None }
    }

    /// From now on, the first draw with a pipeline has its [`PipelineKey::likely_next`] compiled in the background.
    pub fn start_warming(&mut self) {
        let (queue, variants) = mpsc::channel();
        let shared = self.shared.clone();
        let warm = move || {
            for variant in variants.iter().take_while(|_| !shared.is_closing.load(Relaxed)) {
                shared.get(variant);
            }
        };
        self.warming = std::thread::Builder::new().spawn(warm).ok().map(|thread| (queue, thread));
    }

    pub fn get(&mut self, key: PipelineKey, samples: u32) -> wgpu::RenderPipeline {
        let pipeline = self.shared.get((key, samples));
        if let Some((queue, _)) = self.warming.as_ref().filter(|_| self.used.insert((key, samples))) {
            key.likely_next().into_iter().for_each(|next| _ = queue.send((next, samples)));
        }
        pipeline
    }

    #[cfg(test)]
    pub fn is_compiled(&self, key: PipelineKey, samples: u32) -> bool {
        self.shared.compiled().contains_key(&(key, samples))
    }
}

/// A driver may crash if the process ends while it compiles.
impl Drop for Pipelines {
    fn drop(&mut self) {
        self.shared.is_closing.store(true, Relaxed);
        if let Some((queue, thread)) = self.warming.take() {
            drop(queue);
            _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::{frame_bindings::FrameBindings, pipelines::GroundFeatures};
    use std::time::{Duration, Instant};

    #[test]
    #[ignore = "needs a graphics adapter"]
    fn drawing_the_ground_warms_the_variant_that_a_brush_needs() {
        let gpu = Gpu::headless().unwrap();
        let mut pipelines = Pipelines::new(&gpu, &FrameBindings::new(&gpu).layout);
        pipelines.start_warming();
        pipelines.get(PipelineKey::Ground(GroundFeatures::default()), 1);
        let start = Instant::now();
        while !pipelines.is_compiled(PipelineKey::Ground(GroundFeatures { marked: true, ..Default::default() }), 1) {
            assert!(start.elapsed() < Duration::from_secs(120));
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
