//! Tests of the stack of filters.

use super::settings::{Filter, FilterKind};
use crate::{
    Terrain,
    area::{Area, SamplePoints, axis},
    drainage::flow_network::FlowNetwork,
    heightfield::Heightfield,
    pipeline::{change::changed_area, changed_area::ChangedArea},
    samples::Samples,
    test_world::TestWorld,
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{hash::Random, simd::Simd};

const ALL_KINDS: [FilterKind; 7] = {
    use FilterKind::*;
    [Gullies, Terraces, Rock, Soil, Talus, Glacier, Snow]
};

/// A plain at a height of 100 m, with a cliff of 120 m along z = 0 that faces south.
fn cliff_with(filters: &str) -> TestWorld {
    TestWorld::from_ron(&format!(
        "(terrain: (layers: [(height: 0, offset: 100)], filters: [{filters}],
        paths: [(kind: Cliff, width: 2000, height: 120, before_erosion: false, points: [(-3000, 0), (3000, 0)])]))"
    ))
}

/// Mountains with every kind of filter.
fn mountains(seed: u32) -> TestWorld {
    let mut world = TestWorld { seed, ..TestWorld::preset("alpine") };
    world.terrain.filters = ALL_KINDS.map(Filter::of).into();
    world.terrain.filters[2].rock.columns = 1.0;
    world.terrain.filters[5].glacier.snout = 100.0;
    world.terrain.filters[6].snow.line = 200.0;
    world
}

fn along_z(land: &Terrain, x: f64, first: f64, count: usize) -> Samples {
    land.samples(SamplePoints::Grid { xs: &[x], zs: &axis(first, 1.0, count) })
}

#[test]
fn a_point_has_the_same_land_in_any_request_and_with_any_instructions() {
    for seed in 0..3 {
        let world = mountains(seed);
        let [xs, zs] = [axis(1300.0, 7.0, 70), axis(-200.0, 7.0, 60)];
        let on_grid = world.land().samples(SamplePoints::Grid { xs: &xs, zs: &zs });
        let (low, high) = world.land().bounds(Area::square(DVec2::new(1300.0, -200.0), 500.0));
        assert!(on_grid.heights.iter().all(|height| (low..=high).contains(height)));
        let mut random = Random::new(seed);
        let chosen: Vec<_> = (0..200).map(|_| random.below(on_grid.heights.len())).collect();
        let (xs, zs): (Vec<_>, Vec<_>) = chosen.iter().map(|index| (xs[index % 70], zs[index / 70])).unzip();
        for simd in Simd::all() {
            let land = world.land().with_simd(simd);
            let points = SamplePoints::Points { xs: &xs, zs: &zs };
            let (samples, heights) = (land.samples(points), land.heights(points));
            for (at, &index) in chosen.iter().enumerate() {
                assert_eq!([samples.heights[at], heights[at]], [on_grid.heights[index]; 2]);
                assert_eq!(samples.geology[at], on_grid.geology[index]);
            }
        }
    }
}

#[test]
fn a_survey_gives_a_node_the_same_values_wherever_its_lattice_ends() {
    for spacing in [16.0, 64.0, 512.0] {
        let land = mountains(4).land().simplified(spacing);
        let heights =
            |count| land.heights(SamplePoints::Grid { xs: &axis(0.0, spacing, count), zs: &axis(0.0, spacing, count) });
        let (small, large) = (heights(9), heights(40));
        assert!((0..81).all(|index| small[index] == large[index / 9 * 40 + index % 9]), "{spacing}");
    }
}

#[test]
fn the_land_has_no_step_at_the_border_of_a_survey() {
    let mut world = mountains(1);
    world.terrain.filters[2].rock.columns = 0.0;
    let heights = world.land().heights(SamplePoints::Grid { xs: &[-1e-4, 1e-4], zs: &axis(-4000.0, 5.0, 1600) });
    assert!(heights.chunks(2).all(|pair| (pair[0] - pair[1]).abs() < 0.05));
}

