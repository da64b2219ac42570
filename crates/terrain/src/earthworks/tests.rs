//! Tests of how landforms and paths show in the finished land.

use crate::{
    Terrain,
    area::{Area, PointSubset, SamplePoints, axis},
    landforms::settings::{
        Landform,
        LandformKind::{self, *},
    },
    paths::{
        routing::with_switchbacks,
        settings::{BridgeKind, GroundPath, PathKind},
    },
    pipeline::change::changed_area,
    strokes::{Stroke, Tool},
    test_world::TestWorld,
};
use glam::DVec2;
use proptest::prelude::*;
use std::sync::Arc;
use timberline_core::{hash::Random, math::min_max};
use timberline_testing::seeded;

/// A world that is flat at a height of 10 m.
fn flat_world() -> TestWorld {
    TestWorld::from_ron("(terrain: (layers: [(height: 0, offset: 10)]))")
}

fn terrain_with(mut world: TestWorld, landforms: &[Landform], paths: &[GroundPath]) -> Terrain {
    world.terrain.landforms.extend_from_slice(landforms);
    world.terrain.paths.extend_from_slice(paths);
    world.land()
}

/// The heights on a grid of 81 by 81 points that extends `reach` metres each way from the origin.
fn heights_around_origin(land: &Terrain, reach: f64) -> Vec<f32> {
    let along = axis(-reach, reach / 40.0, 81);
    land.heights(SamplePoints::Grid { xs: &along, zs: &along })
}

/// A random path of four points that leads eastward, and so never crosses itself.
fn random_path(kind: PathKind, random: &mut Random) -> GroundPath {
    let points = (0..4).map(|step| [f64::from(step) * 300.0 - 450.0, (120.0 * random.signed()).into()]).collect();
    GroundPath { points, ..GroundPath::of(kind) }
}

fn random_preset(random: &mut Random) -> TestWorld {
    let names = ["alpine", "hills", "canyon", "highland", "lakeland"];
    TestWorld { seed: random.bits(), ..TestWorld::preset(names[random.below(names.len())]) }
}

#[test]
fn each_landform_has_about_its_height_keeps_within_its_outline_and_changes_with_its_seed() {
    for kind in [Mountain, Ridge, Hill, Volcano, Mesa, Crater, Island, Lake] {
        let landform = Landform::of(kind);
        let reach = 2.0 * landform.width * landform.stretch;
        let land = terrain_with(flat_world(), std::slice::from_ref(&landform), &[]);
        let (low, high) = min_max(&heights_around_origin(&land, reach / 4.0));
        let relief = if matches!(kind, Crater | Lake) { 10.0 - low } else { high - 10.0 };
        assert!((0.7..1.35).contains(&(relief / landform.height)), "{kind:?}: {relief}");
        assert_eq!([land.height_at(reach, 0.0), land.height_at(0.0, -reach)], [10.0; 2], "{kind:?}");
        assert!(
            heights_around_origin(&land, reach / 4.0)
                != heights_around_origin(
                    &terrain_with(flat_world(), &[Landform { seed: 1, ..landform }], &[]),
                    reach / 4.0
                )
        );
    }
}

#[test]
fn only_features_added_before_erosion_get_streams_and_gullies() {
    let flat = TestWorld::preset("flat");
    let high_streams = |before_erosion| {
        let land = terrain_with(flat.clone(), &[Landform { before_erosion, ..Landform::of(Mountain) }], &[]);
        let mut count = 0;
        land.each_river(Area::bounding([DVec2::ZERO]).grown(1500.0), |river| {
            count += usize::from(river.points.iter().any(|point| point.level > 80.0));
        });
        count
    };
    assert!(high_streams(true) >= 3 && high_streams(false) == 0, "{}", high_streams(true));

    let roughness = |before_erosion| {
        let mut world = flat_world();
        world.terrain.erosion = flat.terrain.erosion.clone();
        let stroke =
            Stroke { radius: 900.0, strength: 1.0, dabs: vec![[0.0; 2]; 7], before_erosion, ..Stroke::default() };
        world.brushwork.strokes.edit().push(Arc::new(stroke));
        let ring: PointSubset = (0..200).map(|step| DVec2::from_angle(f64::from(step) * 0.0314) * 500.0).collect();
        let (low, high) = min_max(&world.land().heights(ring.points()));
        high - low
    };
    assert!(roughness(true) > 10.0 && roughness(false) < 0.1, "{} {}", roughness(true), roughness(false));
}

