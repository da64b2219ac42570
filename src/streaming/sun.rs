//! The system that keeps the maps of terrain shadows around the camera.

use super::{
    building::Stale,
    camera::Camera,
    inputs::StreamSettings,
    shown::NewestWorld,
    sunlight::{Sunlight, SunlightPlan},
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::prelude::*;

/// The entity that holds the [`Sunlight`].
#[derive(Component)]
pub struct SunEntity;

type IdleSun = (With<SunEntity>, Without<Building<Sunlight>>);

/// Queues a job if the maps are stale or coarse, or if the camera has moved too far from their centres.
pub(super) fn build_sunlight(
    mut commands: Commands,
    sun: Single<(Entity, Option<&Sunlight>, Has<Stale>), IdleSun>,
    camera: Single<&Camera>,
    newest: Res<NewestWorld>,
    settings: Res<StreamSettings>,
    workers: Res<Workers>,
) {
    let (entity, sunlight, stale) = *sun;
    let side = newest.quality.budget().sunlight_side;
    let plan = SunlightPlan::new(&newest.world, camera.ground_position(), settings.range(), side);
    let current = sunlight.filter(|_| !stale).cloned();
    if current.as_ref().is_some_and(|sunlight| sunlight.covers(&plan)) {
        return;
    }
    let newest = newest.clone();
    let job = workers.start_parallel(Priority::new(JobKind::Sunlight, 0), move || {
        let prepared = newest.prepared();
        Sunlight::build(&prepared.uploader, &prepared.landscape.terrain, &plan, current.as_ref())
    });
    commands.entity(entity).insert(job);
}
