//! Streams a view on two threads and with the uploads, and measures the edits that leave its land alone.
//! `timberline --benchmark` measures frames.

use crate::{median, report, report_at_most, time_once};
use std::{sync::Arc, time::Duration};
use timberline::{
    Progress, World,
    internal::{
        Backlog, Camera, Dragging, DrawOptions, Gpu, Headless, Offscreen, Quality, ShownWorld, StreamSettings,
        TileMesh, saved_view,
    },
};

/// Sets the world that the next frames build, as seen from its saved view.
pub fn show(streaming: &mut Headless, world: &World) {
    streaming.show(Arc::new(world.clone()), Camera::from_view(saved_view(world), 16.0 / 9.0));
}

/// Builds all that is in view.
pub fn settle(streaming: &mut Headless) {
    streaming.settle(&Progress::default()).unwrap();
}

/// Runs frames until one shows the last edit.
pub fn wait_for_coarse_view(streaming: &mut Headless) {
    let shown = |streaming: &Headless| streaming.app.world().resource::<ShownWorld>().0.clone();
    let before = shown(streaming);
    streaming.app.update();
    while Arc::ptr_eq(&before, &shown(streaming)) {
        streaming.wait();
        streaming.app.update();
    }
}

/// Submits the uploads that are waiting, as a drawn frame would, so that they do not count toward the next measurement.
pub fn flush_uploads(gpu: &Gpu) {
    gpu.queue.submit([]);
    gpu.finish().unwrap();
}

pub fn meshes(streaming: &mut Headless) -> Vec<TileMesh> {
    let entities = streaming.app.world_mut();
    entities.query::<&TileMesh>().iter(entities).cloned().collect()
}

/// A streamed world that can be edited.
pub struct EditedWorld {
    pub world: World,
    pub streaming: Headless,
    gpu: Gpu,
}

impl EditedWorld {
    pub fn new(gpu: &Gpu, preset: &str) -> Self {
        let world = World::preset(preset).unwrap();
        let settings = StreamSettings { quality: Quality::Medium, threads: 2, ..Default::default() };
        let mut streaming = Headless::new(gpu.uploader(), settings);
        show(&mut streaming, &world);
        settle(&mut streaming);
        Self { world, streaming, gpu: gpu.clone() }
    }

    /// Makes an edit, and returns the milliseconds to the coarse view and to full detail in the picture. `held` means
    /// that a slider is still held.
    pub fn edit(&mut self, path: &str, value: f32, held: bool) -> [f64; 2] {
        self.world.set(path, &value.to_string()).unwrap();
        show(&mut self.streaming, &self.world);
        self.wait(held)
    }

    /// Lets go of a slider that has been resting. Returns `None` if the view was no preview, and so stays as it is.
    pub fn let_go(&mut self) -> Option<[f64; 2]> {
        let is_preview = self.streaming.app.world().resource::<ShownWorld>().landscape.terrain.is_preview();
        is_preview.then(|| self.wait(false))
    }

    fn wait(&mut self, held: bool) -> [f64; 2] {
        /// The time between frames, as on a fast screen.
        const FRAME: Duration = Duration::from_millis(4);
        let streaming = &mut self.streaming;
        streaming.app.insert_resource(Dragging(held));
        flush_uploads(&self.gpu);
        let coarse = time_once(|| wait_for_coarse_view(streaming));
        let detail = time_once(|| {
            while streaming.app.world().resource::<Backlog>().in_picture > 0 {
                std::thread::sleep(FRAME);
                streaming.app.update();
            }
        });
        settle(streaming);
        [coarse, coarse + detail]
    }
}

fn edits(gpu: &Gpu, quality: Quality) {
    let mut world = World::preset("default").unwrap();
    let mut streaming = Headless::new(gpu.uploader(), StreamSettings { quality, threads: 2, ..Default::default() });
    show(&mut streaming, &world);
    settle(&mut streaming);
    // Makes an edit, and returns the milliseconds to the full view.
    let mut edit = |streaming: &mut Headless, path: &str, value: f32| {
        world.set(path, &value.to_string()).unwrap();
        show(streaming, &world);
        flush_uploads(gpu);
        time_once(|| settle(streaming))
    };
    let before = meshes(&mut streaming);
    for (path, value) in [("sun.time", 9.0), ("sea.level", -3.0), ("surface.rock.strata", 0.9)] {
        edit(&mut streaming, path, value);
    }
    let is_new = |mesh: &&TileMesh| !before.iter().any(|old| Arc::ptr_eq(&old.geometry, &mesh.geometry));
    let rebuilt = meshes(&mut streaming).iter().filter(is_new).count();
    report_at_most(&format!("Sun, sea level and colour, {quality:?}"), rebuilt as f64, 0.0, "tiles");

    let regrow = |step| edit(&mut streaming, "forest.species.0.tree.trunk.height", 20.0 + step as f32);
    println!("{:<52}{:.0} ms", format!("Regrowing a species, {quality:?}"), median((0..5).map(regrow).collect()));
}

fn dense_forest() {
    let mut world = World::preset("hills").unwrap();
    world.set("forest.coverage", "1").unwrap();
    world.set("forest.cell_size", "7").unwrap();
    let mut offscreen = Offscreen::at_quality([320, 180], Quality::High).unwrap();
    show(&mut offscreen.streaming, &world);
    settle(&mut offscreen.streaming);
    let stats = offscreen.draw(&DrawOptions::default());
    // A software adapter takes longer over this frame than wgpu waits when a device is dropped.
    offscreen.finish().unwrap();
    report(
        "Trees in view in a dense forest, High",
        format!("{} in {} draw calls", stats.trees, stats.draw_calls),
        "200000".into(),
        stats.trees >= 200_000,
    );
}

pub fn run() {
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("The view was not measured: {cause}"),
    };
    for quality in Quality::ALL {
        edits(&gpu, quality);
    }
    dense_forest();
}
