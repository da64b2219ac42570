//! Tests of the streaming systems, in an `App` without a window or a graphics adapter.

use super::{
    building::Wanted,
    camera::Camera,
    ground::{DrawnGround, GroundQuery},
    headless::Headless,
    inputs::{Dragging, OpenWorld},
    quadtree::TileId,
    quality::Quality,
    shown::ShownWorld,
    tiles::Cached,
    tree_cells::TreeChunk,
    workers::{JobKind, Priority},
    *,
};
use bevy::ecs::{query::QueryFilter, system::SystemState};
use glam::{DVec2, Vec3Swizzles};
use std::sync::{Arc, Mutex};
use timberline_core::Progress;
use timberline_terrain::{
    area::{ChunkCoord, SamplePoints, axis},
    strokes::Stroke,
};
use timberline_world::World;

struct Viewer {
    streaming: Headless,
    world: World,
    camera: Camera,
}

impl Viewer {
    fn new(cache: usize) -> Self {
        let world = World::preset("alpine").unwrap();
        let settings = StreamSettings { quality: Quality::Low, cache, ..default() };
        let streaming = Headless::new(Uploader::in_memory(), settings);
        let mut viewer = Self { streaming, camera: Camera::from_view(&world.view, 1.6), world };
        viewer.settle();
        viewer
    }

    fn frame(&mut self) {
        self.streaming.show(Arc::new(self.world.clone()), self.camera);
        self.streaming.app.update();
    }

    fn settle(&mut self) {
        self.frame();
        self.streaming.settle(&Progress::default()).unwrap();
    }

    fn all<T: Component + Clone, F: QueryFilter>(&mut self) -> Vec<T> {
        let entities = self.streaming.app.world_mut();
        entities.query_filtered::<&T, F>().iter(entities).cloned().collect()
    }

    fn ground<T>(&mut self, look: impl FnOnce(&DrawnGround) -> T) -> T {
        let entities = self.streaming.app.world_mut();
        look(&SystemState::<GroundQuery>::new(entities).get(entities).unwrap().get().unwrap())
    }

    fn trees_at_origin(&mut self) -> usize {
        let entities = self.streaming.app.world_mut();
        let mut chunks = entities.query::<(&TreeChunk, &ChunkTrees)>();
        chunks.iter(entities).find(|(chunk, _)| chunk.0 == ChunkCoord { x: 0, z: 0 }).unwrap().1.trees.all.len()
    }

    /// The tiles whose land has been sampled again since `before` was collected.
    fn sampled_since(&mut self, before: &[TileMesh]) -> Vec<TileId> {
        let is_new = |mesh: &TileMesh| !before.iter().any(|old| Arc::ptr_eq(&old.geometry, &mesh.geometry));
        self.all::<TileMesh, ()>().into_iter().filter(is_new).map(|mesh| mesh.geometry.id).collect()
    }
}

/// Asserts that exactly one part lies over each of many points in range.
fn assert_covers_once(ground: &DrawnGround) {
    let parts = ground.parts();
    for step in (1..400).map(f64::from) {
        let point = ground.focus.centre + DVec2::from_angle(step * 2.4) * ground.focus.range * (step / 400.0).powi(3);
        let over: Vec<_> = parts.iter().filter(|part| part.area.contains(point)).map(|part| part.id()).collect();
        assert_eq!(over, [ground.mesh_at(point).unwrap().geometry.id]);
    }
}

#[test]
fn tiles_and_trees_appear_as_the_camera_moves_and_go_behind_it() {
    let mut viewer = Viewer::new(0);
    let near = |viewer: &mut Viewer, point: DVec2| {
        let tiles = viewer.all::<TileId, With<TileMesh>>();
        let chunks = viewer.all::<TreeChunk, With<ChunkTrees>>();
        let fine_tile = tiles.iter().any(|id| id.side() < 2000.0 && id.area().distance(point) < 500.0);
        (fine_tile, chunks.iter().any(|chunk| chunk.0.area().contains(point)))
    };
    let start = viewer.camera.ground_position();
    let end = start + DVec2::X * 20_000.0;
    assert_eq!([near(&mut viewer, start), near(&mut viewer, end)], [(true, true), (false, false)]);
    viewer.camera.position.x = end.x;
    viewer.camera.position.y =
        f64::from(timberline_world::Landscape::new(&viewer.world).unwrap().height_at(end.x, end.y)) + 80.0;
    viewer.settle();
    assert_eq!([near(&mut viewer, start), near(&mut viewer, end)], [(false, false), (true, true)]);
}

