//! What other features can ask of the camera. A move that needs the land's height finds it in the background.

use super::rig::Rig;
use crate::{
    editor::{document::history::Document, frame::tasks::Tasks},
    streaming::{camera::Camera, shown::ShownWorld},
};
use bevy::prelude::{Message, MessageReader, Res, ResMut, Single};
use glam::{DVec2, DVec3};
use timberline_terrain::area::SamplePoints;
use timberline_world::{Landscape, World, cave_search::find_cave, scenery::View, tour::Tour, viewpoint::find_view};

/// A thing is framed from this many radii away, at least from the second in metres, and with this rise per metre.
const FRAMING_DISTANCE: f64 = 2.0;
const NEAREST_FRAMING: f64 = 25.0;
const FRAMING_RISE: f64 = 0.6;

#[derive(Message, Clone)]
pub enum MoveCamera {
    To(View),
    /// Over this place, as high above the ground as before.
    Over(DVec2),
    /// Until the ground within this radius of this place fills the picture.
    Frame(DVec2, f64),
    /// To the best view near it.
    FindView,
    /// Before the mouth of a cave near it.
    FindCave,
    ToggleTour,
    /// These end the moves above.
    ToPosition(DVec3),
    OnTour(Tour),
}

/// The height of the ground or the water.
fn surface(landscape: &Landscape, place: DVec2) -> f64 {
    landscape.surface_heights(SamplePoints::Points { xs: &[place.x], zs: &[place.y] })[0].into()
}

pub(super) fn carry_out(
    mut moves: MessageReader<MoveCamera>,
    camera: Single<(&mut Camera, &mut Rig)>,
    document: Res<Document>,
    shown: Option<Res<ShownWorld>>,
    mut tasks: ResMut<Tasks>,
) {
    let (mut camera, mut rig) = camera.into_inner();
    for wish in moves.read().cloned() {
        let height = camera.position.y;
        let here = camera.ground_position();
        let world = document.shared().clone();
        let shown = shown.as_deref().cloned();
        // What is shown has much of the work done already.
        let prepare = move |world: &World| Landscape::lenient(world, shown.as_ref().map(|shown| &shown.landscape));
        match wish {
            MoveCamera::To(view) => {
                *camera = Camera::of(&view, camera.aspect);
                rig.release();
            }
            MoveCamera::Over(place) => tasks.start(move || {
                let landscape = prepare(&world);
                let height = height - surface(&landscape, here) + surface(&landscape, place);
                Ok(MoveCamera::ToPosition(DVec3::new(place.x, height, place.y)))
            }),
            MoveCamera::Frame(place, radius) => {
                let back = -camera.forward().with_y(0.0).normalize_or(glam::Vec3::NEG_Z).as_dvec3();
                tasks.start(move || {
                    let landscape = prepare(&world);
                    let middle = DVec3::new(place.x, surface(&landscape, place), place.y);
                    let mut eye =
                        middle + (back + DVec3::Y * FRAMING_RISE) * (FRAMING_DISTANCE * radius).max(NEAREST_FRAMING);
                    eye.y = eye.y.max(surface(&landscape, DVec2::new(eye.x, eye.z)) + FRAMING_RISE * NEAREST_FRAMING);
                    Ok(MoveCamera::To(View::new(eye, middle)))
                });
            }
            MoveCamera::FindView => {
                // The edit that asked for this may not be recorded yet.
                let world = document.world.clone();
                tasks.start(move || Ok(MoveCamera::To(find_view(&prepare(&world), here))));
            }
            MoveCamera::FindCave => tasks.start(move || find_cave(&prepare(&world), here).map(MoveCamera::To)),
            MoveCamera::ToggleTour if rig.tour.is_some() => rig.tour = None,
            MoveCamera::ToggleTour => tasks.start(move || Ok(MoveCamera::OnTour(Tour::new(&prepare(&world))))),
            MoveCamera::ToPosition(position) => {
                camera.position = position;
                rig.tour = None;
                rig.last = None;
            }
            MoveCamera::OnTour(tour) => {
                rig.release();
                rig.tour = Some((tour, 0.0));
            }
        }
    }
}
