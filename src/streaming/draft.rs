//! Which valleys a picture needs. The others are left unsolved until the picture is done.

use super::camera::Camera;
use bevy::prelude::Resource;
use std::sync::Arc;
use timberline_terrain::{Terrain, area::Area, drainage::sketch::ShownGround};

/// Land within this many metres may cast a shadow into the view from outside it.
const SHADING_DISTANCE: f64 = 5000.0;

/// The very first picture of a world has valleys only in the sectors within this many metres. The others follow.
pub(super) const FIRST_PICTURE_RANGE: f64 = 6000.0;

/// The land of the very first picture. Tiles are drafted from it until the first edit, or until that picture is done.
#[derive(Resource, Default)]
pub struct FirstDraft(pub(super) Option<Terrain>);

/// Tells whether an area of `terrain` may show in the camera's picture, or shade it from nearby.
fn in_sight(terrain: &Terrain, camera: Camera, range: f64) -> impl Fn(Area) -> bool + use<> {
    let frustum = camera.frustum();
    let heights = terrain.bounds(Area::NOWHERE);
    move |area| {
        let distance = area.distance(camera.ground_position());
        distance < SHADING_DISTANCE || (distance < range && frustum.sees(area, heights))
    }
}

/// The ground that the camera showed before an edit, if that is known.
pub(super) type Picture = Option<Arc<Vec<ShownGround>>>;

/// The land with only the valleys that are in sight, or are solved already. With a `picture`, only those that fill it
/// are solved, and the valleys from before the edit stand in for the others.
pub(super) fn draft_terrain(terrain: &Terrain, camera: Camera, range: f64, picture: Picture) -> Terrain {
    let needed = in_sight(terrain, camera, range);
    match picture {
        Some(picture) => terrain.sketch(needed, &picture),
        None => terrain.draft(needed),
    }
}

/// The sectors whose valleys a [`draft_terrain`] solves.
pub(super) fn sectors_in_sight(terrain: &Terrain, camera: Camera, range: f64) -> Vec<Area> {
    let is_needed = in_sight(terrain, camera, range);
    let mut sectors = terrain.valley_sectors(Area::bounding([camera.ground_position()]).grown(range));
    sectors.retain(|sector| is_needed(*sector));
    sectors
}
