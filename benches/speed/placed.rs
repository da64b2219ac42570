//! Measures what landforms and roads add to the cost of a tile, on one thread.

use crate::{
    compare_with_peer,
    land::preset_landscape,
    median_time, report,
    strokes::{TILE_SIDE, sample_grid},
    time_once,
};
use timberline::{Landscape, World};

fn alpine_with(landforms: &str, paths: &str) -> World {
    let mut world = World::preset("alpine").unwrap();
    world.set("terrain.landforms", &format!("[{landforms}]")).unwrap();
    world.set("terrain.paths", &format!("[{paths}]")).unwrap();
    world
}

/// Reports how the time to the first tile grows from a quarter of `most` works to all of them.
fn report_growth(name: &str, most: usize, world_with: impl Fn(usize) -> World) {
    /// The factor by which the time may grow for four times as many works, and still count as linear.
    const MAX_LINEAR_GROWTH: f64 = 5.0;
    let [few, many] = [most / 4, most].map(|count| {
        let world = world_with(count);
        time_once(|| sample_grid(&Landscape::new(&world).unwrap(), TILE_SIDE))
    });
    let measured = format!("{}: {few:.0} ms, {most}: {many:.0} ms: {:.1}x", most / 4, many / few);
    report(name, measured, format!("{MAX_LINEAR_GROWTH}x"), many / few <= MAX_LINEAR_GROWTH);
}

/// Times the most roads and lakes that a world may have. The last of them lies on the tile.
fn report_limits() {
    // A road of 198 km that runs south-east, or south-west if `direction` is -1, and passes `offset` metres east of the
    // origin.
    let road = |offset: f64, direction: f64| {
        let reach = 70_000.0 * direction;
        format!("(points: [({}, -70000), ({}, 70000)]),", offset - reach, offset + reach)
    };
    let roads = |count: usize, direction: fn(usize) -> f64| {
        alpine_with("", &(0..count).rev().map(|index| road(500.0 * index as f64, direction(index))).collect::<String>())
    };
    report_growth("Diagonal roads of 198 km, side by side", 256, |count| roads(count, |_| 1.0));
    report_growth("The same, every other one crossing", 256, |count| roads(count, |index| [1.0, -1.0][index % 2]));
    let lake = |index: usize| {
        format!(
            "(kind: Lake, x: {}, z: {}, width: 150, height: 8, seed: {index}),",
            index * 37 % 512,
            index * 101 % 509
        )
    };
    report_growth("Lakes that overlap on one tile", 4096, |count| {
        alpine_with(&(0..count).map(lake).collect::<String>(), "")
    });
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
    report_limits();
}