#[test]
fn a_cliff_raises_its_left_side_and_ends_without_a_step() {
    let land = cliff_with("").land();
    assert!((land.height_at(0.0, -150.0) - 220.0).abs() < 5.0 && land.height_at(0.0, 150.0) == 100.0);
    for x in [3001.0, 3300.0, -3400.0] {
        assert!(along_z(&land, x, -1200.0, 2400).heights.iter().all(|height| *height == 100.0), "{x}");
    }
}

#[test]
fn talus_lies_under_a_placed_cliff_at_the_angle_of_repose_with_its_large_stones_at_the_toe() {
    let (bare, land) = (cliff_with("").land(), cliff_with("(kind: Talus)").land());
    let [xs, zs] = [axis(-600.0, 4.0, 300), axis(-300.0, 4.0, 200)];
    let [before, after] = [&bare, &land].map(|land| Heightfield::sample(land, &xs, &zs, [4.0; 2]));
    let depth = |index: usize| after.heights[index] - before.heights[index];
    let deep: Vec<_> = (0..after.heights.len()).filter(|&index| depth(index) > 8.0).collect();
    let mut slopes: Vec<_> = deep.iter().map(|&index| after.normals[1][index].acos().to_degrees()).collect();
    slopes.sort_by(f32::total_cmp);
    assert!(deep.len() > 3000 && (26.0..36.0).contains(&slopes[deep.len() / 2]), "{}", slopes[deep.len() / 2]);
    assert!(deep.iter().all(|&index| after.geology[index].talus > 0.9 && after.heights[index] < 200.0));
    let mean_size = |is_counted: fn(f32) -> bool| {
        let counted: Vec<_> = deep.iter().filter(|&&index| is_counted(after.heights[index])).collect();
        counted.iter().map(|&&index| after.geology[index].stone_size).sum::<f32>() / counted.len() as f32
    };
    assert!(mean_size(|height| height < 120.0) > mean_size(|height| height > 140.0) + 0.15);
    assert_eq!(land.height_at(0.0, 320.0), 100.0);
}

#[test]
fn rock_is_bare_on_the_cliff_and_soil_lies_on_the_plain() {
    let samples = along_z(&cliff_with("(kind: Rock), (kind: Soil)").land(), 0.0, -300.0, 600);
    let on_face = samples.heights.iter().position(|height| *height < 160.0).unwrap();
    assert!(samples.geology[on_face].rock > 0.9 && samples.geology[on_face].soil < 0.1);
    assert!([0, 599].iter().all(|&index| samples.geology[index].rock == 0.0 && samples.geology[index].soil == 1.0));
}

#[test]
fn snow_has_its_depth_on_level_ground_and_slides_off_a_cliff() {
    let samples = along_z(&cliff_with("(kind: Snow, snow: (line: -500, depth: 2, drift: 0))").land(), 0.0, -300.0, 600);
    assert!((samples.heights[599] - 102.0).abs() < 0.01 && (samples.geology[599].snow - 2.0).abs() < 0.01);
    let on_face = samples.heights.iter().position(|height| *height < 160.0).unwrap();
    assert_eq!(samples.geology[on_face].snow, 0.0);
}

#[test]
fn snow_is_deeper_in_the_lee_and_in_the_shade() {
    let depths = |snow: &str, points: [[f64; 2]; 2]| {
        let hill = "landforms: [(kind: Hill, width: 2000, height: 300, irregularity: 0, ruggedness: 0)]";
        let world = format!("(terrain: (layers: [(height: 0)], {hill}, filters: [(kind: Snow, snow: ({snow}))]))");
        let land = TestWorld::from_ron(&world).land();
        points.map(|[x, z]| land.samples(SamplePoints::Points { xs: &[x], zs: &[z] }).geology[0].snow)
    };
    let [west, east] = depths("line: -900, drift: 1, wind_direction: 270", [[-500.0, 0.0], [500.0, 0.0]]);
    assert!(east > 2.0 * west, "{west}, {east}");
    let [north, south] = depths("line: 100, drift: 0, melt: 1", [[0.0, -500.0], [0.0, 500.0]]);
    assert!(north > 2.0 && south == 0.0, "{north}, {south}");
}

