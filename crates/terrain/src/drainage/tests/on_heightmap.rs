//! Tests of the rivers and lakes that are traced on a heightmap.

use super::*;
use std::path::Path;

const SIDE: usize = 257;
const SPACING: f64 = 30.0;
const WIDTH: f64 = (SIDE - 1) as f64 * SPACING;

/// A world with rivers on a heightmap of `height`, in whole metres as SRTM has it. The heightmap's samples lie between
/// the lattice's nodes.
fn heightmap_world(folder: &Path, height: impl Fn(f64, f64) -> f32) -> TestWorld {
    let along = |index: usize| index as f64 * SPACING - WIDTH / 2.0;
    let metres: Vec<_> = (0..SIDE * SIDE).map(|at| height(along(at % SIDE) + 15.0, along(at / SIDE)).round()).collect();
    let (low, high) = timberline_core::math::min_max(&metres);
    let file = folder.join("survey.r32");
    std::fs::write(&file, bytemuck::cast_slice(&metres)).unwrap();
    let image = format!("(file: {file:?}, x: 15, width: {WIDTH}, low: {low}, high: {high}, detail: 1)");
    let layer = format!("(kind: Heightmap, blend: Replace, image: {image})");
    TestWorld::from_ron(&format!("(terrain: (layers: [{layer}], drainage: (enabled: true, keep_shape: true)))"))
}

fn without_drainage(world: &TestWorld) -> Terrain {
    let mut world = world.clone();
    world.terrain.drainage.enabled = false;
    terrain(&world)
}

fn runoff_at(land: &Terrain, point: DVec2) -> crate::drainage::runoff::Runoff {
    land.samples(SamplePoints::Points { xs: &[point.x], zs: &[point.y] }).runoff[0]
}

#[test]
fn rivers_run_down_the_valleys_and_the_land_keeps_its_shape() {
    for (name, source) in worlds(1) {
        let folder = tempfile::tempdir().unwrap();
        let source = terrain(&source);
        let mut world = heightmap_world(folder.path(), |x, z| source.height_at(x, z) + 500.0);
        world.terrain.rivers.lakes = 0.0;
        let (land, area) = (terrain(&world), around_origin(WIDTH));
        let all = rivers(&land, area);
        assert!(all.len() > 3, "{name}");
        for river in &all {
            assert!(river.points.windows(2).all(|pair| pair[1].level <= pair[0].level), "{name}");
            let mut wide = river.points.iter().filter(|point| point.half_width > 0.5).step_by(5);
            assert!(wide.all(|point| runoff_at(&land, point.position).is_wet()), "{name}");
        }
        let changes: Vec<_> = heights(&land, area, 400)
            .iter()
            .zip(heights(&without_drainage(&world), area, 400))
            .map(|(a, b)| a - b)
            .collect();
        assert!(mean(changes.iter().map(|change| f32::from(*change == 0.0))) > 0.95, "{name}");
        assert!(mean(changes.iter().map(|change| f32::from(change.abs() > 8.0))) < 0.003, "{name}");
    }
}

/// The heights of a valley that falls to the south, and has a level patch in its middle.
fn valley_with_lake(x: f64, z: f64) -> f32 {
    let floor = 500.0 - 0.05 * (z.abs() - 600.0).max(0.0).copysign(z);
    (floor + 0.3 * (x.abs() - if z.abs() < 600.0 { 300.0 } else { 0.0 }).max(0.0)) as f32
}

#[test]
fn a_level_patch_is_a_lake_and_a_river_runs_through_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut world = heightmap_world(folder.path(), valley_with_lake);
    let land = terrain(&world);
    let lake = runoff_at(&land, DVec2::new(150.0, 0.0));
    assert!(lake.is_lake() && (lake.level - 500.0).abs() < 0.3 && lake.depth > 5.0, "{lake:?}");
    let longest = rivers(&land, around_origin(WIDTH)).into_iter().max_by_key(|river| river.points.len()).unwrap();
    let below: Vec<_> = longest.points.iter().filter(|point| point.position.y > 1000.0).collect();
    assert!(below.len() > 100 && below.iter().all(|point| point.position.x.abs() < SPACING));
    world.terrain.rivers.lakes = 0.0;
    let land = terrain(&world);
    assert!(!runoff_at(&land, DVec2::new(150.0, 0.0)).is_lake());
    // Without the lake, the river crosses the patch and does not run back and forth on it.
    let longest = rivers(&land, around_origin(WIDTH)).into_iter().max_by_key(|river| river.points.len()).unwrap();
    let crossing = longest.points.windows(2).filter(|pair| pair[0].position.y.abs() < 600.0);
    assert!(crossing.map(|pair| pair[0].position.distance(pair[1].position)).sum::<f64>() < 2.0 * 1200.0);
}

#[test]
fn no_river_cuts_through_the_rim_of_a_crater() {
    let folder = tempfile::tempdir().unwrap();
    let world = heightmap_world(folder.path(), |x, z| (900.0 - 0.2 * (x.hypot(z) - 2000.0).abs()) as f32);
    let (land, before) = (terrain(&world), without_drainage(&world));
    let rim = (0..4000).map(|step| DVec2::from_angle(f64::from(step) * std::f64::consts::TAU / 4000.0) * 2000.0);
    assert!(rim.into_iter().all(|at| land.height_at(at.x, at.y) == before.height_at(at.x, at.y)));
    assert!(runoff_at(&land, DVec2::ZERO).is_lake());
}

#[test]
fn a_preview_keeps_the_rivers_and_the_edit_then_finds_them_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut world = heightmap_world(folder.path(), valley_with_lake);
    let before = terrain(&world);
    world.terrain.layers[0].offset = 40.0;
    let edit = |from: &Terrain, preview| from.edited(world.terrain_settings(), preview);
    let (preview, area) = (edit(&before, true), around_origin(2000.0));
    assert!(preview.is_preview() && (runoff_at(&preview, DVec2::new(150.0, 0.0)).level - 540.0).abs() < 0.3);
    assert_eq!(heights(&edit(&preview, false), area, 200), heights(&terrain(&world), area, 200));
}
