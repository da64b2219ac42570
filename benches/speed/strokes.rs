//! Benchmarks of the time that brush strokes add to sampling the terrain, on one thread.

use crate::{compare_with_peer, land::preset_landscape, median_time, report};
use timberline::{
    Landscape, World,
    internal::{SamplePoints, axis, terrain},
};

/// The samples along one side of a tile, including its border.
pub const TILE_SIDE: usize = 131;
/// The distance between a tile's samples, in metres.
const TILE_SPACING: f64 = 4.0;

/// The factor by which the time may grow for ten times as many strokes, and still count as linear.
const MAX_LINEAR_GROWTH: f64 = 12.0;

/// The `alpine` preset with `count` strokes of one dab each. `placement` gives the x, z and radius of each, in metres.
fn alpine_with_strokes(tool: &str, count: u32, placement: impl Fn(u32) -> [u32; 3]) -> World {
    let stroke = |[x, z, radius]: [u32; 3]| format!("(tool: {tool}, radius: {radius}, dabs: [({x}, {z})]),");
    let strokes: String = (0..count).map(placement).map(stroke).collect();
    let mut world = World::preset("alpine").unwrap();
    world.set("brushwork.strokes", &format!("[{strokes}]")).unwrap();
    world
}

/// Samples the terrain on a grid of `side` by `side` points that starts at the origin.
pub fn sample_grid(landscape: &Landscape, side: usize) -> impl Sized + use<> {
    let along = axis(0.0, TILE_SPACING, side);
    terrain(landscape).samples(SamplePoints::Grid { xs: &along, zs: &along })
}

/// Reports how the time grows from 200 to 2,000 strokes. Each run builds a new landscape, so that nothing is cached
/// from the run before.
fn report_growth(name: &str, tool: &str, side: usize, placement: fn(u32) -> [u32; 3]) {
    let [few, many] = [200, 2000].map(|count| {
        let world = alpine_with_strokes(tool, count, placement);
        median_time(|| sample_grid(&Landscape::new(&world).unwrap(), side))
    });
    let measured = format!("200: {few:.1} ms, 2,000: {many:.1} ms: {:.1}x", many / few);
    report(name, measured, format!("{MAX_LINEAR_GROWTH}x"), many / few <= MAX_LINEAR_GROWTH);
}

pub fn run() {
    let alpine = preset_landscape("alpine");
    let elsewhere = alpine_with_strokes("Raise", 10_000, |index| [1500 + index % 100 * 90, index / 100 * 90, 40]);
    let elsewhere = Landscape::new(&elsewhere).unwrap();
    compare_with_peer(
        "A tile, with 10,000 strokes elsewhere",
        "none",
        1.0 / 1.2,
        || sample_grid(&elsewhere, TILE_SIDE),
        || sample_grid(&alpine, TILE_SIDE),
    );

    let scattered = |index| [index * 37 % 512, index * 101 % 509, 40];
    for tool in ["Raise", "Smooth"] {
        report_growth(&format!("A tile, with {tool} strokes under it"), tool, TILE_SIDE, scattered);
    }
    report_growth("25 samples under a pile of Smooth strokes", "Smooth", 5, |index| [index % 17, index % 13, 40]);
    report_growth("The same, of 20 radii", "Smooth", 5, |index| [index % 17, index % 13, 30 + index % 20]);
}