#[test]
fn bends_keep_a_road_up_a_mountain_near_the_ground() {
    let mountain = [Landform::of(Mountain)];
    let without_road = terrain_with(flat_world(), &mountain, &[]);
    let straight = GroundPath { points: vec![[0.0, 1500.0], [0.0, 450.0]], ..GroundPath::of(PathKind::Road) };
    let winding = with_switchbacks(&straight, &|points| without_road.heights_and_water(points)).unwrap();
    let max_cut_or_fill = |road: &GroundPath| {
        let course = terrain_with(flat_world(), &mountain, std::slice::from_ref(road)).centre_line(road);
        course
            .iter()
            .map(|(point, level, _)| (level - without_road.height_at(point.x, point.y)).abs())
            .fold(0.0, f32::max)
    };
    assert!(
        max_cut_or_fill(&straight) > 150.0 && max_cut_or_fill(&winding) < 25.0,
        "{} {}",
        max_cut_or_fill(&straight),
        max_cut_or_fill(&winding)
    );
    assert_eq!([winding.points[0], winding.points[winding.points.len() - 1]], straight.points[..]);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_road_keeps_its_grade_and_is_level_across(seed: u32, grade in 3.0_f32..25.0) {
        let mut random = Random::new(seed);
        let road = GroundPath { grade, width: 6.0, bridges: BridgeKind::None, ..random_path(PathKind::Road, &mut random) };
        let land = terrain_with(random_preset(&mut random), &[], std::slice::from_ref(&road));
        let course = land.centre_line(&road);
        for pair in course.windows(2) {
            let [(from, level, _), (to, next, _)] = [pair[0], pair[1]];
            prop_assert!((next - level).abs() <= grade / 100.0 * from.distance(to) as f32 + 1e-3);
            for side in [-2.8, 0.0, 2.8] {
                let position = from.midpoint(to) + (to - from).normalize().perp() * side;
                prop_assert!((land.height_at(position.x, position.y) - level.midpoint(next)).abs() < 0.03);
            }
        }
    }

    #[test]
    fn a_drawn_river_runs_downhill_and_holds_water(seed: u32) {
        let mut random = Random::new(seed);
        let river = random_path(PathKind::River, &mut random);
        let world = random_preset(&mut random);
        let sea_level = world.sea.surface();
        let land = terrain_with(world, &[], std::slice::from_ref(&river));
        let course = land.centre_line(&river);
        prop_assert!(course.windows(2).all(|pair| pair[1].1 <= pair[0].1));
        let points: PointSubset = course.iter().map(|(point, ..)| *point).collect();
        let ground = land.heights(points.points());
        let [_, water] = land.heights_and_water(points.points());
        prop_assert!(ground.iter().zip(water).all(|(ground, water)| water.max(sea_level) > *ground));
    }

    #[test]
    fn a_lake_holds_level_water_within_its_shore_and_a_pad_is_flat(seed: u32) {
        let mut random = Random::new(seed);
        let lake = Landform { seed, x: -1000.0, ..Landform::of(Lake) };
        let mut world = random_preset(&mut random);
        world.terrain.drainage.enabled = false;
        world.sea.enabled = false;
        let land = terrain_with(world, &[lake, Landform::of(Pad)], &[]);
        let (low, high) = min_max(&heights_around_origin(&land, 11.0));
        prop_assert_eq!(low, high);

        let [xs, zs] = [-1500.0, -500.0].map(|first| axis(first, 5.0, 200));
        let [ground, surface] = land.heights_and_water(SamplePoints::Grid { xs: &xs, zs: &zs });
        let wet: Vec<_> = (0..ground.len()).filter(|&index| surface[index] > ground[index]).collect();
        let level = surface[100 * 200 + 100];
        prop_assert!(wet.len() > 5000 && wet.iter().all(|&index| surface[index] == level));
        // No water stands beside lower dry ground.
        prop_assert!(
            wet.iter()
                .flat_map(|index| [index - 1, index + 1, index - 200, index + 200])
                .all(|beside| surface[beside] >= level - 0.01)
        );
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn an_edit_changes_no_ground_outside_its_changed_area(seed: u32) {
        const KINDS: [LandformKind; 6] = [Hill, Mesa, Crater, Island, Lake, Pad];
        let mut random = Random::new(seed);
        let mut before = random_preset(&mut random);
        before.terrain.drainage.enabled = false;
        for _ in 0..5 {
            let [x, z] = [(); 2].map(|()| f64::from(900.0 * random.signed()));
            let before_erosion = random.unit() < 0.5;
            before.terrain.landforms.push(Landform {
                x,
                z,
                before_erosion,
                ..Landform::of(KINDS[random.below(KINDS.len())])
            });
            let stroke = Stroke {
                tool: Tool::SCULPTING[random.below(4)],
                radius: 150.0,
                dabs: vec![[z, x]],
                before_erosion,
                ..Stroke::default()
            };
            before.brushwork.strokes.edit().push(Arc::new(stroke));
        }
        before.terrain.paths =
            [PathKind::Road, PathKind::River, PathKind::Ridge].map(|kind| random_path(kind, &mut random)).into();
        let mut after = before.clone();
        match random.below(4) {
            0 => after.terrain.paths[random.below(3)].points[1][1] += 80.0,
            1 => _ = after.brushwork.strokes.edit().pop(),
            _ => after.terrain.landforms[random.below(5)].x += 100.0,
        }
        let changed = changed_area(before.terrain_settings(), after.terrain_settings(), false);
        let areas = changed.rectangles();
        let old = before.land();
        let edited = old.edited(after.terrain_settings(), false);
        let [old_heights, edited, fresh] =
            [&old, &edited, &after.land()].map(|land| heights_around_origin(land, 2000.0));
        prop_assert!(edited == fresh);
        for index in (0..fresh.len()).filter(|&index| fresh[index] != old_heights[index]) {
            let position = DVec2::new((index % 81) as f64, (index / 81) as f64) * 50.0 - 2000.0;
            prop_assert!(areas.iter().any(|area| area.contains_inclusive(position)), "{position}");
        }
    }
}

fn surveyed_count(land: &Terrain) -> usize {
    land.earthworks().works.iter().filter(|(work, _)| work.is_surveyed()).count()
}

#[test]
fn a_diagonal_road_is_surveyed_only_for_the_land_near_it_and_not_after_a_stop() {
    let diagonal = |offset: f64| GroundPath {
        points: vec![[offset - 9000.0, -9000.0], [offset + 9000.0, 9000.0]],
        ..GroundPath::of(PathKind::Road)
    };
    let roads = [6000.0, 3000.0, 0.0].map(diagonal);
    let land = terrain_with(flat_world(), &[], &roads);
    heights_around_origin(&land, 200.0);
    assert_eq!(surveyed_count(&land), 1);

    let progress = timberline_core::Progress::default();
    let mut stopped = terrain_with(flat_world(), &[], &roads);
    stopped.stop_on(progress.stop_signal());
    progress.cancel();
    heights_around_origin(&stopped, 200.0);
    assert_eq!(surveyed_count(&stopped), 0);
}

fn rolling_world(seed: u32) -> TestWorld {
    let layer = "(kind: Perlin, feature_size: 350, height: 70, offset: 120, octaves: 2)";
    TestWorld::from_ron(&format!("(seed: {seed}, sea: (enabled: false), terrain: (layers: [{layer}]))"))
}

/// The steepest that the finished ground climbs along a road's centre line, in percent.
fn steepest_ground(land: &Terrain, road: &GroundPath) -> f32 {
    let line: PointSubset = land.centre_line(road).into_iter().map(|(point, ..)| point).collect();
    let heights = land.heights(line.points());
    let grade = |at: usize| (heights[at] - heights[at - 1]).abs() / line.point(at).distance(line.point(at - 1)) as f32;
    100.0 * (1..heights.len()).map(grade).fold(0.0, f32::max)
}

fn road_through(points: &[[f64; 2]]) -> GroundPath {
    GroundPath { width: 6.0, bridges: BridgeKind::None, points: points.into(), ..GroundPath::of(PathKind::Road) }
}

#[test]
fn a_road_that_crosses_itself_keeps_its_grade_unless_it_was_saved_without_junctions() {
    let points = [[40, 330], [256, 256], [420, 180], [380, 70], [270, 90], [256, 256], [240, 470]];
    let road = road_through(&points.map(|point| point.map(f64::from)));
    let steepest = |seed: u32, road: &GroundPath| {
        steepest_ground(&terrain_with(rolling_world(seed), &[], std::slice::from_ref(road)), road)
    };
    for seed in 1..12 {
        assert!(steepest(seed, &road) < 12.1, "{seed}: {}", steepest(seed, &road));
    }
    assert!(steepest(3, &GroundPath { junctions: false, ..road }) > 500.0);
}

#[test]
fn a_loop_has_no_corner_and_no_step_where_it_closes() {
    let ring: Vec<_> =
        (0..=12).map(|at| (DVec2::from_angle(f64::from(at % 12).to_radians() * 30.0) * 180.0).into()).collect();
    for points in [&ring[..12], &ring] {
        let road = GroundPath { closed: true, ..road_through(points) };
        let land = terrain_with(rolling_world(3), &[], std::slice::from_ref(&road));
        let line = land.centre_line(&road);
        let [first, last] = [line[0], line[line.len() - 1]];
        assert!(first.0.distance(last.0) < 1e-9 && first.1 == last.1);
        assert!((line[1].0 - first.0).angle_to(last.0 - line[line.len() - 2].0).abs() < 0.03);
        assert!(steepest_ground(&land, &road) < 12.1);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn two_roads_that_cross_both_keep_their_grades(seed: u32, angle in 45.0_f64..135.0, reach in 60.0_f64..400.0) {
        let end = DVec2::from_angle(angle.to_radians()) * reach;
        let roads = [road_through(&[[-400.0, 0.0], [400.0, 0.0]]), road_through(&[(-end).into(), end.into()])];
        let land = terrain_with(rolling_world(seed), &[], &roads);
        for road in &roads {
            prop_assert!(steepest_ground(&land, road) < 12.5, "{}", steepest_ground(&land, road));
        }
    }
}

#[test]
fn a_bridge_keeps_its_height_over_a_ravine() {
    let mut world = flat_world();
    world.sea.enabled = false;
    let ravine = Landform { width: 90.0, height: 25.0, before_erosion: false, ..Landform::of(Crater) };
    let road = GroundPath { bridges: BridgeKind::Timber, ..road_through(&[[-300.0, 0.0], [300.0, 0.0]]) };
    let without_road = terrain_with(world.clone(), std::slice::from_ref(&ravine), &[]);
    let land = terrain_with(world, &[ravine], std::slice::from_ref(&road));
    assert!(land.centre_line(&road).iter().all(|(_, level, _)| *level > 9.0));
    assert_eq!(land.height_at(0.0, 0.0), without_road.height_at(0.0, 0.0));
    assert!(land.height_at(0.0, 0.0) < 0.0, "{}", land.height_at(0.0, 0.0));
    assert_eq!(land.bridges_in(Area::bounding([DVec2::ZERO]).grown(400.0)).len(), 1);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_river_runs_on_unchanged_under_a_bridge(seed: u32, width in 3.0_f32..30.0, slant in -150.0_f64..150.0) {
        let river = GroundPath { width, points: vec![[0.0, -700.0], [0.0, 700.0]], ..GroundPath::of(PathKind::River) };
        let road = GroundPath { bridges: BridgeKind::Stone, ..road_through(&[[-300.0, -slant], [300.0, slant]]) };
        let without_road = terrain_with(rolling_world(seed), &[], std::slice::from_ref(&river));
        let land = terrain_with(rolling_world(seed), &[], &[river, road.clone()]);
        let down_the_river = SamplePoints::Grid { xs: &[0.0], zs: &axis(-20.0, 0.5, 81) };
        let [_, water] = land.heights_and_water(down_the_river);
        prop_assert!(land.heights_and_water(down_the_river) == without_road.heights_and_water(down_the_river));

        // The bridge is cut in two at the river, and its pieces meet there.
        let halves = [-400.0, 0.0].map(|west| Area { min: DVec2::new(west, -400.0), max: DVec2::new(west + 400.0, 400.0) });
        let [west, east] = halves.map(|area| land.bridges_in(area));
        let (west, east) = (west.last().unwrap(), &east[0]);
        prop_assert!(west.first + west.points.len() - 1 == east.first && east.points[0].level >= water[40] + 1.9);

        let lower_end = west.points[0].level.min(east.points[east.points.len() - 1].level);
        prop_assert!(east.points[0].level > lower_end - 0.001, "the deck sags");

        // Wherever the road is not on a bridge, it is on the ground.
        let decks: Vec<_> = halves.iter().flat_map(|area| land.bridges_in(*area)).flat_map(|piece| piece.points).collect();
        for (point, level, _) in land.centre_line(&road) {
            let gap = level - land.height_at(point.x, point.y);
            prop_assert!(gap.abs() < 0.03 || (gap > 0.0 && decks.iter().any(|deck| deck.position == point)));
        }
    }
}

/// A pile of `count` lakes or pads of different sizes, all within 120 m of the origin.
fn pile(kind: LandformKind, count: u32) -> Vec<Landform> {
    let mut random = Random::new(count);
    let mut between = |low, high| f64::from(random.between(low, high));
    let landform = |seed| {
        let [x, z, width] = [between(-120.0, 120.0), between(-120.0, 120.0), between(100.0, 200.0)];
        Landform { x, z, width, seed, ..Landform::of(kind) }
    };
    (0..count).map(landform).collect()
}

#[test]
fn the_top_of_a_pile_gives_the_same_ground_as_all_of_it() {
    for kind in [Lake, Pad] {
        let land = terrain_with(rolling_world(7), &pile(kind, 120), &[]);
        let ring: PointSubset = (0..200).map(|step| DVec2::new(f64::from(step) * 2.5 - 250.0, 30.0)).collect();
        let whole = land.heights(ring.points());
        let stop = Default::default();
        let upstream = super::UpstreamSampler { sample: &|points| land.before_earthworks(points), stop: &stop };
        let top = land.earthworks().sample_before(usize::MAX, ring.points(), upstream);
        let covers = land.earthworks().works.iter().map(|(work, _)| work.cover());
        assert!(super::pile::first_visible(covers, ring.points()).iter().any(|&first| first > 60));
        for (whole, top) in whole.iter().zip(top.heights) {
            assert!((whole - top).abs() < 0.01, "{kind:?}: {whole} and {top}");
        }
    }
}

#[test]
fn a_road_that_cannot_descend_to_a_second_junction_passes_over_it() {
    let crossed = [-150.0, 60.0].map(|x| road_through(&[[x, -60.0], [x, 60.0]]));
    let descending = GroundPath { bridges: BridgeKind::Stone, ..road_through(&[[-400.0, 0.0], [400.0, 0.0]]) };
    for height in [27.0, 60.0] {
        let pad =
            Landform { x: -150.0, width: 160.0, level: 10.0 + height, follows_ground: false, ..Landform::of(Pad) };
        let land = terrain_with(flat_world(), &[pad], &[&crossed[..], std::slice::from_ref(&descending)].concat());
        assert!(crossed.iter().all(|road| steepest_ground(&land, road) < 12.5), "{height}");
        let pieces = land.bridges_in(Area::WHOLE_WORLD);
        let over = |piece: &super::BridgePiece| {
            piece.overpasses.iter().cloned().flatten().map(|at| piece.points[at]).collect::<Vec<_>>()
        };
        let overpass: Vec<_> = pieces.iter().flat_map(over).collect();
        assert!(!overpass.is_empty(), "{height}");
        assert!(overpass.iter().all(|point| (point.position.x - 60.0).abs() < 8.0 && point.level > point.ground + 6.0));
    }
}