#[test]
fn a_long_flight_shows_no_hole_and_keeps_the_cache_within_its_budget() {
    let mut viewer = Viewer::new(4 << 20);
    for _ in 0..25 {
        viewer.camera.position.x += 2000.0;
        viewer.settle();
        viewer.ground(assert_covers_once);
        assert!(viewer.all::<TileMesh, With<Cached>>().iter().map(TileMesh::bytes).sum::<usize>() <= 4 << 20);
        assert!(viewer.all::<TileId, ()>().len() < 600 && viewer.all::<TreeChunk, ()>().len() < 60);
    }
    assert!(!viewer.all::<TileId, With<Cached>>().is_empty());
    assert!(viewer.all::<TileId, (With<Cached>, With<Wanted>)>().is_empty());
}

#[test]
fn sun_colours_sea_and_forest_rebuild_no_ground() {
    let mut viewer = Viewer::new(0);
    let (meshes, trees) = (viewer.all::<TileMesh, ()>(), viewer.trees_at_origin());
    viewer.world.sun.time = 8.0;
    viewer.world.sea.level = -2.0;
    viewer.world.surface.rock.colour = default();
    viewer.world.forest.density = 0.3;
    viewer.settle();
    assert_eq!(viewer.sampled_since(&meshes), []);
    assert!(viewer.trees_at_origin() < trees * 2 / 3);
}

#[test]
fn every_frame_of_a_drag_is_whole_and_of_one_land() {
    let mut viewer = Viewer::new(64 << 20);
    for lift in 1..40 {
        viewer.world.terrain.layers[2].offset = 5.0 * lift as f32;
        viewer.camera.heading += 0.1;
        viewer.frame();
        let shown = viewer.streaming.app.world().resource::<ShownWorld>().clone();
        viewer.ground(assert_covers_once);
        for mesh in viewer.all::<TileMesh, ()>() {
            let corner = mesh.geometry.id.area().min;
            assert!(
                (mesh.geometry.height_at(corner, 0.0) - shown.landscape.height_at(corner.x, corner.y)).abs() < 0.01
            );
        }
        if lift % 3 == 0 {
            viewer.streaming.wait();
        }
    }
    viewer.settle();
    let entities = viewer.streaming.app.world();
    assert!(entities.resource::<ShownWorld>().landscape.world == *entities.resource::<OpenWorld>().0);
}

#[test]
fn a_stroke_rebuilds_only_the_tiles_under_it() {
    let mut viewer = Viewer::new(0);
    let stroke = Stroke { radius: 30.0, dabs: vec![[250.0, 250.0]], ..Stroke::default() };
    let height = |ground: &DrawnGround| ground.height_at(DVec2::splat(250.0)).unwrap();
    let (meshes, before) = (viewer.all::<TileMesh, ()>(), viewer.ground(height));
    viewer.world.brushwork.strokes.edit().push(stroke.clone().into());
    viewer.settle();
    assert!(viewer.ground(height) > before + 0.5);
    assert!(
        viewer.sampled_since(&meshes).iter().all(|id| id.area().grown(id.side() / 16.0).intersects(&stroke.area()))
    );
}

#[test]
fn moving_a_landform_rebuilds_only_the_tiles_under_it_and_a_prop_or_a_mood_none() {
    let mut viewer = Viewer::new(0);
    viewer.world.set("terrain.landforms", "[(kind: Hill, x: 250, z: 100, width: 200, height: 40)]").unwrap();
    viewer.settle();
    let meshes = viewer.all::<TileMesh, ()>();
    viewer.world.set("props", "[(x: 300, z: 400)]").unwrap();
    timberline_world::moods::MOODS[1].apply(&mut viewer.world, 0.0, 100.0);
    viewer.settle();
    assert_eq!(viewer.sampled_since(&meshes), []);

    viewer.world.terrain.landforms[0].x += 50.0;
    viewer.settle();
    let sampled = viewer.sampled_since(&meshes);
    assert!(
        !sampled.is_empty()
            && sampled.iter().all(|id| id.area().distance(DVec2::new(275.0, 100.0)) < 400.0 + id.side() / 8.0)
    );
    let moved = timberline_world::Landscape::new(&viewer.world).unwrap();
    for map in viewer.all::<Sunlight, ()>().remove(0).maps {
        let side = map.heights.len().isqrt();
        let step = map.area.size().x / side as f64;
        let [xs, zs] = [map.area.min.x, map.area.min.y].map(|edge| axis(edge + step / 2.0, step, side));
        assert!(map.heights == moved.terrain.heights(SamplePoints::Grid { xs: &xs, zs: &zs }));
    }
    for mesh in viewer.all::<TileMesh, ()>() {
        let middle = mesh.geometry.id.area().centre();
        assert!((mesh.geometry.height_at(middle, 0.0) - moved.height_at(middle.x, middle.y)).abs() < 0.01);
    }
}

