//! Tests of the work that is put off, or done ahead, so that the artist waits less.

use super::{
    building::Wanted, camera::Camera, ground::GroundQuery, headless::Headless, inputs::Dragging, quadtree::TileId,
    quality::Quality, sight::Sight, tile_geometry::FINE_STEPS, *,
};
use bevy::ecs::system::SystemState;
use glam::{DVec2, Vec2, Vec3Swizzles};
use std::sync::Arc;
use timberline_core::Progress;
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::World;

fn show(streaming: &mut Headless, world: &World, camera: Camera) {
    streaming.show(Arc::new(world.clone()), camera);
    streaming.settle(&Progress::default()).unwrap();
}

fn streamed(world: &World, camera: Camera) -> Headless {
    let mut streaming = Headless::new(Uploader::in_memory(), StreamSettings { quality: Quality::Low, ..default() });
    show(&mut streaming, world, camera);
    streaming
}

fn tiles_in_view(streaming: &mut Headless) -> Vec<TileMesh> {
    let entities = streaming.app.world_mut();
    let mut tiles = entities.query::<(&TileMesh, &Wanted)>();
    let mut meshes: Vec<_> =
        tiles.iter(entities).filter(|(_, wanted)| wanted.in_view).map(|(mesh, _)| mesh.clone()).collect();
    meshes.sort_by_key(|mesh| {
        let TileId { level, x, z } = mesh.geometry.id;
        (level, x, z)
    });
    meshes
}

#[test]
fn tiles_behind_ridges_wait_but_none_that_the_picture_shows_and_all_are_built_in_the_end() {
    for (seed, height, pitch) in [(1, 2.0, 0.1), (2, 60.0, -0.1), (3, 900.0, -0.4)] {
        let world = World { seed, ..World::preset("alpine").unwrap() };
        let mut camera = Camera { pitch, ..Camera::from_view(&world.view, 1.6) };
        let ground = timberline_world::Landscape::new(&world).unwrap().height_at(camera.position.x, camera.position.z);
        camera.position.y = f64::from(ground.max(0.0)) + height;
        let mut streaming = streamed(&world, camera);
        let tiles = tiles_in_view(&mut streaming);
        assert!(tiles.iter().all(|mesh| mesh.geometry.steps == FINE_STEPS));

        let entities = streaming.app.world_mut();
        let mut state = SystemState::<(GroundQuery, Res<Sight>)>::new(entities);
        let (ground, sight) = state.get(entities).unwrap();
        let ground = ground.get().unwrap();
        assert!(tiles.iter().filter(|mesh| sight.hides_tile(mesh.geometry.id)).count() > tiles.len() / 10);
        let pixels = (0..1600).map(|index| Vec2::new((index % 40) as f32, (index / 40) as f32) / 19.5 - 1.0);
        let hits: Vec<_> = pixels.filter_map(|pixel| ground.raycast(camera.ray(pixel))).collect();
        let wrongly_hidden = hits.iter().filter(|hit| sight.hides_tile(ground.mesh_at(hit.xz()).unwrap().geometry.id));
        assert!(wrongly_hidden.count() * 100 < hits.len(), "seed {seed}");
    }
}

#[test]
fn valleys_that_were_solved_while_a_slider_rested_give_the_view_of_a_fresh_start() {
    let mut world = World::preset("valleys").unwrap();
    let camera = Camera::from_view(&world.view, 1.6);
    let mut streaming = streamed(&world, camera);
    streaming.app.insert_resource(Dragging(true));
    for height in [700.0, 900.0] {
        world.terrain.layers[0].height = height;
        show(&mut streaming, &world, camera);
    }
    streaming.app.insert_resource(Dragging(false));
    streaming.settle(&Progress::default()).unwrap();

    let mut fresh = streamed(&world, camera);
    assert!(tiles_in_view(&mut streaming) == tiles_in_view(&mut fresh));
    let [edited, fresh] = [streaming, fresh].map(|mut streaming| {
        let entities = streaming.app.world_mut();
        entities.query::<&Sunlight>().single(entities).unwrap().clone()
    });
    assert!(edited == fresh && !edited.is_draft);
}

#[test]
fn after_an_edit_the_small_plants_in_range_are_the_same_as_those_of_the_whole_chunk() {
    let world = World::preset("oldwood").unwrap();
    let streaming = streamed(&world, Camera::from_view(&world.view, 1.6));
    let prepared = streaming.app.world().resource::<ShownWorld>();
    let chunk = ChunkCoord { x: 0, z: 0 };
    let near = Area::square(DVec2::splat(-64.0), 128.0);
    let [part, whole] = [near, chunk.area()].map(|area| ChunkTrees::scatter(prepared, chunk, Some(area)));
    assert!(part.small_only_in == Some(near) && whole.small_only_in.is_none() && part.trees == whole.trees);

    let [part, whole] = [part, whole].map(|trees| trees.small.unwrap());
    let in_range = &whole.all[whole.on(chunk, Area::square(DVec2::ZERO, 64.0))];
    assert!(in_range.len() > 100 && part.all == in_range);
}
