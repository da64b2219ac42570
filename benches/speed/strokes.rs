//! What brush strokes add to the cost of the land, on one thread.

use crate::{land::preset, race, report, time};
use timberline::{
    Landscape, World,
    internal::{SamplePoints, axis, terrain},
};

/// A tile's samples along one side, with its border, and the metres between them.
pub const TILE_SIDE: usize = 131;
const TILE_SPACING: f64 = 4.0;

/// Ten times the strokes may take this many times as long, and still count as linear.
const LINEAR: f64 = 12.0;

/// `alpine` with `count` strokes of one dab each, whose x, z and radius `place` gives.
fn stroked(tool: &str, count: u32, place: impl Fn(u32) -> [u32; 3]) -> World {
    let stroke = |[x, z, radius]: [u32; 3]| format!("(tool: {tool}, radius: {radius}, dabs: [({x}, {z})]),");
    let strokes: String = (0..count).map(place).map(stroke).collect();
    let mut world = World::preset("alpine").unwrap();
    world.set("brushwork.strokes", &format!("[{strokes}]")).unwrap();
    world
}

pub fn sample(landscape: &Landscape, side: usize) -> impl Sized + use<> {
    let along = axis(0.0, TILE_SPACING, side);
    terrain(landscape).samples(SamplePoints::Grid { xs: &along, zs: &along })
}

/// From the world to the samples, so that nothing is cached from the run before.
fn report_growth(name: &str, tool: &str, side: usize, place: fn(u32) -> [u32; 3]) {
    let [few, many] = [200, 2000].map(|count| {
        let world = stroked(tool, count, place);
        time(|| sample(&Landscape::new(&world).unwrap(), side))
    });
    let measured = format!("200: {few:.1} ms, 2,000: {many:.1} ms: {:.1}x", many / few);
    report(name, measured, format!("{LINEAR}x"), many / few <= LINEAR);
}

pub fn run() {
    let alpine = preset("alpine");
    let elsewhere = stroked("Raise", 10_000, |index| [1500 + index % 100 * 90, index / 100 * 90, 40]);
    let elsewhere = Landscape::new(&elsewhere).unwrap();
    race(
        "A tile, with 10,000 strokes elsewhere",
        "none",
        1.0 / 1.2,
        || sample(&elsewhere, TILE_SIDE),
        || sample(&alpine, TILE_SIDE),
    );

    let all_over = |index| [index * 37 % 512, index * 101 % 509, 40];
    for tool in ["Raise", "Smooth"] {
        report_growth(&format!("A tile, with {tool} strokes under it"), tool, TILE_SIDE, all_over);
    }
    report_growth("25 samples under a pile of Smooth strokes", "Smooth", 5, |index| [index % 17, index % 13, 40]);
    report_growth("The same, of 20 radii", "Smooth", 5, |index| [index % 17, index % 13, 30 + index % 20]);
}
