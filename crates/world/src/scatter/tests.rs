//! Tests of where scatters place their instances.

use crate::{Instance, Landscape, World, model_registry::MAX_MODELS};
use glam::{DVec2, Quat};
use timberline_models::tree::mesh::{Billboards, Detail, Vertex};
use timberline_terrain::area::{Area, ChunkCoord, SamplePoints};

/// A landscape with one scatter. It has a mesa with cliffs in the west, a lake in the east, a road in the south, and
/// its only wood in the north.
fn land(scatter: &str) -> Landscape {
    let text = format!(
        r#"(
        terrain: (
            layers: [(height: 0, offset: 30)],
            landforms: [(kind: Mesa, x: -500, width: 600, height: 130), (kind: Lake, x: 500, width: 400, height: 10)],
            paths: [(points: [(-900, 450), (900, 450)])],
            regions: [(name: "wood", softness: 5, discs: [(0, -380, 120)])],
        ),
        surface: (soil: (amount: 0)),
        forest: (coverage: 1, species: [(name: "oak", habitat: (region: "wood"))]),
        scatter: [({scatter})],
    )"#
    );
    Landscape::new(&World::from_ron(&text).unwrap()).unwrap()
}

fn instances(land: &Landscape) -> Vec<Instance> {
    let area = Area { min: DVec2::new(-1024.0, -512.0), max: DVec2::new(1024.0, 512.0) };
    let in_chunk = |chunk: ChunkCoord| {
        let instances = land.scattered_in(chunk, |_| true);
        assert!(instances.iter().all(|instance| chunk.area().contains(instance.base_xz())
            && instance.y == land.height_at(instance.x, instance.z)));
        instances
    };
    ChunkCoord::covering(area).flat_map(in_chunk).collect()
}

fn depth(land: &Landscape, instance: &Instance) -> f32 {
    land.surface_heights(SamplePoints::Points { xs: &[500.0], zs: &[0.0] })[0] - instance.y
}

#[test]
fn rocks_gather_under_cliffs_and_on_shores() {
    let land = land("kind: Boulder");
    let all = instances(&land);
    let by_mesa = all.iter().filter(|rock| rock.base_xz().distance(DVec2::new(-500.0, 0.0)) < 330.0).count();
    let on_shore = all.iter().filter(|rock| rock.x > 0.0 && depth(&land, rock) > -0.6).count();
    assert!(
        by_mesa > 100 && on_shore > 60 && all.len() < 2 * (by_mesa + on_shore),
        "{by_mesa} {on_shore} {}",
        all.len()
    );
    assert!(all.iter().all(|rock| depth(&land, rock) < 2.0));
}

#[test]
fn no_stone_or_stem_of_a_clump_hangs_over_a_slope() {
    // Each kind is listed with the number of vertices in one of its stones or cards.
    for (kind, vertices_per_part) in [("Stones", 54), ("Flowers", 4), ("Reeds", 4)] {
        let text = format!(
            "(terrain: (layers: [(height: 0, offset: 30)], landforms: [(kind: Hill, width: 900, height: 140)]),
              scatter: [(kind: {kind}, place: Anywhere)])"
        );
        let land = Landscape::new(&World::from_ron(&text).unwrap()).unwrap();
        let (mut parts, mut hanging) = (0, 0);
        for instance in land.scattered_in(ChunkCoord { x: 0, z: 0 }, |_| true).iter().step_by(23) {
            let source = &land.model_registry.all[instance.model].source;
            let mesh = source.meshes(instance.variant, &[Detail::High], Billboards::Crossed).remove(0);
            let is_in_the_air = |vertex: &Vertex| {
                let offset = Quat::from_rotation_y(instance.rotation.to_radians()) * vertex.position * instance.scale;
                instance.y + offset.y
                    > land.height_at(instance.x + f64::from(offset.x), instance.z + f64::from(offset.z)) + 0.05
            };
            parts += mesh.vertices.len() / vertices_per_part;
            hanging += mesh.vertices.chunks(vertices_per_part).filter(|own| own.iter().all(is_in_the_air)).count();
        }
        assert!(parts > 200 && hanging * 100 <= parts, "{kind}: {hanging} of {parts}");
    }
}

