//! Tests of forests with ages, and of forests in winter.

use crate::{Instance, Landscape, World};
use glam::DVec2;
use proptest::prelude::*;
use timberline_models::tree::growth::{AGED_VARIANTS, GrowthForm};
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_testing::seeded;

const ORIGIN: ChunkCoord = ChunkCoord { x: 0, z: 0 };

/// A level wood of one species.
fn wood(seed: u32, maturity: f32) -> World {
    World::from_ron(&format!(
        r#"(seed: {seed}, terrain: (layers: [(height: 0, offset: 30)]),
        forest: (cell_size: 8, coverage: 1, ages: (enabled: true, maturity: {maturity}), species: [(name: "beech")]))"#
    ))
    .unwrap()
}

fn trees_of(world: &World) -> Vec<Instance> {
    Landscape::new(world).unwrap().tree_instances(ORIGIN)
}

fn count(trees: &[Instance], form: GrowthForm) -> usize {
    trees.iter().filter(|tree| AGED_VARIANTS[tree.variant] == form).count()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_area_has_the_same_trees_as_the_chunk_around_it(seed: u32, maturity in 0.0_f32..1.0, x in 0.0..400.0, z in 0.0..400.0) {
        let land = Landscape::new(&wood(seed, maturity)).unwrap();
        let area = Area { min: DVec2::new(x, z), max: DVec2::new(x + 70.0, z + 50.0) };
        let mut of_chunk = land.tree_instances(ORIGIN);
        of_chunk.retain(|tree| area.contains(tree.base_xz()));
        prop_assert!(of_chunk.len() > 10);
        prop_assert_eq!(land.trees_within(&land.terrain, area), of_chunk);
    }

    #[test]
    fn the_crowns_of_the_canopy_do_not_grow_through_each_other(seed: u32, maturity in 0.0_f32..1.0) {
        let world = wood(seed, maturity);
        let form = &world.forest.species[0].tree;
        let mut canopy = trees_of(&world);
        canopy.retain(|tree| matches!(AGED_VARIANTS[tree.variant], GrowthForm::Open | GrowthForm::Interior | GrowthForm::Giant));
        canopy.retain(|tree| tree.z < 150.0);
        let radius = |tree: &Instance| form.crown.radius * form.scale * tree.scale * AGED_VARIANTS[tree.variant].relative_width();
        for (index, tree) in canopy.iter().enumerate() {
            for other in &canopy[..index] {
                let least = super::stand::TOUCHING * (radius(tree) + radius(other));
                prop_assert!(tree.base_xz().distance(other.base_xz()) as f32 > 0.99 * least);
            }
        }
    }
}

#[test]
fn old_growth_has_a_few_giants_over_many_saplings_and_a_plantation_has_neither() {
    let [plantation, old] = [0.0, 1.0].map(|maturity| trees_of(&wood(1, maturity)));
    assert_eq!(count(&plantation, GrowthForm::Giant) + count(&plantation, GrowthForm::Sapling), 0);
    assert!(plantation.iter().all(|tree| (tree.x % 8.0 - 4.0).abs() < 0.3));
    let giants = count(&old, GrowthForm::Giant);
    assert!(giants > 50 && count(&old, GrowthForm::Sapling) > 5 * giants && count(&old, GrowthForm::Interior) > giants);
}

#[test]
fn trees_at_the_tree_line_are_stunted() {
    let mut world = wood(1, 0.6);
    assert_eq!(count(&trees_of(&world), GrowthForm::Stunted), 0);
    world.forest.tree_line = 70.0;
    assert!(count(&trees_of(&world), GrowthForm::Stunted) > 50);
}

#[test]
fn the_trees_of_summer_stand_in_the_snow_of_winter() {
    let mut world = World::preset("alpine").unwrap();
    let summer = trees_of(&world);
    world.set("forest.season", "3").unwrap();
    assert!(summer.len() > 500 && trees_of(&world) == summer);
    world.set("surface.snow.line", "0").unwrap();
    assert!(trees_of(&world).len() >= summer.len());
}
