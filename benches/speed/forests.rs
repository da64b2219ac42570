//! Measures what an old forest costs. Its peer is the even-aged forest of `alpine`.

use crate::{land::preset_landscape, masks::frame_times, median, median_time, report};
use timberline::{Landscape, World};

const MAX_PLACING_RATIO: f64 = 3.0;
const FRAME_RATE_KEPT: f64 = 0.7;

fn placing() {
    let lands = ["oldwood", "alpine"].map(preset_landscape);
    let all_chunks =
        |land: &Landscape| (0..16).map(|chunk| land.trees_in_chunk(chunk % 4 - 2, chunk / 4 - 2).len()).sum::<usize>();
    let (old, even) =
        (0..3).map(|_| lands.each_ref().map(|land| median_time(|| all_chunks(land)) / 16.0).into()).unzip();
    let [old, even] = [old, even].map(median);
    let [old_count, even_count] = lands.each_ref().map(|land| all_chunks(land) / 16);
    let measured =
        format!("{old_count} trees in {old:.1} ms, alpine's {even_count} in {even:.1} ms: {:.1}x", old / even);
    report("Placing a chunk of oldwood", measured, format!("{MAX_PLACING_RATIO}x"), old / even <= MAX_PLACING_RATIO);
}

pub fn run() {
    placing();
    let [oldwood, alpine] = ["oldwood", "alpine"].map(|name| World::preset(name).unwrap());
    let mut in_a_wood = alpine.clone();
    let eye = Landscape::new(&alpine).unwrap().height_at(120.0, 100.0) + 1.7;
    in_a_wood.set("view", &format!("(camera: (120, {eye}, 100), look_at: (60, {eye}, 40))")).unwrap();
    for (place, peer) in [("start view", alpine), ("wood", in_a_wood)] {
        let [old, even] = frame_times([oldwood.clone(), peer]);
        let measured = format!("{old:.0} ms, alpine's {place} {even:.0} ms: {:.2}x", even / old);
        report("A frame of oldwood, Low", measured, format!("{FRAME_RATE_KEPT}x"), even / old >= FRAME_RATE_KEPT);
    }
}
