//! The camera moves that other features can request. A move that needs the terrain's height finds that in the
//! background.

use super::rig::Rig;
use crate::{
    editor::{document::history::Document, frame::tasks::Tasks},
    streaming::{camera::Camera, shown::ShownWorld},
};
use bevy::prelude::{Message, MessageReader, Res, ResMut, Single};
use glam::{DVec2, DVec3};
use timberline_terrain::area::SamplePoints;
use timberline_world::{Landscape, World, cave_search::find_cave, scenery::View, tour::Tour, viewpoint::find_view};

/// A framed thing is seen from this many of its radii away, measured horizontally.
const FRAMING_RADII: f64 = 2.0;
/// The least horizontal distance to a framed thing, in metres.
const MIN_FRAMING_DISTANCE: f64 = 25.0;
/// The camera's height above a framed thing, per metre of horizontal distance.
const FRAMING_RISE: f64 = 0.6;

#[derive(Message, Clone)]
pub enum MoveCamera {
    To(View),
    /// Moves over this position, as high above the ground as before.
    Over(DVec2),
    /// Moves so that the circle with this centre and radius, in metres, fills the picture.
    Frame(DVec2, f64),
    /// Moves to the best view near the camera.
    FindView,
    /// Moves in front of the mouth of a nearby cave.
    FindCave,
    ToggleTour,
    /// Jumps to this position without turning. The background task of `Over` ends with this.
    ToPosition(DVec3),
    /// Starts this tour. The background task of `ToggleTour` ends with this.
    OnTour(Tour),
}

/// The height of the ground at `position`, or of the water over it.
fn surface_height(landscape: &Landscape, position: DVec2) -> f64 {
    landscape.surface_heights(SamplePoints::Points { xs: &[position.x], zs: &[position.y] })[0].into()
}

pub(super) fn apply_moves(
    mut moves: MessageReader<MoveCamera>,
    camera: Single<(&mut Camera, &mut Rig)>,
    document: Res<Document>,
    shown: Option<Res<ShownWorld>>,
    mut tasks: ResMut<Tasks>,
) {
    let (mut camera, mut rig) = camera.into_inner();
    for request in moves.read().cloned() {
        let height = camera.position.y;
        let here = camera.ground_position();
        let world = document.snapshot().clone();
        let shown = shown.as_deref().cloned();
        // The shown landscape has already done much of the work, which the new one reuses.
        let landscape_of =
            move |world: &World| Landscape::new_lenient(world, shown.as_ref().map(|shown| &shown.landscape));
        match request {
            MoveCamera::To(view) => {
                *camera = Camera::from_view(&view, camera.aspect);
                rig.reset_mode();
            }
            MoveCamera::Over(position) => tasks.start(move || {
                let landscape = landscape_of(&world);
                let height = height - surface_height(&landscape, here) + surface_height(&landscape, position);
                Ok(MoveCamera::ToPosition(DVec3::new(position.x, height, position.y)))
            }),
            MoveCamera::Frame(position, radius) => {
                let back = -camera.forward().with_y(0.0).normalize_or(glam::Vec3::NEG_Z).as_dvec3();
                tasks.start(move || {
                    let landscape = landscape_of(&world);
                    let target = DVec3::new(position.x, surface_height(&landscape, position), position.y);
                    let mut eye =
                        target + (back + DVec3::Y * FRAMING_RISE) * (FRAMING_RADII * radius).max(MIN_FRAMING_DISTANCE);
                    eye.y = eye.y.max(
                        surface_height(&landscape, DVec2::new(eye.x, eye.z)) + FRAMING_RISE * MIN_FRAMING_DISTANCE,
                    );
                    Ok(MoveCamera::To(View::new(eye, target)))
                });
            }
            MoveCamera::FindView => {
                // The edit that requested this move may not be in the shared world yet.
                let world = document.world.clone();
                tasks.start(move || Ok(MoveCamera::To(find_view(&landscape_of(&world), here))));
            }
            MoveCamera::FindCave => tasks.start(move || find_cave(&landscape_of(&world), here).map(MoveCamera::To)),
            MoveCamera::ToggleTour if rig.tour.is_some() => rig.tour = None,
            MoveCamera::ToggleTour => tasks.start(move || Ok(MoveCamera::OnTour(Tour::new(&landscape_of(&world))))),
            MoveCamera::ToPosition(position) => {
                camera.top_view = camera.top_view.map(|target| target + position.y - height);
                camera.position = position;
                rig.tour = None;
                rig.previous = None;
            }
            MoveCamera::OnTour(tour) => {
                rig.reset_mode();
                rig.tour = Some((tour, 0.0));
            }
        }
    }
}
