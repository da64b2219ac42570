//! Tests of the rivers and lakes in carved valleys.

use super::*;
use crate::{
    drainage::{rivers::RiverPoint, runoff::Runoff, settings::Rivers},
    strokes::{Stroke, Tool},
};
use std::{collections::BTreeSet, f64::consts::FRAC_PI_4, sync::Arc};

const REGION: f64 = 24_000.0;

/// The ground and its runoff at each of `points`.
fn ground_and_runoff(terrain: &Terrain, points: &[RiverPoint]) -> Vec<(f32, Runoff)> {
    let (xs, zs): (Vec<_>, Vec<_>) = points.iter().map(|point| (point.position.x, point.position.y)).unzip();
    let samples = terrain.samples(SamplePoints::Points { xs: &xs, zs: &zs });
    samples.heights.into_iter().zip(samples.runoff).collect()
}

#[test]
fn every_river_descends_to_a_larger_one_a_lake_or_the_sea() {
    for (name, world) in worlds(3).chain(disputed_worlds()) {
        let land = terrain(&world);
        let all = rivers(&land, around_origin(REGION + 2000.0));
        for river in &all {
            assert!(river.points.windows(2).all(|pair| pair[1].level <= pair[0].level), "{name}");
            let mouth = river.points[river.points.len() - 1];
            let is_junction = |point: &RiverPoint| point.position == mouth.position && point.level == mouth.level;
            let joins = all.iter().any(|other| other != river && other.points.iter().any(is_junction));
            let (ground, runoff) = ground_and_runoff(&land, &[mouth])[0];
            let ends_in_water = ground < world.sea.surface() && mouth.level == world.sea.surface() || runoff.is_lake();
            assert!(joins || ends_in_water || !around_origin(REGION).contains(mouth.position), "{name}: {mouth:?}");
        }
    }
}

fn assert_unburied(name: &str, world: &TestWorld, land: &Terrain, points: &[RiverPoint]) {
    for (point, (ground, runoff)) in points.iter().zip(ground_and_runoff(land, points)) {
        assert!(runoff.is_wet() || ground < world.sea.surface(), "{name}: buried at {point:?}");
    }
}

#[test]
fn no_river_is_buried() {
    for (name, world) in worlds(3).chain(disputed_worlds()) {
        let land = terrain(&world);
        for river in rivers(&land, around_origin(REGION)) {
            assert_unburied(&name, &world, &land, &river.points);
        }
    }
}

/// Asserts that wherever water ends along a line, it has become shallow or has run into other water.
fn assert_no_hanging_water(name: &str, world: &TestWorld, land: &Terrain, from: DVec2, to: DVec2) {
    const STEP: f64 = 0.1;
    const DEEPEST_EDGE: f32 = 0.5;
    let count = (from.distance(to) / STEP) as usize;
    let points = (0..count).map(|step| from.lerp(to, step as f64 / count as f64));
    let (xs, zs): (Vec<_>, Vec<_>) = points.map(|point| (point.x, point.y)).unzip();
    let [ground, water] = land.heights_and_water(SamplePoints::Points { xs: &xs, zs: &zs });
    let surface = |index: usize| water[index].max(world.sea.surface());
    for index in 1..count {
        let [high, low] = if surface(index) > surface(index - 1) { [index, index - 1] } else { [index - 1, index] };
        let overhang = (surface(high) - surface(low)).min(surface(high) - ground[high]);
        assert!(overhang < DEEPEST_EDGE, "{name}: water hangs {overhang} m at {}, {}", xs[index], zs[index]);
    }
}

#[test]
fn no_water_hangs_above_its_banks() {
    for (name, world) in worlds(2).chain(disputed_worlds()) {
        let land = terrain(&world);
        for line in 0..24 {
            let z = f64::from(line) * 1000.0 - REGION / 2.0;
            assert_no_hanging_water(&name, &world, &land, DVec2::new(-REGION / 2.0, z), DVec2::new(REGION / 2.0, z));
        }
    }
    // Here a river grazes a lake that it does not flow into.
    let world = world("valleys", 701);
    assert_no_hanging_water(
        "grazing",
        &world,
        &terrain(&world),
        DVec2::new(-8800.0, -10_400.0),
        DVec2::new(-8600.0, -10_400.0),
    );
}

