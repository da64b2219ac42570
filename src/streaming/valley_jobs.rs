//! Solves the valleys in sight after an edit, ahead of the tiles on them. A tile would solve its own, but could not be
//! stopped, and so would hold up the next edit.

use super::{
    camera::Camera,
    draft::sectors_in_sight,
    inputs::StreamSettings,
    shown::{NewestWorld, ShownWorld},
    sight::Sight,
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::prelude::*;
use timberline_terrain::area::Area;

/// The camera's clearance is measured first of all, and reads the land about this many metres around it.
const AROUND_CAMERA: f64 = 300.0;

/// A sector is as urgent as a tile at this share of its distance, so that it is done when its own tiles' turn comes.
const DISTANCE_SHARE: f64 = 0.25;

/// Queues a job that solves the valleys in some `sectors` of `world`, and gives way as soon as it is cancelled.
pub(super) fn start_solving(
    workers: &Workers,
    world: &NewestWorld,
    camera: Camera,
    sectors: Vec<Area>,
    priority: Priority,
) -> Building<()> {
    let world = world.clone();
    workers.start_parallel(priority, move |cancellation| {
        let terrain = &world.prepared().landscape.terrain;
        terrain.keep_valleys_near(camera.ground_position());
        terrain.solve_valleys(&sectors, || cancellation.has_happened());
    })
}

/// Replaces the last edit's jobs by those for the newest world.
pub(super) fn solve_valleys(
    mut jobs: Local<Vec<Building<()>>>,
    (newest, shown): (Res<NewestWorld>, Res<ShownWorld>),
    (sight, settings): (Res<Sight>, Res<StreamSettings>),
    camera: Single<&Camera>,
    workers: Res<Workers>,
) {
    if !newest.is_changed() {
        return;
    }
    let distance = |sector: &Area| sector.distance(camera.ground_position());
    let sectors = sectors_in_sight(&shown.landscape.terrain, **camera, settings.range());
    let (around, far): (Vec<_>, Vec<_>) = sectors.into_iter().partition(|sector| distance(sector) < AROUND_CAMERA);
    let start_far = |sector: Area| {
        let kind = if sight.hides_area(sector) { JobKind::Unseen } else { JobKind::Detail };
        let world = newest.clone();
        workers.start_cancellable(
            Priority::new(kind, (DISTANCE_SHARE * distance(&sector)) as u32),
            move |cancellation| {
                world.prepared().landscape.terrain.solve_valley_sector(sector, || cancellation.has_happened());
            },
        )
    };
    *jobs = far.into_iter().map(start_far).collect();
    if !around.is_empty() {
        jobs.push(start_solving(&workers, &newest, **camera, around, Priority::new(JobKind::Prerequisite, 0)));
    }
}
