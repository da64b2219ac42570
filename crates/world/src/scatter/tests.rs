use crate::{Instance, Landscape, World, model_registry::MAX_MODELS};
use glam::{DVec2, Quat};
use timberline_models::tree::mesh::{Billboards, Detail, Vertex};
use timberline_terrain::area::{Area, ChunkCoord, SamplePoints};

/// A mesa with cliffs in the west, a lake in the east, and a road in the south; with a wood in the north alone.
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

fn things(land: &Landscape) -> Vec<Instance> {
    let area = Area { min: DVec2::new(-1024.0, -512.0), max: DVec2::new(1024.0, 512.0) };
    let in_chunk = |chunk: ChunkCoord| {
        let things = land.scattered_in(chunk, |_| true);
        assert!(
            things.iter().all(|thing| chunk.area().holds(thing.foot()) && thing.y == land.height_at(thing.x, thing.z))
        );
        things
    };
    ChunkCoord::covering(area).flat_map(in_chunk).collect()
}

fn depth(land: &Landscape, thing: &Instance) -> f32 {
    land.surface_heights(SamplePoints::Points { xs: &[500.0], zs: &[0.0] })[0] - thing.y
}

#[test]
fn rocks_gather_under_cliffs_and_on_shores() {
    let land = land("kind: Boulder");
    let all = things(&land);
    let by_mesa = all.iter().filter(|rock| rock.foot().distance(DVec2::new(-500.0, 0.0)) < 330.0).count();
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
    // With the number of vertices in each stone or card.
    for (kind, piece) in [("Stones", 54), ("Flowers", 4), ("Reeds", 4)] {
        let text = format!(
            "(terrain: (layers: [(height: 0, offset: 30)], landforms: [(kind: Hill, width: 900, height: 140)]),
              scatter: [(kind: {kind}, place: Anywhere)])"
        );
        let land = Landscape::new(&World::from_ron(&text).unwrap()).unwrap();
        let (mut pieces, mut hanging) = (0, 0);
        for thing in land.scattered_in(ChunkCoord { x: 0, z: 0 }, |_| true).iter().step_by(23) {
            let source = &land.model_registry.all[thing.model].source;
            let mesh = source.meshes(thing.variant, &[Detail::High], Billboards::Crossed).remove(0);
            let is_in_the_air = |vertex: &Vertex| {
                let offset = Quat::from_rotation_y(thing.rotation.to_radians()) * vertex.position * thing.scale;
                thing.y + offset.y > land.height_at(thing.x + f64::from(offset.x), thing.z + f64::from(offset.z)) + 0.05
            };
            pieces += mesh.vertices.len() / piece;
            hanging += mesh.vertices.chunks(piece).filter(|own| own.iter().all(is_in_the_air)).count();
        }
        assert!(pieces > 200 && hanging * 100 <= pieces, "{kind}: {hanging} of {pieces}");
    }
}

#[test]
fn the_forest_floor_keeps_to_woods_meadows_and_shores() {
    let from_wood = |thing: &Instance| thing.foot().distance(DVec2::new(0.0, -380.0));
    for kind in ["Fern", "Stump", "Log"] {
        let all = things(&land(&format!("kind: {kind}")));
        assert!(all.len() > 10 && all.iter().all(|thing| from_wood(thing) < 140.0), "{kind}: {}", all.len());
    }
    let flowers = things(&land("kind: Flowers"));
    assert!(flowers.len() > 1000 && flowers.iter().all(|flower| from_wood(flower) > 100.0));

    let land = land("kind: Reeds");
    let reeds = things(&land);
    assert!(
        reeds.len() > 50 && reeds.iter().all(|reed| reed.x > 0.0 && (-0.3..1.0).contains(&depth(&land, reed))),
        "{}",
        reeds.len()
    );
}

#[test]
fn a_scatter_follows_its_amount_and_its_region_and_keeps_off_roads() {
    let [few, many] = [0.2, 1.0].map(|amount| things(&land(&format!("place: Anywhere, amount: {amount}"))));
    assert!(many.len() > 4 * few.len() && many.iter().all(|rock| (rock.z - 450.0).abs() > 3.0 || rock.x.abs() > 900.0));
    let limited = things(&land(r#"place: Anywhere, region: "wood""#));
    assert!(limited.len() > 50 && limited.iter().all(|rock| rock.foot().distance(DVec2::new(0.0, -380.0)) < 126.0));
}

#[test]
fn the_fullest_world_has_room_for_all_its_residents() {
    let of_biomes: usize =
        World::preset_names().iter().map(|name| World::preset(name).unwrap().forest.species.len()).sum();
    let others = crate::forest::MAX_SPECIES + super::settings::MAX_SCATTERS + super::settings::MAX_PROP_MODELS;
    assert!(of_biomes + others <= MAX_MODELS);
}
