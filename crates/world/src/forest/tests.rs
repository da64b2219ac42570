//! Tests of tree placement: cells, limits, species and brushes.

use crate::{Instance, Landscape, World};
use glam::DVec2;
use proptest::prelude::*;
use std::collections::HashSet;
use timberline_core::hash::Random;
use timberline_terrain::area::ChunkCoord;
use timberline_terrain::{
    area::SamplePoints,
    strokes::{Stroke, Tool},
};
use timberline_testing::{scramble, seeded};

fn trees(world: &World) -> Vec<Instance> {
    let landscape = Landscape::new(world).unwrap();
    [(-1, -1), (0, -1), (-1, 0), (0, 0)]
        .into_iter()
        .flat_map(|(x, z)| landscape.tree_instances(ChunkCoord { x, z }))
        .collect()
}

#[test]
fn no_tree_stands_in_a_river_or_a_lake() {
    let mut world = World::preset("lakeland").unwrap();
    world.seed = 9600;
    world.forest.coverage = 1.0;
    let landscape = Landscape::new(&world).unwrap();
    let trees = (0..144).flat_map(|chunk| landscape.tree_instances(ChunkCoord { x: chunk % 12, z: chunk / 12 }));
    let (xs, zs): (Vec<_>, Vec<_>) = trees.map(|tree| (tree.x, tree.z)).unzip();
    let feet = landscape.terrain.samples(SamplePoints::Points { xs: &xs, zs: &zs }).runoff;
    assert!(feet.iter().filter(|foot| foot.water_proximity > 0.7).count() > 100);
    assert!(!feet.iter().any(|foot| foot.is_wet()));
}

/// A world of level, fully wooded ground.
fn plantation() -> World {
    World::from_ron(
        "(terrain: (layers: [(height: 0, offset: 50)]), forest: (density: 1, coverage: 1, species: [(name: \"oak\")]))",
    )
    .unwrap()
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_cell_holds_one_tree_which_belongs_to_one_chunk(seed: u32, cell_size in 6.0_f32..60.0) {
        let mut world = plantation();
        world.seed = seed;
        world.forest.cell_size = cell_size;
        let trees = trees(&world);
        let mut cells = HashSet::new();
        for tree in &trees {
            let in_cells = tree.base_xz() / f64::from(cell_size);
            prop_assert!(cells.insert(in_cells.floor().as_ivec2()));
            prop_assert!((in_cells - in_cells.floor() - 0.5).abs().max_element() < 0.45);
        }
        prop_assert!((trees.len() as f32 * (cell_size / 1024.0).powi(2) - 1.0).abs() < 0.08);
    }

    #[test]
    fn trees_keep_to_their_limits_and_stand_on_the_ground(seed: u32) {
        let mut world = World::preset("fjords").unwrap();
        world.seed = seed;
        world.forest.max_slope = 30.0;
        world.forest.species[1].habitat.max_height = 100.0;
        let landscape = Landscape::new(&world).unwrap();
        for tree in trees(&world) {
            let [here, east, south] =
                [(0.0, 0.0), (2.0, 0.0), (0.0, 2.0)].map(|(dx, dz)| landscape.height_at(tree.x + dx, tree.z + dz));
            prop_assert!(tree.y == here && here > world.sea.level && here < world.forest.tree_line);
            prop_assert!(tree.model != 1 || here < 100.0);
            prop_assert!(((east - here).hypot(south - here) / 2.0).atan().to_degrees() < 30.01);
        }
    }

    #[test]
    fn any_forest_in_range_plants_finite_trees(seed: u32) {
        let mut world = plantation();
        scramble(&mut world.forest, &mut Random::new(seed));
        let species = world.forest.species.len();
        prop_assert!(trees(&world).iter().all(|tree| tree.scale > 0.0 && tree.scale <= 3.0 && tree.model < species));
    }
}

#[test]
fn offsets_in_a_cell_are_independent_and_even() {
    let trees = trees(&plantation());
    let mut bins = [0_usize; 16];
    for tree in &trees {
        let bin =
            (((tree.base_xz() / 13.0).rem_euclid(DVec2::ONE) - 0.06) / 0.22).as_uvec2().min(glam::UVec2::splat(3));
        bins[(bin.y * 4 + bin.x) as usize] += 1;
    }
    assert!(bins.iter().all(|&count| count.abs_diff(trees.len() / 16) < trees.len() / 80), "{bins:?}");
}

#[test]
fn removing_or_reordering_a_species_moves_no_tree_of_another() {
    let named = |world: &World| -> HashSet<_> {
        trees(world)
            .iter()
            .map(|tree| format!("{} {:?}", world.forest.species[tree.model].name, Instance { model: 0, ..*tree }))
            .collect()
    };
    let mut world = World::preset("alpine").unwrap();
    let before = named(&world);
    world.forest.species.reverse();
    assert_eq!(named(&world), before);
    world.forest.species.retain(|species| species.name != "birch");
    let after = named(&world);
    assert!(
        before.iter().any(|tree| tree.starts_with("birch"))
            && before.iter().all(|tree| tree.starts_with("birch") || after.contains(tree))
    );
}

#[test]
fn brushes_clear_and_plant() {
    let under_brush =
        |coverage: f32, tool| {
            let mut world = plantation();
            world.forest.coverage = coverage;
            world.brushwork.strokes.edit().push(
                Stroke { tool, radius: 150.0, softness: 0.2, dabs: vec![[0.0, 0.0]], ..Stroke::default() }.into(),
            );
            trees(&world).iter().filter(|tree| tree.base_xz().length() < 100.0).count()
        };
    assert_eq!(under_brush(1.0, Tool::Clear), 0);
    assert!(under_brush(0.0, Tool::Plant) > 170 && under_brush(0.0, Tool::Raise) < 10);
}
