//! The system that keeps the maps of terrain shadows around the camera.

use super::{
    building::Stale,
    camera::Camera,
    draft::draft_terrain,
    film::FilmAnchors,
    inputs::StreamSettings,
    shown::{NewestWorld, PreparedWorld},
    sight::Sight,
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
    sight: Res<Sight>,
    newest: Res<NewestWorld>,
    (settings, anchors): (Res<StreamSettings>, Res<FilmAnchors>),
    workers: Res<Workers>,
) {
    let (entity, sunlight, stale) = *sun;
    let side = newest.quality.budget().sunlight_side;
    let centre = anchors.0.as_ref().map_or(camera.ground_position(), |[_, later]| later.lod_camera.focus.centre);
    let plan = SunlightPlan::new(&newest.world, centre, settings.range(), side);
    let current = sunlight.filter(|_| !stale).cloned();
    if current.as_ref().is_some_and(|sunlight| sunlight.covers(&plan)) {
        return;
    }
    // Solving all the valleys on the widest map is slow, so the first maps of a new land have only those in sight.
    let is_draft = current.is_none() && newest.world.terrain.drainage.carves_valleys();
    let completes_draft = current.as_ref().is_some_and(|sunlight| sunlight.is_draft);
    let priority =
        if completes_draft { Priority::new(JobKind::Unseen, u32::MAX) } else { Priority::new(JobKind::Sunlight, 0) };
    let (newest, camera, picture) = (newest.clone(), **camera, sight.picture());
    let job = workers.start_parallel(priority, move |cancellation| {
        let PreparedWorld { uploader, landscape, .. } = &**newest.prepared();
        // These maps reach further than anything else, and must not drive the near valleys out of the caches.
        landscape.terrain.keep_valleys_near(camera.ground_position());
        let terrain = if is_draft {
            draft_terrain(&landscape.terrain, camera, plan.range, picture)
        } else if completes_draft {
            landscape.terrain.draft(move |_| !cancellation.has_happened())
        } else {
            landscape.terrain.clone()
        };
        let old = current.as_ref().filter(|_| !completes_draft);
        Sunlight { is_draft, ..Sunlight::build(uploader, &terrain, &plan, old) }
    });
    commands.entity(entity).insert(job);
}