#[test]
fn the_forest_floor_keeps_to_woods_meadows_and_shores() {
    let from_wood = |instance: &Instance| instance.base_xz().distance(DVec2::new(0.0, -380.0));
    for kind in ["Fern", "Stump", "Log"] {
        let all = instances(&land(&format!("kind: {kind}")));
        assert!(all.len() > 10 && all.iter().all(|instance| from_wood(instance) < 140.0), "{kind}: {}", all.len());
    }
    let flowers = instances(&land("kind: Flowers"));
    assert!(flowers.len() > 1000 && flowers.iter().all(|flower| from_wood(flower) > 100.0));

    let land = land("kind: Reeds");
    let reeds = instances(&land);
    assert!(
        reeds.len() > 50 && reeds.iter().all(|reed| reed.x > 0.0 && (-0.3..1.0).contains(&depth(&land, reed))),
        "{}",
        reeds.len()
    );
}

#[test]
fn a_scatter_follows_its_amount_and_its_region_and_keeps_off_roads() {
    let [few, many] = [0.2, 1.0].map(|amount| instances(&land(&format!("place: Anywhere, amount: {amount}"))));
    assert!(many.len() > 4 * few.len() && many.iter().all(|rock| (rock.z - 450.0).abs() > 3.0 || rock.x.abs() > 900.0));
    let limited = instances(&land(r#"place: Anywhere, region: "wood""#));
    assert!(limited.len() > 50 && limited.iter().all(|rock| rock.base_xz().distance(DVec2::new(0.0, -380.0)) < 126.0));
}

#[test]
fn the_fullest_world_stays_within_the_limit_on_models() {
    let of_biomes: usize =
        World::preset_names().iter().map(|name| World::preset(name).unwrap().forest.species.len()).sum();
    let others = crate::forest::MAX_SPECIES + super::settings::MAX_SCATTERS + super::settings::MAX_PROP_MODELS;
    // The viewport keeps the last place for bridges.
    assert!(of_biomes + others < MAX_MODELS);
}

fn model_case(name: &str) -> World {
    World::load(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/models").join(name))
        .unwrap()
}

#[test]
fn slabs_that_lean_lie_on_the_slope_and_saved_ones_stay_level() {
    let slabs_and_worst_gap = |world: &World| {
        let landscape = Landscape::new(world).unwrap();
        let slabs = landscape.scattered_in(ChunkCoord { x: 0, z: 0 }, |_| true);
        let mut worst_gap = 0.0_f32;
        for slab in &slabs {
            let [min, max] = landscape.model_registry.bounding_box(slab);
            for corner in [min, max, min.with_x(max.x), max.with_x(min.x)] {
                let offset = slab.orientation() * corner.with_y(0.0) * slab.scale;
                let ground = landscape.height_at(slab.x + f64::from(offset.x), slab.z + f64::from(offset.z));
                worst_gap = worst_gap.max((slab.y + offset.y - ground).abs());
            }
        }
        (slabs.iter().map(|slab| (slab.base_xz(), slab.rotation)).collect::<Vec<_>>(), worst_gap)
    };
    let mut world = model_case("slope-scatter.ron");
    let (level, gap_when_level) = slabs_and_worst_gap(&world);
    world.scatter[0].lean = 1.0;
    let (leaning, gap_when_leaning) = slabs_and_worst_gap(&world);
    assert!(level.len() > 100 && level == leaning);
    assert!(gap_when_level > 1.0 && gap_when_leaning < 0.05, "{gap_when_level} {gap_when_leaning}");
}

#[test]
fn a_prop_clears_the_ground_under_it_at_any_rotation_and_nothing_far_from_it() {
    for rotation in [0.0, 35.0, -100.0] {
        let mut world = model_case("through-prop.ron");
        world.props[0].rotation = rotation;
        let inside_and_far = |world: &World| {
            let landscape = Landscape::new(world).unwrap();
            let barn = landscape.model_registry.props[0];
            let [min, max] = landscape.model_registry.bounding_box(&barn);
            let chunk = ChunkCoord { x: 0, z: 0 };
            let standing = [landscape.tree_instances(chunk), landscape.scattered_in(chunk, |_| true)].concat();
            let distance = |instance: &Instance| {
                let offset = (instance.base_xz() - barn.base_xz()).as_vec2();
                let local = barn.orientation().inverse() * glam::Vec3::new(offset.x, 0.0, offset.y);
                local.distance(local.clamp(min, max).with_y(0.0))
            };
            let count = |test: fn(f32) -> bool| standing.iter().filter(|instance| test(distance(instance))).count();
            (count(|distance| distance == 0.0), count(|distance| distance > 3.01))
        };
        let (inside, far) = inside_and_far(&world);
        world.props[0].clears = true;
        assert!(inside > 20 && inside_and_far(&world) == (0, far), "{rotation}");
    }
}
