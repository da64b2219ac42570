//! Routes the water for a slider's value while the artist still holds it, so that little is left to do when it is let
//! go.

use super::{
    camera::Camera,
    draft::{sectors_in_sight, solve_sector},
    inputs::{Dragging, StreamSettings},
    shown::{NewestWorld, Origin, ShownWorld, WantedWorld},
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::prelude::*;
use timberline_terrain::area::Area;

/// The world that would follow the preview, and the jobs that solve its valleys.
#[derive(Resource, Default)]
pub struct LookAhead(Option<(NewestWorld, Vec<Building<()>>)>);

impl LookAhead {
    /// Cancels the jobs that are left. Returns the world that they have worked on, if it is the `wanted` one.
    pub(super) fn take(&mut self, wanted: &WantedWorld, workers: &Workers) -> Option<NewestWorld> {
        let (ahead, _) = self.0.take()?;
        if ahead.is_same_as(wanted) {
            return Some(ahead);
        }
        workers.free(ahead);
        None
    }
}

/// Queues a job for each sector in sight. It runs only while no rebuild does, and so while the slider rests.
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
    let solve = |sector: Area| {
        let world = world.clone();
        let priority = Priority::new(JobKind::LookAhead, sector.distance(camera.ground_position()) as u32);
        workers.start(priority, move || solve_sector(&world.prepared().landscape.terrain, sector))
    };
    let jobs = sectors_in_sight(terrain, **camera, settings.range()).into_iter().map(solve).collect();
    ahead.0 = Some((world, jobs));
}
