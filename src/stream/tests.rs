use super::*;
use crate::terrain::strokes::Stroke;

fn settled() -> (Streamer, Request) {
    let world = World::preset("alpine").unwrap();
    let request = Request::new(Arc::new(world.clone()), Camera::of(&world.view, 1.6), Quality::Low);
    let mut streamer = Streamer::new(&Gpu::headless().unwrap(), &request);
    streamer.settle();
    (streamer, request)
}

fn edited(request: &Request, edit: impl FnOnce(&mut World)) -> Request {
    let mut world = World::clone(&request.world);
    edit(&mut world);
    Request { world: Arc::new(world), ..request.clone() }
}

fn assert_covers_once(picture: &Picture) {
    for step in 1..400 {
        let point = picture.focus.centre
            + DVec2::from_angle(f64::from(step) * 2.4) * picture.focus.range * (f64::from(step) / 400.0).powi(3);
        assert_eq!(picture.patches.iter().filter(|patch| patch.area.holds(point)).count(), 1);
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn sun_colours_sea_and_forest_rebuild_no_ground() {
    let (mut streamer, request) = settled();
    let (built, trees) = (streamer.reliefs_built, |streamer: &Streamer| {
        streamer.picture().stands[&ChunkCoord { x: 0, z: 0 }].trees.len()
    });
    let before = trees(&streamer);
    streamer.accept(&edited(&request, |world| {
        (world.sun.time, world.sea.level, world.surface.rock.colour, world.forest.density) =
            (8.0, -2.0, Default::default(), 0.3);
    }));
    streamer.settle();
    assert_eq!(streamer.reliefs_built, built);
    assert!(trees(&streamer) < before * 2 / 3);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn every_picture_of_a_drag_is_whole_and_of_one_land() {
    let (mut streamer, request) = settled();
    for lift in 1..6 {
        streamer.accept(&edited(&request, |world| world.terrain.layers[2].offset = 20.0 * lift as f32));
        let picture = streamer.picture();
        assert_covers_once(&picture);
        for corner in picture.patches.iter().map(|patch| (patch, patch.area.min)) {
            assert!(
                (corner.0.tile.relief.height_at(corner.1, 0.0) - picture.landscape.height_at(corner.1.x, corner.1.y))
                    .abs()
                    < 0.01
            );
        }
        streamer.step(true);
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_stroke_rebuilds_only_the_tiles_under_it() {
    let (mut streamer, request) = settled();
    let (before, stroke) =
        (streamer.picture(), Stroke { radius: 30.0, dabs: vec![[250.0, 250.0]], ..Stroke::default() });
    streamer.accept(&edited(&request, |world| world.brushwork.strokes.edit().push(stroke.clone().into())));
    let after = streamer.picture();
    assert!(after.height_at(DVec2::splat(250.0)) > before.height_at(DVec2::splat(250.0)) + 0.5);
    for patch in
        after.patches.iter().filter(|patch| !before.patches.iter().any(|old| Arc::ptr_eq(&old.tile, &patch.tile)))
    {
        assert!(patch.id().area().grown(patch.id().side() / 16.0).touches(&stroke.area()));
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_long_flight_shows_no_hole_and_keeps_a_bounded_number_of_tiles() {
    let (mut streamer, mut request) = settled();
    request.cache = 4 << 20;
    for _ in 0..25 {
        request.camera.position.x += 2000.0;
        streamer.accept(&request);
        assert_covers_once(&streamer.picture());
        streamer.settle();
        assert!(streamer.tiles.len() < 500 && streamer.stands.len() < 60);
    }
}
