//! From an edit to a rebuilt view, on two threads, uploads included. `timberline --benchmark` measures frames.

use crate::{at_most, median, once, report};
use std::sync::Arc;
use timberline::{
    World,
    internal::{Camera, Extras, Gpu, Quality, Renderer, Request, Streamer, Target, saved_view},
};

fn settled(gpu: &Gpu, world: &World, quality: Quality) -> (Streamer, Request) {
    let request = Request::new(Arc::new(world.clone()), Camera::of(saved_view(world), 16.0 / 9.0), quality);
    let mut streamer = Streamer::new(gpu, &request);
    streamer.settle();
    (streamer, request)
}

fn edits(gpu: &Gpu, quality: Quality) {
    let mut world = World::preset("default").unwrap();
    let (mut streamer, mut request) = settled(gpu, &world, quality);
    let mut edit = |path: &str, value: f32| {
        world.set(path, &value.to_string()).unwrap();
        request.world = Arc::new(world.clone());
        // A frame would have sent the last uploads on.
        gpu.queue.submit([]);
        gpu.finish().unwrap();
        let (before, coarse) = (streamer.reliefs_built, once(|| streamer.accept(&request)));
        ((coarse, coarse + once(|| streamer.settle())), streamer.reliefs_built - before)
    };
    let (coarse, full) = (0..11).map(|step| edit("terrain.layers.0.height", 1101.0 + step as f32).0).unzip();
    at_most(&format!("Edit to coarse view, {quality:?}"), median(coarse), 16.0, "ms");
    at_most(&format!("Edit to full view, {quality:?}"), median(full), 250.0, "ms");
    let rebuilt: usize = [("sun.time", 9.0), ("sea.level", -3.0), ("surface.rock.strata", 0.9)]
        .map(|(path, value)| edit(path, value).1)
        .iter()
        .sum();
    at_most(&format!("Sun, sea level and colour, {quality:?}"), rebuilt as f64, 0.0, "tiles");
    println!(
        "{:<52}{:.0} ms",
        format!("Regrowing a species, {quality:?}"),
        median((0..5).map(|step| edit("forest.species.0.tree.trunk.height", 20.0 + step as f32).0.1).collect())
    );
}

pub fn run() {
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("The view was not measured: {cause}"),
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap()
        .install(|| Quality::ALL.into_iter().for_each(|quality| edits(&gpu, quality)));

    let mut world = World::preset("hills").unwrap();
    [("forest.coverage", "1"), ("forest.cell_size", "7")]
        .into_iter()
        .for_each(|(path, value)| world.set(path, value).unwrap());
    let (streamer, request) = settled(&gpu, &world, Quality::High);
    let stats = Renderer::new(&gpu).draw(
        &mut Target::new(&gpu, [320, 180]),
        &streamer.picture(),
        &world,
        &request.camera,
        &Extras::default(),
    );
    gpu.finish().unwrap();
    report(
        "Trees in view in a dense forest, High",
        format!("{} in {} draw calls", stats.trees, stats.draw_calls),
        "200000".into(),
        stats.trees >= 200_000,
    );
}