#[test]
fn drained_land_is_a_preview_during_a_drag_and_is_solved_again_after_it() {
    let mut viewer = Viewer::new(0);
    let is_preview =
        |viewer: &Viewer| viewer.streaming.app.world().resource::<ShownWorld>().landscape.terrain.is_preview();
    viewer.world = World::preset("valleys").unwrap();
    viewer.settle();
    viewer.streaming.app.insert_resource(Dragging(true));
    viewer.world.terrain.layers[0].height += 200.0;
    viewer.settle();
    assert!(is_preview(&viewer));

    viewer.streaming.app.insert_resource(Dragging(false));
    viewer.streaming.settle(&Progress::default()).unwrap();
    assert!(!is_preview(&viewer));
    let solved = timberline_world::Landscape::new(&viewer.world).unwrap();
    for mesh in viewer.all::<TileMesh, ()>() {
        let corner = mesh.geometry.id.area().min;
        assert!((mesh.geometry.height_at(corner, 0.0) - solved.height_at(corner.x, corner.y)).abs() < 0.01);
    }
}

#[test]
fn workers_take_the_most_urgent_job_skip_cancelled_ones_and_outlive_a_panic() {
    let mut app = App::new();
    app.insert_resource(StreamSettings { threads: 1, ..default() })
        .init_resource::<Workers>()
        .init_resource::<Waker>()
        .add_systems(Update, workers::release);
    let done = Arc::new(Mutex::new(Vec::new()));
    let workers = app.world().resource::<Workers>();
    let start = |order: u32| {
        let done = done.clone();
        workers.start(Priority::new(JobKind::Detail, order), move || done.lock().unwrap().push(order))
    };
    let [_late, _early, cancelled, hurried] = [3, 1, 2, 9].map(start);
    let broken = workers.start_parallel::<()>(Priority::new(JobKind::Rebuild, 0), |_| panic!("on purpose"));
    drop(cancelled);
    hurried.set_priority(Priority::new(JobKind::Draft, 0));

    // One frame is enough: the workers go on by themselves.
    app.update();
    let workers = app.world().resource::<Workers>();
    while !workers.is_idle() {
        std::thread::yield_now();
    }
    assert_eq!(*done.lock().unwrap(), [9, 1, 3]);
    assert!(broken.has_failed() && workers.take_failure().unwrap().to_string().contains("on purpose"));
}

#[test]
fn an_arch_is_meshed_on_its_own_tiles_alone_and_blocks_replace_the_trees() {
    let mut viewer = Viewer::new(0);
    let before = viewer.all::<TileMesh, ()>();
    assert!(before.iter().all(|mesh| mesh.geometry.caves.is_none() && mesh.geometry.blocks.is_none()));
    let point = viewer.camera.ground_position() + viewer.camera.forward().xz().as_dvec2() * 150.0;
    let arch = format!("[(kind: Arch, x: {}, z: {}, width: 16, stretch: 5, height: 50)]", point.x, point.y);
    viewer.world.set("terrain.landforms", &arch).unwrap();
    viewer.settle();
    let is_near = |id: TileId, reach: f64| id.area().distance(point) < reach + id.side() / 8.0;
    assert!(viewer.sampled_since(&before).into_iter().all(|id| is_near(id, 250.0)));
    let carved: Vec<_> =
        viewer.all::<TileMesh, ()>().into_iter().filter(|mesh| mesh.geometry.caves.is_some()).collect();
    assert!(!carved.is_empty() && carved.iter().all(|mesh| is_near(mesh.geometry.id, 60.0)));

    viewer.world.blocks.enabled = true;
    viewer.settle();
    viewer.ground(assert_covers_once);
    let sizes =
        viewer.all::<TileMesh, ()>().into_iter().map(|mesh| mesh.geometry.blocks.as_ref().unwrap().lattice.size);
    let (smallest, largest) = timberline_core::math::min_max(&sizes.collect::<Vec<_>>());
    assert!(smallest <= 2.0 && largest >= 256.0 && viewer.all::<TreeChunk, With<Wanted>>().is_empty());
}
