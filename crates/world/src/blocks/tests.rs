//! Tests of the voxelizer and of face merging.

use super::{
    faces::{FaceFinder, Facing},
    grid::BlockGrid,
    kinds::{AIR, BlockMaterial, KindId, WATER},
    voxelizer::{VoxelRequest, Voxelizer},
};
use crate::{Landscape, World};
use glam::{DVec2, IVec2, IVec3, Vec3Swizzles};
use proptest::prelude::*;
use std::collections::HashSet;
use timberline_terrain::area::Area;
use timberline_testing::seeded;

struct Fixture {
    landscape: Landscape,
    voxelizer: Voxelizer,
}

impl Fixture {
    fn new(world: &World) -> Self {
        let landscape = Landscape::new(world).unwrap();
        Self { voxelizer: Voxelizer::of(&landscape), landscape }
    }

    /// A world of wooded hills with shores and caves, in blocks of `size` metres.
    fn of_seed(seed: u32, size: f32) -> Self {
        let world = World::from_ron(&format!(
            r#"(version: 2, seed: {seed}, blocks: (size: {size}),
            caves: (enabled: true, amount: 0.9, width: 7, depth: 40),
            terrain: (layers: [(feature_size: 120, height: 70, offset: 12, octaves: 3)], erosion: (strength: 0)),
            forest: (coverage: 1, cell_size: 9,
                species: [(name: "oak"), (name: "spruce"), (name: "palm"), (name: "dead")]))"#
        ));
        Self::new(&world.unwrap())
    }

    fn voxelize(&self, first: IVec2, columns: i32) -> BlockGrid {
        let size = self.voxelizer.lattice.size;
        let area = Area::square(self.voxelizer.lattice.corner(first), f64::from(size) * f64::from(columns));
        let request = VoxelRequest { area, size, with_trees: true, with_water: true, with_cave_light: false };
        self.voxelizer.voxelize(&self.landscape, &self.landscape.terrain, request)
    }

    fn materials(&self, grid: &BlockGrid, column: IVec2) -> Vec<BlockMaterial> {
        grid.runs(column).iter().map(|run| self.voxelizer.kinds[run.kind].material).collect()
    }
}

fn kind_at(grid: &BlockGrid, block: IVec3) -> KindId {
    grid.runs(block.xz()).iter().find(|run| block.y < run.top).unwrap().kind
}

fn sizes() -> impl Strategy<Value = f32> {
    prop::sample::select(vec![0.5, 1.0, 2.0, 8.0])
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_column_is_the_same_in_any_rectangle_so_crowns_are_whole(
        seed: u32, size in sizes(), x in -40..40, z in -40..40,
    ) {
        let fixture = Fixture::of_seed(seed, size);
        let whole = fixture.voxelize(IVec2::new(x, z), 48);
        for first in [IVec2::new(0, 0), IVec2::new(17, 5), IVec2::new(40, 40)] {
            let part = fixture.voxelize(whole.first + first, 8);
            prop_assert!(part.columns().all(|column| part.runs(column) == whole.runs(first + column)));
        }
    }

    #[test]
    fn merged_faces_cover_each_visible_face_once_and_no_hidden_one(seed: u32, size in sizes()) {
        let fixture = Fixture::of_seed(seed, size);
        let grid = fixture.voxelize(IVec2::ZERO, 32);
        let faces = FaceFinder::whole(&fixture.voxelizer, &grid).all_faces();
        let mut covered = HashSet::new();
        for face in &faces {
            for (x, z) in (face.min.x..face.max.x).flat_map(|x| (face.min.z..face.max.z).map(move |z| (x, z))) {
                for y in face.min.y..face.max.y {
                    prop_assert!(covered.insert((IVec3::new(x, y, z), face.facing)));
                }
            }
        }
        let mut visible = HashSet::new();
        for (column, y) in grid.columns().flat_map(|column| (-200..200).map(move |y| (column, y))) {
            let block = IVec3::new(column.x, y, column.y);
            let shows = |facing: &Facing| match (kind_at(&grid, block), kind_at(&grid, block + facing.normal())) {
                (AIR, _) => false,
                (WATER, other) => other == AIR,
                (_, other) => other == AIR || other == WATER,
            };
            visible.extend(Facing::ALL.into_iter().filter(shows).map(|facing| (block, facing)));
        }
        prop_assert!(covered == visible && faces.len() < visible.len());
    }

    #[test]
    fn a_block_is_ground_where_its_middle_is_solid(seed: u32) {
        let fixture = Fixture::of_seed(seed, 1.0);
        let grid = fixture.voxelize(IVec2::ZERO, 24);
        for column in grid.columns().step_by(37) {
            let middle = grid.lattice.centre(column);
            // Skip level -1: the sea is always at least one block deep, even where the true bed is shallower.
            for level in grid.levels().filter(|&level| level != -1) {
                let material = fixture.voxelizer.kinds[kind_at(&grid, IVec3::new(column.x, level, column.y))].material;
                let is_solid = fixture.landscape.is_solid(middle.x, grid.lattice.centre_heights().height(level), middle.y);
                prop_assert_eq!(material.is_ground(), is_solid, "{} {}", column, level);
            }
        }
    }
}

