//! Measures the views of `valleys` and `cabin` against that of `alpine`, on two threads. The worlds take turns, so that
//! a busy moment slows both.

use crate::{
    median, report, time_once,
    view::{EditedWorld, meshes, settle, show},
};
use timberline::{
    World,
    internal::{DrawOptions, Gpu, Offscreen, Quality},
};

const ROUNDS: usize = 7;

/// Reports the medians of pairs of times. The target is that the first is at most `most` times the second.
fn compare(name: &str, peer: &str, times: impl Iterator<Item = [f64; 2]>, most: f64) {
    let (valleys, alpine) = times.map(|[valleys, alpine]| (valleys, alpine)).unzip();
    let [valleys, alpine] = [valleys, alpine].map(median);
    let measured = format!("{valleys:.0} ms, {peer} {alpine:.0} ms: {:.2} times that", valleys / alpine);
    report(name, measured, format!("{most:.2} times"), valleys <= most * alpine);
}

/// Times a frame of `preset`, whose target is `least_rate` times the frame rate of `alpine`.
fn frames(preset: &str, least_rate: f64) {
    let mut views = [preset, "alpine"].map(|preset| {
        let mut offscreen = Offscreen::at_quality([1280, 720], Quality::Low).unwrap();
        show(&mut offscreen.streaming, &World::preset(preset).unwrap());
        settle(&mut offscreen.streaming);
        offscreen
    });
    let frame = |offscreen: &mut Offscreen, time: f32| {
        offscreen.draw(&DrawOptions { time, ..DrawOptions::default() });
        offscreen.streaming.app.world().resource::<Gpu>().finish().unwrap();
    };
    let times = (0..3 * ROUNDS).map(|round| views.each_mut().map(|view| time_once(|| frame(view, round as f32))));
    compare(&format!("A frame of {preset}, Low"), "alpine", times, 1.0 / least_rate);
}

pub fn run() {
    if let Err(cause) = Gpu::headless() {
        return println!("The view was not measured: {cause}");
    }
    frames("valleys", 0.85);
}

/// Times the finished tiles of `summits` against those of `valleys`, by the views that they make up.
pub fn summits() {
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("The view was not measured: {cause}"),
    };
    let [mut summits, mut valleys] = ["summits", "valleys"].map(|preset| EditedWorld::new(&gpu, preset));
    // Only summits has boulders, which are no part of a tile.
    summits.world.set("scatter", "[]").unwrap();
    // The depth of the gullies changes every tile, and no drainage.
    let round = |round: usize| {
        [&mut summits, &mut valleys].map(|world| {
            let [_, full] = world.edit("terrain.erosion.strength", 0.71 + 0.01 * round as f32, false);
            full / meshes(&mut world.streaming).len() as f64
        })
    };
    let (own, peer) = (0..ROUNDS).map(round).map(|[own, peer]| (own, peer)).unzip();
    let [own, peer] = [own, peer].map(median);
    let measured = format!("{own:.2} ms, valleys {peer:.2} ms: {:.2} times that", own / peer);
    report("A tile of summits, built again after an edit", measured, "1.50 times".into(), own <= 1.5 * peer);

    let round = |round: usize| {
        let strength = 0.99 - 0.01 * round as f32;
        [
            summits.edit("terrain.filters.0.strength", strength, true),
            valleys.edit("terrain.erosion.strength", strength, true),
        ]
    };
    let times: Vec<_> = (0..ROUNDS).map(round).collect();
    compare(
        "Coarse view, a filter's slider held",
        "valleys' gullies",
        times.iter().map(|pair| pair.map(|times| times[0])),
        1.5,
    );
}

/// Times the drag of a landform's handle against the drag of a layer's slider in the same world.
pub fn cabin() {
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("The view was not measured: {cause}"),
    };
    let [mut handled, mut slid] = [(); 2].map(|()| EditedWorld::new(&gpu, "cabin"));
    let mut height = 7.0;
    for (name, path, first) in [
        ("the mountain's Height", "terrain.landforms.mountain.height", 901.0),
        ("the lake's Size", "terrain.landforms.lake.width", 401.0),
        ("the pad's Size", "terrain.landforms.pad.width", 41.0),
    ] {
        let mut round = |round: usize| {
            height += 0.1;
            [handled.edit(path, first + round as f32, true), slid.edit("terrain.layers.0.height", height, true)]
        };
        let times: Vec<_> = (0..ROUNDS).map(&mut round).collect();
        compare(
            &format!("Coarse view, {name} held"),
            "slider",
            times.iter().map(|pair| pair.map(|times| times[0])),
            1.0,
        );
        compare(&format!("Full view, {name} held"), "slider", times.iter().map(|pair| pair.map(|times| times[1])), 1.0);
    }
    frames("cabin", 0.8);
}