#[test]
fn a_glacier_fills_high_valleys_and_hides_their_rivers() {
    let mut world = TestWorld::preset("valleys");
    world.terrain.filters = vec![Filter::of(FilterKind::Glacier)];
    world.terrain.filters[0].glacier.snout = 60.0;
    let along = axis(-3000.0, 20.0, 300);
    let points = SamplePoints::Grid { xs: &along, zs: &along };
    let (before, after) = (TestWorld::preset("valleys").land().samples(points), world.land().samples(points));
    let under_ice: Vec<_> = (0..points.count()).filter(|&index| after.geology[index].ice > 10.0).collect();
    assert!(under_ice.iter().any(|&index| before.runoff[index].is_wet()));
    assert!(under_ice.iter().all(|&index| !after.runoff[index].is_wet() && after.heights[index] > 60.0));
    let low = (0..points.count()).filter(|&index| before.heights[index] < 45.0);
    assert!(low.into_iter().all(|index| after.geology[index].ice == 0.0));
    assert!(after.runoff.iter().any(|runoff| runoff.is_wet()));
}

#[test]
fn a_filter_keeps_to_its_mask_and_a_mask_reads_the_filters_before_it() {
    let mut world = cliff_with(r#"(kind: Rock), (kind: Snow, mask: "rock", snow: (line: -500, max_slope: 75))"#);
    world.masks = ron::from_str(r#"[(name: "rock", rules: [(by: Rock, from: 0.5, softness: 0)])]"#).unwrap();
    let geology = along_z(&world.land(), 0.0, -300.0, 600).geology;
    assert!(geology.iter().any(|at| at.snow > 0.0) && geology.iter().all(|at| at.rock >= 0.49 || at.snow == 0.0));
}

#[test]
fn a_filters_slider_keeps_the_solved_drainage() {
    let mut world = TestWorld::preset("summits");
    let before = world.land();
    for index in 0..world.terrain.filters.len() {
        world.terrain.filters[index].strength = 0.5;
        let after = before.edited(world.terrain_settings(), false);
        let [old, new] = [&before, &after].map(|land| land.pipeline().stage::<FlowNetwork>().unwrap());
        assert!(Arc::ptr_eq(&old, &new));
    }
}

#[test]
fn moving_a_tower_changes_no_land_beyond_the_area_that_is_rebuilt() {
    let before = TestWorld::preset("dolomites");
    let mut after = before.clone();
    after.terrain.landforms[0].x -= 90.0;
    let changed = changed_area(before.terrain_settings(), after.terrain_settings(), false);
    assert!(changed != ChangedArea::Everywhere);
    let along = axis(-2000.0, 16.0, 200);
    let [old, new] = [before, after].map(|world| world.land().heights(SamplePoints::Grid { xs: &along, zs: &along }));
    assert!(old != new);
    for index in (0..old.len()).filter(|&index| old[index] != new[index]) {
        let point = DVec2::new(along[index % 200], along[index / 200]);
        assert!(changed.rectangles().iter().any(|area| area.contains(point)), "{point}");
    }
}

#[test]
fn a_distant_tile_has_no_more_ice_or_scree_than_the_true_land() {
    let land = mountains(2).land();
    let along = axis(-4096.0, 256.0, 32);
    let shares = |land: &Terrain| {
        let geology = land.samples(SamplePoints::Grid { xs: &along, zs: &along }).geology;
        geology.iter().map(|at| glam::Vec2::new(at.ice_cover(), at.talus)).sum::<glam::Vec2>() / geology.len() as f32
    };
    let (distant, exact) = (shares(&land.simplified(256.0)), shares(&land));
    assert!(distant.cmplt(exact + 0.05).all() && exact.min_element() > 0.0, "{distant} against {exact}");
}
