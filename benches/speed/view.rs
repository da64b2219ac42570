//! Measures the time from an edit to a rebuilt view, on two threads and with the uploads. `timberline --benchmark`
//! measures frames.

use crate::{median, report, report_at_most, time_once};
use std::sync::Arc;
use timberline::{
    Progress, World,
    internal::{
        Camera, DrawOptions, Gpu, Headless, Offscreen, Quality, ShownWorld, StreamSettings, TileMesh, saved_view,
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

fn edits(gpu: &Gpu, quality: Quality) {
    let mut world = World::preset("default").unwrap();
    let mut streaming = Headless::new(gpu.uploader(), StreamSettings { quality, threads: 2, ..Default::default() });
    show(&mut streaming, &world);
    settle(&mut streaming);
    // Makes an edit, and returns the milliseconds to the coarse view and to the full one.
    let mut edit = |streaming: &mut Headless, path: &str, value: f32| {
        world.set(path, &value.to_string()).unwrap();
        show(streaming, &world);
        flush_uploads(gpu);
        let coarse = time_once(|| wait_for_coarse_view(streaming));
        (coarse, coarse + time_once(|| settle(streaming)))
    };
    let (coarse, full) =
        (0..11).map(|step| edit(&mut streaming, "terrain.layers.0.height", 1101.0 + step as f32)).unzip();
    report_at_most(&format!("Edit to coarse view, {quality:?}"), median(coarse), 16.0, "ms");
    report_at_most(&format!("Edit to full view, {quality:?}"), median(full), 250.0, "ms");

    let before = meshes(&mut streaming);
    for (path, value) in [("sun.time", 9.0), ("sea.level", -3.0), ("surface.rock.strata", 0.9)] {
        edit(&mut streaming, path, value);
    }
    let is_new = |mesh: &&TileMesh| !before.iter().any(|old| Arc::ptr_eq(&old.geometry, &mesh.geometry));
    let rebuilt = meshes(&mut streaming).iter().filter(is_new).count();
    report_at_most(&format!("Sun, sea level and colour, {quality:?}"), rebuilt as f64, 0.0, "tiles");

    let regrow = |step| edit(&mut streaming, "forest.species.0.tree.trunk.height", 20.0 + step as f32).1;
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