#[test]
fn level_ground_is_grass_over_dirt_over_stone_and_one_face() {
    let mut world = World::preset("flat").unwrap();
    world.set("forest.enabled", "false").unwrap();
    world.set("terrain", "(layers: [], erosion: (strength: 0))").unwrap();
    world.set("surface", "(soil: (amount: 0))").unwrap();
    world.set("sea.enabled", "false").unwrap();
    let fixture = Fixture::new(&world);
    let grid = fixture.voxelize(IVec2::ZERO, 64);
    assert!(grid.columns().all(|column| fixture.materials(&grid, column)
        == [BlockMaterial::Stone, BlockMaterial::Dirt, BlockMaterial::Turf, BlockMaterial::Air]));
    let depths: HashSet<_> = grid.columns().map(|column| grid.runs(column)[1].top - grid.runs(column)[0].top).collect();
    assert!(depths.len() > 1 && depths.iter().all(|depth| (2..=5).contains(depth)), "{depths:?}");
    assert_eq!(FaceFinder::whole(&fixture.voxelizer, &grid).all_faces().len(), 1);
}

#[test]
fn each_tree_cell_has_its_trunk_on_the_ground_under_its_own_leaves() {
    let fixture = Fixture::of_seed(4, 1.0);
    let grid = fixture.voxelize(IVec2::ZERO, 200);
    let trees = fixture.landscape.trees_within(&fixture.landscape.terrain, Area::square(DVec2::ZERO, 200.0));
    assert!(trees.len() > 50);
    for tree in trees {
        let materials = fixture.materials(&grid, grid.lattice.column_at(tree.base_xz()));
        let trunk = materials.iter().position(|&material| material == BlockMaterial::Wood(tree.model)).unwrap();
        assert!(materials[trunk - 1].is_ground(), "{materials:?}");
        let is_dead = tree.model == 3;
        assert!(
            is_dead || materials[trunk..].iter().any(|material| matches!(material, BlockMaterial::Leaves(_))),
            "{materials:?}"
        );
    }
}

#[test]
fn the_preset_has_sand_snow_water_and_caves_in_its_first_chunk() {
    let fixture = Fixture::new(&World::preset("blocks").unwrap());
    let grid = fixture.voxelize(IVec2::ZERO, 512);
    let count = |wanted: BlockMaterial| {
        grid.columns().filter(|&column| fixture.materials(&grid, column).contains(&wanted)).count()
    };
    assert!(
        [BlockMaterial::Turf, BlockMaterial::Sand, BlockMaterial::Snow, BlockMaterial::Water]
            .map(count)
            .iter()
            .all(|&count| count > 500)
    );
    let has_cave = |&column: &IVec2| {
        fixture.materials(&grid, column).windows(2).any(|pair| pair == [BlockMaterial::Air, BlockMaterial::Stone])
    };
    assert!(grid.columns().filter(has_cave).count() > 2000);
    assert!(grid.levels().len() < 300, "it must fit into Minecraft");
}

#[test]
fn the_sea_fills_a_tunnel_and_the_open_cut_before_it() {
    let fixture = Fixture::new(&World::preset("caves").unwrap());
    let grid = fixture.voxelize(IVec2::new(280, 360), 64);
    let has_air_under_the_sea = |column| grid.spans(column).any(|(levels, run)| run.kind == AIR && levels.start < 0);
    assert!(!grid.columns().any(has_air_under_the_sea));
    let is_flooded_land = |&column: &IVec2| {
        let middle = grid.lattice.centre(grid.first + column);
        fixture.materials(&grid, column).contains(&BlockMaterial::Water)
            && fixture.landscape.height_at(middle.x, middle.y) > 1.0
    };
    let is_open =
        |&column: &IVec2| fixture.materials(&grid, column).ends_with(&[BlockMaterial::Water, BlockMaterial::Air]);
    let (cut, tunnel): (Vec<_>, Vec<_>) = grid.columns().filter(is_flooded_land).partition(is_open);
    assert!(cut.len() > 100 && tunnel.len() > 300, "{} and {}", cut.len(), tunnel.len());
}

#[test]
fn a_tree_in_large_blocks_is_no_larger_than_the_tree() {
    let fixture = Fixture::of_seed(4, 16.0);
    let grid = fixture.voxelize(IVec2::ZERO, 32);
    let trees = fixture.landscape.trees_within(&fixture.landscape.terrain, Area::square(DVec2::ZERO, 512.0));
    let with_trees: HashSet<_> = trees.iter().map(|tree| grid.lattice.column_at(tree.base_xz())).collect();
    let is_tree = |kind: KindId| {
        matches!(fixture.voxelizer.kinds[kind].material, BlockMaterial::Wood(_) | BlockMaterial::Leaves(_))
    };
    let rise = |column| -> usize {
        grid.spans(column).filter(|(_, run)| is_tree(run.kind)).map(|(levels, _)| levels.len()).sum()
    };
    let leafy = |column: &IVec2| {
        fixture.materials(&grid, *column).iter().any(|material| matches!(material, BlockMaterial::Leaves(_)))
    };
    assert!(grid.columns().filter(leafy).count() > 50);
    assert!(grid.columns().filter(leafy).all(|column| with_trees.contains(&column) && rise(column) <= 2));
}
