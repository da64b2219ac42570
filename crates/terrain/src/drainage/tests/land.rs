//! Tests of the shape of drained land, and that solving it is deterministic.

use super::*;
use crate::{
    drainage::{
        budget::CacheBudget, divides::Divides, flow_network::FlowNetwork, settings::Drainage,
        valley_carving::ValleyCarving,
    },
    layers::settings::{Kind, Layer},
};
use std::{cmp::Reverse, collections::BinaryHeap};
use timberline_core::{math::min_max, simd::Simd};

/// The number of dry samples, and how many of them would be more than 2 m under water if every depression filled.
fn dry_and_in_pits(world: &TestWorld, area: Area, side: usize) -> [usize; 2] {
    let [ground, water] = on_grid(area, side, |points| terrain(world).heights_and_water(points));
    let is_wet = |index: usize| water[index] > ground[index] || ground[index] < world.sea.surface();
    let is_edge = |index: usize| [index % side, index / side].iter().any(|&along| along == 0 || along == side - 1);
    let millimetres = |index: usize| (ground[index] * 1000.0) as i32;
    let mut reached: Vec<_> = (0..ground.len()).map(|index| is_wet(index) || is_edge(index)).collect();
    let outlets = (0..ground.len()).filter(|&index| reached[index]);
    let mut queue: BinaryHeap<_> = outlets.map(|index| Reverse((millimetres(index), index))).collect();
    let mut in_pits = 0;
    while let Some(Reverse((level, index))) = queue.pop() {
        in_pits += usize::from(level - millimetres(index) > 2000);
        for step in [1, side - 1, side, side + 1] {
            for next in [index + step, index.wrapping_sub(step)] {
                if reached.get(next) == Some(&false) {
                    reached[next] = true;
                    queue.push(Reverse((level.max(millimetres(next)), next)));
                }
            }
        }
    }
    [(0..ground.len()).filter(|&index| !is_wet(index)).count(), in_pits]
}

/// The share of dry land that lies in pits, sampled every 8 m in the highest of a few squares.
fn share_in_pits(world: &TestWorld) -> f32 {
    let land = terrain(world);
    let squares = (0..6).map(|step| Area::square(DVec2::splat(f64::from(step) * 4000.0 - 3072.0), 6144.0));
    let highest = squares.max_by_key(|&square| mean(heights(&land, square, 8)) as i32).unwrap();
    let [dry, in_pits] = dry_and_in_pits(world, highest, 768);
    in_pits as f32 / dry as f32
}

#[test]
fn under_a_hundredth_of_dry_land_lies_in_pits() {
    for (name, world) in worlds(3) {
        let share = share_in_pits(&world);
        assert!(share < 0.01, "{name}: {share}");
    }
    assert!(share_in_pits(&TestWorld::preset("highland")) > 0.02, "the measure finds no pits where there are");
}

#[test]
fn no_border_of_a_sector_or_catchment_leaves_a_step() {
    const STEP: f64 = 0.25;
    for (name, world) in worlds(1) {
        let land = terrain(&world);
        let along = |first: f64, step: f64, count: usize| {
            let xs = axis(first, step, count);
            land.heights(SamplePoints::Points { zs: &xs.iter().map(|x| 0.6 * x + 777.0).collect::<Vec<_>>(), xs: &xs })
        };
        // A sharp crest has a kink too. Only a true step remains when the samples are much closer together.
        for (index, three) in along(-20_000.0, STEP, 160_000).windows(3).enumerate() {
            if (three[0] - 2.0 * three[1] + three[2]).abs() > 0.1 {
                let close = along(index as f64 * STEP - 20_000.0, STEP / 250.0, 500);
                assert!(close.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.05), "{name}, at step {index}");
            }
        }
    }
}

#[test]
fn the_land_is_the_same_whatever_was_solved_before_and_on_any_thread() {
    let world = world("valleys", 9400);
    let squares = [0.0, 30_000.0, -900_000.0].map(|corner| Area::square(DVec2::splat(corner - 9000.0), 18_000.0));
    let alone = squares.map(|square| heights(&terrain(&world), square, 90));
    let shared = terrain(&world);
    std::thread::scope(|scope| {
        for thread in 0..6 {
            let (shared, alone) = (&shared, &alone);
            scope.spawn(move || assert!(heights(shared, squares[thread % 3], 90) == alone[thread % 3]));
        }
    });
    for simd in Simd::all() {
        let terrain = terrain(&world).with_simd(simd);
        assert!(heights(&terrain, squares[0], 90) == alone[0]);
    }
}

