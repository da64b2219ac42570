//! Tests of drained land, on seeds that no preset was tuned on.

mod borders;
mod land;
mod on_heightmap;
mod sketches;
mod water;

use super::{rivers::River, uplift::Uplift};
use crate::test_world::TestWorld;
use crate::{
    Terrain,
    area::{Area, SamplePoints, axis},
};
use glam::DVec2;

const PRESETS: [&str; 4] = ["valleys", "coast", "gorge", "lakeland"];

fn world(preset: &str, seed: u32) -> TestWorld {
    TestWorld { seed, ..TestWorld::preset(preset) }
}

/// Each preset at `count` seeds of its own.
fn worlds(count: u32) -> impl Iterator<Item = (String, TestWorld)> {
    let seeds =
        move |(preset, number): (&'static str, u32)| (0..count).map(move |step| (preset, 9000 + 100 * number + step));
    PRESETS.into_iter().zip(0..).flat_map(seeds).map(|(preset, seed)| (format!("{preset} {seed}"), world(preset, seed)))
}

/// Worlds in which a wide region near the origin is cut off from its catchment's sink.
fn disputed_worlds() -> impl Iterator<Item = (String, TestWorld)> {
    let seeds = [("gorge", 2), ("lakeland", 9302), ("valleys", 9315)];
    seeds.into_iter().map(|(preset, seed)| (format!("{preset} {seed}"), world(preset, seed)))
}

fn terrain(world: &TestWorld) -> Terrain {
    Terrain::new(world.terrain_settings())
}

/// The land that water is routed on.
fn uplift(world: &TestWorld) -> Uplift {
    let mut uneroded = world.clone();
    uneroded.terrain.drainage.enabled = false;
    uneroded.terrain.erosion.strength = 0.0;
    uneroded.terrain.terraces.strength = 0.0;
    Uplift::new(uneroded.land().pipeline(), world.terrain.drainage.spacing(), world.sea.surface(), world.seed)
}

fn around_origin(side: f64) -> Area {
    Area::square(DVec2::splat(-side / 2.0), side)
}

/// Calls `sample` with a grid of `count` by `count` points over a square.
fn on_grid<T>(area: Area, count: usize, sample: impl FnOnce(SamplePoints) -> T) -> T {
    let [xs, zs] = [area.min.x, area.min.y].map(|first| axis(first, area.size().x / count as f64, count));
    sample(SamplePoints::Grid { xs: &xs, zs: &zs })
}

fn heights(terrain: &Terrain, area: Area, count: usize) -> Vec<f32> {
    on_grid(area, count, |points| terrain.heights(points))
}

fn rivers(terrain: &Terrain, area: Area) -> Vec<River> {
    let mut rivers = Vec::new();
    terrain.each_river(area, |river| rivers.push(river.clone()));
    rivers
}

fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (sum / count) as f32
}
