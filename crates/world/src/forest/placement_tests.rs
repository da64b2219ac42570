//! Tests of where trees stand on land with regions, strokes, roads and caves.

use crate::{Landscape, World};
use glam::DVec2;
use proptest::prelude::*;
use timberline_core::hash::Random;
use timberline_terrain::{
    area::{Area, ChunkCoord},
    paths::settings::GroundPath,
};
use timberline_testing::seeded;

#[test]
fn a_region_limits_a_layer_and_a_species_and_carries_a_biome() {
    let text = r#"(
        terrain: (
            layers: [(height: 0, offset: 30), (height: 0, offset: 5, mask: (by: Region, region: "west"))],
            regions: [(name: "west", softness: 10, discs: [(100, 256, 90)]),
                (name: "east", softness: 10, biome: "archipelago", discs: [(400, 256, 90)])],
        ),
        forest: (coverage: 1, species: [(name: "spruce"), (name: "oak", habitat: (region: "west")),
            (name: "birch", habitat: (share: 0))]),
        brushwork: (strokes:
            [(tool: Plant, species: "birch", radius: 60, strength: 1, softness: 0, dabs: [(256, 80)])]),
    )"#;
    let world = World::from_ron(text).unwrap();
    let land = Landscape::new(&world).unwrap();
    assert_eq!([land.height_at(100.0, 256.0), land.height_at(256.0, 256.0)], [35.0, 30.0]);

    let names = world.species_names();
    let trees = land.tree_instances(ChunkCoord { x: 0, z: 0 });
    let within =
        |x: f64, z: f64, reach: f64| trees.iter().filter(move |tree| tree.base_xz().distance(DVec2::new(x, z)) < reach);
    let count = |species: usize| trees.iter().filter(|tree| tree.model == species).count();
    assert!(names[..3] == ["spruce", "oak", "birch"] && trees.iter().any(|tree| names[tree.model] == "palm"));
    assert!(count(1) > 50 && within(100.0, 256.0, 101.0).filter(|tree| tree.model == 1).count() == count(1));
    assert!(count(2) > 30 && within(256.0, 80.0, 55.0).all(|tree| tree.model == 2));
    assert!(within(400.0, 256.0, 75.0).count() > 5 && within(400.0, 256.0, 75.0).all(|tree| tree.model >= 3));
    assert_eq!(
        within(400.0, 256.0, 101.0).filter(|tree| tree.model >= 3).count(),
        trees.iter().filter(|tree| tree.model >= 3).count()
    );
}

#[test]
fn only_a_chosen_species_is_planted_on_a_beach() {
    let trees = |species: &str| {
        let text = format!(
            r#"(terrain: (layers: [(height: 0, offset: 2)]), surface: (sand: (reach: 6)),
            forest: (species: [(name: "palm")]),
                brushwork: (strokes: [(tool: Plant, species: "{species}", dabs: [(200, 200)])]))"#
        );
        Landscape::new(&World::from_ron(&text).unwrap()).unwrap().tree_instances(ChunkCoord { x: 0, z: 0 }).len()
    };
    assert!(trees("palm") > 10 && trees("") == 0);
}

/// A slope of cliffs with caves, a tunnel, an arch and an undercut, all within 64 m of the origin.
fn land_with_caves(seed: u32) -> Landscape {
    let world = World::from_ron(&format!(
        "(version: 2, seed: {seed}, sea: (enabled: false), caves: (enabled: true, amount: 0.9, width: 7, depth: 40),
        surface: (rock: (bed_thickness: 3)),
        terrain: (layers: [(feature_size: 90, height: 130, octaves: 3)],
            landforms: [(kind: Arch, x: 20, z: 40, width: 8, stretch: 5, height: 25, rotation: 30),
                (kind: Undercut, x: 40, z: 20, width: 70, height: 5)],
            paths: [(kind: Tunnel, width: 6, dip: 5, points: [(-10, 10), (30, 30), (80, 20)])]))"
    ));
    Landscape::new(&world.unwrap()).unwrap()
}

#[test]
fn no_tree_stands_over_a_hole_or_under_an_arch() {
    let mut world = land_with_caves(3).world;
    world
        .set(
            "forest",
            r#"(cell_size: 3, coverage: 1, max_slope: 90, species: [(name: "oak", habitat: (max_slope: 90))])"#,
        )
        .unwrap();
    world.set("surface.rock.slope", "90").unwrap();
    let landscape = Landscape::new(&world).unwrap();
    let is_firm = |tree: &crate::Instance| {
        let solid_at = |up: f32| landscape.is_solid(tree.x, tree.y + up, tree.z);
        solid_at(-0.3) && (1..30).all(|up| !solid_at(up as f32))
    };
    let area = Area::square(DVec2::ZERO, 90.0);
    assert!(
        landscape.forest_placer.trees_in(&landscape.terrain, area).iter().filter(|tree| !is_firm(tree)).count() > 20
    );
    let trees = landscape.trees_within(&landscape.terrain, area);
    assert!(trees.len() > 100 && trees.iter().all(is_firm));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn no_tree_stands_on_a_road(seed: u32, grade in 3.0_f32..25.0) {
        let mut random = Random::new(seed);
        let points = (0..4).map(|step| [f64::from(step) * 300.0 - 450.0, (120.0 * random.signed()).into()]).collect();
        let road = GroundPath { grade, width: 6.0, points, ..GroundPath::default() };
        let names = ["alpine", "hills", "canyon", "highland", "lakeland"];
        let mut world = World { seed: random.bits(), ..World::preset(names[random.below(names.len())]).unwrap() };
        world.terrain.paths.push(road.clone());
        let land = Landscape::new(&world).unwrap();
        let course = land.terrain.centre_line(&road);
        let chunks = ChunkCoord::covering(Area::bounding([DVec2::ZERO]).grown(500.0));
        for tree in chunks.flat_map(|chunk| land.tree_instances(chunk)) {
            prop_assert!(course.iter().all(|(point, ..)| point.distance(tree.base_xz()) > 6.0));
        }
    }
}