#[test]
fn a_small_memory_budget_holds_and_changes_nothing() {
    const BUDGET: usize = 8 << 20;
    let world = world("coast", 9401);
    let unlimited = terrain(&world);
    let budget =
        CacheBudget { divides: BUDGET / 16, networks: BUDGET / 4, catchments: BUDGET / 4, sectors: BUDGET / 2 };
    let divides = std::sync::Arc::new(Divides::new(uplift(&world), budget.divides));
    let limited = unlimited.with_stage(FlowNetwork::new(divides, &world.terrain.drainage, budget));
    let valleys = limited.pipeline().stage::<ValleyCarving>().unwrap();
    for step in [0.0, 1.0, 2.0, 3.0, 0.0] {
        let square = Area::square(DVec2::new(step * 30_000.0, 0.0), 20_000.0);
        assert!(heights(&limited, square, 20) == heights(&unlimited, square, 20));
        assert!((1..=BUDGET).contains(&valleys.valley_cache.cached_bytes()));
    }
}

fn world_of_one_layer(layer: Layer) -> TestWorld {
    let mut world = world("valleys", 9402);
    world.terrain.layers = vec![layer];
    world
}

#[test]
fn a_world_of_sea_alone_keeps_its_bed_and_has_no_river() {
    let land = terrain(&world_of_one_layer(Layer { height: 0.0, offset: -300.0, ..Layer::default() }));
    let (low, high) = min_max(&heights(&land, around_origin(40_000.0), 100));
    assert!(low > -301.0 && high < -299.0 && rivers(&land, around_origin(40_000.0)).is_empty());
}

#[test]
fn a_dead_flat_world_stays_a_plain_with_rivers_in_it() {
    let land = terrain(&world_of_one_layer(Layer { height: 0.0, offset: 100.0, ..Layer::default() }));
    let (low, high) = min_max(&heights(&land, around_origin(30_000.0), 300));
    assert!(low > 70.0 && high < 106.0, "{low} to {high}");
    assert!(rivers(&land, around_origin(30_000.0)).len() > 20);
}

#[test]
fn a_world_without_a_sea_drains_to_its_lakes() {
    let mut world = world("valleys", 9403);
    world.sea.enabled = false;
    assert!(share_in_pits(&world) < 0.01);
}

#[test]
fn valleys_are_cut_into_a_heightmap() {
    let mut layer = Layer { kind: Kind::Heightmap, ..Layer::default() };
    layer.image.file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/ground-1.png").into();
    layer.image.width = 12_000.0;
    layer.image.high = 2000.0;
    let mut world = world_of_one_layer(layer);
    let area = around_origin(10_000.0);
    let drained = terrain(&world);
    world.terrain.drainage.enabled = false;
    let cut = mean(heights(&terrain(&world), area, 100)) - mean(heights(&drained, area, 100));
    assert!(drained.faults().next().is_none() && cut > 30.0 && rivers(&drained, area).len() > 5, "{cut}");
}

#[test]
fn each_control_of_the_valleys_does_what_it_says() {
    let area = around_origin(24_000.0);
    let with = |change: &dyn Fn(&mut Drainage)| {
        let mut world = world("valleys", 9404);
        change(&mut world.terrain.drainage);
        on_grid(area, 200, |points| terrain(&world).samples(points))
    };
    let height = |change: &dyn Fn(&mut Drainage)| mean(with(change).heights);
    let usual = height(&|_| {});
    assert!(height(&|drainage| drainage.depth = 0.3) > usual + 20.0);
    assert!(height(&|drainage| drainage.steepness = 20.0) < usual - 20.0);
    assert!(height(&|drainage| drainage.glacial = 1.0) < usual - 3.0);
    assert!(with(&|drainage| drainage.rock_variety = 0.0).heights != with(&|_| {}).heights);
    let covered = |change: &dyn Fn(&mut Drainage)| with(change).runoff.iter().filter(|at| at.sediment > 1.0).count();
    assert!(covered(&|drainage| drainage.sediment = 1.0) > covered(&|drainage| drainage.sediment = 0.0) * 11 / 10);
    assert!(height(&|drainage| drainage.scree = 1.0) > height(&|drainage| drainage.scree = 0.0) + 0.1);
}

#[test]
fn a_preview_follows_a_slider_without_a_jump_and_leaves_no_trace() {
    type Slider = fn(&mut TestWorld);
    let sliders: [Slider; 4] = [
        |world| world.terrain.layers[1].height *= 1.005,
        |world| world.terrain.drainage.steepness += 0.1,
        |world| world.terrain.drainage.depth -= 0.002,
        |world| world.sea.level += 0.5,
    ];
    let area = around_origin(20_000.0);
    for slide in sliders {
        let mut world = world("valleys", 9405);
        let mut shown = terrain(&world);
        let edited = |shown: &Terrain, world: &TestWorld, preview| shown.edited(world.terrain_settings(), preview);
        for _ in 0..3 {
            slide(&mut world);
            let next = edited(&shown, &world, true);
            let moves =
                heights(&next, area, 100).into_iter().zip(heights(&shown, area, 100)).map(|(a, b)| (a - b).abs());
            let furthest = moves.fold(0.0, f32::max);
            assert!(next.is_preview() && furthest < 30.0, "{furthest}");
            shown = next;
        }
        let released = edited(&shown, &world, false);
        assert!(!released.is_preview() && heights(&released, area, 100) == heights(&terrain(&world), area, 100));
    }
}