#[test]
fn a_stroke_across_a_river_leaves_its_water_running_between_banks() {
    for tool in [Tool::Raise, Tool::Lower, Tool::Flatten, Tool::Smooth] {
        let mut world = world("valleys", 9500);
        let bare = terrain(&world);
        let river = rivers(&bare, around_origin(REGION)).into_iter().max_by_key(|river| river.points.len()).unwrap();
        let middle = river.points[river.points.len() / 2..].iter().find(|point| point.banks == 1.0).unwrap();
        let dabs = vec![middle.position.to_array(); 6];
        let stroke =
            Stroke { tool, radius: 150.0, strength: 1.0, level: middle.level + 25.0, dabs, ..Stroke::default() };
        world.brushwork.strokes.edit().push(Arc::new(stroke));
        let land = terrain(&world);
        let patch = Area::square(middle.position - 150.0, 300.0);
        assert!(heights(&land, patch, 30) != heights(&bare, patch, 30));
        assert_unburied("stroked", &world, &land, &river.points);
        for direction in [DVec2::X, DVec2::Y] {
            assert_no_hanging_water(
                "stroked",
                &world,
                &land,
                middle.position - 200.0 * direction,
                middle.position + 200.0 * direction,
            );
        }
    }
}

#[test]
fn rivers_favour_no_direction_of_the_lattice() {
    let mut along_lattice = Vec::new();
    for (_, world) in worlds(1) {
        for river in rivers(&terrain(&world), around_origin(REGION)) {
            for stretch in river.points.chunks_exact(24) {
                let eighths = (stretch[23].position - stretch[0].position).to_angle() / FRAC_PI_4;
                along_lattice.push(f32::from((eighths - eighths.round()).abs() < 0.25));
            }
        }
    }
    // Half of all directions are that near to one of the lattice's eight, so an unbiased share is 0.5.
    let share = mean(along_lattice);
    assert!(share < 0.58, "{share}");
}

#[test]
fn each_control_of_the_water_does_what_it_says() {
    let area = around_origin(REGION);
    let with = |change: &dyn Fn(&mut Rivers)| {
        let mut world = world("valleys", 9501);
        change(&mut world.terrain.rivers);
        terrain(&world)
    };
    let streams = |streams| rivers(&with(&|rivers| rivers.streams = streams), area).len();
    assert!(streams(0.0) == 0 && streams(1.0) > 2 * streams(0.5));
    let points = |change: &dyn Fn(&mut Rivers)| rivers(&with(change), area).into_iter().flat_map(|river| river.points);
    let width = |width| mean(points(&|rivers| rivers.width = width).map(|point| point.half_width));
    assert!(width(2.0) > 1.8 * width(1.0));
    let length = |meanders| -> f64 {
        let all = rivers(&with(&|rivers| rivers.meanders = meanders), area);
        all.iter()
            .flat_map(|river| river.points.windows(2))
            .map(|pair| pair[0].position.distance(pair[1].position))
            .sum()
    };
    assert!(length(1.0) > 1.05 * length(0.0));
    let lakes = |lakes| {
        let samples = on_grid(area, 200, |grid| with(&|rivers| rivers.lakes = lakes).samples(grid));
        (0..samples.runoff.len()).filter(|&index| samples.runoff[index].is_lake()).collect::<BTreeSet<_>>()
    };
    let [none, some, many] = [0.0, 0.3, 1.0].map(lakes);
    assert!(none.len() + 50 < some.len() && some.len() * 5 / 4 < many.len());
    assert!(some.intersection(&many).count() > some.len() * 4 / 5, "more lakes keep those that there are");
}

#[test]
fn rivers_widen_downstream_and_moisten_their_banks() {
    let land = terrain(&world("coast", 9502));
    let longest = rivers(&land, around_origin(REGION)).into_iter().max_by_key(|river| river.points.len()).unwrap();
    assert!(longest.points.windows(2).all(|pair| pair[1].half_width > pair[0].half_width - 1e-3));
    assert!(longest.points[longest.points.len() - 1].half_width > 3.0 * longest.points[12].half_width);
    let samples = on_grid(around_origin(REGION), 300, |points| land.samples(points));
    let moisture = |is_wanted: fn(&Runoff) -> bool| {
        mean(samples.runoff.iter().zip(&samples.moisture).filter(|(runoff, _)| is_wanted(runoff)).map(|(_, &wet)| wet))
    };
    assert!(moisture(|runoff| runoff.water_proximity > 0.5) > moisture(|runoff| runoff.water_proximity == 0.0) + 0.25);
}
