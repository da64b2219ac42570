//! Routes the water for a slider's value while the artist still holds it, so that little is left to do when it is let
//! go.

use super::{
    camera::Camera,
    draft::sectors_in_sight,
    inputs::{Dragging, StreamSettings},
    shown::{NewestWorld, Origin, ShownWorld, WantedWorld},
    valley_jobs::start_solving,
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::prelude::*;

/// The world that would follow the preview, and the job that solves its valleys.
#[derive(Resource, Default)]
pub struct LookAhead(Option<(NewestWorld, Building<()>)>);

impl LookAhead {
    /// Cancels the job, if it is not done. Returns the world that it has worked on, if it is the `wanted` one.
    pub(super) fn take(&mut self, wanted: &WantedWorld, workers: &Workers) -> Option<NewestWorld> {
        let (ahead, _) = self.0.take()?;
        if ahead.is_same_as(wanted) {
            return Some(ahead);
        }
        workers.free(ahead);
        None
    }
}

/// Queues a job that solves the sectors in sight. It runs only while no rebuild does, and so while the slider rests.
pub(super) fn solve_ahead(
    mut ahead: ResMut<LookAhead>,
    (newest, shown): (Res<NewestWorld>, Res<ShownWorld>),
    (dragging, settings): (Res<Dragging>, Res<StreamSettings>),
    camera: Single<&Camera>,
    workers: Res<Workers>,
) {
    let terrain = &shown.landscape.terrain;
    if ahead.0.is_some() || !dragging.0 || !terrain.is_preview() {
        return;
    }
    let world =
        NewestWorld::new(shown.uploader.clone(), WantedWorld::clone(&newest), Origin::Edit(shown.0.clone()), false);
    let sectors = sectors_in_sight(terrain, **camera, settings.range());
    let job = start_solving(&workers, &world, **camera, sectors, Priority::new(JobKind::LookAhead, 0));
    ahead.0 = Some((world, job));
}
