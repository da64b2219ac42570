//! Measures what landforms and roads add to the cost of a tile, on one thread.

use crate::{
    compare_with_peer,
    land::preset_landscape,
    median_time,
    strokes::{TILE_SIDE, sample_grid},
};
use timberline::{Landscape, World};

fn alpine_with(landforms: &str, paths: &str) -> World {
    let mut world = World::preset("alpine").unwrap();
    world.set("terrain.landforms", &format!("[{landforms}]")).unwrap();
    world.set("terrain.paths", &format!("[{paths}]")).unwrap();
    world
}

pub fn run() {
    const KINDS: [&str; 9] = ["Mountain", "Ridge", "Hill", "Volcano", "Mesa", "Crater", "Island", "Lake", "Pad"];
    // The landforms and the road lie all around the tile, and none touches it.
    let around = |turn: f64, radius: f64| (radius * turn.cos(), radius * turn.sin());
    let landform = |index: usize| {
        let (x, z) = around(index as f64 * 2.4, 3000.0 + 40.0 * index as f64);
        format!("(kind: {}, x: {x}, z: {z}, width: 800, height: 100),", KINDS[index % KINDS.len()])
    };
    let landforms: String = (0..1000).map(landform).collect();
    let points: String = (0..=500).map(|index| format!("{:?},", around(f64::from(index) * 0.0125, 16_000.0))).collect();
    let crowded = alpine_with(&landforms, &format!("(points: [{points}])"));
    let [elsewhere, alpine] = [Landscape::new(&crowded).unwrap(), preset_landscape("alpine")];
    compare_with_peer(
        "A tile, 1,000 landforms and 100 km of road elsewhere",
        "none",
        1.0 / 1.2,
        || sample_grid(&elsewhere, TILE_SIDE),
        || sample_grid(&alpine, TILE_SIDE),
    );
    println!("{:<52}{:.1} ms", "Preparing that world", median_time(|| Landscape::new(&crowded)));

    for (name, landforms, paths) in [
        ("a mountain", "(x: 260, z: 260)", ""),
        ("a lake", "(kind: Lake, x: 260, z: 260, width: 400, height: 12)", ""),
        ("a road", "", "(points: [(0, 100), (300, 200), (200, 400), (520, 450)])"),
    ] {
        let landscape = Landscape::new(&alpine_with(landforms, paths)).unwrap();
        println!(
            "{:<52}{:.1} ms",
            format!("A tile with {name} on it"),
            median_time(|| sample_grid(&landscape, TILE_SIDE))
        );
    }
}
