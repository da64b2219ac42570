//! Which valleys a picture needs. The others are left unsolved until the picture is done.

use super::camera::Camera;
use timberline_terrain::{Terrain, area::Area};

/// Land within this many metres may cast a shadow into the view from outside it.
const SHADING_DISTANCE: f64 = 5000.0;

/// Tells whether an area of `terrain` may show in the camera's picture, or shade it from nearby.
fn in_sight(terrain: &Terrain, camera: Camera, range: f64) -> impl Fn(Area) -> bool + use<> {
    let frustum = camera.frustum();
    let heights = terrain.bounds(Area::NOWHERE);
    move |area| {
        let distance = area.distance(camera.ground_position());
        distance < SHADING_DISTANCE || (distance < range && frustum.sees(area, heights))
    }
}

/// The land with only the valleys that are in sight, or are solved already.
pub(super) fn draft_terrain(terrain: &Terrain, camera: Camera, range: f64) -> Terrain {
    terrain.draft(in_sight(terrain, camera, range))
}

/// The sectors whose valleys a [`draft_terrain`] solves.
pub(super) fn sectors_in_sight(terrain: &Terrain, camera: Camera, range: f64) -> Vec<Area> {
    let is_needed = in_sight(terrain, camera, range);
    let mut sectors = terrain.valley_sectors(Area::bounding([camera.ground_position()]).grown(range));
    sectors.retain(|sector| is_needed(*sector));
    sectors
}

/// Solves a sector's valleys into the terrain's cache, by sampling a point in it.
pub(super) fn solve_sector(terrain: &Terrain, sector: Area) {
    terrain.unfiltered().height_at(sector.centre().x, sector.centre().y);
}
